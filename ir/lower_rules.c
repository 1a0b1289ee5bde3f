// Rules: those that run once, and the round of the plain rules up to the moment it ends.
#include "ir/builder.h"

typedef struct {
    const Rule *rule;
    IrId id, test, body;
    IrId has_failed; // under --rules any, the slot that remembers a test that cannot be repeated
} Turn;

typedef struct {
    ARRAY(Turn) turns;
    IrId quiet;
    IrIdList memory; // the slots that count or remember failed tests
    bool can_wait;   // on every guard
} Round;

static Span head_of(const Rule *rule) {
    return rule->head.source ? rule->head : rule->span;
}

static IrId begin_rule(Builder *builder, const Rule *rule) {
    builder->rule = rule;
    builder->rule_id = (IrId)builder->program->rules.count;
    ARRAY_PUSH(&builder->program->rules,
               (IrRule){.routine = builder->outline->routine,
                        .event = outline_event(outline_function(builder->outline), rule),
                        .test = IR_NONE,
                        .body = IR_NONE,
                        .is_plain = rule->kind == RULE_PLAIN,
                        .span = rule->span,
                        .head = head_of(rule)});
    return builder->rule_id;
}

static void leave_rule(Builder *builder) {
    builder->rule = NULL;
    builder->rule_id = IR_NONE;
}

static IrRule *current_rule(Builder *builder) {
    return &builder->program->rules.items[builder->rule_id];
}

IrId lower_own_event(Builder *builder, IrExpressionKind kind) {
    const Rule *rule = builder->rule;
    // The machine itself starts and ends the runs of an asynchronous event.
    if (!rule || current_rule(builder)->event == IR_NONE || traits_is_asynchronous(rule) ||
        (kind == IR_MAY_RUN && rule->waits_for.count == 0))
        return IR_NONE;
    return builder_leaf(builder, kind, head_of(rule), current_rule(builder)->event);
}

static void await_others(Builder *builder, IrWait wait) {
    IrId may_run = lower_own_event(builder, IR_MAY_RUN);
    if (may_run != IR_NONE)
        builder_await(builder, may_run, wait);
}

// A rule that `stop` names fails its test while it is stopped.
static void test_rule(Builder *builder, IrId otherwise) {
    const Rule *rule = builder->rule;
    if (rule->kind == RULE_PLAIN && outline_label_is_used(&builder->outlines, rule)) {
        IrId event = lower_event(builder, rule->head, rule);
        IrId stopped = builder_with_list(builder, IR_BUILTIN, rule->head, BUILTIN_STOPPED,
                                         (IrIdList){&event, 1, 1});
        builder_test(builder, builder_node(builder, IR_NOT, rule->head, IR_NONE, stopped, IR_NONE),
                     otherwise);
    }
    if (rule->guard)
        lower_guard(builder, rule->guard, otherwise);
}

static void lower_rule_body(Builder *builder) {
    if (current_rule(builder)->body == IR_NONE) {
        IrId body = builder_label(builder);
        builder_place(builder, body);
        current_rule(builder)->body = body;
    }
    builder_do(builder, lower_own_event(builder, IR_ENTER));
    lower_body(builder, builder->rule->body);
    IrId leave = lower_own_event(builder, IR_LEAVE);
    // An @update of the body's last write still belongs to the run.
    if (leave != IR_NONE && builder->has_synchronous_updates)
        builder_step(builder, IR_ROLE_END, head_of(builder->rule));
    builder_do(builder, leave);
}

static void bind_message(Builder *builder, const Node *name) {
    IrId slot = builder->program->routines.items[builder->outline->routine].error_slot;
    IrId message = builder_leaf(builder, IR_LOCAL, name->span, slot);
    builder_do(builder,
               builder_assign(builder, name->span, lower_expression(builder, name), message));
}

static void lower_once(Builder *builder, const Rule *rule, IrId taken) {
    begin_rule(builder, rule);
    IrId done = builder_label(builder);
    if (rule->kind == RULE_ERROR && rule->outputs.count)
        bind_message(builder, rule->outputs.items[0]);
    if (rule->guard || (current_rule(builder)->event != IR_NONE && !traits_is_asynchronous(rule))) {
        IrId test = builder_step(builder, IR_ROLE_GUARD, head_of(rule));
        current_rule(builder)->test = test;
        await_others(builder, IR_WAIT_RULE);
        test_rule(builder, done);
    }
    if (taken != IR_NONE)
        builder_do(builder,
                   builder_assign(builder, rule->head, taken,
                                  builder_constant(builder, rule->head, value_boolean(true))));
    lower_rule_body(builder);
    if (current_rule(builder)->test == IR_NONE)
        current_rule(builder)->test = current_rule(builder)->body;
    leave_rule(builder);
    builder_place(builder, done);
}

void lower_rules_once(Builder *builder, RuleKind kind, IrId taken) {
    const Outline *outline = builder->outline;
    for (size_t i = 0; i < outline->function->rules.count; i++) {
        const Rule *rule = outline->function->rules.items[i];
        if (rule->kind == kind && (!traits_is_handler(rule) || rule == outline->rule))
            lower_once(builder, rule, taken);
    }
}

static void enter_turn(Builder *builder, const Turn *turn) {
    builder->rule = turn->rule;
    builder->rule_id = turn->id;
}

static void begin_tests(Builder *builder, IrRole role, Span span) {
    builder->flags |= IR_IN_RULE_GUARD;
    builder_step(builder, role, span);
}

static void end_tests(Builder *builder) {
    builder->flags &= ~(uint32_t)IR_IN_RULE_GUARD;
}

static IrId blocked_label(Builder *builder, IrWait wait) {
    IrId cursor = builder->cursor, label = builder_label(builder);
    builder->cursor = label;
    builder_block(builder, wait);
    builder->cursor = cursor;
    return label;
}

// A way for each rule, and a last one for none of them.
static IrIdList emit_choice(Builder *builder, const Round *round) {
    IrIdList ways = {0};
    do
        ARENA_PUSH(builder->arena, &ways, builder_label(builder));
    while (ways.count <= round->turns.count);
    IrList list = builder_list(builder, ways);
    builder_emit(builder, IR_CHOICE, IR_NONE)->list = list;
    return ways;
}

static void lower_turn_body(Builder *builder, const Round *round, const Turn *turn, IrId then) {
    enter_turn(builder, turn);
    builder_place(builder, turn->body);
    builder_instruction(builder, turn->body)->dead = builder_list(builder, round->memory);
    current_rule(builder)->test = turn->test;
    current_rule(builder)->body = turn->body;
    lower_rule_body(builder);
    builder_jump(builder, then);
}

static void lower_in_order(Builder *builder, Round *round) {
    IrId misses = builder_slot(builder);
    ARENA_PUSH(builder->arena, &round->memory, misses);
    for (size_t i = 0; i < round->turns.count; i++) {
        const Turn *turn = &round->turns.items[i];
        IrId following = round->turns.items[(i + 1) % round->turns.count].test;
        enter_turn(builder, turn);
        builder_place(builder, turn->test);
        lower_contracts(builder, builder->outline->function->invariants, IR_CHECK_INVARIANT);
        begin_tests(builder, IR_ROLE_RULE_GUARD, turn->rule->head);
        IrId missed = builder_label(builder);
        await_others(builder, IR_WAIT_RULE);
        test_rule(builder, missed);
        builder_jump(builder, turn->body);
        builder_place(builder, missed);
        IrInstruction *miss = builder_emit(builder, IR_MISS, IR_NONE);
        miss->slot = misses;
        miss->id = (IrId)round->turns.count;
        miss->other = round->quiet;
        builder_jump(builder, following);
        end_tests(builder);
        lower_turn_body(builder, round, turn, following);
    }
}

static IrId has_failed(Builder *builder, const Turn *turn) {
    return builder_leaf(builder, IR_LOCAL, turn->rule->head, turn->has_failed);
}

// A guard with effects is really tested, and its failure remembered until some rule fires.
static void lower_any_test(Builder *builder, const Turn *turn, IrId head, IrId no_step) {
    await_others(builder, IR_WAIT_RULE);
    if (turn->has_failed == IR_NONE) {
        test_rule(builder, no_step);
        builder_jump(builder, turn->body);
        return;
    }
    Span span = turn->rule->head;
    IrId failed = builder_label(builder);
    builder_test(builder,
                 builder_node(builder, IR_NOT, span, IR_NONE, has_failed(builder, turn), IR_NONE),
                 no_step);
    test_rule(builder, failed);
    builder_jump(builder, turn->body);
    builder_place(builder, failed);
    builder_do(builder, builder_assign(builder, span, has_failed(builder, turn),
                                       builder_constant(builder, span, value_boolean(true))));
    builder_jump(builder, head);
}

static void lower_none_applies(Builder *builder, const Round *round, IrId no_step) {
    end_tests(builder); // so that a selection is scanned once, not from every start
    for (size_t i = 0; i < round->turns.count; i++) {
        const Turn *turn = &round->turns.items[i];
        enter_turn(builder, turn);
        if (turn->has_failed != IR_NONE) {
            builder_test(builder, has_failed(builder, turn), no_step);
            continue;
        }
        IrId fails = builder_label(builder);
        test_rule(builder, fails);
        builder_jump(builder, no_step);
        builder_place(builder, fails);
    }
    builder_clear(builder, builder_list(builder, round->memory));
    builder_jump(builder, round->quiet);
}

static void lower_in_any_order(Builder *builder, Round *round) {
    IrId head = round->turns.items[0].test;
    builder_place(builder, head);
    lower_contracts(builder, builder->outline->function->invariants, IR_CHECK_INVARIANT);
    begin_tests(builder, IR_ROLE_RULE_GUARD, builder->outline->function->head);
    IrIdList ways = emit_choice(builder, round);
    IrId no_step = blocked_label(builder, IR_WAIT_NEVER);
    for (size_t i = 0; i < round->turns.count; i++) {
        Turn *turn = &round->turns.items[i];
        turn->test = ways.items[i];
        if (traits_has_effects(turn->rule->guard)) {
            turn->has_failed = builder_slot(builder);
            ARENA_PUSH(builder->arena, &round->memory, turn->has_failed);
        }
        enter_turn(builder, turn);
        builder->step_span = turn->rule->head;
        builder_place(builder, turn->test);
        lower_any_test(builder, turn, head, no_step);
    }
    builder_place(builder, ARRAY_LAST(&ways));
    lower_none_applies(builder, round, no_step);
    for (size_t i = 0; i < round->turns.count; i++)
        lower_turn_body(builder, round, &round->turns.items[i], head);
}

// In the step that fires the rule: a step before it would be taken while the activation waits.
static void check_invariants_on_waking(Builder *builder) {
    NodeList invariants = builder->outline->function->invariants;
    for (size_t i = 0; i < invariants.count && !builder->program->settings.semantics.as_version_1;
         i++)
        lower_check(builder, invariants.items[i], IR_CHECK_INVARIANT);
}

static void lower_wake_ups(Builder *builder, const Round *round) {
    IrIdList ways = emit_choice(builder, round);
    IrId waits = blocked_label(builder, IR_WAIT_EVENTS);
    for (size_t i = 0; i < round->turns.count; i++) {
        enter_turn(builder, &round->turns.items[i]);
        builder_place(builder, ways.items[i]);
        await_others(builder, IR_WAIT_EVENTS);
        test_rule(builder, waits);
        check_invariants_on_waking(builder);
        builder_jump(builder, round->turns.items[i].body);
    }
    leave_rule(builder);
    builder_place(builder, ARRAY_LAST(&ways));
}

static void lower_quiet(Builder *builder, const Round *round, IrId start) {
    Span span = builder->outline->function->head;
    begin_tests(builder, IR_ROLE_QUIET, span);
    if (round->can_wait && round->turns.count)
        lower_wake_ups(builder, round);
    IrId finished = builder_leaf(builder, IR_FINISHED, span, IR_NONE);
    if (round->can_wait) {
        builder_await(builder, finished, IR_WAIT_EVENTS);
    } else {
        IrId again = builder_label(builder);
        builder_instruction(builder, again)->flags |= IR_NEXT_ROUND;
        builder_instruction(builder, again)->next = start;
        builder_test(builder, finished, again);
    }
    end_tests(builder);
}

static bool has_asynchronous_events(const Outline *outline) {
    for (size_t i = 0; i < outline->events.count; i++)
        if (traits_is_asynchronous(outline->events.items[i]))
            return true;
    return false;
}

void lower_plain_rules(Builder *builder) {
    const Function *function = builder->outline->function;
    Round round = {.quiet = builder_label(builder), .can_wait = true};
    for (size_t i = 0; i < function->rules.count; i++) {
        const Rule *rule = function->rules.items[i];
        if (rule->kind != RULE_PLAIN)
            continue;
        Turn turn = {.rule = rule, .id = begin_rule(builder, rule), .has_failed = IR_NONE};
        if (round.turns.count == 0 || !builder->program->settings.semantics.any_rule)
            turn.test = builder_label(builder);
        turn.body = builder_label(builder);
        ARENA_PUSH(builder->arena, &round.turns, turn);
        round.can_wait &= !traits_has_effects(rule->guard);
    }
    leave_rule(builder);
    IrId start = round.turns.count ? round.turns.items[0].test : IR_NONE;
    if (round.turns.count && builder->program->settings.semantics.any_rule)
        lower_in_any_order(builder, &round);
    else if (round.turns.count)
        lower_in_order(builder, &round);
    leave_rule(builder);
    builder_place(builder, round.quiet);
    if (has_asynchronous_events(builder->outline))
        lower_quiet(builder, &round, start);
    else if (builder->outline->activation)
        builder_step(builder, IR_ROLE_CLOSE, function->head);
    if (builder->outline->activation)
        builder_do(builder, builder_leaf(builder, IR_CLOSE, function->head, IR_NONE));
}

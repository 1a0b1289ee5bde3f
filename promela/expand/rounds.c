// The round of the plain rules.
//
// In general it is spelled out: each guard is a step, and failed tests are counted. A round is
// *plain* if each guard is one test of what no other thread writes. Then a guard that has failed
// stays false until this thread fires a rule, so the count is not needed: the activation is quiet
// exactly when no guard holds, and none can wake it. If the guards also exclude each other, at most
// one can fire, and their order does not show at all.
#include "promela/expand/maker.h"
#include "reduce/graph.h"

typedef struct {
    IrId test;
    const Term *guard;
} Turn;

struct Round {
    ARRAY(Turn) turns; // none unless it is plain
    IrId quiet;
    bool is_exclusive;
    size_t pass;
};

static bool is_written_by_others(void *context, const Term *term) {
    const Proctype *proctype = context;
    return term->kind == TERM_READ &&
           (!term->storage->is_source && !term->storage->is_fixed
                ? true
                : users_have_others(term->storage->known_writers, proctype,
                                    code_is_own(proctype, term)));
}

// The guard as a term, or NULL if it is more than a test of what stays as it is.
static const Term *steady_guard(Maker *maker, IrId at) {
    const IrInstruction *test = maker_instruction(maker, at);
    if (test->kind != IR_TEST || test->role != IR_ROLE_RULE_GUARD ||
        !(maker_instruction(maker, test->next)->flags & IR_GUARD_HELD) ||
        maker_instruction(maker, instruction_after_labels(maker, test->other))->kind != IR_MISS ||
        expand_has_effects(maker, test->expression))
        return NULL;
    Aside aside = {maker->cursor, maker->position, maker->span};
    Action *start = maker->cursor = code_action(maker->code, (Action){0});
    maker->position.at = at;
    maker->hides_accesses = true;
    const Term *guard = expand_truth(maker, test->expression);
    maker->hides_accesses = false;
    bool has_emitted = maker->cursor != start;
    thread_go_back(maker, aside);
    return has_emitted || guard->opacity ||
                   term_any(guard, is_written_by_others, maker_proctype(maker))
               ? NULL
               : guard;
}

static void study_round(Maker *maker, Round *round) {
    const Program *program = maker->program;
    *round = (Round){.pass = maker->pass, .is_exclusive = true};
    for (size_t i = 0; i < program->rules.count; i++) {
        const IrRule *rule = &program->rules.items[i];
        if (!rule->is_plain || rule->routine != maker->position.frame->id)
            continue;
        const Term *guard = steady_guard(maker, rule->test);
        if (!guard) {
            round->turns.count = 0;
            return;
        }
        for (size_t k = 0; k < round->turns.count; k++)
            round->is_exclusive &= term_excludes(guard, round->turns.items[k].guard);
        ARENA_PUSH(maker->arena, &round->turns, (Turn){rule->test, guard});
        IrId miss = instruction_after_labels(maker, maker_instruction(maker, rule->test)->other);
        round->quiet = instruction_after_labels(maker, maker_instruction(maker, miss)->other);
    }
    if (round->turns.count && !maker_instruction(maker, round->quiet)->role)
        round->turns.count = 0;
}

static void fire(Maker *maker, Turn turn) {
    instruction_mark(maker, CUE_STEP, turn.test);
    instruction_go_to(maker, maker_instruction(maker, turn.test)->next);
}

static void fall_quiet(Maker *maker, const Round *round) {
    instruction_mark(maker, CUE_ARRIVE, round->quiet);
    instruction_go_to(maker, round->quiet);
}

static void expand_exclusive(Maker *maker, const Round *round) {
    Action *branch = emit(maker, (Action){.kind = ACTION_BRANCH});
    const Term *none = maker->terms->yes;
    for (size_t i = 0; i < round->turns.count; i++) {
        Turn turn = round->turns.items[i];
        code_add_arm(maker->code, branch, turn.guard, maker->cursor);
        ARRAY_LAST(&branch->arms).span = maker_instruction(maker, turn.test)->span;
        none = both(maker, none, negated(maker, turn.guard));
        fire(maker, turn);
    }
    code_add_arm(maker->code, branch, none, maker->cursor);
    ARRAY_LAST(&branch->arms).is_else = true;
    fall_quiet(maker, round);
}

static void expand_turn(Maker *maker, const Round *round, size_t position) {
    const Term *any = position ? maker->terms->yes : maker->terms->no;
    for (size_t i = 0; i < round->turns.count; i++)
        any = either(maker, any, round->turns.items[i].guard);
    Action *quiet = emit_when(maker, any);
    Action *after = emit_when(maker, round->turns.items[position].guard);
    fire(maker, round->turns.items[position]);
    emit_join(maker, after);
    instruction_go_to(maker, round->turns.items[(position + 1) % round->turns.count].test);
    emit_join(maker, quiet);
    fall_quiet(maker, round);
}

bool round_expand_test(Maker *maker) {
    Frame *frame = maker->position.frame;
    if (!maker->code->question->reduces || maker->program->settings.semantics.any_rule)
        return false;
    frame->round = frame->round ? frame->round : ARENA_NEW(maker->arena, Round);
    Round *round = frame->round;
    if (round->pass != maker->pass)
        study_round(maker, round);
    size_t position = 0;
    while (position < round->turns.count && round->turns.items[position].test != maker->position.at)
        position++;
    if (position == round->turns.count)
        return false;
    if (round->is_exclusive && position > 0) {
        instruction_go_to(maker, round->turns.items[0].test);
        return true;
    }
    instruction_begin_step(maker);
    if (round->is_exclusive)
        expand_exclusive(maker, round);
    else
        expand_turn(maker, round, position);
    return true;
}

// The step that follows the way on which no rule applies. It is the only one there.
static IrId step_after(const Maker *maker, IrId way) {
    const IrRoutine *routine = maker->position.frame->routine;
    bool *is_seen = ARENA_NEW_ARRAY(maker->arena, bool, (size_t)routine->instruction_count);
    ARRAY(IrId) work = {0};
    ARENA_PUSH(maker->arena, &work, way);
    while (work.count) {
        IrId at = work.items[--work.count];
        if (at == IR_NONE || is_seen[at - routine->first_instruction])
            continue;
        is_seen[at - routine->first_instruction] = true;
        const IrInstruction *instruction = maker_instruction(maker, at);
        if (instruction->role)
            return at;
        for (int32_t i = 0; i < graph_successor_count(instruction); i++)
            ARENA_PUSH(maker->arena, &work, graph_successor(maker->program, instruction, i));
    }
    return IR_NONE;
}

static bool has_rule_that_waits(const Maker *maker) {
    const IrRoutine *routine = maker->position.frame->routine;
    for (IrId i = 0; i < routine->event_count; i++) {
        const IrEvent *event = ir_event(maker->program, routine, i);
        if (event->kind == IR_EVENT_RULE && event->waits_for.count)
            return true;
    }
    return false;
}

// No rule applies exactly when no other way is open, so the guards need no second test.
static void expand_none_applies(Maker *maker, Action *branch, IrId way) {
    const Program *program = maker->program;
    IrId next = step_after(maker, way);
    if (maker->position.frame->has_guard_faults || next == IR_NONE) {
        instruction_go_to(maker, way);
        return;
    }
    ARRAY_LAST(&branch->arms).is_else = true;
    for (size_t i = 0; i < program->rules.count; i++)
        if (program->rules.items[i].is_plain &&
            program->rules.items[i].routine == maker->position.frame->id)
            instruction_clear_slots(maker,
                                    maker_instruction(maker, program->rules.items[i].body)->dead);
    instruction_go_to(maker, next);
}

void round_expand_choice(Maker *maker, const IrInstruction *choice) {
    const Round *round = maker->position.frame->round;
    bool is_total = choice->role != IR_ROLE_QUIET && !has_rule_that_waits(maker) &&
                    !maker->position.frame->has_guard_waits;
    uint32_t flags = ACTION_CHOOSES | (is_total ? ACTION_IS_TOTAL : 0) |
                     (maker->position.atomics ? ACTION_IS_TOTAL | ACTION_IS_ATOMIC : 0);
    Action *branch = emit(maker, (Action){.kind = ACTION_BRANCH, .flags = flags});
    int32_t last = choice->list.count - 1;
    bool cannot_wake = round && round->turns.count && !maker->position.atomics;
    for (int32_t i = cannot_wake ? last : 0; i <= last; i++) {
        IrId way = ir_item(maker->program, choice->list, i);
        code_add_arm(maker->code, branch, maker->terms->yes, maker->cursor);
        if (i < last)
            ARRAY_LAST(&branch->arms).span = maker_instruction(maker, way)->span;
        emit_mark(maker, (Mark){.kind = CUE_CHOICE}, number(maker, i));
        if (i == last && is_total)
            expand_none_applies(maker, branch, way);
        else
            instruction_go_to(maker, way);
    }
}

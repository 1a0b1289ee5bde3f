// The life of an activation, and of a run of a handler, from entry to end.
#include "ir/builder.h"

#include <string.h>

static IrRoutine *routine_of(Builder *builder) {
    return &builder->program->routines.items[builder->outline->routine];
}

static bool has_rule(const Function *function, RuleKind kind) {
    for (size_t i = 0; i < function->rules.count; i++)
        if (function->rules.items[i]->kind == kind)
            return true;
    return false;
}

// In the 2019 dialect, stopping a channel says nothing about the one who stops it.
static bool is_stop(const Node *node, const void *context) {
    const Unit *unit = context;
    if (!traits_is_builtin(node, BUILTIN_STOP))
        return false;
    const Node *argument = node->items.items[0];
    return unit->dialect == DIALECT_SPEC || argument->meaning == MEANS_LABEL ||
           argument->kind == NODE_THIS || argument->kind == NODE_LIST;
}

static bool expects_to_end(const Unit *unit, const Function *function) {
    for (size_t i = 0; i < function->rules.count; i++) {
        const Rule *rule = function->rules.items[i];
        if (rule->kind == RULE_END || traits_any_in_list(rule->body, is_stop, unit))
            return true;
    }
    return false;
}

static const char *event_name(Builder *builder, const Rule *rule) {
    if (rule->label)
        return rule->label;
    return arena_format(builder->arena, "%s%s:%u", rule->event ? "@" : "rule",
                        rule->event ? rule->event : "",
                        source_locate(builder->unit->sources, rule->span).line);
}

static IrEventKind event_kind(const Rule *rule) {
    switch (rule->kind) {
    case RULE_EVERY:
        return IR_EVENT_EVERY;
    case RULE_CRON:
        return IR_EVENT_CRON;
    case RULE_CONSUME:
        return IR_EVENT_CONSUME;
    case RULE_EXTERNAL:
        return IR_EVENT_EXTERNAL;
    case RULE_UPDATE:
        return traits_is_asynchronous(rule) ? IR_EVENT_UPDATE : IR_EVENT_SYNCHRONOUS_UPDATE;
    default:
        return IR_EVENT_RULE;
    }
}

static bool runs_in_turn(const Builder *builder, const Rule *rule) {
    for (size_t i = 0; i < rule->waits_for.count; i++)
        if (rule->waits_for.items[i]->rule == rule)
            return true;
    return builder->unit->dialect == DIALECT_2019 && !traits_asks_for_overlap(rule);
}

static int32_t event_overlap(const Builder *builder, const Rule *rule) {
    int32_t chosen = builder->program->settings.semantics.overlap;
    if (runs_in_turn(builder, rule))
        return 1;
    if (chosen)
        return chosen;
    return rule->kind == RULE_CONSUME || rule->kind == RULE_UPDATE ? 2 : 1;
}

static void lower_settings(Builder *builder, const Rule *rule, IrEvent *event, bool must_keep) {
    static const char *const main_settings[] = {[RULE_EVERY] = "time",
                                                [RULE_CRON] = "pattern",
                                                [RULE_CONSUME] = "channel",
                                                [RULE_UPDATE] = "variable",
                                                [RULE_EXTERNAL] = NULL};
    const char *main_setting = main_settings[rule->kind];
    const Node *main_value = main_setting ? traits_setting(rule->settings, main_setting) : NULL;
    IrIdList others = {0};
    for (size_t i = 0; i < rule->settings.count; i++) {
        const Node *setting = rule->settings.items[i];
        const Node *value = setting->kind == NODE_ASSIGN ? setting->right : setting;
        if (value == main_value && rule->kind == RULE_UPDATE)
            event->setting = lower_reference(builder, value, true, must_keep);
        else if (value == main_value)
            event->setting = lower_operand(builder, value, must_keep);
        else if (rule->kind == RULE_CONSUME && value == traits_setting(rule->settings, "stop"))
            event->end_marks = lower_operand(builder, value, must_keep);
        else
            ARENA_PUSH(builder->arena, &others, lower_operand(builder, value, must_keep));
    }
    event->others = builder_list(builder, others);
}

static IrList event_inputs(Builder *builder, const Rule *rule) {
    IrIdList inputs = {0};
    bool is_keyboard = strcmp(rule->event, "read_keyboard") == 0;
    for (size_t i = 0; i < rule->outputs.count; i++) {
        const Node *output = rule->outputs.items[i];
        ARENA_PUSH(builder->arena, &inputs,
                   builder_input(builder, is_keyboard ? IR_INPUT_KEYBOARD : IR_INPUT_OUTPUT,
                                 rule->event, output->name, output->span));
        bool is_typed = rule->binding && i < rule->binding->parameters.count;
        builder_type_input(builder, ARRAY_LAST(&inputs), rule->binding,
                           is_typed ? rule->binding->parameters.items[i] : NULL);
    }
    return builder_list(builder, inputs);
}

static IrEvent lower_event_rule(Builder *builder, const Rule *rule, bool must_keep) {
    IrEvent event = {.kind = event_kind(rule),
                     .name = builder_string(builder, event_name(builder, rule)),
                     .rule = IR_NONE,
                     .handler = IR_NONE,
                     .setting = IR_NONE,
                     .end_marks = IR_NONE,
                     .overlap = event_overlap(builder, rule),
                     .only_changes = rule->kind == RULE_UPDATE && rule->thesis_spelling,
                     .runs_in_turn = runs_in_turn(builder, rule),
                     .span = rule->head};
    IrIdList waits_for = {0};
    for (size_t i = 0; i < rule->waits_for.count; i++)
        ARENA_PUSH(builder->arena, &waits_for,
                   outline_event(builder->outline, rule->waits_for.items[i]->rule));
    event.waits_for = builder_list(builder, waits_for);
    if (traits_is_handler(rule)) {
        event.handler = outline_child(&builder->outlines, builder->outline, rule)->routine;
        lower_settings(builder, rule, &event, must_keep);
    }
    if (rule->kind == RULE_EXTERNAL) {
        event.inputs = event_inputs(builder, rule);
        event.reads_keyboard = strcmp(rule->event, "read_keyboard") == 0;
    }
    return event;
}

static void lower_activation(Builder *builder) {
    RuleList rules = builder->outline->events;
    Span span = builder->outline->function->head;
    size_t first = builder->temporaries.count;
    bool must_keep = false;
    for (size_t i = 0; i < rules.count; i++)
        for (size_t j = 0; j < rules.items[i]->settings.count; j++)
            must_keep |= lower_emits(builder, rules.items[i]->settings.items[j]);
    if (!builder->outline->is_callback)
        builder_step(builder, IR_ROLE_ACTIVATE, span);
    for (size_t i = 0; i < rules.count; i++)
        ARRAY_PUSH(&builder->program->events, lower_event_rule(builder, rules.items[i], must_keep));
    builder_do(builder, builder_leaf(builder, IR_ACTIVATE, span, IR_NONE));
    builder_release(builder, first);
}

static void lower_defaults(Builder *builder) {
    const Function *function = builder->outline->function;
    for (size_t i = 0; i < function->parameters.count; i++) {
        const Parameter *parameter = &function->parameters.items[i];
        if (!parameter->default_value) {
            routine_of(builder)->required_count = (IrId)i + 1;
            continue;
        }
        Span span = span_join(parameter->name->span, parameter->default_value->span);
        size_t first = builder->temporaries.count;
        IrId given = builder_label(builder);
        builder_step(builder, IR_ROLE_STATEMENT, span);
        IrId is_bound = builder_leaf(builder, IR_IS_BOUND, span, (IrId)i);
        builder_test(builder, builder_node(builder, IR_NOT, span, IR_NONE, is_bound, IR_NONE),
                     given);
        IrId reference = lower_reference(builder, parameter->default_value,
                                         !builder->program->settings.semantics.as_version_1, false);
        builder_do(builder, builder_node(builder, IR_BIND, span, (IrId)i, reference, IR_NONE));
        builder_release(builder, first);
        builder_place(builder, given);
    }
}

static void call_main(Builder *builder) {
    const Function *main_function = builder->unit->main;
    Span span = main_function->head;
    builder_step(builder, IR_ROLE_STATEMENT, span);
    IrId arguments = builder_node(builder, IR_REFERENCE, span, 0,
                                  builder_leaf(builder, IR_CELL, span, 0), IR_NONE);
    IrList list = ir_add_list(builder->program, &arguments, main_function->parameters.count > 0);
    IrInstruction *call = builder_emit(builder, IR_CALL, IR_NONE);
    call->id = (IrId)main_function->index;
    call->list = list;
}

static void lower_catcher(Builder *builder) {
    Span span = builder->outline->function->head;
    bool was_exempt = builder->is_exempt;
    builder->is_exempt = true;
    builder->flags = IR_IN_HANDLER;
    routine_of(builder)->error_slot = builder_slot(builder);
    builder_slot(builder);
    routine_of(builder)->catcher = builder_label(builder);
    builder_place(builder, routine_of(builder)->catcher);
    IrId taken = builder_slot(builder), not_taken = builder_label(builder);
    lower_rules_once(builder, RULE_ERROR, builder_leaf(builder, IR_LOCAL, span, taken));
    builder_test(builder, builder_leaf(builder, IR_LOCAL, span, taken), not_taken);
    builder_jump(builder, builder->exit);
    builder_place(builder, not_taken);
    builder_emit(builder, IR_RAISE, IR_NONE);
    builder->is_exempt = was_exempt;
    builder->flags = 0;
}

static Span last_character(Span span) {
    return (Span){span.source, span.end > span.start ? span.end - 1 : span.start, span.end};
}

static void lower_end(Builder *builder, Span whole) {
    builder_step(builder, IR_ROLE_END, last_character(whole));
    builder_emit(builder, IR_RETURN, builder->result);
}

static IrId result_place(Builder *builder) {
    const Function *function = builder->outline->function;
    if (function->result && !builder->outline->rule)
        return builder_variable(builder, function->head, function->result);
    return builder_leaf(builder, IR_LOCAL, function->head, builder_slot(builder));
}

// `return` stops the events and waits for their runs. An activation that ends by itself has none.
static void lower_exit(Builder *builder) {
    const Function *function = builder->outline->function;
    IrId quiet_end = builder_label(builder);
    builder_jump(builder, quiet_end);
    builder->flags = IR_IN_HANDLER;
    builder_place(builder, builder->exit);
    if (builder->outline->activation) {
        builder_do(builder, builder_leaf(builder, IR_CLOSE, function->head, IR_NONE));
        builder_step(builder, IR_ROLE_JOIN, function->head);
        builder_await(builder, builder_leaf(builder, IR_NO_RUNS, function->head, IR_NONE),
                      IR_WAIT_RUNS);
    }
    builder_place(builder, quiet_end);
    lower_contracts(builder, function->ensures, IR_CHECK_ENSURES);
    lower_end(builder, function->span);
}

// It joins the last step of the @init rules. With an empty @init, it needs a step of its own.
static void mark_ready(Builder *builder, Span span) {
    bool has_step = false;
    for (size_t i = (size_t)routine_of(builder)->entry; i < builder->program->instructions.count;
         i++)
        has_step |= builder_instruction(builder, (IrId)i)->role != IR_ROLE_NONE;
    if (!has_step)
        builder_step(builder, IR_ROLE_STATEMENT, span);
    IrId place = builder_variable(builder, span, builder->outline->readiness);
    builder_do(builder, builder_assign(builder, span, place,
                                       builder_constant(builder, span, value_boolean(true))));
}

static void lower_function(Builder *builder) {
    const Function *function = builder->outline->function;
    bool catches = has_rule(function, RULE_ERROR);
    if (catches || builder->outline->activation || function->ensures.count) {
        builder->exit = builder_label(builder);
        builder->result = result_place(builder);
    }
    lower_defaults(builder);
    lower_contracts(builder, function->requires, IR_CHECK_REQUIRES);
    lower_rules_once(builder, RULE_INIT, IR_NONE);
    if (builder->outline->readiness)
        mark_ready(builder, function->head);
    if (function == builder->unit->top && builder->unit->main)
        call_main(builder);
    if (builder->outline->activation)
        lower_activation(builder);
    lower_rules_once(builder, RULE_READY, IR_NONE);
    lower_plain_rules(builder);
    lower_contracts(builder, function->invariants, IR_CHECK_INVARIANT);
    lower_rules_once(builder, RULE_END, IR_NONE);
    if (builder->exit != IR_NONE)
        lower_exit(builder);
    else
        lower_end(builder, function->span);
    if (catches)
        lower_catcher(builder);
}

static void lower_callback(Builder *builder) {
    const Function *function = builder->outline->function;
    lower_activation(builder);
    builder_emit(builder, IR_RETURN,
                 lower_event(builder, function->span, function->rules.items[0]));
}

static void lower_handler(Builder *builder) {
    const Rule *rule = builder->outline->rule;
    bool is_2019_run = builder->unit->dialect == DIALECT_2019 && traits_is_asynchronous(rule);
    builder->exit = builder_label(builder);
    builder->result = is_2019_run ? result_place(builder) : IR_NONE;
    lower_rules_once(builder, rule->kind, IR_NONE);
    builder_place(builder, builder->exit);
    lower_end(builder, rule->span);
    if (is_2019_run && has_rule(rule->function, RULE_ERROR))
        lower_catcher(builder);
}

static const char *routine_name(Builder *builder, const Outline *outline) {
    if (!outline->rule)
        return outline->function->name;
    return arena_format(builder->arena, "%s.%s", outline->function->name,
                        event_name(builder, outline->rule));
}

static IrRoutine describe_routine(Builder *builder, Outline *outline) {
    const Function *function = outline->function;
    const Source *source = source_of(builder->unit->sources, function->span);
    IrRoutine routine = {.kind = function->is_process ? IR_PROCESS : IR_FUNCTION,
                         .name = builder_string(builder, routine_name(builder, outline)),
                         .parent = outline->parent ? outline->parent->routine : IR_NONE,
                         .event = IR_NONE,
                         .catcher = IR_NONE,
                         .error_slot = IR_NONE,
                         .parameter_count = (IrId)function->parameters.count,
                         .first_instruction = (IrId)builder->program->instructions.count,
                         .first_event = (IrId)builder->program->events.count,
                         .event_count = (IrId)outline->events.count,
                         .is_callback = outline->is_callback,
                         .is_service = outline->is_service,
                         .is_library = source && source->kind == SOURCE_LIBRARY,
                         .span = function->head.source ? function->head : function->span};
    routine.activation_slot = outline_find_slot(outline, outline_function(outline)->activation);
    if (outline->rule) {
        routine.kind = IR_HANDLER;
        routine.event = outline_event(outline->parent, outline->rule);
        routine.parameter_count = (IrId)outline->rule->outputs.count;
        routine.span = outline->rule->head;
    } else {
        routine.parameter_count += function == builder->unit->top;
        routine.expects_to_end = expects_to_end(builder->unit, function);
    }
    return routine;
}

static IrSlot describe_slot(Builder *builder, const Variable *variable) {
    if (!variable)
        return (IrSlot){.name = builder_string(builder, ""),
                        .is_temporary = true,
                        .variable = IR_NONE,
                        .owner = builder->outline->routine};
    const Outline *owner = builder->outline;
    while (owner->parent && (owner->rule || owner->function != variable->function))
        owner = owner->parent;
    return (IrSlot){.name = builder_string(builder, variable->name),
                    .is_cell = outline_is_cell(&builder->outlines, variable),
                    .is_hidden = variable->name[0] == '@' || variable->name[0] == '{',
                    .variable = (IrId)variable->id,
                    .owner = owner->routine,
                    .span = variable->span};
}

static void add_slots(Builder *builder) {
    const Outline *outline = builder->outline;
    IrRoutine *routine = routine_of(builder);
    routine->first_slot = (IrId)builder->program->slots.count;
    routine->slot_count = (IrId)outline->variables.count;
    routine->captures = builder_list(builder, outline->captures);
    routine->observers = builder_list(builder, outline->observers);
    for (size_t i = 0; i < outline->variables.count; i++)
        ARRAY_PUSH(&builder->program->slots, describe_slot(builder, outline->variables.items[i]));
    IrSlot *slots = builder->program->slots.items;
    for (size_t i = 0; i < builder->cell_temporaries.count; i++)
        slots[routine->first_slot + builder->cell_temporaries.items[i]].is_cell = true;
    for (size_t i = 1; i < outline->captures.count; i += 2)
        slots[routine->first_slot + outline->captures.items[i]].is_captured = true;
}

void lower_routine(Builder *builder, Outline *outline) {
    const Source *source = source_of(builder->unit->sources, outline->function->span);
    ARRAY_PUSH(&builder->program->routines, describe_routine(builder, outline));
    builder->outline = outline;
    builder->cursor = builder->exit = builder->result = IR_NONE;
    builder->rule_id = builder->statement = IR_NONE;
    builder->rule = NULL;
    builder->flags = 0;
    builder->cell_temporaries.count = 0;
    builder->step_span = routine_of(builder)->span;
    // The routines after the unit's own functions that are no handlers are made-up copies.
    builder->is_exempt =
        (source && source->kind != SOURCE_MAIN) || outline->function->is_made_up ||
        (!outline->rule && (size_t)outline->routine >= builder->unit->functions.count);
    routine_of(builder)->entry = builder_label(builder);
    builder_place(builder, routine_of(builder)->entry);
    if (outline->rule)
        lower_handler(builder);
    else if (outline->is_callback)
        lower_callback(builder);
    else
        lower_function(builder);
    routine_of(builder)->instruction_count =
        (IrId)builder->program->instructions.count - routine_of(builder)->first_instruction;
    add_slots(builder);
    builder->outline = NULL;
}

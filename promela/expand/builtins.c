// The built-in functions, and the outside world.
#include "promela/expand/maker.h"
#include "reduce/graph.h"

static IrId argument_of(const Maker *maker, const IrExpression *call, int32_t position) {
    return position < call->list.count ? ir_item(maker->program, call->list, position) : IR_NONE;
}

static Operand listed_input(Maker *maker, const IrInput *input) {
    const Program *program = maker->program;
    Action *branch = emit(maker, (Action){.kind = ACTION_BRANCH, .flags = ACTION_CHOOSES});
    Action *after = code_action(maker->code, (Action){0});
    Operand result = operand_plain(maker, FORM_NONE, maker->terms->zero);
    const Term *chosen = NULL;
    for (int32_t i = 0; i < input->values.count; i++) {
        Value constant = program->constants.items[ir_item(program, input->values, i)];
        Operand value = expand_constant(maker, constant, USE_VALUE);
        form_merge(maker, &result.form, &value.form);
        chosen = chosen ? chosen : maker_temporary(maker, value.term->style);
        code_add_arm(maker->code, branch, maker->terms->yes, maker->cursor);
        emit_mark(maker, (Mark){.kind = CUE_CHOICE}, number(maker, i));
        emit_assign(maker, chosen, value.term, 0);
        emit_jump(maker, after);
    }
    maker->cursor = after;
    if (result.form.vagueness)
        result.term = term_opaque(maker->terms, result.form.vagueness);
    else if (chosen)
        result.term = chosen;
    return result;
}

Operand builtin_input(Maker *maker, IrId id) {
    const Program *program = maker->program;
    const IrInput *input = &program->inputs.items[id];
    if (!input->is_declared)
        return operand_unknown(
            maker,
            maker_obstacle(maker, "an input without an `input` line that steers the program"));
    if (!input->is_range)
        return listed_input(maker, input);
    Value low = program->constants.items[ir_item(program, input->values, 0)];
    Value high = program->constants.items[ir_item(program, input->values, 1)];
    if (low.kind != VALUE_INT || high.kind != VALUE_INT || low.integer > high.integer)
        return emit_give_up(maker, "an input that ranges over what is no Int");
    return operand_plain(
        maker, FORM_INTEGER,
        emit_choice(maker, number(maker, low.integer), number(maker, high.integer)));
}

// What an external has been given, it may look into at any later time.
Operand builtin_external(Maker *maker, const IrExpression *call) {
    for (int32_t i = 0; i < call->list.count; i++) {
        Operand argument = expand_operand(maker, argument_of(maker, call, i), USE_TEXT);
        if (argument.form.kind == FORM_FUNCTION ||
            (argument.form.sort && graph_has_closure(maker->program)))
            return emit_give_up(maker, "a function that is handed to an external");
    }
    if (call->id == IR_NONE)
        return operand_undefined(maker);
    stop_if_waiting_is_off(maker, false);
    return builtin_input(maker, call->id);
}

static Operand choose(Maker *maker, const IrExpression *call) {
    IrId second = argument_of(maker, call, 1);
    Operand low = expand_before(maker, argument_of(maker, call, 0), USE_VALUE, second);
    const Term *high = arithmetic_number(maker, expand_value(maker, second, USE_VALUE)).term;
    low = arithmetic_number(maker, low);
    stop_on_error(maker, binary(maker, low.term, TERM_GREATER, high), operand_undefined(maker));
    return operand_plain(maker, FORM_INTEGER, emit_choice(maker, low.term, high));
}

static Operand produce(Maker *maker, const IrExpression *call) {
    IrId second = argument_of(maker, call, 1);
    Operand name = expand_before(maker, argument_of(maker, call, 0), USE_NAME, second);
    Operand message = second == IR_NONE
                          ? symbol_operand(maker, FORM_STRING, symbol_of_text(maker, "VOID"))
                          : expand_value(maker, second, USE_VALUE);
    queue_produce(maker, name, &message);
    return maker_is_2019(maker) ? name : operand_undefined(maker);
}

static Operand switch_events(Maker *maker, const IrExpression *call, Use use) {
    EventList events = {0};
    if (event_resolve(maker, argument_of(maker, call, 0), &events)) {
        for (size_t i = 0; i < events.count; i++)
            event_switch(maker, events.items[i], call->id == BUILTIN_RESTART);
        return maker_is_2019(maker) && use != USE_NOTHING
                   ? emit_give_up(maker, "an event as a value")
                   : operand_undefined(maker);
    }
    Operand channel = expand_value(maker, argument_of(maker, call, 0), USE_NAME);
    if (channel.form.vagueness || (channel.form.kind && channel.form.kind != FORM_CHANNEL))
        return emit_give_up(maker, "an event as a value");
    if (call->id == BUILTIN_STOP) {
        Action *after = emit_when(maker, channel.is_defined);
        queue_produce(maker, channel, NULL);
        emit_join(maker, after);
    }
    return maker_is_2019(maker) ? channel : operand_undefined(maker);
}

static Operand ask_event(Maker *maker, const IrExpression *call) {
    const IrExpression *argument = maker_expression(maker, argument_of(maker, call, 0));
    EventList events = {0};
    if (argument->kind == IR_OBSERVED)
        return operand_plain(maker, FORM_BOOLEAN,
                             observer_ask(maker, argument->id, (Builtin)call->id));
    if (argument->kind != IR_EVENT || !event_resolve(maker, argument_of(maker, call, 0), &events))
        return emit_give_up(maker, "an event as a value");
    return operand_plain(maker, FORM_BOOLEAN, event_ask(maker, events.items[0], (Builtin)call->id));
}

static Operand expand_pure(Maker *maker, IrId id, Use use) {
    const IrExpression *call = maker_expression(maker, id);
    switch (call->id) {
    case BUILTIN_SIZE:
    case BUILTIN_FIRST:
    case BUILTIN_REST:
    case BUILTIN_KEY:
    case BUILTIN_COPY:
        return collection_builtin(maker, call);
    case BUILTIN_MIN:
    case BUILTIN_MAX:
    case BUILTIN_POW:
    case BUILTIN_SQRT:
    case BUILTIN_TO_INT:
    case BUILTIN_TO_LONG:
    case BUILTIN_TO_FLOAT:
    case BUILTIN_TO_DOUBLE:
        return arithmetic_builtin(maker, call);
    case BUILTIN_TO_STRING:
        return text_of_value(maker, id, use);
    case BUILTIN_ANY:
        return operand_undefined(maker);
    case BUILTIN_RUNNING:
    case BUILTIN_STOPPED:
        return ask_event(maker, call);
    case BUILTIN_PENDING:
        return operand_plain(
            maker, FORM_INTEGER,
            queue_length(maker, queue_named(maker, expand_value(maker, argument_of(maker, call, 0),
                                                                USE_NAME))));
    case BUILTIN_ENDED:
        return operand_plain(maker, FORM_BOOLEAN, thread_all_ended(maker));
    default:
        return emit_give_up(
            maker, arena_format(maker->arena, "the built-in `%s`", builtin_infos[call->id].name));
    }
}

Operand builtin_expand(Maker *maker, IrId id, Use use) {
    const IrExpression *call = maker_expression(maker, id);
    IrId first = argument_of(maker, call, 0);
    switch (call->id) {
    case BUILTIN_CHOOSE:
        return choose(maker, call);
    case BUILTIN_PRODUCE:
        return produce(maker, call);
    case BUILTIN_STOP:
    case BUILTIN_RESTART:
        return switch_events(maker, call, use);
    case BUILTIN_WAIT:
        return expand_value(maker, first, use);
    case BUILTIN_CHANNEL:
        return queue_new_local(maker, id);
    case BUILTIN_SWAP:
        place_expand_swap(maker, call->list);
        break;
    case BUILTIN_CLEAR:
        place_expand_clear(maker, first);
        break;
    case BUILTIN_PRINT:
    case BUILTIN_PRINTLN:
        text_print(maker, call);
        break;
    case BUILTIN_ERROR:
        stop_on_error(maker, maker->terms->yes, text_of_error(maker, first));
        break;
    case BUILTIN_EXIT:
        stop_on_failure(maker, maker->terms->yes);
        break;
    case BUILTIN_SLEEP:
        clock_sleep(maker, (maker_is_timed(maker) ? expand_value : expand_operand)(maker, first,
                                                                                   USE_VALUE));
        break;
    case BUILTIN_ASSUME:
        stop_unless_assumed(maker, expand_truth(maker, first));
        break;
    default:
        return expand_pure(maker, id, use);
    }
    return operand_undefined(maker);
}

// Built-in functions, and values from outside.
#include "promela/translation.h"

static Operand pick_between(Translation *translation, Operand low, Operand high) {
    const char *scratch = promela_scratch(translation);
    translation->uses[WITH_RANGES] = true;
    promela_say(translation, "pick(%s, %s, %s)", scratch, low.text, high.text);
    return promela_operand(scratch, BINDS_ATOM, KIND_INT);
}

static Operand declared_value(Translation *translation, const IrInput *input, size_t position) {
    const Program *program = translation->program;
    return promela_constant(
        translation, program->constants.items[ir_item(program, input->values, (int32_t)position)]);
}

Operand promela_input(Translation *translation, IrId id) {
    const IrInput *input = &translation->program->inputs.items[id];
    const Samples *samples = &translation->samples[id];
    Operand value = promela_placeholder();
    value.sort = promela_input_sort(translation, id);
    value.is_constant = value.sort.kinds == KIND_OTHER;
    size_t count = input->is_declared ? (size_t)input->values.count : samples->samples.count;
    if (value.is_constant || count == 0)
        return value;
    if (input->is_range) {
        promela_require(translation, value, KIND_INT, input->span);
        return pick_between(translation, declared_value(translation, input, 0),
                            declared_value(translation, input, 1));
    }
    value.text = promela_scratch(translation);
    for (size_t i = 0; i < count; i++) {
        (i == 0 ? promela_open_if : promela_option)(translation, "true");
        Operand choice = input->is_declared
                             ? declared_value(translation, input, i)
                             : promela_constant(translation, value_int(samples->samples.items[i]));
        promela_say(translation, "%s = %s", value.text, choice.text);
    }
    promela_close_if(translation);
    return value;
}

static IrId argument_of(const Translation *translation, const IrExpression *call,
                        int32_t position) {
    return ir_item(translation->program, call->list, position);
}

static Operand choose(Translation *translation, const IrExpression *call, const Operand *bounds) {
    promela_require(translation, bounds[0], KIND_INT, call->span);
    promela_require(translation, bounds[1], KIND_INT, call->span);
    if (!bounds[0].is_constant || !bounds[1].is_constant ||
        bounds[0].constant > bounds[1].constant) {
        IrExpression is_empty = {.id = OPERATOR_GREATER, .span = call->span};
        promela_raise_if(translation,
                         promela_compare(translation, &is_empty, bounds[0], bounds[1]).text);
    }
    return pick_between(translation, bounds[0], bounds[1]);
}

static Operand extreme(Translation *translation, const IrExpression *call, const Operand *values) {
    if ((values[0].sort.kinds | values[1].sort.kinds) & ~(unsigned)(KIND_INT | KIND_UNDEFINED))
        return promela_placeholder();
    translation->uses[WITH_EXTREMES] = true;
    return promela_operand(FORMAT("%s(%s, %s)", call->id == BUILTIN_MIN ? "MIN" : "MAX",
                                  promela_number(translation, values[0]).text,
                                  promela_number(translation, values[1]).text),
                           BINDS_ATOM, KIND_INT);
}

static void produce(Translation *translation, const IrExpression *call, const Operand *values) {
    if (call->list.count < 2 || values[0].sort.kinds != KIND_STRING) {
        promela_refuse(translation, call->span,
                       "a channel whose name is not a literal, or a message without a value");
        return;
    }
    for (size_t i = 0; i < translation->channel_count; i++)
        if (!values[0].is_constant || values[0].constant == (int64_t)i)
            promela_check_width(translation, promela_channel_holder(translation, i), values[1]);
    if (translation->channel_count &&
        (!values[0].is_constant || values[0].constant < (int64_t)translation->channel_count))
        promela_say(translation, "produce(%s, %s)", values[0].text, values[1].text);
}

static void swap(Translation *translation, const IrExpression *call, const Operand *values) {
    promela_open_if(translation,
                    FORMAT("%s != UNDEFINED && %s != UNDEFINED", values[0].text, values[1].text));
    Operand first = promela_keep(translation, values[0]);
    promela_write_place(translation, argument_of(translation, call, 0), values[1]);
    promela_write_place(translation, argument_of(translation, call, 1), first);
    promela_close_when(translation);
}

static Operand pending(Translation *translation, const IrExpression *call) {
    IrId channel = promela_channel_number(translation, argument_of(translation, call, 0));
    if (channel == IR_NONE) {
        promela_refuse(translation, call->span, "a channel whose name is not a literal");
        return promela_placeholder();
    }
    return promela_operand(FORMAT("len(%s)", promela_channel(translation, (size_t)channel)),
                           BINDS_ATOM, KIND_INT);
}

static Operand apply(Translation *translation, const IrExpression *call, const Operand *values) {
    Step *step = &translation->step;
    switch (call->id) {
    case BUILTIN_COPY:
        return values[0];
    case BUILTIN_MIN:
    case BUILTIN_MAX:
        return extreme(translation, call, values);
    case BUILTIN_CHOOSE:
        return choose(translation, call, values);
    case BUILTIN_PRODUCE:
        produce(translation, call, values);
        break;
    case BUILTIN_SWAP:
        swap(translation, call, values);
        break;
    case BUILTIN_SLEEP:
        *(step->depth ? &step->may_wait : &step->waits) = true;
        break;
    case BUILTIN_ASSUME:
        translation->uses[WITH_CUTS] = true;
        promela_say(translation, "assume(%s)",
                    promela_truth(translation, values[0], call->span).text);
        break;
    case BUILTIN_TO_STRING:
    case BUILTIN_TO_JSON:
        break;
    default:
        promela_refuse(translation, call->span,
                       FORMAT("the built-in `%s`", builtin_infos[call->id].name));
    }
    return promela_placeholder();
}

Operand promela_builtin(Translation *translation, const IrExpression *call) {
    switch (call->id) {
    case BUILTIN_STOP:
    case BUILTIN_RESTART:
    case BUILTIN_RUNNING:
    case BUILTIN_STOPPED:
        return promela_event_builtin(translation, call);
    case BUILTIN_PENDING:
        return pending(translation, call);
    case BUILTIN_ENDED:
        return promela_operand("processes == 0", BINDS_COMPARISON, KIND_BOOLEAN);
    case BUILTIN_CLEAR:
        promela_write_place(translation, argument_of(translation, call, 0),
                            promela_constant(translation, value_undefined()));
        return promela_placeholder();
    case BUILTIN_PRINT:
    case BUILTIN_PRINTLN:
    case BUILTIN_ERROR:
        promela_discard(translation, call->list);
        if (call->id == BUILTIN_ERROR)
            promela_raise_if(translation, NULL);
        return promela_placeholder();
    default:
        return apply(translation, call, promela_evaluate_all(translation, call->list));
    }
}

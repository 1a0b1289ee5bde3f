// Functions that are handed to the outside. Each gets an activation with one external event, which
// a web service keeps under its port, so that it can be stopped.
#include "ir/builder.h"

static IrId service_at(Builder *builder, Span span, IrId port) {
    static const char name[] = "{services}";
    IrId services =
        builder_leaf(builder, IR_GLOBAL, span, builder_global(builder, name, name, IR_NONE));
    return builder_node(builder, IR_INDEX, span, IR_NONE, services, port);
}

// An expression is used in one place only, as reduce/ sets flags on it.
static IrId copy_of(Builder *builder, IrId kept) {
    IrExpression copy = *builder_expression(builder, kept);
    return builder_leaf(builder, copy.kind, copy.span, copy.id);
}

static IrId follow_path(Builder *builder, IrId value, const Handover *handover, Span span) {
    for (size_t i = 0; i < handover->path.count; i++) {
        const Node *step = handover->path.items[i];
        value = step->kind == NODE_NAME
                    ? builder_node(builder, IR_FIELD, span,
                                   (IrId)builder_string(builder, step->name), value, IR_NONE)
                    : builder_node(builder, IR_INDEX, span, IR_NONE, value,
                                   lower_expression(builder, step));
    }
    return value;
}

static void hand_over(Builder *builder, const Node *call, const Handover *handover,
                      IrIdList arguments) {
    Span span = call->span;
    if (!arguments.count)
        internal_error("a function is handed over by a call without arguments");
    IrId argument = copy_of(builder, arguments.items[handover->argument]);
    IrId function = builder_spill(builder, follow_path(builder, argument, handover, span));
    IrId reference = builder_node(builder, IR_REFERENCE, span, 0, function, IR_NONE);
    IrList list = ir_add_list(builder->program, &reference, 1);
    IrId event = builder_temporary(builder, span);
    IrInstruction *instruction = builder_emit(builder, IR_CALL, IR_NONE);
    const Outline *callback = outline_child(&builder->outlines, NULL, handover);
    instruction->id = callback->routine;
    instruction->list = list;
    instruction->slot = builder_expression(builder, event)->id;
    if (!callback->is_service)
        return;
    IrId service = service_at(builder, span, copy_of(builder, arguments.items[0]));
    builder_do(builder, builder_assign(builder, span, service, event));
}

IrIdList lower_external_arguments(Builder *builder, const Node *call) {
    if (builder->outlines.has_web_service && traits_calls_external(call, "stop_web_service", 1)) {
        IrId service =
            service_at(builder, call->span, lower_expression(builder, call->items.items[0]));
        IrIdList stop = {0};
        ARENA_PUSH(builder->arena, &stop,
                   builder_with_list(builder, IR_BUILTIN, call->span, BUILTIN_STOP,
                                     (IrIdList){&service, 1, 1}));
        return stop;
    }
    if (call->handovers.count == 0)
        return lower_operands(builder, call->items);
    IrIdList arguments = {0};
    for (size_t i = 0; i < call->items.count; i++)
        ARENA_PUSH(builder->arena, &arguments, lower_operand(builder, call->items.items[i], true));
    for (size_t i = 0; i < call->handovers.count; i++)
        hand_over(builder, call, &call->handovers.items[i], arguments);
    return arguments;
}

// Which operations can go wrong, given the kinds of their operands.
#include "reduce/graph.h"
#include "reduce/passes.h"
#include "runtime/native.h"

bool reduce_is_familiar(const IrExpression *expression) {
    static const IrExpressionKind kinds[] = {IR_LOCAL,      IR_CELL,        IR_GLOBAL,
                                             IR_INDEX,      IR_FIELD,       IR_CONSTANT,
                                             IR_OBSERVED,   IR_ASSIGN,      IR_INCREMENT,
                                             IR_REFERENCE,  IR_BIND,        IR_IS_BOUND,
                                             IR_WIDEN,      IR_NOT,         IR_AND,
                                             IR_OR,         IR_CONDITIONAL, IR_SEQUENCE,
                                             IR_NEGATE,     IR_ARITHMETIC,  IR_COMPARE,
                                             IR_IS_DEFINED, IR_LIST,        IR_RANGE,
                                             IR_SLICE,      IR_RECORD,      IR_HAS_CONSTRUCTOR,
                                             IR_HAS_TYPE,   IR_REGEXP,      IR_CLOSURE,
                                             IR_CHANNEL,    IR_BUILTIN,     IR_NATIVE,
                                             IR_EXTERNAL,   IR_CHECK,       IR_SELECT,
                                             IR_EVENT,      IR_RECONFIGURE, IR_ACTIVATE,
                                             IR_MAY_RUN,    IR_ENTER,       IR_LEAVE,
                                             IR_FINISHED,   IR_CLOSE,       IR_NO_RUNS,
                                             IR_QUANTIFIER, IR_BOUND,       IR_MEMBER,
                                             IR_ACTIVATIONS};
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (kinds[i] == expression->kind)
            return true;
    return false;
}

static bool is_nonzero_constant(const Program *program, IrId expression) {
    int32_t integer;
    return graph_integer(program, expression, &integer) && integer != 0;
}

static bool is_evident_range(const Program *program, IrList bounds) {
    int32_t low, high;
    return graph_integer(program, ir_item(program, bounds, 0), &low) &&
           graph_integer(program, ir_item(program, bounds, 1), &high) && low <= high;
}

static bool builtin_can_fail(const Flow *flow, const IrExpression *call) {
    int flags = builtin_infos[call->id].flags;
    if (!(flags & BUILTIN_FAILS))
        return false;
    if (call->id == BUILTIN_CHOOSE)
        return !is_evident_range(flow->program, call->list);
    if (!(flags & BUILTIN_NUMERIC))
        return true;
    // A conversion refuses only what is defined and may be no number.
    Kinds refused = (KINDS_SCALAR & ~KINDS_NUMBER) | KINDS_CONTAINER | KIND_HANDLE | KIND_UNKNOWN;
    return flow_kinds(flow, ir_item(flow->program, call->list, 0)) & refused;
}

bool reduce_can_fail(const Flow *flow, IrId id) {
    const IrExpression *expression = &flow->program->expressions.items[id];
    switch (expression->kind) {
    case IR_ARITHMETIC:
        return expression->id == OPERATOR_REMAINDER &&
               !is_nonzero_constant(flow->program, expression->b);
    case IR_BUILTIN:
        return builtin_can_fail(flow, expression);
    case IR_NATIVE:
        return native_can_fail(expression->id);
    case IR_REGEXP:
    case IR_CHECK:
        return true;
    default:
        return !reduce_is_familiar(expression);
    }
}

bool reduce_can_overflow(const Flow *flow, IrId id) {
    const IrExpression *expression = &flow->program->expressions.items[id];
    switch (expression->kind) {
    case IR_ARITHMETIC:
        if (expression->id == OPERATOR_DIVIDE || expression->id == OPERATOR_REMAINDER)
            return !is_nonzero_constant(flow->program, expression->b);
        return expression->id != OPERATOR_JOIN && (flow_kinds(flow, id) & KIND_INTEGER);
    case IR_BUILTIN:
        return builtin_infos[expression->id].flags & BUILTIN_NUMERIC;
    case IR_INCREMENT:
    case IR_NEGATE:
    case IR_NATIVE:
        return true;
    default:
        return !reduce_is_familiar(expression);
    }
}

bool reduce_may_hand_over(const Flow *flow) {
    const Program *program = flow->program;
    for (size_t i = 0; i < flow->sites.count; i++) {
        const IrExpression *call = &program->expressions.items[flow->sites.items[i].expression];
        for (int32_t k = 0; call->kind == IR_EXTERNAL && k < call->list.count; k++)
            if (flow_kinds(flow, ir_item(program, call->list, k)) & (KINDS_CONTAINER | KIND_HANDLE))
                return graph_has_closure(program);
    }
    return false;
}

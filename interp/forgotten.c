// Operations on values that a search has forgotten: see reduce/forget.c. Their operands are
// evaluated, but are only stand-ins, so the outcome is guessed.
#include "interp/internal.h"

static bool guess(Machine *machine, const IrExpression *expression) {
    if (machine->runtime.stop)
        return false;
    machine->runtime.guessed = true;
    bool outcome = machine_choose(machine, 2) != 0;
    machine_show(machine, (Sight){.kind = SIGHT_GUESS, .expression = expression});
    return outcome;
}

// All that is known of a forgotten value is whether it is defined, and true.
Value forgotten_value(Machine *machine, const IrExpression *expression) {
    uint32_t outcomes = (uint32_t)expression->low;
    if ((outcomes & IR_MAY_FAIL) && guess(machine, expression)) {
        machine->message_is_unknown = true;
        return runtime_stop(&machine->runtime, STOP_ERROR, "a forgotten value makes this fail");
    }
    if ((outcomes & IR_MAY_BE_UNDEFINED) && guess(machine, expression))
        return value_undefined();
    if ((outcomes & IR_MAY_BE_BOOLEAN) &&
        (!(outcomes & IR_MAY_BE_OTHER) || guess(machine, expression)))
        return value_boolean(guess(machine, expression));
    return value_int(0);
}

static void evaluate_operand(Machine *machine, const IrExpression *expression, IrId operand) {
    if (operand == IR_NONE)
        return;
    bool counts = machine_expression(machine, operand)->flags & IR_COUNTS;
    if (!value_is_defined(evaluate(machine, operand)) && !counts &&
        (expression->low & IR_NEEDS_OPERANDS))
        evaluate_note_undefined(machine, "uses", operand);
}

Value forgotten_evaluate(Machine *machine, const IrExpression *expression) {
    bool is_entry = expression->kind == IR_INDEX || expression->kind == IR_SLICE;
    if (is_entry) // there may be nothing to take it from
        evaluate(machine, expression->a);
    else
        evaluate_operand(machine, expression, expression->a);
    evaluate_operand(machine, expression, expression->b);
    evaluate_operand(machine, expression, expression->c);
    for (int32_t i = 0; i < expression->list.count; i++)
        evaluate_operand(machine, expression, ir_item(machine->program, expression->list, i));
    return forgotten_value(machine, expression);
}

// Numbers. An Int is a Promela int, which wraps in the same way. Any other number is opaque.
#include "promela/expand/maker.h"

Operand arithmetic_number(Maker *maker, Operand operand) {
    if (operand.form.kind != FORM_NONE && operand.form.kind != FORM_INTEGER)
        return emit_give_up(maker, "arithmetic on what is no number");
    emit_fault_unless(maker, CHECK_UNDEFINED, operand.is_defined);
    operand.is_defined = maker->terms->yes;
    return operand;
}

static Operand vague_result(Maker *maker, Operand left, Operand right) {
    const Limit *why = left.form.vagueness ? left.form.vagueness : right.form.vagueness;
    why = why ? why : maker_obstacle(maker, "a number that is no Int and steers the program");
    if (left.form.is_unknown || right.form.is_unknown)
        return operand_unknown(maker, why);
    return operand_vague(maker, FORM_INTEGER, why);
}

// C traps on the least Int divided by -1.
static const Term *divided(Maker *maker, TermKind kind, const Term *left, const Term *right) {
    Terms *terms = maker->terms;
    const Term *by_minus_one =
        kind == TERM_DIVIDE ? binary(maker, terms->zero, TERM_SUBTRACT, left) : terms->zero;
    const Term *result = term_if(terms, compared(maker, right, TERM_NOT_EQUAL, -1),
                                 binary(maker, left, kind, right), by_minus_one);
    return term_if(terms, compared(maker, right, TERM_NOT_EQUAL, 0), result, terms->zero);
}

static Operand divide(Maker *maker, Operator operation, Operand left, Operand right) {
    const Term *is_by_zero = compared(maker, right.term, TERM_EQUAL, 0);
    emit_fault_unless(maker, CHECK_OVERFLOW, negated(maker, is_by_zero));
    if (operation == OPERATOR_DIVIDE)
        return vague_result(maker, left, right);
    // Only whole numbers fail, and of an opaque one it is not known whether it is whole.
    stop_on_error(maker, left.form.vagueness ? both(maker, is_by_zero, left.term) : is_by_zero,
                  operand_undefined(maker));
    if (left.form.vagueness || right.form.vagueness)
        return vague_result(maker, left, right);
    return operand_plain(maker, FORM_INTEGER,
                         divided(maker, TERM_REMAINDER, left.term, right.term));
}

Operand arithmetic_combine(Maker *maker, Operator operation, Operand left, Operand right) {
    left = arithmetic_number(maker, left);
    right = arithmetic_number(maker, right);
    if (operation >= OPERATOR_DIVIDE)
        return divide(maker, operation, left, right);
    TermKind kind = (TermKind)(TERM_ADD + (operation - OPERATOR_ADD));
    Term wraps = {TERM_WRAPS, STYLE_TRUTH, kind, .a = left.term, .b = right.term};
    emit_fault_unless(maker, CHECK_OVERFLOW, negated(maker, term_make(maker->terms, wraps)));
    if (left.form.vagueness || right.form.vagueness)
        return vague_result(maker, left, right);
    // Until a value has been seen on both sides, a sum may still turn out to be a string.
    bool is_open = operation == OPERATOR_ADD && !maker->is_settled &&
                   (left.form.kind == FORM_NONE || right.form.kind == FORM_NONE);
    maker->has_open_sums |= is_open;
    return operand_plain(maker, is_open ? FORM_NONE : FORM_INTEGER,
                         binary(maker, left.term, kind, right.term));
}

static Operand counted(Maker *maker, IrId id, Operand operand) {
    const IrExpression *expression = maker_expression(maker, id);
    if (expression->kind == IR_INDEX && (expression->flags & IR_COUNTS))
        operand.is_defined = maker->terms->yes;
    return operand;
}

Operand arithmetic_apply(Maker *maker, IrId id, Use use) {
    const IrExpression *expression = maker_expression(maker, id);
    Operator operation = (Operator)expression->id;
    Use inner = operation != OPERATOR_ADD         ? USE_VALUE
                : text_is_spelled(maker, id, use) ? USE_NAME
                                                  : USE_TEXT;
    if (operation == OPERATOR_JOIN)
        move_note_join(maker, id);
    Operand left = expand_before(maker, expression->a, inner, expression->b);
    Operand right = expand_value(maker, expression->b, inner);
    if (operation == OPERATOR_JOIN)
        return slice_join(maker, id, left, right);
    if (operation == OPERATOR_ADD &&
        (left.form.kind == FORM_STRING || right.form.kind == FORM_STRING))
        return text_concatenate(maker, id, left, right, use);
    return arithmetic_combine(maker, operation, counted(maker, expression->a, left),
                              counted(maker, expression->b, right));
}

// `to_int(a / b)` is how INI divides whole numbers. A double holds their quotient exactly enough.
static Operand whole_quotient(Maker *maker, const IrExpression *division) {
    Operand left =
        arithmetic_number(maker, expand_before(maker, division->a, USE_VALUE, division->b));
    Operand right = arithmetic_number(maker, expand_value(maker, division->b, USE_VALUE));
    if (left.form.is_unknown || right.form.is_unknown)
        return emit_give_up(maker, "a conversion of an unknown input");
    if (left.form.vagueness || right.form.vagueness)
        return divide(maker, OPERATOR_DIVIDE, left, right);
    const Term *fits = either(maker, compared(maker, right.term, TERM_NOT_EQUAL, -1),
                              compared(maker, left.term, TERM_NOT_EQUAL, INT32_MIN));
    emit_require(maker, both(maker, compared(maker, right.term, TERM_NOT_EQUAL, 0), fits),
                 maker_obstacle(maker, "a quotient that is infinite"), NULL);
    return operand_plain(maker, FORM_INTEGER, divided(maker, TERM_DIVIDE, left.term, right.term));
}

Operand arithmetic_builtin(Maker *maker, const IrExpression *call) {
    IrId first = ir_item(maker->program, call->list, 0);
    IrId second = call->list.count > 1 ? ir_item(maker->program, call->list, 1) : IR_NONE;
    const IrExpression *argument = maker_expression(maker, first);
    if (call->id == BUILTIN_TO_INT && argument->kind == IR_ARITHMETIC &&
        argument->id == OPERATOR_DIVIDE)
        return whole_quotient(maker, argument);
    Operand left = arithmetic_number(maker, expand_before(maker, first, USE_VALUE, second));
    Operand right =
        second == IR_NONE ? left : arithmetic_number(maker, expand_value(maker, second, USE_VALUE));
    if (left.form.is_unknown && (builtin_infos[call->id].flags & BUILTIN_FAILS))
        return emit_give_up(maker, "a conversion of an unknown input");
    bool stays_whole =
        call->id == BUILTIN_MIN || call->id == BUILTIN_MAX || call->id == BUILTIN_TO_INT;
    if (!stays_whole || left.form.vagueness || right.form.vagueness)
        return vague_result(maker, left, right);
    TermKind order = call->id == BUILTIN_MAX ? TERM_GREATER : TERM_LESS;
    return operand_plain(
        maker, FORM_INTEGER,
        term_if(maker->terms, binary(maker, left.term, order, right.term), left.term, right.term));
}

const Term *arithmetic_compare(Maker *maker, Operator operation, Operand left, Operand right) {
    if (operation <= OPERATOR_NOT_EQUAL) {
        read_whole(maker, left);
        read_whole(maker, right);
        const Term *equal = equality_of(maker, left, right);
        return operation == OPERATOR_EQUAL ? equal : negated(maker, equal);
    }
    FormKind kind = left.form.kind ? left.form.kind : right.form.kind;
    if ((kind != FORM_NONE && kind != FORM_INTEGER && kind != FORM_CHARACTER) ||
        (right.form.kind && right.form.kind != kind))
        return emit_give_up(maker, "an order of values that are no numbers").is_defined;
    TermKind order = (TermKind)(TERM_EQUAL + (operation - OPERATOR_EQUAL));
    return both(maker, both(maker, left.is_defined, right.is_defined),
                binary(maker, left.term, order, right.term));
}

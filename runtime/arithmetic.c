// The operators + - * / % and &.
#include "runtime/collections.h"
#include "runtime/numbers.h"
#include "runtime/operations.h"
#include "runtime/unknown.h"

#include <math.h>

static Value wrap(Runtime *runtime, ValueKind kind, int64_t result, bool has_wrapped) {
    if (kind == VALUE_LONG) {
        if (has_wrapped)
            runtime_note_overflow(runtime, "wraps a Long");
        return value_of(kind, result);
    }
    if (result != (int32_t)result)
        runtime_note_overflow(runtime, "wraps an Int");
    return value_int((int32_t)result);
}

static Value fail_on_zero(Runtime *runtime) {
    runtime_note_overflow(runtime, "divides by zero");
    return runtime_stop(runtime, STOP_ERROR, "remainder of a division by zero");
}

static Value integer_arithmetic(Runtime *runtime, Operator operation, ValueKind kind, int64_t left,
                                int64_t right) {
    if (operation == OPERATOR_REMAINDER)
        return right == 0 ? fail_on_zero(runtime) : value_of(kind, right == -1 ? 0 : left % right);
    int64_t result = 0;
    bool has_wrapped = operation == OPERATOR_ADD ? __builtin_add_overflow(left, right, &result)
                       : operation == OPERATOR_SUBTRACT
                           ? __builtin_sub_overflow(left, right, &result)
                           : __builtin_mul_overflow(left, right, &result);
    return wrap(runtime, kind, result, has_wrapped);
}

static double real_arithmetic(Operator operation, double left, double right) {
    switch (operation) {
    case OPERATOR_ADD:
        return left + right;
    case OPERATOR_SUBTRACT:
        return left - right;
    case OPERATOR_MULTIPLY:
        return left * right;
    case OPERATOR_DIVIDE:
        return left / right;
    default:
        return fmod(left, right);
    }
}

static bool may_be_integral(Value operand) {
    return value_is_integral(operand) || operand.kind == VALUE_UNKNOWN;
}

static Value number_arithmetic(Runtime *runtime, Operator operation, Value left, Value right) {
    bool divides = operation == OPERATOR_DIVIDE || operation == OPERATOR_REMAINDER;
    if (divides && value_is_number(right) && number_real(right) == 0)
        runtime_note_overflow(runtime, "divides by zero");
    if (left.kind == VALUE_UNKNOWN || right.kind == VALUE_UNKNOWN) {
        Value result = unknown_result(runtime);
        if (operation == OPERATOR_REMAINDER && may_be_integral(left) && may_be_integral(right) &&
            operation_compare(runtime, OPERATOR_EQUAL, right, value_int(0), true))
            return fail_on_zero(runtime);
        return result;
    }
    ValueKind kind =
        number_promotion(left, right, operation == OPERATOR_DIVIDE ? VALUE_FLOAT : VALUE_BYTE);
    if (kind <= VALUE_LONG)
        return integer_arithmetic(runtime, operation, kind, left.integer, right.integer);
    return value_real(kind, real_arithmetic(operation, number_real(left), number_real(right)));
}

static Value concatenate(Runtime *runtime, Operator operation, Value left, Value right) {
    if (!value_is_defined(left) || !value_is_defined(right))
        runtime_note_undefined(runtime, "concatenates");
    if (left.kind == VALUE_UNKNOWN || right.kind == VALUE_UNKNOWN)
        return unknown_result(runtime);
    if (operation == OPERATOR_JOIN)
        return collection_join(runtime, left, right);
    Text *text = runtime_scratch(runtime);
    bool is_known = operation_text(runtime, left, text);
    is_known &= operation_text(runtime, right, text);
    return is_known ? runtime_scratch_string(runtime) : unknown_result(runtime);
}

Value operation_arithmetic(Runtime *runtime, Operator operation, Value left, Value right) {
    if (left.kind == VALUE_INT && right.kind == VALUE_INT && operation != OPERATOR_DIVIDE &&
        operation != OPERATOR_JOIN)
        return integer_arithmetic(runtime, operation, VALUE_INT, left.integer, right.integer);
    left = runtime_look(runtime, left);
    right = runtime_look(runtime, right);
    if (operation == OPERATOR_JOIN ||
        (operation == OPERATOR_ADD && (value_is_string(left) || value_is_string(right))))
        return concatenate(runtime, operation, left, right);
    left = number_operand(runtime, left);
    return number_arithmetic(runtime, operation, left, number_operand(runtime, right));
}

Value operation_negate(Runtime *runtime, Value operand) {
    operand = number_operand(runtime, operand);
    if (operand.kind == VALUE_UNKNOWN)
        return unknown_result(runtime);
    if (value_is_integral(operand))
        return integer_arithmetic(runtime, OPERATOR_SUBTRACT, operand.kind, 0, operand.integer);
    return value_real(operand.kind, -operand.real);
}

Value operation_widen(Value value, NumberType type) {
    if (type < NUMBER_BYTE || type > NUMBER_DOUBLE || !value_is_number(value))
        return value;
    ValueKind kind = (ValueKind)(VALUE_BYTE + (type - NUMBER_BYTE));
    if (kind <= value.kind)
        return value;
    return kind <= VALUE_LONG ? value_of(kind, value.integer)
                              : value_real(kind, number_real(value));
}

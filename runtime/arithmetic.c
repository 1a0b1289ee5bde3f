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

static bool is_integer(Value value, int64_t integer) {
    return value_is_integral(value) && value.integer == integer;
}

static bool cannot_wrap(Operator operation, Value left, Value right) {
    if (operation == OPERATOR_MULTIPLY && (is_integer(left, 1) || is_integer(right, 1)))
        return true;
    return is_integer(right, 0) || (is_integer(left, 0) && operation != OPERATOR_SUBTRACT);
}

static UnknownSorts sorts_of_result(Operator operation, UnknownSorts left, UnknownSorts right) {
    if (operation == OPERATOR_DIVIDE)
        return MAY_BE_FRACTION | ((left | right) & MAY_BE_NAN);
    UnknownSorts kept = MAY_BE_FRACTION | MAY_BE_WIDE | MAY_BE_NAN;
    if (operation == OPERATOR_ADD)
        kept |= MAY_BE_STRING;
    bool is_real =
        (left & MAY_BE_NUMBER) == MAY_BE_FRACTION || (right & MAY_BE_NUMBER) == MAY_BE_FRACTION;
    return ((left | right) & kept) | (is_real ? 0 : MAY_BE_WHOLE);
}

static bool may_be_zero(Runtime *runtime, Value number) {
    return number.kind == VALUE_UNKNOWN ? unknown_may_be_zero(runtime, number)
                                        : !value_is_number(number) || number_real(number) == 0;
}

// The result is unknown whether or not it overflows, so only a failure needs a guess.
static Value unknown_arithmetic(Runtime *runtime, Operator operation, Value left, Value right) {
    UnknownSorts sorts =
        sorts_of_result(operation, unknown_sorts(runtime, left), unknown_sorts(runtime, right));
    if (operation > OPERATOR_MULTIPLY && (sorts & MAY_BE_FRACTION) && may_be_zero(runtime, right))
        sorts |= MAY_BE_NAN;
    Value result = unknown_result(runtime, sorts);
    if (operation <= OPERATOR_MULTIPLY) {
        if ((sorts & MAY_BE_WHOLE) && !cannot_wrap(operation, left, right))
            runtime_note_overflow(runtime, "wraps for some value of an unknown operand");
    } else if (operation == OPERATOR_REMAINDER && (sorts & MAY_BE_WHOLE)) {
        if (operation_compare(runtime, OPERATOR_EQUAL, right, value_int(0), true))
            return fail_on_zero(runtime);
    } else if (right.kind == VALUE_UNKNOWN && unknown_may_be_zero(runtime, right)) {
        runtime_note_overflow(runtime, "divides by an unknown value, which may be zero");
    }
    return result;
}

static Value number_arithmetic(Runtime *runtime, Operator operation, Value left, Value right) {
    bool divides = operation == OPERATOR_DIVIDE || operation == OPERATOR_REMAINDER;
    if (divides && value_is_number(right) && number_real(right) == 0)
        runtime_note_overflow(runtime, "divides by zero");
    if (left.kind == VALUE_UNKNOWN || right.kind == VALUE_UNKNOWN)
        return unknown_arithmetic(runtime, operation, left, right);
    ValueKind kind =
        number_promotion(left, right, operation == OPERATOR_DIVIDE ? VALUE_FLOAT : VALUE_BYTE);
    if (kind <= VALUE_LONG)
        return integer_arithmetic(runtime, operation, kind, left.integer, right.integer);
    return value_real(kind, real_arithmetic(operation, number_real(left), number_real(right)));
}

static bool can_be_joined(Operator operation, Value side) {
    return value_is_defined(side) || (operation == OPERATOR_JOIN && value_is_empty_slice(side));
}

static Value concatenate(Runtime *runtime, Operator operation, Value left, Value right) {
    if (!can_be_joined(operation, left) || !can_be_joined(operation, right))
        runtime_note_undefined(runtime, "concatenates");
    if (operation == OPERATOR_JOIN && (left.kind == VALUE_UNKNOWN || right.kind == VALUE_UNKNOWN))
        return unknown_join(runtime, left, right);
    if (operation == OPERATOR_JOIN)
        return collection_join(runtime, left, right);
    Text *text = runtime_scratch(runtime);
    bool is_known = operation_text(runtime, left, text);
    is_known &= operation_text(runtime, right, text);
    return is_known ? runtime_scratch_string(runtime) : unknown_result(runtime, MAY_BE_STRING);
}

static bool is_text(Runtime *runtime, Value value) {
    return unknown_sorts(runtime, value) == MAY_BE_STRING;
}

Value operation_arithmetic(Runtime *runtime, Operator operation, Value left, Value right) {
    if (left.kind == VALUE_INT && right.kind == VALUE_INT && operation != OPERATOR_DIVIDE &&
        operation != OPERATOR_JOIN)
        return integer_arithmetic(runtime, operation, VALUE_INT, left.integer, right.integer);
    left = runtime_look(runtime, left);
    right = runtime_look(runtime, right);
    if (operation == OPERATOR_JOIN)
        return concatenate(runtime, operation, left, right);
    left = unknown_resolve(runtime, left);
    right = unknown_resolve(runtime, right);
    if (operation == OPERATOR_ADD && (is_text(runtime, left) || is_text(runtime, right)))
        return concatenate(runtime, operation, left, right);
    left = number_operand(runtime, left);
    return number_arithmetic(runtime, operation, left, number_operand(runtime, right));
}

Value operation_negate(Runtime *runtime, Value operand) {
    operand = number_operand(runtime, operand);
    if (operand.kind == VALUE_UNKNOWN)
        return unknown_arithmetic(runtime, OPERATOR_SUBTRACT, value_int(0), operand);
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

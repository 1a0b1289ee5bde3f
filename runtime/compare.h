// The order of numbers, characters, strings and booleans, which comparisons and keys share.
#ifndef INICHECK_RUNTIME_COMPARE_H
#define INICHECK_RUNTIME_COMPARE_H

#include "runtime/runtime.h"

#define ORDER_OF(left, right) (((left) > (right)) - ((left) < (right)))

// Values can be ordered within a family: all numbers are one, and so are both kinds of string.
static inline ValueKind compare_family(Value value) {
    if (value_is_number(value))
        return VALUE_INT;
    return value.kind == VALUE_TEXT ? VALUE_STRING : value.kind;
}

static inline bool compare_is_ordered(Value value) {
    return (value.kind >= VALUE_BOOLEAN && value.kind <= VALUE_DOUBLE) || value_is_string(value);
}

// A total order on one family of ordered values, in which NaN comes last.
int compare_order(Runtime *runtime, Value left, Value right);

// Whether the comparison holds for operands in this order.
bool compare_holds(Operator operation, int order);

#endif

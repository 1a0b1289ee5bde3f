// An unknown value is an object that remembers how its tests came out.
#include "runtime/unknown.h"

#include "runtime/compare.h"
#include "runtime/operations.h"

#include <math.h>

// Each is undefined until a test says something about it.
enum {
    FACT_TRUTH,
    FACT_LOW,
    FACT_LOW_IS_OPEN,
    FACT_HIGH,
    FACT_HIGH_IS_OPEN,
    FACT_IS_REAL, // it was compared with a Float or a Double, so it may lie between two integers
    FACT_VALUE,
    FACT_OTHER_VALUES, // a sorted array of what it is not
    FACT_CONSTRUCTOR,
    FACT_OTHER_CONSTRUCTORS,
    FACT_COUNT,
};

typedef struct {
    Value limit; // or undefined
    bool is_open;
} Bound;

typedef struct {
    Bound low, high;
} Interval;

Value unknown_new(Runtime *runtime) {
    return heap_new(&runtime->heap, VALUE_UNKNOWN, FACT_COUNT);
}

Value unknown_result(Runtime *runtime) {
    runtime->read_unknown = true;
    return unknown_new(runtime);
}

bool unknown_guess(Runtime *runtime) {
    runtime->read_unknown = true;
    if (runtime->stop != STOP_NONE)
        return false;
    runtime->guessed = true;
    return runtime->choose(runtime, 2) != 0;
}

Value unknown_cut(Runtime *runtime, const char *what) {
    runtime->read_unknown = true;
    return runtime_stop(runtime, STOP_CUT, "%s is an unknown value", what);
}

static Value fact(Runtime *runtime, Value unknown, uint32_t field) {
    return heap_get(&runtime->heap, value_ref(unknown), field);
}

static void remember(Runtime *runtime, Value unknown, uint32_t field, Value value) {
    if (!value_same(fact(runtime, unknown, field), value))
        heap_set(&runtime->heap, value_ref(unknown), field, value);
}

static Value flag(bool is_set) {
    return is_set ? value_boolean(true) : value_undefined();
}

static bool is_known_false(Runtime *runtime, Value unknown) {
    return value_same(fact(runtime, unknown, FACT_TRUTH), value_boolean(false));
}

static int order_any(Runtime *runtime, Value left, Value right) {
    int order = ORDER_OF(compare_family(left), compare_family(right));
    return order ? order : compare_order(runtime, left, right);
}

// How many of the values in an array of exclusions come before `value`, or equal it if `or_equal`.
static uint32_t count_before(Runtime *runtime, Value array, Value value, bool or_equal) {
    Heap *heap = &runtime->heap;
    uint32_t count = value_is_defined(array) ? heap_count(heap, value_ref(array)) : 0, before = 0;
    while (before < count &&
           order_any(runtime, heap_peek(heap, value_ref(array), before), value) < (int)or_equal)
        before++;
    return before;
}

static uint32_t count_excluded(Runtime *runtime, Value unknown, uint32_t field, Value low,
                               Value high) {
    Value array = fact(runtime, unknown, field);
    return count_before(runtime, array, high, true) - count_before(runtime, array, low, false);
}

static void exclude(Runtime *runtime, Value unknown, uint32_t field, Value value) {
    if (!value_is_defined(fact(runtime, unknown, field)))
        remember(runtime, unknown, field, heap_new(&runtime->heap, VALUE_ARRAY, 0));
    uint32_t position = count_before(runtime, fact(runtime, unknown, field), value, false);
    heap_insert(&runtime->heap, value_ref(unknown), field, position, value);
}

// What was known before says no more than this, and would only keep equal states apart.
static void pin(Runtime *runtime, Value unknown, uint32_t field, Value value) {
    for (uint32_t other = FACT_LOW; other < FACT_COUNT; other++)
        remember(runtime, unknown, other, other == field ? value : value_undefined());
    remember(runtime, unknown, FACT_TRUTH, value_boolean(true));
}

bool unknown_truth(Runtime *runtime, Value unknown) {
    runtime->read_unknown = true;
    if (!value_is_defined(fact(runtime, unknown, FACT_TRUTH)))
        remember(runtime, unknown, FACT_TRUTH, value_boolean(unknown_guess(runtime)));
    return !is_known_false(runtime, unknown);
}

bool unknown_has_constructor(Runtime *runtime, Value unknown, uint32_t constructor) {
    runtime->read_unknown = true;
    Value wanted = value_int(constructor), known = fact(runtime, unknown, FACT_CONSTRUCTOR);
    if (value_is_defined(known))
        return value_same(known, wanted);
    if (is_known_false(runtime, unknown) || value_is_defined(fact(runtime, unknown, FACT_VALUE)) ||
        count_excluded(runtime, unknown, FACT_OTHER_CONSTRUCTORS, wanted, wanted))
        return false;
    bool matches = unknown_guess(runtime);
    if (matches)
        pin(runtime, unknown, FACT_CONSTRUCTOR, wanted);
    else
        exclude(runtime, unknown, FACT_OTHER_CONSTRUCTORS, wanted);
    return matches;
}

static Bound load_bound(Runtime *runtime, Value unknown, uint32_t field, Value operand) {
    Value limit = fact(runtime, unknown, field);
    if (compare_family(limit) != compare_family(operand))
        return (Bound){0};
    return (Bound){limit, value_is_defined(fact(runtime, unknown, field + 1))};
}

static void store_bound(Runtime *runtime, Value unknown, uint32_t field, Bound bound) {
    remember(runtime, unknown, field, bound.limit);
    remember(runtime, unknown, field + 1, flag(bound.is_open));
}

// `direction` is 1 for lower bounds and -1 for upper ones.
static Bound tighter(Runtime *runtime, Bound old, Bound new, int direction) {
    if (!value_is_defined(old.limit))
        return new;
    int order = compare_order(runtime, new.limit, old.limit);
    return ORDER_OF(order, 0) == direction || (order == 0 && new.is_open) ? new : old;
}

static Interval above(Runtime *runtime, Interval interval, Value limit, bool is_open) {
    return (Interval){tighter(runtime, interval.low, (Bound){limit, is_open}, 1), interval.high};
}

static Interval below(Runtime *runtime, Interval interval, Value limit, bool is_open) {
    return (Interval){interval.low, tighter(runtime, interval.high, (Bound){limit, is_open}, -1)};
}

static bool is_whole(Value value) {
    return value_is_integral(value) || value.kind == VALUE_CHARACTER;
}

// Whether the interval holds a value that the unknown can have.
static bool is_possible(Runtime *runtime, Value unknown, Interval interval) {
    Value low = interval.low.limit, high = interval.high.limit;
    if (!value_is_defined(low) || !value_is_defined(high))
        return true;
    int order = compare_order(runtime, low, high);
    if (order > 0 || (order == 0 && (interval.low.is_open || interval.high.is_open)))
        return false;
    if (!is_whole(low) || !is_whole(high) || value_is_defined(fact(runtime, unknown, FACT_IS_REAL)))
        return order < 0 || !count_excluded(runtime, unknown, FACT_OTHER_VALUES, low, high);
    low.integer += interval.low.is_open;
    high.integer -= interval.high.is_open;
    return low.integer <= high.integer &&
           (uint64_t)high.integer - (uint64_t)low.integer >=
               count_excluded(runtime, unknown, FACT_OTHER_VALUES, low, high);
}

static bool test_equal(Runtime *runtime, Value unknown, Interval known, Value value,
                       bool is_literal) {
    Interval point = below(runtime, above(runtime, known, value, false), value, false);
    if (!is_possible(runtime, unknown, point))
        return false;
    bool can_differ = is_possible(runtime, unknown, above(runtime, known, value, true)) ||
                      is_possible(runtime, unknown, below(runtime, known, value, true));
    if (!can_differ || unknown_guess(runtime)) {
        pin(runtime, unknown, FACT_VALUE, value);
        return true;
    }
    if (is_literal)
        exclude(runtime, unknown, FACT_OTHER_VALUES, value);
    return false;
}

static bool test_order(Runtime *runtime, Value unknown, Interval known, Operator operation,
                       Value value) {
    bool asks_below = operation == OPERATOR_LESS || operation == OPERATOR_LESS_EQUAL;
    bool value_is_above = operation == OPERATOR_LESS || operation == OPERATOR_GREATER_EQUAL;
    Interval lower = below(runtime, known, value, value_is_above);
    Interval upper = above(runtime, known, value, !value_is_above);
    bool is_below = is_possible(runtime, unknown, lower);
    if (is_below && is_possible(runtime, unknown, upper)) {
        is_below = unknown_guess(runtime) == asks_below;
        store_bound(runtime, unknown, is_below ? FACT_HIGH : FACT_LOW,
                    is_below ? lower.high : upper.low);
    }
    if (is_below == asks_below)
        remember(runtime, unknown, FACT_TRUTH, value_boolean(true));
    return is_below == asks_below;
}

static bool compare_with_known(Runtime *runtime, Operator operation, Value unknown, Value value,
                               bool is_literal) {
    bool asks_equality = operation == OPERATOR_EQUAL || operation == OPERATOR_NOT_EQUAL;
    bool is_real = value_is_number(value) && !value_is_integral(value);
    if (value.kind == VALUE_BOOLEAN)
        return compare_holds(operation, unknown_truth(runtime, unknown) - (int)value.integer);
    // A false value that is no Boolean is undefined.
    if (!value_is_defined(value) || is_known_false(runtime, unknown) ||
        (is_real && isnan(value.real)))
        return operation == OPERATOR_NOT_EQUAL;
    if (!compare_is_ordered(value))
        return asks_equality && unknown_guess(runtime);
    if (value.kind == VALUE_TEXT)
        value = heap_get(&runtime->heap, value_ref(value), 0);
    if (is_real)
        remember(runtime, unknown, FACT_IS_REAL, flag(true));
    Interval known = {load_bound(runtime, unknown, FACT_LOW, value),
                      load_bound(runtime, unknown, FACT_HIGH, value)};
    if (!asks_equality)
        return test_order(runtime, unknown, known, operation, value);
    return test_equal(runtime, unknown, known, value, is_literal) == (operation == OPERATOR_EQUAL);
}

static Value resolve(Runtime *runtime, Value value) {
    Value pinned = value.kind == VALUE_UNKNOWN ? fact(runtime, value, FACT_VALUE) : value;
    return value_is_defined(pinned) ? pinned : value;
}

bool unknown_may_be_zero(Runtime *runtime, Value unknown) {
    Value pinned = resolve(runtime, unknown), zero = value_int(0);
    if (pinned.kind != VALUE_UNKNOWN)
        return operation_compare(runtime, OPERATOR_EQUAL, pinned, zero, false);
    Interval known = {load_bound(runtime, unknown, FACT_LOW, zero),
                      load_bound(runtime, unknown, FACT_HIGH, zero)};
    return is_possible(runtime, unknown,
                       below(runtime, above(runtime, known, zero, false), zero, false));
}

static Operator mirror(Operator operation) {
    switch (operation) {
    case OPERATOR_LESS:
        return OPERATOR_GREATER;
    case OPERATOR_LESS_EQUAL:
        return OPERATOR_GREATER_EQUAL;
    case OPERATOR_GREATER:
        return OPERATOR_LESS;
    case OPERATOR_GREATER_EQUAL:
        return OPERATOR_LESS_EQUAL;
    default:
        return operation;
    }
}

bool unknown_compare(Runtime *runtime, Operator operation, Value left, Value right,
                     bool is_literal) {
    runtime->read_unknown = true;
    left = resolve(runtime, left);
    right = resolve(runtime, right);
    if (left.kind == VALUE_UNKNOWN && right.kind == VALUE_UNKNOWN)
        return value_same(left, right) ? compare_holds(operation, 0) : unknown_guess(runtime);
    if (left.kind == VALUE_UNKNOWN)
        return compare_with_known(runtime, operation, left, right, is_literal);
    if (right.kind == VALUE_UNKNOWN)
        return compare_with_known(runtime, mirror(operation), right, left, is_literal);
    return operation_compare(runtime, operation, left, right, is_literal);
}

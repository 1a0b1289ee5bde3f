// Tests of an unknown value. Each keeps to what the earlier ones came to, and guesses the rest.
#include "runtime/compare.h"
#include "runtime/operations.h"
#include "runtime/regexp.h"
#include "runtime/unknown_facts.h"

#include <math.h>

typedef struct {
    Value limit; // or undefined
    bool is_open;
} Bound;

typedef struct {
    Bound low, high;
} Interval;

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
    for (uint32_t other = FACT_LOW; other < FACT_SORTS; other++)
        remember(runtime, unknown, other, other == field ? value : value_undefined());
    remember(runtime, unknown, FACT_TRUTH, value_boolean(true));
}

bool unknown_truth(Runtime *runtime, Value unknown) {
    runtime->read_unknown = true;
    if (!(unknown_sorts(runtime, unknown) & MAY_BE_BOOLEAN))
        return true;
    unknown_refresh(runtime, unknown);
    if (!value_is_defined(fact(runtime, unknown, FACT_TRUTH)))
        remember(runtime, unknown, FACT_TRUTH, value_boolean(unknown_guess(runtime)));
    return !is_known_false(runtime, unknown);
}

bool unknown_has_constructor(Runtime *runtime, Value unknown, uint32_t constructor) {
    runtime->read_unknown = true;
    unknown_refresh(runtime, unknown);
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

bool unknown_matches(Runtime *runtime, Value unknown, Value pattern) {
    runtime->read_unknown = true;
    if (runtime->as_version_1)
        return unknown_guess(runtime);
    if (pattern.kind == VALUE_TEXT)
        pattern = heap_get(&runtime->heap, value_ref(pattern), 0);
    if (is_known_false(runtime, unknown) ||
        count_excluded(runtime, unknown, FACT_MISMATCHES, pattern, pattern))
        return false;
    if (count_excluded(runtime, unknown, FACT_MATCHES, pattern, pattern))
        return true;
    bool matches = unknown_guess(runtime);
    exclude(runtime, unknown, matches ? FACT_MATCHES : FACT_MISMATCHES, pattern);
    if (matches)
        remember(runtime, unknown, FACT_TRUTH, value_boolean(true));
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
    if (!is_whole(low) || !is_whole(high) || (unknown_sorts(runtime, unknown) & MAY_BE_FRACTION))
        return order < 0 || !count_excluded(runtime, unknown, FACT_OTHER_VALUES, low, high);
    low.integer += interval.low.is_open;
    high.integer -= interval.high.is_open;
    return low.integer <= high.integer &&
           (uint64_t)high.integer - (uint64_t)low.integer >=
               count_excluded(runtime, unknown, FACT_OTHER_VALUES, low, high);
}

static bool may_equal(Runtime *runtime, Value unknown, Value number) {
    Value pinned = fact(runtime, unknown, FACT_VALUE);
    if (value_is_defined(pinned))
        return operation_compare(runtime, OPERATOR_EQUAL, pinned, number, false);
    Interval known = {load_bound(runtime, unknown, FACT_LOW, number),
                      load_bound(runtime, unknown, FACT_HIGH, number)};
    return is_possible(runtime, unknown,
                       below(runtime, above(runtime, known, number, false), number, false));
}

static bool fits_patterns(Runtime *runtime, Value unknown, uint32_t field, Value value) {
    Value patterns = fact(runtime, unknown, field);
    Heap *heap = &runtime->heap;
    for (uint32_t i = 0; value_is_defined(patterns) && i < heap_count(heap, value_ref(patterns));
         i++)
        if (regexp_match(runtime, value, heap_peek(heap, value_ref(patterns), i), NULL, 0) !=
            (field == FACT_MATCHES))
            return false;
    return true;
}

// Whether what was guessed about it as a text leaves room for this value.
static bool fits_text(Runtime *runtime, Value unknown, Value value) {
    Value size = fact(runtime, unknown, FACT_SIZE);
    return !value_is_string(value) ||
           (fits_patterns(runtime, unknown, FACT_MATCHES, value) &&
            fits_patterns(runtime, unknown, FACT_MISMATCHES, value) &&
            (!value_is_defined(size) ||
             may_equal(runtime, size, value_int(runtime_string_of(runtime, value)->length))));
}

bool unknown_is_not_empty(Runtime *runtime, Value unknown) {
    Value empty = value_of(VALUE_STRING, strings_intern(&runtime->heap.strings, "", 0));
    return count_excluded(runtime, unknown, FACT_OTHER_VALUES, empty, empty) ||
           !fits_patterns(runtime, unknown, FACT_MATCHES, empty);
}

static bool test_equal(Runtime *runtime, Value unknown, Interval known, Value value,
                       bool is_literal) {
    Interval point = below(runtime, above(runtime, known, value, false), value, false);
    if (!is_possible(runtime, unknown, point) || !fits_text(runtime, unknown, value))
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

// The first test of its order settles this.
static bool may_be_nan(Runtime *runtime, Value unknown) {
    return (unknown_sorts(runtime, unknown) & MAY_BE_NAN) &&
           !value_is_defined(fact(runtime, unknown, FACT_LOW)) &&
           !value_is_defined(fact(runtime, unknown, FACT_HIGH));
}

static bool test_order(Runtime *runtime, Value unknown, Interval known, Operator operation,
                       Value value) {
    bool asks_below = operation == OPERATOR_LESS || operation == OPERATOR_LESS_EQUAL;
    bool value_is_above = operation == OPERATOR_LESS || operation == OPERATOR_GREATER_EQUAL;
    Interval lower = below(runtime, known, value, value_is_above);
    Interval upper = above(runtime, known, value, !value_is_above);
    bool is_below = is_possible(runtime, unknown, lower);
    if (is_below && is_possible(runtime, unknown, upper)) {
        enum { FAILS, HOLDS, IS_NAN };
        uint64_t way =
            unknown_guess_among(runtime, may_be_nan(runtime, unknown) ? IS_NAN + 1 : HOLDS + 1);
        if (way == IS_NAN) {
            pin(runtime, unknown, FACT_VALUE, value_real(VALUE_DOUBLE, NAN));
            return false;
        }
        is_below = (way == HOLDS) == asks_below;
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
    if (value.kind == VALUE_BOOLEAN && !(unknown_sorts(runtime, unknown) & MAY_BE_BOOLEAN))
        return operation == OPERATOR_NOT_EQUAL;
    if (value.kind == VALUE_BOOLEAN)
        return compare_holds(operation, unknown_truth(runtime, unknown) - (int)value.integer);
    // A false value that is no Boolean is undefined.
    if (!value_is_defined(value) || is_known_false(runtime, unknown) ||
        (is_real && isnan(value.real)))
        return operation == OPERATOR_NOT_EQUAL;
    if (!compare_is_ordered(value)) {
        unknown_read(runtime, unknown);
        return asks_equality && unknown_guess(runtime);
    }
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
    if (value.kind != VALUE_UNKNOWN)
        return value;
    unknown_refresh(runtime, value);
    if (!value_is_defined(fact(runtime, value, FACT_WHOLE)))
        unknown_read(runtime, value);
    Value pinned = fact(runtime, value, FACT_VALUE);
    return value_is_defined(pinned) ? pinned : value;
}

bool unknown_may_be_zero(Runtime *runtime, Value unknown) {
    unknown_refresh(runtime, unknown);
    return may_equal(runtime, unknown, value_int(0));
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

// A copy of an unknown is the same object, so after a write it may differ from itself. So does NaN.
static bool is_itself(Runtime *runtime, Value left, Value right) {
    return value_same(left, right) && !unknown_was_written(runtime, left) &&
           !may_be_nan(runtime, left);
}

bool unknown_compare(Runtime *runtime, Operator operation, Value left, Value right,
                     bool is_literal) {
    runtime->read_unknown = true;
    left = resolve(runtime, left);
    right = resolve(runtime, right);
    if (left.kind == VALUE_UNKNOWN && right.kind == VALUE_UNKNOWN)
        return is_itself(runtime, left, right) ? compare_holds(operation, 0)
                                               : unknown_guess(runtime);
    if (left.kind == VALUE_UNKNOWN)
        return compare_with_known(runtime, operation, left, right, is_literal);
    if (right.kind == VALUE_UNKNOWN)
        return compare_with_known(runtime, mirror(operation), right, left, is_literal);
    return operation_compare(runtime, operation, left, right, is_literal);
}

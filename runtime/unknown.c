// An unknown value is an object that remembers how its tests came out.
#include "runtime/numbers.h"
#include "runtime/unknown_facts.h"

#include <math.h>

Value unknown_new(Runtime *runtime, UnknownSorts sorts) {
    Value unknown = heap_new(&runtime->heap, VALUE_UNKNOWN, FACT_COUNT);
    if (sorts != MAY_BE_UNTYPED && !runtime->as_version_1)
        heap_fill(&runtime->heap, value_ref(unknown), FACT_SORTS, value_int(sorts));
    return unknown;
}

Value unknown_result(Runtime *runtime, UnknownSorts sorts) {
    runtime->read_unknown = true;
    return unknown_new(runtime, sorts);
}

static UnknownSorts known_sorts(Value value) {
    if (value.kind == VALUE_LONG)
        return MAY_BE_WHOLE | MAY_BE_WIDE;
    if (value_is_integral(value) || !value_is_defined(value))
        return MAY_BE_WHOLE;
    if (value_is_number(value))
        return isfinite(value.real) ? MAY_BE_FRACTION : MAY_BE_FRACTION | MAY_BE_NAN;
    if (value_is_string(value))
        return MAY_BE_STRING;
    return value.kind == VALUE_BOOLEAN ? MAY_BE_BOOLEAN : MAY_BE_OTHER;
}

UnknownSorts unknown_sorts(Runtime *runtime, Value value) {
    if (value.kind != VALUE_UNKNOWN)
        return known_sorts(value);
    Value sorts = heap_peek(&runtime->heap, value_ref(value), FACT_SORTS);
    return (value_is_defined(sorts) ? (UnknownSorts)sorts.integer : MAY_BE_UNTYPED) |
           (value_is_defined(fact(runtime, value, FACT_IS_REAL)) ? MAY_BE_FRACTION : 0);
}

Value unknown_resolve(Runtime *runtime, Value value) {
    value = runtime_look(runtime, value);
    if (value.kind != VALUE_UNKNOWN || runtime->as_version_1)
        return value;
    unknown_refresh(runtime, value);
    Value constant = fact(runtime, value, FACT_VALUE);
    if (!value_is_integral(constant))
        return value_is_defined(constant) ? constant : value;
    // A Long or a Double stays one, though it equals an Int.
    UnknownSorts sorts = unknown_sorts(runtime, value);
    if ((sorts & MAY_BE_NUMBER) == MAY_BE_FRACTION)
        return number_cast(constant, VALUE_DOUBLE);
    return sorts & MAY_BE_WIDE ? number_cast(constant, VALUE_LONG) : constant;
}

uint64_t unknown_guess_among(Runtime *runtime, uint64_t count) {
    runtime->read_unknown = true;
    if (runtime->stop != STOP_NONE)
        return 0;
    runtime->guessed = true;
    return runtime->choose(runtime, count);
}

bool unknown_guess(Runtime *runtime) {
    return unknown_guess_among(runtime, 2) != 0;
}

bool unknown_guess_failure(Runtime *runtime) {
    return !runtime->as_version_1 && unknown_guess(runtime);
}

Value unknown_cut(Runtime *runtime, const char *what) {
    runtime->read_unknown = true;
    return runtime_stop(runtime, STOP_CUT, "%s is an unknown value", what);
}

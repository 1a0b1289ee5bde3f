// The fields of an unknown value, as the files that make and test one see them.
#ifndef INICHECK_RUNTIME_UNKNOWN_FACTS_H
#define INICHECK_RUNTIME_UNKNOWN_FACTS_H

#include "runtime/unknown.h"

// Each is undefined until something is known about it.
enum {
    FACT_TRUTH,
    FACT_LOW,
    FACT_LOW_IS_OPEN,
    FACT_HIGH,
    FACT_HIGH_IS_OPEN,
    FACT_IS_REAL, // it was compared with a Float or a Double, so it may lie between two integers
    FACT_VALUE,
    FACT_OTHER_VALUES, // a sorted array of what it is not
    FACT_MATCHES,      // likewise, the patterns that it matches
    FACT_MISMATCHES,   // and those that it does not
    FACT_SIZE,         // another unknown
    FACT_CONSTRUCTOR,
    FACT_OTHER_CONSTRUCTORS,
    // The rest are no guesses.
    FACT_SORTS,          // unless MAY_BE_UNTYPED
    FACT_WHOLE,          // of a part: the outermost unknown that it lies in
    FACT_CELL,           // of a part: the cell that stands for its place
    FACT_WAS_WRITTEN,    // of a whole: something in it was
    FACT_SHARES_ENTRIES, // of a whole: with a list of the program
    FACT_SHARES_OBJECTS, // of a whole: the program has put one of its own into it
    FACT_COUNT,
};

static inline Value fact(Runtime *runtime, Value unknown, uint32_t field) {
    return heap_get(&runtime->heap, value_ref(unknown), field);
}

static inline void remember(Runtime *runtime, Value unknown, uint32_t field, Value value) {
    if (!value_same(fact(runtime, unknown, field), value))
        heap_set(&runtime->heap, value_ref(unknown), field, value);
}

// Forgets the guesses that a write may have outdated. To be called before they are used.
void unknown_refresh(Runtime *runtime, Value unknown);

// Whether the guesses rule out the empty string.
bool unknown_is_not_empty(Runtime *runtime, Value unknown);

// Whether the unknown, or one that it is a part of, was written into.
bool unknown_was_written(Runtime *runtime, Value unknown);

#endif

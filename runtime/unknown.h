// Values from outside, of which nothing is known but their sort and the outcome of earlier tests.
//
// An operation on one must allow all that it would do for any value of that sort: it gives another
// unknown, guesses, or cuts the path. It never does nothing.
#ifndef INICHECK_RUNTIME_UNKNOWN_H
#define INICHECK_RUNTIME_UNKNOWN_H

#include "runtime/runtime.h"

// What an unknown may be.
typedef uint32_t UnknownSorts;
enum {
    MAY_BE_BOOLEAN = 1 << 0,
    MAY_BE_WHOLE = 1 << 1,
    MAY_BE_FRACTION = 1 << 2, // or, for a list or a record, hold one
    MAY_BE_STRING = 1 << 3,
    MAY_BE_OTHER = 1 << 4,
    MAY_BE_WIDE = 1 << 5, // with MAY_BE_WHOLE: it is a Long
    MAY_BE_NAN = 1 << 6,  // with MAY_BE_FRACTION: it may come from a root, or a division by zero

    MAY_BE_NUMBER = MAY_BE_WHOLE | MAY_BE_FRACTION,
    // Nothing declares its type, so its uses do: beside whole numbers alone, it is whole.
    MAY_BE_UNTYPED = MAY_BE_BOOLEAN | MAY_BE_WHOLE | MAY_BE_STRING | MAY_BE_OTHER,
    MAY_BE_ANYTHING = MAY_BE_UNTYPED | MAY_BE_FRACTION,
};

// unknown.c

Value unknown_new(Runtime *runtime, UnknownSorts sorts);

// The result of an operation on an unknown operand: a new unknown, and `read_unknown` is set.
Value unknown_result(Runtime *runtime, UnknownSorts sorts);

// Of any value. An undefined one counts as whole, as in arithmetic.
UnknownSorts unknown_sorts(Runtime *runtime, Value value);

// runtime_look, which also gives the constant that an unknown has been guessed to equal.
Value unknown_resolve(Runtime *runtime, Value value);

// Goes both ways, and sets `guessed` and `read_unknown`.
bool unknown_guess(Runtime *runtime);

// Likewise, but it goes `count` ways. 0 once the step has stopped.
uint64_t unknown_guess_among(Runtime *runtime, uint64_t count);

// Likewise, whether an operation that fails for some value does so.
bool unknown_guess_failure(Runtime *runtime);

// Stops the step with STOP_CUT, because `what` ("a key") is unknown.
Value unknown_cut(Runtime *runtime, const char *what);

// unknown_parts.c: an unknown list, record or string

void unknown_read(Runtime *runtime, Value unknown); // as a whole, which can race
void unknown_write(Runtime *runtime, Value unknown, Value written);
Value unknown_size(Runtime *runtime, Value unknown);
Value unknown_part(Runtime *runtime, Value unknown);
Value unknown_entry(Runtime *runtime, Value unknown, Value key);
Value unknown_slice(Runtime *runtime, Value unknown, Value low, Value high);
Value unknown_rest(Runtime *runtime, Value unknown);
Value unknown_join(Runtime *runtime, Value left, Value right); // at least one is unknown

// A cell that stands for an entry or a field: a write to it is one into the unknown.
Value unknown_new_part_cell(Runtime *runtime, Value unknown, Value part);
bool unknown_is_part_cell(Runtime *runtime, Ref cell);
void unknown_write_part_cell(Runtime *runtime, Ref cell, Value written);

// unknown_tests.c: tests that agree with the earlier ones, and guess only what those leave open

bool unknown_truth(Runtime *runtime, Value unknown);
bool unknown_has_constructor(Runtime *runtime, Value unknown, uint32_t constructor);
bool unknown_matches(Runtime *runtime, Value unknown, Value pattern); // a valid one

// Whether the earlier tests leave that open. It guesses nothing.
bool unknown_may_be_zero(Runtime *runtime, Value unknown);

// At least one operand is unknown, and neither is a future.
bool unknown_compare(Runtime *runtime, Operator operation, Value left, Value right,
                     bool is_literal);

#endif

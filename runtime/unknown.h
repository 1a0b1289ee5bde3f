// Values from outside of which nothing is known but the outcome of earlier tests.
#ifndef INICHECK_RUNTIME_UNKNOWN_H
#define INICHECK_RUNTIME_UNKNOWN_H

#include "runtime/runtime.h"

Value unknown_new(Runtime *runtime);

// The result of an operation on an unknown operand: a new unknown, and `read_unknown` is set.
Value unknown_result(Runtime *runtime);

// Goes both ways, and sets `guessed` and `read_unknown`.
bool unknown_guess(Runtime *runtime);

// Tests that agree with the earlier ones, and guess only what those leave open.
bool unknown_truth(Runtime *runtime, Value unknown);
bool unknown_has_constructor(Runtime *runtime, Value unknown, uint32_t constructor);

// Whether the earlier tests leave that open. It guesses nothing.
bool unknown_may_be_zero(Runtime *runtime, Value unknown);

// At least one operand is unknown, and neither is a future.
bool unknown_compare(Runtime *runtime, Operator operation, Value left, Value right,
                     bool is_literal);

// Stops the step with STOP_CUT, because `what` ("a key") is unknown.
Value unknown_cut(Runtime *runtime, const char *what);

#endif

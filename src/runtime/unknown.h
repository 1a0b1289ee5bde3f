// Values from outside of which nothing is known but the outcome of earlier tests.
#ifndef INICHECK_RUNTIME_UNKNOWN_H
#define INICHECK_RUNTIME_UNKNOWN_H

#include "runtime/runtime.h"

Value unknown_new(Runtime *runtime);

// The result of an operation on an unknown operand: a new unknown, and `read_unknown` is set.
Value unknown_result(Runtime *runtime);

// Goes both ways, and sets `guessed` and `read_unknown`.
bool unknown_guess(Runtime *runtime);

#endif

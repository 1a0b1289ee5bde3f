// From the moves of a wider search (reduce_widely) to those of the program itself.
#ifndef INICHECK_TRACE_NARROW_H
#define INICHECK_TRACE_NARROW_H

#include "result/result.h"

typedef ARRAY(IrId) Guesses; // expressions, as often as they were guessed

// Leaves the guesses out of the result's moves, and the steps that only a guess made. What is left
// still has to be confirmed. Gives the guesses about forgotten values, in their order.
Guesses narrow_trace(const Program *wider, const Goal *goal, Arena *arena, Result *result);

#endif

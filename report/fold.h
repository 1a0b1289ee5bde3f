// Chooses the steps of a trace that a reader needs to see.
#ifndef INICHECK_REPORT_FOLD_H
#define INICHECK_REPORT_FOLD_H

#include "result/result.h"

// Gives a flag for each step: true when it is shown. The first and last steps of the trace and of
// its repeated part always are, and so is every choice, every step that --show asks for, and every
// step that the closing sentence names. While the trace is still long, these go, in this order:
// set-up and helpers, what is no cause, the middle rounds of loops, and steps without any effect.
bool *fold_trace(const Unit *unit, const Result *result);

// Whether these steps only begin or end a call, a run or a wait. Folded, they need no row.
bool fold_is_unremarkable(const TraceStep *steps, size_t count);

#endif

// Chooses the steps of a trace that a reader needs to see.
#ifndef INICHECK_REPORT_FOLD_H
#define INICHECK_REPORT_FOLD_H

#include "result/result.h"

// Gives a flag for each step: true when it is shown. The first and last steps of the trace and of
// its repeated part always are, and so is every step that the closing sentence names.
bool *fold_trace(const Unit *unit, const Result *result);

#endif

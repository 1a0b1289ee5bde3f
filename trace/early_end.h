// Finds a process that was probably meant to wait, but ends as soon as its guards are false.
#ifndef INICHECK_TRACE_EARLY_END_H
#define INICHECK_TRACE_EARLY_END_H

#include "result/result.h"

// Adds a hint that names `await`, if the result's trace has such a process. The trace has been
// told.
void early_end_hint(const Unit *unit, const Program *program, IrId property, Result *result);

#endif

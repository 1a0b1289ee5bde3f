// What the repeated part of an endless trace leaves larger each time, in words.
#ifndef INICHECK_TRACE_GROWING_H
#define INICHECK_TRACE_GROWING_H

#include "result/result.h"

// For a told trace whose cycle does not come back to its first state: fills in `grows`, and adds a
// sentence to the summary.
void growing_describe(const Unit *unit, const Program *program, IrId property, Result *result);

#endif

// What a step saw of other threads' work: the values that explain why a guard held or failed.
#ifndef INICHECK_TRACE_READINGS_H
#define INICHECK_TRACE_READINGS_H

#include "interp/machine.h"
#include "result/result.h"

// Whether the step that the machine has just taken is simple enough for its reads to be quoted.
bool readings_are_telling(const Machine *machine, const TraceStep *step);

// What one of that step's accesses read. It has no value if quoting it would mislead or add
// nothing.
SeenValue readings_of_access(const Unit *unit, Machine *machine, const TraceStep *step,
                             const Access *access);

#endif

// From a trail of pan to the single steps of the program, as few as will do.
#ifndef INICHECK_TRACE_WITNESS_H
#define INICHECK_TRACE_WITNESS_H

#include "hosted/job.h"
#include "result/result.h"
#include "spin/trail.h"

// Fills in the moves of the result's trace, with `loop_start` and `stops`. `searched` is the
// program that the job searched. False if the trail does not fit it.
bool witness_from_trail(Arena *arena, const Program *searched, const Job *job, Trail *trail,
                        Result *result);

// Leaves out the detours of a confirmed counterexample, as far as it stays one.
void witness_tighten(const Unit *unit, const Program *program, IrId property, Result *result);

#endif

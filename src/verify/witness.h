// From a trail of pan to the single steps of the program, as few as will do.
#ifndef INICHECK_VERIFY_WITNESS_H
#define INICHECK_VERIFY_WITNESS_H

#include "search/job.h"
#include "verify/result.h"
#include "verify/trail.h"

// Fills in the moves of the result's trace, with `loop_start` and `stops`. `searched` is the
// program that the job searched. False if the trail does not fit it.
bool witness_from_trail(Arena *arena, const Program *searched, const Job *job, Trail *trail,
                        Result *result);

// Leaves out the detours of a confirmed counterexample, as far as it stays one.
void witness_tighten(const Unit *unit, const Program *program, IrId property, Result *result);

#endif

// What a violation is, in the user's terms: its places, and a closing sentence.
#ifndef INICHECK_TRACE_FINDINGS_H
#define INICHECK_TRACE_FINDINGS_H

#include "hosted/races.h"
#include "trace/confirm.h"
#include "trace/names.h"

// The race between the steps that the executor could take next, if there is one.
bool findings_race(Executor *executor, RaceSide pair[2]);

// The names have just followed the last step of the result's trace.
void findings_of_trace(const Unit *unit, Names *names, const Confirmation *confirmation,
                       Result *result);

#endif

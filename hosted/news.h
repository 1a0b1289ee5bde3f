// For --more: which violations are at a place that the job does not know yet. A job that knows
// places gives no verdict, so nothing here has to keep one.
#ifndef INICHECK_HOSTED_NEWS_H
#define INICHECK_HOSTED_NEWS_H

#include "hosted/job.h"
#include "interp/machine.h"

// Of the faults of the last step.
CheckSet news_faults(const Job *job, const Machine *machine);

// In a deadlock: whether some thread is stuck at a new place.
bool news_in_deadlock(const Job *job, Machine *machine);

// Whether the step that began at `first` has broken the job's invariant at a known place.
bool news_breaks_invariant_again(const Job *job, Machine *machine, const IrInstruction *first);

// Whether the last step is part of a known loop.
bool news_loops_again(const Job *job, const Machine *machine);

#endif

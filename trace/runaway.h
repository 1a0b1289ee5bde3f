// Looks for a loop that never repeats a state, which no search of the states can find. It takes
// some steps at random, then lets all go on in turn without waiting, and gives what repeats to
// endless.c to prove.
#ifndef INICHECK_TRACE_RUNAWAY_H
#define INICHECK_TRACE_RUNAWAY_H

#include "reduce/reduce.h"
#include "result/result.h"

// A zeroed one, with the first three set, is ready for use.
typedef struct {
    const Program *program;
    const Program *reduced; // for the check `loops`
    double seconds;         // of the processor, for one try
    uint64_t tries;
    ARRAY(Span) suspects; // steps that kept running without waiting, with no proof either way
    size_t suspects_ran;  // for about so many steps
} Runaway;

// Makes one more try. On success, fills in the moves
// and `loop_start` of the trace.
bool runaway_try(Runaway *runaway, Arena *arena, Trace *trace);

#endif

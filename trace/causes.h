// Which steps of a trace its violation depends on, and what part each step plays.
// This only decides what is shown first: no verdict rests on it.
#ifndef INICHECK_TRACE_CAUSES_H
#define INICHECK_TRACE_CAUSES_H

#include "result/result.h"
#include "trace/executor.h"

// Steps go by their numbers here, from 1; 0 is no step.
typedef struct {
    const Unit *unit;
    Executor *executor;
    Trace *trace;
    ARRAY(struct StepFacts) facts; // by step, with the one that is being taken last
    ARRAY(struct Read) reads;      // of one step after another
    ARRAY(struct History) words;   // by heap address
    ARRAY(uint32_t) users;         // by place: which threads write there, set-up aside
    ARRAY(uint32_t) senders;       // by Message.number
    ARRAY(bool) has_begun;         // by thread: its set-up is over
    Span *regions;                 // by the instruction of a guard's outcome: what it guards
    ARRAY(struct Sighting) sightings;
    bool listens_to_probes;
} Causes;

void causes_init(Causes *causes, const Unit *unit, Executor *executor, Trace *trace);
void causes_free(Causes *causes);

// The heap has been collected; see heap_move.
void causes_follow_objects(Causes *causes, const HeapWord *old_words);

// Before a move is made, and when its step has been added to the trace.
void causes_begin_step(Causes *causes, ActorId actor);
void causes_end_step(Causes *causes);

// After the last step: gives the steps their roles and readings. It overwrites what the machine
// says of it.
void causes_mark(Causes *causes, const Result *result);

#endif

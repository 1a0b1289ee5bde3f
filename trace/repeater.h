// Takes the repeated part of a trace again and again. Where a round starts threads, those of the
// next round have other numbers, so each mover is a role that some thread plays.
#ifndef INICHECK_TRACE_REPEATER_H
#define INICHECK_TRACE_REPEATER_H

#include "result/result.h"
#include "trace/executor.h"

typedef struct {
    IrId first_step; // the instruction at which it first moves
    bool is_born;    // within the round
    Ref player;      // the thread of this round; 0 until a born one has moved
} Role;

// One move of the round.
typedef struct {
    size_t role;    // of a thread's step; else SIZE_MAX
    IrId where;     // the instruction of that step, or the event of a start; else IR_NONE
    Ref activation; // of a start, in the latest round
} Cue;

// The heap is never collected, so an object keeps its Ref, and a younger one has a higher Ref.
typedef struct {
    Executor *executor;
    const Trace *trace;
    ARRAY(Role) roles;
    ARRAY(Cue) cues;
    Ref first_born; // objects from here on were made in the latest round
    bool has_waited;
} Repeater;

// Each gives false if a move is not possible.
bool repeater_take_stem(Repeater *repeater, Executor *executor, const Trace *trace);
bool repeater_take_first(Repeater *repeater);

// Between two rounds: gives each role that is not born its next player. That is the last one, if it
// is back at the role's first step, and else the oldest thread there.
bool repeater_cast(Repeater *repeater);

// After repeater_cast. False too if the round takes another way, or the heap gets too large.
bool repeater_take_next(Repeater *repeater);

bool repeater_is_player(const Repeater *repeater, Ref thread);
IrId repeater_position(Machine *machine, Ref thread); // its next instruction
void repeater_free(Repeater *repeater);

#endif

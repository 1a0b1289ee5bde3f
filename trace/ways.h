// The different ways in which one actor can take its next step.
#ifndef INICHECK_TRACE_WAYS_H
#define INICHECK_TRACE_WAYS_H

#include "interp/machine.h"

typedef struct {
    ARRAY(Move) moves; // in rising order of their choices
    bool has_more;     // than were asked for, or than could be tried
} Ways;

// Both try steps, and so overwrite what the machine says of the last one.
Ways ways_of(Arena *arena, Machine *machine, ActorId actor, size_t most);

// Whether the actor of a possible move could go another way too.
bool ways_is_choice(Machine *machine, Move move);

#endif

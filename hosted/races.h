// Finds two threads whose next steps touch one variable or entry, one of them writing it.
#ifndef INICHECK_HOSTED_RACES_H
#define INICHECK_HOSTED_RACES_H

#include "interp/machine.h"

typedef struct {
    Access access;
    ActorId actor;
    bool is_atomic;
} RaceSide;

// The accesses of the steps that are possible in one state. A zeroed one is empty.
typedef ARRAY(RaceSide) RaceSides;

// Adds the step that the machine has just taken from `before`, with its accesses recorded.
void races_add_step(RaceSides *sides, Machine *machine, ActorId actor, HeapMark before);

// Sorts the sides, and fills `pair` if two of them race.
bool races_find(RaceSides *sides, RaceSide pair[2]);

#endif

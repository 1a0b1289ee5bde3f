// Finds the transitions from a decoded state. One transition is a step, with the lead-in before it
// and the steps that are merged after it.
#ifndef INICHECK_HOSTED_SUCCESSORS_H
#define INICHECK_HOSTED_SUCCESSORS_H

#include "hosted/space.h"

// What a caller wants recorded while a state is expanded.
typedef struct {
    size_t successor; // SIZE_MAX when a fault is sought instead
    CheckSet fault;
    Arena *arena;
    MoveList *moves;
    bool is_done;
} Recorder;

// Adds to the expansion what the listed actors can do. `recorder` may be NULL. Gives whether any
// step is possible.
bool successors_find(Space *space, const uint32_t *state, Expansion *expansion, Recorder *recorder);

#endif

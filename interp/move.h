// Who takes a step, and how it chooses.
#ifndef INICHECK_INTERP_MOVE_H
#define INICHECK_INTERP_MOVE_H

#include <stddef.h>
#include <stdint.h>

// A thread, the start of an event, an open channel or the clock. It keeps its number for as long
// as it exists, and the same execution always gives the same numbers.
typedef int64_t ActorId;

typedef struct {
    ActorId actor;
    const uint64_t *choices; // in the order in which the step asks for them
    size_t choice_count;
} Move;

#endif

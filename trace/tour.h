// A short look round the states near a given one, for warnings and hints. It decides no verdict.
#ifndef INICHECK_TRACE_TOUR_H
#define INICHECK_TRACE_TOUR_H

#include "interp/machine.h"

typedef struct {
    Machine *machine; // of the program with nothing reduced
    size_t most_steps;
    bool holds_thread; // then `held` takes no step
    ActorId held;
    // Looks at each state, and leaves it as it was. True ends the tour.
    bool (*has_enough)(void *context, Machine *machine);
    void *context;

    bool met_assumption; // `assume` has cut a path
    bool has_seen_all;
} Tour;

// Afterwards the machine is in its first state again, but earlier Refs are void.
void tour_take(Tour *tour);

// How many guards of plain rules would be true, if the thread is about to test one.
int tour_true_guards(Machine *machine, ActorId thread);

#endif

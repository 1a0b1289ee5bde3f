// Watches one deadline along an execution.
#ifndef INICHECK_HOSTED_MONITOR_H
#define INICHECK_HOSTED_MONITOR_H

#include "ltl/automaton.h"

// A zeroed one has seen nothing yet.
typedef struct {
    int64_t left; // one more than the milliseconds that remain; 0 while no deadline runs
    bool has_begun;
} Monitor;

static inline Valuation monitor_atoms(const Deadline *deadline) {
    return (Valuation)1 << deadline->goal |
           (deadline->premise < 0 ? 0 : (Valuation)1 << deadline->premise);
}

// Each gives false when the deadline is broken.
bool monitor_read(Monitor *monitor, const Deadline *deadline, Valuation state);
bool monitor_pass(Monitor *monitor, const Deadline *deadline, int64_t jump); // -1: any time

#endif

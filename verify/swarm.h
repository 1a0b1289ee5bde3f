// --swarm: in place of each exhaustive search, many bit-state searches that differ in their seeds.
// They run here, a few at a time, or on a Slurm cluster.
#ifndef INICHECK_VERIFY_SWARM_H
#define INICHECK_VERIFY_SWARM_H

#include "spin/slurm.h"
#include "verify/session.h"

// A plan is a task of plan.c, which never runs itself. Its members are copies of it.
typedef struct {
    Session *session;
    Slurm *slurm;      // or NULL
    size_t plan_count; // the first of the session's tasks
    size_t at_once;
    uint64_t share; // of the memory, for one member
    TaskList live;
    size_t size, made;              // members
    size_t searched, starved, lost; // of those that have ended; the starved ran out of memory
    const char *first_loss;         // why that member was lost
    const char *cut;                // why some member could not follow a path, or NULL
    bool has_found;
} Swarm;

// Takes over the tasks of the plan.
void swarm_begin(Swarm *swarm, Session *session, Slurm *slurm);

// Works for a moment. False once there is a counterexample, or no member is left.
bool swarm_advance(Swarm *swarm);

// Stops the members, and gives every result that is not violated its reason.
void swarm_end(Swarm *swarm);

#endif

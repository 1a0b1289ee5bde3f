// All that the search needs to know of one state.
#ifndef INICHECK_HOSTED_EXPANSION_H
#define INICHECK_HOSTED_EXPANSION_H

#include "hosted/memo.h"
#include "hosted/symmetry.h"
#include "ltl/automaton.h"

typedef struct {
    ActorId actor;
    int64_t jump; // of the clock; -1 when it is free
    bool waits;   // for the outside
    bool idles;   // a thread only guesses that it has to go on waiting
    uint32_t first_renaming, renaming_count;
} Successor;

// One who is fair game for fairness: any actor but the start of an external event.
typedef struct {
    ActorId id;
    bool can_step, can_step_at_once; // the latter without waiting for the outside
    bool can_spin;
    int32_t spin; // then, a successor of its own that is the same state
} Contender;

typedef struct {
    Valuation true_atoms, unreadable_atoms;
    uint64_t defined; // as in Observation
    bool is_ready, reads_unknown;
} Reading;

// A zeroed one is ready to be filled.
typedef struct {
    ARRAY(Successor) successors;
    ARRAY(uint32_t) states;      // of the successors, one after another
    ARRAY(Contender) contenders; // only when the job seeks a cycle
    ARRAY(Renaming) renamings;   // of the successors; only under fairness
    ARRAY(Reading) readings;     // by Goal.properties
    uint32_t findings;           // of checks
    uint64_t fingerprint;        // of the state however it is packed; only when the job needs it
    bool can_stop;               // nothing is possible but starts of external events
    bool holds_clock;            // some deadline is pending
    bool is_on_cycle;            // it may be, and there threads are renumbered more sparingly
    bool cycle_matters;          // else `is_on_cycle` makes no difference here
} Expansion;

void expansion_free(Expansion *expansion);

// What one actor has added to an expansion: the successors from `first` on, with no renamings.
typedef struct {
    size_t first;
    Contender contender;
    uint32_t findings;
} ActorSteps;

// Writes them as changes to the state, which is not wide. False if there are too many.
bool expansion_pack(const Expansion *expansion, const uint32_t *state, ActorSteps steps,
                    MemoRow *row);
// Makes the same changes to another state, and appends the successors.
ActorSteps expansion_unpack(Expansion *expansion, const uint32_t *state, ActorId actor,
                            const uint32_t *row);

void expansion_pack_readings(const Expansion *expansion, MemoRow *row);
void expansion_unpack_readings(Expansion *expansion, const uint32_t *row);

#endif

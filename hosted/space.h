// The state space of a program, one state at a time: what is true in it, and what can follow.
// Which states to visit, and remembering them, is pan's part.
#ifndef INICHECK_HOSTED_SPACE_H
#define INICHECK_HOSTED_SPACE_H

#include "hosted/codec.h"
#include "hosted/growth.h"
#include "hosted/lead_in.h"
#include "hosted/naming.h"
#include "hosted/races.h"

enum {
    SPACE_FUEL = 1 << 26,               // instructions in one step
    SPACE_MAXIMUM_SUCCESSORS = 1 << 20, // of one state
    SPACE_MAXIMUM_BYTES = 1 << 22,      // of one state
};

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

// All that the search needs to know of one state. A zeroed one is ready to be filled.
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

typedef struct {
    const Job *job;
    Machine machine;
    Codec codec;
    JobStatus *status;
    GrowthWatch growth;
    ActorList actors;
    Merger merger;
    LeadIns lead_ins;
    bool renumbers;
    Symmetry symmetry;
    RaceSides sides;
    ARRAY(Choice) choices;
} Space;

// `status` is zeroed, has job_status_size, and is filled as states are expanded.
void space_init(Space *space, const Program *program, const Job *job, JobStatus *status,
                uint32_t *first_state);
void space_free(Space *space);

void space_expand(Space *space, const uint32_t *state, bool is_on_cycle, Expansion *expansion);
void expansion_free(Expansion *expansion);

// Appends the single steps that lead from the state to one of its successors, and the
// renumbering after them. naming_restore makes an execution of such moves.
void space_moves(Space *space, const uint32_t *state, bool is_on_cycle, size_t successor,
                 Arena *arena, MoveList *moves);

// Appends steps from the state, of which the last violates `errors`, `undefined` or `overflow`.
void space_faulty_move(Space *space, const uint32_t *state, Check check, Arena *arena,
                       MoveList *moves);

Reading space_read_property(Machine *machine, IrId id); // in Program.properties

#endif

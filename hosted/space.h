// The state space of a program, one state at a time: what is true in it, and what can follow.
// Which states to visit, and remembering them, is pan's part.
#ifndef INICHECK_HOSTED_SPACE_H
#define INICHECK_HOSTED_SPACE_H

#include "hosted/expansion.h"
#include "hosted/growth.h"
#include "hosted/lead_in.h"
#include "hosted/naming.h"
#include "hosted/races.h"
#include "hosted/step_cache.h"

enum {
    SPACE_FUEL = 1 << 26,               // instructions in one step
    SPACE_MAXIMUM_SUCCESSORS = 1 << 20, // of one state
    SPACE_MAXIMUM_BYTES = 1 << 22,      // of one state
};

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
    StepCache cache;
} Space;

// `status` is zeroed, has job_status_size, and is filled as states are expanded.
void space_init(Space *space, const Program *program, const Job *job, JobStatus *status,
                uint32_t *first_state);
void space_free(Space *space);

void space_expand(Space *space, const uint32_t *state, bool is_on_cycle, Expansion *expansion);

// Appends the single steps that lead from the state to one of its successors, and the
// renumbering after them. naming_restore makes an execution of such moves.
void space_moves(Space *space, const uint32_t *state, bool is_on_cycle, size_t successor,
                 Arena *arena, MoveList *moves);

// Appends steps from the state, of which the last violates `errors`, `undefined` or `overflow`.
void space_faulty_move(Space *space, const uint32_t *state, Check check, Arena *arena,
                       MoveList *moves);

Reading space_read_property(Machine *machine, IrId id); // in Program.properties

#endif

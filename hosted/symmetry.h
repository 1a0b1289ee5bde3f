// Gives threads and activations new numbers, so that states which differ only in who is who are
// one state.
#ifndef INICHECK_HOSTED_SYMMETRY_H
#define INICHECK_HOSTED_SYMMETRY_H

#include "hosted/likeness.h"

typedef struct {
    Ref object;
    bool is_activation;
    int64_t from, to; // an ActorId, or the number of an activation
} Renaming;

typedef struct {
    Ref thread;
    int64_t group; // with `kin`, what is compared before the key
    uint32_t kin;
    LikenessKey key;
    bool has_key;
} Ranked;

// A zeroed one is ready for use.
typedef struct {
    Likeness likeness; // of the decoded state
    ARRAY(Renaming) renamings;
    ARRAY(Ranked) ranks;
    ARRAY(Ref) numbered; // activations
    int64_t next_odd;
} Symmetry;

// Whether the program's behaviour is the same however its threads are numbered.
bool symmetry_is_sound(const Program *program);

// For the state that `likeness` has seen, or a successor: no two processes are of one kin, there
// are no runs and no activations, and no thread has come or gone. Then there is nothing to find.
bool symmetry_keeps_order(const Symmetry *symmetry, Machine *machine);

// For a successor of that state. Fills `renamings` with what would change.
void symmetry_find(Symmetry *symmetry, Machine *machine);

void symmetry_rename(Machine *machine, const Renaming *renamings, size_t count);

void symmetry_free(Symmetry *symmetry);

#endif

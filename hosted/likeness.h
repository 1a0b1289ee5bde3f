// How alike the threads of a state are, whatever their numbers. symmetry.c sorts them by this. No
// verdict rests on it: a poor measure only leaves more states.
#ifndef INICHECK_HOSTED_LIKENESS_H
#define INICHECK_HOSTED_LIKENESS_H

#include "base/hash.h"
#include "interp/layout.h"

// A process of the decoded state.
typedef struct {
    Ref thread;
    IrId routine;
    uint32_t kin;       // only processes of one routine and one kin may change places
    uint64_t arguments; // a hash of the plain values that it was given for itself
    uint64_t reach;     // a bit for each common object that it reaches; they wrap round
} Process;

typedef struct {
    uint32_t holder; // the first process that reaches the object, or a mark for "common"
    bool has_reach;
    uint64_t reach;
} ObjectNote;

// A zeroed one is ready for use.
typedef struct {
    ARRAY(Process) processes; // in the order of their numbers
    ARRAY(ObjectNote) notes;  // by address; empty unless two processes might be alike
    ARRAY(Ref) work;
    uint32_t common_count;
    uint32_t largest_kin;
} Likeness;

typedef struct {
    uint64_t shape;  // of all that the thread and its runs have to themselves
    uint64_t places; // of the common objects that they refer to
} LikenessKey;

// The machine has just decoded a state. The functions below serve for its successors, too.
void likeness_begin(Likeness *likeness, Machine *machine);
void likeness_free(Likeness *likeness);

Process likeness_process(Machine *machine, Ref thread, uint32_t kin);

LikenessKey likeness_key(const Likeness *likeness, Machine *machine, Ref thread);

// The number of a string depends on the order in which a search has met the strings.
static inline uint64_t likeness_mix(const Heap *heap, uint64_t hash, Value value) {
    uint64_t bits = value.kind == VALUE_STRING
                        ? strings_get(&heap->strings, (StringId)value.integer)->hash
                        : (uint64_t)value.integer;
    return hash_mix(hash, bits ^ (uint64_t)value.kind << 56 ^ (uint64_t)value.index << 40);
}

#endif

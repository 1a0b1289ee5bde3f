// Remembers what an actor's transitions came to, by the parts of the state that they used.
#ifndef INICHECK_HOSTED_STEP_CACHE_H
#define INICHECK_HOSTED_STEP_CACHE_H

#include "hosted/codec.h"
#include "hosted/memo.h"

// Stands for an actor where it is the formulas that read the state.
#define STEP_CACHE_FORMULAS INT64_MIN

// A zeroed one is ready for use.
typedef struct {
    Memo memo;
    MemoRow key;
    MemoRow result; // the caller writes it
    bool audits;    // what is recalled is to be worked out as well; the tests ask for that
    // Of the state that is being expanded
    bool is_on;
    uint32_t skeleton;
    uint32_t handles[CODEC_PARTS], signatures[CODEC_PARTS];
    PartSet filled; // the parts that are not empty
    Bytes homes;    // as in Decoded, but none for the words of the skeleton
    // Of the actor that was last asked for
    uint32_t entry;
    PartSet own;
    HeapFootprint footprint;
    // Whether it pays
    uint32_t hits, misses, pause, rest;
} StepCache;

// The machine has just decoded a state, and its objects have their flags. Unless `is_allowed`,
// nothing is recalled or remembered in this state.
void step_cache_begin(StepCache *cache, const Codec *codec, Machine *machine, bool is_allowed);

// What was remembered for the actor in a state that is like this one, or NULL. It lasts until the
// next call.
const uint32_t *step_cache_recall(StepCache *cache, Machine *machine, ActorId actor);

// An internal error unless `result` is what was recalled.
void step_cache_audit(const StepCache *cache, const uint32_t *recalled);

// If nothing was recalled, the caller works out `result` between these two.
void step_cache_watch(StepCache *cache, Machine *machine);
void step_cache_remember(StepCache *cache, Machine *machine);

// In between: the result also depends on these parts, or on something that is in no part.
void step_cache_use(StepCache *cache, PartSet parts);
void step_cache_spoil(StepCache *cache);

void step_cache_free(StepCache *cache);

#endif

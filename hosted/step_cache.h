// Remembers what an actor's transitions came to, by the parts of the state that they used.
#ifndef INICHECK_HOSTED_STEP_CACHE_H
#define INICHECK_HOSTED_STEP_CACHE_H

#include "hosted/codec.h"
#include "hosted/memo.h"

// A zeroed one is ready for use.
typedef struct {
    Memo memo;
    MemoRow key;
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

// After that, the actor's transitions are taken between these two. `result` may be NULL.
void step_cache_watch(StepCache *cache, Machine *machine);
void step_cache_remember(StepCache *cache, Machine *machine, const MemoRow *result);

// In between: the result also depends on these parts, or on something that is in no part.
void step_cache_use(StepCache *cache, PartSet parts);
void step_cache_spoil(StepCache *cache);

void step_cache_free(StepCache *cache);

#endif

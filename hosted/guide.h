// Tells a search under fairness whose turns are worth tracking in each state.
//
// Why every verdict is kept, whatever a guide says. It can only let a round pass someone over. That
// makes more cycles count as fair and none fewer, so a search that finds none has a proof. A cycle
// that it does find is confirmed on the program, like any other.
#ifndef INICHECK_HOSTED_GUIDE_H
#define INICHECK_HOSTED_GUIDE_H

#include "base/array.h"

#include <stdbool.h>
#include <stdint.h>

// Bit i: contender i of the state is tracked. Any beyond the bits are tracked too.
typedef uint64_t Tracked;

#define TRACKED_ALL UINT64_MAX

enum { TRACKED_BITS = 64 };

typedef struct {
    uint64_t key; // 0 for none
    Tracked tracked;
} GuideEntry;

// A hash table. An empty one tracks everyone.
typedef ARRAY(GuideEntry) Guide;

static inline bool guide_tracks(Tracked tracked, size_t contender) {
    return contender >= TRACKED_BITS || tracked >> contender & 1;
}

uint64_t guide_key(uint64_t fingerprint, uint32_t automaton_state);

void guide_init(Guide *guide, size_t entry_count);
void guide_add(Guide *guide, uint64_t key, Tracked tracked);
Tracked guide_look_up(const Guide *guide, uint64_t key);

#endif

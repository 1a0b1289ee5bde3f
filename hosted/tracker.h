// What a search keeps beside the program's state.
#ifndef INICHECK_HOSTED_TRACKER_H
#define INICHECK_HOSTED_TRACKER_H

#include "base/array.h"

#include <stdbool.h>
#include <stdint.h>

// The first word is all that a JOB_SAFETY needs.
typedef struct {
    uint16_t observing; // bit i: the goal's property i is being judged
    uint8_t level;      // acceptance sets passed in this round
    bool accepts;       // a round is complete: every set was passed, and everyone had a turn
    uint32_t automaton; // its state; for `loops` 1 once waiting is off; Monitor.has_begun
    int64_t turn;       // the next contender is the first from here on; Monitor.left
    // Sets of actors, in the store
    uint32_t excused; // strong fairness: those that are never possible again
    uint32_t owed;    // if not empty, it stands for `turn`: those that have yet to be passed
} Tracker;

enum { PRODUCT_SAFETY_WORDS = 1, PRODUCT_TRACKER_WORDS = 6, PRODUCT_STAYS = -1 };

typedef struct {
    int32_t successor; // in the expansion, or PRODUCT_STAYS
    Tracker tracker;
    uint64_t spinners; // bit i: contender i goes once round its `spin` first
} Transition;

typedef ARRAY(Transition) TransitionList;

#endif

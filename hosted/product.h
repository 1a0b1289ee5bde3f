// A program's state together with a tracker of what the job is after: how far the formula's
// automaton has come, and whose turn it is under fairness. This is what pan searches.
#ifndef INICHECK_HOSTED_PRODUCT_H
#define INICHECK_HOSTED_PRODUCT_H

#include "hosted/space.h"

// The first word is all that a JOB_SAFETY needs.
typedef struct {
    uint16_t observing; // bit i: the goal's property i is being judged
    uint8_t level;      // acceptance sets passed in this round
    bool accepts;       // a round is complete: every set was passed, and everyone had a turn
    uint32_t automaton; // its state; for `loops` 1 once waiting is off; Monitor.has_begun
    int64_t turn;       // the next contender is the first from here on; Monitor.left
    uint32_t excused;   // strong fairness: the starts that are never possible again, in the store
    uint32_t unused;
} Tracker;

enum { PRODUCT_SAFETY_WORDS = 1, PRODUCT_TRACKER_WORDS = 5, PRODUCT_STAYS = -1 };

typedef struct {
    uint32_t state[CODEC_WIDE_WORDS];
    Tracker tracker;
} Position;

typedef struct {
    int32_t successor; // in the expansion, or PRODUCT_STAYS
    Tracker tracker;
} Transition;

typedef struct {
    uint32_t state[CODEC_WIDE_WORDS];
    Expansion expansion;
} CachedExpansion;

typedef struct {
    Space space;
    CachedExpansion **cache; // a cycle search comes back to each state many times
    size_t cache_size;
    // Of the position that was entered last
    const Expansion *expansion;
    ARRAY(Transition) transitions;
    uint32_t findings;
    Bytes excused;
} Product;

void product_init(Product *product, const Program *program, const Job *job, JobStatus *status,
                  Position *first);
void product_free(Product *product);

// Finds the transitions from a position, in an order that depends on nothing else.
void product_enter(Product *product, const Position *position);

// As space_moves, for a successor of the position's expansion.
void product_moves(Product *product, const Position *position, size_t successor, Arena *arena,
                   MoveList *moves);

// Moves the position that was entered along one of them.
void product_follow(const Product *product, size_t transition, Position *position);

#endif

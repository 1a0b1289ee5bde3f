// A program's state together with a tracker of what the job is after: how far the formula's
// automaton has come, and whose turn it is under fairness. This is what pan searches.
#ifndef INICHECK_HOSTED_PRODUCT_H
#define INICHECK_HOSTED_PRODUCT_H

#include "hosted/chart.h"

typedef struct {
    uint32_t state[CODEC_WIDE_WORDS];
    Tracker tracker;
} Position;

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
    TransitionList transitions;
    uint32_t findings;
    Rounds rounds;
    Chart chart; // if the job `charts`
} Product;

void product_init(Product *product, const Program *program, const Job *job, JobStatus *status,
                  Position *first);
void product_free(Product *product);

// Finds the transitions from a position, in an order that depends on nothing else.
void product_enter(Product *product, const Position *position);

// Appends the single steps of one of them, as space_moves does.
void product_moves(Product *product, const Position *position, const Transition *transition,
                   Arena *arena, MoveList *moves);

// Moves the position that was entered along one of them.
void product_follow(const Product *product, size_t transition, Position *position);

#endif

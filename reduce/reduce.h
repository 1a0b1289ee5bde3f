// Analyses that make the state space smaller and keep every verdict of a goal.
//
// They only set flags and `dead` lists, so the reduced program takes the same steps, with the
// same choices, as the original: a trail of the one replays on the other.
#ifndef INICHECK_REDUCE_REDUCE_H
#define INICHECK_REDUCE_REDUCE_H

#include "ir/goal.h"

typedef struct {
    Program program;
    SlotList counters;  // the variables that are assumed not to wrap
    uint64_t signature; // equal for two goals that keep the same values
    // Of a wider search
    SlotList forgotten, gapped;
    bool guesses;
} Reduction;

// What a wider search may do without. The arrays are by expression.
typedef struct {
    bool *is_counter;        // a place of whose values the gaps may be enough
    bool *is_forgotten;      // a place whose values are to be forgotten
    bool *is_kept;           // an operation that must not be guessed
    int32_t gap_scale;       // from 1: gaps are kept up to so many times the least that could do
    bool forgets_remainders; // of a forgotten number, which capping might have kept
} Widening;

// Copies the program and reduces the copy for the goal. Unless `enabled`, it only switches off
// the observers that the goal does not need.
void reduce_program(Reduction *reduction, const Program *program, const Goal *goal, bool enabled);

// Likewise, for a program that can do all that the original can, and more. Its trails need not
// replay. Not for `overflow` or `deadcode`.
void reduce_widely(Reduction *reduction, const Program *program, const Goal *goal,
                   const Widening *widening);
void reduce_free(Reduction *reduction);

// For a program that is not reduced: sets IrSlot.is_bounded, and nothing else.
void reduce_mark_bounded(Program *program, const Goal *goal);

// Slices a reduced program further, for executions that keep to the instructions in `visited`.
// Gives, by expression, whether its result is still needed. The caller frees that.
bool *reduce_to_part(Program *program, const Goal *goal, const bool *visited);

// Why the program has nothing that could violate the check ("no statement can fail"), or NULL.
const char *reduce_rules_out(const Program *program, Check check);

#endif

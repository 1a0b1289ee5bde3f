// Analyses that make the state space smaller and keep every verdict of a goal.
//
// They only set flags and `dead` lists, so the reduced program takes the same steps, with the
// same choices, as the original: a trail of the one replays on the other.
#ifndef INICHECK_REDUCE_REDUCE_H
#define INICHECK_REDUCE_REDUCE_H

#include "ir/goal.h"

typedef struct {
    Program program;
    ARRAY(IrId) counters; // in Program.slots: the variables that are assumed not to wrap
    uint64_t signature;   // equal for two goals that keep the same values
} Reduction;

// Copies the program and reduces the copy for the goal. Unless `enabled`, it only switches off
// the observers that the goal does not need.
void reduce_program(Reduction *reduction, const Program *program, const Goal *goal, bool enabled);
void reduce_free(Reduction *reduction);

// Slices a reduced program further, for executions that keep to the instructions in `visited`.
// Gives, by expression, whether its result is still needed. The caller frees that.
bool *reduce_to_part(Program *program, const Goal *goal, const bool *visited);

// Why the program has nothing that could violate the check ("no statement can fail"), or NULL.
const char *reduce_rules_out(const Program *program, Check check);

#endif

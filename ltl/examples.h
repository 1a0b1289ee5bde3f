// Small runs that meet a formula and that break it. They are runs of its conditions, not of the
// program.
#ifndef INICHECK_LTL_EXAMPLES_H
#define INICHECK_LTL_EXAMPLES_H

#include "ltl/ltl.h"

enum { EXAMPLE_MOST_STATES = 5 };

// After its last state it goes on at `loop_start`. It has no states if none was found.
typedef struct {
    Valuation states[EXAMPLE_MOST_STATES]; // bit i is Examples.conditions[i]
    size_t count, loop_start;
} Example;

typedef struct {
    ARRAY(const char *) conditions;
    int64_t period; // with deadlines, the milliseconds from each state to the next; else 0
    Example meeting, breaking;
} Examples;

Examples ltl_examples(const Unit *unit, const Formula *written);

#endif

// The step graph as a Promela model that a person can read beside the source.
#ifndef INICHECK_PROMELA_PROMELA_H
#define INICHECK_PROMELA_PROMELA_H

#include "ir/ir.h"
#include "ltl/ltl.h"

// It lives in the unit's arena.
typedef struct {
    const char *text;
    const Span *spans; // what each line of the text stands for; no place for some
    size_t line_count;
    const char *obstacle; // why the model needs inicheck's runtime; NULL when it stands alone
} PromelaModel;

// `program` is the unreduced program, lowered with these properties. One that plain Promela
// cannot hold exactly gets the model that the checks search, with a comment on how to build it.
PromelaModel promela_write(const Unit *unit, const Program *program, PropertyList properties);

#endif

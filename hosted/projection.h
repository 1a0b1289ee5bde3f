// Every state of a small program, seen through a few of its variables.
// This only feeds a picture: no verdict rests on it.
#ifndef INICHECK_HOSTED_PROJECTION_H
#define INICHECK_HOSTED_PROJECTION_H

#include "result/result.h"

enum {
    PROJECTION_MOST_NODES = 100,
    PROJECTION_MOST_ARROWS = 400,
    PROJECTION_MOST_STATES = 200000, // of the whole program, which is searched without reductions
};

// All the states in which the variables have these values.
typedef struct {
    size_t index;        // in Projection.nodes
    const char **values; // for each variable; NULL while it is undefined
    bool may_end, may_fail;
    bool is_on_trace;
} ProjectedNode;

// All the steps that change the values in one way.
typedef struct {
    const ProjectedNode *from, *to;
    ARRAY(Span) causes;  // distinct; no place for a step that is in no line
    ARRAY(size_t) steps; // the numbers of those of the counterexample
} ProjectedArrow;

// It lives in the unit's arena.
typedef struct {
    ARRAY(ProjectedNode *) nodes; // the first holds the program's first state
    ARRAY(ProjectedArrow *) arrows;
    const ProjectedNode *trace_end; // or NULL
    size_t state_count;
    bool is_partial; // some path could not be followed
} Projection;

// Gives the words for a limit of the command that has been met, as in "within --memory"; or NULL.
typedef struct {
    const char *(*met)(void *context);
    void *context;
} ProjectionLimit;

// `shown` has only its `observed`: the variables. `counterexample` may be NULL.
// False, with a diagnostic, beyond one of the limits above.
bool projection_explore(Projection *projection, Unit *unit, Semantics semantics, Property *shown,
                        const Result *counterexample, ProjectionLimit limit);

#endif

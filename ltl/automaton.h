// What the search has to refute, as plain tables that also go into pan.
#ifndef INICHECK_LTL_AUTOMATON_H
#define INICHECK_LTL_AUTOMATON_H

#include "base/array.h"

#include <stdbool.h>
#include <stdint.h>

enum { LTL_MAXIMUM_ATOMS = 64, LTL_MAXIMUM_SETS = 64 };

// Bit i: atom i of the property is true.
typedef uint64_t Valuation;

typedef struct {
    Valuation true_atoms, false_atoms; // the edge reads a state in which these are so
    uint64_t sets;                     // the acceptance sets that it belongs to
    uint32_t target;
} AutomatonEdge;

typedef struct {
    uint32_t first_edge, edge_count;
    bool is_sink;   // every continuation is accepted: what was read is a counterexample
    bool can_cycle; // it lies on an accepting cycle, and is no sink
} AutomatonState;

// A generalised Büchi automaton of the executions that break a formula. It starts in state 0
// and accepts a run that takes edges of each of its `set_count` sets again and again.
typedef struct {
    ARRAY(AutomatonState) states;
    ARRAY(AutomatonEdge) edges;
    uint32_t set_count;
} Automaton;

typedef enum {
    DEADLINE_WITHIN,     // premise -> <>[<= bound] goal
    DEADLINE_THROUGHOUT, // premise -> [][<= bound] goal
} DeadlineKind;

typedef struct {
    DeadlineKind kind;
    int32_t premise, goal; // atoms; the premise is -1 when there is none
    bool always;           // under `[]`; else the premise is read in the first state only
    int64_t bound;         // milliseconds
} Deadline;

#endif

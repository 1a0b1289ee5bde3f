// The part of a search's graph on which a cycle could count, with what each transition does to
// those who are owed a turn. pan explores it without fairness, and starved.c makes a guide of it.
#ifndef INICHECK_HOSTED_CHART_H
#define INICHECK_HOSTED_CHART_H

#include "hosted/rounds.h"

// A state, and one of the automaton.
typedef struct {
    uint32_t state[CODEC_PARTS], automaton;
} ChartPlace;

typedef struct {
    ChartPlace place;
    uint32_t contenders; // their ActorIds, in the chart's store
    uint32_t first_edge, edge_count;
    uint64_t key;     // in the guide; 0 until the search has entered it
    Tracked can_step; // by contender
} ChartNode;

typedef struct {
    uint32_t target;
    uint32_t fates; // in the store: for each contender, what rounds_fate gives
    uint64_t sets;  // of the automaton
} ChartEdge;

// A zeroed one is ready for use.
typedef struct {
    ARRAY(ChartNode) nodes;
    ARRAY(ChartEdge) edges;
    ARRAY(uint32_t) table; // one more than the number of a node, or 0
    Store store;
    uint32_t current; // one more than the node that is getting its edges, or 0
    ActorSet scratch;
} Chart;

// Edges are taken only after this, and only the first time that a place is entered.
void chart_enter(Chart *chart, ChartPlace place, const Expansion *expansion);
void chart_add_edge(Chart *chart, const Space *space, const Expansion *expansion,
                    Transition transition, uint64_t sets);
void chart_leave(Chart *chart);

void chart_read_actors(const Chart *chart, uint32_t handle, Bytes *actors);
void chart_free(Chart *chart);

#endif

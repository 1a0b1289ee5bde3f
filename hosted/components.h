// The strongly connected components of a chart, by Tarjan's method. Each can be split again once
// some of its nodes have been taken out.
#ifndef INICHECK_HOSTED_COMPONENTS_H
#define INICHECK_HOSTED_COMPONENTS_H

#include "hosted/chart.h"

// The nodes order[first] up to order[end].
typedef struct {
    uint32_t first, end;
} Component;

typedef struct {
    uint32_t node, next_edge, number;
} ComponentVisit;

typedef struct {
    const Chart *chart;
    uint32_t *order;
    uint32_t *position; // in `order`, by node
    uint32_t *lowest;   // by node; 0 before its visit
    ARRAY(Component) found;
    ARRAY(ComponentVisit) path;
    ARRAY(uint32_t) open, closed;
} Components;

// Gives all the nodes as one.
Component components_init(Components *components, const Chart *chart);
void components_free(Components *components);

static inline bool components_has(const Components *components, Component part, uint32_t node) {
    return components->position[node] >= part.first && components->position[node] < part.end;
}

// Moves the node behind the part, which gets shorter.
void components_take_out(Components *components, Component *part, uint32_t node);

// Adds the components of the part to `found`.
void components_split(Components *components, Component part);

#endif

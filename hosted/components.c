#include "hosted/components.h"

#define CLOSED UINT32_MAX

static void place(Components *components, uint32_t node, uint32_t position) {
    components->order[position] = node;
    components->position[node] = position;
}

Component components_init(Components *components, const Chart *chart) {
    size_t size = chart->nodes.count * sizeof(uint32_t);
    *components = (Components){.chart = chart,
                               .order = memory_allocate(size),
                               .position = memory_allocate(size),
                               .lowest = memory_allocate(size)};
    for (uint32_t node = 0; node < chart->nodes.count; node++)
        place(components, node, node);
    return (Component){0, (uint32_t)chart->nodes.count};
}

void components_free(Components *components) {
    free(components->order);
    free(components->position);
    free(components->lowest);
    ARRAY_FREE(&components->found);
    ARRAY_FREE(&components->path);
    ARRAY_FREE(&components->open);
    ARRAY_FREE(&components->closed);
}

void components_take_out(Components *components, Component *part, uint32_t node) {
    place(components, components->order[--part->end], components->position[node]);
    place(components, node, part->end);
}

static void visit(Components *components, uint32_t node) {
    ARRAY_PUSH(&components->open, node);
    uint32_t number = components->lowest[node] = (uint32_t)components->open.count;
    ARRAY_PUSH(&components->path, (ComponentVisit){node, 0, number});
}

static void close_component(Components *components, Component part, uint32_t number) {
    uint32_t first = part.first + (uint32_t)components->closed.count;
    while (components->open.count >= number) {
        uint32_t node = components->open.items[--components->open.count];
        components->lowest[node] = CLOSED;
        ARRAY_PUSH(&components->closed, node);
    }
    ARRAY_PUSH(&components->found,
               (Component){first, part.first + (uint32_t)components->closed.count});
}

// An edge to a new node is looked at twice: to go there, and for what was found there.
static void advance(Components *components, Component part) {
    ComponentVisit *top = &ARRAY_LAST(&components->path);
    const ChartNode *node = &components->chart->nodes.items[top->node];
    uint32_t *lowest = components->lowest;
    for (; top->next_edge < node->edge_count; top->next_edge++) {
        uint32_t target = components->chart->edges.items[node->first_edge + top->next_edge].target;
        if (!components_has(components, part, target))
            continue;
        if (!lowest[target]) {
            visit(components, target);
            return;
        }
        lowest[top->node] = lowest[target] < lowest[top->node] ? lowest[target] : lowest[top->node];
    }
    if (lowest[top->node] == top->number)
        close_component(components, part, top->number);
    components->path.count--;
}

void components_split(Components *components, Component part) {
    components->closed.count = 0;
    for (uint32_t i = part.first; i < part.end; i++)
        components->lowest[components->order[i]] = 0;
    for (uint32_t i = part.first; i < part.end; i++) {
        if (!components->lowest[components->order[i]])
            visit(components, components->order[i]);
        while (components->path.count)
            advance(components, part);
    }
    for (uint32_t i = 0; i < components->closed.count; i++)
        place(components, components->closed.items[i], part.first + i);
}

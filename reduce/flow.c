// The classes and edges of a flow graph, and the kinds of value that reach each class.
#include "reduce/flow.h"

#include "base/memory.h"

void flow_init(Flow *flow, const Program *program) {
    *flow = (Flow){.program = program};
    flow_new_nodes(flow, 2 * program->expressions.count + program->slots.count);
}

void flow_free(Flow *flow) {
    ARRAY_FREE(&flow->nodes);
    ARRAY_FREE(&flow->edges);
    ARRAY_FREE(&flow->sites);
    ARRAY_FREE(&flow->stored);
    ARRAY_FREE(&flow->writes);
    free(flow->leaving.first);
    free(flow->leaving.edges);
    free(flow->entering.first);
    free(flow->entering.edges);
}

FlowNode flow_new_nodes(Flow *flow, size_t count) {
    FlowNode first = (FlowNode)flow->nodes.count;
    for (size_t i = 0; i < count; i++) {
        FlowClass node = {.parent = (FlowNode)flow->nodes.count};
        for (int link = 0; link < LINK_COUNT; link++)
            node.links[link] = IR_NONE;
        ARRAY_PUSH(&flow->nodes, node);
    }
    return first;
}

FlowNode flow_find(const Flow *flow, FlowNode node) {
    FlowClass *nodes = flow->nodes.items;
    while (nodes[node].parent != node) {
        nodes[node].parent = nodes[nodes[node].parent].parent;
        node = nodes[node].parent;
    }
    return node;
}

FlowNode flow_link(Flow *flow, FlowNode node, FlowLink link) {
    if (flow_class(flow, node)->links[link] == IR_NONE) {
        FlowNode target = flow_new_nodes(flow, 1);
        flow_class(flow, node)->links[link] = target;
    }
    return flow_class(flow, node)->links[link];
}

void flow_merge(Flow *flow, FlowNode left, FlowNode right) {
    ARRAY(FlowNode) pairs = {0};
    ARRAY_PUSH(&pairs, left);
    ARRAY_PUSH(&pairs, right);
    while (pairs.count > 0) {
        FlowClass *kept = flow_class(flow, pairs.items[--pairs.count]);
        FlowClass *lost = flow_class(flow, pairs.items[--pairs.count]);
        if (kept == lost)
            continue;
        lost->parent = kept->parent;
        kept->kinds |= lost->kinds;
        kept->marks |= lost->marks;
        for (int link = 0; link < LINK_COUNT; link++) {
            if (kept->links[link] == IR_NONE) {
                kept->links[link] = lost->links[link];
            } else if (lost->links[link] != IR_NONE) {
                ARRAY_PUSH(&pairs, lost->links[link]);
                ARRAY_PUSH(&pairs, kept->links[link]);
            }
        }
    }
    ARRAY_FREE(&pairs);
}

// Whoever reads a dictionary as a whole reads its entries, and the objects in them.
static void connect_entries(Flow *flow) {
    for (FlowNode node = 0; node < (FlowNode)flow->nodes.count; node++) {
        FlowNode entry = flow->nodes.items[node].links[LINK_ENTRY];
        if (flow_find(flow, node) != node || entry == IR_NONE)
            continue;
        ARRAY_PUSH(&flow->edges, (FlowEdge){.from = entry, .to = node, .use = FLOW_OTHER});
        FlowNode inner = flow_class(flow, entry)->links[LINK_OBJECT];
        if (inner != IR_NONE)
            ARRAY_PUSH(&flow->edges, (FlowEdge){.from = inner, .to = node, .use = FLOW_OTHER});
    }
}

static FlowIndex index_edges(const Flow *flow, bool by_start) {
    FlowIndex index = {memory_allocate((flow->nodes.count + 1) * sizeof(uint32_t)),
                       memory_allocate(flow->edges.count * sizeof(FlowEdge))};
    const FlowEdge *edges = flow->edges.items;
    for (size_t i = 0; i < flow->edges.count; i++)
        index.first[by_start ? edges[i].from : edges[i].to]++;
    for (size_t node = 0; node < flow->nodes.count; node++)
        index.first[node + 1] += index.first[node];
    for (size_t i = 0; i < flow->edges.count; i++)
        index.edges[--index.first[by_start ? edges[i].from : edges[i].to]] = edges[i];
    return index;
}

// An operand of the wrong type counts as undefined, and so as the Int 0.
static Kinds number_kinds(Kinds operand) {
    Kinds integer = operand & ~(Kinds)(KIND_REAL | KIND_COMPUTED) ? KIND_INTEGER : 0;
    return integer | (operand & (KIND_REAL | KIND_UNKNOWN | KIND_COMPUTED));
}

static Kinds kinds_after(FlowUse use, Kinds kinds) {
    // An operation takes an unknown for the constant that it has been guessed to equal.
    if ((kinds & KIND_UNKNOWN) && use != FLOW_COPY && use != FLOW_VIEW)
        kinds |= KINDS_NUMBER | KIND_STRING;
    switch (use) {
    case FLOW_COPY:
    case FLOW_VIEW:
        return kinds;
    case FLOW_STEP:
    case FLOW_SUM:
        return number_kinds(kinds & ~(Kinds)KIND_STRING) | (kinds & KIND_STRING);
    case FLOW_NUMBER:
        return number_kinds(kinds);
    case FLOW_LETTERS:
        return (kinds & KIND_STRING ? KIND_CHARACTER | KIND_COMPUTED : 0) |
               (kinds & KIND_UNKNOWN ? KIND_UNKNOWN | KIND_COMPUTED : 0);
    case FLOW_FIELD:
    case FLOW_OTHER:
        return kinds & KIND_UNKNOWN;
    case FLOW_COMPARED:
    case FLOW_TRUTH:
        break;
    }
    return 0;
}

// A node comes back onto the list only with a new kind, so a dozen times at most.
static void spread_kinds(Flow *flow) {
    FlowClass *nodes = flow->nodes.items;
    ARRAY(FlowNode) work = {0};
    for (FlowNode node = 0; node < (FlowNode)flow->nodes.count; node++)
        if (nodes[node].parent == node && nodes[node].kinds)
            ARRAY_PUSH(&work, node);
    while (work.count > 0) {
        FlowNode node = work.items[--work.count];
        for (uint32_t i = flow->leaving.first[node]; i < flow->leaving.first[node + 1]; i++) {
            const FlowEdge *edge = &flow->leaving.edges[i];
            Kinds added = kinds_after(edge->use, nodes[node].kinds) & ~nodes[edge->to].kinds;
            nodes[edge->to].kinds |= added;
            if (added)
                ARRAY_PUSH(&work, edge->to);
        }
    }
    ARRAY_FREE(&work);
}

void flow_solve(Flow *flow) {
    connect_entries(flow);
    for (size_t i = 0; i < flow->edges.count; i++) {
        FlowEdge *edge = &flow->edges.items[i];
        edge->from = flow_find(flow, edge->from);
        edge->to = flow_find(flow, edge->to);
    }
    flow->leaving = index_edges(flow, true);
    flow->entering = index_edges(flow, false);
    for (size_t i = 0; i < flow->nodes.count; i++)
        flow->nodes.items[i].own_kinds = flow->nodes.items[i].kinds;
    spread_kinds(flow);
}

bool flow_edge_carries(const Flow *flow, const FlowEdge *edge) {
    Kinds kinds = flow->nodes.items[edge->from].kinds;
    if (flow->nodes.items[edge->to].marks & MARK_GUESSED)
        return false;
    if (edge->use == FLOW_FIELD)
        return kinds & KIND_UNKNOWN;
    if (edge->use == FLOW_TRUTH)
        return kinds & KIND_BOOLEAN;
    return edge->use != FLOW_LETTERS || (kinds & KIND_STRING);
}

void flow_spread_mark(Flow *flow, uint32_t mark, bool forwards, FlowEdgeTest *passes) {
    const FlowIndex *index = forwards ? &flow->leaving : &flow->entering;
    FlowClass *nodes = flow->nodes.items;
    ARRAY(FlowNode) work = {0};
    for (FlowNode node = 0; node < (FlowNode)flow->nodes.count; node++)
        if (nodes[node].marks & mark)
            ARRAY_PUSH(&work, node);
    while (work.count > 0) {
        FlowNode node = work.items[--work.count];
        for (uint32_t i = index->first[node]; i < index->first[node + 1]; i++) {
            const FlowEdge *edge = &index->edges[i];
            FlowNode other = forwards ? edge->to : edge->from;
            if (!(nodes[other].marks & mark) && passes(flow, edge)) {
                nodes[other].marks |= mark;
                ARRAY_PUSH(&work, other);
            }
        }
    }
    ARRAY_FREE(&work);
}

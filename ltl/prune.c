#include "ltl/prune.h"

typedef struct {
    uint32_t order, lowest; // of Tarjan's search; order 0 is not yet visited
    uint32_t component;     // the order of its component's root; 0 while it is on the stack
    uint32_t new_index;
    bool is_accepting; // its component has an accepting cycle
    bool is_useful;    // it leads to one
    uint64_t at_stake; // the sets that some edge within its component is not in
} Mark;

typedef struct {
    const Automaton *whole;
    Mark *marks;
    ARRAY(uint32_t) stack;
    uint32_t visited;
} Pruner;

static const AutomatonEdge *edges_of(const Pruner *pruner, uint32_t state, uint32_t *count) {
    const AutomatonState *found = &pruner->whole->states.items[state];
    *count = found->edge_count;
    return *count ? &pruner->whole->edges.items[found->first_edge] : NULL;
}

// The component is the top of the stack, from `first` on. All that it leads to is judged already.
static void judge_component(Pruner *pruner, size_t first, uint32_t component) {
    for (size_t i = first; i < pruner->stack.count; i++)
        pruner->marks[pruner->stack.items[i]].component = component;
    uint64_t met = 0, at_stake = 0;
    bool leads_on = false;
    for (size_t i = first; i < pruner->stack.count; i++) {
        uint32_t count;
        const AutomatonEdge *edges = edges_of(pruner, pruner->stack.items[i], &count);
        for (uint32_t edge = 0; edge < count; edge++) {
            const Mark *target = &pruner->marks[edges[edge].target];
            leads_on |= target->is_useful;
            if (target->component == component) {
                met |= edges[edge].sets;
                at_stake |= ~edges[edge].sets;
            }
        }
    }
    while (pruner->stack.count > first) {
        Mark *mark = &pruner->marks[pruner->stack.items[--pruner->stack.count]];
        mark->is_accepting = met == UINT64_MAX;
        mark->is_useful = mark->is_accepting || leads_on;
        mark->at_stake = mark->is_accepting ? at_stake : 0;
    }
}

static void visit(Pruner *pruner, uint32_t state) {
    Mark *mark = &pruner->marks[state];
    mark->order = mark->lowest = ++pruner->visited;
    size_t first = pruner->stack.count;
    ARRAY_PUSH(&pruner->stack, state);
    uint32_t count;
    const AutomatonEdge *edges = edges_of(pruner, state, &count);
    for (uint32_t edge = 0; edge < count; edge++) {
        const Mark *target = &pruner->marks[edges[edge].target];
        if (target->order == 0)
            visit(pruner, edges[edge].target);
        if (target->component == 0 && target->lowest < mark->lowest)
            mark->lowest = target->lowest;
    }
    if (mark->lowest == mark->order)
        judge_component(pruner, first, mark->order);
}

// A run ends up in one component, so each component can number its own sets from 0.
static uint64_t renumber_sets(uint64_t sets, uint64_t at_stake, uint32_t set_count) {
    uint64_t result = 0;
    for (uint32_t set = 0; set < set_count; set++, at_stake &= at_stake - 1)
        if (!at_stake || sets & at_stake & -at_stake)
            result |= (uint64_t)1 << set;
    return result;
}

static void copy_state(const Pruner *pruner, Arena *arena, Automaton *result, uint32_t state) {
    const Mark *mark = &pruner->marks[state];
    AutomatonState copy = {.first_edge = (uint32_t)result->edges.count,
                           .is_sink = pruner->whole->states.items[state].is_sink};
    copy.can_cycle = mark->is_accepting && !copy.is_sink;
    uint32_t count;
    const AutomatonEdge *edges = edges_of(pruner, state, &count);
    for (uint32_t i = 0; i < count; i++) {
        AutomatonEdge edge = edges[i];
        const Mark *target = &pruner->marks[edge.target];
        if (!target->is_useful)
            continue;
        bool counts = mark->is_accepting && target->component == mark->component;
        edge.sets = counts ? renumber_sets(edge.sets, mark->at_stake, result->set_count) : 0;
        edge.target = target->new_index;
        ARENA_PUSH(arena, &result->edges, edge);
        copy.edge_count++;
    }
    ARENA_PUSH(arena, &result->states, copy);
}

Automaton ltl_prune(Arena *arena, const Automaton *whole) {
    Pruner pruner = {.whole = whole, .marks = memory_allocate(whole->states.count * sizeof(Mark))};
    visit(&pruner, 0);
    Automaton result = {.set_count = 1};
    uint32_t kept = 0;
    for (uint32_t state = 0; state < whole->states.count; state++) {
        Mark *mark = &pruner.marks[state];
        mark->new_index = kept;
        kept += mark->is_useful;
        uint32_t sets = (uint32_t)__builtin_popcountll(mark->at_stake);
        if (sets > result.set_count)
            result.set_count = sets;
    }
    for (uint32_t state = 0; state < whole->states.count; state++)
        if (state == 0 || pruner.marks[state].is_useful)
            copy_state(&pruner, arena, &result, state);
    ARRAY_FREE(&pruner.stack);
    free(pruner.marks);
    return result;
}

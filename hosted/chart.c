#include "hosted/chart.h"

#include "base/hash.h"

enum { FIRST_TABLE_SIZE = 1024 };

static uint32_t *slot_for(const Chart *chart, const ChartPlace *place) {
    for (size_t i = hash_bytes(place, sizeof *place);; i++) {
        uint32_t *slot = &chart->table.items[i & (chart->table.count - 1)];
        if (!*slot || memcmp(&chart->nodes.items[*slot - 1].place, place, sizeof *place) == 0)
            return slot;
    }
}

static void grow_table(Chart *chart) {
    size_t size = chart->table.count ? chart->table.count * 4 : FIRST_TABLE_SIZE;
    chart->table.count = size;
    memset(ARRAY_RESERVE(&chart->table, size), 0, size * sizeof(uint32_t));
    for (uint32_t i = 0; i < chart->nodes.count; i++)
        *slot_for(chart, &chart->nodes.items[i].place) = i + 1;
}

static uint32_t node_at(Chart *chart, ChartPlace place) {
    if (chart->nodes.count * 2 >= chart->table.count)
        grow_table(chart);
    uint32_t *slot = slot_for(chart, &place);
    if (!*slot) {
        ARRAY_PUSH(&chart->nodes, (ChartNode){.place = place});
        *slot = (uint32_t)chart->nodes.count;
    }
    return *slot - 1;
}

static size_t charted_count(const Expansion *expansion) {
    return expansion->contenders.count < TRACKED_BITS ? expansion->contenders.count : TRACKED_BITS;
}

// Stores `scratch`, and empties it.
static uint32_t store_scratch(Chart *chart) {
    size_t size = chart->scratch.count * sizeof(ActorId);
    chart->scratch.count = 0;
    return store_add(&chart->store, (const uint8_t *)chart->scratch.items, size);
}

void chart_enter(Chart *chart, ChartPlace place, const Expansion *expansion) {
    uint32_t number = node_at(chart, place);
    ChartNode *node = &chart->nodes.items[number];
    if (node->key)
        return;
    for (size_t i = 0; i < charted_count(expansion); i++) {
        ARRAY_PUSH(&chart->scratch, expansion->contenders.items[i].id);
        node->can_step |= (Tracked)expansion->contenders.items[i].can_step << i;
    }
    node->contenders = store_scratch(chart);
    node->key = guide_key(expansion->fingerprint, place.automaton);
    node->first_edge = (uint32_t)chart->edges.count;
    chart->current = number + 1;
}

void chart_add_edge(Chart *chart, const Space *space, const Expansion *expansion,
                    Transition transition, uint64_t sets) {
    if (!chart->current)
        return;
    if (chart->edges.count == UINT32_MAX)
        memory_exhausted();
    ChartPlace place = chart->nodes.items[chart->current - 1].place;
    place.automaton = transition.tracker.automaton;
    if (transition.successor != PRODUCT_STAYS)
        memcpy(place.state, expansion->states.items + (size_t)transition.successor * CODEC_PARTS,
               sizeof place.state);
    for (size_t i = 0; i < charted_count(expansion); i++)
        ARRAY_PUSH(&chart->scratch, rounds_fate(space->job, expansion, transition.successor, i));
    ARRAY_PUSH(&chart->edges, (ChartEdge){node_at(chart, place), store_scratch(chart), sets});
    chart->nodes.items[chart->current - 1].edge_count++;
}

void chart_leave(Chart *chart) {
    chart->current = 0;
}

void chart_read_actors(const Chart *chart, uint32_t handle, Bytes *actors) {
    actors->count = 0;
    store_read(&chart->store, handle, actors);
}

void chart_free(Chart *chart) {
    ARRAY_FREE(&chart->nodes);
    ARRAY_FREE(&chart->edges);
    ARRAY_FREE(&chart->table);
    ARRAY_FREE(&chart->scratch);
    store_free(&chart->store);
}

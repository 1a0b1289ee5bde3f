// A contender keeps its identity from one state to the next, though its number may change. Joining
// these links within a component gives lines. A line is starved if no transition of the component
// passes it. A fair cycle must then avoid every state in which that line can step, so those states
// are taken out, and the rest is looked at again. Under weak fairness nothing is left.
//
// No verdict rests on this: see guide.h. If it is right, a round waits for the starved line alone,
// which adds few states, and no cycle that starves anyone can complete rounds for ever.
#include "hosted/starved.h"

#include "hosted/components.h"

// A contender in one state. The first of each line stands for it.
typedef struct {
    uint32_t parent;
    uint32_t chances; // the states in which the line can step
    bool is_passed;
} Link;

typedef struct {
    const Chart *chart;
    Components components;
    uint64_t all_sets;
    Tracked *tracked; // by node
    // Of the component that is looked at
    Component part;
    ARRAY(uint32_t) first_links; // by position in it, and one for its end
    ARRAY(Link) links;
    Bytes fates, contenders;
} Lines;

static const ChartNode *node_at(const Lines *lines, uint32_t position) {
    return &lines->chart->nodes.items[lines->components.order[position]];
}

static bool can_accept(const Lines *lines) {
    uint64_t sets = 0;
    bool has_edge = false;
    for (uint32_t i = lines->part.first; i < lines->part.end; i++) {
        const ChartNode *node = node_at(lines, i);
        for (uint32_t k = 0; k < node->edge_count; k++) {
            const ChartEdge *edge = &lines->chart->edges.items[node->first_edge + k];
            bool is_inside = components_has(&lines->components, lines->part, edge->target);
            has_edge |= is_inside;
            sets |= is_inside ? edge->sets : 0;
        }
    }
    return has_edge && !(lines->all_sets & ~sets);
}

static uint32_t first_link(const Lines *lines, uint32_t position) {
    return lines->first_links.items[position - lines->part.first];
}

static void make_links(Lines *lines) {
    lines->first_links.count = lines->links.count = 0;
    for (uint32_t i = lines->part.first; i < lines->part.end; i++) {
        const ChartNode *node = node_at(lines, i);
        ARRAY_PUSH(&lines->first_links, (uint32_t)lines->links.count);
        chart_read_actors(lines->chart, node->contenders, &lines->contenders);
        for (size_t k = 0; k < lines->contenders.count / sizeof(ActorId); k++)
            ARRAY_PUSH(&lines->links, (Link){.parent = (uint32_t)lines->links.count,
                                             .chances = node->can_step >> k & 1});
    }
    ARRAY_PUSH(&lines->first_links, (uint32_t)lines->links.count);
}

static Link *line_of(Lines *lines, uint32_t link) {
    Link *links = lines->links.items;
    while (links[link].parent != link)
        link = links[link].parent = links[links[link].parent].parent;
    return &links[link];
}

static void join(Link *one, Link *other) {
    if (one == other)
        return;
    Link *first = one < other ? one : other, *second = one < other ? other : one;
    second->parent = first->parent;
    first->chances += second->chances;
    first->is_passed |= second->is_passed;
}

static ActorId actor_in(const Bytes *actors, size_t position) {
    ActorId actor;
    memcpy(&actor, actors->items + position * sizeof actor, sizeof actor);
    return actor;
}

static void follow_edge(Lines *lines, uint32_t position, const ChartEdge *edge) {
    uint32_t from = first_link(lines, position);
    uint32_t to = first_link(lines, lines->components.position[edge->target]);
    chart_read_actors(lines->chart, edge->fates, &lines->fates);
    chart_read_actors(lines->chart, lines->chart->nodes.items[edge->target].contenders,
                      &lines->contenders);
    size_t count = lines->contenders.count / sizeof(ActorId);
    for (uint32_t i = 0; i < lines->fates.count / sizeof(ActorId); i++) {
        uint32_t same = 0;
        while (same < count && actor_in(&lines->contenders, same) != actor_in(&lines->fates, i))
            same++;
        if (same < count)
            join(line_of(lines, from + i), line_of(lines, to + same));
        else
            line_of(lines, from + i)->is_passed = true;
    }
}

// The one that takes the most states out, or NULL.
static const Link *find_starved(Lines *lines) {
    make_links(lines);
    for (uint32_t i = lines->part.first; i < lines->part.end; i++) {
        const ChartNode *node = node_at(lines, i);
        for (uint32_t k = 0; k < node->edge_count; k++) {
            const ChartEdge *edge = &lines->chart->edges.items[node->first_edge + k];
            if (components_has(&lines->components, lines->part, edge->target))
                follow_edge(lines, i, edge);
        }
    }
    const Link *best = NULL;
    for (uint32_t i = 0; i < lines->links.count; i++) {
        const Link *line = &lines->links.items[i];
        if (line->parent == i && !line->is_passed && line->chances > (best ? best->chances : 0))
            best = line;
    }
    return best;
}

static Tracked contenders_on(Lines *lines, const Link *line, uint32_t position) {
    Tracked tracked = 0;
    uint32_t first = first_link(lines, position);
    for (uint32_t i = first; i < first_link(lines, position + 1); i++)
        tracked |= (Tracked)(line_of(lines, i) == line) << (i - first);
    return tracked;
}

// From the end, because taking a node out moves only those after it.
static void look_at_part(Lines *lines) {
    const Link *starved = find_starved(lines);
    Component rest = lines->part;
    for (uint32_t i = lines->part.end; i-- > lines->part.first;) {
        uint32_t node = lines->components.order[i];
        Tracked tracked = starved ? contenders_on(lines, starved, i) : TRACKED_ALL;
        lines->tracked[node] |= tracked;
        if (tracked & node_at(lines, i)->can_step)
            components_take_out(&lines->components, &rest, node);
    }
    if (starved)
        components_split(&lines->components, rest);
}

static void find_tracked(Lines *lines) {
    Components *components = &lines->components;
    components_split(components, components_init(components, lines->chart));
    while (components->found.count) {
        lines->part = components->found.items[--components->found.count];
        if (can_accept(lines))
            look_at_part(lines);
    }
    components_free(components);
    ARRAY_FREE(&lines->first_links);
    ARRAY_FREE(&lines->links);
    ARRAY_FREE(&lines->fates);
    ARRAY_FREE(&lines->contenders);
}

Guide starved_make_guide(const Chart *chart, const Job *job) {
    uint32_t set_count = job->kind == JOB_CYCLE ? job->automaton.set_count : 0;
    Lines lines = {.chart = chart,
                   .all_sets = set_count ? UINT64_MAX >> (LTL_MAXIMUM_SETS - set_count) : 0,
                   .tracked = memory_allocate(chart->nodes.count * sizeof(Tracked))};
    find_tracked(&lines);
    Guide guide;
    guide_init(&guide, chart->nodes.count);
    for (size_t i = 0; i < chart->nodes.count; i++)
        if (chart->nodes.items[i].key)
            guide_add(&guide, chart->nodes.items[i].key, lines.tracked[i]);
    free(lines.tracked);
    return guide;
}

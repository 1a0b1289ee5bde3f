// `--view rules`: a box for each function, a card for each rule, and the links between them.
#include "report/graphs/canvas.h"
#include "report/graphs/links.h"

#include <math.h>

enum {
    MOST_STATEMENTS = 5,
    // An arrow costs the layout a node in each row that it passes, and those of calls pass many.
    MOST_CALL_ARROWS = 30,
    MOST_CALLERS_NAMED = 3,
    // Beyond these, straightening the arrows is cut short.
    MOST_BOXES_TO_PERFECT = 100,
};

typedef struct {
    const GraphRequest *request;
    const Unit *unit;
    Agraph_t *graph;
    Map cards;    // by the address of a Rule, or of a Function for the card that calls point at
    Map channels; // by name
    Map edges;    // by their ends and kind
    LinkList links;
    bool has_calls_in_words;
} Drawing;

static const struct {
    const char *kind, *words, *style, *arrowhead;
    const char *colour; // NULL for the tone
    ToneName tone;
} link_styles[] = {
    [LINK_PRODUCES] = {"produces", NULL, "bold", "normal", .tone = TONE_TEAL},
    [LINK_CONSUMES] = {"consumes", NULL, "bold", "normal", .tone = TONE_TEAL},
    [LINK_WAITS] = {"waits", "$ waits for", "dashed", "vee", .colour = COLOUR_VIOLATED},
    [LINK_UPDATES] = {"updates", NULL, "solid", "normal", .tone = TONE_PURPLE},
    [LINK_STOPS] = {"stops", "stops", "solid", "nonetee", .colour = COLOUR_QUIET},
    [LINK_RESTARTS] = {"restarts", "restarts", "solid", "empty", .colour = COLOUR_QUIET},
    [LINK_RECONFIGURES] = {"reconfigures", "reconfigures", "solid", "empty",
                           .colour = COLOUR_QUIET},
    [LINK_CALLS] = {"calls", "calls", "solid", "vee", .colour = COLOUR_QUIET},
    [LINK_STARTS] = {"starts", "starts", "dashed", "vee", .colour = COLOUR_QUIET},
};

static Agnode_t *card_of(const Drawing *drawing, const void *owner) {
    return map_get_bytes(&drawing->cards, (const void *)&owner, sizeof owner);
}

static void remember_card(Drawing *drawing, const void *owner, Agnode_t *card) {
    map_put_bytes(&drawing->cards, drawing->unit->arena, (const void *)&owner, sizeof owner, card);
}

static bool is_dead(const Drawing *drawing, Span span) {
    const Results *results = drawing->request->results;
    for (size_t i = 0; results && i < results->results.count; i++) {
        const Result *result = &results->results.items[i];
        for (size_t j = 0; result->check == CHECK_DEADCODE && j < result->findings.count; j++) {
            Span dead = result->findings.items[j].span;
            if (dead.source == span.source && dead.start <= span.start && span.start < dead.end)
                return true;
        }
    }
    return false;
}

static bool is_dead_rule(const Drawing *drawing, const Rule *rule) {
    return is_dead(drawing, rule->body.count ? rule->body.items[0]->span : rule->span);
}

static bool is_event(const Rule *rule) {
    return rule->kind >= RULE_EVERY;
}

static Tone rule_tone(const Drawing *drawing, const Rule *rule) {
    if (is_dead_rule(drawing, rule))
        return (Tone){COLOUR_FAINT, "#eceef2"};
    if (rule->kind == RULE_PLAIN)
        return canvas_tone(TONE_BLUE);
    if (rule->kind == RULE_UPDATE)
        return canvas_tone(TONE_PURPLE);
    return is_event(rule) ? canvas_tone(TONE_ORANGE) : (Tone){COLOUR_QUIET, "white"};
}

static void add_body(const Drawing *drawing, Label *label, const Rule *rule) {
    const Unit *unit = drawing->unit;
    // A last row that says "1 more" might as well show it.
    size_t shown = rule->body.count > MOST_STATEMENTS ? MOST_STATEMENTS - 1 : rule->body.count;
    for (size_t i = 0; i < shown; i++) {
        Span span = rule->body.items[i]->span;
        Location location = source_locate(unit->sources, span);
        label_add_row(label, LETTERING_SMALL_CODE,
                      is_dead(drawing, span) ? COLOUR_FAINT : COLOUR_INK,
                      arena_format(unit->arena, "  %s%s", source_first_line(unit->sources, span),
                                   location.end_line > location.line ? " …" : ""));
    }
    if (shown < rule->body.count)
        label_add_row(label, LETTERING_SMALL_CODE, COLOUR_QUIET,
                      arena_format(unit->arena, "  … %zu more", rule->body.count - shown));
}

static Label rule_label(const Drawing *drawing, const Rule *rule) {
    const Unit *unit = drawing->unit;
    Label label = {0};
    label_add_row(&label, LETTERING_NOTE, COLOUR_QUIET,
                  arena_format(unit->arena, "line %u%s",
                               source_locate(unit->sources, rule->span).line,
                               is_dead_rule(drawing, rule) ? " · never runs" : ""));
    if (rule->head.source)
        label_add_row(&label, LETTERING_CODE, rule_tone(drawing, rule).line,
                      source_first_line(unit->sources, rule->head));
    add_body(drawing, &label, rule);
    return label;
}

static Agnode_t *add_card(Drawing *drawing, Agraph_t *cluster, const Rule *rule) {
    bool dead = is_dead_rule(drawing, rule);
    Tone tone = rule_tone(drawing, rule);
    Agnode_t *card = canvas_node(cluster, dead ? "dead" : is_event(rule) ? "event" : "rule");
    CANVAS_SET(card, "color", tone.line, "fillcolor", tone.fill);
    if (dead)
        CANVAS_SET(card, "style", "rounded,filled,dashed");
    remember_card(drawing, rule, card);
    return card;
}

// Cards of one width, which an unseen chain keeps in the order of the source.
static void draw_rules(Drawing *drawing, Agraph_t *cluster, const RuleList *rules) {
    Label *labels = ARENA_NEW_ARRAY(drawing->unit->arena, Label, rules->count);
    double width = 0;
    for (size_t i = 0; i < rules->count; i++) {
        labels[i] = rule_label(drawing, rules->items[i]);
        width = fmax(width, labels[i].width);
    }
    Agnode_t *above = NULL;
    for (size_t i = 0; i < rules->count; i++) {
        Agnode_t *card = add_card(drawing, cluster, rules->items[i]);
        label_attach(&labels[i], card, width);
        if (above)
            CANVAS_SET(canvas_edge(above, card, "order"), "style", "invis", "weight", "100");
        above = card;
    }
}

static const char *function_title(const Unit *unit, const Function *function) {
    if (function == unit->top)
        return "top level";
    if (function->enclosing)
        return arena_format(unit->arena, "process in %s", function->enclosing->name);
    return source_first_line(unit->sources, function->head);
}

static bool has_too_many_calls(Drawing *drawing) {
    Map pairs = {0};
    size_t count = 0;
    for (size_t i = 0; i < drawing->links.count; i++) {
        const Link *link = &drawing->links.items[i];
        const void *key[] = {link->rule, link->function};
        if (!link->function || map_get_bytes(&pairs, (const void *)key, sizeof key))
            continue;
        map_put_bytes(&pairs, drawing->unit->arena, (const void *)key, sizeof key, drawing);
        count += link->kind >= LINK_CALLS && links_cover(drawing->unit, link->function);
    }
    return count > MOST_CALL_ARROWS;
}

static void name_callers(const Drawing *drawing, const Function *function, Label *title) {
    Text text = {0};
    const Function *last = NULL;
    size_t count = 0;
    for (size_t i = 0; i < drawing->links.count; i++) {
        const Link *link = &drawing->links.items[i];
        if (link->kind < LINK_CALLS || link->function != function || link->rule->function == last)
            continue;
        last = link->rule->function;
        if (count++ == 0)
            text_add(&text, link->kind == LINK_STARTS ? "started by" : "called by");
        if (count <= MOST_CALLERS_NAMED)
            text_format(&text, "%s %s", count > 1 ? "," : "",
                        last == drawing->unit->top || last->enclosing
                            ? function_title(drawing->unit, last)
                            : last->name);
    }
    if (count > MOST_CALLERS_NAMED)
        text_format(&text, " and %zu more", count - MOST_CALLERS_NAMED);
    if (count)
        label_add_row(title, LETTERING_NOTE, COLOUR_QUIET, text_string(&text));
    text_free(&text);
}

static void draw_function(Drawing *drawing, const Function *function) {
    const Unit *unit = drawing->unit;
    Agraph_t *cluster = canvas_cluster(drawing->graph, function->index);
    CANVAS_SET(cluster, "style", "rounded,filled", "fillcolor", COLOUR_PANEL, "margin", "12");
    CANVAS_SET(cluster, "color", function->is_process ? COLOUR_QUIET : COLOUR_RULE);
    Label title = {0};
    label_add_row(&title, LETTERING_TITLE, COLOUR_INK, function_title(unit, function));
    const Source *source = source_of(unit->sources, function->span);
    if (source && source->kind == SOURCE_IMPORT)
        label_add_row(&title, LETTERING_NOTE, COLOUR_QUIET, source->path);
    if (drawing->has_calls_in_words)
        name_callers(drawing, function, &title);
    label_attach(&title, cluster, 0);
    if (function->rules.count) {
        draw_rules(drawing, cluster, &function->rules);
        remember_card(drawing, function, card_of(drawing, function->rules.items[0]));
    } else {
        remember_card(drawing, function, canvas_node(cluster, "empty"));
        label_attach_row(card_of(drawing, function), LETTERING_NOTE, COLOUR_QUIET, "no rules");
    }
}

static Agnode_t *channel_named(Drawing *drawing, const char *name) {
    Agnode_t *node = map_get(&drawing->channels, name);
    if (node)
        return node;
    Tone tone = canvas_tone(TONE_TEAL);
    node = canvas_node(drawing->graph, "channel");
    CANVAS_SET(node, "shape", "cylinder", "style", "filled", "height", "0.55", "color", tone.line,
               "fillcolor", tone.fill);
    label_attach_row(node, LETTERING_CODE, tone.line, name);
    map_put(&drawing->channels, drawing->unit->arena, name, node);
    return node;
}

static bool leads_to(Agnode_t *from, const Agnode_t *to, bool *is_visited) {
    if (from == to)
        return true;
    if (is_visited[AGSEQ(from)])
        return false;
    is_visited[AGSEQ(from)] = true;
    for (Agedge_t *edge = agfstout(agroot(from), from); edge; edge = agnxtout(agroot(from), edge))
        if (leads_to(aghead(edge), to, is_visited))
            return true;
    return false;
}

// dot breaks a cycle wherever it likes, which could upset the order of the rules. So an arrow
// that would close one is made the other way round, and drawn backwards.
static bool closes_cycle(Agnode_t *tail, Agnode_t *head) {
    bool *is_visited = memory_allocate((size_t)agnnodes(agroot(tail)) + 1);
    bool closes = tail != head && leads_to(head, tail, is_visited);
    free(is_visited);
    return closes;
}

// NULL when the two are joined in this way already, or an end is not drawn.
static Agedge_t *new_arrow(Drawing *drawing, const Link *link) {
    Agnode_t *own = card_of(drawing, link->rule);
    Agnode_t *other = link->target     ? card_of(drawing, link->target)
                      : link->function ? card_of(drawing, link->function)
                                       : channel_named(drawing, link->name);
    const void *key[] = {own, other, &link_styles[link->kind]};
    if (!other || map_get_bytes(&drawing->edges, (const void *)key, sizeof key))
        return NULL;
    const void *mirrored[] = {other, own, key[2]};
    Agedge_t *opposite = map_get_bytes(&drawing->edges, (const void *)mirrored, sizeof mirrored);
    if (opposite && link->kind == LINK_WAITS) {
        CANVAS_SET(opposite, "dir", "both");
        label_attach_row(opposite, LETTERING_NOTE, COLOUR_VIOLATED, " $ both ways ");
        return NULL;
    }
    Agnode_t *from = link->kind == LINK_CONSUMES ? other : own, *to = from == own ? other : own;
    bool is_back = closes_cycle(from, to);
    Agedge_t *edge =
        canvas_edge(is_back ? to : from, is_back ? from : to, link_styles[link->kind].kind);
    CANVAS_SET(edge, "dir", is_back ? "back" : "forward", "arrowtail",
               link_styles[link->kind].arrowhead, "arrowhead", link_styles[link->kind].arrowhead);
    if (link->function && link->function != link->rule->function)
        CANVAS_SET(edge, is_back ? "ltail" : "lhead",
                   agnameof(canvas_cluster(drawing->graph, link->function->index)));
    map_put_bytes(&drawing->edges, drawing->unit->arena, (const void *)key, sizeof key, edge);
    return edge;
}

static void draw_link(Drawing *drawing, const Link *link, bool dead) {
    if (link->kind >= LINK_CALLS && drawing->has_calls_in_words)
        return;
    Agedge_t *edge = new_arrow(drawing, link);
    if (!edge)
        return;
    const char *colour = link_styles[link->kind].colour, *words = link_styles[link->kind].words;
    colour = dead ? COLOUR_FAINT : colour ? colour : canvas_tone(link_styles[link->kind].tone).line;
    CANVAS_SET(edge, "color", colour, "style", link_styles[link->kind].style);
    if (link->kind == LINK_UPDATES)
        words = arena_format(drawing->unit->arena, "writes %s", link->name);
    if (words)
        label_attach_row(edge, LETTERING_NOTE, colour,
                         arena_format(drawing->unit->arena, " %s ", words));
}

bool graph_draw_rules(const GraphRequest *request, Agraph_t *graph) {
    const Unit *unit = request->unit;
    LinkList links = links_find(unit);
    Drawing drawing = {request, unit, .graph = graph, .links = links};
    drawing.has_calls_in_words = has_too_many_calls(&drawing);
    CANVAS_SET(graph, "compound", "true", "newrank", "true", "ranksep", "0.2", "nodesep", "0.4");
    for (size_t i = 0; i < unit->functions.count; i++)
        if (links_cover(unit, unit->functions.items[i]))
            draw_function(&drawing, unit->functions.items[i]);
    // Live links go first, so that one of them is not hidden by a dead twin.
    for (int dead = 0; dead <= 1; dead++)
        for (size_t i = 0; i < links.count; i++)
            if (is_dead(&drawing, links.items[i].span) == dead)
                draw_link(&drawing, &links.items[i], dead);
    if (agnnodes(graph) > MOST_BOXES_TO_PERFECT)
        CANVAS_SET(graph, "nslimit", "2");
    return true;
}

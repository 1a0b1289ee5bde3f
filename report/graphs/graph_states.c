// `--view states`: the values that some variables take together, and the steps between them.
#include "hosted/projection.h"
#include "ltl/names.h"
#include "report/graphs/canvas.h"

enum { MOST_CAUSES = 2, MOST_STEP_NUMBERS = 4, MOST_LABELLED_ARROWS = 60 };

typedef struct {
    Unit *unit;
    Property shown;
    Projection projection;
    const Result *counterexample;
} StateGraph;

static bool show_named(StateGraph *states, ShownNames names) {
    Unit *unit = states->unit;
    for (size_t i = 0; i < names.count; i++) {
        Observed observed;
        if (!ltl_name_resolve(unit, names.items[i], &observed))
            return false;
        observed.name = source_text(unit->sources, names.items[i].span);
        ARENA_PUSH(unit->arena, &states->shown.observed, observed);
    }
    return true;
}

static bool show_main_variables(StateGraph *states) {
    Unit *unit = states->unit;
    const Function *start = unit->main ? unit->main : unit->top;
    for (size_t i = 0; i < start->variables.count; i++) {
        Variable *variable = start->variables.items[i];
        if (variable->private_to)
            continue;
        Observed observed = {.name = variable->name, .span = variable->span};
        ARENA_PUSH(unit->arena, &observed.variables, variable);
        ARENA_PUSH(unit->arena, &states->shown.observed, observed);
    }
    if (!states->shown.observed.count)
        diagnostics_error(unit->diagnostics, (Span){0}, "usage",
                          "`main` has no variables to draw; name others, as in --show f.x,f.y");
    return states->shown.observed.count > 0;
}

static Agnode_t *draw_node(const StateGraph *states, Agraph_t *graph, const ProjectedNode *node) {
    bool is_last = node == states->projection.trace_end;
    Label label = {0};
    for (size_t i = 0; i < states->shown.observed.count; i++)
        if (node->values[i])
            label_add_row(&label, LETTERING_CODE, is_last ? "white" : COLOUR_INK,
                          arena_format(states->unit->arena, "%s = %s",
                                       states->shown.observed.items[i].name, node->values[i]));
    if (!label.rows.length)
        label_add_row(&label, LETTERING_NOTE, is_last ? "white" : COLOUR_QUIET,
                      node->index ? "no values" : "start");
    if (node->may_fail)
        label_add_row(&label, LETTERING_NOTE, is_last ? "white" : COLOUR_VIOLATED,
                      "can stop on an error");
    Tone tone = canvas_tone(TONE_BLUE);
    if (node->is_on_trace)
        tone = (Tone){COLOUR_VIOLATED, is_last ? COLOUR_VIOLATED : "#fcebec"};
    Agnode_t *drawn = canvas_node(graph, is_last             ? "last"
                                         : node->is_on_trace ? "visited"
                                                             : "state");
    CANVAS_SET(drawn, "color", tone.line, "fillcolor", tone.fill, "peripheries",
               node->may_end ? "2" : "1");
    label_attach(&label, drawn, 0);
    return drawn;
}

static bool repeats(const StateGraph *states, const ProjectedArrow *arrow) {
    size_t loop_start = arrow->steps.count ? states->counterexample->trace.loop_start : 0;
    return loop_start && ARRAY_LAST(&arrow->steps) >= loop_start;
}

static const char *step_numbers(const StateGraph *states, const ProjectedArrow *arrow) {
    Text text = {0};
    text_add(&text, arrow->steps.count == 1 ? " step" : " steps");
    for (size_t i = 0; i < arrow->steps.count && i < MOST_STEP_NUMBERS; i++)
        text_format(&text, "%s %zu", i ? "," : "", arrow->steps.items[i]);
    if (arrow->steps.count > MOST_STEP_NUMBERS)
        text_add(&text, ", …");
    if (repeats(states, arrow))
        text_add(&text, " · repeats for ever");
    return text_move(&text, states->unit->arena);
}

static const char *cause_text(const StateGraph *states, Span span) {
    const Unit *unit = states->unit;
    if (!span.source)
        return " outside";
    uint32_t line = source_locate(unit->sources, span).line;
    return arena_format(unit->arena, " line %u: %s ", line, source_first_line(unit->sources, span));
}

static void label_arrow(const StateGraph *states, const ProjectedArrow *arrow, Agedge_t *edge) {
    Label label = {0};
    if (arrow->steps.count)
        label_add_row(&label, LETTERING_NOTE, COLOUR_VIOLATED, step_numbers(states, arrow));
    for (size_t i = 0; i < arrow->causes.count && i <= MOST_CAUSES; i++)
        label_add_row(&label, LETTERING_SMALL_CODE, COLOUR_QUIET,
                      i < MOST_CAUSES ? cause_text(states, arrow->causes.items[i]) : " …");
    label_attach(&label, edge, 0);
}

// dot needs minutes for a crowded graph, unless most labels go and the layers follow the order in
// which the search met the nodes.
static void draw_arrow(const StateGraph *states, Agnode_t **nodes, const ProjectedArrow *arrow) {
    bool is_crowded = states->projection.arrows.count > MOST_LABELLED_ARROWS;
    bool is_taken = arrow->steps.count > 0;
    bool is_back = is_crowded && arrow->to->index < arrow->from->index;
    Agnode_t *from = nodes[arrow->from->index], *to = nodes[arrow->to->index];
    Agedge_t *edge =
        canvas_edge(is_back ? to : from, is_back ? from : to, is_taken ? "taken" : "change");
    if (is_back)
        CANVAS_SET(edge, "dir", "back");
    if (is_taken)
        CANVAS_SET(edge, "color", COLOUR_VIOLATED, "penwidth", "2.2", "weight", "4");
    if (repeats(states, arrow))
        CANVAS_SET(edge, "class", "taken loop", "style", "dashed", "penwidth", "3");
    if (is_taken || !is_crowded)
        label_arrow(states, arrow, edge);
}

// A repeated part that changes none of the values has no arrow among the projection's.
static void draw_loop_in_place(const StateGraph *states, Agnode_t **nodes) {
    const Trace *trace = states->counterexample ? &states->counterexample->trace : NULL;
    if (!trace || (!trace->loop_start && !trace->stops))
        return;
    for (size_t i = 0; i < states->projection.arrows.count; i++)
        if (repeats(states, states->projection.arrows.items[i]))
            return;
    Agnode_t *node = nodes[states->projection.trace_end->index];
    Agedge_t *edge = canvas_edge(node, node, "loop");
    CANVAS_SET(edge, "color", COLOUR_VIOLATED, "style", "dashed", "penwidth", "3");
    Arena *arena = states->unit->arena;
    label_attach_row(edge, LETTERING_NOTE, COLOUR_VIOLATED,
                     trace->stops ? " stays for ever"
                     : trace->loop_start == trace->steps.count
                         ? arena_format(arena, " step %zu repeats for ever", trace->loop_start)
                         : arena_format(arena, " steps %zu to %zu repeat for ever",
                                        trace->loop_start, trace->steps.count));
}

static void draw_title(const StateGraph *states, Agraph_t *graph) {
    Arena *arena = states->unit->arena;
    const Projection *projection = &states->projection;
    Label title = {0};
    if (states->counterexample)
        label_add_result(&title, arena, states->counterexample);
    Text note = {0};
    text_format(&note, "The program's %zu states, grouped by", projection->state_count);
    for (size_t i = 0; i < states->shown.observed.count; i++)
        text_format(&note, "%s %s", i ? "," : "", states->shown.observed.items[i].name);
    text_add(&note, projection->is_partial ? ". Some paths could not be followed." : ".");
    label_add_paragraph(&title, COLOUR_QUIET, text_move(&note, arena));
    label_add_row(&title, LETTERING_NOTE, COLOUR_QUIET, "");
    label_attach(&title, graph, 0);
}

bool graph_draw_states(const GraphRequest *request, Agraph_t *graph) {
    StateGraph states = {request->unit, .counterexample = graph_counterexample(request)};
    const Projection *projection = &states.projection;
    Budget budget = request->budget;
    if (!(request->show.count ? show_named(&states, request->show)
                              : show_main_variables(&states)) ||
        !projection_explore(&states.projection, request->unit, request->program->settings.semantics,
                            &states.shown, states.counterexample,
                            (ProjectionLimit){budget_limit_met, &budget}))
        return false;
    CANVAS_SET(graph, "ranksep", "0.35", "nodesep", "0.35", "nslimit", "10");
    Agnode_t **nodes = ARENA_NEW_ARRAY(request->unit->arena, Agnode_t *, projection->nodes.count);
    for (size_t i = 0; i < projection->nodes.count; i++)
        nodes[i] = draw_node(&states, graph, projection->nodes.items[i]);
    for (size_t i = 0; i < projection->arrows.count; i++)
        draw_arrow(&states, nodes, projection->arrows.items[i]);
    draw_loop_in_place(&states, nodes);
    draw_title(&states, graph);
    return true;
}

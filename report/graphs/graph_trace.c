// `--view trace`: a message sequence chart. It is a grid, so the places are worked out here, in
// points and downwards from the top, and Graphviz only draws.
//
// A long trace, or one of many threads, is drawn compactly so that it can fit a slide: a process
// and its events share a column, a step takes a line, and steps without an effect are left out.
#include "report/fold.h"
#include "report/graphs/canvas.h"
#include "report/report.h"
#include "result/variables.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { MOST_PLAIN_STEPS = 32, MANY_THREADS = 6, MOST_EFFECTS = 4, SHORTEST_NOTED_FOLD = 12 };
enum { PADDING = 8, ROW_GAP = 7, COLUMN_GAP = 44, MARGIN = 40, HEADING = 28, BEND = 6, TIP = 8 };
enum { CLOCK_WIDTH = 64, TRACKS = 3 };

typedef struct {
    double left, top, width, height;
} Box;

typedef struct {
    size_t number; // of its step, or of the first that it leaves out
    size_t folded; // how many steps it leaves out; 0 when it shows one
    Label label;
    Box box;
    Agnode_t *node;
} Row;

typedef struct {
    const Unit *unit;
    Agraph_t *graph;
    const Trace *trace;
    ARRAY(Row) rows;
    Box *columns; // by thread; no width when none of its steps is drawn
    Label *feet;  // by thread: why it cannot move in the end
    bool is_compact, is_timed;
    double width, bottom, foot_height;
    size_t arrow_count;
} Chart;

static const TraceStep *step_of(const Chart *chart, const Row *row) {
    return &chart->trace->steps.items[row->number - 1];
}

static size_t column_of(const Chart *chart, const TraceStep *step) {
    return chart->trace->threads.count < MANY_THREADS ? step->thread : step->process;
}

static const char *value_text(Arena *arena, const Snapshot *value) {
    Text text = {0};
    variables_add_value(&text, value);
    return text_move(&text, arena);
}

typedef ARRAY(const char *) Lines;

static void add_messages(Arena *arena, Lines *lines, const TraceStep *step, bool tells_sent) {
    for (size_t i = 0; i < step->messages.count; i++) {
        const Message *message = &step->messages.items[i];
        if (tells_sent || !message->is_sent)
            ARENA_PUSH(arena, lines,
                       arena_format(arena, message->is_sent ? "sends %s to %s" : "takes %s from %s",
                                    value_text(arena, message->value), message->queue));
    }
}

static void add_changes(Arena *arena, Lines *lines, const TraceStep *step, bool is_compact) {
    for (size_t i = 0; i < step->changes.count; i++) {
        const Change *change = &step->changes.items[i];
        const char *line = arena_format(arena, "%s%s = %s", change->variable, change->path,
                                        value_text(arena, change->value));
        const char *dot = strrchr(change->variable, '.');
        bool is_spelled_out = dot && strcmp(line + (dot + 1 - change->variable), step->text) == 0;
        bool is_argument = step->spawned.count || (step->kind == STEP_START && lines->count);
        if (!change->is_queue && !(is_compact && (is_spelled_out || is_argument)))
            ARENA_PUSH(arena, lines, line);
    }
}

static const char *place_text(const Unit *unit, const TraceStep *step) {
    Location location = source_locate(unit->sources, step->span);
    bool is_main = source_of(unit->sources, step->span)->kind == SOURCE_MAIN;
    return arena_format(unit->arena, "%s%s%u%s%s", is_main ? "line " : location.file,
                        is_main ? "" : ":", location.line, step->note ? " · " : "",
                        step->note ? step->note : "");
}

// What a step is, in one line. The head of a rule says less than the message that it takes.
static const char *compact_text(Arena *arena, const TraceStep *step, Lines *effects) {
    if (step->kind == STEP_START && effects->count && step->messages.count) {
        effects->count--;
        return *effects->items++;
    }
    if (step->kind == STEP_GUARD_HELD || step->kind == STEP_GUARD_FAILED)
        return arena_format(arena, "%s: %s", step->note, step->text);
    return step->note && step->kind != STEP_START ? step->note : step->text;
}

static Label step_label(const Chart *chart, const TraceStep *step) {
    Arena *arena = chart->unit->arena;
    Label label = {0};
    Lines effects = {0};
    add_messages(arena, &effects, step, !chart->is_compact || (step->roles & ROLE_ATOMIC));
    add_changes(arena, &effects, step, chart->is_compact);
    const char *picks = report_picks(arena, step);
    if (picks)
        ARENA_PUSH(arena, &effects, picks);
    if (step->guess)
        ARENA_PUSH(arena, &effects, arena_format(arena, "guess: %s", step->guess));
    // The clock's step stands on the line that it wakes, and does not execute it.
    bool is_brief = chart->is_compact || step->kind == STEP_CLOCK;
    label_add_row(&label, LETTERING_CODE, COLOUR_INK,
                  is_brief ? compact_text(arena, step, &effects) : step->text);
    if (!is_brief)
        label_add_row(&label, LETTERING_NOTE, COLOUR_QUIET, place_text(chart->unit, step));
    for (size_t i = 0; i < effects.count && i <= MOST_EFFECTS; i++)
        label_add_row(&label, LETTERING_SMALL_CODE, canvas_tone(column_of(chart, step)).line,
                      i < MOST_EFFECTS ? effects.items[i] : "…");
    return label;
}

static bool is_worth_a_row(const Trace *trace, size_t number) {
    const TraceStep *step = &trace->steps.items[number - 1];
    if (number == trace->loop_start || (number == trace->steps.count && step->kind != STEP_CONTROL))
        return true;
    return step->changes.count || step->messages.count || step->spawned.count || step->output ||
           (step->roles & (ROLE_CHOICE | ROLE_LISTENS)) || step->kind == STEP_START ||
           (step->kind == STEP_STATEMENT && step->thread == step->process);
}

static void choose_rows(Chart *chart, const Result *result) {
    Arena *arena = chart->unit->arena;
    const bool *is_shown = fold_trace(chart->unit, result);
    size_t folded = 0;
    for (size_t number = 1; number <= chart->trace->steps.count; number++) {
        if (chart->is_compact && !(is_shown[number - 1] && is_worth_a_row(chart->trace, number))) {
            folded++;
            continue;
        }
        if (folded >= SHORTEST_NOTED_FOLD)
            ARENA_PUSH(arena, &chart->rows, (Row){.number = number - folded, .folded = folded});
        folded = 0;
        const TraceStep *step = &chart->trace->steps.items[number - 1];
        Row row = {.number = number, .label = step_label(chart, step)};
        Box *column = &chart->columns[column_of(chart, step)];
        column->width = fmax(column->width, row.label.width + 2 * PADDING);
        ARENA_PUSH(arena, &chart->rows, row);
    }
}

static void add_foot(Chart *chart, const Wait *wait) {
    Label *foot = &chart->feet[wait->thread];
    Box *column = &chart->columns[wait->thread];
    label_add_row(foot, LETTERING_NOTE, COLOUR_VIOLATED, wait->reason);
    column->width = fmax(column->width, foot->width);
    chart->foot_height = foot->height;
}

// An event that starves gets a column, though it has no step.
static void choose_feet(Chart *chart, const Result *result) {
    const Trace *trace = chart->trace;
    bool *is_told = ARENA_NEW_ARRAY(chart->unit->arena, bool, trace->threads.count);
    for (size_t i = trace->waits.count; (trace->stops || result->check == CHECK_DEADLOCK) && i--;) {
        const Wait *wait = &trace->waits.items[i];
        if (!is_told[wait->thread] && wait->reason && chart->columns[wait->thread].width > 0)
            add_foot(chart, wait);
        is_told[wait->thread] = true;
    }
    for (size_t i = 0; i < trace->starved.count; i++)
        add_foot(chart, &trace->starved.items[i]);
}

static void lay_out(Chart *chart) {
    double left = MARGIN + (chart->is_timed ? CLOCK_WIDTH : 0);
    for (size_t thread = 0; thread < chart->trace->threads.count; thread++) {
        Box *column = &chart->columns[thread];
        if (column->width == 0)
            continue;
        Label heading = {0};
        label_add_row(&heading, LETTERING_CODE, "white", chart->trace->threads.items[thread]);
        *column = (Box){left, 0, fmax(column->width, heading.width + 2 * PADDING), HEADING};
        text_free(&heading.rows);
        left += column->width + COLUMN_GAP;
    }
    chart->width = left - COLUMN_GAP + MARGIN;
    double top = HEADING + 2 * ROW_GAP;
    for (size_t i = 0; i < chart->rows.count; i++) {
        Row *row = &chart->rows.items[i];
        const Box *column = &chart->columns[column_of(chart, step_of(chart, row))];
        top += row->number == chart->trace->loop_start ? ROW_GAP : 0;
        row->box = row->folded
                       ? (Box){0, top, chart->width, HEADING}
                       : (Box){column->left, top, column->width,
                               row->label.height + (chart->is_compact ? PADDING / 2.0 : PADDING)};
        top += row->box.height + ROW_GAP;
    }
    chart->bottom = top;
}

static Agnode_t *add_box(const Chart *chart, const char *kind, Box box, Tone tone) {
    Agnode_t *node = canvas_node(chart->graph, kind);
    CANVAS_SET(node, "color", tone.line, "fillcolor", tone.fill, "fixedsize", "shape");
    CANVAS_SET(node, "margin", "0");
    canvas_set_format(node, "pos", "%.1f,%.1f", box.left + box.width / 2,
                      -box.top - box.height / 2);
    canvas_set_format(node, "width", "%.3f", box.width / 72);
    canvas_set_format(node, "height", "%.3f", box.height / 72);
    return node;
}

static void add_text(const Chart *chart, Label *label, double left, double top) {
    Box box = {left, top, label->width, label->height};
    label_attach(label, add_box(chart, "text", box, (Tone){"none", "none"}), box.width);
}

static void draw_lifeline(const Chart *chart, size_t thread) {
    Box box = chart->columns[thread];
    Tone tone = canvas_tone(thread);
    double x = box.left + box.width / 2, y = -chart->bottom;
    Agnode_t *heading = add_box(chart, "thread", box, (Tone){tone.line, tone.line});
    label_attach_row(heading, LETTERING_CODE, "white", chart->trace->threads.items[thread]);
    Agnode_t *foot = add_box(chart, "foot", (Box){x - 8, chart->bottom, 16, 1}, tone);
    Agedge_t *line = canvas_edge(heading, foot, "lifeline");
    CANVAS_SET(line, "arrowhead", "none", "penwidth", "1.5");
    canvas_set_format(line, "color", "%s60", tone.line);
    canvas_set_format(line, "pos", "%.1f,%d %.1f,%d %.1f,%.1f %.1f,%.1f", x, -HEADING, x, -HEADING,
                      x, y, x, y);
    Label *wait = &chart->feet[thread];
    if (wait->rows.length)
        add_text(chart, wait, x - wait->width / 2, chart->bottom + ROW_GAP / 2.0);
}

static void draw_ending(const Chart *chart) {
    const Trace *trace = chart->trace;
    if (!trace->loop_start && !trace->stops)
        return;
    Label label = {0};
    label_add_row(&label, LETTERING_NOTE, COLOUR_VIOLATED,
                  trace->stops ? "nothing more has to happen"
                               : arena_format(chart->unit->arena, "repeats for ever from step %zu",
                                              trace->loop_start));
    for (size_t i = 0; i < chart->rows.count && !trace->stops; i++) {
        if (chart->rows.items[i].number != trace->loop_start)
            continue;
        double top = chart->rows.items[i].box.top - ROW_GAP;
        Box box = {0, top, fmax(chart->width, label.width + 2 * PADDING),
                   chart->bottom + chart->foot_height + HEADING - top};
        Agnode_t *band = add_box(chart, "loop", box, (Tone){COLOUR_VIOLATED, COLOUR_VIOLATED "10"});
        CANVAS_SET(band, "style", "rounded,filled,dashed");
    }
    add_text(chart, &label, PADDING, chart->bottom + chart->foot_height + ROW_GAP);
}

// The time is given beside each row at which it has changed.
static void draw_clock(const Chart *chart) {
    int64_t shown = -1;
    for (size_t i = 0; chart->is_timed && i < chart->rows.count; i++) {
        const Row *row = &chart->rows.items[i];
        if (row->folded || step_of(chart, row)->clock == shown)
            continue;
        shown = step_of(chart, row)->clock;
        Label time = {0};
        label_add_row(&time, LETTERING_SMALL_CODE, COLOUR_INK,
                      arena_format(chart->unit->arena, "%" PRId64 " ms", shown));
        add_text(chart, &time, MARGIN + CLOCK_WIDTH - PADDING - time.width,
                 row->box.top + (row->box.height - time.height) / 2);
    }
}

static void draw_row(const Chart *chart, Row *row) {
    Arena *arena = chart->unit->arena;
    if (row->folded) {
        Agnode_t *fold = add_box(chart, "fold", row->box, (Tone){COLOUR_RULE, COLOUR_PANEL});
        label_attach_row(fold, LETTERING_NOTE, COLOUR_QUIET,
                         arena_format(arena, "%zu %s not shown", row->folded,
                                      row->folded == 1 ? "step" : "steps"));
        return;
    }
    row->node =
        add_box(chart, "step", row->box, canvas_tone(column_of(chart, step_of(chart, row))));
    if (row->number == chart->trace->steps.count && !chart->trace->loop_start)
        CANVAS_SET(row->node, "color", COLOUR_VIOLATED, "penwidth", "2.5");
    label_attach(&row->label, row->node, row->box.width - 2 * PADDING);
    Label number = {0};
    label_add_row(&number, LETTERING_SMALL_CODE, COLOUR_QUIET,
                  arena_format(arena, "%zu", row->number));
    add_text(chart, &number, MARGIN - PADDING - number.width,
             row->box.top + (row->box.height - number.height) / 2);
}

// Adds a piece of a spline that ends at x,y and is drawn towards the corner on its way.
static void add_curve(Text *spline, double corner_x, double corner_y, double x, double y) {
    text_format(spline, " %.1f,%.1f %.1f,%.1f %.1f,%.1f", corner_x, -corner_y, corner_x, -corner_y,
                x, -y);
}

// Along the sender's own row, then down the gap beside the receiver, so that no box is crossed.
static Agedge_t *draw_arrow(Chart *chart, const Row *sender, const Row *receiver,
                            const char *kind) {
    Box from = sender->box, to = receiver->box;
    int side = from.left < to.left ? -1 : 1, away = from.left > to.left ? -1 : 1;
    double start = from.left + (away > 0 ? from.width : 0);
    double tip = to.left + (side > 0 ? to.width : 0);
    size_t track = strcmp(kind, "spawn") == 0 ? TRACKS : chart->arrow_count++ % TRACKS;
    double turn = tip + side * (TIP + BEND + 4 + 6 * (double)track);
    double top = from.top + from.height / 2, bottom = to.top + to.height / 2;
    Text spline = {0};
    text_format(&spline, "e,%.1f,%.1f %.1f,%.1f", tip, -bottom, start, -top);
    add_curve(&spline, start, top, turn - away * BEND, top);
    add_curve(&spline, turn, top, turn, top + BEND);
    add_curve(&spline, turn, top + BEND, turn, bottom - BEND);
    add_curve(&spline, turn, bottom, turn - side * BEND, bottom);
    add_curve(&spline, turn - side * BEND, bottom, tip + side * TIP, bottom);
    Agedge_t *edge = canvas_edge(sender->node, receiver->node, kind);
    CANVAS_SET(edge, "pos", text_string(&spline), "penwidth", "1.4");
    text_free(&spline);
    return edge;
}

static bool passes_message(const TraceStep *sender, const TraceStep *receiver) {
    for (size_t i = 0; i < sender->messages.count; i++) {
        for (size_t j = 0; j < receiver->messages.count; j++) {
            const Message *sent = &sender->messages.items[i], *taken = &receiver->messages.items[j];
            if (sent->is_sent && !taken->is_sent && sent->number == taken->number)
                return true;
        }
    }
    return false;
}

// Whether the later row is the first of a process that the earlier one started.
static bool starts_thread(const Chart *chart, const Row *earlier, const Row *later) {
    const TraceStep *parent = step_of(chart, earlier);
    size_t column = column_of(chart, step_of(chart, later));
    for (size_t i = 0; i < parent->spawned.count; i++) {
        if (parent->spawned.items[i] != column)
            continue;
        const Row *first = earlier + 1;
        while (first->folded || column_of(chart, step_of(chart, first)) != column)
            first++;
        return first == later;
    }
    return false;
}

static void draw_arrows(Chart *chart) {
    const Row *end = chart->rows.items + chart->rows.count;
    for (const Row *from = chart->rows.items; from < end; from++) {
        for (const Row *to = from + 1; to < end && !from->folded; to++) {
            if (to->folded)
                continue;
            if (passes_message(step_of(chart, from), step_of(chart, to)))
                CANVAS_SET(draw_arrow(chart, from, to, "message"), "color", COLOUR_INK);
            if (starts_thread(chart, from, to))
                CANVAS_SET(draw_arrow(chart, from, to, "spawn"), "style", "dashed");
        }
    }
}

bool graph_draw_trace(const GraphRequest *request, Agraph_t *graph) {
    const Unit *unit = request->unit;
    const Result *result = graph_counterexample(request);
    if (!result) {
        diagnostics_error(unit->diagnostics, (Span){0}, "no-trace",
                          "no check found a counterexample, so there is no trace to draw; "
                          "choose what to check with --check or --ltl");
        return false;
    }
    Chart chart = {.unit = unit, .graph = graph, .trace = &result->trace};
    chart.columns = ARENA_NEW_ARRAY(unit->arena, Box, chart.trace->threads.count);
    chart.feet = ARENA_NEW_ARRAY(unit->arena, Label, chart.trace->threads.count);
    chart.is_timed = chart.trace->steps.items[0].clock >= 0;
    chart.is_compact =
        chart.trace->steps.count > MOST_PLAIN_STEPS || chart.trace->threads.count >= MANY_THREADS;
    CANVAS_SET(graph, "layout", "nop2", "outputorder", "edgesfirst");
    choose_rows(&chart, result);
    choose_feet(&chart, result);
    lay_out(&chart);

    Label title = {0};
    label_add_result(&title, unit->arena, result);
    add_text(&chart, &title, PADDING, -title.height - 2 * ROW_GAP);
    draw_ending(&chart);
    for (size_t thread = 0; thread < chart.trace->threads.count; thread++)
        if (chart.columns[thread].width > 0)
            draw_lifeline(&chart, thread);
    for (size_t i = 0; i < chart.rows.count; i++)
        draw_row(&chart, &chart.rows.items[i]);
    draw_clock(&chart);
    draw_arrows(&chart);
    return true;
}

#include "report/text/table.h"

#include "report/fold.h"
#include "report/report.h"
#include "report/text/effects.h"

#include <inttypes.h>
#include <string.h>

enum { GAP = 2, MARGIN = 2, WIDEST_THREAD = 22, SHORTEST_SOURCE = 12, SAMPLED_STEPS = 100 };
enum { LAST_VALUES_SHOWN = 8 };

static size_t larger(size_t left, size_t right) {
    return left > right ? left : right;
}

static size_t smaller(size_t left, size_t right) {
    return left < right ? left : right;
}

static size_t digits_of(uint64_t number) {
    return (size_t)snprintf(NULL, 0, "%" PRIu64, number);
}

static bool is_shown(const Table *table, size_t index) {
    return !table->shown || table->shown[index];
}

static const char *file_name_of(const Unit *unit, const TraceStep *step) {
    const char *path = source_of(unit->sources, step->span)->path;
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

// What a row says in the column of the source. Each part may be "".
typedef struct {
    const char *file, *source, *note;
} Action;

// Such a step stands on a brace or a function's head, which would say nothing.
static bool is_told_by_note(const TraceStep *step) {
    return step->note && (step->kind == STEP_CLOCK || step->kind == STEP_END ||
                          (step->kind == STEP_CONTROL && strcmp(step->note, "contract") != 0));
}

static Action action_of(const Unit *unit, const TraceStep *step) {
    const Sources *sources = unit->sources;
    Arena *arena = unit->arena;
    char *source =
        arena_string(arena, is_told_by_note(step) ? "" : report_step_text(sources, step));
    for (char *tab = source; (tab = strchr(tab, '\t'));)
        *tab = ' ';
    Action action = {"", source, ""};
    if (source_of(sources, step->span)->kind != SOURCE_MAIN && step->kind != STEP_CLOCK)
        action.file = arena_format(arena, "%s: ", file_name_of(unit, step));
    if (step->note)
        action.note = arena_format(arena, "%s(%s)", *source ? " " : "", step->note);
    return action;
}

void table_describe_step(const Unit *unit, const Trace *trace, const TraceStep *step, Text *text) {
    Action action = action_of(unit, step);
    text_add(text, trace->threads.items[step->thread]);
    if (step->kind != STEP_CLOCK)
        text_format(text, ", line %u", source_locate(unit->sources, step->span).line);
    text_format(text, ": %s%s%s", action.file, action.source, action.note);
}

static Effects effects_of(const Table *table, size_t index) {
    return effects_of_step(table->unit->arena, &table->variables, index, !table->shown);
}

// Puts the effects where most of them fit beside their source.
static void lay_out_effects(Table *table, size_t width) {
    size_t *scores = ARENA_NEW_ARRAY(table->unit->arena, size_t, width + 1);
    size_t best = table->text_column + SHORTEST_SOURCE, sampled = 0, widest = 0;
    for (size_t i = 0; i < table->trace->steps.count && sampled < SAMPLED_STEPS; i++) {
        if (!is_shown(table, i))
            continue;
        sampled++;
        Action action = action_of(table->unit, &table->trace->steps.items[i]);
        Effects effects = effects_of(table, i);
        size_t free_from = table->text_column + sheet_measure(action.file) +
                           sheet_measure(action.source) + sheet_measure(action.note) + GAP;
        widest = larger(widest, free_from);
        for (size_t j = 0; j < effects.count; j++) {
            size_t length = sheet_measure(effects.items[j].text);
            for (size_t column = 0; column + length <= width; column++)
                scores[column] += j == 0 && column >= free_from ? 2 : 1;
        }
    }
    for (size_t column = best; column <= widest && column + SHORTEST_SOURCE <= width; column++)
        best = scores[column] >= scores[best] ? column : best;
    table->effect_column = best;
}

// Without colour, a thread is told from the others by how far its name is indented. One that
// takes no step needs no room.
static void lay_out_threads(Table *table) {
    const Trace *trace = table->trace;
    size_t *widths = ARENA_NEW_ARRAY(table->unit->arena, size_t, trace->threads.count);
    size_t widest = 0, count = 0;
    for (size_t i = 0; i < trace->steps.count; i++) {
        size_t thread = trace->steps.items[i].thread;
        if (widths[thread])
            continue;
        widths[thread] = sheet_measure(trace->threads.items[thread]);
        widest = larger(widest, widths[thread]);
        count++;
    }
    size_t spare = widest < WIDEST_THREAD && count > 1 ? WIDEST_THREAD - widest : 0;
    size_t stride = spare ? smaller(spare / (count - 1), 2) : 0;
    table->lanes = ARENA_NEW_ARRAY(table->unit->arena, size_t, trace->threads.count);
    table->thread_width = strlen("thread");
    for (size_t i = 0, lane = 0; i < trace->threads.count; i++) {
        table->lanes[i] = widths[i] ? lane++ * stride : 0;
        size_t end = table->lanes[i] + widths[i];
        table->thread_width = larger(table->thread_width, smaller(end, WIDEST_THREAD));
    }
}

Table table_lay_out(const Unit *unit, const Result *result, bool full, size_t width) {
    const Trace *trace = &result->trace;
    Table table = {.unit = unit,
                   .trace = trace,
                   .variables = variables_of_trace(unit, trace),
                   .shown = full ? NULL : fold_trace(unit, result)};
    lay_out_threads(&table);
    int64_t clock = ARRAY_LAST(&trace->steps).clock;
    table.has_clock = clock >= 0;
    table.step_column = MARGIN + larger(digits_of(trace->steps.count), strlen("step"));
    table.clock_column = table.step_column;
    if (table.has_clock)
        table.clock_column += GAP + larger(digits_of((uint64_t)clock), strlen("ms"));
    table.thread_column = table.clock_column + GAP;
    size_t line_width = strlen("line");
    for (size_t i = 0; i < unit->sources->files.count; i++)
        line_width =
            larger(line_width, digits_of(unit->sources->files.items[i]->line_starts.count));
    table.line_column = table.thread_column + table.thread_width + GAP + line_width;
    table.text_column = table.line_column + GAP;
    lay_out_effects(&table, width);
    return table;
}

static void add_title(Sheet *sheet, const char *title, size_t column) {
    sheet_move_to(sheet, column);
    sheet_add_clipped(sheet, INK_FAINT, title, SIZE_MAX);
}

void table_add_heading(const Table *table, Sheet *sheet) {
    add_title(sheet, "step", table->step_column - strlen("step"));
    if (table->has_clock)
        add_title(sheet, "ms", table->clock_column - strlen("ms"));
    add_title(sheet, "thread", table->thread_column);
    add_title(sheet, "line", table->line_column - strlen("line"));
    add_title(sheet, "source", table->text_column);
    add_title(sheet, "effect", table->effect_column);
    sheet_end_line(sheet);
}

// A bar runs down the side of the repeated part.
static void begin_line(const Table *table, Sheet *sheet, size_t index) {
    if (table->trace->loop_start && index + 1 >= table->trace->loop_start)
        sheet_add(sheet, INK_BAD, "|");
}

// One effect on a line: the first beside the source if there is room, the others below it.
// A value that the source spells out already is not worth a line of its own.
static void add_effects(const Table *table, Sheet *sheet, size_t index, Effects effects,
                        const char *source) {
    for (size_t i = 0; i < effects.count; i++) {
        Effect effect = effects.items[i];
        size_t width = sheet_measure(effect.text);
        size_t column = smaller(table->effect_column, sheet->width - smaller(width, sheet->width));
        column = larger(column, (table->shown ? table->thread_column : table->text_column) + GAP);
        if (i > 0 || sheet->column + GAP > column) {
            if (strcmp(effect.text, source) == 0)
                continue;
            sheet_end_line(sheet);
            begin_line(table, sheet, index);
        }
        sheet_move_to(sheet, column);
        if (table->shown)
            sheet_add_clipped(sheet, effect.ink, effect.text, SIZE_MAX);
        else
            sheet_add_wrapped(sheet, effect.ink, effect.text, column);
    }
    sheet_end_line(sheet);
}

// The note says what came of the step, so the source gives way to it.
static void add_action(const Table *table, Sheet *sheet, size_t index, Action action, Ink ink) {
    sheet_move_to(sheet, table->text_column);
    sheet_add_clipped(sheet, INK_FAINT, action.file, WIDEST_THREAD);
    size_t taken = smaller(sheet->column + sheet_measure(action.note), sheet->width);
    sheet_add_clipped(sheet, ink, action.source, larger(sheet->width - taken, SHORTEST_SOURCE));
    size_t repeats_from = table->trace->loop_start;
    if (repeats_from && index + 1 >= repeats_from) // a second line would break the bar
        sheet_add_clipped(sheet, INK_FAINT, action.note, SIZE_MAX);
    else
        sheet_add_wrapped(sheet, INK_FAINT, action.note, table->text_column + 1);
}

// Where a name is too long, "main." is the part that says least.
static const char *thread_name(const Table *table, size_t thread, size_t room) {
    static const char prefix[] = "main.";
    const char *name = table->trace->threads.items[thread];
    bool is_cut = sheet_measure(name) > room && strncmp(name, prefix, strlen(prefix)) == 0;
    return is_cut ? name + strlen(prefix) : name;
}

void table_add_step(const Table *table, Sheet *sheet, size_t index) {
    const TraceStep *step = &table->trace->steps.items[index];
    Ink ink = sheet_thread_ink(step->thread);
    begin_line(table, sheet, index);
    sheet_add_number(sheet, INK_PLAIN, index + 1, table->step_column);
    if (table->has_clock)
        sheet_add_number(sheet, INK_PLAIN, (uint64_t)step->clock, table->clock_column);
    sheet_move_to(sheet, table->thread_column + table->lanes[step->thread]);
    size_t room = table->thread_width - table->lanes[step->thread];
    sheet_add_clipped(sheet, ink, thread_name(table, step->thread, room), room);
    if (step->kind != STEP_CLOCK)
        sheet_add_number(sheet, INK_PLAIN, source_locate(table->unit->sources, step->span).line,
                         table->line_column);
    Action action = action_of(table->unit, step);
    add_action(table, sheet, index, action, ink);
    add_effects(table, sheet, index, effects_of(table, index), action.source);
}

// What the steps from `start` up to `end` have in common: " in count", " of set-up", or "".
static const char *nature_of(const Table *table, size_t start, size_t end) {
    const TraceStep *steps = table->trace->steps.items;
    const char *callee = steps[start + (end - start) / 2].callee;
    size_t in_callee = 0, of_set_up = 0;
    for (size_t i = start; i < end; i++) {
        in_callee += callee && steps[i].callee == callee;
        of_set_up += (steps[i].roles & ROLE_SET_UP) != 0;
    }
    if (of_set_up == end - start)
        return " of set-up";
    if (2 * in_callee <= end - start)
        return "";
    return arena_format(table->unit->arena, "%s in %s", in_callee < end - start ? ", most" : "",
                        callee);
}

// One row for the steps from `start` up to `end`, with the values that they leave behind.
static void add_fold(Table *table, Sheet *sheet, size_t start, size_t end) {
    const TraceStep *steps = table->trace->steps.items;
    Arena *arena = table->unit->arena;
    bool in_library = true;
    for (size_t i = start; i < end; i++)
        in_library &= steps[i].in_library;
    begin_line(table, sheet, start);
    add_title(sheet, "...", table->step_column - strlen("..."));
    add_title(sheet,
              arena_format(arena, "%zu step%s%s%s", end - start, end - start == 1 ? "" : "s",
                           in_library ? " in " : "",
                           in_library ? file_name_of(table->unit, &steps[start])
                                      : nature_of(table, start, end)),
              table->thread_column);
    add_effects(table, sheet, start,
                effects_of_stretch(arena, &table->variables, start, end, in_library), "");
}

static void add_rule(Sheet *sheet, const char *text) {
    sheet_add(sheet, INK_BAD, text);
    sheet_end_line(sheet);
}

size_t table_add_all(Table *table, Sheet *sheet) {
    const Trace *trace = table->trace;
    size_t folded = 0, next = 0;
    table_add_heading(table, sheet);
    for (size_t i = 0; i < trace->steps.count; i++) {
        if (!is_shown(table, i))
            continue;
        if (!fold_is_unremarkable(trace->steps.items + next, i - next))
            add_fold(table, sheet, next, i);
        folded += i - next;
        next = i + 1;
        if (i + 1 == trace->loop_start)
            add_rule(sheet, "+-> these steps repeat for ever");
        table_add_step(table, sheet, i);
    }
    if (trace->loop_start)
        add_rule(sheet,
                 arena_format(table->unit->arena, "+-- back to step %zu", trace->loop_start));
    else if (trace->stops)
        add_rule(sheet, "+-- it can stay like this for ever");
    return folded;
}

void table_add_last_values(Table *table, Sheet *sheet) {
    static const char lead[] = "  at the end: ";
    Effects values = effects_at_end(table->unit->arena, &table->variables);
    if (!values.count)
        return;
    sheet_add(sheet, INK_PLAIN, lead);
    for (size_t i = 0; i < smaller(values.count, LAST_VALUES_SHOWN + 1); i++) {
        const char *text = i < LAST_VALUES_SHOWN ? values.items[i].text : "...";
        if (i)
            sheet_add(sheet, INK_PLAIN, ", ");
        if (i && sheet->column + sheet_measure(text) >= sheet->width) {
            sheet_end_line(sheet);
            sheet_move_to(sheet, strlen(lead));
        }
        // One column is left for a comma.
        sheet_add_clipped(sheet, INK_PLAIN, text, sheet->width - sheet->column - 1);
    }
    sheet_end_line(sheet);
}

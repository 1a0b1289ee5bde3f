#include "report/table.h"

#include "report/fold.h"
#include "report/report.h"

#include <inttypes.h>
#include <string.h>

enum { GAP = 2, MARGIN = 2, WIDEST_THREAD = 22, EFFECT_LINES = 3 };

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

// What the step does: "x < 3: true".
static const char *action_of(const Table *table, const TraceStep *step) {
    const Sources *sources = table->unit->sources;
    const char *text = report_step_text(sources, step);
    if (step->kind == STEP_CLOCK && step->note)
        return step->note;
    char *plain = arena_string(table->unit->arena, text);
    for (char *tab = plain; (tab = strchr(tab, '\t'));)
        *tab = ' ';
    return plain;
}

static const char *note_of(const Table *table, const TraceStep *step) {
    return step->note && step->kind != STEP_CLOCK
               ? arena_format(table->unit->arena, " (%s)", step->note)
               : "";
}

// Without colour, a thread is told from the others by how far its name is indented.
static void lay_out_threads(Table *table) {
    const Trace *trace = table->trace;
    size_t widest = 0, count = trace->threads.count;
    for (size_t i = 0; i < count; i++)
        widest = larger(widest, sheet_measure(trace->threads.items[i]));
    size_t spare = widest < WIDEST_THREAD && count > 1 ? WIDEST_THREAD - widest : 0;
    size_t stride = spare ? smaller(spare / (count - 1), 2) : 0;
    table->lanes = ARENA_NEW_ARRAY(table->unit->arena, size_t, count);
    table->thread_width = strlen("thread");
    for (size_t i = 0; i < count; i++) {
        table->lanes[i] = i * stride;
        size_t end = table->lanes[i] + sheet_measure(trace->threads.items[i]);
        table->thread_width = larger(table->thread_width, smaller(end, WIDEST_THREAD));
    }
}

Table table_lay_out(const Unit *unit, const Result *result, bool full, size_t width) {
    const Trace *trace = &result->trace;
    Table table = {.unit = unit,
                   .trace = trace,
                   .variables = variables_of_trace(unit->arena, trace),
                   .shown = full ? NULL : fold_trace(unit, result)};
    lay_out_threads(&table);
    int64_t clock = ARRAY_LAST(&trace->steps).clock;
    table.has_clock = clock >= 0;
    table.step_column = MARGIN + larger(digits_of(trace->steps.count), strlen("step"));
    table.clock_column = table.step_column;
    if (table.has_clock)
        table.clock_column += GAP + larger(digits_of((uint64_t)clock), strlen("ms"));
    table.thread_column = table.clock_column + GAP;
    size_t line_width = strlen("line"), text_width = strlen("source");
    for (size_t i = 0; i < trace->steps.count; i++) {
        const TraceStep *step = &trace->steps.items[i];
        if (!is_shown(&table, i))
            continue;
        line_width = larger(line_width, digits_of(source_locate(unit->sources, step->span).line));
        text_width = larger(text_width, sheet_measure(action_of(&table, step)) +
                                            sheet_measure(note_of(&table, step)));
    }
    table.line_column = table.thread_column + table.thread_width + 1 + line_width;
    table.text_column = table.line_column + GAP;
    size_t room = width > table.text_column ? width - table.text_column : 0;
    table.effect_column = table.text_column + smaller(text_width + GAP, room * 3 / 5);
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

// One effect on a line: beside the source if there is room, else below it.
static void add_effect(const Table *table, Sheet *sheet, size_t index, Ink ink, Text *effect) {
    size_t width = sheet_measure(text_string(effect));
    size_t column = larger(table->effect_column, sheet->column + GAP);
    if (sheet->column > table->effect_column + GAP || column + width > sheet->width) {
        sheet_end_line(sheet);
        begin_line(table, sheet, index);
        column = sheet->width > width ? smaller(sheet->width - width, table->effect_column) : 0;
        column = larger(column, table->text_column + GAP);
    }
    sheet_move_to(sheet, column);
    size_t room = sheet->width > column ? sheet->width - column : 0;
    if (width > room && (!table->shown || ink == INK_DOUBT))
        sheet_add_wrapped(sheet, ink, text_string(effect), column);
    else
        sheet_add_clipped(sheet, ink, text_string(effect), SIZE_MAX);
    sheet->column = larger(sheet->column, table->effect_column + GAP + 1);
    text_free(effect);
}

static bool is_wanted(const Table *table, bool matters, bool is_queue) {
    return !table->shown || matters || (!table->variables.any_matters && !is_queue);
}

static void add_value(const Table *table, Sheet *sheet, size_t index, const TraceVariable *variable,
                      const char *path, const ShownValue *value) {
    Text effect = {0};
    text_format(&effect, "%s%s %s ", variable->short_name, path,
                variable->is_queue ? "holds" : "=");
    variables_add_value(&effect, value);
    add_effect(table, sheet, index, variable->matters ? INK_BOLD : INK_PLAIN, &effect);
}

static void add_changes(const Table *table, Sheet *sheet, size_t index) {
    const TraceStep *step = &table->trace->steps.items[index];
    size_t count = 0;
    for (size_t i = 0; i < step->changes.count; i++) {
        const Change *change = &step->changes.items[i];
        if (is_wanted(table, change->matters, change->is_queue) &&
            (++count <= EFFECT_LINES || !table->shown))
            add_value(table, sheet, index, variables_find(&table->variables, change->variable),
                      change->path, change->value);
    }
    if (table->shown && count > EFFECT_LINES) {
        Text effect = {0};
        text_format(&effect, "and %zu more", count - EFFECT_LINES);
        add_effect(table, sheet, index, INK_FAINT, &effect);
    }
}

static void add_effects(const Table *table, Sheet *sheet, size_t index) {
    const TraceStep *step = &table->trace->steps.items[index];
    Text effect = {0};
    if (step->guess) {
        text_format(&effect, "guess: %s", step->guess);
        add_effect(table, sheet, index, INK_DOUBT, &effect);
    }
    for (size_t i = 0; i < step->messages.count; i++) {
        const Message *message = &step->messages.items[i];
        text_add(&effect, message->is_sent ? "sends " : "takes ");
        variables_add_value(&effect, message->value);
        text_format(&effect, " %s %s", message->is_sent ? "to" : "from", message->queue);
        add_effect(table, sheet, index, INK_PLAIN, &effect);
    }
    for (size_t i = 0; i < step->spawned.count; i++) {
        text_format(&effect, "starts %s", table->trace->threads.items[step->spawned.items[i]]);
        add_effect(table, sheet, index, sheet_thread_ink(step->spawned.items[i]), &effect);
    }
    if (step->output && *step->output) {
        size_t length = strlen(step->output);
        text_add(&effect, "prints ");
        variables_add_quoted(&effect, step->output, length - (step->output[length - 1] == '\n'));
        add_effect(table, sheet, index, INK_PLAIN, &effect);
    }
    add_changes(table, sheet, index);
}

static const char *file_name_of(const Table *table, const TraceStep *step) {
    const char *path = source_of(table->unit->sources, step->span)->path;
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

void table_add_step(const Table *table, Sheet *sheet, size_t index) {
    const TraceStep *step = &table->trace->steps.items[index];
    const Sources *sources = table->unit->sources;
    Ink ink = sheet_thread_ink(step->thread);
    begin_line(table, sheet, index);
    sheet_add_number(sheet, INK_PLAIN, index + 1, table->step_column);
    if (table->has_clock)
        sheet_add_number(sheet, INK_PLAIN, (uint64_t)step->clock, table->clock_column);
    sheet_move_to(sheet, table->thread_column + table->lanes[step->thread]);
    sheet_add_clipped(sheet, ink, table->trace->threads.items[step->thread],
                      table->thread_width - table->lanes[step->thread]);
    if (step->kind != STEP_CLOCK)
        sheet_add_number(sheet, INK_PLAIN, source_locate(sources, step->span).line,
                         table->line_column);
    sheet_move_to(sheet, table->text_column);
    if (source_of(sources, step->span)->kind != SOURCE_MAIN && step->kind != STEP_CLOCK)
        sheet_add_clipped(sheet, INK_FAINT,
                          arena_format(table->unit->arena, "%s: ", file_name_of(table, step)),
                          WIDEST_THREAD);
    const char *note = note_of(table, step);
    size_t taken = sheet->column + sheet_measure(note);
    sheet_add_clipped(sheet, ink, action_of(table, step),
                      larger(sheet->width > taken ? sheet->width - taken : 0, WIDEST_THREAD / 2));
    sheet_add_clipped(sheet, INK_FAINT, note, SIZE_MAX);
    add_effects(table, sheet, index);
    sheet_end_line(sheet);
}

// One row for the steps from `start` up to `end`, with the values that they leave behind.
static void add_fold(Table *table, Sheet *sheet, size_t start, size_t end) {
    const TraceStep *steps = table->trace->steps.items;
    bool in_library = true;
    for (size_t i = start; i < end; i++)
        in_library &= steps[i].in_library;
    Text label = {0};
    text_format(&label, "%zu step%s", end - start, end - start == 1 ? "" : "s");
    if (in_library)
        text_format(&label, " in %s", file_name_of(table, &steps[start]));
    begin_line(table, sheet, start);
    add_title(sheet, "...", table->step_column - strlen("..."));
    add_title(sheet, text_string(&label), table->thread_column);
    text_free(&label);
    variables_seek(&table->variables, end);
    size_t count = 0;
    for (size_t i = 0; i < table->variables.all.count && count < EFFECT_LINES; i++) {
        const TraceVariable *variable = table->variables.all.items[i];
        if (variable->changed_at > start && (variable->matters || !in_library) &&
            is_wanted(table, variable->matters, variable->is_queue)) {
            add_value(table, sheet, start, variable, "", variable->value);
            count++;
        }
    }
    sheet_end_line(sheet);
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
        if (next < i)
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

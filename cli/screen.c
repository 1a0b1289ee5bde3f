#include "cli/screen.h"

#include "cli/console.h"
#include "cli/keyboard.h"

#include <ctype.h>
#include <string.h>
#include <unistd.h>

enum { NUMBER_COLUMN = 6 };

Sheet screen_begin(size_t *rows) {
    Sheet screen = console_new_screen(STDOUT_FILENO, rows);
    text_add(&screen.text, "\033[H");
    return screen;
}

Sheet screen_new_pane(const Sheet *screen, size_t width) {
    return (Sheet){.width = width, .colour = screen->colour};
}

size_t screen_count_rows(const Sheet *pane) {
    size_t rows = 0;
    for (size_t i = 0; i < pane->text.length; i++)
        rows += pane->text.bytes[i] == '\n';
    return rows;
}

static void paste_rows(Sheet *screen, Sheet *pane, size_t first, size_t rows, const char *lead) {
    const char *line = text_string(&pane->text);
    for (size_t row = 0; row < first + rows; row++) {
        size_t length = strcspn(line, "\n");
        if (row >= first) {
            text_add(&screen->text, lead);
            text_add_bytes(&screen->text, line, length);
            text_add_char(&screen->text, '\n');
        }
        line += length + (line[length] != '\0');
    }
    text_free(&pane->text);
}

void screen_paste(Sheet *screen, Sheet *pane, size_t first, size_t rows) {
    paste_rows(screen, pane, first, rows, "\033[2K");
}

void screen_paste_beside(Sheet *screen, Sheet *pane, size_t first, size_t rows) {
    char to_column[32];
    snprintf(to_column, sizeof to_column, "\033[%zuG", screen->width - pane->width + 1);
    text_format(&screen->text, "\033[%zuA", rows);
    paste_rows(screen, pane, first, rows, to_column);
}

void screen_add_bar(Sheet *screen, Ink ink, const char *text) {
    text_add(&screen->text, "\033[2K");
    sheet_add_clipped(screen, ink, text, SIZE_MAX);
    sheet_end_line(screen);
}

bool screen_end(Sheet *screen, Ink ink, const char *footer) {
    text_add(&screen->text, "\033[J");
    sheet_add_clipped(screen, ink, footer, screen->width - 1);
    return console_print(&screen->text);
}

void screen_add_source(Sheet *pane, const Sources *sources, Span place, Ink ink, size_t rows) {
    const Source *source = source_of(sources, place);
    size_t current = source_locate(sources, place).line, count = source->line_starts.count;
    size_t first = current > rows / 2 ? current - rows / 2 : 1;
    if (first + rows > count + 1)
        first = count >= rows ? count + 1 - rows : 1;
    sheet_add_clipped(pane, INK_FAINT, source->path, SIZE_MAX);
    sheet_end_line(pane);
    for (size_t line = first; line < first + rows && line <= count; line++) {
        sheet_add(pane, line == current ? ink : INK_PLAIN, line == current ? ">" : " ");
        sheet_add_number(pane, INK_FAINT, line, NUMBER_COLUMN);
        sheet_add(pane, INK_FAINT, " | ");
        sheet_add_clipped(pane, line == current ? ink : INK_PLAIN,
                          sheet_source_text(sources, source_line(source, (uint32_t)line)),
                          SIZE_MAX);
        sheet_end_line(pane);
    }
}

void screen_paste_steps(Sheet *screen, const Table *table, size_t index, const char *sentence,
                        size_t rows) {
    Sheet heading = screen_new_pane(screen, screen->width), pane = heading;
    table_add_heading(table, &heading);
    screen_paste(screen, &heading, 0, 1);
    size_t before = 0;
    for (size_t i = index > rows ? index - rows : 0; i <= index; i++) {
        before = screen_count_rows(&pane);
        table_add_step(table, &pane, i);
    }
    if (sentence)
        sheet_paragraph(&pane, "  ", INK_BAD, sentence);
    size_t total = screen_count_rows(&pane), first = total > rows ? total - rows : 0;
    screen_paste(screen, &pane, first < before ? first : before, rows);
}

static void add_item(Sheet *pane, bool is_fresh, Text *line) {
    sheet_paragraph(pane, is_fresh ? "* " : "  ", is_fresh ? INK_BOLD : INK_PLAIN,
                    text_string(line));
    text_free(line);
}

void screen_add_variables(Sheet *pane, const TraceVariables *variables, const char *filter) {
    for (size_t i = 0; i < variables->all.count; i++) {
        const TraceVariable *variable = variables->all.items[i];
        if (!variable->value || !strstr(variable->name, filter))
            continue;
        Text line = {0};
        variables_add_setting(&line, variable->name, "", variable->is_queue, variable->value);
        add_item(pane, variable->changed_at == variables->position, &line);
    }
}

const char *screen_truth_name(char truth) {
    return truth == TRUTH_TRUE    ? "true"
           : truth == TRUTH_FALSE ? "false"
           : truth == TRUTH_NONE  ? "without a value"
                                  : "not judged yet";
}

void screen_add_conditions(Sheet *pane, const Trace *trace, PropertyList properties, size_t state) {
    for (size_t i = 0; i < trace->conditions.count; i++) {
        const TraceCondition *condition = &trace->conditions.items[i];
        const char *truths = condition->truths.items;
        if (i == 0 || condition[-1].property != condition->property) {
            sheet_add_clipped(pane, INK_FAINT, "formula ", SIZE_MAX);
            sheet_add_clipped(pane, INK_FAINT, properties.items[condition->property]->name,
                              SIZE_MAX);
            sheet_end_line(pane);
        }
        Text line = {0};
        text_format(&line, "`%s` is %s", condition->text, screen_truth_name(truths[state]));
        add_item(pane, state && truths[state] != truths[state - 1], &line);
    }
}

void screen_add_output(Sheet *pane, const Trace *trace, const char *lead) {
    Text output = {0};
    for (size_t i = 0; i < trace->steps.count; i++)
        text_add(&output, trace->steps.items[i].output ? trace->steps.items[i].output : "");
    for (char *rest = output.bytes; rest && *rest;)
        sheet_paragraph(pane, lead, INK_PLAIN, strsep(&rest, "\n"));
    text_free(&output);
}

bool screen_type_key(Text *line, int key) {
    if (key == KEY_ESCAPE)
        text_truncate(line, 0);
    else if (key == KEY_BACKSPACE && line->length)
        text_truncate(line, line->length - 1);
    else if (key < KEY_NONE && !iscntrl(key))
        text_add_char(line, (char)key);
    return key != KEY_ESCAPE && key != '\n' && key != '\r';
}

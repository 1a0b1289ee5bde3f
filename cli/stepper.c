#include "cli/stepper.h"

#include "cli/console.h"
#include "cli/keyboard.h"
#include "report/text/table.h"

#include <ctype.h>
#include <string.h>
#include <unistd.h>

enum { LONG_STRIDE = 10, FIXED_ROWS = 5, PANE_COUNT = 3, NUMBER_COLUMN = 6 };

typedef struct {
    const Report *report;
    size_t result_index, step; // both from 0
    Table table;
    Text filter; // only variables whose names hold it are listed
    bool is_typing;
    size_t scroll; // rows of the variables that are above their pane
} Stepper;

static const Result *result_of(const Stepper *stepper) {
    return &stepper->report->results.results.items[stepper->result_index];
}

static void open_result(Stepper *stepper, size_t index) {
    stepper->result_index = index;
    stepper->step = stepper->scroll = 0;
    stepper->table = table_lay_out(stepper->report->unit, result_of(stepper), true,
                                   console_new_screen(STDOUT_FILENO, NULL).width);
}

static size_t count_rows(const Sheet *sheet) {
    size_t rows = 0;
    for (size_t i = 0; i < sheet->text.length; i++)
        rows += sheet->text.bytes[i] == '\n';
    return rows;
}

// Copies exactly `rows` rows of the pane, from row `first`, and frees it.
static void paste(Sheet *screen, Sheet *pane, size_t first, size_t rows) {
    const char *line = text_string(&pane->text);
    for (size_t row = 0; row < first + rows; row++) {
        size_t length = strcspn(line, "\n");
        if (row >= first) {
            text_add(&screen->text, "\033[2K");
            text_add_bytes(&screen->text, line, length);
            text_add_char(&screen->text, '\n');
        }
        line += length + (line[length] != '\0');
    }
    text_free(&pane->text);
}

static Sheet new_pane(const Sheet *screen) {
    return (Sheet){.width = screen->width, .colour = screen->colour};
}

static void add_bar(Sheet *screen, Ink ink, const char *text) {
    text_add(&screen->text, "\033[2K");
    sheet_add_clipped(screen, ink, text, SIZE_MAX);
    sheet_end_line(screen);
}

static void draw_title(const Stepper *stepper, Sheet *screen) {
    const Trace *trace = stepper->table.trace;
    size_t count = stepper->report->results.results.count;
    Text title = {0};
    text_format(&title, "Step %zu of %zu", stepper->step + 1, trace->steps.count);
    if (trace->loop_start && stepper->step + 1 >= trace->loop_start)
        text_format(&title, " (repeats from %zu)", trace->loop_start);
    if (count > 1)
        text_format(&title, ", trace %zu of %zu", stepper->result_index + 1, count);
    text_format(&title, ": %s", result_of(stepper)->name);
    add_bar(screen, INK_BOLD, text_string(&title));
    text_free(&title);
}

static void draw_source(const Stepper *stepper, Sheet *screen, size_t rows) {
    const Sources *sources = stepper->report->unit->sources;
    const TraceStep *step = &stepper->table.trace->steps.items[stepper->step];
    const Source *source = source_of(sources, step->span);
    size_t current = source_locate(sources, step->span).line, count = source->line_starts.count;
    size_t first = current > rows / 2 ? current - rows / 2 : 1;
    if (first + rows > count + 1)
        first = count >= rows ? count + 1 - rows : 1;
    add_bar(screen, INK_FAINT, source->path);
    Sheet pane = new_pane(screen);
    for (size_t line = first; line < first + rows && line <= count; line++) {
        Ink ink = line == current ? sheet_thread_ink(step->thread) : INK_PLAIN;
        sheet_add(&pane, ink, line == current ? ">" : " ");
        sheet_add_number(&pane, INK_FAINT, line, NUMBER_COLUMN);
        sheet_add(&pane, INK_FAINT, " | ");
        sheet_add_clipped(
            &pane, ink, sheet_source_text(sources, source_line(source, (uint32_t)line)), SIZE_MAX);
        sheet_end_line(&pane);
    }
    paste(screen, &pane, 0, rows);
}

// The current step is the last one in the pane; the closing sentence follows the trace's last.
static void draw_steps(const Stepper *stepper, Sheet *screen, size_t rows) {
    Sheet heading = new_pane(screen), pane = new_pane(screen);
    table_add_heading(&stepper->table, &heading);
    paste(screen, &heading, 0, 1);
    size_t before = 0;
    for (size_t i = stepper->step > rows ? stepper->step - rows : 0; i <= stepper->step; i++) {
        before = count_rows(&pane);
        table_add_step(&stepper->table, &pane, i);
    }
    const char *summary = result_of(stepper)->summary;
    if (summary && stepper->step + 1 == stepper->table.trace->steps.count)
        sheet_paragraph(&pane, "  ", INK_BAD, summary);
    size_t total = count_rows(&pane), first = total > rows ? total - rows : 0;
    paste(screen, &pane, first < before ? first : before, rows);
}

static void draw_variables(Stepper *stepper, Sheet *screen, size_t rows) {
    TraceVariables *variables = &stepper->table.variables;
    variables_seek(variables, stepper->step + 1);
    Sheet pane = new_pane(screen);
    for (size_t i = 0; i < variables->all.count; i++) {
        const TraceVariable *variable = variables->all.items[i];
        if (!variable->value || !strstr(variable->name, text_string(&stepper->filter)))
            continue;
        bool is_fresh = variable->changed_at == variables->position;
        Text line = {0};
        variables_add_setting(&line, variable->name, "", variable->is_queue, variable->value);
        sheet_paragraph(&pane, is_fresh ? "* " : "  ", is_fresh ? INK_BOLD : INK_PLAIN,
                        text_string(&line));
        text_free(&line);
    }
    size_t total = count_rows(&pane), hidden = total > rows ? total - rows : 0;
    stepper->scroll = stepper->scroll < hidden ? stepper->scroll : hidden;
    Text title = {0};
    text_add(&title, "variables after this step");
    if (stepper->filter.length)
        text_format(&title, ", with '%s' in their name", text_string(&stepper->filter));
    if (hidden)
        text_format(&title, " (%zu more: up and down scroll)", hidden);
    add_bar(screen, INK_FAINT, text_string(&title));
    text_free(&title);
    paste(screen, &pane, stepper->scroll, rows);
}

static void draw_footer(const Stepper *stepper, Sheet *screen) {
    Text footer = {0};
    if (stepper->is_typing)
        text_format(&footer, "variable: %s_", text_string(&stepper->filter));
    else
        text_format(&footer, "n/right next  p/left back  g/G first/last  / find variable  %sq quit",
                    stepper->report->results.results.count > 1 ? "t trace  " : "");
    text_add(&screen->text, "\033[J");
    sheet_add_clipped(screen, stepper->is_typing ? INK_BOLD : INK_FAINT, text_string(&footer),
                      screen->width - 1);
    text_free(&footer);
}

static bool draw(Stepper *stepper) {
    size_t rows;
    Sheet screen = console_new_screen(STDOUT_FILENO, &rows);
    size_t room = rows > FIXED_ROWS + PANE_COUNT ? rows - FIXED_ROWS : PANE_COUNT;
    size_t share = room / PANE_COUNT;
    text_add(&screen.text, "\033[H");
    draw_title(stepper, &screen);
    draw_source(stepper, &screen, share);
    draw_steps(stepper, &screen, room - 2 * share);
    draw_variables(stepper, &screen, share);
    draw_footer(stepper, &screen);
    return console_print(&screen.text);
}

static void type_key(Stepper *stepper, int key) {
    Text *filter = &stepper->filter;
    if (key == KEY_ESCAPE)
        text_truncate(filter, 0);
    else if (key == KEY_BACKSPACE && filter->length)
        text_truncate(filter, filter->length - 1);
    else if (key < KEY_NONE && !iscntrl(key))
        text_add_char(filter, (char)key);
    stepper->is_typing = key != KEY_ESCAPE && key != '\n' && key != '\r';
}

static size_t step_after_key(const Stepper *stepper, int key) {
    const Trace *trace = stepper->table.trace;
    size_t step = stepper->step, last = trace->steps.count - 1;
    switch (key) {
    case KEY_RIGHT:
    case ' ':
    case 'n':
        return step < last ? step + 1 : trace->loop_start ? trace->loop_start - 1 : last;
    case KEY_LEFT:
    case KEY_BACKSPACE:
    case 'p':
    case 'b':
        return step ? step - 1 : 0;
    case KEY_PAGE_DOWN:
        return step + LONG_STRIDE < last ? step + LONG_STRIDE : last;
    case KEY_PAGE_UP:
        return step > LONG_STRIDE ? step - LONG_STRIDE : 0;
    case KEY_HOME:
    case 'g':
        return 0;
    case KEY_END:
    case 'G':
        return last;
    default:
        return step;
    }
}

static void obey_key(Stepper *stepper, int key) {
    if (key == 't' || key == '\t') {
        open_result(stepper, (stepper->result_index + 1) % stepper->report->results.results.count);
    } else if (key == '/' || key == KEY_ESCAPE) {
        text_truncate(&stepper->filter, 0);
        stepper->is_typing = key == '/';
    } else if (key == KEY_UP) {
        stepper->scroll -= stepper->scroll > 0;
    } else if (key == KEY_DOWN) {
        stepper->scroll++;
    } else {
        stepper->step = step_after_key(stepper, key);
    }
}

bool stepper_run(const Report *report) {
    if (!keyboard_open())
        return false;
    Stepper stepper = {.report = report};
    open_result(&stepper, 0);
    while (draw(&stepper)) {
        int key = keyboard_read();
        if (key == KEY_QUIT || (key == 'q' && !stepper.is_typing))
            break;
        if (stepper.is_typing)
            type_key(&stepper, key);
        else
            obey_key(&stepper, key);
    }
    text_free(&stepper.filter);
    keyboard_close();
    return true;
}

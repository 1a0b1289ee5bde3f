#include "cli/stepper.h"

#include "cli/console.h"
#include "cli/keyboard.h"
#include "cli/screen.h"
#include "cli/simulator.h"

#include <unistd.h>

enum { LONG_STRIDE = 10, FIXED_ROWS = 5, PANE_COUNT = 3 };

typedef struct {
    const Invocation *invocation;
    const Report *report;
    const char *problem;       // with the last key, or NULL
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
    screen_add_bar(screen, INK_BOLD, stepper->problem ? stepper->problem : text_string(&title));
    text_free(&title);
}

static void draw_source(const Stepper *stepper, Sheet *screen, size_t rows) {
    const TraceStep *step = &stepper->table.trace->steps.items[stepper->step];
    Sheet pane = screen_new_pane(screen, screen->width);
    screen_add_source(&pane, stepper->report->unit->sources, step->span,
                      sheet_thread_ink(step->thread), rows);
    screen_paste(screen, &pane, 0, rows + 1);
}

static void draw_variables(Stepper *stepper, Sheet *screen, size_t rows) {
    variables_seek(&stepper->table.variables, stepper->step + 1);
    Sheet pane = screen_new_pane(screen, screen->width);
    screen_add_variables(&pane, &stepper->table.variables, text_string(&stepper->filter));
    if (!stepper->filter.length)
        screen_add_conditions(&pane, stepper->table.trace, stepper->report->properties,
                              stepper->step + 1);
    size_t total = screen_count_rows(&pane), hidden = total > rows ? total - rows : 0;
    stepper->scroll = stepper->scroll < hidden ? stepper->scroll : hidden;
    Text title = {0};
    text_add(&title, "variables after this step");
    if (stepper->filter.length)
        text_format(&title, ", with '%s' in their name", text_string(&stepper->filter));
    if (hidden)
        text_format(&title, " (%zu more: up and down scroll)", hidden);
    screen_add_bar(screen, INK_FAINT, text_string(&title));
    text_free(&title);
    screen_paste(screen, &pane, stepper->scroll, rows);
}

static bool draw_footer(const Stepper *stepper, Sheet *screen) {
    Text footer = {0};
    if (stepper->is_typing)
        text_format(&footer, "variable: %s_", text_string(&stepper->filter));
    else
        text_format(&footer,
                    "n next  p back  g/G first/last  / find variable  s simulate  %sq quit",
                    stepper->report->results.results.count > 1 ? "t trace  " : "");
    bool is_shown =
        screen_end(screen, stepper->is_typing ? INK_BOLD : INK_FAINT, text_string(&footer));
    text_free(&footer);
    return is_shown;
}

static bool draw(Stepper *stepper) {
    size_t rows;
    Sheet screen = screen_begin(&rows);
    size_t room = rows > FIXED_ROWS + PANE_COUNT ? rows - FIXED_ROWS : PANE_COUNT;
    size_t share = room / PANE_COUNT;
    bool is_last = stepper->step + 1 == stepper->table.trace->steps.count;
    draw_title(stepper, &screen);
    draw_source(stepper, &screen, share);
    screen_paste_steps(&screen, &stepper->table, stepper->step,
                       is_last ? result_of(stepper)->summary : NULL, room - 2 * share);
    draw_variables(stepper, &screen, share);
    return draw_footer(stepper, &screen);
}

// Simulates from the present step, until `q` comes back here. False if the whole command is to end.
static bool branch_off(Stepper *stepper) {
    Sitting sitting;
    bool goes_on = true;
    if (sitting_open(&sitting, stepper->invocation, stepper->table.trace->moves.items,
                     stepper->step + 1))
        goes_on = simulator_run(&sitting);
    else
        stepper->problem = "Cannot simulate from here: a formula counts messages that this "
                           "trace drops.";
    sitting_close(&sitting);
    return goes_on;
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

bool stepper_run(const Invocation *invocation) {
    if (!keyboard_open())
        return false;
    Stepper stepper = {.invocation = invocation, .report = &invocation->report};
    open_result(&stepper, 0);
    while (draw(&stepper)) {
        int key = keyboard_read();
        if (key == KEY_QUIT || (key == 'q' && !stepper.is_typing))
            break;
        stepper.problem = NULL;
        if (stepper.is_typing)
            stepper.is_typing = screen_type_key(&stepper.filter, key);
        else if (key != 's')
            obey_key(&stepper, key);
        else if (!branch_off(&stepper))
            break;
    }
    text_free(&stepper.filter);
    keyboard_close();
    return true;
}

#include "cli/simulator.h"

#include "cli/keyboard.h"
#include "cli/screen.h"

#include <string.h>

// The title, the footer and a heading for each of four bands, which share the rest in sixths.
enum { FIXED_ROWS = 6, SHARES = 6, NUMBER_COLUMN = 5, LONG_STRIDE = 10, GAP = 2 };

typedef enum { TYPING_NOTHING, TYPING_FILTER, TYPING_PATH, TYPING_NUMBER } Prompt;

typedef struct {
    Sitting *sitting;
    Simulation *simulation;
    size_t selected; // offer
    size_t scroll;   // rows of the variables that are above their pane
    Prompt typing;
    Text filter, typed;
    const char *answer; // to the last key, or NULL
} Simulator;

static const Trace *trace_of(const Simulator *simulator) {
    return &simulator->simulation->past->result.trace;
}

static Sheet left_pane(const Sheet *screen) {
    return screen_new_pane(screen, screen->width * 3 / 5);
}

static Sheet right_pane(const Sheet *screen) {
    size_t rest = screen->width - left_pane(screen).width;
    return screen_new_pane(screen, rest > GAP ? rest - GAP : rest);
}

static void paste_heading_beside(Sheet *screen, const char *heading) {
    Sheet pane = right_pane(screen);
    sheet_add_clipped(&pane, INK_FAINT, heading, SIZE_MAX);
    screen_paste_beside(screen, &pane, 0, 1);
}

static size_t rows_beyond(const Sheet *pane, size_t rows) {
    size_t total = screen_count_rows(pane);
    return total > rows ? total - rows : 0;
}

// The first row that has the mark of a fresh change, or 0.
static size_t first_fresh_row(const Sheet *pane) {
    const char *text = text_string(&pane->text), *found = strstr(text, "\n* ");
    size_t row = 0;
    for (const char *cursor = text; *text != '*' && found && cursor <= found; cursor++)
        row += *cursor == '\n';
    return row;
}

static size_t first_row_around(const Sheet *pane, size_t row, size_t rows) {
    size_t first = row > rows / 2 ? row - rows / 2 : 0, most = rows_beyond(pane, rows);
    return first < most ? first : most;
}

// The source is shown where the selected step stands, or else the last one.
static Sheet source_pane(Simulator *simulator, const Sheet *screen, size_t rows) {
    Simulation *simulation = simulator->simulation;
    const Sources *sources = &simulation->now.sources;
    TraceStep step = {.span = {sources->files.items[0]->id, 0, 0}};
    Stop stop;
    if (simulation->offers.count)
        step = simulation_foresee(simulation, simulator->selected, &stop);
    else if (simulation->moves.count)
        step = ARRAY_LAST(&trace_of(simulator)->steps);
    Sheet pane = left_pane(screen);
    screen_add_source(&pane, sources, step.span, sheet_thread_ink(step.thread), rows);
    return pane;
}

static void draw_source_and_variables(Simulator *simulator, Sheet *screen, size_t rows) {
    Draft *now = &simulator->simulation->now;
    TraceVariables variables = variables_of_trace(&now->unit, trace_of(simulator));
    variables_seek(&variables, trace_of(simulator)->steps.count);
    Sheet source = source_pane(simulator, screen, rows), values = right_pane(screen);
    screen_add_variables(&values, &variables, text_string(&simulator->filter));
    size_t hidden = rows_beyond(&values, rows);
    if (simulator->scroll == SIZE_MAX)
        simulator->scroll = first_row_around(&values, first_fresh_row(&values), rows);
    simulator->scroll = simulator->scroll < hidden ? simulator->scroll : hidden;
    Sheet heading = left_pane(screen);
    text_add(&heading.text, text_string(&source.text));
    screen_paste(screen, &heading, 0, 1);
    paste_heading_beside(screen,
                         hidden ? arena_format(&now->arena, "variables (%zu more: [ ])", hidden)
                                : "variables");
    screen_paste(screen, &source, 1, rows);
    screen_paste_beside(screen, &values, simulator->scroll, rows);
}

static void draw_steps(Simulator *simulator, Sheet *screen, size_t rows) {
    Simulation *simulation = simulator->simulation;
    if (!simulation->moves.count) {
        Sheet pane = screen_new_pane(screen, screen->width);
        sheet_paragraph(&pane, "", INK_FAINT, "The program is about to start.");
        screen_paste(screen, &pane, 0, rows + 1);
        return;
    }
    Table table =
        table_lay_out(&simulation->now.unit, &simulation->past->result, true, screen->width);
    screen_paste_steps(screen, &table, simulation->moves.count - 1, NULL, rows);
}

static void draw_conditions_and_output(Simulator *simulator, Sheet *screen, size_t rows) {
    const Trace *trace = trace_of(simulator);
    Sheet conditions = left_pane(screen), output = right_pane(screen);
    screen_add_conditions(&conditions, trace, simulator->simulation->properties,
                          trace->steps.count);
    screen_add_output(&output, trace, "  ");
    screen_paste(screen, &conditions,
                 first_row_around(&conditions, first_fresh_row(&conditions), rows + 1), rows + 1);
    Sheet printed = right_pane(screen);
    sheet_paragraph(&printed, "", INK_FAINT, "printed");
    const char *shown = text_string(&output.text);
    for (size_t skipped = rows_beyond(&output, rows); skipped > 0; skipped--)
        shown = strchr(shown, '\n') + 1;
    text_add(&printed.text, shown);
    text_free(&output.text);
    screen_paste_beside(screen, &printed, 0, rows + 1);
}

// The news, as many of the possible steps as fit, and then who cannot move.
static void draw_offers(Simulator *simulator, Sheet *screen, size_t rows) {
    Simulation *simulation = simulator->simulation;
    size_t count = simulation->offers.count;
    Sheet pane = screen_new_pane(screen, screen->width);
    sitting_add_news(simulator->sitting, &pane);
    size_t news_rows = screen_count_rows(&pane);
    size_t room = news_rows < rows ? rows - news_rows : 1;
    size_t first = simulator->selected / room * room;
    for (size_t i = first; i < count && i < first + room; i++) {
        Ink ink = i == simulator->selected ? INK_BOLD : INK_PLAIN;
        sheet_add(&pane, ink, i == simulator->selected ? ">" : " ");
        sheet_add_number(&pane, ink, i + 1, NUMBER_COLUMN);
        sheet_add(&pane, ink, "  ");
        sheet_add_clipped(&pane, ink, sitting_offer_label(simulator->sitting, i), SIZE_MAX);
        sheet_end_line(&pane);
    }
    sitting_add_waits(simulator->sitting, &pane);
    bool is_cut = screen_count_rows(&pane) > rows || count > room;
    screen_add_bar(screen, INK_FAINT,
                   arena_format(&simulation->now.arena, "possible steps: %zu; cannot move: %zu%s",
                                count, simulation->waits.count,
                                is_cut ? " (w shows why, and all news)" : ""));
    screen_paste(screen, &pane, count && news_rows >= rows ? news_rows + 1 - rows : 0, rows);
}

static bool draw_footer(Simulator *simulator, Sheet *screen) {
    static const char *const prompts[] = {
        [TYPING_FILTER] = "variable", [TYPING_PATH] = "save as", [TYPING_NUMBER] = "take step"};
    if (!simulator->typing)
        return screen_end(
            screen, INK_FAINT,
            "up/down pick  enter take  left back  r/R random  / find  s save  q quit");
    const Text *line = simulator->typing == TYPING_FILTER ? &simulator->filter : &simulator->typed;
    return screen_end(screen, INK_BOLD,
                      arena_format(&simulator->simulation->now.arena, "%s: %s_",
                                   prompts[simulator->typing], text_string(line)));
}

static bool draw(Simulator *simulator) {
    size_t rows;
    Sheet screen = screen_begin(&rows);
    size_t room = rows > FIXED_ROWS + SHARES ? rows - FIXED_ROWS : SHARES, share = room / SHARES;
    screen_add_bar(&screen, INK_BOLD,
                   simulator->answer ? simulator->answer
                                     : arena_format(&simulator->simulation->now.arena,
                                                    "Simulation, after step %zu",
                                                    simulator->simulation->moves.count));
    draw_source_and_variables(simulator, &screen, 2 * share);
    draw_steps(simulator, &screen, share);
    draw_conditions_and_output(simulator, &screen, share);
    draw_offers(simulator, &screen, room - 4 * share);
    return draw_footer(simulator, &screen);
}

// A screen of its own, until the next key.
static int show_waits(Simulator *simulator) {
    size_t rows;
    Sheet screen = screen_begin(&rows), pane = screen_new_pane(&screen, screen.width);
    sitting_add_news(simulator->sitting, &pane);
    sheet_paragraph(&pane, "", INK_FAINT, "cannot move:");
    sitting_add_waits(simulator->sitting, &pane);
    screen_paste(&screen, &pane, 0, rows - 1);
    return screen_end(&screen, INK_FAINT, "any key goes back") ? keyboard_read() : KEY_QUIT;
}

// The thread that moved last stays selected, so that Enter alone follows it.
static void after_move(Simulator *simulator) {
    const Simulation *simulation = simulator->simulation;
    simulator->selected = 0;
    simulator->scroll = SIZE_MAX;
    for (size_t i = simulation->offers.count; simulation->moves.count && i-- > 0;) {
        ActorId last = ARRAY_LAST(&simulation->moves).actor;
        ActorId actor = simulation->offers.items[i].move.actor;
        if (actor == last || (last > 0 && actor == last + 1)) // or the run that it has started
            simulator->selected = i;
    }
}

static void take(Simulator *simulator, size_t offer) {
    if (offer >= simulator->simulation->offers.count) {
        simulator->answer = "There is no such step.";
        return;
    }
    simulation_take(simulator->simulation, offer);
    after_move(simulator);
}

static void type_key(Simulator *simulator, int key) {
    Text *line = simulator->typing == TYPING_FILTER ? &simulator->filter : &simulator->typed;
    if (screen_type_key(line, key))
        return;
    if (simulator->typing == TYPING_PATH && line->length)
        sitting_save(simulator->sitting, text_string(line), &simulator->answer);
    else if (simulator->typing == TYPING_NUMBER && line->length)
        take(simulator, strtoull(text_string(line), NULL, 10) - 1);
    text_truncate(&simulator->typed, 0);
    simulator->typing = TYPING_NOTHING;
}

static void move_selection(Simulator *simulator, int key) {
    size_t count = simulator->simulation->offers.count;
    size_t stride = key == KEY_UP || key == KEY_DOWN ? 1 : LONG_STRIDE;
    if (key == KEY_UP || key == KEY_PAGE_UP)
        simulator->selected -= stride < simulator->selected ? stride : simulator->selected;
    else if (count)
        simulator->selected =
            simulator->selected + stride < count ? simulator->selected + stride : count - 1;
}

static void obey_key(Simulator *simulator, int key) {
    switch (key) {
    case KEY_UP:
    case KEY_DOWN:
    case KEY_PAGE_UP:
    case KEY_PAGE_DOWN:
        move_selection(simulator, key);
        break;
    case KEY_RIGHT:
    case '\n':
    case '\r':
    case ' ':
    case 'n':
        take(simulator, simulator->selected);
        break;
    case KEY_LEFT:
    case KEY_BACKSPACE:
    case KEY_HOME:
    case 'p':
    case 'b':
    case 'g':
        simulation_go_back(simulator->simulation, key == KEY_HOME || key == 'g' ? SIZE_MAX : 1);
        after_move(simulator);
        break;
    case 'r':
    case 'R':
        simulation_wander(simulator->simulation, key == 'r' ? 1 : SITTING_RANDOM_STEPS);
        after_move(simulator);
        break;
    case '[':
    case ']':
        simulator->scroll += key == ']' ? 1 : simulator->scroll ? SIZE_MAX : 0;
        break;
    case '/':
    case KEY_ESCAPE:
        text_truncate(&simulator->filter, 0);
        simulator->typing = key == '/' ? TYPING_FILTER : TYPING_NOTHING;
        break;
    case 's':
        simulator->typing = TYPING_PATH;
        break;
    default:
        if (key >= '1' && key <= '9') {
            simulator->typing = TYPING_NUMBER;
            type_key(simulator, key);
        }
    }
}

bool simulator_run(Sitting *sitting) {
    Simulator simulator = {.sitting = sitting, .simulation = &sitting->simulation};
    int key = KEY_NONE;
    after_move(&simulator);
    while (key != KEY_QUIT && draw(&simulator)) {
        key = keyboard_read();
        simulator.answer = NULL;
        if (simulator.typing)
            type_key(&simulator, key);
        else if (key == 'q')
            break;
        else if (key == 'w')
            key = show_waits(&simulator) == KEY_QUIT ? KEY_QUIT : KEY_NONE;
        else
            obey_key(&simulator, key);
    }
    text_free(&simulator.filter);
    text_free(&simulator.typed);
    return key == 'q';
}

#include "cli/dialogue.h"

#include "cli/console.h"
#include "cli/screen.h"
#include "report/text/effects.h"
#include "report/text/table.h"

#include <ctype.h>
#include <string.h>

enum { WAYS_LISTED = 20, NUMBER_COLUMN = 5, MOST_RANDOM_STEPS = 100000 };

static const char commands[] =
    "Give the number of a step, or: back [N], random [N], state, save FILE, quit.";
static const char spaces[] = " \t\r\n";

typedef struct {
    Sitting *sitting;
    Simulation *simulation;
    Sheet sheet;
    size_t line;
    bool has_failed, has_quit;
} Dialogue;

static const Trace *trace_of(const Dialogue *dialogue) {
    return &dialogue->simulation->past->result.trace;
}

static void say(Dialogue *dialogue, const char *lead, Ink ink, const char *text) {
    sheet_add(&dialogue->sheet, INK_PLAIN, lead);
    sheet_add(&dialogue->sheet, ink, text);
    sheet_end_line(&dialogue->sheet);
}

static void refuse(Dialogue *dialogue, const char *problem) {
    Text visible = {0};
    report_add_visible(&visible, problem);
    fprintf(stderr, "inicheck: error: line %zu of the input: %s\n", dialogue->line,
            text_string(&visible));
    text_free(&visible);
    dialogue->has_failed = true;
}

// Of a long row of choices, the first ones and the last are listed. Any can be picked.
static void list_offers(Dialogue *dialogue) {
    Simulation *simulation = dialogue->simulation;
    sitting_add_news(dialogue->sitting, &dialogue->sheet);
    if (simulation->offers.count)
        say(dialogue, "", INK_FAINT, "possible steps:");
    for (size_t i = 0; i < simulation->offers.count; i++) {
        const Offer *offer = &simulation->offers.items[i];
        if (offer->way < WAYS_LISTED || offer->way + 1 == offer->way_count) {
            sheet_add_number(&dialogue->sheet, INK_BOLD, i + 1, NUMBER_COLUMN);
            say(dialogue, "  ", INK_PLAIN, sitting_offer_label(dialogue->sitting, i));
        } else if (offer->way == WAYS_LISTED) {
            say(dialogue, "  ", INK_FAINT, "...");
        }
    }
    sitting_add_waits(dialogue->sitting, &dialogue->sheet);
}

static void tell_step(Dialogue *dialogue, const TraceVariables *variables, size_t index) {
    const Trace *trace = trace_of(dialogue);
    Draft *now = &dialogue->simulation->now;
    Text row = {0};
    text_format(&row, "step %zu: ", index + 1);
    table_describe_step(&now->unit, trace, &trace->steps.items[index], &row);
    say(dialogue, "", INK_BOLD, text_move(&row, &now->arena));
    Effects effects = effects_of_step(&now->arena, variables, index, true);
    for (size_t i = 0; i < effects.count; i++)
        say(dialogue, "    ", effects.items[i].ink, effects.items[i].text);
    for (size_t i = 0; i < trace->conditions.count; i++) {
        const TraceCondition *condition = &trace->conditions.items[i];
        char truth = condition->truths.items[index + 1];
        if (truth != condition->truths.items[index])
            say(dialogue, "    ", INK_DOUBT,
                arena_format(&now->arena, "`%s` is now %s (%s)", condition->text,
                             screen_truth_name(truth),
                             dialogue->simulation->properties.items[condition->property]->name));
    }
}

static void tell_steps_from(Dialogue *dialogue, size_t first) {
    TraceVariables variables =
        variables_of_trace(&dialogue->simulation->now.unit, trace_of(dialogue));
    sheet_end_line(&dialogue->sheet);
    for (size_t i = first; i < trace_of(dialogue)->steps.count; i++)
        tell_step(dialogue, &variables, i);
    list_offers(dialogue);
}

static void tell_state(Dialogue *dialogue) {
    const Trace *trace = trace_of(dialogue);
    TraceVariables variables = variables_of_trace(&dialogue->simulation->now.unit, trace);
    sheet_end_line(&dialogue->sheet);
    variables_seek(&variables, trace->steps.count);
    screen_add_variables(&dialogue->sheet, &variables, "");
    screen_add_conditions(&dialogue->sheet, trace, dialogue->simulation->properties,
                          trace->steps.count);
    screen_add_output(&dialogue->sheet, trace, "  printed: ");
}

// Gives 0, after saying so, unless the word is a number from 1 to `most`.
static size_t read_count(Dialogue *dialogue, const char *word, size_t most, const char *what) {
    char *end;
    unsigned long long count = strtoull(word, &end, 10);
    if (isdigit((unsigned char)*word) && !*end && count >= 1 && count <= most)
        return count;
    Arena *arena = &dialogue->simulation->now.arena;
    refuse(dialogue, most ? arena_format(arena, "%s is from 1 to %zu, not '%s'", what, most, word)
                          : "no step is possible here; `back` takes one back");
    return 0;
}

static void take(Dialogue *dialogue, const char *word) {
    Simulation *simulation = dialogue->simulation;
    size_t number = read_count(dialogue, word, simulation->offers.count, "the number of a step");
    if (!number)
        return;
    simulation_take(simulation, number - 1);
    tell_steps_from(dialogue, simulation->moves.count - 1);
}

// At the start there is nothing to take back, which is no mistake.
static void go_back(Dialogue *dialogue, const char *word) {
    Simulation *simulation = dialogue->simulation;
    size_t count = *word ? read_count(dialogue, word, UINT32_MAX, "the number of steps") : 1;
    if (!count)
        return;
    simulation_go_back(simulation, count);
    sheet_end_line(&dialogue->sheet);
    say(dialogue, "", INK_BOLD,
        simulation->moves.count
            ? arena_format(&simulation->now.arena, "back after step %zu", simulation->moves.count)
            : "back at the start");
    list_offers(dialogue);
}

static void wander(Dialogue *dialogue, const char *word) {
    size_t first = dialogue->simulation->moves.count;
    size_t count = *word ? read_count(dialogue, word, MOST_RANDOM_STEPS, "the number of steps")
                         : SITTING_RANDOM_STEPS;
    if (!count)
        return;
    simulation_wander(dialogue->simulation, count);
    tell_steps_from(dialogue, first);
}

static void save(Dialogue *dialogue, const char *path) {
    const char *answer = "`save` needs the name of a file";
    if (*path && sitting_save(dialogue->sitting, path, &answer))
        say(dialogue, "", INK_PLAIN, answer);
    else
        refuse(dialogue, answer);
}

static void obey(Dialogue *dialogue, char *line) {
    size_t length = strlen(line);
    while (length && strchr(spaces, line[length - 1]))
        line[--length] = '\0';
    char *word = line + strspn(line, spaces), *end = word + strcspn(word, spaces);
    const char *rest = end + strspn(end, spaces);
    if (isdigit((unsigned char)*word)) {
        take(dialogue, word);
        return;
    }
    *end = '\0';
    if (strcmp(word, "back") == 0)
        go_back(dialogue, rest);
    else if (strcmp(word, "random") == 0)
        wander(dialogue, rest);
    else if (strcmp(word, "state") == 0)
        tell_state(dialogue);
    else if (strcmp(word, "save") == 0)
        save(dialogue, rest);
    else if (strcmp(word, "help") == 0)
        say(dialogue, "", INK_PLAIN, commands);
    else if (strcmp(word, "quit") == 0)
        dialogue->has_quit = true;
    else if (*word)
        refuse(dialogue, arena_format(&dialogue->simulation->now.arena, "'%s' is no command. %s",
                                      word, commands));
}

bool dialogue_run(Sitting *sitting) {
    Dialogue dialogue = {sitting, &sitting->simulation, .sheet = console_new_sheet()};
    char *line = NULL;
    size_t capacity = 0;
    say(&dialogue, "", INK_PLAIN, commands);
    list_offers(&dialogue);
    bool is_printed;
    while ((is_printed = console_print(&dialogue.sheet.text)) && !ferror(stdout) &&
           !dialogue.has_quit && getline(&line, &capacity, stdin) >= 0) {
        dialogue.line++;
        obey(&dialogue, line);
    }
    free(line);
    return is_printed && !dialogue.has_failed;
}

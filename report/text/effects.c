#include "report/text/effects.h"

#include "report/report.h"

#include <string.h>

enum { CHANGES_SHOWN = 3, CHANGES_SHOWN_OF_BLOCK = 12, READINGS_SHOWN = 3 };

static void add(Arena *arena, Effects *effects, Ink ink, Text *text) {
    ARENA_PUSH(arena, effects, (Effect){text_move(text, arena), ink});
}

// All that it changes are the parameters of a helper.
static bool is_only_call(const TraceStep *step) {
    return (step->roles & ROLE_HELPER) && !step->callee;
}

// What happens to a queue is told by its messages.
static bool is_wanted(const TraceVariables *variables, const TraceVariable *variable,
                      const TraceStep *step) {
    bool is_telling = !variables->any_matters || variables->trace->is_simulated ||
                      (step->roles & (ROLE_CAUSE | ROLE_CHOICE | ROLE_ATOMIC));
    return is_telling && !is_only_call(step) && !variable->is_queue && !variable->in_library;
}

static void add_value(Arena *arena, Effects *effects, const TraceVariable *variable,
                      const char *path, const Snapshot *value) {
    Text text = {0};
    variables_add_setting(&text, variable->short_name, path, variable->is_queue, value);
    add(arena, effects, variable->matters ? INK_BOLD : INK_PLAIN, &text);
}

// Those that matter always stay.
static void shorten(Arena *arena, Effects *effects, size_t first_change, size_t most) {
    size_t count = effects->count, kept = first_change;
    if (count - first_change <= most + 1)
        return;
    for (size_t i = first_change; i < count; i++)
        most -= most && effects->items[i].ink == INK_BOLD;
    for (size_t i = first_change; i < count; i++) {
        bool matters = effects->items[i].ink == INK_BOLD;
        if (matters || most)
            effects->items[kept++] = effects->items[i];
        most -= most && !matters;
    }
    effects->count = kept;
    if (kept < count)
        ARENA_PUSH(arena, effects,
                   (Effect){arena_format(arena, "and %zu more", count - kept), INK_FAINT});
}

static void add_events(Arena *arena, Effects *effects, const Trace *trace, const TraceStep *step) {
    Text text = {0};
    if (step->guess) {
        text_format(&text, "guess: %s", step->guess);
        add(arena, effects, INK_DOUBT, &text);
    }
    for (size_t i = 0; i < step->messages.count; i++) {
        const Message *message = &step->messages.items[i];
        text_add(&text, message->is_sent ? "sends " : "takes ");
        variables_add_value(&text, message->value);
        text_add(&text, message->is_sent ? " to " : " from ");
        variables_add_queue(&text, message->queue);
        if (step->callee && step->kind == STEP_START) // the run's own name does not say who called
            text_format(&text, " for %s", trace->threads.items[step->process]);
        add(arena, effects, INK_PLAIN, &text);
    }
    for (size_t i = 0; i < step->spawned.count; i++) {
        text_format(&text, "starts %s", trace->threads.items[step->spawned.items[i]]);
        add(arena, effects, sheet_thread_ink(step->spawned.items[i]), &text);
    }
    if (step->output && *step->output) {
        size_t length = strlen(step->output);
        text_add(&text, "prints ");
        variables_add_quoted(&text, step->output, length - (step->output[length - 1] == '\n'));
        add(arena, effects, INK_PLAIN, &text);
    }
}

static void add_readings(Arena *arena, Effects *effects, const TraceStep *step) {
    Text text = {0};
    for (size_t i = 0; i < step->readings.count && i < READINGS_SHOWN; i++) {
        text_format(&text, "sees %s = ", step->readings.items[i].place);
        variables_add_value(&text, step->readings.items[i].value);
        add(arena, effects, INK_FAINT, &text);
    }
}

// The message that a run takes, or an argument that the call spells out.
static bool is_told_already(const TraceStep *step, const Change *change) {
    if (step->kind == STEP_START)
        return step->messages.count > 0;
    if (*change->path || !change->value->text || strchr(step->text, '='))
        return false;
    Text argument = {0};
    variables_add_value(&argument, change->value);
    const char *found = strstr(step->text, text_string(&argument));
    bool is_argument = found && found > step->text && strchr("( ", found[-1]) &&
                       found[argument.length] && strchr(",)", found[argument.length]) &&
                       !(step->roles & (ROLE_CHOICE | ROLE_ATOMIC));
    text_free(&argument);
    return is_argument;
}

Effects effects_of_step(Arena *arena, const TraceVariables *variables, size_t index, bool full) {
    const TraceStep *step = &variables->trace->steps.items[index];
    Effects effects = {0};
    add_events(arena, &effects, variables->trace, step);
    add_readings(arena, &effects, step);
    const char *picks = report_picks(arena, step);
    if (picks)
        ARENA_PUSH(arena, &effects, (Effect){picks, INK_PLAIN});
    size_t first_change = effects.count;
    for (size_t i = 0; i < step->changes.count; i++) {
        const Change *change = &step->changes.items[i];
        const TraceVariable *variable = variables_find(variables, change->variable);
        if (full || change->matters ||
            (is_wanted(variables, variable, step) && !is_told_already(step, change)))
            add_value(arena, &effects, variable, change->path, change->value);
    }
    if ((step->roles & ROLE_ATOMIC) && !effects.count && !step->changes.count &&
        strchr(step->text, '{'))
        ARENA_PUSH(arena, &effects, (Effect){"no change", INK_FAINT});
    if (!full)
        shorten(arena, &effects, first_change,
                step->roles & ROLE_ATOMIC ? CHANGES_SHOWN_OF_BLOCK : CHANGES_SHOWN);
    return effects;
}

// A parameter gets its value in the call, which is the step before the helper's own.
static bool is_of_helper(const Trace *trace, const TraceVariable *variable) {
    const TraceStep *step = &trace->steps.items[variable->changed_at - 1], *next = step + 1;
    if (step->roles & ROLE_HELPER)
        return true;
    while (next < trace->steps.items + trace->steps.count && next->thread != step->thread)
        next++;
    return next < trace->steps.items + trace->steps.count && (next->roles & ROLE_HELPER) &&
           next->callee && strncmp(variable->name, next->callee, strlen(next->callee)) == 0;
}

Effects effects_of_stretch(Arena *arena, TraceVariables *variables, size_t start, size_t end,
                           bool must_matter) {
    Effects effects = {0};
    variables_seek(variables, end);
    for (size_t i = 0; i < variables->all.count; i++) {
        const TraceVariable *variable = variables->all.items[i];
        if (variable->changed_at <= start)
            continue;
        const TraceStep *step = &variables->trace->steps.items[variable->changed_at - 1];
        if (variable->matters || (!must_matter && !is_of_helper(variables->trace, variable) &&
                                  is_wanted(variables, variable, step)))
            add_value(arena, &effects, variable, "", variable->value);
    }
    shorten(arena, &effects, 0, CHANGES_SHOWN);
    return effects;
}

Effects effects_at_end(Arena *arena, TraceVariables *variables) {
    Effects effects = {0};
    variables_seek(variables, variables->trace->steps.count);
    for (size_t i = 0; i < variables->all.count; i++) {
        const TraceVariable *variable = variables->all.items[i];
        if (variable->matters)
            add_value(arena, &effects, variable, "", variable->value);
    }
    return effects;
}

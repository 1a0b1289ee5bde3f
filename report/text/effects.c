#include "report/text/effects.h"

#include <string.h>

enum { CHANGES_SHOWN = 3 };

static void add(Arena *arena, Effects *effects, Ink ink, Text *text) {
    ARENA_PUSH(arena, effects, (Effect){text_move(text, arena), ink});
}

// What happens to a queue is told by its messages.
static bool is_wanted(const TraceVariables *variables, const TraceVariable *variable,
                      bool matters) {
    return matters || (!variables->any_matters && !variable->is_queue && !variable->in_library);
}

static void add_value(Arena *arena, Effects *effects, const TraceVariable *variable,
                      const char *path, const Snapshot *value) {
    Text text = {0};
    variables_add_setting(&text, variable->short_name, path, variable->is_queue, value);
    add(arena, effects, variable->matters ? INK_BOLD : INK_PLAIN, &text);
}

static void shorten(Arena *arena, Effects *effects, size_t first_change) {
    size_t count = effects->count - first_change;
    if (count <= CHANGES_SHOWN + 1)
        return;
    effects->count = first_change + CHANGES_SHOWN;
    ARENA_PUSH(arena, effects,
               (Effect){arena_format(arena, "and %zu more", count - CHANGES_SHOWN), INK_FAINT});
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

Effects effects_of_step(Arena *arena, const TraceVariables *variables, size_t index, bool full) {
    const TraceStep *step = &variables->trace->steps.items[index];
    Effects effects = {0};
    add_events(arena, &effects, variables->trace, step);
    size_t first_change = effects.count;
    for (size_t i = 0; i < step->changes.count; i++) {
        const Change *change = &step->changes.items[i];
        const TraceVariable *variable = variables_find(variables, change->variable);
        if (full || is_wanted(variables, variable, change->matters))
            add_value(arena, &effects, variable, change->path, change->value);
    }
    if (!full)
        shorten(arena, &effects, first_change);
    return effects;
}

Effects effects_of_stretch(Arena *arena, TraceVariables *variables, size_t start, size_t end,
                           bool must_matter) {
    Effects effects = {0};
    variables_seek(variables, end);
    for (size_t i = 0; i < variables->all.count; i++) {
        const TraceVariable *variable = variables->all.items[i];
        if (variable->changed_at > start && (variable->matters || !must_matter) &&
            is_wanted(variables, variable, variable->matters))
            add_value(arena, &effects, variable, "", variable->value);
    }
    shorten(arena, &effects, 0);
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

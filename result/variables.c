#include "result/variables.h"

#include "result/snapshots.h"

#include <string.h>

TraceVariable *variables_find(const TraceVariables *variables, const char *name) {
    return map_get(&variables->by_name, name);
}

// A variable first changes in its own function, or in the call that leads there.
static bool leads_into_library(const Unit *unit, const TraceStep *step) {
    return step->next.source && source_of(unit->sources, step->next)->kind == SOURCE_LIBRARY;
}

static void note_change(TraceVariables *variables, const Unit *unit, const TraceStep *step,
                        const Change *change) {
    Arena *arena = unit->arena;
    TraceVariable *variable = variables_find(variables, change->variable);
    if (!variable) {
        variable = ARENA_NEW(arena, TraceVariable);
        const char *dot = change->is_queue ? NULL : strrchr(change->variable, '.');
        variable->name = change->variable;
        variable->short_name = dot ? dot + 1 : change->variable;
        variable->is_queue = change->is_queue;
        variable->in_library = leads_into_library(unit, step);
        map_put(&variables->by_name, arena, variable->name, variable);
        ARENA_PUSH(arena, &variables->all, variable);
    }
    variable->matters |= change->matters;
    variables->any_matters |= change->matters;
}

static void lengthen_ambiguous_names(TraceVariables *variables, Arena *arena) {
    Map owners = {0};
    for (size_t i = 0; i < variables->all.count; i++) {
        TraceVariable *variable = variables->all.items[i];
        if (variable->is_queue)
            continue;
        if (variable->in_library) {
            variable->short_name = variable->name;
            continue;
        }
        TraceVariable *other = map_get(&owners, variable->short_name);
        map_put(&owners, arena, variable->short_name, variable);
        if (other) {
            other->short_name = other->name;
            variable->short_name = variable->name;
        }
    }
}

TraceVariables variables_of_trace(const Unit *unit, const Trace *trace) {
    TraceVariables variables = {.trace = trace};
    for (size_t i = 0; i < trace->steps.count; i++)
        for (size_t j = 0; j < trace->steps.items[i].changes.count; j++)
            note_change(&variables, unit, &trace->steps.items[i],
                        &trace->steps.items[i].changes.items[j]);
    lengthen_ambiguous_names(&variables, unit->arena);
    return variables;
}

void variables_seek(TraceVariables *variables, size_t position) {
    if (position < variables->position) {
        for (size_t i = 0; i < variables->all.count; i++) {
            variables->all.items[i]->value = NULL;
            variables->all.items[i]->changed_at = 0;
        }
        variables->position = 0;
    }
    while (variables->position < position) {
        const TraceStep *step = &variables->trace->steps.items[variables->position++];
        for (size_t i = 0; i < step->changes.count; i++) {
            TraceVariable *variable = variables_find(variables, step->changes.items[i].variable);
            variable->value = step->changes.items[i].whole;
            variable->changed_at = variables->position;
        }
    }
}

void variables_add_quoted(Text *text, const char *string, size_t length) {
    static const char plain[] = "\"\\\n\t\r", escaped[] = "\"\\ntr";
    text_add_char(text, '"');
    for (size_t i = 0; i < length; i++) {
        const char *special = strchr(plain, string[i]);
        if (special)
            text_format(text, "\\%c", escaped[special - plain]);
        else
            text_add_char(text, string[i]);
    }
    text_add_char(text, '"');
}

void variables_add_value(Text *text, const Snapshot *value) {
    if (!value || value->kind == SNAPSHOT_UNDEFINED)
        text_add(text, "undefined");
    else if (value->kind == SNAPSHOT_STRING)
        variables_add_quoted(text, value->text, strlen(value->text));
    else
        snapshots_add_text(text, value, SIZE_MAX);
}

void variables_add_queue(Text *text, const char *name) {
    if (!*name || strchr(name, ' '))
        variables_add_quoted(text, name, strlen(name));
    else
        text_add(text, name);
}

void variables_add_setting(Text *text, const char *name, const char *path, bool is_queue,
                           const Snapshot *value) {
    if (is_queue)
        variables_add_queue(text, name);
    else
        text_add(text, name);
    text_format(text, "%s %s ", path, is_queue ? "holds" : "=");
    variables_add_value(text, value);
}

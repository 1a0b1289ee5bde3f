#include "report/show.h"

#include <string.h>

// A bare name that several functions have stands for all of these, so it needs no resolving.
static bool is_variable(Unit *unit, FormulaName name) {
    for (size_t i = 0; !name.function && i < unit->functions.count; i++) {
        const Function *function = unit->functions.items[i];
        for (size_t k = 0; k < function->variables.count; k++)
            if (strcmp(function->variables.items[k]->name, name.name) == 0)
                return true;
    }
    Observed observed;
    if (!ltl_name_resolve(unit, name, &observed))
        return false;
    if (!observed.variables.count && !observed.model)
        diagnostics_error(unit->diagnostics, name.span, "unknown-name", "`%s` is not a variable",
                          source_text(unit->sources, name.span));
    return observed.variables.count || observed.model;
}

static FormulaName name_at(Unit *unit, Span span) {
    const char *text = source_text(unit->sources, span), *dot = strchr(text, '.');
    return (FormulaName){NAME_OF_VALUE,
                         dot ? arena_copy(unit->arena, text, (size_t)(dot - text)) : NULL,
                         dot ? dot + 1 : text, span};
}

bool show_parse(Unit *unit, const char *list, ShownNames *names) {
    static const char separators[] = ", \t\n";
    const char *problem = "it names no variable";
    const Source *source =
        source_add(unit->sources, SOURCE_FORMULA, "--show", list, strlen(list), &problem);
    for (uint32_t end = 0; source;) {
        uint32_t start = end + (uint32_t)strspn(source->text + end, separators);
        end = start + (uint32_t)strcspn(source->text + start, separators);
        if (start == end)
            break;
        ARENA_PUSH(unit->arena, names, name_at(unit, (Span){source->id, start, end}));
        if (!is_variable(unit, ARRAY_LAST(names)))
            return false;
    }
    if (!names->count)
        diagnostics_error(unit->diagnostics, (Span){0}, "usage", "cannot use --show: %s", problem);
    return names->count > 0;
}

// A trace says "x", "main.x", "worker#2.x" or "main.handler#2.x".
static bool is_named(ShownNames names, const char *variable) {
    const char *dot = strrchr(variable, '.');
    size_t length = strcspn(variable, "#.");
    for (size_t i = 0; i < names.count; i++) {
        const char *function = names.items[i].function;
        if (strcmp(dot ? dot + 1 : variable, names.items[i].name) == 0 &&
            (!function || (strlen(function) == length && strncmp(variable, function, length) == 0)))
            return true;
    }
    return false;
}

static void mark_trace(ShownNames names, Trace *trace) {
    Arena scratch = {0};
    Map passed = {0}; // for a parameter that is named
    for (size_t i = 0; i < trace->aliases.count; i++)
        if (is_named(names, trace->aliases.items[i].parameter))
            map_put(&passed, &scratch, trace->aliases.items[i].variable, trace);
    for (size_t i = 0; i < trace->steps.count; i++) {
        TraceStep *step = &trace->steps.items[i];
        for (size_t k = 0; k < step->changes.count; k++) {
            Change *change = &step->changes.items[k];
            if (change->is_queue ||
                !(is_named(names, change->variable) || map_get(&passed, change->variable)))
                continue;
            change->matters = true;
            step->roles |= ROLE_ASKED_FOR;
        }
    }
    arena_free(&scratch);
}

void show_mark(ShownNames names, Results *results) {
    for (size_t i = 0; names.count && i < results->results.count; i++)
        for (Result *result = &results->results.items[i]; result; result = result->more)
            mark_trace(names, &result->trace);
}

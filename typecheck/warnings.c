// Warnings about variables and functions that are probably not used as their author meant.
#include "typecheck/checker.h"

#include <ctype.h>

typedef struct {
    Typing *typing;
    Map formula_words;
} Warnings;

static bool is_word_byte(char byte) {
    return isalnum((unsigned char)byte) || byte == '_';
}

static void add_words(Warnings *warnings, const char *text, size_t length) {
    for (size_t start = 0, end = 0; start < length; start = end + 1) {
        for (end = start; end < length && is_word_byte(text[end]);)
            end++;
        if (end > start)
            map_put_bytes(&warnings->formula_words, warnings->typing->arena, text + start,
                          end - start, warnings);
    }
}

static void collect_formula_words(Warnings *warnings) {
    const Unit *unit = warnings->typing->unit;
    FOR_EACH (source, unit->sources->files)
        if ((*source)->kind == SOURCE_FORMULA)
            add_words(warnings, (*source)->text, (*source)->length);
    FOR_EACH (formula, unit->formulas) {
        const char *text = source_text(unit->sources, (*formula)->formula);
        add_words(warnings, text, strlen(text));
    }
}

static bool is_unset(const Variable *variable) {
    const VariableFacts *facts = facts_of(variable);
    return !variable->is_parameter && !facts->is_written && facts->first_read.source &&
           variable != variable->function->result;
}

static void warn_private(Warnings *warnings, const Variable *reader, const Variable *setter) {
    Typing *typing = warnings->typing;
    Diagnostic *warning = REPORT_WARNING(
        typing, facts_of(reader)->first_read, "private-variable",
        "'%s' is always undefined here, because each run of a handler has its own; give it a "
        "value in @init to share it",
        reader->name);
    Span write = facts_of(setter)->first_write;
    REPORT_NOTE(typing, warning, write.source ? write : setter->span,
                "this sets the '%s' of another handler", setter->name);
}

static void warn_unset(Warnings *warnings, const Variable *variable) {
    Typing *typing = warnings->typing;
    NameList names = {0};
    if (checker_may_suggest(typing))
        FOR_EACH (other, variable->function->variables)
            if (facts_of(*other)->is_written || (*other)->is_parameter)
                ARRAY_PUSH(&names, (*other)->name);
    typing->suggestion_work += variable->function->variables.count;
    REPORT_WARNING(typing, facts_of(variable)->first_read, "never-assigned",
                   "'%s' is read but never assigned%s", variable->name,
                   checker_suggest(typing, variable->name, &names));
    ARRAY_FREE(&names);
}

// An object that a selection can find needs no reader of its variable.
static bool is_unread(const Warnings *warnings, const Variable *variable) {
    const VariableFacts *facts = facts_of(variable);
    if (variable->is_parameter || facts->first_read.source || facts->assigned.count == 0 ||
        map_get(&warnings->formula_words, variable->name))
        return false;
    FOR_EACH (value, facts->assigned)
        if ((*value)->kind == NODE_CONSTRUCT &&
            map_get(&warnings->typing->selected, (*value)->name))
            return false;
    return true;
}

static void check_variables(Warnings *warnings, const Function *function) {
    Arena *arena = warnings->typing->arena;
    Map setters = {0}, explained = {0};
    FOR_EACH (variable, function->variables)
        if ((*variable)->private_to && !(*variable)->is_parameter &&
            facts_of(*variable)->is_written)
            map_put(&setters, arena, (*variable)->name, *variable);
    FOR_EACH (variable, function->variables) {
        if (!is_unset(*variable))
            continue;
        const Variable *setter = map_get(&setters, (*variable)->name);
        if (setter) {
            warn_private(warnings, *variable, setter);
            map_put(&explained, arena, setter->name, warnings);
        } else {
            warn_unset(warnings, *variable);
        }
    }
    FOR_EACH (variable, function->variables)
        if (is_unread(warnings, *variable) && !map_get(&explained, (*variable)->name))
            REPORT_WARNING(warnings->typing, facts_of(*variable)->first_write, "never-read",
                           "'%s' is assigned but never read", (*variable)->name);
}

// An imported file, or one that runs nothing, is a library: others may call its functions.
static void check_use(const Warnings *warnings, const Function *function) {
    Typing *typing = warnings->typing;
    const Unit *unit = typing->unit;
    const Source *source = source_of(unit->sources, function->head);
    if (function->enclosing || typing->is_used[function->index] || !source ||
        source->kind != SOURCE_MAIN)
        return;
    if (callees_is_hidden(typing, function))
        REPORT_WARNING(typing, function->head, "hidden-function",
                       "'%s' is never called, because the built-in function of this name wins",
                       function->name);
    else if (unit->main || unit->top)
        REPORT_WARNING(typing, function->head, "unused-function", "'%s' is never called",
                       function->name);
}

void warnings_report(Typing *typing) {
    Warnings warnings = {.typing = typing};
    collect_formula_words(&warnings);
    if (typing->unit->channels.count > 0)
        declared_channels_warn(typing);
    FOR_EACH (function, typing->unit->functions) {
        if (checker_is_library(typing, (*function)->span))
            continue;
        check_use(&warnings, *function);
        check_variables(&warnings, *function);
        races_warn(typing, *function);
    }
}

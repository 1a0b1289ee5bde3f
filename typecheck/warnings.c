// Warnings about variables and functions that are probably not used as their author meant.
#include "typecheck/checker.h"

typedef struct {
    Typing *typing;
    Map formula_words;
    Map namesakes; // a name -> the VariableList of that name, in the program's named functions
    Span *extents; // by a variable's id: from its first mention to its last
    Span *writes;  // likewise: an assignment to it or to a part of it, or a `++` or `--`
} Warnings;

static void add_words(Warnings *warnings, const char *text, size_t length) {
    for (size_t start = 0, end = 0; start < length; start = end + 1) {
        for (end = start; end < length && source_is_word_byte(text[end]);)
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

static void note_mention(void *context, Node *node) {
    const Warnings *warnings = context;
    bool is_write = node->kind == NODE_ASSIGN || node->kind == NODE_INCREMENT;
    const Variable *written = is_write ? tree_variable(tree_root_of_place(node->left)) : NULL;
    if (written)
        warnings->writes[written->id] = node->span;
    if (node->meaning != MEANS_VARIABLE)
        return;
    Span *extent = &warnings->extents[node->variable->id];
    if (!extent->source)
        *extent = node->span;
    extent->start = node->span.start < extent->start ? node->span.start : extent->start;
    extent->end = node->span.end > extent->end ? node->span.end : extent->end;
}

static void collect_variables(Warnings *warnings) {
    const Unit *unit = warnings->typing->unit;
    warnings->extents = ARENA_NEW_ARRAY(unit->arena, Span, unit->variables.count);
    warnings->writes = ARENA_NEW_ARRAY(unit->arena, Span, unit->variables.count);
    FOR_EACH (function, unit->functions)
        tree_walk_function(*function, note_mention, warnings);
    FOR_EACH (entry, unit->variables) {
        Variable *variable = *entry;
        if (variable->function->enclosing || variable->is_parameter || variable->private_to ||
            !facts_of(variable)->is_written || checker_is_library(warnings->typing, variable->span))
            continue;
        if (!map_get(&warnings->namesakes, variable->name))
            map_put(&warnings->namesakes, unit->arena, variable->name,
                    ARENA_NEW(unit->arena, VariableList));
        VariableList *namesakes = map_get(&warnings->namesakes, variable->name);
        ARENA_PUSH(unit->arena, namesakes, variable);
    }
}

// The variable of another function that this one may be taken for. That of `main` is the likeliest.
static const Variable *namesake_of(const Warnings *warnings, const Variable *variable) {
    const Unit *unit = warnings->typing->unit;
    const VariableList *namesakes = map_get(&warnings->namesakes, variable->name);
    const Variable *found = NULL;
    if (!namesakes || !advice_may_suggest(warnings->typing))
        return NULL;
    warnings->typing->suggestion_work += namesakes->count;
    FOR_EACH (other, *namesakes)
        if ((*other)->function != variable->function &&
            (!found || (*other)->function == unit->main || (*other)->function == unit->top))
            found = *other;
    return found && variable->function == unit->main && found->function != unit->top ? NULL : found;
}

static void advise_on_namesake(Typing *typing, Diagnostic *warning, const Variable *variable,
                               const Variable *namesake) {
    const char *owner = namesake->function == typing->unit->top
                            ? "the top level"
                            : arena_format(typing->arena, "'%s'", namesake->function->name);
    advice_add(
        typing, warning,
        variable->function == typing->unit->main
            ? "INI has no global variables, so assign it in the @init of 'main'"
            : arena_format(typing->arena,
                           "INI has no global variables, so pass the '%s' of %s as an argument",
                           namesake->name, owner));
    REPORT_NOTE(typing, warning, namesake->span, "this '%s' belongs to %s", namesake->name, owner);
}

// Of one name that is only assigned and one that is only read, the slip is taken to be the read,
// unless there are several.
static bool may_be_meant(const Warnings *warnings, const Variable *other, bool is_target) {
    const VariableFacts *facts = facts_of(other);
    Span extent = warnings->extents[other->id];
    if (other->is_parameter || !is_target)
        return other->is_parameter || facts->is_written;
    return facts->first_read.source &&
           (facts->is_written || extent.end - extent.start > strlen(other->name));
}

static const char *nearest_variable(const Warnings *warnings, const Variable *variable,
                                    bool is_target) {
    Typing *typing = warnings->typing;
    NameList names = {0};
    if (advice_may_suggest(typing))
        FOR_EACH (other, variable->function->variables)
            if (may_be_meant(warnings, *other, is_target))
                ARRAY_PUSH(&names, (*other)->name);
    typing->suggestion_work += variable->function->variables.count;
    const char *nearest = advice_nearest(typing, variable->name, &names);
    ARRAY_FREE(&names);
    return nearest;
}

static void advise(const Warnings *warnings, Diagnostic *warning, const Variable *variable,
                   bool is_target) {
    Typing *typing = warnings->typing;
    const Variable *namesake = namesake_of(warnings, variable);
    if (namesake && (!is_target || namesake->function == typing->unit->main ||
                     namesake->function == typing->unit->top))
        advise_on_namesake(typing, warning, variable, namesake);
    else if (is_target || !advice_on_value(typing, warning, variable->name))
        advice_rename(typing, warning, variable->name,
                      nearest_variable(warnings, variable, is_target));
}

static void warn_unset(const Warnings *warnings, const Variable *variable) {
    advise(warnings,
           REPORT_WARNING(warnings->typing, facts_of(variable)->first_read, "never-assigned",
                          "'%s' is read but never assigned", variable->name),
           variable, false);
}

// `reader` is a variable of the same name that another handler reads, or NULL.
static void warn_unread(const Warnings *warnings, const Variable *variable,
                        const Variable *reader) {
    Typing *typing = warnings->typing;
    Diagnostic *warning = REPORT_WARNING(typing, facts_of(variable)->first_write, "never-read",
                                         "'%s' is assigned but never read", variable->name);
    if (!reader) {
        advise(warnings, warning, variable, true);
        return;
    }
    advice_add(typing, warning,
               "each run of a handler has its own, so give it a value in @init to share it");
    REPORT_NOTE(typing, warning, facts_of(reader)->first_read,
                "this reads the '%s' of another handler", reader->name);
}

// `totl++` both reads and assigns. It is only suspect if another variable seems to be meant.
static void check_lone_change(const Warnings *warnings, const Variable *variable) {
    enum { SHORTEST_MISSPELLING = 3 };
    Typing *typing = warnings->typing;
    Span extent = warnings->extents[variable->id], write = warnings->writes[variable->id];
    if (variable->is_parameter || !facts_of(variable)->first_read.source || !write.source ||
        extent.start < write.start || extent.end > write.end ||
        map_get(&warnings->formula_words, variable->name))
        return;
    const Variable *namesake = namesake_of(warnings, variable);
    bool is_of_main = namesake && (namesake->function == typing->unit->main ||
                                   namesake->function == typing->unit->top);
    if (is_of_main || (strlen(variable->name) >= SHORTEST_MISSPELLING &&
                       nearest_variable(warnings, variable, true)))
        advise(warnings,
               REPORT_WARNING(typing, write, "never-read",
                              "'%s' is changed here, but named nowhere else in this function",
                              variable->name),
               variable, true);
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
    Map setters = {0}, readers = {0}, explained = {0};
    FOR_EACH (variable, function->variables) {
        if (!(*variable)->private_to || (*variable)->is_parameter)
            continue;
        if (facts_of(*variable)->is_written)
            map_put(&setters, arena, (*variable)->name, *variable);
        if (facts_of(*variable)->first_read.source)
            map_put(&readers, arena, (*variable)->name, *variable);
    }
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
    FOR_EACH (variable, function->variables) {
        if (map_get(&explained, (*variable)->name))
            continue;
        if (is_unread(warnings, *variable))
            warn_unread(warnings, *variable, map_get(&readers, (*variable)->name));
        else
            check_lone_change(warnings, *variable);
    }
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
    collect_variables(&warnings);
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

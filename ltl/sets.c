#include "ltl/sets.h"

#include "ltl/names.h"
#include "typecheck/tree.h"

bool ltl_means_function(const Unit *unit, const char *name) {
    const Function *start = unit->main ? unit->main : unit->top;
    return ltl_function_exists(unit, name) &&
           !(start && ltl_name_exists(unit, (FormulaName){NAME_OF_VALUE, start->name, name, {0}}));
}

static bool is_library(const Unit *unit, const Function *function) {
    return source_of(unit->sources, function->span)->kind == SOURCE_LIBRARY;
}

bool ltl_activations_resolve(const Unit *unit, const char *function, Span span,
                             Observed *observed) {
    *observed = (Observed){.name = function, .span = span};
    FOR_EACH (candidate, unit->functions) {
        if (!same_text((*candidate)->name, function) ||
            (observed->each && is_library(unit, *candidate)))
            continue;
        if (observed->each && !is_library(unit, observed->each)) {
            diagnostics_error(unit->diagnostics, span, "ambiguous-name",
                              "several functions are named `%s`; rename one", function);
            return false;
        }
        observed->each = *candidate;
    }
    return true;
}

bool ltl_member_resolve(const Unit *unit, const Function *function, const char *variable, Span span,
                        Observed *observed) {
    if (!ltl_name_resolve(unit, (FormulaName){NAME_OF_VALUE, function->name, variable, span},
                          observed))
        return false;
    const Variable *found = observed->variables.items[0];
    if (found->private_to || found->function != function) {
        diagnostics_error(unit->diagnostics, span, "unknown-name",
                          "`%s` belongs to one run of a %s, not to an activation of `%s`; give it "
                          "a value in @init to share it",
                          variable, found->private_to ? "handler" : "lambda", function->name);
        return false;
    }
    observed->each = function;
    observed->variables.count = 1;
    observed->starts_observation = false;
    return true;
}

typedef struct {
    const Constructor *constructor;
    bool is_found;
} Search;

static void find_construction(void *context, Node *node) {
    Search *search = context;
    search->is_found |= node->constructor == search->constructor &&
                        (node->kind == NODE_CONSTRUCT || node->kind == NODE_NAME);
}

static bool names_constructor(const Function *function, const Constructor *constructor) {
    Search search = {constructor, false};
    tree_walk_function(function, find_construction, &search);
    return search.is_found;
}

// As for a variable: main's, or else those of the only function that has any.
bool ltl_instances_resolve(const Unit *unit, Constructor *constructor, Span span,
                           Observed *observed) {
    Function *maker = NULL;
    size_t count = 0;
    FOR_EACH (function, unit->functions)
        if (!(*function)->enclosing && names_constructor(*function, constructor) &&
            !(maker && maker == unit->main)) {
            maker = *function;
            count = maker == unit->main ? 1 : count + 1;
        }
    if (count != 1) {
        diagnostics_error(unit->diagnostics, span, count ? "ambiguous-name" : "unknown-name",
                          count ? "several functions build a `%s`, and each has its own set of "
                                  "them; keep the objects in a list, and name that"
                                : "the program never builds a `%s`",
                          constructor->name);
        return false;
    }
    ARENA_PUSH(unit->arena, &maker->observed_sets, constructor);
    *observed = (Observed){
        .name = constructor->name, .span = span, .instances = constructor, .maker = maker};
    return true;
}

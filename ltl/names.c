#include "ltl/names.h"

#include "base/text.h"
#include "parser/habits.h"

#include <string.h>

// Among things of one name, the earliest rank hides the others.
typedef enum { OWNER_MAIN, OWNER_TOP, OWNER_OTHER, OWNER_LIBRARY, OWNER_NONE } OwnerRank;
typedef enum { SCOPE_SHARED, SCOPE_PRIVATE, SCOPE_LAMBDA, SCOPE_COUNT } ScopeRank;

// One thing that a formula could name.
typedef struct {
    const char *name;
    const Function *owner; // the named function around it; NULL for a channel or a model variable
    int rank;
    Variable *variable;
    Rule *label;
    ModelVariable *model;
    ChannelDeclaration *channel;
} Candidate;

typedef ARRAY(Candidate) Candidates;

static OwnerRank owner_rank(const Unit *unit, const Function *owner) {
    if (owner == unit->main || owner == unit->top)
        return owner == unit->main ? OWNER_MAIN : OWNER_TOP;
    const Source *source = source_of(unit->sources, owner->span);
    return source && source->kind == SOURCE_LIBRARY ? OWNER_LIBRARY : OWNER_OTHER;
}

static Candidate candidate_in(const Unit *unit, const Function *function, const char *name,
                              bool is_private) {
    const Function *owner = function;
    while (owner->enclosing)
        owner = owner->enclosing;
    ScopeRank scope = owner != function ? SCOPE_LAMBDA : is_private ? SCOPE_PRIVATE : SCOPE_SHARED;
    return (Candidate){.name = name,
                       .owner = owner,
                       .rank = (int)owner_rank(unit, owner) * SCOPE_COUNT + (int)scope};
}

static void add_labels(const Unit *unit, const Function *function, Candidates *all) {
    for (size_t i = 0; i < function->rules.count; i++) {
        Rule *rule = function->rules.items[i];
        if (!rule->label)
            continue;
        ARRAY_PUSH(all, candidate_in(unit, function, rule->label, false));
        ARRAY_LAST(all).label = rule;
    }
}

static void add_values(const Unit *unit, Candidates *all) {
    for (size_t i = 0; i < unit->variables.count; i++) {
        Variable *variable = unit->variables.items[i];
        if (!variable->function || variable == variable->function->result)
            continue;
        ARRAY_PUSH(all, candidate_in(unit, variable->function, variable->name,
                                     variable->private_to != NULL));
        ARRAY_LAST(all).variable = variable;
    }
    for (size_t i = 0; i < unit->channels.count; i++) {
        ChannelDeclaration *channel = unit->channels.items[i];
        ARRAY_PUSH(all, (Candidate){.name = channel->name,
                                    .rank = OWNER_OTHER * SCOPE_COUNT - 1,
                                    .channel = channel});
    }
}

// The caller frees them.
static Candidates candidates_of(const Unit *unit, NameKind kind) {
    Candidates all = {0};
    for (size_t i = 0; kind == NAME_OF_LABEL && i < unit->functions.count; i++)
        add_labels(unit, unit->functions.items[i], &all);
    if (kind == NAME_OF_VALUE)
        add_values(unit, &all);
    for (size_t i = 0; kind != NAME_OF_LABEL && i < unit->model_variables.count; i++) {
        ModelVariable *model = unit->model_variables.items[i];
        ARRAY_PUSH(
            &all,
            (Candidate){.name = model->name, .rank = OWNER_NONE * SCOPE_COUNT, .model = model});
    }
    return all;
}

static bool is_in_scope(const Candidate *candidate, FormulaName name) {
    if (name.function)
        return candidate->owner && strcmp(candidate->owner->name, name.function) == 0;
    return candidate->rank / SCOPE_COUNT != OWNER_LIBRARY;
}

static Candidates matches_of(const Unit *unit, FormulaName name) {
    Candidates all = candidates_of(unit, name.kind);
    size_t kept = 0;
    for (size_t i = 0; i < all.count; i++)
        if (is_in_scope(&all.items[i], name) && strcmp(all.items[i].name, name.name) == 0)
            all.items[kept++] = all.items[i];
    all.count = kept;
    return all;
}

bool ltl_name_exists(const Unit *unit, FormulaName name) {
    Candidates matches = matches_of(unit, name);
    bool exists = matches.count > 0;
    ARRAY_FREE(&matches);
    return exists;
}

bool ltl_function_exists(const Unit *unit, const char *name) {
    for (size_t i = 0; i < unit->functions.count; i++)
        if (strcmp(unit->functions.items[i]->name, name) == 0)
            return true;
    return false;
}

static const char *full_name(const Unit *unit, const Candidate *candidate) {
    if (!candidate->owner || candidate->owner == unit->top)
        return candidate->name;
    return arena_format(unit->arena, "%s.%s", candidate->owner->name, candidate->name);
}

static const char *nearest_name(const Unit *unit, FormulaName name) {
    Candidates all = candidates_of(unit, name.kind);
    ARRAY(const char *) names = {0};
    const char *elsewhere = NULL;
    if (name.kind == NAME_OF_VALUE && !name.function)
        ARRAY_PUSH(&names, "ended");
    for (size_t i = 0; i < all.count; i++) {
        if (is_in_scope(&all.items[i], name))
            ARRAY_PUSH(&names, all.items[i].name);
        else if (name.function && !elsewhere && strcmp(all.items[i].name, name.name) == 0)
            elsewhere = full_name(unit, &all.items[i]);
    }
    const char *nearest = diagnostics_nearest(name.name, names.items, names.count);
    ARRAY_FREE(&names);
    ARRAY_FREE(&all);
    if (elsewhere || !nearest || !name.function)
        return elsewhere ? elsewhere : nearest;
    return arena_format(unit->arena, "%s.%s", name.function, nearest);
}

// A formula on the command line that is one word may be meant as the name of a block.
static const char *nearest_block(const Unit *unit, FormulaName name) {
    const Source *source = source_of(unit->sources, name.span);
    if (!source || source->kind != SOURCE_FORMULA || strcmp(source->text, name.name) != 0)
        return NULL;
    const char **names = ARENA_NEW_ARRAY(unit->arena, const char *, unit->formulas.count + 1);
    for (size_t i = 0; i < unit->formulas.count; i++)
        names[i] = unit->formulas.items[i]->name;
    return diagnostics_nearest(name.name, names, unit->formulas.count);
}

// Sets `meant` if one name in the place of this one is the mend.
static const char *advice_for(const Unit *unit, FormulaName name, const char **meant) {
    const char *block = nearest_block(unit, name);
    if (block)
        return arena_format(unit->arena, "; did you mean the block `%s`?", block);
    FormulaName label = name;
    label.kind = NAME_OF_LABEL;
    if (name.kind == NAME_OF_VALUE && ltl_name_exists(unit, label))
        return arena_format(unit->arena,
                            "; it is a label, which goes in `running(%s)` or `stopped(%s)`",
                            name.name, name.name);
    *meant = name.function ? NULL : habits_boolean(name.name);
    *meant = *meant ? *meant : nearest_name(unit, name);
    if (*meant)
        return arena_format(unit->arena, "; did you mean `%s`?", *meant);
    if (name.kind == NAME_OF_MODEL_VARIABLE)
        return "; a predicate can name only what a `model` annotation defines";
    return "";
}

static void report_unknown(const Unit *unit, FormulaName name) {
    static const char *const nouns[] = {"variable", "label", "checkpoint or model variable"};
    const char *meant = NULL, *advice = advice_for(unit, name, &meant);
    Diagnostic *error;
    if (name.function && !ltl_function_exists(unit, name.function))
        error = diagnostics_error(
            unit->diagnostics, name.span, "unknown-name", "the program has no function%s `%s`%s",
            name.kind == NAME_OF_VALUE ? " or variable" : "", name.function, advice);
    else if (name.function)
        error =
            diagnostics_error(unit->diagnostics, name.span, "unknown-name", "`%s` has no %s `%s`%s",
                              name.function, nouns[name.kind], name.name, advice);
    else
        error =
            diagnostics_error(unit->diagnostics, name.span, "unknown-name",
                              "the program has no %s `%s`%s", nouns[name.kind], name.name, advice);
    if (meant)
        diagnostics_mend(error, name.span, meant);
}

static const Candidate *rival_of(const Candidate *best, Candidates matches) {
    for (size_t i = 0; i < matches.count; i++) {
        const Candidate *other = &matches.items[i];
        if (other == best || other->rank / SCOPE_COUNT != best->rank / SCOPE_COUNT ||
            !other->owner || !best->owner)
            continue;
        if (strcmp(other->owner->name, best->owner->name) != 0 ||
            (best->label && other->rank == best->rank))
            return other;
    }
    return NULL;
}

static void report_ambiguous(const Unit *unit, FormulaName name, const Candidate *one,
                             const Candidate *other) {
    if (strcmp(one->owner->name, other->owner->name) == 0)
        diagnostics_error(unit->diagnostics, name.span, "ambiguous-name",
                          "several rules in `%s` have the label `%s`; rename one", one->owner->name,
                          name.name);
    else
        diagnostics_error(unit->diagnostics, name.span, "ambiguous-name",
                          "several functions have a `%s`; say which, as in `%s` or `%s`", name.name,
                          full_name(unit, one), full_name(unit, other));
}

static Observed observe(const Unit *unit, const Candidate *best, Candidates matches, Span span) {
    Observed observed = {.name = full_name(unit, best),
                         .span = span,
                         .label = best->label,
                         .model = best->model,
                         .channel = best->channel};
    for (size_t i = 0; best->variable && i < matches.count; i++) {
        Variable *variable = matches.items[i].variable;
        if (!variable || matches.items[i].rank != best->rank)
            continue;
        ARENA_PUSH(unit->arena, &observed.variables, variable);
        observed.starts_observation |= variable->is_parameter || variable->assigned_in_init;
    }
    return observed;
}

bool ltl_name_resolve(const Unit *unit, FormulaName name, Observed *observed) {
    Candidates matches = matches_of(unit, name);
    const Candidate *best = NULL;
    for (size_t i = 0; i < matches.count; i++)
        if (!best || matches.items[i].rank < best->rank)
            best = &matches.items[i];
    const Candidate *rival = best ? rival_of(best, matches) : NULL;
    if (!best)
        report_unknown(unit, name);
    else if (rival)
        report_ambiguous(unit, name, best, rival);
    else
        *observed = observe(unit, best, matches, name.span);
    bool found = best && !rival;
    ARRAY_FREE(&matches);
    return found;
}

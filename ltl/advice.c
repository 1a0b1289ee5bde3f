#include "ltl/advice.h"

#include "ltl/formula.h"
#include "typecheck/tree.h"

// The warning first-state-only

static void find_reading(void *context, Node *node) {
    *(bool *)context |=
        node->kind == NODE_OBSERVED ||
        (node->kind == NODE_CALL && builtin_infos[node->builtin].flags & IN_FORMULAS);
    tree_visit_children(node, find_reading, context);
}

// The first part that reads the state and stands under no temporal operator, or NULL.
static const Formula *unguarded_part(Arena *arena, const Formula *formula) {
    if (!formula || formula->kind >= FORMULA_ALWAYS)
        return NULL;
    if (formula->is_temporal) {
        const Formula *left = unguarded_part(arena, formula->left);
        return left ? left : unguarded_part(arena, formula->right);
    }
    bool reads = false;
    find_reading(&reads, formula_expression(arena, formula));
    return reads ? formula : NULL;
}

// `[] p -> q` was meant to reach further; anything else lacks its `[]`.
static const char *widened(const Unit *unit, const Formula *formula, Span whole) {
    const Formula *first = formula;
    while (first->right && first->kind < FORMULA_ALWAYS)
        first = first->left;
    bool is_prefixed = (first->kind == FORMULA_ALWAYS || first->kind == FORMULA_EVENTUALLY) &&
                       first->span.start == whole.start && first->left->span.start > whole.start &&
                       !first->instance;
    if (!is_prefixed)
        return arena_format(unit->arena, "[](%s)", formula_quote(unit, whole));
    const char *text = source_of(unit->sources, whole)->text;
    while (whole.start < first->left->span.start && text[whole.start] != '(' &&
           (text[whole.start] != '[' || text[whole.start + 1] == ']'))
        whole.start++;
    return arena_format(unit->arena, "%s(%s)", first->kind == FORMULA_ALWAYS ? "[]" : "<>",
                        formula_quote(unit, whole));
}

static void warn_of_first_state(const Unit *unit, const Formula *formula, Span whole) {
    const Formula *part = unguarded_part(unit->arena, formula);
    if (part)
        diagnostics_warning(unit->diagnostics, part->span, "first-state-only",
                            "`%s` stands under no temporal operator, so only the first state is "
                            "judged by it; did you mean `%s`?",
                            formula_quote(unit, part->span), widened(unit, formula, whole));
}

// The warning not-a-condition

static bool is_always_true(Condition condition) {
    return condition.shape != SHAPE_UNKNOWN && condition.shape != SHAPE_OTHER;
}

static const char *as_condition(const Unit *unit, Condition condition) {
    if (condition.node->kind == NODE_STRING)
        return condition.node->name;
    return arena_format(unit->arena,
                        condition.shape == SHAPE_NUMBER   ? "%s != 0"
                        : condition.shape == SHAPE_STRING ? "%s != \"\""
                                                          : "size(%s) > 0",
                        formula_quote(unit, condition.node->span));
}

// The first such condition from `start` on.
static const Condition *next_mistake(const Atoms *atoms, uint32_t start) {
    const Condition *next = NULL;
    FOR_EACH (condition, atoms->conditions)
        if (is_always_true(*condition) && condition->node->span.start >= start &&
            (!next || condition->node->span.start < next->node->span.start))
            next = condition;
    return next;
}

static const char *mended(const Atoms *atoms, Span whole) {
    const Unit *unit = atoms->unit;
    const char *source = source_of(unit->sources, whole)->text;
    Text text = {0};
    uint32_t done = whole.start;
    for (const Condition *next; (next = next_mistake(atoms, done));) {
        Span span = next->node->span;
        text_add(&text, source_text(unit->sources, (Span){whole.source, done, span.start}));
        done = span.end;
        const char *after = source + done + strspn(source + done, " ");
        if (*after == '#') { // outside brackets it began a comment
            text_format(&text, "(%s !=%.*s)", formula_quote(unit, span),
                        (int)strcspn(after + 1, "\n"), after + 1);
            return text_move(&text, unit->arena);
        }
        bool is_alone = span.start == whole.start || strchr("( ", source[span.start - 1]);
        text_format(&text, is_alone && next->node->kind != NODE_STRING ? "%s" : "(%s)",
                    as_condition(unit, *next));
    }
    text_add(&text, source_text(unit->sources, (Span){whole.source, done, whole.end}));
    return text_move(&text, unit->arena);
}

static void warn_of_conditions(const Atoms *atoms, Span whole) {
    static const char *const whys[] = {[SHAPE_NUMBER] =
                                           "a number, and so is true even when it is 0",
                                       [SHAPE_STRING] = "a string, and so is true whatever it says",
                                       [SHAPE_LIST] = "a list, and so is true whatever is in it"};
    const Condition *first = next_mistake(atoms, whole.start);
    const char *meant = first ? mended(atoms, whole) : NULL;
    for (const Condition *next = first; next; next = next_mistake(atoms, next->node->span.end))
        diagnostics_warning(atoms->unit->diagnostics, next->node->span, "not-a-condition",
                            "`%s` is %s; did you mean `%s`?",
                            formula_quote(atoms->unit, next->node->span), whys[next->shape], meant);
}

void ltl_advise(const Atoms *atoms, const Formula *formula, Span whole) {
    whole.start +=
        (uint32_t)strspn(source_of(atoms->unit->sources, whole)->text + whole.start, " ");
    warn_of_first_state(atoms->unit, formula, whole);
    warn_of_conditions(atoms, whole);
}

// The warning vacuous

// Whether, whatever has happened so far, the formula may still turn out to have this truth. Only
// then does the search for a counterexample follow every execution to its end.
static bool stays_open(const Formula *formula, bool truth, Valuation true_atoms) {
    const Formula *left = formula->left;
    if (formula->kind == FORMULA_NOT)
        return stays_open(left, !truth, true_atoms);
    if (formula->kind == FORMULA_ALWAYS || formula->kind == FORMULA_EVENTUALLY)
        return truth == (formula->kind == FORMULA_EVENTUALLY) ||
               stays_open(left, truth, true_atoms) ||
               (!truth && left->kind == FORMULA_ATOM && !(true_atoms >> left->atom & 1));
    if (formula->kind < FORMULA_AND || formula->kind > FORMULA_IMPLIES)
        return false;
    bool is_left_open = stays_open(left, truth != (formula->kind == FORMULA_IMPLIES), true_atoms);
    bool is_right_open = stays_open(formula->right, truth, true_atoms);
    return truth == (formula->kind == FORMULA_AND) ? is_left_open && is_right_open
                                                   : is_left_open || is_right_open;
}

Valuation ltl_first_state_premises(const Property *property) {
    return stays_open(property->formula, false, ~property->premises) ? 0 : property->first_premises;
}

void ltl_warn_of_premises(const Unit *unit, const Property *property, Valuation true_atoms) {
    bool has_seen_all = stays_open(property->formula, false, true_atoms);
    for (size_t i = 0; i < property->atoms.count; i++) {
        Span span = property->atoms.items[i]->span;
        if (!(property->premises >> i & 1) || true_atoms >> i & 1)
            continue;
        if (has_seen_all || property->first_premises >> i & 1)
            diagnostics_warning(
                unit->diagnostics, span, "vacuous",
                has_seen_all ? "this formula holds only because its premise `%s` is never true"
                             : "this formula holds only because its premise "
                               "needs `%s`, which is false in the first state",
                formula_quote(unit, span));
    }
}

// The warning several-calls

void ltl_warn_of_several_calls(const Unit *unit, const Observed *observed) {
    const Variable *variable = observed->variables.count ? observed->variables.items[0] : NULL;
    const char *function = (variable ? variable->function : observed->label->function)->name;
    const char *advice =
        variable && !variable->private_to
            ? arena_format(unit->arena,
                           "; to speak of each, write `all(w of %s | ...)` and `w.%s` in it",
                           function, variable->name)
            : "";
    diagnostics_warning(unit->diagnostics, observed->span, "several-calls",
                        "several calls of `%s` are alive at once, and `%s` is only that of the "
                        "latest%s",
                        function, observed->name, advice);
}

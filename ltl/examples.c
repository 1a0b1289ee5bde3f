// Tries short runs, all of them while they are few and else a sample, and keeps the clearest.
#include "ltl/examples.h"

#include "base/hash.h"
#include "ltl/formula.h"
#include "runtime/compare.h"
#include "typecheck/tree.h"

#include <ctype.h>
#include <string.h>

enum {
    MOST_SMALL_CONDITIONS = 8, // beyond these, each largest part without temporal operators is one
    TRIALS = 1 << 20,          // for each length of run, divided by the size of the formula
    LEAST_TRIALS = 64,
};

// A node of the formula. Operands come before it.
typedef struct {
    FormulaKind kind;
    size_t left, right;
    int condition; // of an atom; -1 for a constant
    int64_t bound; // or the truth of a constant
} Term;

// `subject < 3`, or `subject == "idle"`.
typedef struct {
    const char *subject; // NULL for any other condition
    Operator operation;
    int64_t value; // a string is known by its hash
} Comparison;

typedef struct {
    const Unit *unit;
    Examples examples;
    bool is_coarse, is_too_large;
    ARRAY(Term) terms;
    Comparison comparisons[LTL_MAXIMUM_ATOMS];
    Valuation endings; // the condition `ended`
    uint64_t random;
} Finder;

static const char *name_of(const Finder *finder, Span span, const char *instance) {
    const char *text = formula_quote(finder->unit, span);
    return instance ? arena_format(finder->unit->arena, "%s, for %s", text, instance) : text;
}

typedef struct {
    const Sources *sources;
    bool is_found;
} Search;

// In a case of a temporal quantifier, a number stands where its variable was written.
static void find_variable(void *context, Node *node) {
    Search *search = context;
    search->is_found |=
        node->kind == NODE_INTEGER && node->span.source &&
        isalpha((unsigned char)source_of(search->sources, node->span)->text[node->span.start]);
    tree_visit_children(node, find_variable, context);
}

static const char *name_of_node(const Finder *finder, Node *node, const char *instance) {
    Search search = {finder->unit->sources, false};
    find_variable(&search, node);
    return name_of(finder, node->span, search.is_found ? instance : NULL);
}

static Comparison comparison_of(const Finder *finder, const Formula *atom) {
    const Node *node = atom->expression;
    if (node->kind != NODE_BINARY || node->operation < OPERATOR_EQUAL ||
        node->operation > OPERATOR_GREATER_EQUAL)
        return (Comparison){0};
    const Node *constant = node->right;
    bool is_string = constant->kind == NODE_STRING && node->operation <= OPERATOR_NOT_EQUAL;
    if (!is_string && constant->kind != NODE_INTEGER)
        return (Comparison){0};
    return (Comparison){name_of_node(finder, node->left, atom->instance), node->operation,
                        is_string ? (int32_t)hash_bytes(constant->name, strlen(constant->name))
                                  : constant->integer};
}

static int condition_for(Finder *finder, const Formula *formula) {
    const char *name = formula->kind == FORMULA_ATOM
                           ? name_of_node(finder, formula->expression, formula->instance)
                           : name_of(finder, formula->span, formula->instance);
    size_t count = finder->examples.conditions.count;
    for (size_t i = 0; i < count; i++)
        if (strcmp(finder->examples.conditions.items[i], name) == 0)
            return (int)i;
    if (count == LTL_MAXIMUM_ATOMS) {
        finder->is_too_large = true;
        return 0;
    }
    ARENA_PUSH(finder->unit->arena, &finder->examples.conditions, name);
    if (formula->kind != FORMULA_ATOM)
        return (int)count;
    const Node *node = formula->expression;
    finder->comparisons[count] = comparison_of(finder, formula);
    if (node->kind == NODE_CALL && node->builtin == BUILTIN_ENDED)
        finder->endings |= (Valuation)1 << count;
    return (int)count;
}

static size_t add_terms(Finder *finder, const Formula *formula) {
    Term term = {.kind = formula->kind, .condition = -1, .bound = formula->bound};
    if (formula->kind == FORMULA_ATOM && formula->expression->kind == NODE_BOOLEAN) {
        term.bound = formula->expression->integer;
    } else if (formula->kind == FORMULA_ATOM ||
               (finder->is_coarse && !formula->is_temporal && formula->kind != FORMULA_NOT)) {
        term = (Term){.kind = FORMULA_ATOM, .condition = condition_for(finder, formula)};
    } else {
        term.left = add_terms(finder, formula->left);
        term.right = formula->right ? add_terms(finder, formula->right) : term.left;
    }
    if (term.kind >= FORMULA_WITHIN && term.bound >= finder->examples.period)
        finder->examples.period = term.bound ? term.bound : 1;
    ARRAY_PUSH(&finder->terms, term);
    return finder->terms.count - 1;
}

// Which valuations can occur

static bool compares(const Comparison *comparison, int64_t value) {
    int order = (value > comparison->value) - (value < comparison->value);
    return compare_holds(comparison->operation, order);
}

static bool has_subject(const Comparison *comparison, const char *subject) {
    return comparison->subject && strcmp(comparison->subject, subject) == 0;
}

// The state in which the subject has this value, and all else is as in `state`.
static Valuation with_value(const Finder *finder, Valuation state, const char *subject,
                            int64_t value) {
    for (size_t i = 0; i < finder->examples.conditions.count; i++)
        if (has_subject(&finder->comparisons[i], subject))
            state = (state & ~((Valuation)1 << i)) |
                    (Valuation)compares(&finder->comparisons[i], value) << i;
    return state;
}

// If any value gives a subject's comparisons these truths, one at or next to a constant does.
static bool has_value(const Finder *finder, Valuation state, const char *subject) {
    for (size_t i = 0; i < finder->examples.conditions.count; i++)
        for (int offset = -1; offset <= 1 && has_subject(&finder->comparisons[i], subject);
             offset++)
            if (with_value(finder, state, subject,
                           (int64_t)((uint64_t)finder->comparisons[i].value + (uint64_t)offset)) ==
                state)
                return true;
    return false;
}

// `x == 1` and `x == 2` are never both true, and nothing changes once the program has ended.
static bool is_possible(const Finder *finder, const Example *run) {
    for (size_t state = 0; state < run->count; state++) {
        if ((run->states[state] & finder->endings) &&
            (state + 1 < run->count || run->loop_start != state))
            return false;
        for (size_t i = 0; i < finder->examples.conditions.count; i++)
            if (finder->comparisons[i].subject &&
                !has_value(finder, run->states[state], finder->comparisons[i].subject))
                return false;
    }
    return true;
}

// Judging a run. A set of its states is a bit for each.

static unsigned before(const Example *run, unsigned states) {
    return states >> 1 | (states >> run->loop_start & 1) << (run->count - 1);
}

// The states from which `kept` lasts until `goal`; from `start` = all, also those where it lasts.
static unsigned until(const Example *run, unsigned kept, unsigned goal, unsigned start) {
    for (size_t round = 0; round < run->count; round++)
        start = goal | (kept & before(run, start));
    return start;
}

static unsigned states_of_atom(const Term *term, const Example *run) {
    unsigned states = 0;
    for (size_t i = 0; i < run->count; i++)
        states |= (unsigned)(term->condition < 0 ? term->bound != 0
                                                 : run->states[i] >> term->condition & 1)
                  << i;
    return states;
}

// A deadline that is shorter than the period reaches into the next state only from late in this
// one. `is_late` takes that view.
static unsigned states_of(const Finder *finder, const Term *term, const Example *run,
                          const unsigned *sets, bool is_late) {
    unsigned all = (1U << run->count) - 1, left = sets[term->left], right = sets[term->right];
    bool reaches_next = term->bound == finder->examples.period || (is_late && term->bound);
    switch (term->kind) {
    case FORMULA_ATOM:
        return states_of_atom(term, run);
    case FORMULA_NOT:
        return all & ~left;
    case FORMULA_AND:
        return left & right;
    case FORMULA_OR:
        return left | right;
    case FORMULA_IMPLIES:
        return all & (~left | right);
    case FORMULA_EQUIVALENT:
        return all & ~(left ^ right);
    case FORMULA_ALWAYS:
        return until(run, left, 0, all);
    case FORMULA_EVENTUALLY:
        return until(run, all, left, 0);
    case FORMULA_UNTIL:
        return until(run, left, right, 0);
    case FORMULA_WEAK_UNTIL:
        return until(run, left, right, all);
    case FORMULA_RELEASE:
        return until(run, right, left & right, all);
    case FORMULA_WITHIN:
        return reaches_next ? left | before(run, left) : left;
    default:
        return reaches_next ? left & before(run, left) : left;
    }
}

static bool meets(const Finder *finder, const Example *run, unsigned *sets, bool is_late) {
    for (size_t i = 0; i < finder->terms.count; i++)
        sets[i] = states_of(finder, &finder->terms.items[i], run, sets, is_late);
    return sets[finder->terms.count - 1] & 1;
}

// Choosing among runs

// Lower is clearer: short, ending in one state, and with few truths at a time. But a run that meets
// a formula must above all let its conditions change, or it would meet it emptily.
static uint64_t cost_of(const Example *run, bool should_vary) {
    Valuation ever = 0, always = ~(Valuation)0;
    uint64_t truths = 0;
    for (size_t i = 0; i < run->count; i++) {
        ever |= run->states[i];
        always &= run->states[i];
        uint64_t count = (uint64_t)__builtin_popcountll(run->states[i]);
        truths += count * count;
    }
    uint64_t steady = should_vary ? (uint64_t)__builtin_popcountll(~ever | always) : 0;
    return steady << 24 | run->count << 20 | (run->count - run->loop_start) << 16 | truths;
}

static void consider(Finder *finder, const Example *run, unsigned *sets) {
    bool is_met = meets(finder, run, sets, false);
    Example *best = is_met ? &finder->examples.meeting : &finder->examples.breaking;
    if ((!best->count || cost_of(run, is_met) < cost_of(best, is_met)) &&
        (!finder->examples.period || meets(finder, run, sets, true) == is_met) &&
        is_possible(finder, run))
        *best = *run;
}

static uint64_t draw(Finder *finder) {
    return hash_mix(hash_mix(1, ++finder->random), 0);
}

// Nearly all false, nearly all true, or anything between: long conjunctions need the extremes.
static Valuation draw_state(Finder *finder) {
    uint64_t style = draw(finder);
    Valuation state = style % 8 ? draw(finder) : 0;
    for (uint64_t i = style % 4; i > 0; i--)
        state &= draw(finder);
    return style & 8 ? state : ~state;
}

static void try_length(Finder *finder, size_t length, unsigned *sets) {
    size_t width = finder->examples.conditions.count;
    Valuation mask = width == LTL_MAXIMUM_ATOMS ? ~(Valuation)0 : ((Valuation)1 << width) - 1;
    uint64_t trials = TRIALS / (finder->terms.count * length * length) + LEAST_TRIALS;
    bool tries_all = width * length < 32 && (uint64_t)1 << width * length <= trials;
    trials = tries_all ? (uint64_t)1 << width * length : trials;
    for (uint64_t trial = 0; trial < trials; trial++) {
        Example run = {.count = length};
        for (size_t i = 0; i < length; i++)
            run.states[i] =
                mask & (tries_all ? trial >> width * (length - 1 - i) : draw_state(finder));
        for (; run.loop_start < length; run.loop_start++)
            consider(finder, &run, sets);
    }
}

Examples ltl_examples(const Unit *unit, const Formula *written) {
    Finder finder = {.unit = unit};
    add_terms(&finder, written);
    if (finder.examples.conditions.count > MOST_SMALL_CONDITIONS) {
        ARRAY_FREE(&finder.terms);
        finder = (Finder){.unit = unit, .is_coarse = true};
        add_terms(&finder, written);
    }
    unsigned *sets = memory_allocate(finder.terms.count * sizeof *sets);
    for (size_t length = 1; length <= EXAMPLE_MOST_STATES && !finder.is_too_large; length++)
        try_length(&finder, length, sets);
    free(sets);
    ARRAY_FREE(&finder.terms);
    return finder.examples;
}

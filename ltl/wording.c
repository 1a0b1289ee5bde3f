#include "ltl/wording.h"

#include "base/text.h"
#include "ltl/formula.h"

#include <inttypes.h>

typedef struct {
    const Unit *unit;
    Text text;
    const char *instance; // of the quantifiers around
} Writer;

static const char *const symbols[] = {
    [FORMULA_NOT] = "!",         [FORMULA_AND] = "&&",         [FORMULA_OR] = "||",
    [FORMULA_IMPLIES] = "->",    [FORMULA_EQUIVALENT] = "<->", [FORMULA_ALWAYS] = "[]",
    [FORMULA_EVENTUALLY] = "<>", [FORMULA_UNTIL] = "U",        [FORMULA_WEAK_UNTIL] = "W",
    [FORMULA_RELEASE] = "V",     [FORMULA_WITHIN] = "<>",      [FORMULA_THROUGHOUT] = "[]"};

static void add(Writer *writer, const char *words) {
    text_add(&writer->text, words);
}

static bool begins_instance(const Writer *writer, const Formula *formula) {
    return formula->instance && formula->instance != writer->instance;
}

// `a && b && c` is stored as a tree, but is one list to the reader.
static bool continues_chain(const Writer *writer, const Formula *formula, const Formula *operand) {
    return operand->kind == formula->kind && !begins_instance(writer, operand) &&
           (formula->kind == FORMULA_AND || formula->kind == FORMULA_OR);
}

// With brackets

static void add_symbols(Writer *writer, const Formula *formula);

static bool is_one_word(const Formula *formula) {
    if (formula->kind != FORMULA_ATOM)
        return false;
    NodeKind kind = formula->expression->kind;
    return kind == NODE_OBSERVED || kind == NODE_NAME || kind == NODE_BOOLEAN ||
           kind == NODE_INDEX || kind == NODE_FIELD || kind == NODE_CALL || kind == NODE_QUANTIFIER;
}

static void add_operand(Writer *writer, const Formula *formula, const Formula *operand) {
    bool is_bare = continues_chain(writer, formula, operand) ||
                   (is_one_word(operand) && !begins_instance(writer, operand));
    add(writer, is_bare ? "" : "(");
    add_symbols(writer, operand);
    add(writer, is_bare ? "" : ")");
}

static void add_symbols(Writer *writer, const Formula *formula) {
    const char *outer = writer->instance;
    bool is_instance = begins_instance(writer, formula);
    if (is_instance)
        text_format(&writer->text, "for %s: ", writer->instance = formula->instance);
    if (formula->kind == FORMULA_ATOM) {
        add(writer, formula_quote(writer->unit, formula->span));
    } else if (formula->right) {
        add_operand(writer, formula, formula->left);
        text_format(&writer->text, " %s ", symbols[formula->kind]);
        add_operand(writer, formula, formula->right);
    } else {
        add(writer, symbols[formula->kind]);
        if (formula->kind >= FORMULA_WITHIN)
            text_format(&writer->text, "[<= %" PRId64 "] ", formula->bound);
        add_operand(writer, formula, formula->left);
    }
    writer->instance = outer;
}

const char *ltl_in_brackets(const Unit *unit, const Formula *formula) {
    Writer writer = {.unit = unit};
    add_symbols(&writer, formula);
    return text_move(&writer.text, unit->arena);
}

// In English. `is_first` says that no temporal operator stands around the part.

static void add_clause(Writer *writer, const Formula *formula, bool is_first);

static bool is_literal(const Formula *formula) {
    return formula->kind == FORMULA_ATOM ||
           (formula->kind == FORMULA_NOT && formula->left->kind == FORMULA_ATOM);
}

// "`p` is always true"
static void add_literal(Writer *writer, const Formula *literal, const char *before,
                        const char *after) {
    const Formula *atom = literal->kind == FORMULA_NOT ? literal->left : literal;
    text_format(&writer->text, "`%s` is %s%s%s", formula_quote(writer->unit, atom->span), before,
                atom == literal ? "true" : "false", after);
}

// Whether its words could run on into what follows, or be taken for a part of what precedes.
static bool needs_brackets(const Formula *formula) {
    while (formula->kind == FORMULA_ALWAYS || formula->kind == FORMULA_EVENTUALLY ||
           formula->kind >= FORMULA_WITHIN)
        if (!is_literal(formula = formula->left) && !formula->is_temporal)
            return true;
    return !is_literal(formula);
}

static void add_part(Writer *writer, const Formula *formula, bool is_first) {
    bool has_brackets = needs_brackets(formula) || begins_instance(writer, formula);
    add(writer, has_brackets ? "(" : "");
    add_clause(writer, formula, is_first);
    add(writer, has_brackets ? ")" : "");
}

// The words stand inside a literal's clause, and else before the operand's.
static void add_timed(Writer *writer, const Formula *operand, const char *before, const char *after,
                      const char *lead) {
    if (is_literal(operand)) {
        add_literal(writer, operand, before, after);
        return;
    }
    add(writer, lead);
    add_clause(writer, operand, false);
}

static void add_pair(Writer *writer, const Formula *first, const Formula *second, bool is_first,
                     const char *const words[3]) {
    add(writer, words[0]);
    add_part(writer, first, is_first);
    add(writer, words[1]);
    add_part(writer, second, is_first);
    add(writer, words[2]);
}

static void add_always(Writer *writer, const Formula *operand) {
    if (operand->kind == FORMULA_NOT && !operand->is_temporal)
        add_timed(writer, operand->left, "never ", "", "it never happens that ");
    else if (operand->kind == FORMULA_EVENTUALLY)
        add_timed(writer, operand->left, "", " again and again, for ever",
                  "it happens again and again, for ever, that ");
    else if (operand->kind == FORMULA_IMPLIES)
        add_pair(writer, operand->left, operand->right, false,
                 (const char *const[]){"always, whenever ", ", ", ""});
    else
        add_timed(writer, operand, "always ", "", "it is always so that ");
}

static void add_eventually(Writer *writer, const Formula *operand) {
    if (operand->kind == FORMULA_ALWAYS)
        add_timed(writer, operand->left, "always ", " from some moment on",
                  "from some moment on it is always so that ");
    else
        add_timed(writer, operand, "eventually ", "", "eventually a moment comes in which ");
}

static void add_deadline(Writer *writer, const Formula *formula) {
    const char *limit = arena_format(writer->unit->arena, " %s %" PRId64 " ms",
                                     formula->kind == FORMULA_WITHIN ? "at some moment within"
                                                                     : "throughout the next",
                                     formula->bound);
    add_timed(writer, formula->left, "", limit,
              arena_format(writer->unit->arena, "%s it is so that ", limit + 1));
}

static void add_chain(Writer *writer, const Formula *formula, bool is_first) {
    for (int side = 0; side < 2; side++) {
        const Formula *operand = side ? formula->right : formula->left;
        add(writer, !side ? "" : formula->kind == FORMULA_AND ? " and " : " or ");
        if (continues_chain(writer, formula, operand))
            add_chain(writer, operand, is_first);
        else
            add_part(writer, operand, is_first);
    }
}

static void add_operator(Writer *writer, const Formula *formula, bool is_first) {
    static const char *const words[][3] = {
        [FORMULA_IMPLIES] = {"if ", ", then ", ""},
        [FORMULA_EQUIVALENT] = {"", " exactly if ", ""},
        [FORMULA_UNTIL] = {"", " at each moment until ", ", which has to happen"},
        [FORMULA_WEAK_UNTIL] = {"", " at each moment until ",
                                ", or for ever if that never happens"},
        [FORMULA_RELEASE] = {"", " up to and including the first moment in which ",
                             ", or for ever if there is none"}};
    switch (formula->kind) {
    case FORMULA_NOT:
        add(writer, "it is not so that ");
        add_part(writer, formula->left, is_first);
        break;
    case FORMULA_AND:
    case FORMULA_OR:
        add_chain(writer, formula, is_first);
        break;
    case FORMULA_ALWAYS:
        add_always(writer, formula->left);
        break;
    case FORMULA_EVENTUALLY:
        add_eventually(writer, formula->left);
        break;
    case FORMULA_WITHIN:
    case FORMULA_THROUGHOUT:
        add_deadline(writer, formula);
        break;
    case FORMULA_RELEASE:
        add_pair(writer, formula->right, formula->left, false, words[formula->kind]);
        break;
    default:
        add_pair(writer, formula->left, formula->right, is_first && formula->kind < FORMULA_ALWAYS,
                 words[formula->kind]);
    }
}

static void add_clause(Writer *writer, const Formula *formula, bool is_first) {
    const char *outer = writer->instance;
    if (begins_instance(writer, formula))
        text_format(&writer->text, "for %s, ", writer->instance = formula->instance);
    if (is_literal(formula)) {
        add_literal(writer, formula, "", is_first ? " in the first state" : "");
    } else if (is_first && !formula->is_temporal) {
        add(writer, "in the first state, ");
        add_operator(writer, formula, false);
    } else {
        add_operator(writer, formula, is_first);
    }
    writer->instance = outer;
}

const char *ltl_condition_in_english(const Unit *unit, const Formula *condition) {
    Writer writer = {.unit = unit};
    add_clause(&writer, condition, false);
    return text_move(&writer.text, unit->arena);
}

const char *ltl_in_english(const Unit *unit, const Formula *formula) {
    Writer writer = {.unit = unit};
    add_clause(&writer, formula, true);
    add(&writer, ".");
    char *first = writer.text.bytes;
    while (*first == '(')
        first++;
    if (*first >= 'a' && *first <= 'z')
        *first = (char)(*first - 'a' + 'A');
    return text_move(&writer.text, unit->arena);
}

PropertyKind ltl_kind(const Property *property) {
    bool is_invariant = true, breaks_early = false, breaks_as_whole = false;
    for (const Property *share = property; share; share = share->next_share)
        for (size_t i = 0; i < share->obligations.count; i++) {
            const Obligation *obligation = &share->obligations.items[i];
            is_invariant &= obligation->kind == OBLIGATION_INVARIANT;
            breaks_early |= obligation->kind != OBLIGATION_AUTOMATON;
            for (size_t k = 0; k < obligation->automaton.states.count; k++) {
                breaks_early |= obligation->automaton.states.items[k].is_sink;
                breaks_as_whole |= obligation->automaton.states.items[k].can_cycle;
            }
        }
    if (!breaks_as_whole)
        return is_invariant ? PROPERTY_INVARIANT : PROPERTY_SAFETY;
    return breaks_early ? PROPERTY_MIXED : PROPERTY_LIVENESS;
}

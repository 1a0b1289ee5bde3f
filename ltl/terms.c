// No rule here finds a tautology. That keeps the automaton's sinks to the prefixes that
// ltl_judge sees as broken.
#include "ltl/terms.h"

static const Term *intern(Terms *terms, TermKind kind, int32_t atom, const Term *left,
                          const Term *right) {
    size_t shape[] = {kind, (size_t)atom, left ? left->index : 0, right ? right->index : 0};
    Term *term = map_get_bytes(&terms->by_shape, shape, sizeof shape);
    if (!term) {
        term = ARENA_NEW(terms->arena, Term);
        *term = (Term){kind, atom, left, right, terms->count++, kind == TERM_EVENTUALLY};
        if (kind == TERM_AND)
            term->only_eventual = left->only_eventual && right->only_eventual;
        map_put_bytes(&terms->by_shape, terms->arena, shape, sizeof shape, term);
    }
    return term;
}

static bool persists(const Term *term) {
    return term->kind == TERM_EVENTUALLY && term->left->kind == TERM_ALWAYS;
}

static const Term *binary(Terms *terms, TermKind kind, const Term *left, const Term *right);

static const Term *eventually(Terms *terms, const Term *operand) {
    if (operand->kind == TERM_EVENTUALLY || operand->kind == TERM_RECURS)
        return operand;
    if (operand->kind == TERM_UNTIL)
        return eventually(terms, operand->right);
    return intern(terms, TERM_EVENTUALLY, 0, operand, NULL);
}

static const Term *always(Terms *terms, const Term *operand) {
    if (operand->kind == TERM_ALWAYS || operand->kind == TERM_RECURS || persists(operand))
        return operand;
    if (operand->kind == TERM_RELEASE)
        return always(terms, operand->right);
    if (operand->kind == TERM_EVENTUALLY)
        return intern(terms, TERM_RECURS, 0, operand->left, NULL);
    if (operand->kind == TERM_AND && operand->only_eventual) {
        const Term *left = always(terms, operand->left);
        return binary(terms, TERM_AND, left, always(terms, operand->right));
    }
    return intern(terms, TERM_ALWAYS, 0, operand, NULL);
}

static const Term *binary(Terms *terms, TermKind kind, const Term *left, const Term *right) {
    if (left == right)
        return left;
    if (kind == TERM_AND && persists(left) && persists(right))
        return eventually(terms,
                          always(terms, binary(terms, kind, left->left->left, right->left->left)));
    if (kind == TERM_OR && left->kind == TERM_RECURS && right->kind == TERM_RECURS)
        return always(terms, eventually(terms, binary(terms, kind, left->left, right->left)));
    if (kind == TERM_OR && left->kind == TERM_EVENTUALLY && right->kind == TERM_EVENTUALLY &&
        !persists(left) && !persists(right))
        return eventually(terms, binary(terms, kind, left->left, right->left));
    if (kind >= TERM_UNTIL && right->kind == kind && right->left == left)
        return right;
    return intern(terms, kind, 0, left, right);
}

static const Term *normal_form(Terms *terms, const Formula *formula, bool holds);

static const Term *both_sides(Terms *terms, TermKind kind, const Formula *formula, bool left_holds,
                              bool right_holds) {
    const Term *left = normal_form(terms, formula->left, left_holds);
    return binary(terms, kind, left, normal_form(terms, formula->right, right_holds));
}

static const Term *convert(Terms *terms, const Formula *formula, bool holds) {
    switch (formula->kind) {
    case FORMULA_ATOM:
        return intern(terms, holds ? TERM_ATOM : TERM_NEGATED_ATOM, formula->atom, NULL, NULL);
    case FORMULA_NOT:
        return normal_form(terms, formula->left, !holds);
    case FORMULA_AND:
        return both_sides(terms, holds ? TERM_AND : TERM_OR, formula, holds, holds);
    case FORMULA_OR:
        return both_sides(terms, holds ? TERM_OR : TERM_AND, formula, holds, holds);
    case FORMULA_IMPLIES:
        return both_sides(terms, holds ? TERM_OR : TERM_AND, formula, !holds, holds);
    case FORMULA_EQUIVALENT: {
        const Term *when_true = both_sides(terms, TERM_AND, formula, true, holds);
        return binary(terms, TERM_OR, when_true,
                      both_sides(terms, TERM_AND, formula, false, !holds));
    }
    case FORMULA_ALWAYS:
    case FORMULA_EVENTUALLY: {
        const Term *operand = normal_form(terms, formula->left, holds);
        return (formula->kind == FORMULA_ALWAYS) == holds ? always(terms, operand)
                                                          : eventually(terms, operand);
    }
    case FORMULA_UNTIL:
        return both_sides(terms, holds ? TERM_UNTIL : TERM_RELEASE, formula, holds, holds);
    case FORMULA_WEAK_UNTIL:
        return both_sides(terms, holds ? TERM_WEAK_UNTIL : TERM_STRONG_RELEASE, formula, holds,
                          holds);
    case FORMULA_RELEASE:
        return both_sides(terms, holds ? TERM_RELEASE : TERM_UNTIL, formula, holds, holds);
    case FORMULA_WITHIN:
    case FORMULA_THROUGHOUT:
        break;
    }
    internal_error("a deadline has no automaton");
}

// Remembered, because `<->` asks for each side twice.
static const Term *normal_form(Terms *terms, const Formula *formula, bool holds) {
    uintptr_t key[] = {(uintptr_t)formula, holds};
    const Term *term = map_get_bytes(&terms->by_formula, key, sizeof key);
    if (!term) {
        term = convert(terms, formula, holds);
        map_put_bytes(&terms->by_formula, terms->arena, key, sizeof key, (void *)term);
    }
    return term;
}

const Term *ltl_negation(Terms *terms, const Formula *formula) {
    return normal_form(terms, formula, false);
}

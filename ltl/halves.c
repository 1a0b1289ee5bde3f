#include "ltl/halves.h"

#include "ltl/formula.h"

size_t halves_count_temporal_operators(const Formula *formula) {
    if (!formula || !formula->is_temporal)
        return 0;
    return (formula->kind >= FORMULA_ALWAYS) + halves_count_temporal_operators(formula->left) +
           halves_count_temporal_operators(formula->right);
}

// `joint` is the operator, && or ||, that makes the formula of its halves.
static bool find(Arena *arena, const Formula *formula, FormulaKind joint, Formula *halves[2]);

static FormulaKind dual_of(FormulaKind joint) {
    return joint == FORMULA_AND ? FORMULA_OR : FORMULA_AND;
}

// Halves one operand, and puts the rest of the formula around each half.
static bool find_inside(Arena *arena, const Formula *formula, bool is_left, FormulaKind joint,
                        Formula *halves[2]) {
    bool flips = is_left && (formula->kind == FORMULA_NOT || formula->kind == FORMULA_IMPLIES);
    if (!find(arena, is_left ? formula->left : formula->right, flips ? dual_of(joint) : joint,
              halves))
        return false;
    for (int i = 0; i < 2; i++)
        halves[i] =
            formula_new(arena, formula->kind, formula->span, is_left ? halves[i] : formula->left,
                        is_left ? formula->right : halves[i]);
    return true;
}

static bool find_in_connective(Arena *arena, const Formula *formula, FormulaKind joint,
                               Formula *halves[2]) {
    Formula *left = formula->left, *right = formula->right;
    bool is_implication = formula->kind == FORMULA_IMPLIES;
    if ((is_implication ? FORMULA_OR : formula->kind) == joint) {
        halves[0] = is_implication ? formula_new(arena, FORMULA_NOT, left->span, left, NULL) : left;
        halves[1] = right;
        return true;
    }
    // The other operand goes into both halves, so it had better be the smaller.
    bool is_left = halves_count_temporal_operators(left) > halves_count_temporal_operators(right);
    return find_inside(arena, formula, is_left, joint, halves) ||
           find_inside(arena, formula, !is_left, joint, halves);
}

static bool find(Arena *arena, const Formula *formula, FormulaKind joint, Formula *halves[2]) {
    if (!formula->is_temporal)
        return false;
    switch (formula->kind) {
    case FORMULA_NOT:
        return find_inside(arena, formula, true, joint, halves);
    case FORMULA_ALWAYS:
        return joint == FORMULA_AND && find_inside(arena, formula, true, joint, halves);
    case FORMULA_EVENTUALLY:
        return joint == FORMULA_OR && find_inside(arena, formula, true, joint, halves);
    case FORMULA_AND:
    case FORMULA_OR:
    case FORMULA_IMPLIES:
        return find_in_connective(arena, formula, joint, halves);
    case FORMULA_UNTIL:
    case FORMULA_WEAK_UNTIL:
        return find_inside(arena, formula, joint == FORMULA_AND, joint, halves);
    case FORMULA_RELEASE:
        return find_inside(arena, formula, joint == FORMULA_OR, joint, halves);
    default:
        return false;
    }
}

bool halves_find(Arena *arena, const Formula *formula, Formula *halves[2]) {
    return find(arena, formula, FORMULA_AND, halves);
}

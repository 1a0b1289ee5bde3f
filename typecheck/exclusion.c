// Guards that cannot be true together, as far as their text shows.
#include "typecheck/checker.h"

// Which of less, equal and greater make a comparison true.
enum { LESS = 1, EQUAL = 2, GREATER = 4 };

static unsigned outcomes_of(const Node *node) {
    static const unsigned outcomes[] = {
        [OPERATOR_EQUAL] = EQUAL,     [OPERATOR_NOT_EQUAL] = LESS | GREATER,
        [OPERATOR_LESS] = LESS,       [OPERATOR_LESS_EQUAL] = LESS | EQUAL,
        [OPERATOR_GREATER] = GREATER, [OPERATOR_GREATER_EQUAL] = GREATER | EQUAL};
    return node->kind == NODE_BINARY && node->operation < COUNT_OF(outcomes)
               ? outcomes[node->operation]
               : 0;
}

static bool is_literal(const Node *node) {
    return node->kind == NODE_INTEGER || node->kind == NODE_STRING ||
           node->kind == NODE_CHARACTER || node->kind == NODE_BOOLEAN;
}

static bool comparisons_exclude(const Node *one, const Node *other) {
    unsigned first = outcomes_of(one), second = outcomes_of(other);
    if (!first || !second || !tree_is_same(one->left, other->left))
        return false;
    if (tree_is_same(one->right, other->right))
        return !(first & second);
    if (one->right->kind == NODE_INTEGER && other->right->kind == NODE_INTEGER)
        return one->right->integer < other->right->integer && !(first & GREATER) &&
               !(second & LESS);
    return first == EQUAL && second == EQUAL && is_literal(one->right) && is_literal(other->right);
}

static bool is_joined_by(const Node *node, Operator operation) {
    return node->kind == NODE_BINARY && node->operation == operation;
}

static bool denies(const Node *one, const Node *other) {
    if (one->kind == NODE_MATCH && other->kind == NODE_MATCH)
        return one->constructor != other->constructor && tree_is_same(one->left, other->left);
    return (one->kind == NODE_NOT && tree_is_same(one->left, other)) ||
           comparisons_exclude(one, other);
}

bool typecheck_guards_exclude(const Node *one, const Node *other) {
    if (!one || !other)
        return false;
    if (is_joined_by(one, OPERATOR_AND))
        return typecheck_guards_exclude(one->left, other) ||
               typecheck_guards_exclude(one->right, other);
    if (is_joined_by(one, OPERATOR_OR))
        return typecheck_guards_exclude(one->left, other) &&
               typecheck_guards_exclude(one->right, other);
    if (is_joined_by(other, OPERATOR_AND) || is_joined_by(other, OPERATOR_OR))
        return typecheck_guards_exclude(other, one);
    return denies(one, other) || denies(other, one);
}

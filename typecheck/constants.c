// Integers that are known from the text.
#include "typecheck/checker.h"

enum { MOST_LOOKS = 10000 }; // variables may be set from each other, in a circle too

static bool evaluate(const Node *node, int64_t *value, int *looks);

static bool is_set_elsewhere(const VariableFacts *facts) {
    FOR_EACH (parameter, facts->passed_as)
        if (facts_of(*parameter)->is_written)
            return true;
    return facts->has_hidden_writer;
}

// A parameter counts if every call gives it the same constant.
static bool evaluate_variable(const Variable *variable, int64_t *value, int *looks) {
    const VariableFacts *facts = facts_of(variable);
    const NodeList *sources = variable->is_parameter ? &facts->arguments : &facts->assigned;
    if (is_set_elsewhere(facts) || sources->count == 0 ||
        facts->assigned.count != (variable->is_parameter ? 0 : 1))
        return false;
    for (size_t i = 0; i < sources->count; i++) {
        int64_t given;
        if (!evaluate(sources->items[i], &given, looks) || (i > 0 && given != *value))
            return false;
        *value = given;
    }
    return true;
}

static bool evaluate_arithmetic(const Node *node, int64_t *value, int *looks) {
    int64_t left = 0, right;
    bool is_negation = node->kind == NODE_NEGATE;
    if ((!is_negation && !evaluate(node->left, &left, looks)) ||
        !evaluate(is_negation ? node->left : node->right, &right, looks))
        return false;
    if (is_negation || node->operation == OPERATOR_SUBTRACT)
        *value = left - right;
    else if (node->operation == OPERATOR_ADD)
        *value = left + right;
    else if (node->operation == OPERATOR_MULTIPLY)
        *value = left * right;
    else if (node->operation == OPERATOR_REMAINDER && right != 0)
        *value = left % right;
    else
        return false;
    return *value == (int32_t)*value;
}

static bool evaluate(const Node *node, int64_t *value, int *looks) {
    if (++*looks > MOST_LOOKS)
        return false;
    if (node->kind == NODE_BINARY || node->kind == NODE_NEGATE)
        return evaluate_arithmetic(node, value, looks);
    const Variable *variable =
        node->kind == NODE_OBSERVED && !node->left ? node->variable : tree_variable(node);
    if (variable)
        return evaluate_variable(variable, value, looks);
    *value = node->integer;
    return node->kind == NODE_INTEGER;
}

bool typecheck_constant(const Node *expression, int64_t *value) {
    return evaluate(expression, value, &(int){0});
}

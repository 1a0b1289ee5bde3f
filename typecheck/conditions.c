// The conditions of `await` and of quantifiers are tested any number of times, so they may have no
// effects.
#include "typecheck/checker.h"

typedef struct {
    Typing *typing;
    const Node *owner; // the `await` or the quantifier
} Tester;

static const char *describe_effect(const Tester *tester, const Node *node) {
    Arena *arena = tester->typing->arena;
    if (node->kind == NODE_MATCH_REGEXP && node->items.count > 0 &&
        tester->owner->kind == NODE_QUANTIFIER)
        return "bind the groups of a pattern";
    if (node->kind == NODE_LAMBDA)
        return "make a function";
    if (node->kind == NODE_CALL && node->meaning == MEANS_NOTHING)
        return NULL; // reported already
    if (!tree_is_effect(node) && !node->model)
        return NULL;
    if (node->kind == NODE_QUANTIFIER || tree_calls_builtin(node, BUILTIN_CHOOSE))
        return "choose; choose before it, and keep the value in a variable";
    if (node->kind == NODE_CALL)
        return arena_format(arena, "call '%s', only built-in functions without effects",
                            node->name);
    return "change a variable";
}

static void refuse_effects(void *context, Node *node) {
    const Tester *tester = context;
    const char *effect = describe_effect(tester, node);
    if (effect)
        REPORT_ERROR(tester->typing, node->span, "effect-in-condition",
                     "the condition of '%s' cannot %s",
                     tester->owner->kind == NODE_ATOMIC ? "await" : tester->owner->name, effect);
    else if (node->kind == NODE_QUANTIFIER)
        refuse_effects(context, node->left); // its own condition has its own turn
    else
        tree_visit_children(node, refuse_effects, context);
}

static void check_node(void *context, Node *node) {
    Node *condition = node->kind == NODE_QUANTIFIER ? node->right
                      : node->kind == NODE_ATOMIC   ? node->left
                                                    : NULL;
    if (condition)
        refuse_effects(&(Tester){context, node}, condition);
    if (node->kind == NODE_CALL && node->meaning == MEANS_EXTERNAL && node->items.count == 1 &&
        same_text(node->name, "await"))
        REPORT_WARNING((Typing *)context, node->span, "await-is-a-call",
                       "this calls a function named 'await', and does not wait; to wait, leave "
                       "out the parentheses or add a block, as in 'await (...) {}'");
}

void conditions_check(Typing *typing) {
    FOR_EACH (function, typing->unit->functions)
        tree_walk_function(*function, check_node, typing);
}

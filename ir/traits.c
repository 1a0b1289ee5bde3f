#include "ir/traits.h"

#include "typecheck/tree.h"

#include <string.h>

bool traits_any(const Node *node, NodeTest test, const void *context) {
    if (!node)
        return false;
    return test(node, context) || traits_any(node->right, test, context) ||
           traits_any(node->third, test, context) ||
           traits_any_in_list(node->items, test, context) || traits_any(node->left, test, context);
}

bool traits_any_in_list(NodeList nodes, NodeTest test, const void *context) {
    for (size_t i = 0; i < nodes.count; i++)
        if (traits_any(nodes.items[i], test, context))
            return true;
    return false;
}

bool traits_is_builtin(const Node *node, Builtin builtin) {
    return node->kind == NODE_CALL && node->meaning == MEANS_BUILTIN && node->builtin == builtin;
}

bool traits_is_place(const Node *node) {
    return node->kind == NODE_INDEX || node->kind == NODE_FIELD ||
           (node->kind == NODE_NAME &&
            (node->meaning == MEANS_VARIABLE || node->meaning == MEANS_MATCH_FIELD));
}

bool traits_calls_program(const Node *node) {
    return node->kind == NODE_CALL &&
           (node->meaning == MEANS_FUNCTION || node->meaning == MEANS_VARIABLE ||
            traits_is_builtin(node, BUILTIN_EVAL));
}

bool traits_calls_external(const Node *call, const char *name, size_t argument_count) {
    return (call->meaning == MEANS_EXTERNAL || call->meaning == MEANS_BINDING) &&
           call->items.count == argument_count && strcmp(call->name, name) == 0;
}

static bool is_effect(const Node *node, const void *context) {
    (void)context;
    return tree_is_effect(node);
}

bool traits_has_effects(const Node *node) {
    return traits_any(node, is_effect, NULL);
}

bool traits_fixes_keys(const Node *assignment) {
    return assignment->left->kind != NODE_NAME &&
           (traits_has_effects(assignment->left) || traits_has_effects(assignment->right));
}

bool traits_may_block(const Node *call, Dialect dialect) {
    return dialect == DIALECT_2019 &&
           (traits_is_builtin(call, BUILTIN_PRODUCE) || traits_is_builtin(call, BUILTIN_STOP));
}

static bool is_emitter(const Node *node, const void *dialect) {
    switch (node->kind) {
    case NODE_CALL:
        return traits_calls_program(node) || node->model || node->handovers.count ||
               traits_may_block(node, *(const Dialect *)dialect);
    case NODE_ASSIGN:
        return traits_fixes_keys(node);
    case NODE_MATCH:
        return traits_has_effects(node->left);
    default:
        return node->kind == NODE_SELECTION;
    }
}

bool traits_emits(const Node *node, Dialect dialect) {
    return traits_any(node, is_emitter, &dialect);
}

bool traits_is_handler(const Rule *rule) {
    return rule->kind >= RULE_EVERY;
}

static bool has_mode(const Rule *rule, const char *mode) {
    const Node *setting = traits_setting(rule->settings, "mode");
    return setting && setting->kind == NODE_STRING && strcmp(setting->name, mode) == 0;
}

bool traits_asks_for_overlap(const Rule *rule) {
    return has_mode(rule, "async");
}

bool traits_is_asynchronous(const Rule *rule) {
    if (rule->kind != RULE_UPDATE)
        return traits_is_handler(rule);
    return has_mode(rule, "async") || (rule->thesis_spelling && !has_mode(rule, "sync"));
}

const Node *traits_setting(NodeList settings, const char *name) {
    for (size_t i = 0; i < settings.count; i++) {
        const Node *setting = settings.items[i];
        if (setting->kind == NODE_ASSIGN && setting->left->kind == NODE_NAME &&
            strcmp(setting->left->name, name) == 0)
            return setting->right;
    }
    return NULL;
}

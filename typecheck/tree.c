#include "typecheck/tree.h"

typedef struct {
    NodeVisitor visit;
    void *context;
} Walk;

void tree_visit_list(const NodeList *list, NodeVisitor visit, void *context) {
    for (size_t i = 0; i < list->count; i++)
        visit(context, list->items[i]);
}

void tree_visit_children(const Node *node, NodeVisitor visit, void *context) {
    Node *operands[] = {node->left, node->right, node->third};
    for (size_t i = 0; i < COUNT_OF(operands); i++)
        if (operands[i])
            visit(context, operands[i]);
    tree_visit_list(&node->items, visit, context);
}

void tree_visit_rule(const Rule *rule, NodeVisitor visit, void *context) {
    if (rule->guard)
        visit(context, rule->guard);
    tree_visit_list(&rule->body, visit, context);
}

void tree_visit_contracts(const Function *function, NodeVisitor visit, void *context) {
    tree_visit_list(&function->requires, visit, context);
    tree_visit_list(&function->invariants, visit, context);
    tree_visit_list(&function->ensures, visit, context);
}

static void walk_node(void *context, Node *node) {
    const Walk *walk = context;
    walk->visit(walk->context, node);
    tree_visit_children(node, walk_node, context);
    tree_visit_list(&node->annotations, walk_node, context);
}

void tree_walk_function(const Function *function, NodeVisitor visit, void *context) {
    Walk walk = {visit, context};
    FOR_EACH (parameter, function->parameters)
        if (parameter->default_value)
            walk_node(&walk, parameter->default_value);
    FOR_EACH (rule, function->rules) {
        tree_visit_list(&(*rule)->settings, walk_node, &walk);
        tree_visit_rule(*rule, walk_node, &walk);
    }
    tree_visit_contracts(function, walk_node, &walk);
}

Node *tree_root_of_place(Node *place) {
    while (place->kind == NODE_INDEX || place->kind == NODE_SLICE || place->kind == NODE_FIELD)
        place = place->left;
    return place;
}

Variable *tree_variable(const Node *node) {
    return node->kind == NODE_NAME && node->meaning == MEANS_VARIABLE ? node->variable : NULL;
}

Node *tree_setting(const NodeList *settings, const char *name) {
    FOR_EACH (setting, *settings)
        if (tree_is_setting(*setting) && same_text((*setting)->left->name, name))
            return (*setting)->right;
    return NULL;
}

const Field *tree_field(const Constructor *constructor, const char *name) {
    FOR_EACH (field, constructor->fields)
        if (same_text(field->name, name))
            return field;
    return NULL;
}

bool tree_calls_builtin(const Node *node, Builtin builtin) {
    return node->kind == NODE_CALL && node->meaning == MEANS_BUILTIN && node->builtin == builtin;
}

bool tree_is_same(const Node *one, const Node *other) {
    if (one == other || !one || !other)
        return one == other;
    if (one->kind != other->kind || one->operation != other->operation ||
        one->integer != other->integer || one->real != other->real || one->type != other->type ||
        one->items.count != other->items.count ||
        strcmp(one->name ? one->name : "", other->name ? other->name : "") != 0)
        return false;
    for (size_t i = 0; i < one->items.count; i++)
        if (!tree_is_same(one->items.items[i], other->items.items[i]))
            return false;
    return tree_is_same(one->left, other->left) && tree_is_same(one->right, other->right) &&
           tree_is_same(one->third, other->third);
}

bool tree_is_effect(const Node *node) {
    if (node->kind == NODE_QUANTIFIER)
        return node->integer == QUANTIFIER_CHOOSE;
    // A field's value and a setting are written like assignments, but assign nothing.
    if (node->kind == NODE_ASSIGN)
        return node->left->kind != NODE_NAME || node->left->meaning != MEANS_NOTHING;
    if (node->kind != NODE_CALL)
        return node->kind == NODE_INCREMENT;
    if (node->meaning == MEANS_BUILTIN)
        return !(builtin_infos[node->builtin].flags & (BUILTIN_PURE | IN_FORMULAS));
    return node->meaning != MEANS_BINDING || node->binding->native < 0;
}

bool tree_is_setting(const Node *node) {
    return node->kind == NODE_ASSIGN && node->left->kind == NODE_NAME;
}

bool tree_is_handler(const Rule *rule) {
    return rule->kind == RULE_EVERY || rule->kind == RULE_CRON || rule->kind == RULE_CONSUME ||
           rule->kind == RULE_UPDATE || rule->kind == RULE_EXTERNAL;
}

size_t tree_required_parameters(const Function *function) {
    size_t count = function->parameters.count;
    while (count > 0 && function->parameters.items[count - 1].default_value)
        count--;
    return count;
}

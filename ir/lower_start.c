// When a formula is first judged: once all that it names has a value, as far as a parameter or an
// @init gives it one. An entry or a field counts if an @init assigns exactly that.
#include "ir/builder.h"
#include "typecheck/tree.h"

#include <string.h>

typedef struct {
    Builder *builder;
    const Property *property;
    IrId *ready;
} Start;

// A part as a formula names it, and one of the variables that its name may stand for.
typedef struct {
    const Node *part;
    const Variable *variable;
} Sought;

static bool is_literal(const Node *key) {
    return key->kind <= NODE_STRING || (key->kind == NODE_NEGATE && key->left->kind <= NODE_FLOAT);
}

static bool is_part(const Node *node) {
    return node->kind == NODE_FIELD || (node->kind == NODE_INDEX && is_literal(node->right));
}

static bool is_same_path(const Node *place, const Node *part, const Variable *variable) {
    if (part->kind == NODE_OBSERVED)
        return place->kind == NODE_NAME && place->variable == variable;
    return place->kind == part->kind &&
           (part->kind == NODE_FIELD ? strcmp(place->name, part->name) == 0
                                     : tree_is_same(place->right, part->right)) &&
           is_same_path(place->left, part->left, variable);
}

static bool assigns(const Node *node, const void *context) {
    const Sought *sought = context;
    return node->kind == NODE_ASSIGN && is_same_path(node->left, sought->part, sought->variable);
}

static bool is_assigned_in_init(Sought sought) {
    const Function *function = sought.variable->function;
    for (size_t i = 0; function && i < function->rules.count; i++)
        if (function->rules.items[i]->kind == RULE_INIT &&
            traits_any_in_list(function->rules.items[i]->body, assigns, &sought))
            return true;
    return false;
}

static void require_value(const Start *start, IrId value, Span span) {
    IrId is_defined = builder_node(start->builder, IR_IS_DEFINED, span, IR_NONE, value, IR_NONE);
    *start->ready = builder_node(start->builder, IR_AND, start->property->span, IR_NONE,
                                 *start->ready, is_defined);
}

static bool require_part(const Node *node, const void *context) {
    const Start *start = context;
    const Node *root = node;
    while (is_part(root))
        root = root->left;
    if (root == node || root->kind != NODE_OBSERVED || root->channel || root->left)
        return false;
    const Observed *observed = &start->property->observed.items[root->integer];
    bool is_filled = false;
    for (size_t i = 0; i < observed->variables.count; i++)
        is_filled |= is_assigned_in_init((Sought){node, observed->variables.items[i]});
    if (is_filled)
        require_value(start, lower_expression(start->builder, node), node->span);
    return false;
}

IrId lower_start(Builder *builder, const Property *property) {
    IrId ready = builder_constant(builder, property->span, value_boolean(true));
    Start start = {builder, property, &ready};
    for (size_t i = 0; i < property->observed.count; i++) {
        const Observed *observed = &property->observed.items[i];
        IrId observer = ir_item(builder->program, builder->observers, (int32_t)i);
        if (observed->starts_observation)
            require_value(&start, builder_leaf(builder, IR_OBSERVED, observed->span, observer),
                          observed->span);
    }
    if (!builder->program->settings.semantics.as_version_1)
        traits_any_in_list(property->all_atoms, require_part, &start);
    return ready;
}

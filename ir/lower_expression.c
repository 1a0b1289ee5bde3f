// Expressions and places. A call inside one is emitted ahead of it, and what was read before the
// call is kept in temporaries.
#include "ir/builder.h"
#include "runtime/operations.h"
#include "typecheck/tree.h"

#include <string.h>

bool lower_emits(const Builder *builder, const Node *node) {
    return traits_emits(node, builder->unit->dialect);
}

size_t lower_last_emitter(const Builder *builder, NodeList nodes) {
    size_t position = nodes.count;
    while (position > 0 && !lower_emits(builder, nodes.items[--position]))
        continue;
    return position;
}

IrId lower_operand(Builder *builder, const Node *node, bool must_keep) {
    IrId expression = lower_expression(builder, node);
    return must_keep ? builder_spill(builder, expression) : expression;
}

IrIdList lower_operands(Builder *builder, NodeList nodes) {
    IrIdList operands = {0};
    size_t last = lower_last_emitter(builder, nodes);
    for (size_t i = 0; i < nodes.count; i++)
        ARENA_PUSH(builder->arena, &operands, lower_operand(builder, nodes.items[i], i < last));
    return operands;
}

static IrId lower_fixed(Builder *builder, const Node *node, IrExpressionKind kind, IrId id) {
    Node *parts[] = {node->left, node->right, node->third};
    size_t count = node->third ? 3 : node->right ? 2 : 1;
    IrIdList operands = lower_operands(builder, (NodeList){parts, count, count});
    IrId expression = builder_node(builder, kind, node->span, id, operands.items[0],
                                   count > 1 ? operands.items[1] : IR_NONE);
    builder_expression(builder, expression)->c = count > 2 ? operands.items[2] : IR_NONE;
    return expression;
}

IrId lower_alias(const Builder *builder, const void *key) {
    for (size_t i = builder->aliases.count; i-- > 0;)
        if (builder->aliases.items[i].key == key)
            return builder->aliases.items[i].expression;
    return IR_NONE;
}

static IrId field_of(Builder *builder, const Node *node, IrId record) {
    IrId name = (IrId)builder_string(builder, node->name);
    return builder_node(builder, IR_FIELD, node->span, name, record, IR_NONE);
}

IrId lower_place(Builder *builder, const Node *node, bool must_keep) {
    if (node->kind == NODE_FIELD)
        return field_of(builder, node, lower_place(builder, node->left, must_keep));
    if (node->kind != NODE_INDEX)
        return lower_operand(builder, node, must_keep && !traits_is_place(node));
    IrId container =
        lower_place(builder, node->left, must_keep || lower_emits(builder, node->right));
    IrId key = lower_operand(builder, node->right, must_keep);
    return builder_node(builder, IR_INDEX, node->span, IR_NONE, container, key);
}

IrId lower_reference(Builder *builder, const Node *node, bool creates, bool must_keep) {
    Node unconverted = *node;
    if (traits_is_place(node))
        unconverted.widen = NUMBER_AS_IS; // a conversion would cut the reference
    IrId place = traits_is_place(node) ? lower_place(builder, &unconverted, false)
                                       : lower_expression(builder, node);
    IrId reference = builder_node(builder, IR_REFERENCE, node->span, creates, place, IR_NONE);
    return must_keep ? builder_spill_reference(builder, reference) : reference;
}

// In `c[k] = c[k] + n`, the read of `c[k]` counts from a missing entry.
static const Node *counted_entry(const Node *assignment) {
    const Node *sum = assignment->right;
    if (assignment->left->kind != NODE_INDEX)
        return NULL;
    for (; sum->kind == NODE_BINARY && sum->operation <= OPERATOR_SUBTRACT; sum = sum->left) {
        if (tree_is_same(assignment->left, sum->left))
            return sum->left;
        if (sum->operation == OPERATOR_ADD && tree_is_same(assignment->left, sum->right))
            return sum->right;
    }
    return NULL;
}

static IrId end_of_reads(Builder *builder, IrId value) {
    IrId kept = builder_spill(builder, value);
    builder_step(builder, IR_ROLE_REST, builder->step_span);
    return kept;
}

static IrId lower_split_increment(Builder *builder, const Node *node) {
    IrId place = lower_place(builder, node->left, true);
    IrExpression copy = *builder_expression(builder, place);
    copy.flags |= copy.kind == IR_INDEX ? IR_COUNTS : 0;
    ARRAY_PUSH(&builder->program->expressions, copy);
    IrId read = (IrId)builder->program->expressions.count - 1;
    IrId one = builder_constant(builder, node->span, value_int(1));
    IrId operation = node->integer > 0 ? OPERATOR_ADD : OPERATOR_SUBTRACT;
    IrId sum = builder_node(builder, IR_ARITHMETIC, node->span, operation, read, one);
    return builder_assign(builder, node->span, place, end_of_reads(builder, sum));
}

IrId lower_assignment(Builder *builder, const Node *node, bool in_two_steps) {
    if (node->kind == NODE_INCREMENT && in_two_steps)
        return lower_split_increment(builder, node);
    if (node->kind == NODE_INCREMENT) {
        IrId place = lower_place(builder, node->left, false);
        IrId increment =
            builder_node(builder, IR_INCREMENT, node->span, (IrId)node->integer, place, IR_NONE);
        builder_expression(builder, increment)->flags |=
            node->left->kind == NODE_INDEX ? IR_COUNTS : 0;
        return increment;
    }
    IrId place = lower_place(builder, node->left, in_two_steps || traits_fixes_keys(node));
    ARENA_PUSH(builder->arena, &builder->aliases, (Alias){counted_entry(node), 0});
    IrId value = lower_expression(builder, node->right);
    builder->aliases.count--;
    if (in_two_steps)
        value = end_of_reads(builder, value);
    IrId widen = node->right->widen == NUMBER_LIKE_OLD ? NUMBER_LIKE_OLD : NUMBER_AS_IS;
    return builder_node(builder, IR_ASSIGN, node->span, widen, place, value);
}

static IrId lower_index(Builder *builder, const Node *node) {
    if (node->left->meaning == MEANS_CHANNEL && node->left->channel->is_indexed) {
        IrId index = lower_expression(builder, node->right);
        IrId channel = (IrId)node->left->channel->index;
        return builder_node(builder, IR_CHANNEL, node->span, channel, index, IR_NONE);
    }
    IrId entry = lower_fixed(builder, node, IR_INDEX, IR_NONE);
    if (lower_alias(builder, node) != IR_NONE)
        builder_expression(builder, entry)->flags |= IR_COUNTS;
    return entry;
}

static IrId field_position(const Constructor *constructor, const char *name) {
    for (size_t i = 0; i < constructor->fields.count; i++)
        if (strcmp(constructor->fields.items[i].name, name) == 0)
            return (IrId)i;
    internal_error("constructor %s has no field %s", constructor->name, name);
}

static IrId lower_record(Builder *builder, const Node *node) {
    IrIdList pairs = {0};
    size_t last = lower_last_emitter(builder, node->items);
    for (size_t i = 0; i < node->items.count; i++) {
        const Node *field = node->items.items[i];
        ARENA_PUSH(builder->arena, &pairs, field_position(node->constructor, field->left->name));
        ARENA_PUSH(builder->arena, &pairs, lower_operand(builder, field->right, i < last));
    }
    const Variable *set =
        builder->outline ? outline_instance_set(builder->outline, node->constructor) : NULL;
    IrId place = set ? builder_variable(builder, node->span, set) : IR_NONE;
    IrId record =
        builder_with_list(builder, IR_RECORD, node->span, (IrId)node->constructor->index, pairs);
    builder_expression(builder, record)->a = place;
    return record;
}

IrId lower_event(Builder *builder, Span span, const Rule *rule) {
    const Outline *owner = outline_of_rule(builder->outline, rule);
    IrId activation = builder_variable(builder, span, owner->activation);
    return builder_node(builder, IR_EVENT, span, outline_event(owner, rule), activation, IR_NONE);
}

static IrId lower_closure(Builder *builder, const Node *node) {
    const Outline *outline = outline_of_value(&builder->outlines, builder->outline, node);
    return builder_leaf(builder, IR_CLOSURE, node->span, outline->routine);
}

static IrId lower_name(Builder *builder, const Node *node) {
    switch (node->meaning) {
    case MEANS_VARIABLE: {
        IrId alias = lower_alias(builder, node->variable);
        return alias == IR_NONE ? builder_variable(builder, node->span, node->variable)
                                : builder_leaf(builder, IR_LOCAL, node->span,
                                               builder_expression(builder, alias)->id);
    }
    case MEANS_LABEL:
        return lower_event(builder, node->span, node->rule);
    case MEANS_MATCH_FIELD:
        return field_of(builder, node, lower_alias(builder, node->match));
    case MEANS_CONSTRUCTOR:
        return lower_record(builder, node);
    case MEANS_CHANNEL:
        return builder_leaf(builder, IR_CHANNEL, node->span, (IrId)node->channel->index);
    case MEANS_BOUND:
        return builder_leaf(builder, IR_BOUND, node->span, lower_alias(builder, node->binder));
    case MEANS_NOTHING:
        internal_error("the name %s was not resolved", node->name);
    default:
        return lower_closure(builder, node);
    }
}

static IrId lower_binary(Builder *builder, const Node *node) {
    if (node->operation <= OPERATOR_JOIN)
        return lower_fixed(builder, node, IR_ARITHMETIC, (IrId)node->operation);
    if (node->operation <= OPERATOR_GREATER_EQUAL)
        return lower_fixed(builder, node, IR_COMPARE, (IrId)node->operation);
    if (lower_emits(builder, node->right))
        return lower_condition_value(builder, node);
    return lower_fixed(builder, node, node->operation == OPERATOR_AND ? IR_AND : IR_OR, IR_NONE);
}

static IrId lower_conditional(Builder *builder, const Node *node) {
    if (!lower_emits(builder, node->right) && !lower_emits(builder, node->third))
        return lower_fixed(builder, node, IR_CONDITIONAL, IR_NONE);
    IrId result = builder_temporary(builder, node->span);
    IrId otherwise = builder_label(builder), done = builder_label(builder);
    lower_condition(builder, node->left, otherwise);
    builder_do(builder,
               builder_assign(builder, node->span, result, lower_expression(builder, node->right)));
    builder_jump(builder, done);
    builder_place(builder, otherwise);
    builder_do(builder,
               builder_assign(builder, node->span, result, lower_expression(builder, node->third)));
    builder_place(builder, done);
    return result;
}

static IrId lower_negation(Builder *builder, const Node *node) {
    const Node *operand = node->left;
    // Folded, so that `x < -1` compares with a constant.
    if (operand->kind == NODE_INTEGER && operand->integer >= 0 && !operand->widen)
        return builder_constant(builder, node->span, value_int(-operand->integer));
    return lower_fixed(builder, node, IR_NEGATE, IR_NONE);
}

static IrId lower_regexp(Builder *builder, const Node *node) {
    IrId match = lower_fixed(builder, node, IR_REGEXP, IR_NONE);
    IrIdList places = {0};
    for (size_t i = 0; i < node->items.count; i++)
        ARENA_PUSH(builder->arena, &places, lower_place(builder, node->items.items[i], false));
    builder_expression(builder, match)->list = builder_list(builder, places);
    return match;
}

static IrId lower_this(Builder *builder, const Node *node) {
    if (outline_event(outline_function(builder->outline), builder->rule) == IR_NONE)
        return builder_constant(builder, node->span, value_undefined());
    return lower_event(builder, node->span, builder->rule);
}

static IrId lower_observed(Builder *builder, const Node *node) {
    IrId observer = ir_item(builder->program, builder->observers, (int32_t)node->integer);
    if (node->left)
        return lower_fixed(builder, node, IR_MEMBER, observer);
    bool is_set = builder->program->observers.items[observer].routine != IR_NONE;
    return builder_leaf(builder, is_set ? IR_ACTIVATIONS : IR_OBSERVED, node->span, observer);
}

static IrId lower_unconverted(Builder *builder, const Node *node) {
    switch (node->kind) {
    case NODE_NAME:
        return lower_name(builder, node);
    case NODE_THIS:
        return lower_this(builder, node);
    case NODE_INDEX:
        return lower_index(builder, node);
    case NODE_SLICE:
        return lower_fixed(builder, node, IR_SLICE, IR_NONE);
    case NODE_FIELD:
        return field_of(builder, node, lower_expression(builder, node->left));
    case NODE_ASSIGN:
    case NODE_INCREMENT:
        return lower_assignment(builder, node, false);
    case NODE_NEGATE:
        return lower_negation(builder, node);
    case NODE_NOT:
        return lower_fixed(builder, node, IR_NOT, IR_NONE);
    case NODE_BINARY:
        return lower_binary(builder, node);
    case NODE_CONDITIONAL:
        return lower_conditional(builder, node);
    case NODE_LIST:
        return builder_with_list(builder, IR_LIST, node->span, IR_NONE,
                                 lower_operands(builder, node->items));
    case NODE_RANGE:
        return lower_fixed(builder, node, IR_RANGE, IR_NONE);
    case NODE_CONSTRUCT:
        return lower_record(builder, node);
    case NODE_CALL:
        return lower_call(builder, node, true);
    case NODE_FUNCTION:
    case NODE_LAMBDA:
        return lower_closure(builder, node);
    case NODE_MATCH:
        return lower_match(builder, node);
    case NODE_MATCH_TYPE:
        return lower_type_match(builder, node);
    case NODE_MATCH_REGEXP:
        return lower_regexp(builder, node);
    case NODE_SELECTION:
        return lower_condition_value(builder, node);
    case NODE_QUANTIFIER:
        return lower_quantifier(builder, node);
    case NODE_OBSERVED:
        return node->channel
                   ? builder_leaf(builder, IR_CHANNEL, node->span, (IrId)node->channel->index)
                   : lower_observed(builder, node);
    default:
        return builder_constant(builder, node->span, builder_literal(builder, node));
    }
}

IrId lower_expression(Builder *builder, const Node *node) {
    IrId expression = lower_unconverted(builder, node);
    if (node->widen == NUMBER_AS_IS || node->widen == NUMBER_LIKE_OLD)
        return expression;
    // A constant stays one, as only tests against constants are remembered of an unknown input.
    const IrExpression *lowered = builder_expression(builder, expression);
    if (lowered->kind == IR_CONSTANT)
        return builder_constant(
            builder, node->span,
            operation_widen(builder->program->constants.items[lowered->id], node->widen));
    return builder_node(builder, IR_WIDEN, node->span, (IrId)node->widen, expression, IR_NONE);
}

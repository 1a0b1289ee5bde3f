// Conditions as branches: guards, short circuits around calls, matches and selections.
#include "ir/builder.h"

#include <string.h>

static IrId begin_match(Builder *builder, const Node *node) {
    IrId subject = lower_operand(builder, node->left, traits_has_effects(node->left));
    ARENA_PUSH(builder->arena, &builder->aliases, (Alias){node, subject});
    IrId constructor = (IrId)node->constructor->index;
    return builder_node(builder, IR_HAS_CONSTRUCTOR, node->span, constructor, subject, IR_NONE);
}

static bool any_emits(const Builder *builder, NodeList nodes) {
    return nodes.count && lower_emits(builder, nodes.items[lower_last_emitter(builder, nodes)]);
}

IrId lower_match(Builder *builder, const Node *node) {
    if (any_emits(builder, node->items))
        return lower_condition_value(builder, node);
    IrId all = begin_match(builder, node);
    for (size_t i = 0; i < node->items.count; i++)
        all = builder_node(builder, IR_AND, node->span, IR_NONE, all,
                           lower_expression(builder, node->items.items[i]));
    builder->aliases.count--;
    return all;
}

static IrList constructors_of(Builder *builder, const char *type_name) {
    IrIdList found = {0};
    for (size_t i = 0; i < builder->unit->constructors.count; i++) {
        const Constructor *constructor = builder->unit->constructors.items[i];
        if (strcmp(constructor->name, type_name) == 0 ||
            (constructor->type && strcmp(constructor->type->name, type_name) == 0))
            ARENA_PUSH(builder->arena, &found, (IrId)i);
    }
    return builder_list(builder, found);
}

static const char *usual_name(const char *type) {
    if (strcmp(type, "Number") == 0 || strcmp(type, "Float") == 0)
        return "Double";
    return strcmp(type, "Integer") == 0 ? "Int" : type;
}

static bool types_agree(const TypeSyntax *first, const TypeSyntax *second) {
    if (!first || strcmp(first->name, "Any") == 0 || strcmp(second->name, "Any") == 0)
        return true;
    bool agree = strcmp(usual_name(first->name), usual_name(second->name)) == 0 &&
                 first->arguments.count == second->arguments.count;
    for (size_t i = 0; agree && i < first->arguments.count; i++)
        agree = types_agree(first->arguments.items[i], second->arguments.items[i]);
    return agree;
}

static IrList misfit_channels(Builder *builder, const TypeSyntax *element) {
    IrIdList misfits = {0};
    for (size_t i = 0; i < builder->unit->channels.count; i++)
        if (!types_agree(builder->unit->channels.items[i]->element, element))
            ARENA_PUSH(builder->arena, &misfits,
                       (IrId)builder->program->channels.items[i].element_type);
    return builder_list(builder, misfits);
}

static IrId lower_type(Builder *builder, const TypeSyntax *syntax) {
    static const struct {
        const char *name;
        ValueKind kind;
    } kinds[] = {
        {"Any", VALUE_UNDEFINED},  {"Boolean", VALUE_BOOLEAN}, {"Char", VALUE_CHARACTER},
        {"Byte", VALUE_BYTE},      {"Int", VALUE_INT},         {"Integer", VALUE_INT},
        {"Long", VALUE_LONG},      {"Float", VALUE_FLOAT},     {"Double", VALUE_DOUBLE},
        {"Number", VALUE_DOUBLE},  {"String", VALUE_STRING},   {"*", VALUE_DICTIONARY},
        {"Map", VALUE_DICTIONARY}, {"Channel", VALUE_CHANNEL}, {"=>", VALUE_FUNCTION},
    };
    IrType type = {.kind = VALUE_RECORD, .key = IR_NONE, .element = IR_NONE};
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (strcmp(kinds[i].name, syntax->name) == 0)
            type.kind = kinds[i].kind;
    if (type.kind == VALUE_RECORD)
        type.constructors = constructors_of(builder, syntax->name);
    if (type.kind == VALUE_CHANNEL && syntax->arguments.count)
        type.misfits = misfit_channels(builder, syntax->arguments.items[0]);
    if (type.kind == VALUE_DICTIONARY && syntax->arguments.count) {
        const TypeSyntax position = {.name = "Int"};
        bool is_list = syntax->arguments.count == 1;
        type.key = lower_type(builder, is_list ? &position : syntax->arguments.items[0]);
        type.element = lower_type(builder, ARRAY_LAST(&syntax->arguments));
    }
    ARRAY_PUSH(&builder->program->types, type);
    return (IrId)builder->program->types.count - 1;
}

IrId lower_type_match(Builder *builder, const Node *node) {
    IrId subject = lower_expression(builder, node->left);
    IrId type = lower_type(builder, node->type);
    return builder_node(builder, IR_HAS_TYPE, node->span, type, subject, IR_NONE);
}

static bool is_lambda(const Node *node, const void *context) {
    (void)context;
    return node->kind == NODE_LAMBDA;
}

static IrId temporary_slot(Builder *builder, Span span) {
    IrId temporary = builder_temporary(builder, span);
    return builder_expression(builder, temporary)->id;
}

static IrId lower_set(Builder *builder, const Node *source) {
    if (source->kind != NODE_NAME || source->meaning != MEANS_CONSTRUCTOR)
        return lower_expression(builder, source);
    return builder_variable(builder, source->span,
                            outline_instance_set(builder->outline, source->constructor));
}

// Its condition has no effects, and so is one expression.
IrId lower_quantifier(Builder *builder, const Node *node) {
    IrId set = lower_set(builder, node->left);
    IrIdList variables = {0};
    for (size_t i = 0; i < node->items.count; i++) {
        IrId own_id = (IrId)builder->program->expressions.count;
        ARENA_PUSH(builder->arena, &variables,
                   builder_leaf(builder, IR_BOUND, node->items.items[i]->span, own_id));
        ARENA_PUSH(builder->arena, &builder->aliases, (Alias){node->items.items[i], own_id});
    }
    IrId condition = lower_expression(builder, node->right);
    builder->aliases.count -= variables.count;
    IrId quantifier =
        builder_node(builder, IR_QUANTIFIER, node->span, (IrId)node->integer, set, condition);
    builder_expression(builder, quantifier)->list = builder_list(builder, variables);
    return quantifier;
}

static IrId selection_set(Builder *builder, const Node *source) {
    IrId set = lower_set(builder, source);
    IrId temporary = builder_temporary(builder, source->span);
    builder_do(builder, builder_assign(builder, source->span, temporary, set));
    return builder_expression(builder, temporary)->id;
}

// The scan binds stand-ins, so a selection that fails leaves its variables as they were. A lambda
// in the condition would not see stand-ins, and gets the variables themselves.
static void lower_selection(Builder *builder, const Node *node, IrId otherwise) {
    bool uses_stand_ins = !traits_any(node->right, is_lambda, NULL);
    IrSelection selection = {.set = selection_set(builder, node->left)};
    selection.cursor = temporary_slot(builder, node->span);
    selection.start = temporary_slot(builder, node->span);
    selection.any_start =
        builder->program->settings.semantics.any_rule && (builder->flags & IR_IN_RULE_GUARD);
    size_t alias_count = builder->aliases.count;
    IrIdList places = {0};
    for (size_t i = 0; i < node->items.count; i++) {
        const Node *name = node->items.items[i];
        IrId place = uses_stand_ins ? builder_temporary(builder, name->span)
                                    : builder_variable(builder, name->span, name->variable);
        ARENA_PUSH(builder->arena, &places, place);
        if (uses_stand_ins)
            ARENA_PUSH(builder->arena, &builder->aliases, (Alias){name->variable, place});
    }
    selection.places = builder_list(builder, places);
    ARRAY_PUSH(&builder->program->selections, selection);
    IrId id = (IrId)builder->program->selections.count - 1, again = builder_label(builder);
    builder_place(builder, again);
    builder_test(builder, builder_leaf(builder, IR_SELECT, node->left->span, id), otherwise);
    lower_condition(builder, node->right, again);
    builder->aliases.count = alias_count;
    for (size_t i = 0; uses_stand_ins && i < places.count; i++) {
        const Node *name = node->items.items[i];
        IrId variable = builder_variable(builder, name->span, name->variable);
        IrId slot = builder_expression(builder, places.items[i])->id;
        IrId value = builder_leaf(builder, IR_LOCAL, name->span, slot);
        builder_do(builder, builder_assign(builder, name->span, variable, value));
    }
}

// Goes on at the cursor if the node is false, and to `target` if it is true.
static void lower_inverted(Builder *builder, const Node *node, IrId target) {
    IrId is_false = builder_label(builder);
    lower_condition(builder, node, is_false);
    builder_jump(builder, target);
    builder_place(builder, is_false);
}

static void lower_branching(Builder *builder, const Node *node, IrId otherwise) {
    if (node->kind == NODE_MATCH) {
        builder_test(builder, begin_match(builder, node), otherwise);
        for (size_t i = 0; i < node->items.count; i++)
            lower_condition(builder, node->items.items[i], otherwise);
        builder->aliases.count--;
    } else if (node->kind == NODE_NOT) {
        lower_inverted(builder, node->left, otherwise);
    } else if (node->operation == OPERATOR_AND) {
        lower_condition(builder, node->left, otherwise);
        lower_condition(builder, node->right, otherwise);
    } else {
        IrId is_true = builder_label(builder);
        lower_inverted(builder, node->left, is_true);
        lower_condition(builder, node->right, otherwise);
        builder_place(builder, is_true);
    }
}

void lower_condition(Builder *builder, const Node *node, IrId otherwise) {
    bool is_logical = node->kind == NODE_MATCH || node->kind == NODE_NOT ||
                      (node->kind == NODE_BINARY && node->operation >= OPERATOR_AND);
    if (node->kind == NODE_SELECTION)
        lower_selection(builder, node, otherwise);
    else if (is_logical && lower_emits(builder, node))
        lower_branching(builder, node, otherwise);
    else
        builder_test(builder, lower_expression(builder, node), otherwise);
}

IrId lower_condition_value(Builder *builder, const Node *node) {
    IrId result = builder_temporary(builder, node->span), done = builder_label(builder);
    IrId no = builder_constant(builder, node->span, value_boolean(false));
    builder_do(builder, builder_assign(builder, node->span, result, no));
    lower_condition(builder, node, done);
    IrId yes = builder_constant(builder, node->span, value_boolean(true));
    builder_do(builder, builder_assign(builder, node->span, result, yes));
    builder_place(builder, done);
    return result;
}

void lower_guard(Builder *builder, const Node *guard, IrId otherwise) {
    size_t first = builder->temporaries.count;
    IrId failed = builder_label(builder), held = builder_label(builder);
    lower_condition(builder, guard, failed);
    IrList temporaries = builder_take_temporaries(builder, first);
    builder_jump(builder, held);
    builder_place(builder, failed);
    builder_instruction(builder, failed)->dead = temporaries;
    builder_mark(builder, IR_GUARD_FAILED, guard->span);
    builder_jump(builder, otherwise);
    builder_place(builder, held);
    builder_instruction(builder, held)->dead = temporaries;
    builder_mark(builder, IR_GUARD_HELD, guard->span);
}

// The types of expressions and statements.
#include "typecheck/inference.h"

static VariableTyping *typing_of(const Inference *inference, const Variable *variable) {
    return &inference->variables[variable->id];
}

static void narrow(Inference *inference, const Node *subject, Narrowing narrowing) {
    if (!tree_variable(subject))
        return;
    VariableTyping *variable = typing_of(inference, subject->variable);
    ARENA_PUSH(inference->arena, &inference->narrowings,
               (NarrowingUndo){variable, variable->narrowing});
    variable->narrowing = narrowing;
}

static void undo_narrowings(Inference *inference, size_t count) {
    while (inference->narrowings.count > count) {
        NarrowingUndo undo = inference->narrowings.items[--inference->narrowings.count];
        undo.variable->narrowing = undo.before;
    }
}

static Shape shape_of(Type *type) {
    type = type_find(type);
    if (type->kind == TYPE_MAP)
        return type_find(type->parts[1])->kind == TYPE_CHAR ? SHAPE_STRING : SHAPE_LIST;
    if (type->kind == TYPE_VARIABLE || type->kind == TYPE_ANY)
        return SHAPE_UNKNOWN;
    return type_is_number(type) ? SHAPE_NUMBER : SHAPE_OTHER;
}

void infer_condition(Inference *inference, Node *condition) {
    Type *type = infer(inference, condition);
    if (inference->in_formula)
        ARENA_PUSH(inference->arena, &inference->conditions,
                   (Condition){condition, shape_of(type)});
}

void infer_block(Inference *inference, Node *guard, const NodeList *body) {
    size_t count = inference->narrowings.count;
    if (guard)
        infer_condition(inference, guard);
    FOR_EACH (statement, *body)
        infer(inference, *statement);
    undo_narrowings(inference, count);
}

const Function *infer_constant_function(const Inference *inference, const Variable *variable) {
    const VariableFacts *facts = facts_of(variable);
    if (!checker_is_2019(inference->typing) || variable->is_parameter ||
        facts->assigned.count != 1 || facts->has_type_test)
        return NULL;
    const Node *value = facts->assigned.items[0];
    return value->kind == NODE_CALL ? NULL : value->function;
}

// The spec dialect calls a function value only through `eval`, which has no type check.
Type *infer_function_value(Inference *inference, const Function *function, Span span) {
    Types *types = &inference->types;
    FunctionTyping *typing = &inference->functions[function->index];
    if (types->dialect == DIALECT_SPEC) {
        typing->escapes = true;
        Type *type = type_compound(types, TYPE_FUNCTION, function->parameters.count + 1, span);
        for (size_t i = 0; i < type->part_count; i++)
            type->parts[i] = types->any;
        return type;
    }
    typing->is_value = true;
    SchemeCopy copy = schemes_instantiate(inference, function);
    schemes_impose(inference, &copy, span);
    return copy.type;
}

static bool is_within_top(const Inference *inference) {
    const Function *function = inference->body->function;
    while (function->enclosing)
        function = function->enclosing;
    return function == inference->typing->unit->top;
}

static Type *infer_variable(Inference *inference, const Node *name) {
    const Variable *variable = name->variable;
    const Function *function = infer_constant_function(inference, variable);
    bool is_out_of_reach = variable->is_global && !is_within_top(inference);
    if (function && (is_out_of_reach || !typing_of(inference, variable)->is_defined)) {
        inference->functions[function->index].escapes = true;
        return inference->types.any;
    }
    if (function)
        return infer_function_value(inference, function, name->span);
    if (is_out_of_reach)
        return inference->types.any;
    const VariableTyping *typing = typing_of(inference, variable);
    return typing->narrowing.type ? typing->narrowing.type : typing->type;
}

static Type *infer_channel(Inference *inference, const Node *name) {
    Types *types = &inference->types;
    Type *channel = type_channel(types, type_syntax_convert(inference, name->channel->element),
                                 name->channel->span);
    return name->channel->is_indexed ? type_list(types, channel, name->channel->span) : channel;
}

static Quantified find_quantified(Inference *inference, const Node *name) {
    for (size_t i = inference->quantified.count; i-- > 0;)
        if (inference->quantified.items[i].binder == name->binder)
            return inference->quantified.items[i];
    return (Quantified){.type = inference->types.any};
}

static Type *infer_name(Inference *inference, const Node *name) {
    Types *types = &inference->types;
    switch (name->meaning) {
    case MEANS_VARIABLE:
        return infer_variable(inference, name);
    case MEANS_LABEL:
        return type_new(types, TYPE_EVENT, name->span);
    case MEANS_FUNCTION:
        return infer_function_value(inference, name->function, name->span);
    case MEANS_MATCH_FIELD:
        return type_syntax_of_field(inference, tree_field(name->match->constructor, name->name));
    case MEANS_CONSTRUCTOR:
        return type_named(types, name->constructor->type, name->span);
    case MEANS_CHANNEL:
        return infer_channel(inference, name);
    case MEANS_BOUND:
        return find_quantified(inference, name).type;
    default:
        return types->any;
    }
}

static bool is_integral(Type *type) {
    return (KIND(type_find(type)->kind) & KINDS_INTEGRAL) != 0;
}

static void note_change(Inference *inference, Type *container) {
    if (inference->body && inference->typing->is_used[inference->body->function->index])
        ARENA_PUSH(inference->arena, &inference->changed_containers, container);
}

static Type *infer_index(Inference *inference, const Node *node, bool is_written) {
    Types *types = &inference->types;
    Type *container = type_find(infer(inference, node->left));
    Type *key = infer(inference, node->right);
    if (container->kind != TYPE_MAP) {
        Type *map = type_map(types, type_variable(types), type_variable(types), node->span);
        if (!constrain_same(inference, map, container,
                            (Blame){node->left->span, .role = "what is indexed"}))
            return types->any;
        container = map;
    }
    if (is_written)
        note_change(inference, container);
    if (type_find(key)->kind != TYPE_ANY && !(is_integral(key) && is_integral(container->parts[0])))
        constrain_same(inference, container->parts[0], key,
                       (Blame){node->right->span, .role = "the key"});
    return container->parts[1];
}

static void infer_bound(Inference *inference, Node *bound) {
    constrain_passed(inference, type_new(&inference->types, TYPE_INT, bound->span),
                     infer(inference, bound), bound, (Blame){bound->span, .role = "a bound"});
}

static Type *infer_slice(Inference *inference, const Node *node) {
    Types *types = &inference->types;
    Type *list = type_list(types, type_variable(types), node->span);
    bool fits = constrain_same(inference, list, infer(inference, node->left),
                               (Blame){node->left->span, .role = "what is sliced"});
    infer_bound(inference, node->right);
    infer_bound(inference, node->third);
    return fits ? list : types->any;
}

static Type *infer_field(Inference *inference, const Node *node) {
    Type *object = type_find(infer(inference, node->left));
    const Variable *variable = tree_variable(node->left);
    const Constructor *known =
        variable ? typing_of(inference, variable)->narrowing.constructor : NULL;
    if (node->left->meaning == MEANS_BOUND)
        known = find_quantified(inference, node->left).constructor;
    const Field *field = known ? tree_field(known, node->name) : NULL;
    if (field)
        return type_syntax_of_field(inference, field);
    if (known && variable && object->kind == TYPE_VARIABLE && !facts_of(variable)->is_replaced)
        object = type_named(&inference->types, known->type, known->span);
    Type *result = type_variable(&inference->types);
    if (object->kind == TYPE_VARIABLE)
        result->level = object->level;
    constraints_add(inference, (Constraint){CONSTRAINT_FIELD, object, result,
                                            .blame = {node->span, "the field", node->name}});
    return result;
}

Type *infer_written(Inference *inference, Node *place) {
    if (place->kind == NODE_INDEX)
        return infer_index(inference, place, true);
    Type *type = infer(inference, place);
    if (place->kind == NODE_SLICE)
        note_change(inference, type);
    return type;
}

// A lambda that a variable keeps for all its life is as generic as a named function.
static Type *define_function(Inference *inference, const Node *assignment) {
    const Function *function = assignment->right->function;
    VariableTyping *variable = typing_of(inference, assignment->left->variable);
    if (assignment->right->kind == NODE_LAMBDA)
        infer_generic_function(inference, function);
    variable->is_defined = true;
    const Scheme *scheme = inference->functions[function->index].scheme;
    variable->type = scheme ? scheme->type : inference->types.any;
    return inference->types.any;
}

static Type *infer_assignment(Inference *inference, const Node *node) {
    const Variable *variable = tree_variable(node->left);
    if (variable && infer_constant_function(inference, variable))
        return define_function(inference, node);
    Type *value = infer(inference, node->right);
    Type *target =
        variable ? typing_of(inference, variable)->type : infer_written(inference, node->left);
    Blame blame = {node->right->span, "the value for", node->left->name};
    if (!blame.name)
        blame.role = "the value for this entry";
    constrain_assigned(inference, target, value, node->right, blame);
    if (variable)
        typing_of(inference, variable)->narrowing = (Narrowing){0};
    return target;
}

static Type *infer_number(Inference *inference, const Node *node, Type *type, const char *symbol) {
    bool fits = constrain_kinds(inference, KINDS_NUMBER, type,
                                (Blame){node->left->span, "the operand of", symbol});
    return fits ? type : inference->types.any;
}

static Type **infer_each(Inference *inference, Node **nodes, size_t count) {
    Type **found = ARENA_NEW_ARRAY(inference->arena, Type *, count);
    for (size_t i = 0; i < count; i++)
        found[i] = infer(inference, nodes[i]);
    return found;
}

// The one type of several values: the widest, if they are numbers.
static Type *common_type(Inference *inference, Node **nodes, Type **found, size_t count,
                         const char *role) {
    Types *types = &inference->types;
    Type *common = types->any;
    for (size_t i = 0; i < count; i++) {
        Type *type = type_find(found[i]);
        if (common->kind == TYPE_ANY ||
            (type_is_number(common) && type_is_number(type) && type->kind > common->kind))
            common = type;
    }
    for (size_t i = 0; i < count; i++)
        if (type_find(found[i])->kind != TYPE_ANY &&
            !constrain_passed(inference, common, found[i], nodes[i],
                              (Blame){nodes[i]->span, .role = role}))
            return types->any;
    return common;
}

static Type *infer_conditional(Inference *inference, const Node *node) {
    infer_block(inference, node->left, &(NodeList){0});
    Node *branches[] = {node->right, node->third};
    return common_type(inference, branches, infer_each(inference, branches, COUNT_OF(branches)),
                       COUNT_OF(branches), "this branch, like the other,");
}

// Inside a list or a dictionary, a type that is not known yet is taken to agree.
static bool may_differ(Type *first, Type *second, int depth) {
    enum { DEEPEST = 4 };
    first = type_find(first);
    second = type_find(second);
    if (first == second || depth > DEEPEST)
        return false;
    if (first->kind == TYPE_VARIABLE || second->kind == TYPE_VARIABLE)
        return depth == 0;
    if (type_is_number(first) && type_is_number(second))
        return is_integral(first) != is_integral(second);
    if (first->kind == TYPE_MAP && second->kind == TYPE_MAP)
        return may_differ(first->parts[0], second->parts[0], depth + 1) ||
               may_differ(first->parts[1], second->parts[1], depth + 1);
    return first->kind != second->kind || first->declaration != second->declaration;
}

// `[]` also starts a dictionary, and the 2019 libraries take `[key, value]` as a pair.
static Type *infer_list(Inference *inference, const Node *list) {
    Types *types = &inference->types;
    size_t count = list->items.count;
    if (count == 0)
        return type_map(types, type_variable(types), type_variable(types), list->span);
    Type **found = infer_each(inference, list->items.items, count);
    if (count == 2 && types->dialect == DIALECT_2019 && may_differ(found[0], found[1], 0))
        return type_list(types, types->any, list->span);
    Type *item =
        common_type(inference, list->items.items, found, count, "this item, like the others,");
    return type_list(types, item, list->span);
}

static Type *infer_record(Inference *inference, const Node *node) {
    const Constructor *record = node->constructor;
    Type *type = type_compound(&inference->types, TYPE_RECORD, record->fields.count, node->span);
    type->record = record;
    for (size_t i = 0; i < type->part_count; i++)
        type->parts[i] = inference->types.any;
    FOR_EACH (item, node->items)
        type->parts[tree_field(record, (*item)->left->name) - record->fields.items] =
            infer(inference, (*item)->right);
    return type;
}

static Type *infer_construct(Inference *inference, const Node *node) {
    const Constructor *constructor = node->constructor;
    if (constructor && !constructor->type)
        return infer_record(inference, node);
    FOR_EACH (item, node->items) {
        Node *value = (*item)->right;
        Type *type = infer(inference, value);
        const Field *field = constructor ? tree_field(constructor, (*item)->left->name) : NULL;
        if (field)
            constrain_passed(inference, type_syntax_of_field(inference, field), type, value,
                             (Blame){value->span, "the field", field->name});
    }
    return constructor ? type_named(&inference->types, constructor->type, node->span)
                       : inference->types.any;
}

static void infer_text(Inference *inference, Node *node, const char *role) {
    constrain_same(inference, type_string(&inference->types, node->span), infer(inference, node),
                   (Blame){node->span, .role = role});
}

static void infer_match(Inference *inference, const Node *node) {
    if (node->kind == NODE_MATCH_REGEXP) {
        infer_text(inference, node->left, "what a regular expression matches");
        infer_text(inference, node->right, "a regular expression");
        FOR_EACH (group, node->items)
            infer_text(inference, *group, "a variable that takes a group");
        return;
    }
    infer(inference, node->left);
    Narrowing narrowing = {.constructor = node->constructor};
    if (node->kind == NODE_MATCH_TYPE)
        narrowing.type = type_syntax_convert(inference, node->type);
    narrow(inference, node->left, narrowing);
    FOR_EACH (condition, node->items)
        infer(inference, *condition);
}

static Type *infer_element(Inference *inference, Node *set, const char *role) {
    Types *types = &inference->types;
    if (set->meaning == MEANS_CONSTRUCTOR)
        return type_named(types, set->constructor->type, set->span);
    Type *list = type_map(types, type_variable(types), type_variable(types), set->span);
    constrain_same(inference, list, infer(inference, set), (Blame){set->span, .role = role});
    return list->parts[1];
}

static Type *infer_quantifier(Inference *inference, const Node *node) {
    Type *element = infer_element(inference, node->left, "a quantifier's set");
    const Constructor *known =
        node->left->meaning == MEANS_CONSTRUCTOR ? node->left->constructor : NULL;
    FOR_EACH (item, node->items)
        ARENA_PUSH(inference->arena, &inference->quantified, (Quantified){*item, element, known});
    infer_block(inference, node->right, &(NodeList){0});
    inference->quantified.count -= node->items.count;
    if (node->integer == QUANTIFIER_CHOOSE)
        return element;
    return type_new(&inference->types, node->integer == QUANTIFIER_COUNT ? TYPE_INT : TYPE_BOOLEAN,
                    node->span);
}

static void infer_selection(Inference *inference, const Node *node) {
    const Node *set = node->left;
    Type *element = infer_element(inference, node->left, "a selection's set");
    bool of_instances = set->meaning == MEANS_CONSTRUCTOR;
    FOR_EACH (item, node->items) {
        constrain_same(inference, element, infer(inference, *item),
                       (Blame){(*item)->span, "the selected variable", (*item)->name});
        if (of_instances)
            narrow(inference, *item, (Narrowing){.constructor = set->constructor});
    }
    if (node->right)
        infer(inference, node->right);
}

// In the spec dialect a handler's `return` ends its run and gives no result. A 2019 process may
// always end without one.
static void infer_return(Inference *inference, const Node *node) {
    Body *body = inference->body;
    Type *value = node->left ? type_find(infer(inference, node->left))
                             : type_new(&inference->types, TYPE_VOID, node->span);
    if (checker_is_2019(inference->typing) ? body->function->is_process && !node->left
                                           : tree_is_handler(body->rule))
        return;
    if (value->kind == TYPE_ANY)
        body->returns_any = true;
    else
        body->has_return = true;
    constrain_passed(inference, body->result,
                     value->kind == TYPE_ANY ? type_variable(&inference->types) : value, node->left,
                     (Blame){node->span, "the result of", body->function->name});
}

static Type *infer_observed(Inference *inference, const Node *node) {
    Type *type = node->variable ? typing_of(inference, node->variable)->type : NULL;
    return type ? schemes_freeze(inference, type) : inference->types.any;
}

static Type *infer_statement(Inference *inference, const Node *node) {
    if (node->kind == NODE_RETURN)
        infer_return(inference, node);
    else
        infer_block(inference, node->left, &node->items);
    return inference->types.any;
}

// What a match says holds only where the match is known to have succeeded.
static Type *infer_negation(Inference *inference, const Node *node) {
    infer_block(inference, node->left, &(NodeList){0});
    return type_new(&inference->types, TYPE_BOOLEAN, node->span);
}

Type *infer(Inference *inference, Node *node) {
    Types *types = &inference->types;
    switch (node->kind) {
    case NODE_INTEGER:
        return type_new(types, TYPE_INT, node->span);
    case NODE_FLOAT:
        return type_new(types, TYPE_FLOAT, node->span);
    case NODE_BOOLEAN:
        return type_new(types, TYPE_BOOLEAN, node->span);
    case NODE_CHARACTER:
        return type_new(types, TYPE_CHAR, node->span);
    case NODE_STRING:
        return type_string(types, node->span);
    case NODE_NAME:
    case NODE_FUNCTION:
        return infer_name(inference, node);
    case NODE_THIS:
        return types->any;
    case NODE_INDEX:
        return infer_index(inference, node, false);
    case NODE_SLICE:
        return infer_slice(inference, node);
    case NODE_FIELD:
        return infer_field(inference, node);
    case NODE_ASSIGN:
        return infer_assignment(inference, node);
    case NODE_INCREMENT:
        return infer_number(inference, node, infer(inference, node->left),
                            node->integer > 0 ? "++" : "--");
    case NODE_NEGATE:
        return infer_number(inference, node, infer(inference, node->left), "-");
    case NODE_NOT:
        return infer_negation(inference, node);
    case NODE_BINARY:
        return infer_binary(inference, node);
    case NODE_CONDITIONAL:
        return infer_conditional(inference, node);
    case NODE_LIST:
        return infer_list(inference, node);
    case NODE_RANGE:
        infer_bound(inference, node->left);
        infer_bound(inference, node->right);
        return type_list(types, type_new(types, TYPE_INT, node->span), node->span);
    case NODE_CONSTRUCT:
        return infer_construct(inference, node);
    case NODE_CALL:
        return infer_call(inference, node);
    case NODE_LAMBDA:
        return inference->in_formula ? types->any : infer_lambda(inference, node->function);
    case NODE_MATCH:
    case NODE_MATCH_TYPE:
    case NODE_MATCH_REGEXP:
        infer_match(inference, node);
        return type_new(types, TYPE_BOOLEAN, node->span);
    case NODE_SELECTION:
        infer_selection(inference, node);
        return type_new(types, TYPE_BOOLEAN, node->span);
    case NODE_QUANTIFIER:
        return infer_quantifier(inference, node);
    case NODE_OBSERVED:
        return infer_observed(inference, node);
    default:
        return infer_statement(inference, node);
    }
}

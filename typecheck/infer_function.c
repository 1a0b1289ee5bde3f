// The types of a function's parameters, rules and result.
#include "typecheck/inference.h"

static Type *type_of_name(const Inference *inference, const Node *name) {
    return name->variable ? inference->variables[name->variable->id].type : inference->types.any;
}

// A variable whose type the program tests has no one type.
static void create_variables(Inference *inference, const Function *function) {
    FOR_EACH (variable, function->variables) {
        Type *type = facts_of(*variable)->has_type_test ? inference->types.any
                                                        : type_variable(&inference->types);
        type->is_open = (*variable)->is_parameter;
        inference->variables[(*variable)->id] = (VariableTyping){.type = type};
    }
}

static Type *create_signature(Inference *inference, const Function *function) {
    Types *types = &inference->types;
    size_t count = function->parameters.count;
    Type *signature = type_compound(types, TYPE_FUNCTION, count + 1, function->head);
    signature->required = (uint32_t)tree_required_parameters(function);
    for (size_t i = 0; i < count; i++)
        signature->parts[i] = type_of_name(inference, function->parameters.items[i].name);
    signature->parts[count] = type_variable(types);
    if (function == inference->typing->unit->main && count > 0) {
        Span span = function->parameters.items[0].name->span;
        type_unify(types, signature->parts[0], type_list(types, type_string(types, span), span));
    }
    return signature;
}

static Type *output_type(Inference *inference, const Rule *rule, size_t index) {
    Types *types = &inference->types;
    if (rule->binding && index < rule->binding->parameters.count)
        return type_syntax_convert(inference, rule->binding->parameters.items[index]);
    bool is_text = rule->kind == RULE_ERROR ? types->dialect == DIALECT_SPEC
                                            : same_text(rule->event, "read_keyboard");
    return is_text ? type_string(types, rule->outputs.items[index]->span) : types->any;
}

static void infer_rule(Inference *inference, const Rule *rule) {
    inference->body->rule = rule;
    Type *given = infer_settings(inference, rule, &rule->settings);
    for (size_t i = 0; i < rule->outputs.count; i++) {
        const Node *output = rule->outputs.items[i];
        constrain_same(inference, given ? given : output_type(inference, rule, i),
                       type_of_name(inference, output),
                       (Blame){output->span, "the output", output->name});
    }
    infer_block(inference, rule->guard, &rule->body);
}

static void settle_result(Inference *inference, const Body *body) {
    Types *types = &inference->types;
    Blame blame = {body->function->head, "the result of", body->function->name};
    if (!body->has_return)
        constrain_same(inference, body->result,
                       body->returns_any ? types->any : type_new(types, TYPE_VOID, blame.span),
                       blame);
    if (body->function->result)
        inference->variables[body->function->result->id].type = body->result;
}

static void infer_contract(void *context, Node *condition) {
    infer_block(context, condition, &(NodeList){0});
}

// In the spec dialect a default gives its parameter a type, or a family if it is a number.
static void impose_default(Inference *inference, const Parameter *parameter, Type *value) {
    Type *type = type_of_name(inference, parameter->name);
    Blame blame = {parameter->default_value->span, "the default of", parameter->name->name};
    Kinds kind = KIND(type_find(value)->kind);
    if (kind & KINDS_NUMBER)
        constrain_kinds(inference, kind & KINDS_INTEGRAL ? KINDS_INTEGRAL : KINDS_FLOATING, type,
                        blame);
    else if (!(kind & (KIND(TYPE_ANY) | KIND(TYPE_FUNCTION))))
        constrain_same(inference, type, value, blame);
}

static Type **infer_defaults(Inference *inference, const Function *function) {
    Type **defaults = ARENA_NEW_ARRAY(inference->arena, Type *, function->parameters.count + 1);
    for (size_t i = 0; i < function->parameters.count; i++) {
        const Parameter *parameter = &function->parameters.items[i];
        if (!parameter->default_value)
            continue;
        defaults[i] = infer(inference, parameter->default_value);
        if (!checker_is_2019(inference->typing))
            impose_default(inference, parameter, defaults[i]);
        ARENA_PUSH(inference->arena, &inference->conversions,
                   (Conversion){parameter->default_value, defaults[i],
                                .target = type_of_name(inference, parameter->name)});
    }
    return defaults;
}

// Gives the types of the defaults. @init comes first, since it gives variables their types.
static Type **infer_body(Inference *inference, const Function *function) {
    create_variables(inference, function);
    Type *signature = create_signature(inference, function);
    inference->functions[function->index].signature = signature;
    Body *outer = inference->body;
    Body body = {.function = function, .result = type_result(signature)};
    inference->body = &body;
    Type **defaults = infer_defaults(inference, function);
    FOR_EACH (rule, function->rules)
        if ((*rule)->kind == RULE_INIT)
            infer_rule(inference, *rule);
    FOR_EACH (rule, function->rules)
        if ((*rule)->kind != RULE_INIT)
            infer_rule(inference, *rule);
    settle_result(inference, &body);
    tree_visit_contracts(function, infer_contract, inference);
    inference->body = outer;
    return defaults;
}

Type *infer_lambda(Inference *inference, const Function *lambda) {
    infer_body(inference, lambda);
    inference->functions[lambda->index].is_value = true;
    return inference->functions[lambda->index].signature;
}

void infer_generic_function(Inference *inference, const Function *function) {
    FunctionTyping *typing = &inference->functions[function->index];
    size_t first_constraint = inference->constraints.count;
    size_t first_channel_use = inference->channel_uses.count;
    inference->types.level++;
    Type **defaults = infer_body(inference, function);
    inference->types.level--;
    typing->scheme = schemes_generalise(inference, typing->signature, defaults, first_constraint,
                                        first_channel_use);
}

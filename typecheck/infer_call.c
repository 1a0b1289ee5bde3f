// The types of calls of functions, bindings and function values.
#include "typecheck/inference.h"

static Blame blame_argument(const Node *call, size_t index) {
    return (Blame){call->items.items[index]->span, "this argument of", call->name};
}

static bool is_place(const Node *node) {
    return tree_variable(node) || node->kind == NODE_INDEX || node->kind == NODE_FIELD;
}

static const VariableFacts *parameter_facts(const Function *function, size_t index) {
    return facts_of(function->parameters.items[index].name->variable);
}

// `function` is NULL when any callee may get the arguments, and so may write to them.
static Type **infer_arguments(Inference *inference, const Node *call, const Function *function) {
    Type **arguments = ARENA_NEW_ARRAY(inference->arena, Type *, call->items.count + 1);
    for (size_t i = 0; i < call->items.count; i++) {
        bool is_written = function
                              ? parameter_facts(function, i)->is_replaced
                              : call->meaning == MEANS_VARIABLE && inference->typing->values_assign;
        arguments[i] = (is_written ? infer_written : infer)(inference, call->items.items[i]);
    }
    return arguments;
}

static bool pass(Inference *inference, const Node *call, size_t index, Type *parameter,
                 Type *argument, bool must_be_equal) {
    Node *node = call->items.items[index];
    // Converting a number makes a new one, so an INI function gets a place as it is.
    bool is_shared = is_place(node) && call->meaning != MEANS_BINDING;
    if (is_shared && must_be_equal && type_find(parameter)->kind != TYPE_ANY)
        return constrain_same(inference, parameter, argument, blame_argument(call, index));
    return constrain_passed(inference, parameter, argument, is_shared ? NULL : node,
                            blame_argument(call, index));
}

static void use_channels(Inference *inference, const Node *call, const Function *function,
                         const SchemeCopy *copy) {
    for (size_t i = 0; i < copy->scheme->channel_uses.count; i++) {
        ChannelUse use = copy->channel_uses[i];
        const Node *channel = NULL;
        for (size_t k = 0; k < function->parameters.count; k++)
            if (function->parameters.items[k].name->variable == use.parameter)
                channel = k < call->items.count ? call->items.items[k]
                                                : function->parameters.items[k].default_value;
        channel_types_use(inference, channel, use);
    }
}

static Type *call_function(Inference *inference, const Node *call, const Function *function) {
    Type **arguments = infer_arguments(inference, call, function);
    SchemeCopy copy = schemes_instantiate(inference, function);
    bool fits = true;
    for (size_t i = 0; i < function->parameters.count; i++) {
        Type *parameter = copy.type->parts[i];
        if (i < call->items.count)
            fits &= pass(inference, call, i, parameter, arguments[i],
                         function->is_process || parameter_facts(function, i)->is_replaced);
        else if (copy.defaults[i])
            fits &= constrain_passed(
                inference, parameter, copy.defaults[i], NULL,
                (Blame){call->span, "the default of", function->parameters.items[i].name->name});
    }
    if (!fits)
        return inference->types.any;
    schemes_impose(inference, &copy, call->span);
    use_channels(inference, call, function, &copy);
    return type_result(copy.type);
}

static Type *apply(Inference *inference, const Node *call, const Type *signature,
                   Type **arguments) {
    bool fits = true;
    for (size_t i = 0; i < call->items.count; i++)
        fits &= pass(inference, call, i, signature->parts[i], arguments[i], false);
    return fits ? type_result(signature) : inference->types.any;
}

typedef enum { FITS_NOT, FITS_PERHAPS, FITS_WIDENED, FITS_EXACTLY } Fit;

static Fit judge(const Type *parameter, const Type *argument) {
    if (argument->kind == TYPE_VARIABLE || argument->kind == TYPE_ANY)
        return FITS_PERHAPS;
    if (parameter->kind == TYPE_ANY || parameter->allowed & KIND(argument->kind))
        return FITS_EXACTLY;
    if (parameter->kind == argument->kind)
        return parameter->declaration == argument->declaration ? FITS_EXACTLY : FITS_PERHAPS;
    bool widens =
        type_is_number(parameter) && type_is_number(argument) && argument->kind < parameter->kind;
    return widens ? FITS_WIDENED : FITS_NOT;
}

// Bindings with equally many parameters accept what any one of them does.
static Type *call_binding(Inference *inference, const Node *call) {
    Type **arguments = infer_arguments(inference, call, NULL);
    Type *best = type_syntax_of_binding(inference, call->binding);
    Fit best_fit = FITS_NOT;
    size_t candidates = 0;
    FOR_EACH (binding, declarations_callables(inference->typing, call->name)->bindings) {
        if ((*binding)->parameters.count != call->items.count)
            continue;
        Type *signature = type_syntax_of_binding(inference, *binding);
        Fit fit = FITS_EXACTLY;
        for (size_t i = 0; i < call->items.count; i++) {
            Fit next = judge(signature->parts[i], type_find(arguments[i]));
            fit = next < fit ? next : fit;
        }
        candidates += fit != FITS_NOT;
        if (fit > best_fit) {
            best = signature;
            best_fit = fit;
        }
    }
    if (candidates > 1 && best_fit == FITS_PERHAPS)
        return inference->types.any;
    return apply(inference, call, best, arguments);
}

static bool check_count(Inference *inference, const Node *call, size_t fewest, size_t most,
                        Span definition) {
    bool fits = fewest <= call->items.count && call->items.count <= most;
    if (!fits && !inference->is_silent)
        callees_report_count(inference->typing, call, fewest, most, definition);
    return fits;
}

// The function that a parameter holds is typed afresh at each call too. One type cannot say that,
// so only the first call through a parameter is checked.
static Type *call_value(Inference *inference, const Node *call) {
    Types *types = &inference->types;
    VariableTyping *variable = &inference->variables[call->variable->id];
    Node name = {NODE_NAME, call->span, .meaning = MEANS_VARIABLE, .variable = call->variable};
    Type **arguments = infer_arguments(inference, call, NULL);
    Type *callee = type_find(infer(inference, &name));
    if (call->variable->is_parameter && variable->was_called) {
        inference->has_untyped_call = true;
        return types->any;
    }
    variable->was_called = true;
    if (callee->kind == TYPE_FUNCTION)
        return check_count(inference, call, callee->required, callee->part_count - 1,
                           callee->origin)
                   ? apply(inference, call, callee, arguments)
                   : types->any;
    if (callee->kind == TYPE_ANY) {
        inference->has_untyped_call = true;
        return types->any;
    }
    Type *wanted = type_compound(types, TYPE_FUNCTION, call->items.count + 1, call->span);
    wanted->required = (uint32_t)call->items.count;
    wanted->parts = arguments;
    arguments[call->items.count] = type_variable(types);
    bool fits = constrain_same(inference, wanted, callee,
                               (Blame){call->span, "the called variable", call->name});
    return fits ? type_result(wanted) : types->any;
}

static Type *call_variable(Inference *inference, const Node *call) {
    const Function *function = infer_constant_function(inference, call->variable);
    if (!function || !inference->variables[call->variable->id].is_defined ||
        call->variable->is_global)
        return call_value(inference, call);
    if (check_count(inference, call, tree_required_parameters(function), function->parameters.count,
                    function->head))
        return call_function(inference, call, function);
    infer_arguments(inference, call, NULL);
    return inference->types.any;
}

Type *infer_call(Inference *inference, Node *call) {
    Node *node_name = tree_setting(&call->annotations, "node");
    if (node_name)
        infer(inference, node_name);
    switch (call->meaning) {
    case MEANS_FUNCTION:
        return call_function(inference, call, call->function);
    case MEANS_BUILTIN:
        return infer_builtin(inference, call);
    case MEANS_BINDING:
        return call_binding(inference, call);
    case MEANS_VARIABLE:
        return call_variable(inference, call);
    default:
        infer_arguments(inference, call, NULL);
        return inference->types.any;
    }
}

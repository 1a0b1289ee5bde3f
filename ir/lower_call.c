// Calls: of INI functions and processes, of built-ins, and of the outside world.
#include "ir/builder.h"

#include <string.h>

static IrId model_variable(Builder *builder, Span span, const ModelVariable *variable) {
    IrId global = builder_global(builder, variable, variable->name, IR_NONE);
    return builder_leaf(builder, IR_GLOBAL, span, global);
}

static void set_model_variable(Builder *builder, Span span, const ModelVariable *variable,
                               IrId value) {
    builder_do(builder,
               builder_assign(builder, span, model_variable(builder, span, variable), value));
}

// A step of its own, as the call that follows may have to wait.
static void lower_model_effect(Builder *builder, const Node *call) {
    const struct ModelEffect *effect = call->model;
    Span span = call->span;
    if (effect->checkpoint)
        set_model_variable(builder, span, effect->checkpoint,
                           builder_constant(builder, span, value_boolean(true)));
    if (effect->previous)
        set_model_variable(builder, span, effect->previous,
                           model_variable(builder, span, effect->copy));
    if (effect->copy)
        set_model_variable(builder, span, effect->copy, lower_expression(builder, effect->copied));
    builder_step(builder, IR_ROLE_REST, builder->step_span);
}

// Even a callee that only reads a missing entry sees it once someone else has written it.
static bool makes_entry(const Builder *builder, const Function *callee, size_t position) {
    return !builder->program->settings.semantics.as_version_1 || !callee || callee->is_process ||
           position >= callee->parameters.count ||
           outline_is_writable(&builder->outlines,
                               callee->parameters.items[position].name->variable);
}

static IrList lower_arguments(Builder *builder, const Function *callee, NodeList arguments) {
    IrIdList references = {0};
    size_t last = lower_last_emitter(builder, arguments);
    for (size_t i = 0; i < arguments.count; i++)
        ARENA_PUSH(builder->arena, &references,
                   lower_reference(builder, arguments.items[i], makes_entry(builder, callee, i),
                                   i < last));
    return builder_list(builder, references);
}

static IrId lower_program_call(Builder *builder, const Node *call, bool is_used) {
    const Function *callee = call->meaning == MEANS_FUNCTION ? call->function : NULL;
    NodeList arguments = call->items;
    IrId target = IR_NONE;
    if (call->meaning == MEANS_VARIABLE) {
        Node name = {.kind = NODE_NAME, .span = call->span, .meaning = MEANS_VARIABLE};
        name.variable = call->variable;
        target = lower_expression(builder, &name);
    } else if (!callee) {
        target =
            lower_operand(builder, arguments.items[0], lower_last_emitter(builder, arguments) > 0);
        arguments = (NodeList){arguments.items + 1, arguments.count - 1, 0};
    }
    IrList references = lower_arguments(builder, callee, arguments);
    IrId result = is_used ? builder_temporary(builder, call->span) : IR_NONE;
    IrInstruction *instruction = builder_emit(builder, IR_CALL, target);
    instruction->id = callee ? (IrId)callee->index : IR_NONE;
    instruction->list = references;
    instruction->slot = is_used ? builder_expression(builder, result)->id : IR_NONE;
    // A future may be waited for, so the start of its process cannot be taken back with the wait.
    if (is_used && (!callee || !callee->is_process || builder->unit->dialect == DIALECT_2019))
        builder_step(builder, IR_ROLE_REST, builder->step_span);
    return result;
}

static IrId lower_external(Builder *builder, const Node *call, IrInputKind kind, bool is_used) {
    IrIdList arguments = lower_external_arguments(builder, call);
    IrId input = is_used ? builder_input(builder, kind, call->name, NULL, call->span) : IR_NONE;
    Value name = value_of(VALUE_STRING, builder_string(builder, call->name));
    IrId constant = builder_constant(builder, call->span, name);
    IrId external = builder_with_list(builder, IR_EXTERNAL, call->span, input, arguments);
    builder_expression(builder, external)->a = constant;
    return external;
}

static IrId lower_binding(Builder *builder, const Node *call, bool is_used) {
    const Binding *binding = call->binding;
    if (binding->native >= 0)
        return builder_with_list(builder, IR_NATIVE, call->span, binding->native,
                                 lower_operands(builder, call->items));
    bool has_result = binding->result && strcmp(binding->result->name, "Void") != 0;
    IrId external = lower_external(builder, call, IR_INPUT_CALL, is_used && has_result);
    IrId input = builder_expression(builder, external)->id;
    builder_type_input(builder, input, binding, binding->result);
    if (input != IR_NONE && binding->class_name && binding->member &&
        strcmp(binding->class_name, "java.lang.Math") == 0 &&
        strcmp(binding->member, "random(..)") == 0)
        builder->program->inputs.items[input].is_random = true;
    return external;
}

static IrId lower_reconfigure(Builder *builder, const Node *call) {
    NodeList settings = call->items.items[1]->items;
    bool must_keep = lower_emits(builder, call->items.items[1]);
    IrId events = lower_operand(builder, call->items.items[0], must_keep);
    IrId period = IR_NONE, other = IR_NONE;
    for (size_t i = 0; i < settings.count; i++) {
        const Node *setting = settings.items[i];
        const char *name = setting->kind == NODE_ASSIGN ? setting->left->name : "";
        const Node *node = setting->kind == NODE_ASSIGN ? setting->right : setting;
        bool is_watched = strcmp(name, "variable") == 0;
        IrId value = is_watched ? lower_reference(builder, node, true, must_keep)
                                : lower_operand(builder, node, must_keep);
        if (strcmp(name, "time") == 0)
            period = value;
        else if (is_watched || strcmp(name, "pattern") == 0 || strcmp(name, "channel") == 0 ||
                 strcmp(name, "from") == 0)
            other = value;
        else
            events = builder_node(builder, IR_SEQUENCE, call->span, IR_NONE, value, events);
    }
    IrId reconfigure = builder_node(builder, IR_RECONFIGURE, call->span, IR_NONE, events, period);
    builder_expression(builder, reconfigure)->c = other;
    return reconfigure;
}

static IrIdList lower_places(Builder *builder, NodeList nodes) {
    IrIdList places = {0};
    size_t last = lower_last_emitter(builder, nodes);
    for (size_t i = 0; i < nodes.count; i++)
        ARENA_PUSH(builder->arena, &places, lower_place(builder, nodes.items[i], i < last));
    return places;
}

static IrId lower_builtin(Builder *builder, const Node *call, bool is_used) {
    switch (call->builtin) {
    case BUILTIN_TIME:
        return is_used ? lower_external(builder, call, IR_INPUT_TIME, true) : IR_NONE;
    case BUILTIN_READ_KEYBOARD:
        return lower_external(builder, call, IR_INPUT_KEYBOARD, true);
    case BUILTIN_RECONFIGURE:
        return lower_reconfigure(builder, call);
    case BUILTIN_ASSERT:
        return builder_node(builder, IR_CHECK, call->span, IR_CHECK_ASSERT,
                            lower_expression(builder, call->items.items[0]), IR_NONE);
    case BUILTIN_SWAP:
    case BUILTIN_CLEAR:
        return builder_with_list(builder, IR_BUILTIN, call->span, (IrId)call->builtin,
                                 lower_places(builder, call->items));
    default:
        break;
    }
    IrId builtin = builder_with_list(builder, IR_BUILTIN, call->span, (IrId)call->builtin,
                                     lower_operands(builder, call->items));
    if (!is_used || !traits_may_block(call, builder->unit->dialect))
        return builtin;
    IrId result = builder_spill(builder, builtin);
    builder_step(builder, IR_ROLE_REST, builder->step_span);
    return result;
}

IrId lower_call(Builder *builder, const Node *call, bool is_used) {
    if (call->model)
        lower_model_effect(builder, call);
    if (traits_calls_program(call))
        return lower_program_call(builder, call, is_used);
    if (call->meaning == MEANS_BUILTIN)
        return lower_builtin(builder, call, is_used);
    if (call->meaning == MEANS_BINDING)
        return lower_binding(builder, call, is_used);
    return lower_external(builder, call, IR_INPUT_CALL, is_used);
}

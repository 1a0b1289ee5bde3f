#include "ir/outline.h"

#include "ir/traits.h"
#include "typecheck/tree.h"

#include <string.h>

typedef struct {
    Outlines *outlines;
    Outline *outline;
    const Rule *rule;
} Walk;

static void *get(const Map *map, const void *key) {
    return map_get_bytes(map, (const void *)&key, sizeof key);
}

static void put(const Outlines *outlines, Map *map, const void *key, void *value) {
    map_put_bytes(map, outlines->arena, (const void *)&key, sizeof key, value);
}

void outline_make_cell(Outlines *outlines, const Variable *variable) {
    put(outlines, &outlines->cells, variable, outlines);
}

bool outline_is_cell(const Outlines *outlines, const Variable *variable) {
    return get(&outlines->cells, variable) != NULL;
}

bool outline_is_writable(const Outlines *outlines, const Variable *parameter) {
    return get(&outlines->writable, parameter) != NULL;
}

bool outline_label_is_used(const Outlines *outlines, const Rule *rule) {
    return get(&outlines->used_labels, rule) != NULL;
}

Outline *outline_function(Outline *outline) {
    return outline->rule ? outline->parent : outline;
}

Outline *outline_of_rule(Outline *outline, const Rule *rule) {
    while (outline->rule || outline->function != rule->function)
        outline = outline->parent;
    return outline;
}

IrId outline_event(const Outline *function, const Rule *rule) {
    for (size_t i = 0; i < function->events.count; i++)
        if (function->events.items[i] == rule)
            return (IrId)i;
    return IR_NONE;
}

const Variable *outline_instance_set(Outline *outline, const Constructor *constructor) {
    return get(&outline_function(outline)->instance_sets, constructor);
}

static IrId add_slot(Outlines *outlines, Outline *outline, const Variable *variable) {
    IrId *slot = ARENA_NEW(outlines->arena, IrId);
    *slot = (IrId)outline->variables.count;
    ARENA_PUSH(outlines->arena, &outline->variables, variable);
    put(outlines, &outline->slots, variable, slot);
    return *slot;
}

IrId outline_find_slot(const Outline *outline, const Variable *variable) {
    const IrId *known = get(&outline->slots, variable);
    return known ? *known : IR_NONE;
}

IrId outline_slot(Outlines *outlines, Outline *outline, const Variable *variable) {
    IrId slot = outline_find_slot(outline, variable);
    if (slot != IR_NONE)
        return slot;
    slot = add_slot(outlines, outline, variable);
    if (!outline->parent ||
        (variable->function == outline->function && variable->private_to == outline->rule))
        return slot;
    ARENA_PUSH(outlines->arena, &outline->captures,
               outline_slot(outlines, outline->parent, variable));
    ARENA_PUSH(outlines->arena, &outline->captures, slot);
    if (variable->name[0] != '@')
        outline_make_cell(outlines, variable);
    return slot;
}

// Its name is one that no program can write; "@" marks one that is never assigned.
static Variable *hidden_variable(Outlines *outlines, const Function *function, const char *name) {
    Variable *variable = ARENA_NEW(outlines->arena, Variable);
    *variable = (Variable){.name = name,
                           .span = function->head,
                           .id = outlines->variable_count++,
                           .function = (Function *)function};
    return variable;
}

static Outline *new_outline(Outlines *outlines, const Function *function, const Rule *rule) {
    Outline *outline = ARENA_NEW(outlines->arena, Outline);
    *outline = (Outline){.routine = (IrId)outlines->all.count, .function = function, .rule = rule};
    ARENA_PUSH(outlines->arena, &outlines->all, outline);
    return outline;
}

Outline *outline_child(const Outlines *outlines, const Outline *parent, const void *origin) {
    const void *key[] = {parent, origin};
    return map_get_bytes(&outlines->children, (const void *)key, sizeof key);
}

static void add_child(Outlines *outlines, const Outline *parent, const void *origin,
                      Outline *child) {
    const void *key[] = {parent, origin};
    map_put_bytes(&outlines->children, outlines->arena, (const void *)key, sizeof key, child);
}

Outline *outline_home(Outlines *outlines, const Variable *variable) {
    Outline *function = outlines->all.items[variable->function->index];
    return variable->private_to ? outline_child(outlines, function, variable->private_to)
                                : function;
}

Outline *outline_of_value(Outlines *outlines, Outline *parent, const Node *node) {
    if (node->kind != NODE_LAMBDA && node->meaning == MEANS_FUNCTION)
        return outlines->all.items[node->function->index];
    return outline_child(outlines, parent, node);
}

static Node *new_node(Outlines *outlines, Node node) {
    return arena_copy(outlines->arena, &node, sizeof node);
}

// A built-in or a binding that is used as a value becomes `(a, b) => name(a, b)`.
static Function *wrap(Outlines *outlines, const Node *name) {
    Function *function = ARENA_NEW(outlines->arena, Function);
    *function =
        (Function){.name = name->name, .span = name->span, .head = name->span, .is_made_up = true};
    Node *call = new_node(outlines, *name);
    call->kind = NODE_CALL;
    size_t count = name->meaning == MEANS_BINDING ? name->binding->parameters.count : 1;
    if (name->meaning == MEANS_BUILTIN && builtin_infos[name->builtin].most != 1)
        count = (size_t)builtin_infos[name->builtin].fewest;
    for (size_t i = 0; i < count; i++) {
        Node *argument = new_node(outlines, (Node){.kind = NODE_NAME, .span = name->span});
        argument->name = arena_format(outlines->arena, "argument%zu", i + 1);
        argument->meaning = MEANS_VARIABLE;
        argument->variable = hidden_variable(outlines, function, argument->name);
        ARENA_PUSH(outlines->arena, &function->parameters, (Parameter){.name = argument});
        ARENA_PUSH(outlines->arena, &call->items, argument);
    }
    Rule *rule = ARENA_NEW(outlines->arena, Rule);
    *rule = (Rule){.kind = RULE_INIT, .span = name->span, .function = function};
    ARENA_PUSH(outlines->arena, &rule->body,
               new_node(outlines, (Node){.kind = NODE_RETURN, .span = name->span, .left = call}));
    ARENA_PUSH(outlines->arena, &function->rules, rule);
    return function;
}

static Node *new_parameter(Outlines *outlines, const Function *function, Rule *handler,
                           const char *name) {
    Variable *variable = hidden_variable(outlines, function, name);
    variable->private_to = handler;
    return new_node(outlines, (Node){.kind = NODE_NAME,
                                     .span = function->span,
                                     .name = name,
                                     .meaning = MEANS_VARIABLE,
                                     .variable = variable});
}

// `serve(answer)` also calls `function serve(f) { answer: @answer(a, b) { f(a, b) } }`.
static Function *make_callback(Outlines *outlines, const Node *call, const Function *handed) {
    Arena *arena = outlines->arena;
    Span span = call->span;
    Function *function = ARENA_NEW(arena, Function);
    *function = (Function){.name = call->name, .span = span, .head = span, .is_made_up = true};
    Node *callee = new_parameter(outlines, function, NULL, "{function}");
    ARENA_PUSH(arena, &function->parameters, (Parameter){.name = callee});
    Rule *rule = ARENA_NEW(arena, Rule);
    *rule = (Rule){.kind = RULE_EXTERNAL,
                   .span = span,
                   .head = span,
                   .event = handed->name,
                   .label = handed->name,
                   .function = function};
    for (size_t i = 0; i < handed->parameters.count; i++)
        ARENA_PUSH(arena, &rule->outputs,
                   new_parameter(outlines, function, rule, handed->parameters.items[i].name->name));
    Node *statement = new_node(outlines, *callee);
    statement->kind = NODE_CALL;
    statement->items = rule->outputs;
    ARENA_PUSH(arena, &rule->body, statement);
    ARENA_PUSH(arena, &function->rules, rule);
    return function;
}

static void walk_function(Outlines *outlines, Outline *outline);

static void visit_handovers(Outlines *outlines, const Node *call) {
    for (size_t i = 0; i < call->handovers.count; i++) {
        const Handover *handover = &call->handovers.items[i];
        if (outline_child(outlines, NULL, handover))
            continue;
        Outline *callback =
            new_outline(outlines, make_callback(outlines, call, handover->function), NULL);
        callback->is_callback = true;
        add_child(outlines, NULL, handover, callback);
        walk_function(outlines, callback);
        callback->is_service = traits_calls_external(call, "start_web_service", 2);
        outlines->has_web_service |= callback->is_service;
    }
}

static void visit_value(const Walk *walk, const Node *node) {
    Outlines *outlines = walk->outlines;
    if (outline_child(outlines, walk->outline, node))
        return;
    const Function *function = node->kind == NODE_LAMBDA ? node->function : wrap(outlines, node);
    Outline *child = node->kind == NODE_LAMBDA ? outlines->all.items[function->index] : NULL;
    // A lambda in an @error rule is lowered once more for each handler that runs that rule.
    if (!child || child->parent)
        child = new_outline(outlines, function, NULL);
    child->parent = walk->outline;
    add_child(outlines, walk->outline, node, child);
    walk_function(outlines, child);
}

static void mark_written(Outlines *outlines, const Node *place) {
    while (place->kind == NODE_INDEX || place->kind == NODE_FIELD)
        place = place->left;
    if (place->kind == NODE_NAME && place->meaning == MEANS_VARIABLE)
        put(outlines, &outlines->writable, place->variable, outlines);
}

static void mark_referred_to(Outlines *outlines, const Node *place) {
    mark_written(outlines, place);
    if (place->kind == NODE_NAME && place->meaning == MEANS_VARIABLE)
        outline_make_cell(outlines, place->variable);
}

static void use_variable(const Walk *walk, const Variable *variable) {
    if (variable && !variable->is_global)
        outline_slot(walk->outlines, walk->outline, variable);
}

static void use_label(const Walk *walk, const Rule *rule) {
    put(walk->outlines, &walk->outlines->used_labels, rule, walk->outlines);
    use_variable(walk, outline_of_rule(walk->outline, rule)->activation);
}

static bool visit(const Node *node, const void *context);

static void visit_call(const Walk *walk, const Node *call) {
    bool writes = traits_is_builtin(call, BUILTIN_SWAP) || traits_is_builtin(call, BUILTIN_CLEAR);
    for (size_t i = 0; i < call->items.count; i++) {
        const Node *argument = call->items.items[i];
        if (traits_calls_program(call))
            mark_referred_to(walk->outlines, argument);
        else if (writes)
            mark_written(walk->outlines, argument);
    }
    if (traits_is_builtin(call, BUILTIN_RECONFIGURE)) {
        const Node *watched = traits_setting(call->items.items[1]->items, "variable");
        if (watched)
            mark_referred_to(walk->outlines, watched);
    }
    visit_handovers(walk->outlines, call);
    if (call->model)
        traits_any(call->model->copied, visit, walk);
}

static bool visit(const Node *node, const void *context) {
    const Walk *walk = context;
    bool is_value = node->kind == NODE_NAME || node->kind == NODE_FUNCTION;
    if (node->meaning == MEANS_VARIABLE)
        use_variable(walk, node->variable);
    else if (node->meaning == MEANS_LABEL)
        use_label(walk, node->rule);
    else if (node->kind == NODE_LAMBDA ||
             (is_value && (node->meaning == MEANS_BUILTIN || node->meaning == MEANS_BINDING ||
                           node->meaning == MEANS_EXTERNAL)))
        visit_value(walk, node);

    if (node->kind == NODE_CALL)
        visit_call(walk, node);
    else if (node->kind == NODE_ASSIGN || node->kind == NODE_INCREMENT)
        mark_written(walk->outlines, node->left);
    else if (node->kind == NODE_THIS &&
             outline_event(outline_function(walk->outline), walk->rule) >= 0)
        use_label(walk, walk->rule);
    else if (node->constructor && node->kind != NODE_MATCH)
        use_variable(walk, outline_instance_set(walk->outline, node->constructor));
    if (node->kind == NODE_MATCH_REGEXP || node->kind == NODE_SELECTION)
        for (size_t i = 0; i < node->items.count; i++)
            mark_written(walk->outlines, node->items.items[i]);
    return false;
}

static void add_instance_set(const Walk *walk, const Constructor *constructor) {
    const char *name = arena_format(walk->outlines->arena, "{%s}", constructor->name);
    if (!get(&walk->outline->instance_sets, constructor))
        put(walk->outlines, &walk->outline->instance_sets, constructor,
            hidden_variable(walk->outlines, walk->outline->function, name));
}

static bool find_instance_set(const Node *node, const void *context) {
    if ((node->kind == NODE_SELECTION || node->kind == NODE_QUANTIFIER) &&
        node->left->meaning == MEANS_CONSTRUCTOR)
        add_instance_set(context, node->left->constructor);
    return false;
}

static void walk_rule(Outlines *outlines, Outline *outline, const Rule *rule, NodeTest visitor) {
    Walk walk = {outlines, outline, rule};
    traits_any_in_list(rule->outputs, visitor, &walk);
    traits_any(rule->guard, visitor, &walk);
    traits_any_in_list(rule->body, visitor, &walk);
}

static void walk_handler(Outlines *outlines, Outline *function, const Rule *rule) {
    Outline *handler = new_outline(outlines, function->function, rule);
    handler->parent = function;
    add_child(outlines, function, rule, handler);
    for (size_t i = 0; i < rule->outputs.count; i++)
        add_slot(outlines, handler, rule->outputs.items[i]->variable);
    if (!traits_is_asynchronous(rule) || outlines->unit->dialect == DIALECT_2019)
        outline_slot(outlines, handler, function->activation);
    walk_rule(outlines, handler, rule, visit);

    const RuleList *rules = &function->function->rules;
    if (outlines->unit->dialect == DIALECT_2019 && traits_is_asynchronous(rule))
        for (size_t i = 0; i < rules->count; i++)
            if (rules->items[i]->kind == RULE_ERROR)
                walk_rule(outlines, handler, rules->items[i], visit);

    traits_any_in_list(rule->settings, visit, &(Walk){outlines, function, rule});
    const Node *watched = traits_setting(rule->settings, "variable");
    if (watched && rule->kind == RULE_UPDATE)
        mark_referred_to(outlines, watched);
}

static void add_parameters(Outlines *outlines, Outline *outline) {
    const Function *function = outline->function;
    for (size_t i = 0; i < function->parameters.count; i++) {
        add_slot(outlines, outline, function->parameters.items[i].name->variable);
        outline_make_cell(outlines, function->parameters.items[i].name->variable);
    }
    // The top-level statements hold main's arguments until they call it.
    if (function == outlines->unit->top) {
        Variable *arguments = hidden_variable(outlines, function, "{arguments}");
        add_slot(outlines, outline, arguments);
        outline_make_cell(outlines, arguments);
    }
}

static void add_events(Outlines *outlines, Outline *outline) {
    const Function *function = outline->function;
    for (size_t i = 0; i < function->rules.count; i++) {
        Rule *rule = function->rules.items[i];
        if (traits_is_handler(rule) || rule->label || rule->waits_for.count)
            ARENA_PUSH(outlines->arena, &outline->events, rule);
        walk_rule(outlines, outline, rule, find_instance_set);
        traits_any_in_list(rule->settings, find_instance_set, &(Walk){outlines, outline, rule});
    }
    if (outline->events.count) {
        outline->activation = hidden_variable(outlines, function, "@activation");
        add_slot(outlines, outline, outline->activation);
    }
}

static void walk_outside_rules(const Walk *walk, NodeTest visitor) {
    const Function *function = walk->outline->function;
    for (size_t i = 0; i < function->parameters.count; i++)
        traits_any(function->parameters.items[i].default_value, visitor, walk);
    traits_any_in_list(function->requires, visitor, walk);
    traits_any_in_list(function->ensures, visitor, walk);
    traits_any_in_list(function->invariants, visitor, walk);
}

const Variable *outline_readiness(Outlines *outlines, Outline *outline) {
    const Function *function = outline->function;
    bool has_prelude = function->parameters.count > tree_required_parameters(function);
    for (size_t i = 0; i < function->rules.count; i++)
        has_prelude |= function->rules.items[i]->kind == RULE_INIT;
    if (has_prelude && !outline->readiness)
        outline->readiness = hidden_variable(outlines, function, "{ready}");
    return outline->readiness;
}

static void walk_function(Outlines *outlines, Outline *outline) {
    const Function *function = outline->function;
    Walk walk = {outlines, outline, NULL};
    add_parameters(outlines, outline);
    add_events(outlines, outline);
    for (size_t i = 0; i < function->observed_sets.count; i++)
        add_instance_set(&walk, function->observed_sets.items[i]);
    walk_outside_rules(&walk, find_instance_set);
    walk_outside_rules(&walk, visit);
    for (size_t i = 0; i < function->rules.count; i++) {
        const Rule *rule = function->rules.items[i];
        if (traits_is_handler(rule))
            walk_handler(outlines, outline, rule);
        else
            walk_rule(outlines, outline, rule, visit);
    }
}

void outline_unit(Outlines *outlines, Unit *unit, Arena *arena) {
    *outlines = (Outlines){.unit = unit, .arena = arena, .variable_count = unit->variables.count};
    for (size_t i = 0; i < unit->functions.count; i++)
        new_outline(outlines, unit->functions.items[i], NULL);
    for (size_t i = 0; i < unit->functions.count; i++)
        if (!unit->functions.items[i]->enclosing)
            walk_function(outlines, outlines->all.items[i]);
}

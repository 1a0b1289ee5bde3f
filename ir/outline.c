#include "ir/outline.h"

#include "ir/traits.h"

#include <string.h>

typedef struct {
    Plans *plans;
    Plan *plan;
    const Rule *rule;
} Walk;

static void *get(const Map *map, const void *key) {
    return map_get_bytes(map, (const void *)&key, sizeof key);
}

static void put(const Plans *plans, Map *map, const void *key, void *value) {
    map_put_bytes(map, plans->arena, (const void *)&key, sizeof key, value);
}

void plan_make_cell(Plans *plans, const Variable *variable) {
    put(plans, &plans->cells, variable, plans);
}

bool plan_is_cell(const Plans *plans, const Variable *variable) {
    return get(&plans->cells, variable) != NULL;
}

bool plan_is_writable(const Plans *plans, const Variable *parameter) {
    return get(&plans->writable, parameter) != NULL;
}

bool plan_label_is_used(const Plans *plans, const Rule *rule) {
    return get(&plans->used_labels, rule) != NULL;
}

Plan *plan_function(Plan *plan) {
    return plan->rule ? plan->parent : plan;
}

Plan *plan_of_rule(Plan *plan, const Rule *rule) {
    while (plan->rule || plan->function != rule->function)
        plan = plan->parent;
    return plan;
}

IrId plan_event(const Plan *function, const Rule *rule) {
    for (size_t i = 0; i < function->events.count; i++)
        if (function->events.items[i] == rule)
            return (IrId)i;
    return IR_NONE;
}

const Variable *plan_instance_set(Plan *plan, const Constructor *constructor) {
    return get(&plan_function(plan)->instance_sets, constructor);
}

static IrId add_slot(Plans *plans, Plan *plan, const Variable *variable) {
    IrId *slot = ARENA_NEW(plans->arena, IrId);
    *slot = (IrId)plan->variables.count;
    ARENA_PUSH(plans->arena, &plan->variables, variable);
    put(plans, &plan->slots, variable, slot);
    return *slot;
}

IrId plan_find_slot(const Plan *plan, const Variable *variable) {
    const IrId *known = get(&plan->slots, variable);
    return known ? *known : IR_NONE;
}

IrId plan_slot(Plans *plans, Plan *plan, const Variable *variable) {
    IrId slot = plan_find_slot(plan, variable);
    if (slot != IR_NONE)
        return slot;
    slot = add_slot(plans, plan, variable);
    if (!plan->parent ||
        (variable->function == plan->function && variable->private_to == plan->rule))
        return slot;
    ARENA_PUSH(plans->arena, &plan->captures, plan_slot(plans, plan->parent, variable));
    ARENA_PUSH(plans->arena, &plan->captures, slot);
    if (variable->name[0] != '@')
        plan_make_cell(plans, variable);
    return slot;
}

// Its name is one that no program can write; "@" marks one that is never assigned.
static Variable *hidden_variable(Plans *plans, const Function *function, const char *name) {
    Variable *variable = ARENA_NEW(plans->arena, Variable);
    *variable = (Variable){.name = name,
                           .span = function->head,
                           .id = plans->variable_count++,
                           .function = (Function *)function};
    return variable;
}

static Plan *new_plan(Plans *plans, const Function *function, const Rule *rule) {
    Plan *plan = ARENA_NEW(plans->arena, Plan);
    *plan = (Plan){.routine = (IrId)plans->all.count, .function = function, .rule = rule};
    ARENA_PUSH(plans->arena, &plans->all, plan);
    return plan;
}

Plan *plan_child(const Plans *plans, const Plan *parent, const void *origin) {
    const void *key[] = {parent, origin};
    return map_get_bytes(&plans->children, (const void *)key, sizeof key);
}

static void add_child(Plans *plans, const Plan *parent, const void *origin, Plan *child) {
    const void *key[] = {parent, origin};
    map_put_bytes(&plans->children, plans->arena, (const void *)key, sizeof key, child);
}

Plan *plan_home(Plans *plans, const Variable *variable) {
    Plan *function = plans->all.items[variable->function->index];
    return variable->private_to ? plan_child(plans, function, variable->private_to) : function;
}

Plan *plan_of_value(Plans *plans, Plan *parent, const Node *node) {
    if (node->kind != NODE_LAMBDA && node->meaning == MEANS_FUNCTION)
        return plans->all.items[node->function->index];
    return plan_child(plans, parent, node);
}

static Node *new_node(Plans *plans, Node node) {
    return arena_copy(plans->arena, &node, sizeof node);
}

// A built-in or a binding that is used as a value becomes `(a, b) => name(a, b)`.
static Function *wrap(Plans *plans, const Node *name) {
    Function *function = ARENA_NEW(plans->arena, Function);
    *function = (Function){.name = name->name, .span = name->span, .head = name->span};
    Node *call = new_node(plans, *name);
    call->kind = NODE_CALL;
    size_t count = name->meaning == MEANS_BINDING ? name->binding->parameters.count : 1;
    if (name->meaning == MEANS_BUILTIN && builtin_infos[name->builtin].most != 1)
        count = (size_t)builtin_infos[name->builtin].fewest;
    for (size_t i = 0; i < count; i++) {
        Node *argument = new_node(plans, (Node){.kind = NODE_NAME, .span = name->span});
        argument->name = arena_format(plans->arena, "argument%zu", i + 1);
        argument->meaning = MEANS_VARIABLE;
        argument->variable = hidden_variable(plans, function, argument->name);
        ARENA_PUSH(plans->arena, &function->parameters, (Parameter){.name = argument});
        ARENA_PUSH(plans->arena, &call->items, argument);
    }
    Rule *rule = ARENA_NEW(plans->arena, Rule);
    *rule = (Rule){.kind = RULE_INIT, .span = name->span, .function = function};
    ARENA_PUSH(plans->arena, &rule->body,
               new_node(plans, (Node){.kind = NODE_RETURN, .span = name->span, .left = call}));
    ARENA_PUSH(plans->arena, &function->rules, rule);
    return function;
}

static void walk_function(Plans *plans, Plan *plan);

static void visit_value(const Walk *walk, const Node *node) {
    Plans *plans = walk->plans;
    if (plan_child(plans, walk->plan, node))
        return;
    const Function *function = node->kind == NODE_LAMBDA ? node->function : wrap(plans, node);
    Plan *child = node->kind == NODE_LAMBDA ? plans->all.items[function->index] : NULL;
    // A lambda in an @error rule is lowered once more for each handler that runs that rule.
    if (!child || child->parent)
        child = new_plan(plans, function, NULL);
    child->parent = walk->plan;
    add_child(plans, walk->plan, node, child);
    walk_function(plans, child);
}

static void mark_written(Plans *plans, const Node *place) {
    while (place->kind == NODE_INDEX || place->kind == NODE_FIELD)
        place = place->left;
    if (place->kind == NODE_NAME && place->meaning == MEANS_VARIABLE)
        put(plans, &plans->writable, place->variable, plans);
}

static void mark_referred_to(Plans *plans, const Node *place) {
    mark_written(plans, place);
    if (place->kind == NODE_NAME && place->meaning == MEANS_VARIABLE)
        plan_make_cell(plans, place->variable);
}

static void use_variable(const Walk *walk, const Variable *variable) {
    if (variable && !variable->is_global)
        plan_slot(walk->plans, walk->plan, variable);
}

static void use_label(const Walk *walk, const Rule *rule) {
    put(walk->plans, &walk->plans->used_labels, rule, walk->plans);
    use_variable(walk, plan_of_rule(walk->plan, rule)->activation);
}

static bool visit(const Node *node, const void *context);

static void visit_call(const Walk *walk, const Node *call) {
    bool writes = traits_is_builtin(call, BUILTIN_SWAP) || traits_is_builtin(call, BUILTIN_CLEAR);
    for (size_t i = 0; i < call->items.count; i++) {
        const Node *argument = call->items.items[i];
        if (traits_calls_program(call))
            mark_referred_to(walk->plans, argument);
        else if (writes)
            mark_written(walk->plans, argument);
    }
    if (traits_is_builtin(call, BUILTIN_RECONFIGURE)) {
        const Node *watched = traits_setting(call->items.items[1]->items, "variable");
        if (watched)
            mark_referred_to(walk->plans, watched);
    }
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
        mark_written(walk->plans, node->left);
    else if (node->kind == NODE_THIS && plan_event(plan_function(walk->plan), walk->rule) >= 0)
        use_label(walk, walk->rule);
    else if (node->constructor && node->kind != NODE_MATCH)
        use_variable(walk, plan_instance_set(walk->plan, node->constructor));
    if (node->kind == NODE_MATCH_REGEXP || node->kind == NODE_SELECTION)
        for (size_t i = 0; i < node->items.count; i++)
            mark_written(walk->plans, node->items.items[i]);
    return false;
}

static bool find_instance_set(const Node *node, const void *context) {
    const Walk *walk = context;
    if (node->kind != NODE_SELECTION || node->left->meaning != MEANS_CONSTRUCTOR)
        return false;
    const Constructor *constructor = node->left->constructor;
    const char *name = arena_format(walk->plans->arena, "{%s}", constructor->name);
    if (!get(&walk->plan->instance_sets, constructor))
        put(walk->plans, &walk->plan->instance_sets, constructor,
            hidden_variable(walk->plans, walk->plan->function, name));
    return false;
}

static void walk_rule(Plans *plans, Plan *plan, const Rule *rule, NodeTest visitor) {
    Walk walk = {plans, plan, rule};
    traits_any_in_list(rule->outputs, visitor, &walk);
    traits_any(rule->guard, visitor, &walk);
    traits_any_in_list(rule->body, visitor, &walk);
}

static void walk_handler(Plans *plans, Plan *function, const Rule *rule) {
    Plan *handler = new_plan(plans, function->function, rule);
    handler->parent = function;
    add_child(plans, function, rule, handler);
    for (size_t i = 0; i < rule->outputs.count; i++)
        add_slot(plans, handler, rule->outputs.items[i]->variable);
    if (!traits_is_asynchronous(rule) || plans->unit->dialect == DIALECT_2019)
        plan_slot(plans, handler, function->activation);
    walk_rule(plans, handler, rule, visit);

    const RuleList *rules = &function->function->rules;
    if (plans->unit->dialect == DIALECT_2019 && traits_is_asynchronous(rule))
        for (size_t i = 0; i < rules->count; i++)
            if (rules->items[i]->kind == RULE_ERROR)
                walk_rule(plans, handler, rules->items[i], visit);

    traits_any_in_list(rule->settings, visit, &(Walk){plans, function, rule});
    const Node *watched = traits_setting(rule->settings, "variable");
    if (watched && rule->kind == RULE_UPDATE)
        mark_referred_to(plans, watched);
}

static void add_parameters(Plans *plans, Plan *plan) {
    const Function *function = plan->function;
    for (size_t i = 0; i < function->parameters.count; i++) {
        add_slot(plans, plan, function->parameters.items[i].name->variable);
        plan_make_cell(plans, function->parameters.items[i].name->variable);
    }
    // The top-level statements hold main's arguments until they call it.
    if (function == plans->unit->top) {
        Variable *arguments = hidden_variable(plans, function, "{arguments}");
        add_slot(plans, plan, arguments);
        plan_make_cell(plans, arguments);
    }
}

static void add_events(Plans *plans, Plan *plan) {
    const Function *function = plan->function;
    for (size_t i = 0; i < function->rules.count; i++) {
        Rule *rule = function->rules.items[i];
        if (traits_is_handler(rule) || rule->label || rule->waits_for.count)
            ARENA_PUSH(plans->arena, &plan->events, rule);
        walk_rule(plans, plan, rule, find_instance_set);
    }
    if (plan->events.count) {
        plan->activation = hidden_variable(plans, function, "@activation");
        add_slot(plans, plan, plan->activation);
    }
}

static void walk_function(Plans *plans, Plan *plan) {
    const Function *function = plan->function;
    Walk walk = {plans, plan, NULL};
    add_parameters(plans, plan);
    add_events(plans, plan);
    for (size_t i = 0; i < function->parameters.count; i++)
        traits_any(function->parameters.items[i].default_value, visit, &walk);
    traits_any_in_list(function->requires, visit, &walk);
    traits_any_in_list(function->ensures, visit, &walk);
    traits_any_in_list(function->invariants, visit, &walk);
    for (size_t i = 0; i < function->rules.count; i++) {
        const Rule *rule = function->rules.items[i];
        if (traits_is_handler(rule))
            walk_handler(plans, plan, rule);
        else
            walk_rule(plans, plan, rule, visit);
    }
}

void plan_unit(Plans *plans, Unit *unit, Arena *arena) {
    *plans = (Plans){.unit = unit, .arena = arena, .variable_count = unit->variables.count};
    for (size_t i = 0; i < unit->functions.count; i++)
        new_plan(plans, unit->functions.items[i], NULL);
    for (size_t i = 0; i < unit->functions.count; i++)
        if (!unit->functions.items[i]->enclosing)
            walk_function(plans, plans->all.items[i]);
}

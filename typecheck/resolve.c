// What each name in a function stands for.
//
// Each group of rules is gone through twice. The first time declares the variables that it writes,
// so that the second can tell a variable from a label, channel or function of the same name.
#include "typecheck/checker.h"

#include <ctype.h>

typedef struct Scope {
    struct Scope *parent;
    Function *function;
    Rule *handler; // whose runs own the variables, or NULL
    Map variables;
    const Map *labels; // of the function
} Scope;

typedef struct Match {
    const struct Match *outer;
    Node *node;
} Match;

typedef struct {
    Function *lambda;
    Scope *creator;
} WaitingLambda;

typedef struct {
    Typing *typing;
    Scope *scope; // NULL in a formula
    Scope *top;   // of the top-level statements
    const Rule *rule;
    const Match *match;
    size_t position; // of the top-level statement, or IN_A_BODY
    bool in_ensures;
    ARRAY(WaitingLambda) lambdas;
} Resolver;

// When a rule's names are resolved, which decides whether the handlers share them.
typedef enum { BEFORE_HANDLERS, AS_HANDLER, AFTER_HANDLERS } Turn;

static void resolve_node(void *context, Node *node);

static Scope *open_scope(Resolver *resolver, Scope opened) {
    resolver->scope = arena_copy(resolver->typing->arena, &opened, sizeof opened);
    return resolver->scope;
}

static void open_inner_scope(Resolver *resolver, Scope *shared, Rule *handler) {
    open_scope(resolver, (Scope){shared, shared->function, handler, .labels = shared->labels});
}

static Variable *new_variable(Resolver *resolver, const Node *name) {
    Unit *unit = resolver->typing->unit;
    const Scope *scope = resolver->scope;
    Variable *variable = &ARENA_NEW(unit->arena, VariableFacts)->variable;
    *variable = (Variable){.name = name->name,
                           .span = name->span,
                           .id = unit->variables.count,
                           .function = scope->function,
                           .private_to = scope->handler};
    ARENA_PUSH(unit->arena, &unit->variables, variable);
    ARENA_PUSH(unit->arena, &scope->function->variables, variable);
    return variable;
}

static Variable *add_variable(Resolver *resolver, const Node *name) {
    Variable *variable = new_variable(resolver, name);
    map_put(&resolver->scope->variables, resolver->typing->arena, name->name, variable);
    return variable;
}

static Variable *find_variable(const Resolver *resolver, const char *name) {
    for (const Scope *scope = resolver->scope; scope; scope = scope->parent) {
        Variable *variable = map_get(&scope->variables, name);
        if (variable)
            return variable;
    }
    return NULL;
}

// A lambda's own variable hides a label of its creator.
static Rule *find_label(const Resolver *resolver, const char *name) {
    for (const Scope *scope = resolver->scope; scope; scope = scope->parent) {
        Rule *rule = map_get(scope->labels, name);
        if (rule || map_get(&scope->variables, name))
            return rule;
    }
    return NULL;
}

static Variable *find_top_variable(const Resolver *resolver, const Node *use) {
    if (!resolver->top || checker_is_library(resolver->typing, use->span))
        return NULL;
    return map_get(&resolver->top->variables, use->name);
}

static void mean_variable(Node *node, Variable *variable) {
    node->meaning = MEANS_VARIABLE;
    node->variable = variable;
}

static bool looks_like_function(const Resolver *resolver, const Node *value) {
    if (value->kind == NODE_CONDITIONAL)
        return looks_like_function(resolver, value->right) ||
               looks_like_function(resolver, value->third);
    if (value->kind != NODE_NAME && value->kind != NODE_CALL)
        return value->kind == NODE_LAMBDA;
    const Variable *variable = find_variable(resolver, value->name);
    if (variable && value->kind == NODE_NAME)
        return facts_of(variable)->holds_function;
    const Callables *callables = map_get(&resolver->typing->callables, value->name);
    if (!callables)
        return false;
    return value->kind == NODE_CALL ? callables->makes_lambda : !callables->is_called_as_external;
}

// A name that a lambda's creator only reads, and only after the lambda, is new to the lambda.
static bool is_new_to_lambda(const Resolver *resolver, const Variable *variable) {
    const Function *function = resolver->scope->function;
    return variable->function != function && facts_of(variable)->is_only_read &&
           variable->span.start >= function->span.end;
}

static Variable *declare_place(Resolver *resolver, Node *place) {
    const Node *root = tree_root_of_place(place);
    if (root->kind != NODE_NAME)
        return NULL;
    Variable *variable = find_variable(resolver, root->name);
    if (!variable || is_new_to_lambda(resolver, variable))
        return add_variable(resolver, root);
    facts_of(variable)->is_only_read = false;
    return variable;
}

static void declare_assigned(Resolver *resolver, const Node *write) {
    Variable *variable = declare_place(resolver, write->left);
    if (!variable)
        return;
    if (resolver->rule && resolver->rule->kind == RULE_INIT &&
        variable->function == resolver->scope->function)
        variable->assigned_in_init = true;
    VariableFacts *facts = facts_of(variable);
    if (!facts->holds_function && write->right && write->left->kind == NODE_NAME &&
        looks_like_function(resolver, write->right)) {
        facts->holds_function = true;
        facts->function_from = write->span.end;
    }
}

static void note_data(const Resolver *resolver, const Node *operand) {
    const Variable *variable =
        operand->kind == NODE_NAME ? find_variable(resolver, operand->name) : NULL;
    if (variable)
        facts_of(variable)->holds_data = true;
}

static void declare_written(void *context, Node *node);

static void declare_in_settings(Resolver *resolver, const NodeList *settings) {
    FOR_EACH (setting, *settings)
        declare_written(resolver, tree_is_setting(*setting) ? (*setting)->right : *setting);
}

static Node *settings_argument(const Node *node) {
    if (node->kind != NODE_CALL || node->items.count != 2 || !same_text(node->name, "reconfigure"))
        return NULL;
    Node *settings = node->items.items[1];
    bool is_record = settings->kind == NODE_CONSTRUCT && !settings->name[0];
    return settings->kind == NODE_LIST || is_record ? settings : NULL;
}

static void declare_written(void *context, Node *node) {
    Resolver *resolver = context;
    if (settings_argument(node)) {
        declare_in_settings(resolver, &settings_argument(node)->items);
        return;
    }
    if (node->kind == NODE_CONSTRUCT) {
        declare_in_settings(resolver, &node->items);
        return;
    }
    if (node->kind == NODE_ASSIGN || node->kind == NODE_INCREMENT)
        declare_assigned(resolver, node);
    if (node->kind == NODE_SELECTION || node->kind == NODE_MATCH_REGEXP)
        FOR_EACH (item, node->items)
            declare_place(resolver, *item);
    if (node->kind == NODE_BINARY && node->operation < OPERATOR_AND) {
        note_data(resolver, node->left);
        note_data(resolver, node->right);
    }
    if (node->kind == NODE_CALL)
        FOR_EACH (item, node->items)
            if ((*item)->kind == NODE_NAME && same_text((*item)->name, node->name))
                note_data(resolver, *item);
    tree_visit_children(node, declare_written, resolver);
}

// A lambda waits until all the variables of its creator are known.
static void postpone_lambda(Resolver *resolver, const Node *node) {
    if (node->kind != NODE_LAMBDA || !resolver->scope)
        return;
    node->function->enclosing = resolver->scope->function;
    ARRAY_PUSH(&resolver->lambdas, (WaitingLambda){node->function, resolver->scope});
}

static bool resolve_as_field(const Resolver *resolver, Node *name) {
    for (const Match *match = resolver->match; match; match = match->outer) {
        if (name->binder && name->binder->span.start > match->node->span.start)
            return false; // the quantifier is further in than the match
        if (match->node->constructor && tree_field(match->node->constructor, name->name)) {
            name->meaning = MEANS_MATCH_FIELD;
            name->match = match->node;
            return true;
        }
    }
    return false;
}

static bool resolve_as_label(const Resolver *resolver, Node *name) {
    name->rule = name->kind == NODE_NAME ? find_label(resolver, name->name) : NULL;
    if (name->rule)
        name->meaning = MEANS_LABEL;
    return name->rule != NULL;
}

static bool resolve_as_global(Resolver *resolver, Node *name, bool is_passed) {
    Typing *typing = resolver->typing;
    if (!checker_is_2019(typing))
        return false;
    name->channel = map_get(&typing->channels, name->name);
    if (name->channel && !checker_is_library(typing, name->span)) {
        name->meaning = MEANS_CHANNEL;
        return true;
    }
    Variable *variable = find_top_variable(resolver, name);
    if (variable && facts_of(variable)->holds_function) {
        variable->is_global = true;
        mean_variable(name, variable);
        return true;
    }
    if (!callees_resolve_value(typing, name, resolver->position, is_passed))
        return false;
    postpone_lambda(resolver, name);
    return true;
}

static void resolve_unbound(Resolver *resolver, Node *name, bool is_passed) {
    Typing *typing = resolver->typing;
    if (isupper((unsigned char)name->name[0])) {
        name->constructor = map_get(&typing->constructors, name->name);
        if (name->constructor)
            name->meaning = MEANS_CONSTRUCTOR;
        else
            constructors_report_unknown(typing, name);
    } else if (resolve_as_label(resolver, name) || resolve_as_global(resolver, name, is_passed)) {
        return;
    } else if (resolver->match) {
        const Constructor *constructor = resolver->match->node->constructor;
        if (constructor)
            constructors_report_field(typing, constructor, name->name, name->span);
    } else if (resolver->scope) {
        mean_variable(name, add_variable(resolver, name));
        facts_of(name->variable)->is_only_read = true;
    } else {
        REPORT_ERROR(typing, name->span, "unknown-name", "there is no variable '%s'", name->name);
    }
}

// Only where a value `is_passed` on may the name be that of a built-in function.
static void resolve_name(Resolver *resolver, Node *name, bool is_passed) {
    if (resolve_as_field(resolver, name) || name->meaning == MEANS_BOUND)
        return;
    if (resolver->scope && resolver->in_ensures && same_text(name->name, "result")) {
        Function *function = resolver->scope->function;
        if (!function->result)
            function->result = new_variable(resolver, name);
        mean_variable(name, function->result);
        return;
    }
    Variable *variable = find_variable(resolver, name->name);
    if (variable)
        mean_variable(name, variable);
    else
        resolve_unbound(resolver, name, is_passed);
}

static void resolve_passed(void *context, Node *node) {
    if (node->kind == NODE_NAME)
        resolve_name(context, node, true);
    else
        resolve_node(context, node);
}

static void resolve_settings(Resolver *resolver, const NodeList *settings) {
    FOR_EACH (setting, *settings)
        resolve_node(resolver, tree_is_setting(*setting) ? (*setting)->right : *setting);
}

// Statements run once and in order, so in `total = total(l)` the variable is still undefined.
static bool holds_function_at(const Resolver *resolver, const Variable *variable,
                              const Node *call) {
    bool runs_in_order = variable->function == resolver->scope->function && resolver->rule &&
                         resolver->rule->kind == RULE_INIT;
    return facts_of(variable)->holds_function &&
           !(runs_in_order && call->span.end <= facts_of(variable)->function_from);
}

// A variable hides a function of its name only if it may hold a function itself.
static Variable *called_variable(const Resolver *resolver, const Node *call) {
    if (!checker_is_2019(resolver->typing) || !resolver->scope)
        return NULL;
    Variable *local = find_variable(resolver, call->name);
    Variable *variable = local ? local : find_top_variable(resolver, call);
    if (!variable)
        return NULL;
    bool holds_function = holds_function_at(resolver, variable, call);
    if (!holds_function && callees_has_builtin(resolver->typing, call))
        return NULL;
    bool may_hold = holds_function || (variable->is_parameter && !facts_of(variable)->holds_data);
    if (!may_hold && callees_has_definition(resolver->typing, call))
        return NULL;
    variable->is_global |= !local;
    return variable;
}

static void resolve_events(void *context, Node *events) {
    if (events->kind == NODE_LIST)
        tree_visit_list(&events->items, resolve_events, context);
    else if (!resolve_as_label(context, events))
        resolve_node(context, events);
}

static void resolve_reconfigure(Resolver *resolver, const Node *call) {
    resolve_events(resolver, call->items.items[0]);
    Node *settings = settings_argument(call);
    if (!settings) {
        REPORT_ERROR(resolver->typing, call->items.items[1]->span, "bad-setting",
                     "write the new settings in the call, as in [time = 50]");
        call->items.items[1]->items.count = 0;
        return;
    }
    settings->kind = NODE_LIST;
    FOR_EACH (setting, settings->items)
        if (tree_is_setting(*setting) && same_text((*setting)->left->name, "from"))
            (*setting)->left->name = "channel";
    resolve_settings(resolver, &settings->items);
}

static void resolve_call(Resolver *resolver, Node *call) {
    Variable *variable = called_variable(resolver, call);
    if (variable)
        mean_variable(call, variable);
    else if (resolver->scope)
        callees_resolve_call(resolver->typing, call, resolver->position);
    if (tree_calls_builtin(call, BUILTIN_RECONFIGURE))
        resolve_reconfigure(resolver, call);
    else if (tree_calls_builtin(call, BUILTIN_STOP) || tree_calls_builtin(call, BUILTIN_RESTART))
        resolve_events(resolver, call->items.items[0]);
    else
        tree_visit_list(&call->items,
                        call->meaning == MEANS_BUILTIN ? resolve_node : resolve_passed, resolver);
    NodeList annotated = annotations_resolve(resolver->typing, call);
    tree_visit_list(&annotated, resolve_node, resolver);
}

static void resolve_reference(Resolver *resolver, Node *node) {
    Typing *typing = resolver->typing;
    if (callees_resolve_value(typing, node, IN_A_BODY, true))
        postpone_lambda(resolver, node);
    else
        advice_suggest(typing,
                       REPORT_ERROR(typing, node->span, "unknown-function",
                                    "there is no function '%s'", node->name),
                       node->name, &typing->callable_names);
}

static void resolve_match(Resolver *resolver, Node *node) {
    constructors_resolve_match(resolver->typing, node);
    resolve_node(resolver, node->left);
    Match match = {resolver->match, node};
    resolver->match = &match;
    tree_visit_list(&node->items, resolve_node, resolver);
    resolver->match = match.outer;
}

// The name of an algebraic type has no instances: it stands for a set that is undefined.
static void resolve_selection(Resolver *resolver, const Node *selection) {
    Typing *typing = resolver->typing;
    const Node *set = selection->left;
    if (set->kind == NODE_NAME)
        map_put(&typing->selected, typing->arena, set->name, typing);
    if (resolver->scope && set->kind == NODE_NAME && map_get(&typing->types, set->name) &&
        !map_get(&typing->constructors, set->name) && !find_variable(resolver, set->name)) {
        REPORT_WARNING(typing, set->span, "empty-selection",
                       "'%s' is a type and selects nothing; name one of its constructors",
                       set->name);
        facts_of(add_variable(resolver, set))->is_written = true;
    }
    tree_visit_children(selection, resolve_node, resolver);
}

static void resolve_node(void *context, Node *node) {
    Resolver *resolver = context;
    switch (node->kind) {
    case NODE_NAME:
        resolve_name(resolver, node, false);
        break;
    case NODE_ASSIGN:
        resolve_node(resolver, node->left);
        resolve_passed(resolver, node->right);
        break;
    case NODE_LIST:
    case NODE_RETURN:
        tree_visit_children(node, resolve_passed, resolver);
        break;
    case NODE_CALL:
        resolve_call(resolver, node);
        break;
    case NODE_FUNCTION:
        resolve_reference(resolver, node);
        break;
    case NODE_LAMBDA:
        postpone_lambda(resolver, node);
        break;
    case NODE_CONSTRUCT:
        constructors_resolve_instance(resolver->typing, node);
        resolve_settings(resolver, &node->items);
        break;
    case NODE_MATCH:
    case NODE_MATCH_TYPE:
        resolve_match(resolver, node);
        break;
    case NODE_SELECTION:
    case NODE_QUANTIFIER:
        resolve_selection(resolver, node);
        break;
    default:
        tree_visit_children(node, resolve_node, resolver);
    }
}

static void declare_parameter(Resolver *resolver, Node *name) {
    const Variable *earlier = map_get(&resolver->scope->variables, name->name);
    if (earlier)
        checker_report_duplicate(resolver->typing, "parameter", name->name, name->span,
                                 earlier->span);
    mean_variable(name, add_variable(resolver, name));
    name->variable->is_parameter = true;
}

static const Map *collect_labels(Typing *typing, const Function *function) {
    Map *labels = ARENA_NEW(typing->arena, Map);
    FOR_EACH (entry, function->rules) {
        Rule *rule = *entry;
        const Rule *earlier = rule->label ? map_get(labels, rule->label) : NULL;
        if (earlier)
            checker_report_duplicate(typing, "label", rule->label, rule->label_span,
                                     earlier->label_span);
        else if (rule->label)
            map_put(labels, typing->arena, rule->label, rule);
    }
    return labels;
}

static Turn turn_of(const Typing *typing, const Rule *rule) {
    if (tree_is_handler(rule))
        return AS_HANDLER;
    bool is_early = rule->kind == RULE_INIT || rule->kind == RULE_PLAIN;
    return is_early || !checker_is_2019(typing) ? BEFORE_HANDLERS : AFTER_HANDLERS;
}

static void visit_top_level(Resolver *resolver, const NodeList *statements, NodeVisitor visit) {
    for (resolver->position = 0; resolver->position < statements->count; resolver->position++)
        visit(resolver, statements->items[resolver->position]);
    resolver->position = IN_A_BODY;
}

static void visit_rules(Resolver *resolver, Turn turn, NodeVisitor visit) {
    FOR_EACH (rule, resolver->scope->function->rules) {
        if (turn_of(resolver->typing, *rule) != turn)
            continue;
        resolver->rule = *rule;
        FOR_EACH (output, (*rule)->outputs)
            mean_variable(*output, declare_place(resolver, *output));
        if ((*rule)->function == resolver->typing->unit->top)
            visit_top_level(resolver, &(*rule)->body, visit);
        else
            tree_visit_rule(*rule, visit, resolver);
    }
    resolver->rule = NULL;
}

static void resolve_handler(Resolver *resolver, Scope *shared, Rule *handler) {
    open_inner_scope(resolver, shared, handler);
    FOR_EACH (output, handler->outputs)
        declare_parameter(resolver, *output);
    tree_visit_rule(handler, declare_written, resolver);
    tree_visit_rule(handler, resolve_node, resolver);
}

static void resolve_shared(Resolver *resolver, const Function *function) {
    FOR_EACH (parameter, function->parameters)
        declare_parameter(resolver, parameter->name);
    visit_rules(resolver, BEFORE_HANDLERS, declare_written);
    FOR_EACH (parameter, function->parameters)
        if (parameter->default_value)
            resolve_passed(resolver, parameter->default_value);
    visit_rules(resolver, BEFORE_HANDLERS, resolve_node);
    FOR_EACH (rule, function->rules) {
        resolve_settings(resolver, &(*rule)->settings);
        FOR_EACH (name, (*rule)->waits_for) {
            (*name)->rule = map_get(resolver->scope->labels, (*name)->name);
            (*name)->meaning = (*name)->rule ? MEANS_LABEL : MEANS_NOTHING;
        }
    }
}

// Contracts come last: naming a variable in one must not change whether it is shared.
static void resolve_late(Resolver *resolver, const Function *function) {
    visit_rules(resolver, AFTER_HANDLERS, declare_written);
    visit_rules(resolver, AFTER_HANDLERS, resolve_node);
    tree_visit_contracts(function, declare_written, resolver);
    tree_visit_list(&function->requires, resolve_node, resolver);
    tree_visit_list(&function->invariants, resolve_node, resolver);
    resolver->in_ensures = true;
    tree_visit_list(&function->ensures, resolve_node, resolver);
    resolver->in_ensures = false;
}

static Scope *resolve_function(Resolver *resolver, Function *function, Scope *creator) {
    const Map *labels = collect_labels(resolver->typing, function);
    Scope *shared = open_scope(resolver, (Scope){creator, function, .labels = labels});
    resolve_shared(resolver, function);
    FOR_EACH (rule, function->rules)
        if (tree_is_handler(*rule))
            resolve_handler(resolver, shared, *rule);
    open_inner_scope(resolver, shared, NULL);
    resolve_late(resolver, function);
    return shared;
}

void resolve_functions(Typing *typing) {
    Unit *unit = typing->unit;
    Resolver resolver = {.typing = typing, .position = IN_A_BODY};
    if (unit->top)
        resolver.top = resolve_function(&resolver, unit->top, NULL);
    for (size_t i = 0; i < unit->functions.count; i++) {
        Function *function = unit->functions.items[i];
        if (function != unit->top && !function->enclosing)
            resolve_function(&resolver, function, NULL);
    }
    for (size_t i = 0; i < resolver.lambdas.count; i++) {
        WaitingLambda waiting = resolver.lambdas.items[i];
        resolve_function(&resolver, waiting.lambda, waiting.creator);
    }
    ARRAY_FREE(&resolver.lambdas);
}

void resolve_atom(Typing *typing, Node *atom) {
    Resolver resolver = {.typing = typing, .position = IN_A_BODY};
    resolve_node(&resolver, atom);
}

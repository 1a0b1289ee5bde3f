// Warnings about two ways to share a variable between threads by mistake.
#include "typecheck/checker.h"

// The variables that one rule replaces, or writes a part of.
typedef struct {
    Arena *arena;
    Map places; // by Variable pointer
    VariableList variables;
    Map counted; // those that it steps, as `i++` and `i = i + 1` do
} Writes;

typedef struct {
    Typing *typing;
    Writes *writes; // of the rule that is looked at
    Map tested;     // the variables of its guard
} Loop;

static void *get_for(const Map *map, const void *key) {
    return map_get_bytes(map, (const void *)&key, sizeof key);
}

static void put_for(Map *map, Arena *arena, const void *key, void *value) {
    map_put_bytes(map, arena, (const void *)&key, sizeof key, value);
}

static void add_write(Writes *writes, Node *place, bool is_step) {
    Variable *variable = tree_variable(tree_root_of_place(place));
    if (!variable)
        return;
    if (is_step && place->kind == NODE_NAME)
        put_for(&writes->counted, writes->arena, variable, place);
    if (get_for(&writes->places, variable))
        return;
    put_for(&writes->places, writes->arena, variable, place);
    ARENA_PUSH(writes->arena, &writes->variables, variable);
}

static bool steps_itself(const Node *assignment) {
    const Node *value = assignment->right;
    return value->kind == NODE_BINARY && value->operation <= OPERATOR_MULTIPLY &&
           tree_variable(value->left) == tree_variable(assignment->left);
}

static void collect_writes(void *context, Node *node) {
    if (node->kind == NODE_ASSIGN || node->kind == NODE_INCREMENT)
        add_write(context, node->left, node->kind == NODE_INCREMENT || steps_itself(node));
    if (node->kind == NODE_SELECTION)
        FOR_EACH (item, node->items)
            add_write(context, *item, true);
    if (tree_calls_builtin(node, BUILTIN_SWAP) || tree_calls_builtin(node, BUILTIN_CLEAR))
        FOR_EACH (item, node->items)
            add_write(context, *item, false);
    tree_visit_children(node, collect_writes, context);
}

static bool waits_for(const Rule *waiter, const Rule *other) {
    FOR_EACH (name, waiter->waits_for)
        if ((*name)->rule == other)
            return true;
    return false;
}

typedef struct {
    const Rule *target;
    bool is_stopped;
} StopSearch;

static void find_label(void *context, Node *node) {
    StopSearch *search = context;
    search->is_stopped |= node->meaning == MEANS_LABEL && node->rule == search->target;
    tree_visit_children(node, find_label, search);
}

// A rule that begins by stopping the other has its own way to keep it out.
static bool begins_by_stopping(const Rule *rule, const Rule *other) {
    StopSearch search = {.target = other};
    if (rule->body.count > 0 && tree_calls_builtin(rule->body.items[0], BUILTIN_STOP))
        find_label(&search, rule->body.items[0]);
    return search.is_stopped;
}

static void check_wait(Typing *typing, const Rule *rule, const Node *name, const Map *writes) {
    const Rule *other = name->rule;
    if (other == rule || waits_for(other, rule) || begins_by_stopping(rule, other) ||
        (!tree_is_handler(rule) && !tree_is_handler(other)))
        return;
    const Writes *own = get_for(writes, rule), *others = get_for(writes, other);
    FOR_EACH (variable, own->variables) {
        const Node *place = get_for(&others->places, *variable);
        if (!place)
            continue;
        Diagnostic *warning = REPORT_WARNING(
            typing, name->span, "one-way-wait",
            "this rule waits for '%s', but '%s' does not wait for it, and both write '%s'",
            other->label, other->label, (*variable)->name);
        REPORT_NOTE(typing, warning, place->span,
                    "this write can happen while the other rule runs; %s",
                    rule->label ? arena_format(typing->arena, "add $(%s) to its rule", rule->label)
                                : "label that rule and name it in a $(...) here");
        if (rule->label && other->waits_for.count == 0)
            diagnostics_mend(warning,
                             (Span){other->head.source, other->head.start, other->head.start},
                             arena_format(typing->arena, "$(%s) ", rule->label));
        return;
    }
}

static void collect_tested(void *context, Node *node) {
    Loop *loop = context;
    if (tree_variable(node))
        put_for(&loop->tested, loop->typing->arena, node->variable, node);
    tree_visit_children(node, collect_tested, loop);
}

// A process that writes its parameter is meant to share it.
static void check_start(void *context, Node *node) {
    const Loop *loop = context;
    tree_visit_children(node, check_start, context);
    if (node->kind != NODE_CALL || node->meaning != MEANS_FUNCTION || !node->function->is_process)
        return;
    for (size_t i = 0; i < node->items.count; i++) {
        const Node *argument = node->items.items[i];
        const Variable *variable = tree_variable(argument);
        const Node *step = variable ? get_for(&loop->writes->counted, variable) : NULL;
        const VariableFacts *parameter =
            facts_of(node->function->parameters.items[i].name->variable);
        if (!step || !get_for(&loop->tested, variable) || parameter->is_written ||
            !parameter->first_read.source)
            continue;
        Diagnostic *warning = REPORT_WARNING(
            loop->typing, argument->span, "shared-loop-variable",
            "the process '%s' gets the loop variable '%s' by reference and sees it change; pass "
            "copy(%s)",
            node->name, variable->name, variable->name);
        REPORT_NOTE(loop->typing, warning, step->span, "it changes here");
        diagnostics_mend(warning, argument->span,
                         arena_format(loop->typing->arena, "copy(%s)", variable->name));
    }
}

void races_warn(Typing *typing, const Function *function) {
    Map writes = {0};
    FOR_EACH (rule, function->rules) {
        Loop loop = {.typing = typing, .writes = ARENA_NEW(typing->arena, Writes)};
        loop.writes->arena = typing->arena;
        tree_visit_rule(*rule, collect_writes, loop.writes);
        put_for(&writes, typing->arena, *rule, loop.writes);
        if ((*rule)->kind != RULE_PLAIN || !(*rule)->guard)
            continue;
        collect_tested(&loop, (*rule)->guard);
        tree_visit_rule(*rule, check_start, &loop);
    }
    FOR_EACH (rule, function->rules)
        FOR_EACH (name, (*rule)->waits_for)
            check_wait(typing, *rule, *name, &writes);
}

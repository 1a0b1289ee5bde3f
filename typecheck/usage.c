// Where each variable is read and written, and which values reach it.
#include "typecheck/checker.h"

typedef struct {
    Typing *typing;
    VariableList *referred_to; // by a parameter's id: the variables passed, whole or in part
    FunctionList waiting;      // used, but not yet gone through
} Usage;

static void visit(void *context, Node *node);

static void note_first(Span *first, Span span) {
    if (!first->source || (first->source == span.source && span.start < first->start))
        *first = span;
}

static VariableFacts *note_write(Node *place) {
    const Variable *variable = tree_variable(tree_root_of_place(place));
    if (!variable)
        return NULL;
    VariableFacts *facts = facts_of(variable);
    note_first(&facts->first_write, place->span);
    facts->is_written = true;
    facts->is_replaced |= place->kind == NODE_NAME;
    return facts;
}

static void note_hidden_write(Node *place) {
    VariableFacts *facts = note_write(place);
    if (facts)
        facts->has_hidden_writer = true;
}

// Writing a part of a value reads the variable, since others may share that value.
static void visit_assignment(Usage *usage, const Node *node) {
    Typing *typing = usage->typing;
    if (node->left->kind == NODE_FIELD)
        map_put(&typing->record_fields, typing->arena, node->left->name, typing);
    if (tree_variable(node->left)) {
        ARENA_PUSH(usage->typing->arena, &note_write(node->left)->assigned, node->right);
    } else {
        note_hidden_write(node->left);
        visit(usage, node->left);
    }
    visit(usage, node->right);
}

static void pass_argument(Usage *usage, Node *argument, Variable *parameter) {
    Arena *arena = usage->typing->arena;
    ARENA_PUSH(arena, &facts_of(parameter)->arguments, argument);
    Variable *root = tree_variable(tree_root_of_place(argument));
    if (root)
        ARENA_PUSH(arena, &usage->referred_to[parameter->id], root);
    if (tree_variable(argument))
        ARENA_PUSH(arena, &facts_of(root)->passed_as, parameter);
}

static void visit_call(Usage *usage, const Node *call) {
    for (size_t i = 0; call->meaning == MEANS_FUNCTION && i < call->items.count; i++)
        pass_argument(usage, call->items.items[i],
                      call->function->parameters.items[i].name->variable);
    if (call->meaning == MEANS_VARIABLE)
        note_first(&facts_of(call->variable)->first_read, call->span);
    bool is_eval = tree_calls_builtin(call, BUILTIN_EVAL);
    if (call->meaning == MEANS_VARIABLE || is_eval || tree_calls_builtin(call, BUILTIN_SWAP))
        for (size_t i = is_eval ? 1 : 0; i < call->items.count; i++)
            note_hidden_write(call->items.items[i]);
    if (tree_calls_builtin(call, BUILTIN_CLEAR))
        note_write(call->items.items[0]);
    tree_visit_list(&call->items, visit, usage);
    tree_visit_list(&call->annotations, visit, usage);
}

static void open_to_any_caller(const Function *function) {
    FOR_EACH (parameter, function->parameters)
        if (parameter->name->variable)
            facts_of(parameter->name->variable)->has_hidden_writer = true;
}

static void visit(void *context, Node *node) {
    if (node->kind == NODE_ASSIGN) {
        visit_assignment(context, node);
        return;
    }
    if (node->kind == NODE_CALL) {
        visit_call(context, node);
        return;
    }
    if (tree_variable(node))
        note_first(&facts_of(node->variable)->first_read, node->span);
    if (node->function)
        open_to_any_caller(node->function);
    if (node->kind == NODE_MATCH_TYPE && tree_variable(tree_root_of_place(node->left)))
        facts_of(tree_root_of_place(node->left)->variable)->has_type_test = true;
    if (node->kind == NODE_INCREMENT)
        note_hidden_write(node->left);
    if (node->kind == NODE_SELECTION || node->kind == NODE_MATCH_REGEXP)
        FOR_EACH (item, node->items)
            note_hidden_write(*item);
    tree_visit_children(node, visit, context);
}

static void visit_function(Usage *usage, const Function *function) {
    FOR_EACH (parameter, function->parameters) {
        if (!parameter->default_value || !parameter->name->variable)
            continue;
        pass_argument(usage, parameter->default_value, parameter->name->variable);
        visit(usage, parameter->default_value);
    }
    FOR_EACH (rule, function->rules) {
        FOR_EACH (output, (*rule)->outputs) {
            note_hidden_write(*output);
            if ((*rule)->kind == RULE_ERROR && (*output)->variable)
                note_first(&facts_of((*output)->variable)->first_read, (*output)->span);
        }
        tree_visit_list(&(*rule)->settings, visit, usage);
        tree_visit_rule(*rule, visit, usage);
    }
    tree_visit_contracts(function, visit, usage);
}

// Arguments are passed by reference, so a write to a parameter is one to the caller's variable.
static void spread_writes(const Usage *usage) {
    VariableList waiting = {0};
    FOR_EACH (variable, usage->typing->unit->variables)
        if (facts_of(*variable)->is_written)
            ARRAY_PUSH(&waiting, *variable);
    while (waiting.count > 0) {
        const Variable *parameter = waiting.items[--waiting.count];
        FOR_EACH (variable, usage->referred_to[parameter->id]) {
            VariableFacts *facts = facts_of(*variable);
            bool is_replaced = facts->is_replaced || facts_of(parameter)->is_replaced;
            if (!facts->is_written || is_replaced != facts->is_replaced)
                ARRAY_PUSH(&waiting, *variable);
            facts->is_written = true;
            facts->is_replaced = is_replaced;
        }
    }
    ARRAY_FREE(&waiting);
}

static void use_function(Usage *usage, Function *function) {
    if (!function || usage->typing->is_used[function->index])
        return;
    usage->typing->is_used[function->index] = true;
    ARRAY_PUSH(&usage->waiting, function);
}

static void use_named_function(void *context, Node *node) {
    Usage *usage = context;
    use_function(usage, node->function);
    if (node->function && node->kind != NODE_CALL)
        FOR_EACH (parameter, node->function->parameters)
            if (parameter->name->variable && facts_of(parameter->name->variable)->is_replaced)
                usage->typing->values_assign = true;
}

static void find_used_functions(Usage *usage) {
    const Unit *unit = usage->typing->unit;
    usage->typing->is_used = ARENA_NEW_ARRAY(unit->arena, bool, unit->functions.count);
    use_function(usage, unit->main);
    use_function(usage, unit->top);
    while (usage->waiting.count > 0)
        tree_walk_function(usage->waiting.items[--usage->waiting.count], use_named_function, usage);
    ARRAY_FREE(&usage->waiting);
}

void usage_collect(Typing *typing) {
    const Unit *unit = typing->unit;
    Usage usage = {typing, .referred_to =
                               ARENA_NEW_ARRAY(typing->arena, VariableList, unit->variables.count)};
    FOR_EACH (function, unit->functions)
        visit_function(&usage, *function);
    if (unit->main)
        open_to_any_caller(unit->main);
    spread_writes(&usage);
    find_used_functions(&usage);
}

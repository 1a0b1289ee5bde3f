// Which built-in, function or binding a name calls.
#include "typecheck/checker.h"

static const size_t any_count = SIZE_MAX;

static bool fits(size_t count, size_t fewest, size_t most) {
    return count == any_count || (fewest <= count && count <= most);
}

static Builtin find_builtin(const Typing *typing, const char *name) {
    int dialect = checker_is_2019(typing) ? IN_2019 : IN_SPEC;
    for (int i = 0; i < BUILTIN_COUNT; i++) {
        const BuiltinInfo *info = &builtin_infos[i];
        if (info->flags & dialect && info->name[0] == name[0] && same_text(info->name, name))
            return (Builtin)i;
    }
    return BUILTIN_COUNT;
}

static size_t fewest_arguments(const Typing *typing, Builtin builtin) {
    if (builtin == BUILTIN_PRODUCE && !checker_is_2019(typing))
        return 2;
    return (size_t)builtin_infos[builtin].fewest;
}

static bool builtin_fits(const Typing *typing, Builtin builtin, size_t count) {
    return builtin != BUILTIN_COUNT &&
           fits(count, fewest_arguments(typing, builtin), (size_t)builtin_infos[builtin].most);
}

// A built-in library does not see the program, so that no name of the user's can break it.
static bool is_visible(const Typing *typing, Span definition, Span use) {
    return !checker_is_library(typing, use) || checker_is_library(typing, definition);
}

static Function *find_function(const Typing *typing, const Callables *callables, const Node *use,
                               size_t count, size_t position) {
    for (size_t i = callables->functions.count; i-- > 0;) {
        Function *function = callables->functions.items[i];
        if (fits(count, tree_required_parameters(function), function->parameters.count) &&
            function->statements_before <= position &&
            is_visible(typing, function->head, use->span))
            return function;
    }
    return NULL;
}

// The program's own bindings come before those of a built-in library.
static Binding *find_binding(const Typing *typing, const Callables *callables, const Node *use,
                             size_t count) {
    Binding *found = NULL;
    FOR_EACH (entry, callables->bindings) {
        Binding *binding = *entry;
        if (!fits(count, binding->parameters.count, binding->parameters.count) ||
            !is_visible(typing, binding->span, use->span))
            continue;
        if (!checker_is_library(typing, binding->span))
            return binding;
        found = found ? found : binding;
    }
    return found;
}

static bool choose_definition(Typing *typing, Node *use, size_t count, size_t position) {
    const Callables *callables = map_get(&typing->callables, use->name);
    if (!callables)
        return false;
    Function *function = find_function(typing, callables, use, count, position);
    Binding *binding = find_binding(typing, callables, use, count);
    if (function && (!binding || checker_is_library(typing, binding->span) ||
                     !checker_is_library(typing, function->head))) {
        use->meaning = MEANS_FUNCTION;
        use->function = function;
    } else if (binding) {
        use->meaning = MEANS_BINDING;
        use->binding = binding;
    }
    return function || binding;
}

bool callees_has_builtin(const Typing *typing, const Node *call) {
    return builtin_fits(typing, find_builtin(typing, call->name), call->items.count);
}

bool callees_has_definition(const Typing *typing, const Node *call) {
    const Callables *callables = map_get(&typing->callables, call->name);
    return callables && (find_function(typing, callables, call, call->items.count, IN_A_BODY) ||
                         find_binding(typing, callables, call, call->items.count));
}

bool callees_is_hidden(const Typing *typing, const Function *function) {
    Builtin builtin = find_builtin(typing, function->name);
    return builtin_fits(typing, builtin, function->parameters.count) &&
           !(builtin_infos[builtin].flags & BUILTIN_YIELDS);
}

void callees_report_count(Typing *typing, const Node *call, size_t fewest, size_t most,
                          Span definition) {
    size_t given = call->items.count, limit = given < fewest ? fewest : most;
    const char *bound = given < fewest ? "at least " : "at most ";
    Diagnostic *error =
        REPORT_ERROR(typing, call->span, "argument-count", "'%s' takes %s%zu argument%s, not %zu",
                     call->name, fewest == most ? "" : bound, limit, limit == 1 ? "" : "s", given);
    if (definition.source)
        REPORT_NOTE(typing, error, definition, "it is defined here");
}

// Such a name is meant as it stands.
static bool has_input_line(const Typing *typing, const char *name) {
    FOR_EACH (input, typing->unit->inputs)
        if (!(*input)->is_channel && !(*input)->output && strcmp((*input)->name, name) == 0)
            return true;
    return false;
}

static void make_external(Typing *typing, Node *call, Callables *callables) {
    call->meaning = MEANS_EXTERNAL;
    if (callables->is_called_as_external)
        return;
    callables->is_called_as_external = true;
    ARENA_PUSH(typing->arena, &typing->external_names, call->name);
    Diagnostic *diagnostic =
        checker_report_undeclared(typing, call->span, "undeclared-function",
                                  arena_format(typing->arena, "the function '%s'", call->name));
    if (!has_input_line(typing, call->name) && !advice_on_call(typing, diagnostic, call))
        advice_suggest(typing, diagnostic, call->name, &typing->callable_names);
}

static void resolve_misfit(Typing *typing, Node *call, Builtin builtin) {
    Callables *callables = declarations_callables(typing, call->name);
    const Function *later = find_function(typing, callables, call, call->items.count, IN_A_BODY);
    const Function *function = find_function(typing, callables, call, any_count, IN_A_BODY);
    const Binding *binding = find_binding(typing, callables, call, any_count);
    if (later) {
        Diagnostic *error = REPORT_ERROR(
            typing, call->span, "used-before-definition",
            "a top-level statement can call '%s' only after its definition", call->name);
        REPORT_NOTE(typing, error, later->head, "it is defined here");
    } else if (function) {
        callees_report_count(typing, call, tree_required_parameters(function),
                             function->parameters.count, function->head);
    } else if (binding) {
        callees_report_count(typing, call, binding->parameters.count, binding->parameters.count,
                             binding->span);
    } else if (builtin != BUILTIN_COUNT) {
        callees_report_count(typing, call, fewest_arguments(typing, builtin),
                             (size_t)builtin_infos[builtin].most, (Span){0});
    } else {
        make_external(typing, call, callables);
    }
}

void callees_resolve_call(Typing *typing, Node *call, size_t position) {
    Builtin builtin = find_builtin(typing, call->name);
    bool has_builtin = builtin_fits(typing, builtin, call->items.count);
    if ((!has_builtin || builtin_infos[builtin].flags & BUILTIN_YIELDS) &&
        choose_definition(typing, call, call->items.count, position))
        return;
    if (has_builtin) {
        call->meaning = MEANS_BUILTIN;
        call->builtin = builtin;
    } else {
        resolve_misfit(typing, call, builtin);
    }
}

static Node *new_node(Typing *typing, NodeKind kind, const char *name, Span span) {
    Node *node = ARENA_NEW(typing->arena, Node);
    *node = (Node){.kind = kind, .name = name, .span = span};
    return node;
}

// Only a Function can be a value, so `sqrt` becomes `a => sqrt(a)`.
static void wrap_in_lambda(Typing *typing, Node *node, size_t count) {
    Arena *arena = typing->arena;
    Function *lambda = ARENA_NEW(arena, Function);
    *lambda = (Function){.name = "<lambda>",
                         .span = node->span,
                         .head = node->span,
                         .is_made_up = true,
                         .index = typing->unit->functions.count};
    Node *call = new_node(typing, NODE_CALL, node->name, node->span);
    for (size_t i = 0; i < count; i++) {
        const char *name = arena_format(arena, "argument%zu", i + 1);
        ARENA_PUSH(arena, &lambda->parameters,
                   (Parameter){.name = new_node(typing, NODE_NAME, name, node->span)});
        ARENA_PUSH(arena, &call->items, new_node(typing, NODE_NAME, name, node->span));
    }
    Rule *rule = ARENA_NEW(arena, Rule);
    *rule = (Rule){.kind = RULE_INIT, .span = node->span, .event = "init", .function = lambda};
    ARENA_PUSH(arena, &rule->body, new_node(typing, NODE_RETURN, NULL, node->span));
    rule->body.items[0]->left = call;
    ARENA_PUSH(arena, &lambda->rules, rule);
    ARENA_PUSH(arena, &typing->unit->functions, lambda);
    *node = (Node){.kind = NODE_LAMBDA, .span = node->span, .function = lambda};
}

bool callees_resolve_value(Typing *typing, Node *node, size_t position, bool allow_builtin) {
    if (choose_definition(typing, node, any_count, position)) {
        if (node->meaning == MEANS_BINDING)
            wrap_in_lambda(typing, node, node->binding->parameters.count);
        return true;
    }
    Builtin builtin = allow_builtin ? find_builtin(typing, node->name) : BUILTIN_COUNT;
    if (builtin == BUILTIN_COUNT || builtin == BUILTIN_EVAL || builtin == BUILTIN_RECONFIGURE)
        return false;
    wrap_in_lambda(typing, node, (size_t)builtin_infos[builtin].most);
    return true;
}

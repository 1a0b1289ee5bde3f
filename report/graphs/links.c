#include "report/graphs/links.h"

#include "typecheck/tree.h"

// A variable gets the value of a node: by an assignment, or as a parameter.
typedef struct {
    const Node *value;
    bool is_argument;
} Flow;

typedef struct {
    const Rule *rule;
    const Node *node;
} Use;

typedef ARRAY(Flow) FlowList;
typedef ARRAY(Use) UseList;

typedef struct {
    const Unit *unit;
    Arena *arena;
    FlowList *flows; // by Variable.id
    UseList calls;   // of built-ins
    UseList writes;  // the NODE_NAMEs that are written
    LinkList links;
    size_t *visits, search; // by Variable.id: the last search that came by
} Finder;

bool links_cover(const Unit *unit, const Function *function) {
    const Source *source = source_of(unit->sources, function->span);
    return (!source || source->kind != SOURCE_LIBRARY) &&
           (!function->enclosing || function->is_process);
}

static void add_flow(Finder *finder, const Node *name, Flow flow) {
    if (tree_variable(name) && flow.value)
        ARENA_PUSH(finder->arena, &finder->flows[name->variable->id], flow);
}

static void add_write(Finder *finder, const Rule *rule, const Node *place) {
    if (tree_variable(place))
        ARENA_PUSH(finder->arena, &finder->writes, (Use){rule, place});
}

static void add_call(Finder *finder, const Rule *rule, Span span, const Function *function) {
    if (links_cover(finder->unit, function))
        ARENA_PUSH(finder->arena, &finder->links,
                   (Link){function->is_process ? LINK_STARTS : LINK_CALLS, rule, span,
                          .function = function});
}

static void visit_call(Finder *finder, const Rule *rule, const Node *call) {
    if (call->meaning == MEANS_FUNCTION) {
        const Function *callee = call->function;
        add_call(finder, rule, call->span, callee);
        for (size_t i = 0; i < call->items.count && i < callee->parameters.count; i++)
            add_flow(finder, callee->parameters.items[i].name, (Flow){call->items.items[i], true});
    } else if (tree_calls_builtin(call, BUILTIN_SWAP) || tree_calls_builtin(call, BUILTIN_CLEAR)) {
        for (size_t i = 0; i < call->items.count; i++)
            add_write(finder, rule, call->items.items[i]);
    } else if (call->meaning == MEANS_BUILTIN && call->items.count) {
        ARENA_PUSH(finder->arena, &finder->calls, (Use){rule, call});
    }
}

static void visit(Finder *finder, const Rule *rule, const Node *node);

static void visit_all(Finder *finder, const Rule *rule, const NodeList *nodes) {
    for (size_t i = 0; i < nodes->count; i++)
        visit(finder, rule, nodes->items[i]);
}

static void visit(Finder *finder, const Rule *rule, const Node *node) {
    if (!node)
        return;
    if (node->kind == NODE_ASSIGN)
        add_flow(finder, node->left, (Flow){node->right, false});
    if (node->kind == NODE_ASSIGN || node->kind == NODE_INCREMENT)
        add_write(finder, rule, node->left);
    if (node->kind == NODE_CALL)
        visit_call(finder, rule, node);
    else if (node->kind == NODE_LAMBDA && !node->function->is_process)
        for (size_t i = 0; i < node->function->rules.count; i++)
            visit_all(finder, rule, &node->function->rules.items[i]->body);
    else if (node->kind == NODE_LAMBDA || node->meaning == MEANS_FUNCTION)
        add_call(finder, rule, node->span, node->function);
    visit(finder, rule, node->left);
    visit(finder, rule, node->right);
    visit(finder, rule, node->third);
    visit_all(finder, rule, &node->items);
}

static bool is_first_visit(Finder *finder, const Variable *variable) {
    bool is_first = finder->visits[variable->id] != finder->search;
    finder->visits[variable->id] = finder->search;
    return is_first;
}

// `holder` is the variable through which the search came to the node, or NULL.
static const char *channel_name(const Finder *finder, const Node *node, const Variable *holder) {
    const Node *first = node;
    while (first->kind == NODE_BINARY || first->kind == NODE_INDEX)
        first = first->left;
    if (first->kind == NODE_STRING)
        return arena_format(finder->arena, first == node ? "%s" : "%s…", first->name);
    if (first->meaning == MEANS_CHANNEL)
        return arena_format(finder->arena, first == node ? "%s" : "%s[…]",
                            first->channel->queue_name);
    if (holder)
        return arena_format(finder->arena, "%s.%s", holder->function->name, holder->name);
    return source_first_line(finder->unit->sources, node->span);
}

// Adds the link once for each event or channel that the node may stand for.
static void link_to_values(Finder *finder, Link link, const Node *node, const Variable *holder) {
    const Variable *variable = tree_variable(node);
    if (variable && finder->flows[variable->id].count) {
        const FlowList *flows = &finder->flows[variable->id];
        if (is_first_visit(finder, variable))
            for (size_t i = 0; i < flows->count; i++)
                link_to_values(finder, link, flows->items[i].value, variable);
    } else if (node->kind == NODE_LIST) {
        for (size_t i = 0; i < node->items.count; i++)
            link_to_values(finder, link, node->items.items[i], NULL);
    } else if (node->kind == NODE_CONDITIONAL) {
        link_to_values(finder, link, node->right, holder);
        link_to_values(finder, link, node->third, holder);
    } else if (tree_calls_builtin(node, BUILTIN_PRODUCE)) {
        link_to_values(finder, link, node->items.items[0], holder);
    } else if (node->meaning == MEANS_LABEL) {
        link.target = node->rule;
        ARENA_PUSH(finder->arena, &finder->links, link);
    } else if (link.kind == LINK_PRODUCES || link.kind == LINK_CONSUMES ||
               (link.kind == LINK_STOPS && finder->unit->dialect == DIALECT_2019)) {
        link.name = channel_name(finder, node, variable ? variable : holder);
        ARENA_PUSH(finder->arena, &finder->links, link);
    }
}

static void link_to(Finder *finder, LinkKind kind, const Rule *rule, const Node *node) {
    finder->search++;
    link_to_values(finder, (Link){kind, rule, .span = node->span}, node, NULL);
}

// Visits the variable and each that is passed by reference to it, up to one that the search
// `wanted` had visited.
static bool reaches(Finder *finder, const Variable *variable, size_t wanted) {
    if (finder->visits[variable->id] == wanted)
        return true;
    if (!is_first_visit(finder, variable))
        return false;
    const FlowList *flows = &finder->flows[variable->id];
    for (size_t i = 0; i < flows->count; i++) {
        const Variable *passed = tree_variable(flows->items[i].value);
        if (flows->items[i].is_argument && passed && reaches(finder, passed, wanted))
            return true;
    }
    return false;
}

static bool may_be_same(Finder *finder, const Variable *first, const Variable *second) {
    finder->search++;
    reaches(finder, first, SIZE_MAX);
    size_t first_search = finder->search++;
    return reaches(finder, second, first_search);
}

static void link_writers(Finder *finder, const Rule *update, const Variable *watched) {
    for (size_t i = 0; i < finder->writes.count; i++) {
        Use write = finder->writes.items[i];
        bool is_too_early =
            write.rule->kind == RULE_INIT && write.rule->function == update->function;
        if (!is_too_early && may_be_same(finder, watched, write.node->variable))
            ARENA_PUSH(
                finder->arena, &finder->links,
                (Link){LINK_UPDATES, write.rule, write.node->span, update, .name = watched->name});
    }
}

static void link_head(Finder *finder, const Rule *rule) {
    for (size_t i = 0; i < rule->waits_for.count; i++)
        link_to(finder, LINK_WAITS, rule, rule->waits_for.items[i]);
    const Node *channel = tree_setting(&rule->settings, "channel");
    if (rule->kind == RULE_CONSUME && channel)
        link_to(finder, LINK_CONSUMES, rule, channel);
    const Node *watched = tree_setting(&rule->settings, "variable");
    if (rule->kind == RULE_UPDATE && watched && tree_variable(watched))
        link_writers(finder, rule, watched->variable);
}

static void link_builtin(Finder *finder, Use call) {
    static const struct {
        Builtin builtin;
        LinkKind kind;
    } effects[] = {{BUILTIN_PRODUCE, LINK_PRODUCES},
                   {BUILTIN_STOP, LINK_STOPS},
                   {BUILTIN_RESTART, LINK_RESTARTS},
                   {BUILTIN_RECONFIGURE, LINK_RECONFIGURES}};
    for (size_t i = 0; i < COUNT_OF(effects); i++)
        if (call.node->builtin == effects[i].builtin)
            link_to(finder, effects[i].kind, call.rule, call.node->items.items[0]);
}

LinkList links_find(const Unit *unit) {
    Finder finder = {.unit = unit, .arena = unit->arena};
    finder.flows = ARENA_NEW_ARRAY(unit->arena, FlowList, unit->variables.count);
    finder.visits = ARENA_NEW_ARRAY(unit->arena, size_t, unit->variables.count);
    RuleList rules = {0};
    for (size_t i = 0; i < unit->functions.count; i++) {
        const Function *function = unit->functions.items[i];
        for (size_t j = 0; j < function->parameters.count; j++) {
            Parameter parameter = function->parameters.items[j];
            add_flow(&finder, parameter.name, (Flow){parameter.default_value, false});
        }
        for (size_t j = 0; j < function->rules.count && links_cover(unit, function); j++)
            ARENA_PUSH(unit->arena, &rules, function->rules.items[j]);
    }
    for (size_t i = 0; i < rules.count; i++) {
        visit(&finder, rules.items[i], rules.items[i]->guard);
        visit_all(&finder, rules.items[i], &rules.items[i]->body);
    }
    for (size_t i = 0; i < rules.count; i++)
        link_head(&finder, rules.items[i]);
    for (size_t i = 0; i < finder.calls.count; i++)
        link_builtin(&finder, finder.calls.items[i]);
    return finder.links;
}

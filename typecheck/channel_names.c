// Which names the channels of the spec dialect can have: a flow analysis of strings.
#include "typecheck/checker.h"

typedef struct {
    ChannelPattern pattern;
    Span span; // the produce, setting or input that first had it
} ChannelName;

// A question about a variable: which values it may have, or only which are written through it.
typedef struct {
    const Variable *variable;
    uint32_t is_prefix, only_writes;
} Question;

// The names on one side of the channels: sending, or receiving.
typedef struct {
    Typing *typing;
    ARRAY(ChannelName) names;
    Map exact, prefixes, asked;
    ARRAY(Question) questions;
    Span site;
} Side;

typedef struct {
    Side produced, consumed;
} Sides;

static void add_name(Side *side, const char *text, bool is_prefix) {
    Map *known = is_prefix ? &side->prefixes : &side->exact;
    if (map_get(known, text))
        return;
    map_put(known, side->typing->arena, text, side);
    ARENA_PUSH(side->typing->arena, &side->names, (ChannelName){{text, is_prefix}, side->site});
}

static void ask(Side *side, Question question) {
    if (map_get_bytes(&side->asked, &question, sizeof question))
        return;
    map_put_bytes(&side->asked, side->typing->arena, &question, sizeof question, side);
    ARENA_PUSH(side->typing->arena, &side->questions, question);
}

static void add_values(Side *side, const Node *node, bool is_prefix) {
    if (node->kind == NODE_STRING)
        add_name(side, node->name, is_prefix);
    else if (tree_variable(node))
        ask(side, (Question){node->variable, is_prefix, false});
    else if (node->kind == NODE_BINARY && node->operation == OPERATOR_ADD)
        add_values(side, node->left, true);
    else if (node->kind == NODE_ASSIGN)
        add_values(side, node->left, is_prefix);
    else if (tree_calls_builtin(node, BUILTIN_COPY))
        add_values(side, node->items.items[0], is_prefix);
    else
        add_name(side, "", true);
}

static void answer(Side *side, Question question) {
    const VariableFacts *facts = facts_of(question.variable);
    if (facts->has_hidden_writer)
        add_name(side, "", true);
    FOR_EACH (value, facts->assigned)
        add_values(side, *value, question.is_prefix);
    FOR_EACH (parameter, facts->passed_as)
        ask(side, (Question){*parameter, question.is_prefix, true});
    if (!question.only_writes)
        FOR_EACH (argument, facts->arguments)
            add_values(side, *argument, question.is_prefix);
}

static void add_site(Side *side, const Node *channel) {
    if (!channel)
        return;
    side->site = channel->span;
    if (channel->kind != NODE_STRING && side->typing->unit->changes_strings)
        add_name(side, "", true);
    add_values(side, channel, false);
    while (side->questions.count > 0)
        answer(side, side->questions.items[--side->questions.count]);
}

static void visit(void *context, Node *node) {
    Sides *sides = context;
    if (tree_calls_builtin(node, BUILTIN_PRODUCE))
        add_site(&sides->produced, node->items.items[0]);
    if (tree_calls_builtin(node, BUILTIN_RECONFIGURE))
        add_site(&sides->consumed, tree_setting(&node->items.items[1]->items, "channel"));
}

static bool covers(const Side *side, const char *name) {
    for (size_t length = 0; side->prefixes.count > 0 && length <= strlen(name); length++)
        if (map_get_bytes(&side->prefixes, name, length))
            return true;
    return map_get(&side->exact, name) != NULL;
}

static void warn_one_sided(const Side *side, const Side *other, const char *code,
                           const char *problem) {
    Typing *typing = side->typing;
    NameList candidates = {0};
    FOR_EACH (name, other->names)
        if (!name->pattern.is_prefix)
            ARRAY_PUSH(&candidates, name->pattern.text);
    FOR_EACH (name, side->names) {
        const char *text = name->pattern.text;
        if (!name->pattern.is_prefix && !covers(other, text))
            advice_suggest(
                typing,
                REPORT_WARNING(typing, name->span, code, "the channel \"%s\" is %s", text, problem),
                text, &candidates);
    }
    ARRAY_FREE(&candidates);
}

void channel_names_check(Typing *typing) {
    Unit *unit = typing->unit;
    if (checker_is_2019(typing)) {
        ARENA_PUSH(unit->arena, &unit->readable_channels, (ChannelPattern){"", true});
        return;
    }
    Sides sides = {{.typing = typing}, {.typing = typing}};
    FOR_EACH (function, unit->functions) {
        tree_walk_function(*function, visit, &sides);
        FOR_EACH (rule, (*function)->rules)
            if ((*rule)->kind == RULE_CONSUME)
                add_site(&sides.consumed, tree_setting(&(*rule)->settings, "channel"));
    }
    FOR_EACH (input, unit->inputs) {
        sides.produced.site = (*input)->span;
        if ((*input)->is_channel)
            add_name(&sides.produced, (*input)->name, false);
    }
    FOR_EACH (name, sides.consumed.names)
        ARENA_PUSH(unit->arena, &unit->readable_channels, name->pattern);
    if (unit->diagnostics->error_count > 0)
        return;
    warn_one_sided(&sides.consumed, &sides.produced, "channel-never-produced",
                   "consumed but never produced");
    warn_one_sided(&sides.produced, &sides.consumed, "channel-never-consumed",
                   "produced but never consumed");
}

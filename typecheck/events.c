// The events of rules: their settings, outputs and labels, and patterns written as literals.
#include "runtime/cron.h"
#include "runtime/regexp.h"
#include "typecheck/checker.h"

enum { MOST_SETTINGS = 3 };

typedef struct {
    size_t most_outputs;
    const char *settings[MOST_SETTINGS]; // the first is required
    const char *example;                 // a value for the first
} EventForm;

static const EventForm forms[RULE_EXTERNAL + 1] = {
    [RULE_ERROR] = {.most_outputs = 1},
    [RULE_EVERY] = {0, {"time", "mode"}, "1000"},
    [RULE_CRON] = {0, {"pattern", "mode"}, "\"0 9 * * *\""},
    [RULE_CONSUME] = {1, {"channel", "mode", "stop"}, "orders"},
    [RULE_UPDATE] = {2, {"variable", "mode"}, "x"},
};

typedef struct {
    Typing *typing;
    const Function *function;
    Map undeclared; // the events that were reported
} Events;

static void check_cron(Typing *typing, const Node *value) {
    CronPattern pattern;
    Text problem = {0};
    if (value->kind == NODE_STRING && !cron_parse(value->name, &pattern, &problem))
        REPORT_ERROR(typing, value->span, "bad-cron-pattern", "bad cron pattern: %s",
                     text_string(&problem));
    text_free(&problem);
}

static void check_regexp(Typing *typing, const Node *value) {
    Text problem = {0};
    if (value->kind == NODE_STRING && !regexp_is_valid(value->name, &problem))
        REPORT_ERROR(typing, value->span, "bad-regexp", "bad regular expression: %s",
                     text_string(&problem));
    text_free(&problem);
}

static void check_value(Typing *typing, const char *name, Node *value) {
    if (same_text(name, "pattern"))
        check_cron(typing, value);
    if (same_text(name, "variable") && !tree_variable(tree_root_of_place(value)))
        REPORT_ERROR(typing, value->span, "bad-setting", "'variable' takes a variable");
    if (same_text(name, "mode") &&
        (value->kind != NODE_STRING ||
         (!same_text(value->name, "async") && !same_text(value->name, "sync"))))
        REPORT_ERROR(typing, value->span, "bad-setting", "'mode' is \"async\" or \"sync\"");
}

static bool check_known(Typing *typing, const Rule *rule, const Node *name) {
    const EventForm *form = &forms[rule->kind];
    NameList known = {0};
    bool is_known = false;
    for (size_t i = 0; i < MOST_SETTINGS && form->settings[i]; i++) {
        if (same_text(form->settings[i], "stop") && !checker_is_2019(typing))
            continue;
        is_known |= same_text(form->settings[i], name->name);
        ARRAY_PUSH(&known, form->settings[i]);
    }
    if (!is_known) {
        Diagnostic *error = REPORT_ERROR(typing, name->span, "unknown-setting",
                                         "%s%s has no setting '%s'", rule->event ? "@" : "",
                                         rule->event ? rule->event : "a plain rule", name->name);
        if (!advice_suggest(typing, error, name->name, &known) && known.count > 0) {
            advice_add(typing, error, arena_format(typing->arena, "it takes '%s'", known.items[0]));
            diagnostics_mend(error, name->span, known.items[0]);
        }
    }
    ARRAY_FREE(&known);
    return is_known;
}

// `rule` is NULL when the event is known only at run time. False if a name is wrong.
static bool check_settings(Typing *typing, const Rule *rule, const NodeList *settings) {
    bool all_known = true;
    Map given = {0};
    FOR_EACH (setting, *settings) {
        if (!tree_is_setting(*setting)) {
            REPORT_ERROR(typing, (*setting)->span, "bad-setting",
                         "write a setting as name = value");
            all_known = false;
            continue;
        }
        Node *name = (*setting)->left;
        const Node *earlier = map_get(&given, name->name);
        map_put(&given, typing->arena, name->name, name);
        if (earlier)
            checker_report_duplicate(typing, "setting", name->name, name->span, earlier->span);
        if (!rule || rule->kind == RULE_EXTERNAL)
            continue;
        if (check_known(typing, rule, name))
            check_value(typing, name->name, (*setting)->right);
        else
            all_known = false;
    }
    return all_known;
}

static void report_unknown_label(const Events *events, const Node *name) {
    NameList labels = {0};
    FOR_EACH (rule, events->function->rules)
        if ((*rule)->label)
            ARRAY_PUSH(&labels, (*rule)->label);
    advice_suggest(events->typing,
                   REPORT_ERROR(events->typing, name->span, "unknown-label",
                                "no rule here has the label '%s'", name->name),
                   name->name, &labels);
    ARRAY_FREE(&labels);
}

static void check_target(const Events *events, const Node *target, const NodeList *settings) {
    if (target->kind == NODE_LIST) {
        FOR_EACH (item, target->items)
            check_target(events, *item, settings);
        return;
    }
    const Variable *variable = tree_variable(target);
    if (variable && !variable->is_parameter && !facts_of(variable)->is_written)
        report_unknown_label(events, target);
    check_settings(events->typing, target->meaning == MEANS_LABEL ? target->rule : NULL, settings);
}

static void visit(void *context, Node *node) {
    const Events *events = context;
    if (node->kind == NODE_MATCH_REGEXP)
        check_regexp(events->typing, node->right);
    if (tree_calls_builtin(node, BUILTIN_RECONFIGURE))
        check_target(events, node->items.items[0], &node->items.items[1]->items);
    if (tree_calls_builtin(node, BUILTIN_STOP) || tree_calls_builtin(node, BUILTIN_RESTART))
        check_target(events, node->items.items[0], &(NodeList){0});
}

// Gives the number of outputs that the event has.
static size_t bind_external(Events *events, Rule *rule) {
    Typing *typing = events->typing;
    ARENA_PUSH(typing->arena, &typing->external_rules, rule);
    rule->binding = map_get(&typing->event_bindings, rule->event);
    if (rule->binding)
        return rule->binding->parameters.count;
    if (same_text(rule->event, "read_keyboard"))
        return 1;
    if (!map_get(&events->undeclared, rule->event)) {
        const char *built_in[] = {"init", "end",     "error",  "every",
                                  "cron", "consume", "update", "read_keyboard"};
        NameList names = {built_in, COUNT_OF(built_in), 0};
        map_put(&events->undeclared, typing->arena, rule->event, rule);
        Diagnostic *diagnostic =
            checker_report_undeclared(typing, rule->head, "undeclared-event",
                                      arena_format(typing->arena, "the event '@%s'", rule->event));
        advice_suggest(typing, diagnostic, rule->event, &names);
    }
    return SIZE_MAX;
}

static void check_rule(Events *events, Rule *rule) {
    Typing *typing = events->typing;
    const EventForm *form = &forms[rule->kind];
    size_t most = rule->kind == RULE_EXTERNAL ? bind_external(events, rule) : form->most_outputs;
    if (rule->outputs.count > most)
        REPORT_ERROR(typing, rule->outputs.items[most]->span, "output-count",
                     "@%s gives %zu value%s, not %zu", rule->event, most, most == 1 ? "" : "s",
                     rule->outputs.count);
    const char *required = form->settings[0];
    if (check_settings(typing, rule, &rule->settings) && required &&
        !tree_setting(&rule->settings, required))
        REPORT_ERROR(typing, rule->head, "missing-setting",
                     "@%s needs the setting '%s', as in [%s = %s]", rule->event, required, required,
                     form->example);
    FOR_EACH (name, rule->waits_for)
        if (!(*name)->rule)
            report_unknown_label(events, *name);
}

void events_check(Typing *typing) {
    Events events = {.typing = typing};
    FOR_EACH (function, typing->unit->functions) {
        events.function = *function;
        FOR_EACH (rule, (*function)->rules)
            check_rule(&events, *rule);
        tree_walk_function(*function, visit, &events);
    }
}

static void visit_atom(void *context, Node *node) {
    if (node->kind == NODE_MATCH_REGEXP)
        check_regexp(context, node->right);
    tree_visit_children(node, visit_atom, context);
}

void events_check_atom(Typing *typing, Node *atom) {
    visit_atom(typing, atom);
}

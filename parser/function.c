// Functions, processes and lambdas, with their rules and contracts.
#include "parser/grammar.h"

static Function *add_function(Parser *parser, const char *name) {
    Unit *unit = parser->unit;
    Function *function = ARENA_NEW(parser->arena, Function);
    function->name = name;
    function->index = unit->functions.count;
    function->statements_before = unit->top ? unit->top->rules.items[0]->body.count : 0;
    ARENA_PUSH(parser->arena, &unit->functions, function);
    return function;
}

static Rule *add_rule(Parser *parser, Function *function) {
    Rule *rule = ARENA_NEW(parser->arena, Rule);
    rule->function = function;
    ARENA_PUSH(parser->arena, &function->rules, rule);
    return rule;
}

// Statements that run once are the body of an @init rule.
static Rule *add_statement_rule(Parser *parser, Function *function) {
    Rule *rule = add_rule(parser, function);
    rule->kind = RULE_INIT;
    rule->event = "init";
    return rule;
}

NodeList *parser_top_level_statements(Parser *parser) {
    Unit *unit = parser->unit;
    if (!unit->top) {
        unit->top = add_function(parser, "<top>");
        unit->top->span = unit->top->head = parser->token->span;
        add_statement_rule(parser, unit->top)->span = unit->top->span;
    }
    parser->frame.function = unit->top;
    return &unit->top->rules.items[0]->body;
}

// The words of contracts are not reserved: `requires(x) {` may be a guard, `ensures - 1` a sum.
static bool at_contract(const Parser *parser, bool among_rules) {
    const Token *word = parser->token, *next = word + 1;
    if (!token_is_contract_word(word) || next->starts_line || !token_starts_operand(next) ||
        token_is_word(next, "of"))
        return false;
    if (word->follows_marker || (!token_opens(next) && next->kind != TOKEN_MINUS))
        return true;
    if (among_rules) {
        const Token *block = token_guarded_block(word);
        if (block && block <= token_after_line(word))
            return false;
    }
    return !parser_program_defines(parser, word->text);
}

// ("requires" | "ensures" | "invariant") expr, to the end of the line
static void parse_contract(Parser *parser) {
    Function *function = parser->frame.function;
    const Token *end = token_after_line(parser->token), *word = parser_advance(parser);
    parser->frame.limit = end;
    Node *condition = parse_expression(parser);
    if (parser->token != end)
        parser_expected(parser, "the end of the line");
    parser->frame.limit = NULL;
    parser_check_condition(parser, condition, false);
    NodeList *list = token_is_word(word, "requires")  ? &function->requires
                     : token_is_word(word, "ensures") ? &function->ensures
                                                      : &function->invariants;
    ARENA_PUSH(parser->arena, list, condition);
}

static RuleKind event_kind(const Parser *parser, const char *event) {
    static const char *const names[] = {
        [RULE_INIT] = "init",       [RULE_READY] = "ready",  [RULE_END] = "end",
        [RULE_ERROR] = "error",     [RULE_EVERY] = "every",  [RULE_CRON] = "cron",
        [RULE_CONSUME] = "consume", [RULE_UPDATE] = "update"};
    for (RuleKind kind = RULE_INIT; kind < COUNT_OF(names); kind++)
        if (strcmp(event, names[kind]) == 0 && (kind != RULE_READY || parser->is_2019))
            return kind;
    return RULE_EXTERNAL;
}

// In an event's brackets: a setting, or the variable for @error's message.
static void read_event_setting(Parser *parser, void *context) {
    Rule *rule = context;
    const Token *name = parser->token;
    if (rule->kind == RULE_ERROR && name->kind == TOKEN_NAME && name[1].kind != TOKEN_ASSIGN) {
        ARENA_PUSH(parser->arena, &rule->outputs, parser_name_node(parser, parser_advance(parser)));
        if (parser_take(parser, TOKEN_COLON))
            parse_type(parser);
        return;
    }
    Node *setting = parse_setting(parser);
    if (rule->kind == RULE_CONSUME && token_is_word(name, "from"))
        setting->left->name = "channel";
    ARENA_PUSH(parser->arena, &rule->settings, setting);
}

// "@" id (settings "(" [names] ")" | "(" [names] ")" [[":"] settings]), after the "@"
static void parse_event(Parser *parser, Rule *rule) {
    parser_refuse_capital_event(parser);
    const Token *name = parser_take(parser, TOKEN_NAME);
    if (!name)
        parser_expected(parser, "an event's name, which starts with a lower-case letter");
    rule->event = name->text;
    rule->kind = event_kind(parser, rule->event);
    rule->thesis_spelling = parser_at(parser, TOKEN_OPEN_BRACKET);
    if (rule->thesis_spelling)
        parser_read_list(parser, TOKEN_OPEN_BRACKET, read_event_setting, rule);
    if (!parser_at(parser, TOKEN_OPEN_PAREN))
        parser_expected(parser, arena_format(parser->arena, "'(', as in '@%s()'", rule->event));
    parser_refuse_setting_as_output(parser, rule);
    parse_names(parser, &rule->outputs);
    if (!rule->thesis_spelling &&
        (parser_take(parser, TOKEN_COLON) || parser_at(parser, TOKEN_OPEN_BRACKET)))
        parser_read_list(parser, TOKEN_OPEN_BRACKET, read_event_setting, rule);
}

// [id ":" | id "="], the latter only before an event
static void parse_label(Parser *parser, Rule *rule) {
    const Token *name = parser->token;
    if (rule->label || name->kind != TOKEN_NAME ||
        !(name[1].kind == TOKEN_COLON ||
          (name[1].kind == TOKEN_ASSIGN && name[2].kind == TOKEN_AT)))
        return;
    rule->label = parser_expect_name(parser, "a label")->text;
    rule->label_span = name->span;
    parser_advance(parser);
}

static void refuse_statement(Parser *parser) {
    const Token *first = parser->token;
    bool is_statement = token_is_word(first, "return") || token_is_word(first, "case");
    if (!is_statement && (first->kind != TOKEN_NAME || token_guarded_block(first)))
        return;
    if (!is_statement) {
        NodeKind kind = parse_expression(parser)->kind;
        if (kind != NODE_ASSIGN && kind != NODE_CALL && kind != NODE_INCREMENT)
            parser_expected(parser, "'{' after the guard");
    }
    PARSER_FAIL(parser, first->span, "statement-outside-rule",
                "a statement cannot stand among rules; put it in one, such as '@init() { ... }'");
}

// ["$" "(" [names] ")"] [label] (event [["&&"] guard] | guard)
static void read_rule_head(Parser *parser, void *context) {
    Rule *rule = context;
    const Token *first = parser->token;
    parser_refuse_foreign_construct(parser, true);
    parse_label(parser, rule);
    if (parser_take(parser, TOKEN_DOLLAR))
        parse_names(parser, &rule->waits_for);
    parse_label(parser, rule);
    if (parser_take(parser, TOKEN_AT)) {
        parse_event(parser, rule);
        if (parser_take(parser, TOKEN_AND) || token_starts_operand(parser->token))
            rule->guard = parse_guard(parser);
    } else if (token_starts_operand(parser->token)) {
        refuse_statement(parser);
        rule->guard = parse_guard(parser);
    } else {
        parser_expected(parser, "a rule, which starts with a guard or an event");
    }
    if (!parser_at(parser, TOKEN_OPEN_BRACE))
        parser_expected(parser, "'{'");
    rule->head = parser_span_from(parser, first);
}

// The body of a rule whose head is wrong may hold errors of its own.
static void skip_to_body(Parser *parser, const Token *first) {
    const Token *end = token_after_line(first);
    while (first < end && first->kind != TOKEN_OPEN_BRACE)
        first = token_skip(first);
    if (first == end || parser->token == end - 1 || token_skip(first) < parser->token)
        parser_unwind(parser);
    parser->token = first;
}

static void read_rule(Parser *parser, void *function) {
    if (at_contract(parser, true)) {
        parse_contract(parser);
        return;
    }
    const Token *first = parser->token;
    Rule *rule = add_rule(parser, function);
    if (!parser_attempt(parser, read_rule_head, rule)) {
        if (parser->token == first)
            parser_unwind(parser);
        skip_to_body(parser, first);
    }
    parse_block(parser, &rule->body);
    rule->span = parser_span_from(parser, first);
}

static void read_statement_or_contract(Parser *parser, void *statements) {
    if (at_contract(parser, false))
        parse_contract(parser);
    else
        parse_statement(parser, statements);
}

static void parse_body(Parser *parser, Function *function) {
    if (function->is_process || !parser->is_2019) {
        parser_read_braced_items(parser, read_rule, function);
        return;
    }
    const Token *first = parser->token;
    Rule *rule = add_statement_rule(parser, function);
    parser_read_braced_items(parser, read_statement_or_contract, &rule->body);
    rule->span = parser_span_from(parser, first);
}

// id ["=" expr]
static void read_parameter(Parser *parser, void *context) {
    Function *function = context;
    Parameter parameter = {
        .name = parser_name_node(parser, parser_expect_name(parser, "a parameter's name"))};
    if (parser_at(parser, TOKEN_COLON))
        PARSER_FAIL(parser, parser->token->span, "foreign-construct",
                    "a parameter's type is inferred; write its name alone");
    if (parser_take(parser, TOKEN_ASSIGN))
        parameter.default_value = parse_expression(parser);
    ARENA_PUSH(parser->arena, &function->parameters, parameter);
}

// ("function" | "process") id "(" [params] ")" body
void parse_function(Parser *parser) {
    const Token *keyword = parser_advance(parser);
    Function *function =
        add_function(parser, parser_expect_name(parser, "a function's name")->text);
    function->is_process = token_is_word(keyword, "process");
    parser->frame.function = function;
    parser_read_list(parser, TOKEN_OPEN_PAREN, read_parameter, function);
    function->head = parser_span_from(parser, keyword);
    parse_body(parser, function);
    function->span = parser_span_from(parser, keyword);
}

static void parse_expression_body(Parser *parser, Function *lambda) {
    const Token *first = parser->token;
    Rule *rule = add_statement_rule(parser, lambda);
    Node *result = parse_expression(parser);
    ARENA_PUSH(parser->arena, &rule->body,
               parser_node(parser, first, (Node){.kind = NODE_RETURN, .left = result}));
    rule->span = parser_span_from(parser, first);
}

// (id | "(" [params] ")") ("=>" (expr | block) | "~>" rules)
Node *parse_lambda(Parser *parser) {
    const Token *first = parser->token;
    const ParserFrame outer = parser->frame;
    uint32_t outer_tallest = parser->tallest;
    Function *lambda = add_function(parser, "<lambda>");
    lambda->enclosing = outer.function;
    parser_nest(parser);
    parser->frame.function = lambda;
    parser->tallest = 0;
    if (first->kind == TOKEN_NAME)
        read_parameter(parser, lambda);
    else
        parser_read_list(parser, TOKEN_OPEN_PAREN, read_parameter, lambda);
    lambda->is_process = parser_advance(parser)->kind == TOKEN_WAVY_ARROW;
    lambda->head = parser_span_from(parser, first);
    if (lambda->is_process || parser_at(parser, TOKEN_OPEN_BRACE))
        parse_body(parser, lambda);
    else
        parse_expression_body(parser, lambda);
    lambda->span = parser_span_from(parser, first);
    Node node = {.kind = NODE_LAMBDA, .function = lambda, .height = parser->tallest};
    parser->frame = outer;
    parser->tallest = outer_tallest;
    return parser_node(parser, first, node);
}

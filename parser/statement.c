// Guards, statements and blocks.
#include "parser/grammar.h"
#include "parser/habits.h"

static Node *parse_condition(Parser *parser) {
    Node *condition = parse_expression(parser);
    parser_check_condition(parser, condition, true);
    return condition;
}

static bool at_selection(const Parser *parser) {
    const Token *token = parser->token;
    return token->kind == TOKEN_NAME &&
           (token[1].kind == TOKEN_COMMA || token_is_word(token + 1, "of"));
}

// cond | id {"," id} "of" set "|" cond
Node *parse_guard(Parser *parser) {
    if (!at_selection(parser))
        return parse_condition(parser);
    const Token *first = parser->token;
    Node node = {.kind = NODE_SELECTION};
    do
        ARENA_PUSH(parser->arena, &node.items,
                   parser_name_node(parser, parser_expect_name(parser, "a variable")));
    while (parser_take(parser, TOKEN_COMMA));
    if (!parser_take_word(parser, "of"))
        parser_expected(parser, "'of'");
    const Token *set = parser->token;
    node.left = parse_postfix(parser, set, parse_primary(parser));
    if (!parser_take(parser, TOKEN_BAR))
        parser_expected(parser, "'|' and a condition, as in 'i of [0..9] | true'");
    node.right = parse_condition(parser);
    return parser_node(parser, first, node);
}

static Node *parse_branch(Parser *parser, const Token *first, Node *guard) {
    Node branch = {.kind = NODE_BRANCH, .left = guard};
    parse_block(parser, &branch.items);
    return parser_node(parser, first, branch);
}

// guard block | "default" block
static void read_branch(Parser *parser, void *context) {
    NodeList *branches = context;
    const Token *first = parser->token;
    if (branches->count > 0 && !ARRAY_LAST(branches)->left)
        PARSER_FAIL(parser, first->span, "syntax", "'default' must be the last branch of a 'case'");
    parser_refuse_foreign_construct(parser, true);
    Node *guard = parser_take_word(parser, "default") ? NULL : parse_guard(parser);
    ARENA_PUSH(parser->arena, branches, parse_branch(parser, first, guard));
}

// "case" "{" {branch} "}" | "case" guard block ["else" block]
static Node *parse_case(Parser *parser) {
    const Token *keyword = parser_advance(parser);
    Node node = {.kind = NODE_CASE};
    if (parser_at(parser, TOKEN_OPEN_BRACE)) {
        parser_read_braced_items(parser, read_branch, &node.items);
        return parser_node(parser, keyword, node);
    }
    Node *guard = parse_guard(parser);
    ARENA_PUSH(parser->arena, &node.items, parse_branch(parser, keyword + 1, guard));
    const Token *otherwise = parser->is_2019 ? parser_take_word(parser, "else") : NULL;
    if (otherwise)
        ARENA_PUSH(parser->arena, &node.items, parse_branch(parser, otherwise, NULL));
    return parser_node(parser, keyword, node);
}

// "return" [expr]
static Node *parse_return(Parser *parser) {
    const Token *keyword = parser_advance(parser);
    if (parser->frame.function == parser->unit->top)
        PARSER_FAIL(parser, keyword->span, "syntax",
                    "'return' stands only in a function or a process");
    Node node = {.kind = NODE_RETURN};
    if (token_starts_operand(parser->token) && !(parser->is_2019 && parser->token->starts_line))
        node.left = parse_expression(parser);
    return parser_node(parser, keyword, node);
}

// "atomic" block
static Node *parse_atomic(Parser *parser) {
    const Token *keyword = parser_advance(parser);
    Node node = {.kind = NODE_ATOMIC};
    parse_block(parser, &node.items);
    return parser_node(parser, keyword, node);
}

// Whether one expression leads from the token to a block.
static bool leads_to_block(const Token *token) {
    for (token = token_skip(token); token->kind != TOKEN_OPEN_BRACE; token = token_skip(token)) {
        bool is_word = token->kind >= TOKEN_NAME && token->kind <= TOKEN_STRING;
        if (token->kind == TOKEN_END || token_closes(token) || token->kind == TOKEN_ASSIGN ||
            token->kind == TOKEN_FAT_ARROW || token->kind == TOKEN_WAVY_ARROW ||
            (is_word && token_ends_operand(token - 1)))
            return false;
    }
    return true;
}

// The word is not reserved: `await(e)` is a call and `await[i] = 1` an assignment. So before a
// bracket or a minus it begins this statement only where nothing else could be meant.
bool parser_at_await(const Parser *parser) {
    const Token *next = parser->token + 1;
    if (!token_is_word(parser->token, "await") || next->starts_line || !token_starts_operand(next))
        return false;
    if ((!token_opens(next) && next->kind != TOKEN_MINUS) || leads_to_block(next))
        return true;
    Parser ahead = *parser;
    ahead.token = next->kind == TOKEN_OPEN_PAREN ? token_skip(next) : next;
    return !parser->is_2019 && parser_at_operator(&ahead);
}

// "await" expr [block]
static Node *parse_await(Parser *parser) {
    const Token *keyword = parser_advance(parser);
    Node node = {.kind = NODE_ATOMIC, .left = parse_expression(parser)};
    parser_check_condition(parser, node.left, false);
    if (parser_at(parser, TOKEN_OPEN_BRACE))
        parse_block(parser, &node.items);
    return parser_node(parser, keyword, node);
}

// `y = not x` has been read as `y = not` and then `x`.
static void refuse_operand_of_not(Parser *parser, const Node *node) {
    const Token *first = parser->token;
    while (first > parser->first && first->span.start > node->span.start)
        first--;
    if (first == parser->first || first->starts_line || !token_is_word(first - 1, "not"))
        return;
    Span word = {first->span.source, first[-1].span.start, first->span.start};
    PARSER_FAIL_MENDING(parser, word, "!", "not-a-statement", "INI has no 'not': write '!'");
}

// Without separators, only this keeps a slip from being read as two statements.
static void require_effect(Parser *parser, const Node *node) {
    if (node->kind == NODE_ASSIGN || node->kind == NODE_INCREMENT || node->kind == NODE_CALL)
        return;
    refuse_operand_of_not(parser, node);
    if (!parser->token->starts_line && !token_starts_operand(parser->token) &&
        !token_closes(parser->token))
        parser_expected(parser, "an assignment or a call");
    bool is_comparison = node->kind == NODE_BINARY && node->operation == OPERATOR_EQUAL;
    Diagnostic *error = PARSER_ERROR(
        parser, node->span, "not-a-statement", "this is not a statement; %s",
        is_comparison ? "'==' compares, so to assign write '='"
                      : "expected an assignment, a call, '++', '--', 'case' or 'return'");
    if (is_comparison)
        parser_mend_operator(parser, error, node, "==", "=");
    parser_unwind(parser);
}

// It is meant as a loop or as an `if`, and the text cannot tell which.
static _Noreturn void refuse_inner_rule(Parser *parser, const Node *guard) {
    const char *text =
        habits_quotable(source_text(parser->unit->sources, guard->span), "condition");
    PARSER_FAIL(parser, guard->span, "syntax",
                "a rule cannot stand among statements: to test it once, write 'case' before it; "
                "%s",
                parser_advice_on_loop(parser, text));
}

static Node *parse_simple_statement(Parser *parser) {
    if (token_is_contract_word(parser->token) && parser->token[1].kind == TOKEN_NAME &&
        !parser->token[1].starts_line)
        PARSER_FAIL(
            parser, parser->token->span, "syntax",
            "'%s' stands directly in a function's body; inside a block, write 'assert(...)'",
            parser->token->text);
    if (!token_starts_operand(parser->token))
        parser_expected(parser, "a statement");
    Node *node = parse_expression(parser);
    if (parser_at(parser, TOKEN_OPEN_BRACE))
        refuse_inner_rule(parser, node);
    if (!parser->is_2019)
        require_effect(parser, node);
    return node;
}

static void check_what_follows(Parser *parser, const Node *statement) {
    parser_skip_semicolons(parser);
    const Token *next = parser->token;
    if (next->kind == TOKEN_CLOSE_BRACE || next[-1].kind == TOKEN_SEMICOLON)
        return;
    if (parser->is_2019 && !next->starts_line)
        parser_expected(parser, "the end of the line");
    if (!parser->is_2019 && !next->starts_line &&
        (token_is_word(next, "and") || token_is_word(next, "or")) && next[1].kind != TOKEN_ASSIGN)
        parser_expected(parser, "a statement");
    if (!parser->is_2019 && statement->kind == NODE_RETURN && next->kind == TOKEN_NAME)
        PARSER_ERROR(parser, next->span, "return-not-last",
                     "nothing can follow 'return' in its block; this statement would never run");
}

void parse_statement(Parser *parser, void *statements) {
    const Token *first = parser->token;
    parser_refuse_foreign_construct(parser, false);
    Node *statement = NULL;
    if (token_is_word(first, "case"))
        statement = parse_case(parser);
    else if (token_is_word(first, "return"))
        statement = parse_return(parser);
    else if (token_is_word(first, "atomic") && first[1].kind == TOKEN_OPEN_BRACE)
        statement = parse_atomic(parser);
    else if (parser_at_await(parser))
        statement = parse_await(parser);
    else
        statement = parse_simple_statement(parser);
    ARENA_PUSH(parser->arena, (NodeList *)statements, statement);
    check_what_follows(parser, statement);
}

void parse_block(Parser *parser, NodeList *statements) {
    parser_read_braced_items(parser, parse_statement, statements);
}

// Messages for operators and signs from other languages, and warnings for text that parses in a
// surprising way.
#include "parser/grammar.h"

enum { LONGEST_QUOTED_TOKEN = 40 };

static const char *describe(const Parser *parser, const Token *token) {
    if (token == parser->frame.limit)
        return "the end of the line";
    switch (token->kind) {
    case TOKEN_END:
        return parser->files ? "the end of the file" : "the end of the expression";
    case TOKEN_STRING:
        return "a string";
    case TOKEN_CHARACTER:
        return "a character";
    case TOKEN_FORMULA:
        return "a formula";
    default:
        return arena_format(parser->arena, "'%.*s'", LONGEST_QUOTED_TOKEN, token->text);
    }
}

typedef struct {
    const char *text;
    Mend mend;
} Hint;

// `x += a` is `x = x + a`. A longer right side would need parentheses.
static Hint hint_for_update(const Parser *parser, const Token *token) {
    const Token *sign = token - 1, *place = sign - 1;
    Hint hint = {.text = arena_format(parser->arena, "INI has no '%s='; write 'x = x %s y'",
                                      sign->text, sign->text)};
    if (sign > parser->first && place->kind == TOKEN_NAME &&
        (place->starts_line || place[-1].kind == TOKEN_OPEN_BRACE) &&
        token_starts_operand(token + 1) && token_after_line(token + 1) == token + 2)
        hint.mend =
            (Mend){span_join(place->span, token->span),
                   arena_format(parser->arena, "%s = %s %s", place->text, place->text, sign->text)};
    return hint;
}

// For `+=`, `===` and `<>`, whose second half is where the parse stops.
static Hint hint_for_pair(const Parser *parser, const Token *token) {
    if (token->starts_line || !token_is_attached(token))
        return (Hint){0};
    TokenKind before = token[-1].kind;
    Span pair = span_join(token[-1].span, token->span);
    if (token->kind == TOKEN_GREATER && before == TOKEN_LESS)
        return (Hint){"write '!=' for 'not equal'", {pair, "!="}};
    if (token->kind == TOKEN_LESS && before == TOKEN_ASSIGN)
        return (Hint){"write '<=' for 'at most'", {pair, "<="}};
    if (token->kind != TOKEN_ASSIGN)
        return (Hint){0};
    if (before == TOKEN_EQUAL || before == TOKEN_NOT_EQUAL)
        return (Hint){"compare with '==' or '!='", {pair, token[-1].text}};
    if (before == TOKEN_PLUS || before == TOKEN_MINUS || before == TOKEN_STAR ||
        before == TOKEN_SLASH)
        return hint_for_update(parser, token);
    return (Hint){0};
}

static Hint hint_for(const Parser *parser, const Token *token) {
    if (token_is_word(token, "and"))
        return (Hint){"write '&&' for 'and'", {token->span, "&&"}};
    if (token_is_word(token, "or") || token->kind == TOKEN_BAR)
        return (Hint){"write '||' for 'or'", {token->span, "||"}};
    if (token != parser->first && token_is_word(token - 1, "not") && token_starts_operand(token))
        return (Hint){"write '!' for 'not'",
                      {{token->span.source, token[-1].span.start, token->span.start}, "!"}};
    if (token->kind == TOKEN_OPEN_BRACE && token != parser->first &&
        token[-1].kind == TOKEN_ASSIGN && token[1].kind == TOKEN_CLOSE_BRACE)
        return (Hint){"write '[]' for an empty dictionary",
                      {span_join(token->span, token[1].span), "[]"}};
    if (token->kind == TOKEN_SEMICOLON)
        return (Hint){"INI has no ';'", {token->span, ""}};
    if (token->kind == TOKEN_INCREMENT || token->kind == TOKEN_DECREMENT)
        return (Hint){.text = "'++' and '--' stand after a variable, as in 'i++'"};
    if (token->kind == TOKEN_QUESTION)
        return (Hint){.text = "to test whether 'x' is defined, write 'x' alone"};
    if (token->kind == TOKEN_AT || token->kind == TOKEN_DOLLAR)
        return (Hint){.text = "an event starts a rule, and rules cannot stand inside other rules"};
    return hint_for_pair(parser, token);
}

_Noreturn void parser_expected(Parser *parser, const char *what) {
    const Token *token = parser->token;
    if (token->kind == TOKEN_INVALID)
        parser_unwind(parser);
    Span span = token->span;
    // What is missing at the end of a line is shown there, and not on the next line.
    bool is_cut_short = token->starts_line && token != parser->first &&
                        (token == parser->frame.limit || !token_ends_operand(token - 1)) &&
                        token[-1].kind != TOKEN_OPEN_BRACE;
    if (is_cut_short)
        span = token[-1].span;
    Hint hint = is_cut_short ? (Hint){0} : hint_for(parser, token);
    diagnostics_mend(PARSER_ERROR(parser, span, "syntax", "expected %s%s, but found %s%s%s", what,
                                  is_cut_short ? " after this" : "", describe(parser, token),
                                  hint.text ? "; " : "", hint.text ? hint.text : ""),
                     hint.mend.span, hint.mend.text);
    parser_unwind(parser);
}

void parser_mend_operator(Parser *parser, Diagnostic *diagnostic, const Node *node, const char *old,
                          const char *mended) {
    const char *text = source_of(parser->unit->sources, node->span)->text;
    uint32_t start = node->left->span.end;
    start += (uint32_t)strspn(text + start, " \t\n)");
    if (strncmp(text + start, old, strlen(old)) == 0)
        diagnostics_mend(diagnostic,
                         (Span){node->span.source, start, start + (uint32_t)strlen(old)}, mended);
}

_Noreturn void parser_refuse_assignment(Parser *parser) {
    PARSER_FAIL_MENDING(
        parser, parser->token->span, "==", "bad-assignment",
        "only a variable, an entry or a field can be assigned; to compare, write '=='");
}

bool parser_skip_semicolons(Parser *parser) {
    const Token *semicolon = parser_take(parser, TOKEN_SEMICOLON);
    if (!semicolon)
        return false;
    if (!parser->has_met_semicolon)
        diagnostics_mend(
            PARSER_ERROR(
                parser, semicolon->span, "semicolon",
                "INI has no ';' after statements; remove this semicolon and any others, and "
                "start comments with '//'"),
            semicolon->span, "");
    parser->has_met_semicolon = true;
    return true;
}

static bool is_logical(const Node *node) {
    return node->kind == NODE_BINARY &&
           (node->operation == OPERATOR_AND || node->operation == OPERATOR_OR);
}

static bool is_comparison(const Node *node) {
    return node->kind == NODE_BINARY && node->operation >= OPERATOR_EQUAL &&
           node->operation <= OPERATOR_GREATER_EQUAL;
}

// What the spec's grammar takes for a condition: not a number, a string, a list or a sum.
static bool is_condition(const Node *node) {
    if (is_logical(node))
        return is_condition(node->left);
    return parser_is_place(node) || is_comparison(node) || node->kind == NODE_BOOLEAN ||
           node->kind == NODE_CALL || node->kind == NODE_NOT || node->kind == NODE_MATCH ||
           node->kind == NODE_MATCH_REGEXP || node->kind == NODE_ASSIGN;
}

void parser_check_condition(Parser *parser, const Node *condition, bool may_assign) {
    if (is_logical(condition) || condition->kind == NODE_NOT) {
        parser_check_condition(parser, condition->left, may_assign);
        if (condition->right)
            parser_check_condition(parser, condition->right, may_assign);
    }
    if (condition->kind != NODE_ASSIGN)
        return;
    Diagnostic *diagnostic =
        may_assign && !parser->is_2019 && is_condition(condition->right)
            ? diagnostics_warning(
                  parser->unit->diagnostics, condition->span, "assignment-in-guard",
                  "this guard assigns each time it is tested; to compare, write '=='")
            : PARSER_ERROR(parser, condition->span, "assignment-in-guard",
                           "'=' assigns; to compare, write '=='");
    parser_mend_operator(parser, diagnostic, condition, "=", "==");
}

static void warn_of_grouping(Parser *parser, Span span, const char *reading) {
    diagnostics_warning(parser->unit->diagnostics, span, "surprising-precedence",
                        "%s; add parentheses to say what is meant", reading);
}

static bool is_bare(const Node *node, NodeKind kind) {
    return node && node->kind == kind && !node->is_parenthesized;
}

void parser_check_grouping(Parser *parser, const Node *node) {
    if (!parser->is_2019)
        return;
    const Node *right = node->right;
    if (node->kind == NODE_NOT && is_bare(node->left, NODE_BINARY))
        warn_of_grouping(parser, node->span, "'!a == b' means '!(a == b)'");
    if (node->kind != NODE_BINARY)
        return;
    if (is_bare(right, NODE_CONDITIONAL))
        warn_of_grouping(parser, node->span, "'p && q ? x : y' means 'p && (q ? x : y)'");
    else if (node->operation == OPERATOR_JOIN && is_bare(right, NODE_BINARY) &&
             is_comparison(right))
        warn_of_grouping(parser, node->span, "'a & b == c' means 'a & (b == c)'");
    else if (node->operation >= OPERATOR_MULTIPLY && node->operation <= OPERATOR_REMAINDER &&
             is_bare(right, NODE_NEGATE) && is_bare(right->left, NODE_BINARY))
        warn_of_grouping(parser, node->span, "'a / -b * c' means 'a / -(b * c)'");
}

void parser_check_conditional_end(Parser *parser) {
    if (parser_at_operator(parser) || parser_at(parser, TOKEN_DOT) ||
        parser_continues_with(parser, TOKEN_OPEN_BRACKET))
        warn_of_grouping(
            parser, parser->token->span,
            "the conditional ends before this: 'c ? 1 : 2 + 10' means '(c ? 1 : 2) + 10'");
}

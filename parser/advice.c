// Messages for habits from other languages, and warnings for text that parses in a surprising way.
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

// For `+=`, `===` and `<>`, whose second half is where the parse stops.
static const char *hint_for_pair(const Parser *parser, const Token *token) {
    if (token->starts_line || !token_is_attached(token))
        return NULL;
    TokenKind before = token[-1].kind;
    if (token->kind == TOKEN_GREATER && before == TOKEN_LESS)
        return "write '!=' for 'not equal'";
    if (token->kind == TOKEN_LESS && before == TOKEN_ASSIGN)
        return "write '<=' for 'at most'";
    if (token->kind != TOKEN_ASSIGN)
        return NULL;
    if (before == TOKEN_EQUAL || before == TOKEN_NOT_EQUAL)
        return "compare with '==' or '!='";
    if (before == TOKEN_PLUS || before == TOKEN_MINUS || before == TOKEN_STAR ||
        before == TOKEN_SLASH)
        return arena_format(parser->arena, "INI has no '%s='; write 'x = x %s y'", token[-1].text,
                            token[-1].text);
    return NULL;
}

static const char *hint_for(const Parser *parser, const Token *token) {
    if (token_is_word(token, "and"))
        return "write '&&' for 'and'";
    if (token_is_word(token, "or") || token->kind == TOKEN_BAR)
        return "write '||' for 'or'";
    if (token->kind == TOKEN_SEMICOLON)
        return "INI has no ';'";
    if (token->kind == TOKEN_INCREMENT || token->kind == TOKEN_DECREMENT)
        return "'++' and '--' stand after a variable, as in 'i++'";
    if (token->kind == TOKEN_QUESTION)
        return "to test whether 'x' is defined, write 'x' alone";
    if (token->kind == TOKEN_AT || token->kind == TOKEN_DOLLAR)
        return "an event starts a rule, and rules cannot stand inside other rules";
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
    const char *hint = is_cut_short ? NULL : hint_for(parser, token);
    PARSER_FAIL(parser, span, "syntax", "expected %s%s, but found %s%s%s", what,
                is_cut_short ? " after this" : "", describe(parser, token), hint ? "; " : "",
                hint ? hint : "");
}

_Noreturn void parser_refuse_assignment(Parser *parser) {
    PARSER_FAIL(parser, parser->token->span, "bad-assignment",
                "only a variable, an entry or a field can be assigned; to compare, write '=='");
}

bool parser_skip_semicolons(Parser *parser) {
    const Token *semicolon = parser_take(parser, TOKEN_SEMICOLON);
    if (!semicolon)
        return false;
    if (!parser->has_met_semicolon)
        PARSER_ERROR(parser, semicolon->span, "semicolon",
                     "INI has no ';' after statements; remove this semicolon and any others, and "
                     "start comments with '//'");
    parser->has_met_semicolon = true;
    return true;
}

// Each of these words may also be a variable or an external, so what follows it decides.
static const char *advice_on_word(const Parser *parser, const Token *word, bool among_rules) {
    const Token *next = word + 1;
    if (!token_starts_operand(next) || next->kind == TOKEN_OPEN_BRACKET ||
        next->kind == TOKEN_MINUS || token_is_word(next, "of"))
        return NULL;
    bool is_call = next->kind == TOKEN_OPEN_PAREN;
    bool is_switch =
        token_is_word(word, "switch") && !among_rules && token_skip(next)->kind == TOKEN_OPEN_BRACE;
    if (token_is_word(word, "if") || is_switch)
        return among_rules
                   ? "write the guard alone, 'condition { ... }', or use 'case' inside a rule"
                   : "write 'case condition { ... }'";
    if (token_is_word(word, "while") || token_is_word(word, "for"))
        return parser->is_2019
                   ? "a rule of a process, 'condition { ... }', repeats while its guard holds"
                   : "a rule of the function, 'condition { ... }', repeats while its guard holds";
    if (!is_call &&
        (token_is_word(word, "var") || token_is_word(word, "let") || token_is_word(word, "int")))
        return "variables are not declared; write 'name = value'";
    if (token_is_word(word, "not"))
        return "write '!'";
    return NULL;
}

void parser_refuse_foreign_construct(Parser *parser, bool among_rules) {
    const Token *word = parser->token;
    if (word->kind != TOKEN_NAME)
        return;
    if (token_starts_definition(word) && !word[1].starts_line)
        PARSER_FAIL(parser, word->span, "syntax",
                    "a %s is defined at the top level; is a '}' missing above?", word->text);
    if (token_is_word(word, "ltl") && word[1].kind == TOKEN_NAME && !word[1].starts_line)
        PARSER_FAIL(parser, word->span, "syntax", "an 'ltl' block stands at the top level");
    if (parser_program_defines(parser, word->text))
        return;
    if (token_is_word(word, "else") &&
        (word[1].kind == TOKEN_OPEN_BRACE || word[1].kind == TOKEN_NAME))
        PARSER_FAIL(parser, word->span, "foreign-construct",
                    "'else' cannot stand here; write 'case { condition { ... } default { ... } }'");
    const char *advice = advice_on_word(parser, word, among_rules);
    if (advice)
        PARSER_FAIL(parser, word->span, "foreign-construct", "INI has no '%s': %s", word->text,
                    advice);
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
    if (may_assign && !parser->is_2019 && is_condition(condition->right))
        diagnostics_warning(parser->unit->diagnostics, condition->span, "assignment-in-guard",
                            "this guard assigns each time it is tested; to compare, write '=='");
    else
        PARSER_ERROR(parser, condition->span, "assignment-in-guard",
                     "'=' assigns; to compare, write '=='");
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

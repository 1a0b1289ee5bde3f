// Operators, by precedence climbing over one table for each dialect.
#include "parser/grammar.h"

#include <ctype.h>

// Loosest first.
typedef enum {
    LEVEL_NONE,
    LEVEL_JOIN,
    LEVEL_OR,
    LEVEL_AND,
    LEVEL_CONDITIONAL,
    LEVEL_MATCH,
    LEVEL_EQUALITY,
    LEVEL_ORDER,
    LEVEL_SUM,
    LEVEL_PRODUCT,
    LEVEL_OPERAND,
} Level;

// The spec's `&` has no level: it takes the operand on its left and the sum on its right.
static const struct {
    Operator operation;
    Level in_spec, in_2019;
} operators[TOKEN_KIND_COUNT] = {
    [TOKEN_AMPERSAND] = {OPERATOR_JOIN, LEVEL_NONE, LEVEL_JOIN},
    [TOKEN_OR] = {OPERATOR_OR, LEVEL_OR, LEVEL_OR},
    [TOKEN_AND] = {OPERATOR_AND, LEVEL_AND, LEVEL_AND},
    [TOKEN_QUESTION] = {.in_2019 = LEVEL_CONDITIONAL},
    [TOKEN_TILDE] = {.in_spec = LEVEL_ORDER, .in_2019 = LEVEL_MATCH},
    [TOKEN_EQUAL] = {OPERATOR_EQUAL, LEVEL_EQUALITY, LEVEL_ORDER},
    [TOKEN_NOT_EQUAL] = {OPERATOR_NOT_EQUAL, LEVEL_EQUALITY, LEVEL_ORDER},
    [TOKEN_LESS] = {OPERATOR_LESS, LEVEL_ORDER, LEVEL_ORDER},
    [TOKEN_LESS_EQUAL] = {OPERATOR_LESS_EQUAL, LEVEL_ORDER, LEVEL_ORDER},
    [TOKEN_GREATER] = {OPERATOR_GREATER, LEVEL_ORDER, LEVEL_ORDER},
    [TOKEN_GREATER_EQUAL] = {OPERATOR_GREATER_EQUAL, LEVEL_ORDER, LEVEL_ORDER},
    [TOKEN_PLUS] = {OPERATOR_ADD, LEVEL_SUM, LEVEL_SUM},
    [TOKEN_MINUS] = {OPERATOR_SUBTRACT, LEVEL_SUM, LEVEL_SUM},
    [TOKEN_STAR] = {OPERATOR_MULTIPLY, LEVEL_PRODUCT, LEVEL_PRODUCT},
    [TOKEN_SLASH] = {OPERATOR_DIVIDE, LEVEL_PRODUCT, LEVEL_PRODUCT},
    [TOKEN_PERCENT] = {OPERATOR_REMAINDER, LEVEL_PRODUCT, LEVEL_PRODUCT},
};

static Node *parse_level(Parser *parser, Level loosest);

static Level next_level(const Parser *parser) {
    TokenKind kind = parser->token->kind;
    if (!parser_continues_with(parser, kind))
        return LEVEL_NONE;
    return parser->is_2019 ? operators[kind].in_2019 : operators[kind].in_spec;
}

bool parser_at_operator(const Parser *parser) {
    return next_level(parser) != LEVEL_NONE;
}

bool parser_is_place(const Node *node) {
    return node->kind == NODE_NAME || node->kind == NODE_INDEX || node->kind == NODE_SLICE ||
           node->kind == NODE_FIELD;
}

static Node *parse_nested(Parser *parser, Level loosest) {
    parser_nest(parser);
    Node *operand = parse_level(parser, loosest);
    parser->frame.nesting--;
    return operand;
}

static Node *checked_node(Parser *parser, const Token *first, Node node) {
    Node *made = parser_node(parser, first, node);
    parser_check_grouping(parser, made);
    return made;
}

// "!" comparison | "-" operand; NULL when neither stands here
static Node *parse_prefixed(Parser *parser) {
    const Token *first = parser->token;
    if (parser_take(parser, TOKEN_NOT))
        return checked_node(parser, first,
                            (Node){.kind = NODE_NOT, .left = parse_nested(parser, LEVEL_MATCH)});
    if (!parser_take(parser, TOKEN_MINUS))
        return NULL;
    // The smallest Int is the one literal whose digits alone do not fit.
    if (parser_at(parser, TOKEN_INTEGER) && parser->token->integer == -(int64_t)INT32_MIN) {
        parser_advance(parser);
        return parser_node(parser, first, (Node){.kind = NODE_INTEGER, .integer = INT32_MIN});
    }
    Node *operand = parse_nested(parser, parser->is_2019 ? LEVEL_PRODUCT : LEVEL_OPERAND);
    return parser_node(parser, first, (Node){.kind = NODE_NEGATE, .left = operand});
}

static Node *parse_binary(Parser *parser, const Token *first, Node *left, Level right_level) {
    Node node = {.kind = NODE_BINARY, .left = left};
    node.operation = operators[parser_advance(parser)->kind].operation;
    node.right = parse_level(parser, right_level);
    return checked_node(parser, first, node);
}

// place "=" expr | Tid "=" range
static Node *parse_assignment(Parser *parser, const Token *first, Node *place) {
    parser_advance(parser);
    Node *value = parse_nested(parser, LEVEL_JOIN);
    if (place->kind == NODE_NAME && isupper((unsigned char)*place->name) &&
        value->kind != NODE_RANGE)
        PARSER_FAIL(parser, place->span, "bad-name",
                    "a variable's name starts with a lower-case letter; a capital names only a "
                    "type or a range, as in 'S = [1..3]'");
    return parser_node(parser, first, (Node){.kind = NODE_ASSIGN, .left = place, .right = value});
}

static Node *parse_operand(Parser *parser, Level loosest) {
    const Token *first = parser->token;
    Node *operand = parse_prefixed(parser);
    if (operand)
        return operand;
    operand = parse_postfix(parser, first, parse_primary(parser));
    if (!parser->is_2019 && parser_at(parser, TOKEN_AMPERSAND))
        return parse_binary(parser, first, operand, LEVEL_SUM);
    if (!parser_at(parser, TOKEN_ASSIGN))
        return operand;
    if (loosest > LEVEL_MATCH || !parser_is_place(operand))
        parser_refuse_assignment(parser);
    return parse_assignment(parser, first, operand);
}

// test "?" expr ":" primary. The `:` binds tightest of all, so what follows applies to the whole.
static Node *parse_conditional(Parser *parser, const Token *first, Node *test) {
    Node node = {.kind = NODE_CONDITIONAL, .left = test};
    parser_check_condition(parser, test, false);
    parser_advance(parser);
    node.right = parse_nested(parser, LEVEL_JOIN);
    parser_expect(parser, TOKEN_COLON);
    const Token *otherwise = parser->token;
    node.third = parse_prefixed(parser);
    if (!node.third)
        node.third = parse_increment(parser, otherwise, parse_primary(parser));
    parser_check_conditional_end(parser);
    return parse_postfix(parser, first, parser_node(parser, first, node));
}

static Node *parse_level(Parser *parser, Level loosest) {
    const Token *first = parser->token;
    if (++parser->frame.depth > PARSER_MAXIMUM_HEIGHT)
        parser_refuse_chain(parser);
    Node *left = parse_operand(parser, loosest);
    for (Level level = next_level(parser); level >= loosest; level = next_level(parser)) {
        if (parser_at(parser, TOKEN_QUESTION))
            left = parse_conditional(parser, first, left);
        else if (parser_take(parser, TOKEN_TILDE))
            left = parse_match(parser, first, left);
        else
            left = parse_binary(parser, first, left, level + 1);
    }
    parser->frame.depth--;
    return left;
}

Node *parse_expression(Parser *parser) {
    return parse_level(parser, LEVEL_JOIN);
}

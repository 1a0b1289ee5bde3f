// Literals, lists, calls, constructions, matches, and what follows an operand.
#include "parser/grammar.h"

static void read_expression(Parser *parser, void *list) {
    ARENA_PUSH(parser->arena, (NodeList *)list, parse_expression(parser));
}

static void read_name(Parser *parser, void *list) {
    ARENA_PUSH(parser->arena, (NodeList *)list,
               parser_name_node(parser, parser_expect_name(parser, "a name")));
}

void parse_names(Parser *parser, NodeList *names) {
    parser_read_list(parser, TOKEN_OPEN_PAREN, read_name, names);
}

// id "=" expr. Any word will do for the name, since it is no variable.
Node *parse_setting(Parser *parser) {
    const Token *name = parser_take(parser, TOKEN_NAME);
    if (!name)
        parser_expected(parser, "'name = value'");
    Node node = {.kind = NODE_ASSIGN, .left = parser_name_node(parser, name)};
    if (!parser_take(parser, TOKEN_ASSIGN))
        parser_expected(parser, "'=' and a value");
    node.right = parse_expression(parser);
    return parser_node(parser, name, node);
}

static void read_setting(Parser *parser, void *list) {
    ARENA_PUSH(parser->arena, (NodeList *)list, parse_setting(parser));
}

void parse_settings(Parser *parser, NodeList *settings) {
    parser_read_list(parser, TOKEN_OPEN_BRACKET, read_setting, settings);
}

// [":"] "[" setting {"," setting} "]", with the colon in the 2019 dialect
void parse_annotations(Parser *parser, NodeList *annotations) {
    const Token *open = parser->token + (parser->is_2019 && parser_at(parser, TOKEN_COLON));
    if (!parser_at(parser, parser->is_2019 ? TOKEN_COLON : TOKEN_OPEN_BRACKET) ||
        !token_starts_settings(open))
        return;
    parser->token = open;
    parse_settings(parser, annotations);
}

static const char *callee_name(const Parser *parser, const char *written) {
    static const struct {
        const char *thesis, *spec;
    } spellings[] = {
        {"stop_event", "stop"}, {"restart_event", "restart"}, {"reconfigure_event", "reconfigure"}};
    for (size_t i = 0; i < COUNT_OF(spellings) && !parser->is_2019; i++)
        if (strcmp(written, spellings[i].thesis) == 0)
            return spellings[i].spec;
    return written;
}

// [receiver "."] id "(" [args] ")" [annotations], from the "("
static Node *parse_call(Parser *parser, const Token *first, Node *receiver) {
    const Token *name = parser->token - 1;
    Node call = {.kind = NODE_CALL, .name = callee_name(parser, name->text)};
    if (receiver)
        ARENA_PUSH(parser->arena, &call.items, receiver);
    parser_read_list(parser, TOKEN_OPEN_PAREN, read_expression, &call.items);
    parse_annotations(parser, &call.annotations);
    if ((token_is_word(name, "assert") || token_is_word(name, "assume")) && call.items.count == 1 &&
        !parser_program_defines(parser, name->text))
        parser_check_condition(parser, call.items.items[0], false);
    return parser_node(parser, first, call);
}

// "[" [args] "]" | "[" expr ".." expr "]" | "[" fields "]"
static Node *parse_bracketed(Parser *parser) {
    const Token *first = parser->token;
    Node node = {.kind = NODE_LIST};
    if (token_starts_settings(first)) {
        node = (Node){.kind = NODE_CONSTRUCT, .name = ""};
        parse_settings(parser, &node.items);
        return parser_node(parser, first, node);
    }
    const Token *separator = first + 1;
    while (separator->kind != TOKEN_COMMA && separator->kind != TOKEN_DOTS &&
           !token_closes(separator))
        separator = token_skip(separator);
    if (separator->kind != TOKEN_DOTS) {
        parser_read_list(parser, TOKEN_OPEN_BRACKET, read_expression, &node.items);
        return parser_node(parser, first, node);
    }
    parser_advance(parser);
    node = (Node){.kind = NODE_RANGE, .left = parse_expression(parser)};
    parser_expect(parser, TOKEN_DOTS);
    node.right = parse_expression(parser);
    parser_expect(parser, TOKEN_CLOSE_BRACKET);
    return parser_node(parser, first, node);
}

// Tid ["[" [fields] "]"]
static Node *parse_construction(Parser *parser) {
    const Token *name = parser_advance(parser);
    if (parser_continues_with(parser, TOKEN_OPEN_PAREN))
        PARSER_FAIL(parser, name->span, "bad-name",
                    "a function's name starts with a lower-case letter; an object is built as "
                    "'Name[field = value]'");
    if (!parser_continues_with(parser, TOKEN_OPEN_BRACKET))
        return parser_name_node(parser, name);
    Node node = {.kind = NODE_CONSTRUCT, .name = name->text};
    parse_settings(parser, &node.items);
    return parser_node(parser, name, node);
}

// bool | "this" | "function" "(" id ")" | quantifier | call | id
static Node *parse_word(Parser *parser) {
    const Token *word = parser->token;
    Node *quantifier = parse_quantifier(parser);
    if (quantifier)
        return quantifier;
    if (parser_take_word(parser, "true") || parser_take_word(parser, "false"))
        return parser_node(parser, word,
                           (Node){.kind = NODE_BOOLEAN, .integer = token_is_word(word, "true")});
    if (parser_take_word(parser, "this"))
        return parser_node(parser, word, (Node){.kind = NODE_THIS});
    if (word[1].kind == TOKEN_OPEN_PAREN && parser_take_word(parser, "function")) {
        parser_advance(parser);
        const Token *name = parser_expect_name(parser, "a function's name");
        parser_expect(parser, TOKEN_CLOSE_PAREN);
        return parser_node(parser, word, (Node){.kind = NODE_FUNCTION, .name = name->text});
    }
    parser_expect_name(parser, "an expression");
    return parser_continues_with(parser, TOKEN_OPEN_PAREN) ? parse_call(parser, word, NULL)
                                                           : parser_name_node(parser, word);
}

static Node *parse_literal(Parser *parser, Node node) {
    const Token *token = parser_advance(parser);
    if (node.kind == NODE_INTEGER && node.integer > INT32_MAX)
        PARSER_ERROR(parser, token->span, "number-too-large",
                     "an integer literal must fit in 32 bits: at most %d", INT32_MAX);
    bool is_split = token->continues_string && (parser_at(parser, TOKEN_DOT) ||
                                                parser_continues_with(parser, TOKEN_OPEN_BRACKET));
    if (is_split)
        diagnostics_warning(parser->unit->diagnostics, parser->token->span, "surprising-precedence",
                            "this applies only to the text after the last placeholder; put the "
                            "string in parentheses");
    return parser_node(parser, token, node);
}

static Node *parse_parenthesized(Parser *parser) {
    parser_advance(parser);
    Node *inner = parse_expression(parser);
    parser_expect(parser, TOKEN_CLOSE_PAREN);
    inner->is_parenthesized = true;
    return inner;
}

static bool at_lambda(const Parser *parser) {
    if (!parser->is_2019 || !parser->files ||
        !(parser_at(parser, TOKEN_NAME) || parser_at(parser, TOKEN_OPEN_PAREN)))
        return false;
    TokenKind after = token_skip(parser->token)->kind;
    return after == TOKEN_FAT_ARROW || after == TOKEN_WAVY_ARROW;
}

Node *parse_primary(Parser *parser) {
    const Token *token = parser->token;
    if (at_lambda(parser))
        return parse_lambda(parser);
    switch (token == parser->frame.limit ? TOKEN_END : token->kind) {
    case TOKEN_INTEGER:
        return parse_literal(parser, (Node){.kind = NODE_INTEGER, .integer = token->integer});
    case TOKEN_FLOAT:
        return parse_literal(parser, (Node){.kind = NODE_FLOAT, .real = token->real});
    case TOKEN_CHARACTER:
        return parse_literal(parser, (Node){.kind = NODE_CHARACTER, .integer = token->integer});
    case TOKEN_STRING:
        return parse_literal(parser, (Node){.kind = NODE_STRING, .name = token->text});
    case TOKEN_NAME:
        return parse_word(parser);
    case TOKEN_TYPE_NAME:
        return parse_construction(parser);
    case TOKEN_OPEN_PAREN:
        return parse_parenthesized(parser);
    case TOKEN_OPEN_BRACKET:
        return parse_bracketed(parser);
    default:
        parser_expected(parser, "an expression");
    }
}

// "[" expr [".." expr] "]"
static Node *parse_index(Parser *parser, const Token *first, Node *container) {
    parser_advance(parser);
    Node node = {.kind = NODE_INDEX, .left = container, .right = parse_expression(parser)};
    if (parser_take(parser, TOKEN_DOTS)) {
        node.kind = NODE_SLICE;
        node.third = parse_expression(parser);
    }
    parser_expect(parser, TOKEN_CLOSE_BRACKET);
    return parser_node(parser, first, node);
}

// id ["(" [args] ")"], after the "."
static Node *parse_member(Parser *parser, const Token *first, Node *owner) {
    const Token *name = parser_take(parser, TOKEN_NAME);
    if (!name)
        parser_expected(parser, "a field's name");
    if (parser->is_2019 && parser_continues_with(parser, TOKEN_OPEN_PAREN))
        return parse_call(parser, first, owner);
    return parser_node(parser, first,
                       (Node){.kind = NODE_FIELD, .left = owner, .name = name->text});
}

// place ["++" | "--"]
Node *parse_increment(Parser *parser, const Token *first, Node *operand) {
    const Token *sign = parser->token;
    if (!parser_at(parser, TOKEN_INCREMENT) && !parser_at(parser, TOKEN_DECREMENT))
        return operand;
    // `++i` on a line of its own must not count the variable at the end of the line above.
    bool is_prefix = sign->starts_line && sign[1].kind == TOKEN_NAME && !sign[1].starts_line;
    if (is_prefix || !parser_is_place(operand))
        return operand;
    parser_advance(parser);
    return parser_node(parser, first,
                       (Node){.kind = NODE_INCREMENT,
                              .left = operand,
                              .integer = sign->kind == TOKEN_INCREMENT ? 1 : -1});
}

Node *parse_postfix(Parser *parser, const Token *first, Node *operand) {
    for (;;) {
        if (parser_continues_with(parser, TOKEN_OPEN_BRACKET))
            operand = parse_index(parser, first, operand);
        else if (parser_take(parser, TOKEN_DOT))
            operand = parse_member(parser, first, operand);
        else
            return parse_increment(parser, first, operand);
    }
}

// "regexp" "(" expr {"," expr} ")"
static void read_regexp(Parser *parser, Node *match) {
    match->kind = NODE_MATCH_REGEXP;
    parser_expect(parser, TOKEN_OPEN_PAREN);
    match->right = parse_expression(parser);
    while (parser_take(parser, TOKEN_COMMA))
        read_expression(parser, &match->items);
    parser_expect(parser, TOKEN_CLOSE_PAREN);
}

// regexp | Tid "[" [args] "]" | type, after the "~"
Node *parse_match(Parser *parser, const Token *first, Node *subject) {
    Node node = {.kind = NODE_MATCH, .left = subject};
    const Token *name = parser->token;
    if (parser_take_word(parser, "regexp")) {
        read_regexp(parser, &node);
    } else if (parser_take(parser, TOKEN_TYPE_NAME) &&
               parser_continues_with(parser, TOKEN_OPEN_BRACKET)) {
        node.name = name->text;
        parser_read_list(parser, TOKEN_OPEN_BRACKET, read_expression, &node.items);
        for (size_t i = 0; i < node.items.count; i++)
            parser_check_condition(parser, node.items.items[i], true);
    } else if (name->kind == TOKEN_TYPE_NAME || name->kind == TOKEN_OPEN_PAREN) {
        parser->token = name;
        node.kind = NODE_MATCH_TYPE;
        node.type = parse_type(parser);
    } else {
        parser_expected(parser, "'regexp(...)' or a constructor");
    }
    Node *match = parser_node(parser, first, node);
    if (node.type && node.type->arguments.count == 0)
        ARENA_PUSH(parser->arena, &parser->bare_matches, match);
    return match;
}

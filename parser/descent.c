// What every part of the grammar needs: lists, nodes, limits, and recovery from errors.
#include "parser/grammar.h"

_Noreturn void parser_unwind(Parser *parser) {
    longjmp(*parser->frame.recovery, 1);
}

bool parser_attempt(Parser *parser, ParserStep *step, void *context) {
    const ParserFrame outer = parser->frame;
    jmp_buf recovery;
    if (setjmp(recovery)) {
        parser->frame = outer;
        return false;
    }
    parser->frame.recovery = &recovery;
    step(parser, context);
    parser->frame = outer;
    return true;
}

static bool may_start_item(const Token *token) {
    bool is_head =
        token->kind == TOKEN_NAME || token->kind == TOKEN_AT || token->kind == TOKEN_DOLLAR;
    return is_head && token->starts_line && token_ends_operand(token - 1) &&
           !token_is_word(token, "else");
}

// Moves past the failure to the next item. Brackets are skipped whole, to stay at one level.
static void recover(Parser *parser, const Token *first, const Token *end) {
    const Token *next = token_skip(first);
    while (next < end &&
           (next < parser->token || !(may_start_item(next) || token_starts_definition(next))))
        next = token_skip(next);
    parser->token = next < end ? next : end;
}

void parser_read_items(Parser *parser, const Token *end, ParserStep *item, void *context) {
    while (parser->token < end && parser->unit->diagnostics->error_count < parser->error_limit) {
        const Token *first = parser->token;
        if (!parser_skip_semicolons(parser) && !parser_attempt(parser, item, context))
            recover(parser, first, end);
    }
    parser->token = end;
}

void parser_read_braced_items(Parser *parser, ParserStep *item, void *context) {
    const Token *open = parser_expect(parser, TOKEN_OPEN_BRACE);
    parser_read_items(parser, open + open->extent, item, context);
    parser_advance(parser);
}

void parser_read_list(Parser *parser, TokenKind open, ParserStep *item, void *context) {
    parser_expect(parser, open);
    TokenKind close = open + 1;
    if (parser_take(parser, close))
        return;
    do
        item(parser, context);
    while (parser_take(parser, TOKEN_COMMA));
    if (!parser_take(parser, close))
        parser_expected(parser, close == TOKEN_CLOSE_PAREN ? "',' or ')'" : "',' or ']'");
}

const Token *parser_expect(Parser *parser, TokenKind kind) {
    if (!parser_at(parser, kind))
        parser_expected(parser, kind == TOKEN_STRING
                                    ? "a string"
                                    : arena_format(parser->arena, "'%s'", token_spelling(kind)));
    return parser_advance(parser);
}

static bool is_keyword(const Token *token) {
    static const char *const keywords[] = {"case",   "default", "false", "function",
                                           "return", "this",    "true"};
    for (size_t i = 0; i < COUNT_OF(keywords); i++)
        if (token_is_word(token, keywords[i]))
            return true;
    return false;
}

const Token *parser_expect_name(Parser *parser, const char *what) {
    if (parser_at(parser, TOKEN_TYPE_NAME))
        PARSER_FAIL(parser, parser->token->span, "bad-name",
                    "expected %s, which starts with a lower-case letter", what);
    if (!parser_at(parser, TOKEN_NAME) || is_keyword(parser->token))
        parser_expected(parser, what);
    return parser_advance(parser);
}

const Token *parser_expect_type_name(Parser *parser, const char *what) {
    if (!parser_at(parser, TOKEN_TYPE_NAME))
        parser_expected(
            parser, arena_format(parser->arena, "%s, which starts with a capital letter", what));
    return parser_advance(parser);
}

bool parser_continues_with(const Parser *parser, TokenKind kind) {
    const Token *token = parser->token;
    if (!parser_at(parser, kind))
        return false;
    bool line_ends_count = parser->is_2019 && parser->files && !token->in_list;
    return !(line_ends_count && token->starts_line && token_starts_operand(token));
}

bool parser_program_defines(const Parser *parser, const char *name) {
    return parser->files && map_get(&parser->files->defined, name);
}

_Noreturn void parser_refuse_chain(Parser *parser) {
    PARSER_FAIL(parser, parser->token[-1].span, "nesting-too-deep",
                "this chain of operations is over the nesting limit of %d; split it into "
                "several statements",
                PARSER_MAXIMUM_HEIGHT);
}

static uint32_t taller(uint32_t height, const Node *child) {
    return child && child->height > height ? child->height : height;
}

Node *parser_node(Parser *parser, const Token *first, Node node) {
    node.span = parser_span_from(parser, first);
    node.height = taller(taller(taller(node.height, node.left), node.right), node.third);
    for (size_t i = 0; i < node.items.count; i++)
        node.height = taller(node.height, node.items.items[i]);
    for (size_t i = 0; i < node.annotations.count; i++)
        node.height = taller(node.height, node.annotations.items[i]);
    if (++node.height > PARSER_MAXIMUM_HEIGHT)
        parser_refuse_chain(parser);
    parser->tallest = taller(parser->tallest, &node);
    Node *made = ARENA_NEW(parser->arena, Node);
    *made = node;
    return made;
}

Node *parser_name_node(Parser *parser, const Token *name) {
    return parser_node(parser, name, (Node){.kind = NODE_NAME, .name = name->text});
}

void parser_nest(Parser *parser) {
    if (++parser->frame.nesting > PARSER_MAXIMUM_NESTING)
        PARSER_FAIL(parser, parser->token->span, "nesting-too-deep",
                    "nesting is deeper than the limit of %d", PARSER_MAXIMUM_NESTING);
}

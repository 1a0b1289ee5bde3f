// `all`, `some`, `count` and `choose` over a set. Their variables are bound here, as their scope is
// plain from the text.
#include "parser/grammar.h"

// No call has `of` after its first arguments, so these words stay free for the program.
static bool at_variables(const Token *token) {
    while (token->kind == TOKEN_NAME && token[1].kind == TOKEN_COMMA)
        token += 2;
    return token->kind == TOKEN_NAME && token_is_word(token + 1, "of");
}

bool parser_quantifier_named(const char *word, Quantifier *quantifier) {
    static const char *const words[] = {[QUANTIFIER_ALL] = "all",
                                        [QUANTIFIER_SOME] = "some",
                                        [QUANTIFIER_COUNT] = "count",
                                        [QUANTIFIER_CHOOSE] = "choose"};
    for (*quantifier = 0; *quantifier < COUNT_OF(words); ++*quantifier)
        if (strcmp(word, words[*quantifier]) == 0)
            return true;
    return false;
}

// The quantifiers further in have taken their names already.
void parser_bind(Node *node, Node *binder) {
    if (!node)
        return;
    if (node->kind == NODE_NAME && node->meaning == MEANS_NOTHING &&
        strcmp(node->name, binder->name) == 0) {
        node->meaning = MEANS_BOUND;
        node->binder = binder;
    }
    parser_bind(node->left, binder);
    parser_bind(node->right, binder);
    parser_bind(node->third, binder);
    for (size_t i = 0; i < node->items.count; i++)
        parser_bind(node->kind == NODE_CONSTRUCT ? node->items.items[i]->right
                                                 : node->items.items[i],
                    binder);
}

static void read_variable(Parser *parser, Node *quantifier) {
    const Token *name = parser_expect_name(parser, "a variable");
    for (size_t i = 0; i < quantifier->items.count; i++)
        if (strcmp(quantifier->items.items[i]->name, name->text) == 0)
            PARSER_FAIL(parser, name->span, "bad-quantifier", "'%s' is named twice here",
                        name->text);
    if (quantifier->items.count && quantifier->integer == QUANTIFIER_CHOOSE)
        PARSER_FAIL(parser, name->span, "bad-quantifier",
                    "'choose' gives one element, and so takes one variable");
    Node *variable = parser_name_node(parser, name);
    parser_bind(variable, variable);
    ARENA_PUSH(parser->arena, &quantifier->items, variable);
}

// A formula has operators of its own, so ltl/ has parsed the conditions of its quantifiers.
static Node *parse_quantified(Parser *parser) {
    for (size_t i = 0; parser_at(parser, TOKEN_FORMULA) && i < parser->conditions.count; i++)
        if (parser->conditions.items[i]->span.start == parser->token->span.start) {
            parser_advance(parser);
            return parser->conditions.items[i];
        }
    Node *condition = parse_expression(parser);
    parser_check_condition(parser, condition, false);
    return condition;
}

// word "(" id {"," id} "of" expr "|" expr ")"
Node *parse_quantifier(Parser *parser) {
    const Token *word = parser->token;
    Quantifier quantifier;
    if (word[1].kind != TOKEN_OPEN_PAREN || !at_variables(word + 2) ||
        !parser_quantifier_named(word->text, &quantifier))
        return NULL;
    Node node = {.kind = NODE_QUANTIFIER, .name = word->text, .integer = quantifier};
    parser->token += 2;
    do
        read_variable(parser, &node);
    while (parser_take(parser, TOKEN_COMMA));
    parser_advance(parser);
    node.left = parse_expression(parser);
    if (!parser_take(parser, TOKEN_BAR))
        parser_expected(parser, arena_format(parser->arena,
                                             "'|' and a condition, as in '%s(i of [0..9] | a[i])'",
                                             word->text));
    node.right = parse_quantified(parser);
    parser_expect(parser, TOKEN_CLOSE_PAREN);
    for (size_t i = 0; i < node.items.count; i++)
        parser_bind(node.right, node.items.items[i]);
    return parser_node(parser, word, node);
}

// The recursive descent: its state, its way of failing, and the parts of the grammar.
#ifndef INICHECK_PARSER_GRAMMAR_H
#define INICHECK_PARSER_GRAMMAR_H

#include "parser/files.h"

#include <setjmp.h>

// What is put back when a failure unwinds the descent.
typedef struct {
    jmp_buf *recovery;
    Function *function;
    const Token *limit; // a contract's expression ends before this token; else NULL
    int nesting, depth; // of operators in operators; of the descent
} ParserFrame;

typedef struct {
    Unit *unit;
    Arena *arena;
    Files *files; // NULL for an expression on its own
    bool is_2019;
    const Token *first, *token; // of the file; the next to be taken
    ParserFrame frame;
    uint32_t tallest;      // the greatest height in the lambda being read
    NodeList conditions;   // of a formula's quantifiers, parsed already; their spans are one token
    NodeList bare_matches; // `x ~ Name`: only the whole program tells a constructor from a type
    size_t error_limit;
    bool has_met_semicolon;
} Parser;

#define PARSER_ERROR(parser, span, code, ...)                                                      \
    diagnostics_error((parser)->unit->diagnostics, span, code, __VA_ARGS__)

// Reports, and unwinds to the innermost parser_attempt.
#define PARSER_FAIL(parser, span, code, ...)                                                       \
    (PARSER_ERROR(parser, span, code, __VA_ARGS__), parser_unwind(parser))

// Likewise, where `text` in the place of `span` is the mend.
#define PARSER_FAIL_MENDING(parser, span, text, code, ...)                                         \
    (diagnostics_mend(PARSER_ERROR(parser, span, code, __VA_ARGS__), span, text),                  \
     parser_unwind(parser))

static inline bool parser_at(const Parser *parser, TokenKind kind) {
    return parser->token->kind == kind && parser->token != parser->frame.limit;
}

static inline const Token *parser_advance(Parser *parser) {
    return parser->token->kind == TOKEN_END ? parser->token : parser->token++;
}

static inline const Token *parser_take(Parser *parser, TokenKind kind) {
    return parser_at(parser, kind) ? parser_advance(parser) : NULL;
}

static inline const Token *parser_take_word(Parser *parser, const char *word) {
    return token_is_word(parser->token, word) ? parser_advance(parser) : NULL;
}

// From `first` to the last token taken.
static inline Span parser_span_from(const Parser *parser, const Token *first) {
    return span_join(first->span, parser->token[-1].span);
}

// descent.c

typedef void ParserStep(Parser *parser, void *context);

_Noreturn void parser_unwind(Parser *parser);
bool parser_attempt(Parser *parser, ParserStep *step, void *context);

// Reads items up to `end`. After one that fails it goes on with the next.
void parser_read_items(Parser *parser, const Token *end, ParserStep *item, void *context);
void parser_read_braced_items(Parser *parser, ParserStep *item, void *context);

// Reads `open item, item, … close`.
void parser_read_list(Parser *parser, TokenKind open, ParserStep *item, void *context);

const Token *parser_expect(Parser *parser, TokenKind kind);
const Token *parser_expect_name(Parser *parser, const char *what);
const Token *parser_expect_type_name(Parser *parser, const char *what);

// Whether the token is of this kind and goes on with what precedes it, across a line end too.
bool parser_continues_with(const Parser *parser, TokenKind kind);
bool parser_program_defines(const Parser *parser, const char *name);

// A node from `first` to the last token taken.
Node *parser_node(Parser *parser, const Token *first, Node node);
Node *parser_name_node(Parser *parser, const Token *name);
void parser_nest(Parser *parser); // undone by `frame.nesting--`
_Noreturn void parser_refuse_chain(Parser *parser);

// advice.c

_Noreturn void parser_expected(Parser *parser, const char *what);
_Noreturn void parser_refuse_assignment(Parser *parser);
bool parser_skip_semicolons(Parser *parser);

// Makes it the diagnostic's mend to replace the operator that follows the node's left operand.
void parser_mend_operator(Parser *parser, Diagnostic *diagnostic, const Node *node, const char *old,
                          const char *mended);

// Looks for `=` where a condition is meant. Unless `may_assign`, each is an error.
void parser_check_condition(Parser *parser, const Node *condition, bool may_assign);
void parser_check_grouping(Parser *parser, const Node *node);
void parser_check_conditional_end(Parser *parser);

// foreign.c: each returns unless its slip stands at the parser's token.

void parser_refuse_foreign_construct(Parser *parser, bool among_rules);
void parser_refuse_foreign_definition(Parser *parser);
void parser_refuse_capital_event(Parser *parser);
void parser_refuse_setting_as_output(Parser *parser, const Rule *rule); // at the event's `(`

// For a loop among the statements that are being read.
const char *parser_advice_on_loop(const Parser *parser, const char *condition);

// expression.c and operand.c

Node *parse_expression(Parser *parser);
Node *parse_primary(Parser *parser);
Node *parse_postfix(Parser *parser, const Token *first, Node *operand);
Node *parse_increment(Parser *parser, const Token *first, Node *operand);
Node *parse_match(Parser *parser, const Token *first, Node *subject);
Node *parse_setting(Parser *parser);
void parse_settings(Parser *parser, NodeList *settings);
void parse_annotations(Parser *parser, NodeList *annotations); // if there are any
void parse_names(Parser *parser, NodeList *names);
bool parser_is_place(const Node *node);
bool parser_at_operator(const Parser *parser);

// quantifier.c

Node *parse_quantifier(Parser *parser); // NULL when none starts here

// statement.c and function.c

bool parser_at_await(const Parser *parser);
Node *parse_guard(Parser *parser);
void parse_statement(Parser *parser, void *statements);
void parse_block(Parser *parser, NodeList *statements);
void parse_function(Parser *parser);
Node *parse_lambda(Parser *parser);
NodeList *parser_top_level_statements(Parser *parser);

// declaration.c and property.c

TypeSyntax *parse_type(Parser *parser);
bool parse_declaration(Parser *parser);       // false when none starts here
bool parse_property_or_input(Parser *parser); // likewise

#endif

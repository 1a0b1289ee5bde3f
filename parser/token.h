// The tokens of every dialect. Words are not reserved here: the grammar decides by their place.
#ifndef INICHECK_PARSER_TOKEN_H
#define INICHECK_PARSER_TOKEN_H

#include "parser/parser.h"

#include <string.h>

// X(identifier, spelling). A spelling stands before those that it begins with.
#define PUNCTUATION_LIST(X)                                                                        \
    X(OPEN_PAREN, "(")                                                                             \
    X(CLOSE_PAREN, ")")                                                                            \
    X(OPEN_BRACKET, "[")                                                                           \
    X(CLOSE_BRACKET, "]")                                                                          \
    X(OPEN_BRACE, "{")                                                                             \
    X(CLOSE_BRACE, "}")                                                                            \
    X(COMMA, ",")                                                                                  \
    X(EQUAL, "==")                                                                                 \
    X(FAT_ARROW, "=>")                                                                             \
    X(ASSIGN, "=")                                                                                 \
    X(INCREMENT, "++")                                                                             \
    X(PLUS, "+")                                                                                   \
    X(DECREMENT, "--")                                                                             \
    X(ARROW, "->")                                                                                 \
    X(MINUS, "-")                                                                                  \
    X(DOTS, "..")                                                                                  \
    X(DOT, ".")                                                                                    \
    X(NOT_EQUAL, "!=")                                                                             \
    X(NOT, "!")                                                                                    \
    X(LESS_EQUAL, "<=")                                                                            \
    X(LESS, "<")                                                                                   \
    X(GREATER_EQUAL, ">=")                                                                         \
    X(GREATER, ">")                                                                                \
    X(AND, "&&")                                                                                   \
    X(AMPERSAND, "&")                                                                              \
    X(OR, "||")                                                                                    \
    X(BAR, "|")                                                                                    \
    X(WAVY_ARROW, "~>")                                                                            \
    X(TILDE, "~")                                                                                  \
    X(STAR, "*")                                                                                   \
    X(SLASH, "/")                                                                                  \
    X(PERCENT, "%")                                                                                \
    X(AT, "@")                                                                                     \
    X(DOLLAR, "$")                                                                                 \
    X(COLON, ":")                                                                                  \
    X(QUESTION, "?")                                                                               \
    X(SEMICOLON, ";")

typedef enum {
    TOKEN_END,
    TOKEN_INVALID, // reported already
    TOKEN_NAME,
    TOKEN_TYPE_NAME, // starts with a capital
    TOKEN_INTEGER,
    TOKEN_FLOAT,
    TOKEN_CHARACTER,
    TOKEN_STRING,
    TOKEN_FORMULA, // the text of an `ltl` block or a predicate
#define X(identifier, spelling) TOKEN_##identifier,
    PUNCTUATION_LIST(X)
#undef X
        TOKEN_KIND_COUNT
} TokenKind;

typedef struct {
    TokenKind kind;
    Span span;
    uint32_t extent; // of an opening bracket: how many tokens further on it is closed
    bool starts_line;
    bool in_list;          // its innermost bracket is `(` or `[`, where line ends mean nothing
    bool follows_marker;   // it is the first after `//@ `
    bool continues_string; // a piece of a string that follows a placeholder
    const char *text;      // a word, a string with its escapes undone, or a spelling; never NULL
    union {
        int64_t integer;
        double real;
    };
} Token;

// Ends in TOKEN_END. It owns its items.
typedef struct {
    ARRAY(Token) all;
    Span hash_comment;    // the first `#` comment, or no place
    Span underscore_name; // the first name that begins with `_`, or no place
    bool has_brace_in_string;
} Tokens;

// With `placeholders`, "a{e}b" gives the tokens of "a" + (e) + "b".
Tokens tokens_read(Unit *unit, Span span, bool placeholders);

// The span of each node in `parsed` becomes one TOKEN_FORMULA.
Tokens tokens_read_atom(Unit *unit, Span span, NodeList parsed);

// Sets `extent` and `in_list`. A definition whose brackets do not pair is reported and removed.
void tokens_pair_brackets(Unit *unit, Tokens *tokens);

const char *token_spelling(TokenKind kind); // NULL unless it is punctuation
bool token_starts_operand(const Token *token);
bool token_ends_operand(const Token *token);

// Whether `token` begins `function f(` or `process p(`.
bool token_starts_definition(const Token *token);

// The token after the end of the line, which brackets prolong; or the bracket that closes first.
const Token *token_after_line(const Token *token);

// The `{` that ends the guard which starts at `token`, or NULL when a statement starts there.
const Token *token_guarded_block(const Token *token);

static inline bool token_is_word(const Token *token, const char *word) {
    return token->kind == TOKEN_NAME && strcmp(token->text, word) == 0;
}

static inline bool token_opens(const Token *token) {
    return token->kind == TOKEN_OPEN_PAREN || token->kind == TOKEN_OPEN_BRACKET ||
           token->kind == TOKEN_OPEN_BRACE;
}

static inline bool token_closes(const Token *token) {
    return token->kind == TOKEN_CLOSE_PAREN || token->kind == TOKEN_CLOSE_BRACKET ||
           token->kind == TOKEN_CLOSE_BRACE;
}

// The next token, or the one after the closing bracket.
static inline const Token *token_skip(const Token *token) {
    return token->kind == TOKEN_END ? token : token + token->extent + 1;
}

static inline bool token_is_attached(const Token *token) {
    return token[-1].span.end == token->span.start;
}

// `[name =`, which begins settings, annotations or fields.
static inline bool token_starts_settings(const Token *token) {
    return token->kind == TOKEN_OPEN_BRACKET && token[1].kind == TOKEN_NAME &&
           token[2].kind == TOKEN_ASSIGN;
}

static inline bool token_is_contract_word(const Token *token) {
    return token_is_word(token, "requires") || token_is_word(token, "ensures") ||
           token_is_word(token, "invariant");
}

#endif

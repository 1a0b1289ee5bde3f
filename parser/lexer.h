// The state that lexer.c shares with literals.c.
#ifndef INICHECK_PARSER_LEXER_H
#define INICHECK_PARSER_LEXER_H

#include "parser/token.h"

typedef struct {
    Unit *unit;
    uint32_t source;
    const char *text, *cursor, *end;
    bool placeholders;
    bool at_line_start, after_marker;
    bool hash_may_compare; // in a formula, after an operand
    Tokens tokens;
} Lexer;

#define LEXER_ERROR(lexer, start, code, ...)                                                       \
    diagnostics_error((lexer)->unit->diagnostics, lexer_span(lexer, start), code, __VA_ARGS__)

// From `start` to the cursor.
static inline Span lexer_span(const Lexer *lexer, const char *start) {
    return (Span){lexer->source, (uint32_t)(start - lexer->text),
                  (uint32_t)(lexer->cursor - lexer->text)};
}

// The byte that many past the cursor; NUL past the end.
static inline char lexer_peek(const Lexer *lexer, ptrdiff_t ahead) {
    return (char)(ahead < lexer->end - lexer->cursor ? lexer->cursor[ahead] : '\0');
}

static inline bool lexer_at_line_end(const Lexer *lexer) {
    return lexer->cursor >= lexer->end || *lexer->cursor == '\n';
}

// Adds a token from `start` to the cursor. The pointer lasts until the next one is added.
Token *lexer_add(Lexer *lexer, TokenKind kind, const char *start);

void lexer_read_token(Lexer *lexer);
void lexer_read_number(Lexer *lexer);
void lexer_read_string(Lexer *lexer);
void lexer_read_character(Lexer *lexer);
bool lexer_read_curly_quotes(Lexer *lexer); // false when none stands at the cursor

#endif

// Numbers, characters, and strings with their placeholders.
#include "parser/lexer.h"

#include <ctype.h>
#include <math.h>

static void skip_digits(Lexer *lexer) {
    while (isdigit((unsigned char)lexer_peek(lexer, 0)))
        lexer->cursor++;
}

// Letters after digits, as in `1e5`, `0x1F` and `10L`.
static bool skip_suffix(Lexer *lexer) {
    const char *start = lexer->cursor;
    while (isalnum((unsigned char)lexer_peek(lexer, 0)) || lexer_peek(lexer, 0) == '_')
        lexer->cursor++;
    return lexer->cursor > start;
}

void lexer_read_number(Lexer *lexer) {
    const char *start = lexer->cursor;
    skip_digits(lexer);
    bool has_leading_zero = *start == '0' && lexer->cursor - start > 1;
    bool is_float = lexer_peek(lexer, 0) == '.' && isdigit((unsigned char)lexer_peek(lexer, 1));
    if (is_float) {
        lexer->cursor++;
        skip_digits(lexer);
    }
    if (skip_suffix(lexer) || has_leading_zero) {
        LEXER_ERROR(lexer, start, "bad-number",
                    "write a number like 120 or 1.5, with no leading zero, exponent or suffix");
        lexer_add(lexer, TOKEN_INVALID, start);
        return;
    }
    Token *token = lexer_add(lexer, is_float ? TOKEN_FLOAT : TOKEN_INTEGER, start);
    token->text = arena_copy(lexer->unit->arena, start, (size_t)(lexer->cursor - start));
    if (is_float)
        token->real = strtod(token->text, NULL);
    else
        token->integer = strtoll(token->text, NULL, 10);
    if (is_float && isinf(token->real))
        LEXER_ERROR(lexer, start, "number-too-large", "this number does not fit in 64 bits");
}

// What a backslash and this letter stand for; NUL when the backslash stays as it is.
static char unescape(const Lexer *lexer, char letter) {
    switch (letter) {
    case 'n':
        return '\n';
    case 'r':
        return '\r';
    case '"':
    case '\\':
        return letter;
    case '{':
        return lexer->placeholders ? '{' : '\0';
    default:
        return '\0';
    }
}

// The last `}` of the string whose text starts at the cursor: a `{` past it is only a brace.
static const char *find_last_brace(const Lexer *lexer) {
    const char *last = lexer->cursor;
    for (const char *at = lexer->cursor; at < lexer->end && *at != '"' && *at != '\n'; at++) {
        if (*at == '}')
            last = at;
        at += *at == '\\' && unescape(lexer, at[1]);
    }
    return last;
}

static bool read_placeholder_tokens(Lexer *lexer, const char *close) {
    static const char *const keywords[] = {"true",    "false",  "this",    "case",
                                           "default", "return", "function"};
    size_t allowed = 0;
    while (isalnum((unsigned char)lexer->cursor[allowed]) ||
           strchr("_.,()[]+-*/%&|!=~", lexer->cursor[allowed]))
        allowed++;
    if (allowed == 0 || lexer->cursor + allowed != close)
        return false;
    int open_brackets = 0;
    bool is_valid = true;
    while (lexer->cursor < close) {
        lexer_read_token(lexer);
        const Token *token = &ARRAY_LAST(&lexer->tokens.all);
        open_brackets += token_opens(token) - token_closes(token);
        is_valid &= open_brackets >= 0 && token->kind != TOKEN_TYPE_NAME;
        for (size_t i = 0; i < COUNT_OF(keywords); i++)
            is_valid &= !token_is_word(token, keywords[i]);
    }
    return is_valid && open_brackets == 0;
}

static void read_placeholder(Lexer *lexer) {
    const char *start = lexer->cursor, *close = strchr(start, '}');
    lexer_add(lexer, TOKEN_PLUS, start);
    lexer->cursor++;
    lexer_add(lexer, TOKEN_OPEN_PAREN, start);
    size_t count = lexer->tokens.all.count;
    bool is_valid = read_placeholder_tokens(lexer, close);
    lexer->cursor = close + 1;
    if (!is_valid) {
        LEXER_ERROR(lexer, start, "bad-placeholder",
                    "a placeholder holds an expression with no space, string, capitalised name, "
                    "keyword, '<', '>' or ':'; for a plain brace write '\\{'");
        lexer->tokens.all.count = count;
        lexer_add(lexer, TOKEN_INVALID, start);
    }
    lexer_add(lexer, TOKEN_CLOSE_PAREN, close);
    lexer_add(lexer, TOKEN_PLUS, lexer->cursor);
}

// Up to the closing quote, the line's end or a placeholder.
static const char *read_piece(Lexer *lexer, const char *last_brace) {
    Text text = {0};
    while (!lexer_at_line_end(lexer) && *lexer->cursor != '"') {
        char byte = *lexer->cursor;
        if (byte == '{' && lexer->placeholders && lexer->cursor < last_brace)
            break;
        lexer->tokens.has_brace_in_string |= byte == '{';
        if (byte == '\\' && unescape(lexer, lexer_peek(lexer, 1)))
            byte = unescape(lexer, *++lexer->cursor);
        text_add_char(&text, byte);
        lexer->cursor++;
    }
    return text_move(&text, lexer->unit->arena);
}

void lexer_read_string(Lexer *lexer) {
    const char *quote = lexer->cursor++, *last_brace = find_last_brace(lexer);
    for (const char *start = quote;; start = lexer->cursor) {
        const char *text = read_piece(lexer, last_brace);
        if (lexer_at_line_end(lexer)) {
            LEXER_ERROR(lexer, quote, "unclosed-string",
                        "this string is not closed on its line; %s",
                        strstr(text, "”") ? "write '\"' in place of the curly quote"
                                          : "end it with '\"', and write '\\n' for a line break");
            lexer_add(lexer, TOKEN_INVALID, start);
            return;
        }
        bool is_last = *lexer->cursor == '"';
        lexer->cursor += is_last;
        Token *token = lexer_add(lexer, TOKEN_STRING, start);
        token->text = text;
        token->continues_string = start != quote;
        if (is_last)
            return;
        read_placeholder(lexer);
    }
}

static uint32_t read_character_value(Lexer *lexer) {
    static const char letters[] = "nrt'\"\\", values[] = "\n\r\t'\"\\";
    bool is_escape = lexer_peek(lexer, 0) == '\\' && lexer_peek(lexer, 2) == '\'';
    const char *letter = is_escape ? strchr(letters, lexer_peek(lexer, 1)) : NULL;
    if (!letter)
        return lexer_at_line_end(lexer) ? 0 : text_next_code_point(&lexer->cursor);
    lexer->cursor += 2;
    return (uint32_t)values[letter - letters];
}

void lexer_read_character(Lexer *lexer) {
    const char *start = lexer->cursor++;
    uint32_t value = read_character_value(lexer);
    if (lexer_peek(lexer, 0) == '\'') {
        lexer->cursor++;
        lexer_add(lexer, TOKEN_CHARACTER, start)->integer = value;
        return;
    }
    lexer->cursor = start + 1;
    while (!lexer_at_line_end(lexer) && *lexer->cursor++ != '\'')
        continue;
    LEXER_ERROR(lexer, start, "bad-character-literal",
                "single quotes hold one character; write a string in double quotes");
    lexer_add(lexer, TOKEN_INVALID, start);
}

static bool is_double_quote(uint32_t character) {
    return character == '"' || (character >= 0x201C && character <= 0x201F) || character == 0xAB ||
           character == 0xBB || character == 0x2033;
}

static bool is_single_quote(uint32_t character) {
    return character == '\'' || (character >= 0x2018 && character <= 0x201B) || character == '`' ||
           character == 0xB4;
}

bool lexer_read_curly_quotes(Lexer *lexer) {
    const char *start = lexer->cursor, *after = start;
    uint32_t opening = text_next_code_point(&after);
    bool is_double = is_double_quote(opening);
    if (!is_double && !is_single_quote(opening))
        return false;
    lexer->cursor = after;
    LEXER_ERROR(lexer, start, "typographic-character",
                "%.*s is a curly quote; write a straight quote, %c, at both ends",
                (int)(after - start), start, is_double ? '"' : '\'');
    while (!lexer_at_line_end(lexer))
        if ((is_double ? is_double_quote : is_single_quote)(text_next_code_point(&lexer->cursor)))
            break;
    lexer_add(lexer, TOKEN_INVALID, start);
    return true;
}

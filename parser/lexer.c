// White space, comments, words, punctuation and the text of formulas.
#include "parser/lexer.h"

#include <ctype.h>

Token *lexer_add(Lexer *lexer, TokenKind kind, const char *start) {
    const char *spelling = token_spelling(kind);
    ARRAY_PUSH(&lexer->tokens.all, (Token){.kind = kind,
                                           .span = lexer_span(lexer, start),
                                           .starts_line = lexer->at_line_start,
                                           .follows_marker = lexer->after_marker,
                                           .text = spelling ? spelling : ""});
    lexer->at_line_start = lexer->after_marker = false;
    return &ARRAY_LAST(&lexer->tokens.all);
}

static bool looks_at(const Lexer *lexer, const char *text) {
    ptrdiff_t index = 0;
    while (text[index] && lexer_peek(lexer, index) == text[index])
        index++;
    return !text[index];
}

static bool at_marker(const Lexer *lexer) {
    return looks_at(lexer, "//@") && source_space_length(lexer->cursor + 3);
}

static void skip_line(Lexer *lexer) {
    while (!lexer_at_line_end(lexer))
        lexer->cursor++;
}

static void skip_block_comment(Lexer *lexer) {
    const char *start = lexer->cursor;
    lexer->cursor += 2;
    const char *close = memmem(lexer->cursor, (size_t)(lexer->end - lexer->cursor), "*/", 2);
    if (!close) {
        LEXER_ERROR(lexer, start, "unclosed-comment", "this comment is never closed with '*/'");
        lexer_add(lexer, TOKEN_INVALID, start);
    }
    lexer->cursor = close ? close + 2 : lexer->end;
    lexer->at_line_start |= memchr(start, '\n', (size_t)(lexer->cursor - start)) != NULL;
}

static void skip_hash_comment(Lexer *lexer) {
    const char *start = lexer->cursor;
    bool is_shebang = start == lexer->text && looks_at(lexer, "#!");
    skip_line(lexer);
    if (!is_shebang && !lexer->tokens.hash_comment.source)
        lexer->tokens.hash_comment = lexer_span(lexer, start);
}

bool parser_hash_is_bracketed(const char *hash) {
    int depth = 0;
    for (const char *cursor = hash; *cursor && *cursor != '\n' && depth >= 0; cursor++)
        depth += (*cursor == '(' || *cursor == '[') - (*cursor == ')' || *cursor == ']');
    return depth < 0;
}

static bool at_unequal_hash(const Lexer *lexer) {
    return *lexer->cursor == '#' && lexer->hash_may_compare && !lexer->unit->as_version_2 &&
           parser_hash_is_bracketed(lexer->cursor);
}

// The cursor is at a comment.
static void warn_if_annotation(Lexer *lexer) {
    static const char *const words[] = {"ltl",      "reach",   "input",     "options",
                                        "requires", "ensures", "invariant", "assert",
                                        "assume",   "await",   "atomic"};
    const char *sign = lexer->cursor + strspn(lexer->cursor, "/*# \t");
    if (*sign != '@')
        return;
    const char *word = sign + 1 + strspn(sign + 1, " \t");
    size_t length = strspn(word, "abcdefghijklmnopqrstuvwxyz_0123456789");
    Span span = lexer_span(lexer, lexer->cursor);
    span.end = (uint32_t)(word + length - lexer->text);
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (strlen(words[i]) == length && strncmp(word, words[i], length) == 0)
            diagnostics_warning(lexer->unit->diagnostics, span, "ignored-annotation",
                                "this is a comment, and is not checked; an annotation begins with "
                                "'//@' and a space, as in '//@ %s'",
                                words[i]);
}

static void skip_blanks(Lexer *lexer) {
    while (lexer->cursor < lexer->end) {
        if (*lexer->cursor == '\n') {
            lexer->cursor++;
            lexer->at_line_start = true;
            lexer->after_marker = false;
        } else if (source_space_length(lexer->cursor)) {
            lexer->cursor += source_space_length(lexer->cursor);
        } else if (at_marker(lexer)) {
            lexer->cursor += 3;
            lexer->at_line_start = lexer->after_marker = true;
        } else if (looks_at(lexer, "//")) {
            warn_if_annotation(lexer);
            skip_line(lexer);
        } else if (looks_at(lexer, "/*")) {
            warn_if_annotation(lexer);
            skip_block_comment(lexer);
        } else if (*lexer->cursor == '#' && !at_unequal_hash(lexer)) {
            warn_if_annotation(lexer);
            skip_hash_comment(lexer);
        } else {
            return;
        }
    }
}

// Letters of any script count, so that a word with an accent gets one message.
static bool is_letter_at(const char *cursor) {
    uint32_t character = text_next_code_point(&cursor);
    if (character < 0x80)
        return isalnum((int)character) || character == '_';
    return (character >= 0xC0 && character < 0x2000 && character != 0xD7 && character != 0xF7) ||
           (character >= 0x3040 && character < 0xD800) ||
           (character >= 0xFB00 && character <= 0xFB06);
}

static void read_word(Lexer *lexer) {
    const char *start = lexer->cursor;
    bool is_ascii = true;
    while (lexer->cursor < lexer->end && is_letter_at(lexer->cursor))
        is_ascii &= text_next_code_point(&lexer->cursor) < 0x80;
    if (*start == '_' && is_ascii && !lexer->tokens.underscore_name.source)
        lexer->tokens.underscore_name = lexer_span(lexer, start);
    if (!is_ascii)
        LEXER_ERROR(lexer, start, "bad-name",
                    "a name starts with a letter, and holds only a-z, A-Z, digits and '_'");
    lexer_add(lexer, isupper((unsigned char)*start) ? TOKEN_TYPE_NAME : TOKEN_NAME, start)->text =
        arena_copy(lexer->unit->arena, start, (size_t)(lexer->cursor - start));
}

static bool read_punctuation(Lexer *lexer) {
    const char *start = lexer->cursor;
    for (TokenKind kind = TOKEN_OPEN_PAREN; kind < TOKEN_KIND_COUNT; kind++)
        if (looks_at(lexer, token_spelling(kind))) {
            lexer->cursor += strlen(token_spelling(kind));
            lexer_add(lexer, kind, start);
            return true;
        }
    return false;
}

// Signs that word processors and PDF files put in place of operators. They are read as meant.
static bool read_lookalike(Lexer *lexer) {
    static const struct {
        const char *text, *what;
        TokenKind kind;
    } lookalikes[] = {
        {"–>", "dash", TOKEN_ARROW},     {"−>", "dash", TOKEN_ARROW},
        {"––", "dash", TOKEN_DECREMENT}, {"−−", "dash", TOKEN_DECREMENT},
        {"‐", "dash", TOKEN_MINUS},      {"‑", "dash", TOKEN_MINUS},
        {"‒", "dash", TOKEN_MINUS},      {"–", "dash", TOKEN_MINUS},
        {"—", "dash", TOKEN_MINUS},      {"−", "dash", TOKEN_MINUS},
        {"≤", "sign", TOKEN_LESS_EQUAL}, {"≥", "sign", TOKEN_GREATER_EQUAL},
        {"≠", "sign", TOKEN_NOT_EQUAL},  {"×", "sign", TOKEN_STAR},
        {"∗", "sign", TOKEN_STAR},       {"÷", "sign", TOKEN_SLASH},
        {"∼", "sign", TOKEN_TILDE},      {"˜", "sign", TOKEN_TILDE},
        {"→", "arrow", TOKEN_ARROW},     {"⇒", "arrow", TOKEN_FAT_ARROW},
        {"…", "ellipsis", TOKEN_DOTS},   {"¬", "sign", TOKEN_NOT},
        {"∧", "sign", TOKEN_AND},        {"∨", "sign", TOKEN_OR},
    };
    const char *start = lexer->cursor;
    for (size_t i = 0; i < COUNT_OF(lookalikes); i++)
        if (looks_at(lexer, lookalikes[i].text)) {
            lexer->cursor += strlen(lookalikes[i].text);
            const char *plain = token_spelling(lookalikes[i].kind);
            diagnostics_mend(LEXER_ERROR(lexer, start, "typographic-character",
                                         "'%s' is a typographic %s; write '%s'", lookalikes[i].text,
                                         lookalikes[i].what, plain),
                             lexer_span(lexer, start), plain);
            lexer_add(lexer, lookalikes[i].kind, start);
            return true;
        }
    return false;
}

static void read_unknown(Lexer *lexer) {
    const char *start = lexer->cursor;
    uint32_t character = text_next_code_point(&lexer->cursor);
    LEXER_ERROR(lexer, start, "bad-character", "the character '%.*s' (U+%04X) is not part of INI",
                (int)(lexer->cursor - start), start, character);
    lexer_add(lexer, TOKEN_INVALID, start);
}

static void read_unequal_hash(Lexer *lexer) {
    const char *start = lexer->cursor++;
    lexer_add(lexer, TOKEN_NOT_EQUAL, start);
}

void lexer_read_token(Lexer *lexer) {
    if (isdigit((unsigned char)*lexer->cursor))
        lexer_read_number(lexer);
    else if (is_letter_at(lexer->cursor))
        read_word(lexer);
    else if (*lexer->cursor == '"')
        lexer_read_string(lexer);
    else if (*lexer->cursor == '\'')
        lexer_read_character(lexer);
    else if (*lexer->cursor == '#')
        read_unequal_hash(lexer);
    else if (!read_punctuation(lexer) && !read_lookalike(lexer) && !lexer_read_curly_quotes(lexer))
        read_unknown(lexer);
}

// Moves over one character of a formula, or over a whole string or character literal.
static void skip_formula_part(Lexer *lexer) {
    char quote = *lexer->cursor++;
    if (quote != '"' && quote != '\'')
        return;
    while (!lexer_at_line_end(lexer) && *lexer->cursor != quote)
        lexer->cursor += *lexer->cursor == '\\' && lexer_peek(lexer, 1) ? 2 : 1;
    lexer->cursor += !lexer_at_line_end(lexer);
}

// A formula has operators of its own, so it becomes one token, without the blanks around it.
static void read_formula(Lexer *lexer, bool is_one_line) {
    const char *start = NULL, *end = lexer->cursor;
    int depth = 0;
    for (skip_blanks(lexer); lexer->cursor < lexer->end; skip_blanks(lexer)) {
        if (is_one_line ? lexer->at_line_start : strchr("{}", *lexer->cursor) != NULL)
            break;
        start = start ? start : lexer->cursor;
        char part = *lexer->cursor;
        depth += (part == '(' || part == '[') - (part == ')' || part == ']');
        lexer->hash_may_compare =
            depth > 0 && (isalnum((unsigned char)part) || strchr("_)]\"'", part));
        skip_formula_part(lexer);
        end = lexer->cursor;
    }
    lexer->hash_may_compare = false;
    if (!start)
        return;
    lexer->cursor = end;
    lexer->at_line_start = false;
    lexer_add(lexer, TOKEN_FORMULA, start);
}

static void read_formula_if_due(Lexer *lexer) {
    if (lexer->tokens.all.count < 3)
        return;
    const Token *last = &ARRAY_LAST(&lexer->tokens.all);
    bool is_block = last->kind == TOKEN_OPEN_BRACE;
    if (is_block ? (token_is_word(last - 2, "ltl") || token_is_word(last - 2, "reach")) &&
                       !last[-1].starts_line &&
                       (last[-1].kind == TOKEN_NAME || last[-1].kind == TOKEN_TYPE_NAME)
                 : last->kind == TOKEN_NAME && token_is_word(last - 1, "predicate") &&
                       token_is_word(last - 2, "declare"))
        read_formula(lexer, !is_block);
}

static bool skip_parsed(Lexer *lexer, NodeList parsed) {
    const char *start = lexer->cursor;
    for (size_t i = 0; i < parsed.count; i++)
        if (lexer->text + parsed.items[i]->span.start == start) {
            lexer->cursor = lexer->text + parsed.items[i]->span.end;
            lexer_add(lexer, TOKEN_FORMULA, start);
            return true;
        }
    return false;
}

// `parsed` is NULL unless this is an atom of a formula.
static Tokens read_all(Unit *unit, Span span, bool placeholders, const NodeList *parsed) {
    const char *text = source_of(unit->sources, span)->text;
    Lexer lexer = {.unit = unit,
                   .source = span.source,
                   .text = text,
                   .cursor = text + span.start,
                   .end = text + span.end,
                   .placeholders = placeholders,
                   .at_line_start = true};
    size_t too_many = unit->diagnostics->error_count + PARSER_MAXIMUM_ERRORS;
    for (skip_blanks(&lexer); lexer.cursor < lexer.end; skip_blanks(&lexer)) {
        if (unit->diagnostics->error_count >= too_many) {
            lexer_add(&lexer, TOKEN_INVALID, lexer.cursor);
            break;
        }
        if (!parsed || !skip_parsed(&lexer, *parsed))
            lexer_read_token(&lexer);
        read_formula_if_due(&lexer);
        lexer.hash_may_compare =
            parsed && lexer.tokens.all.count && token_ends_operand(&ARRAY_LAST(&lexer.tokens.all));
    }
    // An error about the end of the text is best shown just after the last token.
    lexer.cursor =
        text + (lexer.tokens.all.count ? ARRAY_LAST(&lexer.tokens.all).span.end : span.start);
    lexer.at_line_start = true;
    lexer_add(&lexer, TOKEN_END, lexer.cursor);
    return lexer.tokens;
}

Tokens tokens_read(Unit *unit, Span span, bool placeholders) {
    return read_all(unit, span, placeholders, NULL);
}

Tokens tokens_read_atom(Unit *unit, Span span, NodeList parsed) {
    return read_all(unit, span, false, &parsed);
}

// Pairs brackets before parsing, so that the parser can look past them and recover at them.
#include "parser/token.h"

typedef struct {
    Unit *unit;
    const Source *source;
    Token *open[PARSER_MAXIMUM_NESTING];
    size_t depth;
    // The first pair of braces whose indentation says that they do not belong together.
    const Token *shallow_open, *deep_close;
} Pairing;

static TokenKind closing_kind(const Token *opening) {
    return opening->kind + 1;
}

static uint32_t line_of(const Pairing *pairing, const Token *token) {
    return source_locate(pairing->unit->sources, token->span).line;
}

static size_t indentation(const Pairing *pairing, const Token *token) {
    Span line = source_line(pairing->source, line_of(pairing, token));
    return strspn(pairing->source->text + line.start, " \t");
}

static void report_unclosed(const Pairing *pairing, const Token *opening, const Token *noticed) {
    Diagnostics *diagnostics = pairing->unit->diagnostics;
    const char *closing = token_spelling(closing_kind(opening));
    Diagnostic *error = diagnostics_error(diagnostics, opening->span, "unclosed-bracket",
                                          "the '%s' opened on line %u is never closed with '%s'",
                                          opening->text, line_of(pairing, opening), closing);
    diagnostics_note(diagnostics, error, noticed->span, "expected '%s' before this", closing);
}

// A guard may go on over several lines, and the first of them sets the indentation.
static const Token *start_of_head(const Token *first, const Token *token) {
    for (; token > first; token--) {
        bool may_start =
            token->kind == TOKEN_AT || token->kind == TOKEN_DOLLAR || token_starts_operand(token);
        if (token[-1].kind == TOKEN_OPEN_BRACE || token[-1].kind == TOKEN_CLOSE_BRACE ||
            (may_start && token->starts_line && !token->in_list && token_ends_operand(token - 1)))
            break;
    }
    return token;
}

// When a `}` is missing, each later one closes the wrong block; the first to stand left of the
// line that it closes gives the place away. Likewise for a missing `{`.
static void judge_indentation(Pairing *pairing, const Token *first, const Token *end) {
    for (const Token *token = first; token < end; token++) {
        const Token *closing = token + token->extent;
        if (token->kind != TOKEN_OPEN_BRACE || !token->extent || !closing->starts_line)
            continue;
        size_t outer = indentation(pairing, start_of_head(first, token));
        size_t inner = indentation(pairing, closing);
        const Token *known = pairing->shallow_open;
        if (inner < outer && (!known || closing < known + known->extent))
            pairing->shallow_open = token;
        if (inner > outer && (!pairing->deep_close || closing < pairing->deep_close))
            pairing->deep_close = closing;
    }
}

// Gives the token at which pairing fails (`end` when a bracket stays open), or NULL.
static Token *pair(Pairing *pairing, Token *first, Token *end) {
    for (Token *token = first; token < end; token++) {
        Token *opening = pairing->depth ? pairing->open[pairing->depth - 1] : NULL;
        token->in_list = opening && opening->kind != TOKEN_OPEN_BRACE;
        if (token_opens(token)) {
            if (pairing->depth == PARSER_MAXIMUM_NESTING)
                return token;
            pairing->open[pairing->depth++] = token;
        } else if (token_closes(token)) {
            if (!opening || closing_kind(opening) != token->kind)
                return token;
            opening->extent = (uint32_t)(token - opening);
            pairing->depth--;
        }
    }
    return pairing->depth ? end : NULL;
}

// The last token of the line that, by its indentation, should have opened this block; or NULL.
static const Token *find_missing_brace(const Pairing *pairing, const Token *first,
                                       const Token *closing) {
    if (closing->kind != TOKEN_CLOSE_BRACE || !closing->starts_line)
        return NULL;
    size_t wanted = indentation(pairing, closing);
    const Token *line_end = closing;
    for (const Token *token = closing; token-- > first;) {
        if (!token->starts_line)
            continue;
        if (indentation(pairing, token) <= wanted)
            return line_end == closing || token_closes(token) ||
                           line_end[-1].kind == TOKEN_OPEN_BRACE
                       ? NULL
                       : line_end - 1;
        line_end = token;
    }
    return NULL;
}

static void report_unopened(const Pairing *pairing, const Token *first, const Token *closing) {
    Diagnostics *diagnostics = pairing->unit->diagnostics;
    const Token *head = find_missing_brace(pairing, first, closing);
    if (head)
        diagnostics_error(diagnostics, head->span, "unopened-bracket",
                          "expected '{' after this, for the '}' on line %u",
                          line_of(pairing, closing));
    else
        diagnostics_error(diagnostics, closing->span, "unopened-bracket",
                          "this '%s' has no '%s' to close", closing->text,
                          token_spelling(closing->kind - 1));
}

static void report(Pairing *pairing, const Token *first, const Token *failure, bool is_end) {
    Diagnostics *diagnostics = pairing->unit->diagnostics;
    const Token *opening = pairing->depth ? pairing->open[pairing->depth - 1] : NULL;
    if (token_opens(failure) && !is_end) {
        diagnostics_error(diagnostics, failure->span, "nesting-too-deep",
                          "nesting is deeper than the limit of %d", PARSER_MAXIMUM_NESTING);
        return;
    }
    if (opening && opening->kind != TOKEN_OPEN_BRACE) {
        report_unclosed(pairing, opening, failure);
        return;
    }
    judge_indentation(pairing, first, failure);
    if (is_end && pairing->shallow_open) {
        opening = pairing->shallow_open;
        report_unclosed(pairing, opening, opening + opening->extent);
    } else if (is_end && opening) {
        report_unclosed(pairing, opening, failure);
    } else {
        bool is_earlier = failure->kind == TOKEN_CLOSE_BRACE && pairing->deep_close;
        report_unopened(pairing, first, is_earlier ? pairing->deep_close : failure);
    }
}

// A definition in the first column starts a new part, whatever was left open before it.
static Token *end_of_part(const Source *source, Token *token, bool *has_invalid) {
    do
        *has_invalid |= token++->kind == TOKEN_INVALID;
    while (token->kind != TOKEN_END &&
           !(source->text[token->span.start - 1] == '\n' && token_starts_definition(token)));
    return token;
}

void tokens_pair_brackets(Unit *unit, Tokens *tokens) {
    Token *first = tokens->all.items, *kept = first;
    const Source *source = source_of(unit->sources, first->span);
    size_t too_many = unit->diagnostics->error_count + PARSER_MAXIMUM_ERRORS;
    while (first->kind != TOKEN_END) {
        // An invalid token, such as an unclosed string, may have swallowed a bracket.
        bool has_invalid = false;
        Token *end = end_of_part(source, first, &has_invalid);
        Pairing pairing = {.unit = unit, .source = source};
        const Token *failure = pair(&pairing, first, end);
        if (!failure) {
            memmove(kept, first, (size_t)(end - first) * sizeof(Token));
            kept += end - first;
        } else if (!has_invalid && unit->diagnostics->error_count < too_many) {
            report(&pairing, first, failure, failure == end);
        }
        first = end;
    }
    *kept++ = *first;
    tokens->all.count = (size_t)(kept - tokens->all.items);
}

#include "parser/token.h"

const char *token_spelling(TokenKind kind) {
    static const char *const spellings[TOKEN_KIND_COUNT] = {
#define X(identifier, spelling) [TOKEN_##identifier] = (spelling),
        PUNCTUATION_LIST(X)
#undef X
    };
    return spellings[kind];
}

static bool is_word_or_literal(const Token *token) {
    return token->kind >= TOKEN_INVALID && token->kind <= TOKEN_FORMULA;
}

bool token_starts_operand(const Token *token) {
    return is_word_or_literal(token) || token->kind == TOKEN_OPEN_PAREN ||
           token->kind == TOKEN_OPEN_BRACKET || token->kind == TOKEN_NOT ||
           token->kind == TOKEN_MINUS;
}

bool token_ends_operand(const Token *token) {
    return is_word_or_literal(token) || token_closes(token) || token->kind == TOKEN_INCREMENT ||
           token->kind == TOKEN_DECREMENT;
}

bool token_starts_definition(const Token *token) {
    return (token_is_word(token, "function") || token_is_word(token, "process")) &&
           token[1].kind == TOKEN_NAME && token[2].kind == TOKEN_OPEN_PAREN;
}

const Token *token_after_line(const Token *token) {
    do
        token = token_skip(token);
    while (token->kind != TOKEN_END && !token->starts_line && !token_closes(token));
    return token;
}

// Two operands in a row, as where one statement ends and the next begins.
static bool starts_afresh(const Token *token) {
    if (token->kind == TOKEN_AT || token->kind == TOKEN_DOLLAR)
        return true;
    return token->starts_line && is_word_or_literal(token) && token_ends_operand(token - 1) &&
           !token_is_word(token, "of") && !token_is_word(token - 1, "of");
}

const Token *token_guarded_block(const Token *token) {
    for (token = token_skip(token); token->kind != TOKEN_OPEN_BRACE; token = token_skip(token))
        if (token->kind == TOKEN_END || token->kind == TOKEN_FAT_ARROW ||
            token->kind == TOKEN_WAVY_ARROW || token_closes(token) || starts_afresh(token) ||
            token_is_word(token, "case"))
            return NULL;
    return token;
}

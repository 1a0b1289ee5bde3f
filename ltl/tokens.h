// The tokens of a formula, told apart just far enough to find where its atoms begin and end.
#ifndef INICHECK_LTL_TOKENS_H
#define INICHECK_LTL_TOKENS_H

#include "parser/ast.h"

#include <string.h>

typedef enum {
    FORMULA_TOKEN_END,
    FORMULA_TOKEN_WORD,
    FORMULA_TOKEN_LITERAL,
    FORMULA_TOKEN_OPEN, // ( or [
    FORMULA_TOKEN_CLOSE,
    FORMULA_TOKEN_SYMBOL,
} FormulaTokenKind;

typedef struct FormulaToken {
    FormulaTokenKind kind;
    const char *text; // of an operator with several spellings, the usual one
    Span span;
    struct FormulaToken *closer, *opener; // of an opening bracket; of a closing one
} FormulaToken;

// The last token is a FORMULA_TOKEN_END. NULL after reporting brackets that do not match.
FormulaToken *ltl_tokens(Unit *unit, Span span);

static inline bool ltl_token_is(const FormulaToken *token, const char *text) {
    return strcmp(token->text, text) == 0;
}

// The next token, or the one after the closing bracket.
static inline const FormulaToken *ltl_token_skip(const FormulaToken *token) {
    return (token->closer ? token->closer : token) + 1;
}

#endif

// The tokens of a formula, told apart just far enough to find where its atoms begin and end.
#ifndef INICHECK_LTL_TOKENS_H
#define INICHECK_LTL_TOKENS_H

#include "parser/ast.h"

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
    const char *text;
    Span span;
    const struct FormulaToken *closer; // of an opening bracket
} FormulaToken;

// The last token is a FORMULA_TOKEN_END. NULL after reporting brackets that do not match.
const FormulaToken *ltl_tokens(Unit *unit, Span span);

#endif

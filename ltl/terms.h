// Formulas in negation normal form, shared and simplified as they are built.
#ifndef INICHECK_LTL_TERMS_H
#define INICHECK_LTL_TERMS_H

#include "ltl/ltl.h"

typedef enum {
    TERM_ATOM,
    TERM_NEGATED_ATOM,
    TERM_AND,
    TERM_OR,
    TERM_EVENTUALLY,
    TERM_ALWAYS,
    TERM_RECURS, // []<>left
    TERM_UNTIL,
    TERM_WEAK_UNTIL,
    TERM_RELEASE,
    TERM_STRONG_RELEASE, // a release whose left side must come true
} TermKind;

typedef struct Term {
    TermKind kind;
    int32_t atom;
    const struct Term *left, *right;
    size_t index;       // equal terms are one, and are numbered from 0
    bool only_eventual; // <>a && <>b && ...
} Term;

typedef struct {
    Arena *arena;
    Map by_shape, by_formula;
    size_t count;
} Terms;

const Term *ltl_negation(Terms *terms, const Formula *formula);

#endif

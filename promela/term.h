// Expressions of the direct model: 32-bit integers, as in Promela. Equal terms are one object, and
// each is simplified as it is made. Every term can be evaluated in every state that reaches it.
#ifndef INICHECK_PROMELA_TERM_H
#define INICHECK_PROMELA_TERM_H

#include "base/map.h"
#include "base/source.h"

typedef struct Storage Storage;
typedef struct Chan Chan;
typedef struct Action Action;
typedef struct Limit Limit;

typedef enum { STYLE_NUMBER, STYLE_TRUTH, STYLE_SYMBOL } Style;

typedef enum {
    TERM_CONSTANT,
    TERM_SELF,    // which instance of its proctype this process is, from 0
    TERM_READ,    // element b of instance a of `storage`
    TERM_LENGTH,  // of queue a of `chan`
    TERM_AT,      // instance a of its proctype stands at `step`
    TERM_TIMEOUT, // no other process can move
    TERM_OPAQUE,  // a value that the model does not hold, for the reason in `limit`
    // Two that stand in for conditions which are known only when all steps are
    TERM_BUSY,    // the own thread of some process can take a step that does not wait
    TERM_WAITING, // steps that wait are switched off; `value` is 1 if the clock does the waiting
    TERM_NOT,
    TERM_AND,
    TERM_OR,
    TERM_EQUAL,
    TERM_NOT_EQUAL,
    TERM_LESS,
    TERM_LESS_EQUAL,
    TERM_GREATER,
    TERM_GREATER_EQUAL,
    TERM_WRAPS, // the operation `value` on a and b leaves 32 bits
    TERM_ADD,
    TERM_SUBTRACT,
    TERM_MULTIPLY,
    TERM_DIVIDE,
    TERM_REMAINDER,
    TERM_CONDITIONAL, // a ? b : c
} TermKind;

typedef struct Term {
    TermKind kind;
    Style style;
    int64_t value;
    union {
        Storage *storage;
        Chan *chan;
        const Action *step;
        const Limit *limit;
    };
    const struct Term *a, *b, *c;
    // What follows from the above
    const Limit *opacity; // of some opaque part, or NULL
    int32_t size;         // as a tree; it stops counting at TERM_LARGEST
} Term;

enum { TERM_LARGEST = 4000 };

typedef ARRAY(const Term *) TermList;

typedef struct {
    Arena *arena;
    Map known;
    const Term *yes, *no, *zero, *self;
    const Limit *too_large; // what a term becomes opaque for when it grows past TERM_LARGEST
} Terms;

void term_init(Terms *terms, Arena *arena, const Limit *too_large);

const Term *term_make(Terms *terms, Term shape); // from its kind and operands
const Term *term_constant(Terms *terms, Style style, int64_t value);
const Term *term_number(Terms *terms, int64_t value);
const Term *term_opaque(Terms *terms, const Limit *limit);
const Term *term_binary(Terms *terms, TermKind kind, const Term *a, const Term *b);
const Term *term_not(Terms *terms, const Term *a);
const Term *term_and(Terms *terms, const Term *a, const Term *b);
const Term *term_or(Terms *terms, const Term *a, const Term *b);
const Term *term_equal(Terms *terms, const Term *a, const Term *b);
const Term *term_if(Terms *terms, const Term *test, const Term *then, const Term *otherwise);
const Term *term_plus(Terms *terms, const Term *a, int64_t amount);
const Term *term_within(Terms *terms, const Term *a, const Term *count); // 0 <= a && a < count

static inline bool term_is_constant(const Term *term) {
    return term->kind == TERM_CONSTANT;
}

static inline bool term_is(const Term *term, int64_t value) {
    return term->kind == TERM_CONSTANT && term->value == value;
}

static inline bool term_is_comparison(const Term *term) {
    return term->kind >= TERM_EQUAL && term->kind <= TERM_GREATER_EQUAL;
}

TermKind term_opposite(TermKind comparison);
TermKind term_mirrored(TermKind comparison); // with its operands exchanged

// A comparison or an arithmetic operation, before any wrapping. The divisor is not 0.
int64_t term_compute(TermKind kind, int64_t a, int64_t b); // a division by zero gives 0

// Rebuilds a term from the leaves up, and lets `change` replace each part.
typedef const Term *(*TermChange)(void *context, const Term *term);
const Term *term_rewrite(Terms *terms, const Term *term, TermChange change, void *context);
const Term *term_replace(Terms *terms, const Term *term, const Term *old, const Term *fresh);

// Whether the test holds for the term or a part of it.
typedef bool (*TermTest)(void *context, const Term *term);
bool term_any(const Term *term, TermTest test, void *context);
bool term_has_kind(const Term *term, TermKind kind);
bool term_reads(const Term *term, const Storage *storage);

// implication.c. Each is true only if that is certain.
bool term_implies(const Term *premise, const Term *conclusion);
bool term_excludes(const Term *one, const Term *other);

#endif

#include "promela/term.h"

#include <stddef.h>

static const Term *intern(Terms *terms, Term shape) {
    size_t identity = offsetof(Term, opacity);
    const Term *known = map_get_bytes(&terms->known, &shape, identity);
    if (known)
        return known;
    const Term *parts[] = {shape.a, shape.b, shape.c};
    shape.opacity = shape.kind == TERM_OPAQUE ? shape.limit : NULL;
    shape.size = 1;
    for (size_t i = 0; i < COUNT_OF(parts) && parts[i]; i++) {
        shape.opacity = shape.opacity ? shape.opacity : parts[i]->opacity;
        shape.size += parts[i]->size;
    }
    if (shape.size > TERM_LARGEST)
        return term_opaque(terms, terms->too_large);
    Term *term = arena_copy(terms->arena, &shape, sizeof shape);
    map_put_bytes(&terms->known, terms->arena, term, identity, term);
    return term;
}

void term_init(Terms *terms, Arena *arena, const Limit *too_large) {
    *terms = (Terms){.arena = arena, .too_large = too_large};
    terms->yes = term_constant(terms, STYLE_TRUTH, 1);
    terms->no = term_constant(terms, STYLE_TRUTH, 0);
    terms->zero = term_number(terms, 0);
    terms->self = intern(terms, (Term){.kind = TERM_SELF});
}

const Term *term_constant(Terms *terms, Style style, int64_t value) {
    return intern(terms, (Term){.kind = TERM_CONSTANT, .style = style, .value = (int32_t)value});
}

const Term *term_number(Terms *terms, int64_t value) {
    return term_constant(terms, STYLE_NUMBER, value);
}

const Term *term_opaque(Terms *terms, const Limit *limit) {
    return intern(terms, (Term){.kind = TERM_OPAQUE, .limit = limit});
}

TermKind term_opposite(TermKind comparison) {
    static const TermKind opposites[] = {TERM_NOT_EQUAL, TERM_EQUAL,      TERM_GREATER_EQUAL,
                                         TERM_GREATER,   TERM_LESS_EQUAL, TERM_LESS};
    return opposites[comparison - TERM_EQUAL];
}

TermKind term_mirrored(TermKind comparison) {
    static const TermKind mirrors[] = {TERM_EQUAL,         TERM_NOT_EQUAL, TERM_GREATER,
                                       TERM_GREATER_EQUAL, TERM_LESS,      TERM_LESS_EQUAL};
    return mirrors[comparison - TERM_EQUAL];
}

int64_t term_compute(TermKind kind, int64_t a, int64_t b) {
    switch (kind) {
    case TERM_EQUAL:
        return a == b;
    case TERM_NOT_EQUAL:
        return a != b;
    case TERM_LESS:
        return a < b;
    case TERM_LESS_EQUAL:
        return a <= b;
    case TERM_GREATER:
        return a > b;
    case TERM_GREATER_EQUAL:
        return a >= b;
    case TERM_ADD:
        return a + b;
    case TERM_SUBTRACT:
        return a - b;
    case TERM_MULTIPLY:
        return a * b;
    case TERM_DIVIDE:
        return b ? a / b : 0;
    default:
        return b ? a % b : 0;
    }
}

static const Term *truth_of(const Terms *terms, bool truth) {
    return truth ? terms->yes : terms->no;
}

const Term *term_not(Terms *terms, const Term *a) {
    if (term_is_constant(a))
        return truth_of(terms, !a->value);
    if (a->kind == TERM_NOT)
        return a->a;
    if (term_is_comparison(a))
        return term_binary(terms, term_opposite(a->kind), a->a, a->b);
    return intern(terms, (Term){.kind = TERM_NOT, .style = STYLE_TRUTH, .a = a});
}

// Only the right operand is ever dropped for the other, as the left may guard an index in it. An
// opaque one on the left stays: the interpreter makes a guess there, which is a step of its own.
static const Term *junction(Terms *terms, TermKind kind, const Term *a, const Term *b) {
    bool decides = kind == TERM_OR;
    if (term_is_constant(a))
        return !!a->value == decides ? truth_of(terms, decides) : b;
    if (term_is_constant(b) && (!a->opacity || !!b->value != decides))
        return !!b->value == decides ? truth_of(terms, decides) : a;
    if (b->kind == kind)
        return junction(terms, kind, junction(terms, kind, a, b->a), b->b);
    if (!a->opacity && !b->opacity) {
        const Term *goes_on = decides ? term_not(terms, a) : a;
        if (term_implies(goes_on, b))
            return decides ? terms->yes : a;
        if (term_excludes(goes_on, b))
            return decides ? a : terms->no;
    }
    return intern(terms, (Term){.kind = kind, .style = STYLE_TRUTH, .a = a, .b = b});
}

const Term *term_and(Terms *terms, const Term *a, const Term *b) {
    return junction(terms, TERM_AND, a, b);
}

const Term *term_or(Terms *terms, const Term *a, const Term *b) {
    return junction(terms, TERM_OR, a, b);
}

static const Term *comparison(Terms *terms, TermKind kind, const Term *a, const Term *b) {
    if (term_is_constant(a) && term_is_constant(b))
        return truth_of(terms, term_compute(kind, a->value, b->value));
    if (term_is_constant(a))
        return comparison(terms, term_mirrored(kind), b, a);
    if (a == b && !a->opacity)
        return truth_of(terms, term_compute(kind, 0, 0));
    if (a->style == STYLE_TRUTH && kind <= TERM_NOT_EQUAL && (term_is(b, 0) || term_is(b, 1)))
        return (kind == TERM_EQUAL) == b->value ? a : term_not(terms, a);
    return intern(terms, (Term){.kind = kind, .style = STYLE_TRUTH, .a = a, .b = b});
}

const Term *term_plus(Terms *terms, const Term *a, int64_t amount) {
    if (term_is_constant(a))
        return term_constant(terms, a->style == STYLE_SYMBOL ? a->style : STYLE_NUMBER,
                             a->value + amount);
    bool is_offset = (a->kind == TERM_ADD || a->kind == TERM_SUBTRACT) && term_is_constant(a->b) &&
                     a->b->style != STYLE_SYMBOL;
    if (is_offset)
        return term_plus(terms, a->a, term_compute(a->kind, amount, a->b->value));
    amount = (int32_t)amount;
    if (amount == 0)
        return a;
    bool subtracts = amount < 0 && amount > INT32_MIN;
    return intern(terms, (Term){.kind = subtracts ? TERM_SUBTRACT : TERM_ADD,
                                .style = a->style == STYLE_SYMBOL ? a->style : STYLE_NUMBER,
                                .a = a,
                                .b = term_number(terms, subtracts ? -amount : amount)});
}

static const Term *arithmetic(Terms *terms, TermKind kind, const Term *a, const Term *b) {
    if (kind <= TERM_SUBTRACT && term_is_constant(b) && b->style != STYLE_SYMBOL)
        return term_plus(terms, a, kind == TERM_ADD ? b->value : -b->value);
    if (term_is_constant(a) && term_is_constant(b))
        return term_number(terms, term_compute(kind, a->value, b->value));
    if (kind == TERM_ADD && term_is(a, 0))
        return b;
    if ((kind == TERM_MULTIPLY || kind == TERM_DIVIDE) && term_is(b, 1))
        return a;
    if ((kind == TERM_MULTIPLY && (term_is(a, 0) || term_is(b, 0))) ||
        (kind == TERM_REMAINDER && term_is(b, 1)) || (kind == TERM_SUBTRACT && a == b))
        return a->opacity ? a : b->opacity ? b : terms->zero;
    // A symbol plus a number, less a symbol: the place of a name among its kind
    if (kind == TERM_SUBTRACT && term_is_constant(b) && a->kind == TERM_ADD &&
        term_is_constant(a->a))
        return term_plus(terms, a->b, a->a->value - b->value);
    Style style = kind == TERM_ADD && a->style == STYLE_SYMBOL ? STYLE_SYMBOL : STYLE_NUMBER;
    return intern(terms, (Term){.kind = kind, .style = style, .a = a, .b = b});
}

const Term *term_binary(Terms *terms, TermKind kind, const Term *a, const Term *b) {
    if (kind == TERM_AND || kind == TERM_OR)
        return junction(terms, kind, a, b);
    return kind <= TERM_GREATER_EQUAL ? comparison(terms, kind, a, b)
                                      : arithmetic(terms, kind, a, b);
}

const Term *term_equal(Terms *terms, const Term *a, const Term *b) {
    return comparison(terms, TERM_EQUAL, a, b);
}

const Term *term_within(Terms *terms, const Term *a, const Term *count) {
    return term_and(terms, comparison(terms, TERM_GREATER_EQUAL, a, terms->zero),
                    comparison(terms, TERM_LESS, a, count));
}

const Term *term_if(Terms *terms, const Term *test, const Term *then, const Term *otherwise) {
    if (term_is_constant(test))
        return test->value ? then : otherwise;
    bool are_same =
        then == otherwise || (term_is_constant(then) && term_is(otherwise, then->value));
    if (are_same && !test->opacity)
        return then;
    if (then->style == STYLE_TRUTH && term_is(otherwise, 0))
        return term_and(terms, test, then);
    if (otherwise->style == STYLE_TRUTH && term_is(then, 0))
        return term_and(terms, term_not(terms, test), otherwise);
    if (otherwise->style == STYLE_TRUTH && then == terms->yes)
        return term_or(terms, test, otherwise);
    if (then->style == STYLE_TRUTH && otherwise == terms->yes)
        return term_or(terms, term_not(terms, test), then);
    Style style = then->style == otherwise->style || term_is(otherwise, 0) ? then->style
                  : term_is(then, 0)                                       ? otherwise->style
                                                                           : STYLE_NUMBER;
    return intern(terms, (Term){TERM_CONDITIONAL, style, .a = test, .b = then, .c = otherwise});
}

const Term *term_make(Terms *terms, Term shape) {
    if (shape.kind < TERM_NOT)
        return intern(terms, shape);
    if (!shape.a || (shape.kind > TERM_NOT && !shape.b) ||
        (shape.kind == TERM_CONDITIONAL && !shape.c))
        internal_error("an operation of the direct model lacks an operand");
    if (shape.kind == TERM_NOT)
        return term_not(terms, shape.a);
    if (shape.kind == TERM_CONDITIONAL)
        return term_if(terms, shape.a, shape.b, shape.c);
    if (shape.kind == TERM_WRAPS && term_is_constant(shape.a) && term_is_constant(shape.b)) {
        int64_t exact = term_compute((TermKind)shape.value, shape.a->value, shape.b->value);
        return truth_of(terms, exact != (int32_t)exact);
    }
    if (shape.kind != TERM_WRAPS)
        return term_binary(terms, shape.kind, shape.a, shape.b);
    return intern(terms, shape);
}

const Term *term_rewrite(Terms *terms, const Term *term, TermChange change, void *context) {
    Term shape = *term;
    shape.a = term->a ? term_rewrite(terms, term->a, change, context) : NULL;
    shape.b = term->b ? term_rewrite(terms, term->b, change, context) : NULL;
    shape.c = term->c ? term_rewrite(terms, term->c, change, context) : NULL;
    bool is_same = shape.a == term->a && shape.b == term->b && shape.c == term->c;
    if (is_same)
        return change(context, term);
    // What an operation has folded to is made of parts that are changed already.
    const Term *rebuilt = term_make(terms, shape);
    return term->kind < TERM_NOT ? change(context, rebuilt) : rebuilt;
}

static const Term *exchange(void *context, const Term *term) {
    const Term *const *pair = (const Term *const *)context;
    return term == pair[0] ? pair[1] : term;
}

const Term *term_replace(Terms *terms, const Term *term, const Term *old, const Term *fresh) {
    const Term *pair[] = {old, fresh};
    return old == fresh ? term : term_rewrite(terms, term, exchange, (void *)pair);
}

bool term_any(const Term *term, TermTest test, void *context) {
    return term && (test(context, term) || term_any(term->a, test, context) ||
                    term_any(term->b, test, context) || term_any(term->c, test, context));
}

static bool is_of_kind(void *context, const Term *term) {
    return term->kind == *(const TermKind *)context;
}

bool term_has_kind(const Term *term, TermKind kind) {
    return term_any(term, is_of_kind, &kind);
}

static bool is_read_of(void *context, const Term *term) {
    return term->kind == TERM_READ && term->storage == context;
}

bool term_reads(const Term *term, const Storage *storage) {
    return term_any(term, is_read_of, (void *)storage);
}

// Whether one condition forces another, as far as their forms show it.
#include "promela/term.h"

enum { MOST_ATTEMPTS = 300 }; // the search is exponential, and "not certain" is always safe

// A condition, or its opposite.
typedef struct {
    const Term *term;
    bool is_true;
} Claim;

static Claim plain(Claim claim) {
    while (claim.term->kind == TERM_NOT)
        claim = (Claim){claim.term->a, !claim.is_true};
    return claim;
}

static bool needs_both(Claim claim) {
    return claim.term->kind == (claim.is_true ? TERM_AND : TERM_OR);
}

static bool needs_either(Claim claim) {
    return claim.term->kind == (claim.is_true ? TERM_OR : TERM_AND);
}

static Claim left_of(Claim claim) {
    return (Claim){claim.term->a, claim.is_true};
}

static Claim right_of(Claim claim) {
    return (Claim){claim.term->b, claim.is_true};
}

static TermKind relation_of(Claim claim) {
    return claim.is_true ? claim.term->kind : term_opposite(claim.term->kind);
}

// Each side changes its truth only at its own bound, so the values near the bounds tell all.
static bool bound_implies(TermKind premise, int64_t first, TermKind conclusion, int64_t second) {
    const int64_t samples[] = {first - 1, first, first + 1, second - 1, second, second + 1};
    for (size_t i = 0; i < COUNT_OF(samples); i++)
        if (term_compute(premise, samples[i], first) &&
            !term_compute(conclusion, samples[i], second))
            return false;
    return true;
}

static bool comparison_implies(Claim premise, Claim conclusion) {
    const Term *one = premise.term, *other = conclusion.term;
    TermKind given = relation_of(premise), wanted = relation_of(conclusion);
    if (one->a == other->a && one->b == other->b)
        return bound_implies(given, 0, wanted, 0);
    if (one->a == other->b && one->b == other->a)
        return bound_implies(given, 0, term_mirrored(wanted), 0);
    return one->a == other->a && term_is_constant(one->b) && term_is_constant(other->b) &&
           bound_implies(given, one->b->value, wanted, other->b->value);
}

static bool implies(Claim premise, Claim conclusion, int *attempts) {
    premise = plain(premise);
    conclusion = plain(conclusion);
    if (term_is_constant(premise.term) && !!premise.term->value != premise.is_true)
        return true;
    if (term_is_constant(conclusion.term))
        return !!conclusion.term->value == conclusion.is_true;
    if (premise.term == conclusion.term)
        return premise.is_true == conclusion.is_true && !premise.term->opacity;
    if (++*attempts > MOST_ATTEMPTS)
        return false;
    if (needs_both(conclusion))
        return implies(premise, left_of(conclusion), attempts) &&
               implies(premise, right_of(conclusion), attempts);
    if (needs_either(premise))
        return implies(left_of(premise), conclusion, attempts) &&
               implies(right_of(premise), conclusion, attempts);
    if (needs_either(conclusion) && (implies(premise, right_of(conclusion), attempts) ||
                                     implies(premise, left_of(conclusion), attempts)))
        return true;
    if (needs_both(premise))
        return implies(right_of(premise), conclusion, attempts) ||
               implies(left_of(premise), conclusion, attempts);
    return term_is_comparison(premise.term) && term_is_comparison(conclusion.term) &&
           !premise.term->opacity && comparison_implies(premise, conclusion);
}

bool term_implies(const Term *premise, const Term *conclusion) {
    int attempts = 0;
    return implies((Claim){premise, true}, (Claim){conclusion, true}, &attempts);
}

bool term_excludes(const Term *one, const Term *other) {
    int attempts = 0;
    return implies((Claim){one, true}, (Claim){other, false}, &attempts);
}

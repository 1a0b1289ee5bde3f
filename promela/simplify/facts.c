// Intervals. A term is simplified by the range of each variable, and by what is known of it here.
#include "promela/simplify/passes.h"

enum { MOST_FACTS = 40, LARGEST_SUBJECT = 24, LARGEST_CONDITION = 400 };

const Range range_of_all = {INT32_MIN, INT32_MAX};
static const Range any_truth = {0, 1};

static int64_t least(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static int64_t most(int64_t a, int64_t b) {
    return a > b ? a : b;
}

Range range_hull(Range one, Range other) {
    if (one.low > one.high || other.low > other.high)
        return one.low > one.high ? other : one;
    return (Range){least(one.low, other.low), most(one.high, other.high)};
}

// Where the two contradict each other no execution comes, and either will do.
static Range narrowed(Range one, Range other) {
    Range both = {most(one.low, other.low), least(one.high, other.high)};
    return both.low > both.high ? one : both;
}

static const Fact *fact_on(Facts facts, const Term *term) {
    for (size_t i = 0; i < facts.count; i++)
        if (facts.items[i].term == term)
            return &facts.items[i];
    return NULL;
}

static bool is_fleeting(void *context, const Term *term) {
    (void)context;
    return term->kind >= TERM_AT && term->kind <= TERM_WAITING;
}

Facts facts_add(const Reasoner *reasoner, Facts facts, Fact fact) {
    if (term_is_constant(fact.term) || fact.term->size > LARGEST_SUBJECT || fact.term->opacity ||
        term_any(fact.term, is_fleeting, NULL))
        return facts;
    Fact *items = ARENA_NEW_ARRAY(reasoner->arena, Fact, facts.count + 1);
    size_t count = 1;
    items[0] = fact;
    for (size_t i = 0; i < facts.count; i++) {
        if (facts.items[i].term == fact.term)
            items[0].same = facts.items[i].same;
        else if (count < MOST_FACTS)
            items[count++] = facts.items[i];
    }
    return (Facts){items, count};
}

Facts facts_forget(const Reasoner *reasoner, Facts facts, TermTest is_changed, void *context) {
    Fact kept[MOST_FACTS];
    size_t count = 0;
    bool is_same = true;
    for (size_t i = 0; i < facts.count; i++) {
        Fact fact = facts.items[i];
        if (term_any(fact.same, is_changed, context)) {
            fact.same = NULL;
            is_same = false;
        }
        if (!term_any(fact.term, is_changed, context))
            kept[count++] = fact;
    }
    return is_same && count == facts.count
               ? facts
               : (Facts){arena_copy(reasoner->arena, kept, count * sizeof(Fact)), count};
}

Facts facts_meet(Arena *arena, Facts one, Facts other, bool may_widen) {
    Fact *items = ARENA_NEW_ARRAY(arena, Fact, one.count);
    size_t count = 0;
    for (size_t i = 0; i < one.count; i++) {
        Fact fact = one.items[i];
        const Fact *twin = fact_on(other, fact.term);
        if (!twin)
            continue;
        Range range = range_hull(fact.range, twin->range);
        bool is_kept = range.low == fact.range.low && range.high == fact.range.high;
        if (may_widen || (is_kept && (!fact.same || fact.same == twin->same)))
            items[count++] = (Fact){fact.term, range, fact.same == twin->same ? fact.same : NULL};
    }
    return (Facts){items, count};
}

static Range compared_to(Range range, TermKind kind, Range other) {
    bool is_one = other.low == other.high;
    switch (kind) {
    case TERM_EQUAL:
        return narrowed(range, other);
    case TERM_NOT_EQUAL:
        return narrowed(range, (Range){range.low + (is_one && other.low == range.low),
                                       range.high - (is_one && other.low == range.high)});
    case TERM_LESS:
    case TERM_LESS_EQUAL:
        return narrowed(range, (Range){range.low, other.high - (kind == TERM_LESS)});
    default:
        return narrowed(range, (Range){other.low + (kind == TERM_GREATER), range.high});
    }
}

static Facts assume_comparison(const Reasoner *reasoner, Facts facts, TermKind kind, const Term *a,
                               const Term *b) {
    Terms *terms = &reasoner->code->terms;
    Range left = facts_estimate(reasoner, facts, a).range,
          right = facts_estimate(reasoner, facts, b).range;
    facts = facts_add(reasoner, facts, (Fact){.term = a, compared_to(left, kind, right)});
    facts = facts_add(reasoner, facts,
                      (Fact){.term = b, compared_to(right, term_mirrored(kind), left)});
    if (term_is_constant(b) && kind != TERM_NOT_EQUAL)
        return facts;
    facts = facts_add(reasoner, facts, (Fact){.term = term_binary(terms, kind, a, b), {1, 1}});
    return facts_add(reasoner, facts,
                     (Fact){.term = term_binary(terms, term_opposite(kind), a, b), {0, 0}});
}

Facts facts_assume(const Reasoner *reasoner, Facts facts, const Term *condition, bool truth) {
    // The guard of the last of many rules holds those of all others. Its own comes last.
    if (condition->size > LARGEST_CONDITION && condition->kind == (truth ? TERM_AND : TERM_OR))
        return facts_assume(reasoner, facts, condition->b, truth);
    if (condition->kind == TERM_NOT)
        return facts_assume(reasoner, facts, condition->a, !truth);
    if (condition->kind == (truth ? TERM_AND : TERM_OR))
        return facts_assume(reasoner, facts_assume(reasoner, facts, condition->a, truth),
                            condition->b, truth);
    if (condition->size > LARGEST_SUBJECT || condition->opacity)
        return facts;
    if (term_is_comparison(condition))
        return assume_comparison(reasoner, facts,
                                 truth ? condition->kind : term_opposite(condition->kind),
                                 condition->a, condition->b);
    if (truth && condition->style != STYLE_TRUTH)
        return facts;
    return facts_add(reasoner, facts, (Fact){.term = condition, {truth, truth}});
}

static Range comparison_range(TermKind kind, Range a, Range b) {
    if (kind <= TERM_NOT_EQUAL) {
        bool are_apart = a.high < b.low || b.high < a.low;
        int64_t truth = kind == TERM_NOT_EQUAL;
        return are_apart ? (Range){truth, truth} : any_truth;
    }
    int64_t one = term_compute(kind, a.low, b.high), other = term_compute(kind, a.high, b.low);
    return (Range){least(one, other), most(one, other)};
}

// Before any wrapping.
static Range exact_range(TermKind kind, Range a, Range b) {
    int64_t largest = most(-b.low, b.high) - 1, size = most(-a.low, a.high);
    if (kind == TERM_REMAINDER)
        return (Range){most(least(a.low, 0), -most(largest, 0)),
                       least(most(a.high, 0), most(largest, 0))};
    if (kind == TERM_DIVIDE && b.low <= 0)
        return (Range){a.low >= 0 && b.low == 0 ? 0 : -size, size};
    Range range = {1, 0};
    for (int corner = 0; corner < 4; corner++) {
        int64_t value =
            term_compute(kind, corner & 1 ? a.low : a.high, corner & 2 ? b.low : b.high);
        range = range_hull(range, (Range){value, value});
    }
    return range;
}

static bool fits(Range range) {
    return range.low >= INT32_MIN && range.high <= INT32_MAX;
}

static Range operation_range(Facts facts, const Term *term, Range a, Range b) {
    if (term->opacity) // it need not be an Int
        return term->style == STYLE_TRUTH ? any_truth : range_of_all;
    if (term_is_comparison(term))
        return comparison_range(term->kind, a, b);
    if (term->kind == TERM_WRAPS)
        return (Range){0, !fits(exact_range((TermKind)term->value, a, b))};
    Range range = exact_range(term->kind, a, b);
    for (size_t i = 0; i < facts.count && term->kind == TERM_SUBTRACT; i++) {
        const Term *known = facts.items[i].term;
        if (known->kind == TERM_GREATER && known->a == term->a && known->b == term->b &&
            facts.items[i].range.low == 1)
            range = narrowed(range, (Range){1, range.high});
    }
    return fits(range) ? range : range_of_all;
}

static Range leaf_range(const Reasoner *reasoner, const Term *term) {
    switch (term->kind) {
    case TERM_CONSTANT:
        return (Range){term->value, term->value};
    case TERM_SELF:
        return reasoner->proctype ? (Range){0, reasoner->proctype->count - 1} : range_of_all;
    case TERM_READ:
        return term->storage->range;
    case TERM_LENGTH:
        return (Range){0, term->chan->capacity};
    case TERM_OPAQUE:
        return range_of_all;
    default:
        return any_truth;
    }
}

static Estimate rebuilt(const Reasoner *reasoner, const Term *term, Term shape, Range range) {
    bool is_same = shape.a == term->a && shape.b == term->b && shape.c == term->c;
    return (Estimate){is_same ? term : term_make(&reasoner->code->terms, shape), range};
}

// As in `(size > 0 -> size : 0)`. The test has evaluated that operand already.
static bool is_its_own_default(const Reasoner *reasoner, Facts facts, Term shape) {
    if (shape.kind != TERM_CONDITIONAL || !term_is_comparison(shape.a) || shape.a->a != shape.b ||
        !term_is_constant(shape.c) || shape.a->opacity)
        return false;
    Facts known = facts_assume(reasoner, facts, shape.a, false);
    return term_is(facts_estimate(reasoner, known, shape.b).term, shape.c->value);
}

// What comes after the test is estimated under what the test has shown.
static Estimate estimate_choice(const Reasoner *reasoner, Facts facts, const Term *term) {
    Term shape = *term;
    shape.a = facts_estimate(reasoner, facts, term->a).term;
    const Term **parts[] = {term->kind == TERM_OR ? &shape.b : &shape.c, &shape.b};
    Range range = {1, 0};
    for (int truth = 0; truth < 2; truth++) {
        if (term_is_constant(shape.a) && !!shape.a->value != truth)
            continue;
        Estimate part = {NULL, {truth, truth}};
        if (term->kind == TERM_CONDITIONAL || truth == (term->kind == TERM_AND)) {
            Facts known = term->a->size > 4 * LARGEST_SUBJECT
                              ? facts
                              : facts_assume(reasoner, facts, term->a, truth);
            part = facts_estimate(reasoner, known, *parts[truth]);
            *parts[truth] = part.term;
        }
        bool is_truth =
            term->kind == TERM_CONDITIONAL || (part.range.low >= 0 && part.range.high <= 1);
        range = range_hull(range, is_truth ? part.range : any_truth);
    }
    if (is_its_own_default(reasoner, facts, shape))
        return (Estimate){shape.b, range};
    return rebuilt(reasoner, term, shape, range);
}

// `x - 1 >= 0` is `x >= 1` if the subtraction cannot wrap, and that tells the range of `x`.
static void move_offset(const Reasoner *reasoner, Facts facts, Term *shape) {
    const Term *less = shape->a;
    if (less->kind != TERM_SUBTRACT || !term_is_constant(less->b) || !term_is_constant(shape->b) ||
        less->opacity || less->a->style != STYLE_NUMBER || less->b->style != STYLE_NUMBER)
        return;
    int64_t offset = less->b->value, bound = shape->b->value + offset;
    Range range = facts_estimate(reasoner, facts, less->a).range;
    if (!fits((Range){range.low - offset, range.high - offset}) || !fits((Range){bound, bound}))
        return;
    shape->a = less->a;
    shape->b = term_number(&reasoner->code->terms, bound);
}

static Estimate estimate_parts(const Reasoner *reasoner, Facts facts, const Term *term) {
    if (term->kind == TERM_AND || term->kind == TERM_OR || term->kind == TERM_CONDITIONAL)
        return estimate_choice(reasoner, facts, term);
    Estimate a = term->a ? facts_estimate(reasoner, facts, term->a) : (Estimate){0};
    Estimate b = term->b ? facts_estimate(reasoner, facts, term->b) : (Estimate){0};
    Term shape = *term;
    shape.a = a.term;
    shape.b = b.term;
    if (term->kind == TERM_REMAINDER && a.term && a.range.low >= 0 && a.range.high < b.range.low &&
        !term->opacity)
        return a;
    if (term_is_comparison(term) && a.term && b.term)
        move_offset(reasoner, facts, &shape);
    return rebuilt(reasoner, term, shape,
                   term->kind <= TERM_NOT ? leaf_range(reasoner, term)
                                          : operation_range(facts, term, a.range, b.range));
}

Estimate facts_estimate(const Reasoner *reasoner, Facts facts, const Term *term) {
    if (term_is_constant(term))
        return (Estimate){term, {term->value, term->value}};
    reasoner->code->estimate_count++;
    const Fact *fact = fact_on(facts, term);
    Estimate estimate = fact && fact->same ? facts_estimate(reasoner, facts, fact->same)
                                           : estimate_parts(reasoner, facts, term);
    if (fact)
        estimate.range = narrowed(fact->range, estimate.range);
    if (term_is_constant(estimate.term))
        estimate.range = (Range){estimate.term->value, estimate.term->value};
    else if (estimate.range.low == estimate.range.high && !estimate.term->opacity)
        estimate.term = term_constant(&reasoner->code->terms, term->style, estimate.range.low);
    return estimate;
}

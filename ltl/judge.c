// Evaluates a formula on one execution, and says why it fails there.
#include "base/text.h"
#include "ltl/formula.h"

#include <string.h>

// In this order, "and" is the lesser of two and "or" the greater. OPEN depends on what follows a
// prefix.
enum { NO, OPEN, YES };
typedef uint8_t Truth;

static Truth lesser(Truth one, Truth other) {
    return one < other ? one : other;
}

static Truth greater(Truth one, Truth other) {
    return one > other ? one : other;
}

static Truth opposite(Truth truth) {
    return (Truth)(YES - truth);
}

static Truth combine(FormulaKind kind, Truth left, Truth right, Truth next) {
    switch (kind) {
    case FORMULA_NOT:
        return opposite(left);
    case FORMULA_AND:
        return lesser(left, right);
    case FORMULA_OR:
        return greater(left, right);
    case FORMULA_IMPLIES:
        return greater(opposite(left), right);
    case FORMULA_EQUIVALENT:
        return greater(lesser(left, right), lesser(opposite(left), opposite(right)));
    case FORMULA_ALWAYS:
        return lesser(left, next);
    case FORMULA_EVENTUALLY:
        return greater(left, next);
    case FORMULA_UNTIL:
    case FORMULA_WEAK_UNTIL:
        return greater(right, lesser(left, next));
    case FORMULA_RELEASE:
        return lesser(right, greater(left, next));
    default:
        return OPEN;
    }
}

// The formula's truth at each position. The caller frees it.
static Truth *evaluate(const Formula *formula, Word word) {
    Truth *truths = memory_allocate(word.count);
    if (!formula || formula->kind == FORMULA_ATOM) {
        for (size_t i = 0; formula && i < word.count; i++)
            truths[i] = word.states[i] >> formula->atom & 1 ? YES : NO;
        return truths;
    }
    Truth *left = evaluate(formula->left, word), *right = evaluate(formula->right, word);
    Truth next = OPEN;
    if (word.loop_start < word.count) { // once round the loop settles the truth at its start
        next = formula->kind == FORMULA_EVENTUALLY || formula->kind == FORMULA_UNTIL ? NO : YES;
        for (size_t i = word.count; i-- > word.loop_start;)
            next = combine(formula->kind, left[i], right[i], next);
    }
    for (size_t i = word.count; i-- > 0;)
        next = truths[i] = combine(formula->kind, left[i], right[i], next);
    free(left);
    free(right);
    return truths;
}

typedef struct {
    const Unit *unit;
    Word word;
    size_t position;   // where the part that is being explained is judged
    bool wrapped;      // getting there from the trigger went round the loop
    const char *cause; // the clause about the trigger, or NULL
    size_t trigger;
    const char *instance; // of the quantifiers around
} Explainer;

static bool is_now(const Explainer *explainer, const Formula *formula, Truth truth) {
    Truth *truths = evaluate(formula, explainer->word);
    bool is = truths[explainer->position] == truth;
    free(truths);
    return is;
}

// Moves on to the first position at which the formula has this truth, if there is one.
static bool advance_to(Explainer *explainer, const Formula *formula, Truth truth) {
    Word word = explainer->word;
    Truth *truths = evaluate(formula, word);
    size_t found = explainer->position;
    while (found < word.count && truths[found] != truth)
        found++;
    for (size_t i = word.loop_start; found == word.count && i < explainer->position; i++)
        if (truths[i] == truth)
            found = i;
    free(truths);
    if (found == word.count)
        return false;
    explainer->wrapped |= found < explainer->position;
    explainer->position = found;
    return true;
}

// `n %2` must not read as the placeholder.
static const char *quote(const Explainer *explainer, const Formula *formula) {
    Text text = {0};
    text_add_char(&text, '`');
    for (const char *cursor = formula_quote(explainer->unit, formula->span); *cursor; cursor++) {
        text_add_char(&text, *cursor);
        if (cursor[0] == '%' && (cursor[1] == '1' || cursor[1] == '2'))
            text_add_char(&text, ' ');
    }
    text_add_char(&text, '`');
    return text_move(&text, explainer->unit->arena);
}

// A `!` that was not in the user's text has the span of its operand, so quoting it would mislead.
static bool is_unwritten_negation(const Formula *formula) {
    const Node *node = formula->expression;
    if (formula->kind == FORMULA_ATOM)
        return node && node->kind == NODE_NOT && node->span.start == node->left->span.start;
    return formula->kind == FORMULA_NOT && formula->span.start == formula->left->span.start;
}

static const char *truth_word(const Formula *formula, Truth truth) {
    return (truth == YES) != is_unwritten_negation(formula) ? "true" : "false";
}

static const char *claim(const Explainer *explainer, const Formula *formula, Truth truth) {
    Arena *arena = explainer->unit->arena;
    if (formula->is_temporal)
        return arena_format(arena, "%s %s", quote(explainer, formula),
                            truth == YES ? "holds" : "does not hold");
    return arena_format(arena, "%s is %s", quote(explainer, formula), truth_word(formula, truth));
}

static Judgement conclude(const Explainer *explainer, size_t position, const char *clause) {
    const char *sentence = clause;
    if (explainer->cause)
        sentence = arena_format(explainer->unit->arena, "%s, and %s", explainer->cause, clause);
    if (explainer->instance)
        sentence =
            arena_format(explainer->unit->arena, "for %s, %s", explainer->instance, sentence);
    return (Judgement){true, position, explainer->cause ? explainer->trigger : explainer->position,
                       sentence};
}

static Judgement conclude_here(const Explainer *explainer, const Formula *formula, Truth truth,
                               const char *rest) {
    return conclude(explainer, explainer->position,
                    arena_format(explainer->unit->arena, "%s after %%1%s%s",
                                 claim(explainer, formula, truth),
                                 explainer->wrapped ? " of the next round" : "", rest));
}

// The formula has the opposite of `truth` at every position from here on.
static Judgement conclude_never(const Explainer *explainer, const Formula *formula, Truth truth) {
    Arena *arena = explainer->unit->arena;
    FormulaKind lasting = truth == YES ? FORMULA_ALWAYS : FORMULA_EVENTUALLY;
    if (formula->kind == lasting)
        return conclude(explainer, explainer->word.count,
                        arena_format(arena, "%s %s",
                                     claim(explainer, formula->left, opposite(truth)),
                                     explainer->word.loop_start + 1 == explainer->word.count
                                         ? "in the end, and stays so"
                                         : "again and again, for ever"));
    const char *since = explainer->position == 0 ? "" : "from %2 on ";
    if (explainer->cause)
        since = explainer->position == explainer->trigger ? "from then on " : "from some point on ";
    const char *verb = formula->is_temporal
                           ? (truth == YES ? "holds" : "fails")
                           : arena_format(arena, "becomes %s", truth_word(formula, truth));
    return conclude(explainer, explainer->word.count,
                    arena_format(arena, "%s%s never %s", since, quote(explainer, formula), verb));
}

static Judgement explain(Explainer *explainer, const Formula *formula, Truth truth);

// Both sides play a part. One is stated, and the other, a temporal one, is explained.
static Judgement explain_both(Explainer *explainer, const Formula *formula, Truth left,
                              Truth right) {
    bool states_left = !formula->left->is_temporal || formula->right->is_temporal;
    const Formula *stated = states_left ? formula->left : formula->right;
    const char *when = !stated->is_temporal  ? " after %2"
                       : explainer->position ? " from %2 on"
                                             : "";
    explainer->cause = arena_format(explainer->unit->arena, "%s%s",
                                    claim(explainer, stated, states_left ? left : right), when);
    explainer->trigger = explainer->position;
    explainer->wrapped = false;
    return explain(explainer, states_left ? formula->right : formula->left,
                   states_left ? right : left);
}

static Judgement explain_connective(Explainer *explainer, const Formula *formula, Truth truth) {
    Truth left = formula->kind == FORMULA_IMPLIES ? opposite(truth) : truth;
    if ((formula->kind == FORMULA_AND) == (truth == YES))
        return explain_both(explainer, formula, left, truth);
    if (is_now(explainer, formula->left, left))
        return explain(explainer, formula->left, left);
    return explain(explainer, formula->right, truth);
}

// `kept` had to stay true until `awaited` came.
static Judgement explain_wait(Explainer *explainer, const Formula *kept, const Formula *awaited) {
    if (!advance_to(explainer, kept, NO))
        return conclude_never(explainer, awaited, YES);
    return conclude_here(explainer, kept, NO,
                         arena_format(explainer->unit->arena, ", while still waiting for %s",
                                      quote(explainer, awaited)));
}

// Says why the formula has this truth at the explainer's position.
static Judgement explain(Explainer *explainer, const Formula *formula, Truth truth) {
    if (formula->instance)
        explainer->instance = formula->instance;
    if (!formula->is_temporal)
        return conclude_here(explainer, formula, truth, "");
    switch (formula->kind) {
    case FORMULA_NOT:
        return explain(explainer, formula->left, opposite(truth));
    case FORMULA_AND:
    case FORMULA_OR:
    case FORMULA_IMPLIES:
        return explain_connective(explainer, formula, truth);
    case FORMULA_EQUIVALENT: {
        Truth left = is_now(explainer, formula->left, YES) ? YES : NO;
        return explain_both(explainer, formula, left, truth == YES ? left : opposite(left));
    }
    case FORMULA_ALWAYS:
    case FORMULA_EVENTUALLY:
        if ((formula->kind == FORMULA_ALWAYS) == (truth == YES))
            return conclude_never(explainer, formula->left, opposite(truth));
        advance_to(explainer, formula->left, truth);
        return explain(explainer, formula->left, truth);
    default:
        if (truth == YES)
            return conclude_here(explainer, formula, truth, "");
        if (formula->kind == FORMULA_RELEASE)
            return explain_wait(explainer, formula->right, formula->left);
        return explain_wait(explainer, formula->left, formula->right);
    }
}

Judgement ltl_judge(const Unit *unit, const Formula *formula, Word word) {
    Explainer explainer = {.unit = unit, .word = word};
    if (word.count == 0 || !is_now(&explainer, formula, NO))
        return (Judgement){.sentence = ""};
    return explain(&explainer, formula, NO);
}

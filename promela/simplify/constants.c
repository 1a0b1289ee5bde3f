// Each variable's range is the least that holds its initial values and whatever a reachable action
// gives it. Facts flow along the actions meanwhile. A last sweep rewrites each term by them.
#include "promela/simplify/passes.h"

enum { EXACT_RAISES = 2, GUIDED_RAISES = 10, LARGEST_COPY = 6 };
enum { MOST_ESTIMATES = 2500000 }; // a fifth of a second, in which no limit or signal is heeded

typedef struct {
    bool is_reached;
    Facts facts;
} Arrival;

typedef struct {
    Code *code;
    Arena lasting, passing;
    Reasoner reasoner;
    Arrival **heads;   // by proctype and position: what holds at a loop head in every round
    Arrival *arrivals; // by position, in this sweep
    Arrival *own_heads;
    int *raises, *reads;  // by Storage.number
    ARRAY(int64_t) marks; // numbers at which a growing range may stop
    bool has_changed, rewrites;
    Facts facts; // for `rewritten`
} Folding;

static int64_t mark_beyond(const Folding *folding, int64_t value, int sign, bool is_guided) {
    int64_t best = sign < 0 ? INT32_MIN : INT32_MAX;
    static const int64_t coarse[] = {0, UINT8_MAX, INT16_MAX, -1, INT16_MIN};
    for (size_t i = 0; i < COUNT_OF(coarse) + (is_guided ? folding->marks.count : 0); i++) {
        int64_t mark =
            i < COUNT_OF(coarse) ? coarse[i] : folding->marks.items[i - COUNT_OF(coarse)];
        if (mark * sign >= value * sign && mark * sign < best * sign)
            best = mark;
    }
    return best;
}

static void widen(Folding *folding, Storage *storage, Range given) {
    given = storage->most ? (Range){0, storage->most} : given;
    Range old = storage->range, range = range_hull(old, given);
    if (range.low == old.low && range.high == old.high)
        return;
    int raises = given.low == given.high && !folding->raises[storage->number]
                     ? 0
                     : ++folding->raises[storage->number];
    raises = storage->most ? 0 : raises;
    if (raises > EXACT_RAISES && range.low < old.low)
        range.low = mark_beyond(folding, range.low, -1, raises < GUIDED_RAISES);
    if (raises > EXACT_RAISES && range.high > old.high)
        range.high = mark_beyond(folding, range.high, 1, raises < GUIDED_RAISES);
    storage->range = range;
    folding->has_changed = true;
}

static bool may_be_target(void *context, const Term *term) {
    const Term *target = context;
    if (term->kind != TERM_READ || term->storage != target->storage)
        return false;
    return !(term_is_constant(term->b) && term_is_constant(target->b) &&
             term->b->value != target->b->value);
}

static bool is_length_of(void *context, const Term *term) {
    return term->kind == TERM_LENGTH && term->chan == context;
}

static bool may_change_meanwhile(void *context, const Term *term) {
    const Proctype *proctype = context;
    if (term->kind != TERM_READ)
        return term->kind == TERM_LENGTH;
    return term->storage->is_given ||
           users_have_others(term->storage->writers, proctype, code_is_own(proctype, term));
}

// Under --no-reduce each step computes its own values, and none is put off to a later one.
static bool is_carrier(void *context, const Term *term) {
    return may_change_meanwhile(context, term) ||
           (term->kind == TERM_READ && !term->storage->is_source &&
            term->storage->style == STYLE_NUMBER);
}

static Facts after_write(Folding *folding, Facts facts, Pair pair, Range range, bool is_copy) {
    Storage *storage = pair.target->storage;
    if (!term_is_constant(pair.value) && !folding->raises[storage->number])
        folding->raises[storage->number] = 1;
    widen(folding, storage, range);
    facts = facts_forget(&folding->reasoner, facts, may_be_target, (void *)pair.target);
    if (term_reads(pair.target->a, storage) || term_reads(pair.target->b, storage))
        return facts;
    is_copy = is_copy && !storage->is_source && storage->length == 1 &&
              code_is_exclusive(storage) && !pair.value->opacity &&
              !term_reads(pair.value, storage) &&
              (pair.value->size <= LARGEST_COPY || folding->reads[storage->number] == 1);
    return facts_add(&folding->reasoner, facts,
                     (Fact){pair.target, range, is_copy ? pair.value : NULL});
}

static Facts after_action(Folding *folding, Facts facts, const Action *action) {
    const Reasoner *reasoner = &folding->reasoner;
    if (action->kind == ACTION_STEP)
        return facts_forget(reasoner, facts,
                            folding->code->question->reduces ? may_change_meanwhile : is_carrier,
                            (void *)reasoner->proctype);
    if (action->kind == ACTION_ASSERT && action->flags & ACTION_IS_FATAL)
        return facts_assume(reasoner, facts, action->value, true);
    for (size_t i = 0; i < action->pairs.count && action->kind != ACTION_PRINT; i++) {
        Pair pair = action->pairs.items[i];
        Range range = facts_estimate(reasoner, facts, pair.value).range;
        if (action->kind == ACTION_SEND)
            widen(folding, pair.target->storage, range);
        else
            facts = after_write(folding, facts, pair, range, action->kind == ACTION_ASSIGN);
    }
    return action->chan ? facts_forget(reasoner, facts, is_length_of, action->chan) : facts;
}

static void arrive(Folding *folding, const Action *action, Facts facts) {
    if (!action->is_loop_head) {
        Arrival *arrival = &folding->arrivals[action->position];
        *arrival = (Arrival){true, arrival->is_reached
                                       ? facts_meet(&folding->passing, arrival->facts, facts, true)
                                       : facts};
        return;
    }
    Arrival *head = &folding->own_heads[action->position];
    Facts met = head->is_reached ? facts_meet(&folding->passing, head->facts, facts, false) : facts;
    if (head->is_reached && met.count == head->facts.count)
        return;
    *head = (Arrival){
        true, {arena_copy(&folding->lasting, met.items, met.count * sizeof(Fact)), met.count}};
    folding->has_changed = true;
}

static const Term *rewritten(void *context, const Term *term) {
    Folding *folding = context;
    return facts_estimate(&folding->reasoner, folding->facts, term).term;
}

static bool is_passable(Folding *folding, const Action *action) {
    return action->kind != ACTION_ASSERT || !(action->flags & ACTION_IS_FATAL) ||
           !term_is(rewritten(folding, action->value), 0);
}

// A test that several ways lead to is passed over on a way that decides it.
static void go_past_tests(Folding *folding, Action **exit, Facts facts) {
    const Action *test = *exit;
    if (test->kind != ACTION_BRANCH || test->entries < 2 ||
        test->flags & (ACTION_CHOOSES | ACTION_MAY_WAIT))
        return;
    for (size_t i = 0; i < test->arms.count; i++)
        if (term_is(facts_estimate(&folding->reasoner, facts, test->arms.items[i].guard).term, 1))
            *exit = test->arms.items[i].next;
}

static void go_on(Folding *folding, Action **exit, Facts facts) {
    arrive(folding, *exit, facts);
    if (folding->rewrites)
        go_past_tests(folding, exit, facts);
}

static void pass_action(Folding *folding, Action *action, Facts facts) {
    folding->facts = facts;
    Facts after = after_action(folding, facts, action);
    for (size_t i = 0; i < action->arms.count; i++) {
        Arm arm = action->arms.items[i];
        if (!term_is(rewritten(folding, arm.guard), 0))
            go_on(folding, &action->arms.items[i].next,
                  facts_assume(&folding->reasoner, facts, arm.guard, true));
    }
    bool goes_on = is_passable(folding, action);
    if (goes_on && action->kind != ACTION_BRANCH && action->kind < ACTION_BLOCK)
        go_on(folding, &action->next, after);
    if (!folding->rewrites)
        return;
    folding->facts = action->kind == ACTION_STEP                                 ? after
                     : action->kind == ACTION_RECEIVE && action->pairs.count > 1 ? (Facts){0}
                                                                                 : facts;
    code_visit(folding->code, action, rewritten, folding);
    if (!goes_on)
        action->next = code_action(folding->code, (Action){.kind = ACTION_HALT});
    if (action->kind == ACTION_ASSIGN &&
        rewritten(folding, action->pairs.items[0].target) == action->pairs.items[0].value &&
        (term_is_constant(action->pairs.items[0].value) ||
         action->pairs.items[0].target == action->pairs.items[0].value))
        action->kind = ACTION_SKIP;
}

static void sweep(Folding *folding) {
    folding->has_changed = false;
    for (size_t i = 0; i < folding->code->proctypes.count; i++) {
        const Proctype *proctype = folding->reasoner.proctype = folding->code->proctypes.items[i];
        folding->arrivals = ARENA_NEW_ARRAY(&folding->passing, Arrival, proctype->order.count);
        folding->own_heads = folding->heads[i];
        arrive(folding, proctype->entry, (Facts){0});
        for (size_t k = 0; k < proctype->order.count; k++) {
            Action *action = proctype->order.items[k];
            Arrival arrival = (action->is_loop_head ? folding->own_heads : folding->arrivals)[k];
            if (arrival.is_reached)
                pass_action(folding, action, arrival.facts);
        }
        arena_free(&folding->passing);
    }
}

static void add_mark(Folding *folding, int64_t value) {
    for (size_t i = 0; i < folding->marks.count; i++)
        if (folding->marks.items[i] == value)
            return;
    ARENA_PUSH(&folding->lasting, &folding->marks, value);
}

static bool count_part(void *context, const Term *term) {
    Folding *folding = context;
    if (term->kind == TERM_READ && code_uses(folding->code, term->storage))
        folding->reads[term->storage->number]++;
    else if (term->kind == TERM_READ) // only a print reads it, and its range is not kept up
        term->storage->range = range_of_all;
    if (term_is_comparison(term) && term_is_constant(term->b))
        add_mark(folding,
                 term->b->value + (term->kind == TERM_LESS_EQUAL || term->kind == TERM_GREATER));
    return false;
}

static const Term *count_term(void *context, const Term *term) {
    term_any(term, count_part, context);
    return term;
}

static void begin_range(Storage *storage) {
    if (storage->is_given)
        return;
    storage->range = storage->initial ? (Range){1, 0} : (Range){0, 0};
    for (int32_t i = 0; storage->initial && i < storage_size(storage); i++)
        storage->range =
            range_hull(storage->range, (Range){storage->initial[i], storage->initial[i]});
}

static void rewrite(Folding *folding) {
    folding->rewrites = true;
    sweep(folding);
    folding->reasoner.proctype = NULL;
    folding->facts = (Facts){0};
    code_visit_observers(folding->code, rewritten, folding);
}

// The passes that are still to come find ranges that are true.
static void give_up(Code *code) {
    code_refuse(code, "a program that is too large to simplify", code->proctypes.items[0]->span);
    for (size_t i = 0; i < code->storages.count; i++)
        if (!code->storages.items[i]->is_given)
            code->storages.items[i]->range = range_of_all;
}

void constants_fold(Code *code) {
    Folding folding = {.code = code};
    folding.reasoner = (Reasoner){code, &folding.passing, NULL};
    folding.raises = ARENA_NEW_ARRAY(&folding.lasting, int, code->storages.count);
    folding.reads = ARENA_NEW_ARRAY(&folding.lasting, int, code->storages.count);
    folding.heads = ARENA_NEW_ARRAY(&folding.lasting, Arrival *, code->proctypes.count);
    for (size_t i = 0; i < code->proctypes.count; i++)
        folding.heads[i] =
            ARENA_NEW_ARRAY(&folding.lasting, Arrival, code->proctypes.items[i]->order.count);
    for (size_t i = 0; i < code->storages.count; i++)
        begin_range(code->storages.items[i]);
    code_visit_all(code, count_term, &folding);
    folding.has_changed = true;
    while (folding.has_changed && code->estimate_count < MOST_ESTIMATES)
        sweep(&folding);
    if (folding.has_changed)
        give_up(code);
    else
        rewrite(&folding);
    arena_free(&folding.passing);
    arena_free(&folding.lasting);
    code_survey(code);
}

// The conditions that speak of other processes' guards, which exist only after those do.
#include "promela/simplify/passes.h"

static const Term *waiting(Code *code, bool is_by_clock) {
    return term_make(&code->terms, (Term){TERM_WAITING, STYLE_TRUTH, .value = is_by_clock});
}

static const Term *with_waiting(Code *code, const Term *term, const Term *truth) {
    Terms *terms = &code->terms;
    return term_replace(terms, term_replace(terms, term, waiting(code, false), truth),
                        waiting(code, true), truth);
}

void waiting_drop_if_unused(Code *code) {
    if (code_checks(code, CHECK_LOOPS) || code_has_kind(code, TERM_BUSY))
        return;
    code_replace(code, waiting(code, false), code->terms.no);
    code_replace(code, waiting(code, true), code->terms.no);
    code_survey(code);
}

static bool has_one_step(const Proctype *proctype) {
    size_t count = 0;
    for (size_t i = 0; i < proctype->order.count; i++)
        count += proctype->order.items[i]->kind == ACTION_STEP ||
                 proctype->order.items[i]->kind == ACTION_END;
    return count == 1;
}

static const Term *stands_at(Code *code, const Action *step, int32_t instance) {
    return has_one_step(step->proctype) ? code->terms.yes : code_at(code, step, instance);
}

// A thread is busy unless it has ended, or stands where it cannot move without waiting. A part of
// it that does not have the turn stands at its entry, which says nothing.
static const Term *is_busy(Code *code, const Proctype *thread, int32_t instance) {
    Terms *terms = &code->terms;
    const Term *busy = terms->yes;
    for (ActionCursor at = {0}; code_next(code, &at);) {
        Action *step = at.action;
        if (at.proctype->whole != thread ||
            (step->kind != ACTION_STEP && step->kind != ACTION_END) ||
            step->flags & ACTION_IS_HANDOVER)
            continue;
        step->proctype = at.proctype;
        const Term *guard = step->kind == ACTION_END
                                ? terms->no
                                : with_waiting(code, regions_guard(code, step), terms->yes);
        // That it is busy for a moment keeps a timer from being possible all the time.
        step->flags |= code_seeks_fair_cycles(code) ? ACTION_IS_BUSY : 0;
        if (term_is(guard, 1))
            continue;
        step->flags |= ACTION_IS_BOUNDARY;
        busy = term_and(terms, busy,
                        term_or(terms, term_not(terms, stands_at(code, step, instance)),
                                code_for_instance(code, guard, instance)));
    }
    return busy;
}

static void resolve_busy(Code *code) {
    Terms *terms = &code->terms;
    const Term *busy = terms->no;
    for (size_t i = 0; i < code->proctypes.count; i++) {
        const Proctype *thread = code->proctypes.items[i];
        for (int32_t k = 0;
             thread->kind == PROCTYPE_PROCESS && thread->whole == thread && k < thread->count; k++)
            busy = term_or(terms, busy, is_busy(code, thread, k));
    }
    code_replace(code, term_make(terms, (Term){.kind = TERM_BUSY, .style = STYLE_TRUTH}), busy);
}

// Under --timed, what waits for the clock may be part of a cycle that holds the clock back. But no
// fairness obliges it, so it is off while a claim gives one process the turn.
static const Term *is_switched_off(Code *code, bool is_by_clock) {
    Terms *terms = &code->terms;
    if (!code_checks(code, CHECK_LOOPS))
        return terms->no;
    const Term *frozen = code_own(code, code->frozen);
    if (!code_semantics(code)->timed)
        return frozen;
    const Term *is_free = term_equal(terms, code_own(code, code->only), terms->zero);
    return term_and(
        terms, frozen,
        term_not(terms, term_and(terms, is_free, is_by_clock ? terms->yes : code->has_deadline)));
}

static void restrain_clock(Code *code) {
    Terms *terms = &code->terms;
    const Term *timeout = term_make(terms, (Term){.kind = TERM_TIMEOUT, .style = STYLE_TRUTH});
    if (code_checks(code, CHECK_LOOPS))
        code_replace(code, timeout,
                     term_and(terms, timeout, term_not(terms, code_own(code, code->frozen))));
}

static void add_duties(Code *code, Action *step) {
    Terms *terms = &code->terms;
    const Proctype *proctype = step->proctype;
    const Term *guard = regions_guard(code, step);
    int32_t group = step == proctype->entry ? proctype->overlap : 1;
    for (int32_t first = 0; first < proctype->count && !term_is_constant(guard); first += group) {
        Duty duty = {proctype, first,
                     .excuse =
                         step->value ? code_for_instance(code, step->value, first) : terms->no};
        for (int32_t i = first; i < first + group; i++)
            ARENA_PUSH(
                code->arena, &duty.ways,
                term_and(terms, stands_at(code, step, i), code_for_instance(code, guard, i)));
        ARENA_PUSH(code->arena, &code->duties, duty);
        step->flags |= ACTION_IS_BOUNDARY;
    }
    step->value = NULL;
}

void waiting_resolve(Code *code) {
    if (code_has_kind(code, TERM_BUSY))
        resolve_busy(code);
    code_replace(code, waiting(code, false), is_switched_off(code, false));
    code_replace(code, waiting(code, true), is_switched_off(code, true));
    code->has_deadline = NULL;
    restrain_clock(code);
    code_survey(code);
    bool is_strong = code_semantics(code)->fairness == FAIRNESS_STRONG && code_seeks_cycles(code);
    for (ActionCursor at = {0}; code_next_of_kind(code, ACTION_STEP, &at);)
        if (is_strong && at.action->flags & ACTION_IS_STRONG)
            add_duties(code, at.action);
    code_survey(code);
}

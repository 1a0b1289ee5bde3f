#include "promela/simplify/simplify.h"

#include "promela/simplify/passes.h"

static void tidy(Code *code) {
    constants_fold(code);
    slice_code(code);
    if (code->question->reduces)
        dead_drop_stores(code);
}

static const Term *refuse_opaque(void *context, const Term *term) {
    Code *code = context;
    if (term->opacity && !code->obstacle)
        code->obstacle = term->opacity;
    return term;
}

static void refuse_what_is_opaque(Code *code) {
    for (ActionCursor at = {0}; code_next(code, &at);)
        if (at.action->kind != ACTION_PRINT)
            code_visit(code, at.action, refuse_opaque, code);
    code_visit_observers(code, refuse_opaque, code);
}

// A parameter that is the number of its instance, plus a constant, needs no variable.
static const Term *as_numbering(void *context, const Term *term) {
    Code *code = context;
    const Storage *storage =
        term->kind == TERM_READ && code_uses(code, term->storage) ? term->storage : NULL;
    if (!storage || !storage->initial || storage->length > 1 || storage->writers.only ||
        storage_instances(storage) == 1 || storage->style == STYLE_TRUTH)
        return term;
    for (int32_t i = 0; i < storage_instances(storage); i++)
        if (storage->initial[i] != (int64_t)storage->initial[0] + i)
            return term;
    if (storage->style == STYLE_SYMBOL)
        return term_binary(&code->terms, TERM_ADD,
                           term_constant(&code->terms, STYLE_SYMBOL, storage->initial[0]), term->a);
    return term_plus(&code->terms, term->a, storage->initial[0]);
}

static const Term *with_numberings(void *context, const Term *term) {
    return term_rewrite(&((Code *)context)->terms, term, as_numbering, context);
}

static void begin_late(Code *code) {
    opening_take(code);
    tidy(code);
    opening_take_local(code);
    code_visit_all(code, with_numberings, code);
    code_survey(code);
    tidy(code);
    if (choices_list(code))
        tidy(code);
}

// One that can never take a step is no part of the model. The first stays, as Spin needs one.
static void drop_idle_proctypes(Code *code) {
    size_t kept = 0;
    for (size_t i = 0; i < code->proctypes.count; i++) {
        const Action *entry = code->proctypes.items[i]->entry;
        bool is_stuck = entry->flags & ACTION_IS_STUCK && code_checks(code, CHECK_DEADLOCK);
        bool is_idle =
            entry->kind == ACTION_END ||
            (entry->kind == ACTION_STEP && entry->next->kind == ACTION_BLOCK && !is_stuck);
        if (!is_idle || (kept == 0 && i + 1 == code->proctypes.count))
            code->proctypes.items[kept++] = code->proctypes.items[i];
    }
    code->proctypes.count = kept;
    code_survey(code);
}

// What is never true is not looked for.
static void drop_idle_watches(Code *code) {
    size_t kept = 0;
    for (size_t i = 0; i < code->watches.count; i++) {
        Watch watch = code->watches.items[i];
        if (!term_is(watch.condition, 0) &&
            (watch.limit || !code->probes.items[watch.probe].is_met))
            code->watches.items[kept++] = watch;
    }
    code->watches.count = kept;
}

static void make_guards(Code *code) {
    waiting_drop_if_unused(code);
    guards_hoist(code);
    if (!code->question->reduces)
        parts_split(code);
    waiting_resolve(code);
    tidy(code);
    if (code->question->reduces && !code_has_kind(code, TERM_AT))
        drop_idle_proctypes(code);
    if (code_checks(code, CHECK_RACES))
        races_list(code);
}

void simplify_code(Code *code) {
    bool reduces = code->question->reduces;
    code_survey(code);
    races_drop_private(code);
    slice_code(code);
    tidy(code);
    waiting_drop_if_unused(code);
    tidy(code);
    refuse_what_is_opaque(code);
    if (!code->obstacle && reduces)
        begin_late(code);
    if (!code->obstacle)
        make_guards(code);
    if (code->obstacle)
        return;
    if (reduces) {
        joins_make(code);
        tidy(code);
        options_make(code, true);
        choices_advance(code);
        tidy(code);
        narrow_arrays(code);
    }
    indices_separate(code);
    options_make(code, false);
    if (reduces) {
        dead_add_resets(code);
        spinning_drop(code);
    }
    stations_number(code);
    drop_idle_watches(code);
    refuse_what_is_opaque(code);
}

void simplify_drop_met_probes(Code *code) {
    for (ActionCursor at = {0}; code_next_of_kind(code, ACTION_PROBE, &at);)
        if (code->probes.items[at.action->number].is_met)
            at.action->kind = ACTION_SKIP;
    drop_idle_watches(code);
    code_survey(code);
}

#include "promela/simplify/passes.h"

static bool ends_region(const Action *action) {
    return action->kind == ACTION_STEP || action->kind == ACTION_END;
}

void regions_list(Code *code, Action *step, Actions *region) {
    size_t stamp = ++code->stamp;
    region->count = 0;
    for (size_t done = 0; done <= region->count; done++) {
        Action *action = done ? region->items[done - 1] : step;
        for (size_t i = 0; i < action_exit_count(action); i++) {
            Action *next = *action_exit(action, i);
            if (ends_region(next) || next->stamp == stamp)
                continue;
            next->stamp = stamp;
            next->position = region->count;
            ARRAY_PUSH(region, next);
        }
    }
}

void regions_separate_one(Code *code, Action *step, Actions *region) {
    regions_list(code, step, region);
    for (size_t i = 0; i < region->count; i++)
        region->items[i] = code_copy(code, region->items[i]);
    for (size_t i = 0; i <= region->count; i++) {
        Action *action = i ? region->items[i - 1] : step;
        for (size_t k = 0; k < action_exit_count(action); k++) {
            Action **exit = action_exit(action, k);
            *exit = ends_region(*exit) ? *exit : region->items[(*exit)->position];
        }
    }
}

void regions_separate(Code *code) {
    Actions region = {0};
    for (ActionCursor at = {0}; code_next_of_kind(code, ACTION_STEP, &at);)
        regions_separate_one(code, at.action, &region);
    ARRAY_FREE(&region);
    code_survey(code);
}

static bool changes_nothing(const Action *action) {
    return action->kind == ACTION_MARK || action->kind == ACTION_PROBE ||
           action->kind == ACTION_ACCESS;
}

Action *regions_copy_chain(Code *code, const Action *first, const Action *end, Action *next) {
    if (first == end)
        return next;
    Action *copy = code_copy(code, first);
    copy->next = regions_copy_chain(code, first->next, end, next);
    return copy;
}

bool regions_lift_branch(Code *code, Action *step) {
    Action *branch = step->next;
    while (changes_nothing(branch) && branch->entries <= 1)
        branch = branch->next;
    if (branch->kind != ACTION_BRANCH || branch->entries > 1)
        return false;
    for (size_t i = 0; i < branch->arms.count; i++)
        branch->arms.items[i].next =
            regions_copy_chain(code, step->next, branch, branch->arms.items[i].next);
    step->next = branch;
    return true;
}

const Term *regions_guard(Code *code, const Action *step) {
    const Action *first = step->next;
    if (first->kind != ACTION_BRANCH || !(first->flags & ACTION_MAY_WAIT))
        return first->kind == ACTION_BLOCK ? code->terms.no : code->terms.yes;
    const Term *guard = code->terms.no;
    for (size_t i = 0; i < first->arms.count; i++)
        guard = term_or(&code->terms, guard, first->arms.items[i].guard);
    return guard;
}

typedef struct {
    const Proctype *proctype;
    bool is_local;
} Locality;

static bool is_shared(void *context, const Term *term) {
    const Proctype *proctype = context;
    if (term->kind != TERM_READ)
        return term->kind == TERM_LENGTH || term->kind == TERM_AT || term->kind == TERM_TIMEOUT ||
               term->kind == TERM_BUSY;
    return term->storage->is_given ||
           users_have_others(term->storage->open_writers, proctype, code_is_own(proctype, term));
}

static const Term *note_reads(void *context, const Term *term) {
    Locality *locality = context;
    locality->is_local =
        locality->is_local && !term_any(term, is_shared, (void *)locality->proctype);
    return term;
}

static bool is_local_write(const Proctype *proctype, const Action *action) {
    const Term *target = action->pairs.items[0].target;
    return !target->storage->is_observed &&
           (action->flags & (ACTION_IS_PRIVATE | ACTION_IS_TIDY) ||
            !users_have_others(target->storage->open_users, proctype,
                               code_is_own(proctype, target)));
}

bool regions_are_local(Code *code, Action *step) {
    Locality locality = {step->proctype, true};
    Actions region = {0};
    regions_list(code, step, &region);
    for (size_t i = 0; i < region.count && locality.is_local; i++) {
        Action *action = region.items[i];
        locality.is_local =
            !action->chan && action->kind != ACTION_ACCESS &&
            (action->kind != ACTION_ASSIGN || is_local_write(step->proctype, action));
        if (action->kind != ACTION_PRINT)
            code_visit(code, action, note_reads, &locality);
    }
    ARRAY_FREE(&region);
    return locality.is_local;
}

// An action is needed if the outside can tell that it was done, or if a needed one depends on it.
#include "promela/simplify/passes.h"

typedef struct {
    Code *code;
    bool has_changed;
    bool *is_kept;    // by position
    Action **targets; // by position: the first kept action on every way from there
} Slice;

static bool need_part(void *context, const Term *term) {
    Slice *slice = context;
    if (term->kind == TERM_READ && !term->storage->is_needed)
        slice->has_changed = term->storage->is_needed = true;
    return false;
}

static const Term *need(void *context, const Term *term) {
    term_any(term, need_part, context);
    return term;
}

static void need_pair(Slice *slice, Pair pair) {
    if (pair.target->storage->is_needed) {
        need(slice, pair.target);
        need(slice, pair.value);
    }
}

static bool is_needed(const Action *action) {
    if (action->kind == ACTION_BRANCH)
        return action->flags & (ACTION_CHOOSES | ACTION_MAY_WAIT);
    return action->kind != ACTION_ASSIGN || action->pairs.items[0].target->storage->is_needed;
}

static void need_inputs(Slice *slice, Action *action) {
    if (action->kind == ACTION_PRINT)
        return;
    if (!action->chan) {
        code_visit(slice->code, action, need, slice);
        return;
    }
    need(slice, action->value);
    for (size_t i = 0; i < action->pairs.count; i++)
        need_pair(slice, action->pairs.items[i]);
}

// A test is needed when its ways lead to different needed actions.
static bool find_target(Slice *slice, Action *action) {
    Action *target = slice->is_kept[action->position] ? action : NULL;
    for (size_t i = 0; i < action_exit_count(action) && target != action; i++) {
        Action *next = slice->targets[(*action_exit(action, i))->position];
        if (target && next && next != target) {
            slice->has_changed = slice->is_kept[action->position] = true;
            next = action;
        }
        target = next ? next : target;
    }
    bool is_new = target != slice->targets[action->position];
    slice->targets[action->position] = target;
    return is_new;
}

static void mark_proctype(Slice *slice, Actions order) {
    for (size_t i = order.count; i-- > 0;) {
        slice->is_kept[i] |= is_needed(order.items[i]);
        slice->targets[i] = NULL;
        if (slice->is_kept[i])
            need_inputs(slice, order.items[i]);
    }
    for (bool is_moving = true; is_moving;) {
        is_moving = false;
        for (size_t i = order.count; i-- > 0;)
            is_moving |= find_target(slice, order.items[i]);
    }
}

static bool is_missing(void *context, const Term *term) {
    (void)context;
    return term->kind == TERM_READ && !term->storage->is_needed;
}

static void drop_pairs(Code *code, Action *action) {
    size_t kept = 0;
    for (size_t i = 0; i < action->pairs.count; i++) {
        Pair pair = action->pairs.items[i];
        if (action->kind == ACTION_PRINT && term_any(pair.value, is_missing, NULL))
            pair.value = term_opaque(&code->terms, code->terms.too_large);
        if (action->kind == ACTION_PRINT || pair.target->storage->is_needed)
            action->pairs.items[kept++] = pair;
    }
    action->pairs.count = kept;
}

static void cut_proctype(Slice *slice, Actions order) {
    for (size_t i = 0; i < order.count; i++) {
        Action *action = order.items[i];
        if (slice->is_kept[i]) {
            drop_pairs(slice->code, action);
            continue;
        }
        action->kind = ACTION_SKIP;
        action->next = slice->targets[i];
    }
}

void slice_code(Code *code) {
    Arena scratch = {0};
    Slice *slices = ARENA_NEW_ARRAY(&scratch, Slice, code->proctypes.count);
    for (size_t i = 0; i < code->storages.count; i++)
        code->storages.items[i]->is_needed = code->storages.items[i]->is_observed;
    for (size_t i = 0; i < code->proctypes.count; i++) {
        size_t count = code->proctypes.items[i]->order.count;
        slices[i] = (Slice){code, false, ARENA_NEW_ARRAY(&scratch, bool, count),
                            ARENA_NEW_ARRAY(&scratch, Action *, count)};
    }
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        for (size_t i = 0; i < code->proctypes.count; i++) {
            slices[i].has_changed = false;
            mark_proctype(&slices[i], code->proctypes.items[i]->order);
            has_changed |= slices[i].has_changed;
        }
    }
    for (size_t i = 0; i < code->proctypes.count; i++)
        cut_proctype(&slices[i], code->proctypes.items[i]->order);
    for (size_t i = 0; i < code->storages.count; i++)
        code->storages.items[i]->is_needed = false;
    arena_free(&scratch);
    code_survey(code);
}

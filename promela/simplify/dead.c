// A scalar that only its own process reads is dead where that will write it before it reads it.
// A dead value is not stored, and is 0 between steps, so that it keeps no states apart.
#include "promela/simplify/passes.h"

#include <string.h>

typedef struct {
    Code *code;
    Arena arena;
    const Proctype *proctype;
    Users *readers; // by Storage.number
    size_t *bits;   // likewise: its place in a set, from 1; or 0
    ARRAY(Storage *) scalars;
    size_t words;
    uint64_t *live, *dirty; // a set for each action: before it
    uint64_t *set;          // being made
} Liveness;

static uint64_t *set_at(const Liveness *liveness, uint64_t *sets, const Action *action) {
    return sets + action->position * liveness->words;
}

static size_t bit_of(const Liveness *liveness, const Term *term) {
    return term->kind == TERM_READ && code_uses(liveness->code, term->storage)
               ? liveness->bits[term->storage->number]
               : 0;
}

static bool has(const uint64_t *set, size_t bit) {
    return set[bit / 64] >> bit % 64 & 1;
}

static void put(uint64_t *set, size_t bit, bool is_in) {
    set[bit / 64] = (set[bit / 64] & ~(UINT64_C(1) << bit % 64)) | (uint64_t)is_in << bit % 64;
}

static bool merge(const Liveness *liveness, uint64_t *into, const uint64_t *from) {
    uint64_t fresh = 0;
    for (size_t i = 0; i < liveness->words; i++) {
        fresh |= from[i] & ~into[i];
        into[i] |= from[i];
    }
    return fresh != 0;
}

static bool note_part(void *context, const Term *term) {
    Liveness *liveness = context;
    if (liveness->set)
        put(liveness->set, bit_of(liveness, term), true);
    else if (term->kind == TERM_READ)
        users_add(&liveness->readers[term->storage->number], liveness->proctype,
                  code_is_own(liveness->proctype, term));
    return false;
}

static const Term *note_reads(void *context, const Term *term) {
    term_any(term, note_part, context);
    return term;
}

static bool writes(const Action *action) {
    return action->kind == ACTION_ASSIGN || action->kind == ACTION_RECEIVE;
}

static size_t own_bit(const Liveness *liveness, const Term *target) {
    return code_is_own(liveness->proctype, target) ? bit_of(liveness, target) : 0;
}

static bool is_dead_store(const Liveness *liveness, const Action *action, Pair pair) {
    size_t bit = own_bit(liveness, pair.target);
    return bit && !has(set_at(liveness, liveness->live, action->next), bit);
}

static bool update_live(Liveness *liveness, Action *action) {
    memset(liveness->set, 0, liveness->words * sizeof(uint64_t));
    for (size_t i = 0; i < action_exit_count(action); i++)
        merge(liveness, liveness->set, set_at(liveness, liveness->live, *action_exit(action, i)));
    for (size_t i = 0; i < action->pairs.count && writes(action); i++)
        put(liveness->set, own_bit(liveness, action->pairs.items[i].target), false);
    if (action->kind != ACTION_PRINT &&
        !(action->kind == ACTION_ASSIGN && is_dead_store(liveness, action, action->pairs.items[0])))
        code_visit(liveness->code, action, note_reads, liveness);
    return merge(liveness, set_at(liveness, liveness->live, action), liveness->set);
}

static void find_live(Liveness *liveness, const Proctype *proctype) {
    liveness->proctype = proctype;
    liveness->scalars.count = 0;
    for (size_t i = 0; i < liveness->code->storages.count; i++) {
        Storage *storage = liveness->code->storages.items[i];
        bool is_own = liveness->readers[i].only == proctype && !liveness->readers[i].are_several &&
                      !users_have_others(storage->open_writers, proctype, true) &&
                      storage_size(storage) == proctype->count && storage->length == 1 &&
                      !storage->is_observed && !storage->is_given && !storage->is_field;
        if (is_own)
            ARENA_PUSH(&liveness->arena, &liveness->scalars, storage);
        liveness->bits[i] = is_own ? liveness->scalars.count : 0;
    }
    liveness->words = liveness->scalars.count / 64 + 1;
    liveness->live =
        ARENA_NEW_ARRAY(&liveness->arena, uint64_t, liveness->words * proctype->order.count);
    liveness->set = ARENA_NEW_ARRAY(&liveness->arena, uint64_t, liveness->words);
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        for (size_t i = proctype->order.count; i-- > 0;)
            has_changed |= update_live(liveness, proctype->order.items[i]);
    }
}

static void for_each_proctype(Code *code, void (*change)(Liveness *)) {
    Liveness liveness = {.code = code};
    liveness.readers = ARENA_NEW_ARRAY(&liveness.arena, Users, code->storages.count);
    liveness.bits = ARENA_NEW_ARRAY(&liveness.arena, size_t, code->storages.count);
    for (ActionCursor at = {0}; code_next(code, &at);) {
        liveness.proctype = at.proctype;
        if (at.action->kind != ACTION_PRINT)
            code_visit(code, at.action, note_reads, &liveness);
    }
    for (size_t i = 0; i < code->proctypes.count; i++) {
        find_live(&liveness, code->proctypes.items[i]);
        change(&liveness);
    }
    arena_free(&liveness.arena);
    code_survey(code);
}

static bool is_lost(void *context, const Term *term) {
    const Liveness *liveness = context;
    return bit_of(liveness, term) && !has(liveness->set, bit_of(liveness, term));
}

// A print keeps nothing alive. It shows a variable only if that is among those in `set`.
static void hide_lost_values(Liveness *liveness, Action *action) {
    Terms *terms = &liveness->code->terms;
    for (size_t i = 0; i < action->pairs.count && action->kind == ACTION_PRINT; i++)
        if (term_any(action->pairs.items[i].value, is_lost, liveness))
            action->pairs.items[i].value = term_opaque(terms, terms->too_large);
}

// It takes the variable out of `set` if one of the program's values is lost with that.
static void drop_from(Liveness *liveness, Action *action) {
    size_t kept = 0;
    for (size_t i = 0; i < action->pairs.count; i++) {
        Pair pair = action->pairs.items[i];
        if (!writes(action) || !is_dead_store(liveness, action, pair))
            action->pairs.items[kept++] = pair;
        else if (!(action->flags & ACTION_IS_TIDY))
            put(liveness->set, own_bit(liveness, pair.target), false);
    }
    action->pairs.count = kept;
    if (action->kind == ACTION_ASSIGN && !kept)
        action->kind = ACTION_SKIP;
}

static void drop_stores(Liveness *liveness) {
    Actions order = liveness->proctype->order;
    uint64_t *whole = liveness->set;
    memset(whole, 0xFF, liveness->words * sizeof(uint64_t));
    for (size_t i = 0; i < order.count; i++)
        drop_from(liveness, order.items[i]);
    for (size_t i = 0; i < liveness->scalars.count; i++) {
        Storage *storage = liveness->scalars.items[i];
        if (storage->initial && !has(set_at(liveness, liveness->live, order.items[0]), i + 1)) {
            storage->initial = NULL;
            put(whole, i + 1, false);
        }
    }
    for (size_t i = 0; i < order.count; i++) {
        liveness->set = set_at(liveness, liveness->live, order.items[i]);
        if (order.items[i]->kind != ACTION_PRINT)
            continue;
        merge(liveness, liveness->set, whole);
        hide_lost_values(liveness, order.items[i]);
    }
}

void dead_drop_stores(Code *code) {
    for_each_proctype(code, drop_stores);
}

// Leaves in `set` the scalars that may not be 0 after the action.
static void find_dirty_after(Liveness *liveness, const Action *action) {
    uint64_t *before =
        set_at(liveness, action->kind == ACTION_STEP ? liveness->live : liveness->dirty, action);
    memcpy(liveness->set, before, liveness->words * sizeof(uint64_t));
    for (size_t i = 0; i < action->pairs.count && writes(action); i++)
        put(liveness->set, own_bit(liveness, action->pairs.items[i].target),
            !term_is(action->pairs.items[i].value, 0));
}

static void reset_on_the_way(Liveness *liveness, Action **exit) {
    Code *code = liveness->code;
    const uint64_t *live = set_at(liveness, liveness->live, *exit);
    for (size_t bit = liveness->scalars.count; bit > 0; bit--) {
        Storage *storage = liveness->scalars.items[bit - 1];
        if (!has(liveness->set, bit) || has(live, bit))
            continue;
        *exit = code_assignment(code, code_own(code, storage),
                                term_constant(&code->terms, storage->style, 0), *exit);
        (*exit)->flags = ACTION_IS_TIDY | ACTION_IS_RESET;
    }
}

static void add_resets(Liveness *liveness) {
    Actions order = liveness->proctype->order;
    liveness->dirty = ARENA_NEW_ARRAY(&liveness->arena, uint64_t, liveness->words * order.count);
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        for (size_t i = 0; i < order.count; i++) {
            find_dirty_after(liveness, order.items[i]);
            for (size_t k = 0; k < action_exit_count(order.items[i]); k++)
                has_changed |= merge(
                    liveness, set_at(liveness, liveness->dirty, *action_exit(order.items[i], k)),
                    liveness->set);
        }
    }
    for (size_t i = 0; i < order.count; i++) {
        find_dirty_after(liveness, order.items[i]);
        hide_lost_values(liveness, order.items[i]);
        for (size_t k = 0; k < action_exit_count(order.items[i]); k++) {
            Action **exit = action_exit(order.items[i], k);
            if ((*exit)->kind == ACTION_STEP || (*exit)->kind == ACTION_END)
                reset_on_the_way(liveness, exit);
        }
    }
}

void dead_add_resets(Code *code) {
    for_each_proctype(code, add_resets);
}

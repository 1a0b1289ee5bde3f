// References to entries and fields.
//
// Such a reference is a variable of the model with keys. It would follow that variable to a new
// list, where INI's stays with the old one. So no list may be replaced while a reference into it
// lasts. At first that is taken to be for ever; if some execution does replace one, each call that
// refers into it gets a flag.
#include "promela/expand/maker.h"

static bool can_change(void *context, const Term *term) {
    (void)context;
    return term->kind == TERM_READ && !term->storage->is_fixed;
}

static const Term *keep_key(Maker *maker, Frame *frame, int64_t purpose, const Term *key,
                            const Term *instance) {
    Storage **known = (Storage **)maker_memory(maker, MEMORY_KEY, frame, NULL, purpose, key->style);
    if (!*known) {
        IrId slot = (IrId)(purpose >> 32);
        const char *name =
            slot < frame->routine->parameter_count
                ? ir_string(maker->program, ir_slot(maker->program, frame->routine, slot)->name)
                : "entry";
        *known = maker_storage(maker, name, "at", key->style, &frame->thread->proctype);
        (*known)->is_fixed = true;
        ARENA_PUSH(maker->arena, &frame->keys, *known);
    }
    emit_assign(maker, maker_scalar(maker, *known, instance), key, ACTION_IS_PRIVATE);
    return code_own(maker->code, *known);
}

static const Spot *keep_keys(Maker *maker, Frame *frame, int64_t purpose, const Spot *spot,
                             const Term *instance) {
    if (!spot)
        return NULL;
    Spot kept = *spot;
    kept.parent = keep_keys(maker, frame, purpose + 1, spot->parent, instance);
    kept.is_real = maker->terms->yes;
    bool has_key = spot->kind != SPOT_FIELD &&
                   (spot->kind != SPOT_VARIABLE || (spot->home->per && spot->home->per->count > 1));
    // A process has other callers too, and a formula may look after the caller has ended.
    bool is_apart =
        !frame->caller.frame && (frame != maker->position.frame || instance != maker_self(maker));
    if (has_key && (is_apart || term_any(spot->key, can_change, NULL) ||
                    (frame->is_observed && term_has_kind(spot->key, TERM_READ))))
        kept.key = keep_key(maker, frame, purpose, spot->key, instance);
    return arena_copy(maker->arena, &kept, sizeof kept);
}

static bool follows_referrers(const Maker *maker, Sort *sort) {
    return maker_bound(maker, BOUND_REFERRERS, sort_root(sort)->origin, 0);
}

static bool refers_into(const Frame *frame, Sort *sort) {
    for (size_t i = 0; i < frame->referred.count; i++)
        if (sort_root(frame->referred.items[i]) == sort_root(sort))
            return true;
    return false;
}

void reference_note(Maker *maker, Frame *frame, const Spot *spot, const Term *instance) {
    for (const Spot *part = spot; part->parent; part = part->parent) {
        sort_flag(maker, part->sort, SORT_HAS_REFERENCES);
        if (!follows_referrers(maker, part->sort))
            continue;
        if (!refers_into(frame, part->sort)) {
            ARENA_PUSH(maker->arena, &frame->referred, part->sort);
            maker->has_learnt = true;
        }
        if (!frame->refers)
            frame->refers = maker_storage(maker, frame_name(maker, frame), "refers", STYLE_TRUTH,
                                          &frame->thread->proctype);
        emit_assign(maker, maker_scalar(maker, frame->refers, instance), maker->terms->yes, 0);
    }
}

const Spot *reference_keep(Maker *maker, Frame *frame, IrId purpose, const Spot *spot,
                           const Term *instance) {
    emit_require(maker, spot->is_real,
                 maker_obstacle(maker, "a reference to a field or a key that is not there"), NULL);
    reference_note(maker, frame, spot, instance);
    return keep_keys(maker, frame, (int64_t)purpose << 32, spot, instance);
}

void reference_release(Maker *maker, const Frame *frame) {
    if (frame->refers)
        emit_assign(maker, code_own(maker->code, frame->refers), maker->terms->no, 0);
    for (size_t i = 0; i < frame->keys.count; i++)
        emit_assign(maker, code_own(maker->code, frame->keys.items[i]),
                    term_constant(maker->terms, frame->keys.items[i]->style, 0), ACTION_IS_TIDY);
}

static const Term *some_call_refers(Maker *maker, Sort *sort) {
    if (!follows_referrers(maker, sort))
        return maker->terms->yes;
    const Term *some = maker->terms->no;
    for (size_t i = 0; i < maker->frames.count; i++) {
        const Frame *frame = maker->frames.items[i];
        for (int32_t k = 0; refers_into(frame, sort) && k < frame->thread->proctype.count; k++)
            some = either(maker, some, maker_scalar(maker, frame->refers, number(maker, k)));
    }
    return some;
}

void reference_require_none(Maker *maker, Sort *sort, const Term *condition) {
    if (!sort_has(sort, SORT_HAS_REFERENCES))
        return;
    Bound bound = {BOUND_REFERRERS, sort_root(sort)->origin, follows_referrers(maker, sort)};
    emit_require(maker, negated(maker, both(maker, condition, some_call_refers(maker, sort))),
                 maker_limit(maker,
                             "a list or an object that is replaced or cleared while a part "
                             "of it is passed by reference",
                             bound),
                 NULL);
}

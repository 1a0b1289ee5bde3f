#include "promela/expand/maker.h"

enum { MOST_LISTED_CHOICES = 16 }; // more are counted up to in a loop

void **maker_memory(Maker *maker, MemoryKind kind, const void *one, const void *other,
                    int64_t first, int64_t second) {
    const int64_t key[] = {kind, (intptr_t)one, (intptr_t)other, first, second};
    void **place = (void **)map_get_bytes(&maker->memory, key, sizeof key);
    if (!place) {
        place = ARENA_NEW(maker->arena, void *);
        map_put_bytes(&maker->memory, maker->arena, key, sizeof key, (void *)place);
    }
    return place;
}

void maker_learn(Maker *maker, bool *fact) {
    maker->has_learnt |= !*fact;
    *fact = true;
}

int32_t maker_bound(const Maker *maker, BoundKind kind, int32_t key, int32_t least) {
    for (size_t i = 0; i < maker->bounds->count; i++) {
        Bound bound = maker->bounds->items[i];
        if (bound.kind == kind && bound.key == key && bound.value > least)
            return bound.value;
    }
    return least;
}

// A limit is part of a term, so the same one has to come out in each pass.
const Limit *maker_limit(Maker *maker, const char *reason, Bound bound) {
    Span span = maker->span;
    Limit **known = (Limit **)maker_memory(maker, MEMORY_LIMIT, reason, (void *)(intptr_t)bound.key,
                                           (int64_t)span.source << 32 | span.start, bound.value);
    if (!*known)
        *known = arena_copy(maker->arena, &(Limit){reason, span, bound}, sizeof(Limit));
    return *known;
}

const Limit *maker_obstacle(Maker *maker, const char *reason) {
    return maker_limit(maker, reason, (Bound){0});
}

Storage *maker_storage(Maker *maker, const char *owner, const char *name, Style style,
                       const Proctype *per) {
    return code_storage(maker->code, arena_format(maker->arena, "%s_%s", owner, name), style, per);
}

const Term *maker_temporary(Maker *maker, Style style) {
    Storage *storage = code_storage(maker->code, "t", style, maker_proctype(maker));
    storage->is_temporary = true;
    return code_own(maker->code, storage);
}

Action *emit(Maker *maker, Action action) {
    action.span = action.span.source ? action.span : maker->span;
    Action *added = code_action(maker->code, action);
    maker->cursor->next = added;
    // What follows an end is written all the same, and is never reached.
    bool goes_on = action.kind != ACTION_BRANCH && action.kind < ACTION_BLOCK;
    maker->cursor = goes_on ? added : code_action(maker->code, (Action){0});
    return added;
}

Action *emit_label(Maker *maker) {
    return emit(maker, (Action){.kind = ACTION_SKIP});
}

void emit_jump(Maker *maker, Action *target) {
    maker->cursor->next = target;
    maker->cursor = code_action(maker->code, (Action){0});
}

void emit_assign(Maker *maker, const Term *target, const Term *value, uint32_t flags) {
    if (target == value)
        return;
    Action *action = emit(maker, (Action){.kind = ACTION_ASSIGN, .flags = flags});
    ARENA_PUSH(maker->arena, &action->pairs, (Pair){target, value});
    if (flags & (ACTION_IS_PRIVATE | ACTION_IS_TIDY) || !target->storage->is_source)
        return;
    Users *writers = &target->storage->known_writers, before = *writers;
    users_add(writers, maker_proctype(maker), code_is_own(maker_proctype(maker), target));
    maker->has_learnt |= writers->are_several != before.are_several || !before.only;
}

const Term *emit_aside(Maker *maker, const Term *term) {
    if (maker->in_formula || term->opacity || !term_has_kind(term, TERM_READ))
        return term;
    const Term *temporary = maker_temporary(maker, term->style);
    emit_assign(maker, temporary, term, 0);
    return temporary;
}

static bool is_overwritten(void *context, const Term *read) {
    const Pairs *earlier = context;
    for (size_t i = 0; read->kind == TERM_READ && i < earlier->count; i++) {
        const Term *target = earlier->items[i].target;
        bool is_apart = term_is_constant(target->b) && term_is_constant(read->b) &&
                        target->b->value != read->b->value;
        if (target->storage == read->storage && !is_apart && target != earlier->items[i].value)
            return true;
    }
    return false;
}

static const Term *kept_from(Maker *maker, Pairs earlier, const Term *term) {
    return term_any(term, is_overwritten, &earlier) ? emit_aside(maker, term) : term;
}

void emit_together(Maker *maker, Pairs pairs, uint32_t flags) {
    for (size_t i = 1; i < pairs.count; i++) {
        Pair *pair = &pairs.items[i];
        Pairs earlier = {pairs.items, i, i};
        if (pair->target == pair->value)
            continue;
        pair->value = kept_from(maker, earlier, pair->value);
        const Term *instance = kept_from(maker, earlier, pair->target->a);
        pair->target = code_read(maker->code, pair->target->storage, instance,
                                 kept_from(maker, earlier, pair->target->b));
    }
    for (size_t i = 0; i < pairs.count; i++)
        emit_assign(maker, pairs.items[i].target, pairs.items[i].value, flags);
}

Action *emit_when(Maker *maker, const Term *condition) {
    Action *then = code_action(maker->code, (Action){0});
    Action *after = code_action(maker->code, (Action){0});
    Action *test = code_test(maker->code, condition, then, after);
    test->span = maker->span;
    maker->cursor->next = test;
    maker->cursor = then;
    return after;
}

void emit_join(Maker *maker, Action *after) {
    maker->cursor->next = after;
    maker->cursor = after;
}

void emit_mark(Maker *maker, Mark mark, const Term *value) {
    emit(maker, (Action){.kind = ACTION_MARK, .mark = mark, .value = value});
}

void emit_reached(Maker *maker, IrId statement) {
    if (code_checks(maker->code, CHECK_DEADCODE))
        emit(maker, (Action){.kind = ACTION_PROBE, .number = (size_t)statement});
}

void emit_require(Maker *maker, const Term *condition, const Limit *limit, const Term *needed) {
    condition = either(maker, negated(maker, maker->path), condition);
    if (term_is(condition, 1))
        return;
    if (maker->in_formula)
        ARENA_PUSH(maker->arena, &maker->code->watches,
                   (Watch){negated(maker, condition), .limit = limit, .needed = needed});
    else
        emit(maker, (Action){.kind = ACTION_ASSERT,
                             .flags = ACTION_IS_FATAL,
                             .value = condition,
                             .limit = limit,
                             .needed = needed});
}

Operand emit_give_up(Maker *maker, const char *reason) {
    const Limit *limit = maker_obstacle(maker, reason);
    emit_require(maker, term_opaque(maker->terms, limit), limit, NULL);
    return operand_plain(maker, FORM_NONE, maker->terms->zero);
}

void emit_fault_unless(Maker *maker, Check check, const Term *condition) {
    if (maker->in_formula || !code_checks(maker->code, check))
        return;
    condition = either(maker, negated(maker, maker->path), condition);
    if (term_is(condition, 1))
        return;
    emit(maker, (Action){.kind = ACTION_ASSERT, .check = check, .value = condition});
    if (maker->position.at != IR_NONE &&
        maker_instruction(maker, maker->position.at)->flags & IR_IN_RULE_GUARD)
        maker_learn(maker, &maker->position.frame->has_guard_faults);
}

static void list_choices(Maker *maker, const Term *chosen, int64_t low, int64_t high) {
    Action *branch = emit(maker, (Action){.kind = ACTION_BRANCH, .flags = ACTION_CHOOSES});
    Action *after = code_action(maker->code, (Action){0});
    for (int64_t value = low; value <= high; value++) {
        code_add_arm(maker->code, branch, maker->terms->yes, maker->cursor);
        emit_mark(maker, (Mark){.kind = CUE_CHOICE}, number(maker, value - low));
        emit_assign(maker, chosen, number(maker, value), 0);
        emit_jump(maker, after);
    }
    maker->cursor = after;
}

const Term *emit_choice(Maker *maker, const Term *low, const Term *high) {
    const Term *chosen = maker_temporary(maker, STYLE_NUMBER);
    if (term_is_constant(low) && term_is_constant(high) && low->value <= high->value &&
        high->value - low->value < MOST_LISTED_CHOICES) {
        list_choices(maker, chosen, low->value, high->value);
        return chosen;
    }
    emit_assign(maker, chosen, low, 0);
    Action *loop = emit(maker, (Action){.kind = ACTION_BRANCH, .flags = ACTION_CHOOSES});
    Action *further =
        code_assignment(maker->code, chosen, term_plus(maker->terms, chosen, 1), loop);
    code_add_arm(maker->code, loop, maker->terms->yes, maker->cursor);
    code_add_arm(maker->code, loop, binary(maker, chosen, TERM_LESS, high), further);
    emit_mark(maker, (Mark){.kind = CUE_CHOICE}, binary(maker, chosen, TERM_SUBTRACT, low));
    return chosen;
}

Action *emit_step(Maker *maker, uint32_t flags) {
    const Frame *frame = maker->position.frame;
    while (frame->caller.frame && frame->routine->kind != IR_FUNCTION)
        frame = frame->caller.frame;
    for (const Frame *outer = maker->position.frame; outer && maker->position.at != IR_NONE;
         outer = outer->caller.frame)
        flags |= outer->routine->expects_to_end ? ACTION_IS_STUCK : 0;
    return emit(maker, (Action){.kind = ACTION_STEP,
                                .flags = flags,
                                .function = frame->caller.frame
                                                ? ir_string(maker->program, frame->routine->name)
                                                : NULL});
}

// A race is a state in which two threads can each take a step, one of which writes a cell that the
// other uses. So there is a condition on states for each pair of such accesses.
#include "promela/simplify/passes.h"

enum { MOST_RACES = 2000 };

typedef struct {
    Action *step;
    int32_t instance;
    Touch touch;
} Side;

typedef ARRAY(Side) Sides;

typedef struct {
    Users users;
    bool is_written;
} CellUse;

static CellUse *use_of(Map *uses, Arena *arena, const Storage *cell) {
    CellUse *use = map_get_bytes(uses, (const void *)&cell, sizeof(const Storage *));
    if (!use) {
        use = ARENA_NEW(arena, CellUse);
        map_put_bytes(uses, arena, (const void *)&cell, sizeof(const Storage *), use);
    }
    return use;
}

// The first loop counts the accesses, and the second drops those that have no rival.
void races_drop_private(Code *code) {
    Map uses = {0};
    for (ActionCursor at = {0}; code_next_of_kind(code, ACTION_ACCESS, &at);) {
        CellUse *use = use_of(&uses, code->arena, at.action->cell);
        users_add(&use->users, at.proctype, at.action->flags & ACTION_IS_PRIVATE);
        use->is_written |= at.action->flags & ACTION_WRITES;
    }
    for (ActionCursor at = {0}; code_next_of_kind(code, ACTION_ACCESS, &at);) {
        const CellUse *use = use_of(&uses, code->arena, at.action->cell);
        if (!use->users.are_several || !use->is_written)
            at.action->kind = ACTION_SKIP;
    }
    code_survey(code);
}

static void add_sides(Code *code, Action *step, Sides *sides) {
    Actions region = {0};
    Touches touches = {0};
    regions_list(code, step, &region);
    foresight_mark(region, true);
    ARRAY_FREE(&region);
    if (!(step->flags & ACTION_NEVER_RACES))
        foresight_require(code, step->proctype, step->next, &touches);
    for (size_t i = 0; i < touches.count; i++) {
        Touch touch = touches.items[i];
        for (int32_t k = 0; k < step->proctype->count; k++) {
            const Term *condition = term_and(&code->terms, code_at(code, step, k),
                                             code_for_instance(code, touch.condition, k));
            ARENA_PUSH(code->arena, sides,
                       (Side){step,
                              k,
                              {touch.access, condition, code_for_instance(code, touch.index, k)}});
        }
    }
}

static bool may_race(const Side *one, const Side *other) {
    const Action *first = one->touch.access, *second = other->touch.access;
    return first->cell == second->cell && (first->flags | second->flags) & ACTION_WRITES &&
           (one->step->proctype->whole != other->step->proctype->whole ||
            one->instance != other->instance) &&
           !(one->step->flags & other->step->flags & ACTION_IS_ATOMIC);
}

static void add_race(Code *code, const Side *one, const Side *other) {
    Terms *terms = &code->terms;
    const Term *race =
        term_and(terms, term_and(terms, one->touch.condition, other->touch.condition),
                 term_equal(terms, one->touch.index, other->touch.index));
    for (size_t i = 0; i < code->races.count; i++)
        if (code->races.items[i] == race)
            return;
    if (term_is(race, 0))
        return;
    if (code->races.count == MOST_RACES)
        code_refuse(code, "more pairs of steps that might race than a claim can hold",
                    one->step->span);
    one->step->flags |= ACTION_IS_BOUNDARY;
    other->step->flags |= ACTION_IS_BOUNDARY;
    ARENA_PUSH(code->arena, &code->races, race);
}

void races_list(Code *code) {
    Sides sides = {0};
    for (ActionCursor at = {0}; code_next_of_kind(code, ACTION_STEP, &at);)
        add_sides(code, at.action, &sides);
    for (ActionCursor at = {0}; code_next_of_kind(code, ACTION_ACCESS, &at);)
        at.action->kind = ACTION_SKIP;
    for (size_t i = 0; i < sides.count && !code->obstacle; i++)
        for (size_t k = 0; k < i && !code->obstacle; k++)
            if (may_race(&sides.items[k], &sides.items[i]))
                add_race(code, &sides.items[k], &sides.items[i]);
    code_survey(code);
}

// A local step commutes with every step of the others, and no formula sees it. So a row of steps
// can be one, if at most one of them is not local and only the first can have to wait. No row holds
// a cycle, so every process still takes infinitely many steps if it did before.
#include "promela/simplify/passes.h"

enum { MOST_COPIED_STATEMENTS = 2 };

typedef struct {
    Action *step;
    Actions next; // the steps that its region leads to
    size_t statements, entries;
    bool is_local, ends;
    bool follows_shared; // the row may hold a step that is not local when it gets here
    bool follows_wait;   // it may begin with a step at which the thread is not busy
} Link;

static void add_next(Arena *arena, Link *link, Action *action) {
    for (size_t i = 0; i < action_exit_count(action); i++) {
        Action *next = *action_exit(action, i);
        bool is_new = next->kind == ACTION_STEP;
        link->ends |= next->kind == ACTION_END;
        for (size_t k = 0; k < link->next.count; k++)
            is_new &= link->next.items[k] != next;
        if (is_new)
            ARENA_PUSH(arena, &link->next, next);
    }
}

static Link link_of(Code *code, Arena *arena, Action *step) {
    Link link = {.step = step, .is_local = regions_are_local(code, step)};
    Actions region = {0};
    regions_list(code, step, &region);
    add_next(arena, &link, step);
    for (size_t i = 0; i < region.count; i++) {
        link.statements += region.items[i]->kind != ACTION_MARK;
        add_next(arena, &link, region.items[i]);
    }
    ARRAY_FREE(&region);
    return link;
}

static bool must_stay(Code *code, const Action *step) {
    return step == step->proctype->entry || step->flags & ACTION_IS_BOUNDARY ||
           !term_is(regions_guard(code, step), 1) ||
           (step->next->kind == ACTION_BRANCH && step->next->flags & ACTION_MAY_WAIT);
}

static bool is_empty(const Link *link) {
    return link->statements == 0 && link->next.count == 1 && link->is_local;
}

// An empty loop head leaves its job to the step that follows it, through other empty ones.
static bool can_pass_on(Code *code, const Link *links, const Link *link) {
    for (const Link *first = link; is_empty(link);) {
        Action *next = link->next.items[0];
        if (next->position <= link->step->position || next->kind != ACTION_STEP)
            return false;
        link = &links[next->position];
        if (must_stay(code, next) || !is_empty(link)) {
            next->flags |= ACTION_IS_BOUNDARY;
            return link != first;
        }
    }
    return false;
}

static bool is_joined(Code *code, const Link *links, const Link *link, bool closes_cycle) {
    if (must_stay(code, link->step))
        return false;
    // The row has to begin with the same sight for the others: a busy thread, and the same data.
    if (link->step->flags & ACTION_IS_BUSY &&
        (link->follows_shared || link->follows_wait || closes_cycle))
        return false;
    if (closes_cycle)
        return can_pass_on(code, links, link);
    if (link->entries > 1 && (!link->is_local || link->statements > MOST_COPIED_STATEMENTS))
        return false;
    return link->is_local || !link->follows_shared;
}

static void join_proctype(Code *code, Arena *arena, const Proctype *proctype) {
    ARRAY(Link) links = {0};
    for (size_t i = 0; i < proctype->order.count; i++)
        if (proctype->order.items[i]->kind == ACTION_STEP)
            ARENA_PUSH(arena, &links, link_of(code, arena, proctype->order.items[i]));
    bool *closes_cycle = ARENA_NEW_ARRAY(arena, bool, links.count);
    for (size_t i = 0; i < links.count; i++)
        links.items[i].step->position = i;
    for (size_t i = 0; i < links.count; i++) {
        for (size_t k = 0; k < links.items[i].next.count; k++) {
            size_t next = links.items[i].next.items[k]->position;
            links.items[next].entries++;
            closes_cycle[next] |= next <= i;
        }
    }
    for (size_t i = 0; i < links.count; i++) {
        Link *link = &links.items[i];
        bool joins = is_joined(code, links.items, link, closes_cycle[i]);
        for (size_t k = 0; k < link->next.count; k++) {
            Link *next = &links.items[link->next.items[k]->position];
            next->follows_shared |= !link->is_local || (joins && link->follows_shared);
            next->follows_wait |= must_stay(code, link->step);
        }
        link->step->kind = joins ? ACTION_SKIP : ACTION_STEP;
    }
}

void joins_make(Code *code) {
    Arena scratch = {0};
    for (size_t i = 0; i < code->proctypes.count; i++)
        join_proctype(code, &scratch, code->proctypes.items[i]);
    arena_free(&scratch);
    code_survey(code);
}

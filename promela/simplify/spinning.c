// A step that comes back to its own place and has changed nothing only spins. To spin and to wait
// differ only for a check that asks whether something moves. Without one, such a step is left out.
#include "promela/simplify/passes.h"

enum { MOST_ACTIONS = 80, LARGEST_GUARD = 120 }; // beyond which a way is left as it is

typedef ARRAY(Action **) Exits;

// What is reset on the way back to the step is 0 there, whatever the step does with it meanwhile.
static bool is_scratch(Actions region, const Action *step, const Term *target) {
    for (size_t i = 0; i < region.count; i++) {
        const Action *reset = region.items[i], *end = reset;
        while (end->kind == ACTION_ASSIGN && end->flags & ACTION_IS_RESET)
            end = end->next;
        if (end == step && reset != end && reset->pairs.items[0].target == target)
            return true;
    }
    return false;
}

static bool has_effect(Actions region, const Action *step, const Action *action) {
    if (action->kind == ACTION_ASSIGN)
        return !is_scratch(region, step, action->pairs.items[0].target);
    return action->kind != ACTION_MARK && action->kind != ACTION_BRANCH &&
           !(action->kind == ACTION_ASSERT && action->flags & ACTION_IS_FATAL);
}

static void spread_effect(Action *action, bool *follows_effect) {
    if (action->kind == ACTION_STEP || action->kind == ACTION_END ||
        follows_effect[action->position])
        return;
    follows_effect[action->position] = true;
    for (size_t i = 0; i < action_exit_count(action); i++)
        spread_effect(*action_exit(action, i), follows_effect);
}

static Exits idle_exits(Actions region, Action *step) {
    bool follows_effect[MOST_ACTIONS] = {0};
    Exits exits = {0};
    for (size_t i = 0; i < region.count; i++)
        if (has_effect(region, step, region.items[i]))
            spread_effect(region.items[i], follows_effect);
    for (size_t i = 0; i < region.count; i++)
        for (size_t k = 0; k < action_exit_count(region.items[i]) && !follows_effect[i]; k++)
            if (*action_exit(region.items[i], k) == step)
                ARRAY_PUSH(&exits, action_exit(region.items[i], k));
    return exits;
}

// The idle exits count as blocks for a moment. If that gives no short answer, all stays as it is.
static const Term *does_something(Code *code, Action *step, Action *first, Actions *region) {
    regions_list(code, &(Action){.kind = ACTION_STEP, .next = first}, region);
    if (first == step || region->count >= MOST_ACTIONS)
        return first == step ? code->terms.no : code->terms.yes;
    Exits exits = idle_exits(*region, step);
    Action block = {.kind = ACTION_BLOCK};
    for (size_t i = 0; i < exits.count; i++)
        *exits.items[i] = &block;
    for (size_t i = 0; i < region->count; i++) // a choice among rules can now fail to be a step
        region->items[i]->flags &= ~(uint32_t)ACTION_IS_TOTAL;
    ARRAY_PUSH(region, &block);
    foresight_mark(*region, false);
    Forecast forecast = foresight_try(code, step->proctype, first, NULL);
    for (size_t i = 0; i < exits.count; i++)
        *exits.items[i] = step;
    ARRAY_FREE(&exits);
    bool is_good =
        !forecast.obstacle && !forecast.goes_on->opacity && forecast.goes_on->size <= LARGEST_GUARD;
    return is_good ? forecast.goes_on : code->terms.yes;
}

static void drop_from(Code *code, Action *step, Actions *region) {
    Action *branch = step->next;
    if (branch->kind != ACTION_BRANCH || branch->entries > 1) // a loop in the step comes back to it
        return;
    const Term **guards = ARENA_NEW_ARRAY(code->arena, const Term *, branch->arms.count);
    bool spins = false, is_short = true;
    for (size_t i = 0; i < branch->arms.count; i++) {
        const Term *guard = code_arm_guard(code, branch, i),
                   *condition = does_something(code, step, branch->arms.items[i].next, region);
        guards[i] = term_and(&code->terms, guard, condition);
        spins |= guards[i] != guard;
        is_short &= !guards[i]->opacity;
    }
    for (size_t i = 0; i < branch->arms.count && spins && is_short; i++) {
        branch->arms.items[i].guard = guards[i];
        branch->arms.items[i].is_else = false;
        branch->flags |= ACTION_MAY_WAIT;
    }
}

void spinning_drop(Code *code) {
    if (code->obstacle || code_checks(code, CHECK_DEADLOCK) || code_checks(code, CHECK_LOOPS) ||
        code_seeks_cycles(code) || code_semantics(code)->timed)
        return;
    Actions region = {0};
    for (ActionCursor at = {0}; code_next_of_kind(code, ACTION_STEP, &at);)
        drop_from(code, at.action, &region);
    ARRAY_FREE(&region);
    code_survey(code);
}

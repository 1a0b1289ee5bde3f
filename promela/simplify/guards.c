// In INI a step that would have to wait halfway is not possible at all. In Promela it would lose
// its atomicity there. So each wait moves to the guard of its step, or of the choice before it.
#include "promela/simplify/passes.h"

typedef struct {
    Arm *arm;
    const Term *guard;
} NewGuard;

typedef ARRAY(NewGuard) NewGuards;

static void guard_arms(Code *code, const Action *step, Action *branch, NewGuards *guards) {
    bool is_total = branch->flags & ACTION_IS_TOTAL;
    for (size_t i = 0; i < branch->arms.count; i++) {
        Arm *arm = &branch->arms.items[i];
        const Term *goes_on = foresight_require(code, step->proctype, arm->next, NULL);
        if (is_total && term_has_kind(goes_on, TERM_WAITING))
            code_refuse(code, "a choice among rules whose guards wait for an input", branch->span);
        ARRAY_PUSH(guards, (NewGuard){arm, term_and(&code->terms, arm->guard, goes_on)});
    }
}

// No guard lets an execution come to a block, nor to what surely leads there.
static void cut_off_blocks(Code *code, Actions region) {
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        for (size_t i = region.count; i-- > 0;) {
            Action *action = region.items[i];
            bool is_lost = action->kind < ACTION_BLOCK &&
                           !(action->kind == ACTION_ASSERT && action->flags & ACTION_IS_FATAL);
            for (size_t k = 0; k < action_exit_count(action); k++) {
                bool blocks = (*action_exit(action, k))->kind == ACTION_BLOCK;
                is_lost &= blocks;
                if (blocks && action->kind == ACTION_BRANCH)
                    action->arms.items[k].guard = code->terms.no;
            }
            action->kind = is_lost ? ACTION_BLOCK : action->kind;
            has_changed |= is_lost;
        }
    }
    for (size_t i = 0; i < region.count; i++)
        if (region.items[i]->kind == ACTION_BLOCK)
            *region.items[i] = (Action){.kind = ACTION_HALT, .flags = ACTION_MATTERS};
}

static Action *first_branch(Code *code, Action *step) {
    if (!regions_lift_branch(code, step)) {
        Action *branch = code_action(code, (Action){.kind = ACTION_BRANCH, .span = step->span});
        code_add_arm(code, branch, code->terms.yes, step->next);
        step->next = branch;
    }
    return step->next;
}

static void hoist(Code *code, Action *step, Actions *region) {
    bool has_block = false;
    regions_list(code, step, region);
    for (size_t i = 0; i < region->count; i++) {
        if (region->items[i]->kind == ACTION_BLOCK)
            step->flags |= region->items[i]->flags & ACTION_IS_STUCK;
        has_block |= region->items[i]->kind == ACTION_BLOCK;
    }
    if (!has_block)
        return;
    Action *first = first_branch(code, step);
    regions_list(code, step, region);
    foresight_mark(*region, false);
    NewGuards guards = {0};
    for (size_t i = 0; i < region->count; i++)
        if (region->items[i] == first ||
            (region->items[i]->kind == ACTION_BRANCH && region->items[i]->flags & ACTION_CHOOSES))
            guard_arms(code, step, region->items[i], &guards);
    for (size_t i = 0; i < guards.count; i++)
        guards.items[i].arm->guard = guards.items[i].guard;
    ARRAY_FREE(&guards);
    if (foresight_matters(first)) {
        first->flags |= ACTION_MAY_WAIT;
        for (size_t i = 0; i < first->arms.count; i++)
            first->arms.items[i].is_else = false;
    }
    cut_off_blocks(code, *region);
    if (first->kind == ACTION_HALT)
        first->kind = ACTION_BLOCK;
}

void guards_hoist(Code *code) {
    Actions region = {0};
    regions_separate(code);
    for (ActionCursor at = {0}; code_next_of_kind(code, ACTION_STEP, &at);)
        hoist(code, at.action, &region);
    ARRAY_FREE(&region);
    code_survey(code);
}

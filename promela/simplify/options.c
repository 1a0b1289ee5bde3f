// Makes the branch at the beginning of a step into as many options as is cheap. A choice that is an
// option costs pan no state inside an atomic sequence, and each option can then be simplified.
#include "promela/simplify/passes.h"

// In actions that are written once more. The rules of `--rules any` are worth more text, as they
// are all that such a program does.
enum { MOST_COPIED = 40, MOST_COPIED_FOR_RULES = 600, LARGEST_GUARD = 40 };
enum { MOST_COPIED_TERMS = 2000 }; // of the outer guard, in all the options that it becomes

static Action *after_marks(Action *action) {
    while (action->kind == ACTION_MARK && action->entries <= 1)
        action = action->next;
    return action;
}

static size_t count_from(Code *code, Action *first, size_t *exits) {
    Actions region = {0}, ends = {0};
    size_t count = 0;
    regions_list(code, &(Action){.kind = ACTION_STEP, .next = first}, &region);
    for (size_t i = 0; i < region.count; i++) {
        count += region.items[i]->kind != ACTION_MARK;
        for (size_t k = 0; k < action_exit_count(region.items[i]); k++) {
            Action *next = *action_exit(region.items[i], k);
            if (next->kind == ACTION_STEP && !(ends.count && ends.items[0] == next))
                ARRAY_PUSH(&ends, next);
        }
    }
    *exits = ends.count;
    ARRAY_FREE(&region);
    ARRAY_FREE(&ends);
    return count;
}

static bool may_fail(void *context, const Term *term) {
    (void)context;
    if (term->kind == TERM_READ || term->kind == TERM_LENGTH)
        return !(term_is_constant(term->a) || term->a->kind == TERM_SELF) ||
               (term->b && !term_is_constant(term->b));
    return (term->kind == TERM_DIVIDE || term->kind == TERM_REMAINDER) &&
           !term_is_constant(term->b);
}

// What the inner guard implies need not be tested first, if the inner one can be evaluated anyway.
static const Term *joint_guard(Code *code, const Term *outer, const Term *inner) {
    for (const Term *rest = outer;; rest = rest->a) {
        if (rest == inner ||
            (rest->kind == TERM_OR && rest->b == inner && !term_any(inner, may_fail, NULL)))
            return inner;
        if (rest->kind != TERM_OR)
            return term_and(&code->terms, outer, inner);
    }
}

// A test is worth it only if it leads to different steps, which would take a `goto`.
static bool is_worth_opening(Code *code, const Action *outer, const Arm *arm, Action *inner) {
    if (inner->kind != ACTION_BRANCH || inner->entries > 1 ||
        (arm->is_else && outer->flags & ACTION_CHOOSES))
        return false;
    size_t exits, ignored, copied = 0, whole = count_from(code, inner, &exits);
    int32_t copied_terms = 0;
    for (size_t i = 0; i < inner->arms.count; i++) {
        const Arm *way = &inner->arms.items[i];
        if (way->guard->size > LARGEST_GUARD || (way->is_else && inner->flags & ACTION_CHOOSES))
            return false;
        copied += count_from(code, way->next, &ignored);
        if (i && joint_guard(code, arm->guard, way->guard) != way->guard)
            copied_terms += arm->guard->size;
    }
    if (copied_terms > MOST_COPIED_TERMS)
        return false;
    if (!(inner->flags & ACTION_CHOOSES))
        return exits > 1 && arm->guard->size <= LARGEST_GUARD && copied <= whole + MOST_COPIED / 4;
    return copied <= whole + (outer->flags & ACTION_IS_TOTAL ? MOST_COPIED_FOR_RULES : MOST_COPIED);
}

static void open_arms(Code *code, Action *outer) {
    Action old = *outer;
    outer->arms.items = NULL;
    outer->arms.count = outer->arms.capacity = 0;
    for (size_t i = 0; i < old.arms.count; i++) {
        Arm arm = old.arms.items[i];
        Action *inner = after_marks(arm.next);
        if (!is_worth_opening(code, &old, &arm, inner)) {
            ARENA_PUSH(code->arena, &outer->arms, arm);
            continue;
        }
        outer->flags |= inner->flags & ACTION_CHOOSES;
        for (size_t k = 0; k < inner->arms.count; k++)
            ARENA_PUSH(code->arena, &outer->arms,
                       (Arm){joint_guard(code, arm.guard, inner->arms.items[k].guard),
                             regions_copy_chain(code, arm.next, inner, inner->arms.items[k].next),
                             .span = arm.span.source ? arm.span : outer->span});
    }
}

static void separate_arms(Code *code, Action *branch, Actions *region) {
    for (size_t i = 0; i < branch->arms.count; i++) {
        Action start = {.kind = ACTION_STEP, .next = branch->arms.items[i].next};
        regions_separate_one(code, &start, region);
        branch->arms.items[i].next = start.next;
    }
}

static const Action *after_its_mark(const Arm *arm) {
    return arm->next->kind == ACTION_MARK && arm->next->mark.kind == CUE_CHOICE ? arm->next->next
                                                                                : arm->next;
}

// Of ways that differ only in a value that is not kept, one is enough.
static void drop_twins(Action *branch) {
    size_t kept = 0;
    for (size_t i = 0; i < branch->arms.count; i++) {
        Arm arm = branch->arms.items[i];
        const Arm *last = kept ? &branch->arms.items[kept - 1] : NULL;
        if (!last || arm.is_else || last->is_else || last->guard != arm.guard ||
            after_its_mark(last) != after_its_mark(&arm))
            branch->arms.items[kept++] = arm;
    }
    branch->arms.count = kept;
}

// Ways that exclude each other are no choice, and can stand in a d_step.
static void settle_choice(Code *code, Action *branch) {
    const Term *none = code->terms.yes;
    drop_twins(branch);
    for (size_t i = 0; i < branch->arms.count; i++) {
        const Arm *arm = &branch->arms.items[i];
        for (size_t k = 0; k < i && !arm->is_else; k++)
            if (!branch->arms.items[k].is_else &&
                !term_excludes(arm->guard, branch->arms.items[k].guard))
                return;
        none =
            arm->is_else ? none : term_and(&code->terms, none, term_not(&code->terms, arm->guard));
    }
    if (none->opacity)
        return;
    for (size_t i = 0; i < branch->arms.count; i++)
        if (branch->arms.items[i].is_else)
            branch->arms.items[i].guard = none;
    branch->flags &= ~(uint32_t)ACTION_CHOOSES;
}

static void settle_choices(Code *code) {
    for (ActionCursor at = {0}; code_next_of_kind(code, ACTION_BRANCH, &at);)
        if (at.action->flags & ACTION_CHOOSES)
            settle_choice(code, at.action);
}

void options_make(Code *code, bool opens) {
    Actions region = {0};
    settle_choices(code);
    code_survey(code);
    regions_separate(code);
    for (ActionCursor at = {0}; code_next_of_kind(code, ACTION_STEP, &at);) {
        if (!regions_lift_branch(code, at.action))
            continue;
        if (opens)
            open_arms(code, at.action->next);
        separate_arms(code, at.action->next, &region);
    }
    ARRAY_FREE(&region);
    code_survey(code);
}

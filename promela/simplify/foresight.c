// Executes a region on terms instead of numbers. Its loops are written out as far as they can go.
#include "promela/simplify/passes.h"

enum { MOST_TESTS = 3000, MOST_NESTED_TESTS = 400 };

// An action that has been done, with its terms as they are on the state before the step.
typedef struct Effect {
    const Action *action;
    const Term *target, *value; // `target` is the index of a queue if the action has one
    const struct Effect *earlier;
} Effect;

typedef struct {
    Reasoner reasoner;
    Touches *touches;
    int tests, depth;
    const Limit *obstacle;
    const Effect *effects; // for `earlier_value`
} Foresight;

static bool is_sought(const Action *action, bool with_accesses) {
    return action->kind == ACTION_BLOCK || (with_accesses && action->kind == ACTION_ACCESS);
}

bool foresight_matters(const Action *action) {
    return action->flags & ACTION_MATTERS;
}

void foresight_mark(Actions region, bool with_accesses) {
    for (size_t i = 0; i < region.count; i++)
        region.items[i]->flags &= ~(uint32_t)ACTION_MATTERS;
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        for (size_t i = region.count; i-- > 0;) {
            Action *action = region.items[i];
            bool matters = is_sought(action, with_accesses);
            for (size_t k = 0; k < action_exit_count(action) &&
                               (with_accesses || !(action->flags & ACTION_IS_TOTAL));
                 k++)
                matters |= foresight_matters(*action_exit(action, k));
            has_changed |= matters && !foresight_matters(action);
            action->flags |= matters ? ACTION_MATTERS : 0;
        }
    }
}

static const Term *value_before(Terms *terms, const Effect *effect, const Term *term) {
    for (; effect; effect = effect->earlier) {
        if (term->kind == TERM_LENGTH && !effect->value && effect->action->chan == term->chan) {
            const Term *length = value_before(terms, effect->earlier, term);
            return term_if(terms, term_equal(terms, term->a, effect->target),
                           term_plus(terms, length, effect->action->kind == ACTION_SEND ? 1 : -1),
                           length);
        }
        if (term->kind != TERM_READ || !effect->value || effect->target->storage != term->storage)
            continue;
        const Term *is_it = term_and(terms, term_equal(terms, term->a, effect->target->a),
                                     term_equal(terms, term->b, effect->target->b));
        if (!term_is(is_it, 0))
            return term_is(is_it, 1) ? effect->value
                                     : term_if(terms, is_it, effect->value,
                                               value_before(terms, effect->earlier, term));
    }
    return term;
}

static const Term *earlier_value(void *context, const Term *term) {
    Foresight *foresight = context;
    return value_before(&foresight->reasoner.code->terms, foresight->effects, term);
}

static const Term *seen_from_start(Foresight *foresight, const Effect *effects, const Term *term) {
    foresight->effects = effects;
    term = term_rewrite(&foresight->reasoner.code->terms, term, earlier_value, foresight);
    return facts_estimate(&foresight->reasoner, (Facts){0}, term).term;
}

static const Effect *with_effects(Foresight *foresight, const Effect *effects,
                                  const Action *action) {
    Code *code = foresight->reasoner.code;
    Arena *arena = foresight->reasoner.arena;
    if (action->chan)
        effects = arena_copy(
            arena,
            &(Effect){action, seen_from_start(foresight, effects, action->value), NULL, effects},
            sizeof(Effect));
    for (size_t i = 0; i < action->pairs.count &&
                       (action->kind == ACTION_ASSIGN || action->kind == ACTION_RECEIVE);
         i++) {
        Pair pair = action->pairs.items[i];
        const Term *value =
            action->chan
                ? term_opaque(&code->terms,
                              code_limit(code, "a step that waits after it has taken a message",
                                         action->span))
                : seen_from_start(foresight, effects, pair.value);
        const Term *target = code_read(code, pair.target->storage,
                                       seen_from_start(foresight, effects, pair.target->a),
                                       seen_from_start(foresight, effects, pair.target->b));
        effects = arena_copy(arena, &(Effect){action, target, value, effects}, sizeof(Effect));
    }
    return effects;
}

static const Term *walk(Foresight *foresight, const Action *action, const Effect *effects,
                        const Term *path);

static const Term *walk_arms(Foresight *foresight, const Action *branch, const Effect *effects,
                             const Term *path) {
    Terms *terms = &foresight->reasoner.code->terms;
    const Term *goes_on = terms->no, *guards[2] = {0}, *rests[2] = {0};
    for (size_t i = 0; i < branch->arms.count; i++) {
        const Term *guard = seen_from_start(foresight, effects, branch->arms.items[i].guard);
        const Term *further = foresight->touches ? term_and(terms, path, guard) : path;
        const Term *rest = term_is(guard, 0)
                               ? terms->no
                               : walk(foresight, branch->arms.items[i].next, effects, further);
        goes_on = term_or(terms, goes_on, term_and(terms, guard, rest));
        guards[i % 2] = guard;
        rests[i % 2] = rest;
    }
    bool is_test = branch->arms.count == 2 && !(branch->flags & (ACTION_CHOOSES | ACTION_MAY_WAIT));
    return is_test ? term_if(terms, guards[0], rests[0], rests[1]) : goes_on;
}

// An error ends the step, and so the step is possible.
static const Term *walk_test(Foresight *foresight, const Action *action, const Effect *effects,
                             const Term *path) {
    Code *code = foresight->reasoner.code;
    if (!foresight->obstacle &&
        (++foresight->tests > MOST_TESTS || foresight->depth > MOST_NESTED_TESTS))
        foresight->obstacle = code_limit(
            code, "a step with so many ways that its guard would be too large", action->span);
    if (foresight->obstacle)
        return code->terms.yes;
    if (action->kind == ACTION_BRANCH)
        return walk_arms(foresight, action, effects, path);
    const Term *holds = seen_from_start(foresight, effects, action->value);
    const Term *further = foresight->touches ? term_and(&code->terms, path, holds) : path;
    return term_is(holds, 0) ? code->terms.yes
                             : term_or(&code->terms, term_not(&code->terms, holds),
                                       walk(foresight, action->next, effects, further));
}

static void note_access(Foresight *foresight, const Action *access, const Effect *effects,
                        const Term *path) {
    Code *code = foresight->reasoner.code;
    const Term *condition =
        term_and(&code->terms, path, seen_from_start(foresight, effects, access->value));
    if (!term_is(condition, 0))
        ARENA_PUSH(code->arena, foresight->touches,
                   (Touch){access, condition, seen_from_start(foresight, effects, access->needed)});
}

static const Term *walk(Foresight *foresight, const Action *action, const Effect *effects,
                        const Term *path) {
    Terms *terms = &foresight->reasoner.code->terms;
    for (; foresight_matters(action); action = action->next) {
        if (action->kind == ACTION_BLOCK)
            return terms->no;
        if (action->kind == ACTION_BRANCH ||
            (action->kind == ACTION_ASSERT && action->flags & ACTION_IS_FATAL)) {
            foresight->depth++;
            const Term *goes_on = walk_test(foresight, action, effects, path);
            foresight->depth--;
            return goes_on;
        }
        if (action->kind == ACTION_ACCESS && foresight->touches)
            note_access(foresight, action, effects, path);
        effects = with_effects(foresight, effects, action);
    }
    return terms->yes;
}

Forecast foresight_try(Code *code, const Proctype *proctype, Action *action, Touches *touches) {
    Arena scratch = {0};
    Foresight foresight = {.reasoner = {code, &scratch, proctype}, .touches = touches};
    const Term *goes_on = walk(&foresight, action, NULL, code->terms.yes);
    arena_free(&scratch);
    return (Forecast){goes_on, foresight.obstacle};
}

const Term *foresight_require(Code *code, const Proctype *proctype, Action *action,
                              Touches *touches) {
    if (code->obstacle)
        return code->terms.yes;
    Forecast forecast = foresight_try(code, proctype, action, touches);
    code->obstacle = forecast.obstacle;
    return forecast.goes_on;
}

// Makes the model again and again, until no trial run reaches one of its guessed bounds.
#include "promela/promela.h"

#include "promela/expand/expand.h"
#include "promela/inside.h"
#include "promela/play/play.h"
#include "promela/simplify/simplify.h"
#include "reduce/reduce.h"

enum { MOST_ATTEMPTS = 120, MOST_ACTIONS_IN_ALL = 3000000 };

static const int32_t highest_bounds[] = {
    [BOUND_ENTRIES] = 256, [BOUND_GAPS] = 1,      [BOUND_OBJECTS] = 64,  [BOUND_QUEUE] = 64,
    [BOUND_POOL] = 64,     [BOUND_DEPTH] = 32,    [BOUND_NUMBERS] = 128, [BOUND_SPELLED] = 1,
    [BOUND_WIDE] = 1,      [BOUND_REFERRERS] = 1,
};

// Spare processes and calls cost text and time, so those grow one by one for longer.
static int32_t raised(Bound bound, int32_t needed) {
    int32_t slow = bound.kind == BOUND_POOL ? 32 : 12;
    int32_t next = bound.value < slow ? bound.value + 1 : 2 * bound.value;
    next = next < highest_bounds[bound.kind] || bound.value >= highest_bounds[bound.kind]
               ? next
               : highest_bounds[bound.kind];
    return needed > next ? needed : next;
}

static bool raise_bound(Arena *arena, Bounds *bounds, const Limit *limit, int32_t needed) {
    Bound bound = limit->bound;
    bound.value = raised(bound, needed);
    if (bound.value > highest_bounds[bound.kind])
        return false;
    for (size_t i = 0; i < bounds->count; i++) {
        Bound *known = &bounds->items[i];
        if (known->kind == bound.kind && known->key == bound.key) {
            bool is_higher = bound.value > known->value;
            *known = bound;
            return is_higher;
        }
    }
    ARENA_PUSH(arena, bounds, bound);
    return true;
}

static Storage *given(Code *code, const char *name, Style style, int64_t highest) {
    Storage *storage = code_storage(code, name, style, NULL);
    storage->is_given = true;
    storage->range = (Range){0, highest};
    return storage;
}

static void begin_code(PromelaInside *inside) {
    Code *code = &inside->code;
    const Program *program = inside->question.program;
    *code = (Code){.arena = &inside->arena, .question = &inside->question};
    term_init(&code->terms, code->arena,
              code_limit(code, "an expression that is too large",
                         program->routines.items[program->settings.start].span));
    code->halted = code_storage(code, "halted", STYLE_TRUTH, NULL);
    code->cut = code_storage(code, "cut", STYLE_TRUTH, NULL);
    code->begun = code_storage(code, "begun", STYLE_TRUTH, NULL);
    code->only = given(code, "only", STYLE_NUMBER, UINT8_MAX);
    code->silent = given(code, "silent", STYLE_TRUTH, 1);
    code->frozen = given(code, "frozen", STYLE_TRUTH, 1);
    code->jumped = given(code, "jumped", STYLE_NUMBER, JUMPED_FREELY);
    for (size_t i = 0; i < program->statements.count; i++)
        ARENA_PUSH(code->arena, &code->probes,
                   (Probe){.kind = PROBE_STATEMENT, .number = (int32_t)i});
}

static void number_threads(Code *code) {
    int32_t count = 0;
    for (size_t i = 0; i < code->proctypes.count; i++) {
        code->proctypes.items[i]->first_thread = count;
        count += code->proctypes.items[i]->count;
    }
}

// Gives the limit that the code is past, or NULL.
static const Limit *translate(PromelaInside *inside, const Program *reduced, const Bounds *bounds,
                              bool keeps_choices, int32_t *needed) {
    Code *code = &inside->code;
    arena_free(&inside->arena);
    begin_code(inside);
    code->bounds = bounds;
    code->keeps_choices = keeps_choices;
    *needed = 0;
    expand_program(code, reduced, bounds);
    number_threads(code);
    if (!code->obstacle)
        simplify_code(code);
    const Limit *limit = code->obstacle ? code->obstacle : rehearsal_run(code, needed);
    if (limit)
        return limit;
    simplify_drop_met_probes(code);
    inside->listing = print_code(code, false);
    return code->obstacle;
}

// More arms make longer guards. A model with slower choices is better than none.
static const Limit *attempt(PromelaInside *inside, const Program *reduced, const Bounds *bounds,
                            int32_t *needed) {
    const Limit *limit = translate(inside, reduced, bounds, false, needed);
    if (limit && limit->bound.kind == BOUND_NONE && inside->code.obstacle &&
        inside->code.has_changed_choices)
        return translate(inside, reduced, bounds, true, needed);
    return limit;
}

static void describe(PromelaModel *model) {
    Arena *arena = model->question.unit->arena;
    const Listing *listing = &model->inside->listing;
    const Code *code = &model->inside->code;
    model->text = arena_string(arena, listing->text);
    model->spans = arena_copy(arena, listing->spans.items, listing->spans.count * sizeof(Span));
    model->line_count = listing->spans.count;
    model->claims = listing->claims;
    model->has_assertions = listing->has_assertions;
    model->probes = code->probes;
    for (size_t i = 0; i < code->proctypes.count; i++)
        if (code->proctypes.items[i]->count > model->most_alike)
            model->most_alike = code->proctypes.items[i]->count;
    model->state_bytes = code->state_bytes;
    model->may_be_cut = code_uses(code, code->cut);
}

static void give_up(PromelaModel *model, const Limit *limit) {
    Arena *arena = model->question.unit->arena;
    Limit kept = {arena_string(arena, limit->reason), limit->span, limit->bound};
    promela_free(model);
    *model = (PromelaModel){model->question, .obstacle = arena_copy(arena, &kept, sizeof kept)};
}

static Goal goal_of(const PromelaQuestion *question) {
    Goal goal = {.checks = question->checks};
    for (size_t i = 0; i < question->asked.count; i++) {
        goal.checks |= 1U << CHECK_LTL;
        goal.properties[goal.property_count++] = question->asked.items[i];
    }
    return goal;
}

static void make(PromelaModel *model) {
    const PromelaQuestion *question = &model->question;
    bool fits_goal = question->asked.count <= GOAL_MAXIMUM_PROPERTIES;
    Goal goal = fits_goal ? goal_of(question) : (Goal){0};
    Reduction reduction;
    reduce_program(&reduction, question->program, &goal, question->reduces && fits_goal);
    model->inside = memory_allocate(sizeof(PromelaInside));
    model->inside->question = *question;
    const Limit *limit;
    int32_t needed;
    size_t work = 0;
    for (int i = 0; (limit = attempt(model->inside, &reduction.program, &model->bounds, &needed));
         i++) {
        work += model->inside->code.action_count + model->inside->code.estimate_count / 8;
        if (i == MOST_ATTEMPTS || (question->must_stop && question->must_stop()) ||
            work > MOST_ACTIONS_IN_ALL ||
            !raise_bound(question->unit->arena, &model->bounds, limit, needed))
            break;
    }
    for (size_t i = 0; i < reduction.counters.count; i++)
        ARENA_PUSH(question->unit->arena, &model->counters, reduction.counters.items[i]);
    reduce_free(&reduction);
    if (limit)
        give_up(model, limit);
    else
        describe(model);
}

PromelaModel promela_make(const PromelaQuestion *question) {
    PromelaModel model = {.question = *question};
    for (size_t i = 0; i < question->first_bounds.count; i++)
        ARENA_PUSH(question->unit->arena, &model.bounds, question->first_bounds.items[i]);
    make(&model);
    return model;
}

PromelaModel promela_raise(const PromelaModel *model, const PromelaTrail *trail) {
    Arena *arena = model->question.unit->arena;
    PromelaModel larger = {.question = model->question};
    for (size_t i = 0; i < model->bounds.count; i++)
        ARENA_PUSH(arena, &larger.bounds, model->bounds.items[i]);
    if (raise_bound(arena, &larger.bounds, trail->limit, trail->needed))
        make(&larger);
    else
        give_up(&larger, trail->limit);
    return larger;
}

void promela_free(PromelaModel *model) {
    if (model->inside)
        arena_free(&model->inside->arena);
    free(model->inside);
    model->inside = NULL;
}

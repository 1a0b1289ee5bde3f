// Where a process stands, for the few conditions that ask. It is a variable, because Spin allows no
// remote reference in a d_step. As it follows from the place, it adds no states.
#include "promela/simplify/passes.h"

typedef struct {
    Code *code;
    const Proctype *proctype;
    Storage *place;
    Actions stations; // by the value of `place`, from 1
} Stations;

static int32_t number_of(const Stations *stations, const Action *step) {
    for (size_t i = 0; i < stations->stations.count; i++)
        if (stations->stations.items[i] == step)
            return (int32_t)i + 1;
    return 0;
}

static const Term *as_variable(void *context, const Term *term) {
    Stations *stations = context;
    Code *code = stations->code;
    if (term->kind != TERM_AT || term->step->proctype != stations->proctype)
        return term;
    if (!number_of(stations, term->step))
        ARENA_PUSH(code->arena, &stations->stations, (Action *)term->step);
    return term_equal(&code->terms, code_read(code, stations->place, term->a, code->terms.zero),
                      term_number(&code->terms, number_of(stations, term->step)));
}

static const Term *rewritten(void *context, const Term *term) {
    const Stations *stations = context;
    return term_rewrite(&stations->code->terms, term, as_variable, context);
}

static void keep_up(Stations *stations, Action *step, Actions *region) {
    Code *code = stations->code;
    regions_list(code, step, region);
    ARRAY_PUSH(region, step);
    for (size_t i = 0; i < region->count; i++) {
        for (size_t k = 0; k < action_exit_count(region->items[i]); k++) {
            Action **exit = action_exit(region->items[i], k);
            int32_t number = number_of(stations, *exit);
            if (((*exit)->kind == ACTION_STEP || (*exit)->kind == ACTION_END) &&
                number != number_of(stations, step))
                *exit = code_assignment(code, code_own(code, stations->place),
                                        term_number(&code->terms, number), *exit);
        }
    }
}

static void number_stations(Code *code, const Proctype *proctype, Actions *region) {
    Stations stations = {.code = code,
                         proctype,
                         code_storage(code, arena_format(code->arena, "%s_at", proctype->name),
                                      STYLE_NUMBER, proctype)};
    code_visit_all(code, rewritten, &stations);
    stations.place->range = (Range){0, (int64_t)stations.stations.count};
    int32_t first = number_of(&stations, proctype->entry);
    stations.place->initial =
        first ? ARENA_NEW_ARRAY(code->arena, int32_t, (size_t)proctype->count) : NULL;
    for (int32_t i = 0; first && i < proctype->count; i++)
        stations.place->initial[i] = first;
    for (size_t i = 0; i < proctype->order.count && stations.stations.count; i++)
        if (proctype->order.items[i]->kind == ACTION_STEP)
            keep_up(&stations, proctype->order.items[i], region);
}

void stations_number(Code *code) {
    Actions region = {0};
    for (size_t i = 0; i < code->proctypes.count && code_has_kind(code, TERM_AT); i++)
        number_stations(code, code->proctypes.items[i], &region);
    ARRAY_FREE(&region);
    code_survey(code);
}

#include "trace/witness.h"

#include "hosted/tuning.h"
#include "spin/workspace.h"
#include "trace/confirm.h"
#include "trace/lasso.h"
#include "trace/order.h"

#include <string.h>

static void add_moves(Product *product, Position *position, uint32_t choice, Arena *arena,
                      MoveList *moves) {
    product_enter(product, position);
    product_moves(product, position, &product->transitions.items[choice], arena, moves);
    product_follow(product, choice, position);
}

// What shows in a step rather than in a state is one step further on.
static void add_last_move(Product *product, const Position *position, Check check, Arena *arena,
                          MoveList *moves) {
    const Job *job = product->space.job;
    if (check == CHECK_ERRORS || check == CHECK_UNDEFINED || check == CHECK_OVERFLOW) {
        space_faulty_move(&product->space, position->state, check, arena, moves);
    } else if (job->kind == JOB_DEADLINE && job->deadline.kind == DEADLINE_WITHIN) {
        ARENA_PUSH(arena, moves, (Move){.actor = ACTOR_CLOCK});
    } else if (moves->count == 0) {
        // The first state breaks the formula already, but a trace has at least one step.
        ARENA_PUSH(arena, moves, (Move){0});
        product_enter(product, position);
        if (product->expansion->successors.count) {
            moves->count = 0;
            product_moves(product, position, &(Transition){0}, arena, moves);
        }
    }
}

static bool unfold(Product *product, Position position, const Trail *trail, Arena *arena,
                   Result *result) {
    MoveList moves = {0};
    size_t stem = 0;
    for (size_t i = 0; i < trail->choices.count; i++) {
        stem = i == trail->cycle_start ? moves.count : stem;
        add_moves(product, &position, trail->choices.items[i], arena, &moves);
    }
    if (!trail->has_cycle) {
        add_last_move(product, &position, result->check, arena, &moves);
        stem = moves.count;
    }
    if (!naming_restore(product->space.machine.program, &product->space.job->goal, arena, &moves,
                        &stem))
        return false;
    result->trace = (Trace){.stops = trail->has_cycle && stem == moves.count,
                            .moves = {moves.items, moves.count, moves.capacity}};
    result->trace.loop_start = trail->has_cycle && stem < moves.count ? stem + 1 : 0;
    return true;
}

bool witness_from_trail(Arena *arena, const Program *searched, const Job *job, Trail *trail,
                        Result *result) {
    // The order of transitions does not depend on how states are packed.
    Job narrow = *job;
    narrow.is_swarm = false;
    JobStatus *status = memory_allocate(job_status_size(searched));
    Product product;
    Position first, end;
    product_init(&product, searched, &narrow, status, &first);
    bool fits = lasso_follow(&product, &first, trail, trail->choices.count, &end) &&
                (!trail->has_cycle || trail->cycle_start < trail->choices.count);
    if (fits && trail->has_cycle)
        lasso_shorten(&product, &first, trail, arena);
    fits = fits && unfold(&product, first, trail, arena, result);
    product_free(&product);
    free(status);
    return fits;
}

typedef struct {
    const Unit *unit;
    const Program *program;
    IrId property;
    Result *result;
    Confirmation known; // of the result as it is
} Tightener;

// A trace that is being put together from pieces of the present one.
typedef struct {
    Trace trace;
    ARRAY(uint32_t) model_lines;
} Splice;

static void append(const Tightener *tightener, Splice *splice, size_t from, size_t to) {
    Arena *arena = tightener->unit->arena;
    const Trace *source = &tightener->result->trace;
    for (size_t i = from; i < to; i++) {
        ARENA_PUSH(arena, &splice->trace.moves, source->moves.items[i]);
        if (source->model_lines)
            ARENA_PUSH(arena, &splice->model_lines, source->model_lines[i]);
    }
    splice->trace.model = source->model;
    splice->trace.model_lines = splice->model_lines.items;
}

static bool try_trace(Tightener *tightener, Trace trace) {
    Result candidate = *tightener->result;
    Confirmation confirmation;
    candidate.trace = trace;
    if (trace.moves.count >= tightener->result->trace.moves.count || workspace_must_hurry())
        return false;
    if (confirm_result(tightener->unit, tightener->program, tightener->property, &candidate,
                       &confirmation)) {
        confirm_free(&confirmation);
        return false;
    }
    confirm_free(&tightener->known);
    tightener->known = confirmation;
    *tightener->result = candidate;
    return true;
}

// For each state from `from` to `to`, the last place among them at which it occurs.
static Map last_places(Tightener *tightener, Arena *arena, size_t from, size_t to) {
    Map places = {0};
    for (size_t i = from; i <= to; i++)
        map_put_bytes(&places, arena, &tightener->known.states.items[i], sizeof(KeptState),
                      &tightener->known.states.items[i]);
    return places;
}

static size_t place_of(const Tightener *tightener, const Map *places, size_t state) {
    const KeptState *states = tightener->known.states.items;
    const KeptState *found = map_get_bytes(places, &states[state], sizeof(KeptState));
    return found ? (size_t)(found - states) : SIZE_MAX;
}

// A local loop is searched in long strides, and so may be shown many times over.
static void try_first_return(Tightener *tightener) {
    Trace trace = tightener->result->trace;
    const KeptState *states = tightener->known.states.items;
    size_t start = trace.loop_start - 1, end = start + 1;
    while (end < trace.moves.count && memcmp(&states[end], &states[start], sizeof *states) != 0)
        end++;
    trace.moves.count = end;
    try_trace(tightener, trace);
}

static void try_earlier_entry(Tightener *tightener, Arena *scratch) {
    const Trace *trace = &tightener->result->trace;
    size_t start = trace->loop_start - 1, entry = 0;
    Map on_cycle = last_places(tightener, scratch, start, trace->moves.count - 1);
    while (entry < start && place_of(tightener, &on_cycle, entry) == SIZE_MAX)
        entry++;
    if (entry == start)
        return;
    size_t turn = place_of(tightener, &on_cycle, entry);
    Splice shorter = {.trace = {.loop_start = entry + 1}};
    append(tightener, &shorter, 0, entry);
    append(tightener, &shorter, turn, trace->moves.count);
    append(tightener, &shorter, start, turn);
    try_trace(tightener, shorter.trace);
}

// The last step of a finite trace may be the one that shows the violation, so it stays.
static void try_without_detours(Tightener *tightener, Arena *scratch) {
    const Trace *trace = &tightener->result->trace;
    size_t stem = trace->loop_start ? trace->loop_start - 1 : trace->moves.count - 1;
    Map places = last_places(tightener, scratch, 0, stem);
    Splice shorter = {.trace = {.stops = trace->stops}};
    for (size_t i = place_of(tightener, &places, 0); i < stem;
         i = place_of(tightener, &places, i + 1))
        append(tightener, &shorter, i, i + 1);
    shorter.trace.loop_start = trace->loop_start ? shorter.trace.moves.count + 1 : 0;
    append(tightener, &shorter, stem, trace->moves.count);
    try_trace(tightener, shorter.trace);
}

static void try_shortest_prefix(Tightener *tightener) {
    Trace prefix = tightener->result->trace;
    prefix.moves.count = tightener->known.needed > 0 ? tightener->known.needed : 1;
    if (!prefix.loop_start && !prefix.stops)
        try_trace(tightener, prefix);
}

static bool try_without_move(Tightener *tightener, size_t move) {
    const Trace *trace = &tightener->result->trace;
    Splice shorter = {.trace = {.stops = trace->stops,
                                .loop_start = trace->loop_start ? trace->loop_start - 1 : 0}};
    append(tightener, &shorter, 0, move);
    append(tightener, &shorter, move + 1, trace->moves.count);
    return try_trace(tightener, shorter.trace);
}

// Merging takes each thread as far as it can go alone, which is often further than the violation
// needs. So each loses its last steps, for as long as the violation still shows.
static void try_without_last_steps(Tightener *tightener, Arena *scratch) {
    const Trace *trace = &tightener->result->trace;
    size_t tries = TUNING_TRIMMING_BUDGET / tightener->known.work;
    Map is_needed = {0};
    for (size_t i = trace->moves.count; i-- > 0 && tries > 0;) {
        ActorId actor = trace->moves.items[i].actor;
        if (map_get_bytes(&is_needed, &actor, sizeof actor))
            continue;
        tries--;
        if ((trace->loop_start && i + 1 >= trace->loop_start) || !try_without_move(tightener, i))
            map_put_bytes(&is_needed, scratch, &actor, sizeof actor, tightener);
    }
}

static bool knows_states(const Tightener *tightener) {
    return tightener->known.states.count > tightener->result->trace.moves.count;
}

void witness_tighten(const Unit *unit, const Program *program, IrId property, Result *result) {
    Tightener tightener = {
        .unit = unit, .program = program, .property = property, .result = result};
    Arena scratch = {0};
    if (!workspace_must_hurry() &&
        !confirm_result(unit, program, property, result, &tightener.known)) {
        try_shortest_prefix(&tightener);
        if (result->trace.loop_start && knows_states(&tightener))
            try_first_return(&tightener);
        if (result->trace.loop_start && knows_states(&tightener))
            try_earlier_entry(&tightener, &scratch);
        if (knows_states(&tightener))
            try_without_detours(&tightener, &scratch);
        try_without_last_steps(&tightener, &scratch);
        if (result->trace.model) // the hosted model's merging has seen to that
            order_by_threads(unit, program, property, result);
    }
    confirm_free(&tightener.known);
    arena_free(&scratch);
}

#include "trace/order.h"

#include "hosted/tuning.h"
#include "interp/layout.h"
#include "spin/workspace.h"
#include "trace/confirm.h"

#include <string.h>

typedef struct {
    const Unit *unit;
    const Program *program;
    IrId property;
    Result *result;
    size_t needed, tries;
    bool starves;
} Orderer;

// The start of an event goes with its runs.
static ActorId thread_at(const Trace *trace, size_t move) {
    ActorId actor = trace->moves.items[move].actor;
    return actor < 0 ? actor : actor & ~(ActorId)ACTOR_RUN_MASK;
}

static size_t end_of_turn(const Trace *trace, size_t first, size_t limit) {
    size_t end = first;
    while (end < limit && thread_at(trace, end) == thread_at(trace, first))
        end++;
    return end;
}

static void *rotated(Arena *arena, const void *items, size_t size, size_t count,
                     const size_t cuts[3]) {
    char *copy = arena_copy(arena, items, count * size);
    size_t early = (cuts[1] - cuts[0]) * size, late = (cuts[2] - cuts[1]) * size;
    memcpy(copy + cuts[0] * size, (const char *)items + cuts[1] * size, late);
    memcpy(copy + cuts[0] * size + late, (const char *)items + cuts[0] * size, early);
    return copy;
}

static bool starves(const Confirmation *confirmation) {
    return confirmation->starved != IR_NONE || confirmation->starves_at_await;
}

// The moves from `from` to `middle` change places with those from there to `to`.
static bool try_exchange(Orderer *orderer, size_t from, size_t middle, size_t to) {
    if (orderer->tries == 0 || workspace_must_hurry())
        return false;
    orderer->tries--;
    Arena *arena = orderer->unit->arena;
    Result candidate = *orderer->result;
    Trace *trace = &candidate.trace;
    const size_t cuts[] = {from, middle, to};
    trace->moves.items = rotated(arena, trace->moves.items, sizeof(Move), trace->moves.count, cuts);
    trace->moves.capacity = trace->moves.count;
    if (trace->model_lines)
        trace->model_lines =
            rotated(arena, trace->model_lines, sizeof(uint32_t), trace->moves.count, cuts);
    Confirmation confirmation;
    bool is_as_good = !confirm_result(orderer->unit, orderer->program, orderer->property,
                                      &candidate, &confirmation) &&
                      confirmation.needed == orderer->needed &&
                      starves(&confirmation) == orderer->starves;
    confirm_free(&confirmation);
    if (is_as_good)
        *orderer->result = candidate;
    return is_as_good;
}

// The turn that begins at `first` and its thread's next one become one, or it lets an older thread
// pass.
static bool improve_turn(Orderer *orderer, size_t first, size_t limit, bool may_let_pass) {
    const Trace *trace = &orderer->result->trace;
    size_t end = end_of_turn(trace, first, limit), again = end;
    while (again < limit && thread_at(trace, again) != thread_at(trace, first))
        again++;
    if (!may_let_pass)
        return again < limit &&
               (try_exchange(orderer, first, end, again) ||
                try_exchange(orderer, end, again, end_of_turn(trace, again, limit)));
    return end < limit && thread_at(trace, end) >= 0 &&
           thread_at(trace, end) < thread_at(trace, first) &&
           try_exchange(orderer, first, end, end_of_turn(trace, end, limit));
}

// Each change leaves fewer turns, or as many and fewer of them out of order.
static void order_between(Orderer *orderer, size_t from, size_t to) {
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        for (int may_let_pass = 0; may_let_pass < 2 && !has_changed; may_let_pass++)
            for (size_t first = from; first < to;
                 first = end_of_turn(&orderer->result->trace, first, to))
                has_changed |= improve_turn(orderer, first, to, may_let_pass);
    }
}

void order_by_threads(const Unit *unit, const Program *program, IrId property, Result *result) {
    enum { MOST_TRIES = 400 };
    Confirmation known = {0};
    bool is_confirmed =
        !workspace_must_hurry() && !confirm_result(unit, program, property, result, &known);
    size_t tries = is_confirmed ? TUNING_TRIMMING_BUDGET / known.work : 0;
    Orderer orderer = {unit,           program,      property,
                       result,         known.needed, tries < MOST_TRIES ? tries : MOST_TRIES,
                       starves(&known)};
    confirm_free(&known);
    size_t count = result->trace.moves.count,
           stem = result->trace.loop_start ? result->trace.loop_start - 1 : count;
    order_between(&orderer, 0, tries ? stem : 0);
    order_between(&orderer, stem, tries ? count : 0);
}

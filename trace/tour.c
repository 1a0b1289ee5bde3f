#include "trace/tour.h"

#include "base/map.h"
#include "hosted/codec.h"
#include "hosted/tuning.h"
#include "interp/inspect.h"
#include "interp/layout.h"
#include "interp/schedule.h"

typedef struct {
    uint32_t words[CODEC_PARTS];
} State;

typedef struct {
    Tour *tour;
    Codec codec;
    Arena arena;
    Map seen;
    ARRAY(State) waiting;
    size_t first_waiting, steps, bytes;
    bool has_left_out;
} Tourist;

static State arrive(Tourist *tourist) {
    State state = {0};
    tourist->bytes += codec_encode(&tourist->codec, tourist->tour->machine, state.words);
    if (!map_get_bytes(&tourist->seen, &state, sizeof state)) {
        map_put_bytes(&tourist->seen, &tourist->arena, &state, sizeof state, tourist);
        ARRAY_PUSH(&tourist->waiting, state);
    }
    return state;
}

static bool is_tired(const Tourist *tourist) {
    return tourist->steps >= tourist->tour->most_steps || tourist->bytes >= TUNING_TOUR_BYTES;
}

static void take_steps(Tourist *tourist, ActorId actor) {
    Machine *machine = tourist->tour->machine;
    HeapMark mark = heap_mark(layout_heap(machine));
    size_t ways = 0;
    bool has_more;
    machine->choices.count = 0;
    do {
        Stop stop = machine_step(machine, actor);
        tourist->steps++;
        tourist->tour->met_assumption |= stop == STOP_ASSUMED;
        tourist->has_left_out |= stop == STOP_CUT;
        if (stop == STOP_NONE || stop == STOP_ERROR || stop == STOP_FAILURE)
            arrive(tourist);
        heap_rewind(layout_heap(machine), mark);
        has_more = machine_next_choices(machine);
    } while (has_more && ++ways < TUNING_TOUR_WAYS && !is_tired(tourist));
    tourist->has_left_out |= has_more;
}

// The oldest and the newest in turn, so that the tour gets both round the start and far from it.
static State next_state(Tourist *tourist, size_t turn) {
    return turn % 2 ? tourist->waiting.items[--tourist->waiting.count]
                    : tourist->waiting.items[tourist->first_waiting++];
}

void tour_take(Tour *tour) {
    Machine *machine = tour->machine;
    Tourist tourist = {.tour = tour, .codec.width = CODEC_PARTS};
    ActorList actors = {0};
    uint64_t fuel = machine->fuel;
    machine->fuel = TUNING_TOUR_FUEL;
    State first = arrive(&tourist);
    for (size_t turn = 0; tourist.first_waiting < tourist.waiting.count; turn++) {
        codec_decode(&tourist.codec, machine, next_state(&tourist, turn).words);
        if (is_tired(&tourist) || tour->has_enough(tour->context, machine)) {
            tourist.has_left_out = true;
            break;
        }
        schedule_actors(machine, &actors);
        for (size_t i = 0; i < actors.count; i++)
            if (!tour->holds_thread || actors.items[i].id != tour->held)
                take_steps(&tourist, actors.items[i].id);
    }
    tour->has_seen_all = !tourist.has_left_out;
    codec_decode(&tourist.codec, machine, first.words);
    machine->fuel = fuel;
    ARRAY_FREE(&actors);
    ARRAY_FREE(&tourist.waiting);
    codec_free(&tourist.codec);
    arena_free(&tourist.arena);
}

// The thread stands at the test of a rule. A guard with a call takes several steps; only the ways
// of the first are all tried.
static bool guard_can_hold(Machine *machine, ActorId thread, IrId rule) {
    HeapMark mark = heap_mark(layout_heap(machine));
    const IrInstruction *outcome = NULL;
    for (int ways = 0, steps = 0; !outcome && steps < TUNING_TOUR_WAYS; steps++) {
        if (!inspect_top_frame(machine, thread) || machine_step(machine, thread) != STOP_NONE)
            break;
        outcome = machine->step.outcome && machine->step.outcome->rule == rule
                      ? machine->step.outcome
                      : NULL;
        if (outcome && !(outcome->flags & IR_GUARD_HELD) && steps == ways++ &&
            machine_next_choices(machine)) {
            heap_rewind(layout_heap(machine), mark);
            outcome = NULL;
        } else {
            machine->choices.count = 0;
        }
    }
    heap_rewind(layout_heap(machine), mark);
    machine->choices.count = 0;
    return outcome && (outcome->flags & IR_GUARD_HELD);
}

int tour_true_guards(Machine *machine, ActorId thread) {
    Heap *heap = layout_heap(machine);
    Ref frame = inspect_top_frame(machine, thread);
    if (layout_instruction(machine, frame)->role != IR_ROLE_RULE_GUARD)
        return 0;
    const IrRoutine *routine = layout_routine(machine, frame);
    int count = 0;
    for (IrId i = 0; i < (IrId)machine->program->rules.count; i++) {
        const IrRule *rule = &machine->program->rules.items[i];
        if (!rule->is_plain || &machine->program->routines.items[rule->routine] != routine)
            continue;
        HeapMark mark = heap_mark(heap);
        heap_poke(heap, frame, FRAME_POSITION, value_int(rule->test));
        machine->choices.count = 0;
        count += guard_can_hold(machine, thread, i);
        heap_rewind(heap, mark);
    }
    return count;
}

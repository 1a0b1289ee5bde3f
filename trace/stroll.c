#include "trace/stroll.h"

#include "base/hash.h"
#include "base/memory.h"
#include "hosted/growth.h"
#include "interp/layout.h"
#include "interp/schedule.h"
#include "reduce/graph.h"
#include "runtime/collections.h"
#include "spin/workspace.h"

#include <time.h>

enum {
    FUEL = 1 << 14,       // instructions in one step
    MOST_ACTORS = 100,    // each step lists them all
    TRIES = 4,            // for each actor, before the execution counts as over
    FEWEST_NEW = 6,       // values in the second half of the stroll, for a place to be restless
    MOST_VALUES = 1024,   // that are remembered of one place in each half
    SAMPLES = 128,        // for what grows
    SLOWEST_RATE = 25000, // steps a second: where steps are slower, fewer are taken
    STEPS_BY_THE_CLOCK = 16,
    SMALLEST_COLLECTION = 1 << 22,
};

typedef struct {
    uint32_t early, late; // values that it first had in either half
    IrId instruction;
} Tally;

typedef struct {
    Program program;
    Machine machine;
    ActorList actors;
    Arena arena;
    Map seen;
    Tally *tallies; // by expression
    uint64_t random;
    size_t collect_at;
    bool is_late;
} Stroller;

static uint64_t choose(void *context, uint64_t count) {
    Stroller *stroller = context;
    stroller->random = hash_mix(stroller->random, 1);
    return (hash_mix(stroller->random, 0) >> 16) % count;
}

// Of a dictionary, only the size counts.
static uint64_t fingerprint_of(Machine *machine, Value value) {
    if (value_is_string(value)) {
        const String *string = runtime_string_of(&machine->runtime, value);
        return hash_bytes(string->bytes, string->length);
    }
    if (value.kind == VALUE_DICTIONARY)
        return (uint64_t)collection_size(&machine->runtime, value);
    return value_is_object(value) ? 0 : (uint64_t)value.integer;
}

static void see(void *context, Sight sight) {
    Stroller *stroller = context;
    if (sight.kind != SIGHT_RESULT || !stroller->machine.instruction ||
        stroller->machine.is_probing)
        return;
    size_t id = (size_t)(sight.expression - stroller->program.expressions.items);
    if (sight.expression->kind == IR_INCREMENT)
        id = (size_t)sight.expression->a;
    uint32_t *count =
        stroller->is_late ? &stroller->tallies[id].late : &stroller->tallies[id].early;
    if (*count == MOST_VALUES)
        return;
    uint64_t key[] = {id, fingerprint_of(&stroller->machine, sight.first)};
    if (map_get_bytes(&stroller->seen, key, sizeof key))
        return;
    map_put_bytes(&stroller->seen, &stroller->arena, key, sizeof key, stroller);
    ++*count;
    stroller->tallies[id].instruction =
        (IrId)(stroller->machine.instruction - stroller->program.instructions.items);
}

static void start(Stroller *stroller, const Goal *goal) {
    machine_init(&stroller->machine, &stroller->program, goal, NULL, 0);
    stroller->machine.fuel = FUEL;
    stroller->machine.runtime.may_have_holes = true;
    stroller->machine.world = (World){.context = stroller, .choose = choose, .sees = see};
    stroller->collect_at = SMALLEST_COLLECTION;
}

// It steers clear of errors, which would end it.
static bool step(Stroller *stroller) {
    Machine *machine = &stroller->machine;
    Heap *heap = layout_heap(machine);
    heap->journal.count = 0;
    if (heap_size(heap) > stroller->collect_at) {
        machine_collect(machine);
        stroller->collect_at = 2 * heap_size(heap) + SMALLEST_COLLECTION;
    }
    schedule_actors(machine, &stroller->actors);
    size_t count = stroller->actors.count, first = count ? choose(stroller, count) : 0;
    for (size_t i = 0; i < TRIES * count && count < MOST_ACTORS; i++) {
        HeapMark mark = heap_mark(heap);
        if (machine_step(machine, stroller->actors.items[(first + i) % count].id) == STOP_NONE)
            return true;
        heap_rewind(heap, mark);
    }
    return false;
}

// Values that jump about set no new records, so nothing is seen to grow.
static void name_variable(const Program *program, IrId slot, Growth *growth) {
    if (slot == IR_NONE || growth->kind != GROWTH_NONE)
        return;
    const IrSlot *variable = &program->slots.items[slot];
    *growth = (Growth){.kind = GROWTH_VARIABLE, .is_data = true, .span = variable->span};
    snprintf(growth->name, sizeof growth->name, "%.60s.%.60s",
             ir_string(program, program->routines.items[variable->owner].name),
             ir_string(program, variable->name));
}

static void conclude(const Stroller *stroller, Stroll *stroll) {
    for (size_t id = 0; id < stroller->program.expressions.count; id++) {
        Tally tally = stroller->tallies[id];
        if (tally.late < FEWEST_NEW || 4 * tally.late < tally.early)
            continue;
        stroll->restless_count++;
        name_variable(stroll->program, graph_variable(stroll->program, tally.instruction, (IrId)id),
                      &stroll->growth);
        if (stroll->is_restless)
            stroll->is_restless[id] = true;
    }
}

static size_t later_of(size_t one, size_t other) {
    return one > other ? one : other;
}

void stroll_take(Stroll *stroll) {
    Stroller stroller = {.tallies =
                             memory_allocate(stroll->program->expressions.count * sizeof(Tally))};
    GrowthWatch watch = {0};
    ir_copy(&stroller.program, stroll->program);
    for (size_t i = 0; i < stroller.program.expressions.count; i++) {
        IrExpression *expression = &stroller.program.expressions.items[i];
        if (graph_is_place(expression) || expression->kind == IR_INCREMENT)
            expression->flags |= IR_IS_SHOWN;
    }
    start(&stroller, stroll->goal);
    clock_t began = clock();
    for (size_t i = 0, samples = 0; i < stroll->steps && !workspace_signal(); i++) {
        if (i * SAMPLES >= samples * stroll->steps) {
            growth_sample(&watch, &stroller.machine, &stroll->growth);
            samples = i * SAMPLES / stroll->steps + 1;
        }
        if (i % STEPS_BY_THE_CLOCK == 0)
            i = later_of(i, (size_t)(clock() - began) / (CLOCKS_PER_SEC / SLOWEST_RATE));
        stroller.is_late = 2 * i >= stroll->steps;
        if (step(&stroller))
            continue;
        if (stroller.actors.count >= MOST_ACTORS)
            break;
        machine_free(&stroller.machine);
        start(&stroller, stroll->goal);
    }
    conclude(&stroller, stroll);
    growth_free(&watch);
    machine_free(&stroller.machine);
    ir_free(&stroller.program);
    arena_free(&stroller.arena);
    ARRAY_FREE(&stroller.actors);
    free(stroller.tallies);
}

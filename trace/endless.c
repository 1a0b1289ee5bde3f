// Why a round that passes these tests can be taken for ever.
//
// The program is sliced for the round alone, so what its tests do not depend on stands still. Three
// rounds in a row are then compared, in the states before them and in every value that they
// compute.
//
// The states must have one shape (endless_states.c). In it, an integer may move by a fixed amount,
// a real in one direction, and a string may grow. A dictionary may gain entries at its end, a stack
// frames beneath those that the round uses, and a queue items that stay there or are all alike.
//
// Each operation on something that moves must keep it so (endless_values.c). Sums, and products
// with constants, make the round an affine map of the integers, so a difference that it has
// repeated once it repeats for ever; on reals they keep a direction, rounding included. A
// comparison is safe if its sides move apart, or step over each other. What grows may be measured,
// added to, and read where its content is known. Any other operation needs operands that stand
// still. So by induction each round takes the same way as these three, and leaves a state of the
// same shape. Integers are taken not to wrap, and none may be near it.
//
// Fairness. Before each round, whoever could step without waiting must move in it, or stand in line
// for a role that goes to the oldest of a set of like threads, which does not shrink. For the rest,
// the test that they cannot step is part of what is compared, so it stays true. Threads that the
// rounds leave behind must all see the very same values in that test.
#include "trace/endless.h"

#include "base/memory.h"
#include "interp/inspect.h"
#include "interp/layout.h"
#include "interp/schedule.h"
#include "trace/endless_parts.h"
#include "trace/repeater.h"

#include <string.h>

enum {
    MOST_NOTES = 200000,
    CHECKED_ROUNDS = 24, // that are taken after a proof, as a test of it
};

typedef struct {
    Executor executor;
    Repeater repeater;
    bool *visited;        // by instruction
    bool *needed;         // by expression; NULL until the round is known
    uint64_t *idle_tests; // by instruction: the digest of what threads left there see
    Notes *notes;         // being filled, or NULL
    SlotList *counters;   // or NULL
    bool is_testing_idler, has_strayed;
    Ref first_young; // objects from here on were made by the rounds that are compared, or the one
                     // before
} Prover;

static Machine *machine_of(Prover *prover) {
    return &prover->executor.machine;
}

static void see(void *context, Sight sight) {
    Prover *prover = context;
    Machine *machine = machine_of(prover);
    if (machine->is_probing && !prover->is_testing_idler)
        return;
    if (machine->instruction) {
        bool *visited =
            &prover->visited[machine->instruction - machine->program->instructions.items];
        prover->has_strayed |= prover->needed && !*visited;
        *visited |= !prover->needed;
    }
    if (!prover->notes || machine->runtime.stop)
        return;
    prover->has_strayed |= prover->notes->count == MOST_NOTES;
    if (!prover->has_strayed)
        ARRAY_PUSH(prover->notes, endless_note(machine, sight));
}

static bool can_step_at_once(Prover *prover, ActorId actor) {
    prover->is_testing_idler = true;
    bool can_step = schedule_can_step(machine_of(prover), actor, true);
    prover->is_testing_idler = false;
    return can_step;
}

// The role that the thread stands in line for, or NULL. `before` has the last round's players.
static const Role *line_of(Prover *prover, const Role *before, Ref thread) {
    for (size_t i = 0; i < prover->repeater.roles.count; i++) {
        const Role *role = &prover->repeater.roles.items[i];
        if (!role->is_born && role->player != before[i].player &&
            role->first_step == repeater_position(machine_of(prover), thread))
            return role;
    }
    return NULL;
}

static bool stays_idle(Prover *prover, ActorId actor, Ref thread, Outset *outset) {
    Machine *machine = machine_of(prover);
    size_t first = prover->notes->count;
    if (!schedule_is_asleep(machine, actor) && can_step_at_once(prover, actor))
        return false;
    if (thread < prover->first_young) {
        ARRAY_PUSH(&outset->threads, thread);
        return true;
    }
    uint64_t digest = first < prover->notes->count ? endless_digest(prover->notes->items + first,
                                                                    prover->notes->count - first)
                                                   : 1;
    uint64_t *known = &prover->idle_tests[repeater_position(machine, thread)];
    prover->notes->count = first;
    *known = *known ? *known : digest;
    return digest && digest == *known;
}

// Counts the threads in line in `lines`, by role.
static bool threads_are_served(Prover *prover, const Role *before, Outset *outset, size_t *lines) {
    Machine *machine = machine_of(prover);
    for (size_t i = 0; i < prover->repeater.roles.count; i++)
        if (!prover->repeater.roles.items[i].is_born)
            ARRAY_PUSH(&outset->threads, prover->repeater.roles.items[i].player);
    for (size_t i = 0; i < inspect_thread_count(machine); i++) {
        ActorId actor = inspect_thread(machine, i).actor;
        Ref thread = inspect_thread_object(machine, actor);
        if (repeater_is_player(&prover->repeater, thread))
            continue;
        const Role *role = line_of(prover, before, thread);
        if (role)
            lines[role - prover->repeater.roles.items]++;
        if (role ? !endless_threads_are_alike(machine, role->player, thread)
                 : !stays_idle(prover, actor, thread, outset))
            return false;
    }
    return true;
}

typedef ARRAY(Value) Events;

static void list_events(Prover *prover, Outset *outset, Events *possible) {
    Machine *machine = machine_of(prover);
    for (EventCursor cursor = {0}; layout_next_event(machine, &cursor);) {
        IrEventKind kind = layout_event_info(machine, cursor.event)->kind;
        if (cursor.event.index == 0 && value_ref(cursor.event) < prover->first_young)
            ARRAY_PUSH(&outset->activations, value_ref(cursor.event));
        if ((kind == IR_EVENT_CONSUME || kind == IR_EVENT_UPDATE) &&
            schedule_can_start(machine, cursor.event))
            ARRAY_PUSH(possible, cursor.event);
    }
}

static bool has_started(Prover *prover, Value event) {
    Machine *machine = machine_of(prover);
    for (size_t i = 0; i < prover->repeater.cues.count; i++) {
        Cue cue = prover->repeater.cues.items[i];
        if (cue.role == SIZE_MAX && cue.activation == value_ref(event) &&
            &machine->program->events.items[cue.where] == layout_event_info(machine, event))
            return true;
    }
    return false;
}

// The activation of a start must be the same as in the round before, or one that a round has made.
static bool starts_are_served(Prover *prover, const Cue *before, Ref last_born, Outset *outset,
                              Events possible) {
    for (size_t i = 0; i < prover->repeater.cues.count; i++) {
        Cue cue = prover->repeater.cues.items[i];
        if (cue.role != SIZE_MAX || cue.activation >= prover->repeater.first_born)
            continue;
        if (cue.activation != before[i].activation && cue.activation < last_born)
            return false;
        ARRAY_PUSH(&outset->activations, cue.activation);
    }
    for (size_t i = 0; i < possible.count; i++)
        if (!has_started(prover, possible.items[i]))
            return false;
    return true;
}

typedef enum { OUTCOME_OPEN, OUTCOME_PROVED, OUTCOME_LOST } Outcome;

// Takes one round, and writes down the state before it. Gives OUTCOME_PROVED if that was fair.
static Outcome watch_round(Prover *prover, Outset *outset, size_t *lines, Arena *arena) {
    Repeater *repeater = &prover->repeater;
    Heap *heap = layout_heap(machine_of(prover));
    const Role *roles =
        arena_copy(arena, repeater->roles.items, repeater->roles.count * sizeof(Role));
    const Cue *cues = arena_copy(arena, repeater->cues.items, repeater->cues.count * sizeof(Cue));
    Ref last_born = repeater->first_born;
    if (!repeater_cast(repeater))
        return OUTCOME_LOST;
    Events possible = {0};
    outset->words = arena_copy(arena, heap->words.items, heap->words.count * sizeof(HeapWord));
    outset->root = machine_of(prover)->root;
    list_events(prover, outset, &possible);
    bool is_fair = threads_are_served(prover, roles, outset, lines);
    bool goes_on = repeater_take_next(repeater);
    is_fair = goes_on && is_fair && starts_are_served(prover, cues, last_born, outset, possible);
    ARRAY_FREE(&possible);
    return !goes_on ? OUTCOME_LOST : is_fair ? OUTCOME_PROVED : OUTCOME_OPEN;
}

static bool lines_last(const size_t *lines, size_t roles) {
    for (size_t i = roles; i < ENDLESS_ROUNDS * roles; i++)
        if (lines[i] < lines[i - roles])
            return false;
    return true;
}

static Outcome compare_rounds(Prover *prover) {
    Machine *machine = machine_of(prover);
    Arena arena = {0};
    Outset outsets[ENDLESS_ROUNDS] = {{0}};
    Notes notes[ENDLESS_ROUNDS] = {{0}};
    size_t roles = prover->repeater.roles.count;
    size_t *lines = ARENA_NEW_ARRAY(&arena, size_t, ENDLESS_ROUNDS * roles + 1);
    prover->idle_tests = ARENA_NEW_ARRAY(&arena, uint64_t, machine->program->instructions.count);
    prover->first_young = prover->repeater.first_born;
    Outcome outcome = OUTCOME_PROVED;
    for (size_t i = 0; i < ENDLESS_ROUNDS && outcome == OUTCOME_PROVED; i++) {
        prover->notes = &notes[i];
        outcome = watch_round(prover, &outsets[i], lines + i * roles, &arena);
    }
    prover->notes = NULL;
    if (outcome == OUTCOME_PROVED &&
        !(lines_last(lines, roles) &&
          endless_rounds_agree(machine->program, prover->needed, notes) &&
          endless_outsets_agree(machine, outsets)))
        outcome = OUTCOME_OPEN;
    if (outcome == OUTCOME_PROVED && prover->counters)
        endless_list_counters(prover->needed, notes, prover->counters);
    for (size_t i = 0; i < ENDLESS_ROUNDS; i++) {
        ARRAY_FREE(&outsets[i].threads);
        ARRAY_FREE(&outsets[i].activations);
        ARRAY_FREE(&notes[i]);
    }
    arena_free(&arena);
    return outcome;
}

static bool repeat(Prover *prover, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (!repeater_cast(&prover->repeater) || !repeater_take_next(&prover->repeater))
            return false;
    return !prover->repeater.has_waited && !prover->has_strayed;
}

// Finds out which instructions the round, and the tests of idle threads, go through.
static bool learn_round(Prover *prover) {
    Machine *machine = machine_of(prover);
    Program *program = &prover->executor.reduction.program;
    for (size_t i = 0; i < program->expressions.count; i++)
        program->expressions.items[i].flags |= IR_IS_SHOWN;
    machine->world = (World){.context = prover, .sees = see};
    if (!repeater_take_first(&prover->repeater) || !repeat(prover, 1))
        return false;
    for (size_t i = 0; i < inspect_thread_count(machine); i++)
        can_step_at_once(prover, inspect_thread(machine, i).actor);
    prover->needed = reduce_to_part(program, &machine->goal, prover->visited);
    return true;
}

static bool prove(Prover *prover, size_t most_steps) {
    size_t length = prover->repeater.cues.count;
    for (size_t gap = 1; gap == 1 || gap * length <= most_steps / 2; gap *= 2) {
        Outcome outcome = repeat(prover, gap) ? compare_rounds(prover) : OUTCOME_LOST;
        if (outcome != OUTCOME_OPEN)
            return outcome == OUTCOME_PROVED && repeat(prover, CHECKED_ROUNDS);
    }
    return false;
}

bool endless_prove(const Program *program, const Trace *trace, size_t most_steps,
                   SlotList *counters) {
    Prover prover = {.counters = counters,
                     .visited = memory_allocate(program->instructions.count * sizeof(bool))};
    executor_init(&prover.executor, program, CHECK_LOOPS, IR_NONE, true);
    // Counters keep their true values, which move more plainly than capped ones.
    for (size_t i = 0; i < program->expressions.count; i++)
        prover.executor.reduction.program.expressions.items[i].flags &= ~(uint32_t)IR_CLAMPS;
    bool is_endless = repeater_take_stem(&prover.repeater, &prover.executor, trace) &&
                      learn_round(&prover) && prove(&prover, most_steps);
    repeater_free(&prover.repeater);
    executor_free(&prover.executor);
    free(prover.visited);
    free(prover.needed);
    return is_endless;
}

#include "hosted/space.h"

#include "interp/inspect.h"
#include "interp/layout.h"
#include "interp/schedule.h"

#include <string.h>

enum {
    RECENT_SUCCESSORS = 8, // that a new one is compared with
    SAMPLE_INTERVAL = 1024,
};

// What a caller wants recorded while a state is expanded.
typedef struct {
    size_t successor; // SIZE_MAX when a fault is sought instead
    CheckSet fault;
    Arena *arena;
    MoveList *moves;
    size_t first;
    bool is_done;
} Recorder;

typedef struct {
    Space *space;
    const uint32_t *state;
    Expansion *expansion;
    Recorder *recorder; // or NULL
    HeapMark mark;
    bool has_step;
} Expander;

void space_init(Space *space, const Program *program, const Job *job, JobStatus *status,
                uint32_t *first_state) {
    *space = (Space){.job = job, .status = status};
    space->codec.width = job->is_swarm ? CODEC_WIDE_WORDS : CODEC_PARTS;
    machine_init(&space->machine, program, &job->goal, NULL, 0);
    merge_init(&space->merger, program, job);
    space->machine.fuel = SPACE_FUEL;
    space->machine.reached = status->reached;
    space->machine.runtime.may_have_holes = true;
    codec_encode(&space->codec, &space->machine, first_state);
}

void space_free(Space *space) {
    machine_free(&space->machine);
    codec_free(&space->codec);
    growth_free(&space->growth);
    ARRAY_FREE(&space->actors);
    ARRAY_FREE(&space->scratch);
    merge_free(&space->merger);
    ARRAY_FREE(&space->sides);
    ARRAY_FREE(&space->choices);
}

void expansion_free(Expansion *expansion) {
    ARRAY_FREE(&expansion->successors);
    ARRAY_FREE(&expansion->states);
    ARRAY_FREE(&expansion->contenders);
    ARRAY_FREE(&expansion->readings);
}

static void note_cut(Space *space, const char *reason, Span span, bool by_unknown) {
    JobStatus *status = space->status;
    if (status->was_cut && (status->cut_by_unknown || !by_unknown))
        return;
    status->was_cut = true;
    status->cut_by_unknown = by_unknown;
    status->cut_span = span;
    snprintf(status->cut_reason, sizeof status->cut_reason, "%s", reason);
}

static void record_step(Recorder *recorder, const Machine *machine, ActorId actor) {
    if (!recorder || recorder->is_done)
        return;
    uint64_t *choices = ARENA_NEW_ARRAY(recorder->arena, uint64_t, machine->choices_made);
    for (size_t i = 0; i < machine->choices_made; i++)
        choices[i] = machine->choices.items[i].taken;
    ARENA_PUSH(recorder->arena, recorder->moves, (Move){actor, choices, machine->choices_made});
}

static void record_end(Recorder *recorder, bool is_wanted) {
    if (!recorder || recorder->is_done)
        return;
    recorder->is_done = is_wanted;
    if (!is_wanted)
        recorder->moves->count = recorder->first;
}

static void record_merged_step(void *recorder, const Machine *machine, ActorId actor) {
    record_step(recorder, machine, actor);
}

// Whether the newest successor adds nothing to this state or to the ones just before it.
static bool is_repeat(const Expander *expander, Successor successor, const uint32_t *state) {
    const Expansion *expansion = expander->expansion;
    const Space *space = expander->space;
    size_t width = space->codec.width, count = expansion->successors.count;
    if (space->job->kind == JOB_SAFETY && codec_same(&space->codec, state, expander->state))
        return true;
    for (size_t i = count; i-- > 0 && count - i <= RECENT_SUCCESSORS;) {
        const Successor *earlier = &expansion->successors.items[i];
        if (earlier->actor != successor.actor)
            return false;
        if (earlier->waits == successor.waits &&
            codec_same(&space->codec, state, expansion->states.items + i * width))
            return true;
    }
    return false;
}

static bool cut_large_state(Expander *expander, Span span) {
    note_cut(expander->space, "one state takes more than 4 MB", span, false);
    record_end(expander->recorder, false);
    return true;
}

// False for a free jump of the clock that changes nothing, which is no step.
static bool add_successor(Expander *expander, ActorId actor) {
    Space *space = expander->space;
    Expansion *expansion = expander->expansion;
    Machine *machine = &space->machine;
    Successor successor = {actor, machine->step.jump, machine_has_waited(machine)};
    Span span = machine->step.first ? machine->step.first->span : (Span){0};
    record_step(expander->recorder, machine, actor);
    merge_after_step(&space->merger, machine, expander->recorder ? record_merged_step : NULL,
                     expander->recorder);
    size_t width = space->codec.width, used = expansion->states.count;
    uint32_t state[CODEC_WIDE_WORDS];
    // A thread that spins on a guard gets back to the same state, and needs no encoding.
    if (heap_is_unchanged(layout_heap(machine), expander->mark))
        codec_copy(&space->codec, state, expander->state);
    else if (codec_encode_successor(&space->codec, machine, state) > SPACE_MAXIMUM_BYTES)
        return cut_large_state(expander, span);
    bool is_idle = successor.jump < 0 && codec_same(&space->codec, state, expander->state);
    bool is_kept = !is_idle && !is_repeat(expander, successor, state);
    record_end(expander->recorder,
               is_kept && expander->recorder &&
                   expander->recorder->successor == expansion->successors.count);
    if (is_kept) {
        ARRAY_RESERVE(&expansion->states, used + CODEC_WIDE_WORDS);
        codec_copy(&space->codec, expansion->states.items + used, state);
        expansion->states.count += width;
        ARRAY_PUSH(&expansion->successors, successor);
    }
    return !is_idle;
}

static void note_faults(Expander *expander, ActorId actor) {
    Space *space = expander->space;
    Machine *machine = &space->machine;
    CheckSet faults = machine_faults(machine);
    expander->expansion->findings |= faults;
    if (expander->recorder && (faults & expander->recorder->fault)) {
        record_step(expander->recorder, machine, actor);
        record_end(expander->recorder, true);
    }
    if (layout_heap(machine)->records_accesses)
        races_add_step(&space->sides, machine, actor, expander->mark);
    if (machine->runtime.stop == STOP_CUT)
        note_cut(space, text_string(&machine->runtime.message), machine->step.stop_span,
                 machine->runtime.read_unknown);
    space->status->met_assumption |= machine->runtime.stop == STOP_ASSUMED;
}

// Takes the step one way. Merging uses the machine's choices too, so they are put back.
static void take_one_way(Expander *expander, Contender *contender) {
    Space *space = expander->space;
    Machine *machine = &space->machine;
    Stop stop = machine_step(machine, contender->id);
    if (stop == STOP_BLOCKED)
        return;
    size_t made = machine->choices_made;
    bool waits = machine->step.waits, is_step = true;
    note_faults(expander, contender->id);
    if (stop != STOP_CUT && stop != STOP_ASSUMED) {
        if (made)
            memcpy(ARRAY_RESERVE(&space->choices, made), machine->choices.items,
                   made * sizeof(Choice));
        is_step = add_successor(expander, contender->id);
        if (made)
            memcpy(machine->choices.items, space->choices.items, made * sizeof(Choice));
        machine->choices.count = machine->choices_made = made;
    }
    contender->can_step |= is_step;
    contender->can_step_at_once |= !waits;
}

static void expand_actor(Expander *expander, Actor actor) {
    Space *space = expander->space;
    Machine *machine = &space->machine;
    Contender contender = {.id = actor.id};
    machine->choices.count = 0;
    size_t ways = 0;
    do {
        take_one_way(expander, &contender);
        heap_rewind(layout_heap(machine), expander->mark);
        if (++ways == SPACE_MAXIMUM_SUCCESSORS) {
            Ref frame = inspect_top_frame(machine, actor.id);
            note_cut(space, "one step can go more than a million ways",
                     frame ? layout_instruction(machine, frame)->span : (Span){0}, false);
            break;
        }
    } while (machine_next_choices(machine));
    expander->has_step |= contender.can_step;
    if (!contender.can_step || actor.kind == ACTOR_IS_EXTERNAL)
        return;
    expander->expansion->can_stop = false;
    if (job_seeks_cycle(space->job))
        ARRAY_PUSH(&expander->expansion->contenders, contender);
}

// Strong fairness also speaks of the starts that are not possible just now.
static void add_idle_starts(Machine *machine, Expansion *expansion) {
    size_t possible = expansion->contenders.count;
    for (EventCursor cursor = {0}; layout_next_event(machine, &cursor);) {
        const IrEvent *info = layout_event_info(machine, cursor.event);
        Contender start = {.id = layout_event_actor(machine, cursor.event)};
        bool is_needed = ir_event_is_asynchronous(info) && info->kind != IR_EVENT_EXTERNAL;
        for (size_t i = 0; i < possible; i++)
            is_needed &= expansion->contenders.items[i].id != start.id;
        if (is_needed)
            ARRAY_PUSH(&expansion->contenders, start);
    }
}

Reading space_read_property(Machine *machine, IrId id) {
    const IrProperty *property = &machine->program->properties.items[id];
    Reading reading = {0};
    machine_test(machine, property->ready, &reading.is_ready);
    for (int32_t i = 0; i < property->observers.count && i < LTL_MAXIMUM_ATOMS; i++)
        reading.defined |= (uint64_t)value_is_defined(machine_observed(
                               machine, ir_item(machine->program, property->observers, i)))
                           << i;
    for (int32_t i = 0; i < property->atoms.count; i++) {
        bool truth;
        if (machine_test(machine, ir_item(machine->program, property->atoms, i), &truth)) {
            reading.true_atoms |= (Valuation)truth << i;
        } else {
            reading.unreadable_atoms |= (Valuation)1 << i;
            reading.reads_unknown |= machine->runtime.read_unknown;
        }
    }
    return reading;
}

static void keep_status(Space *space, const Expansion *expansion) {
    JobStatus *status = space->status;
    Machine *machine = &space->machine;
    // More often for large states, of which a search sees few.
    uint64_t count = ++status->expansions;
    if (count % SAMPLE_INTERVAL == 0 || (count % 64 == 0 && space->codec.size > SAMPLE_INTERVAL))
        growth_sample(&space->growth, machine, &status->growth);
    status->met_stop |= expansion->can_stop;
    status->met_backlog = machine->met_backlog;
    status->met_overlap = machine->met_overlap;
    status->met_external_limit = machine->met_external_limit;
}

static void expand(Space *space, const uint32_t *state, Expansion *expansion, Recorder *recorder) {
    Machine *machine = &space->machine;
    Heap *heap = layout_heap(machine);
    CheckSet checks = space->job->goal.checks;
    codec_decode(&space->codec, machine, state);
    if (space->merger.is_on)
        sharing_mark(machine, &space->scratch);
    expansion->successors.count = expansion->states.count = expansion->contenders.count = 0;
    expansion->readings.count = space->sides.count = 0;
    expansion->findings = 0;
    expansion->can_stop = true;
    expansion->holds_clock =
        machine->program->settings.semantics.timed && schedule_next_deadline(machine) >= 0;
    for (uint32_t i = 0; i < machine->goal.property_count; i++)
        ARRAY_PUSH(&expansion->readings, space_read_property(machine, machine->goal.properties[i]));
    schedule_actors(machine, &space->actors);

    Expander expander = {space, state, expansion, recorder, heap_mark(heap), false};
    heap->records_accesses = check_set_has(checks, CHECK_RACES);
    for (size_t i = 0; i < space->actors.count; i++)
        expand_actor(&expander, space->actors.items[i]);
    heap->records_accesses = false;

    RaceSide pair[2];
    if (races_find(&space->sides, pair))
        expansion->findings |= 1U << CHECK_RACES;
    if (!expander.has_step && check_set_has(checks, CHECK_DEADLOCK) && inspect_is_deadlock(machine))
        expansion->findings |= 1U << CHECK_DEADLOCK;
    if (space->job->kind == JOB_CYCLE && space->job->fairness == FAIRNESS_STRONG)
        add_idle_starts(machine, expansion);
    keep_status(space, expansion);
}

void space_expand(Space *space, const uint32_t *state, Expansion *expansion) {
    expand(space, state, expansion, NULL);
}

static void record(Space *space, const uint32_t *state, Recorder recorder) {
    Expansion expansion = {0};
    recorder.first = recorder.moves->count;
    expand(space, state, &expansion, &recorder);
    expansion_free(&expansion);
}

void space_moves(Space *space, const uint32_t *state, size_t successor, Arena *arena,
                 MoveList *moves) {
    record(space, state, (Recorder){.successor = successor, .arena = arena, .moves = moves});
}

void space_faulty_move(Space *space, const uint32_t *state, Check check, Arena *arena,
                       MoveList *moves) {
    record(space, state,
           (Recorder){.successor = SIZE_MAX, .fault = 1U << check, .arena = arena, .moves = moves});
}

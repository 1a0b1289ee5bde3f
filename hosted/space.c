#include "hosted/space.h"

#include "hosted/news.h"
#include "hosted/successors.h"
#include "interp/inspect.h"
#include "interp/layout.h"
#include "interp/schedule.h"
#include "reduce/graph.h"

enum { SAMPLE_INTERVAL = 1024 };

void space_init(Space *space, const Program *program, const Job *job, JobStatus *status,
                uint32_t *first_state) {
    *space = (Space){.job = job, .status = status};
    space->cache.audits = getenv("INICHECK_AUDIT") != NULL;
    space->codec.width = job->is_swarm ? CODEC_WIDE_WORDS : CODEC_PARTS;
    machine_init(&space->machine, program, &job->goal, NULL, 0);
    merge_init(&space->merger, program, job);
    lead_in_init(&space->lead_ins, &space->merger);
    space->renumbers = job->renumbers && symmetry_is_sound(program);
    space->machine.fuel = SPACE_FUEL;
    space->machine.checks_handovers = graph_has_closure(program);
    space->machine.reached = status->reached;
    space->machine.runtime.may_have_holes = true;
    codec_encode(&space->codec, &space->machine, first_state);
}

void space_free(Space *space) {
    machine_free(&space->machine);
    codec_free(&space->codec);
    growth_free(&space->growth);
    ARRAY_FREE(&space->actors);
    symmetry_free(&space->symmetry);
    lead_in_free(&space->lead_ins);
    merge_free(&space->merger);
    ARRAY_FREE(&space->sides);
    ARRAY_FREE(&space->choices);
    step_cache_free(&space->cache);
}

// Strong fairness also speaks of the starts that are not possible just now.
static void add_idle_starts(const Job *job, Machine *machine, Expansion *expansion) {
    size_t possible = expansion->contenders.count;
    for (EventCursor cursor = {0}; layout_next_event(machine, &cursor);) {
        const IrEvent *info = layout_event_info(machine, cursor.event);
        Contender start = {.id = layout_event_actor(machine, cursor.event)};
        bool is_needed =
            ir_event_is_asynchronous(info) && info->kind != IR_EVENT_EXTERNAL &&
            !(job->weak_events & job_event_bit((IrId)(info - machine->program->events.items)));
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

static void read_properties(Machine *machine, Expansion *expansion) {
    expansion->readings.count = 0;
    for (uint32_t i = 0; i < machine->goal.property_count; i++)
        ARRAY_PUSH(&expansion->readings, space_read_property(machine, machine->goal.properties[i]));
}

static void recall_or_read_properties(Space *space, Expansion *expansion) {
    Machine *machine = &space->machine;
    StepCache *cache = &space->cache;
    const uint32_t *recalled = step_cache_recall(cache, machine, STEP_CACHE_FORMULAS);
    if (recalled && cache->audits) {
        read_properties(machine, expansion);
        expansion_pack_readings(expansion, &cache->result);
        step_cache_audit(cache, recalled);
    }
    if (recalled) {
        expansion_unpack_readings(expansion, recalled);
        return;
    }
    step_cache_watch(cache, machine);
    read_properties(machine, expansion);
    expansion_pack_readings(expansion, &cache->result);
    step_cache_remember(cache, machine);
}

static void keep_status(Space *space, const Expansion *expansion) {
    JobStatus *status = space->status;
    Machine *machine = &space->machine;
    // More often for large states, of which a search sees few.
    uint64_t count = ++status->expansions;
    if (count % SAMPLE_INTERVAL == 0 || (count % 64 == 0 && space->codec.size > SAMPLE_INTERVAL))
        growth_sample(&space->growth, machine, &status->growth);
    status->met_stop |= expansion->can_stop;
    status->met_doubt = machine->met_doubt;
    status->met_backlog = machine->met_backlog;
    status->met_overlap = machine->met_overlap;
    status->met_external_limit = machine->met_external_limit;
}

static bool may_stand_still(Space *space) {
    Machine *machine = &space->machine;
    for (size_t i = 0; i < space->actors.count; i++)
        if (space->actors.items[i].kind == ACTOR_IS_CLOCK)
            return schedule_next_deadline(machine) < 0;
    return false;
}

static void expand(Space *space, const uint32_t *state, Expansion *expansion, Recorder *recorder) {
    Machine *machine = &space->machine;
    Heap *heap = layout_heap(machine);
    CheckSet checks = space->job->goal.checks;
    codec_decode(&space->codec, machine, state);
    merge_begin(&space->merger, machine);
    if (space->renumbers)
        likeness_begin(&space->symmetry.likeness, machine);
    expansion->cycle_matters = false;
    expansion->successors.count = expansion->states.count = expansion->contenders.count = 0;
    expansion->renamings.count = space->sides.count = 0;
    expansion->findings = 0;
    expansion->can_stop = true;
    expansion->holds_clock =
        machine->program->settings.semantics.timed && schedule_next_deadline(machine) >= 0;
    schedule_actors(machine, &space->actors);

    heap->records_accesses = check_set_has(checks, CHECK_RACES);
    bool has_step = successors_find(space, state, expansion, recorder);
    heap->records_accesses = false;
    recall_or_read_properties(space, expansion);

    RaceSide pair[2];
    if (races_find(&space->sides, pair) &&
        !(job_knows(space->job, pair[0].access.span) && job_knows(space->job, pair[1].access.span)))
        expansion->findings |= 1U << CHECK_RACES;
    // Time passes for good, too, if the threads only guess that they can go on.
    if (space->job->kind == JOB_DEADLINE && machine->met_idling)
        expansion->can_stop |= may_stand_still(space);
    if (check_set_has(checks, CHECK_DEADLOCK) &&
        (!has_step || (machine->met_idling && schedule_may_be_stuck(machine, &space->actors))) &&
        inspect_is_deadlock(machine) && news_in_deadlock(space->job, machine))
        expansion->findings |= 1U << CHECK_DEADLOCK;
    if (space->job->kind == JOB_CYCLE && space->job->fairness == FAIRNESS_STRONG)
        add_idle_starts(space->job, machine, expansion);
    keep_status(space, expansion);
}

void space_expand(Space *space, const uint32_t *state, bool is_on_cycle, Expansion *expansion) {
    expansion->is_on_cycle = is_on_cycle;
    expand(space, state, expansion, NULL);
}

static void record(Space *space, const uint32_t *state, bool is_on_cycle, Recorder recorder) {
    Expansion expansion = {.is_on_cycle = is_on_cycle};
    expand(space, state, &expansion, &recorder);
    expansion_free(&expansion);
}

void space_moves(Space *space, const uint32_t *state, bool is_on_cycle, size_t successor,
                 Arena *arena, MoveList *moves) {
    record(space, state, is_on_cycle,
           (Recorder){.successor = successor, .arena = arena, .moves = moves});
}

void space_faulty_move(Space *space, const uint32_t *state, Check check, Arena *arena,
                       MoveList *moves) {
    record(space, state, false,
           (Recorder){.successor = SIZE_MAX, .fault = 1U << check, .arena = arena, .moves = moves});
}

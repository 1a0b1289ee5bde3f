#include "hosted/product.h"

#include "base/hash.h"
#include "hosted/monitor.h"
#include "interp/layout.h"

enum { CACHE_FOR_CYCLES = 1 << 15, CACHE_FOR_PAGES = 1 << 6, SEEDS_THAT_TAKE_TURNS = 16 };

void product_init(Product *product, const Program *program, const Job *job, JobStatus *status,
                  Position *first) {
    *product =
        (Product){.cache_size = job->kind == JOB_SAFETY ? CACHE_FOR_PAGES : CACHE_FOR_CYCLES};
    *first = (Position){0};
    product->cache = memory_allocate(product->cache_size * sizeof(CachedExpansion *));
    space_init(&product->space, program, job, status, first->state);
}

void product_free(Product *product) {
    for (size_t i = 0; i < product->cache_size; i++) {
        if (product->cache[i])
            expansion_free(&product->cache[i]->expansion);
        free(product->cache[i]);
    }
    free((void *)product->cache);
    space_free(&product->space);
    ARRAY_FREE(&product->transitions);
    rounds_free(&product->rounds);
    chart_free(&product->chart);
}

// A decoded state has its objects at the same addresses in every search. The numbers of its strings
// depend on the order in which that search has met them, so their text counts instead.
static uint64_t fingerprint_of(const Space *space) {
    const Heap *heap = &space->machine.runtime.heap;
    uint64_t hash = 0;
    for (Ref object = 1; object < space->codec.decoded.homes.count;) {
        const HeapHeader *header = heap_header(heap, object);
        for (uint32_t field = 0; field < header->count; field++)
            hash = likeness_mix(heap, hash, heap_peek(heap, object, field));
        object += 1 + header->capacity;
    }
    return hash;
}

static bool is_cached(const Product *product, const CachedExpansion *cached, const uint32_t *state,
                      bool is_on_cycle) {
    return codec_same(&product->space.codec, cached->state, state) &&
           (cached->expansion.is_on_cycle == is_on_cycle || !cached->expansion.cycle_matters);
}

static const Expansion *expand(Product *product, const uint32_t *state, bool is_on_cycle) {
    size_t size = product->space.codec.width * sizeof *state;
    CachedExpansion **slot = &product->cache[hash_bytes(state, size) & (product->cache_size - 1)];
    if (!*slot)
        *slot = memory_allocate(sizeof **slot);
    else if (is_cached(product, *slot, state, is_on_cycle))
        return &(*slot)->expansion;
    codec_copy(&product->space.codec, (*slot)->state, state);
    space_expand(&product->space, state, is_on_cycle, &(*slot)->expansion);
    const Job *job = product->space.job;
    if (job->seed || job->charts || job->guide.count)
        (*slot)->expansion.fingerprint = fingerprint_of(&product->space);
    return &(*slot)->expansion;
}

static bool may_lie_on_cycle(const Job *job, Tracker tracker) {
    if (job->kind == JOB_CYCLE)
        return job->automaton.states.items[tracker.automaton].can_cycle;
    return job->kind == JOB_SURVIVOR || (job->kind == JOB_LOOPS && tracker.automaton);
}

static void add(Product *product, int32_t successor, Tracker tracker) {
    ARRAY_PUSH(&product->transitions, (Transition){successor, tracker, 0});
}

static int32_t successor_count(const Product *product) {
    return (int32_t)product->expansion->successors.count;
}

static void add_all(Product *product, Tracker tracker) {
    for (int32_t i = 0; i < successor_count(product); i++)
        add(product, i, tracker);
}

static void begin_observation(Product *product, Tracker *tracker) {
    for (size_t i = 0; i < product->expansion->readings.count; i++) {
        const Reading *reading = &product->expansion->readings.items[i];
        tracker->observing |= (uint16_t)(reading->is_ready << i);
        Observation *observation = &product->space.status->observations[i];
        observation->defined |= reading->defined;
        if (!(tracker->observing >> i & 1))
            continue;
        observation->has_begun = true;
        observation->true_atoms |= reading->true_atoms;
        observation->unreadable_atoms |= reading->unreadable_atoms;
        observation->reads_unknown |= reading->reads_unknown;
    }
}

static void enter_safety(Product *product, Tracker tracker) {
    const Job *job = product->space.job;
    product->findings = product->expansion->findings & job->goal.checks;
    for (uint32_t i = 0; i < job->invariant_count; i++) {
        const Invariant *invariant = &job->invariants[i];
        const Reading *reading = &product->expansion->readings.items[invariant->property];
        if (tracker.observing >> invariant->property & 1 &&
            !((reading->true_atoms | reading->unreadable_atoms) >> invariant->atom & 1))
            product->findings |= 1U << (FINDING_FIRST_INVARIANT + i);
    }
    add_all(product, tracker);
}

static void enter_deadline(Product *product, Tracker tracker) {
    const Deadline *deadline = &product->space.job->deadline;
    const Expansion *expansion = product->expansion;
    const Reading *reading = &expansion->readings.items[0];
    Monitor monitor = {tracker.turn, tracker.automaton != 0};
    if (reading->unreadable_atoms & monitor_atoms(deadline))
        return;
    bool holds = monitor_read(&monitor, deadline, reading->true_atoms);
    if (holds && expansion->can_stop)
        holds = monitor_pass(&(Monitor){monitor.left, true}, deadline, -1);
    for (int32_t i = 0; holds && i < successor_count(product); i++) {
        Monitor later = monitor;
        holds = monitor_pass(&later, deadline, expansion->successors.items[i].jump);
        tracker.turn = later.left;
        tracker.automaton = later.has_begun;
        // Once the only deadline is met, nothing that follows can break it.
        if (deadline->always || later.left)
            add(product, i, tracker);
    }
    product->findings = holds ? 0 : 1U << CHECK_LTL;
}

static void add_to_chart(Product *product, int32_t successor, Tracker tracker, uint64_t sets) {
    tracker.level = 0;
    add(product, successor, tracker);
    chart_add_edge(&product->chart, &product->space, product->expansion,
                   ARRAY_LAST(&product->transitions), sets);
}

static void add_fairly(Product *product, int32_t successor, Tracker tracker) {
    if (product->space.job->charts)
        add_to_chart(product, successor, tracker, 0);
    else
        rounds_advance(&product->rounds, successor, tracker, &product->transitions);
}

static bool enter_round(Product *product, Tracker tracker) {
    return rounds_enter(&product->rounds, &product->space, product->expansion, tracker);
}

static void follow_edge(Product *product, Tracker tracker, const AutomatonEdge *edge) {
    const Job *job = product->space.job;
    const AutomatonState *target = &job->automaton.states.items[edge->target];
    if (target->is_sink) {
        product->findings |= job->kind == JOB_PREFIX ? 1U << CHECK_LTL : 0;
        return;
    }
    bool counts = job->kind == JOB_CYCLE && target->can_cycle;
    tracker.automaton = edge->target;
    while (counts && tracker.level < job->automaton.set_count && edge->sets >> tracker.level & 1)
        tracker.level++;
    if (!counts)
        tracker = (Tracker){.observing = tracker.observing, .automaton = edge->target};
    int32_t first = product->expansion->can_stop ? PRODUCT_STAYS : 0;
    for (int32_t i = first; i < successor_count(product); i++) {
        if (counts && job->charts)
            add_to_chart(product, i, tracker, edge->sets);
        else if (counts && tracker.level == job->automaton.set_count)
            add_fairly(product, i, tracker);
        else
            rounds_keep(&product->rounds, i, tracker, &product->transitions);
    }
}

static void enter_automaton(Product *product, Tracker tracker) {
    const Automaton *automaton = &product->space.job->automaton;
    const AutomatonState *state = &automaton->states.items[tracker.automaton];
    const Reading *reading = &product->expansion->readings.items[0];
    if (product->space.job->kind == JOB_CYCLE && !enter_round(product, tracker))
        return;
    for (uint32_t i = 0; i < state->edge_count; i++) {
        const AutomatonEdge *edge = &automaton->edges.items[state->first_edge + i];
        if (!(edge->true_atoms & ~reading->true_atoms) &&
            !(edge->false_atoms & (reading->true_atoms | reading->unreadable_atoms)))
            follow_edge(product, tracker, edge);
    }
}

// Under --timed, a step that waits still takes no time. While a deadline is pending it can be part
// of a loop that holds the clock back, though nothing obliges it. A thread that idles lets the
// clock go on.
static void enter_loops(Product *product, Tracker tracker) {
    const Expansion *expansion = product->expansion;
    if (!tracker.automaton) {
        add(product, PRODUCT_STAYS, (Tracker){.automaton = 1});
        add_all(product, tracker);
        return;
    }
    enter_round(product, tracker);
    for (int32_t i = 0; i < successor_count(product); i++) {
        const Successor *successor = &expansion->successors.items[i];
        bool holds_clock =
            expansion->holds_clock && successor->actor != ACTOR_CLOCK && !successor->idles;
        if (!successor->waits || holds_clock)
            add_fairly(product, i, tracker);
    }
}

static void enter_survivor(Product *product, Tracker tracker) {
    enter_round(product, tracker);
    for (int32_t i = product->expansion->can_stop ? PRODUCT_STAYS : 0; i < successor_count(product);
         i++)
        add_fairly(product, i, tracker);
}

static void exchange(Transition *one, Transition *other) {
    Transition moved = *one;
    *one = *other;
    *other = moved;
}

// An event and its runs are favoured together, or it would seldom get far ahead. Drawing lots could
// leave one out of a small swarm, so the first seeds take turns: steps of the golden ratio and of
// the root of 2 spread the actors evenly round a wheel, which each seed turns further.
static uint64_t favour_of(const Product *product, uint64_t taste, const Transition *transition) {
    if (transition->successor == PRODUCT_STAYS)
        return taste;
    ActorId actor = product->expansion->successors.items[transition->successor].actor;
    uint32_t seed = product->space.job->seed;
    if (seed <= SEEDS_THAT_TAKE_TURNS)
        return ((uint64_t)layout_actor_event(actor) + seed / 2) * UINT64_C(0x9E3779B97F4A7C15) +
               ((uint64_t)actor >> ACTOR_NUMBER_SHIFT) * UINT64_C(0x6A09E667F3BCC909);
    return hash_mix(hash_mix(taste, (uint64_t)actor >> ACTOR_EVENT_SHIFT), 0);
}

// An odd seed draws a new order in every state. An even one keeps its habits and its favourites,
// and so reaches the states in which one actor is far ahead, or one value is chosen again and
// again.
static void shuffle(Product *product, uint32_t seed) {
    uint64_t taste = hash_mix(hash_mix(seed, 0), seed % 2 ? product->expansion->fingerprint : 0);
    Transition *items = product->transitions.items;
    for (size_t i = 1; i < product->transitions.count; i++)
        exchange(&items[i], &items[(hash_mix(hash_mix(taste, i), 0) >> 32) % (i + 1)]);
    for (size_t i = 1; seed % 2 == 0 && i < product->transitions.count; i++)
        if (favour_of(product, taste, &items[i]) > favour_of(product, taste, &items[0]))
            exchange(&items[i], &items[0]);
}

static void enter_chart(Product *product, const Position *position, Tracker tracker) {
    const Job *job = product->space.job;
    ChartPlace place = {.automaton = tracker.automaton};
    memcpy(place.state, position->state, sizeof place.state);
    chart_leave(&product->chart);
    if (may_lie_on_cycle(job, tracker) && (job->kind == JOB_LOOPS || tracker.observing))
        chart_enter(&product->chart, place, product->expansion);
}

void product_enter(Product *product, const Position *position) {
    JobKind kind = product->space.job->kind;
    Tracker tracker = position->tracker;
    product->expansion =
        expand(product, position->state, may_lie_on_cycle(product->space.job, tracker));
    product->transitions.count = 0;
    product->findings = 0;
    tracker.accepts = false;
    begin_observation(product, &tracker);
    if (product->space.job->charts)
        enter_chart(product, position, tracker);
    if (kind == JOB_SAFETY)
        enter_safety(product, tracker);
    else if (kind == JOB_LOOPS)
        enter_loops(product, tracker);
    else if (kind == JOB_SURVIVOR)
        enter_survivor(product, tracker);
    else if (!tracker.observing)
        add_all(product, tracker);
    else if (kind == JOB_DEADLINE)
        enter_deadline(product, tracker);
    else
        enter_automaton(product, tracker);
    if (product->space.job->seed)
        shuffle(product, product->space.job->seed);
}

void product_moves(Product *product, const Position *position, const Transition *transition,
                   Arena *arena, MoveList *moves) {
    bool is_on_cycle = may_lie_on_cycle(product->space.job, position->tracker);
    for (uint64_t rest = transition->spinners; rest; rest &= rest - 1) {
        const Contender *spinner = &product->expansion->contenders.items[__builtin_ctzll(rest)];
        if (spinner->spin != transition->successor)
            space_moves(&product->space, position->state, is_on_cycle, (size_t)spinner->spin, arena,
                        moves);
    }
    if (transition->successor != PRODUCT_STAYS)
        space_moves(&product->space, position->state, is_on_cycle, (size_t)transition->successor,
                    arena, moves);
}

void product_follow(const Product *product, size_t transition, Position *position) {
    const Transition *taken = &product->transitions.items[transition];
    size_t width = product->space.codec.width;
    position->tracker = taken->tracker;
    if (taken->successor != PRODUCT_STAYS)
        codec_copy(&product->space.codec, position->state,
                   product->expansion->states.items + (size_t)taken->successor * width);
}

// Fairness is coded in the tracker, since Spin's own `-f` misses runs that stop. A round passes
// each contender when it moves or cannot move. A cycle is fair exactly when rounds can be completed
// on it for ever.
//
// One that can spin, and so move without changing the state, is passed at once. No formula can tell
// whether it did spin, and the trace shows that it does.
//
// Under strong fairness a start or an `await` is not passed for being impossible just now. Once the
// round waits for nothing else, the search may guess that all these stay impossible, and excuse
// them. A path on which that proves wrong ends. A fair execution has a last moment at which any who
// move only finitely often are possible, and from then on the guess is right.
//
// Contenders take turns in the order of their numbers, so that a number tells how far a round is.
// When a transition renumbers them, the tracker lists those who are still owed a turn instead.
// It does so under a guide too, which may drop anyone from that list or from the excused.
#include "hosted/rounds.h"

#include <string.h>

enum { MOST_SPINNERS = 64 };

// The clock has a negative id, and its turn comes last.
static int64_t rank(ActorId actor) {
    return actor == ACTOR_CLOCK ? INT64_MAX - 1 : actor;
}

static bool set_has(const ActorSet *set, ActorId actor) {
    for (size_t i = 0; i < set->count; i++)
        if (set->items[i] == actor)
            return true;
    return false;
}

static void set_add(ActorSet *set, ActorId actor) {
    size_t place = set->count;
    ActorId *items = ARRAY_RESERVE(set, ++set->count);
    for (; place > 0 && items[place - 1] > actor; place--)
        items[place] = items[place - 1];
    items[place] = actor;
}

static void set_load(Rounds *rounds, ActorSet *set, uint32_t handle) {
    rounds->bytes.count = 0;
    store_read(&rounds->space->codec.store, handle, &rounds->bytes);
    set->count = rounds->bytes.count / sizeof(ActorId);
    if (set->count)
        memcpy(ARRAY_RESERVE(set, set->count), rounds->bytes.items, rounds->bytes.count);
}

// Stores `scratch`, and empties it.
static uint32_t store_scratch(Rounds *rounds) {
    size_t size = rounds->scratch.count * sizeof(ActorId);
    rounds->scratch.count = 0;
    return store_add(&rounds->space->codec.store, (const uint8_t *)rounds->scratch.items, size);
}

// The number that it has in the successor, unless it is gone and another has got its number.
static ActorId renamed(const Expansion *expansion, int32_t successor, ActorId actor) {
    const Successor *step = successor < 0 ? NULL : &expansion->successors.items[successor];
    bool is_start = layout_is_start(actor), is_taken = false;
    int64_t number = is_start ? actor >> ACTOR_NUMBER_SHIFT : actor;
    for (uint32_t i = 0; step && i < step->renaming_count; i++) {
        const Renaming *renaming = &expansion->renamings.items[step->first_renaming + i];
        if (renaming->is_activation != is_start)
            continue;
        if (renaming->from == number) {
            int64_t unit = is_start ? INT64_C(1) << ACTOR_NUMBER_SHIFT : 1;
            return actor + (renaming->to - number) * unit;
        }
        is_taken |= renaming->to == number;
    }
    return is_taken ? ROUNDS_NO_ACTOR : actor;
}

static void add_renamed(Rounds *rounds, int32_t successor, ActorId actor) {
    actor = renamed(rounds->expansion, successor, actor);
    if (actor != ROUNDS_NO_ACTOR)
        set_add(&rounds->scratch, actor);
}

static bool is_obliged(const Job *job, const Contender *contender) {
    return job->kind != JOB_LOOPS || contender->can_step_at_once;
}

static bool passes_by_spinning(const Expansion *expansion, size_t contender) {
    return expansion->contenders.items[contender].can_spin && contender < MOST_SPINNERS;
}

ActorId rounds_fate(const Job *job, const Expansion *expansion, int32_t successor,
                    size_t contender) {
    const Contender *owed = &expansion->contenders.items[contender];
    bool moves = successor >= 0 && expansion->successors.items[successor].actor == owed->id;
    return moves || !is_obliged(job, owed) || passes_by_spinning(expansion, contender)
               ? ROUNDS_NO_ACTOR
               : renamed(expansion, successor, owed->id);
}

// Those that no longer exist are left out.
static bool review_excused(Rounds *rounds, uint32_t handle) {
    const Expansion *expansion = rounds->expansion;
    rounds->excused.count = 0;
    set_load(rounds, &rounds->scratch, handle);
    for (size_t i = 0; handle && i < expansion->contenders.count; i++) {
        const Contender *contender = &expansion->contenders.items[i];
        if (!set_has(&rounds->scratch, contender->id) || !guide_tracks(rounds->tracked, i))
            continue;
        if (contender->can_step)
            return false;
        set_add(&rounds->excused, contender->id);
    }
    return true;
}

static void add_owed(Rounds *rounds, const Contender *contender) {
    size_t place = rounds->owed.count;
    const Contender **owed = ARRAY_RESERVE(&rounds->owed, ++rounds->owed.count);
    for (; place > 0 && rank(owed[place - 1]->id) > rank(contender->id); place--)
        owed[place] = owed[place - 1];
    owed[place] = contender;
}

static void find_owed(Rounds *rounds, Tracker tracker) {
    const Job *job = rounds->space->job;
    const Expansion *expansion = rounds->expansion;
    set_load(rounds, &rounds->scratch, tracker.owed);
    for (size_t i = 0; i < expansion->contenders.count; i++) {
        const Contender *contender = &expansion->contenders.items[i];
        bool is_owed = tracker.owed ? set_has(&rounds->scratch, contender->id)
                                    : rank(contender->id) >= tracker.turn;
        if (!is_owed || !is_obliged(job, contender) || !guide_tracks(rounds->tracked, i) ||
            set_has(&rounds->excused, contender->id))
            continue;
        if (passes_by_spinning(expansion, i))
            rounds->spinners |= UINT64_C(1) << i;
        else
            add_owed(rounds, contender);
    }
}

bool rounds_enter(Rounds *rounds, Space *space, const Expansion *expansion, Tracker tracker) {
    rounds->space = space;
    rounds->expansion = expansion;
    rounds->owed.count = rounds->spinners = 0;
    rounds->tracked =
        guide_look_up(&space->job->guide, guide_key(expansion->fingerprint, tracker.automaton));
    bool is_right = review_excused(rounds, tracker.excused);
    if (is_right && space->job->fairness != FAIRNESS_NONE)
        find_owed(rounds, tracker);
    rounds->scratch.count = 0;
    return is_right;
}

void rounds_free(Rounds *rounds) {
    ARRAY_FREE(&rounds->excused);
    ARRAY_FREE(&rounds->owed);
    ARRAY_FREE(&rounds->scratch);
    ARRAY_FREE(&rounds->bytes);
}

// `scratch` may hold more of them already.
static uint32_t store_excused(Rounds *rounds, int32_t successor) {
    for (size_t i = 0; i < rounds->excused.count; i++)
        add_renamed(rounds, successor, rounds->excused.items[i]);
    return store_scratch(rounds);
}

void rounds_keep(Rounds *rounds, int32_t successor, Tracker tracker, TransitionList *transitions) {
    tracker.excused = tracker.excused ? store_excused(rounds, successor) : 0;
    ARRAY_PUSH(transitions, (Transition){successor, tracker, 0});
}

static Tracker completed(Tracker tracker) {
    return (Tracker){.observing = tracker.observing,
                     .accepts = true,
                     .automaton = tracker.automaton,
                     .excused = tracker.excused};
}

static Tracker pass_in_order(const Rounds *rounds, ActorId mover, Tracker tracker) {
    size_t next = rounds->owed.count && rounds->owed.items[0]->id == mover;
    if (next == rounds->owed.count)
        return completed(tracker);
    tracker.turn = rank(rounds->owed.items[next]->id);
    return tracker;
}

static Tracker pass_any(Rounds *rounds, int32_t successor, ActorId mover, Tracker tracker) {
    for (size_t i = 0; i < rounds->owed.count; i++)
        if (rounds->owed.items[i]->id != mover)
            add_renamed(rounds, successor, rounds->owed.items[i]->id);
    tracker.turn = 0;
    tracker.owed = store_scratch(rounds);
    return tracker.owed ? tracker : completed(tracker);
}

// Fills `scratch` with those who are owed a turn, if none of them can step.
static bool find_idle(Rounds *rounds, int32_t successor, ActorId mover) {
    for (size_t i = 0; i < rounds->owed.count; i++)
        if (rounds->owed.items[i]->can_step && rounds->owed.items[i]->id != mover)
            return false;
    for (size_t i = 0; i < rounds->owed.count; i++)
        if (!rounds->owed.items[i]->can_step)
            add_renamed(rounds, successor, rounds->owed.items[i]->id);
    return rounds->scratch.count > 0;
}

// In a fixed order, the first who cannot step would keep the others from being passed.
static bool needs_list(const Rounds *rounds, const Successor *step, Tracker tracker) {
    return tracker.owed || rounds->space->job->guide.count || (step && step->renaming_count) ||
           (rounds->owed.count && !rounds->owed.items[0]->can_step);
}

// Those whose turn has yet to come need not spin in the trace.
static uint64_t passed_spinners(const Rounds *rounds, Tracker next) {
    uint64_t passed = rounds->spinners;
    for (uint64_t rest = passed; rest && !next.accepts && !next.owed; rest &= rest - 1)
        if (rank(rounds->expansion->contenders.items[__builtin_ctzll(rest)].id) >= next.turn)
            passed &= ~(rest & -rest);
    return passed;
}

void rounds_advance(Rounds *rounds, int32_t successor, Tracker tracker,
                    TransitionList *transitions) {
    const Successor *step = successor < 0 ? NULL : &rounds->expansion->successors.items[successor];
    ActorId mover = step ? step->actor : ROUNDS_NO_ACTOR;
    Tracker next = needs_list(rounds, step, tracker) ? pass_any(rounds, successor, mover, tracker)
                                                     : pass_in_order(rounds, mover, tracker);
    next.excused = store_excused(rounds, successor);
    ARRAY_PUSH(transitions, (Transition){successor, next, passed_spinners(rounds, next)});
    if (!find_idle(rounds, successor, mover))
        return;
    tracker.excused = store_excused(rounds, successor);
    ARRAY_PUSH(transitions, (Transition){successor, completed(tracker), rounds->spinners});
}

// Delta debugging. A trail is read as a list of wishes, "this actor moves, in this way". Some are
// left out, the rest are followed as far as they can be, and if the violation still shows, that run
// is the new trail. Unlike a search for shortcuts, this needs no state in common with the old one.
#include "trace/shrink.h"

#include "hosted/product.h"
#include "hosted/tuning.h"

enum {
    MOST_LAPS = 3,    // of the old cycle, in which a new one has to close
    MOST_ACTORS = 64, // that are tried one by one
};

#define NOBODY INT64_MIN

typedef struct {
    ActorId actor; // NOBODY when the program stays where it is
    int32_t way;   // among the actor's successors
    uint32_t automaton;
    bool excuses;
} Wish;

typedef struct {
    ARRAY(Wish) wishes;
    ARRAY(uint32_t) choices;
    size_t cycle_start;
} Run;

// The wishes from `from` up to `to` that are the actor's; everyone's for NOBODY.
typedef struct {
    size_t from, to;
    ActorId actor;
} Gap;

typedef struct {
    Product product;
    Position first;
    uint32_t finding; // 0 when a cycle is sought
    Run best, trial;
    long budget;
    double deadline;
} Shrinker;

static Wish wish_for(const Product *product, size_t choice) {
    const Transition *transition = &product->transitions.items[choice];
    Wish wish = {NOBODY, 0, transition->tracker.automaton, transition->tracker.excused != 0};
    if (transition->successor == PRODUCT_STAYS)
        return wish;
    const Successor *successors = product->expansion->successors.items;
    wish.actor = successors[transition->successor].actor;
    for (int32_t i = transition->successor; i > 0 && successors[i - 1].actor == wish.actor; i--)
        wish.way++;
    return wish;
}

// The actor's transition that is most like the wish, or SIZE_MAX if it has none.
static size_t nearest_choice(const Product *product, Wish wish) {
    size_t nearest = SIZE_MAX;
    int best_likeness = -1;
    for (size_t i = 0; i < product->transitions.count; i++) {
        Wish offer = wish_for(product, i);
        int likeness = 4 * (offer.way == wish.way) + 2 * (offer.automaton == wish.automaton) +
                       (offer.excuses == wish.excuses);
        if (offer.actor == wish.actor && likeness > best_likeness) {
            nearest = i;
            best_likeness = likeness;
        }
    }
    return nearest;
}

// The position has been entered, and the one that it moves to is too.
static void take(Shrinker *shrinker, Run *run, Position *position, size_t choice) {
    ARRAY_PUSH(&run->wishes, wish_for(&shrinker->product, choice));
    ARRAY_PUSH(&run->choices, (uint32_t)choice);
    product_follow(&shrinker->product, choice, position);
    product_enter(&shrinker->product, position);
    shrinker->budget--;
}

static bool may_go_on(const Shrinker *shrinker) {
    return shrinker->budget > 0 && !workspace_must_hurry() && workspace_now() < shrinker->deadline;
}

// Whether the trial has come back to a position that completes a round.
static bool closes_cycle(Shrinker *shrinker, const Position *position, Map *seen, Arena *arena) {
    if (!position->tracker.accepts)
        return false;
    Run *trial = &shrinker->trial;
    trial->cycle_start = (size_t)map_get_bytes(seen, position, sizeof *position);
    if (!trial->cycle_start)
        map_put_bytes(seen, arena, position, sizeof *position, (void *)trial->choices.count);
    return trial->cycle_start != 0;
}

static bool is_in(Gap gap, const Run *run, size_t step) {
    return gap.from <= step && step < gap.to &&
           (gap.actor == NOBODY || gap.actor == run->wishes.items[step].actor);
}

// True if that gives a shorter counterexample, which is then the best.
static bool try_without(Shrinker *shrinker, Gap gap) {
    const Run best = shrinker->best;
    Run *trial = &shrinker->trial;
    size_t count = best.choices.count, lap = shrinker->finding ? 0 : count - best.cycle_start;
    Position position = shrinker->first;
    Arena scratch = {0};
    Map seen = {0};
    bool shows = false;
    trial->wishes.count = trial->choices.count = 0;
    product_enter(&shrinker->product, &position);
    for (size_t i = 0; !shows && i < count + (MOST_LAPS - 1) * lap &&
                       trial->choices.count + 1 < count && may_go_on(shrinker);
         i++) {
        size_t step = i < count ? i : best.cycle_start + (i - count) % lap;
        size_t choice = is_in(gap, &best, step)
                            ? SIZE_MAX
                            : nearest_choice(&shrinker->product, best.wishes.items[step]);
        if (choice == SIZE_MAX)
            continue;
        take(shrinker, trial, &position, choice);
        shows = shrinker->finding ? shrinker->product.findings & shrinker->finding
                                  : closes_cycle(shrinker, &position, &seen, &scratch);
    }
    arena_free(&scratch);
    if (shows) {
        shrinker->best = *trial;
        *trial = best;
    }
    return shows;
}

// An actor that has no part in the violation goes at one stroke.
static void leave_out_actors(Shrinker *shrinker) {
    ActorId tried[MOST_ACTORS];
    size_t count = 0;
    for (size_t step = 0; step < shrinker->best.wishes.count && count < MOST_ACTORS; step++) {
        ActorId actor = shrinker->best.wishes.items[step].actor;
        size_t known = 0;
        while (known < count && tried[known] != actor)
            known++;
        if (known < count)
            continue;
        tried[count++] = actor;
        try_without(shrinker, (Gap){step, SIZE_MAX, actor});
    }
}

static void leave_out_stretches(Shrinker *shrinker) {
    for (size_t length = shrinker->best.wishes.count / 2; length > 0;
         length = length > 8 ? length * 2 / 3 : length - 1)
        for (size_t from = 0; from < shrinker->best.wishes.count && may_go_on(shrinker);)
            if (!try_without(shrinker, (Gap){from, from + length, NOBODY}))
                from += (length + 1) / 2;
}

static bool read_trail(Shrinker *shrinker, const Trail *trail) {
    Position position = shrinker->first;
    product_enter(&shrinker->product, &position);
    for (size_t i = 0; i < trail->choices.count; i++) {
        if (trail->choices.items[i] >= shrinker->product.transitions.count)
            return false;
        take(shrinker, &shrinker->best, &position, trail->choices.items[i]);
    }
    shrinker->best.cycle_start = trail->cycle_start;
    return trail->has_cycle ? trail->cycle_start < trail->choices.count
                            : shrinker->product.findings & shrinker->finding;
}

static void shrink(Shrinker *shrinker, Trail *trail, Arena *arena) {
    const Run *best = &shrinker->best;
    shrinker->budget = TUNING_SHRINK_BUDGET;
    shrinker->deadline = workspace_now() + TUNING_SHRINK_SECONDS;
    for (size_t before = SIZE_MAX; best->choices.count < before && may_go_on(shrinker);) {
        before = best->choices.count;
        leave_out_actors(shrinker);
        leave_out_stretches(shrinker);
    }
    *trail = (Trail){.has_cycle = trail->has_cycle, .cycle_start = best->cycle_start};
    for (size_t i = 0; i < best->choices.count; i++)
        ARENA_PUSH(arena, &trail->choices, best->choices.items[i]);
}

void shrink_trail(Workspace *workspace, const Task *task, const Question *question, Trail *trail) {
    const Program *program = &task->reduction.program;
    Job narrow = task->job;
    narrow.is_swarm = false;
    JobStatus *status = memory_allocate(job_status_size(program));
    Shrinker shrinker = {.finding = trail->has_cycle ? 0 : task_finding(task, question)};
    product_init(&shrinker.product, program, &narrow, status, &shrinker.first);
    if (read_trail(&shrinker, trail))
        shrink(&shrinker, trail, workspace->arena);
    product_free(&shrinker.product);
    free(status);
    ARRAY_FREE(&shrinker.best.wishes);
    ARRAY_FREE(&shrinker.best.choices);
    ARRAY_FREE(&shrinker.trial.wishes);
    ARRAY_FREE(&shrinker.trial.choices);
}

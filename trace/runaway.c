#include "trace/runaway.h"

#include "base/hash.h"
#include "interp/inspect.h"
#include "interp/layout.h"
#include "interp/schedule.h"
#include "spin/workspace.h"
#include "trace/endless.h"

#include <time.h>

enum {
    FIRST_LOOK = 64, // steps without waiting, after which a round is looked for
    USUAL_RUN = 1 << 10,
    LONGEST_RUN = 1 << 18, // there may be a long loop before the endless one
    THOROUGH_EVERY = 8,    // tries; each of those may run four times as long as the last
    MOST_THREADS = 200,
    MOST_WAYS = 64,     // that are tried for one step
    FUEL = 1 << 18,     // instructions in one step
    MOST_MULTIPLE = 12, // a counter that goes round may need several rounds to come back
    LONGEST_MULTIPLE = 600,
    SHORTER_TRIES = 40, // after a success, for a shorter stem
    SUSPECT_STEPS = 512,
};

typedef struct {
    Runaway *runaway;
    Machine machine;
    Arena arena;
    uint64_t random, taste; // the latter fixes the choices of steps that do not wait
    ActorList actors;
    ARRAY(ActorId) line; // who has the next turn
    ARRAY(Move) moves;
    ARRAY(uint64_t) marks;               // by move: where it began and ended, and what it chose
    ARRAY(const IrInstruction *) firsts; // by move; NULL for a start
    clock_t deadline;                    // a step may take time in proportion to what has grown
    size_t longest_stem, longest_run, collect_at;

    // Of the step that is being tried
    uint64_t offset;
    ARRAY(Choice) ways;
    ARRAY(uint64_t) choices;
} Walker;

static bool is_late(const Walker *walker) {
    return clock() > walker->deadline || workspace_must_hurry();
}

static uint64_t draw(Walker *walker, uint64_t count) {
    walker->random = hash_mix(walker->random, 1);
    return (hash_mix(walker->random, 0) >> 16) % count;
}

// Counts through the ways like machine_next_choices, but each from a start of its own.
static uint64_t choose(void *context, uint64_t count) {
    Walker *walker = context;
    size_t position = walker->choices.count;
    if (position == walker->ways.count)
        ARRAY_PUSH(&walker->ways, (Choice){0, count});
    uint64_t start = walker->offset ? hash_mix(hash_mix(walker->offset, position), 0) >> 16 : 0;
    ARRAY_PUSH(&walker->choices, (start + walker->ways.items[position].taken) % count);
    return ARRAY_LAST(&walker->choices);
}

static bool next_way(Walker *walker) {
    for (walker->ways.count = walker->choices.count; walker->ways.count; walker->ways.count--)
        if (++ARRAY_LAST(&walker->ways).taken < ARRAY_LAST(&walker->ways).count)
            return true;
    return false;
}

static uint64_t position_of(Machine *machine, ActorId actor) {
    Ref frame = inspect_top_frame(machine, actor);
    return frame ? (uint64_t)heap_peek(layout_heap(machine), frame, FRAME_POSITION).integer + 1 : 0;
}

static void record(Walker *walker, ActorId actor, uint64_t from) {
    Machine *machine = &walker->machine;
    uint64_t mark =
        hash_mix(hash_mix(from, position_of(machine, actor)),
                 machine->step.started
                     ? (uint64_t)(machine->step.started - machine->program->events.items) + 1
                     : 0);
    uint64_t *choices = ARENA_NEW_ARRAY(&walker->arena, uint64_t, walker->choices.count);
    for (size_t i = 0; i < walker->choices.count; i++)
        mark = hash_mix(mark, choices[i] = walker->choices.items[i]);
    ARRAY_PUSH(&walker->moves, (Move){actor, choices, walker->choices.count});
    ARRAY_PUSH(&walker->marks, mark);
    ARRAY_PUSH(&walker->firsts, machine->step.first);
    layout_heap(machine)->journal.count = 0;
    if (heap_size(layout_heap(machine)) > walker->collect_at) {
        machine_collect(machine);
        walker->collect_at = 2 * heap_size(layout_heap(machine)) + (1 << 22);
    }
}

static bool step(Walker *walker, ActorId actor, bool may_wait) {
    Machine *machine = &walker->machine;
    HeapMark mark = heap_mark(layout_heap(machine));
    uint64_t from = position_of(machine, actor);
    walker->offset = may_wait        ? draw(walker, UINT32_MAX) + 1
                     : walker->taste ? hash_mix(walker->taste, from)
                                     : 0;
    walker->ways.count = 0;
    for (int way = 0; way < MOST_WAYS; way++) {
        walker->choices.count = 0;
        Stop stop = machine_step(machine, actor);
        bool waits = machine_has_waited(machine) || (machine->step.waits && machine->step.started);
        if ((stop == STOP_NONE || (stop == STOP_ERROR && !machine_has_stopped(machine))) &&
            (may_wait || !waits)) {
            record(walker, actor, from);
            return true;
        }
        heap_rewind(layout_heap(machine), mark);
        if (!next_way(walker))
            break;
    }
    return false;
}

static bool step_at_random(Walker *walker) {
    schedule_actors(&walker->machine, &walker->actors);
    size_t count = walker->actors.count, first = count ? draw(walker, count) : 0;
    for (size_t i = 0; i < count; i++)
        if (step(walker, walker->actors.items[(first + i) % count].id, true))
            return true;
    return false;
}

static bool is_listed(const Walker *walker, ActorId actor) {
    for (size_t i = 0; i < walker->actors.count; i++)
        if (walker->actors.items[i].id == actor)
            return true;
    return false;
}

static bool has_begun_at(const Walker *walker, size_t first, uint64_t position) {
    const IrInstruction *instructions = walker->machine.program->instructions.items;
    for (size_t i = first; i < walker->firsts.count; i++)
        if (walker->firsts.items[i] == &instructions[position - 1])
            return true;
    return false;
}

// A thread goes on until it cannot, or is about to repeat a step.
static bool take_turn(Walker *walker, ActorId actor) {
    size_t first = walker->moves.count;
    while (is_listed(walker, actor) && step(walker, actor, false)) {
        schedule_actors(&walker->machine, &walker->actors);
        uint64_t position = position_of(&walker->machine, actor);
        if (!position || has_begun_at(walker, first, position))
            break;
    }
    return walker->moves.count > first;
}

static void join_line(Walker *walker) {
    for (size_t i = 0; i < walker->actors.count; i++) {
        Actor actor = walker->actors.items[i];
        bool is_new = actor.kind <= ACTOR_IS_RUN || actor.kind == ACTOR_IS_READER;
        for (size_t k = 0; is_new && k < walker->line.count; k++)
            is_new = walker->line.items[k] != actor.id;
        if (is_new)
            ARRAY_PUSH(&walker->line, actor.id);
    }
}

// Until there are so many moves. False if nobody can move without waiting before that.
static bool run_in_turn(Walker *walker, size_t until) {
    schedule_actors(&walker->machine, &walker->actors);
    join_line(walker);
    for (size_t idle = 0, turns = 0;
         walker->moves.count < until && walker->actors.count < MOST_THREADS;) {
        if (idle >= walker->line.count)
            return false;
        if (++turns % FIRST_LOOK == 0 && is_late(walker))
            break;
        ActorId actor = walker->line.items[0];
        idle = take_turn(walker, actor) ? 0 : idle + 1;
        join_line(walker);
        for (size_t i = 1; i < walker->line.count; i++)
            walker->line.items[i - 1] = walker->line.items[i];
        ARRAY_LAST(&walker->line) = actor;
        if (!is_listed(walker, actor)) {
            walker->line.count--;
            idle -= idle > 0;
        }
    }
    return true;
}

// The first move from which the marks repeat after `period` moves.
static size_t repeats_from(const Walker *walker, size_t first, size_t period) {
    size_t start = walker->marks.count - period;
    while (start > first &&
           walker->marks.items[start - 1] == walker->marks.items[start - 1 + period])
        start--;
    return start;
}

static bool prove_round(Walker *walker, size_t start, size_t length, size_t most_steps,
                        Trace *trace) {
    *trace = (Trace){.loop_start = start + 1, .moves = {walker->moves.items, start + length, 0}};
    return start + length <= walker->moves.count && !is_late(walker) &&
           endless_prove(walker->runaway->program, trace, most_steps, NULL);
}

// Each proof takes the stem again, so a long stem gets few.
static bool prove_multiple(Walker *walker, size_t start, size_t period, Trace *trace) {
    for (size_t times = 2; times <= MOST_MULTIPLE && times * period < LONGEST_MULTIPLE &&
                           times * start < walker->longest_run;
         times++)
        if (prove_round(walker, start, times * period, FIRST_LOOK * times, trace))
            return true;
    return false;
}

// The moves from `first` on do not wait.
static bool find_round(Walker *walker, size_t first, Trace *trace) {
    size_t count = walker->marks.count - first;
    for (size_t period = 1; 4 * period <= count; period++) {
        size_t start = repeats_from(walker, first, period);
        if (walker->marks.count - start < count / 2)
            continue;
        // In the last, threads that were there before may have taken the first turns.
        return prove_round(walker, start, period,
                           count < ENDLESS_MOST_STEPS ? count : ENDLESS_MOST_STEPS, trace) ||
               prove_multiple(walker, start, period, trace) ||
               prove_round(walker, walker->marks.count - 2 * period, period, FIRST_LOOK, trace);
    }
    return false;
}

static void note_suspects(Walker *walker, Arena *arena) {
    Runaway *runaway = walker->runaway;
    size_t count = walker->firsts.count;
    runaway->suspects.count = 0;
    runaway->suspects_ran = count;
    for (size_t i = count - (count / 2 < SUSPECT_STEPS ? count / 2 : SUSPECT_STEPS); i < count; i++)
        if (walker->firsts.items[i] && walker->firsts.items[i]->role != IR_ROLE_END &&
            walker->firsts.items[i]->span.source)
            ARENA_PUSH(arena, &runaway->suspects, walker->firsts.items[i]->span);
}

typedef enum { RUN_RESTS, RUN_IS_ENDLESS, RUN_IS_LONG, RUN_IS_CUT } RunOutcome;

static RunOutcome run(Walker *walker, Trace *trace) {
    size_t first = walker->moves.count;
    walker->line.count = 0;
    for (size_t length = FIRST_LOOK; length <= walker->longest_run; length *= 4) {
        if (!run_in_turn(walker, first + length))
            return RUN_RESTS;
        if (find_round(walker, first, trace))
            return RUN_IS_ENDLESS;
        if (walker->actors.count >= MOST_THREADS || is_late(walker))
            break;
    }
    return walker->moves.count - first >= USUAL_RUN / 2 || walker->actors.count >= MOST_THREADS
               ? RUN_IS_LONG
               : RUN_IS_CUT;
}

// Later tries may go further from the start.
static RunOutcome walk(Walker *walker, uint64_t number, Trace *trace) {
    for (uint64_t i = number % 2 ? draw(walker, number + 4) : 0;
         i > 0 && walker->moves.count < walker->longest_stem; i--)
        if (!step_at_random(walker))
            return RUN_RESTS;
    for (uint64_t i = 0; i < 4 + number && walker->moves.count < walker->longest_stem; i++) {
        RunOutcome outcome = run(walker, trace);
        if (outcome != RUN_RESTS || !step_at_random(walker))
            return outcome;
    }
    return RUN_RESTS;
}

static void copy_moves(const Trace *found, Arena *arena, Trace *trace) {
    *trace = (Trace){.loop_start = found->loop_start, .never_repeats = true};
    for (size_t i = 0; i < found->moves.count; i++) {
        Move move = found->moves.items[i];
        move.choices = arena_copy(arena, move.choices, move.choice_count * sizeof *move.choices);
        ARENA_PUSH(arena, &trace->moves, move);
    }
}

static size_t longest_run_of(uint64_t number) {
    size_t length = USUAL_RUN;
    for (uint64_t i = 0;
         number % THOROUGH_EVERY == 0 && i <= number / THOROUGH_EVERY && length < LONGEST_RUN; i++)
        length *= 4;
    return length;
}

// Replaces the trace if it finds one with a shorter stem than `longest_stem`.
static bool try_once(Runaway *runaway, size_t longest_stem, Arena *arena, Trace *trace) {
    uint64_t number = runaway->tries++;
    Walker walker = {.runaway = runaway,
                     .random = hash_mix(number, 7),
                     .taste = number % (2 * THOROUGH_EVERY) ? number : 0,
                     .deadline = clock() + (clock_t)(runaway->seconds * CLOCKS_PER_SEC),
                     .longest_stem = longest_stem,
                     .longest_run = longest_run_of(number),
                     .collect_at = 1 << 22};
    machine_init(&walker.machine, runaway->reduced, &(Goal){.checks = 1U << CHECK_LOOPS}, NULL, 0);
    walker.machine.fuel = FUEL;
    walker.machine.runtime.may_have_holes = true;
    walker.machine.world = (World){.context = &walker, .choose = choose};
    Trace found;
    RunOutcome outcome = walk(&walker, number, &found);
    bool is_found = outcome == RUN_IS_ENDLESS && found.loop_start <= longest_stem;
    if (is_found)
        copy_moves(&found, arena, trace);
    if (outcome == RUN_IS_LONG && walker.moves.count > runaway->suspects_ran)
        note_suspects(&walker, arena);
    machine_free(&walker.machine);
    arena_free(&walker.arena);
    ARRAY_FREE(&walker.actors);
    ARRAY_FREE(&walker.line);
    ARRAY_FREE(&walker.moves);
    ARRAY_FREE(&walker.marks);
    ARRAY_FREE(&walker.firsts);
    ARRAY_FREE(&walker.ways);
    ARRAY_FREE(&walker.choices);
    return is_found;
}

bool runaway_try(Runaway *runaway, Arena *arena, Trace *trace) {
    bool is_first = runaway->tries == 0;
    if (!try_once(runaway, 2 * LONGEST_RUN, arena, trace))
        return false;
    for (int i = 0; !is_first && i < SHORTER_TRIES && !workspace_must_hurry() &&
                    trace->loop_start < USUAL_RUN && trace->loop_start > FIRST_LOOK / 4;
         i++)
        try_once(runaway, trace->loop_start - 1, arena, trace);
    return true;
}

// Whose turn it is. In each round every thread runs until it waits, and every event may start once.
#include "interp/inspect.h"
#include "interp/layout.h"
#include "interp/schedule.h"
#include "run/runner.h"

#include <string.h>

enum {
    // A thread that takes this many steps without waiting rests, so that the others catch up with
    // it: until they all wait, or have taken REST steps for each thread there is.
    STREAK = 10000,
    REST = 20 * STREAK,
    LONGEST_DRAWN_TURN_BITS = 6,
    SMALLEST_COLLECTION = 1 << 20,
};

static void tidy_heap(Runner *runner) {
    Heap *heap = layout_heap(&runner->machine);
    heap->journal.count = 0;
    if (heap_size(heap) < runner->collect_at)
        return;
    machine_collect(&runner->machine);
    runner->collect_at = 2 * heap_size(heap) + SMALLEST_COLLECTION;
}

// Takes the actor's step in the first way that is not blocked.
static Stop try_step(Runner *runner, ActorId actor) {
    Machine *machine = &runner->machine;
    HeapMark mark = heap_mark(layout_heap(machine));
    uint64_t random = runner->random;
    bool used_outside = runner->round.used_outside;
    runner->choices.count = 0;
    do {
        runner->choices_made = 0;
        if (machine_step(machine, actor) != STOP_BLOCKED)
            return machine->runtime.stop;
        heap_rewind(layout_heap(machine), mark);
        runner->keyboard.cursor = runner->keyboard.start;
    } while (runner_next_choices(runner));
    // How often a blocked step is tried depends on the real clock, and must not change the run.
    runner->random = random;
    runner->round.used_outside = used_outside;
    return STOP_BLOCKED;
}

// False if the actor is blocked.
static bool take_step(Runner *runner, ActorId actor) {
    Machine *machine = &runner->machine;
    Ref frame_before = inspect_top_frame(machine, actor);
    Stop stop = try_step(runner, actor);
    if (stop != STOP_BLOCKED) {
        runner->steps++;
        runner->keyboard.start = runner->keyboard.cursor;
        if (machine->output.length)
            runner_print(runner, &machine->output);
        for (size_t i = 0; i < machine->spawned.count; i++)
            ARRAY_PUSH(&runner->threads,
                       (RunThread){.actor = machine->spawned.items[i], .polled = IR_NONE});
        runner->round.has_progress |= machine->spawned.count > 0;
    }
    if (stop != STOP_NONE && stop != STOP_BLOCKED) {
        // In the 2019 dialect the error has ended the thread, whose frames are still there to read.
        Ref frame = inspect_top_frame(machine, actor);
        runner_report_stop(runner, frame ? frame : frame_before);
        runner->is_over |= stop != STOP_ERROR || !frame_before || machine_has_stopped(machine);
    }
    tidy_heap(runner);
    return stop != STOP_BLOCKED;
}

static bool ends_polling(const Step *step, IrId routine) {
    if (step->outcome && step->outcome->routine == routine && step->outcome->flags & IR_GUARD_HELD)
        return true;
    return step->caught || (step->first->routine == routine && step->first->role == IR_ROLE_QUIET);
}

// Testing guards in vain is no progress: the run may sleep between two such tests.
static void judge_step(Runner *runner, RunThread *thread) {
    const Step *step = &runner->machine.step;
    if (step->is_next_round)
        thread->polled = step->first->routine;
    else if (thread->has_ended || ends_polling(step, thread->polled))
        thread->polled = IR_NONE;
    if (thread->polled == IR_NONE)
        runner->round.has_progress = true;
    else
        runner->round.has_polled = true;
}

static uint64_t length_of_turn(Runner *runner) {
    if (!runner->options->has_seed)
        return STREAK;
    if (!runner->shuffles)
        return 1;
    return runner_random(runner, UINT64_C(2) << runner_random(runner, LONGEST_DRAWN_TURN_BITS));
}

static void take_turn(Runner *runner, size_t position) {
    Machine *machine = &runner->machine;
    RunThread thread = runner->threads.items[position];
    for (uint64_t left = length_of_turn(runner);
         left > 0 && thread.streak < STREAK && !thread.has_ended && !runner->is_over;) {
        if (schedule_is_asleep(machine, thread.actor) || !take_step(runner, thread.actor)) {
            thread.streak = 0;
            break;
        }
        thread.has_ended = !inspect_top_frame(machine, thread.actor);
        judge_step(runner, &thread);
        thread.streak = machine->step.is_next_round ? 0 : thread.streak + 1;
        if (machine->step.is_next_round)
            break;
        left -= thread.polled == IR_NONE;
    }
    runner->threads.items[position] = thread;
}

void runner_start(Runner *runner, ActorId actor) {
    size_t run = runner->threads.count;
    runner->round.has_progress |= take_step(runner, actor);
    // The checker lets the outside act once between two jumps of the clock; a run has no such
    // limit.
    const IrEvent *started = runner->machine.step.started;
    if (!started || started->kind == IR_EVENT_EXTERNAL)
        schedule_advance(&runner->machine, 0);
    if (run < runner->threads.count)
        take_turn(runner, run);
}

static bool has_cause(Runner *runner, const IrEvent *event) {
    if (event->kind != IR_EVENT_EXTERNAL)
        return true;
    if (runner_is_typed(runner, event))
        return runner_has_line(runner);
    runner_note_if_silent(runner, event);
    return false;
}

static void start_events(Runner *runner) {
    Machine *machine = &runner->machine;
    for (EventCursor cursor = {0}; !runner->is_over && layout_next_event(machine, &cursor);) {
        const IrEvent *event = layout_event_info(machine, cursor.event);
        if (!schedule_can_start(machine, cursor.event) || !has_cause(runner, event))
            continue;
        if (runner->shuffles && runner_random(runner, 2))
            continue;
        if (event->reads_keyboard && event->inputs.count == 0)
            runner_take_line(runner, runtime_scratch(&machine->runtime));
        runner_start(runner, layout_event_actor(machine, cursor.event));
    }
}

static void shuffle_threads(Runner *runner) {
    RunThread *threads = runner->threads.items;
    for (size_t count = runner->threads.count; count > 1; count--) {
        size_t drawn = runner_random(runner, count);
        RunThread last = threads[count - 1];
        threads[count - 1] = threads[drawn];
        threads[drawn] = last;
    }
}

static void drop_ended_threads(Runner *runner) {
    size_t kept = 0;
    for (size_t i = 0; i < runner->threads.count; i++)
        if (!runner->threads.items[i].has_ended)
            runner->threads.items[kept++] = runner->threads.items[i];
    runner->threads.count = kept;
}

static void end_rests(Runner *runner) {
    runner->steps_at_rest = runner->steps;
    for (size_t i = 0; i < runner->threads.count; i++) {
        if (runner->threads.items[i].streak == STREAK) {
            runner->threads.items[i].streak = 0;
            runner->round.has_progress = true;
        }
    }
}

static void play_round(Runner *runner) {
    runner->round = (RunRound){0};
    if (runner->shuffles)
        shuffle_threads(runner);
    for (size_t i = 0, count = runner->threads.count; i < count; i++)
        take_turn(runner, i);
    start_events(runner);
    drop_ended_threads(runner);
    if (!runner->round.has_progress ||
        runner->steps - runner->steps_at_rest > REST * runner->threads.count)
        end_rests(runner);
}

static void play(Runner *runner) {
    uint64_t steps_at_check = 0;
    while (!runner->is_over && runner->threads.count > 0) {
        play_round(runner);
        // The lot may have passed over someone, so only a round without it can show that all wait.
        bool is_idle = !runner->round.has_progress && !runner->shuffles;
        runner->shuffles = runner->options->has_seed && runner->round.has_progress;
        if (runner->round.has_progress)
            runner->idle_rounds = 0;
        if (runner->is_over)
            break;
        if (is_idle)
            runner_wait(runner);
        else if (runner->steps - steps_at_check >= STREAK)
            runner_keep_time(runner);
        else
            continue;
        steps_at_check = runner->steps;
    }
}

static void start_machine(Runner *runner, const Program *program) {
    const RunOptions *options = runner->options;
    char **arguments = ARENA_NEW_ARRAY(&runner->arena, char *, options->argument_count + 1);
    for (size_t i = 0; i < options->argument_count; i++) {
        Text text = {0};
        runner_decode(options->arguments[i], strlen(options->arguments[i]), &text);
        arguments[i] = text_move(&text, &runner->arena);
    }
    machine_init(&runner->machine, program, NULL, arguments, options->argument_count);
    runner->machine.world = runner_world(runner);
    runner->machine.prints = true;
    ARRAY_PUSH(&runner->threads,
               (RunThread){.actor = inspect_thread(&runner->machine, 0).actor, .polled = IR_NONE});
}

ExitCode run_program(const Program *program, const Sources *sources, const RunOptions *options) {
    Runner runner = {.sources = sources,
                     .options = options,
                     .random = options->has_seed ? hash_mix(1, options->seed) : 0,
                     .shuffles = options->has_seed};
    start_machine(&runner, program);
    runner_set_clock(&runner);
    play(&runner);
    runner_flush(&runner);

    machine_free(&runner.machine);
    ARRAY_FREE(&runner.threads);
    ARRAY_FREE(&runner.choices);
    ARRAY_FREE(&runner.outside);
    text_free(&runner.keyboard.buffer);
    arena_free(&runner.arena);
    return runner.status;
}

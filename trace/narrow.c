#include "trace/narrow.h"

#include "interp/schedule.h"
#include "trace/executor.h"

typedef struct {
    Executor executor;
    Arena *arena;
    ARRAY(size_t) positions; // of the guesses among the choices of the last move
    Guesses guesses;
    bool is_probing;
} Narrower;

static void see(void *context, Sight sight) {
    Narrower *narrower = context;
    Machine *machine = &narrower->executor.machine;
    if (sight.kind != SIGHT_GUESS || machine->is_probing != narrower->is_probing)
        return;
    ARRAY_PUSH(&narrower->positions, machine->choices_made - 1);
    if (sight.expression->flags & IR_GUESSES)
        ARENA_PUSH(narrower->arena, &narrower->guesses,
                   (IrId)(sight.expression - machine->program->expressions.items));
}

static Move without_guesses(const Narrower *narrower, Move move) {
    uint64_t *choices = ARENA_NEW_ARRAY(narrower->arena, uint64_t, move.choice_count);
    size_t count = 0;
    for (size_t i = 0, guess = 0; i < move.choice_count; i++) {
        if (guess < narrower->positions.count && narrower->positions.items[guess] == i)
            guess++;
        else
            choices[count++] = move.choices[i];
    }
    return (Move){move.actor, choices, count};
}

static void take(Narrower *narrower, Move move, Trace *narrow) {
    const Step *step = &narrower->executor.machine.step;
    narrower->positions.count = 0;
    free(executor_collect(&narrower->executor));
    if (!executor_move(&narrower->executor, move) && !(step->idles && step->guesses_forgotten))
        ARENA_PUSH(narrower->arena, &narrow->moves, without_guesses(narrower, move));
}

Guesses narrow_trace(const Program *wider, const Goal *goal, Arena *arena, Result *result) {
    Narrower narrower = {.arena = arena};
    executor_init_for_goal(&narrower.executor, wider, goal, false);
    narrower.executor.machine.world = (World){.context = &narrower, .sees = see};
    Trace narrow = {.stops = result->trace.stops};
    for (size_t i = 0; i < result->trace.moves.count; i++) {
        if (i + 1 == result->trace.loop_start)
            narrow.loop_start = narrow.moves.count + 1;
        take(&narrower, result->trace.moves.items[i], &narrow);
    }
    if (narrow.loop_start > narrow.moves.count)
        narrow = (Trace){.stops = true, .moves = narrow.moves};
    result->trace = narrow;
    if (result->check == CHECK_DEADLOCK) { // it may rest on a guess in a step that is not taken
        narrower.is_probing = true;
        executor_look(&narrower.executor);
        schedule_may_be_stuck(&narrower.executor.machine, &narrower.executor.actors);
    }
    executor_free(&narrower.executor);
    ARRAY_FREE(&narrower.positions);
    return narrower.guesses;
}

#include "trace/executor.h"

#include "hosted/space.h"
#include "interp/schedule.h"

enum { SMALLEST_COLLECTION = 8 << 20 };

void executor_init(Executor *executor, const Program *program, Check check, IrId property,
                   bool reduces) {
    Goal goal = {
        .checks = 1U << check, .property_count = property != IR_NONE, .properties = {property}};
    executor_init_for_goal(executor, program, &goal, reduces);
}

void executor_init_for_goal(Executor *executor, const Program *program, const Goal *goal,
                            bool reduces) {
    *executor = (Executor){.collect_at = SMALLEST_COLLECTION};
    reduce_program(&executor->reduction, program, goal, reduces);
    machine_init(&executor->machine, &executor->reduction.program, goal, NULL, 0);
    executor->machine.fuel = SPACE_FUEL;
    executor->machine.runtime.may_have_holes = true;
}

void executor_free(Executor *executor) {
    machine_free(&executor->machine);
    reduce_free(&executor->reduction);
    ARRAY_FREE(&executor->actors);
}

void executor_look(Executor *executor) {
    schedule_actors(&executor->machine, &executor->actors);
}

HeapWord *executor_collect(Executor *executor) {
    Machine *machine = &executor->machine;
    Heap *heap = &machine->runtime.heap;
    if (heap_size(heap) < executor->collect_at)
        return NULL;
    HeapWord *old_words =
        heap_move(heap, &machine->root, (StringId)machine->program->string_starts.count);
    executor->collect_at = 2 * heap_size(heap) + SMALLEST_COLLECTION;
    return old_words;
}

bool executor_may_move(Executor *executor, ActorId actor) {
    executor_look(executor);
    for (size_t i = 0; i < executor->actors.count; i++)
        if (executor->actors.items[i].id == actor)
            return !executor->has_halted;
    return false;
}

const char *executor_move(Executor *executor, Move move) {
    Machine *machine = &executor->machine;
    Heap *heap = &machine->runtime.heap;
    if (!executor_may_move(executor, move.actor))
        return "a step belongs to a thread or an event that cannot move there";
    machine->choices.count = 0;
    for (size_t i = 0; i < move.choice_count; i++)
        ARRAY_PUSH(&machine->choices, (Choice){move.choices[i], 0});
    heap->journal.count = 0;
    executor->before = heap_mark(heap);
    machine->has_bad_choice = false;
    Stop stop = machine_step(machine, move.actor);
    executor->has_halted = stop == STOP_BLOCKED || stop == STOP_ASSUMED || stop == STOP_CUT;
    if (executor->has_halted)
        heap_rewind(heap, executor->before);
    if (stop == STOP_BLOCKED)
        return "a step is blocked";
    if (machine->has_bad_choice || machine->choices_made != move.choice_count)
        return "a step makes other choices than the trace gives";
    return NULL;
}

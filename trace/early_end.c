#include "trace/early_end.h"

#include "hosted/tuning.h"
#include "interp/inspect.h"
#include "interp/layout.h"
#include "trace/executor.h"
#include "trace/tour.h"

typedef struct {
    ActorId process;
    bool could_go_on;
} Ending;

static bool has_true_guard(void *context, Machine *machine) {
    Ending *ending = context;
    return ending->could_go_on =
               !machine_has_stopped(machine) && tour_true_guards(machine, ending->process) > 0;
}

// The routine, if the thread is about to test a rule of its process; else NULL.
static const IrRoutine *process_at_guard(Machine *machine, ActorId actor) {
    Ref frame = inspect_top_frame(machine, actor);
    if (!frame || layout_instruction(machine, frame)->role != IR_ROLE_RULE_GUARD)
        return NULL;
    const IrRoutine *routine = layout_routine(machine, frame);
    for (IrId i = 0; i < routine->event_count; i++)
        if (ir_event_is_asynchronous(ir_event(machine->program, routine, i)))
            return NULL; // it does wait
    return routine->kind == IR_PROCESS && !routine->is_library ? routine : NULL;
}

static bool leaves_rules(Machine *machine, Move move) {
    HeapMark mark = heap_mark(layout_heap(machine));
    machine->choices.count = 0;
    for (size_t i = 0; i < move.choice_count; i++)
        ARRAY_PUSH(&machine->choices, (Choice){.taken = move.choices[i]});
    bool leaves = machine_step(machine, move.actor) == STOP_NONE && machine->frame &&
                  !layout_peek_ref(machine, machine->frame, FRAME_CALLER) &&
                  !(machine->step.outcome && machine->step.outcome->flags & IR_GUARD_HELD) &&
                  machine->instruction->role != IR_ROLE_RULE_GUARD &&
                  (machine->instruction->rule == IR_NONE ||
                   !machine->program->rules.items[machine->instruction->rule].is_plain);
    heap_rewind(layout_heap(machine), mark);
    return leaves;
}

static bool others_could_wake(Machine *machine, ActorId process) {
    Ending ending = {process, false};
    tour_take(&(Tour){.machine = machine,
                      .most_steps = TUNING_HINT_TOUR_STEPS,
                      .holds_thread = true,
                      .held = process,
                      .has_enough = has_true_guard,
                      .context = &ending});
    return ending.could_go_on;
}

static bool has_waiting_rules(const Program *program) {
    for (size_t i = 0; i < program->rules.count; i++)
        if (program->rules.items[i].is_plain &&
            program->routines.items[program->rules.items[i].routine].kind == IR_PROCESS)
            return true;
    return false;
}

void early_end_hint(const Unit *unit, const Program *program, IrId property, Result *result) {
    const Trace *trace = &result->trace;
    if (!has_waiting_rules(program) || trace->threads.count == 0)
        return;
    Executor executor;
    executor_init(&executor, program, result->check, property, false);
    Machine *machine = &executor.machine;
    for (size_t i = 0, tours = 0; i < trace->moves.count && tours < TUNING_HINT_TOURS; i++) {
        Move move = trace->moves.items[i];
        free(executor_collect(&executor));
        if (inspect_thread_count(machine) > 1 && process_at_guard(machine, move.actor) &&
            leaves_rules(machine, move) && ++tours && others_could_wake(machine, move.actor)) {
            ARENA_PUSH(unit->arena, &result->hints,
                       arena_format(unit->arena,
                                    "At step %zu `%s` leaves its rules for good, as no guard is "
                                    "true, although another thread could still make one true. A "
                                    "guard does not wait; to wait, write `await condition`.",
                                    i + 1, trace->threads.items[trace->steps.items[i].thread]));
            break;
        }
        executor_move(&executor, move);
    }
    executor_free(&executor);
}

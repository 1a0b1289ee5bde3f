// A step is local when it touches nothing that another thread can reach or a formula can read,
// chooses nothing, does not wait, and violates no check. It then commutes with every step of every
// other thread, so any execution can be reordered to take it at once, with the same errors, final
// states and values of the atoms.
//
// Starting and ending threads changes the list of threads, which all share. But apart from how
// threads are numbered, it can only make steps of others possible, never impossible, and so can be
// moved forward too. merge_init rules out the cases in which that is not so.
#include "search/merge.h"

#include "interp/inspect.h"
#include "interp/layout.h"

enum {
    MAXIMUM_MERGED = 256, // a local loop must show up as a cycle of states
    // A program that starts processes without end would else bury a shallow bug under them.
    MAXIMUM_EAGER_THREADS = 16,
};

// `ended` sees the last process end, and `pending` that open channels fall silent then.
static bool observes_ending(const Program *program) {
    for (size_t i = 0; i < program->expressions.count; i++) {
        const IrExpression *call = &program->expressions.items[i];
        if (call->kind == IR_BUILTIN && (call->id == BUILTIN_ENDED || call->id == BUILTIN_PENDING))
            return true;
    }
    return false;
}

// While a run is under way, a quiet activation may go another round, and an atomic block may fail.
static bool depends_on_runs(const Program *program) {
    for (size_t i = 0; i < program->instructions.count; i++)
        if (program->instructions.items[i].kind == IR_ATOMIC ||
            (program->instructions.items[i].flags & IR_NEXT_ROUND))
            return true;
    return false;
}

// The end of a run may wake a process, and then the backlog assumption may hold timers back.
static bool can_have_backlog(const Program *program) {
    bool has_outside = program->inputs.count && program->inputs.items[0].kind == IR_INPUT_CHANNEL;
    for (size_t i = 0; i < program->events.count; i++)
        has_outside |= program->events.items[i].kind >= IR_EVENT_EVERY &&
                       program->events.items[i].kind <= IR_EVENT_EXTERNAL;
    return has_outside && program->kept_channels.count && program->settings.dialect == DIALECT_SPEC;
}

void merge_init(Merger *merger, const Program *program, const Job *job) {
    *merger = (Merger){.seeks_cycle = job_seeks_cycle(job), .checks = job->goal.checks};
    merger->control.starts = true;
    merger->control.process_ends = !observes_ending(program);
    // Strong fairness counts each moment at which a start is possible, and this would add some.
    merger->control.run_ends =
        !depends_on_runs(program) && !can_have_backlog(program) &&
        !(job->kind == JOB_CYCLE && program->settings.semantics.fairness == FAIRNESS_STRONG) &&
        !(job->kind == JOB_CYCLE && job->fairness == FAIRNESS_STRONG);
}

void merge_free(Merger *merger) {
    ARRAY_FREE(&merger->threads);
}

static void add_spawned(Merger *merger, Machine *machine) {
    for (size_t i = 0; i < machine->spawned.count; i++)
        ARRAY_PUSH(&merger->threads, inspect_thread_object(machine, machine->spawned.items[i]));
}

static void merge_thread(Merger *merger, Machine *machine, Ref thread, MergeWitness witness,
                         void *context) {
    Heap *heap = layout_heap(machine);
    if (value_is_defined(heap_peek(heap, thread, THREAD_SLEEP)))
        return;
    for (int merged = 0; merged < MAXIMUM_MERGED; merged++) {
        HeapMark mark = heap_mark(heap);
        machine->choices.count = 0;
        if (!machine_step_if_local(machine, thread) || (machine_faults(machine) & merger->checks) ||
            (machine->spawned.count && (merger->threads.count > MAXIMUM_EAGER_THREADS ||
                                        inspect_thread_count(machine) > MAXIMUM_EAGER_THREADS))) {
            heap_rewind(heap, mark);
            return;
        }
        if (witness)
            witness(context, machine, heap_peek(heap, thread, THREAD_ACTOR).integer);
        add_spawned(merger, machine);
        if (!machine->frame)
            return;
    }
}

void merge_after_step(Merger *merger, Machine *machine, MergeWitness witness, void *context) {
    if (machine->runtime.stop)
        return;
    merger->threads.count = 0;
    if (machine->frame)
        ARRAY_PUSH(&merger->threads, machine->thread);
    add_spawned(merger, machine);
    machine->local_control = merger->control;
    // Under fairness, a run has to show in some state: it may be all that keeps a start out.
    machine->local_control.run_ends &= !(merger->seeks_cycle && machine->step.started);
    for (size_t i = 0; i < merger->threads.count; i++)
        merge_thread(merger, machine, merger->threads.items[i], witness, context);
}

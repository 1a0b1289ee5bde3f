// A step is local when it touches nothing that another thread can reach or a formula can read,
// chooses nothing, does not wait, and violates no check. It then commutes with every step of every
// other thread, so any execution can be reordered to take it at once, with the same errors, final
// states and values of the atoms.
//
// Starting and ending threads changes the list of threads, which all share. But apart from how
// threads are numbered, it can only make steps of others possible, never impossible, and so can be
// moved forward too. merge_init rules out the cases in which that is not so.
//
// The same goes for an activation that leaves its spent events, and for sending and taking a
// message where mailbox.c finds that nobody can come between. A search without fairness takes such
// steps of any thread, and of any @consume. One with fairness has to see who moves, and when.
//
// Every state that is stored has all its steps taken, so merging can put off none for ever.
#include "hosted/merge.h"

#include "interp/inspect.h"
#include "interp/layout.h"
#include "interp/schedule.h"
#include "reduce/graph.h"

enum {
    MAXIMUM_MERGED = 256, // a local loop must show up as a cycle of states
    // A program that starts processes without end would else bury a shallow bug under them.
    MAXIMUM_EAGER_THREADS = 16,
    LONGEST_EAGER_QUEUE = 16, // likewise, for one that sends without end
    MAXIMUM_OTHERS = 32,      // that are moved after one step
};

static bool restarts(const Program *program) {
    for (size_t i = 0; i < program->expressions.count; i++)
        if (program->expressions.items[i].kind == IR_RECONFIGURE)
            return true;
    return graph_find_builtin(program, BUILTIN_RESTART);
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

static bool has_mailboxes(const Program *program) {
    return program->settings.dialect == DIALECT_SPEC && program->kept_channels.count &&
           !program->settings.changes_strings && !graph_find_builtin(program, BUILTIN_PENDING);
}

static bool sends_alone(void *context, Machine *machine, Value name) {
    return inspect_queue_length(machine, name) < LONGEST_EAGER_QUEUE &&
           mailbox_has_one_sender(context, machine, name);
}

// Fairness asks at which moments a start is possible. Under weak fairness, merging must not hide
// one at which it is not, as between two calls of a function. Under strong, it must not add one at
// which it is.
void merge_init(Merger *merger, const Program *program, const Job *job) {
    bool is_fair = job_seeks_cycle(job) && job->fairness != FAIRNESS_NONE;
    bool is_strong = is_fair && job->fairness == FAIRNESS_STRONG;
    *merger = (Merger){.is_on = job->merges && !(is_strong && can_have_backlog(program)),
                       .is_fair = is_fair,
                       .delivers = job->merges && !is_fair && has_mailboxes(program),
                       .checks = job->goal.checks};
    merger->control = (LocalControl){
        .starts = !is_strong,
        // `ended` sees the last process end, and `pending` that open channels fall silent then.
        .process_ends = !graph_find_builtin(program, BUILTIN_ENDED) &&
                        !graph_find_builtin(program, BUILTIN_PENDING),
        .run_ends = !is_strong && !depends_on_runs(program) && !can_have_backlog(program),
        .closes = !is_fair && !restarts(program) && program->events.count,
        .sends = merger->delivers && !can_have_backlog(program) ? sends_alone : NULL,
        .context = &merger->mailboxes};
    if (merger->delivers)
        mailbox_init(&merger->mailboxes, program);
}

void merge_free(Merger *merger) {
    ARRAY_FREE(&merger->threads);
    mailbox_free(&merger->mailboxes);
}

static void add_spawned(Merger *merger, Machine *machine) {
    for (size_t i = 0; i < machine->spawned.count; i++)
        ARRAY_PUSH(&merger->threads, inspect_thread_object(machine, machine->spawned.items[i]));
}

// Gives whether it took a step.
static bool merge_thread(Merger *merger, Machine *machine, Ref thread) {
    Heap *heap = layout_heap(machine);
    if (value_is_defined(heap_peek(heap, thread, THREAD_SLEEP)))
        return false;
    for (int merged = 0; merged < MAXIMUM_MERGED; merged++) {
        HeapMark mark = heap_mark(heap);
        machine->choices.count = 0;
        if (!machine_step_if_local(machine, thread) || (machine_faults(machine) & merger->checks) ||
            (machine->spawned.count && (merger->threads.count > MAXIMUM_EAGER_THREADS ||
                                        inspect_thread_count(machine) > MAXIMUM_EAGER_THREADS))) {
            heap_rewind(heap, mark);
            return merged > 0;
        }
        if (merger->witness)
            merger->witness(merger->context, machine,
                            heap_peek(heap, thread, THREAD_ACTOR).integer);
        add_spawned(merger, machine);
        if (!machine->frame)
            break;
    }
    return true;
}

// Those in `threads`, and those that they start.
static bool merge_threads(Merger *merger, Machine *machine) {
    bool has_moved = false;
    for (size_t i = 0; i < merger->threads.count; i++)
        has_moved |= merge_thread(merger, machine, merger->threads.items[i]);
    merger->threads.count = 0;
    return has_moved;
}

static bool deliver_message(Merger *merger, Machine *machine) {
    for (EventCursor cursor = {0}; merger->delivers && layout_next_event(machine, &cursor);) {
        if (!mailbox_can_deliver(&merger->mailboxes, machine, cursor.event))
            continue;
        ActorId start = layout_event_actor(machine, cursor.event);
        machine->choices.count = 0;
        machine_step(machine, start);
        if (merger->witness)
            merger->witness(merger->context, machine, start);
        add_spawned(merger, machine);
        merge_threads(merger, machine);
        return true;
    }
    return false;
}

static bool close_activation(Merger *merger, Machine *machine) {
    Ref threads = layout_peek_ref(machine, machine->root, ROOT_THREADS);
    for (uint32_t i = 0;
         merger->control.closes && i < heap_header(layout_heap(machine), threads)->count; i++) {
        Ref thread = layout_peek_ref(machine, threads, i);
        Ref frame = layout_peek_ref(machine, thread, THREAD_FRAME);
        if (layout_instruction(machine, frame)->role != IR_ROLE_QUIET ||
            !schedule_is_spent(
                machine, value_ref(layout_slot(machine, frame,
                                               layout_routine(machine, frame)->activation_slot))))
            continue;
        ARRAY_PUSH(&merger->threads, thread);
        if (merge_threads(merger, machine))
            return true;
    }
    return false;
}

void merge_after_step(Merger *merger, Machine *machine, MergeWitness witness, void *context) {
    if (!merger->is_on || machine->runtime.stop)
        return;
    merger->witness = witness;
    merger->context = context;
    if (machine->frame)
        ARRAY_PUSH(&merger->threads, machine->thread);
    add_spawned(merger, machine);
    machine->local_control = merger->control;
    // Under fairness, a run has to show in some state: it may be all that keeps a start out.
    machine->local_control.run_ends &= !(merger->is_fair && machine->step.started);
    // So does the moment after an error has ended an activation.
    machine->local_control.starts &= !(merger->is_fair && machine->step.caught);
    merge_threads(merger, machine);
    for (int moved = 0; moved < MAXIMUM_OTHERS; moved++)
        if (!deliver_message(merger, machine) && !close_activation(merger, machine))
            break;
    machine->local_control = (LocalControl){0};
}

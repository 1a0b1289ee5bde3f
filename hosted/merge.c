// A step is local when it touches nothing that another thread can reach or a formula can read,
// chooses nothing and violates no check. It then commutes with every step of every other thread, so
// any execution can be reordered to take it at once, with the same errors, final states and values
// of the atoms. That it waits for the outside matters only to `loops` and to the backlog.
//
// Starting and ending threads changes the list of threads, which all share. But apart from how
// threads are numbered, it can only make steps of others possible, never impossible, and so can be
// moved forward too. merge_init rules out the cases in which that is not so.
//
// The same goes for an activation that leaves its spent events, and for sending and taking a
// message where mailbox.c finds that nobody can come between. A search without fairness takes such
// steps of any thread, and of any @consume. One with fairness has to see who moves, and when.
//
// During a backlog, a process holds the timers back while it can take a step, local or not. Taking
// that step early only frees them sooner, but fairness counts the moments at which they are held.
// So under fairness no step of a process is merged during a backlog. Merging before it hides
// nothing from weak fairness: a backlog that ends has a reader, which holds the timers back anyway.
// Nor does it from strong fairness, unless a timer can be kept from starting between two backlogs.
//
// Every state that is stored has all its steps taken, so merging can put off none for ever.
#include "hosted/merge.h"

#include "hosted/tuning.h"
#include "interp/inspect.h"
#include "interp/layout.h"
#include "interp/schedule.h"
#include "reduce/graph.h"

static bool restarts(const Program *program) {
    for (size_t i = 0; i < program->expressions.count; i++)
        if (program->expressions.items[i].kind == IR_RECONFIGURE)
            return true;
    return graph_find_builtin(program, BUILTIN_RESTART);
}

static bool has_mailboxes(const Program *program) {
    return (program->settings.dialect == DIALECT_2019 ||
            (program->kept_channels.count && !program->settings.changes_strings)) &&
           !graph_find_builtin(program, BUILTIN_PENDING);
}

static bool sends_alone(void *context, Machine *machine, Value name) {
    return inspect_queue_length(machine, name) < TUNING_LONGEST_EAGER_QUEUE &&
           mailbox_has_one_sender(context, machine, name);
}

// Fairness asks at which moments a start is possible. Under weak fairness, merging must not hide
// one at which it is not, as between two calls of a function. Under strong, it must not add one at
// which it is.
void merge_init(Merger *merger, const Program *program, const Job *job) {
    bool is_fair = job_seeks_cycle(job) && job->fairness != FAIRNESS_NONE;
    *merger = (Merger){.is_on = job->merges,
                       .is_fair = is_fair,
                       .is_strong = is_fair && job->fairness == FAIRNESS_STRONG,
                       .delivers = job->merges && !is_fair && has_mailboxes(program),
                       .merges_waits = job->kind != JOB_LOOPS,
                       .checks = job->goal.checks};
    ties_init(&merger->ties, program);
    merger->control = (LocalControl){
        .starts = !merger->is_strong,
        // `ended` sees the last process end, and `pending` that open channels fall silent then.
        .process_ends = !graph_find_builtin(program, BUILTIN_ENDED) &&
                        !graph_find_builtin(program, BUILTIN_PENDING),
        // With `starts`, one transition could end an activation and make the next in its place.
        .closes = (!is_fair || merger->is_strong) && !restarts(program) && program->events.count,
        .sends = merger->delivers && !merger->ties.threads_hold_back ? sends_alone : NULL,
        .context = &merger->mailboxes};
    if (merger->delivers)
        mailbox_init(&merger->mailboxes, &merger->ties);
}

void merge_free(Merger *merger) {
    ARRAY_FREE(&merger->threads);
    mailbox_free(&merger->mailboxes);
    sharing_free(&merger->sharing);
    ties_free(&merger->ties);
}

void merge_begin(Merger *merger, Machine *machine) {
    if (merger->is_on)
        sharing_mark(&merger->sharing, machine, &merger->ties);
}

static void add_spawned(Merger *merger, Machine *machine) {
    for (size_t i = 0; i < machine->spawned.count; i++)
        ARRAY_PUSH(&merger->threads, inspect_thread_object(machine, machine->spawned.items[i]));
    const IrEvent *started = machine->step.started;
    if (started && machine->spawned.count && started->kind == IR_EVENT_CONSUME &&
        !ties_of(&merger->ties, started)->is_observed)
        sharing_adopt_message(&merger->sharing, machine, ARRAY_LAST(&merger->threads));
}

static bool is_process(Machine *machine, Ref thread) {
    return heap_peek(layout_heap(machine), thread, THREAD_OWNER).kind != VALUE_EVENT;
}

bool merge_holds_back(const Merger *merger, Machine *machine, Ref thread) {
    return merger->ties.threads_hold_back && is_process(machine, thread) &&
           ((merger->is_strong && merger->ties.has_fickle_timers) || schedule_has_backlog(machine));
}

static bool belongs_to_process(Machine *machine, Ref activation) {
    Ref threads = layout_peek_ref(machine, machine->root, ROOT_THREADS);
    for (uint32_t i = 0; i < heap_header(layout_heap(machine), threads)->count; i++) {
        Ref thread = layout_peek_ref(machine, threads, i);
        for (Ref frame = layout_peek_ref(machine, thread, THREAD_FRAME);
             frame && is_process(machine, thread);
             frame = layout_peek_ref(machine, frame, FRAME_CALLER))
            if (layout_own_activation(machine, frame) == activation)
                return true;
    }
    return false;
}

// The end of a run makes steps possible: starts, and those of the activation's thread.
static bool ends_locally(const Merger *merger, Machine *machine, Value event) {
    const EventTies *ties = ties_of_event(&merger->ties, machine, event);
    // A synchronous @update that waits fails in an atomic block. A thread that is woken may hold
    // timers back, and one that polls cannot go another round once it is finished.
    if (ties->holds_up_thread && (merger->ties.threads_hold_back || machine->has_updates))
        return false;
    if (!ties->has_lasting_owner &&
        (ties->owner_polls ||
         (merger->ties.threads_hold_back && belongs_to_process(machine, value_ref(event)))))
        return false;
    // Under fairness, a run has to show in some state: it may be all that keeps a start out.
    return !merger->is_fair || !ties->is_awaited ||
           !(merger->is_strong || value_same(event, merger->started));
}

static bool is_asleep(Machine *machine, Ref thread) {
    return value_is_defined(heap_peek(layout_heap(machine), thread, THREAD_SLEEP));
}

static bool step_locally(Merger *merger, Machine *machine, Ref thread, bool may_wait) {
    machine->choices.count = 0;
    return machine_step_if_local(machine, thread) && (may_wait || !machine->step.waits) &&
           !(machine_faults(machine) & merger->checks) &&
           !(machine->spawned.count && (merger->threads.count > TUNING_MOST_EAGER_THREADS ||
                                        inspect_thread_count(machine) > TUNING_MOST_EAGER_THREADS));
}

// Gives whether it took a step. One wait is enough for a thread that does nothing else.
static bool take_local_steps(Merger *merger, Machine *machine, Ref thread, bool may_wait) {
    Heap *heap = layout_heap(machine);
    for (int merged = 0; merged < TUNING_MOST_MERGED; merged++) {
        HeapMark mark = heap_mark(heap);
        if (is_asleep(machine, thread) || !step_locally(merger, machine, thread, may_wait)) {
            heap_rewind(heap, mark);
            return merged > 0;
        }
        may_wait &= !machine->step.waits;
        if (merger->witness)
            merger->witness(merger->context, machine,
                            heap_peek(heap, thread, THREAD_ACTOR).integer);
        add_spawned(merger, machine);
        if (!machine->frame)
            break;
    }
    return true;
}

static bool merge_thread(Merger *merger, Machine *machine, Ref thread) {
    if (merger->is_fair && merge_holds_back(merger, machine, thread))
        return false;
    Value owner = heap_peek(layout_heap(machine), thread, THREAD_OWNER);
    bool is_run = owner.kind == VALUE_EVENT;
    machine->local_control.run_ends = is_run && ends_locally(merger, machine, owner);
    return take_local_steps(merger, machine, thread,
                            merger->merges_waits && (is_run || !merger->ties.threads_hold_back));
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
    for (uint32_t i = 0; merger->control.closes && !merger->is_fair &&
                         i < heap_header(layout_heap(machine), threads)->count;
         i++) {
        Ref thread = layout_peek_ref(machine, threads, i);
        Ref frame = layout_peek_ref(machine, thread, THREAD_FRAME);
        if (layout_instruction(machine, frame)->role != IR_ROLE_QUIET ||
            !schedule_is_spent(machine, layout_own_activation(machine, frame)))
            continue;
        ARRAY_PUSH(&merger->threads, thread);
        if (merge_threads(merger, machine))
            return true;
    }
    return false;
}

Ref merge_alone(Merger *merger, Machine *machine) {
    Ref thread = machine->frame ? machine->thread
                                : inspect_thread_object(machine, machine->spawned.items[0]);
    take_local_steps(merger, machine, thread, false);
    return thread;
}

void merge_after_step(Merger *merger, Machine *machine) {
    if (!merger->is_on || machine->runtime.stop)
        return;
    if (machine->frame)
        ARRAY_PUSH(&merger->threads, machine->thread);
    add_spawned(merger, machine);
    merger->started = machine->step.started && merger->threads.count
                          ? heap_peek(layout_heap(machine), merger->threads.items[0], THREAD_OWNER)
                          : value_undefined();
    machine->local_control = merger->control;
    // Under fairness, the moment after an error has ended an activation has to show in some state.
    machine->local_control.starts &= !(merger->is_fair && machine->step.caught);
    merge_threads(merger, machine);
    for (int moved = 0; moved < TUNING_MOST_OTHERS_MOVED; moved++)
        if (!deliver_message(merger, machine) && !close_activation(merger, machine))
            break;
    machine->local_control = (LocalControl){0};
}

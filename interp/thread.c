// Threads: their start and end, and the instructions of one step.
#include "interp/internal.h"
#include "runtime/unknown.h"

static ActorId actor_at(Machine *machine, Ref threads, uint32_t position) {
    Ref thread = layout_peek_ref(machine, threads, position);
    return heap_peek(layout_heap(machine), thread, THREAD_ACTOR).integer;
}

Ref thread_find(Machine *machine, ActorId actor) {
    return layout_find(machine, layout_peek_ref(machine, machine->root, ROOT_THREADS), THREAD_ACTOR,
                       actor);
}

// Of all that a new thread has, only what it was given can be reached by others too. Its own
// variables and its activation stay private, so that its first steps can be local. What a run is
// given comes from its event and its queue, and has the right flags already.
static void share_what_is_given(Machine *machine, Ref thread, Ref frame) {
    Heap *heap = layout_heap(machine);
    const IrRoutine *routine = layout_routine(machine, frame);
    heap_header(heap, thread)->flags = HEAP_SHARED; // where spreading stops
    if (routine->kind == IR_HANDLER)
        return;
    heap_spread(heap, heap_peek(heap, thread, THREAD_OWNER), HEAP_SHARED);
    for (IrId i = 0; i < routine->slot_count; i++)
        if (i < routine->parameter_count || ir_slot(machine->program, routine, i)->is_captured)
            heap_spread(heap, layout_slot(machine, frame, i), HEAP_SHARED);
}

// Takes the lowest free number of `first`, `first + stride`, …, so that states repeat.
static void start(Machine *machine, Ref frame, Value owner, ActorId first, ActorId stride) {
    Heap *heap = layout_heap(machine);
    Ref threads = layout_root_array(machine, ROOT_THREADS);
    ActorId actor = first;
    uint32_t position = layout_position(machine, threads, THREAD_ACTOR, actor);
    for (; position < heap_count(heap, threads) && actor_at(machine, threads, position) <= actor;
         position++)
        if (actor_at(machine, threads, position) == actor)
            actor += stride;
    Value thread = heap_new(heap, VALUE_INTERNAL, THREAD_FIELDS);
    heap_fill(heap, value_ref(thread), THREAD_ACTOR, layout_count(actor));
    heap_fill(heap, value_ref(thread), THREAD_FRAME, value_of(VALUE_INTERNAL, frame));
    heap_fill(heap, value_ref(thread), THREAD_OWNER, owner);
    if (heap_header(heap, threads)->flags)
        share_what_is_given(machine, value_ref(thread), frame);
    heap_insert(heap, machine->root, ROOT_THREADS, position, thread);
    ARRAY_PUSH(&machine->spawned, actor);
}

void thread_start_process(Machine *machine, Ref frame, Value future) {
    start(machine, frame, future, 0, INT64_C(1) << ACTOR_NUMBER_SHIFT);
}

void thread_start_run(Machine *machine, Ref frame, Value event) {
    start(machine, frame, event, layout_event_actor(machine, event) + 1, 1);
}

static void set_future(Machine *machine, Value future, Value value) {
    Heap *heap = layout_heap(machine);
    if (future.kind != VALUE_FUTURE || heap_get(heap, value_ref(future), FUTURE_IS_SET).integer)
        return;
    heap_set(heap, value_ref(future), FUTURE_IS_SET, value_boolean(true));
    heap_set(heap, value_ref(future), FUTURE_VALUE, value);
}

static void end_thread(Machine *machine) {
    Heap *heap = layout_heap(machine);
    Value owner = heap_peek(heap, machine->thread, THREAD_OWNER);
    set_future(machine, owner, value_undefined());
    HeapAside aside = heap_begin_aside(heap);
    bool is_local = machine->local_control.process_ends;
    if (owner.kind == VALUE_EVENT) {
        is_local = machine->local_control.run_ends &&
                   !(heap_header(heap, value_ref(owner))->flags & HEAP_OBSERVED);
        activation_end_run(machine, owner);
    }
    Ref threads = layout_root_array(machine, ROOT_THREADS);
    ActorId actor = heap_peek(heap, machine->thread, THREAD_ACTOR).integer;
    heap_remove(heap, threads, layout_position(machine, threads, THREAD_ACTOR, actor));
    heap_end_aside(aside, is_local);
}

static int64_t depth_of(Machine *machine) {
    return heap_peek(layout_heap(machine), machine->thread, THREAD_DEPTH).integer;
}

static void save_position(Machine *machine) {
    Heap *heap = layout_heap(machine);
    Value position = heap_peek(heap, machine->frame, FRAME_POSITION);
    position.integer = machine->instruction - machine->program->instructions.items;
    heap_poke(heap, machine->frame, FRAME_POSITION, position);
}

static void switch_frame(Machine *machine, Ref frame, int depth_change) {
    Heap *heap = layout_heap(machine);
    if (frame && machine->frame)
        heap_poke(heap, machine->thread, THREAD_DEPTH,
                  layout_count(depth_of(machine) + depth_change));
    heap_poke(heap, machine->thread, THREAD_FRAME,
              frame ? value_of(VALUE_INTERNAL, frame) : value_undefined());
    machine->frame = frame;
    machine->instruction = frame ? layout_instruction(machine, frame) : NULL;
}

static void push_frame(Machine *machine, Ref frame) {
    if (depth_of(machine) >= MACHINE_MAXIMUM_DEPTH) {
        // The checker does not follow such a path; a run ends it with an error.
        runtime_stop(&machine->runtime, machine->fuel ? STOP_CUT : STOP_ERROR,
                     "calls are nested more than %d deep: endless recursion?",
                     MACHINE_MAXIMUM_DEPTH);
        return;
    }
    if (machine->frame) {
        save_position(machine);
        heap_fill(layout_heap(machine), frame, FRAME_CALLER,
                  value_of(VALUE_INTERNAL, machine->frame));
    }
    switch_frame(machine, frame, 1);
}

static void pop_frame(Machine *machine) {
    frame_end(machine, machine->frame);
    switch_frame(machine, layout_peek_ref(machine, machine->frame, FRAME_CALLER), -1);
}

static inline void go_to(Machine *machine, IrId target) {
    machine->instruction = &machine->program->instructions.items[target];
    if (machine->instruction->dead.count)
        frame_clear(machine, machine->frame, machine->instruction->dead);
}

static const IrRoutine *callee_of(Machine *machine, Value closure, int32_t count) {
    Runtime *runtime = &machine->runtime;
    if (closure.kind == VALUE_UNKNOWN) {
        runtime->read_unknown = true;
        runtime_stop(runtime, STOP_CUT, "an unknown value is called");
    } else if (closure.kind != VALUE_FUNCTION) {
        runtime_stop(runtime, STOP_ERROR, "what is called here is not a function");
    }
    if (runtime->stop)
        return NULL;
    const IrRoutine *routine =
        &machine->program->routines.items[heap_peek(&runtime->heap, value_ref(closure), 0).integer];
    if (count >= routine->required_count && count <= routine->parameter_count)
        return routine;
    runtime_stop(runtime, STOP_ERROR, "`%s` cannot be called with %d argument%s",
                 ir_string(machine->program, routine->name), count, count == 1 ? "" : "s");
    return NULL;
}

static void call(Machine *machine, const IrInstruction *instruction) {
    Value closure =
        instruction->expression == IR_NONE
            ? frame_closure(machine, instruction->id)
            : runtime_look(&machine->runtime, evaluate(machine, instruction->expression));
    size_t first = evaluate_list(machine, instruction->list);
    machine->stack.count = first;
    const IrRoutine *callee = callee_of(machine, closure, instruction->list.count);
    if (!callee)
        return;
    bool gives_future = callee->kind == IR_PROCESS && instruction->slot != IR_NONE &&
                        machine->runtime.dialect == DIALECT_2019;
    Value future = gives_future ? heap_new(layout_heap(machine), VALUE_FUTURE, FUTURE_FIELDS)
                                : value_undefined();
    Ref frame = frame_new(machine, closure, machine->stack.items + first,
                          (size_t)instruction->list.count, future);
    if (callee->kind != IR_PROCESS) {
        frame_clear(machine, machine->frame,
                    machine->program->instructions.items[instruction->next].dead);
        frame_empty_cells(machine, machine->frame, instruction->stale);
        push_frame(machine, frame);
        return;
    }
    HeapAside aside = heap_begin_aside(layout_heap(machine));
    thread_start_process(machine, frame, future);
    heap_end_aside(aside, machine_starts_locally(machine));
    go_to(machine, instruction->next);
    if (instruction->slot != IR_NONE)
        layout_set_slot(machine, machine->frame, instruction->slot, future);
}

static void return_from(Machine *machine, const IrInstruction *instruction) {
    Heap *heap = layout_heap(machine);
    const IrRoutine *routine = &machine->program->routines.items[instruction->routine];
    Value result = instruction->expression == IR_NONE ? value_undefined()
                                                      : evaluate(machine, instruction->expression);
    if (machine->runtime.stop)
        return;
    Value owner = heap_peek(heap, machine->thread, THREAD_OWNER);
    if (routine->kind == IR_PROCESS)
        set_future(machine, owner, result);
    else if (routine->kind == IR_HANDLER && value_is_defined(result))
        set_future(machine, heap_peek(heap, value_ref(owner), ACTIVATION_FUTURE), result);
    pop_frame(machine);
    // A synchronous @update interrupted its caller; it was not called.
    if (!machine->frame || routine->kind == IR_HANDLER)
        return;
    const IrInstruction *site = machine->instruction;
    if (site->slot != IR_NONE)
        layout_set_slot(machine, machine->frame, site->slot, result);
    machine->instruction = &machine->program->instructions.items[site->next];
}

static void raise_again(Machine *machine) {
    IrId slot = layout_routine(machine, machine->frame)->error_slot;
    Value message = layout_slot(machine, machine->frame, slot);
    Value place = layout_slot(machine, machine->frame, slot + 1);
    machine->message_is_unknown = !value_is_string(message);
    runtime_stop(&machine->runtime, STOP_ERROR, "%s",
                 value_is_string(message) ? runtime_string_of(&machine->runtime, message)->bytes
                                          : "?");
    machine->step.stop_span =
        (Span){place.index, (uint32_t)(place.integer >> 32), (uint32_t)place.integer};
}

static bool catches(Machine *machine, Ref frame) {
    return layout_routine(machine, frame)->catcher != IR_NONE &&
           !(layout_instruction(machine, frame)->flags & IR_IN_HANDLER);
}

static bool catch_error(Machine *machine) {
    Runtime *runtime = &machine->runtime;
    Ref catcher = machine->frame;
    while (catcher && !catches(machine, catcher))
        catcher = layout_peek_ref(machine, catcher, FRAME_CALLER);
    if (!catcher)
        return false;
    while (machine->frame != catcher)
        pop_frame(machine);
    frame_leave_rule(machine, catcher);
    while (machine->atomics.count && ARRAY_LAST(&machine->atomics) >= depth_of(machine))
        machine->atomics.count--;

    const IrRoutine *routine = layout_routine(machine, catcher);
    Span span = machine->step.stop_span;
    layout_set_slot(
        machine, catcher, routine->error_slot,
        machine->message_is_unknown
            ? unknown_new(runtime, MAY_BE_STRING)
            : runtime_string(runtime, text_string(&runtime->message), runtime->message.length));
    layout_set_slot(machine, catcher, routine->error_slot + 1,
                    (Value){VALUE_LONG, span.source, {(int64_t)span.start << 32 | span.end}});
    runtime->stop = STOP_NONE;
    machine->step.stop_span = (Span){0};
    machine->step.caught = true;
    go_to(machine, routine->catcher);
    return true;
}

// False if the step ends here.
static bool handle_stop(Machine *machine) {
    Runtime *runtime = &machine->runtime;
    if (!machine->step.stop_span.source)
        machine->step.stop_span =
            (machine->instruction ? machine->instruction : machine->step.first)->span;
    if (runtime->stop == STOP_BLOCKED && machine->atomics.count &&
        (machine->step.wait != IR_WAIT_NEVER || runtime->awaits_future ||
         machine->step.awaits_room)) {
        runtime->stop = STOP_NONE;
        machine_wait(machine, "another thread");
    }
    if (runtime->stop != STOP_ERROR && runtime->stop != STOP_FAILURE)
        return false;
    if (machine->frame)
        save_position(machine);
    if (runtime->stop == STOP_ERROR && catch_error(machine))
        return true;
    if (runtime->stop == STOP_FAILURE || runtime->dialect == DIALECT_SPEC) {
        heap_set(&runtime->heap, machine->root, ROOT_HAS_STOPPED, value_boolean(true));
        return false;
    }
    while (machine->frame)
        pop_frame(machine);
    end_thread(machine);
    return false;
}

static void count_miss(Machine *machine, const IrInstruction *instruction) {
    int64_t misses = layout_slot(machine, machine->frame, instruction->slot).integer + 1;
    layout_set_slot(machine, machine->frame, instruction->slot,
                    layout_count(misses < instruction->id ? misses : 0));
    go_to(machine, misses < instruction->id ? instruction->next : instruction->other);
}

static void block(Machine *machine, const IrInstruction *instruction) {
    bool is_guess =
        machine->runtime.guessed && !machine->step.guesses_forgotten && !machine->atomics.count;
    // A guess that a guard is false is an outcome like any other: the thread stays quiet. Were it
    // no step, fairness would force the other guess.
    if (is_guess && (instruction->id == IR_WAIT_EVENTS || instruction->id == IR_WAIT_CONDITION)) {
        machine_wait(machine, "events");
        machine->step.idles = heap_is_unchanged(layout_heap(machine), machine->step_start) &&
                              !machine->runtime.as_version_1;
        machine->met_idling |= machine->step.idles;
        machine->instruction = machine->step.first;
        return;
    }
    machine->step.wait = (IrWait)instruction->id;
    machine->runtime.stop = STOP_BLOCKED;
}

static inline void execute(Machine *machine, const IrInstruction *instruction) {
    IrId next = instruction->next;
    switch (instruction->kind) {
    case IR_DO:
        if (instruction->expression != IR_NONE)
            evaluate(machine, instruction->expression);
        break;
    case IR_TEST:
        next = evaluate_truth(machine, instruction->expression) ? next : instruction->other;
        break;
    case IR_CHOICE:
        next = ir_item(machine->program, instruction->list,
                       (int32_t)machine_choose(machine, (uint64_t)instruction->list.count));
        break;
    case IR_ATOMIC:
        if (instruction->id > 0)
            ARRAY_PUSH(&machine->atomics, depth_of(machine));
        else if (machine->atomics.count)
            machine->atomics.count--;
        break;
    case IR_MISS:
        count_miss(machine, instruction);
        return;
    case IR_BLOCK:
        block(machine, instruction);
        return;
    case IR_CALL:
        call(machine, instruction);
        return;
    case IR_RETURN:
        return_from(machine, instruction);
        return;
    case IR_RAISE:
        raise_again(machine);
        return;
    }
    if (!machine->runtime.stop)
        go_to(machine, next);
}

static void note_instruction(Machine *machine, const IrInstruction *instruction) {
    if (machine->watcher.note)
        machine->watcher.note(machine->watcher.context, instruction);
    if (machine->reached && instruction->statement != IR_NONE)
        machine->reached[instruction->statement] = 1;
    if (instruction->flags & (IR_GUARD_HELD | IR_GUARD_FAILED))
        machine->step.outcome = instruction;
    if (instruction->flags & IR_NEXT_ROUND) {
        machine->step.is_next_round = true;
        machine_wait(machine, "events");
    }
}

// The frame of the first trigger goes on top, so that it runs first.
static void run_triggers(Machine *machine) {
    while (machine->triggers.count && !machine->runtime.stop) {
        Trigger trigger = machine->triggers.items[--machine->triggers.count];
        Value outputs[] = {trigger.old_value, trigger.new_value};
        push_frame(machine, frame_new(machine, trigger.handler, outputs, COUNT_OF(outputs),
                                      value_undefined()));
    }
}

static void take_step(Machine *machine, Ref thread) {
    machine->thread = thread;
    machine->step_start = heap_mark(layout_heap(machine));
    machine->frame = layout_peek_ref(machine, thread, THREAD_FRAME);
    machine->step.first = machine->instruction = layout_instruction(machine, machine->frame);
    for (uint64_t executed = 1;; executed++) {
        note_instruction(machine, machine->instruction);
        if (executed == machine->fuel)
            runtime_stop(&machine->runtime, STOP_CUT, "one step does not come to an end");
        if (!machine->runtime.stop)
            execute(machine, machine->instruction);
        if (machine->triggers.count && (!machine->frame || machine->instruction->role))
            run_triggers(machine);
        if (machine->runtime.stop && !handle_stop(machine))
            return;
        if (!machine->frame) {
            end_thread(machine);
            return;
        }
        if (machine->instruction->role && !machine->atomics.count && !machine->triggers.count) {
            if (machine->instruction->stale.count)
                frame_empty_cells(machine, machine->frame, machine->instruction->stale);
            save_position(machine);
            return;
        }
    }
}

void thread_step(Machine *machine, Ref thread) {
    take_step(machine, thread);
    if (machine->step.guesses_forgotten && machine->runtime.stop == STOP_BLOCKED)
        forgotten_idle(machine);
    if (machine->stamped.count)
        gaps_close(machine);
}

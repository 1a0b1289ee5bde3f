#include "interp/inspect.h"

#include "interp/internal.h"
#include "interp/schedule.h"

#include <inttypes.h>

size_t inspect_thread_count(Machine *machine) {
    return heap_count(layout_heap(machine), layout_root_array(machine, ROOT_THREADS));
}

ThreadView inspect_thread(Machine *machine, size_t position) {
    Ref threads = layout_root_array(machine, ROOT_THREADS);
    Ref thread = layout_peek_ref(machine, threads, (uint32_t)position);
    return (ThreadView){heap_peek(layout_heap(machine), thread, THREAD_ACTOR).integer,
                        layout_peek_ref(machine, thread, THREAD_FRAME)};
}

Ref inspect_thread_object(Machine *machine, ActorId actor) {
    return thread_find(machine, actor);
}

Ref inspect_top_frame(Machine *machine, ActorId actor) {
    Ref thread = thread_find(machine, actor);
    return thread ? layout_peek_ref(machine, thread, THREAD_FRAME) : 0;
}

Value inspect_event(Machine *machine, ActorId actor) {
    Ref activation =
        layout_is_start(actor) ? activation_find(machine, actor >> ACTOR_NUMBER_SHIFT) : 0;
    if (!activation ||
        layout_actor_event(actor) >= layout_activation_routine(machine, activation)->event_count)
        return value_undefined();
    return layout_event(activation, (IrId)layout_actor_event(actor));
}

bool inspect_is_kept_out(Machine *machine, Value event) {
    return !event_may_run(machine, event);
}

bool inspect_awaits(Machine *machine, ActorId actor) {
    Ref frame = inspect_top_frame(machine, actor);
    return frame && (layout_instruction(machine, frame)->flags & IR_AWAITS);
}

// Nobody waits for a call from outside that is under way when the program ends.
static bool is_left_over(Machine *machine, ActorId thread) {
    Value owner = heap_peek(layout_heap(machine), thread_find(machine, thread), THREAD_OWNER);
    return owner.kind == VALUE_EVENT &&
           layout_activation_routine(machine, value_ref(owner))->is_callback &&
           machine_has_ended(machine);
}

bool inspect_is_stuck(Machine *machine, ActorId thread) {
    if (is_left_over(machine, thread))
        return false;
    if (inspect_awaits(machine, thread))
        return true;
    for (Ref frame = inspect_top_frame(machine, thread); frame;
         frame = layout_peek_ref(machine, frame, FRAME_CALLER))
        if (layout_routine(machine, frame)->expects_to_end)
            return true;
    schedule_can_step(machine, thread, false);
    return machine->step.awaits_room || machine->runtime.awaits_future;
}

bool inspect_is_deadlock(Machine *machine) {
    for (size_t i = 0; i < inspect_thread_count(machine) && !machine_has_stopped(machine); i++)
        if (inspect_is_stuck(machine, inspect_thread(machine, i).actor))
            return true;
    return false;
}

static void add_channel(Machine *machine, Value channel, Text *text) {
    if (channel.kind == VALUE_CHANNEL)
        inspect_queue_name(machine, value_ref(channel), text);
    else if (channel.kind == VALUE_STRING)
        text_format(text, "\"%s\"", runtime_string_of(&machine->runtime, channel)->bytes);
    else
        text_add(text, "an undefined channel");
}

void inspect_queue_name(Machine *machine, Ref queue, Text *text) {
    Heap *heap = layout_heap(machine);
    Value name = heap_peek(heap, queue, QUEUE_NAME);
    if (value_is_defined(name)) {
        add_channel(machine, name, text);
        return;
    }
    for (EventCursor cursor = {0}; layout_next_event(machine, &cursor);) {
        const IrEvent *info = layout_event_info(machine, cursor.event);
        if (info->kind == IR_EVENT_UPDATE && event_queue(machine, cursor.event) == queue) {
            text_add(text, ir_string(machine->program,
                                     machine->program->routines.items[info->handler].name));
            return;
        }
    }
    text_add(text, "a local channel");
}

// False if the event is finished.
static bool describe_event(Machine *machine, Value event, const char *joint, Text *text) {
    const IrEvent *info = layout_event_info(machine, event);
    const char *name = ir_string(machine->program, info->name);
    if (!ir_event_is_asynchronous(info))
        return false;
    if (layout_event_get(machine, event, EVENT_RUNS).integer) {
        text_format(text, "%sfor the run of `%s` to end", joint, name);
    } else if (!event_is_active(machine, event) ||
               (info->kind == IR_EVENT_UPDATE && !event_has_cause(machine, event))) {
        return false;
    } else if (info->kind == IR_EVENT_CONSUME && !event_has_cause(machine, event)) {
        text_format(text, "%sfor a message on ", joint);
        add_channel(machine, layout_event_get(machine, event, EVENT_SETTING), text);
    } else if (event_may_run(machine, event)) {
        text_format(text, "%sfor `%s`", joint, name);
    } else {
        text_format(text, "%sfor `%s` (which cannot start)", joint, name);
    }
    return true;
}

static Span describe_events(Machine *machine, Ref frame, Text *text) {
    const IrRoutine *routine = layout_routine(machine, frame);
    Ref activation = value_ref(layout_slot(machine, frame, routine->activation_slot));
    Span span = {0};
    for (IrId i = 0; i < routine->event_count; i++)
        if (describe_event(machine, layout_event(activation, i), span.source ? " and " : "",
                           text) &&
            !span.source)
            span = ir_event(machine->program, routine, i)->span;
    return span.source ? span : routine->span;
}

Span inspect_wait(Machine *machine, ActorId thread, Text *text) {
    Ref frame = inspect_top_frame(machine, thread);
    const IrInstruction *instruction = layout_instruction(machine, frame);
    schedule_can_step(machine, thread, false);
    text_add(text, "waits ");
    if (machine->step.awaits_room) {
        text_add(text, "for room in ");
        inspect_queue_name(machine, machine->step.awaits_room, text);
        text_add(text, ", which is full");
    } else if (machine->runtime.awaits_future) {
        text_add(text, "for the result of a process");
    } else if (instruction->flags & IR_AWAITS) {
        text_add(text, "for the condition of its `await`");
    } else if (instruction->role == IR_ROLE_QUIET || instruction->role == IR_ROLE_JOIN) {
        return describe_events(machine, frame, text);
    } else {
        text_add(text, "for the run of a rule in its `$(…)` to end");
    }
    return instruction->span;
}

int64_t inspect_queue_length(Machine *machine, Value channel) {
    return queue_count(machine, queue_find(machine, channel));
}

bool inspect_has_cause(Machine *machine, Value event) {
    return event_is_active(machine, event) && event_has_cause(machine, event);
}

static void describe_missing_cause(Machine *machine, Value event, Text *text) {
    IrEventKind kind = layout_event_info(machine, event)->kind;
    Value left = layout_event_get(machine, event, EVENT_CAUSE);
    if (kind == IR_EVENT_CONSUME)
        describe_event(machine, event, "waits ", text);
    else if (kind == IR_EVENT_UPDATE)
        text_add(text, "waits for its variable to change");
    else if (kind == IR_EVENT_EXTERNAL)
        text_add(text, "has started once at this moment, and waits for the clock");
    else if (value_is_defined(left))
        text_format(text, "is due in %" PRId64 " ms", left.integer);
    else
        text_add(text, "is never due again");
}

void inspect_idle_event(Machine *machine, Value event, Text *text) {
    if (!event_is_active(machine, event)) {
        text_add(text, "is stopped");
        return;
    }
    if (!event_has_cause(machine, event)) {
        describe_missing_cause(machine, event, text);
        return;
    }
    IrList waits_for = layout_event_info(machine, event)->waits_for;
    for (int32_t i = 0; i < waits_for.count; i++) {
        Value other = layout_event(value_ref(event), ir_item(machine->program, waits_for, i));
        if (!layout_event_get(machine, other, EVENT_RUNS).integer)
            continue;
        text_format(text, "waits for the run of `%s` to end, as its `$(…)` says",
                    ir_string(machine->program, layout_event_info(machine, other)->name));
        return;
    }
    text_add(text, "is held back while a queue is full (see --backlog)");
}

#include "trace/waits.h"

#include "interp/inspect.h"
#include "interp/layout.h"
#include "interp/schedule.h"

#include <inttypes.h>
#include <string.h>

static bool has_plain_rules(const Program *program, IrId routine) {
    for (size_t i = 0; i < program->rules.count; i++)
        if (program->rules.items[i].routine == routine && program->rules.items[i].is_plain)
            return true;
    return false;
}

// Adds nothing if the thread can move.
static void add_thread_reason(Teller *teller, ThreadView view, Text *text) {
    Machine *machine = &teller->executor.machine;
    Ref thread = inspect_thread_object(machine, view.actor);
    const IrInstruction *next = layout_instruction(machine, view.frame);
    if (schedule_is_asleep(machine, view.actor)) {
        text_format(text, "sleeps for another %" PRId64 " ms",
                    heap_peek(layout_heap(machine), thread, THREAD_SLEEP).integer);
    } else if (schedule_can_step(machine, view.actor, false)) {
        return;
    } else if (inspect_awaits(machine, view.actor) && !machine->runtime.awaits_future) {
        Span condition = machine->program->expressions.items[next->expression].span;
        text_format(text, "waits until `%s`", source_first_line(teller->unit->sources, condition));
    } else {
        inspect_wait(machine, view.actor, text);
        if (next->role == IR_ROLE_QUIET && has_plain_rules(machine->program, next->routine))
            text_add(text, ", or for a guard to become true");
    }
}

static Wait wait_of(Names *names, ActorId actor, Text *reason) {
    return (Wait){names->trace->steps.count, names_thread(names, actor),
                  text_move(reason, names->arena)};
}

static WaitList thread_waits(Teller *teller, Arena *arena) {
    Names *names = &teller->names;
    Machine *machine = &names->executor->machine;
    WaitList waits = {0};
    for (size_t i = 0; i < inspect_thread_count(machine) && !machine_has_stopped(machine); i++) {
        ThreadView view = inspect_thread(machine, i);
        Text reason = {0};
        add_thread_reason(teller, view, &reason);
        if (reason.length)
            ARENA_PUSH(arena, &waits,
                       (Wait){names->trace->steps.count, names_thread(names, view.actor),
                              text_move(&reason, arena)});
    }
    return waits;
}

// An event with a run under way is spoken for by that run.
static bool is_idle(Machine *machine, Value event) {
    return ir_event_is_asynchronous(layout_event_info(machine, event)) &&
           value_is_defined(layout_event_get(machine, event, EVENT_HANDLER)) &&
           !layout_event_get(machine, event, EVENT_RUNS).integer;
}

WaitList waits_now(Teller *teller) {
    Names *names = &teller->names;
    Machine *machine = &names->executor->machine;
    WaitList waits = thread_waits(teller, names->arena);
    for (EventCursor cursor = {0};
         !machine_has_stopped(machine) && layout_next_event(machine, &cursor);) {
        ActorId actor = layout_event_actor(machine, cursor.event);
        if (!is_idle(machine, cursor.event) || executor_may_move(names->executor, actor))
            continue;
        Text reason = {0};
        inspect_idle_event(machine, cursor.event, &reason);
        ARENA_PUSH(names->arena, &waits, wait_of(names, actor, &reason));
    }
    return waits;
}

static const char *recorded_reason(const Trace *trace, size_t thread) {
    for (size_t i = trace->waits.count; i-- > 0;)
        if (trace->waits.items[i].thread == thread)
            return trace->waits.items[i].reason;
    return NULL;
}

void waits_record(Teller *teller) {
    Names *names = &teller->names;
    Trace *trace = names->trace;
    Arena scratch = {0};
    WaitList waits = thread_waits(teller, &scratch);
    const char **reasons = ARENA_NEW_ARRAY(&scratch, const char *, trace->threads.count);
    for (size_t i = 0; i < waits.count; i++)
        reasons[waits.items[i].thread] = waits.items[i].reason;
    for (size_t thread = 0; thread < trace->threads.count; thread++) {
        const char *before = recorded_reason(trace, thread), *now = reasons[thread];
        if (strcmp(before ? before : "", now ? now : "") != 0)
            ARENA_PUSH(
                names->arena, &trace->waits,
                (Wait){trace->steps.count, thread, now ? arena_string(names->arena, now) : NULL});
    }
    arena_free(&scratch);
}

static bool starts_in_cycle(const Trace *trace, ActorId start) {
    for (size_t i = trace->loop_start - 1; i < trace->moves.count; i++)
        if (trace->moves.items[i].actor == start)
            return true;
    return false;
}

// An event of a call that is made anew in each round has had no time to starve.
static bool is_made_in_cycle(Machine *machine, const Trace *trace, Value event) {
    Span head = layout_activation_routine(machine, value_ref(event))->span;
    for (size_t i = trace->loop_start - 1; i < trace->steps.count; i++) {
        const TraceStep *step = &trace->steps.items[i];
        if (step->note && strcmp(step->note, "events become active") == 0 &&
            step->span.source == head.source && step->span.start >= head.start &&
            step->span.start < head.end)
            return true;
    }
    return false;
}

void waits_record_starved(Teller *teller) {
    Names *names = &teller->names;
    Machine *machine = &names->executor->machine;
    Trace *trace = names->trace;
    for (EventCursor cursor = {0}; trace->loop_start && layout_next_event(machine, &cursor);) {
        const IrEvent *info = layout_event_info(machine, cursor.event);
        ActorId actor = layout_event_actor(machine, cursor.event);
        if (!is_idle(machine, cursor.event) || info->kind == IR_EVENT_EXTERNAL ||
            !inspect_has_cause(machine, cursor.event) || starts_in_cycle(trace, actor) ||
            is_made_in_cycle(machine, trace, cursor.event))
            continue;
        Text reason = {0};
        text_add(&reason, info->waits_for.count ? "starves: its `$(…)` keeps it out"
                                                : "never starts in the repeated part");
        ARENA_PUSH(names->arena, &trace->starved, wait_of(names, actor, &reason));
    }
}

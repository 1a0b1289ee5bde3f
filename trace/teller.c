#include "trace/teller.h"

#include "interp/inspect.h"
#include "interp/layout.h"
#include "trace/ways.h"

#include <inttypes.h>
#include <string.h>

static Machine *machine_of(Teller *teller) {
    return &teller->executor.machine;
}

static const char *routine_name(Teller *teller, const IrInstruction *instruction) {
    const Program *program = machine_of(teller)->program;
    return ir_string(program, program->routines.items[instruction->routine].name);
}

static void describe_quiet(Teller *teller, TraceStep *step) {
    const Step *taken = &machine_of(teller)->step;
    step->kind = STEP_CONTROL;
    step->note = taken->is_next_round ? "no rule applies; it tries them again"
                 : taken->waits       ? "no rule applies"
                                      : "no rule applies, and its events are finished";
}

static void describe_end(Teller *teller, TraceStep *step, ActorId actor) {
    const IrInstruction *first = machine_of(teller)->step.first;
    step->kind = STEP_END;
    if (first->kind != IR_RETURN)
        step->note = "the rule ends";
    else if (inspect_top_frame(machine_of(teller), actor))
        step->note = arena_format(teller->unit->arena, "%s returns", routine_name(teller, first));
    else
        step->note = "ends";
}

// Under --rules any, the last way out of the choice of a rule is that none applies.
static bool took_last_way(const Machine *machine) {
    return machine->step.first->kind == IR_CHOICE && !machine->runtime.stop &&
           machine->choices.items[0].taken + 1 == machine->choices.items[0].count;
}

// Under --rules any, a step that picks a rule and gets as far as a call in its guard.
static void describe_guard_with_call(Teller *teller, TraceStep *step, ActorId actor) {
    Machine *machine = machine_of(teller);
    Ref frame = inspect_top_frame(machine, actor);
    Ref caller = frame ? layout_peek_ref(machine, frame, FRAME_CALLER) : 0;
    const IrInstruction *call = caller ? layout_instruction(machine, caller) : NULL;
    if (call && call->routine == machine->step.first->routine && call->rule != IR_NONE) {
        step->span = machine->program->rules.items[call->rule].head;
        step->note = "is tested";
    }
}

static void describe_thread_step(Teller *teller, TraceStep *step, ActorId actor) {
    static const char *const control_notes[] = {[IR_ROLE_CONTRACT] = "contract",
                                                [IR_ROLE_ACTIVATE] = "events become active",
                                                [IR_ROLE_CLOSE] = "no rule applies",
                                                [IR_ROLE_JOIN] = "its runs have ended",
                                                [IR_ROLE_END] = NULL};
    const Step *taken = &machine_of(teller)->step;
    IrRole role = taken->first->role;
    const IrInstruction *outcome = ir_begins_atomic_step(taken->first) ? NULL : taken->outcome;
    bool has_held = outcome && (outcome->flags & IR_GUARD_HELD);
    step->span = taken->first->span;
    if (role == IR_ROLE_QUIET && !has_held && !machine_of(teller)->runtime.stop) {
        describe_quiet(teller, step);
    } else if (!has_held && took_last_way(machine_of(teller))) {
        step->kind = STEP_CONTROL;
        step->note = "no rule applies";
    } else if (outcome) {
        step->kind = has_held ? STEP_GUARD_HELD : STEP_GUARD_FAILED;
        step->span = outcome->span;
        step->note = has_held ? "true" : "false";
    } else if (taken->first->kind == IR_CHOICE && !machine_of(teller)->runtime.stop) {
        describe_guard_with_call(teller, step, actor);
    } else if (role == IR_ROLE_END) {
        describe_end(teller, step, actor);
    } else if (control_notes[role]) {
        step->kind = STEP_CONTROL;
        step->note = control_notes[role];
    }
    if (taken->caught)
        step->note = "raises an error";
}

// What the clock jumps to: a timer that falls due, or else a thread that sleeps.
static Span next_deadline(Teller *teller) {
    Machine *machine = machine_of(teller);
    Span span = machine->program->routines.items[machine->program->settings.start].span;
    int64_t soonest = INT64_MAX;
    for (EventCursor cursor = {0}; layout_next_event(machine, &cursor);) {
        const IrEvent *info = layout_event_info(machine, cursor.event);
        int64_t left = layout_event_get(machine, cursor.event, EVENT_CAUSE).integer;
        if ((info->kind == IR_EVENT_EVERY || info->kind == IR_EVENT_CRON) && left > 0 &&
            left < soonest) {
            soonest = left;
            span = info->span;
        }
    }
    for (size_t i = 0; i < inspect_thread_count(machine); i++) {
        ThreadView view = inspect_thread(machine, i);
        Ref thread = inspect_thread_object(machine, view.actor);
        int64_t left = heap_peek(layout_heap(machine), thread, THREAD_SLEEP).integer;
        if (left > 0 && left < soonest) {
            soonest = left;
            span = layout_instruction(machine, view.frame)->span;
        }
    }
    return span;
}

static void describe_start(Teller *teller, TraceStep *step) {
    Machine *machine = machine_of(teller);
    const IrEvent *event = machine->step.started;
    step->kind = STEP_START;
    step->span = event->span;
    step->note = machine->spawned.count ? "starts" : "takes an end mark";
}

static void describe(Teller *teller, TraceStep *step, ActorId actor) {
    Machine *machine = machine_of(teller);
    int64_t jump = machine->step.jump;
    if (actor == ACTOR_CLOCK) {
        step->kind = STEP_CLOCK;
        step->note = jump < 0 ? "any time passes"
                              : arena_format(teller->unit->arena, "+%" PRId64 " ms", jump);
    } else if (actor < 0) {
        step->kind = STEP_START;
        step->span = machine->program->inputs.items[ACTOR_FIRST_SENDER - actor].span;
        step->note = "sends";
    } else if (machine->step.started) {
        describe_start(teller, step);
    } else {
        describe_thread_step(teller, step, actor);
    }
}

static const char *describe_guess(Teller *teller, const TraceStep *step) {
    Span span = machine_of(teller)->step.guess_span;
    const char *text = source_first_line(teller->unit->sources, span.source ? span : step->span);
    bool is_whole_guard = memcmp(&span, &step->span, sizeof span) == 0 &&
                          (step->kind == STEP_GUARD_HELD || step->kind == STEP_GUARD_FAILED);
    if (is_whole_guard)
        return arena_format(teller->unit->arena, "`%s` is %s", text, step->note);
    return arena_format(teller->unit->arena, "the outcome of `%s`", text);
}

// Every step stands on some text, even one that the program did not write.
static void place(Teller *teller, TraceStep *step) {
    const Sources *sources = teller->unit->sources;
    const Source *source = source_of(sources, step->span);
    if (!source) {
        source = sources->files.items[0];
        step->span = (Span){source->id, 0, source->length};
    }
    while (step->span.start + 1 < step->span.end && strchr(" \t\n", source->text[step->span.start]))
        step->span.start++;
    step->text = source_first_line(sources, step->span);
    step->in_library = source->kind == SOURCE_LIBRARY;
}

// What can be said of a step before it is taken.
static TraceStep begin_step(Teller *teller, ActorId actor) {
    TraceStep step = {.thread = names_thread(&teller->names, actor)};
    if (actor == ACTOR_CLOCK)
        step.span = next_deadline(teller);
    return step;
}

// What the machine says of the step that it has just taken.
static void finish_step(Teller *teller, TraceStep *step, ActorId actor) {
    Machine *machine = machine_of(teller);
    describe(teller, step, actor);
    place(teller, step);
    if (machine->runtime.guessed)
        step->guess = describe_guess(teller, step);
    if (machine->output.length)
        step->output = arena_string(teller->unit->arena, machine->output.bytes);
    if (machine->step.first && ir_begins_atomic_step(machine->step.first))
        step->roles |= ROLE_ATOMIC;
}

static void follow_time(Teller *teller, TraceStep *step) {
    const Machine *machine = machine_of(teller);
    const IrEvent *event = machine->step.started;
    if (step->kind == STEP_CLOCK && machine->step.jump > 0)
        teller->clock += machine->step.jump;
    step->clock = machine->program->settings.semantics.timed ? teller->clock : -1;
    teller->depends_on_time |= machine->step.sleeps;
    if (!event || (event->kind != IR_EVENT_EVERY && event->kind != IR_EVENT_CRON))
        return;
    teller->depends_on_time |= teller->first_timer && teller->first_timer != event;
    teller->first_timer = event;
}

static void keep_outcome(Teller *teller) {
    const Machine *machine = machine_of(teller);
    teller->stop = machine->runtime.stop;
    teller->faults = machine_faults(machine);
    if (teller->stop == STOP_CUT)
        teller->cut = arena_string(teller->unit->arena, text_string(&machine->runtime.message));
}

// The frame of that activation, at or below the given one; or 0.
static Ref frame_of_activation(Machine *machine, Ref frame, Ref activation) {
    for (; frame; frame = layout_peek_ref(machine, frame, FRAME_CALLER)) {
        const IrRoutine *routine = layout_routine(machine, frame);
        if (routine->kind != IR_HANDLER && routine->activation_slot != IR_NONE &&
            value_ref(layout_slot(machine, frame, routine->activation_slot)) == activation)
            return frame;
    }
    return 0;
}

// The thread and the frame whose event the actor runs or starts. For any other actor, its own.
static ThreadView owner_of(Machine *machine, ActorId actor) {
    Ref activation = actor < 0 || layout_actor_event(actor) < 0
                         ? 0
                         : value_ref(inspect_event(machine, actor & ~(ActorId)ACTOR_RUN_MASK));
    for (size_t i = 0; activation && i < inspect_thread_count(machine); i++) {
        ThreadView view = inspect_thread(machine, i);
        if ((view.frame = frame_of_activation(machine, view.frame, activation)))
            return view;
    }
    return (ThreadView){actor, inspect_top_frame(machine, actor)};
}

static ActorId process_of(Machine *machine, ActorId actor) {
    ActorId owner = owner_of(machine, actor).actor;
    return owner == actor ? actor : process_of(machine, owner);
}

static bool is_call(Machine *machine, Ref frame) {
    return frame && layout_peek_ref(machine, frame, FRAME_CALLER) &&
           layout_routine(machine, frame)->kind == IR_FUNCTION;
}

// The runs of a called function's events count as inside that call.
static const char *callee_of(Teller *teller, ActorId actor) {
    Machine *machine = machine_of(teller);
    Ref frame = inspect_top_frame(machine, actor);
    frame = is_call(machine, frame) ? frame : owner_of(machine, actor).frame;
    // The machine's own copy of the program does not last as long as the trace.
    return is_call(machine, frame)
               ? ir_string(teller->program, layout_routine(machine, frame)->name)
               : NULL;
}

// A program that keeps replacing a long list leaves each old one behind.
static void collect_garbage(Teller *teller) {
    HeapWord *old_words = executor_collect(&teller->executor);
    if (!old_words)
        return;
    names_follow_objects(&teller->names, old_words);
    causes_follow_objects(&teller->causes, old_words);
    free(old_words);
}

const char *teller_take(Teller *teller, Move move) {
    Machine *machine = machine_of(teller);
    collect_garbage(teller);
    if (!executor_may_move(&teller->executor, move.actor))
        return "a step belongs to a thread or an event that cannot move there";
    TraceStep step = begin_step(teller, move.actor);
    step.process = names_thread(&teller->names, process_of(machine, move.actor));
    step.callee = callee_of(teller, move.actor);
    step.roles = ways_is_choice(machine, move) ? ROLE_CHOICE : 0;
    teller->names.step = &step;
    causes_begin_step(&teller->causes, move.actor);
    const char *problem = executor_move(&teller->executor, move);
    if (problem)
        return problem;
    finish_step(teller, &step, move.actor);
    follow_time(teller, &step);
    keep_outcome(teller);
    bool has_started = machine->step.started && machine->spawned.count;
    Ref frame = inspect_top_frame(machine, has_started ? machine->spawned.items[0] : move.actor);
    step.next = frame ? layout_instruction(machine, frame)->span : (Span){0};
    names_follow(&teller->names, move.actor);
    teller->names.step = NULL;
    ARENA_PUSH(teller->unit->arena, &teller->trace->steps, step);
    causes_end_step(&teller->causes);
    conditions_read(&teller->conditions);
    return NULL;
}

TraceStep teller_foresee(Teller *teller, Move move) {
    Machine *machine = machine_of(teller);
    TraceStep step = begin_step(teller, move.actor);
    HeapMark mark = heap_mark(layout_heap(machine));
    machine->choices.count = 0;
    for (size_t i = 0; i < move.choice_count; i++)
        ARRAY_PUSH(&machine->choices, (Choice){move.choices[i], 0});
    machine->is_probing = true;
    machine_step(machine, move.actor);
    machine->is_probing = false;
    finish_step(teller, &step, move.actor);
    heap_rewind(layout_heap(machine), mark);
    return step;
}

Goal teller_goal_of_all(const Program *program) {
    Goal goal = {.checks = 1U << CHECK_ERRORS};
    for (size_t i = 0; i < program->properties.count && i < GOAL_MAXIMUM_PROPERTIES; i++)
        goal.properties[goal.property_count++] = (IrId)i;
    return goal;
}

void teller_init(Teller *teller, const Unit *unit, const Program *program, const Goal *goal,
                 Trace *trace) {
    *teller = (Teller){.unit = unit, .program = program, .trace = trace};
    executor_init_for_goal(&teller->executor, program, goal, false);
    machine_of(teller)->prints = true;
    names_init(&teller->names, unit->arena, &teller->executor, trace);
    causes_init(&teller->causes, unit, &teller->executor, trace);
    conditions_init(&teller->conditions, unit, machine_of(teller), trace);
}

void teller_free(Teller *teller) {
    conditions_free(&teller->conditions);
    causes_free(&teller->causes);
    names_free(&teller->names);
    executor_free(&teller->executor);
}

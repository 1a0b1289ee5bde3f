#include "trace/replay.h"

#include "interp/inspect.h"
#include "interp/layout.h"
#include "trace/findings.h"

#include <inttypes.h>
#include <string.h>

typedef struct {
    const Unit *unit;
    Executor executor;
    Names names;
    int64_t clock;
    const IrEvent *first_timer;
    bool depends_on_time; // it has a sleep, or two timers
} Teller;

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
    if (event->kind != IR_EVENT_EVERY && event->kind != IR_EVENT_CRON)
        return;
    teller->depends_on_time |= teller->first_timer && teller->first_timer != event;
    teller->first_timer = event;
}

static void describe(Teller *teller, TraceStep *step, ActorId actor) {
    Machine *machine = machine_of(teller);
    int64_t jump = machine->step.jump;
    if (actor == ACTOR_CLOCK) {
        step->kind = STEP_CLOCK;
        step->note = jump < 0 ? "any time passes"
                              : arena_format(teller->unit->arena, "+%" PRId64 " ms", jump);
        teller->clock += jump < 0 ? 0 : jump;
    } else if (actor < 0) {
        step->kind = STEP_START;
        step->span = machine->program->inputs.items[ACTOR_FIRST_SENDER - actor].span;
        step->note = "sends";
    } else if (machine->step.started) {
        describe_start(teller, step);
    } else {
        describe_thread_step(teller, step, actor);
    }
    teller->depends_on_time |= machine->step.sleeps;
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

static TraceStep tell_step(Teller *teller, Move move) {
    Machine *machine = machine_of(teller);
    TraceStep step = {.thread = names_thread(&teller->names, move.actor)};
    if (move.actor == ACTOR_CLOCK)
        step.span = next_deadline(teller);
    teller->names.step = &step;
    executor_move(&teller->executor, move);
    describe(teller, &step, move.actor);
    place(teller, &step);
    if (machine->runtime.guessed)
        step.guess = describe_guess(teller, &step);
    if (machine->output.length)
        step.output = arena_string(teller->unit->arena, machine->output.bytes);
    step.clock = machine->program->settings.semantics.timed ? teller->clock : -1;
    bool has_started = machine->step.started && machine->spawned.count;
    Ref frame = inspect_top_frame(machine, has_started ? machine->spawned.items[0] : move.actor);
    step.next = frame ? layout_instruction(machine, frame)->span : (Span){0};
    names_follow(&teller->names, move.actor);
    teller->names.step = NULL;
    return step;
}

static bool holds_clock_back(const Trace *trace) {
    for (size_t i = trace->loop_start - 1; i < trace->steps.count; i++)
        if (trace->steps.items[i].kind == STEP_CLOCK)
            return false;
    return true;
}

static void add_hints(Teller *teller, const Confirmation *confirmation, Result *result) {
    const Program *program = machine_of(teller)->program;
    Arena *arena = teller->unit->arena;
    bool is_timed = program->settings.semantics.timed;
    if (!result->is_exact)
        ARENA_PUSH(arena, &result->hints,
                   "This trace rests on a guess about an unknown value. An `input` line says which "
                   "values are possible, and makes the trace exact.");
    if (!is_timed && teller->depends_on_time)
        ARENA_PUSH(
            arena, &result->hints,
            "Periods and sleeps were ignored. If they rule this order out, check with --timed.");
    if (is_timed && result->check == CHECK_LTL && result->trace.loop_start &&
        holds_clock_back(&result->trace))
        ARENA_PUSH(
            arena, &result->hints,
            "The clock never advances in the repeated part; `--check loops` reports such runs.");
    if (result->check == CHECK_LTL && confirmation->starved != IR_NONE)
        ARENA_PUSH(
            arena, &result->hints,
            arena_format(arena,
                         "In the repeated part `%s` starves: it could start again and again, "
                         "but its `$(…)` keeps it out in between. `--fairness strong` rules "
                         "that out.",
                         ir_string(program, program->events.items[confirmation->starved].name)));
}

const char *replay_result(const Unit *unit, const Program *program, IrId property, Result *result) {
    Confirmation confirmation;
    const char *problem = confirm_result(unit, program, property, result, &confirmation);
    confirm_free(&confirmation);
    if (problem)
        return problem;
    Trace *trace = &result->trace;
    Teller teller = {.unit = unit};
    executor_init(&teller.executor, program, result->check, property, false);
    teller.executor.machine.prints = true;
    names_init(&teller.names, unit->arena, &teller.executor, trace);
    result->verdict = VERDICT_VIOLATED;
    result->is_exact = true;
    ARENA_RESERVE(unit->arena, &trace->steps, trace->moves.count);
    for (size_t i = 0; i < trace->moves.count; i++) {
        ARENA_PUSH(unit->arena, &trace->steps, tell_step(&teller, trace->moves.items[i]));
        result->is_exact &= !ARRAY_LAST(&trace->steps).guess;
    }
    findings_of_trace(unit, &teller.names, &confirmation, result);
    add_hints(&teller, &confirmation, result);
    names_free(&teller.names);
    executor_free(&teller.executor);
    return NULL;
}

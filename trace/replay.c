#include "trace/replay.h"

#include "trace/early_end.h"
#include "trace/findings.h"
#include "trace/growing.h"
#include "trace/teller.h"
#include "trace/waits.h"

// Finding out who waits tries a step of every thread, which a very long trace cannot afford.
enum { MOST_STEPS_WITH_WAITS = 2000 };

static bool holds_clock_back(const Trace *trace) {
    for (size_t i = trace->loop_start - 1; i < trace->steps.count; i++)
        if (trace->steps.items[i].kind == STEP_CLOCK)
            return false;
    return true;
}

static void add_hints(Teller *teller, const Confirmation *confirmation, IrId property,
                      Result *result) {
    const Program *program = teller->program;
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
                         "but %s in between. `--fairness strong` rules that out.",
                         ir_string(program, program->events.items[confirmation->starved].name),
                         confirmation->starved_by));
    if (result->check == CHECK_LTL && confirmation->starves_at_await)
        ARENA_PUSH(arena, &result->hints,
                   "In the repeated part a thread starves at an `await`: its condition is true "
                   "again and again, but false in between. `--fairness strong` rules that out.");
    if (!result->property || !result->property->is_reach)
        early_end_hint(teller->unit, program, property, result);
}

static const char *tell_moves(Teller *teller, Result *result) {
    Trace *trace = &result->trace;
    result->is_exact = true;
    ARENA_RESERVE(teller->unit->arena, &trace->steps, trace->moves.count);
    for (size_t i = 0; i < trace->moves.count; i++) {
        if (trace->moves.count <= MOST_STEPS_WITH_WAITS)
            waits_record(teller);
        const char *problem = teller_take(teller, trace->moves.items[i]);
        if (problem)
            return problem;
        result->is_exact &= !ARRAY_LAST(&trace->steps).guess;
    }
    return NULL;
}

const char *replay_result(const Unit *unit, const Program *program, IrId property, Result *result) {
    Confirmation confirmation;
    const char *problem = confirm_result(unit, program, property, result, &confirmation);
    for (size_t i = 0; !problem && i < confirmation.counters.count; i++)
        ARENA_PUSH(unit->arena, &result->trace.counters, confirmation.counters.items[i]);
    confirm_free(&confirmation);
    if (problem)
        return problem;
    Teller teller;
    Goal goal = {.checks = 1U << result->check,
                 .property_count = property != IR_NONE,
                 .properties = {property}};
    teller_init(&teller, unit, program, &goal, &result->trace);
    tell_moves(&teller, result);
    result->verdict = VERDICT_VIOLATED;
    findings_of_trace(unit, &teller.names, &confirmation, result);
    if (confirmation.has_grown)
        growing_describe(unit, program, property, result);
    add_hints(&teller, &confirmation, property, result);
    waits_record(&teller);
    waits_record_starved(&teller);
    causes_mark(&teller.causes, result);
    teller_free(&teller);
    return NULL;
}

const char *replay_simulation(const Unit *unit, const Program *program, Result *result) {
    Teller teller;
    Goal goal = teller_goal_of_all(program);
    teller_init(&teller, unit, program, &goal, &result->trace);
    const char *problem = tell_moves(&teller, result);
    if (!problem)
        waits_record(&teller);
    teller_free(&teller);
    result->name = "simulation";
    result->verdict = VERDICT_INCONCLUSIVE;
    result->reason = "These steps were picked in `inicheck simulate`. They prove nothing.";
    return problem;
}

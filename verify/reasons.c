// Why a verdict is inconclusive, and what to try.
#include "reduce/graph.h"
#include "trace/stroll.h"
#include "verify/session.h"

#include <inttypes.h>
#include <string.h>

enum { MOST_SUGGESTED = 3 }; // `input` lines

static const char *at_line(Arena *arena, const Unit *unit, Span span) {
    Location location = source_locate(unit->sources, span);
    if (!location.line)
        return "";
    return span.source == 1 ? arena_format(arena, " (line %u)", location.line)
                            : arena_format(arena, " (%s:%u)", location.file, location.line);
}

const char *reasons_growth(Arena *arena, const Unit *unit, const Growth *growth) {
    static const char *const formats[] = {[GROWTH_VARIABLE] = "`%s`%s",
                                          [GROWTH_QUEUE] = "the queue of %s%s",
                                          [GROWTH_CALLS] = "the call depth of `%s`%s",
                                          [GROWTH_PROCESSES] = "the number of processes `%s`%s"};
    if (growth->kind <= GROWTH_NONE || growth->kind > GROWTH_PROCESSES)
        return NULL;
    return arena_format(arena, formats[growth->kind], growth->name,
                        at_line(arena, unit, growth->span));
}

// Whether it stops growing once the timers keep their periods.
static bool is_outrun(const Session *session, const Task *task) {
    if (session->program->settings.semantics.timed || workspace_signal())
        return false;
    bool has_timer = false;
    for (size_t i = 0; i < session->program->events.count; i++)
        has_timer |= session->program->events.items[i].kind == IR_EVENT_EVERY;
    if (!has_timer)
        return false;
    Program timed;
    Reduction reduction;
    ir_copy(&timed, session->program);
    timed.settings.semantics.timed = true;
    reduce_program(&reduction, &timed, &task->job.goal, true);
    Stroll stroll = {
        .program = &reduction.program, .goal = &task->job.goal, .steps = TUNING_STROLL_STEPS};
    stroll_take(&stroll);
    reduce_free(&reduction);
    ir_free(&timed);
    return !stroll.restless_count && !stroll.growth.goes_on;
}

static bool has_growing_loop(const Session *session) {
    for (size_t i = 0; i < session->results->results.count; i++) {
        const Result *result = &session->results->results.items[i];
        if (result->check == CHECK_LOOPS && result->trace.grows.count)
            return true;
    }
    return false;
}

// To bound what an endless loop makes grow would only hide the bug.
static const char *advice_for(const Session *session, const Task *task, const Growth *growth) {
    static const char *const advice[] = {[GROWTH_VARIABLE] =
                                             "Bound it (with a guard, `%` or `assume`)",
                                         [GROWTH_QUEUE] = "Let the producer wait for its consumer",
                                         [GROWTH_CALLS] = "See that the recursion ends",
                                         [GROWTH_PROCESSES] = "Bound how many are started"};
    if (!growth->goes_on)
        return "Make the program smaller";
    if (has_growing_loop(session))
        return "Mend the endless loop first";
    if (session->runaway.suspects.count && growth->kind == GROWTH_VARIABLE)
        return "See that the loop ends";
    return is_outrun(session, task)
               ? "Periods were ignored, so a timer can outrun the rest: check with --timed"
               : advice[growth->kind];
}

// A wide search does not get far enough to see what grows.
static void add_growth(Session *session, const Task *task, Text *text) {
    const Growth *growth = &task->status->growth;
    if (!growth->goes_on && (task->strolled_growth.goes_on || growth->kind == GROWTH_NONE) &&
        task->is_restless)
        growth = &task->strolled_growth;
    const char *what = reasons_growth(session->arena, session->unit, growth);
    if (what)
        text_format(text, "; %s %s", what, growth->goes_on ? "keeps growing" : "takes many values");
    if (what && !growth->is_data)
        text_format(text, " (up to %.0f)", growth->size);
    text_format(text, ". %s", advice_for(session, task, growth));
}

const char *reasons_limit(Session *session, const Task *task, const char *what_ran_out) {
    Text text = {0};
    text_add(&text, what_ran_out);
    if (!task->status->expansions) {
        text_add(&text, " before the search had begun");
    } else if (!task->is_extra) {
        text_format(&text, " after %" PRIu64 " states", task->status->states + 1);
        add_growth(session, task, &text);
        text_add(&text, ", raise --timeout or --memory, or look for a bug with --swarm");
    }
    return text_move(&text, session->arena);
}

// With examples for the first inputs that have no line.
static const char *suggest_input(Session *session) {
    const Program *program = session->program;
    Text text = {0};
    size_t count = 0;
    for (size_t i = 0; i < program->inputs.count && count < MOST_SUGGESTED; i++)
        if (!program->inputs.items[i].is_declared)
            text_format(&text, "%s`input %s in [0..3]`", count++ ? " or " : ", such as ",
                        ir_string(program, program->inputs.items[i].name));
    return arena_format(session->arena, "say which values are possible with an `input` line%s",
                        text_move(&text, session->arena));
}

const char *reasons_cut(Session *session, const Task *task) {
    const JobStatus *status = task->status;
    return arena_format(session->arena, "a path was cut because %s%s; %s", status->cut_reason,
                        at_line(session->arena, session->unit, status->cut_span),
                        status->cut_by_unknown
                            ? suggest_input(session)
                            : "this is a limit of inicheck, so keep the program within it");
}

const char *reasons_unreadable(Session *session, const Question *question) {
    const Property *property = session->properties.items[question->property];
    Span span =
        property->atoms.items[__builtin_ctzll(question->observation.unreadable_atoms)]->span;
    const char *atom = source_first_line(session->unit->sources, span);
    if (question->observation.reads_unknown)
        return arena_format(session->arena, "`%s` reads an unknown value; %s", atom,
                            suggest_input(session));
    return arena_format(
        session->arena,
        "`%s` raises an error in some state; guard it, as in `d != 0 && n %% d == 0`", atom);
}

Span reasons_first_assumption(const Program *program) {
    for (size_t i = 0; i < program->expressions.count; i++) {
        const IrExpression *expression = &program->expressions.items[i];
        if (graph_is_builtin(expression, BUILTIN_ASSUME) ||
            (expression->kind == IR_QUANTIFIER && expression->id == QUANTIFIER_CHOOSE))
            return expression->span;
    }
    return (Span){0};
}

// The words around a verdict: why it is inconclusive, what it rests on, and when it holds emptily.
#include "reduce/graph.h"
#include "trace/stroll.h"
#include "verify/session.h"

#include <inttypes.h>
#include <string.h>

enum { MOST_NAMES = 6 };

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
    for (size_t i = 0; i < program->inputs.count && count < MOST_NAMES / 2; i++)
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

static Valuation atoms_met(const Session *session, const Property *share) {
    Valuation met = 0;
    for (size_t i = 0; i < session->questions.count; i++) {
        const Question *question = session->questions.items[i];
        if (question->purpose == PURPOSE_VERDICT && question->property != IR_NONE &&
            session->properties.items[question->property] == share)
            met |= question->observation.true_atoms | question->observation.unreadable_atoms;
    }
    return met;
}

static void warn_if_vacuous(Session *session, const Property *property, Observation seen) {
    Diagnostics *diagnostics = session->unit->diagnostics;
    if (!seen.has_begun) {
        diagnostics_warning(diagnostics, property->span, "vacuous",
                            "this %s only because it is never judged: its variables "
                            "never all get a value",
                            property->is_reach ? "is not reached" : "formula holds");
        return;
    }
    for (size_t i = 0; i < property->observed.count; i++)
        if (i < LTL_MAXIMUM_ATOMS && !(seen.defined >> i & 1) &&
            property->observed.items[i].variables.count && !property->observed.items[i].each)
            diagnostics_warning(diagnostics, property->observed.items[i].span, "vacuous",
                                "this %s, but `%s` never gets a value",
                                property->is_reach ? "is not reached" : "formula holds",
                                property->observed.items[i].name);
    for (const Property *share = property; share; share = share->next_share)
        ltl_warn_of_premises(session->unit, share, atoms_met(session, share));
}

static const char *unfinished(void) {
    return workspace_signal() ? "the search was interrupted" : "the time ran out; raise --timeout";
}

// It is as far as the least advanced of the searches that the result waits for.
static void say_how_far(Session *session, size_t index) {
    Result *result = &session->results->results.items[index];
    uint64_t steps = UINT64_MAX;
    for (size_t i = 0; i < session->questions.count; i++) {
        const Question *question = session->questions.items[i];
        if (question->purpose == PURPOSE_VERDICT && question->result == index && !question->holds &&
            question->safe_steps < steps)
            steps = question->safe_steps;
    }
    if (steps > 1 && result->check != CHECK_DEADCODE)
        result->reason = arena_format(
            session->arena, "%s. There is no %s within %" PRIu64 " steps of the start",
            result->reason,
            result->property && result->property->is_reach ? "witness" : "violation", steps);
}

static void say_what_was_forgotten(Session *session, size_t index) {
    Text text = {0};
    for (size_t i = 0; i < session->questions.count; i++) {
        const Question *question = session->questions.items[i];
        if (question->purpose == PURPOSE_VERDICT && question->result == index &&
            question->forgetting && !strstr(text_string(&text), question->forgetting))
            text_format(&text, "%s%s", text.length ? " " : "", question->forgetting);
    }
    Result *result = &session->results->results.items[index];
    result->forgetting = text.length ? text_move(&text, session->arena) : NULL;
    if (result->forgetting)
        ARENA_PUSH(session->arena, &result->hints, result->forgetting);
}

static void conclude(Session *session, size_t index) {
    Result *result = &session->results->results.items[index];
    Observation seen = {0};
    if (result->verdict == VERDICT_VIOLATED)
        return;
    for (size_t i = 0; i < session->questions.count; i++) {
        const Question *question = session->questions.items[i];
        if (question->purpose != PURPOSE_VERDICT || question->result != index)
            continue;
        result->states = question->states > result->states ? question->states : result->states;
        if (!question->holds && !result->reason)
            result->reason = question->reason ? question->reason : unfinished();
        seen.has_begun |= question->observation.has_begun;
        seen.defined |= question->observation.defined;
    }
    if (result->reason)
        say_how_far(session, index);
    else
        say_what_was_forgotten(session, index);
    const char *suspects =
        result->reason && result->check == CHECK_LOOPS ? loops_suspects(session) : NULL;
    if (suspects)
        ARENA_PUSH(session->arena, &result->hints, suspects);
    result->verdict = result->reason ? VERDICT_INCONCLUSIVE : VERDICT_HOLDS;
    if (result->verdict == VERDICT_HOLDS && result->property)
        warn_if_vacuous(session, result->property, seen);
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

static void warn_of_standstill(Session *session, const Question *standstill) {
    for (size_t i = 0; i < session->questions.count && !standstill->holds; i++) {
        const Question *question = session->questions.items[i];
        if ((question->kind != JOB_CYCLE && question->kind != JOB_DEADLINE) ||
            session_result(session, question)->verdict != VERDICT_HOLDS)
            continue;
        diagnostics_warning(session->unit->diagnostics,
                            session_result(session, question)->property->span, "time-stands-still",
                            "this formula holds, but %s in which the clock never advances, and so "
                            "no deadline passes; see `--check loops`",
                            standstill->is_settled ? "there is a run" : "there may be a run");
    }
}

static void tell_side_answer(Session *session, const Question *question) {
    if (question->purpose == PURPOSE_STANDSTILL)
        warn_of_standstill(session, question);
    else if (question->purpose == PURPOSE_SURVIVOR && question->holds)
        diagnostics_warning(session->unit->diagnostics, reasons_first_assumption(session->program),
                            "assume-drops-all",
                            "`assume` drops every execution, so nothing after it was checked");
    else if (question->purpose == PURPOSE_STARVATION && question->holds)
        ARENA_PUSH(session->arena, &session_result(session, question)->hints,
                   "Starving is the only fault: a search under `--fairness strong` found no "
                   "counterexample.");
}

void reasons_assume(Session *session, const char *sentence) {
    ARENA_PUSH(session->arena, &session->results->assumptions, sentence);
}

typedef struct {
    Text text;
    Map seen;
    size_t count;
} Names;

static void add_name(Session *session, Names *names, const char *name) {
    if (map_get(&names->seen, name))
        return;
    map_put(&names->seen, session->arena, name, names);
    if (++names->count <= MOST_NAMES)
        text_format(&names->text, "%s`%s`", names->count > 1 ? ", " : "", name);
    else if (names->count == MOST_NAMES + 1)
        text_add(&names->text, ", …");
}

static void assume_for(Session *session, Names *names, const char *sentence) {
    if (names->count)
        reasons_assume(session,
                       arena_format(session->arena, "%s: %s", sentence, names->text.bytes));
    text_free(&names->text);
}

static void assume_outside(Session *session) {
    const Program *program = session->program;
    Names externals = {0}, declared = {0}, unknown = {0}, counters = {0};
    for (size_t i = 0; i < program->expressions.count; i++) {
        const IrExpression *call = &program->expressions.items[i];
        if (call->kind != IR_EXTERNAL ||
            (call->id != IR_NONE && program->inputs.items[call->id].kind != IR_INPUT_CALL))
            continue;
        Value name = program->constants.items[program->expressions.items[call->a].id];
        add_name(session, &externals, ir_string(program, (StringId)name.integer));
    }
    for (size_t i = 0; i < program->inputs.count; i++)
        add_name(session, program->inputs.items[i].is_declared ? &declared : &unknown,
                 ir_string(program, program->inputs.items[i].name));
    for (size_t i = 0; i < session->counters.count; i++)
        add_name(session, &counters,
                 ir_string(program, program->slots.items[session->counters.items[i]].name));
    assume_for(session, &externals, "externals return, and change no INI variable");
    assume_for(session, &declared, "inputs keep to their `input` lines");
    assume_for(session, &unknown,
               "inputs without an `input` line are defined, and may be anything");
    assume_for(session, &counters, "counters do not wrap (see --check overflow)");
}

static bool rests_on_fairness(const Session *session) {
    const Program *program = session->program;
    bool is_concurrent = program->events.count > 0;
    for (size_t i = 0; i < program->routines.count; i++)
        is_concurrent |=
            program->routines.items[i].kind == IR_PROCESS && (IrId)i != program->settings.start;
    for (size_t i = 0; is_concurrent && i < session->questions.count; i++)
        if (session->questions.items[i]->kind == JOB_CYCLE)
            return true;
    return false;
}

static void list_assumptions(Session *session) {
    const Semantics *semantics = &session->program->settings.semantics;
    if (session->met_overlap && semantics->overlap)
        reasons_assume(session,
                       arena_format(session->arena,
                                    "overlap: at most %d run%s of an event at a time (--overlap)",
                                    semantics->overlap, semantics->overlap == 1 ? "" : "s"));
    else if (session->met_overlap)
        reasons_assume(session,
                       "overlap: one run at a time of a timer or an external event, two of "
                       "@consume and @update (--overlap)");
    if (session->met_backlog)
        reasons_assume(session,
                       arena_format(session->arena,
                                    "backlog: timers and external events wait while a queue "
                                    "holds %d or more items (--backlog)",
                                    semantics->backlog));
    if (semantics->fairness != FAIRNESS_NONE && rests_on_fairness(session))
        reasons_assume(
            session,
            semantics->fairness == FAIRNESS_WEAK
                ? "weak fairness: a thread or a start that stays possible is taken in "
                  "the end (--fairness)"
                : "strong fairness: a thread that stays possible, or a start or an `await` that is "
                  "possible again and again, is taken in the end (--fairness)");
    if (session->met_external_limit)
        reasons_assume(
            session, "time: an external event starts at most once between two jumps of the clock");
    assume_outside(session);
}

void reasons_results(Session *session) {
    for (size_t i = 0; i < session->results->results.count; i++)
        conclude(session, i);
    for (size_t i = 0; i < session->questions.count; i++)
        tell_side_answer(session, session->questions.items[i]);
    list_assumptions(session);
    survey_program(session);
}

// From the answers to the questions, the verdicts with their hints and warnings.
#include "verify/session.h"

#include <inttypes.h>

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

void conclusions_draw(Session *session) {
    for (size_t i = 0; i < session->results->results.count; i++)
        conclude(session, i);
    for (size_t i = 0; i < session->questions.count; i++)
        tell_side_answer(session, session->questions.items[i]);
    assumptions_list(session);
    survey_program(session);
}

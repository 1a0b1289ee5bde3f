// Turns what a search of the direct model has found into answers. A violation needs a trail that
// the interpreter confirms. "Holds" needs a complete search, in which no limit's assertion failed.
#include "trace/confirm.h"
#include "trace/cues.h"
#include "verify/dead_code.h"
#include "verify/session.h"

#include <inttypes.h>

static void note_counters(Session *session, const PromelaModel *model) {
    for (size_t i = 0; i < model->counters.count; i++)
        ARENA_PUSH(session->arena, &session->counters, model->counters.items[i]);
}

static void judge_dead_code(Session *session, const PromelaModel *model, Result *result) {
    uint8_t *reached = ARENA_NEW_ARRAY(session->arena, uint8_t, session->program->statements.count);
    for (size_t i = 0; i < session->program->statements.count; i++)
        reached[i] = model->probes.items[i].is_met;
    dead_code_find(session->unit, session->program, reached, result);
    result->verdict = result->findings.count ? VERDICT_VIOLATED : result->verdict;
}

// Until the probes say otherwise, nothing is held against the formula.
static void answer(Session *session, const Search *search, Question *question, uint64_t states) {
    Result *result = session_result(session, question);
    question->is_settled = question->holds = true;
    result->states = question->states = states;
    question->observation =
        (Observation){.has_begun = true, .defined = UINT64_MAX, .true_atoms = UINT64_MAX};
    result->model = states ? SEARCHED_DIRECT : SEARCHED_NONE;
    result->trace.model = cues_searched_model(search->model);
    if (question->check == CHECK_DEADCODE)
        judge_dead_code(session, search->model, result);
    note_counters(session, search->model);
}

static void complete(Session *session, Search *search) {
    for (size_t i = 0; i < search->questions.count && !search->meets_probes; i++)
        if (plan_is_open(session, search->questions.items[i]))
            answer(session, search, search->questions.items[i],
                   search->verifier.output.states + !search->verifier.output.states);
    if (search->model->may_be_cut && !search->meets_probes)
        outcome_ask_for_survivor(session);
}

static void take_probe(Session *session, const Search *search, Probe probe, bool is_met) {
    session->met_backlog |= is_met && probe.kind == PROBE_BACKLOG;
    session->met_overlap |= is_met && probe.kind == PROBE_OVERLAP;
    session->met_external_limit |= is_met && probe.kind == PROBE_EXTERNAL_LIMIT;
    for (size_t i = 0; i < search->questions.count && probe.kind >= PROBE_JUDGED && !is_met; i++) {
        Question *question = search->questions.items[i];
        if (question->property != probe.number)
            continue;
        question->observation.has_begun &= probe.kind != PROBE_JUDGED;
        question->observation.defined &= ~((uint64_t)(probe.kind == PROBE_DEFINED) << probe.detail);
        question->observation.true_atoms &=
            ~((uint64_t)(probe.kind == PROBE_PREMISE) << probe.detail);
    }
}

// A probe that an unfinished search might still have met counts as met.
void direct_take_probes(Session *session, const Search *search) {
    bool is_wanted = false, is_complete = verifier_is_complete(&search->verifier);
    for (size_t i = 0; i < session->questions.count; i++)
        is_wanted |= session->questions.items[i]->holds &&
                     session_result(session, session->questions.items[i])->model == SEARCHED_DIRECT;
    for (size_t i = 0; i < search->model->probes.count && is_wanted; i++) {
        Probe probe = search->model->probes.items[i];
        take_probe(session, search, probe, probe.is_met || (probe.is_in_text && !is_complete));
    }
}

static void hand_over(Session *session, Search *search, const char *problem) {
    if (!search->meets_probes)
        direct_give_up(session, search->questions,
                       arena_copy(session->arena, &(Limit){.reason = problem}, sizeof(Limit)));
    direct_stop(session, search, NULL);
}

// The program has a direct model, but this search of it came to nothing. The hosted one may do.
static void abandon(Session *session, Search *search, const char *reason) {
    for (size_t i = 0; i < search->questions.count && !search->meets_probes; i++) {
        Question *question = search->questions.items[i];
        if (!plan_is_open(session, question))
            continue;
        question->reason = reason;
        session_result(session, question)->model = SEARCHED_DIRECT;
    }
    direct_stop(session, search, NULL);
}

// A tool that does not take the hosted model either is broken, and the program is not to blame.
static void take_refusal(Session *session, Search *search) {
    if (!build_for_job(&session->builds, &(Job){.kind = JOB_SAFETY})) {
        session->has_failed = session->builds.problem != NULL;
        direct_stop(session, search, NULL);
    } else {
        hand_over(session, search, search->verifier.problem);
    }
}

static Question *question_of_trail(const Session *session, const Search *search,
                                   const PromelaTrail *trail) {
    for (size_t i = 0; i < session->questions.count && trail->fault != CHECK_COUNT; i++)
        if (session->questions.items[i]->check == trail->fault)
            return session->questions.items[i];
    for (size_t i = 0; i < search->questions.count; i++)
        if (search->questions.items[i]->check ==
            (search->claim ? search->claim->check : CHECK_DEADLOCK))
            return search->questions.items[i];
    return NULL;
}

static const char *report_violation(Session *session, Search *search, Question *question,
                                    const PromelaTrail *trail) {
    Result found = outcome_empty_result(session, question);
    Confirmation confirmation = {0};
    PromelaClaim claim = {NULL, question->check, question->property, question->obligation};
    const char *problem =
        cues_to_counterexample(search->model, trail, claim, &found, &confirmation);
    if (problem)
        return problem;
    found.model = SEARCHED_DIRECT;
    found.states = search->verifier.output.states;
    outcome_of_counterexample(session, question, found);
    if (found.trace.loop_start)
        note_counters(session, search->model);
    if (session->program->settings.semantics.fairness == FAIRNESS_WEAK)
        outcome_ask_about_starvation(session, question, &confirmation);
    search->has_violation = true;
    return NULL;
}

// The tests set INICHECK_AUDIT, so that no fault of the translation hides behind the hosted model.
static void take_violation(Session *session, Search *search, const PromelaTrail *trail) {
    Question *question = question_of_trail(session, search, trail);
    const char *problem = !question ? "it shows no fault"
                          : plan_is_open(session, question)
                              ? report_violation(session, search, question, trail)
                              : NULL;
    if (problem && getenv("INICHECK_AUDIT"))
        internal_error("the direct model's trail for `%s` does not replay: %s",
                       question ? session_result(session, question)->name : "?", problem);
    if (problem) {
        hand_over(session, search,
                  arena_format(session->arena,
                               "a trail of the translation that does not replay (%s)", problem));
    } else if (trail->fault != CHECK_COUNT) {
        direct_plan_again(session, search->model);
    } else {
        direct_plan_rest(session, search);
    }
}

static void take_trail(Session *session, Search *search) {
    Text text = {0};
    PromelaTrail trail;
    bool is_read = workspace_read(workspace_path(&session->workspace, search->verifier.folder,
                                                 BUILD_MODEL ".trail"),
                                  &text) &&
                   verifier_is_whole_trail(&search->verifier, text_string(&text)) &&
                   verifier_tell_trail(&session->builds, search->model, &text, &trail);
    text_free(&text);
    if (!is_read && workspace_is_over(&session->workspace))
        direct_stop(session, search, NULL);
    else if (!is_read)
        abandon(session, search, "pan reported a violation, but its trail could not be read");
    else if (trail.limit)
        direct_plan_raised(session, search->model, &trail);
    else
        take_violation(session, search, &trail);
}

static void go_deeper(Session *session, Search *search) {
    Verifier *verifier = &search->verifier;
    uint64_t most = session->options.memory / 2 / TUNING_BYTES_PER_LEVEL;
    if (verifier->depth >= most) {
        direct_stop(session, search, "the depth that the memory allows ran out");
        return;
    }
    verifier->depth =
        verifier->depth * TUNING_DEEPER < most ? verifier->depth * TUNING_DEEPER : most;
    search->is_long = true;
    search->is_over = false;
    verifier_restart(verifier, &session->builds, STAGE_SEARCH);
}

void direct_outcome_of_end(Session *session, Search *search) {
    Verifier *verifier = &search->verifier;
    search->is_over = true;
    verifier_end(verifier, &session->builds);
    if (verifier_is_complete(verifier))
        complete(session, search);
    else if (verifier->output.ran_out_of_memory)
        direct_stop(session, search, outcome_memory_phrase(session));
    else if (verifier_has_trail(verifier) && !search->meets_probes)
        take_trail(session, search);
    else if (verifier->output.met_depth && verifier->seeks_cycles)
        go_deeper(session, search);
    else if (verifier->problem)
        take_refusal(session, search);
    else
        abandon(session, search,
                outcome_how_pan_failed(session, &verifier->child, &verifier->output));
}

// With no assertion in the model, and no statement left to reach, its search has nothing to find.
static bool has_nothing_to_find(const Search *search, const Question *question) {
    bool is_a_fault = question->check == CHECK_ERRORS || question->check == CHECK_UNDEFINED ||
                      question->check == CHECK_OVERFLOW;
    bool are_all_reached = question->check == CHECK_DEADCODE;
    for (size_t i = 0; i < search->model->probes.count; i++)
        are_all_reached &=
            search->model->probes.items[i].is_met || !search->model->probes.items[i].is_in_text;
    return !search->model->has_assertions && (is_a_fault || are_all_reached);
}

static void settle_without_search(Session *session, const Search *search, Question *question) {
    outcome_take_argument(session, question);
    if (!plan_is_open(session, question) || !has_nothing_to_find(search, question))
        return;
    answer(session, search, question, 0);
    ARENA_PUSH(session->arena, &session_result(session, question)->hints,
               question->check == CHECK_DEADCODE
                   ? "It needs no complete search: each statement is reached, or has no way that "
                     "leads to it."
                   : "It needs no search: the ranges of the variables rule it out.");
}

void direct_outcome_of_progress(Session *session, Search *search) {
    Verifier *verifier = &search->verifier;
    if (verifier->output.met_depth && verifier->seeks_cycles) {
        go_deeper(session, search);
        return;
    }
    search->is_long |= verifier->output.states_so_far > (session->direct.has_good_prospects
                                                             ? TUNING_LONG_DIRECT_WITH_PROSPECTS
                                                             : TUNING_LONG_DIRECT);
    for (size_t i = 0; i < search->questions.count && search->is_long && !search->meets_probes; i++)
        settle_without_search(session, search, search->questions.items[i]);
    if (verifier->output.states_so_far > TUNING_LONG_DIRECT && !verifier->is_optimised &&
        session->builds.cc && !session->builds.cannot_optimise && !search->meets_probes) {
        verifier->is_optimised = true;
        verifier->depth *= TUNING_DEEPER;
        verifier_restart(verifier, &session->builds, STAGE_COMPILE);
    }
}

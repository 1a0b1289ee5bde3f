// Turns what a pan has found into answers. A violation needs a trail that replays, and "holds"
// needs a search that pan calls complete and in which no path was cut.
#include "trace/confirm.h"
#include "trace/replay.h"
#include "trace/shrink.h"
#include "trace/witness.h"
#include "verify/dead_code.h"
#include "verify/session.h"

#include <inttypes.h>
#include <string.h>
#include <sys/wait.h>

static void settle(Question *question, bool holds) {
    question->is_settled = true;
    question->holds = holds;
}

static uint64_t states_of(const Task *task) {
    if (task->output.has_states)
        return task->output.states;
    return task->status->states > task->status->expansions || job_seeks_cycle(&task->job)
               ? task->status->states
               : task->status->expansions;
}

static bool has_found(const Task *task, const Question *question) {
    uint32_t found = 0;
    for (uint32_t i = 0; i < task->status->trail_count; i++)
        found |= task->status->trail_findings[i];
    return found & task_finding(task, question);
}

// A transition has one step or more, unless it only turns to the next page of a state's
// transitions. pan's first transition loads the job, and its last level is not finished.
static uint64_t safe_steps_of(const Session *session, const Task *task) {
    const JobStatus *status = task->status;
    uint64_t width = (uint64_t)session->builds.width,
             pages = (status->most_transitions + width - 1) / width;
    if (job_seeks_cycle(&task->job) || task->job.is_swarm || status->was_cut || status->depth < 3 ||
        !pages)
        return 0;
    return (status->depth - 2) / pages;
}

static void give_reason(Session *session, Task *task, const char *reason) {
    for (size_t i = 0; i < task->questions.count && !task->is_extra; i++) {
        Question *question = task->questions.items[i];
        if (!plan_is_open(session, question))
            continue;
        question->reason = reason;
        session_result(session, question)->model = SEARCHED_HOSTED;
        question->states = states_of(task);
        uint64_t steps = has_found(task, question) ? 0 : safe_steps_of(session, task);
        question->safe_steps = steps > question->safe_steps ? steps : question->safe_steps;
    }
}

// The trail, or false after giving the reason why there is none.
static bool load_trail(Session *session, Task *task, uint32_t number, Trail *trail) {
    const TrailTable *table = build_table(&session->builds, task->build);
    Text text = {0};
    bool is_read = table &&
                   workspace_read(task_trail_path(task, &session->workspace, number), &text) &&
                   trail_read(trail, session->arena, table, text_string(&text)) &&
                   trail->has_cycle == job_seeks_cycle(&task->job);
    text_free(&text);
    if (!is_read && !workspace_signal())
        give_reason(session, task, "pan reported a violation, but its trail could not be read");
    return is_read;
}

static void retry_with_fairness(Session *session, const Task *task, Fairness fairness) {
    if (plan_is_needed(session, task))
        plan_repeat(session, task)->job.fairness = fairness;
}

// Each start that is tracked multiplies the states, so only those are that some cycle has starved.
// False if this search has tracked them already.
static bool retry_with_strong_fairness(Session *session, const Task *task, uint64_t starved) {
    bool is_strong = task->job.fairness == FAIRNESS_STRONG;
    uint64_t weak_events = is_strong ? task->job.weak_events : UINT64_MAX;
    if (session->program->settings.semantics.fairness != FAIRNESS_STRONG ||
        (is_strong && !(weak_events & starved)))
        return false;
    if (plan_is_needed(session, task)) {
        Task *again = plan_repeat(session, task);
        again->job.fairness = FAIRNESS_STRONG;
        again->job.weak_events = weak_events & ~starved;
        again->is_charted = false;
    }
    return true;
}

void outcome_ask_about_starvation(Session *session, const Question *question,
                                  const Confirmation *confirmation) {
    if ((confirmation->starved == IR_NONE && !confirmation->starves_at_await) ||
        !question->obligation || question->purpose == PURPOSE_MORE)
        return;
    Question strong = *question;
    strong.purpose = PURPOSE_STARVATION;
    strong.is_settled = false;
    Task *task = plan_add_task_for(session, plan_ask(session, strong));
    task->job.fairness = FAIRNESS_STRONG;
    task->budget = TUNING_HINT_SECONDS;
}

static void note_counters(Session *session, const Task *task) {
    for (size_t i = 0; i < task->reduction.counters.count; i++)
        ARENA_PUSH(session->arena, &session->counters, task->reduction.counters.items[i]);
}

// The tests set this variable, and so hold each argument against every search that they run.
static void audit_argument(const Session *session, const Question *question) {
    const char *argument = getenv("INICHECK_AUDIT") && question->purpose == PURPOSE_VERDICT
                               ? reduce_rules_out(session->program, question->check)
                               : NULL;
    if (argument)
        internal_error("`%s` is violated, though %s", check_names[question->check], argument);
}

Result outcome_empty_result(const Session *session, const Question *question) {
    const Result *result = session_result(session, question);
    return (Result){.check = result->check,
                    .name = result->name,
                    .obstacle = result->obstacle,
                    .property = question->property == IR_NONE
                                    ? NULL
                                    : session->properties.items[question->property]};
}

void outcome_of_counterexample(Session *session, Question *question, Result found) {
    audit_argument(session, question);
    witness_tighten(session->unit, session->program, question->property, &found);
    const char *problem =
        replay_result(session->unit, session->program, question->property, &found);
    if (problem)
        internal_error("the counterexample for `%s` does not replay: %s", found.name, problem);
    found.states += !found.states;
    more_take(session, question, found);
    settle(question, false);
}

static void report_violation(Session *session, Task *task, Question *question, Trail trail) {
    Result found = outcome_empty_result(session, question);
    if (task->job.is_swarm)
        shrink_trail(&session->workspace, task, question, &trail);
    if (!witness_from_trail(session->arena, &task->reduction.program, &task->job, &trail, &found))
        internal_error("pan's trail for `%s` does not fit the program", found.name);
    if (task->is_wider && !wider_is_real(session, task, question, &found))
        return;
    Confirmation confirmation;
    confirm_result(session->unit, session->program, question->property, &found, &confirmation);
    confirm_free(&confirmation);
    if (confirmation.is_unfair && question->obligation &&
        retry_with_strong_fairness(session, task, confirmation.unfair_events))
        return;
    found.states = states_of(task);
    outcome_of_counterexample(session, question, found);
    task->has_violation = true;
    if (found.trace.loop_start) // a counter on the cycle is taken to grow for ever
        note_counters(session, task);
    if (task->job.fairness == FAIRNESS_WEAK && !session->options.swarm)
        outcome_ask_about_starvation(session, question, &confirmation);
}

static void take_trail(Session *session, Task *task, uint32_t number, uint32_t findings) {
    Trail trail;
    if (!load_trail(session, task, number, &trail))
        return;
    for (size_t i = 0; i < task->questions.count; i++) {
        Question *question = task->questions.items[i];
        if (!plan_is_open(session, question) || !(findings & task_finding(task, question)))
            continue;
        if (question->purpose != PURPOSE_SURVIVOR && question->purpose != PURPOSE_STANDSTILL)
            report_violation(session, task, question, trail);
        else
            settle(question, false);
    }
}

static void take_new_trails(Session *session, Task *task) {
    while (task->trails_read < task->status->trail_count) {
        uint32_t findings = task->status->trail_findings[task->trails_read++];
        take_trail(session, task, task->trails_read, findings);
    }
}

static void note_assumptions(Session *session, const Task *task) {
    session->met_backlog |= task->status->met_backlog;
    session->met_overlap |= task->status->met_overlap;
    session->met_external_limit |= task->status->met_external_limit;
    note_counters(session, task);
}

// What the text of the program rules out does not rest on the search, however that ends.
void outcome_take_argument(Session *session, Question *question) {
    if (!question->may_be_ruled_out || question->is_settled)
        return;
    question->may_be_ruled_out = false;
    const char *argument = reduce_rules_out(session->program, question->check);
    if (!argument)
        return;
    settle(question, true);
    session_result(session, question)->model = SEARCHED_NONE;
    ARENA_PUSH(session->arena, &session_result(session, question)->hints,
               arena_format(session->arena, "It needs no search: %s.", argument));
}

// The user is to hear of a path that an unknown has cut.
static void take_arguments(Session *session, const Task *task) {
    for (size_t i = 0; i < task->questions.count && !task->status->cut_by_unknown; i++)
        outcome_take_argument(session, task->questions.items[i]);
}

// More states could only reach more statements.
static void take_reached_code(Session *session, const Task *task) {
    const Program *program = session->program;
    if (task->status->cut_by_unknown) // the user is to hear of that
        return;
    for (size_t i = 0; i < program->statements.count; i++)
        if (!task->status->reached[i] && !program->statements.items[i].is_exempt)
            return;
    for (size_t i = 0; i < task->questions.count; i++) {
        Question *question = task->questions.items[i];
        if (question->check != CHECK_DEADCODE || question->is_settled ||
            session->options.no_reduce || session->options.swarm)
            continue;
        settle(question, true);
        question->states = states_of(task);
        ARENA_PUSH(session->arena, &session_result(session, question)->hints,
                   "It needs no more search: every statement has been reached.");
    }
}

static bool is_scout(const Task *task) {
    return task->is_extra && !task->is_wider;
}

static void go_deeper(Session *session, Task *task) {
    if (is_scout(task) || !plan_is_needed(session, task))
        return;
    uint64_t most = session->options.memory / 2 / TUNING_BYTES_PER_LEVEL;
    if (task->depth >= most) {
        outcome_of_limit(session, task, "the depth that the memory allows ran out");
        return;
    }
    Task *deeper = plan_repeat(session, task);
    deeper->depth = task->depth * TUNING_DEEPER < most ? task->depth * TUNING_DEEPER : most;
    deeper->table_bits = task->table_bits + 2;
    deeper->has_split = true;
    deeper->job.guide = task->job.guide;
    give_reason(session, task, reasons_limit(session, task, "the depth ran out"));
    if (!task->has_split)
        scouts_send_at_depth(session, task);
}

static bool seems_endless(const Session *session, const Task *task) {
    double patience = session->options.timeout > 0 ? session->options.timeout / 8 : 10;
    return task->status->expansions > TUNING_LONG_SEARCH &&
           (task->seconds > patience || (task->status->growth.goes_on && task->seconds > 0.5));
}

void outcome_of_progress(Session *session, Task *task) {
    Workspace *workspace = &session->workspace;
    take_new_trails(session, task);
    if (task->seconds > TUNING_FIRST_STROLL && task->seconds > task->next_stroll)
        wider_try(session, task);
    if (task->status->expansions > TUNING_LONG_SEARCH || task->seconds > TUNING_LONG_SECONDS ||
        task->is_restless) {
        take_arguments(session, task);
        take_reached_code(session, task);
    }
    loops_try_if_due(session, task);
    scouts_send_if_due(session, task);
    if (task->output.met_depth && task->depth_met_at == 0)
        task->depth_met_at = task->seconds;
    if (task->output.met_depth && !is_scout(task) &&
        task->seconds > task->depth_met_at + TUNING_GRACE_AT_DEPTH) {
        task_end(task, workspace);
        go_deeper(session, task);
    } else if ((task->budget > 0 && task->seconds > task->budget) ||
               (task->is_wider && task->seconds > TUNING_HINT_SECONDS &&
                task->status->growth.goes_on) ||
               (task->status->expansions > TUNING_NARROWING_SEARCH && plan_narrow(session, task))) {
        task_end(task, workspace);
    } else if (task->job.kind == JOB_SAFETY && !task->has_split && seems_endless(session, task)) {
        plan_split(session, task);
    } else {
        guidance_of_progress(session, task);
    }
}

void outcome_of_limit(Session *session, Task *task, const char *what_ran_out) {
    task_end(task, &session->workspace);
    if (task->folder)
        task_read_status(task);
    if (!workspace_signal())
        take_new_trails(session, task);
    take_arguments(session, task);
    take_reached_code(session, task);
    loops_try_at_end(session, task);
    if (!task->is_restless)
        wider_try(session, task);
    if (!task->is_extra && task->next_stroll == 0 && task->status->expansions &&
        !task->status->growth.goes_on)
        wider_stroll(task); // for the reason
    if (task->status->expansions || !task->questions.items[0]->reason)
        give_reason(session, task, reasons_limit(session, task, what_ran_out));
}

const char *outcome_memory_phrase(Session *session) {
    return arena_format(session->arena, "the memory ran out (%" PRIu64 " MB)",
                        session->options.memory >> 20);
}

void outcome_of_memory(Session *session, Task *task) {
    uint64_t others = 0;
    for (size_t i = 0; i < session->tasks.count; i++)
        if (session->tasks.items[i] != task && session->tasks.items[i]->child.pid)
            others += session->tasks.items[i]->memory;
    outcome_of_limit(session, task, outcome_memory_phrase(session));
    if (task->job.charts)
        guidance_of_end(session, task);
    if (task->job.charts || task->is_extra || !plan_is_needed(session, task))
        return;
    if (task->job.kind == JOB_SAFETY && !task->has_split)
        plan_split(session, task);
    if (others > session->options.memory / 8 && !task->is_alone)
        plan_repeat(session, task)->is_alone = true;
}

void outcome_ask_for_survivor(Session *session) {
    if (session->has_asked_for_survivor)
        return;
    session->has_asked_for_survivor = true;
    Question question = {.purpose = PURPOSE_SURVIVOR,
                         .kind = JOB_SURVIVOR,
                         .check = CHECK_LOOPS,
                         .property = IR_NONE};
    plan_add_task_for(session, plan_ask(session, question))->budget = TUNING_HINT_SECONDS;
}

static Observation observation_for(const Task *task, const Question *question) {
    for (uint32_t i = 0; i < task->job.goal.property_count; i++)
        if (task->job.goal.properties[i] == question->property)
            return task->status->observations[i];
    return (Observation){0};
}

static void answer(Session *session, Task *task, Question *question) {
    question->states = states_of(task);
    question->observation = observation_for(task, question);
    if (question->purpose == PURPOSE_VERDICT)
        session_result(session, question)->model = SEARCHED_HOSTED;
    if (question->obligation &&
        (question->observation.unreadable_atoms & confirm_atoms(question->obligation->formula))) {
        question->reason = reasons_unreadable(session, question);
        settle(question, false);
        return;
    }
    settle(question, true);
    if (question->check != CHECK_DEADCODE)
        return;
    Result *result = session_result(session, question);
    dead_code_find(session->unit, session->program, task->status->reached, result);
    result->states = question->states;
    result->verdict = result->findings.count ? VERDICT_VIOLATED : result->verdict;
}

static void complete_wider(Session *session, Task *task) {
    for (size_t i = 0; i < task->questions.count; i++) {
        Question *question = task->questions.items[i];
        if (!plan_is_open(session, question) || has_found(task, question) ||
            !wider_is_proof(session, task, question, observation_for(task, question)))
            continue;
        note_assumptions(session, task);
        answer(session, task, question);
    }
}

static void complete(Session *session, Task *task) {
    if (task->status->was_cut) {
        take_arguments(session, task);
        loops_try_at_end(session, task);
        give_reason(session, task, reasons_cut(session, task));
        return;
    }
    note_assumptions(session, task);
    for (size_t i = 0; i < task->questions.count; i++) {
        Question *question = task->questions.items[i];
        if (question->is_settled && question->holds)
            question->states = states_of(task);
        if (plan_is_open(session, question) && !has_found(task, question))
            answer(session, task, question);
    }
    if (task->status->met_assumption && !task->status->met_stop)
        outcome_ask_for_survivor(session);
}

const char *outcome_how_pan_failed(Session *session, const Child *pan, const PanOutput *output) {
    int status = pan->status;
    if (WIFSIGNALED(status))
        return arena_format(session->arena, "pan was ended by a signal (%s)",
                            strsignal(WTERMSIG(status)));
    if (output->strange_line[0])
        return arena_format(session->arena, "pan said something that inicheck does not know: %s",
                            output->strange_line);
    return "pan ended without a report of a complete search";
}

void outcome_of_end(Session *session, Task *task) {
    const PanOutput *output = &task->output;
    take_new_trails(session, task);
    if (task->job.charts) {
        guidance_of_end(session, task);
    } else if (output->found_cycle && plan_lacks_fairness(session, task) &&
               wider_may_be_fair(task)) {
        retry_with_fairness(session, task, FAIRNESS_WEAK);
    } else if (output->found_cycle) {
        take_trail(session, task, 0, UINT32_MAX);
    } else if (output->ran_out_of_memory) {
        outcome_of_memory(session, task);
    } else if (task->job.is_swarm) {
        return; // a bit-state search is never complete
    } else if (output->met_depth && job_seeks_cycle(&task->job)) {
        go_deeper(session, task);
    } else if (child_succeeded(&task->child) && task->status->expansions &&
               pan_output_is_complete(output, task->status->trail_count,
                                      job_seeks_cycle(&task->job))) {
        (task->is_wider ? complete_wider : complete)(session, task);
    } else if (!task->status->trail_count || !child_succeeded(&task->child) ||
               output->strange_line[0] || output->has_totals) {
        give_reason(session, task, outcome_how_pan_failed(session, &task->child, output));
    }
}

// The state of one verify_program, shared by the files that plan, judge and explain its searches.
#ifndef INICHECK_VERIFY_SESSION_H
#define INICHECK_VERIFY_SESSION_H

#include "hosted/tuning.h"
#include "spin/task.h"
#include "trace/confirm.h"
#include "trace/runaway.h"
#include "verify/direct.h"
#include "verify/verify.h"

typedef struct {
    Goal goal;
    Reduction reduction;
} KeptReduction;

struct Session {
    Unit *unit;
    Arena *arena;
    const Program *program;
    PropertyList properties;
    VerifyOptions options; // with the defaults filled in
    Results *results;
    Workspace workspace;
    Builds builds;
    QuestionList questions;
    TaskList tasks;
    Direct direct;
    ARRAY(KeptReduction *) reductions; // one for each goal; the tasks borrow them
    bool has_failed;                   // a tool or the folder did; see builds.problem

    double violated_at; // when the first violation was known, or 0
    Runaway runaway;
    double runaway_seconds; // that its tries have taken

    // What the searches that found nothing have rested on
    bool met_backlog, met_overlap, met_external_limit;
    ARRAY(IrId) counters;
    bool has_asked_for_survivor;
};

static inline Result *session_result(const Session *session, const Question *question) {
    return &session->results->results.items[question->result];
}

// plan.c: what to ask, and which searches to run for it
void plan_begin(Session *session);
void plan_free(Session *session);
Goal plan_goal_of(const Session *session, QuestionList questions);
const Reduction *plan_reduction(Session *session, const Goal *goal);
Question *plan_ask(Session *session, Question question);
Task *plan_add_task(Session *session, QuestionList questions);
Task *plan_add_task_for(Session *session, Question *question);
Task *plan_repeat(Session *session, const Task *task); // for its questions that are open
bool plan_is_open(const Session *session, const Question *question);
bool plan_counts_channels(const Session *session, const Question *question);
QuestionList plan_open_among(const Session *session, QuestionList questions);
bool plan_has_open(const Session *session, QuestionList questions);
bool plan_is_needed(const Session *session, const Task *task);
bool plan_lacks_fairness(const Session *session, const Task *task); // a cycle of it means nothing
void plan_split(Session *session, Task *task);
// Starts over for the questions that are left, if they need less. False if they do not.
bool plan_narrow(Session *session, Task *task);

// turns.c: which searches run now, and their limits
bool turns_advance(Session *session); // works for a moment; false once no search is left
void turns_stop(Session *session);
void turns_show_progress(Session *session);
bool turns_lack_direct_model(const Session *session); // though nothing else may be searched

// outcome.c: what a task has found
void outcome_of_progress(Session *session, Task *task);
void outcome_of_end(Session *session, Task *task);
void outcome_of_limit(Session *session, Task *task, const char *what_ran_out);
void outcome_of_memory(Session *session, Task *task);
const char *outcome_memory_phrase(Session *session);
const char *outcome_how_pan_failed(Session *session, const Child *pan, const PanOutput *output);
void outcome_take_argument(Session *session, Question *question); // if the text rules it out
Result outcome_empty_result(const Session *session, const Question *question);
void outcome_of_counterexample(Session *session, Question *question, Result found); // confirmed
void outcome_ask_about_starvation(Session *session, const Question *question,
                                  const Confirmation *confirmation);
void outcome_ask_for_survivor(Session *session);

// more.c
void more_take(Session *session, const Question *question, Result found); // a counterexample
bool more_is_wanted(const Session *session, const Question *question);
void more_prepare_job(const Session *session, const Question *question, Job *job);

// loops.c: loops that never repeat a state
void loops_try_if_due(Session *session, const Task *task);
void loops_try_at_end(Session *session, const Task *task); // of a search that is not complete
void loops_audit(Session *session, const Task *task);      // see wider_audit
const char *loops_suspects(Session *session);              // a sentence, or NULL

// wider.c: searches that do without what grows
void wider_try(Session *session, Task *task); // for a task that is long, or has given up
void wider_stroll(Task *task);                // only finds out what never settles
void wider_audit(Session *session);
bool wider_may_be_fair(const Task *task);
// Of a counterexample, whose moves then replay; and of a search that has ended without one. Each
// may start another search when it gives false.
bool wider_is_real(Session *session, const Task *task, Question *question, Result *found);
bool wider_is_proof(Session *session, const Task *task, Question *question,
                    Observation observation);

// guidance.c
void guidance_before_start(Session *session, Task *task); // may end it
void guidance_of_progress(Session *session, Task *task);  // likewise
void guidance_of_end(Session *session, Task *chart);

// scouts.c
void scouts_send_if_due(Session *session, Task *task);
void scouts_send_at_depth(Session *session, Task *task);

// reasons.c
const char *reasons_limit(Session *session, const Task *task, const char *what_ran_out);
const char *reasons_cut(Session *session, const Task *task);
const char *reasons_unreadable(Session *session, const Question *question);
const char *reasons_growth(Arena *arena, const Unit *unit, const Growth *growth);
Span reasons_first_assumption(const Program *program); // what can cut a path, or no place

// assumptions.c
void assumptions_add(Session *session, const char *sentence);
void assumptions_list(Session *session);

// conclusions.c
void conclusions_draw(Session *session);

// survey.c
void survey_program(Session *session);

// artifacts.c
bool artifacts_make_folder(
    Session *session); // before the search, which would be in vain without it
bool artifacts_keep(Session *session);

#endif

// The searches of the direct model. They come first, and the hosted model's tasks wait meanwhile.
// Once one of them is long, or some question has no direct model, both kinds share the jobs.
#ifndef INICHECK_VERIFY_DIRECT_H
#define INICHECK_VERIFY_DIRECT_H

#include "spin/task.h"
#include "spin/verifier.h"

typedef struct Session Session;

typedef struct {
    PromelaModel *model;
    QuestionList questions; // with `meets_probes`, those whose answers it adds remarks to
    const PromelaClaim *claim;
    bool meets_probes;
    Verifier verifier;
    bool is_over; // what it has found is taken
    bool is_long, has_violation;
    double turn_began;
} Search;

typedef struct {
    ARRAY(PromelaModel *) models;
    ARRAY(Search *) searches;
    const Limit *obstacle; // the first that sent a question to the hosted model
    bool is_shared;        // the hosted model's tasks may run
    double shared_since, answered_at;
    bool has_good_prospects; // the hosted model has
} Direct;

// direct_plan.c
void direct_plan(Session *session);
void direct_plan_again(Session *session, PromelaModel *model); // for its questions that are open
void direct_plan_raised(Session *session, PromelaModel *model, const PromelaTrail *trail);
void direct_plan_rest(Session *session, const Search *search); // likewise, on the same model
void direct_give_up(Session *session, QuestionList questions, const Limit *obstacle);
void direct_free(Session *session);

// direct_turns.c
bool direct_is_needed(const Session *session, const Search *search);
bool direct_holds_back(const Session *session, const Task *task);
size_t direct_count_free_tasks(const Session *session); // that are neither done nor held back
bool direct_is_over(Session *session);     // it also ends the searches that are not needed
size_t direct_take_jobs(Session *session); // lets searches run; gives the jobs that are left
void direct_drop_with(Session *session, const Task *task); // the searches for its questions
void direct_poll(Session *session);
void direct_stop(Session *session, Search *search, const char *what_ran_out);

// direct_outcome.c
void direct_outcome_of_progress(Session *session, Search *search);
void direct_outcome_of_end(Session *session, Search *search);
void direct_take_probes(Session *session, const Search *search);

#endif

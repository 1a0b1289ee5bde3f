// What is asked once a counterexample is found: under --more, one at another place, and for a
// question of `reach`, a shorter witness. Neither changes a verdict.
#include "verify/session.h"

#include <string.h>

static size_t count_more(const Result *result) {
    return result->more ? 1 + count_more(result->more) : 0;
}

static bool has_place(const Result *result, Span place) {
    for (; result; result = result->more)
        for (size_t i = 0; i < result->findings.count; i++)
            if (memcmp(&result->findings.items[i].span, &place, sizeof place) == 0)
                return true;
    return false;
}

static bool has_new_place(const Result *known, const Result *found) {
    for (size_t i = 0; i < found->findings.count; i++)
        if (!has_place(known, found->findings.items[i].span))
            return true;
    return false;
}

bool more_is_wanted(const Session *session, const Question *question) {
    return count_more(session_result(session, question)) < session->options.more;
}

void more_prepare_job(const Session *session, const Question *question, Job *job) {
    // Merged steps would hide the rules of a loop, and count as one in a witness.
    if (question->purpose == PURPOSE_SHORTER ||
        (question->purpose == PURPOSE_MORE && question->kind == JOB_LOOPS))
        job->merges = false;
    if (question->purpose != PURPOSE_MORE)
        return;
    for (const Result *result = session_result(session, question); result; result = result->more)
        for (size_t i = 0; i < result->findings.count && job->known_count < JOB_MAXIMUM_PLACES; i++)
            job->known[job->known_count++] = result->findings.items[i].span;
}

static Task *ask_again(Session *session, Question question, Purpose purpose) {
    question.purpose = purpose;
    question.is_settled = question.may_be_ruled_out = false;
    return plan_add_task_for(session, plan_ask(session, question));
}

// Any other formula is broken by a whole execution, so the same part of it has no other place.
static bool has_places(const Question *question) {
    return question->kind == JOB_SAFETY || question->kind == JOB_LOOPS;
}

static void ask_of_each_part(Session *session, const Question *answered) {
    for (size_t i = 0, count = session->questions.count; i < count; i++) {
        const Question *part = session->questions.items[i];
        if (part->purpose == PURPOSE_VERDICT && part->result == answered->result && !part->holds &&
            (has_places(part) || part->obligation != answered->obligation))
            ask_again(session, *part, PURPOSE_MORE);
    }
}

static void add_more(Session *session, const Question *question, const Result *found) {
    Result *last = session_result(session, question);
    if (!has_new_place(last, found))
        return;
    while (last->more)
        last = last->more;
    last->more = arena_copy(session->arena, found, sizeof *found);
    if (more_is_wanted(session, question) && has_places(question))
        ask_again(session, *question, PURPOSE_MORE);
}

void more_take(Session *session, const Question *question, Result found) {
    Result *result = session_result(session, question);
    if (question->purpose == PURPOSE_MORE) {
        add_more(session, question, &found);
        return;
    }
    if (question->purpose == PURPOSE_SHORTER &&
        found.trace.steps.count >= result->trace.steps.count)
        return;
    found.more = result->more;
    found.model = question->purpose == PURPOSE_SHORTER ? result->model : found.model;
    *result = found;
    if (question->purpose != PURPOSE_VERDICT || session->options.swarm)
        return;
    if (found.property && found.property->is_reach) {
        if (!session->options.no_reduce)
            ask_again(session, *question, PURPOSE_SHORTER)->budget = TUNING_HINT_SECONDS;
    } else if (session->options.more) {
        ask_of_each_part(session, question);
    }
}

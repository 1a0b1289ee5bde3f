// When the direct model's searches run, and when the hosted model's tasks may run beside them.
#include "verify/session.h"

#include <inttypes.h>
#include <math.h>

// Remarks are wanted on what holds, and are not worth much more time than the verdicts took.
static bool are_remarks_wanted(const Session *session, const Search *search) {
    const Direct *direct = &session->direct;
    double grace = fmin(direct->answered_at - session->workspace.started, TUNING_REMARK_SECONDS);
    for (size_t i = 0; i < search->questions.count; i++) {
        const Question *question = search->questions.items[i];
        if (question->holds && session_result(session, question)->model == SEARCHED_DIRECT)
            return !search->is_long || direct->answered_at == 0 ||
                   workspace_now() < direct->answered_at + grace;
    }
    return direct->answered_at == 0;
}

bool direct_is_needed(const Session *session, const Search *search) {
    return !search->is_over && (search->meets_probes ? are_remarks_wanted(session, search)
                                                     : plan_has_open(session, search->questions));
}

bool direct_holds_back(const Session *session, const Task *task) {
    for (size_t i = 0; i < task->questions.count && !session->direct.is_shared; i++)
        if (task->questions.items[i]->purpose == PURPOSE_VERDICT &&
            plan_is_open(session, task->questions.items[i]))
            return true;
    return false;
}

void direct_stop(Session *session, Search *search, const char *what_ran_out) {
    bool has_begun = search->verifier.stage >= STAGE_SEARCH || search->verifier.is_optimised;
    verifier_end(&search->verifier, &session->builds);
    search->is_over = true;
    for (size_t i = 0; what_ran_out && !search->meets_probes && i < search->questions.count; i++) {
        Question *question = search->questions.items[i];
        if (!plan_is_open(session, question) || question->reason)
            continue;
        question->states = search->verifier.output.states_so_far;
        question->reason =
            has_begun
                ? arena_format(session->arena, "%s after %" PRIu64 " states of the direct model",
                               what_ran_out, question->states)
                : arena_format(session->arena, "%s before the search had begun", what_ran_out);
        session_result(session, question)->model = SEARCHED_DIRECT;
    }
}

void direct_drop_with(Session *session, const Task *task) {
    for (size_t i = 0; i < session->direct.searches.count; i++) {
        Search *search = session->direct.searches.items[i];
        for (size_t k = 0; k < task->questions.count && !search->is_over; k++)
            if (search->questions.items[0] == task->questions.items[k])
                direct_stop(session, search, NULL);
    }
}

// Only the hosted model can do without a value that never settles.
static void look_for_endless_values(Session *session) {
    for (size_t i = 0, count = session->tasks.count;
         i < count && !session->direct.has_good_prospects; i++) {
        Task *task = session->tasks.items[i];
        if (task->state != TASK_WAITING || !plan_is_needed(session, task))
            continue;
        wider_try(session, task);
        session->direct.has_good_prospects = task->is_restless;
    }
}

static void share(Session *session) {
    if (session->direct.is_shared || session->options.model == MODEL_DIRECT)
        return;
    session->direct.is_shared = true;
    look_for_endless_values(session);
    session->direct.shared_since = workspace_now();
}

bool direct_is_over(Session *session) {
    Direct *direct = &session->direct;
    bool is_over = true, is_answered = true;
    for (size_t i = 0; i < direct->searches.count; i++) {
        Search *search = direct->searches.items[i];
        if (!search->is_over && !direct_is_needed(session, search))
            direct_stop(session, search, NULL);
        is_over &= search->is_over;
        is_answered &= search->is_over || search->meets_probes;
        if (search->is_long && !search->is_over && !search->meets_probes)
            share(session);
    }
    if (is_answered && direct->answered_at == 0)
        direct->answered_at = workspace_now();
    if (is_answered)
        share(session);
    return is_over;
}

// A finite counterexample is shortest if it is found breadth first, so that search comes first.
static bool is_ready(const Session *session, const Search *search) {
    for (size_t i = 0; search->verifier.seeks_cycles && i < session->direct.searches.count; i++) {
        const Search *other = session->direct.searches.items[i];
        if (other != search && other->claim == search->claim && !other->is_over && !other->is_long)
            return false;
    }
    return !search->is_over && (!search->meets_probes || !search->is_long ||
                                session->direct.answered_at > 0 || !session->direct.is_shared);
}

size_t direct_count_free_tasks(const Session *session) {
    size_t count = 0;
    for (size_t i = 0; i < session->tasks.count; i++)
        count += session->tasks.items[i]->state != TASK_DONE &&
                 !direct_holds_back(session, session->tasks.items[i]);
    return count;
}

// Equal shares would double the time of the better model. So the other gets one turn in a round,
// until the favourite has had four rounds, or half of the time. The direct model has none in the
// first round, as it would spend that on the optimiser.
static bool has_odd_job(const Session *session, double shared_for) {
    enum { ROUND = 8, FAVOURED_TURNS = 4 * ROUND };
    double timeout = session->options.timeout, length = TUNING_TURN_SECONDS;
    if (timeout > 0)
        length = fmin(length, timeout / 2 / ROUND);
    size_t turn = (size_t)(shared_for / length);
    if (turn >= FAVOURED_TURNS || (timeout > 0 && shared_for > timeout / 2))
        return turn % 2;
    if (session->direct.has_good_prospects && turn < ROUND)
        return false;
    return session->direct.has_good_prospects == (turn % ROUND == ROUND - 2);
}

static size_t share_of_jobs(const Session *session) {
    size_t jobs = (size_t)session->options.jobs, hosted = direct_count_free_tasks(session);
    double shared_for = workspace_now() - session->direct.shared_since;
    if (session->direct.is_shared && session->direct.has_good_prospects && hosted &&
        shared_for < TUNING_HEAD_START)
        return 0;
    size_t half = (jobs + has_odd_job(session, shared_for)) / 2;
    return !session->direct.is_shared || hosted == 0 ? jobs
           : hosted < jobs - half                    ? jobs - hosted
                                                     : half;
}

static bool is_running(const Search *search) {
    return search->verifier.child.pid && !search->verifier.is_paused;
}

// One that is in the middle of its turn goes first, then the one that has waited longest. A turn
// lasts at least until the pan is built, which those behind may use too.
static double place_in_line(const Search *search, double now) {
    bool has_turn = now - search->turn_began < TUNING_TURN_SECONDS && !search->verifier.is_paused;
    return has_turn || verifier_is_building(&search->verifier) ? -1 : search->turn_began;
}

size_t direct_take_jobs(Session *session) {
    const Direct *direct = &session->direct;
    size_t share = share_of_jobs(session), taken = 0, count = direct->searches.count;
    bool *runs = memory_allocate(count + 1);
    double now = workspace_now();
    for (; taken < share; taken++) {
        size_t best = count;
        for (size_t i = 0; i < count; i++)
            if (!runs[i] && is_ready(session, direct->searches.items[i]) &&
                (best == count || place_in_line(direct->searches.items[i], now) <
                                      place_in_line(direct->searches.items[best], now)))
                best = i;
        if (best == count)
            break;
        runs[best] = true;
    }
    for (size_t i = 0; i < count; i++) {
        Search *search = direct->searches.items[i];
        if (runs[i] && (!is_running(search) || place_in_line(search, now) >= 0))
            search->turn_began = now;
        if (runs[i])
            verifier_run(&search->verifier, &session->builds);
        else
            verifier_pause(&search->verifier);
    }
    free(runs);
    return (size_t)session->options.jobs - taken;
}

void direct_poll(Session *session) {
    for (size_t i = 0; i < session->direct.searches.count; i++) {
        Search *search = session->direct.searches.items[i];
        if (search->is_over)
            continue;
        verifier_poll(&search->verifier, &session->builds);
        if (search->verifier.stage == STAGE_DONE)
            direct_outcome_of_end(session, search);
        else
            direct_outcome_of_progress(session, search);
    }
}

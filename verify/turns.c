// Runs the searches side by side, within the limits of the whole command. When there are more of
// them than jobs they take turns, so that an endless one starves no other.
#include "base/system.h"
#include "verify/session.h"

static size_t count_tasks(const Session *session, TaskState state) {
    size_t count = 0;
    for (size_t i = 0; i < session->tasks.count; i++)
        count += session->tasks.items[i]->state == state;
    return count;
}

static void drop_needless_tasks(Session *session) {
    for (size_t i = 0; i < session->tasks.count; i++) {
        Task *task = session->tasks.items[i];
        if (task->state != TASK_DONE && !plan_is_needed(session, task))
            task_end(task, &session->workspace);
    }
}

// What seems endless lets the wider searches go first, which may end it.
static double place_in_line(const Task *task) {
    return task->turn_began + (task->is_restless ? TUNING_ENDLESS_DELAY : 0);
}

// The one that has waited longest for a turn, or NULL.
static Task *next_in_line(const Session *session) {
    size_t live = count_tasks(session, TASK_RUNNING) + count_tasks(session, TASK_PAUSED);
    Task *next = NULL;
    for (size_t i = 0; i < session->tasks.count; i++) {
        Task *task = session->tasks.items[i];
        bool may_run = task->state == TASK_PAUSED ||
                       (task->state == TASK_WAITING && !direct_holds_back(session, task) &&
                        live < TASK_MOST_AT_ONCE && !(task->is_alone && live));
        if (may_run && (!next || place_in_line(task) < place_in_line(next)))
            next = task;
    }
    return next;
}

// A member of a swarm holds a table that was sized for one job, so it ends rather than pauses.
static void end_turn(Session *session, double least_seconds) {
    for (size_t i = 0; i < session->tasks.count; i++) {
        Task *task = session->tasks.items[i];
        if (task->state == TASK_RUNNING && workspace_now() - task->turn_began >= least_seconds) {
            task_pause(task, true);
            return;
        }
    }
}

static void hand_out_turns(Session *session) {
    size_t jobs = direct_take_jobs(session);
    while (count_tasks(session, TASK_RUNNING) > jobs)
        end_turn(session, 0);
    if (count_tasks(session, TASK_RUNNING) >= jobs && next_in_line(session))
        end_turn(session, TUNING_TURN_SECONDS);
    Task *task;
    while (count_tasks(session, TASK_RUNNING) < jobs && (task = next_in_line(session))) {
        if (task->state == TASK_PAUSED) {
            task_pause(task, false);
        } else if (!task_start(task, &session->builds, session->options.memory)) {
            session->has_failed = session->builds.problem != NULL;
            return;
        }
    }
}

static void poll_tasks(Session *session) {
    for (size_t i = 0; i < session->tasks.count; i++) {
        Task *task = session->tasks.items[i];
        if (task->state != TASK_RUNNING)
            continue;
        if (task_poll(task, &session->workspace))
            outcome_of_progress(session, task);
        else
            outcome_of_end(session, task);
    }
}

static uint64_t memory_in_use(const Session *session) {
    uint64_t total = system_own_memory();
    for (size_t i = 0; i < session->tasks.count; i++)
        total += session->tasks.items[i]->child.pid ? session->tasks.items[i]->memory : 0;
    for (size_t i = 0; i < session->direct.searches.count; i++)
        total += session->direct.searches.items[i]->verifier.memory;
    return total;
}

// The hosted model needs less for each state, and can tell what grows, so it is the last to go.
static bool limit_direct_memory(Session *session) {
    Search *largest = NULL;
    for (size_t i = 0; i < session->direct.searches.count; i++) {
        Search *search = session->direct.searches.items[i];
        if (search->verifier.memory > (largest ? largest->verifier.memory : 0))
            largest = search;
    }
    bool is_over = largest && memory_in_use(session) > session->options.memory;
    if (is_over)
        direct_stop(session, largest, outcome_memory_phrase(session));
    return is_over;
}

static void limit_memory(Session *session) {
    if (limit_direct_memory(session))
        return;
    Task *largest = NULL;
    for (size_t i = 0; i < session->tasks.count; i++) {
        Task *task = session->tasks.items[i];
        if (task->child.pid && (!largest || task->memory > largest->memory))
            largest = task;
    }
    if (largest && memory_in_use(session) > session->options.memory)
        outcome_of_memory(session, largest);
}

static bool has_violation(const Results *results) {
    for (size_t i = 0; i < results->results.count; i++)
        if (result_is_counterexample(&results->results.items[i]))
            return true;
    return false;
}

// Whoever has a violation to mend gains little from a search that seems endless.
static void limit_patience(Session *session) {
    if (!session->options.is_impatient || !has_violation(session->results))
        return;
    session->violated_at = session->violated_at > 0 ? session->violated_at : workspace_now();
    for (size_t i = 0;
         workspace_now() > session->violated_at + TUNING_PATIENCE && i < session->tasks.count;
         i++) {
        Task *task = session->tasks.items[i];
        if (task->state == TASK_DONE || task->is_extra ||
            !(task->is_restless || task->status->growth.goes_on))
            continue;
        outcome_of_limit(session, task, "something else is violated, so this search was given up");
        direct_drop_with(session, task);
    }
}

void turns_show_progress(Session *session) {
    Arena scratch = {0};
    Progress progress = {.seconds = workspace_now() - session->workspace.started,
                         .memory = memory_in_use(session)};
    for (size_t i = 0; i < session->tasks.count; i++) {
        const Task *task = session->tasks.items[i];
        progress.states += task->status->states;
        if (task->state == TASK_DONE)
            continue;
        progress.depth =
            task->status->depth > progress.depth ? task->status->depth : progress.depth;
        if (task->status->growth.goes_on)
            progress.growing = reasons_growth(&scratch, session->unit, &task->status->growth);
    }
    for (size_t i = 0; i < session->direct.searches.count; i++) {
        const PanOutput *output = &session->direct.searches.items[i]->verifier.output;
        progress.states += output->states_so_far;
        progress.depth =
            output->depth_so_far > progress.depth ? output->depth_so_far : progress.depth;
    }
    session->options.progress(session->options.context, &progress);
    arena_free(&scratch);
}

static void await_output(const Session *session) {
    ARRAY(const Child *) children = {0};
    for (size_t i = 0; i < session->direct.searches.count; i++) {
        const Verifier *verifier = &session->direct.searches.items[i]->verifier;
        if (verifier->child.pid && !verifier->is_paused)
            ARRAY_PUSH(&children, &verifier->child);
    }
    task_await_output(session->tasks, children.items, children.count);
    ARRAY_FREE(&children);
}

bool turns_lack_direct_model(const Session *session) {
    return session->options.model == MODEL_DIRECT && session->direct.obstacle;
}

bool turns_advance(Session *session) {
    drop_needless_tasks(session);
    for (size_t i = 0; i < session->tasks.count; i++)
        if (session->tasks.items[i]->state == TASK_WAITING &&
            !direct_holds_back(session, session->tasks.items[i]))
            guidance_before_start(session, session->tasks.items[i]);
    if ((direct_is_over(session) && direct_count_free_tasks(session) == 0) ||
        turns_lack_direct_model(session))
        return false;
    hand_out_turns(session);
    await_output(session);
    direct_poll(session);
    poll_tasks(session);
    limit_memory(session);
    limit_patience(session);
    return true;
}

void turns_stop(Session *session) {
    const char *why = workspace_signal() ? "the search was interrupted"
                                         : arena_format(session->arena, "the time ran out (%g s)",
                                                        session->options.timeout);
    for (size_t i = 0; i < session->tasks.count; i++)
        child_pause(&session->tasks.items[i]->child, true);
    for (size_t i = 0; i < session->tasks.count; i++)
        if (session->tasks.items[i]->state != TASK_DONE &&
            !direct_holds_back(session, session->tasks.items[i]))
            outcome_of_limit(session, session->tasks.items[i], why);
    for (size_t i = 0; i < session->direct.searches.count; i++) {
        Search *search = session->direct.searches.items[i];
        if (!search->is_over)
            direct_stop(session, search, why);
        if (search->meets_probes)
            direct_take_probes(session, search);
    }
}

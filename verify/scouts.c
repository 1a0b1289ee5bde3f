// A breadth-first search never gets far into a space that is wide, and a depth-first one never
// comes back from an endless path. So a search that proves long sends out scouts now and then:
// brief bit-state searches, each in an order of its own. They can only find counterexamples.
#include "verify/session.h"

// A search has a guide only if all states have been charted, so it is sure to end.
static bool wants_scouts(const Session *session, const Task *task) {
    for (size_t i = 0; i < task->questions.count && !task->job.guide.count; i++)
        if (task->questions.items[i]->purpose == PURPOSE_VERDICT &&
            plan_is_open(session, task->questions.items[i]))
            return true;
    return false;
}

// pan looks for a cycle only on its way back, so one near the start needs a search that turns
// early.
static uint64_t depth_for(const Job *job, uint32_t number) {
    static const uint64_t for_states[] = {50000, 10000, 2000, 300, 20000};
    static const uint64_t for_cycles[] = {24, 60, 5000, 40, 150, 16, 1000};
    return job_seeks_cycle(job) ? for_cycles[number % COUNT_OF(for_cycles)]
                                : for_states[number % COUNT_OF(for_states)];
}

// The first has seed 0, which keeps the order of the threads: often the plainest way to a bug.
static void send_scout(Session *session, Task *task, double budget) {
    Task *scout = plan_repeat(session, task);
    scout->job.is_swarm = scout->is_extra = true;
    scout->job.renumbers = false; // its favourites, and the shortening of its trail, go by number
    scout->job.seed = task->scouts_sent;
    scout->job.fairness =
        task->job.kind == JOB_CYCLE ? session->program->settings.semantics.fairness : FAIRNESS_WEAK;
    scout->is_alone = false;
    uint64_t most =
        session->options.memory / TUNING_SCOUT_MEMORY_SHARE / TUNING_SWARM_BYTES_PER_LEVEL;
    scout->depth = depth_for(&task->job, task->scouts_sent++);
    scout->depth = scout->depth < most ? scout->depth : most;
    scout->table_bits = TUNING_SCOUT_TABLE_BITS;
    scout->budget = budget > TUNING_SHORTEST_SCOUT ? budget : TUNING_SHORTEST_SCOUT;
}

// If there is no end to the depth, a cycle near the start is found only by staying near it.
void scouts_send_at_depth(Session *session, Task *task) {
    for (int i = 0; i < TUNING_SCOUTS_AT_A_TIME && wants_scouts(session, task); i++)
        send_scout(session, task, 0);
}

// They get about a tenth of the time, and half once something is seen to grow without end.
void scouts_send_if_due(Session *session, Task *task) {
    if (task->is_extra || task->seconds < TUNING_FIRST_OUTING ||
        task->seconds < task->next_outing || !wants_scouts(session, task))
        return;
    bool seems_endless = task->status->growth.goes_on;
    task->next_outing = task->seconds * (seems_endless ? 2 : 4);
    for (int i = 0; i < TUNING_SCOUTS_AT_A_TIME * (seems_endless ? 2 : 1); i++)
        send_scout(session, task, task->seconds * (seems_endless ? 0.06 : 0.02));
}

// Tracking everyone's turn can multiply the states by a thousand. So a search under fairness that
// proves long gives way to two others. The first charts the cycles and makes a guide; it answers
// nothing. The second is the same search again, and tracks only those whom the guide names.
#include "verify/session.h"

// The tests set this variable, and so have small programs guided too.
static bool is_forced(void) {
    return getenv("INICHECK_GUIDE_AT_ONCE") != NULL;
}

static bool can_be_guided(const Task *task) {
    const Job *job = &task->job;
    return (job->kind == JOB_CYCLE || job->kind == JOB_LOOPS) && job->fairness != FAIRNESS_NONE &&
           job->merges && !job->is_swarm && !task->is_extra && !job->known_count &&
           !task->is_charted;
}

// With a guide, there is no need to be sparing with strong fairness.
static void begin_chart(Session *session, Task *task) {
    task_end(task, &session->workspace);
    if (!plan_is_needed(session, task))
        return;
    Task *chart = plan_repeat(session, task);
    chart->job.charts = chart->is_charted = true;
    chart->job.weak_events = 0;
    chart->depth = TUNING_UNLIMITED_DEPTH;
    chart->table_bits = TUNING_FIRST_TABLE_BITS;
}

static Task *resume(Session *session, const Task *chart) {
    Task *search = plan_repeat(session, chart);
    search->depth = TUNING_FIRST_DEPTH;
    return search;
}

// The chart may be endless, where a depth-first search would soon find a cycle.
static void do_without(Session *session, Task *chart) {
    if (!chart->is_extra && plan_is_needed(session, chart))
        resume(session, chart);
    chart->is_extra = true;
}

void guidance_before_start(Session *session, Task *task) {
    if (is_forced() && can_be_guided(task))
        begin_chart(session, task);
}

void guidance_of_progress(Session *session, Task *task) {
    if (task->job.charts && task->seconds > TUNING_CHART_ALONE)
        do_without(session, task);
    else if (can_be_guided(task) && task->status->states > TUNING_UNGUIDED_STATES)
        begin_chart(session, task);
}

static bool read_guide(Session *session, const Task *chart, Guide *guide) {
    Text bytes = {0};
    bool is_read =
        child_succeeded(&chart->child) && pan_output_is_complete(&chart->output, 0, false) &&
        workspace_read(workspace_path(&session->workspace, chart->folder, JOB_GUIDE_FILE),
                       &bytes) &&
        bytes.length > 0;
    if (is_read)
        *guide = (Guide){.items = arena_copy(session->arena, bytes.bytes, bytes.length),
                         .count = bytes.length / sizeof(GuideEntry)};
    text_free(&bytes);
    return is_read;
}

static void end_unguided(Session *session, const Task *chart) {
    for (size_t i = 0; i < session->tasks.count; i++) {
        Task *task = session->tasks.items[i];
        if (task->state != TASK_DONE && task->is_charted && !task->is_extra &&
            task->job.fairness == chart->job.fairness &&
            task->questions.items[0] == chart->questions.items[0])
            task_end(task, &session->workspace);
    }
}

void guidance_of_end(Session *session, Task *chart) {
    Guide guide;
    if (!plan_is_needed(session, chart))
        return;
    if (!read_guide(session, chart, &guide)) {
        do_without(session, chart);
        return;
    }
    end_unguided(session, chart);
    Task *search = resume(session, chart);
    search->job.guide = guide;
    while (chart->output.states >> search->table_bits)
        search->table_bits++;
    // A path seldom has more states than the chart, and meeting the depth would mean starting over.
    uint64_t most = session->options.memory / 4 / TUNING_BYTES_PER_LEVEL;
    uint64_t depth = chart->output.states < most ? chart->output.states : most;
    search->depth = depth > search->depth ? depth : search->depth;
}

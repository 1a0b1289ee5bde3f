// A loop that never repeats a state is no cycle for pan to find. So while the search for `loops`
// goes on, a share of the time goes to trace/runaway.c.
#include "trace/replay.h"
#include "verify/session.h"

#include <string.h>

enum { MOST_LINES = 6, AUDITED_TRIES = 4 };

static Question *open_question(const Session *session, const Task *task) {
    if (task->job.kind != JOB_LOOPS || task->is_extra || session->options.no_reduce ||
        session->options.swarm)
        return NULL;
    for (size_t i = 0; i < task->questions.count; i++)
        if (task->questions.items[i]->purpose == PURPOSE_VERDICT &&
            plan_is_open(session, task->questions.items[i]))
            return task->questions.items[i];
    return NULL;
}

static void report(Session *session, const Task *task, Question *question, Trace trace) {
    const Result *result = session_result(session, question);
    Result found = {.check = result->check, .name = result->name, .trace = trace};
    const char *problem = replay_result(session->unit, session->program, IR_NONE, &found);
    if (problem)
        internal_error("the counterexample for `%s` does not replay: %s", found.name, problem);
    found.states = task->status->states + 1;
    for (size_t i = 0; i < found.trace.counters.count; i++)
        ARENA_PUSH(session->arena, &session->counters, found.trace.counters.items[i]);
    more_take(session, question, found);
    question->is_settled = true;
}

// False if no more tries are called for.
static bool try_once(Session *session, const Task *task) {
    Question *question = open_question(session, task);
    Runaway *runaway = &session->runaway;
    if (!question || runaway->tries >= TUNING_RUNAWAY_TRIES || workspace_must_hurry())
        return false;
    double began = workspace_now();
    runaway->program = session->program;
    runaway->reduced = &plan_reduction(session, &task->job.goal)->program;
    runaway->seconds =
        TUNING_LAST_RUNAWAY + TUNING_RUNAWAY_SHARE * (began - session->workspace.started);
    Trace trace;
    if (runaway_try(runaway, session->arena, &trace))
        report(session, task, question, trace);
    session->runaway_seconds += workspace_now() - began;
    return true;
}

static void try_until(Session *session, const Task *task, double seconds) {
    for (bool goes_on = true; goes_on && session->runaway_seconds < seconds;)
        goes_on = try_once(session, task);
}

void loops_audit(Session *session, const Task *task) {
    for (int i = 0; i < AUDITED_TRIES; i++)
        try_once(session, task);
}

void loops_try_if_due(Session *session, const Task *task) {
    double seconds = workspace_now() - session->workspace.started;
    if (task->seconds > TUNING_FIRST_RUNAWAY || task->depth > TUNING_FIRST_DEPTH)
        try_until(session, task,
                  seconds * TUNING_RUNAWAY_SHARE * (task->status->growth.goes_on ? 3 : 1));
}

void loops_try_at_end(Session *session, const Task *task) {
    try_until(session, task, session->runaway_seconds + TUNING_LAST_RUNAWAY);
}

static int compare_spans(const void *left, const void *right) {
    const Span *one = left, *other = right;
    if (one->source != other->source)
        return one->source < other->source ? -1 : 1;
    return (one->start > other->start) - (one->start < other->start);
}

// Lines of the file in which the first of them stands.
static size_t add_lines(const Session *session, Text *text) {
    const Span *spans = session->runaway.suspects.items;
    size_t count = 0;
    uint32_t last = 0;
    for (size_t i = 0; i < session->runaway.suspects.count && spans[i].source == spans->source;
         i++) {
        uint32_t line = source_locate(session->unit->sources, spans[i]).line;
        if (line != last && ++count <= MOST_LINES)
            text_format(text, "%s%u", count > 1 ? ", " : "", line);
        last = line;
    }
    if (count > MOST_LINES)
        text_add(text, ", …");
    if (spans->source != 1)
        text_format(text, " of %s", source_locate(session->unit->sources, *spans).file);
    return count;
}

const char *loops_suspects(Session *session) {
    Runaway *runaway = &session->runaway;
    if (!runaway->suspects.count)
        return NULL;
    qsort(runaway->suspects.items, runaway->suspects.count, sizeof(Span), compare_spans);
    Text lines = {0};
    size_t count = add_lines(session, &lines);
    return arena_format(session->arena,
                        "The likely loop is at line%s %s, which kept running without waiting. "
                        "There is no proof that it ends, and none that it does not.",
                        count > 1 ? "s" : "", text_move(&lines, session->arena));
}

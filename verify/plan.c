// Which searches to run. One breadth-first search serves all the safety checks and invariants; each
// other part of a formula, and `loops`, has its own.
#include "verify/session.h"

#include <string.h>

Question *plan_ask(Session *session, Question question) {
    ARENA_PUSH(session->arena, &session->questions,
               arena_copy(session->arena, &question, sizeof question));
    return ARRAY_LAST(&session->questions);
}

static size_t add_result(Session *session, Check check, const Property *property) {
    ARENA_PUSH(session->arena, &session->results->results,
               (Result){.check = check,
                        .name = property ? property->name : check_names[check],
                        .property = property,
                        .verdict = VERDICT_INCONCLUSIVE,
                        .is_exact = true});
    return session->results->results.count - 1;
}

static void ask_check(Session *session, Check check) {
    bool may_rule_out = !session->options.no_reduce && !session->options.swarm;
    plan_ask(session, (Question){.kind = check == CHECK_LOOPS ? JOB_LOOPS : JOB_SAFETY,
                                 .check = check,
                                 .result = add_result(session, check, NULL),
                                 .property = IR_NONE,
                                 .may_be_ruled_out = may_rule_out});
}

// A sink is found breadth first, which gives the shortest way to it and needs no fairness.
static void ask_automaton(Session *session, Question question) {
    const Automaton *automaton = &question.obligation->automaton;
    bool has_sink = false, has_cycle = false;
    for (size_t i = 0; i < automaton->states.count; i++) {
        has_sink |= automaton->states.items[i].is_sink;
        has_cycle |= automaton->states.items[i].can_cycle;
    }
    question.kind = JOB_PREFIX;
    if (has_sink || !has_cycle)
        plan_ask(session, question);
    question.kind = JOB_CYCLE;
    if (has_cycle)
        plan_ask(session, question);
}

static void ask_property(Session *session, IrId id) {
    const Property *property = session->properties.items[id];
    size_t result = property->is_later_share ? session->results->results.count - 1
                                             : add_result(session, CHECK_LTL, property);
    Question question = {.check = CHECK_LTL, .result = result, .property = id};
    for (size_t i = 0; i < property->obligations.count; i++) {
        question.obligation = &property->obligations.items[i];
        question.kind =
            question.obligation->kind == OBLIGATION_INVARIANT ? JOB_SAFETY : JOB_DEADLINE;
        if (question.obligation->kind == OBLIGATION_AUTOMATON)
            ask_automaton(session, question);
        else
            plan_ask(session, question);
    }
}

static uint32_t add_property(Goal *goal, IrId property) {
    for (uint32_t i = 0; i < goal->property_count; i++)
        if (goal->properties[i] == property)
            return i;
    goal->properties[goal->property_count] = property;
    return goal->property_count++;
}

// What holds with less fairness holds with more, which costs several times the states. So a search
// begins with none, and gets more only when it finds a cycle. A swarm proves nothing either way.
static Fairness first_fairness(const Session *session, const Question *question) {
    return question->kind == JOB_SURVIVOR || session->options.swarm ? FAIRNESS_WEAK : FAIRNESS_NONE;
}

bool plan_lacks_fairness(const Session *session, const Task *task) {
    return task->job.fairness == FAIRNESS_NONE &&
           (task->job.kind == JOB_LOOPS ||
            session->program->settings.semantics.fairness != FAIRNESS_NONE);
}

static Job job_for(const Session *session, QuestionList questions) {
    if (!questions.count)
        internal_error("a search is planned for no question");
    Job job = {.kind = questions.items[0]->kind,
               .fairness = first_fairness(session, questions.items[0]),
               .merges = !session->options.no_reduce,
               .renumbers = !session->options.no_reduce && !session->options.swarm,
               .is_swarm = session->options.swarm > 0};
    for (size_t i = 0; i < questions.count; i++) {
        const Question *question = questions.items[i];
        job.goal.checks |= 1U << question->check;
        if (!question->obligation)
            continue;
        uint32_t property = add_property(&job.goal, question->property);
        job.automaton = question->obligation->automaton;
        job.deadline = question->obligation->deadline;
        if (question->kind == JOB_SAFETY)
            job.invariants[job.invariant_count++] =
                (Invariant){property, question->obligation->atom};
    }
    more_prepare_job(session, questions.items[0], &job);
    return job;
}

const Reduction *plan_reduction(Session *session, const Goal *goal) {
    for (size_t i = 0; i < session->reductions.count; i++)
        if (memcmp(&session->reductions.items[i]->goal, goal, sizeof *goal) == 0)
            return &session->reductions.items[i]->reduction;
    KeptReduction *kept = ARENA_NEW(session->arena, KeptReduction);
    kept->goal = *goal;
    reduce_program(&kept->reduction, session->program, goal, !session->options.no_reduce);
    if (session->options.no_reduce)
        reduce_mark_bounded(&kept->reduction.program, goal);
    ARENA_PUSH(session->arena, &session->reductions, kept);
    return &kept->reduction;
}

Goal plan_goal_of(const Session *session, QuestionList questions) {
    return job_for(session, questions).goal;
}

void plan_free(Session *session) {
    for (size_t i = 0; i < session->tasks.count; i++)
        task_free(session->tasks.items[i]);
    for (size_t i = 0; i < session->reductions.count; i++)
        reduce_free(&session->reductions.items[i]->reduction);
}

Task *plan_add_task(Session *session, QuestionList questions) {
    Task *task = ARENA_NEW(session->arena, Task);
    *task = (Task){.job = job_for(session, questions), .table_bits = TUNING_FIRST_TABLE_BITS};
    for (size_t i = 0; i < questions.count; i++)
        ARENA_PUSH(session->arena, &task->questions, questions.items[i]);
    task->depth = job_seeks_cycle(&task->job) ? TUNING_FIRST_DEPTH : TUNING_UNLIMITED_DEPTH;
    task->status = memory_allocate(job_status_size(session->program));
    task->reduction = *plan_reduction(session, &task->job.goal);
    ARENA_PUSH(session->arena, &session->tasks, task);
    return task;
}

Task *plan_add_task_for(Session *session, Question *question) {
    return plan_add_task(session, (QuestionList){&question, 1, 1});
}

// Counting a channel that leads outside keeps its messages, which other questions must not see.
bool plan_counts_channels(const Session *session, const Question *question) {
    const Program *program = session->program;
    for (size_t i = 0; question->property != IR_NONE && i < program->kept_channels.count; i++)
        if (program->kept_channels.items[i].property == question->property)
            return true;
    return false;
}

static bool can_share(const Session *session, QuestionList group, const Question *question) {
    const Question *first = group.items[0];
    if (first->kind != question->kind || (first->kind != JOB_SAFETY && first->kind != JOB_LOOPS) ||
        group.count == GOAL_MAXIMUM_PROPERTIES)
        return false;
    return first->property == question->property ||
           (!plan_counts_channels(session, first) && !plan_counts_channels(session, question));
}

static void add_shared_tasks(Session *session) {
    ARRAY(QuestionList) groups = {0};
    for (size_t i = 0; i < session->questions.count; i++) {
        Question *question = session->questions.items[i];
        size_t group = 0;
        while (group < groups.count && !can_share(session, groups.items[group], question))
            group++;
        if (group == groups.count)
            ARENA_PUSH(session->arena, &groups, (QuestionList){0});
        ARENA_PUSH(session->arena, &groups.items[group], question);
    }
    for (size_t i = 0; i < groups.count; i++)
        plan_add_task(session, groups.items[i]);
}

// Whether some formula that needs time to pass could still turn out to hold.
static bool has_timed_formula(const Session *session) {
    for (size_t i = 0; session->program->settings.semantics.timed && i < session->questions.count;
         i++) {
        const Question *question = session->questions.items[i];
        if ((question->kind == JOB_CYCLE || question->kind == JOB_DEADLINE) &&
            session_result(session, question)->verdict != VERDICT_VIOLATED)
            return true;
    }
    return false;
}

void plan_begin(Session *session) {
    for (Check check = 0; check < CHECK_LTL; check++)
        if (check_set_has(session->options.checks, check))
            ask_check(session, check);
    for (size_t i = 0; i < session->properties.count; i++)
        ask_property(session, (IrId)i);
    if (has_timed_formula(session) && !session->options.swarm)
        plan_ask(session, (Question){.purpose = PURPOSE_STANDSTILL,
                                     .kind = JOB_LOOPS,
                                     .check = CHECK_LOOPS,
                                     .property = IR_NONE});
    add_shared_tasks(session);
}

bool plan_is_open(const Session *session, const Question *question) {
    if (question->is_settled)
        return false;
    if (question->purpose == PURPOSE_STANDSTILL)
        return has_timed_formula(session);
    if (question->purpose == PURPOSE_MORE)
        return more_is_wanted(session, question);
    return question->purpose != PURPOSE_VERDICT ||
           session_result(session, question)->verdict != VERDICT_VIOLATED;
}

QuestionList plan_open_among(const Session *session, QuestionList questions) {
    QuestionList open = {0};
    for (size_t i = 0; i < questions.count; i++)
        if (plan_is_open(session, questions.items[i]))
            ARENA_PUSH(session->arena, &open, questions.items[i]);
    return open;
}

bool plan_has_open(const Session *session, QuestionList questions) {
    for (size_t i = 0; i < questions.count; i++)
        if (plan_is_open(session, questions.items[i]))
            return true;
    return false;
}

bool plan_is_needed(const Session *session, const Task *task) {
    return plan_has_open(session, task->questions);
}

Task *plan_repeat(Session *session, const Task *task) {
    Task *again = plan_add_task(session, plan_open_among(session, task->questions));
    again->job.fairness = task->job.fairness;
    again->job.weak_events = task->job.weak_events;
    again->depth = task->depth;
    again->table_bits = task->table_bits;
    again->seed = task->seed;
    again->budget = task->budget;
    again->is_alone = task->is_alone;
    again->stroll_steps = task->stroll_steps / 3;
    if (task->is_wider) {
        again->reduction = task->reduction;
        again->is_wider = again->is_extra = again->has_split = true;
    }
    again->is_charted = task->is_charted;
    return again;
}

static uint64_t signature_of(Session *session, QuestionList questions) {
    Job job = job_for(session, questions);
    return plan_reduction(session, &job.goal)->signature;
}

// What one question must keep can make the search endless for another that has no use for it.
void plan_split(Session *session, Task *task) {
    QuestionList open = plan_open_among(session, task->questions);
    task->has_split = true;
    if (task->job.is_swarm || open.count < 2)
        return;
    uint64_t *signatures = ARENA_NEW_ARRAY(session->arena, uint64_t, open.count);
    for (size_t i = 0; i < open.count; i++)
        signatures[i] = signature_of(session, (QuestionList){&open.items[i], 1, 1});
    for (size_t i = 0; i < open.count; i++) {
        QuestionList group = {0};
        for (size_t j = i; j < open.count && signatures[i] != task->reduction.signature; j++) {
            if (!open.items[j] || signatures[j] != signatures[i])
                continue;
            ARENA_PUSH(session->arena, &group, open.items[j]);
            open.items[j] = NULL;
        }
        if (group.count)
            plan_add_task(session, group)->has_split = true;
    }
}

bool plan_narrow(Session *session, Task *task) {
    size_t open = 0;
    for (size_t i = 0; i < task->questions.count; i++)
        open += plan_is_open(session, task->questions.items[i]);
    if (task->job.is_swarm || task->is_wider ||
        open + task->questions_closed == task->questions.count)
        return false;
    task->questions_closed = task->questions.count - open;
    QuestionList rest = plan_open_among(session, task->questions);
    if (!rest.count || signature_of(session, rest) == task->reduction.signature)
        return false;
    plan_repeat(session, task)->has_split = task->has_split;
    return true;
}

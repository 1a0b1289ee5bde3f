// When a search seems endless, a wider one runs beside it: of a program that keeps only the gaps
// between counters, or has forgotten what grows (reduce/gaps.c, reduce/forget.c). That program can
// do all that the true one can. So what holds there holds, and a counterexample counts if it
// replays. If it does not, the guesses that led it astray are taken back, and the search begins
// again.
//
// More behaviour could hide dead code, and neither reduction sees an overflow, so those checks get
// no wider search. It could also make a fair execution look unfair, if it obliged someone to move
// who in truth cannot. A thread that a guess may block can always take a step that changes nothing,
// which is all that fairness asks of it. But that step waits, so for `loops` a search with guesses
// is made without fairness only. And a timer or the clock would be obliged where a thread in truth
// holds it back, so a search with fairness proves nothing once it has been in doubt about that.
#include "base/hash.h"
#include "base/memory.h"
#include "reduce/graph.h"
#include "trace/confirm.h"
#include "trace/narrow.h"
#include "trace/stroll.h"
#include "verify/session.h"

#include <string.h>

typedef struct Widener {
    Widening widening;
    size_t stroll_steps;
    uint64_t searched; // the signature of the last search
    int searches;
} Widener;

static bool may_widen(const Session *session, const Question *question) {
    return question->purpose == PURPOSE_VERDICT && plan_is_open(session, question) &&
           question->check != CHECK_DEADCODE && question->check != CHECK_OVERFLOW;
}

static bool *new_marks(Session *session, const bool *model) {
    size_t count = session->program->expressions.count;
    return model ? arena_copy(session->arena, model, count * sizeof(bool))
                 : ARENA_NEW_ARRAY(session->arena, bool, count);
}

// A copy of `model`, if that is not NULL.
static Widener *new_widener(Session *session, const Widener *model) {
    Widener *widener = ARENA_NEW(session->arena, Widener);
    *widener = model ? *model : (Widener){.widening.gap_scale = 1};
    Widening *widening = &widener->widening;
    widening->is_counter = new_marks(session, widening->is_counter);
    widening->is_forgotten = new_marks(session, widening->is_forgotten);
    widening->is_kept = new_marks(session, widening->is_kept);
    return widener;
}

// Gaps are tried before forgetting, which loses more. False if there is nothing left to try.
static bool give_up_more(Widening *widening, const bool *is_restless, size_t count) {
    bool has_changed = false;
    for (size_t i = 0; i < count; i++) {
        if (!is_restless[i] || widening->is_forgotten[i])
            continue;
        widening->is_forgotten[i] = widening->is_counter[i];
        widening->is_counter[i] = has_changed = true;
    }
    if (has_changed || widening->forgets_remainders)
        return has_changed;
    return widening->forgets_remainders = true;
}

// Gives whether the reduction seems to have an end.
static bool settle(Session *session, Widener *widener, const Goal *goal, Reduction *reduction) {
    size_t count = session->program->expressions.count;
    for (int stage = 1;; stage++) {
        reduce_widely(reduction, session->program, goal, &widener->widening);
        Stroll stroll = {.program = &reduction->program,
                         .goal = goal,
                         .steps = widener->stroll_steps,
                         .is_restless = memory_allocate(count * sizeof(bool))};
        stroll_take(&stroll);
        bool goes_on = stroll.restless_count && stage < TUNING_WIDER_STAGES &&
                       !workspace_must_hurry() &&
                       give_up_more(&widener->widening, stroll.is_restless, count);
        free(stroll.is_restless);
        if (!goes_on)
            return !stroll.restless_count;
        reduce_free(reduction);
    }
}

static Task *add_task(Session *session, QuestionList questions, Reduction reduction) {
    KeptReduction kept = {.reduction =
                              reduction}; // without a goal, so that no other search finds it
    ARENA_PUSH(session->arena, &session->reductions,
               arena_copy(session->arena, &kept, sizeof kept));
    Task *task = plan_add_task(session, questions);
    task->reduction = reduction;
    task->is_wider = task->is_extra = task->has_split = true;
    return task;
}

// False if it has nothing new to search, or if `needs_end` and it seems endless too.
static bool search(Session *session, QuestionList questions, Widener *widener, bool needs_end) {
    if (widener->searches == TUNING_WIDER_SEARCHES || workspace_must_hurry())
        return false;
    Goal goal = plan_goal_of(session, questions);
    Reduction reduction;
    bool has_end = settle(session, widener, &goal, &reduction);
    if ((needs_end && !has_end) || reduction.signature == widener->searched ||
        reduction.signature == plan_reduction(session, &goal)->signature) {
        reduce_free(&reduction);
        return false;
    }
    widener->searched = reduction.signature;
    widener->searches++;
    add_task(session, questions, reduction)->budget = has_end ? 0 : TUNING_HINT_SECONDS;
    return true;
}

static bool search_alone(Session *session, Question *question, bool needs_end) {
    return search(session, (QuestionList){&question, 1, 1}, question->widener, needs_end);
}

static bool search_together(Session *session, QuestionList questions, size_t stroll_steps) {
    Widener *shared = new_widener(session, NULL);
    shared->stroll_steps = stroll_steps;
    if (!search(session, questions, shared, true))
        return false;
    for (size_t i = 0; i < questions.count; i++)
        questions.items[i]->widener = new_widener(session, shared);
    return true;
}

static bool has_wider_task(const Session *session, const Question *question) {
    for (size_t i = 0; i < session->tasks.count; i++) {
        const Task *task = session->tasks.items[i];
        for (size_t k = 0; task->is_wider && task->state != TASK_DONE && k < task->questions.count;
             k++)
            if (task->questions.items[k] == question)
                return true;
    }
    return false;
}

static void widen_questions(Session *session, const Task *task) {
    QuestionList questions = {0};
    bool is_first = true;
    for (size_t i = 0; i < task->questions.count; i++) {
        Question *question = task->questions.items[i];
        is_first &= !question->widener;
        if (may_widen(session, question) && !has_wider_task(session, question) &&
            (!question->widener || question->widener->stroll_steps < task->stroll_steps))
            ARENA_PUSH(session->arena, &questions, question);
    }
    if (is_first && questions.count > 1 && search_together(session, questions, task->stroll_steps))
        return;
    for (size_t i = 0; i < questions.count; i++) {
        Question *question = questions.items[i];
        question->widener = question->widener ? question->widener : new_widener(session, NULL);
        question->widener->stroll_steps = task->stroll_steps;
        search_alone(session, question, false);
    }
}

// Each stroll of a task is longer than the last, for what grows rarely.
void wider_stroll(Task *task) {
    task->next_stroll = 4 * task->seconds + TUNING_FIRST_STROLL;
    task->stroll_steps = task->stroll_steps ? 3 * task->stroll_steps : TUNING_STROLL_STEPS;
    Stroll stroll = {
        .program = &task->reduction.program, .goal = &task->job.goal, .steps = task->stroll_steps};
    stroll_take(&stroll);
    task->is_restless = stroll.restless_count > 0;
    task->strolled_growth = stroll.growth;
}

void wider_try(Session *session, Task *task) {
    if (task->is_extra || session->options.swarm || workspace_must_hurry())
        return;
    wider_stroll(task);
    if (task->is_restless && !session->options.no_reduce)
        widen_questions(session, task);
}

static void give_up_at_random(const Program *program, uint64_t seed, Widening *widening) {
    uint64_t rarity = 2 + seed % 61;
    for (size_t id = 0; id < program->expressions.count; id++) {
        widening->is_counter[id] = graph_is_place(&program->expressions.items[id]);
        widening->is_forgotten[id] =
            widening->is_counter[id] && (hash_mix(hash_mix(seed, id), 0) >> 16) % rarity == 0;
    }
}

// The tests set this variable to a seed. Wider searches and the proof of endless loops then take
// the place of all other searches, so that their verdicts can be held against those of a finite
// program.
void wider_audit(Session *session) {
    const char *seed = getenv("INICHECK_WIDEN");
    if (!seed)
        return;
    session->options.model = MODEL_HOSTED;
    for (size_t i = 0; i < session->tasks.count; i++) {
        loops_audit(session, session->tasks.items[i]);
        session->tasks.items[i]->state = TASK_DONE;
    }
    for (size_t i = 0; i < session->questions.count; i++) {
        Question *question = session->questions.items[i];
        if (!may_widen(session, question))
            continue;
        Widener *widener = question->widener = new_widener(session, NULL);
        QuestionList alone = {&question, 1, 1};
        give_up_at_random(session->program, hash_bytes(seed, strlen(seed)), &widener->widening);
        widener->searches = TUNING_WIDER_SEARCHES;
        Goal goal = plan_goal_of(session, alone);
        Reduction reduction;
        reduce_widely(&reduction, session->program, &goal, &widener->widening);
        add_task(session, alone, reduction);
    }
}

bool wider_may_be_fair(const Task *task) {
    return !task->reduction.guesses || task->job.kind == JOB_CYCLE;
}

static void keep_wider_gaps(Session *session, const Task *task, Question *question) {
    Widening *widening = &question->widener->widening;
    if (!task->reduction.gapped.count || widening->gap_scale >= TUNING_WIDEST_GAPS)
        return;
    widening->gap_scale *= 4;
    search_alone(session, question, false);
}

// Strong fairness is spent only once weak fairness has left a cycle.
static bool retries_strongly(Session *session, const Task *task) {
    if (task->job.kind != JOB_CYCLE || task->job.fairness != FAIRNESS_WEAK ||
        session->program->settings.semantics.fairness != FAIRNESS_STRONG)
        return false;
    plan_repeat(session, task)->job.fairness = FAIRNESS_STRONG;
    return true;
}

// The last guess before the violation is the likeliest to be its cause. One that cannot be taken
// back without making the search endless again stays.
static bool take_guess_back(Session *session, Question *question, Guesses guesses) {
    Widening *widening = &question->widener->widening;
    bool *is_tried = new_marks(session, NULL);
    bool forgets_remainders = widening->forgets_remainders;
    for (size_t i = guesses.count, tries = 0; i-- > 0 && tries < TUNING_WIDER_TRIES;) {
        IrId guess = guesses.items[i];
        if (is_tried[guess])
            continue;
        tries++;
        is_tried[guess] = widening->is_kept[guess] = true;
        if (search_alone(session, question, true))
            return true;
        widening->is_kept[guess] = false;
        widening->forgets_remainders = forgets_remainders;
    }
    return false;
}

bool wider_is_real(Session *session, const Task *task, Question *question, Result *found) {
    Guesses guesses =
        narrow_trace(&task->reduction.program, &task->job.goal, session->arena, found);
    Confirmation confirmation;
    bool is_real =
        !confirm_result(session->unit, session->program, question->property, found, &confirmation);
    confirm_free(&confirmation);
    if (!is_real && !retries_strongly(session, task) &&
        !take_guess_back(session, question, guesses))
        keep_wider_gaps(session, task, question);
    return is_real;
}

// A parameter often has the name of the variable that is passed for it.
static void add_variables(const Session *session, SlotList variables, Text *text) {
    const Program *program = session->program;
    ARRAY(StringId) names = {0};
    for (size_t i = 0; i < variables.count; i++) {
        StringId name = program->slots.items[variables.items[i]].name;
        size_t known = 0;
        while (known < names.count && names.items[known] != name)
            known++;
        if (known == names.count)
            ARENA_PUSH(session->arena, &names, name);
    }
    for (size_t i = 0; i < names.count; i++)
        text_format(text, "%s`%s`",
                    !i                    ? ""
                    : i + 1 < names.count ? ", "
                                          : " and ",
                    ir_string(program, names.items[i]));
    if (!names.count)
        text_add(text, "values that keep growing");
}

static const char *say_what_was_forgotten(Session *session, const Reduction *reduction) {
    if (!reduction->guesses && !reduction->gapped.count)
        return NULL;
    Text text = {0};
    text_add(&text, "The proof ");
    if (reduction->guesses) {
        text_add(&text, "forgot ");
        add_variables(session, reduction->forgotten, &text);
    }
    if (reduction->gapped.count) {
        text_add(&text, reduction->guesses ? ", and " : "");
        text_add(&text, "kept only the differences between the values of ");
        add_variables(session, reduction->gapped, &text);
    }
    text_add_char(&text, '.');
    return text_move(&text, session->arena);
}

bool wider_is_proof(Session *session, const Task *task, Question *question,
                    Observation observation) {
    const JobStatus *status = task->status;
    if (status->met_doubt && job_seeks_cycle(&task->job) && task->job.fairness != FAIRNESS_NONE)
        return false;
    if (status->was_cut || observation.unreadable_atoms) {
        keep_wider_gaps(session, task, question);
        return false;
    }
    question->forgetting = say_what_was_forgotten(session, &task->reduction);
    return true;
}

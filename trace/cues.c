#include "trace/cues.h"

#include "interp/layout.h"
#include "interp/schedule.h"
#include "trace/executor.h"

enum { MOST_FAILED_TESTS = 10000 };

typedef struct {
    Arena *arena;
    Executor executor;
    Cues cues;
    size_t next, next_choice;
    ARRAY(ActorId) actors; // by thread of the model
    ARRAY(uint64_t) choices;
    ARRAY(uint32_t) lines;
    Trace *trace;
} Prompter;

typedef struct {
    int before, within; // the trace's own cycle
} Laps;

static bool is_inner(CueKind kind) {
    return kind == CUE_CHOICE || kind == CUE_SPAWN;
}

// What the model has left out, such as a guess that nothing depends on, goes the first way.
static uint64_t choose(void *context, uint64_t count) {
    Prompter *prompter = context;
    uint64_t way = 0;
    while (prompter->next_choice < prompter->cues.count &&
           is_inner(prompter->cues.items[prompter->next_choice].kind)) {
        Cue cue = prompter->cues.items[prompter->next_choice++];
        if (cue.kind == CUE_CHOICE) {
            way = (uint32_t)cue.value < count ? (uint32_t)cue.value : 0;
            break;
        }
    }
    if (count > 1)
        ARENA_PUSH(prompter->arena, &prompter->choices, way);
    return way;
}

static ActorId *actor_of(Prompter *prompter, int32_t thread) {
    while (prompter->actors.count <= (size_t)thread)
        ARENA_PUSH(prompter->arena, &prompter->actors, 0);
    return &prompter->actors.items[thread];
}

static const char *move(Prompter *prompter, ActorId actor, int32_t line) {
    prompter->choices.items = NULL;
    prompter->choices.count = prompter->choices.capacity = 0;
    free(executor_collect(&prompter->executor));
    const char *problem = executor_move(&prompter->executor, (Move){.actor = actor});
    if (problem)
        return problem;
    ARENA_PUSH(prompter->arena, &prompter->trace->moves,
               (Move){actor, prompter->choices.items, prompter->choices.count});
    ARENA_PUSH(prompter->arena, &prompter->lines, (uint32_t)line);
    return NULL;
}

static Ref top_frame(Machine *machine, ActorId actor) {
    Ref thread = layout_find(machine, layout_peek_ref(machine, machine->root, ROOT_THREADS),
                             THREAD_ACTOR, actor);
    return thread ? layout_peek_ref(machine, thread, THREAD_FRAME) : 0;
}

// The model leaves out the tests of rules that fail.
static const char *arrive(Prompter *prompter, Cue cue) {
    Machine *machine = &prompter->executor.machine;
    ActorId actor = *actor_of(prompter, cue.thread);
    prompter->next_choice = SIZE_MAX;
    for (int tests = 0; tests < MOST_FAILED_TESTS; tests++) {
        Ref frame = top_frame(machine, actor);
        const IrInstruction *at = frame ? layout_instruction(machine, frame) : NULL;
        if (at == &machine->program->instructions.items[cue.id])
            return NULL;
        if (!at || at->role != IR_ROLE_RULE_GUARD)
            break;
        const char *problem = move(prompter, actor, cue.line);
        if (problem)
            return problem;
    }
    return "a thread is at another place than in the model";
}

// The event belongs to one of the calls that its thread is in. They count from the outermost.
static ActorId start_of(Prompter *prompter, Cue cue) {
    Machine *machine = &prompter->executor.machine;
    ARRAY(Ref) calls = {0};
    for (Ref frame = top_frame(machine, *actor_of(prompter, cue.other)); frame;
         frame = layout_peek_ref(machine, frame, FRAME_CALLER))
        if (layout_instruction(machine, frame)->routine == cue.id)
            ARRAY_PUSH(&calls, layout_own_activation(machine, frame));
    Ref activation = calls.items && (size_t)cue.value < calls.count
                         ? calls.items[calls.count - 1 - (size_t)cue.value]
                         : 0;
    ARRAY_FREE(&calls);
    return activation ? layout_event_actor(machine, layout_event(activation, cue.event))
                      : INT64_MIN;
}

static void name_the_started(Prompter *prompter, Cue cue) {
    const Machine *machine = &prompter->executor.machine;
    size_t spawned = 0;
    if (cue.kind == CUE_START && machine->spawned.count)
        *actor_of(prompter, cue.thread) = machine->spawned.items[spawned++];
    for (; prompter->next < prompter->cues.count &&
           is_inner(prompter->cues.items[prompter->next].kind);
         prompter->next++) {
        Cue inner = prompter->cues.items[prompter->next];
        if (inner.kind == CUE_SPAWN && spawned < machine->spawned.count)
            *actor_of(prompter, inner.other) = machine->spawned.items[spawned++];
    }
}

// The model's clock also moves to give the outside a chance again that it has let pass.
static const char *follow(Prompter *prompter) {
    Cue cue = prompter->cues.items[prompter->next++];
    const char *problem =
        cue.kind == CUE_STEP || cue.kind == CUE_ARRIVE ? arrive(prompter, cue) : NULL;
    if (problem || cue.kind == CUE_ARRIVE ||
        (cue.kind == CUE_CLOCK && !executor_may_move(&prompter->executor, ACTOR_CLOCK)))
        return problem;
    prompter->next_choice = prompter->next;
    problem = move(prompter,
                   cue.kind == CUE_START   ? start_of(prompter, cue)
                   : cue.kind == CUE_SEND  ? ACTOR_FIRST_SENDER - cue.id
                   : cue.kind == CUE_CLOCK ? ACTOR_CLOCK
                                           : *actor_of(prompter, cue.thread),
                   cue.line);
    name_the_started(prompter, cue);
    return problem;
}

static bool shows_fault(Prompter *prompter, const PromelaTrail *trail) {
    return trail->fault != CHECK_COUNT &&
           check_set_has(machine_faults(&prompter->executor.machine), trail->fault);
}

// A trace has at least one step, and a deadline is missed only once the clock has moved.
static void add_last_move(Prompter *prompter, const Obligation *obligation) {
    Trace *trace = prompter->trace;
    prompter->next_choice = SIZE_MAX;
    bool is_late = obligation && obligation->kind == OBLIGATION_DEADLINE &&
                   obligation->deadline.kind == DEADLINE_WITHIN;
    if (is_late && executor_may_move(&prompter->executor, ACTOR_CLOCK))
        move(prompter, ACTOR_CLOCK, 0);
    if (!trace->moves.count)
        move(prompter, 0, 0);
}

static const char *follow_between(Prompter *prompter, const PromelaTrail *trail, size_t from,
                                  size_t to) {
    const char *problem = NULL;
    for (prompter->next = from; !problem && prompter->next < to && !shows_fault(prompter, trail);)
        problem = follow(prompter);
    return problem;
}

static const char *follow_trail(Prompter *prompter, const PromelaTrail *trail,
                                const Obligation *obligation, Laps laps) {
    Trace *trace = prompter->trace;
    const char *problem = follow_between(
        prompter, trail, 0, trail->cycle == SIZE_MAX ? trail->cues.count : trail->cycle);
    if (!problem && trail->cycle == SIZE_MAX)
        add_last_move(prompter, obligation);
    size_t stem = 0;
    for (int lap = 0; !problem && trail->cycle != SIZE_MAX && lap < laps.before + laps.within;
         lap++) {
        stem = lap == laps.before ? trace->moves.count : stem;
        problem = follow_between(prompter, trail, trail->cycle, trail->cues.count);
    }
    trace->loop_start = trail->cycle != SIZE_MAX && stem < trace->moves.count ? stem + 1 : 0;
    trace->stops = trail->cycle != SIZE_MAX && !trace->loop_start;
    trace->model_lines = prompter->lines.items;
    return problem;
}

// The interpreter's state holds more than the model's, such as which rule is tested next. So it
// may take some laps of the model's cycle to get into a cycle of its own, and to go round that.
const char *cues_to_counterexample(const PromelaModel *model, const PromelaTrail *trail,
                                   PromelaClaim claim, Result *result, Confirmation *confirmation) {
    static const Laps tries[] = {{0, 1}, {1, 1}, {2, 2}, {4, 6}};
    const PromelaQuestion *question = &model->question;
    const char *problem = "it is no execution of the model";
    for (size_t i = 0;
         trail->fits && problem && i < (trail->cycle < trail->cues.count ? COUNT_OF(tries) : 1);
         i++) {
        Prompter prompter = {
            .arena = question->unit->arena, .cues = trail->cues, .trace = &result->trace};
        result->trace = (Trace){.model = cues_searched_model(model)};
        executor_init(&prompter.executor, question->program, result->check, claim.property, false);
        prompter.executor.machine.world =
            (World){.context = &prompter, .choose = choose, .hears_of_one_way = true};
        problem = follow_trail(&prompter, trail, claim.obligation, tries[i]);
        executor_free(&prompter.executor);
        if (problem)
            break;
        problem =
            confirm_result(question->unit, question->program, claim.property, result, confirmation);
        confirm_free(confirmation);
    }
    return problem;
}

const SearchedModel *cues_searched_model(const PromelaModel *model) {
    return arena_copy(model->question.unit->arena,
                      &(SearchedModel){model->text, model->spans, model->line_count},
                      sizeof(SearchedModel));
}

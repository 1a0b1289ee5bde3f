// A program begins by giving values to variables and starting processes. As far as the order of
// that makes no difference, it is done here once, and the model begins with the result.
#include "promela/play/play.h"
#include "promela/simplify/passes.h"

#include <string.h>

enum { MOST_STEPS = 5000, MOST_OUTPUTS = 200 };

typedef struct {
    Play play;
    const Proctype *mover;
    bool has_others; // some other process may be able to move
    bool is_sound;   // the step may come before all others'
    bool enables, is_plain;
    size_t output_count;
    Actions outputs; // its sends and prints, with their values
} Opening;

// It shows whether a thread has yet to wait: in what `loops` finds, and in what the backlog allows.
static bool is_contested(void *context, const Term *term) {
    const Proctype *proctype = context;
    if (term->kind != TERM_READ)
        return term->kind == TERM_LENGTH || term->kind == TERM_WAITING;
    return !term->storage->is_latch &&
           users_have_others(term->storage->open_writers, proctype, code_is_own(proctype, term));
}

static const Term *note_reads(void *context, const Term *term) {
    Opening *opening = context;
    opening->is_sound &= !term_any(term, is_contested, (void *)opening->mover);
    return term;
}

static bool is_harmless_write(const Proctype *proctype, const Action *action) {
    const Term *target = action->pairs.items[0].target;
    if (target->storage->is_observed && !target->storage->is_latch)
        return false;
    return action->flags & (ACTION_IS_PRIVATE | ACTION_IS_TIDY | ACTION_ENABLES) ||
           !users_have_others(target->storage->open_users, proctype, code_is_own(proctype, target));
}

static void judge(Play *play, const Player *player, const Action *action) {
    Opening *opening = play->context;
    opening->mover = player->proctype;
    opening->enables |= action->flags & ACTION_ENABLES && action->kind == ACTION_ASSIGN;
    opening->is_plain &= action->kind == ACTION_MARK || action->kind == ACTION_PROBE ||
                         action->kind == ACTION_ASSIGN || action->kind == ACTION_ACCESS;
    opening->output_count += action->kind == ACTION_PRINT || action->kind == ACTION_SEND;
    opening->is_sound &= opening->output_count < MOST_OUTPUTS && action->kind != ACTION_RECEIVE;
    if (!opening->has_others || action->kind == ACTION_PRINT)
        return;
    opening->is_sound &=
        !action->chan && action->kind != ACTION_ACCESS &&
        (action->kind != ACTION_ASSIGN || is_harmless_write(player->proctype, action));
    code_visit(play->code, (Action *)action, note_reads, opening);
}

static const Term *as_constant(void *context, const Term *term) {
    Play *play = context;
    return term->opacity ? term
                         : term_constant(&play->code->terms, term->style, play_value(play, term));
}

static void record(Play *play, const Player *player, const Action *action) {
    Opening *opening = play->context;
    Code *code = play->code;
    if (action->kind == ACTION_MARK)
        ARENA_PUSH(code->arena, &code->opening, play_cue(play, player, action));
    if (action->kind == ACTION_PROBE)
        code->probes.items[action->number].is_met = true;
    if (action->kind == ACTION_PRINT || action->kind == ACTION_SEND) {
        ARENA_PUSH(code->arena, &opening->outputs, code_copy(code, action));
        code_visit(code, ARRAY_LAST(&opening->outputs), as_constant, play);
    }
}

// All that the claims can see of this state, or nothing while no formula is judged yet.
static void look(Play *play, Numbers *view, bool *has_begun) {
    const Code *code = play->code;
    view->count = 0;
    for (size_t i = 0; i < code->judged.count; i++) {
        const Judged *judged = &code->judged.items[i];
        has_begun[i] |= play_value(play, judged->ready) != 0;
        for (size_t k = 0; k <= judged->atoms.count; k++) {
            const Term *term = k ? judged->atoms.items[k - 1] : judged->ready;
            ARENA_PUSH(&play->arena, view, has_begun[i] ? play_value(play, term) != 0 : -1);
        }
    }
}

static bool hides_a_change(Numbers before, Numbers after) {
    for (size_t i = 0; i < before.count; i++)
        if (before.items[i] >= 0 && before.items[i] != after.items[i])
            return true;
    return false;
}

static bool has_sender(const Code *code) {
    for (size_t i = 0; i < code->proctypes.count; i++)
        if (code->proctypes.items[i]->kind == PROCTYPE_SENDER)
            return true;
    return false;
}

// Up to the last step that starts something, and the plain assignments that follow it or stand
// first.
static size_t count_steps(Code *code) {
    Opening opening = {.has_others = has_sender(code), .is_sound = true};
    Play *play = &opening.play;
    play_init(play, code);
    play->observe = judge;
    play->context = &opening;
    bool *has_begun = ARENA_NEW_ARRAY(&play->arena, bool, code->judged.count);
    Numbers views[2] = {0};
    size_t count = 0;
    look(play, &views[0], has_begun);
    for (size_t taken = 1; taken < MOST_STEPS && !play_broken_watch(play); taken++) {
        opening.enables = false;
        opening.is_plain = !play->players.items->at->is_loop_head;
        if (!play_step(play, play->players.items) || play->failed || play->is_unsure ||
            !opening.is_sound)
            break;
        look(play, &views[taken % 2], has_begun);
        if (hides_a_change(views[1 - taken % 2], views[taken % 2]))
            break;
        opening.has_others |= opening.enables;
        if (opening.enables || (opening.is_plain && count == taken - 1))
            count = taken;
    }
    play_free(play);
    return count;
}

static bool is_started_later(const Code *code, const Proctype *pool) {
    for (ActionCursor at = {0}; code_next_of_kind(code, ACTION_MARK, &at);)
        if (at.action->mark.kind == CUE_SPAWN && at.action->mark.other == pool)
            return true;
    return false;
}

// A row of assignments that may come before all others' steps, and that is not part of a cycle
// unless it does nothing at all.
static bool is_plain_step(Code *code, const Proctype *proctype) {
    Opening opening = {.mover = proctype, .is_sound = proctype->entry->kind == ACTION_STEP};
    Action *action = proctype->entry->next;
    while (opening.is_sound && (action->kind == ACTION_MARK || action->kind == ACTION_PROBE ||
                                action->kind == ACTION_ASSIGN)) {
        code_visit(code, action, note_reads, &opening);
        opening.is_sound &=
            action->kind != ACTION_ASSIGN ||
            (is_harmless_write(proctype, action) && !proctype->entry->is_loop_head &&
             !action->pairs.items[0].target->storage->is_observed);
        action = action->next;
    }
    return opening.is_sound && (action->kind == ACTION_STEP || action->kind == ACTION_END);
}

static void keep_memory(Play *play) {
    Code *code = play->code;
    for (size_t i = 0; i < code->storages.count; i++) {
        Storage *storage = code->storages.items[i];
        storage->initial = NULL;
        for (int32_t k = 0; k < storage_size(storage) && !storage->initial; k++)
            if (play->memory[i][k])
                storage->initial = arena_copy(code->arena, play->memory[i],
                                              (size_t)storage_size(storage) * sizeof(int32_t));
    }
}

// The first process sends and prints what the opening did, and the others wait for the sends.
static void add_outputs(Code *code, Actions outputs) {
    Proctype *first = code->proctypes.items[0];
    bool sends = false;
    for (size_t i = 0; i < outputs.count; i++)
        sends |= outputs.items[i]->kind == ACTION_SEND;
    const Term *begun = code_own(code, code->begun);
    Action *next =
        sends ? code_assignment(code, begun, code->terms.yes, first->entry) : first->entry;
    for (size_t i = outputs.count; i-- > 0; next = outputs.items[i])
        outputs.items[i]->next = next;
    if (outputs.count)
        first->entry =
            code_action(code, (Action){.kind = ACTION_STEP, .span = first->span, .next = next});
    for (size_t i = 0; i < code->judged.count && sends; i++)
        code->judged.items[i].ready = term_and(&code->terms, begun, code->judged.items[i].ready);
    for (size_t i = 0; i < code->watches.count && sends; i++)
        code->watches.items[i].condition =
            term_and(&code->terms, begun, code->watches.items[i].condition);
}

static void begin_recording(Opening *opening, Code *code) {
    *opening = (Opening){0};
    play_init(&opening->play, code);
    opening->play.observe = record;
    opening->play.context = opening;
}

static void end_recording(Opening *opening) {
    Code *code = opening->play.code;
    keep_memory(&opening->play);
    add_outputs(code, opening->outputs);
    play_free(&opening->play);
    code_survey(code);
}

static void move_all(Play *play, Proctype *proctype) {
    for (int32_t i = 0; i < proctype->count; i++)
        play_step(play, &play->players.items[proctype->first_pid + i]);
    proctype->entry = play->players.items[proctype->first_pid].at;
}

// Processes that all run, and are never started again, need not wait to be started.
static void wake_pool(Play *play, Proctype *pool) {
    Action *idle = pool->entry;
    if (idle->kind != ACTION_STEP || idle->next->kind != ACTION_BRANCH ||
        !code_uses(play->code, pool->alive) || is_started_later(play->code, pool))
        return;
    for (int32_t i = 0; i < pool->count; i++)
        if (play->memory[pool->alive->number][i] != 1)
            return;
    move_all(play, pool);
    *idle = (Action){.kind = ACTION_END};
}

void opening_take(Code *code) {
    size_t count = count_steps(code);
    Opening opening;
    begin_recording(&opening, code);
    for (size_t i = 0; i < count; i++)
        move_all(&opening.play, code->proctypes.items[0]);
    end_recording(&opening);
    begin_recording(&opening, code);
    for (size_t i = 1; i < code->proctypes.count; i++)
        if (code->proctypes.items[i]->kind == PROCTYPE_PROCESS)
            wake_pool(&opening.play, code->proctypes.items[i]);
    end_recording(&opening);
}

void opening_take_local(Code *code) {
    Opening opening;
    begin_recording(&opening, code);
    for (size_t i = 0; i < code->proctypes.count; i++) {
        Proctype *proctype = code->proctypes.items[i];
        for (size_t k = 0; k < proctype->order.count && is_plain_step(code, proctype); k++)
            move_all(&opening.play, proctype);
    }
    end_recording(&opening);
}

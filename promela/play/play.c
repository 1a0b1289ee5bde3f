#include "promela/play/play.h"

#include <string.h>

enum { MOST_ACTIONS_IN_A_STEP = 1 << 22 };

void play_init(Play *play, Code *code) {
    *play = (Play){.code = code};
    play->memory = ARENA_NEW_ARRAY(&play->arena, int32_t *, code->storages.count);
    for (size_t i = 0; i < code->storages.count; i++) {
        const Storage *storage = code->storages.items[i];
        size_t size = (size_t)storage_size(storage) * sizeof(int32_t);
        play->memory[i] = storage->initial ? arena_copy(&play->arena, storage->initial, size)
                                           : arena_allocate(&play->arena, size);
    }
    play->queues = ARENA_NEW_ARRAY(&play->arena, Numbers *, code->chans.count);
    for (size_t i = 0; i < code->chans.count; i++)
        play->queues[i] =
            ARENA_NEW_ARRAY(&play->arena, Numbers, (size_t)code->chans.items[i]->count);
    for (size_t i = 0; i < code->proctypes.count; i++) {
        Proctype *proctype = code->proctypes.items[i];
        proctype->first_pid = (int32_t)play->players.count;
        for (int32_t k = 0; k < proctype->count; k++)
            ARENA_PUSH(&play->arena, &play->players, (Player){proctype, k, proctype->entry});
    }
}

void play_free(Play *play) {
    arena_free(&play->arena);
}

static int32_t index_below(Play *play, const Term *term, int32_t count) {
    int32_t index = play_value(play, term);
    play->is_unsure |= index < 0 || index >= count;
    return index < 0 || index >= count ? 0 : index;
}

static int32_t *cell_of(Play *play, const Term *read) {
    const Storage *storage = read->storage;
    int32_t instance = index_below(play, read->a, storage_instances(storage));
    return &play->memory[storage->number]
                        [instance * storage->length + index_below(play, read->b, storage->length)];
}

static Numbers *queue_of(Play *play, const Chan *chan, const Term *index) {
    return &play->queues[chan->number][index_below(play, index, chan->count)];
}

// A message without fields still takes a place.
static size_t width_of(const Chan *chan) {
    return chan->fields.count + 1;
}

static int32_t operate(Play *play, const Term *term) {
    int64_t a = play_value(play, term->a), b = play_value(play, term->b);
    if (term->kind == TERM_WRAPS) {
        int64_t exact = term_compute((TermKind)term->value, a, b);
        return exact != (int32_t)exact;
    }
    return (int32_t)term_compute(term->kind, a, b);
}

int32_t play_value(Play *play, const Term *term) {
    switch (term->kind) {
    case TERM_CONSTANT:
        return (int32_t)term->value;
    case TERM_SELF:
        return play->self;
    case TERM_READ:
        return code_uses(play->code, term->storage) ? *cell_of(play, term) : 0;
    case TERM_LENGTH:
        return (int32_t)(queue_of(play, term->chan, term->a)->count / width_of(term->chan));
    case TERM_TIMEOUT:
        return play->is_timeout;
    case TERM_AT:
    case TERM_OPAQUE:
    case TERM_BUSY:
        play->is_unsure = true;
        return 0;
    case TERM_WAITING:
        return 0;
    case TERM_NOT:
        return !play_value(play, term->a);
    case TERM_AND:
        return play_value(play, term->a) && play_value(play, term->b);
    case TERM_OR:
        return play_value(play, term->a) || play_value(play, term->b);
    case TERM_CONDITIONAL:
        return play_value(play, play_value(play, term->a) ? term->b : term->c);
    default:
        return operate(play, term);
    }
}

bool play_is_open(Play *play, const Action *branch, size_t arm) {
    if (!branch->arms.items[arm].is_else)
        return play_value(play, branch->arms.items[arm].guard);
    for (size_t i = 0; i < branch->arms.count; i++)
        if (i != arm && play_value(play, branch->arms.items[i].guard))
            return false;
    return true;
}

static size_t first_open(Play *play, const Action *branch) {
    size_t arm = 0;
    while (arm < branch->arms.count && !play_is_open(play, branch, arm))
        arm++;
    return arm;
}

static bool is_set(Play *play, const Storage *flag) {
    return code_uses(play->code, flag) && play->memory[flag->number][0];
}

bool play_can_move(Play *play, const Player *player) {
    const Code *code = play->code;
    bool is_early =
        code_uses(code, code->begun) && !is_set(play, code->begun) && player != play->players.items;
    if (player->at->kind != ACTION_STEP || is_early || is_set(play, code->halted) ||
        is_set(play, code->cut))
        return false;
    const Action *first = player->at->next;
    play->self = player->instance;
    return first->kind == ACTION_BRANCH ? first_open(play, first) < first->arms.count
                                        : first->kind != ACTION_BLOCK;
}

static void send(Play *play, const Action *action) {
    Numbers *queue = queue_of(play, action->chan, action->value);
    TermList fields = action->chan->fields;
    Numbers message = {0};
    for (size_t i = 0; i <= fields.count; i++) {
        ARRAY_PUSH(&message, 0);
        for (size_t k = 0; i < fields.count && k < action->pairs.count; k++)
            if (action->pairs.items[k].target == fields.items[i])
                ARRAY_LAST(&message) = play_value(play, action->pairs.items[k].value);
    }
    for (size_t i = 0; i < message.count; i++)
        ARENA_PUSH(&play->arena, queue, message.items[i]);
    ARRAY_FREE(&message);
}

static void receive(Play *play, const Action *action) {
    Numbers *queue = queue_of(play, action->chan, action->value);
    TermList fields = action->chan->fields;
    size_t width = width_of(action->chan);
    play->is_unsure |= queue->count == 0;
    if (queue->count == 0)
        return;
    for (size_t i = 0; i < fields.count; i++)
        for (size_t k = 0; k < action->pairs.count; k++)
            if (action->pairs.items[k].value == fields.items[i])
                *cell_of(play, action->pairs.items[k].target) = queue->items[i];
    queue->count -= width;
    memmove(queue->items, queue->items + width, queue->count * sizeof(int32_t));
}

static Action *take_branch(Play *play, const Action *branch) {
    play->is_unsure |= branch->flags & ACTION_CHOOSES;
    size_t arm = play->choose ? play->choose(play, branch) : SIZE_MAX;
    if (arm >= branch->arms.count || !play_is_open(play, branch, arm))
        arm = first_open(play, branch);
    return arm < branch->arms.count ? branch->arms.items[arm].next : NULL;
}

static Action *take_assertion(Play *play, const Action *action) {
    if (play_value(play, action->value))
        return action->next;
    if (!play->failed) {
        play->failed = action;
        play->needed = action->needed ? play_value(play, action->needed) : 0;
    }
    return action->flags & ACTION_IS_FATAL ? NULL : action->next;
}

static Action *perform(Play *play, const Action *action) {
    switch (action->kind) {
    case ACTION_ASSIGN: {
        int32_t value = play_value(play, action->pairs.items[0].value);
        *cell_of(play, action->pairs.items[0].target) = value;
        break;
    }
    case ACTION_SEND:
        send(play, action);
        break;
    case ACTION_RECEIVE:
        receive(play, action);
        break;
    case ACTION_BRANCH:
        return take_branch(play, action);
    case ACTION_ASSERT:
        return take_assertion(play, action);
    case ACTION_BLOCK:
    case ACTION_HALT:
        return NULL;
    default:
        break;
    }
    return action->next;
}

bool play_step(Play *play, Player *player) {
    play->self = player->instance;
    play->failed = NULL;
    play->is_unsure = false;
    Action *action = player->at->kind == ACTION_STEP ? player->at->next : NULL;
    for (size_t taken = 0; action && taken < MOST_ACTIONS_IN_A_STEP; taken++) {
        if (action->kind == ACTION_STEP || action->kind == ACTION_END) {
            player->at = action;
            return true;
        }
        if (play->observe)
            play->observe(play, player, action);
        action = perform(play, action);
    }
    return false;
}

const Watch *play_broken_watch(Play *play) {
    for (size_t i = 0; i < play->code->watches.count; i++) {
        const Watch *watch = &play->code->watches.items[i];
        if (watch->limit && play_value(play, watch->condition))
            return watch;
    }
    return NULL;
}

Cue play_cue(Play *play, const Player *player, const Action *action) {
    Mark mark = action->mark;
    int32_t value = action->value ? play_value(play, action->value) : 0;
    return (Cue){.kind = mark.kind,
                 .thread = player->proctype->whole->first_thread + player->instance,
                 .other = mark.other ? mark.other->first_thread + value : 0,
                 .id = mark.id,
                 .event = mark.event,
                 .value = mark.kind == CUE_START ? mark.occurrence : value};
}

// What the passes need to know of the code as it stands: its order, and who uses each variable.
#include "promela/code.h"

// Drops the arms that never open. What is left may be no branch at all.
static void prune(Action *branch) {
    size_t kept = 0;
    for (size_t i = 0; i < branch->arms.count; i++)
        if (!term_is(branch->arms.items[i].guard, 0))
            branch->arms.items[kept++] = branch->arms.items[i];
    branch->arms.count = kept;
    if (kept == 0) {
        // One that cannot wait is never reached, then.
        branch->kind = branch->flags & ACTION_MAY_WAIT ? ACTION_BLOCK : ACTION_HALT;
    } else if (kept == 1 &&
               (!(branch->flags & ACTION_MAY_WAIT) || term_is(branch->arms.items[0].guard, 1))) {
        branch->kind = ACTION_SKIP;
        branch->next = branch->arms.items[0].next;
        branch->arms.count = 0;
    }
}

static bool is_idle(const Action *action) {
    return action->kind == ACTION_SKIP ||
           (action->kind == ACTION_ASSERT && term_is_constant(action->value) &&
            action->value->value) ||
           (action->kind == ACTION_ACCESS && term_is(action->value, 0));
}

// A ring of skips is a step that never ends. No search could get past it.
static Action *resolve(Code *code, Action *action) {
    for (size_t passed = 0;; passed++) {
        if (action->kind == ACTION_BRANCH && action->stamp != code->stamp)
            prune(action);
        if (!is_idle(action))
            return action;
        if (!action->next || passed > code->action_count) {
            code_refuse(code, "a step that never ends", action->span);
            action->kind = ACTION_HALT;
            return action;
        }
        action = action->next;
    }
}

typedef struct {
    Action *action;
    size_t taken;
} Descent;

static void reach(Code *code, Action *action, bool *is_new) {
    *is_new = action->stamp != code->stamp;
    if (*is_new) {
        action->stamp = code->stamp;
        action->entries = 0;
        action->is_loop_head = false;
        action->position = SIZE_MAX; // while it is on the path
    } else if (action->position == SIZE_MAX) {
        action->is_loop_head = true;
    }
    action->entries++;
}

// The last arm is followed first, so that the order is that of the arms.
void code_order(Code *code, Proctype *proctype) {
    ARRAY(Descent) path = {0};
    Actions *order = &proctype->order;
    bool is_new;
    code->stamp++;
    order->count = 0;
    proctype->entry = resolve(code, proctype->entry);
    reach(code, proctype->entry, &is_new);
    ARRAY_PUSH(&path, (Descent){proctype->entry, 0});
    while (path.count) {
        Descent *top = &ARRAY_LAST(&path);
        size_t count = action_exit_count(top->action);
        if (top->taken == count) {
            top->action->position = 0;
            ARENA_PUSH(code->arena, order, top->action);
            path.count--;
            continue;
        }
        Action **exit = action_exit(top->action, count - ++top->taken);
        *exit = resolve(code, *exit);
        reach(code, *exit, &is_new);
        if (is_new)
            ARRAY_PUSH(&path, (Descent){*exit, 0});
    }
    ARRAY_FREE(&path);
    for (size_t i = 0; i < (order->count + 1) / 2; i++) {
        Action *early = order->items[order->count - 1 - i], *late = order->items[i];
        order->items[early->position = i] = early;
        order->items[late->position = order->count - 1 - i] = late;
    }
}

bool code_is_own(const Proctype *proctype, const Term *read) {
    return proctype->count == 1 ||
           (read->a->kind == TERM_SELF && storage_instances(read->storage) == proctype->count);
}

void users_add(Users *users, const Proctype *proctype, bool is_own) {
    users->are_several |= !is_own || (users->only && users->only != proctype);
    users->only = proctype;
}

bool users_have_others(Users users, const Proctype *proctype, bool is_own) {
    return users.only && (users.are_several || users.only != proctype || !is_own);
}

bool code_uses(const Code *code, const Storage *storage) {
    return storage->number < code->storages.count &&
           code->storages.items[storage->number] == storage;
}

bool code_is_exclusive(const Storage *storage) {
    return !storage->users.are_several && !storage->is_observed && !storage->is_given &&
           !storage->is_field;
}

typedef struct {
    Code *code;
    size_t stamp;
    const Proctype *proctype; // NULL in a formula
    bool is_open;
} Survey;

static void list_storage(const Survey *survey, Storage *storage) {
    if (storage->stamp == survey->stamp)
        return;
    storage->stamp = survey->stamp;
    storage->number = survey->code->storages.count;
    storage->users = storage->writers = storage->open_users = storage->open_writers = (Users){0};
    storage->is_observed = false;
    ARENA_PUSH(survey->code->arena, &survey->code->storages, storage);
}

static void list_chan(const Survey *survey, Chan *chan) {
    if (chan->stamp == survey->stamp)
        return;
    chan->stamp = survey->stamp;
    chan->number = survey->code->chans.count;
    chan->fields.count = 0;
    ARENA_PUSH(survey->code->arena, &survey->code->chans, chan);
}

// The clock moves only while all others wait, so its uses never fall between theirs.
static void note_use(const Survey *survey, const Term *read, bool writes) {
    Storage *storage = read->storage;
    const Proctype *proctype = survey->proctype;
    list_storage(survey, storage);
    storage->is_observed |= !proctype;
    if (!proctype)
        return;
    bool is_own = code_is_own(proctype, read);
    bool is_open = survey->is_open && proctype->kind != PROCTYPE_CLOCK;
    users_add(&storage->users, proctype, is_own);
    if (is_open)
        users_add(&storage->open_users, proctype, is_own);
    if (writes)
        users_add(&storage->writers, proctype, is_own);
    if (writes && is_open)
        users_add(&storage->open_writers, proctype, is_own);
}

static bool note_part(void *context, const Term *term) {
    if (term->kind == TERM_READ)
        note_use(context, term, false);
    else if (term->kind == TERM_LENGTH)
        list_chan(context, term->chan);
    return false;
}

static const Term *note_term(void *context, const Term *term) {
    term_any(term, note_part, context);
    return term;
}

static void list_field(const Survey *survey, Chan *chan, const Term *field) {
    list_storage(survey, field->storage);
    for (size_t i = 0; i < chan->fields.count; i++)
        if (chan->fields.items[i] == field)
            return;
    ARENA_PUSH(survey->code->arena, &chan->fields, field);
}

static void note_action(Survey *survey, Action *action) {
    if (action->kind == ACTION_STEP)
        action->proctype = survey->proctype;
    if (action->kind == ACTION_PRINT) // it shows what is there anyway, and keeps nothing
        return;
    survey->is_open = true;
    code_visit(survey->code, action, note_term, survey);
    if (action->chan)
        list_chan(survey, action->chan);
    survey->is_open = !(action->flags & (ACTION_IS_PRIVATE | ACTION_IS_TIDY));
    for (size_t i = 0; i < action->pairs.count; i++) {
        Pair pair = action->pairs.items[i];
        if (action->chan)
            list_field(survey, action->chan,
                       action->kind == ACTION_SEND ? pair.target : pair.value);
        if (action->kind != ACTION_SEND)
            note_use(survey, pair.target, true);
    }
}

void code_survey(Code *code) {
    for (size_t i = 0; i < code->proctypes.count; i++)
        code_order(code, code->proctypes.items[i]);
    Survey survey = {.code = code, .stamp = ++code->stamp};
    code->storages.count = code->chans.count = 0;
    for (ActionCursor at = {0}; code_next(code, &at);) {
        survey.proctype = at.proctype;
        note_action(&survey, at.action);
    }
    survey.proctype = NULL;
    code_visit_observers(code, note_term, &survey);
    if (code_has_deadlines(code))
        list_storage(&survey, code->jumped);
    // Claims read these, and each process tests the first three before it moves.
    Storage *stops[] = {code->halted, code->cut, code->begun, code->jumped};
    for (size_t i = 0; i < COUNT_OF(stops); i++)
        stops[i]->is_observed = stops[i]->stamp == survey.stamp;
}

// The state of an activation's events, and what steps do to it.
#include "promela/translation.h"
#include "runtime/cron.h"

static const IrEvent *event_at(const Translation *translation, Member owner, IrId event) {
    return ir_event(translation->program, promela_routine(translation, owner.routine), event);
}

static bool can_stop(const Translation *translation, Member owner, IrId event) {
    return translation->can_stop[promela_routine(translation, owner.routine)->first_event + event];
}

static void mark_named(Translation *translation, IrId instruction, const IrExpression *expression) {
    IrId owner =
        promela_function_of(translation, promela_instruction(translation, instruction)->routine);
    if (expression->kind == IR_EVENT)
        translation->can_stop[promela_routine(translation, owner)->first_event + expression->id] =
            true;
}

void promela_find_stops(Translation *translation) {
    promela_visit_all(translation, mark_named);
}

// A variable of one event, or with IR_NONE of the whole activation.
const char *promela_event_part(Translation *translation, const char *part, Member owner,
                               IrId event) {
    translation->uses[WITH_EVENTS] = true;
    const char *name =
        event == IR_NONE
            ? translation->pools[owner.routine].name
            : translation
                  ->event_names[promela_routine(translation, owner.routine)->first_event + event];
    return promela_indexed(translation, FORMAT("%s_%s", part, name), owner);
}

static Operand test_of(const char *text) {
    return promela_operand(text, BINDS_COMPARISON, KIND_BOOLEAN);
}

// A synchronous @update stays active through @end.
const char *promela_is_active(Translation *translation, Member owner, IrId event) {
    const char *phase = promela_event_part(translation, "phase", owner, IR_NONE);
    const char *is_open = ir_event_is_asynchronous(event_at(translation, owner, event))
                              ? FORMAT("%s == OPEN", phase)
                              : FORMAT("LIVE(%s)", phase);
    if (!can_stop(translation, owner, event))
        return is_open;
    return FORMAT("%s && !%s", is_open, promela_event_part(translation, "stopped", owner, event));
}

// The queue that the event reads.
const char *promela_event_channel(Translation *translation, Member owner, IrId id) {
    const IrEvent *event = event_at(translation, owner, id);
    if (event->kind == IR_EVENT_UPDATE) {
        translation->uses[WITH_PAIRS] = translation->uses[WITH_BOUNDS] = true;
        return promela_event_part(translation, "pairs", owner, id);
    }
    IrId channel =
        event->setting == IR_NONE ? IR_NONE : promela_channel_number(translation, event->setting);
    if (channel != IR_NONE)
        return promela_channel(translation, (size_t)channel);
    return FORMAT("queue[%s]", promela_event_part(translation, "from", owner, id));
}

static Operand has_no_runs(Translation *translation, Member owner, IrId event) {
    return test_of(FORMAT("%s == 0", promela_event_part(translation, "runs", owner, event)));
}

Operand promela_may_run(Translation *translation, Member owner, const IrEvent *event) {
    Operand all = promela_boolean(true);
    for (int32_t i = 0; i < event->waits_for.count; i++)
        all = promela_connect(
            translation, all, BINDS_AND,
            has_no_runs(translation, owner, ir_item(translation->program, event->waits_for, i)));
    return all;
}

static Operand is_stopped(Translation *translation, Member owner, IrId event) {
    if (!can_stop(translation, owner, event))
        return promela_boolean(false);
    return promela_operand(promela_event_part(translation, "stopped", owner, event), BINDS_ATOM,
                           KIND_BOOLEAN);
}

static Operand is_idle(Translation *translation, Member owner, bool until_finished) {
    Operand all = promela_boolean(true);
    for (IrId i = 0; i < promela_routine(translation, owner.routine)->event_count; i++) {
        const IrEvent *event = event_at(translation, owner, i);
        if (!ir_event_is_asynchronous(event))
            continue;
        if (until_finished)
            all = promela_connect(
                translation, all, BINDS_AND,
                event->kind == IR_EVENT_UPDATE
                    ? test_of(FORMAT("len(%s) == 0", promela_event_channel(translation, owner, i)))
                    : is_stopped(translation, owner, i));
        all = promela_connect(translation, all, BINDS_AND, has_no_runs(translation, owner, i));
    }
    return all;
}

static bool is_valid_pattern(const Translation *translation, IrId setting) {
    const IrExpression *expression = promela_expression(translation, setting);
    if (expression->kind != IR_CONSTANT)
        return false;
    Value text = translation->program->constants.items[expression->id];
    CronPattern pattern;
    Text problem = {0};
    bool is_valid =
        text.kind == VALUE_STRING &&
        cron_parse(ir_string(translation->program, (StringId)text.integer), &pattern, &problem);
    text_free(&problem);
    return is_valid;
}

static void configure_reader(Translation *translation, Member owner, IrId id) {
    const IrEvent *event = event_at(translation, owner, id);
    if (event->setting != IR_NONE && promela_channel_number(translation, event->setting) != IR_NONE)
        return;
    Operand name = event->setting == IR_NONE ? promela_placeholder()
                                             : promela_evaluate(translation, event->setting);
    if (name.sort.kinds != KIND_STRING || translation->channel_count == 0)
        promela_refuse(translation, event->span, "a channel whose name is not a literal");
    promela_say(translation, "%s = %s", promela_event_part(translation, "from", owner, id),
                name.text);
}

static void configure(Translation *translation, Member owner, IrId id) {
    const IrEvent *event = event_at(translation, owner, id);
    bool is_update = event->kind == IR_EVENT_UPDATE || event->kind == IR_EVENT_SYNCHRONOUS_UPDATE;
    promela_discard(translation, event->others);
    if (event->kind == IR_EVENT_CONSUME)
        configure_reader(translation, owner, id);
    else if (is_update && promela_watched(translation, event->handler) == IR_NONE)
        promela_refuse(translation, event->span, "an @update of something other than a variable");
    else if (event->kind == IR_EVENT_CRON && event->setting != IR_NONE &&
             !is_valid_pattern(translation, event->setting))
        promela_refuse(translation, event->span, "a @cron pattern that is computed or malformed");
    else if (event->kind == IR_EVENT_EVERY && event->setting != IR_NONE)
        promela_evaluate(translation, event->setting);
}

static void drop_pairs(Translation *translation, Member owner, IrId event) {
    if (event_at(translation, owner, event)->kind == IR_EVENT_UPDATE)
        promela_say(translation, "flush(%s)", promela_event_channel(translation, owner, event));
}

static void switch_events(Translation *translation, IrId target, bool stops, bool restarts) {
    const IrExpression *expression = promela_expression(translation, target);
    Member owner = promela_owner(translation, translation->step.member);
    if (expression->kind == IR_LIST) {
        for (int32_t i = 0; i < expression->list.count; i++)
            switch_events(translation, ir_item(translation->program, expression->list, i), stops,
                          restarts);
    } else if (expression->kind == IR_SEQUENCE) {
        promela_evaluate(translation, expression->a);
        switch_events(translation, expression->b, stops, restarts);
    } else if (expression->kind == IR_EVENT) {
        promela_say(translation, "%s(%s, %s)", restarts ? "restart" : "stop",
                    promela_event_part(translation, "phase", owner, IR_NONE),
                    promela_event_part(translation, "stopped", owner, expression->id));
        if (stops)
            drop_pairs(translation, owner, expression->id);
    } else {
        promela_refuse(translation, expression->span, "an event or a channel as a value");
    }
}

static void reconfigure(Translation *translation, const IrExpression *expression) {
    if (expression->c != IR_NONE)
        promela_refuse(translation, expression->span,
                       "a new channel, pattern or variable for an event");
    switch_events(translation, expression->a, true, true);
    if (expression->b != IR_NONE)
        promela_evaluate(translation, expression->b);
}

Operand promela_event_operation(Translation *translation, const IrExpression *expression) {
    Member owner = promela_owner(translation, translation->step.member);
    IrExpressionKind kind = expression->kind;
    if (kind == IR_MAY_RUN)
        return promela_may_run(translation, owner, event_at(translation, owner, expression->id));
    if (kind == IR_FINISHED || kind == IR_NO_RUNS)
        return is_idle(translation, owner, kind == IR_FINISHED);
    if (kind == IR_RECONFIGURE) {
        reconfigure(translation, expression);
    } else if (kind == IR_ENTER || kind == IR_LEAVE) {
        promela_say(translation, "%s%s",
                    promela_event_part(translation, "runs", owner, expression->id),
                    kind == IR_ENTER ? "++" : "--");
    } else {
        for (IrId i = 0; i < promela_routine(translation, owner.routine)->event_count; i++)
            (kind == IR_ACTIVATE ? configure : drop_pairs)(translation, owner, i);
        promela_say(translation, "%s = %s",
                    promela_event_part(translation, "phase", owner, IR_NONE),
                    kind == IR_ACTIVATE ? "OPEN" : "CLOSED");
    }
    return promela_placeholder();
}

Operand promela_event_builtin(Translation *translation, const IrExpression *call) {
    IrId argument = ir_item(translation->program, call->list, 0);
    if (call->id == BUILTIN_STOP || call->id == BUILTIN_RESTART) {
        switch_events(translation, argument, call->id == BUILTIN_STOP, call->id == BUILTIN_RESTART);
        return promela_placeholder();
    }
    const IrExpression *named = promela_expression(translation, argument);
    IrId event = named->id;
    Member owner = named->kind == IR_OBSERVED
                       ? promela_observed_owner(translation, named->id, &event)
                       : promela_owner(translation, translation->step.member);
    if (owner.routine == IR_NONE)
        return promela_boolean(false);
    if (call->id == BUILTIN_RUNNING)
        return test_of(FORMAT("%s > 0", promela_event_part(translation, "runs", owner, event)));
    Operand is_closed = promela_boolean(false);
    if (ir_event_is_asynchronous(event_at(translation, owner, event)))
        is_closed = test_of(
            FORMAT("%s >= CLOSED", promela_event_part(translation, "phase", owner, IR_NONE)));
    return promela_connect(translation, is_stopped(translation, owner, event), BINDS_OR, is_closed);
}

// Whether the handler's @update may be active on the variable that this step writes.
static bool may_watch(const Translation *translation, IrId handler, IrId written) {
    IrId watched = promela_watched(translation, handler);
    if (watched == IR_NONE ||
        promela_group(translation, watched) != promela_group(translation, written))
        return false;
    IrId one = promela_root(translation, watched), other = promela_root(translation, written);
    Storage first = translation->holders[one].storage, second = translation->holders[other].storage;
    if (one != other && (first == STORAGE_PLAIN || second == STORAGE_PLAIN ||
                         (first == STORAGE_FIXED && second == STORAGE_FIXED)))
        return false;
    IrId owner = promela_function_of(translation, handler);
    const Pool *pool = &translation->pools[owner];
    return translation->step.member.routine != owner || pool->size > 1 ||
           translation->step.instruction > pool->activation;
}

bool promela_is_watched(Translation *translation, IrId holder) {
    for (IrId handler = 0; handler < promela_routine_count(translation); handler++)
        if (may_watch(translation, handler, holder))
            return true;
    return false;
}

static void interrupt(Translation *translation, IrId handler, Member owner, Operand old,
                      Operand new) {
    Member run = promela_take(translation, handler);
    if (translation->pools[owner.routine].size > 1)
        promela_say(translation, "%s = %s", promela_owner(translation, run).index, owner.index);
    Argument outputs[] = {{IR_NONE, old}, {IR_NONE, new}};
    promela_enter(translation, run, outputs, COUNT_OF(outputs));
}

static void notify_one(Translation *translation, IrId handler, Member owner, IrId written,
                       Operand old, Operand new) {
    const IrEvent *event = promela_event_of(translation, handler);
    IrId number = promela_routine(translation, handler)->event,
         watched = promela_watched(translation, handler);
    const char *condition = promela_is_active(translation, owner, number);
    const Holder *root = &translation->holders[promela_root(translation, watched)];
    if (root->storage == STORAGE_POINTER ||
        root != &translation->holders[promela_root(translation, written)])
        condition =
            FORMAT("%s && %s == %s", condition, promela_address(translation, owner, watched),
                   promela_address(translation, translation->step.member, written));
    if (event->only_changes) {
        promela_require(translation, old, ~(unsigned)(KIND_OTHER | KIND_UNKNOWN), event->span);
        condition = FORMAT("%s && %s != %s", condition, old.text, new.text);
    }
    promela_open_if(translation, condition);
    if (event->kind == IR_EVENT_UPDATE)
        promela_say(translation, "post(%s, %s, %s)",
                    promela_event_channel(translation, owner, number), old.text, new.text);
    else
        interrupt(translation, handler, owner, old, new);
    promela_close_when(translation);
}

void promela_notify(Translation *translation, IrId holder, Operand old, Operand new) {
    const Holder *root = &translation->holders[promela_root(translation, holder)];
    for (IrId handler = 0; handler < promela_routine_count(translation); handler++) {
        if (!may_watch(translation, handler, holder))
            continue;
        IrId owner = promela_function_of(translation, handler);
        if (root->storage == STORAGE_PLAIN && root->routine == owner &&
            translation->pools[owner].size > 1) {
            notify_one(translation, handler, promela_owner(translation, translation->step.member),
                       holder, old, new);
            continue;
        }
        for (int32_t i = 0; i < translation->pools[owner].size; i++)
            notify_one(translation, handler, promela_member(translation, owner, i), holder, old,
                       new);
    }
}

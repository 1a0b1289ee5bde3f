// The state of an activation's events, and what rules and handlers do to it.
#include "promela/expand/maker.h"
#include "runtime/cron.h"

#include <string.h>

const char *event_name(Maker *maker, const Event *event) {
    const char *name = ir_string(maker->program, event->info->name);
    return name[0] == '@' ? name + 1 : name;
}

static Storage *part_of(Maker *maker, const Event *event, const char *name, Style style) {
    Storage *storage = maker_storage(maker, event_name(maker, event), name, style,
                                     &event->activation->frame->thread->proctype);
    storage->owner = frame_name(maker, event->activation->frame);
    return storage;
}

static void init_event(Maker *maker, Event *event) {
    IrEventKind kind = event->info->kind;
    bool has_one_run =
        kind == IR_EVENT_RULE || (kind != IR_EVENT_SYNCHRONOUS_UPDATE && event->info->overlap == 1);
    event->runs = has_one_run ? part_of(maker, event, "running", STYLE_TRUTH)
                              : part_of(maker, event, "runs", STYLE_NUMBER);
    event->runs->most =
        has_one_run || kind == IR_EVENT_SYNCHRONOUS_UPDATE ? 0 : event->info->overlap;
    event->is_active = part_of(maker, event, "active", STYLE_TRUTH);
    event->is_stopped = part_of(maker, event, "stopped", STYLE_TRUTH);
    if (kind == IR_EVENT_EVERY && maker_is_timed(maker)) {
        event->period = part_of(maker, event, "period", STYLE_NUMBER);
        event->time_left = part_of(maker, event, "due_in", STYLE_NUMBER);
    }
    if (kind == IR_EVENT_EXTERNAL && maker_is_timed(maker))
        event->has_come = part_of(maker, event, "has_come", STYLE_TRUTH);
    if (kind == IR_EVENT_CONSUME) {
        event->channel =
            home_new(maker, arena_format(maker->arena, "%s_channel", event_name(maker, event)),
                     event->runs->per);
        event->marks_left = part_of(maker, event, "marks_left", STYLE_NUMBER);
    }
}

Activation *event_new_activation(Maker *maker, Frame *frame) {
    Activation *activation = frame->activation = ARENA_NEW(maker->arena, Activation);
    activation->frame = frame;
    activation->is_open = maker_storage(maker, frame_name(maker, frame), "open", STYLE_TRUTH,
                                        &frame->thread->proctype);
    activation->events = ARENA_NEW_ARRAY(maker->arena, Event, (size_t)frame->routine->event_count);
    for (IrId i = 0; i < frame->routine->event_count; i++) {
        Event *event = &activation->events[i];
        *event = (Event){activation, ir_event(maker->program, frame->routine, i), .number = i};
        init_event(maker, event);
        ARENA_PUSH(maker->arena, &maker->events, event);
    }
    maker->has_learnt = true;
    return activation;
}

static EventOf event_in(const Bond *bond, IrId number) {
    return (EventOf){&bond->activation->events[number], bond->instance};
}

EventOf event_of_frame(const Frame *frame, IrId number) {
    return event_in(&frame->bonds[frame->routine->activation_slot], number);
}

const Term *event_part(Maker *maker, EventOf event, Storage *storage) {
    return maker_scalar(maker, storage, event.instance);
}

static void set_part(Maker *maker, EventOf event, Storage *storage, const Term *value,
                     uint32_t flags) {
    if (storage)
        emit_assign(maker, event_part(maker, event, storage),
                    term_is_constant(value)
                        ? term_constant(maker->terms, storage->style, value->value)
                        : value,
                    flags);
}

static const Term *is_running(Maker *maker, EventOf event) {
    return compared(maker, event_part(maker, event, event.event->runs), TERM_NOT_EQUAL, 0);
}

const Term *event_ask(Maker *maker, EventOf event, Builtin builtin) {
    return builtin == BUILTIN_RUNNING ? is_running(maker, event)
                                      : event_part(maker, event, event.event->is_stopped);
}

void event_add_run(Maker *maker, EventOf event, int change) {
    Storage *runs = event.event->runs;
    set_part(maker, event, runs,
             runs->style == STYLE_TRUTH
                 ? number(maker, change > 0)
                 : term_plus(maker->terms, event_part(maker, event, runs), change),
             0);
}

// An asynchronous event that waits for itself has one instance, which cannot start while it runs.
const Term *event_may_begin(Maker *maker, EventOf event) {
    const IrEvent *info = event.event->info;
    const Term *may_begin = maker->terms->yes;
    for (int32_t i = 0; i < info->waits_for.count; i++) {
        Event *other =
            &event.event->activation->events[ir_item(maker->program, info->waits_for, i)];
        if (other != event.event || !ir_event_is_asynchronous(info))
            may_begin = both(maker, may_begin,
                             negated(maker, is_running(maker, (EventOf){other, event.instance})));
    }
    return may_begin;
}

// It does nothing unless the activation is open. Then no asynchronous event is active anyway.
void event_switch(Maker *maker, EventOf of, bool is_on) {
    Terms *terms = maker->terms;
    Event *event = of.event;
    const Term *is_open = event_part(maker, of, event->activation->is_open);
    const Term *on = is_on ? terms->yes : terms->no;
    const Term *otherwise =
        ir_event_is_asynchronous(event->info) ? terms->no : event_part(maker, of, event->is_active);
    if (event->info->handler != IR_NONE)
        set_part(maker, of, event->is_active, term_if(terms, is_open, on, otherwise), 0);
    set_part(maker, of, event->is_stopped,
             term_if(terms, is_open, negated(maker, on), event_part(maker, of, event->is_stopped)),
             0);
    if (event->period)
        set_part(maker, of, event->time_left,
                 is_on ? event_part(maker, of, event->period) : terms->zero, 0);
    if (!is_on && event->info->kind == IR_EVENT_UPDATE)
        update_drop_pairs(maker, of);
}

static void check_pattern(Maker *maker, Operand pattern) {
    CronPattern parsed;
    Text problem = {0};
    if (maker_is_timed(maker))
        emit_give_up(maker, "@cron under --timed");
    else if (pattern.view != VIEW_TEXT || !cron_parse(pattern.text, &parsed, &problem))
        emit_give_up(maker, "a @cron pattern that is computed, or is none");
    text_free(&problem);
}

static Use use_of_setting(const Event *event) {
    return event->info->kind == IR_EVENT_CONSUME ? USE_NAME : USE_TEXT;
}

static void configure(Maker *maker, EventOf of, Operand setting, uint32_t flags) {
    Event *event = of.event;
    if (event->period)
        set_part(maker, of, event->period, clock_duration(maker, setting), flags);
    if (event->info->kind == IR_EVENT_CRON)
        check_pattern(maker, setting);
    if (event->info->kind >= IR_EVENT_UPDATE)
        emit_give_up(maker, "an @update that is given another variable");
    if (event->channel) {
        queue_named(maker, setting);
        store_unwatched(maker, spot_of_home(maker, event->channel, of.instance), setting, flags);
    }
}

static void activate_event(Maker *maker, EventOf of) {
    const IrEvent *info = of.event->info;
    for (int32_t i = 0; i < info->others.count; i++)
        expand_operand(maker, ir_item(maker->program, info->others, i), USE_NOTHING);
    if (info->setting != IR_NONE && info->kind >= IR_EVENT_UPDATE)
        update_watch(maker, of, info->setting);
    else if (info->setting != IR_NONE)
        configure(maker, of,
                  info->kind == IR_EVENT_EVERY && !maker_is_timed(maker)
                      ? expand_operand(maker, info->setting, USE_TEXT)
                      : expand_value(maker, info->setting, use_of_setting(of.event)),
                  ACTION_IS_PRIVATE);
    else if (info->kind != IR_EVENT_EXTERNAL && info->kind != IR_EVENT_EVERY)
        emit_give_up(maker, "an event without its setting");
    if (info->kind == IR_EVENT_CONSUME && maker_is_2019(maker))
        set_part(maker, of, of.event->marks_left,
                 info->end_marks == IR_NONE
                     ? number(maker, 1)
                     : expand_operand(maker, info->end_marks, USE_VALUE).term,
                 ACTION_IS_PRIVATE);
    frame_note_captures(maker, info->handler);
}

// Whether a write comes before or after an @update begins to watch does show.
static void activate(Maker *maker, Frame *frame) {
    for (IrId i = 0; i < frame->routine->event_count; i++)
        if (event_of_frame(frame, i).event->info->handler != IR_NONE)
            activate_event(maker, event_of_frame(frame, i));
    set_part(maker, event_of_frame(frame, 0), frame->activation->is_open, maker->terms->yes,
             ACTION_ENABLES);
    for (IrId i = 0; i < frame->routine->event_count; i++) {
        EventOf of = event_of_frame(frame, i);
        const IrEvent *info = of.event->info;
        if (info->handler != IR_NONE)
            set_part(maker, of, of.event->is_active, maker->terms->yes,
                     info->kind >= IR_EVENT_UPDATE ? 0 : ACTION_ENABLES);
        if (of.event->period)
            set_part(maker, of, of.event->time_left, event_part(maker, of, of.event->period),
                     ACTION_ENABLES);
        if (ir_event_is_asynchronous(info))
            start_expand(maker, of.event);
    }
}

static void close_events(Maker *maker, const Frame *frame) {
    Terms *terms = maker->terms;
    set_part(maker, event_of_frame(frame, 0), frame->activation->is_open, terms->no, 0);
    for (IrId i = 0; i < frame->routine->event_count; i++) {
        EventOf of = event_of_frame(frame, i);
        Event *event = of.event;
        if (!ir_event_is_asynchronous(event->info))
            continue;
        set_part(maker, of, event->is_active, terms->no, 0);
        set_part(maker, of, event->is_stopped, terms->yes, 0);
        Storage *counts[] = {event->period, event->time_left, event->has_come, event->marks_left};
        for (size_t k = 0; k < COUNT_OF(counts); k++)
            set_part(maker, of, counts[k], terms->zero, 0);
        if (event->channel)
            store_clear(maker, spot_of_home(maker, event->channel, of.instance), 0);
        if (event->info->kind == IR_EVENT_UPDATE)
            update_drop_pairs(maker, of);
    }
}

static const Term *is_idle(Maker *maker, const Frame *frame, bool until_finished) {
    const Term *idle = maker->terms->yes;
    for (IrId i = 0; i < frame->routine->event_count; i++) {
        EventOf of = event_of_frame(frame, i);
        if (!ir_event_is_asynchronous(of.event->info))
            continue;
        const Term *goes_on =
            of.event->info->kind == IR_EVENT_UPDATE
                ? compared(maker, queue_length(maker, queue_of_event(maker, of)), TERM_GREATER, 0)
                : event_part(maker, of, of.event->is_active);
        if (until_finished)
            idle = both(maker, idle, negated(maker, goes_on));
        idle = both(maker, idle, negated(maker, is_running(maker, of)));
    }
    return idle;
}

void event_end_activation(Maker *maker, const Frame *frame, bool is_unwound) {
    if (is_unwound) {
        emit_require(maker, is_idle(maker, frame, false),
                     maker_obstacle(maker, "an error that ends a call while its events still run"),
                     NULL);
        close_events(maker, frame);
    }
    for (IrId i = 0; i < frame->routine->event_count; i++) {
        EventOf of = event_of_frame(frame, i);
        if (of.event->info->kind == IR_EVENT_SYNCHRONOUS_UPDATE)
            set_part(maker, of, of.event->is_active, maker->terms->no, 0);
    }
}

bool event_resolve(Maker *maker, IrId id, EventList *events) {
    const IrExpression *expression = maker_expression(maker, id);
    if (expression->kind == IR_SEQUENCE) {
        expand_operand(maker, expression->a, USE_NOTHING);
        return event_resolve(maker, expression->b, events) ||
               emit_give_up(maker, "an event as a value").term;
    }
    if (expression->kind == IR_EVENT) {
        const Bond *bond =
            &maker->position.frame->bonds[maker_expression(maker, expression->a)->id];
        ARENA_PUSH(maker->arena, events, event_in(bond, expression->id));
        return true;
    }
    bool is_list = expression->kind == IR_LIST;
    for (int32_t i = 0; is_list && i < expression->list.count; i++)
        is_list =
            maker_expression(maker, ir_item(maker->program, expression->list, i))->kind == IR_EVENT;
    for (int32_t i = 0; is_list && i < expression->list.count; i++)
        event_resolve(maker, ir_item(maker->program, expression->list, i), events);
    return is_list;
}

static void reconfigure(Maker *maker, const IrExpression *expression) {
    EventList events = {0};
    if (!event_resolve(maker, expression->a, &events))
        emit_give_up(maker, "an event as a value");
    IrId ids[] = {expression->b, expression->c};
    Operand settings[COUNT_OF(ids)];
    for (size_t i = 0; i < COUNT_OF(ids); i++) {
        Use use = i && events.count ? use_of_setting(events.items[0].event) : USE_TEXT;
        if (ids[i] != IR_NONE)
            settings[i] = store_aside(maker, expand_value(maker, ids[i], use));
    }
    for (size_t i = 0; i < events.count; i++) {
        EventOf of = events.items[i];
        size_t which = of.event->info->kind != IR_EVENT_EVERY;
        Action *after = emit_when(maker, event_part(maker, of, of.event->activation->is_open));
        event_switch(maker, of, false);
        if (ids[which] != IR_NONE)
            configure(maker, of, settings[which], 0);
        event_switch(maker, of, true);
        emit_join(maker, after);
    }
}

Operand event_expand(Maker *maker, const IrExpression *expression) {
    Position *position = &maker->position;
    Frame *frame = position->frame;
    switch (expression->kind) {
    case IR_MAY_RUN:
        return operand_plain(maker, FORM_BOOLEAN,
                             event_may_begin(maker, event_of_frame(frame, expression->id)));
    case IR_FINISHED:
    case IR_NO_RUNS:
        return operand_plain(maker, FORM_BOOLEAN,
                             is_idle(maker, frame, expression->kind == IR_FINISHED));
    case IR_RECONFIGURE:
        reconfigure(maker, expression);
        break;
    case IR_ACTIVATE:
        activate(maker, frame);
        break;
    case IR_ENTER:
        position->entered = expression->id;
        event_add_run(maker, event_of_frame(frame, expression->id), 1);
        break;
    case IR_LEAVE:
        if (position->entered != IR_NONE)
            event_add_run(maker, event_of_frame(frame, position->entered), -1);
        position->entered = IR_NONE;
        break;
    case IR_CLOSE:
        close_events(maker, frame);
        break;
    default:
        return emit_give_up(maker, "an expression that the translation does not know");
    }
    return operand_undefined(maker);
}

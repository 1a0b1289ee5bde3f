// @update. Each write is compared, before the search, with what each @update can watch.
#include "promela/expand/maker.h"

static Home *value_home(Maker *maker, const Event *event, const char *name, const Proctype *per) {
    Home *home =
        home_new(maker, arena_format(maker->arena, "%s_%s", event_name(maker, event), name), per);
    home->is_message = !per;
    home->is_temporary = per != NULL;
    return home;
}

void update_watch(Maker *maker, EventOf of, IrId reference) {
    Event *event = of.event;
    Frame *frame = event->activation->frame;
    const Spot *spot =
        place_expand(maker, maker_expression(maker, reference)->a, PLACE_IS_MADE | PLACE_IS_READ);
    if (!spot || spot_root(spot)->home->is_temporary) {
        emit_give_up(maker, "an @update of what is no variable");
        return;
    }
    spot =
        reference_keep(maker, frame, frame->routine->slot_count + event->number, spot, of.instance);
    maker->has_learnt |= !spot_same(spot, event->watched);
    event->watched = spot;
    if (event->info->kind == IR_EVENT_UPDATE && !event->old_value) {
        event->old_value = value_home(maker, event, "old", NULL);
        event->new_value = value_home(maker, event, "new", NULL);
    }
}

bool update_is_watched(const Maker *maker, const Spot *spot) {
    for (size_t i = 0; i < maker->events.count; i++)
        if (maker->events.items[i]->watched && maker->events.items[i]->watched->home == spot->home)
            return true;
    return false;
}

static void add_fields(Maker *maker, Pairs *fields, Home *home, Operand value) {
    const Spot *spot = spot_of_home(maker, home, maker->terms->zero);
    store_flow(maker, spot, value);
    Pairs pairs = store_pairs(maker, spot, value);
    for (size_t i = 0; i < pairs.count; i++)
        ARENA_PUSH(maker->arena, fields, pairs.items[i]);
}

static void add_pair(Maker *maker, EventOf of, const Term *is_due, const Operand values[2]) {
    Action *after = emit_when(maker, is_due);
    Pairs fields = {0};
    add_fields(maker, &fields, of.event->old_value, values[0]);
    add_fields(maker, &fields, of.event->new_value, values[1]);
    queue_add(maker, queue_of_event(maker, of), fields);
    emit_join(maker, after);
}

static Trigger *trigger_for(Maker *maker, Event *event, IrId site, int32_t candidate) {
    Trigger **known = (Trigger **)maker_memory(maker, MEMORY_TRIGGER, maker->position.frame, event,
                                               site, candidate);
    if (*known)
        return *known;
    const Proctype *proctype = maker_proctype(maker);
    Trigger trigger = {
        event, maker_storage(maker, event_name(maker, event), "is_due", STYLE_TRUTH, proctype),
        maker_storage(maker, event_name(maker, event), "of", STYLE_NUMBER, proctype),
        value_home(maker, event, "old", proctype), value_home(maker, event, "new", proctype)};
    trigger.is_due->is_temporary = true;
    trigger.instance->is_fixed = true;
    return *known = arena_copy(maker->arena, &trigger, sizeof trigger);
}

// The runs come in the order of the writes, so the newest goes last.
static const Pending *with_trigger(Maker *maker, const Pending *pending, Trigger *trigger) {
    if (pending && pending->trigger == trigger) {
        emit_give_up(maker, "a write that an @update watches, repeated within one step");
        return pending;
    }
    Pending next = {pending ? pending->trigger : trigger,
                    pending ? with_trigger(maker, pending->rest, trigger) : NULL};
    const void **known =
        (const void **)maker_memory(maker, MEMORY_PENDING, next.trigger, next.rest, 0, 0);
    *known = *known ? *known : arena_copy(maker->arena, &next, sizeof next);
    return *known;
}

static void add_trigger(Maker *maker, EventOf of, Trigger *trigger, const Term *is_due,
                        const Operand values[2]) {
    const Term *self = maker_self(maker);
    emit_assign(maker, code_own(maker->code, trigger->is_due), is_due, 0);
    emit_assign(maker, code_own(maker->code, trigger->instance), of.instance, 0);
    Home *homes[] = {trigger->old_value, trigger->new_value};
    for (size_t i = 0; i < COUNT_OF(homes); i++) {
        const Spot *spot = spot_of_home(maker, homes[i], self);
        store_flow(maker, spot, values[i]);
        emit_together(maker, store_pairs(maker, spot, values[i]), 0);
    }
    maker->position.pending = with_trigger(maker, maker->position.pending, trigger);
}

static const Term *is_change(Maker *maker, const Operand values[2]) {
    if (form_is_whole(&values[0].form) && form_is_boxed(&values[0].form))
        emit_give_up(maker, "an @update that compares shared lists or objects");
    return both(maker, either(maker, values[0].is_defined, values[1].is_defined),
                arithmetic_compare(maker, OPERATOR_NOT_EQUAL, values[0], values[1]));
}

// What one write has set off so far. Which of two activations is first is not known here.
typedef struct {
    const Spot *spot;
    Operand values[2];
    IrId site;
    const Term *in_earlier, *in_this; // some synchronous run is due, of those activations
} Write;

static void notify_instance(Maker *maker, Write *write, EventOf of, int32_t candidate) {
    const Spot *watched = spot_for_instance(maker, of.event->watched, of.instance);
    const Term *is_due =
        both(maker, write->spot->is_real, event_part(maker, of, of.event->is_active));
    is_due = both(maker, is_due, spot_coincides(maker, watched, write->spot));
    // A counter that has reached its cap stays as it is, but the program's own does change.
    bool always_changes = maker->reduced->expressions.items[write->site].flags & IR_ALWAYS_CHANGES;
    if (of.event->info->only_changes && !always_changes)
        is_due = both(maker, is_due, is_change(maker, write->values));
    if (term_is(is_due, 0))
        return;
    if (of.event->info->kind == IR_EVENT_UPDATE) {
        add_pair(maker, of, is_due, write->values);
        return;
    }
    emit_require(maker, negated(maker, both(maker, is_due, write->in_earlier)),
                 maker_obstacle(maker, "one write that two calls watch with a synchronous @update"),
                 NULL);
    write->in_this = either(maker, write->in_this, is_due);
    add_trigger(maker, of, trigger_for(maker, of.event, write->site, candidate), is_due,
                write->values);
}

static void notify_activation(Maker *maker, Write *write, const Activation *activation) {
    const Proctype *owner = &activation->frame->thread->proctype;
    const Spot *root = spot_root(write->spot);
    for (int32_t k = 0; k < owner->count; k++) {
        for (IrId i = 0; i < activation->frame->routine->event_count; i++) {
            Event *event = &activation->events[i];
            if (!event->watched || event->watched->home != write->spot->home)
                continue;
            // Only the instance that has the variable can watch it, if each watches its own.
            bool is_own =
                root->kind == SPOT_VARIABLE && spot_root(event->watched)->key == maker->terms->self;
            if (!is_own || k == 0)
                notify_instance(maker, write,
                                (EventOf){event, is_own ? root->key : number(maker, k)}, k);
        }
        write->in_earlier = either(maker, write->in_earlier, write->in_this);
    }
}

void update_notify(Maker *maker, const Spot *spot, Operand value, IrId site) {
    if (!update_is_watched(maker, spot))
        return;
    value.is_fresh = false;
    Write write = {spot, {spot_peek(maker, spot), value}, site, maker->terms->no, maker->terms->no};
    for (size_t i = 0; i < maker->events.count; i++)
        if (maker->events.items[i]->number == 0)
            notify_activation(maker, &write, maker->events.items[i]->activation);
}

// Its activation may end while it runs, unless that is further down the same thread.
static void keep_owner_alive(Maker *maker, Frame *run, Frame *owner) {
    if (frame_is_within(run, owner) && owner->thread->proctype.count == 1)
        return;
    frame_lend(maker, owner);
    for (IrId slot = 0; slot < run->routine->slot_count; slot++)
        if (run->bonds[slot].spot && ir_slot(maker->program, run->routine, slot)->is_captured)
            frame_lend(maker, spot_root(run->bonds[slot].spot)->home->frame);
}

static void call_handler(Maker *maker, Trigger *trigger, const Pending *all, Position after) {
    const Term *self = maker_self(maker);
    Frame *owner = trigger->event->activation->frame;
    Frame *run = frame_for(maker, trigger->event->info->handler, after.frame->thread, all, after);
    Home *values[] = {trigger->old_value, trigger->new_value};
    emit_assign(maker, code_own(maker->code, trigger->is_due), maker->terms->no, 0);
    frame_capture(maker, run, owner,
                  owner->thread->proctype.count > 1 ? code_own(maker->code, trigger->instance)
                                                    : maker->terms->zero);
    keep_owner_alive(maker, run, owner);
    observer_note_frame(maker, run);
    if (run->is_observed && after.pending)
        emit_give_up(maker, "a formula on one of several runs that a step sets off");
    for (IrId slot = 0; slot < run->routine->parameter_count; slot++) {
        Operand value = slot < 2 ? spot_peek(maker, spot_of_home(maker, values[slot], self))
                                 : operand_undefined(maker);
        store_unwatched(maker, frame_own(maker, run, slot, self), value, ACTION_IS_PRIVATE);
        frame_bind(maker, run, slot, frame_own(maker, run, slot, self));
    }
    frame_begin(maker, run, self);
    maker->position.pending = NULL;
    instruction_enter(maker, run);
}

void update_run_trigger(Maker *maker) {
    const Pending *all = maker->position.pending;
    Position after = maker->position;
    after.pending = all->rest;
    Action *otherwise = emit_when(maker, code_own(maker->code, all->trigger->is_due));
    if (!frame_is_too_deep(maker, all->trigger->event->info->handler))
        call_handler(maker, all->trigger, all, after);
    emit_join(maker, otherwise);
    instruction_go(maker, after);
}

void update_drop_pairs(Maker *maker, EventOf of) {
    QueueOf queue = queue_of_event(maker, of);
    Action *again = emit_label(maker);
    Action *after = emit_when(maker, compared(maker, queue_length(maker, queue), TERM_GREATER, 0));
    emit(maker, (Action){.kind = ACTION_RECEIVE, .chan = queue.chan, .value = queue.index});
    emit_jump(maker, again);
    emit_join(maker, after);
}

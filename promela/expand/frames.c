// Frames: the variables of one call, from its beginning to its end.
#include "promela/expand/maker.h"

#include <string.h>

Frame *frame_for(Maker *maker, IrId routine, Thread *thread, const void *key, Position caller) {
    int64_t place = (int64_t)(caller.entered + 1) << 32 | (uint32_t)caller.at;
    Frame **known = (Frame **)maker_memory(maker, MEMORY_FRAME, caller.frame, key, routine, place);
    if (*known)
        return *known;
    Frame *frame = *known = ARENA_NEW(maker->arena, Frame);
    *frame = (Frame){routine, &maker->program->routines.items[routine], thread, .caller = caller};
    frame->caller.may_be_asleep = false;
    size_t slots = (size_t)frame->routine->slot_count;
    frame->bonds = ARENA_NEW_ARRAY(maker->arena, Bond, slots);
    frame->homes = ARENA_NEW_ARRAY(maker->arena, Home *, slots);
    if (frame->routine->kind != IR_HANDLER && frame->routine->event_count)
        frame->bonds[frame->routine->activation_slot] =
            (Bond){.activation = event_new_activation(maker, frame),
                   .instance = code_self(maker->code, &thread->proctype)};
    if (frame->routine->is_callback)
        code_refuse(maker->code, "a function that is handed to an external", maker->span);
    ARENA_PUSH(maker->arena, &maker->frames, frame);
    return frame;
}

const char *frame_name(const Maker *maker, const Frame *frame) {
    const char *name = ir_string(maker->program, frame->routine->name), *dot = strchr(name, '.');
    return dot ? dot + 1 : name;
}

const Spot *frame_own(Maker *maker, Frame *frame, IrId slot, const Term *instance) {
    Home *home = frame->homes[slot];
    if (!home) {
        const IrSlot *info = ir_slot(maker->program, frame->routine, slot);
        const char *name = info->is_temporary ? "t" : ir_string(maker->program, info->name);
        home = frame->homes[slot] = home_new(maker, name, &frame->thread->proctype);
        home->owner = frame_name(maker, frame);
        home->span = info->span;
        home->frame = frame;
        home->slot = slot;
        home->is_temporary = info->is_temporary && !info->is_cell;
    }
    return spot_of_home(maker, home, instance);
}

void frame_bind(Maker *maker, Frame *frame, IrId slot, const Spot *spot) {
    Bond *bond = &frame->bonds[slot];
    maker->has_learnt |= bond->spot && !spot_same(bond->spot, spot);
    bond->spot = spot;
}

// What a slot of another frame stands for.
const Spot *frame_spot(Maker *maker, Frame *frame, IrId slot, const Term *instance) {
    const IrSlot *info = ir_slot(maker->program, frame->routine, slot);
    if (info->is_captured || slot < frame->routine->parameter_count ||
        (info->is_cell && info->is_temporary))
        return spot_for_instance(maker, frame->bonds[slot].spot, instance);
    return frame_own(maker, frame, slot, instance);
}

void frame_capture(Maker *maker, Frame *frame, Frame *origin, const Term *instance) {
    IrList captures = frame->routine->captures;
    for (int32_t i = 0; i < captures.count; i += 2) {
        IrId from = ir_item(maker->program, captures, i),
             to = ir_item(maker->program, captures, i + 1);
        const Bond *bond = &origin->bonds[from];
        if (bond->activation) {
            frame->bonds[to].activation = bond->activation;
            frame->bonds[to].instance =
                term_replace(maker->terms, bond->instance, maker->terms->self, instance);
        } else {
            frame_bind(maker, frame, to, frame_spot(maker, origin, from, instance));
        }
    }
}

// Whoever captures a variable may read it at once.
void frame_note_captures(Maker *maker, IrId routine) {
    IrList captures = maker->program->routines.items[routine].captures;
    for (int32_t i = 0; i < captures.count; i += 2) {
        IrId slot = ir_item(maker->program, captures, i);
        if (!maker->position.frame->bonds[slot].activation)
            place_of_slot(maker, slot, PLACE_IS_READ);
    }
}

void frame_lend(Maker *maker, Frame *frame) {
    if (!frame)
        return;
    maker_learn(maker, &frame->lends);
    maker_learn(maker, &frame->thread->lends);
}

bool frame_is_too_deep(Maker *maker, IrId routine) {
    int32_t depth = 0, most = maker_bound(maker, BOUND_DEPTH, routine, 1);
    for (const Frame *frame = maker->position.frame; frame; frame = frame->caller.frame)
        depth += frame->id == routine;
    if (depth < most)
        return false;
    emit_require(maker, maker->terms->no,
                 maker_limit(maker, "a deep recursion", (Bound){BOUND_DEPTH, routine, most}), NULL);
    emit(maker, (Action){.kind = ACTION_HALT});
    return true;
}

bool frame_is_within(const Frame *frame, const Frame *outer) {
    while (frame && frame != outer)
        frame = frame->caller.frame;
    return frame != NULL;
}

static void require_first_entry(Maker *maker, Frame *frame, const Term *instance) {
    if (!frame->was_entered)
        frame->was_entered = maker_storage(maker, frame_name(maker, frame), "was_called",
                                           STYLE_TRUTH, &frame->thread->proctype);
    const Term *was_entered = maker_scalar(maker, frame->was_entered, instance);
    emit_require(maker, negated(maker, was_entered),
                 maker_obstacle(maker, "a second call, while a variable of the first is in use"),
                 NULL);
    emit_assign(maker, was_entered, maker->terms->yes, ACTION_IS_PRIVATE);
}

// After its arguments are bound. An instance of a process that lends is never used again.
void frame_begin(Maker *maker, Frame *frame, const Term *instance) {
    frame->pass = maker->pass;
    if (frame->lends && (frame->caller.frame || frame->thread->event))
        require_first_entry(maker, frame, instance);
    for (IrId slot = frame->routine->parameter_count; slot < frame->routine->slot_count; slot++)
        if (frame->homes[slot] && frame->homes[slot]->is_observed)
            store_clear(maker, frame_own(maker, frame, slot, instance), 0);
    for (IrId i = 0; frame->activation && frame->is_observed && i < frame->routine->event_count;
         i++)
        emit_assign(maker, maker_scalar(maker, frame->activation->events[i].is_stopped, instance),
                    maker->terms->no, 0);
    observer_follow(maker, frame, instance);
}

static void tidy(Maker *maker, Frame *frame) {
    const Term *self = maker_self(maker);
    for (IrId slot = 0; slot < frame->routine->slot_count; slot++)
        if (frame->homes[slot] && !frame->homes[slot]->is_observed)
            store_clear(maker, frame_own(maker, frame, slot, self), ACTION_IS_TIDY);
    if (frame->is_observed)
        return;
    reference_release(maker, frame);
    for (IrId i = 0; frame->activation && i < frame->routine->event_count; i++)
        emit_assign(maker, code_own(maker->code, frame->activation->events[i].is_stopped),
                    maker->terms->no, ACTION_IS_TIDY);
}

void frame_finish(Maker *maker, Position position, bool is_unwound) {
    Frame *frame = position.frame;
    if (position.entered != IR_NONE)
        event_add_run(maker, event_of_frame(frame, position.entered), -1);
    if (frame->activation)
        event_end_activation(maker, frame, is_unwound);
    if (frame->is_live)
        emit_assign(maker, code_own(maker->code, frame->is_live), maker->terms->no, 0);
    if (!frame->lends)
        tidy(maker, frame);
}

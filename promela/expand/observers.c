// Formulas: their conditions as terms, and which call each of their names follows.
#include "promela/expand/maker.h"

void observer_prepare(Maker *maker) {
    const Program *program = maker->program;
    const PromelaQuestion *question = maker->code->question;
    maker->observers = ARENA_NEW_ARRAY(maker->arena, Observer, program->observers.count);
    for (size_t i = 0; i < question->asked.count; i++) {
        IrList observers = program->properties.items[question->asked.items[i]].observers;
        for (int32_t k = 0; k < observers.count; k++) {
            IrId id = ir_item(program, observers, k);
            const char *name = ir_string(program, program->observers.items[id].name);
            maker->observers[id] =
                (Observer){.newest = maker_storage(maker, name, "call", STYLE_NUMBER, NULL),
                           .instance = maker_storage(maker, name, "instance", STYLE_NUMBER, NULL)};
        }
    }
}

static bool is_active(const Maker *maker, IrId id) {
    return maker->observers[id].newest != NULL;
}

void observer_note_frame(Maker *maker, Frame *frame) {
    const Program *program = maker->program;
    for (int32_t i = 0; i < frame->routine->observers.count; i += 2)
        if (is_active(maker, ir_item(program, frame->routine->observers, i)))
            maker_learn(maker, &frame->is_observed);
    for (size_t id = 0; id < program->observers.count && !frame->is_live; id++)
        if (is_active(maker, (IrId)id) && program->observers.items[id].routine == frame->id)
            frame->is_live = maker_storage(maker, frame_name(maker, frame), "is_live", STYLE_TRUTH,
                                           &frame->thread->proctype);
}

// The first frame of all has the number 0, as it is there from the start.
static int32_t number_among(Maker *maker, Observer *observer, Frame *frame) {
    size_t position = 0;
    while (position < observer->frames.count && observer->frames.items[position] != frame)
        position++;
    if (position == observer->frames.count)
        ARENA_PUSH(maker->arena, &observer->frames, frame);
    return frame == maker->threads.items[0]->root ? 0 : (int32_t)position + 1;
}

// A name goes on standing for its variable after the call has ended.
static void keep_variable(Maker *maker, Frame *frame, IrId slot) {
    const Spot *spot =
        frame_spot(maker, frame, slot, code_self(maker->code, &frame->thread->proctype));
    bool is_left_out = slot < frame->routine->parameter_count &&
                       frame->routine->kind != IR_HANDLER && !frame->bonds[slot].is_given;
    if (!spot || is_left_out || ir_slot(maker->program, frame->routine, slot)->is_captured) {
        emit_give_up(maker, "a formula on a parameter that is left out");
        return;
    }
    Home *home = spot_root(spot)->home;
    if (home->frame == frame)
        maker_learn(maker, &home->is_observed);
    else if (home->is_temporary)
        emit_give_up(maker, "a formula on a part of a computed value");
    else
        frame_lend(maker, home->frame);
}

void observer_follow(Maker *maker, Frame *frame, const Term *instance) {
    IrList pairs = frame->routine->observers;
    for (int32_t i = 0; i < pairs.count; i += 2) {
        IrId id = ir_item(maker->program, pairs, i);
        Observer *observer = &maker->observers[id];
        if (!is_active(maker, id))
            continue;
        if (!maker->program->observers.items[id].is_label)
            keep_variable(maker, frame, ir_item(maker->program, pairs, i + 1));
        emit_assign(maker, code_own(maker->code, observer->newest),
                    number(maker, number_among(maker, observer, frame)), 0);
        emit_assign(maker, code_own(maker->code, observer->instance), instance, 0);
    }
    if (frame->is_live)
        emit_assign(maker, maker_scalar(maker, frame->is_live, instance), maker->terms->yes, 0);
}

static IrId target_in(const Maker *maker, const Frame *frame, IrId id) {
    int32_t i = 0;
    while (ir_item(maker->program, frame->routine->observers, i) != id)
        i += 2;
    return ir_item(maker->program, frame->routine->observers, i + 1);
}

// The number is kept inside the arrays, also while it stands for an instance of another proctype.
static const Term *instance_in(Maker *maker, const Observer *observer, const Frame *frame) {
    const Term *instance = code_own(maker->code, observer->instance);
    return term_if(
        maker->terms, compared(maker, instance, TERM_LESS, frame->thread->proctype.count),
        frame->thread->proctype.count > 1 ? instance : maker->terms->zero, maker->terms->zero);
}

// A call's own variables are undefined before it begins, so the only call needs no test.
static const Term *is_newest(Maker *maker, Observer *observer, Frame *frame, bool is_own) {
    if (is_own && observer->frames.count == 1)
        return maker->terms->yes;
    return compared(maker, code_own(maker->code, observer->newest), TERM_EQUAL,
                    number_among(maker, observer, frame));
}

Operand observer_slot(Maker *maker, Frame *frame, IrId slot, const Term *instance) {
    const Spot *spot = frame_spot(maker, frame, slot, instance);
    if (!spot)
        return emit_give_up(maker, "a formula on a parameter that is left out");
    return thread_future_value(maker, spot_peek(maker, spot));
}

Operand observer_value(Maker *maker, IrId id) {
    const IrObserver *info = &maker->program->observers.items[id];
    Observer *observer = &maker->observers[id];
    if (info->is_label)
        return emit_give_up(maker, "an event as a value");
    if (info->global != IR_NONE)
        return thread_future_value(
            maker, spot_peek(maker, spot_of_home(maker, maker->globals[info->global],
                                                 maker->terms->zero)));
    Operand value = operand_undefined(maker);
    for (size_t i = 0; i < observer->frames.count; i++) {
        Frame *frame = observer->frames.items[i];
        IrId slot = target_in(maker, frame, id);
        bool is_own = frame->homes[slot] && (!frame->bonds[slot].spot ||
                                             frame->bonds[slot].spot->home == frame->homes[slot]);
        if (frame->pass == maker->pass)
            value = operand_either(
                maker, is_newest(maker, observer, frame, is_own),
                observer_slot(maker, frame, slot, instance_in(maker, observer, frame)), value);
    }
    return value;
}

const Term *observer_ask(Maker *maker, IrId id, Builtin builtin) {
    Observer *observer = &maker->observers[id];
    const Term *answer = maker->terms->no;
    if (!maker->program->observers.items[id].is_label)
        return emit_give_up(maker, "an event as a value").is_defined;
    for (size_t i = 0; i < observer->frames.count; i++) {
        Frame *frame = observer->frames.items[i];
        if (!frame->activation)
            return emit_give_up(maker, "an event as a value").is_defined;
        EventOf event = {&frame->activation->events[target_in(maker, frame, id)],
                         instance_in(maker, observer, frame)};
        answer = term_if(maker->terms, is_newest(maker, observer, frame, true),
                         event_ask(maker, event, builtin), answer);
    }
    return answer;
}

Operand observer_member(Maker *maker, const IrExpression *member) {
    const Quantified *activation = quantifier_bound(maker, maker_expression(maker, member->a)->id);
    IrId slot = maker->program->observers.items[member->id].slot;
    if (!activation->frame || (slot < activation->frame->routine->parameter_count &&
                               !activation->frame->bonds[slot].is_given))
        return emit_give_up(maker, "a formula on a parameter that is left out");
    return observer_slot(maker, activation->frame, slot, activation->value.low);
}

static void watch(Maker *maker, ProbeKind kind, IrId property, int32_t detail,
                  const Term *condition) {
    ARENA_PUSH(maker->arena, &maker->code->watches,
               (Watch){condition, .probe = code_probe(maker->code, kind, property, detail)});
}

static const Term *is_first_state(Maker *maker, Judged *judged) {
    if (!judged->was_ready) {
        judged->was_ready = code_storage(maker->code, "was_judged", STYLE_TRUTH, NULL);
        judged->was_ready->is_given = true;
        judged->was_ready->range = (Range){0, 1};
    }
    return both(maker, judged->ready, negated(maker, code_own(maker->code, judged->was_ready)));
}

static void watch_emptiness(Maker *maker, Judged *judged) {
    const Property *property = maker->code->question->properties.items[judged->property];
    IrList observers = maker->program->properties.items[judged->property].observers;
    watch(maker, PROBE_JUDGED, judged->property, 0, judged->ready);
    for (int32_t i = 0; i < observers.count && i < LTL_MAXIMUM_ATOMS; i++) {
        IrId id = ir_item(maker->program, observers, i);
        if (property->observed.items[i].variables.count &&
            maker->program->observers.items[id].routine == IR_NONE)
            watch(maker, PROBE_DEFINED, judged->property, i, observer_value(maker, id).is_defined);
    }
    Valuation first = ltl_first_state_premises(property);
    for (size_t i = 0; i < judged->atoms.count; i++)
        if (property->premises >> i & 1)
            watch(maker, PROBE_PREMISE, judged->property, (int32_t)i,
                  both(maker, first >> i & 1 ? is_first_state(maker, judged) : judged->ready,
                       judged->atoms.items[i]));
}

static void expand_formula(Maker *maker, IrId id) {
    const IrProperty *property = &maker->program->properties.items[id];
    maker->span = maker->code->question->properties.items[id]->span;
    Judged judged = {.property = id, .ready = expand_truth(maker, property->ready)};
    for (int32_t i = 0; i < property->atoms.count; i++)
        ARENA_PUSH(maker->arena, &judged.atoms,
                   expand_truth(maker, ir_item(maker->program, property->atoms, i)));
    ARENA_PUSH(maker->arena, &maker->code->judged, judged);
    if (maker->code->question->has_probes)
        watch_emptiness(maker, &ARRAY_LAST(&maker->code->judged));
}

void observer_expand_formulas(Maker *maker) {
    const PromelaQuestion *question = maker->code->question;
    Action *start = maker->cursor = code_action(maker->code, (Action){0});
    maker->position = (Position){.frame = maker->threads.items[0]->root, .at = IR_NONE};
    maker->in_formula = true;
    for (size_t i = 0; i < question->asked.count; i++)
        expand_formula(maker, question->asked.items[i]);
    maker->in_formula = false;
    if (maker->cursor != start)
        code_refuse(maker->code, "a condition in a formula that is more than an expression",
                    maker->span);
}

// The proctype of an asynchronous event, with an instance for each run that can be under way, and
// that of an open channel.
#include "promela/expand/maker.h"

static const Term *has_cause(Maker *maker, EventOf of) {
    const Event *event = of.event;
    if (event->time_left)
        return compared(maker, event_part(maker, of, event->time_left), TERM_EQUAL, 0);
    if (event->has_come)
        return negated(maker, event_part(maker, of, event->has_come));
    if (event->info->kind < IR_EVENT_CONSUME)
        return maker->terms->yes;
    return compared(maker, queue_length(maker, queue_of_event(maker, of)), TERM_GREATER, 0);
}

static const Term *is_free_to_start(Maker *maker, EventOf of) {
    return both(maker, event_part(maker, of, of.event->is_active), event_may_begin(maker, of));
}

static void watch(Maker *maker, ProbeKind kind, const Term *condition) {
    if (maker->code->question->has_probes)
        ARENA_PUSH(maker->arena, &maker->code->watches,
                   (Watch){condition, .probe = code_probe(maker->code, kind, 0, 0)});
}

static void watch_assumptions(Maker *maker, Event *event) {
    for (int32_t i = 0; i < storage_instances(event->runs); i++) {
        EventOf of = {event, number(maker, i)};
        const Term *wants = both(maker, is_free_to_start(maker, of), has_cause(maker, of));
        const Term *is_full =
            compared(maker, event_part(maker, of, event->runs), TERM_EQUAL, event->info->overlap);
        if (!event->info->runs_in_turn)
            watch(maker, PROBE_OVERLAP, both(maker, wants, is_full));
        if (event->info->kind < IR_EVENT_CONSUME)
            watch(
                maker, PROBE_BACKLOG,
                both(maker, both(maker, wants, negated(maker, is_full)), queue_holds_back(maker)));
        if (event->has_come)
            watch(maker, PROBE_EXTERNAL_LIMIT,
                  both(maker, is_free_to_start(maker, of), event_part(maker, of, event->has_come)));
    }
}

// Nothing obliges the outside to act: it may fall silent, and does not act when it is given a turn.
// Under --timed it may let its chance pass instead, as the clock waits for whatever can move.
static void wait_for_outside(Maker *maker, const Term *guard, const Term *has_come) {
    Code *code = maker->code;
    if (!has_come && code_seeks_cycles(code))
        guard = both(maker, guard, negated(maker, code_own(code, code->silent)));
    if (!has_come && code_seeks_fair_cycles(code))
        guard = both(maker, guard, compared(maker, code_own(code, code->only), TERM_EQUAL, 0));
    stop_until(maker, guard, 0);
    if (has_come) {
        emit_assign(maker, has_come, maker->terms->yes, 0);
        Action *branch = emit(maker, (Action){.kind = ACTION_BRANCH, .flags = ACTION_CHOOSES});
        code_add_arm(code, branch, maker->terms->yes, maker->cursor);
        code_add_arm(code, branch, maker->terms->yes, maker->position.frame->thread->idle);
    }
}

static void mark_start(Maker *maker, EventOf of) {
    const Frame *owner = of.event->activation->frame;
    Mark mark = {CUE_START, owner->id, of.event->number, .other = &owner->thread->proctype};
    for (const Frame *outer = owner->caller.frame; outer; outer = outer->caller.frame)
        mark.occurrence += outer->id == owner->id;
    emit_mark(maker, mark, of.instance);
}

static void take_end_mark(Maker *maker, EventOf of, const Term *is_end_mark) {
    if (term_is(is_end_mark, 0))
        return;
    Frame *run = maker->position.frame;
    const Term *left = event_part(maker, of, of.event->marks_left);
    Action *after = emit_when(maker, is_end_mark);
    if (run->is_observed)
        emit_give_up(maker, "a formula on a run that may get an end mark");
    for (IrId slot = 0; slot < run->routine->parameter_count; slot++)
        store_clear(maker, frame_own(maker, run, slot, maker_self(maker)), ACTION_IS_TIDY);
    Action *more = emit_when(maker, compared(maker, left, TERM_EQUAL, 1));
    event_switch(maker, of, false);
    emit_join(maker, more);
    emit_assign(maker, left,
                term_if(maker->terms, compared(maker, left, TERM_GREATER, 1),
                        term_plus(maker->terms, left, -1), left),
                0);
    emit_jump(maker, run->thread->idle);
    emit_join(maker, after);
}

static void take_outputs(Maker *maker, EventOf of) {
    Frame *run = maker->position.frame;
    const IrEvent *info = of.event->info;
    IrId given = info->kind == IR_EVENT_UPDATE ? 2 : info->kind == IR_EVENT_CONSUME;
    for (IrId slot = 0; slot < run->routine->parameter_count; slot++) {
        const Spot *spot = frame_own(maker, run, slot, maker_self(maker));
        frame_bind(maker, run, slot, spot);
        if (slot >= given)
            store_unwatched(maker, spot,
                            slot < info->inputs.count
                                ? builtin_input(maker, ir_item(maker->program, info->inputs, slot))
                                : operand_undefined(maker),
                            ACTION_IS_PRIVATE);
    }
    if (given)
        take_end_mark(maker, of, receipt_take(maker, of, run));
}

static Thread *thread_of(Maker *maker, Event *event) {
    if (event->thread)
        return event->thread;
    int32_t count = storage_instances(event->runs) * event->info->overlap;
    Thread *thread = event->thread =
        thread_new(maker, PROCTYPE_EVENT, event_name(maker, event), count, event->info->span);
    thread->event = event;
    thread->proctype.overlap = event->info->overlap;
    thread->root = frame_for(maker, event->info->handler, thread, thread, (Position){0});
    return thread;
}

void start_expand(Maker *maker, Event *event) {
    Thread *thread = thread_of(maker, event);
    Aside aside;
    if (!thread_begin(maker, thread, &aside))
        return;
    IrEventKind kind = event->info->kind;
    EventOf of = {event, thread_owner_instance(maker, thread)};
    const Term *guard = both(maker, is_free_to_start(maker, of), has_cause(maker, of));
    if (kind < IR_EVENT_CONSUME)
        guard = both(maker, guard, negated(maker, queue_holds_back(maker)));
    watch_assumptions(maker, event);
    emit_step(maker, kind == IR_EVENT_EXTERNAL ? 0 : ACTION_IS_STRONG)->value =
        maker->program->settings.semantics.fairness == FAIRNESS_STRONG &&
                code_seeks_cycles(maker->code)
            ? negated(maker, event_part(maker, of, event->activation->is_open))
            : NULL;
    if (kind == IR_EVENT_EXTERNAL)
        wait_for_outside(maker, guard,
                         event->has_come ? event_part(maker, of, event->has_come) : NULL);
    else
        stop_until(maker, guard, 0);
    if (kind < IR_EVENT_CONSUME)
        stop_if_waiting_is_off(maker, kind == IR_EVENT_EVERY);
    mark_start(maker, of);
    if (event->time_left)
        emit_assign(maker, event_part(maker, of, event->time_left),
                    event_part(maker, of, event->period), 0);
    observer_note_frame(maker, thread->root);
    take_outputs(maker, of);
    event_add_run(maker, of, 1);
    frame_capture(maker, thread->root, event->activation->frame, of.instance);
    frame_begin(maker, thread->root, maker_self(maker));
    instruction_enter(maker, thread->root);
    thread_go_back(maker, aside);
}

static void expand_sender(Maker *maker, Thread *thread, IrId input) {
    const char *name = ir_string(maker->program, maker->program->inputs.items[input].name);
    const Term *has_sent = thread->has_sent ? code_own(maker->code, thread->has_sent) : NULL;
    const Term *goes_on = negated(maker, thread_all_ended(maker));
    Operand channel = symbol_operand(maker, maker_is_2019(maker) ? FORM_CHANNEL : FORM_STRING,
                                     symbol_of_text(maker, name));
    const Term *wants = both(maker, goes_on, queue_has_room(maker, queue_named(maker, channel)));
    if (has_sent) {
        watch(maker, PROBE_EXTERNAL_LIMIT, both(maker, goes_on, has_sent));
        wants = both(maker, wants, negated(maker, has_sent));
    }
    watch(maker, PROBE_BACKLOG, both(maker, wants, queue_holds_back(maker)));
    emit_step(maker, 0);
    wait_for_outside(maker, both(maker, wants, negated(maker, queue_holds_back(maker))), has_sent);
    stop_if_waiting_is_off(maker, false);
    emit_mark(maker, (Mark){.kind = CUE_SEND, .id = input}, NULL);
    Operand message = builtin_input(maker, input);
    queue_produce(maker, channel, &message);
    emit_jump(maker, thread->idle);
}

void start_expand_senders(Maker *maker) {
    const Program *program = maker->program;
    for (size_t i = 0; i < program->inputs.count; i++) {
        const IrInput *input = &program->inputs.items[i];
        if (input->kind != IR_INPUT_CHANNEL)
            continue;
        Thread **known = (Thread **)maker_memory(maker, MEMORY_SENDER, input, NULL, 0, 0);
        if (!*known) {
            const char *name =
                arena_format(maker->arena, "%s_sender", ir_string(program, input->name));
            Thread *thread = *known = thread_new(maker, PROCTYPE_SENDER, name, 1, input->span);
            thread->root = thread_bare_frame(maker, thread);
            if (maker_is_timed(maker))
                thread->has_sent = maker_storage(maker, name, "has_sent", STYLE_TRUTH, NULL);
        }
        Aside aside;
        thread_begin(maker, *known, &aside);
        expand_sender(maker, *known, (IrId)i);
    }
}

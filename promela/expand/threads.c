// Proctypes: their instances, their beginning and end, and the futures of processes.
#include "promela/expand/maker.h"

enum { MOST_THREADS = 400, FREE = 0, RUNNING = 1, SPENT = 2 };

#define FUTURE_FIELD "value"

Thread *thread_new(Maker *maker, ProctypeKind kind, const char *name, int32_t count, Span span) {
    Thread *thread = ARENA_NEW(maker->arena, Thread);
    Proctype *proctype = &thread->proctype;
    *proctype = (Proctype){kind, name, span, count, 1, .whole = proctype};
    if (kind == PROCTYPE_PROCESS) {
        proctype->alive = maker_storage(maker, name, "alive", STYLE_NUMBER, proctype);
        proctype->alive->is_latch = true;
    }
    if (maker->threads.count == MOST_THREADS)
        code_refuse(maker->code, "more processes than Spin can hold", span);
    maker->has_learnt = true;
    ARENA_PUSH(maker->arena, &maker->threads, thread);
    return thread;
}

bool thread_begin(Maker *maker, Thread *thread, Aside *aside) {
    if (thread->pass == maker->pass)
        return false;
    thread->pass = maker->pass;
    ARENA_PUSH(maker->arena, &maker->code->proctypes, &thread->proctype);
    *aside = (Aside){maker->cursor, maker->position, maker->span};
    maker->cursor = thread->idle = thread->proctype.entry = code_action(maker->code, (Action){0});
    maker->position = (Position){.frame = thread->root, .at = IR_NONE, .entered = IR_NONE};
    maker->span = thread->proctype.span;
    return true;
}

void thread_go_back(Maker *maker, Aside aside) {
    maker->cursor = aside.cursor;
    maker->position = aside.position;
    maker->span = aside.span;
}

Frame *thread_bare_frame(Maker *maker, Thread *thread) {
    static const IrRoutine no_routine = {.catcher = IR_NONE};
    Frame frame = {.id = IR_NONE, .routine = &no_routine, .thread = thread};
    return arena_copy(maker->arena, &frame, sizeof frame);
}

const Term *thread_take_instance(Maker *maker, Thread *thread) {
    Terms *terms = maker->terms;
    const Proctype *proctype = &thread->proctype;
    const Limit *limit = maker_limit(maker, "more and more processes",
                                     (Bound){BOUND_POOL, thread->site, proctype->count});
    if (proctype->count == 1) {
        emit_require(maker,
                     compared(maker, code_own(maker->code, proctype->alive), TERM_EQUAL, FREE),
                     limit, NULL);
        return terms->zero;
    }
    const Term *instance = maker_temporary(maker, STYLE_NUMBER);
    const Term *is_inside = compared(maker, instance, TERM_LESS, proctype->count);
    const Term *is_taken =
        compared(maker, maker_scalar(maker, proctype->alive, instance), TERM_NOT_EQUAL, FREE);
    emit_assign(maker, instance, terms->zero, 0);
    Action *again = emit_label(maker), *after = emit_when(maker, both(maker, is_inside, is_taken));
    emit_assign(maker, instance, term_plus(terms, instance, 1), 0);
    emit_jump(maker, again);
    emit_join(maker, after);
    emit_require(maker, is_inside, limit, NULL);
    return instance;
}

void thread_make_future(Maker *maker, Thread *thread) {
    Sort *sort = thread->future = ARENA_NEW(maker->arena, Sort);
    *sort = (Sort){.origin = IR_NONE - 1 - thread->site, .name = "future", .flags = SORT_IS_BOXED};
    sort_member(maker, sort, FUTURE_FIELD, true)->cell.may_be_undefined = true;
    thread->future_box =
        maker_storage(maker, thread->proctype.name, "future", STYLE_NUMBER, &thread->proctype);
}

Operand thread_launch(Maker *maker, Thread *thread, const Term *instance) {
    Proctype *proctype = &thread->proctype;
    Operand future = operand_undefined(maker);
    if (thread->future) {
        future = operand_plain(maker, FORM_FUTURE, maker->terms->zero);
        future.form.sort = thread->future;
        future = store_new(maker, future);
        emit_assign(maker, maker_scalar(maker, thread->future_box, instance), future.term,
                    ACTION_IS_PRIVATE);
    }
    emit_mark(maker, (Mark){.kind = CUE_SPAWN, .other = proctype}, instance);
    emit_assign(maker, maker_scalar(maker, proctype->alive, instance), number(maker, RUNNING),
                ACTION_ENABLES);
    Aside aside;
    if (thread_begin(maker, thread, &aside)) {
        emit_step(maker, 0);
        stop_until(maker,
                   compared(maker, code_own(maker->code, proctype->alive), TERM_EQUAL, RUNNING), 0);
        instruction_enter(maker, thread->root);
        thread_go_back(maker, aside);
    }
    return future;
}

static void set_future(Maker *maker, const Thread *thread, const Term *instance, Operand result) {
    if (!thread->future)
        return;
    const Spot *box =
        spot_of_box(maker, thread->future, maker_scalar(maker, thread->future_box, instance));
    const Term *mark = spot_value(maker, box, STYLE_SYMBOL);
    Action *after = emit_when(maker, compared(maker, mark, TERM_EQUAL, 0));
    store_unwatched(maker, spot_of_field(maker, box, thread->future, FUTURE_FIELD), result, 0);
    emit_assign(maker, mark, symbol_term(maker, symbol_of_text(maker, "is set")), 0);
    emit_join(maker, after);
}

const Term *thread_owner_instance(Maker *maker, const Thread *thread) {
    return compared(maker, code_self(maker->code, &thread->proctype), TERM_DIVIDE,
                    thread->event->info->overlap);
}

// A run that returns a value sets the future of the process that has its event.
void thread_give_result(Maker *maker, Operand result) {
    const Thread *thread = maker->position.frame->thread;
    if (!thread->event) {
        set_future(maker, thread, maker_self(maker), result);
        return;
    }
    const Frame *owner = thread->event->activation->frame;
    if (owner->caller.frame)
        return;
    Action *after = emit_when(maker, result.is_defined);
    set_future(maker, owner->thread,
               owner->thread->proctype.count > 1 ? thread_owner_instance(maker, thread)
                                                 : maker->terms->zero,
               result);
    emit_join(maker, after);
}

void thread_finish(Maker *maker) {
    Thread *thread = maker->position.frame->thread;
    if (thread->delay)
        emit_assign(maker, code_own(maker->code, thread->delay), maker->terms->zero, 0);
    if (thread->event) {
        event_add_run(maker, (EventOf){thread->event, thread_owner_instance(maker, thread)}, -1);
        emit_jump(maker, thread->idle);
        return;
    }
    set_future(maker, thread, maker_self(maker), operand_undefined(maker));
    emit_assign(maker, code_own(maker->code, thread->proctype.alive),
                number(maker, thread->lends ? SPENT : FREE), 0);
    if (thread == maker->threads.items[0] || thread->lends)
        emit(maker, (Action){.kind = ACTION_END});
    else
        emit_jump(maker, thread->idle);
}

Operand thread_future_value(Maker *maker, Operand operand) {
    if (operand.form.kind != FORM_FUTURE)
        return operand;
    Operand value = operand_field(maker, operand, FUTURE_FIELD);
    return value.form.kind == FORM_FUTURE ? emit_give_up(maker, "a future of a future") : value;
}

Operand thread_await_future(Maker *maker, Operand operand) {
    if (operand.form.kind != FORM_FUTURE)
        return operand;
    if (maker->in_formula)
        return emit_give_up(maker, "a formula on a future inside a list or an object");
    const Term *is_set = compared(maker, operand_constructor(maker, operand), TERM_NOT_EQUAL, 0);
    stop_until(maker, either(maker, is_set, negated(maker, operand.is_defined)), ACTION_IS_STUCK);
    return thread_future_value(maker, operand);
}

const Term *thread_all_ended(Maker *maker) {
    const Term *ended = negated(maker, code_own(maker->code, maker->code->halted));
    for (size_t i = 0; i < maker->threads.count; i++) {
        const Proctype *proctype = &maker->threads.items[i]->proctype;
        for (int32_t k = 0; proctype->alive && k < proctype->count; k++)
            ended = both(maker, ended,
                         compared(maker, maker_scalar(maker, proctype->alive, number(maker, k)),
                                  TERM_NOT_EQUAL, RUNNING));
    }
    return ended;
}

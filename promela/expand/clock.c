// --timed. Each sleep and each timer counts down, and a clock process moves on `timeout`.
#include "promela/expand/maker.h"

const Term *clock_duration(Maker *maker, Operand milliseconds) {
    if (milliseconds.form.kind > FORM_NONE && milliseconds.form.kind != FORM_INTEGER)
        return emit_give_up(maker, "a duration that is no number").term;
    if (milliseconds.form.vagueness)
        emit_require(maker, milliseconds.term, milliseconds.form.vagueness, NULL);
    return term_if(maker->terms, compared(maker, milliseconds.term, TERM_GREATER, 0),
                   milliseconds.term, maker->terms->zero);
}

void clock_sleep(Maker *maker, Operand milliseconds) {
    Thread *thread = maker->position.frame->thread;
    stop_if_waiting_is_off(maker, true);
    if (!maker_is_timed(maker) || maker->position.atomics)
        return;
    if (!thread->delay) {
        thread->delay =
            maker_storage(maker, thread->proctype.name, "sleeps", STYLE_NUMBER, &thread->proctype);
        maker->has_learnt = true;
    }
    if (maker->position.may_be_asleep)
        emit_give_up(maker, "two sleeps in one step");
    emit_assign(maker, code_own(maker->code, thread->delay), clock_duration(maker, milliseconds),
                0);
    maker->position.may_be_asleep = true;
}

// The clock can always move while a thread sleeps, so this is never a deadlock.
void clock_wake(Maker *maker) {
    Position awake = maker->position;
    awake.may_be_asleep = false;
    maker->position.at = IR_NONE;
    emit_step(maker, 0);
    stop_until(maker,
               compared(maker, code_own(maker->code, awake.frame->thread->delay), TERM_EQUAL, 0),
               0);
    instruction_go(maker, awake);
}

static void add_instances(Maker *maker, TermList *list, Storage *storage) {
    for (int32_t i = 0; storage && i < storage_instances(storage); i++)
        ARENA_PUSH(maker->arena, list, maker_scalar(maker, storage, number(maker, i)));
}

static void jump(Maker *maker, TermList countdowns, TermList flags) {
    Terms *terms = maker->terms;
    const Term *length = maker_temporary(maker, STYLE_NUMBER);
    length->storage->name = "jump";
    emit_assign(maker, length, countdowns.count ? countdowns.items[0] : terms->zero, 0);
    for (size_t i = 1; i < countdowns.count; i++) {
        const Term *left = countdowns.items[i];
        const Term *is_sooner = either(maker, compared(maker, length, TERM_EQUAL, 0),
                                       binary(maker, left, TERM_LESS, length));
        emit_assign(maker, length,
                    term_if(terms, both(maker, compared(maker, left, TERM_GREATER, 0), is_sooner),
                            left, length),
                    0);
    }
    for (size_t i = 0; i < countdowns.count; i++) {
        const Term *left = countdowns.items[i];
        emit_assign(maker, left,
                    term_if(terms, binary(maker, left, TERM_GREATER, length),
                            binary(maker, left, TERM_SUBTRACT, length), terms->zero),
                    0);
    }
    for (size_t i = 0; i < flags.count; i++)
        emit_assign(maker, flags.items[i], terms->no, 0);
    if (code_has_deadlines(maker->code))
        emit_assign(maker, code_own(maker->code, maker->code->jumped),
                    term_if(terms, compared(maker, length, TERM_GREATER, 0), length,
                            number(maker, JUMPED_FREELY)),
                    0);
}

// With no deadline pending it moves only to let the outside act once more.
void clock_expand(Maker *maker) {
    Code *code = maker->code;
    TermList countdowns = {0}, flags = {0};
    for (size_t i = 0; i < maker->threads.count; i++) {
        add_instances(maker, &countdowns, maker->threads.items[i]->delay);
        add_instances(maker, &flags, maker->threads.items[i]->has_sent);
    }
    for (size_t i = 0; i < maker->events.count; i++) {
        add_instances(maker, &countdowns, maker->events.items[i]->time_left);
        add_instances(maker, &flags, maker->events.items[i]->has_come);
    }
    const Term *can_jump = maker->terms->no;
    for (size_t i = 0; i < countdowns.count; i++)
        can_jump = either(maker, can_jump, compared(maker, countdowns.items[i], TERM_GREATER, 0));
    code->has_deadline = maker_is_timed(maker) && code_checks(code, CHECK_LOOPS) ? can_jump : NULL;
    for (size_t i = 0; i < flags.count; i++)
        can_jump = either(maker, can_jump, flags.items[i]);
    if (term_is(can_jump, 0))
        return;
    if (!maker->clock) {
        maker->clock = thread_new(maker, PROCTYPE_CLOCK, "clock", 1, (Span){0});
        maker->clock->root = thread_bare_frame(maker, maker->clock);
    }
    Aside aside;
    thread_begin(maker, maker->clock, &aside);
    emit_step(maker, 0);
    stop_until(maker,
               both(maker,
                    term_make(maker->terms, (Term){.kind = TERM_TIMEOUT, .style = STYLE_TRUTH}),
                    can_jump),
               0);
    emit_mark(maker, (Mark){.kind = CUE_CLOCK}, NULL);
    jump(maker, countdowns, flags);
    emit_jump(maker, maker->clock->idle);
}

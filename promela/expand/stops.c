// What ends a step early: errors, failed assertions, `assume`, and having to wait.
#include "promela/expand/maker.h"

static void halt_when(Maker *maker, const Term *condition, Storage *flag) {
    Action *after = emit_when(maker, condition);
    emit_assign(maker, code_own(maker->code, flag), maker->terms->yes, 0);
    emit(maker, (Action){.kind = ACTION_HALT});
    emit_join(maker, after);
}

// With the check `errors` the search ends at the first, and so what follows it needs no code.
static bool is_reported(Maker *maker, const Term *condition) {
    if (maker->in_formula)
        emit_require(maker, negated(maker, condition),
                     maker_obstacle(maker, "a condition in a formula that can raise an error"),
                     NULL);
    else if (code_checks(maker->code, CHECK_ERRORS))
        emit(maker, (Action){.kind = ACTION_ASSERT,
                             .flags = ACTION_IS_FATAL,
                             .check = CHECK_ERRORS,
                             .value = negated(maker, condition)});
    return maker->in_formula || code_checks(maker->code, CHECK_ERRORS);
}

void stop_on_failure(Maker *maker, const Term *condition) {
    condition = both(maker, maker->path, condition);
    if (!term_is(condition, 0) && !is_reported(maker, condition))
        halt_when(maker, condition, maker->code->halted);
}

static bool catches(const Maker *maker, Position position) {
    return position.frame->routine->catcher != IR_NONE && position.at != IR_NONE &&
           !(maker_instruction(maker, position.at)->flags & IR_IN_HANDLER);
}

void stop_if_updates_are_due(Maker *maker, const Pending *pending) {
    for (; pending; pending = pending->rest)
        emit_require(maker, negated(maker, code_own(maker->code, pending->trigger->is_due)),
                     maker_obstacle(maker, "a call that ends while an @update is due"), NULL);
}

// Ends the calls above the catcher, which is NULL to end them all.
static Position unwind(Maker *maker, const Frame *catcher) {
    Position position = maker->position;
    stop_if_updates_are_due(maker, position.pending);
    for (; position.frame != catcher; position = position.frame->caller) {
        stop_if_updates_are_due(maker, position.frame->caller.pending);
        frame_finish(maker, position, true);
    }
    return position;
}

static void go_to_catcher(Maker *maker, Frame *catcher, Operand message) {
    const IrRoutine *routine = catcher->routine;
    if (message.form.kind != FORM_STRING || !term_is(message.is_defined, 1))
        message =
            operand_vague(maker, FORM_STRING,
                          maker_obstacle(maker, "the text of an error that steers the program"));
    store_unwatched(maker, frame_own(maker, catcher, routine->error_slot, maker_self(maker)),
                    message, 0);
    Position position = unwind(maker, catcher);
    if (position.entered != IR_NONE)
        event_add_run(maker, event_of_frame(catcher, position.entered), -1);
    instruction_go(maker, (Position){.frame = catcher,
                                     .at = routine->catcher,
                                     .entered = IR_NONE,
                                     .atomics = catcher->caller.atomics,
                                     .may_be_asleep = maker->position.may_be_asleep});
}

void stop_on_error(Maker *maker, const Term *condition, Operand message) {
    const Term *path = maker->path;
    if (term_is(both(maker, path, condition), 0))
        return;
    Position catcher = maker->in_formula ? (Position){0} : maker->position;
    while (catcher.frame && !catches(maker, catcher))
        catcher = catcher.frame->caller;
    if (!catcher.frame &&
        (!maker_is_2019(maker) || maker->in_formula || code_checks(maker->code, CHECK_ERRORS))) {
        stop_on_failure(maker, condition);
        return;
    }
    Action *after = emit_when(maker, both(maker, path, condition));
    maker->path = maker->terms->yes;
    if (catcher.frame) {
        go_to_catcher(maker, catcher.frame, message);
    } else { // in the 2019 dialect it ends only its own thread
        unwind(maker, NULL);
        thread_finish(maker);
    }
    maker->path = path;
    emit_join(maker, after);
}

void stop_unless_assumed(Maker *maker, const Term *condition) {
    halt_when(maker, both(maker, maker->path, negated(maker, condition)), maker->code->cut);
}

// A guard that waits for a future, for room or for an input neither holds nor fails.
static void note_wait_in_guard(Maker *maker) {
    if (maker->position.at == IR_NONE)
        return;
    const IrInstruction *instruction = maker_instruction(maker, maker->position.at);
    if ((instruction->flags & IR_IN_RULE_GUARD) && instruction->kind != IR_BLOCK)
        maker_learn(maker, &maker->position.frame->has_guard_waits);
}

static void block_when(Maker *maker, const Term *condition, uint32_t flags) {
    note_wait_in_guard(maker);
    Action *after = emit_when(maker, both(maker, maker->path, condition));
    emit(maker, (Action){.kind = ACTION_BLOCK, .flags = flags});
    emit_join(maker, after);
}

void stop_until(Maker *maker, const Term *condition, uint32_t flags) {
    if (maker->position.atomics)
        stop_on_failure(maker, negated(maker, condition));
    else
        block_when(maker, negated(maker, condition), flags);
}

void stop_if_waiting_is_off(Maker *maker, bool is_by_clock) {
    Term is_off = {TERM_WAITING, STYLE_TRUTH, .value = is_by_clock};
    if (maker->position.atomics)
        stop_on_failure(maker, maker->terms->yes);
    else
        block_when(maker, term_make(maker->terms, is_off), 0);
}

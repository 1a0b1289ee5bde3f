// Calls, returns and errors: filling in a member of a pool, and emptying it again.
#include "promela/translation.h"

Argument promela_argument(Translation *translation, IrId reference) {
    Argument argument = {
        .holder = promela_referent(translation, translation->step.member.routine, reference)};
    if (argument.holder == IR_NONE)
        argument.value =
            promela_evaluate(translation, promela_expression(translation, reference)->a);
    return argument;
}

void promela_bind(Translation *translation, Member member, IrId holder, Argument argument) {
    Storage storage = translation->holders[holder].storage;
    if (storage == STORAGE_POINTER && argument.holder != IR_NONE)
        promela_say(translation, "share(%s, %s)", promela_address(translation, member, holder),
                    promela_address(translation, translation->step.member, argument.holder));
    else if (storage == STORAGE_POINTER)
        promela_say(translation, "new_cell(%s)", promela_address(translation, member, holder));
    if (argument.holder == IR_NONE)
        promela_store(translation, member, holder, argument.value);
}

Member promela_take(Translation *translation, IrId routine) {
    const Pool *pool = &translation->pools[routine];
    if (pool->size == 1 && !translation->uses[WITH_INTERRUPTS])
        return (Member){routine, "0"};
    Member member = {routine, promela_scratch(translation)};
    translation->uses[WITH_POOLS] = translation->uses[WITH_BOUNDS] = true;
    promela_say(translation, "take(%s, pid_%s, 0, %s)", member.index, pool->name,
                promela_pool_size(translation, routine));
    return member;
}

static bool is_own_variable(const Translation *translation, IrId id) {
    const Holder *holder = &translation->holders[id];
    return holder->home == id && holder->storage != STORAGE_ALIAS &&
           (holder->is_used || holder->is_observed);
}

static void point_observers(Translation *translation, Member member) {
    const Program *program = translation->program;
    IrList pairs = promela_routine(translation, member.routine)->observers;
    for (int32_t i = 0; i < pairs.count; i += 2) {
        IrId observer = ir_item(program, pairs, i);
        IrId holder =
            promela_slot_holder(translation, member.routine, ir_item(program, pairs, i + 1));
        if (program->observers.items[observer].is_label) {
            if (translation->pools[member.routine].size > 1)
                promela_say(translation, "seen_%d = %s", observer + 1, member.index);
        } else if (promela_sole_target(translation, observer) == IR_NONE) {
            promela_say(translation, "share(seen_%d, %s)", observer + 1,
                        promela_address(translation, member, holder));
        }
    }
}

// A formula may ask about the events of an activation that has ended, so they are reset only now.
static void reset_events(Translation *translation, Member member) {
    const IrRoutine *routine = promela_routine(translation, member.routine);
    if (routine->event_count == 0 || translation->pools[member.routine].activations == 1)
        return;
    promela_say(translation, "%s = BEFORE",
                promela_event_part(translation, "phase", member, IR_NONE));
    for (IrId i = 0; i < routine->event_count; i++)
        if (translation->can_stop[routine->first_event + i])
            promela_say(translation, "%s = false",
                        promela_event_part(translation, "stopped", member, i));
}

void promela_enter(Translation *translation, Member member, const Argument *arguments, IrId count) {
    const IrRoutine *routine = promela_routine(translation, member.routine);
    for (IrId slot = 0; slot < routine->slot_count; slot++) {
        IrId holder = routine->first_slot + slot;
        bool is_parameter = slot < routine->parameter_count;
        if (is_parameter && slot < count)
            promela_bind(translation, member, holder, arguments[slot]);
        else if (translation->holders[holder].storage == STORAGE_POINTER &&
                 is_own_variable(translation, holder) &&
                 !ir_slot(translation->program, routine, slot)->is_temporary &&
                 (!is_parameter || routine->kind == IR_HANDLER))
            promela_say(translation, "new_cell(%s)", promela_address(translation, member, holder));
    }
    point_observers(translation, member);
    reset_events(translation, member);
    bool is_thread = promela_is_thread(translation, member.routine);
    if (routine->expects_to_end) {
        translation->uses[WITH_ENDINGS] = true;
        promela_say(translation, "unfinished++");
    }
    const char *verb = !is_thread                    ? "call"
                       : routine->kind == IR_HANDLER ? "start_run"
                                                     : "start_process";
    promela_say(translation, "%s(%s, %s)", verb, promela_pid(translation, member),
                promela_entry_label(translation, member.routine));
    translation->uses[WITH_CALLS] |= !is_thread;
    translation->step.suspends |= !is_thread;
}

// The instruction at which this routine takes an error that is raised here, or IR_NONE.
static IrId catcher_here(const Translation *translation) {
    const Step *step = &translation->step;
    if (promela_instruction(translation, step->instruction)->flags & IR_IN_HANDLER)
        return IR_NONE;
    return promela_routine(translation, step->member.routine)->catcher;
}

static bool is_guarded_here(const Translation *translation) {
    return translation->pools[translation->step.member.routine].is_guarded;
}

void promela_call(Translation *translation, const IrInstruction *call) {
    const Program *program = translation->program;
    Argument *arguments =
        ARENA_NEW_ARRAY(translation->arena, Argument, (size_t)call->list.count + 1);
    for (int32_t i = 0; i < call->list.count; i++) {
        for (int32_t earlier = 0; earlier < i; earlier++)
            if (arguments[earlier].holder == IR_NONE &&
                promela_has_effects(translation, ir_item(program, call->list, i)))
                arguments[earlier].value = promela_keep(translation, arguments[earlier].value);
        arguments[i] = promela_argument(translation, ir_item(program, call->list, i));
    }
    Member callee = promela_take(translation, call->id);
    promela_enter(translation, callee, arguments, call->list.count);
    if (promela_is_thread(translation, call->id))
        return;
    if (catcher_here(translation) != IR_NONE)
        promela_say(translation, "on_error[%s] = %s", promela_pid(translation, callee),
                    promela_label(translation, catcher_here(translation)));
    else if (is_guarded_here(translation))
        promela_say(translation, "on_error[%s] = (on_error[_pid] -> %s : 0)",
                    promela_pid(translation, callee),
                    promela_named_label(translation, "unwinding"));
}

static void forget_variables(Translation *translation, Member member) {
    const IrRoutine *routine = promela_routine(translation, member.routine);
    for (IrId slot = 0; slot < routine->slot_count; slot++)
        if (is_own_variable(translation, routine->first_slot + slot))
            promela_forget(translation, member, routine->first_slot + slot);
}

// Another thread can be in a synchronous @update of this activation, and still need its variables.
static void check_no_interrupts(Translation *translation, Member member) {
    const IrRoutine *routine = promela_routine(translation, member.routine);
    for (IrId i = 0; translation->uses[WITH_INTERRUPTS] && i < routine->event_count; i++) {
        const IrEvent *event = ir_event(translation->program, routine, i);
        if (event->kind != IR_EVENT_SYNCHRONOUS_UPDATE)
            continue;
        for (int32_t index = 0; index < translation->pools[event->handler].size; index++) {
            Member run = promela_member(translation, event->handler, index);
            const char *is_apart = FORMAT("at[%s] == 0", promela_pid(translation, run));
            if (translation->pools[member.routine].size > 1)
                is_apart =
                    FORMAT("%s || %s != me", is_apart, promela_owner(translation, run).index);
            promela_say(translation, "bound(%s, lifetimes_suffice)", is_apart);
        }
    }
}

// What each end of the routine does.
void promela_write_leave(Translation *translation, IrId id) {
    const IrRoutine *routine = promela_routine(translation, id);
    const Pool *pool = &translation->pools[id];
    Member member = {id, "me"};
    promela_begin_step(translation, member, IR_NONE, routine->span);
    if (pool->activations > 1) {
        check_no_interrupts(translation, member);
        forget_variables(translation, member);
    }
    if (routine->event_count)
        promela_say(translation, "%s = ENDED",
                    promela_event_part(translation, "phase", member, IR_NONE));
    if (routine->expects_to_end)
        promela_say(translation, "unfinished--");
    if (promela_is_thread(translation, id))
        promela_say(translation, "%s--",
                    routine->kind == IR_HANDLER
                        ? promela_event_part(translation, "runs",
                                             promela_owner(translation, member), routine->event)
                        : "processes");
    promela_line(translation, routine->span, "inline leave_%s() {", pool->name);
    for (size_t i = 0; i < translation->step.statements.count; i++)
        promela_line(translation, routine->span, "    %s;",
                     translation->step.statements.items[i].text);
    promela_line(translation, routine->span, "    finish()\n}");
}

void promela_return(Translation *translation, IrId value) {
    IrId routine = translation->step.member.routine;
    const Pool *pool = &translation->pools[routine];
    Operand result = value == IR_NONE ? promela_constant(translation, value_undefined())
                                      : promela_evaluate(translation, value);
    if (pool->gives_result) {
        translation->uses[WITH_RESULTS] = true;
        promela_check_width(translation, promela_result_holder(translation, routine), result);
        promela_say(translation, "give(%s)", result.text);
    }
    promela_say(translation, "leave_%s()", pool->name);
}

// An error abandons the rule that is running.
void promela_leave_rules(Translation *translation) {
    Member member = translation->step.member;
    const IrRoutine *routine = promela_routine(translation, member.routine);
    for (IrId i = 0; i < routine->event_count; i++)
        if (ir_event(translation->program, routine, i)->kind == IR_EVENT_RULE)
            promela_say(translation, "%s = 0", promela_event_part(translation, "runs", member, i));
}

// Hands the error to the caller, or stops the program when no caller takes it.
void promela_unwind(Translation *translation) {
    const Step *step = &translation->step;
    const IrRoutine *routine = promela_routine(translation, step->member.routine);
    for (IrId i = 0; i < routine->event_count; i++)
        if (ir_event(translation->program, routine, i)->handler != IR_NONE)
            promela_refuse(translation, step->span,
                           "an error that a caller takes from a function with events");
    promela_say(translation, "pass_error(%u)", promela_line_number(translation, step->span));
    promela_leave_rules(translation);
    promela_say(translation, "leave_%s()", translation->pools[step->member.routine].name);
}

void promela_raise(Translation *translation) {
    const Step *step = &translation->step;
    IrId catcher = catcher_here(translation);
    if (catcher == IR_NONE && translation->program->settings.dialect == DIALECT_2019)
        promela_refuse(translation, step->span, "an error that ends only its own thread");
    if (catcher != IR_NONE)
        promela_say(translation, "go(%s)", promela_label(translation, catcher));
    else if (is_guarded_here(translation))
        promela_unwind(translation);
    else
        promela_say(translation, "fail(%u)", promela_line_number(translation, step->span));
}

// Without a condition, it always raises the error. The rest of the step is skipped.
void promela_raise_if(Translation *translation, const char *condition) {
    Step *step = &translation->step;
    if (condition)
        promela_open_if(translation, condition);
    promela_raise(translation);
    if (catcher_here(translation) != IR_NONE || is_guarded_here(translation)) {
        if (!step->escape)
            step->escape = FORMAT("raised%d", ++translation->escape_count);
        promela_say(translation, "goto %s", step->escape);
    }
    if (condition)
        promela_close_when(translation);
}

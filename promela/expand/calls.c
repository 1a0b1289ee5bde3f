// Calls. A function's body is written out where it is called. A process takes a free instance of a
// proctype, which all calls share whose references lead to the same variables.
#include "promela/expand/maker.h"

#include <string.h>

typedef struct {
    const Spot *spot; // what it refers to; NULL if the parameter gets a variable of its own
    Operand value;
    IrId id;
} Argument;

typedef ARRAY(Argument) Arguments;

// A computed argument that waits for a later one's call. Each evaluation makes a new variable, so
// its value moves on to the callee.
static bool is_waiting_argument(const Maker *maker, IrId place, const Spot *spot) {
    const IrExpression *cell = maker_expression(maker, place);
    const Frame *frame = maker->position.frame;
    return cell->kind == IR_CELL && spot->home == frame->homes[cell->id] &&
           ir_slot(maker->program, frame->routine, cell->id)->is_temporary;
}

static Argument expand_argument(Maker *maker, IrId id, bool has_later_effects) {
    IrId place = maker_expression(maker, id)->a;
    IrExpressionKind kind = maker_expression(maker, place)->kind;
    Argument argument = {.id = id, .value = operand_undefined(maker)};
    if (kind >= IR_CELL && kind <= IR_FIELD) {
        argument.spot = place_expand(maker, place, PLACE_IS_MADE | PLACE_IS_READ);
        if (argument.spot && is_waiting_argument(maker, place, argument.spot)) {
            argument.value = spot_peek(maker, argument.spot);
            argument.value.is_fresh = true;
            argument.spot = NULL;
        } else if (argument.spot && has_later_effects)
            argument.spot = spot_set_aside(maker, argument.spot);
        return argument;
    }
    argument.value = expand_capped(maker, id, expand_operand(maker, place, USE_VALUE));
    if (has_later_effects)
        argument.value = store_aside(maker, argument.value);
    return argument;
}

// Referring to an entry can make the list, which a value that was read before must not see.
static bool has_effects_after(const Maker *maker, IrList references, int32_t position) {
    IrId earlier = maker_expression(maker, ir_item(maker->program, references, position))->a;
    bool is_steady =
        maker_expression(maker, earlier)->kind == IR_CONSTANT || place_is_steady(maker, earlier);
    for (int32_t i = position + 1; i < references.count && !is_steady; i++) {
        IrId later = maker_expression(maker, ir_item(maker->program, references, i))->a;
        if (maker_expression(maker, later)->kind == IR_INDEX)
            return true;
    }
    return expand_has_effects_from(maker, references, position + 1);
}

static void bind(Maker *maker, Frame *frame, IrId slot, Argument argument, const Term *instance) {
    const Proctype *proctype = &frame->thread->proctype;
    if (argument.spot) {
        frame_bind(maker, frame, slot, reference_keep(maker, frame, slot, argument.spot, instance));
        return;
    }
    store_unwatched(maker, frame_own(maker, frame, slot, instance), argument.value,
                    ACTION_IS_PRIVATE);
    frame_bind(maker, frame, slot, frame_own(maker, frame, slot, code_self(maker->code, proctype)));
}

void call_bind(Maker *maker, const IrExpression *binding) {
    bind(maker, maker->position.frame, binding->id, expand_argument(maker, binding->a, false),
         maker_self(maker));
}

static void bind_all(Maker *maker, Frame *frame, Arguments arguments, const Term *instance) {
    observer_note_frame(maker, frame);
    for (size_t i = 0; i < arguments.count; i++) {
        frame->bonds[i].is_given = true;
        bind(maker, frame, (IrId)i, arguments.items[i], instance);
    }
}

static bool capture(Maker *maker, Frame *frame, Frame *origin) {
    bool is_first = origin && origin == maker->threads.items[0]->root;
    if (origin && !is_first && !frame_is_within(frame->caller.frame, origin)) {
        emit_give_up(maker, "a function value that is called by another thread");
        return false;
    }
    if (is_first && frame->thread != origin->thread)
        frame_lend(maker, origin);
    if (origin)
        frame_capture(maker, frame, origin, is_first ? maker->terms->zero : maker_self(maker));
    return true;
}

static void call_function(Maker *maker, IrId routine, Frame *origin, Arguments arguments) {
    if (frame_is_too_deep(maker, routine))
        return;
    Position caller = maker->position;
    caller.pending = NULL;
    Frame *frame = frame_for(maker, routine, caller.frame->thread, origin, caller);
    if (!capture(maker, frame, origin))
        return;
    bind_all(maker, frame, arguments, maker_self(maker));
    frame_begin(maker, frame, maker_self(maker));
    instruction_enter(maker, frame);
}

// A variable that nobody ever assigns can be copied, and then its frame is free to be used again.
static bool *passes_by_reference(Maker *maker, Argument argument) {
    bool **known = (bool **)maker_memory(maker, MEMORY_BY_REFERENCE, maker->position.frame, NULL,
                                         argument.id, 0);
    *known = *known ? *known : ARENA_NEW(maker->arena, bool);
    const Home *home = argument.spot->home;
    Sort *sort = home->cell.form.sort;
    if (argument.spot->kind != SPOT_VARIABLE || home->is_assigned || !home->frame ||
        home->frame == maker->threads.items[0]->root || (sort && sort_has(sort, SORT_IS_CHANGED)))
        maker_learn(maker, *known);
    return *known;
}

// The first frame is never used again anyway.
static bool can_move(Maker *maker, Argument argument) {
    return maker->position.frame != maker->threads.items[0]->root &&
           move_takes_variable(maker, maker_expression(maker, argument.id)->a, argument.spot);
}

static bool has_signature(const Thread *thread, IrId routine, Arguments arguments,
                          bool has_future) {
    if (!thread->shared || thread->root->id != routine ||
        thread->argument_count != (int32_t)arguments.count ||
        (thread->future != NULL) != has_future)
        return false;
    for (size_t i = 0; i < arguments.count; i++)
        if (thread->shared[i] != (arguments.items[i].spot ? arguments.items[i].spot->home : NULL))
            return false;
    return true;
}

static Thread *pool_for(Maker *maker, IrId routine, Arguments arguments, bool has_future) {
    for (size_t i = 0; i < maker->threads.count; i++)
        if (has_signature(maker->threads.items[i], routine, arguments, has_future))
            return maker->threads.items[i];
    const IrRoutine *info = &maker->program->routines.items[routine];
    IrId site = maker->position.at;
    Thread *thread = thread_new(maker, PROCTYPE_PROCESS, ir_string(maker->program, info->name),
                                maker_bound(maker, BOUND_POOL, site, 1), info->span);
    thread->site = site;
    thread->argument_count = (int32_t)arguments.count;
    thread->shared = ARENA_NEW_ARRAY(maker->arena, Home *, arguments.count + 1);
    for (size_t i = 0; i < arguments.count; i++)
        thread->shared[i] = arguments.items[i].spot ? arguments.items[i].spot->home : NULL;
    thread->root = frame_for(maker, routine, thread, thread, (Position){0});
    if (has_future)
        thread_make_future(maker, thread);
    return thread;
}

static void start_process(Maker *maker, const IrInstruction *call, IrId routine, Arguments given) {
    Arguments arguments = {arena_copy(maker->arena, given.items, given.count * sizeof(Argument)),
                           given.count, given.count};
    bool **flags = ARENA_NEW_ARRAY(maker->arena, bool *, arguments.count);
    for (size_t i = 0; i < arguments.count; i++) {
        Argument *argument = &arguments.items[i];
        if (argument->spot && can_move(maker, *argument)) {
            *argument = (Argument){.value = spot_peek(maker, argument->spot)};
            argument->value.is_fresh = true;
        }
        flags[i] = argument->spot ? passes_by_reference(maker, *argument) : NULL;
        if (flags[i] && !*flags[i])
            *argument = (Argument){.value = spot_peek(maker, argument->spot)};
        else if (flags[i] && spot_root(argument->spot)->home->is_temporary)
            emit_give_up(maker, "a part of a computed value that is passed to a process");
        else if (flags[i])
            frame_lend(maker, spot_root(argument->spot)->home->frame);
        if (!argument->spot && symbols_capture(maker, argument->value.form.symbols))
            emit_give_up(maker, "a function value that is called by another thread");
    }
    Thread *thread =
        pool_for(maker, routine, arguments, call->slot != IR_NONE && maker_is_2019(maker));
    const Term *instance = thread_take_instance(maker, thread);
    bind_all(maker, thread->root, arguments, instance);
    for (size_t i = 0; i < arguments.count; i++)
        if (flags[i] && !arguments.items[i].spot && thread->root->homes[i]->is_assigned)
            maker_learn(maker, flags[i]);
    frame_begin(maker, thread->root, instance);
    Operand future = thread_launch(maker, thread, instance);
    if (call->slot != IR_NONE)
        store_unwatched(maker, place_of_slot(maker, call->slot, 0), future, 0);
    instruction_go_to(maker, call->next);
}

static void call_routine(Maker *maker, const IrInstruction *call, IrId routine, Frame *origin,
                         Arguments arguments) {
    const IrRoutine *info = &maker->program->routines.items[routine];
    if ((IrId)arguments.count < info->required_count ||
        (IrId)arguments.count > info->parameter_count)
        stop_on_error(maker, maker->terms->yes, operand_undefined(maker));
    else if (info->kind != IR_PROCESS)
        call_function(maker, routine, origin, arguments);
    else if (origin)
        emit_give_up(maker, "a process that captures variables");
    else
        start_process(maker, call, routine, arguments);
    emit(maker, (Action){.kind = ACTION_HALT});
}

static Frame *origin_of(Maker *maker, IrId routine) {
    frame_note_captures(maker, routine);
    return maker->program->routines.items[routine].captures.count ? maker->position.frame : NULL;
}

void call_expand(Maker *maker, const IrInstruction *call) {
    Operand callee = operand_undefined(maker);
    if (call->expression != IR_NONE)
        callee = store_aside(maker, expand_value(maker, call->expression, USE_VALUE));
    Arguments arguments = {0};
    for (int32_t i = 0; i < call->list.count; i++) {
        Argument argument = expand_argument(maker, ir_item(maker->program, call->list, i),
                                            has_effects_after(maker, call->list, i));
        if (argument.spot && expand_has_effects_from(maker, call->list, i + 1))
            reference_note(maker, maker->position.frame, argument.spot, maker_self(maker));
        ARENA_PUSH(maker->arena, &arguments, argument);
    }
    if (call->expression == IR_NONE) {
        call_routine(maker, call, call->id, origin_of(maker, call->id), arguments);
        return;
    }
    if (callee.form.vagueness)
        emit_require(maker, callee.term, callee.form.vagueness, NULL);
    const Symbol *symbol;
    for (size_t cursor = 0; callee.form.kind == FORM_FUNCTION &&
                            (symbol = symbols_next(maker, callee.form.symbols, &cursor));) {
        Action *after =
            emit_when(maker, term_equal(maker->terms, callee.term, symbol_term(maker, symbol)));
        call_routine(maker, call, symbol->id, symbol->origin, arguments);
        emit_join(maker, after);
    }
    stop_on_error(maker, maker->terms->yes, operand_undefined(maker));
    emit(maker, (Action){.kind = ACTION_HALT});
}

Operand call_closure(Maker *maker, IrId routine) {
    return symbol_operand(maker, FORM_FUNCTION,
                          symbol_of_function(maker, routine, origin_of(maker, routine)));
}

// What a variable of the ending call holds moves to the caller.
static Operand expand_result(Maker *maker, IrId id) {
    if (id == IR_NONE)
        return operand_undefined(maker);
    const Frame *frame = maker->position.frame;
    Operand result = expand_operand(maker, id, USE_VALUE);
    result.is_fresh |= maker_expression(maker, id)->kind <= IR_CELL && result.view == VIEW_SPOT &&
                       result.spot->kind == SPOT_VARIABLE && result.spot->home->frame == frame &&
                       !frame->lends && !frame->is_observed;
    return result;
}

void call_return(Maker *maker, const IrInstruction *instruction) {
    Frame *frame = maker->position.frame;
    Operand result = expand_result(maker, instruction->expression);
    Position caller = frame->caller;
    if (!caller.frame) {
        thread_give_result(maker, result);
        stop_if_updates_are_due(maker, maker->position.pending);
        frame_finish(maker, maker->position, false);
        thread_finish(maker);
        return;
    }
    if (frame->routine->kind == IR_HANDLER) {
        stop_if_updates_are_due(maker, maker->position.pending);
    } else {
        const IrInstruction *site = maker_instruction(maker, caller.at);
        if (site->slot != IR_NONE)
            store_unwatched(maker, frame_own(maker, caller.frame, site->slot, maker_self(maker)),
                            result, 0);
        caller.at = site->next;
        caller.pending = maker->position.pending;
    }
    frame_finish(maker, maker->position, false);
    caller.may_be_asleep = maker->position.may_be_asleep;
    instruction_go(maker, caller);
}

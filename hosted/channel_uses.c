#include "hosted/channel_uses.h"

#include "interp/layout.h"
#include "reduce/graph.h"

enum { SET_BITS = 64, MOST_SWEEPS = 40 };

static const ChannelSet any_channel = {.is_any = true};

static bool unite(ChannelSet *set, ChannelSet more) {
    ChannelSet old = *set;
    *set = (ChannelSet){old.names | more.names, old.slots | more.slots, old.is_any || more.is_any};
    return set->names != old.names || set->slots != old.slots || set->is_any != old.is_any;
}

static size_t name_number(const ChannelUses *uses, Value name) {
    size_t number = 0;
    while (number < uses->names.count && uses->names.items[number] != name.integer)
        number++;
    return number;
}

static ChannelSet literal_set(ChannelUses *uses, Value name) {
    size_t number = name_number(uses, name);
    if (name.kind != VALUE_STRING || number == SET_BITS)
        return any_channel;
    if (number == uses->names.count)
        ARRAY_PUSH(&uses->names, (StringId)name.integer);
    return (ChannelSet){.names = UINT64_C(1) << number};
}

// A routine's own variable may still be written, even if no other thread will ever see that.
static ChannelSet slot_set(const Program *program, const IrRoutine *routine, IrId slot) {
    bool is_given = ir_slot(program, routine, slot)->is_captured ||
                    (slot < routine->parameter_count && routine->kind != IR_HANDLER);
    return is_given && slot < SET_BITS ? (ChannelSet){.slots = UINT64_C(1) << slot} : any_channel;
}

static ChannelSet named_by(ChannelUses *uses, const IrRoutine *routine, IrId id) {
    const Program *program = uses->program;
    const IrExpression *expression = id == IR_NONE ? NULL : &program->expressions.items[id];
    if (expression && expression->kind == IR_CONSTANT)
        return literal_set(uses, program->constants.items[expression->id]);
    if (expression && expression->kind == IR_CHANNEL && expression->a == IR_NONE)
        return literal_set(
            uses, value_of(VALUE_STRING, program->channels.items[expression->id].queue_name));
    // A name is never forgotten, so it is unseen only if nobody writes it once it is passed on.
    if (expression && expression->kind == IR_CELL && (expression->flags & IR_UNSEEN))
        return slot_set(program, routine, expression->id);
    return any_channel;
}

// What the callee's parameter `slot` names, in the terms of the caller.
static ChannelSet argument_set(ChannelUses *uses, const IrInstruction *call, IrId slot) {
    const Program *program = uses->program;
    const IrRoutine *caller = &program->routines.items[call->routine];
    if (slot >= call->list.count)
        return any_channel;
    const IrExpression *reference = &program->expressions.items[ir_item(program, call->list, slot)];
    return reference->kind == IR_REFERENCE ? named_by(uses, caller, reference->a) : any_channel;
}

static void add_call(ChannelUses *uses, const IrInstruction *call, ChannelFuture *future) {
    for (ChannelRole role = 0; role < CHANNEL_ROLES; role++) {
        ChannelSet set =
            call->expression != IR_NONE
                ? any_channel
                : uses->futures[uses->program->routines.items[call->id].entry].of[role];
        unite(&future->of[role], (ChannelSet){.names = set.names, .is_any = set.is_any});
        for (uint64_t rest = set.slots; rest; rest &= rest - 1)
            unite(&future->of[role], argument_set(uses, call, __builtin_ctzll(rest)));
    }
}

// The position among the handler's captures of the one that fills `slot`.
static int32_t capture_of(const Program *program, const IrRoutine *handler, IrId slot) {
    int32_t position = 0;
    while (ir_item(program, handler->captures, 2 * position + 1) != slot)
        position++;
    return position;
}

static void add_handler(const ChannelUses *uses, const IrRoutine *handler, ChannelFuture *future) {
    const Program *program = uses->program;
    for (ChannelRole role = 0; role < CHANNEL_ROLES; role++) {
        ChannelSet set = uses->futures[handler->entry].of[role];
        unite(&future->of[role], (ChannelSet){.names = set.names, .is_any = set.is_any});
        for (uint64_t rest = set.slots; rest; rest &= rest - 1) {
            int32_t position = capture_of(program, handler, __builtin_ctzll(rest));
            unite(&future->of[role], slot_set(program, &program->routines.items[handler->parent],
                                              ir_item(program, handler->captures, 2 * position)));
        }
    }
}

static void add_expression(ChannelUses *uses, const IrRoutine *routine, IrId id,
                           ChannelFuture *future);

static void add_activation(ChannelUses *uses, const IrRoutine *routine, ChannelFuture *future) {
    const Program *program = uses->program;
    for (IrId i = 0; i < routine->event_count; i++) {
        const IrEvent *event = ir_event(program, routine, i);
        add_expression(uses, routine, event->setting, future);
        for (int32_t k = 0; k < event->others.count; k++)
            add_expression(uses, routine, ir_item(program, event->others, k), future);
        if (event->kind == IR_EVENT_CONSUME)
            unite(&future->of[CHANNEL_READ], named_by(uses, routine, event->setting));
        if (event->handler != IR_NONE)
            add_handler(uses, &program->routines.items[event->handler], future);
    }
}

// In the 2019 dialect, `stop` sends an end mark.
static bool sends(const Program *program, const IrExpression *call) {
    return graph_is_builtin(call, BUILTIN_PRODUCE) ||
           (graph_is_builtin(call, BUILTIN_STOP) && program->settings.dialect == DIALECT_2019 &&
            program->expressions.items[ir_item(program, call->list, 0)].kind != IR_EVENT);
}

static void add_expression(ChannelUses *uses, const IrRoutine *routine, IrId id,
                           ChannelFuture *future) {
    if (id == IR_NONE)
        return;
    const Program *program = uses->program;
    const IrExpression *expression = &program->expressions.items[id];
    for (int32_t i = 0; i < graph_operand_count(expression); i++)
        add_expression(uses, routine, graph_operand(program, expression, i), future);
    if (sends(program, expression))
        unite(&future->of[CHANNEL_SEND],
              named_by(uses, routine, ir_item(program, expression->list, 0)));
    else if (expression->kind == IR_ACTIVATE)
        add_activation(uses, routine, future);
    else if (expression->kind == IR_RECONFIGURE && expression->c != IR_NONE)
        future->of[CHANNEL_READ].is_any = true;
}

static bool unite_futures(ChannelFuture *future, const ChannelFuture *more) {
    bool has_grown = false;
    for (ChannelRole role = 0; role < CHANNEL_ROLES; role++)
        has_grown |= unite(&future->of[role], more->of[role]);
    return has_grown;
}

static bool update(ChannelUses *uses, IrId id) {
    const Program *program = uses->program;
    const IrInstruction *instruction = &program->instructions.items[id];
    const IrRoutine *routine = &program->routines.items[instruction->routine];
    ChannelFuture future = {0};
    add_expression(uses, routine, instruction->expression, &future);
    for (int32_t i = 0; instruction->kind == IR_CALL && i < instruction->list.count; i++)
        add_expression(uses, routine, ir_item(program, instruction->list, i), &future);
    if (instruction->kind == IR_CALL)
        add_call(uses, instruction, &future);
    for (int32_t i = 0; i < graph_successor_count(instruction); i++)
        if (graph_successor(program, instruction, i) != IR_NONE)
            unite_futures(&future, &uses->futures[graph_successor(program, instruction, i)]);
    if (routine->catcher != IR_NONE)
        unite_futures(&future, &uses->futures[routine->catcher]);
    return unite_futures(&uses->futures[id], &future);
}

void channel_uses_init(ChannelUses *uses, const Program *program) {
    size_t count = program->instructions.count;
    *uses = (ChannelUses){program, memory_allocate(count * sizeof(ChannelFuture)), {0}};
    bool has_grown = true;
    for (int sweep = 0; has_grown && sweep < MOST_SWEEPS; sweep++) {
        has_grown = false;
        for (size_t id = count; id-- > 0;)
            has_grown |= update(uses, (IrId)id);
    }
    for (size_t id = 0; has_grown && id < count; id++)
        uses->futures[id] = (ChannelFuture){{any_channel, any_channel}};
}

void channel_uses_free(ChannelUses *uses) {
    free(uses->futures);
    ARRAY_FREE(&uses->names);
}

static bool may_send(ChannelFuture future) {
    ChannelSet set = future.of[CHANNEL_SEND];
    return set.names || set.slots || set.is_any;
}

static bool has_send(const Program *program, IrId id) {
    if (id == IR_NONE)
        return false;
    const IrExpression *expression = &program->expressions.items[id];
    bool is_found = sends(program, expression);
    for (int32_t i = 0; !is_found && i < graph_operand_count(expression); i++)
        is_found = has_send(program, graph_operand(program, expression, i));
    return is_found;
}

static bool routine_may_send(const ChannelUses *uses, IrId routine) {
    return may_send(uses->futures[uses->program->routines.items[routine].entry]);
}

static bool instruction_may_send(const ChannelUses *uses, const IrInstruction *instruction) {
    const Program *program = uses->program;
    if (instruction->kind != IR_CALL)
        return has_send(program, instruction->expression);
    bool is_found = instruction->expression != IR_NONE || routine_may_send(uses, instruction->id);
    for (int32_t i = 0; i < instruction->list.count; i++)
        is_found |= has_send(program, ir_item(program, instruction->list, i));
    return is_found;
}

bool channel_uses_sends_atomically(const ChannelUses *uses) {
    const Program *program = uses->program;
    bool *is_inside = graph_find_atomic(program), update_sends = false, is_found = false;
    for (size_t i = 0; i < program->events.count; i++)
        update_sends |= program->events.items[i].kind == IR_EVENT_SYNCHRONOUS_UPDATE &&
                        routine_may_send(uses, program->events.items[i].handler);
    for (size_t i = 0; i < program->instructions.count; i++)
        is_found |= is_inside[i] &&
                    (update_sends || instruction_may_send(uses, &program->instructions.items[i]));
    free(is_inside);
    return is_found;
}

static bool has_name(const ChannelUses *uses, ChannelSet set, Value name) {
    if (set.is_any || !set.names)
        return set.is_any;
    size_t number = name_number(uses, name);
    return number < SET_BITS && set.names >> number & 1;
}

// A parameter that was left out has no cell yet.
static bool may_name(Machine *machine, Value cell, Value name) {
    if (cell.kind != VALUE_CELL)
        return true;
    Value value = heap_peek(layout_heap(machine), value_ref(cell), 0);
    if (value.kind == VALUE_CHANNEL)
        return value_same(heap_peek(layout_heap(machine), value_ref(value), QUEUE_NAME), name);
    return value.kind != VALUE_STRING || value.integer == name.integer;
}

bool channel_uses_by_thread(const ChannelUses *uses, Machine *machine, Ref thread, ChannelRole role,
                            Value name) {
    bool has_called = false;
    for (Ref frame = layout_peek_ref(machine, thread, THREAD_FRAME); frame;
         frame = layout_peek_ref(machine, frame, FRAME_CALLER)) {
        const IrInstruction *at = layout_instruction(machine, frame);
        ChannelSet set =
            uses->futures[has_called ? at->next : at - uses->program->instructions.items].of[role];
        if (has_name(uses, set, name))
            return true;
        for (uint64_t rest = set.slots; rest; rest &= rest - 1)
            if (may_name(machine, layout_slot(machine, frame, __builtin_ctzll(rest)), name))
                return true;
        // A synchronous @update has interrupted the frame below it.
        has_called = layout_routine(machine, frame)->kind != IR_HANDLER;
    }
    return false;
}

bool channel_uses_by_event(const ChannelUses *uses, Machine *machine, Value event, ChannelRole role,
                           Value name) {
    Heap *heap = layout_heap(machine);
    Ref closure =
        layout_peek_ref(machine, value_ref(event), layout_event_field(event, EVENT_HANDLER));
    if (!closure)
        return false;
    const IrRoutine *handler =
        &uses->program->routines.items[layout_event_info(machine, event)->handler];
    ChannelSet set = uses->futures[handler->entry].of[role];
    for (uint64_t rest = set.slots; rest; rest &= rest - 1) {
        int32_t position = capture_of(uses->program, handler, __builtin_ctzll(rest));
        if (may_name(machine, heap_peek(heap, closure, 1 + (uint32_t)position), name))
            return true;
    }
    return has_name(uses, set, name);
}

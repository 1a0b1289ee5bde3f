// Why every verdict is kept. Adding a message to the end of a queue commutes with taking one from
// its front. So a send is independent if nobody else can send on that channel before it, and a
// start is if nobody else can take from the channel, stop the event, or be kept out by its run.
// Neither makes any other step impossible, save that a send can cause a backlog: see merge.c. That
// holds for a channel with a capacity, too, since only other senders need its room. But inside an
// atomic block, a send that finds no room fails. Where that can be, no start is independent.
//
// Some cannot come before a send because they wait for the sender: an event that its run keeps out,
// the thread that waits for that run to end, and one that waits for the result of its process.
#include "hosted/mailbox.h"

#include "interp/schedule.h"
#include "reduce/graph.h"

void mailbox_init(Mailboxes *mailboxes, const Ties *ties) {
    channel_uses_init(&mailboxes->uses, ties->program);
    mailboxes->ties = ties;
    mailboxes->fails_when_full = ties->program->settings.dialect == DIALECT_2019 &&
                                 channel_uses_sends_atomically(&mailboxes->uses);
    handles_init(&mailboxes->handles, ties->program);
}

void mailbox_free(Mailboxes *mailboxes) {
    channel_uses_free(&mailboxes->uses);
    handles_free(&mailboxes->handles);
}

static Value peek_event(Machine *machine, Value event, uint32_t field) {
    return heap_peek(layout_heap(machine), value_ref(event), layout_event_field(event, field));
}

// Whether the event cannot start before the run of `own` has ended.
static bool is_kept_out(Machine *machine, Value event, Value own) {
    if (own.kind != VALUE_EVENT || value_ref(own) != value_ref(event))
        return false;
    const IrEvent *info = layout_event_info(machine, event);
    return (event.index == own.index && info->overlap == 1) ||
           ties_waits_for(machine->program, info, (IrId)own.index);
}

// The future that only the sender can set, or undefined. Any run of a process may set its future.
static Value own_future(const Mailboxes *mailboxes, Machine *machine, Value own) {
    if (own.kind != VALUE_EVENT)
        return value_undefined();
    const IrRoutine *routine = layout_activation_routine(machine, value_ref(own));
    bool is_alone = mailboxes->ties->only_waits[routine - machine->program->routines.items] &&
                    routine->event_count == 1 && layout_event_info(machine, own)->overlap == 1;
    return is_alone ? heap_peek(layout_heap(machine), value_ref(own), ACTIVATION_FUTURE)
                    : value_undefined();
}

// The value in a step that begins with `wait(value)`, or undefined.
static Value awaited_value(Machine *machine, Ref frame) {
    const Program *program = machine->program;
    const IrInstruction *at = layout_instruction(machine, frame);
    while (at->kind == IR_DO && at->expression == IR_NONE &&
           !program->instructions.items[at->next].role)
        at = &program->instructions.items[at->next];
    const IrExpression *call = at->kind == IR_DO && at->expression != IR_NONE
                                   ? &program->expressions.items[at->expression]
                                   : NULL;
    if (!call || !graph_is_builtin(call, BUILTIN_WAIT))
        return value_undefined();
    const IrExpression *operand = &program->expressions.items[ir_item(program, call->list, 0)];
    return operand->kind == IR_LOCAL ? layout_slot(machine, frame, operand->id) : value_undefined();
}

static bool waits_for_run(const Mailboxes *mailboxes, Machine *machine, Ref thread, Value own) {
    if (own.kind != VALUE_EVENT)
        return false;
    Ref frame = layout_peek_ref(machine, thread, THREAD_FRAME);
    const IrInstruction *at = layout_instruction(machine, frame);
    if (at->role == IR_ROLE_QUIET && mailboxes->ties->only_waits[at->routine])
        return layout_own_activation(machine, frame) == value_ref(own);
    Value future = own_future(mailboxes, machine, own);
    return future.kind == VALUE_FUTURE && value_same(future, awaited_value(machine, frame)) &&
           !heap_peek(layout_heap(machine), value_ref(future), FUTURE_IS_SET).integer;
}

// A channel's name, or undefined for one that only its holders can use.
static Value name_of(Machine *machine, Value channel) {
    return channel.kind == VALUE_CHANNEL
               ? heap_peek(layout_heap(machine), value_ref(channel), QUEUE_NAME)
               : channel;
}

// Whether anyone could play the role before `mover` takes its step. That may be 0.
static bool has_rival(Mailboxes *mailboxes, Machine *machine, Value channel, ChannelRole role,
                      Ref mover) {
    Heap *heap = layout_heap(machine);
    Value own = mover ? heap_peek(heap, mover, THREAD_OWNER) : value_undefined();
    Value name = name_of(machine, channel);
    bool has_name = value_is_defined(name);
    if (!has_name)
        handles_begin(&mailboxes->handles, machine, value_ref(channel), role);
    for (EventCursor cursor = {0}; layout_next_event(machine, &cursor);) {
        if (is_kept_out(machine, cursor.event, own))
            continue;
        if (!has_name)
            handles_of_event(&mailboxes->handles, cursor.event);
        else if (channel_uses_by_event(&mailboxes->uses, machine, cursor.event, role, name))
            return true;
    }
    Ref threads = layout_peek_ref(machine, machine->root, ROOT_THREADS);
    for (uint32_t i = 0; i < heap_header(heap, threads)->count; i++) {
        Ref thread = layout_peek_ref(machine, threads, i);
        if (thread == mover || waits_for_run(mailboxes, machine, thread, own))
            continue;
        if (!has_name)
            handles_of_thread(&mailboxes->handles, thread);
        else if (channel_uses_by_thread(&mailboxes->uses, machine, thread, role, name))
            return true;
    }
    return !has_name && handles_end(&mailboxes->handles);
}

// Lowering puts the channels that the outside sends on first among the inputs.
static bool is_open(Machine *machine, Value channel) {
    const Program *program = machine->program;
    return program->inputs.count && program->inputs.items[0].kind == IR_INPUT_CHANNEL &&
           value_is_defined(name_of(machine, channel));
}

bool mailbox_has_one_sender(Mailboxes *mailboxes, Machine *machine, Value channel) {
    return !is_open(machine, channel) &&
           !has_rival(mailboxes, machine, channel, CHANNEL_SEND, machine->thread);
}

static bool is_same_channel(Machine *machine, Value one, Value other) {
    Value name = name_of(machine, one);
    return value_same(one, other) ||
           (value_is_defined(name) && value_same(name, name_of(machine, other)));
}

static bool has_one_reader(Mailboxes *mailboxes, Machine *machine, Value event) {
    Value channel = peek_event(machine, event, EVENT_SETTING);
    for (EventCursor cursor = {0}; layout_next_event(machine, &cursor);)
        if (!value_same(cursor.event, event) &&
            is_same_channel(machine, peek_event(machine, cursor.event, EVENT_SETTING), channel))
            return false;
    return !has_rival(mailboxes, machine, channel, CHANNEL_READ, 0);
}

bool mailbox_can_deliver(Mailboxes *mailboxes, Machine *machine, Value event) {
    const IrEvent *info = layout_event_info(machine, event);
    const EventTies *ties = ties_of(mailboxes->ties, info);
    if (info->kind != IR_EVENT_CONSUME || mailboxes->fails_when_full ||
        ties->sway == SWAYED_BY_OTHERS || ties->waits || ties->is_awaited || ties->is_observed ||
        (ties->sway == SWAYED_BY_ITS_RUNS && peek_event(machine, event, EVENT_RUNS).integer) ||
        (heap_header(layout_heap(machine), value_ref(event))->flags & HEAP_OBSERVED))
        return false;
    return schedule_can_start(machine, event) && has_one_reader(mailboxes, machine, event);
}

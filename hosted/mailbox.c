// Why every verdict is kept. Adding a message to the end of a queue commutes with taking one from
// its front. So a send is independent if nobody else can send on that channel before it, and a
// start is if nobody else can take from the channel, stop the event, or be kept out by its run.
// Neither makes any other step impossible, save that a send can cause a backlog: see merge.c.
#include "hosted/mailbox.h"

#include "interp/layout.h"
#include "interp/schedule.h"
#include "reduce/graph.h"

// The routine whose events an instruction's labels name.
static const IrRoutine *owner_of(const Program *program, const IrRoutine *routine) {
    return routine->kind == IR_HANDLER ? &program->routines.items[routine->parent] : routine;
}

static void sway(Mailboxes *mailboxes, IrId event, Sway by) {
    mailboxes->sways[event] = by > mailboxes->sways[event] ? by : mailboxes->sways[event];
}

static void sway_all(Mailboxes *mailboxes, const IrRoutine *routine) {
    for (IrId i = 0; i < routine->event_count; i++)
        sway(mailboxes, routine->first_event + i, SWAYED_BY_OTHERS);
}

// A label that is used in any other way than in its own handler's `stop` may get anywhere.
static void find_labels(Mailboxes *mailboxes, const IrRoutine *routine, IrId id, bool is_stopped) {
    if (id == IR_NONE)
        return;
    const Program *program = mailboxes->uses.program;
    const IrExpression *expression = &program->expressions.items[id];
    for (int32_t i = 0; i < graph_operand_count(expression); i++)
        find_labels(mailboxes, routine, graph_operand(program, expression, i),
                    graph_is_builtin(expression, BUILTIN_STOP));
    bool is_own = routine->kind == IR_HANDLER && routine->event == expression->id;
    if (expression->kind == IR_EVENT)
        sway(mailboxes, owner_of(program, routine)->first_event + expression->id,
             is_stopped && is_own ? SWAYED_BY_ITS_RUNS : SWAYED_BY_OTHERS);
}

// `return`, or an error that is caught, stops all events of the activation.
static void find_stops(Mailboxes *mailboxes) {
    const Program *program = mailboxes->uses.program;
    bool *is_reached = memory_allocate(program->instructions.count * sizeof(bool));
    bool catches = false;
    for (size_t i = 0; i < program->routines.count; i++) {
        is_reached[program->routines.items[i].entry] = true;
        catches |= program->routines.items[i].catcher != IR_NONE;
    }
    graph_reach(program, is_reached);
    for (size_t i = 0; i < program->instructions.count; i++) {
        const IrInstruction *instruction = &program->instructions.items[i];
        const IrRoutine *routine = &program->routines.items[instruction->routine];
        find_labels(mailboxes, routine, instruction->expression, false);
        for (int32_t k = 0; instruction->kind == IR_CALL && k < instruction->list.count; k++)
            find_labels(mailboxes, routine, ir_item(program, instruction->list, k), false);
        if (instruction->role == IR_ROLE_JOIN && (is_reached[i] || catches))
            sway_all(mailboxes, routine);
    }
    free(is_reached);
}

static bool is_observed(const Program *program, const IrRoutine *handler) {
    for (int32_t i = 0; i < handler->observers.count; i += 2)
        if (program->observers.items[ir_item(program, handler->observers, i)].is_active)
            return true;
    return false;
}

static void find_ties(Mailboxes *mailboxes, const IrRoutine *routine, IrId number) {
    const Program *program = mailboxes->uses.program;
    const IrEvent *event = ir_event(program, routine, number);
    find_labels(mailboxes, routine, event->setting, false);
    for (int32_t i = 0; i < event->others.count; i++)
        find_labels(mailboxes, routine, ir_item(program, event->others, i), false);
    if (event->kind != IR_EVENT_CONSUME ||
        is_observed(program, &program->routines.items[event->handler]))
        sway(mailboxes, routine->first_event + number, SWAYED_BY_OTHERS);
    for (int32_t i = 0; i < event->waits_for.count; i++) {
        IrId other = ir_item(program, event->waits_for, i);
        if (other == number)
            continue;
        sway(mailboxes, routine->first_event + number, SWAYED_BY_OTHERS);
        sway(mailboxes, routine->first_event + other, SWAYED_BY_OTHERS);
    }
}

void mailbox_init(Mailboxes *mailboxes, const Program *program) {
    channel_uses_init(&mailboxes->uses, program);
    mailboxes->sways = memory_allocate(program->events.count * sizeof(Sway));
    find_stops(mailboxes);
    for (size_t i = 0; i < program->routines.count; i++) {
        const IrRoutine *routine = &program->routines.items[i];
        for (IrId number = 0; routine->kind != IR_HANDLER && number < routine->event_count;
             number++)
            find_ties(mailboxes, routine, number);
    }
}

void mailbox_free(Mailboxes *mailboxes) {
    channel_uses_free(&mailboxes->uses);
    free(mailboxes->sways);
}

static Value peek_event(Machine *machine, Value event, uint32_t field) {
    return heap_peek(layout_heap(machine), value_ref(event), layout_event_field(event, field));
}

static bool any_thread_may(const Mailboxes *mailboxes, Machine *machine, ChannelRole role,
                           Value name, Ref but) {
    Ref threads = layout_peek_ref(machine, machine->root, ROOT_THREADS);
    for (uint32_t i = 0; i < heap_header(layout_heap(machine), threads)->count; i++) {
        Ref thread = layout_peek_ref(machine, threads, i);
        if (thread != but && channel_uses_by_thread(&mailboxes->uses, machine, thread, role, name))
            return true;
    }
    return false;
}

static bool waits_for_itself(Machine *machine, Value event) {
    IrList waits_for = layout_event_info(machine, event)->waits_for;
    for (int32_t i = 0; i < waits_for.count; i++)
        if (ir_item(machine->program, waits_for, i) == (IrId)event.index)
            return true;
    return false;
}

bool mailbox_has_one_sender(const Mailboxes *mailboxes, Machine *machine, Value name) {
    Value own = heap_peek(layout_heap(machine), machine->thread, THREAD_OWNER);
    for (EventCursor cursor = {0}; layout_next_event(machine, &cursor);)
        if (!(value_same(cursor.event, own) && waits_for_itself(machine, own)) &&
            channel_uses_by_event(&mailboxes->uses, machine, cursor.event, CHANNEL_SEND, name))
            return false;
    return !any_thread_may(mailboxes, machine, CHANNEL_SEND, name, machine->thread);
}

static bool has_one_reader(const Mailboxes *mailboxes, Machine *machine, Value event) {
    Value name = peek_event(machine, event, EVENT_SETTING);
    for (EventCursor cursor = {0}; layout_next_event(machine, &cursor);)
        if ((!value_same(cursor.event, event) &&
             value_same(peek_event(machine, cursor.event, EVENT_SETTING), name)) ||
            channel_uses_by_event(&mailboxes->uses, machine, cursor.event, CHANNEL_READ, name))
            return false;
    return !any_thread_may(mailboxes, machine, CHANNEL_READ, name, 0);
}

bool mailbox_can_deliver(const Mailboxes *mailboxes, Machine *machine, Value event) {
    Sway by = mailboxes->sways[layout_event_info(machine, event) - machine->program->events.items];
    if (by == SWAYED_BY_OTHERS ||
        (by == SWAYED_BY_ITS_RUNS && peek_event(machine, event, EVENT_RUNS).integer) ||
        (heap_header(layout_heap(machine), value_ref(event))->flags & HEAP_OBSERVED))
        return false;
    return schedule_can_start(machine, event) && has_one_reader(mailboxes, machine, event);
}

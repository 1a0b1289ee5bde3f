// Why every verdict is kept. Adding a message to the end of a queue commutes with taking one from
// its front. So a send is independent if nobody else can send on that channel before it, and a
// start is if nobody else can take from the channel, stop the event, or be kept out by its run.
// Neither makes any other step impossible, save that a send can cause a backlog: see merge.c.
#include "hosted/mailbox.h"

#include "interp/layout.h"
#include "interp/schedule.h"

void mailbox_init(Mailboxes *mailboxes, const Ties *ties) {
    channel_uses_init(&mailboxes->uses, ties->program);
    mailboxes->ties = ties;
}

void mailbox_free(Mailboxes *mailboxes) {
    channel_uses_free(&mailboxes->uses);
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

// Whether the event cannot start before the thread's run has ended.
static bool is_kept_out(Machine *machine, Value event, Value own) {
    if (own.kind != VALUE_EVENT || value_ref(own) != value_ref(event))
        return false;
    const IrEvent *info = layout_event_info(machine, event);
    return (event.index == own.index && info->overlap == 1) ||
           ties_waits_for(machine->program, info, (IrId)own.index);
}

bool mailbox_has_one_sender(const Mailboxes *mailboxes, Machine *machine, Value name) {
    Value own = heap_peek(layout_heap(machine), machine->thread, THREAD_OWNER);
    for (EventCursor cursor = {0}; layout_next_event(machine, &cursor);)
        if (!is_kept_out(machine, cursor.event, own) &&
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
    const IrEvent *info = layout_event_info(machine, event);
    const EventTies *ties = ties_of(mailboxes->ties, info);
    if (info->kind != IR_EVENT_CONSUME || ties->sway == SWAYED_BY_OTHERS || ties->waits ||
        ties->is_awaited || ties->is_observed ||
        (ties->sway == SWAYED_BY_ITS_RUNS && peek_event(machine, event, EVENT_RUNS).integer) ||
        (heap_header(layout_heap(machine), value_ref(event))->flags & HEAP_OBSERVED))
        return false;
    return schedule_can_start(machine, event) && has_one_reader(mailboxes, machine, event);
}

// Tells when a step on a channel is independent of every step that others can still take.
#ifndef INICHECK_HOSTED_MAILBOX_H
#define INICHECK_HOSTED_MAILBOX_H

#include "hosted/handles.h"
#include "hosted/ties.h"

typedef struct {
    ChannelUses uses;
    Handles handles;
    const Ties *ties;
    bool fails_when_full; // some send cannot wait for room
} Mailboxes;

// For a reduced program in which no formula counts messages.
void mailbox_init(Mailboxes *mailboxes, const Ties *ties);
void mailbox_free(Mailboxes *mailboxes);

// Whether the thread that is taking a step is the only one that can send on the channel.
bool mailbox_has_one_sender(Mailboxes *mailboxes, Machine *machine, Value channel);

// Whether the event can start, and nothing that others do can come between it and its message.
bool mailbox_can_deliver(Mailboxes *mailboxes, Machine *machine, Value event);

#endif

// Tells when a step on a named channel is independent of every step that others can still take.
#ifndef INICHECK_HOSTED_MAILBOX_H
#define INICHECK_HOSTED_MAILBOX_H

#include "hosted/channel_uses.h"

// Who can change whether a @consume may start, other than by sending to it.
typedef enum { SWAYED_BY_NOBODY, SWAYED_BY_ITS_RUNS, SWAYED_BY_OTHERS } Sway;

typedef struct {
    ChannelUses uses;
    Sway *sways; // by Program.events
} Mailboxes;

// For a reduced program of the spec's dialect, in which no formula counts messages.
void mailbox_init(Mailboxes *mailboxes, const Program *program);
void mailbox_free(Mailboxes *mailboxes);

// Whether the thread that is taking a step is the only one that can send on the channel.
bool mailbox_has_one_sender(const Mailboxes *mailboxes, Machine *machine, Value name);

// Whether the event can start, and nothing that others do can come between it and its message.
bool mailbox_can_deliver(const Mailboxes *mailboxes, Machine *machine, Value event);

#endif

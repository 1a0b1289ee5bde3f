// Which named channels a thread or an event may still send on, or begin to read.
#ifndef INICHECK_HOSTED_CHANNEL_USES_H
#define INICHECK_HOSTED_CHANNEL_USES_H

#include "interp/machine.h"

typedef enum { CHANNEL_SEND, CHANNEL_READ, CHANNEL_ROLES } ChannelRole;

typedef struct {
    uint64_t names; // bit i: ChannelUses.names[i]
    uint64_t slots; // bit i: the channel that slot i of the frame names, which never changes
    bool is_any;
} ChannelSet;

typedef struct {
    ChannelSet of[CHANNEL_ROLES];
} ChannelFuture;

typedef struct {
    const Program *program;
    ChannelFuture *futures; // by instruction: from there on, with all that it calls and starts
    ARRAY(StringId) names;  // the literals that name channels
} ChannelUses;

// For a reduced program.
void channel_uses_init(ChannelUses *uses, const Program *program);
void channel_uses_free(ChannelUses *uses);

bool channel_uses_by_thread(const ChannelUses *uses, Machine *machine, Ref thread, ChannelRole role,
                            Value name);

// By the runs that it has yet to start, and not by its own reading.
bool channel_uses_by_event(const ChannelUses *uses, Machine *machine, Value event, ChannelRole role,
                           Value name);

// Whether some send may happen inside an atomic block, or in what that calls or sets off.
bool channel_uses_sends_atomically(const ChannelUses *uses);

#endif

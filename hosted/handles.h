// Who can get at a channel that has no name: one that `channel()` makes in the 2019 dialect.
#ifndef INICHECK_HOSTED_HANDLES_H
#define INICHECK_HOSTED_HANDLES_H

#include "hosted/channel_uses.h"

typedef struct {
    const Program *program;
    bool *may_do_more; // by Program.slots: than send on the channel that it holds

    // Of the search that is under way
    Machine *machine;
    Ref channel;
    ChannelRole role;
    bool is_found;
    ARRAY(Ref) visited;
} Handles;

void handles_init(Handles *handles, const Program *program);
void handles_free(Handles *handles);

// A search for a way to the channel that could serve the role. It begins with the globals and the
// messages, which anyone may get at, and goes on with the threads and events that are named.
void handles_begin(Handles *handles, Machine *machine, Ref channel, ChannelRole role);
void handles_of_thread(Handles *handles, Ref thread);
void handles_of_event(Handles *handles, Value event); // by its runs to come
bool handles_end(Handles *handles);                   // whether there is one

#endif

// Looks at a machine between two steps: its threads, their calls, and what they wait for.
#ifndef INICHECK_INTERP_INSPECT_H
#define INICHECK_INTERP_INSPECT_H

#include "interp/machine.h"

typedef struct {
    ActorId actor;
    Ref frame; // the top one; see interp/layout.h
} ThreadView;

size_t inspect_thread_count(Machine *machine);
ThreadView inspect_thread(Machine *machine, size_t position);
Ref inspect_thread_object(Machine *machine, ActorId actor); // 0 unless the actor is a live thread
Ref inspect_top_frame(Machine *machine, ActorId actor);     // 0 unless the actor is a live thread

// The event whose start the actor is, or undefined.
Value inspect_event(Machine *machine, ActorId actor);

bool inspect_is_kept_out(Machine *machine, Value event); // by its `$(…)`
bool inspect_awaits(Machine *machine, ActorId actor);    // it is a thread that stands at an `await`

// For a state in which no step is possible: whether the thread was meant to end.
bool inspect_is_stuck(Machine *machine, ActorId thread);
bool inspect_is_deadlock(Machine *machine);

// Appends what a blocked thread waits for ("waits for a message on …"), and gives where.
Span inspect_wait(Machine *machine, ActorId thread, Text *text);

// Whether an asynchronous event is active and is due, or has a message or a pair to take.
bool inspect_has_cause(Machine *machine, Value event);

// Appends why an asynchronous event that has no run under way cannot start.
void inspect_idle_event(Machine *machine, Value event, Text *text);

// Appends the name of a queue: a channel's, or that of the @update whose pairs it holds.
void inspect_queue_name(Machine *machine, Ref queue, Text *text);

int64_t inspect_queue_length(Machine *machine, Value channel);

#endif

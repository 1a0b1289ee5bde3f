// Who is who in a trace: the names of its threads and variables, and what each step changed.
// The heap is never collected while a trace is told, so a Ref stands for one thing throughout.
#ifndef INICHECK_TRACE_NAMES_H
#define INICHECK_TRACE_NAMES_H

#include "trace/executor.h"
#include "result/result.h"

typedef struct {
    Arena *arena; // of the results
    Arena scratch;
    Player *player;
    Trace *trace;
    Map threads, thread_numbers, prefixes, instances, variables, queues;
    ARRAY(struct CastVariable *) structures; // variables whose values have parts
    ARRAY(Ref) touched_queues;
    TraceStep *step; // that is being taken
    size_t message_count, local_channels;
} Cast;

void cast_init(Cast *cast, Arena *arena, Player *player, Trace *trace);
void cast_free(Cast *cast);

// Before a move: the actor's place in Trace.threads.
size_t cast_thread(Cast *cast, ActorId actor);

// After the move: adds what it changed and started to `cast->step`.
void cast_follow(Cast *cast, ActorId actor);

#endif

// Who is who in a trace: the names of its threads and variables, and what each step changed.
#ifndef INICHECK_TRACE_NAMES_H
#define INICHECK_TRACE_NAMES_H

#include "result/watch.h"
#include "trace/executor.h"

typedef struct {
    Arena *arena; // of the results
    Arena scratch;
    Executor *executor;
    Watch watch;
    Trace *trace;
    Map threads, thread_numbers, prefixes, instances, variables, queues, aliases;
    ARRAY(struct NamedVariable *) structures; // variables whose values have parts
    ARRAY(Ref) touched_queues;
    TraceStep *step; // that is being taken
    size_t message_count, local_channels;
} Names;

void names_init(Names *names, Arena *arena, Executor *executor, Trace *trace);
void names_free(Names *names);

// The heap has been collected; see heap_move.
void names_follow_objects(Names *names, const HeapWord *old_words);

// Before a move: the actor's place in Trace.threads.
size_t names_thread(Names *names, ActorId actor);

// After the move: adds what it changed and started to `names->step`.
void names_follow(Names *names, ActorId actor);

#endif

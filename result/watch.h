// Takes snapshots of a machine's values, step after step. It learns from the heap's journal what a
// step wrote and reads only that again, so time and memory grow with the changes.
#ifndef INICHECK_RESULT_WATCH_H
#define INICHECK_RESULT_WATCH_H

#include "interp/machine.h"
#include "result/result.h"

typedef struct {
    Arena *arena; // of the snapshots
    Machine *machine;
    ARRAY(struct WatchedWord) words; // by address in the heap
    Arena scratch;
    size_t copied; // parts that were not shared with an earlier snapshot
} Watch;

// Call it after every step, before watch_value.
void watch_step(Watch *watch);

// Gives `previous` itself, which may be NULL, if the value still looks like it.
const Snapshot *watch_value(Watch *watch, Value value, const Snapshot *previous);

// Forgets where things are in the heap: after they have moved, and at the end.
void watch_forget(Watch *watch);

// A snapshot that rests on no other, and so can be taken in the middle of a step.
const Snapshot *watch_glance(Arena *arena, Machine *machine, Value value);

#endif

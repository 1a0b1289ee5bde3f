// Copies of values as they were at one step, for the reports.
#ifndef INICHECK_RESULT_SNAPSHOTS_H
#define INICHECK_RESULT_SNAPSHOTS_H

#include "interp/machine.h"
#include "result/result.h"

// Gives `previous` itself, which may be NULL, if the value still looks like it.
const Snapshot *snapshots_value(Arena *arena, Machine *machine, Value value,
                                const Snapshot *previous);
const Snapshot *snapshots_queue(Arena *arena, Machine *machine, Ref queue);

// Adds a change for each entry or field that differs, or one for the whole if many do.
// `change` has the variable and its new whole value.
void snapshots_differences(Arena *arena, const Snapshot *old_value, Change change, TraceStep *step);

#endif

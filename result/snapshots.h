// Reading and comparing values as they were at one step.
#ifndef INICHECK_RESULT_SNAPSHOTS_H
#define INICHECK_RESULT_SNAPSHOTS_H

#include "result/result.h"

// In the text of a snapshot these two bytes, which are no valid UTF-8, stand for the character 0.
#define SNAPSHOTS_NUL "\xC0\x80"

extern const Snapshot snapshots_undefined;

// `number` is below `value->count`. A key always has its `text`; the items of a queue have no key.
SnapshotPart snapshots_part(const Snapshot *value, size_t number);

// Adds the value as INI prints it. Once about `most` bytes are added, "…" stands for the rest.
void snapshots_add_text(Text *text, const Snapshot *value, size_t most);

// Of a queue with the items of this row. A long one is shown by its first items.
const Snapshot *snapshots_queue(Arena *arena, const SnapshotRow *items);

// Adds a change for each entry or field that differs, or one for the whole if many do.
// `change` has the variable and its new whole value.
void snapshots_differences(Arena *arena, const Snapshot *old_value, Change change, TraceStep *step);

#endif

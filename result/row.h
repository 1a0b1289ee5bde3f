// The parts of a list, a dictionary or a record, as a row that never changes. An edit gives another
// row, which shares all but about log(length) nodes with the old one.
#ifndef INICHECK_RESULT_ROW_H
#define INICHECK_RESULT_ROW_H

#include "result/result.h"

// NULL is the empty row. A part without a value is a hole: it has a place, but is not counted.
size_t row_places(const SnapshotRow *row);
size_t row_count(const SnapshotRow *row);
bool row_has_integer_keys(const SnapshotRow *row);

SnapshotPart row_at(const SnapshotRow *row, size_t place);
SnapshotPart row_nth(const SnapshotRow *row, size_t number); // of those that are counted

const SnapshotRow *row_set(Arena *arena, const SnapshotRow *row, size_t place, SnapshotPart part);

// Puts `count` parts where the places from `from` up to `to` were.
const SnapshotRow *row_splice(Arena *arena, const SnapshotRow *row, size_t from, size_t to,
                              const SnapshotPart *parts, size_t count);

#endif

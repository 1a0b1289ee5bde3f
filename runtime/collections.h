// Lists, dictionaries, strings, ranges and records, as things with parts.
// An entry whose cell is undefined counts as missing. An unknown key or bound is a STOP_CUT.
#ifndef INICHECK_RUNTIME_COLLECTIONS_H
#define INICHECK_RUNTIME_COLLECTIONS_H

#include "runtime/runtime.h"

Value collection_new(Runtime *runtime); // an empty dictionary
Value collection_range(Runtime *runtime, Value low, Value high);
Value collection_record(Runtime *runtime, uint32_t constructor); // with undefined fields

// Adds an entry with a cell of its own after the highest Int key.
void collection_append(Runtime *runtime, Value list, Value element);

// container[key], container.name and container[low..high]; undefined where there is none.
Value collection_get(Runtime *runtime, Value container, Value key);
Value collection_field(Runtime *runtime, Value record, StringId name);
Value collection_slice(Runtime *runtime, Value container, Value low, Value high);

// The VALUE_CELL or VALUE_LETTER of an entry of a dictionary or a VALUE_TEXT. A missing entry is
// made if `create`, and else gives undefined, as does an undefined key.
Value collection_entry(Runtime *runtime, Value container, Value key, bool create);
Value collection_field_cell(Runtime *runtime, Value record, StringId name); // or undefined
void collection_remove(Runtime *runtime, Value container, Value key);

// Through a VALUE_CELL or a VALUE_LETTER.
Value collection_load(Runtime *runtime, Value reference);
void collection_store(Runtime *runtime, Value reference, Value value);

// The number of elements of a dictionary, string or range, and the nth of them in key order.
int64_t collection_size(Runtime *runtime, Value container);
Value collection_nth(Runtime *runtime, Value container, int64_t position);

// A string or a range as a new list; a dictionary as it is; anything else as an empty list.
Value collection_as_list(Runtime *runtime, Value container);

// left & right, of operands that are neither futures nor unknown.
Value collection_join(Runtime *runtime, Value left, Value right);

#endif

// The entries of dictionaries and the fields of records, as the runtime's own files see them.
#ifndef INICHECK_RUNTIME_PARTS_H
#define INICHECK_RUNTIME_PARTS_H

#include "runtime/runtime.h"

// Valid until the dictionary gains or loses an entry. Those with an undefined cell are counted.
typedef struct {
    Ref array;
    uint32_t count;
} Entries;

static inline Entries entries_of(Heap *heap, Value dictionary) {
    Ref array = value_ref(heap_get(heap, value_ref(dictionary), 0));
    return (Entries){array, heap_count(heap, array) / 2};
}

static inline Value entries_key(const Heap *heap, Entries entries, uint32_t position) {
    return heap_peek(heap, entries.array, 2 * position);
}

static inline Ref entries_cell(const Heap *heap, Entries entries, uint32_t position) {
    return value_ref(heap_peek(heap, entries.array, 2 * position + 1));
}

static inline bool cell_is_filled(Heap *heap, Ref cell) {
    return value_is_defined(heap_get(heap, cell, 0));
}

static inline const ConstructorInfo *record_constructor(const Runtime *runtime, Value record) {
    return &runtime->constructors[heap_peek(&runtime->heap, value_ref(record), 0).integer];
}

static inline Ref record_cell(const Heap *heap, Value record, uint32_t field) {
    return value_ref(heap_peek(heap, value_ref(record), 1 + field));
}

// A new dictionary with room for `room` entries. It is filled by entries_add, in key order.
Value entries_reserve(Heap *heap, uint32_t room);
void entries_add(Heap *heap, Value dictionary, Value key, Ref cell);
Ref entries_new_cell(Runtime *runtime, Value content);

typedef struct {
    Value key; // of a field, its name
    Ref cell;
} Part;

// Gives the next defined entry or field, in the order of keys or names. A cursor starts at 0.
bool parts_next(Runtime *runtime, Value whole, uint32_t *cursor, Part *part);

// The form in which a key is kept. Undefined if the value cannot be one, which is reported.
Value key_prepare(Runtime *runtime, Value key);

// Whether the prepared key is there. `position` is set to where it is or belongs.
bool key_find(Runtime *runtime, Entries entries, Value key, uint32_t *position);

// A stored key as a value that the program may keep and change.
Value key_release(Runtime *runtime, Value key);

// operation_copy, which also says whether a part of the value is unknown.
Value copy_value(Runtime *runtime, Value value, bool *has_unknown);

#endif

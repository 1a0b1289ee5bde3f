#include "runtime/parts.h"

Value entries_reserve(Heap *heap, uint32_t room) {
    Value array = heap_new(heap, VALUE_ARRAY, 2 * room);
    heap_header(heap, value_ref(array))->count = 0;
    Value dictionary = heap_new(heap, VALUE_DICTIONARY, 1);
    heap_fill(heap, value_ref(dictionary), 0, array);
    return dictionary;
}

void entries_add(Heap *heap, Value dictionary, Value key, Ref cell) {
    Ref array = value_ref(heap_peek(heap, value_ref(dictionary), 0));
    HeapHeader *header = heap_header(heap, array);
    heap_fill(heap, array, header->count++, key);
    heap_fill(heap, array, header->count++, value_of(VALUE_CELL, cell));
}

Ref entries_new_cell(Runtime *runtime, Value content) {
    Ref cell = value_ref(heap_new_cell(&runtime->heap, content));
    heap_header(&runtime->heap, cell)->capacity = 0;
    return cell;
}

// The cursor is 1 more than the position of the field that was given last.
static bool next_field(Runtime *runtime, Value record, uint32_t *cursor, Part *part) {
    Heap *heap = &runtime->heap;
    const ConstructorInfo *constructor = record_constructor(runtime, record);
    const String *previous = NULL, *least = NULL;
    if (*cursor > 0)
        previous = strings_get(&heap->strings,
                               runtime->field_names[constructor->first_field + *cursor - 1]);
    for (uint32_t field = 0; field < constructor->field_count; field++) {
        StringId id = runtime->field_names[constructor->first_field + field];
        const String *name = strings_get(&heap->strings, id);
        Ref cell = record_cell(heap, record, field);
        if ((previous && string_order(name, previous) <= 0) ||
            (least && string_order(name, least) >= 0) || !cell_is_filled(heap, cell))
            continue;
        least = name;
        *cursor = field + 1;
        *part = (Part){value_of(VALUE_STRING, id), cell};
    }
    return least != NULL;
}

bool parts_next(Runtime *runtime, Value whole, uint32_t *cursor, Part *part) {
    if (whole.kind == VALUE_RECORD)
        return next_field(runtime, whole, cursor, part);
    Heap *heap = &runtime->heap;
    for (Entries entries = entries_of(heap, whole); *cursor < entries.count;) {
        *part = (Part){entries_key(heap, entries, *cursor), entries_cell(heap, entries, *cursor)};
        ++*cursor;
        if (cell_is_filled(heap, part->cell))
            return true;
    }
    return false;
}

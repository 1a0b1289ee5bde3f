// Deep copies. The mark of an object that has been copied is the place of its copy.
#include "runtime/operations.h"
#include "runtime/parts.h"

static bool is_copied(ValueKind kind) {
    return kind == VALUE_TEXT || kind == VALUE_DICTIONARY || kind == VALUE_RECORD ||
           kind == VALUE_RANGE || kind == VALUE_CELL;
}

static Ref new_like(Heap *heap, Value original) {
    if (original.kind == VALUE_DICTIONARY)
        return value_ref(entries_reserve(heap, entries_of(heap, original).count));
    HeapHeader header = *heap_header(heap, value_ref(original));
    Ref copy = value_ref(heap_new(heap, original.kind, header.count));
    if (header.capacity == 0)
        heap_header(heap, copy)->capacity = 0;
    return copy;
}

// Gives the copy, whose fields are filled in later.
static Value begin_copy(Runtime *runtime, Value value, bool *has_unknown) {
    Heap *heap = &runtime->heap;
    value = runtime_look(runtime, value);
    *has_unknown |= value.kind == VALUE_UNKNOWN;
    if (!is_copied(value.kind))
        return value;
    if (!heap_header(heap, value_ref(value))->mark) {
        Ref copy = new_like(heap, value);
        heap_header(heap, value_ref(value))->mark = copy;
        ARRAY_PUSH(&runtime->visits, (Visit){.first = value, .second = value_of(value.kind, copy)});
    }
    return value_of(value.kind, heap_header(heap, value_ref(value))->mark);
}

static void copy_entries(Runtime *runtime, Value original, Value copy, bool *has_unknown) {
    Heap *heap = &runtime->heap;
    Part part;
    for (uint32_t cursor = 0; parts_next(runtime, original, &cursor, &part);) {
        Value key = begin_copy(runtime, part.key, has_unknown);
        Value cell = begin_copy(runtime, value_of(VALUE_CELL, part.cell), has_unknown);
        entries_add(heap, copy, key, value_ref(cell));
    }
    Value array = heap_peek(heap, value_ref(copy), 0);
    array.index = heap_peek(heap, value_ref(original), 0).index;
    heap_fill(heap, value_ref(copy), 0, array);
}

static void copy_fields(Runtime *runtime, Value original, Value copy, bool *has_unknown) {
    Heap *heap = &runtime->heap;
    Ref object = value_ref(original);
    for (uint32_t field = 0; field < heap_header(heap, object)->count; field++) {
        Value value = original.kind == VALUE_CELL   ? heap_read_cell(heap, object)
                      : original.kind == VALUE_TEXT ? heap_get(heap, object, field)
                                                    : heap_peek(heap, object, field);
        Value copied = begin_copy(runtime, value, has_unknown);
        runtime->may_have_holes |= value.kind == VALUE_FUTURE && !value_is_defined(copied);
        heap_fill(heap, value_ref(copy), field, copied);
    }
}

Value copy_value(Runtime *runtime, Value value, bool *has_unknown) {
    size_t base = runtime->visits.count;
    Value copy = begin_copy(runtime, value, has_unknown);
    for (size_t i = base; i < runtime->visits.count; i++) {
        Visit visit = runtime->visits.items[i];
        if (visit.first.kind == VALUE_DICTIONARY)
            copy_entries(runtime, visit.first, visit.second, has_unknown);
        else
            copy_fields(runtime, visit.first, visit.second, has_unknown);
    }
    for (size_t i = base; i < runtime->visits.count; i++)
        heap_header(&runtime->heap, value_ref(runtime->visits.items[i].first))->mark = 0;
    runtime->visits.count = base;
    return copy;
}

Value operation_copy(Runtime *runtime, Value value) {
    bool has_unknown = false;
    return value_is_object(value) ? copy_value(runtime, value, &has_unknown) : value;
}

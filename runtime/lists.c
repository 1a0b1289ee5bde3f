// New lists and strings that are made of others: slices and `&`.
#include "runtime/collections.h"
#include "runtime/numbers.h"
#include "runtime/operations.h"
#include "runtime/parts.h"
#include "runtime/unknown.h"

// How much room a list of this size gets: none if it is too long.
static uint32_t room_for(Runtime *runtime, int64_t size) {
    if (size <= RUNTIME_LONGEST_LIST)
        return size > 0 ? (uint32_t)size : 0;
    runtime_stop(runtime, STOP_CUT, "a list has grown past %d elements", RUNTIME_LONGEST_LIST);
    return 0;
}

// The elements first..last of a string or a range, the first of them with the key `key`.
static Value list_of_positions(Runtime *runtime, Value container, int64_t first, int64_t last,
                               int64_t key) {
    uint32_t count = room_for(runtime, last - first + 1);
    Value list = entries_reserve(&runtime->heap, count);
    for (uint32_t i = 0; i < count; i++)
        entries_add(&runtime->heap, list, value_int(key + i),
                    entries_new_cell(runtime, collection_nth(runtime, container, first + i)));
    return list;
}

Value collection_as_list(Runtime *runtime, Value container) {
    if (container.kind == VALUE_DICTIONARY)
        return container;
    return list_of_positions(runtime, container, 0, collection_size(runtime, container) - 1, 0);
}

static Value slice_entries(Runtime *runtime, Value dictionary, int64_t low, int64_t high) {
    Heap *heap = &runtime->heap;
    Entries entries = entries_of(heap, dictionary);
    uint32_t first, end;
    key_find(runtime, entries, value_int(low), &first);
    if (key_find(runtime, entries, value_int(high), &end))
        end++;
    runtime->shares_entries = true;
    Value slice = entries_reserve(heap, end - first);
    for (uint32_t i = first; i < end; i++) {
        Value key = entries_key(heap, entries, i);
        Ref cell = entries_cell(heap, entries, i);
        if (value_is_integral(key) && cell_is_filled(heap, cell))
            entries_add(heap, slice, value_int((int32_t)(key.integer - low)), cell);
    }
    return slice;
}

static Value slice_bound(Runtime *runtime, Value bound) {
    if (unknown_resolve(runtime, bound).kind == VALUE_UNKNOWN)
        return unknown_cut(runtime, "the bound of a slice");
    bound = key_prepare(runtime, bound);
    if (!value_is_number(bound))
        return value_undefined();
    // By way of a Double, which does not wrap.
    return number_cast(number_cast(bound, VALUE_DOUBLE), VALUE_INT);
}

Value collection_slice(Runtime *runtime, Value container, Value low, Value high) {
    container = runtime_look(runtime, container);
    if (container.kind == VALUE_UNKNOWN)
        return unknown_slice(runtime, container, low, high);
    low = slice_bound(runtime, low);
    high = slice_bound(runtime, high);
    if (!value_is_defined(container))
        return container;
    if (!value_is_defined(low) || !value_is_defined(high))
        return value_undefined();
    if (low.integer > high.integer)
        return runtime->as_version_1 ? value_undefined() : value_empty_slice();
    if (container.kind == VALUE_DICTIONARY)
        return slice_entries(runtime, container, low.integer, high.integer);
    if (value_is_string(container)) {
        const String *string = runtime_string_of(runtime, container);
        size_t start = string_offset(string, low.integer);
        return runtime_string(runtime, string->bytes + start,
                              string_offset(string, high.integer + 1) - start);
    }
    if (container.kind != VALUE_RANGE)
        return value_undefined();
    int64_t first = low.integer > 0 ? low.integer : 0, size = collection_size(runtime, container);
    return list_of_positions(runtime, container, first,
                             high.integer < size ? high.integer : size - 1, first - low.integer);
}

// Appends a string, or a list of characters. False for anything else that has elements.
static bool add_characters(Runtime *runtime, Value side, Text *text) {
    if (value_is_string(side))
        return operation_text(runtime, side, text);
    if (side.kind != VALUE_DICTIONARY)
        return side.kind != VALUE_RANGE;
    Part part;
    for (uint32_t cursor = 0; parts_next(runtime, side, &cursor, &part);) {
        Value element = runtime_look(runtime, heap_read_cell(&runtime->heap, part.cell));
        if (element.kind != VALUE_CHARACTER)
            return false;
        text_add_code_point(text, (uint32_t)element.integer);
    }
    return true;
}

// An element that is a future is not waited for.
static Ref copy_of_cell(Runtime *runtime, Ref cell) {
    Value element = heap_read_cell(&runtime->heap, cell);
    return entries_new_cell(
        runtime, element.kind == VALUE_FUTURE ? element : operation_copy(runtime, element));
}

Value collection_join(Runtime *runtime, Value left, Value right) {
    Heap *heap = &runtime->heap;
    if (value_is_string(left) || value_is_string(right)) {
        Text *text = runtime_scratch(runtime);
        if (add_characters(runtime, left, text) && add_characters(runtime, right, text))
            return runtime_scratch_string(runtime);
    }
    left = collection_as_list(runtime, left);
    right = collection_as_list(runtime, right);
    uint32_t room =
        room_for(runtime, (int64_t)entries_of(heap, left).count + entries_of(heap, right).count);
    Value list = entries_reserve(heap, room);
    if (room == 0)
        return list;
    runtime->shares_entries = true;
    int64_t key = 0;
    Part part;
    for (uint32_t cursor = 0; parts_next(runtime, left, &cursor, &part);)
        entries_add(heap, list, value_int(key++), copy_of_cell(runtime, part.cell));
    for (uint32_t cursor = 0; parts_next(runtime, right, &cursor, &part);)
        entries_add(heap, list, value_int(key++), part.cell);
    return list;
}

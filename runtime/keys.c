// The order of a dictionary's keys.
//
// It depends on the values alone, never on where they are stored. Keys that it cannot tell apart,
// such as two channels, stay in the order in which they came, and are told apart by `==`.
#include "runtime/compare.h"
#include "runtime/operations.h"
#include "runtime/parts.h"
#include "runtime/unknown.h"

// A key may have cycles, so only so many of its parts count.
enum { PARTS_THAT_COUNT = 4096 };

static int order_of_fields(const Heap *heap, Value left, Value right, uint32_t field) {
    return ORDER_OF(heap_peek(heap, value_ref(left), field).integer,
                    heap_peek(heap, value_ref(right), field).integer);
}

static int order_of_bare_names(Runtime *runtime, Value left, Value right) {
    const ConstructorInfo *first = record_constructor(runtime, left);
    const ConstructorInfo *second = record_constructor(runtime, right);
    if (first->field_count > 0 || second->field_count > 0)
        return ORDER_OF(first->field_count > 0, second->field_count > 0);
    return compare_order(runtime, value_of(VALUE_STRING, first->name),
                         value_of(VALUE_STRING, second->name));
}

// Orders two values but for their parts, which are left on the stack.
static int order_outside(Runtime *runtime, Value left, Value right) {
    const Heap *heap = &runtime->heap;
    if (compare_family(left) != compare_family(right))
        return ORDER_OF(compare_family(left), compare_family(right));
    if (compare_is_ordered(left))
        return compare_order(runtime, left, right);
    if (left.kind == VALUE_FUNCTION)
        return order_of_fields(heap, left, right, 0);
    if (left.kind == VALUE_RANGE)
        return order_of_fields(heap, left, right, order_of_fields(heap, left, right, 0) ? 0 : 1);
    if (left.kind == VALUE_DICTIONARY || left.kind == VALUE_RECORD)
        ARRAY_PUSH(&runtime->visits, (Visit){.first = left, .second = right});
    return left.kind == VALUE_RECORD ? order_of_bare_names(runtime, left, right) : 0;
}

static int order_next_part(Runtime *runtime) {
    Visit *visit = &ARRAY_LAST(&runtime->visits);
    Part left, right;
    bool has_left = parts_next(runtime, visit->first, &visit->first_cursor, &left);
    bool has_right = parts_next(runtime, visit->second, &visit->second_cursor, &right);
    if (!has_left || !has_right) {
        runtime->visits.count--;
        return ORDER_OF(has_left, has_right);
    }
    int order = order_outside(runtime, left.key, right.key);
    return order ? order
                 : order_outside(runtime, heap_get(&runtime->heap, left.cell, 0),
                                 heap_get(&runtime->heap, right.cell, 0));
}

static int key_order(Runtime *runtime, Value left, Value right) {
    if (left.kind == VALUE_INT && right.kind == VALUE_INT)
        return ORDER_OF(left.integer, right.integer);
    if (left.kind == VALUE_STRING && right.kind == VALUE_STRING)
        return string_order(strings_get(&runtime->heap.strings, (StringId)left.integer),
                            strings_get(&runtime->heap.strings, (StringId)right.integer));
    size_t base = runtime->visits.count;
    int order = order_outside(runtime, left, right);
    for (int i = 0; order == 0 && runtime->visits.count > base && i < PARTS_THAT_COUNT; i++)
        order = order_next_part(runtime);
    runtime->visits.count = base;
    return order;
}

// Lists have their keys in a row, so an Int key says where to look.
static bool find_in_row(const Heap *heap, Entries entries, Value key, uint32_t *position) {
    Value first = entries_key(heap, entries, 0);
    if (key.kind != VALUE_INT || first.kind != VALUE_INT)
        return false;
    uint64_t distance = (uint64_t)(key.integer - first.integer);
    *position = (uint32_t)distance;
    return distance < entries.count && value_same(entries_key(heap, entries, *position), key);
}

// Equal strings have equal numbers, and a few of those are compared sooner than one text.
static bool find_string(const Heap *heap, Entries entries, Value key, uint32_t *position) {
    enum { FEW = 16 };
    for (*position = 0;
         key.kind == VALUE_STRING && entries.count <= FEW && *position < entries.count; ++*position)
        if (value_same(entries_key(heap, entries, *position), key))
            return true;
    return false;
}

static uint32_t first_not_before(Runtime *runtime, Entries entries, Value key) {
    uint32_t low = 0, high = entries.count;
    // The last key is tried first, which settles an append.
    for (uint32_t middle = high - 1; low < high; middle = low + (high - low) / 2) {
        if (key_order(runtime, entries_key(&runtime->heap, entries, middle), key) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

bool key_find(Runtime *runtime, Entries entries, Value key, uint32_t *position) {
    if (entries.count > 0 && (find_in_row(&runtime->heap, entries, key, position) ||
                              find_string(&runtime->heap, entries, key, position)))
        return true;
    for (*position = first_not_before(runtime, entries, key); *position < entries.count;
         ++*position) {
        Value stored = entries_key(&runtime->heap, entries, *position);
        if (key_order(runtime, stored, key) != 0)
            return false;
        if (!value_is_object(key) || operation_compare(runtime, OPERATOR_EQUAL, stored, key, false))
            return true;
    }
    return false;
}

Value key_prepare(Runtime *runtime, Value key) {
    key = unknown_resolve(runtime, key);
    if (!value_is_defined(key))
        runtime_note_undefined(runtime, "uses as a key");
    if (!value_is_object(key))
        return key;
    if (key.kind == VALUE_TEXT)
        return heap_get(&runtime->heap, value_ref(key), 0);
    bool has_unknown = false;
    key = copy_value(runtime, key, &has_unknown);
    return has_unknown ? unknown_cut(runtime, "a key") : key;
}

Value key_release(Runtime *runtime, Value key) {
    if (key.kind == VALUE_STRING)
        return runtime_string_from_id(runtime, (StringId)key.integer);
    return operation_copy(runtime, key);
}

// An unknown list, record or string. Nothing is kept of what is written into it: each read of a
// part gives a new unknown, and a write makes it forget what was guessed.
//
// Two parts may be one and the same, so after a write the parts of that unknown remember nothing.
// For the same reason, all of them count as one variable when races are looked for.
#include "runtime/operations.h"
#include "runtime/unknown_facts.h"

static Value whole_of(Runtime *runtime, Value unknown) {
    Value whole = heap_peek(&runtime->heap, value_ref(unknown), FACT_WHOLE);
    return value_is_defined(whole) ? whole : unknown;
}

static void note_access(Runtime *runtime, Value unknown, bool is_write) {
    runtime->read_unknown = true;
    if (runtime->heap.records_accesses)
        ARRAY_PUSH(&runtime->heap.accesses,
                   (HeapAccess){value_ref(whole_of(runtime, unknown)), is_write});
}

static void forget(Runtime *runtime, Value unknown, uint32_t first, uint32_t end) {
    for (uint32_t field = first; field < end; field++)
        remember(runtime, unknown, field, value_undefined());
}

bool unknown_was_written(Runtime *runtime, Value unknown) {
    return value_is_defined(fact(runtime, whole_of(runtime, unknown), FACT_WAS_WRITTEN));
}

void unknown_refresh(Runtime *runtime, Value unknown) {
    if (!value_same(whole_of(runtime, unknown), unknown) && unknown_was_written(runtime, unknown))
        forget(runtime, unknown, FACT_TRUTH, FACT_SORTS);
}

void unknown_read(Runtime *runtime, Value unknown) {
    note_access(runtime, unknown, false);
    unknown_was_written(runtime, unknown); // so that the step is seen to use what others can write
}

static bool may_change_known(Runtime *runtime, Value unknown) {
    Value whole = whole_of(runtime, unknown);
    return value_is_defined(fact(runtime, whole, FACT_SHARES_ENTRIES)) ||
           (!value_same(whole, unknown) &&
            value_is_defined(fact(runtime, whole, FACT_SHARES_OBJECTS)));
}

// It stays defined, and a record keeps its constructor.
void unknown_write(Runtime *runtime, Value unknown, Value written) {
    if (runtime->as_version_1)
        return;
    Value whole = whole_of(runtime, unknown);
    if (may_change_known(runtime, unknown)) {
        unknown_cut(runtime, "what is written into holds other data, and");
        return;
    }
    if (value_is_object(written))
        remember(runtime, whole, FACT_SHARES_OBJECTS, value_boolean(true));
    note_access(runtime, whole, true);
    forget(runtime, whole, FACT_LOW, FACT_CONSTRUCTOR);
    heap_set(&runtime->heap, value_ref(whole), FACT_WAS_WRITTEN, value_boolean(true));
}

Value unknown_size(Runtime *runtime, Value unknown) {
    unknown_read(runtime, unknown);
    unknown_refresh(runtime, unknown);
    Value size = fact(runtime, unknown, FACT_SIZE);
    if (value_is_defined(size))
        return size;
    size = unknown_result(runtime, MAY_BE_WHOLE);
    if (!runtime->as_version_1) {
        remember(runtime, size, FACT_LOW, value_int(unknown_is_not_empty(runtime, unknown)));
        remember(runtime, unknown, FACT_SIZE, size);
    }
    return size;
}

static Value new_part(Runtime *runtime, Value unknown, UnknownSorts sorts) {
    unknown_read(runtime, unknown);
    Value part = unknown_result(runtime, sorts);
    if (!runtime->as_version_1)
        remember(runtime, part, FACT_WHOLE, whole_of(runtime, unknown));
    return part;
}

static UnknownSorts fractions_in(Runtime *runtime, Value unknown) {
    return unknown_sorts(runtime, unknown) & MAY_BE_FRACTION;
}

// It is assumed to be there, but a test of it can fail, as that of a missing entry does.
Value unknown_part(Runtime *runtime, Value unknown) {
    return new_part(runtime, unknown, MAY_BE_UNTYPED | fractions_in(runtime, unknown));
}

// Any text may be too short.
Value unknown_entry(Runtime *runtime, Value unknown, Value key) {
    if (unknown_sorts(runtime, unknown) != MAY_BE_STRING)
        return unknown_part(runtime, unknown);
    Value size = unknown_size(runtime, unknown);
    bool is_inside = operation_compare(runtime, OPERATOR_GREATER_EQUAL, key, value_int(0), true) &&
                     operation_compare(runtime, OPERATOR_LESS, key, size, false);
    return is_inside ? new_part(runtime, unknown, MAY_BE_OTHER) : value_undefined();
}

// It shares its elements with the whole. A test of it can fail, since it may be empty.
static Value new_slice(Runtime *runtime, Value unknown) {
    return new_part(runtime, unknown,
                    MAY_BE_BOOLEAN | MAY_BE_STRING | MAY_BE_OTHER | fractions_in(runtime, unknown));
}

Value unknown_slice(Runtime *runtime, Value unknown, Value low, Value high) {
    bool is_text = unknown_sorts(runtime, unknown) == MAY_BE_STRING;
    bool is_evident = value_is_number(low) && value_is_number(high) && !runtime->as_version_1;
    if (!is_text && !is_evident)
        return new_slice(runtime, unknown);
    if (operation_compare(runtime, OPERATOR_GREATER, low, high, false))
        return value_empty_slice();
    return is_text ? new_part(runtime, unknown, MAY_BE_STRING) : new_slice(runtime, unknown);
}

Value unknown_rest(Runtime *runtime, Value unknown) {
    if (unknown_sorts(runtime, unknown) != MAY_BE_STRING)
        return new_slice(runtime, unknown);
    return unknown_slice(runtime, unknown, value_int(2), unknown_size(runtime, unknown));
}

// The result shares its elements with the right side.
Value unknown_join(Runtime *runtime, Value left, Value right) {
    const UnknownSorts sorts = MAY_BE_STRING | MAY_BE_OTHER | MAY_BE_FRACTION;
    if (left.kind == VALUE_UNKNOWN)
        unknown_read(runtime, left);
    if (right.kind == VALUE_UNKNOWN)
        return new_part(runtime, right, sorts);
    Value joined = unknown_result(runtime, sorts);
    if (right.kind == VALUE_DICTIONARY && !runtime->as_version_1)
        remember(runtime, joined, FACT_SHARES_ENTRIES, value_boolean(true));
    return joined;
}

Value unknown_new_part_cell(Runtime *runtime, Value unknown, Value part) {
    if (part.kind != VALUE_UNKNOWN) // a character of a string that has been guessed
        part = unknown_part(runtime, unknown);
    Value cell = heap_new_cell(&runtime->heap, part);
    if (!runtime->as_version_1)
        remember(runtime, part, FACT_CELL, cell);
    return cell;
}

bool unknown_is_part_cell(Runtime *runtime, Ref cell) {
    Value content = heap_peek(&runtime->heap, cell, 0);
    return content.kind == VALUE_UNKNOWN &&
           value_ref(heap_peek(&runtime->heap, value_ref(content), FACT_CELL)) == cell;
}

void unknown_write_part_cell(Runtime *runtime, Ref cell, Value written) {
    Value whole = whole_of(runtime, heap_peek(&runtime->heap, cell, 0));
    Value part = new_part(runtime, whole, MAY_BE_ANYTHING);
    remember(runtime, part, FACT_CELL, value_of(VALUE_CELL, cell));
    unknown_write(runtime, whole, written);
    heap_write_cell(&runtime->heap, cell, part);
}

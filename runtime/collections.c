#include "runtime/collections.h"

#include "runtime/numbers.h"
#include "runtime/parts.h"
#include "runtime/unknown.h"

// Whether some dictionary may have an entry that is undefined. An entry is empty just before its
// first assignment and its removal, so the newest such entry is judged only when it matters.
static bool may_have_holes(Runtime *runtime) {
    Heap *heap = &runtime->heap;
    return runtime->may_have_holes || heap->lost_open_entry ||
           (heap->open_entry && !value_is_defined(heap_peek(heap, heap->open_entry, 0)));
}

static void note_empty_entry(Runtime *runtime, Ref cell) {
    if (cell != runtime->heap.open_entry)
        runtime->may_have_holes = may_have_holes(runtime);
    runtime->heap.open_entry = cell;
}

Value collection_new(Runtime *runtime) {
    return entries_reserve(&runtime->heap, 0);
}

Value collection_range(Runtime *runtime, Value low, Value high) {
    low = number_operand(runtime, low);
    high = number_operand(runtime, high);
    if (low.kind == VALUE_UNKNOWN || high.kind == VALUE_UNKNOWN)
        return unknown_cut(runtime, "the bound of a range");
    ValueKind kind = low.kind == VALUE_LONG || high.kind == VALUE_LONG ? VALUE_LONG : VALUE_INT;
    Value range = heap_new(&runtime->heap, VALUE_RANGE, 2);
    heap_fill(&runtime->heap, value_ref(range), 0, number_cast(low, kind));
    heap_fill(&runtime->heap, value_ref(range), 1, number_cast(high, kind));
    return range;
}

Value collection_record(Runtime *runtime, uint32_t constructor) {
    Heap *heap = &runtime->heap;
    uint32_t count = runtime->constructors[constructor].field_count;
    Value record = heap_new(heap, VALUE_RECORD, 1 + count);
    heap_fill(heap, value_ref(record), 0, value_int(constructor));
    for (uint32_t field = 1; field <= count; field++)
        heap_fill(heap, value_ref(record), field, heap_new_cell(heap, value_undefined()));
    return record;
}

static bool takes_entries_unseen(const Heap *heap, Ref dictionary) {
    Ref array = value_ref(heap_peek(heap, dictionary, 0));
    return heap_header(heap, array)->flags == (HEAP_OBSERVED | HEAP_ROOMY) &&
           heap_header(heap, dictionary)->flags == HEAP_OBSERVED;
}

// Room is made first, as inserting the value itself would mark it as shared.
static void insert_unseen(Heap *heap, Ref dictionary, uint32_t field, uint32_t position,
                          Value value) {
    HeapAside aside = heap_begin_aside(heap);
    heap_insert(heap, dictionary, field, position, value_undefined());
    heap_poke(heap, value_ref(heap_peek(heap, dictionary, field)), position, value);
    heap_end_aside(aside, true);
}

static Ref insert_entry(Runtime *runtime, Value dictionary, uint32_t position, Value key,
                        Value content) {
    Ref cell = entries_new_cell(runtime, content);
    Heap *heap = &runtime->heap;
    Value halves[] = {key, value_of(VALUE_CELL, cell)};
    bool is_unseen = takes_entries_unseen(heap, value_ref(dictionary));
    for (uint32_t i = 0; i < COUNT_OF(halves); i++)
        (is_unseen ? insert_unseen : heap_insert)(heap, value_ref(dictionary), 0, 2 * position + i,
                                                  halves[i]);
    return cell;
}

void collection_append(Runtime *runtime, Value list, Value element) {
    Heap *heap = &runtime->heap;
    Entries entries = entries_of(heap, list);
    uint32_t position = entries.count;
    while (position > 0 && !value_is_integral(entries_key(heap, entries, position - 1)))
        position--;
    Value key = value_int(0);
    if (position > 0) {
        key = entries_key(heap, entries, position - 1);
        key.integer++;
    }
    if (position < entries.count && key_find(runtime, entries, key, &position)) {
        collection_store(runtime, value_of(VALUE_CELL, entries_cell(heap, entries, position)),
                         element);
        return;
    }
    runtime->may_have_holes |= !value_is_defined(element);
    insert_entry(runtime, list, position, key, element);
}

// A key as the position in a string or a range; negative if it is none.
static int64_t position_of(Value key) {
    if (!value_is_number(key))
        return -1;
    int64_t position = number_cast(key, VALUE_LONG).integer;
    return (double)position == number_real(key) ? position : -1;
}

static bool has_positions(Value container) {
    return value_is_string(container) || container.kind == VALUE_RANGE;
}

Value collection_get(Runtime *runtime, Value container, Value key) {
    if (container.kind != VALUE_DICTIONARY)
        container = unknown_resolve(runtime, container);
    if (container.kind == VALUE_DICTIONARY) {
        Value cell = collection_entry(runtime, container, key, false);
        return value_is_defined(cell) ? heap_read_cell(&runtime->heap, value_ref(cell)) : cell;
    }
    if (has_positions(container))
        return collection_nth(runtime, container, position_of(key_prepare(runtime, key)));
    if (!value_is_defined(runtime_look(runtime, key)))
        runtime_note_undefined(runtime, "uses as a key");
    return container.kind == VALUE_UNKNOWN ? unknown_entry(runtime, container, key)
                                           : value_undefined();
}

Value collection_field(Runtime *runtime, Value record, StringId name) {
    record = runtime_look(runtime, record);
    if (record.kind == VALUE_UNKNOWN)
        return unknown_part(runtime, record);
    Value cell = collection_field_cell(runtime, record, name);
    return value_is_defined(cell) ? heap_read_cell(&runtime->heap, value_ref(cell)) : cell;
}

Value collection_field_cell(Runtime *runtime, Value record, StringId name) {
    record = runtime_look(runtime, record);
    if (record.kind != VALUE_RECORD)
        return value_undefined();
    const ConstructorInfo *constructor = record_constructor(runtime, record);
    for (uint32_t field = 0; field < constructor->field_count; field++)
        if (runtime->field_names[constructor->first_field + field] == name)
            return value_of(VALUE_CELL, record_cell(&runtime->heap, record, field));
    return value_undefined();
}

static Value letter_of(Runtime *runtime, Value text, Value key, bool create) {
    int64_t position = position_of(key);
    if (!create && (position < 0 || position >= collection_size(runtime, text)))
        return value_undefined();
    // No string reaches so far, so a read finds nothing there and a write is refused.
    if (position < 0 || position > INT32_MAX)
        position = INT32_MAX;
    return (Value){.kind = VALUE_LETTER, .index = (uint32_t)position, .integer = text.integer};
}

Value collection_entry(Runtime *runtime, Value container, Value key, bool create) {
    Heap *heap = &runtime->heap;
    if (container.kind == VALUE_FUTURE)
        container = runtime_look(runtime, container);
    if (container.kind != VALUE_DICTIONARY && container.kind != VALUE_TEXT)
        return value_undefined();
    if (key.kind != VALUE_INT && key.kind != VALUE_STRING)
        key = key_prepare(runtime, key);
    if (!value_is_defined(key))
        return key;
    if (container.kind == VALUE_TEXT)
        return letter_of(runtime, container, key, create);

    Entries entries = entries_of(heap, container);
    uint32_t position;
    if (key_find(runtime, entries, key, &position))
        return value_of(VALUE_CELL, entries_cell(heap, entries, position));
    if (!create)
        return value_undefined();
    Ref cell = insert_entry(runtime, container, position, key, value_undefined());
    note_empty_entry(runtime, cell);
    return value_of(VALUE_CELL, cell);
}

// An undefined value takes the character out; a character just past the end is appended.
static void store_letter(Runtime *runtime, Value letter, Value value) {
    const String *old = runtime_string_of(runtime, value_of(VALUE_TEXT, letter.integer));
    value = unknown_resolve(runtime, value);
    if (value.kind == VALUE_UNKNOWN) {
        unknown_cut(runtime, "a character that is put into a string");
        return;
    }
    if (value_is_defined(value) && (value.kind != VALUE_CHARACTER || letter.index > old->length)) {
        runtime_stop(runtime, STOP_CUT, "a string can hold only characters, without gaps");
        return;
    }
    size_t after = string_offset(old, (int64_t)letter.index + 1);
    Text *text = runtime_scratch(runtime);
    text_add_bytes(text, old->bytes, string_offset(old, letter.index));
    if (value_is_defined(value))
        text_add_code_point(text, (uint32_t)value.integer);
    text_add_bytes(text, old->bytes + after, old->size - after);
    StringId id = strings_intern(&runtime->heap.strings, text->bytes, text->length);
    heap_write_cell(&runtime->heap, value_ref(letter), value_of(VALUE_STRING, id));
}

void collection_remove(Runtime *runtime, Value container, Value key) {
    container = runtime_look(runtime, container);
    key = key_prepare(runtime, key);
    if (container.kind == VALUE_TEXT) {
        Value letter = letter_of(runtime, container, key, false);
        if (value_is_defined(letter))
            store_letter(runtime, letter, value_undefined());
    } else if (container.kind == VALUE_DICTIONARY && value_is_defined(key)) {
        Entries entries = entries_of(&runtime->heap, container);
        uint32_t position;
        if (key_find(runtime, entries, key, &position)) {
            if (entries_cell(&runtime->heap, entries, position) == runtime->heap.open_entry &&
                !runtime->shares_entries)
                runtime->heap.open_entry = 0;
            heap_remove(&runtime->heap, entries.array, 2 * position + 1);
            heap_remove(&runtime->heap, entries.array, 2 * position);
        }
    }
}

Value collection_load(Runtime *runtime, Value reference) {
    if (!value_is_defined(reference))
        return reference;
    Value content = heap_read_cell(&runtime->heap, value_ref(reference));
    return reference.kind == VALUE_LETTER ? collection_nth(runtime, content, reference.index)
                                          : content;
}

void collection_store(Runtime *runtime, Value reference, Value value) {
    if (reference.kind == VALUE_LETTER) {
        store_letter(runtime, reference, value);
    } else if (reference.kind == VALUE_CELL &&
               unknown_is_part_cell(runtime, value_ref(reference))) {
        unknown_write_part_cell(runtime, value_ref(reference), value);
    } else if (reference.kind == VALUE_CELL) {
        if (!value_is_defined(value) &&
            !heap_header(&runtime->heap, value_ref(reference))->capacity)
            note_empty_entry(runtime, value_ref(reference));
        heap_write_cell(&runtime->heap, value_ref(reference), value);
    }
}

static int64_t range_size(const Heap *heap, Value range) {
    int64_t low = heap_peek(heap, value_ref(range), 0).integer;
    int64_t high = heap_peek(heap, value_ref(range), 1).integer;
    uint64_t distance = (uint64_t)high - (uint64_t)low;
    return low > high ? 0 : distance >= INT64_MAX ? INT64_MAX : (int64_t)distance + 1;
}

int64_t collection_size(Runtime *runtime, Value container) {
    Heap *heap = &runtime->heap;
    container = runtime_look(runtime, container);
    if (container.kind == VALUE_TEXT)
        container = heap_get(heap, value_ref(container), 0);
    if (container.kind == VALUE_STRING)
        return runtime_string_of(runtime, container)->length;
    if (container.kind == VALUE_RANGE)
        return range_size(heap, container);
    if (container.kind == VALUE_UNKNOWN)
        unknown_cut(runtime, "a set to select from");
    if (container.kind != VALUE_DICTIONARY)
        return 0;
    Entries entries = entries_of(heap, container);
    if (!may_have_holes(runtime))
        return entries.count;
    int64_t size = 0;
    for (uint32_t i = 0; i < entries.count; i++)
        size += cell_is_filled(heap, entries_cell(heap, entries, i));
    return size;
}

static Value nth_entry(Runtime *runtime, Value dictionary, int64_t position) {
    Heap *heap = &runtime->heap;
    Entries entries = entries_of(heap, dictionary);
    if (position >= entries.count)
        return value_undefined();
    if (!may_have_holes(runtime))
        return heap_read_cell(heap, entries_cell(heap, entries, (uint32_t)position));
    for (uint32_t i = 0; i < entries.count; i++)
        if (cell_is_filled(heap, entries_cell(heap, entries, i)) && position-- == 0)
            return heap_read_cell(heap, entries_cell(heap, entries, i));
    return value_undefined();
}

Value collection_nth(Runtime *runtime, Value container, int64_t position) {
    container = runtime_look(runtime, container);
    if (position >= 0 && container.kind == VALUE_DICTIONARY)
        return nth_entry(runtime, container, position);
    if (position < 0 || position >= collection_size(runtime, container))
        return value_undefined();
    if (value_is_string(container))
        return value_of(VALUE_CHARACTER,
                        string_character(runtime_string_of(runtime, container), position));
    Value low = heap_peek(&runtime->heap, value_ref(container), 0);
    return value_of(low.kind, low.integer + position);
}

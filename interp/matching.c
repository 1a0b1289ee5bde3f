// Tests that look into a value or bind variables: types, regular expressions and selections.
#include "interp/internal.h"
#include "runtime/collections.h"
#include "runtime/regexp.h"
#include "runtime/unknown.h"

static bool field_is_among(Machine *machine, Value object, uint32_t field, IrList ids) {
    Value id = heap_peek(layout_heap(machine), value_ref(object), field);
    for (int32_t i = 0; i < ids.count && value_is_defined(id); i++)
        if (ir_item(machine->program, ids, i) == id.integer)
            return true;
    return false;
}

static bool has_entries_of(Machine *machine, Value value, const IrType *type) {
    Heap *heap = layout_heap(machine);
    if (value_is_string(value) || value.kind == VALUE_RANGE) {
        Value element = value_of(value.kind == VALUE_RANGE ? VALUE_INT : VALUE_CHARACTER, 0);
        return type->key == IR_NONE || (matching_has_type(machine, value_int(0), type->key) &&
                                        matching_has_type(machine, element, type->element));
    }
    if (value.kind != VALUE_DICTIONARY || type->key == IR_NONE)
        return value.kind == VALUE_DICTIONARY;
    Ref entries = value_ref(heap_get(heap, value_ref(value), 0));
    for (uint32_t i = 0; i < heap_count(heap, entries); i += 2) {
        Value element = collection_load(&machine->runtime, heap_get(heap, entries, i + 1));
        if (value_is_defined(element) &&
            !(matching_has_type(machine, heap_get(heap, entries, i), type->key) &&
              matching_has_type(machine, element, type->element)))
            return false;
    }
    return true;
}

bool matching_has_type(Machine *machine, Value value, IrId id) {
    const IrType *type = &machine->program->types.items[id];
    value = runtime_look(&machine->runtime, value);
    if (type->kind == VALUE_UNDEFINED || !value_is_defined(value))
        return value_is_defined(value);
    if (value.kind == VALUE_UNKNOWN)
        return unknown_guess(&machine->runtime);
    switch (type->kind) {
    case VALUE_FLOAT:
    case VALUE_DOUBLE:
        return value.kind == VALUE_FLOAT || value.kind == VALUE_DOUBLE;
    case VALUE_STRING:
        return value_is_string(value);
    case VALUE_DICTIONARY:
        return has_entries_of(machine, value, type);
    case VALUE_RECORD:
        return value.kind == VALUE_RECORD && field_is_among(machine, value, 0, type->constructors);
    case VALUE_CHANNEL:
        return value.kind == VALUE_CHANNEL &&
               !field_is_among(machine, value, QUEUE_TYPE, type->misfits);
    default:
        return value.kind == type->kind;
    }
}

static void bind(Machine *machine, IrId expression, Value value) {
    Place place;
    place_find(machine, expression, PLACE_CREATES | PLACE_WRITES, &place);
    place_store(machine, &place, value);
}

bool matching_regexp(Machine *machine, const IrExpression *expression) {
    Value subject = evaluate(machine, expression->a), pattern = evaluate(machine, expression->b);
    size_t first = machine->stack.count, count = (size_t)expression->list.count;
    ARRAY_RESERVE(&machine->stack, first + count + 1);
    if (machine->runtime.stop ||
        !regexp_match(&machine->runtime, subject, pattern, machine->stack.items + first, count))
        return false;
    machine->stack.count += count;
    for (size_t i = 0; i < count; i++)
        bind(machine, ir_item(machine->program, expression->list, (int32_t)i),
             machine->stack.items[first + i]);
    machine->stack.count = first;
    return true;
}

static int64_t tuple_count(int64_t size, int32_t variables) {
    int64_t count = 1;
    for (int32_t i = 0; i < variables; i++)
        if (__builtin_mul_overflow(count, size, &count))
            return INT64_MAX / 2; // more than any scan gets through
    return count < INT64_MAX / 2 ? count : INT64_MAX / 2;
}

bool matching_select(Machine *machine, const IrSelection *selection) {
    Runtime *runtime = &machine->runtime;
    Value set = runtime_look(runtime, layout_slot(machine, machine->frame, selection->set));
    if (set.kind == VALUE_UNKNOWN) {
        runtime->read_unknown = true;
        runtime_stop(runtime, STOP_CUT, "a selection is made from an unknown value");
        return false;
    }
    int64_t size = collection_size(runtime, set);
    int64_t count = tuple_count(size, selection->places.count);
    int64_t cursor = layout_slot(machine, machine->frame, selection->cursor).integer;
    if (cursor >= count)
        return false;
    if (cursor == 0 && selection->any_start)
        layout_set_slot(machine, machine->frame, selection->start,
                        layout_count((int64_t)machine_choose(machine, (uint64_t)count)));
    layout_set_slot(machine, machine->frame, selection->cursor, layout_count(cursor + 1));
    int64_t tuple =
        (layout_slot(machine, machine->frame, selection->start).integer + cursor) % count;
    for (int32_t i = 0; i < selection->places.count; i++, tuple /= size)
        bind(machine, ir_item(machine->program, selection->places, i),
             collection_nth(runtime, set, tuple % size));
    return true;
}

// Variables, entries and fields as things that are read, written and referred to.
#include "interp/internal.h"
#include "runtime/collections.h"
#include "runtime/operations.h"
#include "runtime/unknown.h"

static bool exists(const Place *place) {
    return place->slot != IR_NONE || value_is_defined(place->reference);
}

static bool is_unseen(Machine *machine, const Place *place) {
    return place->is_unseen && place->reference.kind == VALUE_CELL &&
           value_is_defined(heap_peek(layout_heap(machine), value_ref(place->reference), 0));
}

Value place_load(Machine *machine, const Place *place) {
    if (place->slot != IR_NONE)
        return layout_slot(machine, machine->frame, place->slot);
    if (is_unseen(machine, place))
        return heap_peek(layout_heap(machine), value_ref(place->reference), 0);
    return exists(place) ? collection_load(&machine->runtime, place->reference) : place->value;
}

static void store_unwatched(Machine *machine, const Place *place, Value value) {
    if (place->slot != IR_NONE)
        layout_set_slot(machine, machine->frame, place->slot, value);
    else if (is_unseen(machine, place) && value_is_defined(value) && !value_is_object(value))
        heap_poke(layout_heap(machine), value_ref(place->reference), 0, value);
    else if (exists(place))
        collection_store(&machine->runtime, place->reference, value);
}

void place_store(Machine *machine, const Place *place, Value value) {
    if (machine->runtime.stop)
        return;
    if (place->container.kind == VALUE_UNKNOWN) {
        unknown_write(&machine->runtime, place->container, value);
        return;
    }
    if (!machine->has_updates || place->reference.kind != VALUE_CELL) {
        store_unwatched(machine, place, value);
        return;
    }
    Value old_value = heap_peek(layout_heap(machine), value_ref(place->reference), 0);
    store_unwatched(machine, place, value);
    event_notify(machine, place, old_value, value);
}

// What a value must become so that one of its entries can be written.
static Value writable_form(Machine *machine, Value value) {
    Runtime *runtime = &machine->runtime;
    if (value.kind == VALUE_STRING) {
        Value text = heap_new(&runtime->heap, VALUE_TEXT, 1);
        heap_fill(&runtime->heap, value_ref(text), 0, value);
        return text;
    }
    Value list = collection_new(runtime);
    for (int64_t i = 0; value.kind == VALUE_RANGE && i < collection_size(runtime, value); i++)
        collection_append(runtime, list, collection_nth(runtime, value, i));
    return list;
}

static Value find_container(Machine *machine, IrId expression, unsigned use) {
    Place holder;
    place_find(machine, expression, use, &holder);
    Value container = runtime_look(&machine->runtime, place_load(machine, &holder));
    bool is_fixed = container.kind == VALUE_STRING || container.kind == VALUE_RANGE;
    bool is_usable = container.kind == VALUE_DICTIONARY || container.kind == VALUE_TEXT ||
                     container.kind == VALUE_UNKNOWN;
    if (machine->runtime.stop || is_usable || !exists(&holder) ||
        !(use & (is_fixed ? PLACE_WRITES : PLACE_CREATES)))
        return container;
    container = writable_form(machine, container);
    store_unwatched(machine, &holder, container);
    return container;
}

static Value evaluate_key(Machine *machine, IrId expression) {
    Value key = evaluate(machine, expression);
    if (!value_is_defined(key))
        evaluate_note_undefined(machine, "uses as a key", expression);
    return key;
}

// An entry that is missing has no cell yet, but making it can race with another use of its key.
static void record_missing_entry(Machine *machine, const IrExpression *expression, Value container,
                                 Value key, bool is_write) {
    Runtime *runtime = &machine->runtime;
    if (!runtime->heap.records_accesses || container.kind != VALUE_DICTIONARY ||
        value_is_defined(collection_entry(runtime, container, key, false)))
        return;
    if (key.kind == VALUE_TEXT)
        key = heap_peek(&runtime->heap, value_ref(key), 0);
    ARRAY_PUSH(&machine->accesses, (Access){value_ref(container), key, is_write, expression->span});
}

static bool is_unseen_entry(const IrExpression *expression, Value container, Value key) {
    return (expression->flags & IR_UNSEEN) && container.kind == VALUE_DICTIONARY &&
           !value_is_object(key);
}

Value place_read_entry(Machine *machine, const IrExpression *expression) {
    Value container = evaluate(machine, expression->a), key = evaluate_key(machine, expression->b);
    if (machine->runtime.stop)
        return value_undefined();
    MACHINE_SHOW(machine, (Sight){SIGHT_ENTRY_USED, expression, container, key});
    record_missing_entry(machine, expression, container, key, false);
    HeapAside aside = heap_begin_aside(layout_heap(machine));
    Value value = collection_get(&machine->runtime, container, key);
    heap_end_aside(aside, is_unseen_entry(expression, container, key) && value_is_defined(value));
    return value;
}

static Value find_entry_cell(Machine *machine, const IrExpression *expression, Value container,
                             Value key, unsigned use) {
    Heap *heap = layout_heap(machine);
    HeapAside aside = heap_begin_aside(heap);
    size_t writes = heap->journal.count;
    Value cell = collection_entry(&machine->runtime, container, key, use & PLACE_CREATES);
    heap_end_aside(aside, is_unseen_entry(expression, container, key) && value_is_defined(cell) &&
                              heap->journal.count == writes);
    return cell;
}

static void find_entry(Machine *machine, const IrExpression *expression, unsigned use,
                       Place *place) {
    Runtime *runtime = &machine->runtime;
    Value container = find_container(machine, expression->a, use);
    Value key = evaluate_key(machine, expression->b);
    bool is_hollow = runtime->stop || (expression->flags & IR_HOLLOW);
    if (!is_hollow && (expression->flags & IR_GUESSES)) {
        place->value = forgotten_value(machine, expression);
        return;
    }
    place->container = container;
    place->key = key;
    if (is_hollow)
        return;
    MACHINE_SHOW(machine, (Sight){use & PLACE_CREATES ? SIGHT_ENTRY_MADE : SIGHT_ENTRY_USED,
                                  expression, container, key});
    record_missing_entry(machine, expression, container, key,
                         use == (PLACE_CREATES | PLACE_WRITES));
    if (container.kind == VALUE_DICTIONARY || container.kind == VALUE_TEXT)
        place->reference = find_entry_cell(machine, expression, container, key, use);
    else if (container.kind == VALUE_UNKNOWN && (use & PLACE_WRITES))
        place->value = unknown_part(runtime, container);
    else
        place->value = collection_get(runtime, container, key);
}

static void find_field(Machine *machine, const IrExpression *expression, unsigned use,
                       Place *place) {
    Runtime *runtime = &machine->runtime;
    Value record = runtime_look(runtime, evaluate(machine, expression->a));
    if (record.kind == VALUE_UNKNOWN) {
        place->value = unknown_part(runtime, record);
        place->container = record;
        return;
    }
    place->reference = collection_field_cell(runtime, record, (StringId)expression->id);
    if (!exists(place) && use == (PLACE_CREATES | PLACE_WRITES))
        runtime_stop(runtime, STOP_ERROR, "cannot set the field `%s` of %s",
                     ir_string(machine->program, (StringId)expression->id),
                     value_is_defined(record) ? "a value that has none" : "an undefined value");
}

// Nothing is written there. A write may read what it replaces, and the field may not exist.
static Value find_forgotten(Machine *machine, const IrExpression *expression, unsigned use) {
    Value value = forgotten_evaluate(machine, expression);
    if (use == (PLACE_CREATES | PLACE_WRITES) && expression->kind == IR_FIELD)
        forgotten_set_field(machine, expression);
    return value;
}

static void find_variable(Machine *machine, const IrExpression *expression, Place *place) {
    place->is_unseen = expression->flags & IR_UNSEEN;
    place->always_changes = expression->flags & IR_ALWAYS_CHANGES;
    if (expression->kind == IR_LOCAL)
        place->slot = expression->id;
    else if (expression->kind == IR_CELL)
        place->reference = layout_slot(machine, machine->frame, expression->id);
    else
        place->reference =
            heap_peek(layout_heap(machine), machine->root, ROOT_GLOBALS + (uint32_t)expression->id);
}

void place_find(Machine *machine, IrId id, unsigned use, Place *place) {
    const IrExpression *expression = machine_expression(machine, id);
    IrExpressionKind kind = expression->kind;
    *place = (Place){.slot = IR_NONE};
    if (kind == IR_INDEX)
        find_entry(machine, expression, use, place);
    else if (expression->flags & IR_GUESSES)
        place->value = find_forgotten(machine, expression, use);
    else if (kind == IR_LOCAL || kind == IR_CELL || kind == IR_GLOBAL)
        find_variable(machine, expression, place);
    else if (kind == IR_FIELD)
        find_field(machine, expression, use, place);
    else
        place->value = evaluate(machine, id);
}

Value place_reference(Machine *machine, const IrExpression *expression) {
    Place place;
    place_find(machine, expression->a, expression->id ? PLACE_CREATES : 0, &place);
    if (value_is_defined(place.reference))
        return place.reference;
    if (place.container.kind == VALUE_UNKNOWN)
        return unknown_new_part_cell(&machine->runtime, place.container, place.value);
    return heap_new_cell(layout_heap(machine),
                         evaluate_reduced(expression, place_load(machine, &place)));
}

// The value comes first: lowering has fixed the keys wherever the order could show.
Value place_assign(Machine *machine, const IrExpression *expression) {
    Value value = evaluate(machine, expression->b);
    if (machine->runtime.stop)
        return value;
    Place place;
    place_find(machine, expression->a, PLACE_CREATES | PLACE_WRITES, &place);
    if (expression->id == NUMBER_LIKE_OLD) {
        Value old_value = place_load(machine, &place);
        if (value_is_number(old_value))
            value = operation_widen(value, (NumberType)(old_value.kind - VALUE_BYTE + NUMBER_BYTE));
    }
    place_store(machine, &place, evaluate_reduced(expression, value));
    return value;
}

Value place_increment(Machine *machine, const IrExpression *expression) {
    Place place;
    place_find(machine, expression->a, PLACE_CREATES | PLACE_WRITES, &place);
    Value old_value = place_load(machine, &place);
    if (!value_is_defined(old_value) && !(expression->flags & IR_COUNTS))
        evaluate_note_undefined(machine, "does arithmetic on", expression->a);
    if (machine->runtime.stop)
        return old_value;
    if (!value_is_defined(old_value))
        old_value = value_int(0);
    Value sum =
        operation_arithmetic(&machine->runtime, OPERATOR_ADD, old_value, value_int(expression->id));
    if (old_value.kind == VALUE_BYTE) {
        if (sum.integer != (int8_t)sum.integer && !machine->runtime.overflow)
            machine->runtime.overflow = "wraps a Byte";
        sum = value_of(VALUE_BYTE, (int8_t)sum.integer);
    }
    if (expression->flags & IR_STAMPS)
        sum = gaps_stamp(machine, expression, sum);
    place_store(machine, &place, evaluate_reduced(expression, sum));
    return old_value;
}

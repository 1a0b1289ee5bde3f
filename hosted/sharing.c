#include "hosted/sharing.h"

#include "interp/layout.h"
#include "runtime/collections.h"

// An object is marked with the first thread that reaches it, and is shared once a second does.
static void claim(Heap *heap, Value value, uint32_t thread, RefList *claimed) {
    if (!value_is_object(value))
        return;
    HeapHeader *header = heap_header(heap, value_ref(value));
    if (header->flags || header->mark == thread)
        return;
    if (header->mark) {
        heap_spread(heap, value, HEAP_SHARED);
        return;
    }
    header->mark = thread;
    ARRAY_PUSH(claimed, value_ref(value));
}

static void mark_threads(Machine *machine, RefList *claimed) {
    Heap *heap = layout_heap(machine);
    Ref threads = layout_peek_ref(machine, machine->root, ROOT_THREADS);
    heap_header(heap, threads)->flags = HEAP_SHARED;
    claimed->count = 0;
    for (uint32_t i = 0; i < heap_header(heap, threads)->count; i++) {
        size_t next = claimed->count;
        claim(heap, heap_peek(heap, threads, i), i + 1, claimed);
        for (; next < claimed->count; next++) {
            Ref object = claimed->items[next];
            for (uint32_t field = 0; field < heap_header(heap, object)->count; field++)
                claim(heap, heap_peek(heap, object, field), i + 1, claimed);
        }
    }
    for (size_t i = 0; i < claimed->count; i++)
        heap_header(heap, claimed->items[i])->mark = 0;
}

static void observe(Machine *machine, IrId id, RefList *on_the_way);

// The value at a path such as `a[0].b`. What the path only passes through is collected, as a
// write to `a[1]` cannot show. With a key that varies, any entry can.
static Value follow(Machine *machine, IrId id, RefList *on_the_way) {
    const IrExpression *expression = &machine->program->expressions.items[id];
    Runtime *runtime = &machine->runtime;
    Value reference = value_undefined();
    if (expression->kind == IR_OBSERVED) {
        reference =
            heap_peek(&runtime->heap, machine->root, layout_observer(machine, expression->id));
    } else if (expression->kind == IR_FIELD || expression->kind == IR_INDEX) {
        Value container = follow(machine, expression->a, on_the_way);
        const IrExpression *key = expression->kind == IR_INDEX
                                      ? &machine->program->expressions.items[expression->b]
                                      : NULL;
        if (key && key->kind == IR_CONSTANT && container.kind == VALUE_DICTIONARY) {
            ARRAY_PUSH(on_the_way, value_ref(container));
            ARRAY_PUSH(on_the_way, layout_peek_ref(machine, value_ref(container), 0));
            reference = collection_entry(runtime, container,
                                         machine->program->constants.items[key->id], false);
        } else if (!key && container.kind == VALUE_RECORD) {
            reference = collection_field_cell(runtime, container, (StringId)expression->id);
        } else {
            heap_spread(&runtime->heap, container, HEAP_OBSERVED);
            observe(machine, expression->b, on_the_way);
        }
    } else {
        observe(machine, expression->a, on_the_way);
        observe(machine, expression->b, on_the_way);
        observe(machine, expression->c, on_the_way);
        // The list of a record alternates positions and expressions.
        int32_t stride = expression->kind == IR_RECORD ? 2 : 1;
        for (int32_t i = stride - 1; i < expression->list.count; i += stride)
            observe(machine, ir_item(machine->program, expression->list, i), on_the_way);
    }
    if (reference.kind != VALUE_CELL)
        return reference;
    ARRAY_PUSH(on_the_way, value_ref(reference));
    return heap_peek(&runtime->heap, value_ref(reference), 0);
}

static void observe(Machine *machine, IrId id, RefList *on_the_way) {
    if (id != IR_NONE)
        heap_spread(layout_heap(machine), follow(machine, id, on_the_way), HEAP_OBSERVED);
}

static void mark_observed(Machine *machine, RefList *on_the_way) {
    const Program *program = machine->program;
    on_the_way->count = 0;
    for (uint32_t i = 0; i < machine->goal.property_count; i++) {
        IrList atoms = program->properties.items[machine->goal.properties[i]].atoms;
        for (int32_t j = 0; j < atoms.count; j++)
            observe(machine, ir_item(program, atoms, j), on_the_way);
    }
    // Last, because spreading stops at an object that has the flag already.
    for (size_t i = 0; i < on_the_way->count; i++)
        heap_header(layout_heap(machine), on_the_way->items[i])->flags |= HEAP_OBSERVED;
}

void sharing_mark(Machine *machine, RefList *scratch) {
    Heap *heap = layout_heap(machine);
    size_t journal = heap->journal.count;
    heap_header(heap, machine->root)->flags = HEAP_SHARED;
    for (uint32_t field = ROOT_THREADS + 1; field < layout_observer(machine, 0); field++)
        heap_spread(heap, heap_peek(heap, machine->root, field), HEAP_SHARED);
    mark_threads(machine, scratch);
    mark_observed(machine, scratch);
    heap->journal.count = journal;
}

// An object is private if only one owner can reach it. An owner is a thread, or a circle of events
// (see ties.h) together with its run.
//
// Why a circle is one owner. Its events can use what they have captured only in a run, and none of
// them starts while one is under way. So whatever the others of the circle do to such an object
// comes before the start of the run or after its end. The same goes for a thread that only waits
// for these events to finish, and so for the variables that its @end rules and its callers use.
#include "hosted/sharing.h"

#include "runtime/collections.h"

typedef struct {
    Machine *machine;
    const Ties *ties;
    Heap *heap;
    RefList *claimed;
} Marker;

// An object is marked with the first owner that reaches it, and is shared once a second does.
static inline void claim_one(Marker *marker, Value value, uint32_t owner) {
    if (!value_is_object(value))
        return;
    HeapHeader *header = heap_header(marker->heap, value_ref(value));
    if (header->flags || header->mark == owner)
        return;
    if (header->mark) {
        heap_spread(marker->heap, value, HEAP_SHARED);
        return;
    }
    header->mark = owner;
    ARRAY_PUSH(marker->claimed, value_ref(value));
}

static void claim(Marker *marker, Value value, uint32_t owner) {
    size_t next = marker->claimed->count;
    claim_one(marker, value, owner);
    for (; next < marker->claimed->count; next++) {
        HeapFields fields = heap_fields(marker->heap, marker->claimed->items[next]);
        for (const HeapWord *field = fields.first; field < fields.end; field++)
            claim_one(marker, field->value, owner);
    }
}

// An owner is named by an address that is its own. 0 for an event of no circle.
static uint32_t circle_of(const Marker *marker, Value event) {
    IrId circle = ties_of_event(marker->ties, marker->machine, event)->circle;
    return circle == IR_NONE ? 0 : value_ref(event) + 1 + (uint32_t)circle;
}

static uint32_t awaited_circle(const Marker *marker, Ref frame) {
    const IrInstruction *at = layout_instruction(marker->machine, frame);
    if (at->role != IR_ROLE_QUIET || !marker->ties->only_waits[at->routine])
        return 0;
    const IrRoutine *routine = layout_routine(marker->machine, frame);
    Ref activation = layout_own_activation(marker->machine, frame);
    uint32_t circle = 0;
    for (IrId i = 0; !circle && i < routine->event_count; i++)
        circle = circle_of(marker, layout_event(activation, i));
    return circle;
}

static uint32_t owner_of(const Marker *marker, Ref thread) {
    Value event = heap_peek(marker->heap, thread, THREAD_OWNER);
    uint32_t circle =
        event.kind == VALUE_EVENT
            ? circle_of(marker, event)
            : awaited_circle(marker, layout_peek_ref(marker->machine, thread, THREAD_FRAME));
    return circle ? circle : thread;
}

static void mark_activations(Marker *marker) {
    Heap *heap = marker->heap;
    Ref activations = layout_peek_ref(marker->machine, marker->machine->root, ROOT_ACTIVATIONS);
    heap_header(heap, activations)->flags = HEAP_SHARED;
    for (uint32_t i = 0; i < heap_header(heap, activations)->count; i++)
        heap_header(heap, layout_peek_ref(marker->machine, activations, i))->flags = HEAP_SHARED;
    for (EventCursor cursor = {0}; layout_next_event(marker->machine, &cursor);) {
        Ref activation = value_ref(cursor.event);
        uint32_t circle = circle_of(marker, cursor.event);
        if (cursor.event.index == 0)
            heap_spread(heap, heap_peek(heap, activation, ACTIVATION_FUTURE), HEAP_SHARED);
        for (uint32_t field = EVENT_HANDLER; field < EVENT_FIELDS; field++) {
            Value value = heap_peek(heap, activation, layout_event_field(cursor.event, field));
            if (field == EVENT_HANDLER && circle)
                claim(marker, value, circle);
            else if (value_is_object(value))
                heap_spread(heap, value, HEAP_SHARED);
        }
    }
}

static void mark_threads(Marker *marker) {
    Heap *heap = marker->heap;
    Ref threads = layout_peek_ref(marker->machine, marker->machine->root, ROOT_THREADS);
    heap_header(heap, threads)->flags = HEAP_SHARED;
    for (uint32_t i = 0; i < heap_header(heap, threads)->count; i++) {
        Value thread = heap_peek(heap, threads, i);
        claim(marker, thread, owner_of(marker, value_ref(thread)));
    }
}

static void observe(Machine *machine, IrId id, Sharing *sharing);

// The value at a path such as `a[0].b`. What the path only passes through is collected, as a
// write to `a[1]` cannot show. With a key that varies, any entry can.
static Value follow(Machine *machine, IrId id, Sharing *sharing) {
    const IrExpression *expression = &machine->program->expressions.items[id];
    Runtime *runtime = &machine->runtime;
    Value reference = value_undefined();
    if (expression->kind == IR_OBSERVED) {
        reference =
            heap_peek(&runtime->heap, machine->root, layout_observer(machine, expression->id));
    } else if (expression->kind == IR_FIELD || expression->kind == IR_INDEX) {
        Value container = follow(machine, expression->a, sharing);
        const IrExpression *key = expression->kind == IR_INDEX
                                      ? &machine->program->expressions.items[expression->b]
                                      : NULL;
        if (key && key->kind == IR_CONSTANT && container.kind == VALUE_DICTIONARY) {
            ARRAY_PUSH(&sharing->on_the_way, value_ref(container));
            ARRAY_PUSH(&sharing->on_the_way, layout_peek_ref(machine, value_ref(container), 0));
            ARRAY_PUSH(&sharing->lists, ARRAY_LAST(&sharing->on_the_way));
            reference = collection_entry(runtime, container,
                                         machine->program->constants.items[key->id], false);
            if (reference.kind != VALUE_CELL)
                ARRAY_PUSH(&sharing->lacking, ARRAY_LAST(&sharing->lists));
        } else if (!key && container.kind == VALUE_RECORD) {
            reference = collection_field_cell(runtime, container, (StringId)expression->id);
        } else {
            heap_spread(&runtime->heap, container, HEAP_OBSERVED);
            observe(machine, expression->b, sharing);
        }
    } else if (expression->kind == IR_IS_DEFINED) {
        // What a list or a record holds has no bearing on that.
        Value value = follow(machine, expression->a, sharing);
        if (value.kind != VALUE_DICTIONARY && value.kind != VALUE_RECORD)
            heap_spread(&runtime->heap, value, HEAP_OBSERVED);
    } else {
        observe(machine, expression->a, sharing);
        observe(machine, expression->b, sharing);
        observe(machine, expression->c, sharing);
        // The list of a record alternates positions and expressions.
        int32_t stride = expression->kind == IR_RECORD ? 2 : 1;
        for (int32_t i = stride - 1; i < expression->list.count; i += stride)
            observe(machine, ir_item(machine->program, expression->list, i), sharing);
    }
    if (reference.kind != VALUE_CELL)
        return reference;
    ARRAY_PUSH(&sharing->on_the_way, value_ref(reference));
    return heap_peek(&runtime->heap, value_ref(reference), 0);
}

static void observe(Machine *machine, IrId id, Sharing *sharing) {
    if (id != IR_NONE)
        heap_spread(layout_heap(machine), follow(machine, id, sharing), HEAP_OBSERVED);
}

// Also in the frames that no quantifier sees yet: the next step may make one ready.
static void observe_frames(Machine *machine, const IrObserver *observer) {
    Ref threads = layout_peek_ref(machine, machine->root, ROOT_THREADS);
    for (uint32_t i = 0; i < heap_header(layout_heap(machine), threads)->count; i++)
        for (Ref frame =
                 layout_peek_ref(machine, layout_peek_ref(machine, threads, i), THREAD_FRAME);
             frame; frame = layout_peek_ref(machine, frame, FRAME_CALLER))
            if (layout_instruction(machine, frame)->routine == observer->routine)
                heap_spread(layout_heap(machine), layout_slot(machine, frame, observer->slot),
                            HEAP_OBSERVED);
}

// If formulas read a dictionary only at constant keys, and all those entries are there, then a new
// entry has another key and cannot show. That ends as soon as any entry is removed.
static void mark_roomy(Heap *heap, const Sharing *sharing) {
    for (size_t i = 0; i < sharing->lists.count; i++)
        if (!(heap_header(heap, sharing->lists.items[i])->flags & HEAP_OBSERVED))
            heap_header(heap, sharing->lists.items[i])->flags |= HEAP_ROOMY;
    for (size_t i = 0; i < sharing->lacking.count; i++)
        heap_header(heap, sharing->lacking.items[i])->flags &= ~(uint32_t)HEAP_ROOMY;
}

static void mark_observed(Machine *machine, Sharing *sharing) {
    const Program *program = machine->program;
    sharing->on_the_way.count = 0;
    for (uint32_t i = 0; i < machine->goal.property_count; i++) {
        const IrProperty *property = &program->properties.items[machine->goal.properties[i]];
        // The step at which judging begins has to show, though no atom may read what it sets.
        observe(machine, property->ready, sharing);
        for (int32_t j = 0; j < property->atoms.count; j++)
            observe(machine, ir_item(program, property->atoms, j), sharing);
    }
    for (size_t i = 0; machine->observes_frames && i < program->observers.count; i++)
        if (program->observers.items[i].is_active && program->observers.items[i].slot != IR_NONE)
            observe_frames(machine, &program->observers.items[i]);
    // A frame that the next step makes may be given any of these, and show all that is in it.
    for (size_t i = 0; machine->observes_frames && i < sharing->on_the_way.count; i++)
        heap_spread(layout_heap(machine), value_of(VALUE_INTERNAL, sharing->on_the_way.items[i]),
                    HEAP_OBSERVED);
    mark_roomy(layout_heap(machine), sharing);
    // Last, because spreading stops at an object that has the flag already.
    for (size_t i = 0; i < sharing->on_the_way.count; i++)
        heap_header(layout_heap(machine), sharing->on_the_way.items[i])->flags |= HEAP_OBSERVED;
}

// Nothing can change such a dictionary or tell that it has other entries than those on the way.
static void drop_unread_entries(Heap *heap, Ref array) {
    for (uint32_t end = heap_header(heap, array)->count; end > 0; end -= 2) {
        if (heap_header(heap, value_ref(heap_peek(heap, array, end - 1)))->flags & HEAP_OBSERVED)
            continue;
        heap_remove(heap, array, end - 1);
        heap_remove(heap, array, end - 2);
    }
}

void sharing_mark(Sharing *sharing, Machine *machine, const Ties *ties) {
    Heap *heap = layout_heap(machine);
    Marker marker = {machine, ties, heap, &sharing->claimed};
    size_t journal = heap->journal.count;
    sharing->claimed.count = sharing->lists.count = sharing->lacking.count = 0;
    heap_header(heap, machine->root)->flags = HEAP_SHARED;
    mark_activations(&marker);
    for (uint32_t field = ROOT_THREADS + 1; field < layout_observer(machine, 0); field++)
        heap_spread(heap, heap_peek(heap, machine->root, field), HEAP_SHARED);
    mark_threads(&marker);
    mark_observed(machine, sharing);
    heap->journal.count = journal;
    for (size_t i = 0; i < sharing->lists.count; i++) {
        const HeapHeader *header = heap_header(heap, sharing->lists.items[i]);
        if (!header->mark && !(header->flags & HEAP_SHARED))
            drop_unread_entries(heap, sharing->lists.items[i]);
    }
    for (size_t i = 0; i < sharing->claimed.count; i++)
        heap_header(heap, sharing->claimed.items[i])->mark = 0;
}

static bool is_copied_when_sent(Value value) {
    return value.kind == VALUE_TEXT || value.kind == VALUE_DICTIONARY ||
           value.kind == VALUE_RECORD || value.kind == VALUE_RANGE || value.kind == VALUE_CELL ||
           value.kind == VALUE_ARRAY;
}

static void adopt(Heap *heap, Value value, RefList *adopted) {
    if (!is_copied_when_sent(value) || !heap_header(heap, value_ref(value))->flags)
        return;
    heap_journal(heap, value_ref(value));
    heap_header(heap, value_ref(value))->flags = 0;
    ARRAY_PUSH(adopted, value_ref(value));
}

// A message is a copy that only its queue could reach, but for the handles in it.
void sharing_adopt_message(Sharing *sharing, Machine *machine, Ref run) {
    Heap *heap = layout_heap(machine);
    Ref frame = layout_peek_ref(machine, run, THREAD_FRAME);
    if (layout_routine(machine, frame)->parameter_count == 0)
        return;
    Value message = layout_slot(machine, frame, 0);
    RefList *adopted = &sharing->claimed;
    adopted->count = 0;
    adopt(heap, message.kind == VALUE_CELL ? heap_peek(heap, value_ref(message), 0) : message,
          adopted);
    for (size_t i = 0; i < adopted->count; i++)
        for (uint32_t field = 0; field < heap_header(heap, adopted->items[i])->count; field++)
            adopt(heap, heap_peek(heap, adopted->items[i], field), adopted);
}

void sharing_free(Sharing *sharing) {
    ARRAY_FREE(&sharing->claimed);
    ARRAY_FREE(&sharing->on_the_way);
    ARRAY_FREE(&sharing->lists);
    ARRAY_FREE(&sharing->lacking);
}

// Frames and closures: what a routine has when it begins, and gives up when it ends.
#include "interp/internal.h"

Value frame_closure(Machine *machine, IrId routine) {
    Heap *heap = layout_heap(machine);
    IrList captures = machine->program->routines.items[routine].captures;
    Value closure = heap_new(heap, VALUE_FUNCTION, 1 + (uint32_t)captures.count / 2);
    heap_fill(heap, value_ref(closure), 0, value_int(routine));
    for (int32_t i = 0; i < captures.count; i += 2)
        heap_fill(heap, value_ref(closure), 1 + (uint32_t)i / 2,
                  layout_slot(machine, machine->frame, ir_item(machine->program, captures, i)));
    return closure;
}

// A formula that quantifies over a routine sees its frames come and go, and reads their variables.
// So such a step is not local, and the steps that are merged with it must know of those variables.
static void show_to_quantifiers(Machine *machine, Ref frame) {
    Heap *heap = layout_heap(machine);
    for (size_t i = 0; i < machine->program->observers.count; i++) {
        const IrObserver *observer = &machine->program->observers.items[i];
        if (!observer->is_active ||
            observer->routine != layout_instruction(machine, frame)->routine)
            continue;
        heap->touched |= HEAP_OBSERVED;
        if (observer->slot != IR_NONE && heap_header(heap, machine->root)->flags)
            heap_spread(heap, layout_slot(machine, frame, observer->slot), HEAP_OBSERVED);
    }
}

void frame_follow(Machine *machine, Ref frame, IrId only_slot) {
    const Program *program = machine->program;
    const IrRoutine *routine = layout_routine(machine, frame);
    if (machine->observes_frames)
        show_to_quantifiers(machine, frame);
    for (int32_t i = 0; i < routine->observers.count; i += 2) {
        IrId id = ir_item(program, routine->observers, i);
        IrId target = ir_item(program, routine->observers, i + 1);
        const IrObserver *observer = &program->observers.items[id];
        if (!observer->is_active ||
            (only_slot != IR_NONE && (observer->is_label || target != only_slot)))
            continue;
        Value value =
            layout_slot(machine, frame, observer->is_label ? routine->activation_slot : target);
        heap_set(layout_heap(machine), machine->root, layout_observer(machine, id),
                 observer->is_label ? layout_event(value_ref(value), target) : value);
        // The steps that are merged with this one must know that a formula reads the events now.
        if (observer->is_label && heap_header(layout_heap(machine), machine->root)->flags)
            heap_spread(layout_heap(machine), value, HEAP_OBSERVED);
    }
}

void frame_clear(Machine *machine, Ref frame, IrList slots) {
    for (int32_t i = 0; i < slots.count; i++) {
        IrId slot = ir_item(machine->program, slots, i);
        if (!value_same(layout_slot(machine, frame, slot), value_undefined()))
            layout_set_slot(machine, frame, slot, value_undefined());
    }
}

void frame_empty_cells(Machine *machine, Ref frame, IrList slots) {
    Heap *heap = layout_heap(machine);
    for (int32_t i = 0; i < slots.count; i++) {
        Value cell = layout_slot(machine, frame, ir_item(machine->program, slots, i));
        if (cell.kind == VALUE_CELL &&
            !value_same(heap_peek(heap, value_ref(cell), 0), value_undefined()))
            heap_poke(heap, value_ref(cell), 0, value_undefined());
    }
}

static void fill_slots(Machine *machine, Ref frame, const IrRoutine *routine,
                       const Value *arguments, size_t count) {
    Heap *heap = layout_heap(machine);
    for (IrId i = 0; i < routine->slot_count; i++) {
        const IrSlot *slot = ir_slot(machine->program, routine, i);
        bool is_parameter = i < routine->parameter_count;
        Value value = is_parameter && (size_t)i < count ? arguments[i] : value_undefined();
        if (slot->is_cell && !slot->is_captured && !slot->is_temporary &&
            (!is_parameter || routine->kind == IR_HANDLER))
            value = heap_new_cell(heap, value);
        heap_fill(heap, frame, FRAME_SLOTS + (uint32_t)i, value);
    }
}

static bool has_own_activation(const IrRoutine *routine) {
    return routine->kind != IR_HANDLER && routine->event_count > 0;
}

Ref frame_new(Machine *machine, Value closure, const Value *arguments, size_t count, Value future) {
    const Program *program = machine->program;
    Heap *heap = layout_heap(machine);
    IrId id = (IrId)heap_peek(heap, value_ref(closure), 0).integer;
    const IrRoutine *routine = &program->routines.items[id];
    Ref frame =
        value_ref(heap_new(heap, VALUE_INTERNAL, FRAME_SLOTS + (uint32_t)routine->slot_count));
    heap_fill(heap, frame, FRAME_POSITION, value_int(routine->entry));
    fill_slots(machine, frame, routine, arguments, count);
    for (int32_t i = 0; i < routine->captures.count; i += 2)
        heap_fill(heap, frame, FRAME_SLOTS + (uint32_t)ir_item(program, routine->captures, i + 1),
                  heap_peek(heap, value_ref(closure), 1 + (uint32_t)i / 2));
    if (has_own_activation(routine))
        heap_fill(heap, frame, FRAME_SLOTS + (uint32_t)routine->activation_slot,
                  activation_new(machine, id, future));
    frame_follow(machine, frame, IR_NONE);
    frame_clear(machine, frame, program->instructions.items[routine->entry].dead);
    return frame;
}

void frame_leave_rule(Machine *machine, Ref frame) {
    Value position = heap_peek(layout_heap(machine), frame, FRAME_POSITION);
    if (!position.index)
        return;
    Value activation = layout_slot(machine, frame, layout_routine(machine, frame)->activation_slot);
    event_count_run(machine, layout_event(value_ref(activation), (IrId)position.index - 1), -1);
    heap_poke(layout_heap(machine), frame, FRAME_POSITION, value_int(position.integer));
}

void frame_end(Machine *machine, Ref frame) {
    const IrRoutine *routine = layout_routine(machine, frame);
    frame_leave_rule(machine, frame);
    if (machine->observes_frames)
        show_to_quantifiers(machine, frame);
    if (has_own_activation(routine) && !routine->is_callback)
        activation_end(machine, value_ref(layout_slot(machine, frame, routine->activation_slot)));
}

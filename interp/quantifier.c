// `all`, `some`, `count` and `choose` over a set. Their variables last for one evaluation, and so
// are no part of a state.
#include "interp/internal.h"
#include "runtime/collections.h"

typedef struct {
    const IrExpression *quantifier;
    Value set;     // undefined when the elements are on the stack
    size_t first;  // of those
    int64_t size;  // of the set
    int64_t found; // tuples that have the condition; for `all`, those that lack it
    uint64_t tried;
} Scan;

Value quantifier_variable(Machine *machine, IrId binder) {
    size_t position = machine->bound.count;
    while (machine->bound.items[--position].binder != binder)
        continue;
    return machine->bound.items[position].value;
}

static Value member_of(Machine *machine, Ref frame, const IrObserver *observer) {
    Value value = layout_slot(machine, frame, observer->slot);
    if (value.kind == VALUE_CELL || value.kind == VALUE_LETTER)
        value = collection_load(&machine->runtime, value);
    return value.kind == VALUE_FUTURE
               ? heap_peek(layout_heap(machine), value_ref(value), FUTURE_VALUE)
               : value;
}

Value quantifier_member(Machine *machine, const IrExpression *member) {
    return member_of(machine, (Ref)evaluate(machine, member->a).integer,
                     &machine->program->observers.items[member->id]);
}

// An activation is the number of its frame, which a formula can only compare with another's.
static void push_activations(Machine *machine, const IrObserver *observer) {
    Ref threads = layout_peek_ref(machine, machine->root, ROOT_THREADS);
    for (uint32_t i = 0; i < heap_header(layout_heap(machine), threads)->count; i++)
        for (Ref frame =
                 layout_peek_ref(machine, layout_peek_ref(machine, threads, i), THREAD_FRAME);
             frame; frame = layout_peek_ref(machine, frame, FRAME_CALLER))
            if (layout_instruction(machine, frame)->routine == observer->routine &&
                (observer->slot == IR_NONE || member_of(machine, frame, observer).integer))
                ARRAY_PUSH(&machine->stack, value_int(frame));
}

static void open_set(Machine *machine, Scan *scan) {
    Runtime *runtime = &machine->runtime;
    const IrExpression *set = machine_expression(machine, scan->quantifier->a);
    if (set->kind == IR_ACTIVATIONS) {
        push_activations(machine, &machine->program->observers.items[set->id]);
        scan->size = (int64_t)(machine->stack.count - scan->first);
        return;
    }
    scan->set = runtime_look(runtime, evaluate(machine, scan->quantifier->a));
    if (scan->set.kind == VALUE_UNKNOWN && !runtime->stop) {
        runtime->read_unknown = true;
        runtime_stop(runtime, STOP_CUT, "a quantifier ranges over an unknown value");
    }
    scan->size = runtime->stop ? 0 : collection_size(runtime, scan->set);
}

static void test_tuple(Machine *machine, Scan *scan) {
    Quantifier quantifier = (Quantifier)scan->quantifier->id;
    if (++scan->tried == machine->fuel)
        runtime_stop(&machine->runtime, STOP_CUT, "a quantifier has too many elements to test");
    if (evaluate_truth(machine, scan->quantifier->b) == (quantifier == QUANTIFIER_ALL))
        return;
    scan->found++;
    if (quantifier == QUANTIFIER_CHOOSE)
        ARRAY_PUSH(&machine->stack, ARRAY_LAST(&machine->bound).value);
}

// Activations have no order, so whether a test fails must not depend on which comes first.
static bool is_decided(const Machine *machine, const Scan *scan) {
    return machine->runtime.stop ||
           (scan->found && value_is_defined(scan->set) && scan->quantifier->id <= QUANTIFIER_SOME);
}

// Tries every value of the first `count` variables.
static void try_values(Machine *machine, Scan *scan, int32_t count) {
    if (count == 0) {
        test_tuple(machine, scan);
        return;
    }
    IrId binder = ir_item(machine->program, scan->quantifier->list, count - 1);
    for (int64_t i = 0; i < scan->size && !is_decided(machine, scan); i++) {
        Value element = value_is_defined(scan->set)
                            ? collection_nth(&machine->runtime, scan->set, i)
                            : machine->stack.items[scan->first + (size_t)i];
        ARRAY_PUSH(&machine->bound, (BoundValue){binder, element});
        try_values(machine, scan, count - 1);
        machine->bound.count--;
    }
}

Value quantifier_evaluate(Machine *machine, const IrExpression *quantifier) {
    Scan scan = {.quantifier = quantifier, .first = machine->stack.count};
    open_set(machine, &scan);
    try_values(machine, &scan, quantifier->list.count);
    machine->stack.count = scan.first;
    if (machine->runtime.stop)
        return value_undefined();
    if (quantifier->id == QUANTIFIER_COUNT)
        return value_int(scan.found);
    if (quantifier->id != QUANTIFIER_CHOOSE)
        return value_boolean((scan.found > 0) == (quantifier->id == QUANTIFIER_SOME));
    if (scan.found == 0)
        return runtime_stop(&machine->runtime, STOP_ASSUMED, "there is no element to choose");
    return machine->stack.items[scan.first + machine_choose(machine, (uint64_t)scan.found)];
}

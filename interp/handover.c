// Lowering makes a callback of each function that the text shows to reach an external. Any other
// that does would never be called, so the search cannot follow that execution.
#include "interp/internal.h"

static bool has_parts(Value value) {
    return value.kind == VALUE_DICTIONARY || value.kind == VALUE_RECORD ||
           value.kind == VALUE_ARRAY || value.kind == VALUE_CELL || value.kind == VALUE_FUTURE;
}

void handover_check(Machine *machine, size_t first) {
    Heap *heap = layout_heap(machine);
    for (size_t i = first; i < machine->stack.count; i++) {
        Value value = machine->stack.items[i];
        if (value.kind == VALUE_FUNCTION && !activation_calls_back(machine, value))
            runtime_stop(&machine->runtime, STOP_CUT,
                         "an external gets a function that is not passed by name, nor in a list or "
                         "an object that is written out");
        if (!has_parts(value) || heap_header(heap, value_ref(value))->mark)
            continue;
        heap_header(heap, value_ref(value))->mark = 1;
        for (uint32_t field = 0; field < heap_count(heap, value_ref(value)); field++)
            ARRAY_PUSH(&machine->stack, heap_peek(heap, value_ref(value), field));
    }
    for (size_t i = first; i < machine->stack.count; i++)
        if (has_parts(machine->stack.items[i]))
            heap_header(heap, value_ref(machine->stack.items[i]))->mark = 0;
}

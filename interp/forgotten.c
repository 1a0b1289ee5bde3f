// Operations on values that a search has forgotten: see reduce/forget.c. Their operands are
// evaluated, but are only stand-ins, so the outcome is guessed.
#include "interp/internal.h"
#include "runtime/collections.h"
#include "runtime/unknown.h"

static uint64_t guess(Machine *machine, const IrExpression *expression, uint64_t count) {
    if (machine->runtime.stop || count <= 1)
        return 0;
    machine->runtime.guessed = machine->step.guesses_forgotten = true;
    uint64_t outcome = machine_choose(machine, count);
    MACHINE_SHOW(machine, (Sight){.kind = SIGHT_GUESS, .expression = expression});
    return outcome;
}

// All that counts of a forgotten value is its kind, and a Boolean's truth.
Value forgotten_value(Machine *machine, const IrExpression *expression) {
    unsigned kinds = (unsigned)expression->low;
    for (uint64_t way = guess(machine, expression, (uint64_t)__builtin_popcount(kinds)); way; way--)
        kinds &= kinds - 1;
    ValueKind kind = (ValueKind)__builtin_ctz(kinds);
    if (kind == VALUE_BOOLEAN)
        return value_boolean(guess(machine, expression, 2));
    if (kind == VALUE_DICTIONARY)
        return collection_new(&machine->runtime);
    if (kind == VALUE_UNKNOWN)
        return unknown_new(&machine->runtime, MAY_BE_ANYTHING | MAY_BE_WIDE);
    return (Value){.kind = kind};
}

void forgotten_set_field(Machine *machine, const IrExpression *field) {
    if (!guess(machine, field, 2))
        return;
    machine->message_is_unknown = true;
    runtime_stop(&machine->runtime, STOP_ERROR, "a forgotten value may lack this field");
}

// Only a key or a bound has to be defined.
Value forgotten_evaluate(Machine *machine, const IrExpression *expression) {
    const IrId operands[] = {expression->a, expression->b, expression->c};
    bool takes_keys = expression->kind == IR_INDEX || expression->kind == IR_SLICE;
    for (size_t i = 0; i < COUNT_OF(operands); i++)
        if (operands[i] != IR_NONE && !value_is_defined(evaluate(machine, operands[i])) && i &&
            takes_keys)
            evaluate_note_undefined(machine, "uses as a key", operands[i]);
    machine->stack.count = evaluate_list(machine, expression->list);
    return forgotten_value(machine, expression);
}

// With the true values the thread may have to wait. That is a step here, which changes nothing, so
// that neither fairness, the clock nor the test for a deadlock counts on the other guess.
void forgotten_idle(Machine *machine) {
    Runtime *runtime = &machine->runtime;
    heap_rewind(&runtime->heap, machine->step_start);
    runtime->stop = STOP_NONE;
    runtime->undefined_use = runtime->overflow = NULL;
    runtime->heap.accesses.count = machine->accesses.count = 0;
    machine->spawned.count = machine->atomics.count = machine->stamped.count = 0;
    machine->frame = layout_peek_ref(machine, machine->thread, THREAD_FRAME);
    machine->instruction = machine->step.first;
    machine_wait(machine, "events");
    machine->step.idles = machine->met_idling = true;
}

// The built-ins that do something, and the outside world.
#include "interp/internal.h"
#include "runtime/collections.h"
#include "runtime/operations.h"
#include "runtime/unknown.h"

#include <string.h>

static Value choose_between(Machine *machine, int64_t low, int64_t high) {
    return value_int(low + (int64_t)machine_choose(machine, (uint64_t)(high - low) + 1));
}

static Value tell_pick(Machine *machine, Value value) {
    if (machine->world.picked && !machine->is_probing)
        machine->world.picked(machine->world.context, value);
    return value;
}

Value effects_input(Machine *machine, IrId id) {
    const Program *program = machine->program;
    const IrInput *input = &program->inputs.items[id];
    if (!input->is_declared)
        return machine->world.input
                   ? machine->world.input(machine->world.context, input)
                   : unknown_new(&machine->runtime, input->sorts ? input->sorts : MAY_BE_UNTYPED);
    const Value *constants = program->constants.items;
    if (input->is_range) {
        Value low = constants[ir_item(program, input->values, 0)];
        Value high = constants[ir_item(program, input->values, 1)];
        return tell_pick(
            machine,
            value_of(low.kind, choose_between(machine, low.integer, high.integer).integer));
    }
    uint64_t position = machine_choose(machine, (uint64_t)input->values.count);
    Value value = constants[ir_item(program, input->values, (int32_t)position)];
    return tell_pick(machine,
                     value.kind == VALUE_STRING
                         ? runtime_string_from_id(&machine->runtime, (StringId)value.integer)
                         : value);
}

Value effects_external(Machine *machine, const IrExpression *expression) {
    size_t first = evaluate_list(machine, expression->list);
    if (machine->checks_handovers && !machine->runtime.stop)
        handover_check(machine, first);
    machine->stack.count = first;
    if (machine->runtime.stop)
        return value_undefined();
    if (expression->id != IR_NONE) {
        machine_wait(machine, "an input");
        return machine->runtime.stop ? value_undefined() : effects_input(machine, expression->id);
    }
    if (machine->world.skip && !machine->is_probing) {
        Value name =
            machine->program->constants.items[machine_expression(machine, expression->a)->id];
        machine->world.skip(machine->world.context,
                            ir_string(machine->program, (StringId)name.integer), expression->span);
    }
    return value_undefined();
}

static Value swap(Machine *machine, IrList places) {
    Place left, right;
    place_find(machine, ir_item(machine->program, places, 0), PLACE_WRITES, &left);
    place_find(machine, ir_item(machine->program, places, 1), PLACE_WRITES, &right);
    Value left_value = place_load(machine, &left), right_value = place_load(machine, &right);
    if (value_is_defined(left_value) && value_is_defined(right_value)) {
        place_store(machine, &left, right_value);
        place_store(machine, &right, left_value);
    }
    return value_undefined();
}

static Value clear(Machine *machine, IrId expression) {
    Place place;
    place_find(machine, expression, PLACE_WRITES, &place);
    place_store(machine, &place, value_undefined());
    // The cell of a watched entry stays, and counts as missing while it is empty.
    bool is_watched = machine->has_updates && !machine->runtime.as_version_1 &&
                      place.reference.kind == VALUE_CELL && event_watches(machine, place.reference);
    if (place.container.kind == VALUE_DICTIONARY && !machine->runtime.stop && !is_watched)
        collection_remove(&machine->runtime, place.container, place.key);
    return value_undefined();
}

static void print(Machine *machine, const IrExpression *expression, const Value *arguments) {
    size_t length = machine->output.length;
    if (expression->list.count) {
        Value value = runtime_look(&machine->runtime, arguments[0]);
        if (!value_is_defined(value))
            evaluate_note_undefined(machine, "prints",
                                    ir_item(machine->program, expression->list, 0));
        // Printing an object reads its parts, which can race or wait for a future.
        if (machine->prints || value_is_object(value))
            operation_text(&machine->runtime, value, &machine->output);
    }
    if (!machine->prints || machine->runtime.stop)
        text_truncate(&machine->output, length);
    else if (expression->id == BUILTIN_PRINTLN)
        text_add_char(&machine->output, '\n');
}

static void raise_error(Machine *machine, Value message) {
    Text text = {0};
    machine->message_is_unknown = !operation_text(&machine->runtime, message, &text);
    runtime_stop(&machine->runtime, STOP_ERROR, "%s", text_string(&text));
    text_free(&text);
}

static void sleep_for(Machine *machine, Value milliseconds) {
    machine_wait(machine, "a sleep");
    machine->step.sleeps = true;
    if (!machine_is_timed(machine) || machine->runtime.stop)
        return;
    Heap *heap = layout_heap(machine);
    int64_t left = heap_peek(heap, machine->thread, THREAD_SLEEP).integer;
    heap_poke(heap, machine->thread, THREAD_SLEEP,
              layout_count(left + event_duration(machine, milliseconds)));
}

static Value choose(Machine *machine, Value low, Value high) {
    Runtime *runtime = &machine->runtime;
    Value range = collection_range(runtime, low, high);
    if (runtime->stop)
        return range;
    int64_t size = collection_size(runtime, range);
    if (size <= 0)
        return runtime_stop(runtime, STOP_ERROR, "choose has no value to pick: its range is empty");
    int64_t position = (int64_t)machine_choose(machine, (uint64_t)size);
    return tell_pick(machine, collection_nth(runtime, range, position));
}

// On an event, a channel, or a list of them.
static void switch_events(Machine *machine, Value target, Builtin builtin) {
    Runtime *runtime = &machine->runtime;
    target = runtime_look(runtime, target);
    int64_t count = target.kind == VALUE_DICTIONARY ? collection_size(runtime, target) : 1;
    for (int64_t i = 0; i < count; i++) {
        Value one = target.kind == VALUE_DICTIONARY ? collection_nth(runtime, target, i) : target;
        if (one.kind == VALUE_EVENT)
            (builtin == BUILTIN_STOP ? event_stop : event_restart)(machine, one);
        else if (one.kind == VALUE_CHANNEL && builtin == BUILTIN_STOP)
            queue_send(machine, one, value_of(VALUE_END_MARK, 0));
        else if (one.kind == VALUE_UNKNOWN)
            queue_channel(machine, one);
    }
}

static void produce(Machine *machine, const Value *arguments, int32_t count) {
    Runtime *runtime = &machine->runtime;
    Value message = count > 1 ? runtime_look(runtime, arguments[1])
                              : runtime_string(runtime, "VOID", strlen("VOID"));
    queue_send(machine, arguments[0], operation_copy(runtime, message));
}

static Value new_channel(Machine *machine) {
    Value channel = queue_new(machine, value_undefined());
    heap_fill(layout_heap(machine), value_ref(channel), QUEUE_CAPACITY, layout_count(1));
    return channel;
}

static Value ask_event(Machine *machine, Value event, Builtin builtin) {
    if (event.kind != VALUE_EVENT)
        return value_boolean(false);
    if (builtin == BUILTIN_RUNNING)
        return value_boolean(layout_event_get(machine, event, EVENT_RUNS).integer > 0);
    return value_boolean(layout_event_get(machine, event, EVENT_FLAGS).integer & EVENT_IS_STOPPED);
}

static Value apply(Machine *machine, const IrExpression *expression, const Value *arguments) {
    Runtime *runtime = &machine->runtime;
    Builtin builtin = (Builtin)expression->id;
    bool chains = runtime->dialect == DIALECT_2019;
    switch (builtin) {
    case BUILTIN_PRINT:
    case BUILTIN_PRINTLN:
        print(machine, expression, arguments);
        return value_undefined();
    case BUILTIN_ERROR:
        raise_error(machine, arguments[0]);
        return value_undefined();
    case BUILTIN_EXIT:
        return runtime_stop(runtime, STOP_FAILURE, "exit() ends the program with status 1");
    case BUILTIN_SLEEP:
        sleep_for(machine, arguments[0]);
        return value_undefined();
    case BUILTIN_PRODUCE:
        produce(machine, arguments, expression->list.count);
        return chains ? arguments[0] : value_undefined();
    case BUILTIN_STOP:
    case BUILTIN_RESTART:
        switch_events(machine, arguments[0], builtin);
        return chains ? arguments[0] : value_undefined();
    case BUILTIN_CHANNEL:
        return new_channel(machine);
    case BUILTIN_WAIT:
        return runtime_look(runtime, arguments[0]);
    case BUILTIN_ASSUME:
        if (!operation_truth(runtime, arguments[0]))
            runtime_stop(runtime, STOP_ASSUMED, "the assumption is false");
        return value_undefined();
    case BUILTIN_CHOOSE:
        return choose(machine, arguments[0], arguments[1]);
    case BUILTIN_RUNNING:
    case BUILTIN_STOPPED:
        return ask_event(machine, arguments[0], builtin);
    case BUILTIN_PENDING:
        return value_int(
            queue_count(machine, queue_find(machine, queue_channel(machine, arguments[0]))));
    case BUILTIN_ENDED:
        return value_boolean(machine_has_ended(machine));
    default:
        return builtin_apply(runtime, builtin, arguments, (size_t)expression->list.count);
    }
}

Value effects_builtin(Machine *machine, const IrExpression *expression) {
    if (expression->id == BUILTIN_SWAP)
        return swap(machine, expression->list);
    if (expression->id == BUILTIN_CLEAR)
        return clear(machine, ir_item(machine->program, expression->list, 0));
    Value arguments[2] = {{0}};
    for (int32_t i = 0; i < expression->list.count && i < (int32_t)COUNT_OF(arguments); i++)
        arguments[i] = evaluate(machine, ir_item(machine->program, expression->list, i));
    if (expression->flags & IR_MEASURES)
        gaps_measure(machine, expression, arguments[0], arguments[1]);
    return machine->runtime.stop ? value_undefined() : apply(machine, expression, arguments);
}

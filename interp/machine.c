#include "interp/internal.h"
#include "interp/schedule.h"
#include "runtime/collections.h"
#include "runtime/operations.h"

#include <string.h>

uint64_t machine_choose(Machine *machine, uint64_t count) {
    if (machine->world.choose && !machine->is_probing &&
        (count > 1 || machine->world.hears_of_one_way))
        return machine->world.choose(machine->world.context, count);
    if (count <= 1)
        return 0;
    if (machine->choices_made == machine->choices.count)
        ARRAY_PUSH(&machine->choices, (Choice){0, count});
    Choice *choice = &machine->choices.items[machine->choices_made++];
    choice->count = count;
    machine->has_bad_choice |= choice->taken >= count;
    return choice->taken % count;
}

bool machine_next_choices(Machine *machine) {
    machine->choices.count = machine->choices_made;
    while (machine->choices.count > 0) {
        Choice *last = &ARRAY_LAST(&machine->choices);
        if (++last->taken < last->count)
            return true;
        machine->choices.count--;
    }
    return false;
}

void machine_wait(Machine *machine, const char *what) {
    if (!machine->step.waits)
        machine->step.choices_before_wait = machine->choices_made;
    machine->step.waits = true;
    if (machine->atomics.count)
        runtime_stop(&machine->runtime, STOP_FAILURE, "an atomic block cannot wait for %s", what);
}

static uint64_t choose_for_runtime(Runtime *runtime, uint64_t count) {
    return machine_choose((Machine *)runtime, count);
}

static void describe(Runtime *runtime, Value value, Text *text) {
    Machine *machine = (Machine *)runtime;
    if (value.kind == VALUE_EVENT) {
        text_add(text, ir_string(machine->program, layout_event_info(machine, value)->name));
        return;
    }
    Value name = heap_peek(&runtime->heap, value_ref(value), QUEUE_NAME);
    Value type = heap_peek(&runtime->heap, value_ref(value), QUEUE_TYPE);
    text_format(text, "channel %s(%s)",
                value_is_defined(name) ? runtime_string_of(runtime, name)->bytes : "local",
                value_is_defined(type) ? runtime_string_of(runtime, type)->bytes : "Any");
}

static void init_runtime(Runtime *runtime, const Program *program) {
    heap_init(&runtime->heap);
    runtime->dialect = program->settings.dialect;
    runtime->changes_strings = program->settings.changes_strings;
    runtime->as_version_1 = program->settings.semantics.as_version_1;
    runtime->constructors = program->constructors.items;
    runtime->field_names = program->field_names.items;
    runtime->function_texts = program->function_texts.items;
    runtime->choose = choose_for_runtime;
    runtime->describe = describe;
    for (StringId id = 0; id < program->string_starts.count; id++) {
        const char *string = ir_string(program, id);
        if (strings_intern(&runtime->heap.strings, string, strlen(string)) != id)
            internal_error("the program's strings are not distinct");
    }
}

static void init_root(Machine *machine) {
    static const uint32_t arrays[] = {ROOT_THREADS, ROOT_ACTIVATIONS, ROOT_CHANNELS, ROOT_SENDERS};
    const Program *program = machine->program;
    Heap *heap = layout_heap(machine);
    uint32_t count = layout_observer(machine, (IrId)program->observers.count);
    machine->root = value_ref(heap_new(heap, VALUE_INTERNAL, count));
    for (size_t i = 0; i < COUNT_OF(arrays); i++)
        heap_fill(heap, machine->root, arrays[i], heap_new(heap, VALUE_ARRAY, 0));
    for (uint32_t i = 0; i < program->globals.count; i++) {
        IrId initial = program->globals.items[i].initial;
        Value value = initial == IR_NONE ? value_undefined() : program->constants.items[initial];
        heap_fill(heap, machine->root, ROOT_GLOBALS + i, heap_new_cell(heap, value));
    }
    for (size_t i = 0; i < program->observers.count; i++)
        if (program->observers.items[i].global != IR_NONE && program->observers.items[i].is_active)
            heap_fill(heap, machine->root, layout_observer(machine, (IrId)i),
                      heap_peek(heap, machine->root,
                                ROOT_GLOBALS + (uint32_t)program->observers.items[i].global));
    for (size_t i = 0; i < program->channels.count; i++)
        queue_declared(machine, &program->channels.items[i], value_undefined());
}

void machine_init(Machine *machine, const Program *program, const Goal *goal,
                  char *const *arguments, size_t argument_count) {
    *machine = (Machine){.program = program, .goal = goal ? *goal : (Goal){0}};
    Runtime *runtime = &machine->runtime;
    init_runtime(runtime, program);
    init_root(machine);
    ARRAY_RESERVE(&machine->stack, 1); // C allows no arithmetic on NULL, not even + 0
    for (size_t i = 0; i < program->events.count; i++)
        machine->has_updates |= program->events.items[i].kind >= IR_EVENT_UPDATE;
    for (size_t i = 0; i < program->observers.count; i++)
        machine->observes_frames |=
            program->observers.items[i].is_active && program->observers.items[i].routine != IR_NONE;

    Value list = collection_new(runtime);
    for (size_t i = 0; i < argument_count; i++)
        collection_append(runtime, list,
                          runtime_string(runtime, arguments[i], strlen(arguments[i])));
    Value cell = heap_new_cell(&runtime->heap, list);
    Ref frame = frame_new(machine, frame_closure(machine, program->settings.start), &cell,
                          program->settings.start_takes_arguments, value_undefined());
    thread_start_process(machine, frame, value_undefined());
}

void machine_free(Machine *machine) {
    runtime_free(&machine->runtime);
    text_free(&machine->output);
    ARRAY_FREE(&machine->spawned);
    ARRAY_FREE(&machine->accesses);
    ARRAY_FREE(&machine->choices);
    ARRAY_FREE(&machine->stack);
    ARRAY_FREE(&machine->triggers);
    ARRAY_FREE(&machine->stamped);
    ARRAY_FREE(&machine->bound);
    ARRAY_FREE(&machine->atomics);
}

void machine_collect(Machine *machine) {
    machine->root = heap_collect(layout_heap(machine), machine->root,
                                 (StringId)machine->program->string_starts.count);
}

static void begin_step(Machine *machine) {
    Runtime *runtime = &machine->runtime;
    runtime->stop = STOP_NONE;
    runtime->undefined_use = runtime->overflow = NULL;
    runtime->guessed = runtime->read_unknown = false;
    runtime->awaits_future = 0;
    runtime->heap.touched = 0;
    runtime->heap.accesses.count = 0;
    machine->step = (Step){0};
    machine->choices_made = 0;
    machine->spawned.count = machine->accesses.count = machine->stack.count = 0;
    machine->triggers.count = machine->atomics.count = machine->stamped.count = 0;
    machine->stamp_drift = 0;
    machine->message_is_unknown = false;
    machine->thread = machine->frame = 0;
    if (machine->output.length)
        text_truncate(&machine->output, 0);
}

static void send_from_outside(Machine *machine, IrId input) {
    machine->step.waits = true;
    Value name = value_of(VALUE_STRING, machine->program->inputs.items[input].name);
    queue_send(machine, name, effects_input(machine, input));
    if (!machine_is_timed(machine))
        return;
    Heap *heap = layout_heap(machine);
    Ref senders = layout_root_array(machine, ROOT_SENDERS);
    uint32_t position = 0;
    while (position < heap_count(heap, senders) &&
           heap_get(heap, senders, position).integer < input)
        position++;
    heap_insert(heap, machine->root, ROOT_SENDERS, position, value_int(input));
}

Stop machine_step(Machine *machine, ActorId actor) {
    begin_step(machine);
    if (actor == ACTOR_CLOCK) {
        schedule_jump(machine);
    } else if (actor < 0) {
        send_from_outside(machine, (IrId)(ACTOR_FIRST_SENDER - actor));
    } else if (layout_is_start(actor)) {
        Ref activation = activation_find(machine, actor >> ACTOR_NUMBER_SHIFT);
        event_start(machine, layout_event(activation, (IrId)layout_actor_event(actor)));
    } else {
        thread_step(machine, thread_find(machine, actor));
    }
    return machine->runtime.stop;
}

bool machine_step_if_local(Machine *machine, Ref thread) {
    begin_step(machine);
    thread_step(machine, thread);
    return !machine->runtime.stop && !machine->runtime.heap.touched && !machine->choices_made;
}

bool machine_has_waited(const Machine *machine) {
    const Step *step = &machine->step;
    bool is_by_clock = step->sleeps || (step->started && step->started->kind == IR_EVENT_EVERY);
    return step->waits && !(is_by_clock && machine_is_timed(machine));
}

CheckSet machine_faults(const Machine *machine) {
    const Runtime *runtime = &machine->runtime;
    if (runtime->stop == STOP_BLOCKED)
        return 0;
    bool has_failed = runtime->stop == STOP_ERROR || runtime->stop == STOP_FAILURE;
    return (CheckSet)has_failed << CHECK_ERRORS |
           (CheckSet)(runtime->undefined_use != NULL) << CHECK_UNDEFINED |
           (CheckSet)(runtime->overflow != NULL) << CHECK_OVERFLOW;
}

bool machine_has_stopped(Machine *machine) {
    return value_is_defined(heap_peek(layout_heap(machine), machine->root, ROOT_HAS_STOPPED));
}

bool machine_has_ended(Machine *machine) {
    Heap *heap = layout_heap(machine);
    Ref threads = layout_root_array(machine, ROOT_THREADS);
    for (uint32_t i = 0; i < heap_count(heap, threads); i++)
        if (layout_actor_event(
                heap_peek(heap, layout_peek_ref(machine, threads, i), THREAD_ACTOR).integer) < 0)
            return false;
    return !machine_has_stopped(machine);
}

bool machine_test(Machine *machine, IrId expression, bool *truth) {
    HeapMark mark = heap_mark(layout_heap(machine));
    machine->choices.count = 0;
    begin_step(machine);
    *truth = evaluate_truth(machine, expression);
    machine->choices.count = 0;
    heap_rewind(layout_heap(machine), mark);
    // A future that is not set has no value yet, and a test of no value is false.
    if (machine->runtime.stop == STOP_BLOCKED)
        *truth = false;
    return !machine->runtime.read_unknown &&
           (machine->runtime.stop == STOP_NONE || machine->runtime.stop == STOP_BLOCKED);
}

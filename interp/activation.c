// The events of one call, from the moment they become active until its last run has ended.
#include "interp/internal.h"
#include "interp/schedule.h"
#include "runtime/collections.h"
#include "runtime/unknown.h"

static Phase phase_of(Machine *machine, Ref activation) {
    return (Phase)heap_get(layout_heap(machine), activation, ACTIVATION_PHASE).integer;
}

static void set_phase(Machine *machine, Ref activation, Phase phase) {
    heap_set(layout_heap(machine), activation, ACTIVATION_PHASE, layout_count(phase));
}

static IrId event_count(Machine *machine, Ref activation) {
    return layout_activation_routine(machine, activation)->event_count;
}

Value activation_new(Machine *machine, IrId routine, Value future) {
    Heap *heap = layout_heap(machine);
    uint32_t events = (uint32_t)machine->program->routines.items[routine].event_count;
    Value activation = heap_new(heap, VALUE_INTERNAL, ACTIVATION_EVENTS + events * EVENT_FIELDS);
    heap_fill(heap, value_ref(activation), ACTIVATION_ROUTINE, value_int(routine));
    heap_fill(heap, value_ref(activation), ACTIVATION_FUTURE, future);
    return activation;
}

Ref activation_find(Machine *machine, int64_t number) {
    return layout_find(machine, layout_root_array(machine, ROOT_ACTIVATIONS), ACTIVATION_NUMBER,
                       number);
}

// A process's first activation takes the even number that goes with the process, so that the order
// in which processes get there leaves no trace in the state. Others take the lowest odd one.
static void list(Machine *machine, Ref activation) {
    Heap *heap = layout_heap(machine);
    Ref activations = layout_root_array(machine, ROOT_ACTIVATIONS);
    ActorId actor = heap_peek(heap, machine->thread, THREAD_ACTOR).integer;
    int64_t number = layout_actor_event(actor) < 0 ? 2 * (actor >> ACTOR_NUMBER_SHIFT) : 1;
    while (activation_find(machine, number))
        number = number % 2 ? number + 2 : 1;
    heap_set(heap, activation, ACTIVATION_NUMBER, layout_count(number));
    heap_insert(heap, machine->root, ROOT_ACTIVATIONS,
                layout_position(machine, activations, ACTIVATION_NUMBER, number),
                value_of(VALUE_INTERNAL, activation));
}

static void unlist(Machine *machine, Ref activation) {
    Heap *heap = layout_heap(machine);
    Ref activations = layout_peek_ref(machine, machine->root, ROOT_ACTIVATIONS);
    // One that was never listed is the running thread's own, and looking for it tells nothing.
    for (uint32_t i = 0; i < heap_header(heap, activations)->count; i++)
        if (layout_peek_ref(machine, activations, i) == activation)
            heap_remove(heap, activations, i);
    heap_set(heap, activation, ACTIVATION_NUMBER, value_undefined());
}

static void activate_event(Machine *machine, Value event) {
    const IrEvent *info = layout_event_info(machine, event);
    machine->stack.count = evaluate_list(machine, info->others);
    if (info->setting != IR_NONE)
        event_configure(machine, event, evaluate(machine, info->setting));
    if (info->kind == IR_EVENT_CONSUME && machine->runtime.dialect == DIALECT_2019) {
        Value marks =
            info->end_marks == IR_NONE ? value_int(1) : evaluate(machine, info->end_marks);
        if (marks.kind == VALUE_UNKNOWN)
            unknown_cut(&machine->runtime, "the number of end marks");
        layout_event_set(machine, event, EVENT_CAUSE,
                         layout_count(value_is_integral(marks) ? marks.integer : 0));
    }
    layout_event_set(machine, event, EVENT_HANDLER, frame_closure(machine, info->handler));
}

static bool is_same_function(Heap *heap, Value one, Value other) {
    if (other.kind != VALUE_FUNCTION ||
        heap_header(heap, value_ref(one))->count != heap_header(heap, value_ref(other))->count)
        return false;
    for (uint32_t i = 0; i < heap_header(heap, value_ref(one))->count; i++)
        if (!value_same(heap_peek(heap, value_ref(one), i), heap_peek(heap, value_ref(other), i)))
            return false;
    return true;
}

bool activation_calls_back(Machine *machine, Value function) {
    Heap *heap = layout_heap(machine);
    Ref activations = layout_root_array(machine, ROOT_ACTIVATIONS);
    for (uint32_t i = 0; i < heap_count(heap, activations); i++) {
        Ref activation = layout_peek_ref(machine, activations, i);
        if (is_same_function(heap, function, heap_peek(heap, activation, ACTIVATION_FUTURE)))
            return true;
    }
    return false;
}

// Only a function can be called back, and handing one over again adds nothing, unless each can be
// stopped on its own.
static bool needs_callback(Machine *machine, Ref activation) {
    Heap *heap = layout_heap(machine);
    Value function = heap_peek(heap, value_ref(layout_slot(machine, machine->frame, 0)), 0);
    if (function.kind != VALUE_FUNCTION)
        return false;
    const IrRoutine *routine = layout_activation_routine(machine, activation);
    Ref activations = layout_root_array(machine, ROOT_ACTIVATIONS);
    for (uint32_t i = 0; !routine->is_service && i < heap_count(heap, activations); i++) {
        Value other = heap_peek(heap, activations, i);
        if (layout_activation_routine(machine, value_ref(other)) == routine &&
            is_same_function(heap, function, heap_peek(heap, value_ref(other), ACTIVATION_FUTURE)))
            return false;
    }
    heap_set(heap, activation, ACTIVATION_FUTURE, function);
    return true;
}

static void activate(Machine *machine, Ref activation) {
    if (layout_activation_routine(machine, activation)->is_callback &&
        !needs_callback(machine, activation))
        return;
    bool has_handlers = false;
    for (IrId i = 0; i < event_count(machine, activation); i++) {
        if (layout_event_info(machine, layout_event(activation, i))->handler == IR_NONE)
            continue;
        activate_event(machine, layout_event(activation, i));
        has_handlers = true;
    }
    if (machine->runtime.stop)
        return;
    set_phase(machine, activation, PHASE_OPEN);
    for (IrId i = 0; i < event_count(machine, activation); i++)
        event_restart(machine, layout_event(activation, i));
    HeapAside aside = heap_begin_aside(layout_heap(machine));
    if (has_handlers)
        list(machine, activation);
    heap_end_aside(aside, machine_starts_locally(machine));
}

static bool is_busy(Machine *machine, Value event, bool until_finished) {
    const IrEvent *info = layout_event_info(machine, event);
    if (!ir_event_is_asynchronous(info))
        return false;
    if (layout_event_get(machine, event, EVENT_RUNS).integer)
        return true;
    return until_finished && (info->kind == IR_EVENT_UPDATE ? event_has_cause(machine, event)
                                                            : event_is_active(machine, event));
}

static bool is_idle(Machine *machine, Ref activation, bool until_finished) {
    for (IrId i = 0; i < event_count(machine, activation); i++)
        if (is_busy(machine, layout_event(activation, i), until_finished))
            return false;
    return true;
}

// Lets go of all that the events hold, so that it is no longer part of the state.
static void shut(Machine *machine, Ref activation, Phase phase) {
    for (IrId i = 0; i < event_count(machine, activation); i++) {
        Value event = layout_event(activation, i);
        const IrEvent *info = layout_event_info(machine, event);
        if (info->handler == IR_NONE || (phase != PHASE_ENDED && !ir_event_is_asynchronous(info)))
            continue;
        if (ir_event_is_asynchronous(info))
            layout_event_set(machine, event, EVENT_FLAGS, layout_count(EVENT_IS_STOPPED));
        for (uint32_t field = EVENT_HANDLER; field < EVENT_FIELDS; field++)
            layout_event_set(machine, event, field, value_undefined());
    }
    set_phase(machine, activation, phase);
}

static bool closes_locally(Machine *machine, Ref activation) {
    return machine->local_control.closes && schedule_is_spent(machine, activation);
}

void activation_end(Machine *machine, Ref activation) {
    Heap *heap = layout_heap(machine);
    HeapAside aside = heap_begin_aside(heap);
    bool is_local = closes_locally(machine, activation);
    shut(machine, activation, PHASE_ENDED);
    // An error can end it while runs are under way.
    if (is_idle(machine, activation, false))
        unlist(machine, activation);
    heap_end_aside(aside, is_local);
}

void activation_end_run(Machine *machine, Value event) {
    event_count_run(machine, event, -1);
    if (phase_of(machine, value_ref(event)) == PHASE_ENDED &&
        is_idle(machine, value_ref(event), false))
        unlist(machine, value_ref(event));
}

static void reconfigure(Machine *machine, const IrExpression *expression) {
    Runtime *runtime = &machine->runtime;
    Value target = evaluate(machine, expression->a), none = value_undefined();
    Value period = expression->b == IR_NONE ? none : evaluate(machine, expression->b);
    Value other = expression->c == IR_NONE ? none : evaluate(machine, expression->c);
    int64_t count = target.kind == VALUE_DICTIONARY ? collection_size(runtime, target) : 1;
    for (int64_t i = 0; i < count && !runtime->stop; i++) {
        Value event = target.kind == VALUE_DICTIONARY ? collection_nth(runtime, target, i) : target;
        if (event.kind != VALUE_EVENT || phase_of(machine, value_ref(event)) != PHASE_OPEN)
            continue;
        bool is_periodic = layout_event_info(machine, event)->kind == IR_EVENT_EVERY;
        event_stop(machine, event);
        if ((is_periodic ? expression->b : expression->c) != IR_NONE)
            event_configure(machine, event, is_periodic ? period : other);
        event_restart(machine, event);
    }
}

static void enter(Machine *machine, Value event) {
    Heap *heap = layout_heap(machine);
    Value position = heap_peek(heap, machine->frame, FRAME_POSITION);
    position.index = event.index + 1;
    heap_poke(heap, machine->frame, FRAME_POSITION, position);
    event_count_run(machine, event, 1);
}

static void close_events(Machine *machine, Ref activation) {
    Heap *heap = layout_heap(machine);
    HeapAside aside = heap_begin_aside(heap);
    bool is_local = closes_locally(machine, activation);
    shut(machine, activation, PHASE_CLOSED);
    heap_end_aside(aside, is_local);
}

Value activation_evaluate(Machine *machine, const IrExpression *expression) {
    if (expression->kind == IR_RECONFIGURE) {
        reconfigure(machine, expression);
        return value_undefined();
    }
    IrId slot = layout_routine(machine, machine->frame)->activation_slot;
    Ref activation = value_ref(layout_slot(machine, machine->frame, slot));
    switch (expression->kind) {
    case IR_MAY_RUN:
        return value_boolean(event_may_run(machine, layout_event(activation, expression->id)));
    case IR_FINISHED:
    case IR_NO_RUNS:
        return value_boolean(closes_locally(machine, activation) ||
                             is_idle(machine, activation, expression->kind == IR_FINISHED));
    case IR_ACTIVATE:
        activate(machine, activation);
        break;
    case IR_ENTER:
        enter(machine, layout_event(activation, expression->id));
        break;
    case IR_LEAVE:
        frame_leave_rule(machine, machine->frame);
        break;
    default:
        close_events(machine, activation);
    }
    return value_undefined();
}

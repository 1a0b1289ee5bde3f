// The fields of the heap objects that make up the control state of a program.
#ifndef INICHECK_INTERP_LAYOUT_H
#define INICHECK_INTERP_LAYOUT_H

#include "interp/machine.h"

// A count or a set of flags that is zero is kept as undefined, which a state does not store.
enum {
    ROOT_THREADS,     // an array, by actor
    ROOT_HAS_STOPPED, // on an error
    ROOT_ACTIVATIONS, // an array of those with handlers, by number
    ROOT_CHANNELS,    // an array of the named ones, by name
    ROOT_CALENDAR,    // the moment within the calendar's cycle
    ROOT_SENDERS,     // an array of the open channels that have sent since the clock's last jump
    ROOT_GLOBALS,     // a cell for each global, then what each observer follows
};

enum {
    THREAD_ACTOR,
    THREAD_FRAME,
    THREAD_DEPTH, // frames below the top one
    THREAD_SLEEP, // milliseconds left
    THREAD_OWNER, // the event of a run, or the future of a process
    THREAD_FIELDS,
};

enum {
    // The next instruction, or the IR_CALL that is under way. Its `index` is one more than the
    // event that the frame has entered.
    FRAME_POSITION,
    FRAME_CALLER,
    FRAME_SLOTS,
};

enum {
    ACTIVATION_ROUTINE,
    ACTIVATION_NUMBER,
    ACTIVATION_PHASE,
    ACTIVATION_FUTURE, // of a callback, the function
    ACTIVATION_EVENTS
};

typedef enum { PHASE_INIT, PHASE_OPEN, PHASE_CLOSED, PHASE_ENDED } Phase;

// The fields of each event, within its activation.
enum {
    EVENT_FLAGS,
    EVENT_RUNS,
    EVENT_HANDLER, // a closure, while the event can start
    EVENT_SETTING, // the period, the pattern, the channel or the watched cell
    EVENT_CAUSE,   // milliseconds until it is due, its pending pairs, or the end marks to come
    EVENT_FIELDS,
};

enum { EVENT_IS_STOPPED = 1 << 0, EVENT_HAS_STARTED = 1 << 1 /* since the clock's last jump */ };

// A channel, or the pending pairs of an @update: a chain of items.
enum { QUEUE_NAME, QUEUE_CAPACITY, QUEUE_TYPE, QUEUE_COUNT, QUEUE_FIRST, QUEUE_LAST, QUEUE_FIELDS };
enum { ITEM_VALUE, ITEM_SECOND, ITEM_NEXT, ITEM_FIELDS };

enum { FUTURE_IS_SET, FUTURE_VALUE, FUTURE_FIELDS };

// An ActorId is a number (of a process, or of an activation), an event and a run.
enum { ACTOR_NUMBER_SHIFT = 40, ACTOR_EVENT_SHIFT = 16, ACTOR_RUN_MASK = 0xFFFF };

static inline int64_t layout_actor_event(ActorId actor) { // -1 for a process
    return (actor % (INT64_C(1) << ACTOR_NUMBER_SHIFT) >> ACTOR_EVENT_SHIFT) - 1;
}

static inline bool layout_is_start(ActorId actor) {
    return actor >= 0 && layout_actor_event(actor) >= 0 && !(actor & ACTOR_RUN_MASK);
}

static inline Value layout_count(int64_t count) {
    return count ? value_of(VALUE_LONG, count) : value_undefined();
}

static inline Heap *layout_heap(Machine *machine) {
    return &machine->runtime.heap;
}

static inline Ref layout_peek_ref(Machine *machine, Ref object, uint32_t field) {
    return value_ref(heap_peek(layout_heap(machine), object, field));
}

static inline Ref layout_root_array(Machine *machine, uint32_t field) {
    return value_ref(heap_get(layout_heap(machine), machine->root, field));
}

// The threads and the activations are each kept in order of a number in `field`. This gives where
// the one with that number is or belongs, without being noticed.
static inline uint32_t layout_position(Machine *machine, Ref array, uint32_t field,
                                       int64_t number) {
    Heap *heap = layout_heap(machine);
    uint32_t low = 0, high = heap_header(heap, array)->count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (heap_peek(heap, layout_peek_ref(machine, array, middle), field).integer < number)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

// Likewise, the one with that number, or 0.
static inline Ref layout_find(Machine *machine, Ref array, uint32_t field, int64_t number) {
    Heap *heap = layout_heap(machine);
    uint32_t position = layout_position(machine, array, field, number);
    Ref found =
        position < heap_header(heap, array)->count ? layout_peek_ref(machine, array, position) : 0;
    return found && heap_peek(heap, found, field).integer == number ? found : 0;
}

static inline uint32_t layout_observer(const Machine *machine, IrId observer) {
    return ROOT_GLOBALS + (uint32_t)machine->program->globals.count + (uint32_t)observer;
}

static inline const IrInstruction *layout_instruction(Machine *machine, Ref frame) {
    return &machine->program->instructions
                .items[heap_peek(layout_heap(machine), frame, FRAME_POSITION).integer];
}

static inline const IrRoutine *layout_routine(Machine *machine, Ref frame) {
    return &machine->program->routines.items[layout_instruction(machine, frame)->routine];
}

// The frame that the thread began with, or 0 if it has none left.
static inline Ref layout_base_frame(Machine *machine, Ref thread) {
    Ref base = layout_peek_ref(machine, thread, THREAD_FRAME);
    for (Ref caller; base && (caller = layout_peek_ref(machine, base, FRAME_CALLER));)
        base = caller;
    return base;
}

static inline Value layout_slot(Machine *machine, Ref frame, IrId slot) {
    return heap_peek(layout_heap(machine), frame, FRAME_SLOTS + (uint32_t)slot);
}

static inline void layout_set_slot(Machine *machine, Ref frame, IrId slot, Value value) {
    heap_poke(layout_heap(machine), frame, FRAME_SLOTS + (uint32_t)slot, value);
}

static inline const IrRoutine *layout_activation_routine(Machine *machine, Ref activation) {
    return &machine->program->routines
                .items[heap_peek(layout_heap(machine), activation, ACTIVATION_ROUTINE).integer];
}

// The activation that the frame has made, or 0.
static inline Ref layout_own_activation(Machine *machine, Ref frame) {
    const IrRoutine *routine = layout_routine(machine, frame);
    return routine->kind != IR_HANDLER && routine->event_count
               ? value_ref(layout_slot(machine, frame, routine->activation_slot))
               : 0;
}

static inline Value layout_event(Ref activation, IrId number) {
    return (Value){.kind = VALUE_EVENT, .index = (uint32_t)number, .integer = activation};
}

static inline const IrEvent *layout_event_info(Machine *machine, Value event) {
    return ir_event(machine->program, layout_activation_routine(machine, value_ref(event)),
                    (IrId)event.index);
}

static inline ActorId layout_event_actor(Machine *machine, Value event) { // of its start
    int64_t number = heap_peek(layout_heap(machine), value_ref(event), ACTIVATION_NUMBER).integer;
    return number << ACTOR_NUMBER_SHIFT | (int64_t)(event.index + 1) << ACTOR_EVENT_SHIFT;
}

static inline uint32_t layout_event_field(Value event, uint32_t field) {
    return ACTIVATION_EVENTS + event.index * EVENT_FIELDS + field;
}

static inline Value layout_event_get(Machine *machine, Value event, uint32_t field) {
    return heap_get(layout_heap(machine), value_ref(event), layout_event_field(event, field));
}

static inline void layout_event_set(Machine *machine, Value event, uint32_t field, Value value) {
    heap_set(layout_heap(machine), value_ref(event), layout_event_field(event, field), value);
}

// Goes through the events of the listed activations: start with a zeroed cursor.
typedef struct {
    uint32_t activation, number;
    Value event;
} EventCursor;

static inline bool layout_next_event(Machine *machine, EventCursor *cursor) {
    Ref activations = layout_peek_ref(machine, machine->root, ROOT_ACTIVATIONS);
    for (; cursor->activation < heap_header(layout_heap(machine), activations)->count;
         cursor->activation++, cursor->number = 0) {
        Ref activation = layout_peek_ref(machine, activations, cursor->activation);
        if ((IrId)cursor->number < layout_activation_routine(machine, activation)->event_count) {
            cursor->event = layout_event(activation, (IrId)cursor->number++);
            return true;
        }
    }
    return false;
}

#endif

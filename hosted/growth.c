#include "hosted/growth.h"

#include "interp/inspect.h"
#include "interp/layout.h"

#include <math.h>
#include <string.h>

enum { FEWEST_RISES = 6, FRAMES_SAMPLED = 16 };

typedef struct GrowthRecord {
    Growth growth;
    uint64_t rises, last_rise;
    bool is_bounded;
} GrowthRecord;

typedef struct {
    Machine *machine;
    MeasureTaker *take;
    void *context;
} Gauge;

// Its own size, or that of all it holds: every object and number that it reaches.
static double size_of(Machine *machine, Value value) {
    Heap *heap = layout_heap(machine);
    ARRAY(Value) pending = {0};
    double size = 0;
    ARRAY_PUSH(&pending, value);
    for (size_t i = 0; i < pending.count; i++) {
        value = pending.items[i];
        if (value.kind == VALUE_STRING)
            size += runtime_string_of(&machine->runtime, value)->length;
        else if (value_is_number(value))
            size += fabs(value_is_integral(value) ? (double)value.integer : value.real);
        bool is_data = value_is_object(value) && value.kind != VALUE_EVENT &&
                       value.kind != VALUE_INTERNAL && value.kind != VALUE_FUNCTION;
        if (!is_data || heap_header(heap, value_ref(value))->mark)
            continue;
        heap_header(heap, value_ref(value))->mark = 1;
        size += i > 0;
        for (uint32_t field = 0; field < heap_header(heap, value_ref(value))->count; field++)
            ARRAY_PUSH(&pending, heap_peek(heap, value_ref(value), field));
    }
    for (size_t i = 0; i < pending.count; i++)
        if (value_is_object(pending.items[i]))
            heap_header(heap, value_ref(pending.items[i]))->mark = 0;
    ARRAY_FREE(&pending);
    return size;
}

static void measure_count(const Gauge *gauge, GrowthKind kind, int64_t id, const char *name,
                          Span span, double count) {
    gauge->take(gauge->context, &(Measure){kind, id, "", name, span, count, IR_NONE, {0}, false});
}

static void measure_variable(const Gauge *gauge, const IrSlot *slot, Value value) {
    Machine *machine = gauge->machine;
    const Program *program = machine->program;
    if (slot->is_temporary || value.kind == VALUE_INTERNAL)
        return;
    if (value.kind == VALUE_CELL)
        value = heap_peek(layout_heap(machine), value_ref(value), 0);
    gauge->take(gauge->context,
                &(Measure){GROWTH_VARIABLE, slot->variable,
                           ir_string(program, program->routines.items[slot->owner].name),
                           ir_string(program, slot->name), slot->span, size_of(machine, value),
                           (IrId)(slot - program->slots.items), value, slot->is_bounded});
}

static void measure_thread(const Gauge *gauge, Ref frame) {
    Machine *machine = gauge->machine;
    const IrRoutine *top = layout_routine(machine, frame);
    int depth = 0;
    for (; frame; frame = layout_peek_ref(machine, frame, FRAME_CALLER), depth++) {
        const IrRoutine *routine = layout_routine(machine, frame);
        for (IrId i = 0; depth < FRAMES_SAMPLED && i < routine->slot_count; i++)
            measure_variable(gauge, ir_slot(machine->program, routine, i),
                             layout_slot(machine, frame, i));
    }
    measure_count(gauge, GROWTH_CALLS, top->entry, ir_string(machine->program, top->name),
                  top->span, depth);
}

static void measure_queue(const Gauge *gauge, Ref queue, int64_t id, Span span) {
    Text name = {0};
    inspect_queue_name(gauge->machine, queue, &name);
    measure_count(gauge, GROWTH_QUEUE, id, text_string(&name), span,
                  (double)heap_peek(layout_heap(gauge->machine), queue, QUEUE_COUNT).integer);
    text_free(&name);
}

static void measure_event(const Gauge *gauge, Value event) {
    Machine *machine = gauge->machine;
    const Program *program = machine->program;
    const IrEvent *info = layout_event_info(machine, event);
    Ref closure = value_ref(layout_event_get(machine, event, EVENT_HANDLER));
    if (!closure)
        return;
    const IrRoutine *handler = &program->routines.items[info->handler];
    for (int32_t i = 0; i < handler->captures.count; i += 2)
        measure_variable(gauge,
                         ir_slot(program, handler, ir_item(program, handler->captures, i + 1)),
                         heap_peek(layout_heap(machine), closure, 1 + (uint32_t)i / 2));
    Value pending = layout_event_get(machine, event, EVENT_CAUSE);
    if (pending.kind == VALUE_CHANNEL)
        measure_queue(gauge, value_ref(pending), -1 - info->handler, info->span);
}

// A `produce` that names the channel, or else any.
static Span producer_of(const Program *program, Value name) {
    Span span = {0};
    for (size_t i = 0; i < program->expressions.count; i++) {
        const IrExpression *call = &program->expressions.items[i];
        if (call->kind != IR_BUILTIN || call->id != BUILTIN_PRODUCE)
            continue;
        const IrExpression *channel = &program->expressions.items[ir_item(program, call->list, 0)];
        if (channel->kind != IR_CONSTANT)
            span = call->span;
        else if (value_same(program->constants.items[channel->id], name))
            return call->span;
    }
    return span;
}

// Counts the threads by the routine that they began with.
static void measure_processes(const Gauge *gauge) {
    Machine *machine = gauge->machine;
    const Program *program = machine->program;
    size_t *counts = memory_allocate(program->routines.count * sizeof *counts);
    for (size_t i = 0; i < inspect_thread_count(machine); i++) {
        Ref frame = inspect_thread(machine, i).frame;
        while (layout_peek_ref(machine, frame, FRAME_CALLER))
            frame = layout_peek_ref(machine, frame, FRAME_CALLER);
        counts[layout_instruction(machine, frame)->routine]++;
    }
    for (IrId id = 0; id < (IrId)program->routines.count; id++) {
        const IrRoutine *routine = &program->routines.items[id];
        if (counts[id])
            measure_count(gauge, GROWTH_PROCESSES, id, ir_string(program, routine->name),
                          routine->span, (double)counts[id]);
    }
    free(counts);
}

void growth_measure(Machine *machine, MeasureTaker *take, void *context) {
    Gauge gauge = {machine, take, context};
    Heap *heap = layout_heap(machine);
    size_t threads = inspect_thread_count(machine);
    for (size_t i = 0; i < threads; i++)
        measure_thread(&gauge, inspect_thread(machine, i).frame);
    measure_processes(&gauge);
    for (EventCursor cursor = {0}; layout_next_event(machine, &cursor);)
        measure_event(&gauge, cursor.event);
    Ref channels = layout_root_array(machine, ROOT_CHANNELS);
    for (uint32_t i = 0; i < heap_count(heap, channels); i++) {
        Ref queue = layout_peek_ref(machine, channels, i);
        Value name = heap_peek(heap, queue, QUEUE_NAME);
        measure_queue(&gauge, queue, name.integer, producer_of(machine->program, name));
    }
}

static GrowthRecord *record_of(GrowthWatch *watch, const Measure *measure) {
    int64_t key[] = {measure->kind, measure->id};
    GrowthRecord *record = map_get_bytes(&watch->records, key, sizeof key);
    if (record)
        return record;
    record = ARENA_NEW(&watch->arena, GrowthRecord);
    record->growth = (Growth){.kind = measure->kind, .span = measure->span};
    snprintf(record->growth.name, sizeof record->growth.name, "%.60s%s%.60s", measure->owner,
             *measure->owner && *measure->name ? "." : "", measure->name);
    map_put_bytes(&watch->records, &watch->arena, key, sizeof key, record);
    ARENA_PUSH(&watch->arena, &watch->all, record);
    return record;
}

static void record_size(void *context, const Measure *measure) {
    GrowthWatch *watch = context;
    GrowthRecord *record = record_of(watch, measure);
    record->growth.is_data |= value_is_defined(measure->value) && !value_is_number(measure->value);
    record->is_bounded = measure->is_bounded && !record->growth.is_data;
    if (measure->size > record->growth.size) {
        record->growth.size = measure->size;
        record->rises += record->last_rise != watch->samples;
        record->last_rise = watch->samples;
    }
}

static bool goes_on(const GrowthWatch *watch, const GrowthRecord *record) {
    return !record->is_bounded && record->last_rise * 4 >= watch->samples * 3;
}

// A number grows with the structure that it counts, and the structure is the better explanation.
static double score(const GrowthWatch *watch, const GrowthRecord *record) {
    bool is_structure = record->growth.kind != GROWTH_VARIABLE || record->growth.is_data;
    return (double)record->rises * (goes_on(watch, record) ? 1e6 : 1) * (is_structure ? 4 : 1);
}

void growth_sample(GrowthWatch *watch, Machine *machine, Growth *growth) {
    watch->samples++;
    growth_measure(machine, record_size, watch);
    const GrowthRecord *best = NULL;
    for (size_t i = 0; i < watch->all.count; i++) {
        const GrowthRecord *record = watch->all.items[i];
        if (record->rises >= FEWEST_RISES && (!best || score(watch, record) > score(watch, best)))
            best = record;
    }
    if (!best)
        return;
    *growth = best->growth;
    growth->goes_on = goes_on(watch, best);
}

void growth_free(GrowthWatch *watch) {
    arena_free(&watch->arena);
}

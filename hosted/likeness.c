// An object is common if two processes reach it, or a global, a channel or a formula does.
//
// Processes of one routine are of one kin if one of them reaches every common object that any of
// them does; the others may have let go of some. Otherwise, as in a ring, a kin is those that reach
// just the same ones. Sorting processes that only their neighbours tell apart would leave their
// order to chance, and store one state in many forms.
#include "hosted/likeness.h"

#include "hosted/tuning.h"

#define COMMON UINT32_MAX

static uint64_t hash_arguments(Machine *machine, Ref frame) {
    const Heap *heap = layout_heap(machine);
    uint64_t hash = 0;
    for (IrId i = 0; i < layout_routine(machine, frame)->parameter_count; i++) {
        Value value = layout_slot(machine, frame, i);
        if (value.kind != VALUE_CELL || heap_header(heap, value_ref(value))->flags)
            continue;
        value = heap_peek(heap, value_ref(value), 0);
        if (!value_is_object(value))
            hash = likeness_mix(heap, hash, value);
    }
    return hash;
}

Process likeness_process(Machine *machine, Ref thread, uint32_t kin) {
    Ref base = layout_base_frame(machine, thread);
    return (Process){.thread = thread,
                     .routine = layout_instruction(machine, base)->routine,
                     .kin = kin,
                     .arguments = hash_arguments(machine, base)};
}

static inline void hold_one(Likeness *likeness, Value value, uint32_t holder) {
    if (!value_is_object(value))
        return;
    uint32_t *held = &likeness->notes.items[value_ref(value)].holder;
    if (*held == holder || *held == COMMON)
        return;
    *held = *held ? COMMON : holder;
    ARRAY_PUSH(&likeness->work, value_ref(value));
}

static void hold(Likeness *likeness, const Heap *heap, Value value, uint32_t holder) {
    hold_one(likeness, value, holder);
    while (likeness->work.count) {
        Ref object = likeness->work.items[--likeness->work.count];
        HeapFields fields = heap_fields(heap, object);
        for (const HeapWord *field = fields.first; field < fields.end; field++)
            hold_one(likeness, field->value, likeness->notes.items[object].holder);
    }
}

static void find_common(Likeness *likeness, Machine *machine) {
    const Heap *heap = layout_heap(machine);
    likeness->notes.count = heap->words.count;
    memset(ARRAY_RESERVE(&likeness->notes, heap->words.count), 0,
           heap->words.count * sizeof(ObjectNote));
    for (uint32_t field = ROOT_CHANNELS; field < heap_header(heap, machine->root)->count; field++)
        hold(likeness, heap, heap_peek(heap, machine->root, field), COMMON);
    for (size_t i = 0; i < likeness->processes.count; i++) {
        Ref thread = likeness->processes.items[i].thread;
        hold(likeness, heap, heap_peek(heap, thread, THREAD_FRAME), thread);
    }
}

static uint64_t reach_of(Likeness *likeness, const Heap *heap, Ref object, int depth) {
    ObjectNote *note = &likeness->notes.items[object];
    if (note->has_reach || depth == TUNING_LIKENESS_DEPTH)
        return note->reach;
    note->has_reach = true;
    if (note->holder == COMMON)
        note->reach = UINT64_C(1) << likeness->common_count++ % 64;
    HeapFields fields = heap_fields(heap, object);
    for (const HeapWord *field = fields.first; field < fields.end; field++)
        if (value_is_object(field->value))
            note->reach |= reach_of(likeness, heap, value_ref(field->value), depth + 1);
    return note->reach;
}

// Processes that carry a number of their own, as most do that are not alike, need no closer look.
static bool has_lookalikes(const Likeness *likeness) {
    const Process *processes = likeness->processes.items;
    for (size_t i = 1; i < likeness->processes.count; i++)
        for (size_t k = i; k-- > 0;)
            if (processes[k].routine == processes[i].routine &&
                processes[k].arguments == processes[i].arguments)
                return true;
    return false;
}

// The processes from `first` up to `end` are those of one routine.
static void find_kins(Likeness *likeness, Process *first, const Process *end) {
    uint64_t all = 0;
    bool has_leader = false;
    for (const Process *process = first; process < end; process++)
        all |= process->reach;
    for (const Process *process = first; process < end; process++)
        has_leader |= process->reach == all;
    for (Process *process = first; process < end; process++) {
        const Process *eldest = first;
        while (!has_leader && eldest->reach != process->reach)
            eldest++;
        process->kin = (uint32_t)(eldest - first);
        uint32_t size = 1;
        for (const Process *other = eldest; other < process; other++)
            size += other->kin == process->kin;
        likeness->largest_kin = size > likeness->largest_kin ? size : likeness->largest_kin;
    }
}

static void list_processes(Likeness *likeness, Machine *machine) {
    const Heap *heap = layout_heap(machine);
    Ref threads = layout_peek_ref(machine, machine->root, ROOT_THREADS);
    likeness->processes.count = 0;
    for (uint32_t i = 0; i < heap_header(heap, threads)->count; i++) {
        Ref thread = layout_peek_ref(machine, threads, i);
        if (heap_peek(heap, thread, THREAD_OWNER).kind != VALUE_EVENT)
            ARRAY_PUSH(&likeness->processes, likeness_process(machine, thread, i));
    }
}

void likeness_begin(Likeness *likeness, Machine *machine) {
    list_processes(likeness, machine);
    Process *processes = likeness->processes.items;
    size_t count = likeness->processes.count;
    likeness->notes.count = likeness->common_count = likeness->largest_kin = 0;
    if (count > TUNING_SYMMETRY_MOST_THREADS || !has_lookalikes(likeness))
        return;
    find_common(likeness, machine);
    for (size_t i = 0; i < count; i++)
        processes[i].reach =
            reach_of(likeness, layout_heap(machine),
                     layout_peek_ref(machine, processes[i].thread, THREAD_FRAME), 0);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && processes[end].routine == processes[first].routine)
            end++;
        find_kins(likeness, processes + first, processes + end);
    }
}

void likeness_free(Likeness *likeness) {
    ARRAY_FREE(&likeness->processes);
    ARRAY_FREE(&likeness->notes);
    ARRAY_FREE(&likeness->work);
}

typedef struct {
    const Likeness *likeness;
    Machine *machine;
    LikenessKey key;
    int budget; // of objects
} Measure;

static void measure_fields(Measure *measure, Ref object, uint32_t first);

static inline void measure_value(Measure *measure, Value value) {
    const Likeness *likeness = measure->likeness;
    Ref object = value_ref(value);
    if (!value_is_object(value)) {
        measure->key.shape = likeness_mix(layout_heap(measure->machine), measure->key.shape, value);
        return;
    }
    bool is_common =
        object < likeness->notes.count && likeness->notes.items[object].holder == COMMON;
    measure->key.shape =
        hash_mix(measure->key.shape, value.kind + 64U * is_common + 128U * value.index);
    measure->key.places += is_common ? object : 0;
    // The fields of an activation include its number.
    if (!is_common && value.kind != VALUE_EVENT && value.kind != VALUE_INTERNAL &&
        measure->budget-- > 0)
        measure_fields(measure, object, 0);
}

static void measure_fields(Measure *measure, Ref object, uint32_t first) {
    HeapFields fields = heap_fields(layout_heap(measure->machine), object);
    for (const HeapWord *field = fields.first + first; field < fields.end; field++)
        measure_value(measure, field->value);
}

static void measure_thread(Measure *measure, Ref thread);

// Its runs count in any order.
static void measure_activation(Measure *measure, Ref activation) {
    Machine *machine = measure->machine;
    const Heap *heap = layout_heap(machine);
    measure_fields(measure, activation, ACTIVATION_PHASE);
    Ref threads = layout_peek_ref(machine, machine->root, ROOT_THREADS);
    for (uint32_t i = 0; measure->budget > 0 && i < heap_header(heap, threads)->count; i++) {
        Value owner = heap_peek(heap, layout_peek_ref(machine, threads, i), THREAD_OWNER);
        if (owner.kind != VALUE_EVENT || value_ref(owner) != activation)
            continue;
        Measure run = {measure->likeness, machine, {0}, measure->budget / 2};
        measure_thread(&run, layout_peek_ref(machine, threads, i));
        measure->key.shape += run.key.shape;
        measure->key.places += run.key.places;
    }
}

static void measure_thread(Measure *measure, Ref thread) {
    Machine *machine = measure->machine;
    const Heap *heap = layout_heap(machine);
    measure_value(measure, heap_peek(heap, thread, THREAD_SLEEP));
    for (Ref frame = layout_peek_ref(machine, thread, THREAD_FRAME); frame && measure->budget-- > 0;
         frame = layout_peek_ref(machine, frame, FRAME_CALLER)) {
        measure_fields(measure, frame, 0);
        if (layout_own_activation(machine, frame))
            measure_activation(measure, layout_own_activation(machine, frame));
    }
}

LikenessKey likeness_key(const Likeness *likeness, Machine *machine, Ref thread) {
    Measure measure = {likeness, machine, {0}, TUNING_LIKENESS_OBJECTS};
    measure_thread(&measure, thread);
    return measure.key;
}

// The states before three rounds, side by side: do they have one shape, as far as a round can
// reach? The argument is in endless.c.
#include "interp/layout.h"
#include "trace/endless_parts.h"

enum { LAST = ENDLESS_ROUNDS - 1, DEEPEST_LIKENESS = 8 };

// What stands in one place of each state.
typedef struct {
    Value of[ENDLESS_ROUNDS];
} Triple;

typedef struct {
    Machine *machine;
    const Outset *outsets;
    ARRAY(Triple) objects; // met so far; each has its position plus one as its mark
} Walk;

static HeapHeader *header_of(const HeapWord *words, Value object) {
    return (HeapHeader *)&words[value_ref(object)].header;
}

static Value field_of(const HeapWord *words, Value object, uint32_t field) {
    return words[value_ref(object) + 1 + field].value;
}

static Triple fields(const Walk *walk, Triple objects, uint32_t field) {
    for (int i = 0; i < ENDLESS_ROUNDS; i++)
        objects.of[i] = field_of(walk->outsets[i].words, objects.of[i], field);
    return objects;
}

static uint32_t count_of(const Walk *walk, Triple objects, int round) {
    return header_of(walk->outsets[round].words, objects.of[round])->count;
}

static bool are_same(Triple values) {
    return value_same(values.of[0], values.of[1]) && value_same(values.of[0], values.of[LAST]);
}

static bool grows_evenly(int64_t first, int64_t second, int64_t third) {
    return second >= first && second - first == third - second;
}

static bool string_grows(const Walk *walk, Triple strings) {
    int64_t lengths[ENDLESS_ROUNDS];
    for (int i = 0; i < ENDLESS_ROUNDS; i++)
        lengths[i] = runtime_string_of(&walk->machine->runtime, strings.of[i])->length;
    return lengths[0] < lengths[1] && grows_evenly(lengths[0], lengths[1], lengths[LAST]);
}

// Objects must be shared in the same way in each state. They are looked into later.
static bool meet_objects(Walk *walk, Triple objects) {
    uint32_t mark = header_of(walk->outsets[0].words, objects.of[0])->mark;
    for (int i = 0; i < ENDLESS_ROUNDS; i++)
        if (header_of(walk->outsets[i].words, objects.of[i])->mark != mark ||
            objects.of[i].index != objects.of[0].index)
            return false;
    if (mark)
        return true;
    ARRAY_PUSH(&walk->objects, objects);
    for (int i = 0; i < ENDLESS_ROUNDS; i++)
        header_of(walk->outsets[i].words, objects.of[i])->mark = (uint32_t)walk->objects.count;
    return true;
}

// Only the program's own data `may_move`.
static bool meet(Walk *walk, Triple values, bool may_move) {
    Value first = values.of[0];
    if (first.kind != values.of[1].kind || first.kind != values.of[LAST].kind)
        return false;
    if (value_is_object(first))
        return meet_objects(walk, values);
    if (are_same(values) || !may_move)
        return are_same(values);
    return value_is_number(first) ? endless_number_is_steady(values.of)
                                  : first.kind == VALUE_STRING && string_grows(walk, values);
}

static bool meet_fields(Walk *walk, Triple objects, uint32_t first, bool may_move) {
    uint32_t count = count_of(walk, objects, 0);
    bool agree = count == count_of(walk, objects, 1) && count == count_of(walk, objects, LAST);
    for (uint32_t field = first; agree && field < count; field++)
        agree = meet(walk, fields(walk, objects, field), may_move);
    return agree;
}

// Entries that a round adds at the end are left out.
static bool meet_entries(Walk *walk, Triple dictionaries) {
    Triple arrays = fields(walk, dictionaries, 0);
    uint32_t count = count_of(walk, arrays, 0);
    bool agree = arrays.of[0].index == arrays.of[1].index &&
                 arrays.of[0].index == arrays.of[LAST].index &&
                 grows_evenly(count, count_of(walk, arrays, 1), count_of(walk, arrays, LAST));
    for (uint32_t field = 0; agree && field < count; field++)
        agree = meet(walk, fields(walk, arrays, field), false);
    return agree;
}

static bool are_alike(const HeapWord *words, Value one, Value other, int depth) {
    if (value_same(one, other))
        return true;
    if (!value_is_object(one) || one.kind != other.kind || one.index != other.index ||
        depth == DEEPEST_LIKENESS || header_of(words, one)->count != header_of(words, other)->count)
        return false;
    for (uint32_t field = 0; field < header_of(words, one)->count; field++)
        if (!are_alike(words, field_of(words, one, field), field_of(words, other, field),
                       depth + 1))
            return false;
    return true;
}

bool endless_threads_are_alike(Machine *machine, Ref one, Ref other) {
    Heap *heap = layout_heap(machine);
    for (uint32_t field = THREAD_FRAME; field < THREAD_FIELDS; field++)
        if (!are_alike(heap->words.items, heap_peek(heap, one, field),
                       heap_peek(heap, other, field), 0))
            return false;
    return true;
}

static bool has_like_items(const HeapWord *words, Value first) {
    for (Value item = first; value_is_defined(item); item = field_of(words, item, ITEM_NEXT))
        for (uint32_t field = ITEM_VALUE; field <= ITEM_SECOND; field++)
            if (!are_alike(words, field_of(words, first, field), field_of(words, item, field), 0))
                return false;
    return true;
}

// A queue may grow if nothing is taken from it, or if all its items are alike.
static bool meet_queues(Walk *walk, Triple queues) {
    Triple counts = fields(walk, queues, QUEUE_COUNT), items = fields(walk, queues, QUEUE_FIRST);
    bool grows = !are_same(counts), agree = true;
    for (uint32_t field = 0; field < QUEUE_COUNT; field++)
        agree &= are_same(fields(walk, queues, field));
    if (grows) {
        agree &= counts.of[0].integer &&
                 !value_is_defined(fields(walk, queues, QUEUE_CAPACITY).of[0]) &&
                 grows_evenly(counts.of[0].integer, counts.of[1].integer, counts.of[LAST].integer);
        if (are_same(items))
            return agree;
        for (int i = 0; i < ENDLESS_ROUNDS; i++)
            agree &= has_like_items(walk->outsets[i].words, items.of[i]);
    }
    for (int64_t i = 0; agree && i < (grows ? 1 : counts.of[0].integer); i++) {
        agree = meet(walk, fields(walk, items, ITEM_VALUE), !grows) &&
                meet(walk, fields(walk, items, ITEM_SECOND), !grows);
        items = fields(walk, items, ITEM_NEXT);
    }
    return agree;
}

// Of the runs of a rule that interrupts itself, all that matters is whether there are any.
static bool runs_pile_up(const Walk *walk, Triple activations, uint32_t field) {
    const Program *program = walk->machine->program;
    const IrRoutine *routine =
        &program->routines.items[fields(walk, activations, ACTIVATION_ROUTINE).of[0].integer];
    Triple runs = fields(walk, activations, field);
    return field >= ACTIVATION_EVENTS && (field - ACTIVATION_EVENTS) % EVENT_FIELDS == EVENT_RUNS &&
           !ir_event_is_asynchronous(
               ir_event(program, routine, (IrId)(field - ACTIVATION_EVENTS) / EVENT_FIELDS)) &&
           runs.of[0].integer &&
           grows_evenly(runs.of[0].integer, runs.of[1].integer, runs.of[LAST].integer);
}

// Their numbers do not matter.
static bool meet_activations(Walk *walk, Triple activations) {
    bool agree = are_same(fields(walk, activations, ACTIVATION_ROUTINE));
    for (uint32_t field = ACTIVATION_PHASE; agree && field < count_of(walk, activations, 0);
         field++)
        agree = runs_pile_up(walk, activations, field) ||
                meet(walk, fields(walk, activations, field), false);
    return agree;
}

static bool look_into(Walk *walk, Triple objects) {
    switch (objects.of[0].kind) {
    case VALUE_DICTIONARY:
        return meet_entries(walk, objects);
    case VALUE_CHANNEL:
        return meet_queues(walk, objects);
    case VALUE_EVENT:
    case VALUE_INTERNAL:
        return meet_activations(walk, objects);
    case VALUE_CELL:
    case VALUE_TEXT:
    case VALUE_LETTER:
    case VALUE_FUTURE:
        return meet_fields(walk, objects, 0, true);
    default:
        return meet_fields(walk, objects, 0, false);
    }
}

static int64_t depth_of(const Walk *walk, Triple threads, int round) {
    return field_of(walk->outsets[round].words, threads.of[round], THREAD_DEPTH).integer;
}

// How many frames of a growing stack the round has used: down to the first that outlasts it.
static int64_t frames_used(const Walk *walk, Triple threads, int round) {
    const HeapWord *before = walk->outsets[round].words, *after = walk->outsets[round + 1].words;
    Value frame = field_of(before, threads.of[round], THREAD_FRAME);
    Value later = field_of(after, threads.of[round + 1], THREAD_FRAME);
    for (int64_t i = depth_of(walk, threads, round); i < depth_of(walk, threads, round + 1); i++)
        later = field_of(after, later, FRAME_CALLER);
    int64_t count = 1;
    for (; !value_same(frame, later); count++) {
        frame = field_of(before, frame, FRAME_CALLER);
        later = field_of(after, later, FRAME_CALLER);
    }
    return count;
}

static bool meet_threads(Walk *walk, Triple threads) {
    int64_t depth = depth_of(walk, threads, 0), count = depth + 1;
    if (!grows_evenly(depth, depth_of(walk, threads, 1), depth_of(walk, threads, LAST)))
        return false;
    if (depth != depth_of(walk, threads, 1)) {
        count = are_same(threads) ? frames_used(walk, threads, 0) : 0;
        if (!count || count > depth + 1 || count != frames_used(walk, threads, 1))
            return false;
    }
    bool agree = are_same(fields(walk, threads, THREAD_SLEEP)) &&
                 meet(walk, fields(walk, threads, THREAD_OWNER), false);
    Triple frames = fields(walk, threads, THREAD_FRAME);
    for (int64_t i = 0; agree && i < count; i++) {
        agree = are_same(fields(walk, frames, FRAME_POSITION)) &&
                meet_fields(walk, frames, FRAME_SLOTS, true);
        frames = fields(walk, frames, FRAME_CALLER);
    }
    return agree;
}

static Triple triple_of(Ref first, Ref second, Ref third) {
    return (Triple){{value_of(VALUE_INTERNAL, first), value_of(VALUE_INTERNAL, second),
                     value_of(VALUE_INTERNAL, third)}};
}

static bool meet_roots(Walk *walk) {
    const Outset *first = &walk->outsets[0], *second = first + 1, *third = first + LAST;
    for (int i = 1; i < ENDLESS_ROUNDS; i++)
        if (first[i].threads.count != first->threads.count ||
            first[i].activations.count != first->activations.count)
            return false;
    bool agree =
        meet_fields(walk, triple_of(first->root, second->root, third->root), ROOT_CHANNELS, false);
    for (size_t i = 0; agree && i < first->threads.count; i++)
        agree = meet_threads(walk, triple_of(first->threads.items[i], second->threads.items[i],
                                             third->threads.items[i]));
    for (size_t i = 0; agree && i < first->activations.count; i++)
        agree = meet(walk,
                     triple_of(first->activations.items[i], second->activations.items[i],
                               third->activations.items[i]),
                     false);
    return agree;
}

bool endless_outsets_agree(Machine *machine, const Outset outsets[ENDLESS_ROUNDS]) {
    Walk walk = {.machine = machine, .outsets = outsets};
    bool agree = meet_roots(&walk);
    for (size_t i = 0; agree && i < walk.objects.count; i++)
        agree = look_into(&walk, walk.objects.items[i]);
    ARRAY_FREE(&walk.objects);
    return agree;
}

// Why every verdict is kept. No step and no formula can read the number of a thread or of an
// activation: they refer to each other through the heap. So a state has the same future, and the
// same values of the atoms, under any numbering. Which numbering is taken is a matter of thrift
// alone. Sorting by likeness makes one state of all those in which processes that are alike, or
// runs of one event, have changed places. It also forgets in which order they were started.
//
// Fairness does know a thread by its number. So rounds.c follows each renumbering, and
// naming.c gives the moves of a trail back to the real threads.
#include "hosted/symmetry.h"

#include "hosted/tuning.h"

// The synchronous @updates of several activations run in the order of their numbers.
bool symmetry_is_sound(const Program *program) {
    for (size_t i = 0; i < program->events.count; i++)
        if (program->events.items[i].kind == IR_EVENT_SYNCHRONOUS_UPDATE)
            return false;
    return true;
}

static void find_key(Symmetry *symmetry, Machine *machine, Ranked *ranked) {
    if (!ranked->has_key)
        ranked->key = likeness_key(&symmetry->likeness, machine, ranked->thread);
    ranked->has_key = true;
}

static bool goes_before(Symmetry *symmetry, Machine *machine, Ranked *one, Ranked *other) {
    if (one->group != other->group)
        return one->group < other->group;
    if (one->kin != other->kin)
        return one->kin < other->kin;
    find_key(symmetry, machine, one);
    find_key(symmetry, machine, other);
    return one->key.shape != other->key.shape ? one->key.shape < other->key.shape
                                              : one->key.places < other->key.places;
}

// By insertion, which is stable, and quick where a step has moved one thread.
static void add_in_order(Symmetry *symmetry, Machine *machine, size_t first, Ranked ranked) {
    size_t place = symmetry->ranks.count;
    Ranked *ranks = ARRAY_RESERVE(&symmetry->ranks, ++symmetry->ranks.count);
    for (; place > first && goes_before(symmetry, machine, &ranked, &ranks[place - 1]); place--)
        ranks[place] = ranks[place - 1];
    ranks[place] = ranked;
}

static void rename_one(Symmetry *symmetry, Machine *machine, Ref object, bool is_activation,
                       int64_t to) {
    int64_t from =
        heap_peek(layout_heap(machine), object, is_activation ? ACTIVATION_NUMBER : THREAD_ACTOR)
            .integer;
    if (from != to)
        ARRAY_PUSH(&symmetry->renamings, (Renaming){object, is_activation, from, to});
}

static bool is_numbered(const Symmetry *symmetry, Ref activation) {
    for (size_t i = 0; i < symmetry->numbered.count; i++)
        if (symmetry->numbered.items[i] == activation)
            return true;
    return false;
}

static void number_frames(Symmetry *symmetry, Machine *machine, Ref thread, int64_t even);

static void number_activation(Symmetry *symmetry, Machine *machine, Ref activation,
                              int64_t number) {
    const Heap *heap = layout_heap(machine);
    Ref threads = layout_peek_ref(machine, machine->root, ROOT_THREADS);
    size_t first = symmetry->ranks.count;
    ARRAY_PUSH(&symmetry->numbered, activation);
    rename_one(symmetry, machine, activation, true, number);
    for (uint32_t i = 0; i < heap_header(heap, threads)->count; i++) {
        Ref run = layout_peek_ref(machine, threads, i);
        Value event = heap_peek(heap, run, THREAD_OWNER);
        if (event.kind == VALUE_EVENT && value_ref(event) == activation)
            add_in_order(symmetry, machine, first, (Ranked){.thread = run, .group = event.index});
    }
    for (size_t i = first, place = 0; i < symmetry->ranks.count; i++) {
        Ranked run = symmetry->ranks.items[i];
        place = i > first && symmetry->ranks.items[i - 1].group == run.group ? place + 1 : 1;
        rename_one(symmetry, machine, run.thread, false,
                   number << ACTOR_NUMBER_SHIFT | (run.group + 1) << ACTOR_EVENT_SHIFT |
                       (int64_t)place);
        number_frames(symmetry, machine, run.thread, -1);
    }
    symmetry->ranks.count = first;
}

static int64_t take_odd(Symmetry *symmetry) {
    symmetry->next_odd += 2;
    return symmetry->next_odd - 2;
}

static bool is_listed(Machine *machine, Ref activation) {
    int64_t number = heap_peek(layout_heap(machine), activation, ACTIVATION_NUMBER).integer;
    return layout_find(machine, layout_peek_ref(machine, machine->root, ROOT_ACTIVATIONS),
                       ACTIVATION_NUMBER, number) == activation;
}

// As in the interpreter, the lowest activation of a process has the even number that goes with it.
static void number_frames(Symmetry *symmetry, Machine *machine, Ref thread, int64_t even) {
    Ref lowest = 0;
    for (Ref frame = layout_peek_ref(machine, thread, THREAD_FRAME); frame;
         frame = layout_peek_ref(machine, frame, FRAME_CALLER)) {
        Ref activation = layout_own_activation(machine, frame);
        if (!activation || !is_listed(machine, activation) || is_numbered(symmetry, activation))
            continue;
        if (lowest)
            number_activation(symmetry, machine, lowest, take_odd(symmetry));
        lowest = activation;
    }
    if (lowest)
        number_activation(symmetry, machine, lowest, even < 0 ? take_odd(symmetry) : even);
}

static void rank_processes(Symmetry *symmetry, Machine *machine, Ref threads) {
    const Heap *heap = layout_heap(machine);
    const Likeness *likeness = &symmetry->likeness;
    size_t known = 0;
    for (uint32_t i = 0; i < heap_header(heap, threads)->count; i++) {
        Ref thread = layout_peek_ref(machine, threads, i);
        if (heap_peek(heap, thread, THREAD_OWNER).kind == VALUE_EVENT)
            continue;
        size_t old = known;
        while (old < likeness->processes.count && likeness->processes.items[old].thread != thread)
            old++;
        bool is_old = old < likeness->processes.count;
        Process process = is_old ? likeness->processes.items[old]
                                 : likeness_process(machine, thread, UINT32_MAX / 2 + i);
        known = is_old ? old + 1 : known;
        bool is_main = process.routine == machine->program->settings.start;
        add_in_order(symmetry, machine, 0,
                     (Ranked){.thread = thread,
                              .group = is_main ? -1 : process.routine,
                              .kin = process.kin});
    }
}

bool symmetry_keeps_order(const Symmetry *symmetry, Machine *machine) {
    const Heap *heap = layout_heap(machine);
    const Likeness *likeness = &symmetry->likeness;
    Ref threads = layout_peek_ref(machine, machine->root, ROOT_THREADS);
    if (likeness->largest_kin > 1 ||
        heap_header(heap, threads)->count != likeness->processes.count ||
        heap_header(heap, layout_peek_ref(machine, machine->root, ROOT_ACTIVATIONS))->count)
        return false;
    for (uint32_t i = 0; i < likeness->processes.count; i++)
        if (layout_peek_ref(machine, threads, i) != likeness->processes.items[i].thread)
            return false;
    return true;
}

void symmetry_find(Symmetry *symmetry, Machine *machine) {
    const Heap *heap = layout_heap(machine);
    Ref threads = layout_peek_ref(machine, machine->root, ROOT_THREADS);
    Ref activations = layout_peek_ref(machine, machine->root, ROOT_ACTIVATIONS);
    size_t activation_count = heap_header(heap, activations)->count;
    symmetry->renamings.count = symmetry->ranks.count = symmetry->numbered.count = 0;
    symmetry->next_odd = 1;
    if (heap_header(heap, threads)->count > TUNING_SYMMETRY_MOST_THREADS ||
        activation_count > TUNING_SYMMETRY_MOST_THREADS)
        return;
    rank_processes(symmetry, machine, threads);
    for (size_t i = 0; i < symmetry->ranks.count; i++) {
        Ref thread = symmetry->ranks.items[i].thread;
        rename_one(symmetry, machine, thread, false, (int64_t)i << ACTOR_NUMBER_SHIFT);
        if (activation_count)
            number_frames(symmetry, machine, thread, 2 * (int64_t)i);
    }
    // An activation may outlive its frame: that of a callback, or one that an error has ended.
    for (uint32_t i = 0; symmetry->numbered.count < activation_count; i++)
        if (!is_numbered(symmetry, layout_peek_ref(machine, activations, i)))
            number_activation(symmetry, machine, layout_peek_ref(machine, activations, i),
                              take_odd(symmetry));
}

static void sort_by_number(Machine *machine, uint32_t list, uint32_t field) {
    Heap *heap = layout_heap(machine);
    Ref array = layout_peek_ref(machine, machine->root, list);
    for (uint32_t i = 1; i < heap_header(heap, array)->count; i++) {
        Value moved = heap_peek(heap, array, i);
        int64_t number = heap_peek(heap, value_ref(moved), field).integer;
        uint32_t place = i;
        for (; place > 0 &&
               heap_peek(heap, layout_peek_ref(machine, array, place - 1), field).integer > number;
             place--)
            heap_poke(heap, array, place, heap_peek(heap, array, place - 1));
        if (place != i)
            heap_poke(heap, array, place, moved);
    }
}

void symmetry_rename(Machine *machine, const Renaming *renamings, size_t count) {
    for (size_t i = 0; i < count; i++)
        heap_poke(layout_heap(machine), renamings[i].object,
                  renamings[i].is_activation ? ACTIVATION_NUMBER : THREAD_ACTOR,
                  layout_count(renamings[i].to));
    sort_by_number(machine, ROOT_THREADS, THREAD_ACTOR);
    sort_by_number(machine, ROOT_ACTIVATIONS, ACTIVATION_NUMBER);
}

void symmetry_free(Symmetry *symmetry) {
    likeness_free(&symmetry->likeness);
    ARRAY_FREE(&symmetry->renamings);
    ARRAY_FREE(&symmetry->ranks);
    ARRAY_FREE(&symmetry->numbered);
}

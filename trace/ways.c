#include "trace/ways.h"

#include "base/hash.h"
#include "base/map.h"
#include "interp/inspect.h"
#include "interp/layout.h"

enum { MOST_TRIES = 1 << 16 };

static uint64_t with_word(uint64_t hash, const Heap *heap, size_t address) {
    return hash_mix(hash_mix(hash, address),
                    hash_bytes(&heap->words.items[address], sizeof(HeapWord)));
}

static int compare_addresses(const void *left, const void *right) {
    uint32_t one = *(const uint32_t *)left, other = *(const uint32_t *)right;
    return (one > other) - (one < other);
}

// What the step since the mark has left in the heap, however it got there.
static uint64_t outcome_of(Machine *machine, HeapMark mark) {
    const Heap *heap = layout_heap(machine);
    ARRAY(uint32_t) written = {0};
    for (size_t i = mark.journal; i < heap->journal.count; i++)
        ARRAY_PUSH(&written, heap->journal.items[i].address);
    if (written.count)
        qsort(written.items, written.count, sizeof(uint32_t), compare_addresses);
    uint64_t hash = machine->runtime.stop;
    for (size_t i = 0; i < written.count; i++)
        if (i == 0 || written.items[i] != written.items[i - 1])
            hash = with_word(hash, heap, written.items[i]);
    for (size_t address = mark.words; address < heap->words.count; address++)
        hash = with_word(hash, heap, address);
    ARRAY_FREE(&written);
    return hash;
}

// Only there does the machine choose what the program does not: a rule, and where the scan of a
// selection begins. Most such choices are blocked, and many lead to the same match.
static bool picks_rule(const IrInstruction *instruction) {
    return instruction && (instruction->flags & IR_IN_RULE_GUARD);
}

static bool is_new_outcome(Arena *arena, Machine *machine, HeapMark mark, Map *outcomes) {
    if (!picks_rule(machine->step.first))
        return true;
    uint64_t outcome = outcome_of(machine, mark);
    if (map_get_bytes(outcomes, &outcome, sizeof outcome))
        return false;
    map_put_bytes(outcomes, arena, &outcome, sizeof outcome, machine);
    return true;
}

static Move last_move(Arena *arena, const Machine *machine, ActorId actor) {
    uint64_t *choices = ARENA_NEW_ARRAY(arena, uint64_t, machine->choices_made);
    for (size_t i = 0; i < machine->choices_made; i++)
        choices[i] = machine->choices.items[i].taken;
    return (Move){actor, choices, machine->choices_made};
}

Ways ways_of(Arena *arena, Machine *machine, ActorId actor, size_t most) {
    HeapMark mark = heap_mark(layout_heap(machine));
    Ways ways = {.has_more = true};
    Map outcomes = {0};
    machine->is_probing = true;
    machine->choices.count = 0;
    for (size_t tries = 0; ways.has_more && ways.moves.count < most && tries < MOST_TRIES;
         tries++) {
        if (machine_step(machine, actor) != STOP_BLOCKED &&
            is_new_outcome(arena, machine, mark, &outcomes))
            ARENA_PUSH(arena, &ways.moves, last_move(arena, machine, actor));
        heap_rewind(layout_heap(machine), mark);
        ways.has_more = machine_next_choices(machine);
    }
    machine->is_probing = false;
    machine->choices.count = 0;
    return ways;
}

bool ways_is_choice(Machine *machine, Move move) {
    Ref frame = inspect_top_frame(machine, move.actor);
    if (!move.choice_count || !frame || !picks_rule(layout_instruction(machine, frame)))
        return move.choice_count > 0;
    Arena scratch = {0};
    Ways ways = ways_of(&scratch, machine, move.actor, 2);
    arena_free(&scratch);
    return ways.moves.count > 1 || ways.has_more;
}

// Two machines take the same steps: one is renumbered as the search was, and the other is not.
// They make the same objects at the same addresses, so an address says who is who.
#include "hosted/naming.h"

#include "base/map.h"
#include "hosted/space.h"
#include "hosted/tuning.h"
#include "interp/inspect.h"

#define RENUMBERING INT64_MIN

enum { WORD_IS_ACTIVATION, WORD_FROM, WORD_TO, RENAMING_WORDS };

typedef struct {
    Machine searched, real;
    Arena *arena;
    MoveList moves; // of the real machine
} Twins;

Move naming_renumbering(Arena *arena, const Renaming *renamings, size_t count) {
    uint64_t *words = ARENA_NEW_ARRAY(arena, uint64_t, count * RENAMING_WORDS);
    for (size_t i = 0; i < count; i++) {
        words[i * RENAMING_WORDS + WORD_IS_ACTIVATION] = renamings[i].is_activation;
        words[i * RENAMING_WORDS + WORD_FROM] = (uint64_t)renamings[i].from;
        words[i * RENAMING_WORDS + WORD_TO] = (uint64_t)renamings[i].to;
    }
    return (Move){RENUMBERING, words, count * RENAMING_WORDS};
}

static void renumber(Machine *machine, Move move) {
    size_t count = move.choice_count / RENAMING_WORDS;
    Renaming *renamings = memory_allocate(count * sizeof *renamings);
    Ref activations = layout_peek_ref(machine, machine->root, ROOT_ACTIVATIONS);
    for (size_t i = 0; i < count; i++) {
        const uint64_t *words = move.choices + i * RENAMING_WORDS;
        int64_t from = (int64_t)words[WORD_FROM];
        Ref object = words[WORD_IS_ACTIVATION]
                         ? layout_find(machine, activations, ACTIVATION_NUMBER, from)
                         : inspect_thread_object(machine, from);
        renamings[i] = (Renaming){object, words[WORD_IS_ACTIVATION], from, (int64_t)words[WORD_TO]};
    }
    symmetry_rename(machine, renamings, count);
    free(renamings);
}

static ActorId real_actor(Twins *twins, ActorId actor) {
    if (actor < 0)
        return actor;
    if (layout_is_start(actor))
        return layout_event_actor(&twins->real, inspect_event(&twins->searched, actor));
    Ref thread = inspect_thread_object(&twins->searched, actor);
    return heap_peek(layout_heap(&twins->real), thread, THREAD_ACTOR).integer;
}

static void step(Machine *machine, Move move) {
    machine->choices.count = 0;
    for (size_t i = 0; i < move.choice_count; i++)
        ARRAY_PUSH(&machine->choices, (Choice){move.choices[i], 0});
    machine_step(machine, move.actor);
    layout_heap(machine)->journal.count = 0;
}

static void follow(Twins *twins, const Move *moves, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (moves[i].actor == RENUMBERING) {
            renumber(&twins->searched, moves[i]);
            continue;
        }
        Move real = {real_actor(twins, moves[i].actor), moves[i].choices, moves[i].choice_count};
        ARENA_PUSH(twins->arena, &twins->moves, real);
        step(&twins->searched, moves[i]);
        step(&twins->real, real);
    }
}

static void push_numbers(Twins *twins, Bytes *key, uint32_t list, uint32_t field) {
    Ref array = layout_peek_ref(&twins->searched, twins->searched.root, list);
    for (uint32_t i = 0; i < heap_header(layout_heap(&twins->searched), array)->count; i++) {
        Ref object = layout_peek_ref(&twins->searched, array, i);
        int64_t number = heap_peek(layout_heap(&twins->real), object, field).integer;
        memcpy(ARRAY_RESERVE(key, key->count + sizeof number) + key->count, &number, sizeof number);
        key->count += sizeof number;
    }
}

// The real state, and which real thread plays each part.
static void describe_lap(Twins *twins, Codec *codec, Bytes *key) {
    uint32_t state[CODEC_PARTS];
    codec_encode(codec, &twins->real, state);
    key->count = sizeof state;
    memcpy(ARRAY_RESERVE(key, sizeof state), state, sizeof state);
    push_numbers(twins, key, ROOT_THREADS, THREAD_ACTOR);
    push_numbers(twins, key, ROOT_ACTIVATIONS, ACTIVATION_NUMBER);
}

// After one lap, threads may have changed places.
static bool follow_laps(Twins *twins, const Move *moves, size_t count, size_t *cycle_start) {
    Codec codec = {.width = CODEC_PARTS};
    Arena scratch = {0};
    Map seen = {0};
    Bytes key = {0};
    size_t earlier = 0;
    for (int lap = 0; !earlier && lap < TUNING_NAMING_MOST_LAPS; lap++) {
        describe_lap(twins, &codec, &key);
        earlier = (size_t)map_get_bytes(&seen, key.items, key.count);
        if (earlier)
            break;
        map_put_bytes(&seen, &scratch, key.items, key.count, (void *)(twins->moves.count + 1));
        follow(twins, moves, count);
    }
    *cycle_start = earlier - 1;
    ARRAY_FREE(&key);
    arena_free(&scratch);
    codec_free(&codec);
    return earlier != 0;
}

static void begin(Machine *machine, const Program *program, const Goal *goal) {
    machine_init(machine, program, goal, NULL, 0);
    machine->fuel = SPACE_FUEL;
    machine->runtime.may_have_holes = true;
}

bool naming_restore(const Program *program, const Goal *goal, Arena *arena, MoveList *moves,
                    size_t *cycle_start) {
    bool is_renumbered = false, closes = true;
    for (size_t i = 0; i < moves->count; i++)
        is_renumbered |= moves->items[i].actor == RENUMBERING;
    if (!is_renumbered)
        return true;
    Twins twins = {.arena = arena};
    size_t stem = *cycle_start;
    begin(&twins.searched, program, goal);
    begin(&twins.real, program, goal);
    follow(&twins, moves->items, stem);
    *cycle_start = twins.moves.count;
    if (stem < moves->count)
        closes = follow_laps(&twins, moves->items + stem, moves->count - stem, cycle_start);
    *moves = twins.moves;
    machine_free(&twins.searched);
    machine_free(&twins.real);
    return closes;
}

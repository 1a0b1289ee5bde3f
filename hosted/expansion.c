#include "hosted/expansion.h"

#include "hosted/codec.h"

void expansion_free(Expansion *expansion) {
    ARRAY_FREE(&expansion->successors);
    ARRAY_FREE(&expansion->states);
    ARRAY_FREE(&expansion->contenders);
    ARRAY_FREE(&expansion->renamings);
    ARRAY_FREE(&expansion->readings);
}

// A row is a word of these flags, with the count of the successors and the number of the spin above
// them; the findings; and then the successors.
enum { CAN_STEP = 1, CAN_STEP_AT_ONCE = 2, CAN_SPIN = 4, COUNT_UNIT = 1 << 8, SPIN_UNIT = 1 << 20 };

// A successor is a word of these flags, with a bit for each part that has changed below them; its
// jump, if it has one; and the new handles.
enum { WAITS = 1 << CODEC_PARTS, IDLES = WAITS << 1, JUMPS = WAITS << 2 };

static void pack_successor(const Successor *successor, const uint32_t *state, const uint32_t *next,
                           MemoRow *row) {
    size_t first = row->count;
    ARRAY_PUSH(row, (successor->waits ? WAITS : 0U) | (successor->idles ? IDLES : 0U) |
                        (successor->jump ? JUMPS : 0U));
    if (successor->jump)
        memo_push_long(row, (uint64_t)successor->jump);
    for (uint32_t part = 0; part < CODEC_PARTS; part++) {
        if (next[part] == state[part])
            continue;
        row->items[first] |= 1U << part;
        ARRAY_PUSH(row, next[part]);
    }
}

bool expansion_pack(const Expansion *expansion, const uint32_t *state, ActorSteps steps,
                    MemoRow *row) {
    const Contender *contender = &steps.contender;
    uint32_t count = (uint32_t)(expansion->successors.count - steps.first);
    uint32_t spin = contender->can_spin ? (uint32_t)((size_t)contender->spin - steps.first) : 0;
    row->count = 0;
    if (expansion->successors.count - steps.first >= SPIN_UNIT / COUNT_UNIT)
        return false;
    ARRAY_PUSH(row, (contender->can_step ? CAN_STEP : 0U) |
                        (contender->can_step_at_once ? CAN_STEP_AT_ONCE : 0U) |
                        (contender->can_spin ? CAN_SPIN : 0U) | count * COUNT_UNIT |
                        spin * SPIN_UNIT);
    ARRAY_PUSH(row, steps.findings);
    for (size_t i = steps.first; i < expansion->successors.count; i++)
        pack_successor(&expansion->successors.items[i], state,
                       expansion->states.items + i * CODEC_PARTS, row);
    return true;
}

static const uint32_t *unpack_successor(Successor *successor, uint32_t *next, const uint32_t *row) {
    uint32_t flags = *row++;
    successor->waits = flags & WAITS;
    successor->idles = flags & IDLES;
    if (flags & JUMPS) {
        successor->jump = (int64_t)memo_long(row);
        row += 2;
    }
    for (uint32_t parts = flags % WAITS; parts; parts &= parts - 1)
        next[__builtin_ctz(parts)] = *row++;
    return row;
}

ActorSteps expansion_unpack(Expansion *expansion, const uint32_t *state, ActorId actor,
                            const uint32_t *row) {
    size_t first = expansion->successors.count, end = first + row[0] % SPIN_UNIT / COUNT_UNIT;
    ActorSteps steps = {.first = first, .findings = row[1]};
    steps.contender = (Contender){.id = actor,
                                  .can_step = row[0] & CAN_STEP,
                                  .can_step_at_once = row[0] & CAN_STEP_AT_ONCE,
                                  .can_spin = row[0] & CAN_SPIN,
                                  .spin = (int32_t)(first + row[0] / SPIN_UNIT)};
    ARRAY_RESERVE(&expansion->successors, expansion->successors.count = end);
    ARRAY_RESERVE(&expansion->states, expansion->states.count = end * CODEC_PARTS);
    row += 2;
    for (size_t i = first; i < end; i++) {
        uint32_t *next = expansion->states.items + i * CODEC_PARTS;
        memcpy(next, state, CODEC_PARTS * sizeof *state);
        expansion->successors.items[i] = (Successor){.actor = actor};
        row = unpack_successor(&expansion->successors.items[i], next, row);
    }
    return steps;
}

enum { READING_WORDS = 7 };

void expansion_pack_readings(const Expansion *expansion, MemoRow *row) {
    row->count = 0;
    ARRAY_PUSH(row, (uint32_t)expansion->readings.count);
    for (size_t i = 0; i < expansion->readings.count; i++) {
        const Reading *reading = &expansion->readings.items[i];
        memo_push_long(row, reading->true_atoms);
        memo_push_long(row, reading->unreadable_atoms);
        memo_push_long(row, reading->defined);
        ARRAY_PUSH(row, (uint32_t)reading->is_ready | (uint32_t)reading->reads_unknown << 1);
    }
}

void expansion_unpack_readings(Expansion *expansion, const uint32_t *row) {
    expansion->readings.count = 0;
    for (uint32_t left = *row++; left > 0; left--, row += READING_WORDS)
        ARRAY_PUSH(&expansion->readings, (Reading){memo_long(row), memo_long(row + 2),
                                                   memo_long(row + 4), row[6] & 1, row[6] >> 1});
}

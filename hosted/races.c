#include "hosted/races.h"

void races_add_step(RaceSides *sides, Machine *machine, ActorId actor, HeapMark before) {
    const IrInstruction *first = machine->step.first;
    if (!first || (first->flags & IR_IN_RULE_GUARD))
        return;
    for (size_t i = 0; i < machine->accesses.count; i++) {
        Access access = machine->accesses.items[i];
        // A key that is an object has no identity that two steps could compare.
        if (value_is_object(access.key))
            access.key = value_of(VALUE_ARRAY, 0);
        if (access.object < before.words)
            ARRAY_PUSH(sides, (RaceSide){access, actor, ir_begins_atomic_step(first)});
    }
}

static int order(int64_t left, int64_t right) {
    return (left > right) - (left < right);
}

static int compare_targets(const Access *left, const Access *right) {
    int by_object = order(left->object, right->object);
    return by_object ? by_object : order(left->key.integer, right->key.integer);
}

// By what they touch, writes first.
static int compare_sides(const void *left_side, const void *right_side) {
    const RaceSide *left = left_side, *right = right_side;
    int result = compare_targets(&left->access, &right->access);
    result = result ? result : order(right->access.is_write, left->access.is_write);
    result = result ? result : order(left->actor, right->actor);
    return result ? result : order(left->access.span.start, right->access.span.start);
}

bool races_find(RaceSides *sides, RaceSide pair[2]) {
    if (sides->count)
        qsort(sides->items, sides->count, sizeof(RaceSide), compare_sides);
    for (size_t i = 0; i < sides->count; i++) {
        const RaceSide *writer = &sides->items[i];
        if (!writer->access.is_write || (i > 0 && compare_sides(writer - 1, writer) == 0))
            continue;
        for (const RaceSide *other = writer + 1;
             other < sides->items + sides->count &&
             compare_targets(&writer->access, &other->access) == 0;
             other++) {
            if (other->actor == writer->actor || (other->is_atomic && writer->is_atomic))
                continue;
            pair[0] = *writer;
            pair[1] = *other;
            return true;
        }
    }
    return false;
}

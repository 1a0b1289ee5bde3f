// A binary tree in the order of places. Joining picks the root at random, in proportion to the
// sizes, which keeps it shallow whatever the edits are.
#include "result/row.h"

#include "base/hash.h"

struct SnapshotRow {
    SnapshotPart part;
    const SnapshotRow *left, *right;
    uint32_t places;
    unsigned count : 31, has_integer_keys : 1;
};

size_t row_places(const SnapshotRow *row) {
    return row ? row->places : 0;
}

size_t row_count(const SnapshotRow *row) {
    return row ? row->count : 0;
}

bool row_has_integer_keys(const SnapshotRow *row) {
    return !row || row->has_integer_keys;
}

static const SnapshotRow *node(Arena *arena, const SnapshotRow *left, SnapshotPart part,
                               const SnapshotRow *right) {
    SnapshotRow *row = ARENA_NEW(arena, SnapshotRow);
    *row = (SnapshotRow){.part = part, .left = left, .right = right};
    row->places = (uint32_t)(row_places(left) + 1 + row_places(right));
    row->count = (row_count(left) + (part.value != NULL) + row_count(right)) & INT32_MAX;
    row->has_integer_keys = row_has_integer_keys(left) && row_has_integer_keys(right) &&
                            (!part.value || !part.key || part.key->kind == SNAPSHOT_INTEGER);
    return row;
}

SnapshotPart row_at(const SnapshotRow *row, size_t place) {
    size_t before = row_places(row->left);
    if (place == before)
        return row->part;
    return place < before ? row_at(row->left, place) : row_at(row->right, place - before - 1);
}

SnapshotPart row_nth(const SnapshotRow *row, size_t number) {
    size_t before = row_count(row->left), up_to_here = before + (row->part.value != NULL);
    if (number < before)
        return row_nth(row->left, number);
    return number < up_to_here ? row->part : row_nth(row->right, number - up_to_here);
}

const SnapshotRow *row_set(Arena *arena, const SnapshotRow *row, size_t place, SnapshotPart part) {
    size_t before = row_places(row->left);
    if (place < before)
        return node(arena, row_set(arena, row->left, place, part), row->part, row->right);
    if (place > before)
        return node(arena, row->left, row->part,
                    row_set(arena, row->right, place - before - 1, part));
    return node(arena, row->left, part, row->right);
}

static const SnapshotRow *first_places(Arena *arena, const SnapshotRow *row, size_t count) {
    if (count == 0 || count == row->places)
        return count ? row : NULL;
    size_t before = row_places(row->left);
    if (count <= before)
        return first_places(arena, row->left, count);
    return node(arena, row->left, row->part, first_places(arena, row->right, count - before - 1));
}

static const SnapshotRow *last_places(Arena *arena, const SnapshotRow *row, size_t count) {
    if (count == 0 || count == row->places)
        return count ? row : NULL;
    size_t after = row_places(row->right);
    if (count <= after)
        return last_places(arena, row->right, count);
    return node(arena, last_places(arena, row->left, count - after - 1), row->part, row->right);
}

static const SnapshotRow *join(Arena *arena, const SnapshotRow *left, const SnapshotRow *right) {
    if (!left || !right)
        return left ? left : right;
    uint64_t chance = hash_mix(hash_mix(0, (uintptr_t)left), (uintptr_t)right);
    if (chance % (left->places + right->places) < left->places)
        return node(arena, left->left, left->part, join(arena, left->right, right));
    return node(arena, join(arena, left, right->left), right->part, right->right);
}

static const SnapshotRow *balanced(Arena *arena, const SnapshotPart *parts, size_t count) {
    if (count == 0)
        return NULL;
    size_t half = count / 2;
    return node(arena, balanced(arena, parts, half), parts[half],
                balanced(arena, parts + half + 1, count - half - 1));
}

const SnapshotRow *row_splice(Arena *arena, const SnapshotRow *row, size_t from, size_t to,
                              const SnapshotPart *parts, size_t count) {
    const SnapshotRow *head =
        join(arena, first_places(arena, row, from), balanced(arena, parts, count));
    return join(arena, head, last_places(arena, row, row_places(row) - to));
}

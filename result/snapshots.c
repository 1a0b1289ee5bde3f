#include "result/snapshots.h"

#include "result/row.h"

#include <inttypes.h>
#include <string.h>

// A value is given whole when more parts differ than this, and than a share of all that it has.
enum { MOST_DIFFERENCES = 4, SHARE_OF_PARTS = 64 };

enum { MOST_QUEUED = 100, LONGEST_QUEUE_TEXT = 400 };

const Snapshot snapshots_undefined = {.kind = SNAPSHOT_UNDEFINED, .text = "null"};

SnapshotPart snapshots_part(const Snapshot *value, size_t number) {
    return row_nth(value->row, number);
}

// The field whose name comes next in the alphabet, which is the order in which INI prints them.
static SnapshotPart next_field(const Snapshot *record, const Snapshot *previous_key) {
    SnapshotPart next = {0};
    for (size_t i = 0; i < record->count; i++) {
        SnapshotPart part = snapshots_part(record, i);
        if ((!previous_key || strcmp(part.key->text, previous_key->text) > 0) &&
            (!next.key || strcmp(part.key->text, next.key->text) < 0))
            next = part;
    }
    return next;
}

// Whether the keys are integers in a row; in the 2019 dialect the row must begin at 0.
static bool prints_as_list(const Snapshot *value, int64_t *low, int64_t *high) {
    *low = 0;
    *high = (int64_t)value->count - 1;
    if (value->kind != SNAPSHOT_DICTIONARY || !value->prints_bounds ||
        !row_has_integer_keys(value->row))
        return value->kind == SNAPSHOT_LIST;
    *low = snapshots_part(value, 0).key->integer;
    *high = snapshots_part(value, value->count - 1).key->integer;
    return (uint64_t)*high - (uint64_t)*low == value->count - 1;
}

static void add_until(Text *text, const Snapshot *value, size_t end);

static void add_parts(Text *text, const Snapshot *value, bool has_keys, size_t end) {
    SnapshotPart part = {0};
    for (size_t i = 0; i < value->count; i++) {
        text_add(text, i ? "," : "");
        if (text->length >= end) {
            text_add(text, "…");
            return;
        }
        part =
            value->kind == SNAPSHOT_RECORD ? next_field(value, part.key) : snapshots_part(value, i);
        if (has_keys)
            text_format(text, "%s=", part.key->text);
        add_until(text, part.value, end);
    }
}

static void add_until(Text *text, const Snapshot *value, size_t end) {
    if (value->text) {
        text_add(text, value->text);
        return;
    }
    int64_t low, high;
    bool is_list = prints_as_list(value, &low, &high);
    text_format(text, "%s[", value->name ? value->name : "");
    add_parts(text, value, !is_list, end);
    text_add_char(text, ']');
    if (is_list && value->prints_bounds)
        text_format(text, "(%" PRId64 "..%" PRId64 ")", low, high);
}

void snapshots_add_text(Text *text, const Snapshot *value, size_t most) {
    add_until(text, value, most < SIZE_MAX - text->length ? text->length + most : SIZE_MAX);
}

const Snapshot *snapshots_queue(Arena *arena, const SnapshotRow *items) {
    Snapshot *queue = ARENA_NEW(arena, Snapshot);
    *queue = (Snapshot){.kind = SNAPSHOT_LIST, .row = items, .count = row_count(items)};
    if (queue->count <= MOST_QUEUED)
        return queue;
    Text text = {0};
    queue->count = MOST_QUEUED;
    snapshots_add_text(&text, queue, LONGEST_QUEUE_TEXT);
    if (!strstr(text.bytes, "…]")) {
        text_truncate(&text, text.length - 1);
        text_add(&text, ",…]");
    }
    queue->kind = SNAPSHOT_OTHER;
    queue->text = text_move(&text, arena);
    return queue;
}

static bool has_like_parts(const Snapshot *old_value, const Snapshot *new_value) {
    if (old_value->kind == SNAPSHOT_RECORD && new_value->kind == SNAPSHOT_RECORD)
        return strcmp(old_value->name, new_value->name) == 0;
    return (old_value->kind == SNAPSHOT_LIST || old_value->kind == SNAPSHOT_DICTIONARY) &&
           (new_value->kind == SNAPSHOT_LIST || new_value->kind == SNAPSHOT_DICTIONARY);
}

typedef struct {
    Arena *arena;
    TraceStep *step;
    Change change; // of the value whose parts are compared
    size_t most;   // changes of the step, beyond which the value is given whole
} Comparison;

static bool goes_on(const Comparison *comparison) {
    return comparison->step->changes.count <= comparison->most;
}

static void compare_part(const Comparison *comparison, const Snapshot *key,
                         const Snapshot *old_value, const Snapshot *new_value) {
    Change change = comparison->change;
    const char *format = change.value->kind == SNAPSHOT_RECORD ? "%s.%s"
                         : key->kind == SNAPSHOT_STRING        ? "%s[\"%s\"]"
                                                               : "%s[%s]";
    if (old_value == new_value)
        return;
    change.path = arena_format(comparison->arena, format, change.path, key->text);
    change.value = new_value;
    snapshots_differences(comparison->arena, old_value, change, comparison->step);
}

// Most keys stay where they were. From the first that does not, they are looked up.
static void compare_parts(const Comparison *comparison, Arena *scratch, SnapshotParts before,
                          SnapshotParts after) {
    size_t same = 0;
    for (; same < before.count && same < after.count && goes_on(comparison) &&
           strcmp(before.items[same].key->text, after.items[same].key->text) == 0;
         same++)
        compare_part(comparison, after.items[same].key, before.items[same].value,
                     after.items[same].value);
    Map unmatched = {0};
    for (size_t i = same; i < before.count && goes_on(comparison); i++)
        map_put(&unmatched, scratch, before.items[i].key->text, &before.items[i]);
    for (size_t i = same; i < after.count && goes_on(comparison); i++) {
        const SnapshotPart *part = &after.items[i], *old = map_get(&unmatched, part->key->text);
        if (old)
            map_put(&unmatched, scratch, part->key->text, NULL);
        compare_part(comparison, part->key, old ? old->value : &snapshots_undefined, part->value);
    }
    for (size_t i = same; i < before.count && goes_on(comparison); i++)
        if (map_get(&unmatched, before.items[i].key->text))
            compare_part(comparison, before.items[i].key, before.items[i].value,
                         &snapshots_undefined);
}

static SnapshotParts all_parts(Arena *arena, const Snapshot *value) {
    SnapshotParts parts = {0};
    ARENA_RESERVE(arena, &parts, value->count);
    while (parts.count < value->count)
        ARENA_PUSH(arena, &parts, snapshots_part(value, parts.count));
    return parts;
}

// False if too many differ.
static bool add_differing_parts(Arena *arena, const Snapshot *old_value, Change change,
                                TraceStep *step) {
    size_t first = step->changes.count;
    Comparison comparison = {arena, step, change,
                             first + MOST_DIFFERENCES + change.value->weight / SHARE_OF_PARTS};
    const SnapshotEdit *edit = change.value->edit;
    Arena scratch = {0};
    if (edit && edit->base == old_value)
        compare_parts(&comparison, &scratch, edit->before, edit->after);
    else
        compare_parts(&comparison, &scratch, all_parts(&scratch, old_value),
                      all_parts(&scratch, change.value));
    arena_free(&scratch);
    if (goes_on(&comparison))
        return true;
    step->changes.count = first;
    return false;
}

void snapshots_differences(Arena *arena, const Snapshot *old_value, Change change,
                           TraceStep *step) {
    const Snapshot *new_value = change.value;
    if (old_value && has_like_parts(old_value, new_value)
            ? add_differing_parts(arena, old_value, change, step)
            : old_value && old_value->kind == new_value->kind && old_value->text &&
                  new_value->text && strcmp(old_value->text, new_value->text) == 0)
        return;
    ARENA_PUSH(arena, &step->changes, change);
}

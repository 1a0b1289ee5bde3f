#include "result/snapshots.h"

#include "interp/layout.h"
#include "runtime/collections.h"
#include "runtime/operations.h"

#include <string.h>

// Beyond these, a value is shown by its text alone.
enum { DEEPEST = 24, MOST_PARTS = 20000, MOST_QUEUED = 100, MOST_DIFFERENCES = 4 };

typedef struct {
    Arena *arena;
    Machine *machine;
    Ref path[DEEPEST];
    size_t depth, parts;
} Copier;

static const Snapshot undefined = {.kind = SNAPSHOT_UNDEFINED, .text = "null"};

static const Snapshot *copy(Copier *copier, Value value, const Snapshot *previous);

static void add_part(Copier *copier, Snapshot *shown, const Snapshot *previous, Value key,
                     Value cell) {
    Value value = collection_load(&copier->machine->runtime, cell);
    if (!value_is_defined(value))
        return;
    size_t position = shown->parts.count;
    SnapshotPart old = previous && position < previous->parts.count
                           ? previous->parts.items[position]
                           : (SnapshotPart){0};
    if (key.kind != VALUE_INT || key.integer != (int64_t)position)
        shown->kind = shown->kind == SNAPSHOT_LIST ? SNAPSHOT_DICTIONARY : shown->kind;
    copier->parts++;
    ARENA_PUSH(copier->arena, &shown->parts,
               (SnapshotPart){copy(copier, key, old.key), copy(copier, value, old.value)});
}

static void add_parts(Copier *copier, Snapshot *shown, const Snapshot *previous, Value value) {
    Machine *machine = copier->machine;
    Heap *heap = layout_heap(machine);
    for (size_t i = 0; i < copier->depth; i++)
        if (copier->path[i] == value_ref(value))
            return;
    if (copier->depth == DEEPEST || copier->parts > MOST_PARTS)
        return;
    copier->path[copier->depth++] = value_ref(value);
    Value first = heap_peek(heap, value_ref(value), 0);
    if (value.kind == VALUE_RECORD) {
        const ConstructorInfo *constructor = &machine->program->constructors.items[first.integer];
        shown->kind = SNAPSHOT_RECORD;
        shown->name = arena_string(copier->arena, ir_string(machine->program, constructor->name));
        for (uint32_t i = 0; i < constructor->field_count; i++)
            add_part(copier, shown, previous,
                     value_of(VALUE_STRING,
                              machine->program->field_names.items[constructor->first_field + i]),
                     heap_peek(heap, value_ref(value), 1 + i));
    } else {
        shown->kind = SNAPSHOT_LIST;
        for (uint32_t i = 0; i < heap_header(heap, value_ref(first))->count; i += 2)
            add_part(copier, shown, previous, heap_peek(heap, value_ref(first), i),
                     heap_peek(heap, value_ref(first), i + 1));
    }
    copier->depth--;
}

static SnapshotKind plain_kind(Value value) {
    if (value.kind == VALUE_BOOLEAN)
        return SNAPSHOT_BOOLEAN;
    if (value_is_number(value))
        return value_is_integral(value) ? SNAPSHOT_INTEGER : SNAPSHOT_REAL;
    return value_is_string(value) || value.kind == VALUE_CHARACTER ? SNAPSHOT_STRING
                                                                   : SNAPSHOT_OTHER;
}

// Writing a value may look at a future or an unknown; that is no part of the step.
static void write_text(Machine *machine, Value value, Text *text) {
    Runtime *runtime = &machine->runtime;
    Stop stop = runtime->stop;
    bool read_unknown = runtime->read_unknown;
    runtime->stop = STOP_CUT; // so that the step's own message stays
    if (value.kind == VALUE_END_MARK)
        text_add(text, "<end mark>");
    else if (value.kind == VALUE_FUTURE)
        text_add(text, "<future>");
    else
        operation_text(runtime, value, text);
    runtime->stop = stop;
    runtime->read_unknown = read_unknown;
}

static const Snapshot *copy(Copier *copier, Value value, const Snapshot *previous) {
    Heap *heap = layout_heap(copier->machine);
    while (value.kind == VALUE_FUTURE && heap_peek(heap, value_ref(value), FUTURE_IS_SET).integer)
        value = heap_peek(heap, value_ref(value), FUTURE_VALUE);
    if (!value_is_defined(value))
        return &undefined;
    Text text = {0};
    write_text(copier->machine, value, &text);
    if (previous && previous != &undefined && strcmp(previous->text, text_string(&text)) == 0) {
        text_free(&text);
        return previous;
    }
    Snapshot *shown = ARENA_NEW(copier->arena, Snapshot);
    *shown = (Snapshot){.kind = plain_kind(value), .text = text_move(&text, copier->arena)};
    if (shown->kind == SNAPSHOT_REAL)
        shown->real = value.real;
    else if (shown->kind == SNAPSHOT_BOOLEAN || shown->kind == SNAPSHOT_INTEGER)
        shown->integer = value.integer;
    else if (value.kind == VALUE_DICTIONARY || value.kind == VALUE_RECORD)
        add_parts(copier, shown, previous, value);
    return shown;
}

const Snapshot *snapshots_value(Arena *arena, Machine *machine, Value value,
                                const Snapshot *previous) {
    return copy(&(Copier){.arena = arena, .machine = machine}, value, previous);
}

const Snapshot *snapshots_queue(Arena *arena, Machine *machine, Ref queue) {
    Heap *heap = layout_heap(machine);
    Snapshot *list = ARENA_NEW(arena, Snapshot);
    Text text = {0};
    Ref item = layout_peek_ref(machine, queue, QUEUE_FIRST);
    text_add_char(&text, '[');
    for (; item && list->parts.count < MOST_QUEUED;
         item = layout_peek_ref(machine, item, ITEM_NEXT)) {
        Value second = heap_peek(heap, item, ITEM_SECOND);
        SnapshotPart part = {
            snapshots_value(arena, machine, value_int((int64_t)list->parts.count), NULL),
            snapshots_value(arena, machine,
                            value_is_defined(second) ? second : heap_peek(heap, item, ITEM_VALUE),
                            NULL)};
        text_format(&text, "%s%s", list->parts.count ? "," : "", part.value->text);
        ARENA_PUSH(arena, &list->parts, part);
    }
    text_add(&text, item ? ",…]" : "]");
    list->kind = item ? SNAPSHOT_OTHER : SNAPSHOT_LIST;
    list->text = text_move(&text, arena);
    return list;
}

static bool has_like_parts(const Snapshot *old_value, const Snapshot *new_value) {
    if (old_value->kind == SNAPSHOT_RECORD && new_value->kind == SNAPSHOT_RECORD)
        return strcmp(old_value->name, new_value->name) == 0;
    return (old_value->kind == SNAPSHOT_LIST || old_value->kind == SNAPSHOT_DICTIONARY) &&
           (new_value->kind == SNAPSHOT_LIST || new_value->kind == SNAPSHOT_DICTIONARY);
}

// Keys keep their order, so the search for one begins where the same part of the other value is.
static const Snapshot *part_with_key(const Snapshot *whole, const Snapshot *key, size_t near) {
    for (size_t i = 0; i < whole->parts.count; i++) {
        const SnapshotPart *part = &whole->parts.items[(near + i) % whole->parts.count];
        if (strcmp(part->key->text, key->text) == 0)
            return part->value;
    }
    return &undefined;
}

static void compare_parts(Arena *arena, const Snapshot *old_value, Change change, TraceStep *step,
                          const SnapshotPart *part, const Snapshot *new_part) {
    const char *format = change.value->kind == SNAPSHOT_RECORD ? "%s.%s"
                         : part->key->kind == SNAPSHOT_STRING  ? "%s[\"%s\"]"
                                                               : "%s[%s]";
    if (strcmp(old_value->text, new_part->text) == 0)
        return;
    change.path = arena_format(arena, format, change.path, part->key->text);
    change.value = new_part;
    snapshots_differences(arena, old_value, change, step);
}

void snapshots_differences(Arena *arena, const Snapshot *old_value, Change change,
                           TraceStep *step) {
    const Snapshot *new_value = change.value;
    size_t first = step->changes.count, most = first + MOST_DIFFERENCES;
    if (old_value && has_like_parts(old_value, new_value)) {
        for (size_t i = 0; i < new_value->parts.count && step->changes.count <= most; i++) {
            const SnapshotPart *part = &new_value->parts.items[i];
            compare_parts(arena, part_with_key(old_value, part->key, i ? i - 1 : 0), change, step,
                          part, part->value);
        }
        for (size_t i = 0; i < old_value->parts.count && step->changes.count <= most; i++) {
            const SnapshotPart *part = &old_value->parts.items[i];
            if (part_with_key(new_value, part->key, i ? i - 1 : 0) == &undefined)
                compare_parts(arena, part->value, change, step, part, &undefined);
        }
    }
    if (step->changes.count > first && step->changes.count <= most)
        return;
    step->changes.count = first;
    ARENA_PUSH(arena, &step->changes, change);
}

// Each list and record that was read has a Watched, with its latest snapshot. A word of the heap
// knows the parts that were read from it. A write to it makes them stale, and with them the parts
// that hold their list or record, and so on up.
#include "result/watch.h"

#include "interp/layout.h"
#include "result/row.h"
#include "result/snapshots.h"
#include "runtime/operations.h"
#include "runtime/parts.h"

#include <string.h>

// Beyond these, a value is shown without its parts.
enum {
    DEEPEST = 64,
    HEAVIEST = 1 << 20,      // parts, at all depths
    MOST_IN_CYCLES = 20000,  // parts read in a value with cycles, which is unfolded to a tree
    MOST_COPIED = 1 << 18,   // in a whole trace, by steps that replace long lists…
    LONGEST_SHORT_LIST = 64, // …which are those with more entries than this
};

typedef struct {
    Value key;
    Ref cell;
} Entry;

typedef struct Watched {
    Ref object;
    const Snapshot *snapshot;
    ARRAY(Entry) entries; // one for each place of its row
    ARRAY(Value) stale;   // the keys of such parts; of a field, its number
    size_t moved_from;    // the first place where an entry may have come or gone, or SIZE_MAX
} Watched;

typedef struct Dependent {
    Watched *whole;
    Value key;
    struct Dependent *next;
} Dependent;

typedef struct WatchedWord {
    Dependent *dependents;
    Watched *watched; // at a header; also at a dictionary's field, and at the header of its array
} WatchedWord;

typedef struct {
    Watch *watch;
    bool remembers;
    Ref path[DEEPEST];
    size_t depth;
    size_t cuts; // where parts were left out; a snapshot with one holds only for this reading
    size_t parts_since_cut;
} Reader;

static Heap *heap_of(const Watch *watch) {
    return layout_heap(watch->machine);
}

static bool is_stale(const Watched *watched) {
    return watched->stale.count || watched->moved_from != SIZE_MAX;
}

// Whoever reads the word again signs up again.
static void alert_dependents(Watch *watch, uint32_t address) {
    ARRAY(Dependent *) lists = {0};
    ARRAY_PUSH(&lists, watch->words.items[address].dependents);
    watch->words.items[address].dependents = NULL;
    while (lists.count) {
        for (Dependent *part = lists.items[--lists.count]; part; part = part->next) {
            WatchedWord *whole = &watch->words.items[part->whole->object];
            ARENA_PUSH(&watch->scratch, &part->whole->stale, part->key);
            ARRAY_PUSH(&lists, whole->dependents);
            whole->dependents = NULL;
        }
    }
    ARRAY_FREE(&lists);
}

// An entry comes or goes by a write to the array's header, and then, unless the last one goes, by
// a write to the words that move.
static size_t first_moved_place(const Heap *heap, const HeapWrite *write) {
    const HeapWrite *next = write + 1;
    if (next < heap->journal.items + heap->journal.count && next->address > write->address &&
        next->address <= write->address + write->old.header.capacity)
        return ((size_t)(next->address + (next->slid < 0 ? (int64_t)next->slid : 0)) -
                write->address - 1) /
               2;
    return write->old.header.count ? (write->old.header.count - 1) / 2 : 0;
}

void watch_step(Watch *watch) {
    const Heap *heap = heap_of(watch);
    for (size_t i = 0; i < heap->journal.count; i++) {
        const HeapWrite *write = &heap->journal.items[i];
        if (write->address >= watch->words.count)
            continue;
        Watched *watched = watch->words.items[write->address].watched;
        if (watched && write->address != watched->object) {
            size_t place =
                write->address == watched->object + 1 ? 0 : first_moved_place(heap, write);
            watched->moved_from = place < watched->moved_from ? place : watched->moved_from;
            alert_dependents(watch, watched->object);
        } else if (watch->words.items[write->address].dependents) {
            alert_dependents(watch, write->address);
        }
    }
}

static WatchedWord *word_at(Watch *watch, uint32_t address) {
    while (watch->words.count <= address)
        ARRAY_PUSH(&watch->words, (WatchedWord){0});
    return &watch->words.items[address];
}

static void depend(Reader *reader, uint32_t address, Dependent part) {
    if (!reader->remembers || !part.whole)
        return;
    WatchedWord *word = word_at(reader->watch, address);
    part.next = word->dependents;
    if (part.next && part.next->whole == part.whole && value_same(part.next->key, part.key))
        return;
    word->dependents = ARENA_NEW(&reader->watch->scratch, Dependent);
    *word->dependents = part;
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

static void disguise_nuls(Text *text) {
    if (strlen(text_string(text)) == text->length)
        return;
    Text disguised = {0};
    for (size_t i = 0; i < text->length; i++)
        text_add_bytes(&disguised, text->bytes[i] ? text->bytes + i : SNAPSHOTS_NUL,
                       text->bytes[i] ? 1 : strlen(SNAPSHOTS_NUL));
    text_free(text);
    *text = disguised;
}

// Frees the text.
static const Snapshot *with_text(Reader *reader, Snapshot wanted, Text *text,
                                 const Snapshot *previous) {
    disguise_nuls(text);
    if (previous && previous->kind == wanted.kind && previous->text &&
        strcmp(previous->text, text_string(text)) == 0) {
        text_free(text);
        return previous;
    }
    wanted.text = text_move(text, reader->watch->arena);
    return arena_copy(reader->watch->arena, &wanted, sizeof wanted);
}

static const Snapshot *read_plain(Reader *reader, Value value, const Snapshot *previous) {
    Snapshot wanted = {.kind = plain_kind(value)};
    if (wanted.kind == SNAPSHOT_REAL)
        wanted.real = value.real;
    else if (wanted.kind == SNAPSHOT_BOOLEAN || wanted.kind == SNAPSHOT_INTEGER)
        wanted.integer = value.integer;
    if (previous && wanted.kind == SNAPSHOT_INTEGER && previous->kind == SNAPSHOT_INTEGER &&
        previous->integer == wanted.integer)
        return previous;
    Text text = {0};
    write_text(reader->watch->machine, value, &text);
    return with_text(reader, wanted, &text, previous);
}

// The places of a list or a record in the heap.
typedef struct {
    const ConstructorInfo *constructor; // or NULL
    Ref object, array;
    size_t count;
} Places;

static Places places_of(Watch *watch, Value whole) {
    Places places = {.object = value_ref(whole)};
    if (whole.kind == VALUE_RECORD) {
        places.constructor = record_constructor(&watch->machine->runtime, whole);
        places.count = places.constructor->field_count;
    } else {
        places.array = value_ref(heap_peek(heap_of(watch), places.object, 0));
        places.count = heap_header(heap_of(watch), places.array)->count / 2;
    }
    return places;
}

static Ref cell_at(const Watch *watch, const Places *places, size_t place) {
    return value_ref(places->array
                         ? heap_peek(heap_of(watch), places->array, 2 * (uint32_t)place + 1)
                         : heap_peek(heap_of(watch), places->object, (uint32_t)place + 1));
}

static Entry entry_at(const Watch *watch, const Places *places, size_t place) {
    return (Entry){heap_peek(heap_of(watch), places->array, 2 * (uint32_t)place),
                   cell_at(watch, places, place)};
}

static const Snapshot *without_parts(Reader *reader, const Places *places,
                                     const Snapshot *previous) {
    Text text = {0};
    if (places->constructor)
        text_format(&text, "%s[…]",
                    ir_string(reader->watch->machine->program, places->constructor->name));
    else
        text_format(&text, "[… %zu %s]", places->count, places->count == 1 ? "entry" : "entries");
    return with_text(reader, (Snapshot){.kind = SNAPSHOT_OTHER}, &text, previous);
}

static const Snapshot *read_value(Reader *reader, Value value, const Snapshot *previous,
                                  Dependent holder);

static const Snapshot *read_key(Reader *reader, Value key, const Snapshot *previous) {
    const Snapshot *snapshot = read_value(reader, key, previous, (Dependent){0});
    if (snapshot->text)
        return snapshot;
    Text text = {0};
    snapshots_add_text(&text, snapshot, SIZE_MAX);
    return with_text(reader, *snapshot, &text, previous);
}

static SnapshotPart read_part(Reader *reader, const Places *places, Watched *whole, size_t place,
                              SnapshotPart previous) {
    Machine *machine = reader->watch->machine;
    const Heap *heap = layout_heap(machine);
    Ref cell = cell_at(reader->watch, places, place);
    Value key =
        places->array
            ? heap_peek(heap, places->array, 2 * (uint32_t)place)
            : value_of(VALUE_STRING,
                       machine->runtime.field_names[places->constructor->first_field + place]);
    Dependent holder = {whole, places->array ? key : value_int((int64_t)place), NULL};
    reader->parts_since_cut += reader->cuts > 0;
    depend(reader, cell + 1, holder);
    const Snapshot *value = read_value(reader, heap_peek(heap, cell, 0), previous.value, holder);
    return (SnapshotPart){read_key(reader, key, previous.key),
                          value == &snapshots_undefined ? NULL : value};
}

// The next version of a snapshot, while it is made.
typedef struct {
    Reader *reader;
    Places places;
    Watched *watched;
    Snapshot next;
    SnapshotEdit edit;
} Revision;

static void note_part(Revision *revision, SnapshotPart part, bool is_added) {
    Snapshot *next = &revision->next;
    if (!part.value)
        return;
    next->weight += is_added ? 1 + part.value->weight : -(1 + part.value->weight);
    if (is_added && part.value->height >= next->height)
        next->height = (uint8_t)(part.value->height + 1);
    if (revision->edit.base)
        ARENA_PUSH(revision->reader->watch->arena,
                   is_added ? &revision->edit.after : &revision->edit.before, part);
}

static bool is_same_part(SnapshotPart left, SnapshotPart right) {
    return left.key == right.key && left.value == right.value;
}

// Reads `count` places from `from` on, which take the place of those of the row up to `to`.
static void replace_places(Revision *revision, size_t from, size_t to, size_t count) {
    Watch *watch = revision->reader->watch;
    const SnapshotRow *row = revision->next.row;
    SnapshotParts parts = {0};
    size_t kept = 0; // at the start
    for (size_t place = from; place < from + count; place++) {
        SnapshotPart old = place < to ? row_at(row, place) : (SnapshotPart){0};
        SnapshotPart part =
            read_part(revision->reader, &revision->places, revision->watched, place, old);
        if (!parts.count && is_same_part(part, old))
            kept++;
        else
            ARRAY_PUSH(&parts, part);
    }
    from += kept;
    for (; parts.count && to > from && is_same_part(ARRAY_LAST(&parts), row_at(row, to - 1)); to--)
        parts.count--;
    for (size_t place = from; place < to; place++)
        note_part(revision, row_at(row, place), false);
    for (size_t i = 0; i < parts.count; i++)
        note_part(revision, parts.items[i], true);
    if (to > from || parts.count)
        revision->next.row = row_splice(watch->arena, row, from, to, parts.items, parts.count);
    watch->copied += parts.count > LONGEST_SHORT_LIST ? parts.count : 0;
    ARRAY_FREE(&parts);
}

static void remember_entries(Revision *revision, size_t from) {
    Watch *watch = revision->reader->watch;
    Watched *watched = revision->watched;
    watched->moved_from = SIZE_MAX;
    if (!revision->places.array)
        return;
    word_at(watch, revision->places.object + 1)->watched = watched;
    word_at(watch, revision->places.array)->watched = watched;
    ARENA_RESERVE(&watch->scratch, &watched->entries, revision->places.count);
    watched->entries.count = revision->places.count;
    for (size_t place = from; place < watched->entries.count; place++)
        watched->entries.items[place] = entry_at(watch, &revision->places, place);
}

// One cell may stand under several keys.
static bool is_same_entry(const Revision *revision, size_t old_place, size_t place) {
    Entry old = revision->watched->entries.items[old_place];
    Entry entry = entry_at(revision->reader->watch, &revision->places, place);
    return old.cell == entry.cell && value_same(old.key, entry.key);
}

static void follow_entries(Revision *revision) {
    Watched *watched = revision->watched;
    size_t old_end = watched->entries.count, end = revision->places.count;
    size_t shorter = old_end < end ? old_end : end;
    size_t from = watched->moved_from < shorter ? watched->moved_from : shorter;
    while (from < shorter && is_same_entry(revision, from, from))
        from++;
    for (; old_end > from && end > from && is_same_entry(revision, old_end - 1, end - 1); end--)
        old_end--;
    replace_places(revision, from, old_end, end - from);
    remember_entries(revision, from);
}

static int compare_places(const void *left, const void *right) {
    int64_t first = ((const Value *)left)->integer, second = ((const Value *)right)->integer;
    return (first > second) - (first < second);
}

// Turns the stale keys into places, in their order. A key that has gone has the place -1.
static void place_stale_parts(Revision *revision) {
    Watched *watched = revision->watched;
    Entries entries = {revision->places.array, (uint32_t)revision->places.count};
    for (size_t i = 0; i < watched->stale.count && entries.array; i++) {
        uint32_t place;
        bool is_there = key_find(&revision->reader->watch->machine->runtime, entries,
                                 watched->stale.items[i], &place);
        watched->stale.items[i] = value_int(is_there ? (int64_t)place : -1);
    }
    if (watched->stale.count)
        qsort(watched->stale.items, watched->stale.count, sizeof(Value), compare_places);
}

static void follow_stale_parts(Revision *revision) {
    Watched *watched = revision->watched;
    place_stale_parts(revision);
    for (size_t i = 0; i < watched->stale.count; i++) {
        int64_t place = watched->stale.items[i].integer;
        if (place < 0 || (i && place == watched->stale.items[i - 1].integer))
            continue;
        SnapshotPart old = row_at(revision->next.row, (size_t)place);
        SnapshotPart part =
            read_part(revision->reader, &revision->places, watched, (size_t)place, old);
        if (is_same_part(part, old))
            continue;
        note_part(revision, old, false);
        note_part(revision, part, true);
        revision->next.row =
            row_set(revision->reader->watch->arena, revision->next.row, (size_t)place, part);
    }
    watched->stale.count = 0;
}

static const Snapshot *finish(Revision *revision, const Snapshot *base) {
    Arena *arena = revision->reader->watch->arena;
    Snapshot *next = &revision->next;
    if (base && base->row == next->row)
        return base;
    next->count = row_count(next->row);
    next->edit =
        revision->edit.base ? arena_copy(arena, &revision->edit, sizeof(SnapshotEdit)) : NULL;
    if (revision->places.array) {
        bool is_list =
            !next->count ||
            (row_has_integer_keys(next->row) && snapshots_part(next, 0).key->integer == 0 &&
             snapshots_part(next, next->count - 1).key->integer == (int64_t)next->count - 1);
        next->kind = is_list ? SNAPSHOT_LIST : SNAPSHOT_DICTIONARY;
    }
    return arena_copy(arena, next, sizeof *next);
}

static const Snapshot *read_changes(Revision *revision) {
    const Snapshot *base = revision->watched->snapshot;
    revision->next = *base;
    revision->edit.base = base;
    if (revision->watched->moved_from != SIZE_MAX)
        follow_entries(revision);
    follow_stale_parts(revision);
    return finish(revision, base);
}

// It shares with `previous` what has stayed in its place.
static const Snapshot *read_all(Revision *revision, const Snapshot *previous) {
    Watch *watch = revision->reader->watch;
    const Program *program = watch->machine->program;
    const ConstructorInfo *constructor = revision->places.constructor;
    const char *name = constructor ? ir_string(program, constructor->name) : NULL;
    bool is_alike = previous && !previous->text &&
                    (name ? previous->name && strcmp(previous->name, name) == 0 : !previous->name);
    revision->next = is_alike
                         ? *previous
                         : (Snapshot){.kind = SNAPSHOT_RECORD,
                                      .name = name ? arena_string(watch->arena, name) : NULL,
                                      .prints_bounds = program->settings.dialect == DIALECT_SPEC};
    if (name && !revision->places.count && !revision->next.prints_bounds)
        revision->next.text = revision->next.name; // the 2019 dialect prints no brackets then
    replace_places(revision, 0, row_places(revision->next.row), revision->places.count);
    if (revision->watched) {
        revision->watched->stale.count = 0;
        remember_entries(revision, 0);
    }
    return finish(revision, is_alike ? previous : NULL);
}

static Watched *watched_for(Reader *reader, Ref object) {
    if (!reader->remembers)
        return NULL;
    WatchedWord *word = word_at(reader->watch, object);
    if (!word->watched) {
        word->watched = ARENA_NEW(&reader->watch->scratch, Watched);
        word->watched->object = object;
    }
    return word->watched;
}

static bool is_on_path(const Reader *reader, Ref object) {
    for (size_t i = 0; i < reader->depth; i++)
        if (reader->path[i] == object)
            return true;
    return false;
}

static const Snapshot *read_parts(Revision *revision, const Snapshot *previous) {
    Reader *reader = revision->reader;
    Watched *watched = revision->watched;
    size_t cuts = reader->cuts;
    bool is_known =
        watched && watched->snapshot && reader->depth + watched->snapshot->height <= DEEPEST;
    if (is_known && !is_stale(watched))
        return watched->snapshot;
    if (!is_known && revision->places.count > LONGEST_SHORT_LIST &&
        (reader->watch->copied > MOST_COPIED || revision->places.count > HEAVIEST)) {
        reader->cuts++;
        return without_parts(reader, &revision->places, previous);
    }
    reader->path[reader->depth++] = revision->places.object;
    const Snapshot *snapshot = is_known ? read_changes(revision) : read_all(revision, previous);
    reader->depth--;
    if (watched)
        watched->snapshot = reader->cuts == cuts ? snapshot : NULL;
    return snapshot;
}

static const Snapshot *read_whole(Reader *reader, Value whole, const Snapshot *previous) {
    Revision revision = {.reader = reader, .places = places_of(reader->watch, whole)};
    if (is_on_path(reader, value_ref(whole))) {
        Text text = {0};
        text_add(&text, "...");
        reader->cuts++;
        return with_text(reader, (Snapshot){.kind = SNAPSHOT_OTHER}, &text, previous);
    }
    if (reader->depth == DEEPEST || reader->parts_since_cut > MOST_IN_CYCLES) {
        reader->cuts++;
        return without_parts(reader, &revision.places, previous);
    }
    revision.watched = watched_for(reader, value_ref(whole));
    const Snapshot *snapshot = read_parts(&revision, previous);
    return snapshot->weight > HEAVIEST ? without_parts(reader, &revision.places, previous)
                                       : snapshot;
}

static const Snapshot *read_value(Reader *reader, Value value, const Snapshot *previous,
                                  Dependent holder) {
    const Heap *heap = heap_of(reader->watch);
    while (value.kind == VALUE_FUTURE && heap_peek(heap, value_ref(value), FUTURE_IS_SET).integer)
        value = heap_peek(heap, value_ref(value), FUTURE_VALUE);
    if (!value_is_defined(value))
        return &snapshots_undefined;
    if (value.kind == VALUE_DICTIONARY || value.kind == VALUE_RECORD) {
        depend(reader, value_ref(value), holder);
        return read_whole(reader, value, previous);
    }
    if (value.kind == VALUE_FUTURE || value.kind == VALUE_TEXT)
        depend(reader, value_ref(value) + 1 + (value.kind == VALUE_FUTURE ? FUTURE_IS_SET : 0),
               holder);
    return read_plain(reader, value, previous);
}

const Snapshot *watch_value(Watch *watch, Value value, const Snapshot *previous) {
    Reader reader = {.watch = watch, .remembers = true};
    return read_value(&reader, value, previous, (Dependent){0});
}

void watch_forget(Watch *watch) {
    ARRAY_FREE(&watch->words);
    arena_free(&watch->scratch);
}

const Snapshot *watch_glance(Arena *arena, Machine *machine, Value value) {
    Reader reader = {.watch = &(Watch){.arena = arena, .machine = machine}};
    return read_value(&reader, value, NULL, (Dependent){0});
}

// The memory of a running program: objects that are rows of values, in one flat array.
//
// Every write goes into a journal, so a step can be tried and taken back. Reads and writes of what
// other threads can reach are noticed, which tells the search whether a step was local.
#ifndef INICHECK_RUNTIME_HEAP_H
#define INICHECK_RUNTIME_HEAP_H

#include "runtime/strings.h"

enum {
    HEAP_SHARED = 1 << 0,   // another thread can reach the object
    HEAP_OBSERVED = 1 << 1, // a formula can read it
    HEAP_ROOMY = 1 << 2,    // an observed array of entries, of which no formula can read a new one
};

typedef struct {
    uint32_t flags;
    uint32_t mark; // scratch for traversals; zero between them
    uint32_t count;
    uint32_t capacity; // no part of the state; zero for the cell of a dictionary's entry
} HeapHeader;

typedef union {
    HeapHeader header;
    Value value;
} HeapWord;

typedef struct {
    uint32_t address;
    int32_t slid; // so many words after it (if negative, before it) moved one place towards it
    HeapWord old;
} HeapWrite;

typedef struct {
    Ref cell;
    bool is_write;
} HeapAccess;

// Which of the older words are read or written. Each has some bits, and a use adds them to `used`.
typedef struct {
    const uint8_t *bits; // by address
    size_t count;
    uint16_t used; // of a type that nothing else has, so that writing it disturbs no loop
} HeapFootprint;

typedef struct {
    ARRAY(HeapWord) words; // an object is its header, then its fields
    ARRAY(HeapWrite) journal;
    ARRAY(HeapAccess) accesses; // filled while `records_accesses`
    ARRAY(Ref) work;
    Strings strings;
    uint32_t touched; // flags of the objects used since this was last reset
    bool records_accesses;
    HeapFootprint *footprint; // or NULL
    Ref open_entry;           // the newest empty entry; most are filled or removed at once
    bool lost_open_entry;     // it was still empty when objects moved
} Heap;

typedef struct {
    size_t words, journal;
    Ref open_entry;
} HeapMark;

void heap_init(Heap *heap);
void heap_free(Heap *heap);

// Its `count` fields are undefined. Nothing moves or is freed before heap_collect.
Value heap_new(Heap *heap, ValueKind kind, uint32_t count);

// A step uses no word in another way, but for the fields of an object whose header it has used.
static inline HeapWord *heap_word(const Heap *heap, uint32_t address) {
    if (__builtin_expect(heap->footprint != NULL, 0) && address < heap->footprint->count)
        heap->footprint->used |= heap->footprint->bits[address];
    return &heap->words.items[address];
}

static inline HeapHeader *heap_header(const Heap *heap, Ref object) {
    return &heap_word(heap, object)->header;
}

// For a loop over the fields of an object that a value refers to. They last until the heap grows.
typedef struct {
    const HeapWord *first, *end;
} HeapFields;

static inline HeapFields heap_fields(const Heap *heap, Ref object) {
    const HeapWord *header = heap_word(heap, object);
    return (HeapFields){header + 1, header + 1 + header->header.count};
}

// Filled in place: a copy of a struct that was just built in pieces stalls the processor.
static inline void heap_journal(Heap *heap, uint32_t address) {
    ARRAY_RESERVE(&heap->journal, heap->journal.count + 1);
    HeapWrite *write = &heap->journal.items[heap->journal.count++];
    write->address = address;
    write->slid = 0;
    write->old = *heap_word(heap, address);
}

// Reads without being noticed: for what never changes, or belongs to the running thread.
static inline Value heap_peek(const Heap *heap, Ref object, uint32_t field) {
    return heap_word(heap, object + 1 + field)->value;
}

// Writes without being noticed, likewise.
static inline void heap_poke(Heap *heap, Ref object, uint32_t field, Value value) {
    heap_journal(heap, object + 1 + field);
    heap->words.items[object + 1 + field].value = value;
}

// Fills a field of an object that was made in this step.
static inline void heap_fill(Heap *heap, Ref object, uint32_t field, Value value) {
    heap->words.items[object + 1 + field].value = value;
}

// What a step touches between these two does not count against its being local, if `is_hidden`.
typedef struct {
    Heap *heap;
    uint32_t touched;
} HeapAside;

static inline HeapAside heap_begin_aside(Heap *heap) {
    return (HeapAside){heap, heap->touched};
}

static inline void heap_end_aside(HeapAside aside, bool is_hidden) {
    if (is_hidden)
        aside.heap->touched = aside.touched;
}

static inline uint32_t heap_count(Heap *heap, Ref object) {
    heap->touched |= heap_header(heap, object)->flags & HEAP_SHARED;
    return heap_header(heap, object)->count;
}

static inline Value heap_get(Heap *heap, Ref object, uint32_t field) {
    heap->touched |= heap_header(heap, object)->flags & HEAP_SHARED;
    return heap_peek(heap, object, field);
}

// Gives `flag` to all that the value reaches, but does not look into objects that have it.
void heap_spread(Heap *heap, Value value, uint32_t flag);

static inline void heap_set(Heap *heap, Ref object, uint32_t field, Value value) {
    uint32_t flags = heap_header(heap, object)->flags;
    heap->touched |= flags;
    heap_poke(heap, object, field, value);
    if (flags && value_is_object(value))
        heap_spread(heap, value, HEAP_SHARED);
}

// The program's own reads and writes of a cell, which are what can race.
static inline Value heap_read_cell(Heap *heap, Ref cell) {
    if (heap->records_accesses)
        ARRAY_PUSH(&heap->accesses, (HeapAccess){cell, false});
    return heap_get(heap, cell, 0);
}

static inline void heap_write_cell(Heap *heap, Ref cell, Value value) {
    if (heap->records_accesses)
        ARRAY_PUSH(&heap->accesses, (HeapAccess){cell, true});
    heap_set(heap, cell, 0, value);
}

static inline Value heap_new_cell(Heap *heap, Value content) {
    Value cell = heap_new(heap, VALUE_CELL, 1);
    heap_fill(heap, value_ref(cell), 0, content);
    return cell;
}

// A growing VALUE_ARRAY is kept in a field of its owner, because growing may replace it.
void heap_insert(Heap *heap, Ref owner, uint32_t field, uint32_t position, Value value);
void heap_remove(Heap *heap, Ref array, uint32_t position);

static inline HeapMark heap_mark(const Heap *heap) {
    return (HeapMark){heap->words.count, heap->journal.count, heap->open_entry};
}

// A quick test that every older object is as it was at the mark. It may miss that this is so.
bool heap_is_unchanged(const Heap *heap, HeapMark mark);

// Takes back every write and allocation since the mark.
void heap_rewind(Heap *heap, HeapMark mark);

// Drops the journal, the objects that `root` does not reach, and the unused strings from
// `first_string` on. Objects move: it gives the new root.
Ref heap_collect(Heap *heap, Ref root, StringId first_string);

// The same, for a caller that knows objects by their places. It gives the old words, to be freed:
// the mark of an object's header there is its new place, or 0 if it was dropped.
HeapWord *heap_move(Heap *heap, Ref *root, StringId first_string);

static inline size_t heap_size(const Heap *heap) {
    return heap->words.count * sizeof(HeapWord) + heap->strings.memory;
}

#endif

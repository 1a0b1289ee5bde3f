#include "runtime/heap.h"

#include <string.h>

void heap_init(Heap *heap) {
    *heap = (Heap){0};
    ARRAY_PUSH(&heap->words, (HeapWord){0}); // so that no object is at 0
}

void heap_free(Heap *heap) {
    ARRAY_FREE(&heap->words);
    ARRAY_FREE(&heap->journal);
    ARRAY_FREE(&heap->accesses);
    ARRAY_FREE(&heap->work);
    strings_free(&heap->strings);
}

static Ref allocate(Heap *heap, uint32_t count, size_t capacity) {
    size_t object = heap->words.count, end = object + 1 + capacity;
    if (end > INT32_MAX)
        memory_exhausted();
    ARRAY_RESERVE(&heap->words, end);
    heap->words.count = end;
    heap->words.items[object].header = (HeapHeader){.count = count, .capacity = (uint32_t)capacity};
    memset(heap->words.items + object + 1, 0, capacity * sizeof(HeapWord));
    return (Ref)object;
}

Value heap_new(Heap *heap, ValueKind kind, uint32_t count) {
    return value_of(kind, allocate(heap, count, count));
}

static inline void reach(Heap *heap, Value value, uint32_t flag) {
    Ref object = value_ref(value);
    if (!value_is_object(value) || (heap_header(heap, object)->flags & flag) == flag)
        return;
    heap_journal(heap, object);
    heap_header(heap, object)->flags |= flag;
    ARRAY_PUSH(&heap->work, object);
}

void heap_spread(Heap *heap, Value value, uint32_t flag) {
    size_t base = heap->work.count;
    reach(heap, value, flag);
    while (heap->work.count > base) {
        HeapFields fields = heap_fields(heap, heap->work.items[--heap->work.count]);
        for (const HeapWord *field = fields.first; field < fields.end; field++)
            reach(heap, field->value, flag);
    }
}

// Replaces a full array by a roomier one, and gives that.
static Ref grow(Heap *heap, Ref owner, uint32_t field) {
    Value array = heap_peek(heap, owner, field);
    HeapHeader old = *heap_header(heap, value_ref(array));
    Ref larger = allocate(heap, old.count, (size_t)old.count * 2 + 4);
    heap_header(heap, larger)->flags = old.flags;
    memcpy(heap->words.items + larger + 1, heap->words.items + value_ref(array) + 1,
           old.count * sizeof(HeapWord));
    array.integer = larger;
    heap_poke(heap, owner, field, array);
    return larger;
}

// Overwrites a word by moving its neighbours, with one entry in the journal for them all.
static void slide(Heap *heap, uint32_t address, int32_t count) {
    heap_journal(heap, address);
    ARRAY_LAST(&heap->journal).slid = count;
    HeapWord *word = heap->words.items + address;
    if (count > 0)
        memmove(word, word + 1, (size_t)count * sizeof *word);
    else
        memmove(word + count + 1, word + count, (size_t)-count * sizeof *word);
}

static void undo(Heap *heap, const HeapWrite *write) {
    HeapWord *word = heap->words.items + write->address;
    if (write->slid > 0)
        memmove(word + 1, word, (size_t)write->slid * sizeof *word);
    else if (write->slid < 0)
        memmove(word + write->slid, word + write->slid + 1, (size_t)-write->slid * sizeof *word);
    *word = write->old;
}

void heap_insert(Heap *heap, Ref owner, uint32_t field, uint32_t position, Value value) {
    // Noticed alike whether or not the array is replaced, as that is no part of the state.
    heap->touched |= heap_header(heap, owner)->flags;
    Ref array = value_ref(heap_peek(heap, owner, field));
    uint32_t count = heap_header(heap, array)->count;
    if (count >= heap_header(heap, array)->capacity)
        array = grow(heap, owner, field);
    heap_journal(heap, array);
    heap_header(heap, array)->count++;
    if (position < count)
        slide(heap, array + 1 + count, -(int32_t)(count - position));
    heap_set(heap, array, position, value);
}

void heap_remove(Heap *heap, Ref array, uint32_t position) {
    heap->touched |= heap_header(heap, array)->flags;
    heap_journal(heap, array);
    heap_header(heap, array)->flags &= ~(uint32_t)HEAP_ROOMY;
    uint32_t count = --heap_header(heap, array)->count;
    if (position < count)
        slide(heap, array + 1 + position, (int32_t)(count - position));
}

static bool was_written_before(const HeapWrite *first, const HeapWrite *write) {
    while (first->address != write->address)
        first++;
    return first != write;
}

bool heap_is_unchanged(const Heap *heap, HeapMark mark) {
    enum { MOST_WRITES = 32 };
    if (heap->journal.count - mark.journal > MOST_WRITES)
        return false;
    for (size_t i = mark.journal; i < heap->journal.count; i++) {
        const HeapWrite *write = &heap->journal.items[i];
        if (write->address >= mark.words)
            continue;
        if (write->slid ||
            (!value_same(write->old.value, heap->words.items[write->address].value) &&
             !was_written_before(&heap->journal.items[mark.journal], write)))
            return false;
    }
    return true;
}

void heap_rewind(Heap *heap, HeapMark mark) {
    while (heap->journal.count > mark.journal)
        undo(heap, &heap->journal.items[--heap->journal.count]);
    heap->words.count = mark.words;
    heap->open_entry = mark.open_entry;
}

// Copies the object to the end of the heap, unless its mark says where it has gone already.
static Ref evacuate(Heap *heap, HeapWord *old_words, Ref object) {
    HeapHeader *old = &old_words[object].header;
    if (old->mark)
        return old->mark;
    Ref moved = (Ref)heap->words.count;
    memcpy(heap->words.items + moved, old_words + object,
           (1 + (size_t)old->count) * sizeof(HeapWord));
    heap->words.count += 1 + (size_t)old->count;
    if (old->capacity > old->count)
        heap_header(heap, moved)->capacity = old->count;
    return old->mark = moved;
}

static void evacuate_fields(Heap *heap, HeapWord *old_words, Ref object) {
    for (uint32_t field = 0; field < heap_header(heap, object)->count; field++) {
        Value *value = &heap->words.items[object + 1 + field].value;
        if (value_is_object(*value))
            value->integer = evacuate(heap, old_words, value_ref(*value));
        else if (value->kind == VALUE_STRING)
            heap->strings.all.items[value->integer]->is_marked = true;
    }
}

HeapWord *heap_move(Heap *heap, Ref *root, StringId first_string) {
    if (heap->open_entry && !value_is_defined(heap_peek(heap, heap->open_entry, 0)))
        heap->lost_open_entry = true;
    heap->open_entry = 0;

    HeapWord *old_words = heap->words.items;
    heap->words.items = memory_resize(NULL, heap->words.capacity * sizeof(HeapWord));
    heap->words.items[0] = (HeapWord){0};
    heap->words.count = 1;
    *root = evacuate(heap, old_words, *root);
    for (Ref object = *root; object < heap->words.count;
         object += 1 + heap_header(heap, object)->count)
        evacuate_fields(heap, old_words, object);

    heap->journal.count = heap->accesses.count = 0;
    strings_sweep(&heap->strings, first_string);
    return old_words;
}

Ref heap_collect(Heap *heap, Ref root, StringId first_string) {
    free(heap_move(heap, &root, first_string));
    return root;
}

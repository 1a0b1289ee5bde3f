// A long string is cut into pieces where its content says, and stored as the list of their
// handles. States that differ in one entry of a large dictionary then share the rest.
#include "hosted/store.h"

#include "base/hash.h"

enum {
    BLOCK_BITS = 16,
    BLOCK_WORDS = 1 << BLOCK_BITS,
    LONGEST_ENTRY = 256,
    SHORTEST_PIECE = 32,
    LONGEST_PIECE = 160,
    FIRST_CAPACITY = 1024,
    ONE_LEVEL = 1 << 16,
};

// An entry is a word with its length and its level, then its bytes. Above level 0, the bytes are
// the handles of the pieces of the level below.
static uint32_t *entry_at(const Store *store, uint32_t handle) {
    return store->blocks.items[handle >> BLOCK_BITS] + handle % BLOCK_WORDS;
}

static void grow_table(Store *store) {
    size_t capacity = store->capacity ? store->capacity * 2 : FIRST_CAPACITY;
    uint64_t *table = memory_allocate(capacity * sizeof *table);
    for (size_t i = 0; i < store->capacity; i++) {
        size_t position = store->table[i] >> 32;
        while (store->table[i] && table[position & (capacity - 1)])
            position++;
        if (store->table[i])
            table[position & (capacity - 1)] = store->table[i];
    }
    free(store->table);
    store->table = table;
    store->capacity = capacity;
}

static uint32_t append(Store *store, uint32_t header, const uint8_t *bytes, size_t length) {
    uint32_t words = 1 + (uint32_t)(length + 3) / 4;
    if ((size_t)store->used + words > store->blocks.count * BLOCK_WORDS) {
        if (store->blocks.count + 1 >= BLOCK_WORDS)
            memory_exhausted();
        store->used = (uint32_t)store->blocks.count * BLOCK_WORDS + 1;
        ARRAY_PUSH(&store->blocks, memory_resize(NULL, BLOCK_WORDS * sizeof(uint32_t)));
    }
    uint32_t handle = store->used;
    store->used += words;
    *entry_at(store, handle) = header;
    memcpy(entry_at(store, handle) + 1, bytes, length);
    return handle;
}

static uint32_t intern(Store *store, const uint8_t *bytes, size_t length, uint32_t level) {
    if (store->count * 4 >= store->capacity * 3)
        grow_table(store);
    uint32_t header = (uint32_t)length | level * ONE_LEVEL;
    uint64_t hash = hash_bytes(bytes, length) >> 32;
    for (size_t position = hash;; position++) {
        uint64_t *slot = &store->table[position & (store->capacity - 1)];
        if (!*slot) {
            store->count++;
            *slot = hash << 32 | append(store, header, bytes, length);
            return (uint32_t)*slot;
        }
        if (*slot >> 32 != hash)
            continue;
        const uint32_t *entry = entry_at(store, (uint32_t)*slot);
        if (*entry == header && memcmp(entry + 1, bytes, length) == 0)
            return (uint32_t)*slot;
    }
}

static size_t piece_length(const uint8_t *bytes, size_t length) {
    uint32_t window = 0;
    for (size_t i = 0; i < length && i < LONGEST_PIECE; i++) {
        window = window << 8 | bytes[i];
        if (i >= SHORTEST_PIECE && (window * 0x9E3779B1U) >> 27 == 1)
            return i;
    }
    return length < LONGEST_PIECE ? length : LONGEST_PIECE;
}

static uint32_t add(Store *store, const uint8_t *bytes, size_t length, uint32_t level) {
    if (length <= LONGEST_ENTRY)
        return intern(store, bytes, length, level);
    uint32_t *handles = memory_resize(NULL, (length / SHORTEST_PIECE + 2) * sizeof *handles);
    size_t count = 0;
    for (size_t done = 0, piece; done < length; done += piece) {
        piece = piece_length(bytes + done, length - done);
        handles[count++] = intern(store, bytes + done, piece, 0);
    }
    uint32_t handle = add(store, (const uint8_t *)handles, count * sizeof *handles, level + 1);
    free(handles);
    return handle;
}

uint32_t store_add(Store *store, const uint8_t *bytes, size_t length) {
    return length ? add(store, bytes, length, 0) : 0;
}

static void read_entry(const Store *store, uint32_t handle, Bytes *bytes) {
    const uint32_t *entry = entry_at(store, handle);
    size_t length = *entry % ONE_LEVEL;
    ARRAY_RESERVE(bytes, bytes->count + length);
    memcpy(bytes->items + bytes->count, entry + 1, length);
    bytes->count += length;
}

void store_read(const Store *store, uint32_t handle, Bytes *bytes) {
    if (!handle)
        return;
    size_t start = bytes->count;
    read_entry(store, handle, bytes);
    for (uint32_t level = *entry_at(store, handle) / ONE_LEVEL; level > 0; level--) {
        size_t size = bytes->count - start;
        uint32_t *handles = memcpy(memory_resize(NULL, size), bytes->items + start, size);
        bytes->count = start;
        for (size_t i = 0; i < size / sizeof *handles; i++)
            read_entry(store, handles[i], bytes);
        free(handles);
    }
}

void store_free(Store *store) {
    for (size_t i = 0; i < store->blocks.count; i++)
        free(store->blocks.items[i]);
    ARRAY_FREE(&store->blocks);
    free(store->table);
    *store = (Store){0};
}

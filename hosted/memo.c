// A key has a bucket of a few slots, newest first. A slot holds half of the hash, and the place.
#include "hosted/memo.h"

#include "base/hash.h"

enum { BUCKET = 4, FIRST_BUCKETS = 256 };

bool memo_has_key(const Memo *memo, uint32_t place, const uint32_t *key, size_t length) {
    if (place <= length || memo->words.items[place - 1] != length)
        return false;
    uint32_t difference = 0;
    for (size_t i = 0; i < length; i++)
        difference |= memo->words.items[place - 1 - length + i] ^ key[i];
    return !difference;
}

static inline uint64_t *bucket_of(const Memo *memo, uint64_t hash) {
    return memo->slots + (hash >> 32 & (memo->bucket_count - 1)) * BUCKET;
}

static void put_slot(Memo *memo, uint64_t slot) {
    uint64_t *bucket = bucket_of(memo, slot);
    for (size_t i = BUCKET - 1; i > 0; i--)
        bucket[i] = bucket[i - 1];
    bucket[0] = slot;
}

// A table that is no larger than it must be stays in the processor's cache.
static void grow(Memo *memo) {
    uint64_t *old = memo->slots;
    size_t old_count = memo->bucket_count * BUCKET;
    memo->bucket_count = old ? memo->bucket_count * 2 : FIRST_BUCKETS;
    memo->slots = memory_allocate(memo->bucket_count * BUCKET * sizeof *memo->slots);
    for (size_t i = old ? old_count : 0; i-- > 0;)
        if (old[i])
            put_slot(memo, old[i]);
    free(old);
}

uint32_t memo_find(const Memo *memo, const uint32_t *key, size_t length) {
    if (!memo->slots)
        return 0;
    uint64_t hash = hash_bytes(key, length * sizeof *key);
    const uint64_t *bucket = bucket_of(memo, hash);
    for (size_t i = 0; i < BUCKET && bucket[i]; i++)
        if (bucket[i] >> 32 == hash >> 32 && memo_has_key(memo, (uint32_t)bucket[i], key, length))
            return (uint32_t)bucket[i];
    return 0;
}

uint32_t memo_add(Memo *memo, const uint32_t *key, size_t length, const uint32_t *value,
                  size_t value_length) {
    if (memo->entry_count++ >= memo->bucket_count * BUCKET / 2)
        grow(memo);
    size_t first = memo->words.count, place = first + length + 1;
    uint32_t *words = ARRAY_RESERVE(&memo->words, place + value_length);
    memo->words.count = place + value_length;
    memcpy(words + first, key, length * sizeof *key);
    words[place - 1] = (uint32_t)length;
    if (value_length)
        memcpy(words + place, value, value_length * sizeof *value);
    put_slot(memo, hash_bytes(key, length * sizeof *key) >> 32 << 32 | place);
    return (uint32_t)place;
}

void memo_clear(Memo *memo) {
    ARRAY_FREE(&memo->words);
    free(memo->slots);
    *memo = (Memo){0};
}

// A key has a bucket of a few slots, newest first. A slot holds half of the hash, and the place.
#include "hosted/memo.h"

#include "base/hash.h"
#include "hosted/tuning.h"

enum { BUCKET = 4, SLOTS = BUCKET << TUNING_MEMO_BUCKET_BITS };

static inline uint64_t hash_of(const uint32_t *key, size_t length) {
    uint64_t hash = length;
    for (size_t i = 0; i < length; i++)
        hash = hash_mix(hash, key[i]);
    return hash;
}

static inline uint64_t *bucket_of(const Memo *memo, uint64_t hash) {
    return memo->slots + hash % (SLOTS / BUCKET) * BUCKET;
}

uint32_t memo_find(const Memo *memo, const uint32_t *key, size_t length) {
    if (!memo->slots)
        return 0;
    uint64_t hash = hash_of(key, length);
    const uint64_t *bucket = bucket_of(memo, hash);
    for (size_t i = 0; i < BUCKET && bucket[i]; i++) {
        if (bucket[i] >> 32 != hash >> 32)
            continue;
        const uint32_t *entry = memo->words.items + (uint32_t)bucket[i] - 1;
        size_t same = 0;
        while (entry[0] == length && same < length && entry[1 + same] == key[same])
            same++;
        if (entry[0] == length && same == length)
            return (uint32_t)bucket[i] + (uint32_t)length;
    }
    return 0;
}

uint32_t memo_add(Memo *memo, const uint32_t *key, size_t length, const uint32_t *value,
                  size_t value_length) {
    if (!memo->slots)
        memo->slots = memory_allocate(SLOTS * sizeof *memo->slots);
    size_t key_place = memo->words.count + 1, place = key_place + length;
    uint32_t *words = ARRAY_RESERVE(&memo->words, place + value_length);
    memo->words.count = place + value_length;
    words[key_place - 1] = (uint32_t)length;
    memcpy(words + key_place, key, length * sizeof *key);
    if (value_length)
        memcpy(words + place, value, value_length * sizeof *value);
    uint64_t hash = hash_of(key, length), *bucket = bucket_of(memo, hash);
    memmove(bucket + 1, bucket, (BUCKET - 1) * sizeof *bucket);
    bucket[0] = hash >> 32 << 32 | key_place;
    return (uint32_t)place;
}

void memo_clear(Memo *memo) {
    if (memo->slots)
        memset(memo->slots, 0, SLOTS * sizeof *memo->slots);
    memo->words.count = 0;
}

void memo_free(Memo *memo) {
    ARRAY_FREE(&memo->words);
    free(memo->slots);
    memo->slots = NULL;
}

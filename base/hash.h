// A fast hash of bytes, for tables in memory.
#ifndef INICHECK_BASE_HASH_H
#define INICHECK_BASE_HASH_H

#include <stdint.h>
#include <string.h>

static inline uint64_t hash_mix(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * 0x9E3779B97F4A7C15U;
    return hash ^ hash >> 32;
}

static inline uint64_t hash_bytes(const void *bytes, size_t length) {
    const unsigned char *cursor = bytes;
    uint64_t hash = length, word = 0;
    for (; length >= sizeof word; cursor += sizeof word, length -= sizeof word) {
        memcpy(&word, cursor, sizeof word);
        hash = hash_mix(hash, word);
    }
    for (word = 0; length > 0; length--)
        word = word << 8 | *cursor++;
    return hash_mix(hash_mix(hash, word), 0);
}

#endif

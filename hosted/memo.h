// A table from rows of words to rows of words, which may forget. A zeroed one is ready for use.
#ifndef INICHECK_HOSTED_MEMO_H
#define INICHECK_HOSTED_MEMO_H

#include "base/array.h"

#include <stdbool.h>
#include <stdint.h>

typedef ARRAY(uint32_t) MemoRow;

static inline void memo_push_long(MemoRow *row, uint64_t number) {
    ARRAY_PUSH(row, (uint32_t)number);
    ARRAY_PUSH(row, (uint32_t)(number >> 32));
}

static inline uint64_t memo_long(const uint32_t *words) {
    return words[0] | (uint64_t)words[1] << 32;
}

typedef struct {
    MemoRow words; // each entry: the key, its length, the value
    uint64_t *slots;
    size_t bucket_count, entry_count;
} Memo;

// These give the place of the value in `words`, or 0 if there is none. Until memo_clear, no two
// entries have the same place, and a value stays where it is even if its key is forgotten.
uint32_t memo_find(const Memo *memo, const uint32_t *key, size_t length);
uint32_t memo_add(Memo *memo, const uint32_t *key, size_t length, const uint32_t *value,
                  size_t value_length);

// Whether the entry at such a place, or 0, has this key.
bool memo_has_key(const Memo *memo, uint32_t place, const uint32_t *key, size_t length);

void memo_clear(Memo *memo); // frees all

#endif

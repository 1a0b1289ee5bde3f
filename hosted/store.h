// A hash-consed store of byte strings: equal bytes get equal 32-bit handles. It only grows.
// A zeroed Store is ready for use, and handle 0 is the empty string.
#ifndef INICHECK_HOSTED_STORE_H
#define INICHECK_HOSTED_STORE_H

#include "base/array.h"

#include <stdint.h>

typedef ARRAY(uint8_t) Bytes;

typedef struct {
    ARRAY(uint32_t *) blocks;
    uint32_t used;   // words
    uint64_t *table; // the high half of an entry's hash, and its handle
    size_t count, capacity;
} Store;

uint32_t store_add(Store *store, const uint8_t *bytes, size_t length);
void store_read(const Store *store, uint32_t handle, Bytes *bytes); // appends
void store_free(Store *store);

#endif

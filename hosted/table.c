#include "hosted/table.h"

#include "hosted/tuning.h"

void table_make_room(Table table, double states) {
    if (*table.bits < TUNING_ROOMY_TABLE_BITS && states > (double)(UINT64_C(1) << *table.bits))
        table.enlarge();
}

// An entry of a chain begins with the link to the next, and spans two lines of the cache.
static void fetch_entry(const char *entry) {
    enum { LINE = 64 };
    __builtin_prefetch(entry);
    __builtin_prefetch(entry + LINE);
}

void table_fetch(Table table, const uint64_t *hashes, size_t count) {
    void *const *slots = *table.slots;
    uint64_t mask = (UINT64_C(1) << *table.bits) - 1;
    for (size_t i = 0; i < count; i++)
        __builtin_prefetch(&slots[hashes[i] & mask]);
    for (size_t i = 0; i < count; i++)
        if (slots[hashes[i] & mask])
            fetch_entry(slots[hashes[i] & mask]);
    for (size_t i = 0; i < count; i++) {
        void *const *first = slots[hashes[i] & mask];
        if (first && *first)
            fetch_entry(*first);
    }
}

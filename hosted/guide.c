#include "hosted/guide.h"

#include "base/hash.h"
#include "base/memory.h"

uint64_t guide_key(uint64_t fingerprint, uint32_t automaton_state) {
    return hash_mix(hash_mix(fingerprint, automaton_state), 0) | 1;
}

void guide_init(Guide *guide, size_t entry_count) {
    size_t count = entry_count + entry_count / 2 + 1;
    *guide = (Guide){memory_allocate(count * sizeof(GuideEntry)), count, count};
}

// The entry with that key, or the empty one where it belongs.
static GuideEntry *find(const Guide *guide, uint64_t key) {
    size_t place = (key >> 1) % guide->count;
    while (guide->items[place].key && guide->items[place].key != key)
        place = (place + 1) % guide->count;
    return &guide->items[place];
}

// Two states with one key need not agree on who is who.
void guide_add(Guide *guide, uint64_t key, Tracked tracked) {
    GuideEntry *entry = find(guide, key);
    *entry = (GuideEntry){key, entry->key ? TRACKED_ALL : tracked};
}

Tracked guide_look_up(const Guide *guide, uint64_t key) {
    const GuideEntry *entry = guide->count ? find(guide, key) : NULL;
    return entry && entry->key ? entry->tracked : TRACKED_ALL;
}

#include "base/array.h"

#include <string.h>

void *array_grow(Arena *arena, void *items, size_t *capacity, size_t wanted, size_t item_size) {
    size_t old_size = *capacity * item_size;
    *capacity = *capacity * 2 > wanted ? *capacity * 2 : wanted;
    if (!arena)
        return memory_resize(items, *capacity * item_size);
    void *grown = arena_allocate(arena, *capacity * item_size);
    return old_size ? memcpy(grown, items, old_size) : grown;
}

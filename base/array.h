// Growing arrays. A zeroed one is empty. One array uses either malloc or an arena, never both.
#ifndef INICHECK_BASE_ARRAY_H
#define INICHECK_BASE_ARRAY_H

#include "base/arena.h"

#include <stdlib.h>

#define ARRAY(Type)                                                                                \
    struct {                                                                                       \
        Type *items;                                                                               \
        size_t count, capacity;                                                                    \
    }

#define ARRAY_ITEM_SIZE(array) sizeof(__typeof__(*(array)->items))

#define ARENA_RESERVE(arena, array, wanted)                                                        \
    ((array)->items =                                                                              \
         array_reserve(arena, (array)->items, &(array)->capacity, wanted, ARRAY_ITEM_SIZE(array)))

// The item is computed first, so computing it may push onto the same array.
#define ARENA_PUSH(arena, array, ...)                                                              \
    do {                                                                                           \
        __typeof__(*(array)->items) pushed_item = (__VA_ARGS__);                                   \
        ARENA_RESERVE(arena, array, (array)->count + 1);                                           \
        (array)->items[(array)->count++] = pushed_item;                                            \
    } while (0)

#define ARRAY_RESERVE(array, wanted) ARENA_RESERVE(NULL, array, wanted)
#define ARRAY_PUSH(array, ...) ARENA_PUSH(NULL, array, __VA_ARGS__)
#define ARRAY_LAST(array) ((array)->items[(array)->count - 1])
#define ARRAY_FREE(array)                                                                          \
    (free((void *)(array)->items), (array)->items = NULL, (array)->count = (array)->capacity = 0)

void *array_grow(Arena *arena, void *items, size_t *capacity, size_t wanted, size_t item_size);

static inline void *array_reserve(Arena *arena, void *items, size_t *capacity, size_t wanted,
                                  size_t item_size) {
    return wanted <= *capacity ? items : array_grow(arena, items, capacity, wanted, item_size);
}

#endif

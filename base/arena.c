#include "base/arena.h"

#include "base/text.h"

#include <stdlib.h>
#include <string.h>

#ifndef __has_feature
#define __has_feature(name) 0
#endif

// AddressSanitizer sees an overrun only at the end of a block, so there each piece is a block.
#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
enum { BLOCK_SIZE = 0, ALIGNMENT = 1 };
#else
enum { BLOCK_SIZE = 64 * 1024, ALIGNMENT = 8 };
#endif

struct ArenaBlock {
    ArenaBlock *previous;
    size_t size;
    char bytes[];
};

void *arena_allocate(Arena *arena, size_t size) {
    size = (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (!arena->newest || size > arena->newest->size - arena->used) {
        size_t block_size = size > BLOCK_SIZE ? size : BLOCK_SIZE;
        ArenaBlock *block = memory_allocate(sizeof(ArenaBlock) + block_size);
        block->previous = arena->newest;
        block->size = block_size;
        *arena = (Arena){.newest = block};
    }
    arena->used += size;
    return arena->newest->bytes + arena->used - size;
}

void *arena_copy(Arena *arena, const void *bytes, size_t size) {
    void *copy = arena_allocate(arena, size + 1);
    return size ? memcpy(copy, bytes, size) : copy;
}

char *arena_string(Arena *arena, const char *string) {
    return arena_copy(arena, string, strlen(string));
}

char *arena_format(Arena *arena, const char *format, ...) {
    Text text = {0};
    va_list arguments;
    va_start(arguments, format);
    text_format_list(&text, format, arguments);
    va_end(arguments);
    return text_move(&text, arena);
}

void arena_free(Arena *arena) {
    while (arena->newest) {
        ArenaBlock *previous = arena->newest->previous;
        free(arena->newest);
        arena->newest = previous;
    }
    arena->used = 0;
}

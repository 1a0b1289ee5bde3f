// Memory that is handed out piece by piece and released in one call.
#ifndef INICHECK_BASE_ARENA_H
#define INICHECK_BASE_ARENA_H

#include "base/memory.h"

typedef struct ArenaBlock ArenaBlock;

// A zeroed Arena is ready for use.
typedef struct {
    ArenaBlock *newest;
    size_t used;
} Arena;

#define ARENA_NEW(arena, Type) ((Type *)arena_allocate(arena, sizeof(Type)))
#define ARENA_NEW_ARRAY(arena, Type, count) ((Type *)arena_allocate(arena, sizeof(Type) * (count)))

void *arena_allocate(Arena *arena, size_t size);                // zeroed
void *arena_copy(Arena *arena, const void *bytes, size_t size); // with a NUL after the bytes
char *arena_string(Arena *arena, const char *string);
char *arena_format(Arena *arena, const char *format, ...) PRINTF_LIKE(2);
void arena_free(Arena *arena);

#endif

// A hash map from byte strings to pointers. A zeroed Map is empty; it lives in the given arena.
#ifndef INICHECK_BASE_MAP_H
#define INICHECK_BASE_MAP_H

#include "base/arena.h"

#include <stdbool.h>

typedef struct MapEntry MapEntry;

typedef struct {
    MapEntry *entries;
    size_t count, capacity;
} Map;

void *map_get_bytes(const Map *map, const void *key, size_t length); // NULL when missing
void map_put_bytes(Map *map, Arena *arena, const void *key, size_t length, void *value);
// Goes through the entries, in no order. A cursor starts at 0. False after the last.
bool map_next(const Map *map, size_t *cursor, const void **key, void **value);
void *map_get(const Map *map, const char *key);
void map_put(Map *map, Arena *arena, const char *key, void *value);

#endif

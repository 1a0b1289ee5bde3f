#include "base/map.h"

#include "base/hash.h"

enum { FIRST_CAPACITY = 8 };

struct MapEntry {
    const void *key;
    size_t length;
    void *value;
};

static MapEntry *find(const Map *map, const void *key, size_t length) {
    for (size_t index = hash_bytes(key, length);; index++) {
        MapEntry *entry = &map->entries[index & (map->capacity - 1)];
        if (!entry->key || (entry->length == length && memcmp(entry->key, key, length) == 0))
            return entry;
    }
}

static void grow(Map *map, Arena *arena) {
    Map old = *map;
    map->capacity = old.capacity ? old.capacity * 2 : FIRST_CAPACITY;
    map->entries = ARENA_NEW_ARRAY(arena, MapEntry, map->capacity);
    for (size_t i = 0; i < old.capacity; i++)
        if (old.entries[i].key)
            *find(map, old.entries[i].key, old.entries[i].length) = old.entries[i];
}

void *map_get_bytes(const Map *map, const void *key, size_t length) {
    return map->count ? find(map, key, length)->value : NULL;
}

void map_put_bytes(Map *map, Arena *arena, const void *key, size_t length, void *value) {
    if (map->count * 2 >= map->capacity)
        grow(map, arena);
    MapEntry *entry = find(map, key, length);
    if (!entry->key) {
        *entry = (MapEntry){.key = arena_copy(arena, key, length), .length = length};
        map->count++;
    }
    entry->value = value;
}

bool map_next(const Map *map, size_t *cursor, const void **key, void **value) {
    while (*cursor < map->capacity && !map->entries[*cursor].key)
        ++*cursor;
    if (*cursor == map->capacity)
        return false;
    *key = map->entries[*cursor].key;
    *value = map->entries[(*cursor)++].value;
    return true;
}

void *map_get(const Map *map, const char *key) {
    return map_get_bytes(map, key, strlen(key));
}

void map_put(Map *map, Arena *arena, const char *key, void *value) {
    map_put_bytes(map, arena, key, strlen(key), value);
}

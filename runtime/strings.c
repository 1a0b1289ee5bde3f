#include "runtime/strings.h"

#include "base/hash.h"
#include "base/text.h"

// A bucket holds a StringId plus one, or zero.
static void put_in_bucket(Strings *strings, StringId id) {
    size_t mask = strings->bucket_count - 1, bucket = strings->all.items[id]->hash & mask;
    while (strings->buckets[bucket])
        bucket = (bucket + 1) & mask;
    strings->buckets[bucket] = id + 1;
}

static void rebuild_buckets(Strings *strings, size_t bucket_count) {
    free(strings->buckets);
    strings->buckets = memory_allocate(bucket_count * sizeof *strings->buckets);
    strings->bucket_count = bucket_count;
    for (StringId id = 0; id < strings->all.count; id++)
        if (strings->all.items[id])
            put_in_bucket(strings, id);
}

static size_t footprint(size_t size) {
    return sizeof(String) + size + 1;
}

static StringId add_string(Strings *strings, const char *bytes, size_t size, uint32_t hash) {
    if (size >= UINT32_MAX || strings->all.count >= UINT32_MAX - 1)
        memory_exhausted();
    String *string = memory_allocate(footprint(size));
    string->hash = hash;
    string->size = (uint32_t)size;
    string->length = string_count_characters(bytes, size);
    memcpy(string->bytes, bytes, size);
    strings->memory += footprint(size);

    StringId id = (StringId)strings->all.count;
    if (strings->unused.count > 0)
        id = strings->unused.items[--strings->unused.count];
    else
        ARRAY_PUSH(&strings->all, NULL);
    strings->all.items[id] = string;
    put_in_bucket(strings, id);
    return id;
}

StringId strings_intern(Strings *strings, const char *bytes, size_t size) {
    if (size == 0)
        bytes = "";
    if (strings->all.count * 2 >= strings->bucket_count)
        rebuild_buckets(strings, strings->bucket_count ? strings->bucket_count * 2 : 64);
    uint32_t hash = (uint32_t)hash_bytes(bytes, size);
    size_t mask = strings->bucket_count - 1;
    for (size_t bucket = hash & mask; strings->buckets[bucket]; bucket = (bucket + 1) & mask) {
        StringId id = strings->buckets[bucket] - 1;
        const String *string = strings->all.items[id];
        if (string->hash == hash && string->size == size && memcmp(string->bytes, bytes, size) == 0)
            return id;
    }
    return add_string(strings, bytes, size, hash);
}

static bool begins_character(char byte) {
    return ((unsigned char)byte & 0xC0) != 0x80;
}

uint32_t string_count_characters(const char *bytes, size_t size) {
    uint32_t count = 0;
    for (size_t i = 0; i < size; i++)
        count += begins_character(bytes[i]);
    return count;
}

size_t string_offset(const String *string, int64_t position) {
    if (position >= string->length)
        return string->size;
    if (position <= 0)
        return 0;
    if (string->length == string->size)
        return (size_t)position;
    size_t offset = 0;
    while (position > 0)
        position -= begins_character(string->bytes[++offset]);
    return offset;
}

uint32_t string_character(const String *string, int64_t position) {
    const char *cursor = string->bytes + string_offset(string, position);
    return text_next_code_point(&cursor);
}

// Most keys differ in their first bytes, where a call of memcmp would take longer than they do.
int string_order(const String *left, const String *right) {
    enum { FIRST_BYTES = 12 };
    size_t size = left->size < right->size ? left->size : right->size, same = 0;
    for (; same < size && same < FIRST_BYTES; same++)
        if (left->bytes[same] != right->bytes[same])
            return (unsigned char)left->bytes[same] - (unsigned char)right->bytes[same];
    int order = same < size ? memcmp(left->bytes + same, right->bytes + same, size - same) : 0;
    return order ? order : (left->size > right->size) - (left->size < right->size);
}

void strings_sweep(Strings *strings, StringId first) {
    size_t unused_before = strings->unused.count;
    for (StringId id = 0; id < strings->all.count; id++) {
        String *string = strings->all.items[id];
        if (!string)
            continue;
        if (id < first || string->is_marked) {
            string->is_marked = false;
            continue;
        }
        strings->memory -= footprint(string->size);
        free(string);
        strings->all.items[id] = NULL;
        ARRAY_PUSH(&strings->unused, id);
    }
    if (strings->unused.count > unused_before)
        rebuild_buckets(strings, strings->bucket_count);
}

void strings_free(Strings *strings) {
    for (size_t id = 0; id < strings->all.count; id++)
        free(strings->all.items[id]);
    ARRAY_FREE(&strings->all);
    ARRAY_FREE(&strings->unused);
    free(strings->buckets);
    *strings = (Strings){0};
}

// The table of immutable strings. A zeroed table is ready for use.
#ifndef INICHECK_RUNTIME_STRINGS_H
#define INICHECK_RUNTIME_STRINGS_H

#include "base/array.h"
#include "runtime/value.h"

typedef struct {
    uint32_t hash;
    uint32_t size;   // in bytes
    uint32_t length; // in characters
    bool is_marked;
    char bytes[]; // UTF-8, with a NUL after it
} String;

typedef struct {
    ARRAY(String *) all; // by StringId; NULL once swept
    ARRAY(StringId) unused;
    uint32_t *buckets;
    size_t bucket_count;
    size_t memory; // bytes held by the strings
} Strings;

StringId strings_intern(Strings *strings, const char *bytes, size_t size);

static inline const String *strings_get(const Strings *strings, StringId id) {
    return strings->all.items[id];
}

// Where the character at `position` begins; the size for a position past the end.
size_t string_offset(const String *string, int64_t position);
uint32_t string_character(const String *string, int64_t position);
uint32_t string_count_characters(const char *bytes, size_t size);

// By character code: negative, zero or positive.
int string_order(const String *left, const String *right);

// Frees each string from `first` on that is not marked, and unmarks the others.
void strings_sweep(Strings *strings, StringId first);
void strings_free(Strings *strings);

#endif

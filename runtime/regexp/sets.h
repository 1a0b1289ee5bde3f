// The sets of characters that a Java pattern can name.
#ifndef INICHECK_RUNTIME_REGEXP_SETS_H
#define INICHECK_RUNTIME_REGEXP_SETS_H

#include "base/array.h"
#include "base/text.h"

#include <stdbool.h>

// What `(?idmsuxU)` switches on.
enum {
    REGEXP_ANY_CASE = 1 << 0,
    REGEXP_UNIX_LINES = 1 << 1,
    REGEXP_MULTILINE = 1 << 2,
    REGEXP_DOT_ALL = 1 << 3,
    REGEXP_UNICODE_CASE = 1 << 4,
    REGEXP_COMMENTS = 1 << 5,
    REGEXP_UNICODE_CLASSES = 1 << 6,
};

enum { REGEXP_LAST_ASCII = 0x7F, REGEXP_LAST_SHORT = 0xFFFF, REGEXP_LAST_CHARACTER = 0x10FFFF };

typedef enum {
    SET_RANGE,         // low, high
    SET_RANGE_OF_CASE, // low, high; with what differs from one of them only in case
    SET_FOLDED,        // what unicode_fold turns into `low`
    SET_CATEGORIES,    // low: a mask of libunistring's
    SET_SCRIPT,        // script
    SET_PROPERTY,      // has
    SET_UNION,         // members
    SET_INTERSECTION,  // members
    SET_COMPLEMENT,    // one member
} SetKind;

typedef struct CharacterSet {
    SetKind kind;
    uint32_t low, high;
    bool is_unicode; // case is ignored beyond ASCII too
    const void *script;
    bool (*has)(uint32_t character);
    ARRAY(const struct CharacterSet *) members;
} CharacterSet;

CharacterSet *set_new(Arena *arena, CharacterSet set);
CharacterSet *set_of_ranges(Arena *arena, const char *ends); // "az09" has a to z and 0 to 9
const CharacterSet *set_complement(Arena *arena, const CharacterSet *set, bool is_wanted);

// Java ignores case a little more widely for a character that stands in a run of them.
const CharacterSet *set_of_character(Arena *arena, uint32_t character, unsigned flags, bool in_run);
const CharacterSet *set_of_range(Arena *arena, uint32_t low, uint32_t high, unsigned flags);

// Of `\p{name}`, and of `\d` and its like. NULL if Java has none.
const CharacterSet *set_of_property(Arena *arena, const char *name, unsigned flags);
const CharacterSet *set_of_escape(Arena *arena, uint32_t letter, unsigned flags);

bool set_has(const CharacterSet *set, uint32_t character);

// How many of the characters from `first` on it has. SHARE_SOME may stand for either of the others.
typedef enum { SHARE_NONE, SHARE_SOME, SHARE_ALL } Share;
Share set_share(const CharacterSet *set, uint32_t first);

#endif

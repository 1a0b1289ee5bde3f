// Reads the characters, escapes and classes of a Java pattern.
#ifndef INICHECK_RUNTIME_REGEXP_SCANNER_H
#define INICHECK_RUNTIME_REGEXP_SCANNER_H

#include "runtime/regexp/translation.h"

enum { SCANNER_END = REGEXP_LAST_CHARACTER + 1 };

typedef struct {
    RegexpTranslation *translation;
    Arena *arena;
    ARRAY(uint32_t) characters; // with `\Q…\E` spelled out
    size_t next;
    unsigned flags;
    int depth;
} Scanner;

void scanner_init(Scanner *scanner, RegexpTranslation *translation, const char *pattern,
                  size_t size);

// The first problem counts. After it, the scanner is at the end.
void scanner_fail(Scanner *scanner, const char *problem);
void scanner_refuse(Scanner *scanner, const char *construct);
bool scanner_descend(Scanner *scanner); // false when too deep; else `depth` is one more

// All but scanner_ahead skip white space and comments under `(?x)`.
uint32_t scanner_ahead(const Scanner *scanner, size_t distance);
uint32_t scanner_peek(Scanner *scanner);
uint32_t scanner_take(Scanner *scanner);
bool scanner_accept(Scanner *scanner, uint32_t wanted);
int scanner_digit(Scanner *scanner, int base); // takes it; or -1

bool scanner_is_one_of(uint32_t character, const char *characters);

// At a backslash: whether the escape stands for a set of characters, and which.
bool scanner_is_at_set(const Scanner *scanner);
const CharacterSet *scanner_set(Scanner *scanner);

uint32_t scanner_character(Scanner *scanner);        // plain or escaped
const CharacterSet *scanner_class(Scanner *scanner); // at `[`

#endif

// A growing text. A zeroed Text is empty.
#ifndef INICHECK_BASE_TEXT_H
#define INICHECK_BASE_TEXT_H

#include "base/arena.h"

#include <stdarg.h>
#include <stdint.h>

typedef struct {
    char *bytes;
    size_t length, capacity;
} Text;

void text_add_bytes(Text *text, const void *bytes, size_t length);
void text_add(Text *text, const char *string);
void text_add_char(Text *text, char byte);
void text_add_code_point(Text *text, uint32_t code_point); // as UTF-8
void text_format(Text *text, const char *format, ...) PRINTF_LIKE(2);
void text_format_list(Text *text, const char *format, va_list arguments);
void text_truncate(Text *text, size_t length);
const char *text_string(const Text *text); // never NULL
char *text_move(Text *text, Arena *arena); // copies into the arena and frees the text
void text_free(Text *text);

// Reads one character of valid UTF-8 and moves the cursor past it.
uint32_t text_next_code_point(const char **cursor);

#endif

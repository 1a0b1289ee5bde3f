#include "base/text.h"

#include "base/array.h"

#include <stdio.h>
#include <string.h>

static char *extend(Text *text, size_t length) {
    text->bytes = array_reserve(NULL, text->bytes, &text->capacity, text->length + length + 1, 1);
    text->length += length;
    text->bytes[text->length] = '\0';
    return text->bytes + text->length - length;
}

void text_add_bytes(Text *text, const void *bytes, size_t length) {
    if (length)
        memcpy(extend(text, length), bytes, length);
}

void text_add(Text *text, const char *string) {
    text_add_bytes(text, string, strlen(string));
}

void text_add_char(Text *text, char byte) {
    *extend(text, 1) = byte;
}

void text_add_code_point(Text *text, uint32_t code_point) {
    static const uint32_t leads[] = {0x00, 0xC0, 0xE0, 0xF0};
    int following = (code_point >= 0x80) + (code_point >= 0x800) + (code_point >= 0x10000);
    text_add_char(text, (char)(leads[following] | code_point >> 6 * following));
    while (following-- > 0)
        text_add_char(text, (char)(0x80 | (code_point >> 6 * following & 0x3F)));
}

void text_format(Text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    text_format_list(text, format, arguments);
    va_end(arguments);
}

void text_format_list(Text *text, const char *format, va_list arguments) {
    va_list again;
    va_copy(again, arguments);
    int length = vsnprintf(NULL, 0, format, again);
    va_end(again);
    if (length > 0)
        vsnprintf(extend(text, (size_t)length), (size_t)length + 1, format, arguments);
}

void text_truncate(Text *text, size_t length) {
    if (length < text->length)
        text->bytes[text->length = length] = '\0';
}

const char *text_string(const Text *text) {
    return text->bytes ? text->bytes : "";
}

char *text_move(Text *text, Arena *arena) {
    char *copy = arena_copy(arena, text->bytes, text->length);
    text_free(text);
    return copy;
}

void text_free(Text *text) {
    free(text->bytes);
    *text = (Text){0};
}

uint32_t text_next_code_point(const char **cursor) {
    uint32_t lead = (unsigned char)*(*cursor)++;
    int following = (lead >= 0xC0) + (lead >= 0xE0) + (lead >= 0xF0);
    uint32_t code_point = following ? lead & (0x3FU >> following) : lead;
    while (following-- > 0 && ((unsigned char)**cursor & 0xC0) == 0x80)
        code_point = code_point << 6 | ((unsigned char)*(*cursor)++ & 0x3FU);
    return code_point;
}

// Characters as java.lang.Character and java.lang.String see them, from libunistring's data.
#ifndef INICHECK_RUNTIME_UNICODE_H
#define INICHECK_RUNTIME_UNICODE_H

#include "base/text.h"

#include <stdbool.h>

uint32_t unicode_upper(uint32_t character);
uint32_t unicode_lower(uint32_t character);
uint32_t unicode_fold(uint32_t character); // the same for two that differ only in case

bool unicode_is_whitespace(uint32_t character); // no space that forbids a break is
bool unicode_is_letter_or_digit(uint32_t character);
bool unicode_is_word(uint32_t character); // `\w` under `(?U)`

// These add the text in the other case, which may change its length. A capital sigma has another
// small form at the end of a word: false if that depends on where Java would break the words.
void unicode_add_upper(Text *text, const char *bytes, size_t size);
bool unicode_add_lower(Text *text, const char *bytes, size_t size);

#endif

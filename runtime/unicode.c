#include "runtime/unicode.h"

#include <stdlib.h>
#include <unicase.h>
#include <unictype.h>
#include <unistr.h>

enum { CAPITAL_SIGMA = 0x3A3, FINAL_SIGMA = 0x3C2, SMALL_SIGMA = 0x3C3 };

uint32_t unicode_upper(uint32_t character) {
    return uc_toupper(character);
}

uint32_t unicode_lower(uint32_t character) {
    return uc_tolower(character);
}

uint32_t unicode_fold(uint32_t character) {
    return uc_tolower(uc_toupper(character));
}

bool unicode_is_whitespace(uint32_t character) {
    return (character >= '\t' && character <= '\r') || (character >= 0x1C && character <= 0x1F) ||
           (uc_is_general_category_withtable(character, UC_CATEGORY_MASK_Z) && character != 0xA0 &&
            character != 0x2007 && character != 0x202F);
}

bool unicode_is_letter_or_digit(uint32_t character) {
    return uc_is_general_category_withtable(character, UC_CATEGORY_MASK_L | UC_CATEGORY_MASK_Nd);
}

bool unicode_is_word(uint32_t character) {
    return uc_is_property_alphabetic(character) || uc_is_property_join_control(character) ||
           uc_is_general_category_withtable(character, UC_CATEGORY_MASK_M | UC_CATEGORY_MASK_Nd |
                                                           UC_CATEGORY_MASK_Pc);
}

typedef uint8_t *CaseMapping(const uint8_t *bytes, size_t size, const char *language,
                             uninorm_t form, uint8_t *buffer, size_t *length);

static void add_mapped(Text *text, const uint8_t *start, const uint8_t *end, CaseMapping *mapping) {
    size_t length = 0;
    if (start == end)
        return;
    uint8_t *mapped = mapping(start, (size_t)(end - start), NULL, NULL, NULL, &length);
    if (!mapped)
        memory_exhausted();
    text_add_bytes(text, mapped, length);
    free(mapped);
}

void unicode_add_upper(Text *text, const char *bytes, size_t size) {
    add_mapped(text, (const uint8_t *)bytes, (const uint8_t *)bytes + size, u8_toupper);
}

// What lies to one side of a character, up to the next white space.
typedef enum { SIDE_NO_LETTER, SIDE_LETTER_NEXT_TO_IT, SIDE_UNCLEAR } Side;

static Side look_aside(const uint8_t *from, const uint8_t *limit) {
    bool is_next = true;
    for (ucs4_t character; from != limit; is_next = false) {
        if (from < limit)
            from += u8_mbtouc(&character, from, (size_t)(limit - from));
        else if (!(from = u8_prev(&character, from, limit)))
            return SIDE_UNCLEAR;
        if (unicode_is_whitespace(character))
            break;
        if (uc_is_property_cased(character))
            return is_next && character < 0x10000 &&
                           uc_is_general_category_withtable(character, UC_CATEGORY_MASK_LC)
                       ? SIDE_LETTER_NEXT_TO_IT
                       : SIDE_UNCLEAR;
    }
    return SIDE_NO_LETTER;
}

bool unicode_add_lower(Text *text, const char *bytes, size_t size) {
    const uint8_t *start = (const uint8_t *)bytes, *end = start + size, *done = start;
    for (const uint8_t *sigma; (sigma = u8_chr(done, (size_t)(end - done), CAPITAL_SIGMA));) {
        add_mapped(text, done, sigma, u8_tolower);
        done = sigma + 2;
        Side before = look_aside(sigma, start), after = look_aside(done, end);
        if (before == SIDE_NO_LETTER || after == SIDE_LETTER_NEXT_TO_IT)
            text_add_code_point(text, SMALL_SIGMA);
        else if (before == SIDE_LETTER_NEXT_TO_IT && after == SIDE_NO_LETTER)
            text_add_code_point(text, FINAL_SIGMA);
        else
            return false;
    }
    add_mapped(text, done, end, u8_tolower);
    return true;
}

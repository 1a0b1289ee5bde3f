#include "runtime/regexp/scanner.h"

#include <ctype.h>
#include <string.h>
#include <uniname.h>
#include <unistr.h>

enum { DEEPEST = 40, FIRST_HIGH_HALF = 0xD800, FIRST_LOW_HALF = 0xDC00, HALVES = 0x400 };

static void add_characters(Scanner *scanner, const char *characters) {
    for (; *characters; characters++)
        ARENA_PUSH(scanner->arena, &scanner->characters, (uint32_t)*characters);
}

// A first digit must not lengthen an escape that stands before the quotation.
static void add_quoted(Scanner *scanner, uint32_t character, bool is_first) {
    if (character <= REGEXP_LAST_ASCII && !isalnum((int)character))
        add_characters(scanner, "\\");
    else if (is_first && scanner_is_one_of(character, "0123456789"))
        add_characters(scanner, "\\x3");
    ARENA_PUSH(scanner->arena, &scanner->characters, character);
}

void scanner_init(Scanner *scanner, RegexpTranslation *translation, const char *pattern,
                  size_t size) {
    *scanner = (Scanner){.translation = translation, .arena = &translation->arena};
    const uint8_t *cursor = (const uint8_t *)pattern, *end = cursor + size, *quotation = NULL;
    for (bool is_escaped = false; cursor < end;) {
        if (!is_escaped && end - cursor > 1 && memcmp(cursor, quotation ? "\\E" : "\\Q", 2) == 0) {
            cursor += 2;
            quotation = quotation ? NULL : cursor;
            continue;
        }
        bool is_first = quotation && cursor == quotation;
        ucs4_t character;
        cursor += u8_mbtouc(&character, cursor, (size_t)(end - cursor));
        is_escaped = !quotation && !is_escaped && character == '\\';
        if (quotation)
            add_quoted(scanner, character, is_first);
        else
            ARENA_PUSH(scanner->arena, &scanner->characters, character);
    }
}

void scanner_fail(Scanner *scanner, const char *problem) {
    if (!scanner->translation->problem)
        scanner->translation->problem = problem;
}

void scanner_refuse(Scanner *scanner, const char *construct) {
    scanner->translation->is_unsupported |= !scanner->translation->problem;
    scanner_fail(scanner, construct);
}

bool scanner_descend(Scanner *scanner) {
    if (scanner->depth == DEEPEST) {
        scanner_refuse(scanner, "brackets that nest so deeply");
        return false;
    }
    scanner->depth++;
    return true;
}

bool scanner_is_one_of(uint32_t character, const char *characters) {
    return character && character <= REGEXP_LAST_ASCII && strchr(characters, (int)character);
}

uint32_t scanner_ahead(const Scanner *scanner, size_t distance) {
    return scanner->next + distance < scanner->characters.count && !scanner->translation->problem
               ? scanner->characters.items[scanner->next + distance]
               : SCANNER_END;
}

static bool ends_comment(const Scanner *scanner, uint32_t character) {
    if (character == SCANNER_END || character == '\n' || character == 0)
        return true;
    return !(scanner->flags & REGEXP_UNIX_LINES) &&
           (character == '\r' || character == 0x85 || character == 0x2028 || character == 0x2029);
}

uint32_t scanner_peek(Scanner *scanner) {
    while (scanner->flags & REGEXP_COMMENTS &&
           scanner_is_one_of(scanner_ahead(scanner, 0), " \t\n\v\f\r#")) {
        bool is_comment = scanner->characters.items[scanner->next++] == '#';
        while (is_comment && !ends_comment(scanner, scanner_ahead(scanner, 0)))
            scanner->next++;
    }
    return scanner_ahead(scanner, 0);
}

uint32_t scanner_take(Scanner *scanner) {
    uint32_t character = scanner_peek(scanner);
    scanner->next += character != SCANNER_END;
    return character;
}

bool scanner_accept(Scanner *scanner, uint32_t wanted) {
    return scanner_peek(scanner) == wanted && scanner_take(scanner) == wanted;
}

int scanner_digit(Scanner *scanner, int base) {
    uint32_t character = scanner_peek(scanner);
    if (character > REGEXP_LAST_ASCII || !isxdigit((int)character))
        return -1;
    int digit = isdigit((int)character) ? (int)character - '0' : tolower((int)character) - 'a' + 10;
    scanner->next += digit < base;
    return digit < base ? digit : -1;
}

static uint32_t read_hexadecimal(Scanner *scanner, int count) {
    uint32_t number = 0;
    for (; count > 0; count--) {
        int digit = scanner_digit(scanner, 16);
        if (digit < 0)
            scanner_fail(scanner, "`\\x` needs two hexadecimal digits, and `\\u` four");
        number = number * 16 + (uint32_t)(digit < 0 ? 0 : digit);
    }
    return number;
}

static uint32_t read_in_braces(Scanner *scanner) {
    uint32_t number = read_hexadecimal(scanner, 1);
    for (int digit; number <= REGEXP_LAST_CHARACTER && (digit = scanner_digit(scanner, 16)) >= 0;)
        number = number * 16 + (uint32_t)digit;
    if (number > REGEXP_LAST_CHARACTER || !scanner_accept(scanner, '}'))
        scanner_fail(scanner, "`\\x{…}` needs the hexadecimal number of a character");
    return number % SCANNER_END;
}

// The two halves of a surrogate pair name one character.
static uint32_t read_utf_16(Scanner *scanner) {
    uint32_t high = read_hexadecimal(scanner, 4), low;
    size_t after_first = scanner->next;
    if (high - FIRST_HIGH_HALF < HALVES && scanner_accept(scanner, '\\') &&
        scanner_accept(scanner, 'u') &&
        (low = read_hexadecimal(scanner, 4) - FIRST_LOW_HALF) < HALVES)
        return REGEXP_LAST_SHORT + 1 + (high - FIRST_HIGH_HALF) * HALVES + low;
    scanner->next = after_first;
    return high;
}

static uint32_t read_octal(Scanner *scanner) {
    int number = scanner_digit(scanner, 8), digit;
    if (number < 0) {
        scanner_fail(scanner, "`\\0` needs octal digits");
        return 0;
    }
    for (int more = number <= 3 ? 2 : 1; more > 0 && (digit = scanner_digit(scanner, 8)) >= 0;
         more--)
        number = number * 8 + digit;
    return (uint32_t)number;
}

// After the `{`.
static const char *read_name(Scanner *scanner) {
    Text name = {0};
    for (uint32_t character; (character = scanner_ahead(scanner, 0)) != '}'; scanner->next++) {
        if (character == SCANNER_END) {
            scanner_fail(scanner, "a `{` is not closed");
            break;
        }
        if (character == '#' && scanner->flags & REGEXP_COMMENTS)
            scanner_refuse(scanner, "a comment in a name");
        text_add_code_point(&name, character ? character : '?');
    }
    scanner->next++;
    return text_move(&name, scanner->arena);
}

static uint32_t read_named_character(Scanner *scanner) {
    if (!scanner_accept(scanner, '{'))
        scanner_fail(scanner, "`\\N` needs a name in braces");
    const char *name = read_name(scanner);
    char own_name[UNINAME_MAX];
    uint32_t character = unicode_name_character(name);
    // Java has other names for what Unicode names by a rule or by an alias.
    if (character != UNINAME_INVALID && unicode_character_name(character, own_name) &&
        strcasecmp(own_name, name) == 0 && !strstr(own_name, "HANGUL SYLLABLE"))
        return character;
    scanner_refuse(scanner, arena_format(scanner->arena, "the name in `\\N{%s}`", name));
    return 0;
}

static uint32_t read_escaped_character(Scanner *scanner) {
    static const char letters[] = "aefnrtv", controls[] = "\a\033\f\n\r\t\v";
    uint32_t letter = scanner_ahead(scanner, 0);
    scanner->next++;
    if (scanner_is_one_of(letter, letters))
        return (uint32_t)controls[strchr(letters, (int)letter) - letters];
    if (letter == 'x')
        return scanner_accept(scanner, '{') ? read_in_braces(scanner)
                                            : read_hexadecimal(scanner, 2);
    if (letter == 'u')
        return read_utf_16(scanner);
    if (letter == '0')
        return read_octal(scanner);
    if (letter == 'N')
        return read_named_character(scanner);
    if (letter == 'c' && scanner_peek(scanner) != SCANNER_END)
        return scanner_take(scanner) ^ '@';
    if (letter == SCANNER_END)
        scanner_fail(scanner, "it ends in a backslash");
    else if (letter <= REGEXP_LAST_ASCII && isalnum((int)letter))
        scanner_fail(scanner, arena_format(scanner->arena, "`\\%c` has no meaning here", letter));
    return letter % SCANNER_END;
}

uint32_t scanner_character(Scanner *scanner) {
    uint32_t character = scanner_take(scanner);
    return character == '\\' ? read_escaped_character(scanner) : character % SCANNER_END;
}

bool scanner_is_at_set(const Scanner *scanner) {
    return scanner_ahead(scanner, 0) == '\\' &&
           scanner_is_one_of(scanner_ahead(scanner, 1), "dDhHsSvVwWpP");
}

// Java also knows scripts by four letters, and some blocks by older names.
static void fail_on_property(Scanner *scanner, const char *name) {
    const char *value = strchr(name, '=');
    bool is_block = strncmp(name, "In", 2) == 0 || (value && tolower((unsigned char)*name) == 'b');
    bool is_script = strncmp(name, "Is", 2) == 0 || (value && tolower((unsigned char)*name) == 's');
    value = value ? value + 1 : is_script ? name + 2 : name;
    if (is_block || (is_script && (strlen(value) == 4 || strcasecmp(value, "Unknown") == 0)))
        scanner_refuse(scanner, arena_format(scanner->arena, "the name in `\\p{%s}`", name));
    else
        scanner_fail(scanner, arena_format(scanner->arena, "there is no property `%s`", name));
}

static const CharacterSet *read_property(Scanner *scanner) {
    Text letter = {0};
    if (scanner_accept(scanner, '{'))
        scanner_peek(scanner);
    else
        text_add_code_point(&letter, scanner_take(scanner) % SCANNER_END);
    const char *name = letter.length ? text_move(&letter, scanner->arena) : read_name(scanner);
    const CharacterSet *set = set_of_property(scanner->arena, name, scanner->flags);
    if (!set)
        fail_on_property(scanner, name);
    return set ? set : set_of_ranges(scanner->arena, "");
}

const CharacterSet *scanner_set(Scanner *scanner) {
    uint32_t letter = scanner_ahead(scanner, 1);
    scanner->next += 2;
    return letter == 'p' || letter == 'P'
               ? set_complement(scanner->arena, read_property(scanner), letter == 'P')
               : set_of_escape(scanner->arena, letter, scanner->flags);
}

// item = class | set | character ["-" character]
static const CharacterSet *read_item(Scanner *scanner) {
    if (scanner_peek(scanner) == '[')
        return scanner_class(scanner);
    // At the start of a range, `\v` is the vertical tab.
    if (scanner_is_at_set(scanner) &&
        !(scanner_ahead(scanner, 1) == 'v' && scanner_ahead(scanner, 2) == '-'))
        return scanner_set(scanner);
    uint32_t low = scanner_character(scanner);
    if (scanner_peek(scanner) != '-' || scanner_is_one_of(scanner_ahead(scanner, 1), "[]"))
        return set_of_character(scanner->arena, low, scanner->flags, false);
    scanner->next++;
    uint32_t high = scanner_character(scanner);
    if (high < low)
        scanner_fail(scanner, "a range of characters ends before it begins");
    return set_of_range(scanner->arena, low, high, scanner->flags);
}

static bool is_at_intersection(Scanner *scanner, bool is_first) {
    if (scanner_peek(scanner) != '&')
        return false;
    bool is_doubled = scanner_ahead(scanner, 1) == '&';
    if (!is_doubled && (!is_first || scanner->flags & REGEXP_COMMENTS))
        scanner_refuse(scanner, "a lone `&` in this class (write `\\&`)");
    return is_doubled;
}

// union = item {item}; a `]` at the very start of a class is an item.
static const CharacterSet *read_union(Scanner *scanner, bool is_first) {
    CharacterSet *set = set_of_ranges(scanner->arena, "");
    while (!is_at_intersection(scanner, is_first) && scanner_peek(scanner) != SCANNER_END &&
           (scanner_peek(scanner) != ']' || (is_first && !set->members.count)))
        ARENA_PUSH(scanner->arena, &set->members, read_item(scanner));
    if (!set->members.count && scanner_peek(scanner) != SCANNER_END)
        scanner_refuse(scanner, "`&&` with nothing on one side");
    return set;
}

// class = "[" ["^"] union {"&&" union} "]"
const CharacterSet *scanner_class(Scanner *scanner) {
    CharacterSet *set = set_new(scanner->arena, (CharacterSet){.kind = SET_INTERSECTION});
    if (!scanner_descend(scanner))
        return set;
    bool is_negated = scanner_ahead(scanner, 1) == '^';
    scanner->next += is_negated ? 2 : 1;
    ARENA_PUSH(scanner->arena, &set->members, read_union(scanner, true));
    while (is_at_intersection(scanner, false)) {
        scanner->next += 2;
        ARENA_PUSH(scanner->arena, &set->members, read_union(scanner, false));
    }
    if (!scanner_accept(scanner, ']'))
        scanner_fail(scanner, "a `[` is not closed");
    scanner->depth--;
    return set_complement(scanner->arena, set, is_negated);
}

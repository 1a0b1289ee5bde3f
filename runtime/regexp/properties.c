// The names that may stand in `\p{…}`, as the documentation of java.util.regex.Pattern lists them.
#include "runtime/regexp/sets.h"
#include "runtime/unicode.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>
#include <unictype.h>

#define IS(category) UC_CATEGORY_MASK_##category
#define NEXT_LINE "\xC2\x85\xC2\x85"
#define INVISIBLE (IS(Z) | IS(Cc) | IS(Cs) | IS(Cn))

// The union of its categories, its ranges and its property.
typedef struct {
    const char *names; // with a space after each
    const char *ranges;
    bool (*has)(uint32_t character);
    uint32_t categories;
    bool is_one_case; // where case is ignored, it stands for the letters of every case
} Property;

static bool is_anything(uint32_t character) {
    return character <= REGEXP_LAST_CHARACTER;
}

static bool is_latin_1(uint32_t character) {
    return character <= UINT8_MAX;
}

static bool is_ascii(uint32_t character) {
    return character <= REGEXP_LAST_ASCII;
}

static bool is_ascii_control(uint32_t character) {
    return character < ' ' || character == REGEXP_LAST_ASCII;
}

static bool is_ignorable(uint32_t character) {
    return uc_is_general_category_withtable(character, IS(Cc) | IS(Cf)) &&
           !unicode_is_whitespace(character);
}

static bool is_in_unicode_identifier(uint32_t character) {
    return is_ignorable(character) || uc_is_property_id_continue(character);
}

static bool is_mirrored(uint32_t character) {
    ucs4_t image;
    return uc_mirror_char(character, &image);
}

// Known as they are written, with or without "Is".
static const Property java_properties[] = {
    {"LD ", "", NULL, IS(L) | IS(Nd), false},
    {"L1 ", "", is_latin_1, 0, false},
    {"all ", "", is_anything, 0, false},
    {"ASCII ", "", is_ascii, 0, false},
    {"Alnum ", "09AZaz", NULL, 0, false},
    {"Alpha ", "AZaz", NULL, 0, false},
    {"Blank ", "  \t\t", NULL, 0, false},
    {"Cntrl ", "", is_ascii_control, 0, false},
    {"Digit ", "09", NULL, 0, false},
    {"Graph ", "!~", NULL, 0, false},
    {"Lower ", "az", NULL, 0, true},
    {"Print ", " ~", NULL, 0, false},
    {"Punct ", "!/:@[`{~", NULL, 0, false},
    {"Space ", "  \t\r", NULL, 0, false},
    {"Upper ", "AZ", NULL, 0, true},
    {"XDigit ", "09AFaf", NULL, 0, false},
    {"Lu ", "", NULL, IS(Lu), true},
    {"Ll ", "", NULL, IS(Ll), true},
    {"Lt ", "", NULL, IS(Lt), true},
    {"LC ", "", NULL, IS(LC), false},
    {"javaLowerCase ", "", uc_is_property_lowercase, 0, true},
    {"javaUpperCase ", "", uc_is_property_uppercase, 0, true},
    {"javaTitleCase ", "", uc_is_property_titlecase, 0, true},
    {"javaAlphabetic ", "", uc_is_property_alphabetic, 0, false},
    {"javaIdeographic ", "", uc_is_property_ideographic, 0, false},
    {"javaDigit ", "", NULL, IS(Nd), false},
    {"javaDefined ", "", NULL, ~(uint32_t)IS(Cn), false},
    {"javaLetter ", "", NULL, IS(L), false},
    {"javaLetterOrDigit ", "", unicode_is_letter_or_digit, 0, false},
    {"javaJavaIdentifierStart ", "", NULL, IS(L) | IS(Nl) | IS(Sc) | IS(Pc), false},
    {"javaJavaIdentifierPart ", "", is_ignorable,
     IS(L) | IS(Nl) | IS(Sc) | IS(Pc) | IS(Nd) | IS(Mc) | IS(Mn), false},
    {"javaUnicodeIdentifierStart ", "", uc_is_property_id_start, IS(L), false},
    {"javaUnicodeIdentifierPart ", "", is_in_unicode_identifier, IS(L), false},
    {"javaIdentifierIgnorable ", "", is_ignorable, 0, false},
    {"javaSpaceChar ", "", NULL, IS(Z), false},
    {"javaWhitespace ", "", unicode_is_whitespace, 0, false},
    {"javaISOControl ", "", NULL, IS(Cc), false},
    {"javaMirrored ", "", is_mirrored, 0, false},
};

// Known in any case: after "Is", or under `(?U)`.
static const Property posix_properties[] = {
    {"Alpha ", "", uc_is_property_alphabetic, 0, false},
    {"Lower ", "", uc_is_property_lowercase, 0, true},
    {"Upper ", "", uc_is_property_uppercase, 0, true},
    {"Space ", "\t\r" NEXT_LINE, NULL, IS(Z), false},
    {"Punct ", "", NULL, IS(P), false},
    {"XDigit ", "", uc_is_property_hex_digit, IS(Nd), false},
    {"Alnum ", "", uc_is_property_alphabetic, IS(Nd), false},
    {"Cntrl ", "", NULL, IS(Cc), false},
    {"Digit ", "", NULL, IS(Nd), false},
    {"Blank ", "\t\t", NULL, IS(Zs), false},
    {"Graph ", "", NULL, ~(uint32_t)INVISIBLE, false},
    {"Print ", "", NULL, ~(uint32_t)INVISIBLE | IS(Zs), false},
};

// Known in any case, after "Is".
static const Property unicode_properties[] = {
    {"Alphabetic ", "", uc_is_property_alphabetic, 0, false},
    {"Assigned ", "", NULL, ~(uint32_t)IS(Cn), false},
    {"Control ", "", NULL, IS(Cc), false},
    {"HexDigit Hex_Digit ", "", uc_is_property_hex_digit, IS(Nd), false},
    {"Ideographic ", "", uc_is_property_ideographic, 0, false},
    {"JoinControl Join_Control ", "", uc_is_property_join_control, 0, false},
    {"Letter ", "", NULL, IS(L), false},
    {"Lowercase ", "", uc_is_property_lowercase, 0, true},
    {"Uppercase ", "", uc_is_property_uppercase, 0, true},
    {"Titlecase ", "", uc_is_property_titlecase, 0, true},
    {"NoncharacterCodePoint Noncharacter_Code_Point ", "", uc_is_property_not_a_character, 0,
     false},
    {"Punctuation ", "", NULL, IS(P), false},
    {"WhiteSpace White_Space ", "\t\r" NEXT_LINE, NULL, IS(Z), false},
    {"Word ", "", unicode_is_word, 0, false},
};

static Property in_every_case(Property property) {
    if (property.has)
        property.has = uc_is_property_cased;
    else if (property.categories)
        property.categories = IS(LC);
    else
        property.ranges = "AZaz";
    return property;
}

static const CharacterSet *set_of(Arena *arena, Property property, unsigned flags) {
    if (property.is_one_case && flags & REGEXP_ANY_CASE)
        property = in_every_case(property);
    CharacterSet *set = set_of_ranges(arena, property.ranges);
    if (property.categories)
        ARENA_PUSH(
            arena, &set->members,
            set_new(arena, (CharacterSet){.kind = SET_CATEGORIES, .low = property.categories}));
    if (property.has)
        ARENA_PUSH(arena, &set->members,
                   set_new(arena, (CharacterSet){.kind = SET_PROPERTY, .has = property.has}));
    return set;
}

typedef int Comparison(const char *left, const char *right, size_t length);

static const CharacterSet *look_up(Arena *arena, const Property *table, size_t count,
                                   Comparison *compare, const char *name, unsigned flags) {
    size_t length = strlen(name);
    for (size_t i = 0; i < count && !strchr(name, ' '); i++)
        for (const char *known = table[i].names; *known; known = strchr(known, ' ') + 1)
            if (compare(known, name, length) == 0 && known[length] == ' ')
                return set_of(arena, table[i], flags);
    return NULL;
}

static const CharacterSet *posix_property(Arena *arena, const char *name, unsigned flags) {
    return look_up(arena, posix_properties, COUNT_OF(posix_properties), strncasecmp, name, flags);
}

static const CharacterSet *java_property(Arena *arena, const char *name, unsigned flags) {
    const CharacterSet *set =
        look_up(arena, java_properties, COUNT_OF(java_properties), strncmp, name, flags);
    // libunistring would also take long names, and these in any case.
    if (set || !isupper((unsigned char)name[0]) || strcmp(name, "Lc") == 0 ||
        (name[1] && (!islower((unsigned char)name[1]) || name[2])))
        return set;
    uint32_t categories = uc_general_category_byname(name).bitmask;
    return categories ? set_of(arena, (Property){.categories = categories, .ranges = ""}, flags)
                      : NULL;
}

static const CharacterSet *script(Arena *arena, const char *name) {
    const uc_script_t *scripts;
    size_t count;
    uc_all_scripts(&scripts, &count);
    for (size_t i = 0; i < count; i++)
        if (strcasecmp(scripts[i].name, name) == 0)
            return set_new(arena, (CharacterSet){.kind = SET_SCRIPT, .script = &scripts[i]});
    return NULL;
}

// "Latin Extended-A" may also be written "LatinExtended-A" and "Latin_Extended_A".
static bool names_block(const char *name, const char *block) {
    bool has_no_spaces = true, has_underscores = strlen(name) == strlen(block);
    const char *packed = name;
    for (size_t i = 0; block[i]; i++) {
        int letter = tolower((unsigned char)block[i]);
        has_underscores = has_underscores && tolower((unsigned char)name[i]) ==
                                                 (letter == ' ' || letter == '-' ? '_' : letter);
        if (letter != ' ' && has_no_spaces)
            has_no_spaces = tolower((unsigned char)*packed++) == letter;
    }
    return strcasecmp(name, block) == 0 || has_underscores || (has_no_spaces && !*packed);
}

static const CharacterSet *block(Arena *arena, const char *name) {
    const uc_block_t *blocks;
    size_t count;
    uc_all_blocks(&blocks, &count);
    name = strcasecmp(name, "Greek") == 0 ? "Greek and Coptic" : name;
    for (size_t i = 0; i < count; i++)
        if (names_block(name, blocks[i].name))
            return set_of_range(arena, blocks[i].start, blocks[i].end, 0);
    return NULL;
}

static const char *value_after(const char *name, const char *short_key, const char *key) {
    size_t length = strcspn(name, "=");
    bool is_key = (length == strlen(short_key) && strncasecmp(name, short_key, length) == 0) ||
                  (length == strlen(key) && strncasecmp(name, key, length) == 0);
    return is_key && name[length] ? name + length + 1 : NULL;
}

static const CharacterSet *after_is(Arena *arena, const char *name, unsigned flags) {
    const CharacterSet *set =
        look_up(arena, unicode_properties, COUNT_OF(unicode_properties), strncasecmp, name, flags);
    set = set ? set : posix_property(arena, name, flags);
    set = set ? set : java_property(arena, name, flags);
    return set ? set : script(arena, name);
}

const CharacterSet *set_of_property(Arena *arena, const char *name, unsigned flags) {
    const char *value;
    if ((value = value_after(name, "sc", "script")))
        return script(arena, value);
    if ((value = value_after(name, "blk", "block")))
        return block(arena, value);
    if ((value = value_after(name, "gc", "general_category")))
        return java_property(arena, value, flags);
    if (strncmp(name, "In", 2) == 0)
        return block(arena, name + 2);
    if (strncmp(name, "Is", 2) == 0)
        return after_is(arena, name + 2, flags);
    const CharacterSet *set =
        flags & REGEXP_UNICODE_CLASSES ? posix_property(arena, name, flags) : NULL;
    return set ? set : java_property(arena, name, flags);
}

static const CharacterSet *of_small_letter(Arena *arena, int letter, unsigned flags) {
    switch (letter) {
    case 'd':
        return set_of_property(arena, "Digit", flags);
    case 's':
        return set_of_property(arena, "Space", flags);
    case 'w':
        return flags & REGEXP_UNICODE_CLASSES ? after_is(arena, "Word", flags)
                                              : set_of_ranges(arena, "09AZ__az");
    case 'h':
        return set_of(arena, (Property){.categories = IS(Zs), .ranges = "\t\t\u180E\u180E"}, 0);
    case 'v':
        return set_of_ranges(arena, "\n\r" NEXT_LINE "\u2028\u2029");
    default:
        return NULL;
    }
}

const CharacterSet *set_of_escape(Arena *arena, uint32_t letter, unsigned flags) {
    if (letter > REGEXP_LAST_ASCII)
        return NULL;
    return set_complement(arena, of_small_letter(arena, tolower((int)letter), flags),
                          isupper((int)letter));
}

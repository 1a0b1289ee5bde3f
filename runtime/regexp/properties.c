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
    uint32_t categories;
    const char *ranges;
    bool (*has)(uint32_t character);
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
    {"LD ", IS(L) | IS(Nd), "", NULL, false},
    {"L1 ", 0, "", is_latin_1, false},
    {"all ", 0, "", is_anything, false},
    {"ASCII ", 0, "", is_ascii, false},
    {"Alnum ", 0, "09AZaz", NULL, false},
    {"Alpha ", 0, "AZaz", NULL, false},
    {"Blank ", 0, "  \t\t", NULL, false},
    {"Cntrl ", 0, "", is_ascii_control, false},
    {"Digit ", 0, "09", NULL, false},
    {"Graph ", 0, "!~", NULL, false},
    {"Lower ", 0, "az", NULL, true},
    {"Print ", 0, " ~", NULL, false},
    {"Punct ", 0, "!/:@[`{~", NULL, false},
    {"Space ", 0, "  \t\r", NULL, false},
    {"Upper ", 0, "AZ", NULL, true},
    {"XDigit ", 0, "09AFaf", NULL, false},
    {"Lu ", IS(Lu), "", NULL, true},
    {"Ll ", IS(Ll), "", NULL, true},
    {"Lt ", IS(Lt), "", NULL, true},
    {"LC ", IS(LC), "", NULL, false},
    {"javaLowerCase ", 0, "", uc_is_property_lowercase, true},
    {"javaUpperCase ", 0, "", uc_is_property_uppercase, true},
    {"javaTitleCase ", 0, "", uc_is_property_titlecase, true},
    {"javaAlphabetic ", 0, "", uc_is_property_alphabetic, false},
    {"javaIdeographic ", 0, "", uc_is_property_ideographic, false},
    {"javaDigit ", IS(Nd), "", NULL, false},
    {"javaDefined ", ~(uint32_t)IS(Cn), "", NULL, false},
    {"javaLetter ", IS(L), "", NULL, false},
    {"javaLetterOrDigit ", 0, "", unicode_is_letter_or_digit, false},
    {"javaJavaIdentifierStart ", IS(L) | IS(Nl) | IS(Sc) | IS(Pc), "", NULL, false},
    {"javaJavaIdentifierPart ", IS(L) | IS(Nl) | IS(Sc) | IS(Pc) | IS(Nd) | IS(Mc) | IS(Mn), "",
     is_ignorable, false},
    {"javaUnicodeIdentifierStart ", IS(L), "", uc_is_property_id_start, false},
    {"javaUnicodeIdentifierPart ", IS(L), "", is_in_unicode_identifier, false},
    {"javaIdentifierIgnorable ", 0, "", is_ignorable, false},
    {"javaSpaceChar ", IS(Z), "", NULL, false},
    {"javaWhitespace ", 0, "", unicode_is_whitespace, false},
    {"javaISOControl ", IS(Cc), "", NULL, false},
    {"javaMirrored ", 0, "", is_mirrored, false},
};

// Known in any case: after "Is", or under `(?U)`.
static const Property posix_properties[] = {
    {"Alpha ", 0, "", uc_is_property_alphabetic, false},
    {"Lower ", 0, "", uc_is_property_lowercase, true},
    {"Upper ", 0, "", uc_is_property_uppercase, true},
    {"Space ", IS(Z), "\t\r" NEXT_LINE, NULL, false},
    {"Punct ", IS(P), "", NULL, false},
    {"XDigit ", IS(Nd), "", uc_is_property_hex_digit, false},
    {"Alnum ", IS(Nd), "", uc_is_property_alphabetic, false},
    {"Cntrl ", IS(Cc), "", NULL, false},
    {"Digit ", IS(Nd), "", NULL, false},
    {"Blank ", IS(Zs), "\t\t", NULL, false},
    {"Graph ", ~(uint32_t)INVISIBLE, "", NULL, false},
    {"Print ", ~(uint32_t)INVISIBLE | IS(Zs), "", NULL, false},
};

// Known in any case, after "Is".
static const Property unicode_properties[] = {
    {"Alphabetic ", 0, "", uc_is_property_alphabetic, false},
    {"Assigned ", ~(uint32_t)IS(Cn), "", NULL, false},
    {"Control ", IS(Cc), "", NULL, false},
    {"HexDigit Hex_Digit ", IS(Nd), "", uc_is_property_hex_digit, false},
    {"Ideographic ", 0, "", uc_is_property_ideographic, false},
    {"JoinControl Join_Control ", 0, "", uc_is_property_join_control, false},
    {"Letter ", IS(L), "", NULL, false},
    {"Lowercase ", 0, "", uc_is_property_lowercase, true},
    {"Uppercase ", 0, "", uc_is_property_uppercase, true},
    {"Titlecase ", 0, "", uc_is_property_titlecase, true},
    {"NoncharacterCodePoint Noncharacter_Code_Point ", 0, "", uc_is_property_not_a_character,
     false},
    {"Punctuation ", IS(P), "", NULL, false},
    {"WhiteSpace White_Space ", IS(Z), "\t\r" NEXT_LINE, NULL, false},
    {"Word ", 0, "", unicode_is_word, false},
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

// Reads a pattern by recursive descent, and writes each piece for PCRE2 as it goes.
#include "runtime/regexp/translation.h"

#include "runtime/regexp/scanner.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

enum { ENDLESS = INT32_MAX, WIDEST_LOOK_BEHIND = 1000, LONGEST_TRANSLATION = 1 << 20 };

#define ANYTHING "(?s:.)"
#define LINE_ENDS "\\n\\r\\x{85}\\x{2028}\\x{2029}"
#define NOT_IN_CRLF "(?!(?<=\\r)\\n)"

// What is known of the texts that a piece of a pattern matches.
typedef struct {
    uint64_t shortest, longest; // characters, up to ENDLESS
    bool has_choices;           // an alternative, or a count that may vary
    bool has_reference;
    bool has_no_length;        // Java cannot tell one, and so refuses it in a lookbehind
    bool is_fussy_about_empty; // it may prefer the empty text to another, or take it only in places
    bool takes_long_characters; // beyond U+FFFF
} Shape;

typedef struct {
    Shape shape;
    size_t start;       // of its translation
    size_t first_group; // of those in it, in RegexpTranslation.groups
    bool is_group, is_capture;
    bool is_one_class; // PCRE2 can repeat it without brackets
} Piece;

typedef struct {
    uint64_t least, most;
    uint32_t manner; // '?', '+' or 0
} Count;

typedef struct {
    Scanner scanner;
    RegexpTranslation *translation;
    Text *out;
    size_t highest_reference;
} Translator;

static const Shape assertion = {.is_fussy_about_empty = true};

static uint64_t capped(uint64_t length) {
    return length < ENDLESS ? length : ENDLESS;
}

static size_t add_test(Translator *translator, RegexpTest test) {
    RegexpTranslation *translation = translator->translation;
    ARENA_PUSH(&translation->arena, &translation->tests, test);
    text_format(translator->out, "(?C{%zu})", translation->tests.count - 1);
    return translation->tests.count - 1;
}

// Takes what was written from `start` on out of the translation.
static const char *cut_off(Translator *translator, size_t start) {
    const char *text =
        arena_string(translator->scanner.arena, text_string(translator->out) + start);
    text_truncate(translator->out, start);
    return text;
}

static void mark_groups(Translator *translator, size_t first, bool is_never_undone,
                        bool may_be_unset) {
    for (size_t i = first; i < translator->translation->groups.count; i++) {
        translator->translation->groups.items[i].is_never_undone |= is_never_undone;
        translator->translation->groups.items[i].may_be_passed_by |= may_be_unset;
        translator->translation->has_optional_group |= may_be_unset;
    }
}

static void write_class(Text *out, const CharacterSet *set, bool has_the_rest) {
    text_add(out, has_the_rest ? "[^" : "[");
    size_t start = out->length;
    for (uint32_t low = 0; low <= REGEXP_LAST_ASCII; low++) {
        if (set_has(set, low) == has_the_rest)
            continue;
        uint32_t high = low;
        while (high < REGEXP_LAST_ASCII && set_has(set, high + 1) != has_the_rest)
            high++;
        text_format(out, "\\x%02x-\\x%02x", low, high);
        low = high;
    }
    if (out->length == start) {
        text_truncate(out, start - has_the_rest);
        text_add(out, has_the_rest ? "\\s\\S" : "^\\s\\S");
    }
    text_add_char(out, ']');
}

static void add_set(Translator *translator, const CharacterSet *set, Piece *piece) {
    Share rest = set_share(set, REGEXP_LAST_ASCII + 1);
    piece->shape = (Shape){1, 1, .takes_long_characters = set_share(set, REGEXP_LAST_SHORT + 1)};
    piece->is_one_class = rest != SHARE_SOME;
    if (piece->is_one_class) {
        write_class(translator->out, set, rest == SHARE_ALL);
        return;
    }
    text_add(translator->out, "(?:");
    write_class(translator->out, set, false);
    text_add_char(translator->out, '|');
    add_test(translator, (RegexpTest){.kind = TEST_SET, .set = set});
    text_add(translator->out, "[^\\x00-\\x7f])");
}

static bool is_at_character(Scanner *scanner) {
    uint32_t next = scanner_peek(scanner);
    if (next == '\\')
        return !scanner_is_at_set(scanner) &&
               !scanner_is_one_of(scanner_ahead(scanner, 1), "123456789AbBGkRXzZ");
    return next != SCANNER_END && !scanner_is_one_of(next, "*+?{()[|.^$");
}

static bool is_at_count(Scanner *scanner) {
    return scanner_is_one_of(scanner_peek(scanner), "*+?{");
}

// Whether a character comes next that is not repeated, and so joins the one before it in a run.
static bool run_goes_on(Scanner *scanner) {
    size_t start = scanner->next;
    if (!is_at_character(scanner))
        return false;
    scanner_character(scanner);
    bool is_repeated = is_at_count(scanner);
    scanner->next = start;
    return !is_repeated;
}

static void add_character(Translator *translator, Piece *piece, bool follows_character) {
    Scanner *scanner = &translator->scanner;
    uint32_t character = scanner_character(scanner);
    bool in_run = follows_character ? !is_at_count(scanner) : run_goes_on(scanner);
    const CharacterSet *set = set_of_character(scanner->arena, character, scanner->flags, in_run);
    bool is_surrogate = character >= 0xD800 && character <= 0xDFFF;
    if (set->kind != SET_RANGE || is_surrogate) {
        add_set(translator, set, piece);
        return;
    }
    text_format(translator->out, "\\x{%x}", character);
    piece->shape = (Shape){1, 1, .takes_long_characters = character > REGEXP_LAST_SHORT};
    piece->is_one_class = true;
}

static const char *line_ends(const Translator *translator) {
    return translator->scanner.flags & REGEXP_UNIX_LINES ? "\\n" : LINE_ENDS;
}

static void add_dot(Translator *translator, Piece *piece) {
    if (translator->scanner.flags & REGEXP_DOT_ALL)
        text_add(translator->out, "[\\s\\S]");
    else
        text_format(translator->out, "[^%s]", line_ends(translator));
    piece->shape = (Shape){1, 1, .takes_long_characters = true};
    piece->is_one_class = true;
}

static void add_line_start(Translator *translator) {
    unsigned flags = translator->scanner.flags;
    if (flags & REGEXP_MULTILINE)
        text_format(translator->out, "(?!\\z)(?<![^%s])%s", line_ends(translator),
                    flags & REGEXP_UNIX_LINES ? "" : NOT_IN_CRLF);
    else
        text_add(translator->out, "\\A");
}

static void add_line_end(Translator *translator, bool of_any_line) {
    if (translator->scanner.flags & REGEXP_UNIX_LINES)
        text_add(translator->out, of_any_line ? "(?![^\\n])" : "(?=\\n?\\z)");
    else
        text_add(translator->out, of_any_line ? NOT_IN_CRLF "(?![^" LINE_ENDS "])"
                                              : NOT_IN_CRLF "(?=(?:\\r\\n|[" LINE_ENDS "])?\\z)");
}

size_t regexp_group_number(const RegexpTranslation *translation, const char *name) {
    for (size_t i = 0; i < translation->groups.count; i++)
        if (translation->groups.items[i].name && !strcmp(translation->groups.items[i].name, name))
            return i + 1;
    return 0;
}

// After the `<`.
static const char *read_group_name(Scanner *scanner) {
    Text name = {0};
    while (scanner_peek(scanner) <= REGEXP_LAST_ASCII && isalnum((int)scanner_peek(scanner)))
        text_add_char(&name, (char)scanner_take(scanner));
    if (!isalpha((unsigned char)*text_string(&name)) || !scanner_accept(scanner, '>'))
        scanner_fail(scanner, "a group's name is a letter, then letters and digits, in `<…>`");
    return text_move(&name, scanner->arena);
}

// More digits belong to the number only while it names a group that has begun.
static size_t read_reference(Translator *translator, uint32_t first) {
    Scanner *scanner = &translator->scanner;
    size_t number = first - '0';
    if (first == 'k') {
        number = scanner_accept(scanner, '<')
                     ? regexp_group_number(translator->translation, read_group_name(scanner))
                     : 0;
        if (!number)
            scanner_fail(scanner, "`\\k` needs the name of an earlier group, in `<…>`");
        return number;
    }
    while (scanner_is_one_of(scanner_peek(scanner), "0123456789") &&
           number * 10 + scanner_peek(scanner) - '0' <= translator->translation->groups.count)
        number = number * 10 + scanner_take(scanner) - '0';
    return number;
}

static Shape add_reference(Translator *translator, size_t number) {
    RegexpTranslation *translation = translator->translation;
    bool ignores_case = translator->scanner.flags & REGEXP_ANY_CASE;
    if (ignores_case)
        add_test(translator, (RegexpTest){.kind = TEST_ASCII,
                                          .construct = "a back reference that ignores case"});
    text_format(translator->out, "(?%s:\\g{%zu})", ignores_case ? "i" : "", number);
    if (number && number <= translation->groups.count) {
        RegexpGroup *group = &translation->groups.items[number - 1];
        group->is_referred_to = true;
        group->may_be_passed_by |= !group->is_closed;
    } else if (number > translator->highest_reference) {
        translator->highest_reference = number;
    }
    return (Shape){0, ENDLESS, .has_reference = true, .has_no_length = true,
                   .is_fussy_about_empty = true};
}

static void add_boundary(Translator *translator, bool is_negated) {
    Scanner *scanner = &translator->scanner;
    if (!is_negated && scanner_peek(scanner) == '{' && scanner_ahead(scanner, 1) == 'g')
        scanner_refuse(scanner, "`\\b{g}`");
    add_test(translator, (RegexpTest){.kind = TEST_BOUNDARY,
                                      .is_negated = is_negated,
                                      .is_unicode = scanner->flags & REGEXP_UNICODE_CLASSES});
}

// One that is neither a character nor a set of them.
static Shape add_escape(Translator *translator) {
    uint32_t letter = scanner_ahead(&translator->scanner, 1);
    translator->scanner.next += 2;
    switch (letter) {
    case 'A':
    case 'z':
        text_format(translator->out, "\\%c", letter);
        return assertion;
    case 'Z':
        add_line_end(translator, false);
        return assertion;
    case 'b':
    case 'B':
        add_boundary(translator, letter == 'B');
        return assertion;
    case 'G':
        add_test(translator, (RegexpTest){.kind = TEST_PREVIOUS_END});
        return assertion;
    case 'R':
        text_add(translator->out, "(?:\\r\\n|[\\x0b\\f" LINE_ENDS "])");
        return (Shape){.shortest = 1, .longest = 2};
    case 'X':
        add_test(translator, (RegexpTest){.kind = TEST_ASCII, .construct = "`\\X`"});
        text_add(translator->out, "(?>\\r\\n|" ANYTHING ")");
        return (Shape){1, ENDLESS, .has_choices = true};
    default:
        return add_reference(translator, read_reference(translator, letter));
    }
}

static Shape add_alternatives(Translator *translator);

static Shape add_body(Translator *translator, const char *opening) {
    text_add(translator->out, opening);
    Shape shape = add_alternatives(translator);
    if (!scanner_accept(&translator->scanner, ')'))
        scanner_fail(&translator->scanner, "a `(` is not closed");
    text_add_char(translator->out, ')');
    return shape;
}

static Shape add_capture(Translator *translator, const char *name) {
    RegexpTranslation *translation = translator->translation;
    size_t index = translation->groups.count;
    bool is_referred_to = index < translator->highest_reference;
    if (name && regexp_group_number(translation, name))
        scanner_fail(&translator->scanner, "two groups have the same name");
    ARENA_PUSH(&translation->arena, &translation->groups,
               (RegexpGroup){.name = name,
                             .may_be_passed_by = is_referred_to,
                             .is_referred_to = is_referred_to});
    Shape shape = add_body(translator, "(");
    translation->groups.items[index].is_closed = true;
    return shape;
}

// PCRE2 goes back only by a fixed length. So each length is tried, the shortest first as in Java.
static void add_look_behind(Translator *translator, bool is_negated) {
    Scanner *scanner = &translator->scanner;
    size_t test = add_test(translator, (RegexpTest){.kind = TEST_LOOK_BEHIND});
    size_t start = translator->out->length;
    Shape shape = add_body(translator, "(?:");
    add_test(translator, (RegexpTest){.kind = TEST_ARRIVAL, .partner = test});
    const char *body = cut_off(translator, start);
    if (shape.has_no_length)
        scanner_fail(scanner, "a lookbehind has no obvious greatest length");
    else if (shape.longest > WIDEST_LOOK_BEHIND)
        scanner_refuse(scanner, "a lookbehind without a bound of at most 1000 characters");
    else if ((shape.longest - shape.shortest + 1) * strlen(body) + start > LONGEST_TRANSLATION)
        scanner_refuse(scanner, "so large a lookbehind");
    text_add(translator->out, is_negated ? "(?!(?|" : "(?>(?|");
    for (uint64_t length = shape.shortest;
         length <= shape.longest && !translator->translation->problem; length++)
        text_format(translator->out, "%s(?<=(?=%s)" ANYTHING "{%" PRIu64 "})",
                    length > shape.shortest ? "|" : "", body, length);
    text_add(translator->out, "))");
    translator->translation->tests.items[test].reach =
        shape.takes_long_characters ? shape.longest : 0;
}

// After the `(?`. True if a body follows; else the flags hold up to the end of the group around.
static bool read_flags(Scanner *scanner) {
    static const char letters[] = "idmsuxU"; // in the order of their bits
    for (bool is_on = true; scanner_peek(scanner) != ')' && scanner_peek(scanner) != ':';) {
        uint32_t letter = scanner_take(scanner);
        if (letter == '-' && is_on) {
            is_on = false;
        } else if (scanner_is_one_of(letter, letters)) {
            unsigned flags = 1U << (strchr(letters, (int)letter) - letters);
            flags |= letter == 'U' ? REGEXP_UNICODE_CASE : 0;
            scanner->flags = is_on ? scanner->flags | flags : scanner->flags & ~flags;
        } else if (letter == 'c') {
            scanner_refuse(scanner, "the flag `(?c)`");
        } else {
            scanner_fail(scanner, "`(?` is followed by no known flag or kind of group");
            return false;
        }
    }
    return scanner_take(scanner) == ':';
}

// After the `(?`. False if it only sets flags.
static bool add_special_group(Translator *translator, Piece *piece) {
    Scanner *scanner = &translator->scanner;
    uint32_t kind = scanner_ahead(scanner, 0);
    if (!scanner_is_one_of(kind, "=!><")) {
        piece->is_group = read_flags(scanner);
        piece->shape = piece->is_group ? add_body(translator, "(?:") : piece->shape;
        return piece->is_group;
    }
    scanner->next++;
    if (kind == '<' && !scanner_is_one_of(scanner_peek(scanner), "=!")) {
        piece->is_group = piece->is_capture = true;
        piece->shape = add_capture(translator, read_group_name(scanner));
        return true;
    }
    piece->shape = assertion;
    if (kind == '<') {
        kind = scanner_take(scanner);
        add_look_behind(translator, kind == '!');
    } else if (kind == '>') {
        piece->shape = add_body(translator, "(?>");
        piece->shape.is_fussy_about_empty = true;
    } else {
        add_body(translator, kind == '=' ? "(?=" : "(?!");
    }
    mark_groups(translator, piece->first_group, true, kind == '!');
    return true;
}

// False if it only sets flags.
static bool add_group(Translator *translator, Piece *piece) {
    Scanner *scanner = &translator->scanner;
    unsigned flags = scanner->flags;
    bool has_body = true;
    if (!scanner_descend(scanner))
        return false;
    if (scanner_accept(scanner, '?')) {
        has_body = add_special_group(translator, piece);
    } else {
        piece->is_group = piece->is_capture = true;
        piece->shape = add_capture(translator, NULL);
    }
    scanner->depth--;
    scanner->flags = has_body ? flags : scanner->flags;
    return has_body;
}

static uint64_t read_number(Scanner *scanner) {
    uint64_t number = 0;
    for (int digit; (digit = scanner_digit(scanner, 10)) >= 0;)
        if ((number = number * 10 + (uint64_t)digit) > ENDLESS)
            scanner_fail(scanner, "a count is too large");
    return number;
}

// count = ("?" | "*" | "+" | "{" digits ["," [digits]] "}") ["?" | "+"]
static Count read_count(Scanner *scanner) {
    uint32_t sign = scanner_take(scanner);
    Count count = {sign == '+', sign == '?' ? 1 : ENDLESS, 0};
    if (sign == '{') {
        bool has_digit = scanner_is_one_of(scanner_ahead(scanner, 0), "0123456789");
        count.least = count.most = read_number(scanner);
        if (scanner_accept(scanner, ','))
            count.most = scanner_peek(scanner) == '}' ? ENDLESS : read_number(scanner);
        if (!has_digit || !scanner_accept(scanner, '}'))
            scanner_fail(scanner, "`{` begins a count, such as `{2,5}`; write `\\{` for a brace");
        else if (count.most < count.least)
            scanner_fail(scanner, "a count ends below its beginning");
    }
    count.manner = scanner_is_one_of(scanner_peek(scanner), "?+") ? scanner_take(scanner) : 0;
    return count;
}

static void write_count(Text *out, Count count) {
    text_format(out, "{%" PRIu64 ",", count.least);
    if (count.most != ENDLESS)
        text_format(out, "%" PRIu64, count.most);
    text_add(out, count.manner == '?' ? "}?" : count.manner == '+' ? "}+" : "}");
}

// Java ends a loop at a round that takes no text. PCRE2 goes on to the next round if there is a
// count, which comes to the same only if the empty text is always the last resort.
static void check_empty_rounds(Translator *translator, Shape shape, Count count) {
    bool is_counted = count.least > 1 || (count.most > 1 && count.most != ENDLESS);
    if (is_counted && !shape.shortest &&
        (shape.is_fussy_about_empty || shape.has_reference || count.manner == '?'))
        scanner_refuse(&translator->scanner, "a count on a group that may choose to match nothing");
}

// Java goes back into a round only for a group with choices, or for an optional group.
static void add_repetition(Translator *translator, Piece *piece) {
    Count count = read_count(&translator->scanner);
    Shape *shape = &piece->shape;
    bool is_optional = count.least == 0 && count.most == 1;
    bool goes_back = piece->is_group && count.manner != '+' && (shape->has_choices || is_optional);
    if (!piece->is_one_class)
        text_format(translator->out, "(?%c%s)", goes_back ? ':' : '>',
                    cut_off(translator, piece->start));
    write_count(translator->out, count);
    if (goes_back && !is_optional) {
        check_empty_rounds(translator, *shape, count);
        shape->has_no_length = true;
    }
    // It does undo the capture of the repeated group itself, except in a loop around that.
    bool is_undone = piece->is_capture && count.manner != '+' && shape->shortest;
    mark_groups(translator, piece->first_group + is_undone, !goes_back, false);
    mark_groups(translator, piece->first_group, false, !count.least || !shape->shortest);
    for (size_t i = piece->first_group; i < translator->translation->groups.count; i++) {
        RegexpGroup *group = &translator->translation->groups.items[i];
        group->may_be_passed_by = true;
        group->is_never_undone |= group->is_repeated && count.most > 1;
        group->is_repeated |= !goes_back;
    }
    shape->is_fussy_about_empty |= count.manner != 0;
    shape->has_choices |= count.least != count.most;
    shape->shortest = capped(shape->shortest * count.least);
    shape->longest = shape->longest == ENDLESS ? ENDLESS : capped(shape->longest * count.most);
}

// False if there is nothing that could be repeated.
static bool add_atom(Translator *translator, Piece *piece) {
    Scanner *scanner = &translator->scanner;
    uint32_t next = scanner_peek(scanner);
    if (next == '[' || scanner_is_at_set(scanner)) {
        add_set(translator, next == '[' ? scanner_class(scanner) : scanner_set(scanner), piece);
    } else if (next == '\\') {
        piece->shape = add_escape(translator);
    } else if (scanner_accept(scanner, '(')) {
        return add_group(translator, piece);
    } else if (scanner_accept(scanner, '.')) {
        add_dot(translator, piece);
    } else if (scanner_accept(scanner, '^')) {
        add_line_start(translator);
        piece->shape = assertion;
    } else if (scanner_accept(scanner, '$')) {
        add_line_end(translator, scanner->flags & REGEXP_MULTILINE);
        piece->shape = assertion;
    } else if (next != '{') { // a count in braces may repeat the empty text
        scanner_fail(scanner, arena_format(scanner->arena, "`%c` has nothing to repeat", next));
    }
    return true;
}

static void add_traits(Shape *whole, Shape part) {
    whole->has_choices |= part.has_choices;
    whole->has_reference |= part.has_reference;
    whole->has_no_length |= part.has_no_length;
    whole->takes_long_characters |= part.takes_long_characters;
    whole->is_fussy_about_empty |= part.is_fussy_about_empty && !part.shortest;
}

// sequence = {atom [count]}
static Shape add_sequence(Translator *translator) {
    Scanner *scanner = &translator->scanner;
    Shape shape = {0};
    bool follows_character = false;
    while (scanner_peek(scanner) != SCANNER_END &&
           !scanner_is_one_of(scanner_peek(scanner), "|)")) {
        Piece piece = {.start = translator->out->length,
                       .first_group = translator->translation->groups.count};
        bool is_character = is_at_character(scanner);
        if (is_character)
            add_character(translator, &piece, follows_character);
        bool is_repeated = (is_character || add_atom(translator, &piece)) && is_at_count(scanner);
        if (is_repeated)
            add_repetition(translator, &piece);
        follows_character = is_character && !is_repeated;
        shape.shortest = capped(shape.shortest + piece.shape.shortest);
        shape.longest = capped(shape.longest + piece.shape.longest);
        add_traits(&shape, piece.shape);
    }
    return shape;
}

// alternatives = sequence {"|" sequence}
static Shape add_alternatives(Translator *translator) {
    size_t first_group = translator->translation->groups.count;
    Shape shape = add_sequence(translator);
    while (scanner_accept(&translator->scanner, '|')) {
        text_add_char(translator->out, '|');
        Shape other = add_sequence(translator);
        shape.is_fussy_about_empty |= !shape.shortest;
        shape.shortest = other.shortest < shape.shortest ? other.shortest : shape.shortest;
        shape.longest = other.longest > shape.longest ? other.longest : shape.longest;
        shape.has_choices = true;
        add_traits(&shape, other);
        mark_groups(translator, first_group, false, true);
    }
    return shape;
}

void regexp_translate(const char *pattern, size_t size, RegexpTranslation *translation) {
    *translation = (RegexpTranslation){0};
    Translator translator = {.translation = translation, .out = &translation->pcre};
    scanner_init(&translator.scanner, translation, pattern, size);
    add_alternatives(&translator);
    if (scanner_peek(&translator.scanner) == ')')
        scanner_fail(&translator.scanner, "a `)` closes nothing");
    for (size_t i = 0; i < translation->groups.count; i++)
        if (translation->groups.items[i].is_referred_to &&
            regexp_group_is_unsure(&translation->groups.items[i]))
            scanner_refuse(&translator.scanner, REGEXP_UNSURE_GROUP);
    // In Java, a reference to a group that is not there only fails to match.
    for (size_t i = translation->groups.count; i < translator.highest_reference; i++)
        text_add(translator.out, "(?(DEFINE)())");
}

void regexp_free_translation(RegexpTranslation *translation) {
    arena_free(&translation->arena);
    text_free(&translation->pcre);
}

#include "runtime/regexp_syntax.h"

#include <stdbool.h>
#include <string.h>

enum { DEEPEST_CLASS = 32 };

typedef struct {
    const char *cursor, *end;
} Reader;

static const struct {
    const char *java, *posix;
} NAMED_CLASSES[] = {
    {"{Lower}", "lower"},   {"{Upper}", "upper"}, {"{ASCII}", "ascii"}, {"{Alpha}", "alpha"},
    {"{Digit}", "digit"},   {"{Alnum}", "alnum"}, {"{Punct}", "punct"}, {"{Graph}", "graph"},
    {"{Print}", "print"},   {"{Blank}", "blank"}, {"{Cntrl}", "cntrl"}, {"{Space}", "space"},
    {"{XDigit}", "xdigit"},
};

static bool accept(Reader *reader, const char *wanted) {
    if (strncmp(reader->cursor, wanted, strlen(wanted)) != 0)
        return false;
    reader->cursor += strlen(wanted);
    return true;
}

static void copy_bytes(Reader *reader, size_t count, Text *out) {
    size_t left = (size_t)(reader->end - reader->cursor);
    count = count < left ? count : left;
    text_add_bytes(out, reader->cursor, count);
    reader->cursor += count;
}

static void translate_property(Reader *reader, bool is_negated, bool in_class, Text *out) {
    for (size_t i = 0; i < COUNT_OF(NAMED_CLASSES); i++) {
        if (accept(reader, NAMED_CLASSES[i].java)) {
            text_format(out, in_class ? "[:%s%s:]" : "[[:%s%s:]]", is_negated ? "^" : "",
                        NAMED_CLASSES[i].posix);
            return;
        }
    }
    text_add(out, is_negated ? "\\P" : "\\p");
    if (accept(reader, "{Is"))
        text_add_char(out, '{');
}

// The reader is at a backslash.
static void translate_escape(Reader *reader, bool in_class, Text *out) {
    char letter = reader->cursor[1];
    if (accept(reader, "\\p") || accept(reader, "\\P")) {
        translate_property(reader, letter == 'P', in_class, out);
    } else if (letter == 'u' && strspn(reader->cursor + 2, "0123456789abcdefABCDEF") >= 4) {
        text_format(out, "\\x{%.4s}", reader->cursor + 2);
        reader->cursor += 6;
    } else if (letter == '0' && strspn(reader->cursor + 2, "01234567") >= 3 &&
               reader->cursor[2] <= '3') {
        text_format(out, "\\o{%.3s}", reader->cursor + 2);
        reader->cursor += 5;
    } else if (letter == 'Q') {
        const char *close = strstr(reader->cursor, "\\E");
        copy_bytes(reader, close ? (size_t)(close + 2 - reader->cursor) : SIZE_MAX, out);
    } else {
        copy_bytes(reader, 2, out);
    }
}

static void translate_class(Reader *reader, int depth, Text *out);

// Reads up to `&&` or the end of the class, into plain items and `|`-led inner classes.
static void read_union(Reader *reader, int depth, Text *items, Text *classes) {
    while (reader->cursor < reader->end && strncmp(reader->cursor, "&&", 2) != 0) {
        char byte = *reader->cursor;
        if (byte == ']' && (items->length || classes->length))
            return;
        if (byte == '[' && depth < DEEPEST_CLASS) {
            text_add_char(classes, '|');
            translate_class(reader, depth + 1, classes);
        } else if (byte == '\\') {
            translate_escape(reader, true, items);
        } else {
            if (byte && strchr("^:.=[]", byte))
                text_add_char(items, '\\');
            copy_bytes(reader, 1, items);
        }
    }
}

// PCRE2 has no unions and intersections of classes; lookaheads stand in for them.
static void translate_class(Reader *reader, int depth, Text *out) {
    reader->cursor++;
    bool is_negated = accept(reader, "^");
    Text items = {0}, classes = {0}, tests = {0};
    int unions = 0;
    do {
        text_truncate(&items, 0);
        text_truncate(&classes, 0);
        read_union(reader, depth, &items, &classes);
        text_format(&tests, items.length ? "(?=[%s]%s)" : "(?=(?!)%s%s)", text_string(&items),
                    text_string(&classes));
        unions++;
    } while (accept(reader, "&&"));

    if (!accept(reader, "]"))
        text_add_char(out, '[');
    else if (unions == 1 && classes.length == 0)
        text_format(out, "[%s%s]", is_negated ? "^" : "", text_string(&items));
    else
        text_format(out, "(?:(?%c%s)[\\s\\S])", is_negated ? '!' : '=', text_string(&tests));
    text_free(&items);
    text_free(&classes);
    text_free(&tests);
}

void regexp_translate(const char *pattern, size_t size, Text *translation) {
    Reader reader = {pattern, pattern + size};
    while (reader.cursor < reader.end) {
        if (*reader.cursor == '\\')
            translate_escape(&reader, false, translation);
        else if (*reader.cursor == '[')
            translate_class(&reader, 0, translation);
        else
            copy_bytes(&reader, 1, translation);
    }
}

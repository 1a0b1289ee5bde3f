#include "base/source.h"

#include "base/text.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { BLOCK_BYTES = 256, BYTE_ORDER_MARK = 0xFEFF, DOS_END_OF_FILE = 0x1A };

// The encoding that the first bytes announce, or NULL. Without a mark, UTF-16 shows in the zero
// bytes that it puts beside ASCII characters.
static const char *wide_encoding(const char *bytes, size_t length) {
    static const struct {
        const char *mark, *encoding;
        size_t length;
    } marks[] = {{"\xFF\xFE\0\0", "UTF-32LE", 4},
                 {"\0\0\xFE\xFF", "UTF-32BE", 4},
                 {"\xFF\xFE", "UTF-16LE", 2},
                 {"\xFE\xFF", "UTF-16BE", 2}};
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        if (length >= marks[i].length && memcmp(bytes, marks[i].mark, marks[i].length) == 0)
            return marks[i].encoding;
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < length; i++)
        zeros[i % 2] += bytes[i] == 0;
    if (zeros[0] + zeros[1] <= length / 8)
        return NULL;
    return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

// False for a character that no text holds.
static bool add_character(Text *text, uint32_t character, uint32_t previous) {
    if (character == 0 || character > 0x10FFFF)
        return false;
    if (character == '\r')
        text_add_char(text, '\n');
    else if (!(character == '\n' && previous == '\r') &&
             !(character == BYTE_ORDER_MARK && text->length == 0))
        text_add_code_point(text, character);
    return true;
}

static bool decode_as(const char *encoding, const char *bytes, size_t length, Text *text) {
    iconv_t converter = iconv_open("WCHAR_T", encoding);
    if ((intptr_t)converter == -1)
        return false;
    text_truncate(text, 0);
    char *input = (char *)bytes;
    uint32_t previous = 0;
    bool is_valid = true;
    while (is_valid && length > 0) {
        wchar_t characters[4096];
        char *output = (char *)characters;
        size_t room = sizeof characters;
        is_valid = iconv(converter, &input, &length, &output, &room) == 0 || errno == E2BIG;
        for (size_t i = 0; is_valid && i < (sizeof characters - room) / sizeof(wchar_t); i++) {
            is_valid = add_character(text, (uint32_t)characters[i], previous);
            previous = (uint32_t)characters[i];
        }
    }
    iconv_close(converter);
    if (previous == DOS_END_OF_FILE)
        text_truncate(text, text->length - 1);
    return is_valid;
}

static bool decode(const char *bytes, size_t length, Text *text) {
    const char *wide = wide_encoding(bytes, length);
    if (wide)
        return decode_as(wide, bytes, length, text);
    // An editor that saves Windows-1252 may keep the mark of the UTF-8 file that it opened.
    if (length >= 3 && memcmp(bytes, "\xEF\xBB\xBF", 3) == 0) {
        bytes += 3;
        length -= 3;
    }
    return decode_as("UTF-8", bytes, length, text) ||
           decode_as("WINDOWS-1252", bytes, length, text) ||
           decode_as("ISO-8859-1", bytes, length, text);
}

static bool starts_character(char byte) {
    return ((unsigned char)byte & 0xC0) != 0x80;
}

static void index_text(Source *source, Arena *arena) {
    uint32_t characters = 0;
    ARENA_PUSH(arena, &source->line_starts, 0);
    for (uint32_t offset = 0; offset <= source->length; offset++) {
        if (offset % BLOCK_BYTES == 0)
            ARENA_PUSH(arena, &source->characters_before, characters);
        characters += starts_character(source->text[offset]);
        if (source->text[offset] == '\n')
            ARENA_PUSH(arena, &source->line_starts, offset + 1);
    }
}

static Source *refuse(Sources *sources, const char *path, const char *why, const char **problem) {
    *problem = arena_format(sources->arena, "cannot read '%s': %s", path, why);
    return NULL;
}

Source *source_add(Sources *sources, SourceKind kind, const char *path, const char *bytes,
                   size_t length, const char **problem) {
    if (length > SOURCE_MAXIMUM_BYTES)
        return refuse(sources, path, "it is over the limit of 16 MB for a source file", problem);
    Text text = {0};
    if (!decode(bytes, length, &text)) {
        text_free(&text);
        return refuse(sources, path, "it is not a text file; save it as UTF-8 text", problem);
    }
    Source *source = ARENA_NEW(sources->arena, Source);
    source->id = (uint32_t)sources->files.count + 1;
    source->kind = kind;
    source->path = arena_string(sources->arena, path);
    source->length = (uint32_t)text.length;
    source->text = text_move(&text, sources->arena);
    index_text(source, sources->arena);
    ARENA_PUSH(sources->arena, &sources->files, source);
    return source;
}

// Stops just past the limit, so that an endless stream ends too.
static Source *read_stream(Sources *sources, SourceKind kind, const char *path, FILE *file,
                           const char **problem) {
    Text bytes = {0};
    char buffer[16384];
    while (bytes.length <= SOURCE_MAXIMUM_BYTES && !feof(file) && !ferror(file))
        text_add_bytes(&bytes, buffer, fread(buffer, 1, sizeof buffer, file));
    Source *source =
        ferror(file) ? refuse(sources, path, strerror(errno), problem)
                     : source_add(sources, kind, path, text_string(&bytes), bytes.length, problem);
    text_free(&bytes);
    return source;
}

Source *source_read_standard_input(Sources *sources, const char **problem) {
    return read_stream(sources, SOURCE_MAIN, SOURCE_STANDARD_INPUT, stdin, problem);
}

static const char *open_text(const Sources *sources, const char *path) {
    return sources->open_text ? sources->open_text(sources->editor, path) : NULL;
}

bool source_exists(const Sources *sources, const char *path) {
    return access(path, F_OK) == 0 || open_text(sources, path);
}

Source *source_read(Sources *sources, SourceKind kind, const char *path, const char **problem) {
    const char *edited = open_text(sources, path);
    if (edited)
        return source_add(sources, kind, path, edited, strlen(edited), problem);
    FILE *file = fopen(path, "rbe");
    if (!file)
        return refuse(sources, path, strerror(errno), problem);
    Source *source = read_stream(sources, kind, path, file, problem);
    fclose(file);
    return source;
}

const Source *source_of(const Sources *sources, Span span) {
    bool is_known = span.source > 0 && span.source <= sources->files.count;
    return is_known ? sources->files.items[span.source - 1] : NULL;
}

static Span within(const Source *source, Span span) {
    span.start = span.start < source->length ? span.start : source->length;
    span.end = span.end < source->length ? span.end : source->length;
    span.end = span.end > span.start ? span.end : span.start;
    return span;
}

uint32_t source_line_at(const Source *source, uint32_t offset) {
    size_t low = 0, high = source->line_starts.count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        if (source->line_starts.items[middle] <= offset)
            low = middle;
        else
            high = middle;
    }
    return (uint32_t)low + 1;
}

static uint32_t characters_before(const Source *source, uint32_t offset) {
    uint32_t count = source->characters_before.items[offset / BLOCK_BYTES];
    for (uint32_t i = offset - offset % BLOCK_BYTES; i < offset; i++)
        count += starts_character(source->text[i]);
    return count;
}

static uint32_t column_at(const Source *source, uint32_t line, uint32_t offset) {
    return characters_before(source, offset) -
           characters_before(source, source->line_starts.items[line - 1]) + 1;
}

Location source_locate(const Sources *sources, Span span) {
    const Source *source = source_of(sources, span);
    if (!source)
        return (Location){.file = ""};
    span = within(source, span);
    uint32_t line = source_line_at(source, span.start), end_line = source_line_at(source, span.end);
    return (Location){source->path, line, column_at(source, line, span.start), end_line,
                      column_at(source, end_line, span.end)};
}

Span source_line(const Source *source, uint32_t line) {
    size_t count = source->line_starts.count;
    if (line == 0 || line > count)
        return (Span){source->id, source->length, source->length};
    uint32_t end = line < count ? source->line_starts.items[line] - 1 : source->length;
    return (Span){source->id, source->line_starts.items[line - 1], end};
}

const char *source_text(const Sources *sources, Span span) {
    const Source *source = source_of(sources, span);
    if (!source)
        return "";
    span = within(source, span);
    return arena_copy(sources->arena, source->text + span.start, span.end - span.start);
}

const char *source_first_line(const Sources *sources, Span span) {
    const Source *source = source_of(sources, span);
    if (!source)
        return "";
    span = within(source, span);
    uint32_t line_end = source_line(source, source_line_at(source, span.start)).end;
    span.end = span.end < line_end ? span.end : line_end;
    while (span.start < span.end && strchr(" \t", source->text[span.start]))
        span.start++;
    while (span.start < span.end && strchr(" \t", source->text[span.end - 1]))
        span.end--;
    return source_text(sources, span);
}

bool source_is_word_byte(char byte) {
    return isalnum((unsigned char)byte) || byte == '_';
}

Span source_find_word(const Sources *sources, Span span, const char *word) {
    const Source *source = source_of(sources, span);
    uint32_t length = (uint32_t)strlen(word);
    span = source ? within(source, span) : (Span){0};
    for (uint32_t start = span.start; length && start + length <= span.end; start++) {
        const char *text = source->text + start;
        if (strncmp(text, word, length) == 0 && !source_is_word_byte(text[length]) &&
            !(start && source_is_word_byte(text[-1])))
            return (Span){span.source, start, start + length};
    }
    return (Span){0};
}

uint32_t source_space_length(const char *text) {
    const char *end = text;
    uint32_t character = text_next_code_point(&end);
    bool is_space = character == ' ' || character == '\t' || character == '\f' ||
                    character == '\v' || character == 0xA0 ||
                    (character >= 0x2000 && character <= 0x200F) || character == 0x202F ||
                    character == 0x205F || character == 0x2060 || character == 0x3000 ||
                    character == BYTE_ORDER_MARK;
    return is_space ? (uint32_t)(end - text) : 0;
}

#include "editor/places.h"

#include "base/text.h"

#include <ctype.h>
#include <string.h>

static const char *local_part(const char *uri) {
    static const char *const openings[] = {"file:///", "file://localhost/"};
    for (size_t i = 0; i < COUNT_OF(openings); i++)
        if (strncmp(uri, openings[i], strlen(openings[i])) == 0)
            return uri + strlen(openings[i]) - 1;
    return strncmp(uri, "file:/", strlen("file:/")) == 0 && uri[strlen("file:/")] != '/'
               ? uri + strlen("file:")
               : NULL;
}

const char *places_path_of_uri(Arena *arena, const char *uri) {
    const char *cursor = local_part(uri);
    if (!cursor || strstr(cursor, "%00"))
        return NULL;
    Text path = {0};
    while (*cursor) {
        bool is_escape = *cursor == '%' && isxdigit((unsigned char)cursor[1]) &&
                         isxdigit((unsigned char)cursor[2]);
        if (is_escape)
            text_add_char(&path, (char)strtol((char[]){cursor[1], cursor[2], '\0'}, NULL, 16));
        else
            text_add_char(&path, *cursor);
        cursor += is_escape ? 3 : 1;
    }
    return text_move(&path, arena);
}

const char *places_uri_of_path(Arena *arena, const char *path) {
    Text uri = {0};
    text_add(&uri, "file://");
    for (; *path; path++)
        if (source_is_word_byte(*path) || strchr("/-.~", *path))
            text_add_char(&uri, *path);
        else
            text_format(&uri, "%%%02X", (unsigned char)*path);
    return text_move(&uri, arena);
}

static const char *real_path(Arena *arena, const char *path) {
    char *real = realpath(path, NULL);
    const char *kept = real ? arena_string(arena, real) : NULL;
    free(real);
    return kept;
}

const char *places_identity(Arena *arena, const char *path) {
    const char *real = real_path(arena, path), *slash = strrchr(path, '/');
    if (real)
        return real;
    const char *folder =
        real_path(arena, slash ? arena_copy(arena, path, (size_t)(slash - path)) : ".");
    return folder ? arena_format(arena, "%s/%s", folder, slash ? slash + 1 : path)
                  : arena_string(arena, path);
}

bool places_read_position(const json_t *object, Position *position) {
    const json_t *line = json_object_get(object, "line");
    const json_t *character = json_object_get(object, "character");
    *position = (Position){json_integer_value(line), json_integer_value(character)};
    return json_is_integer(line) && json_is_integer(character) && position->line >= 0 &&
           position->character >= 0;
}

bool places_read_range(const json_t *object, Position *start, Position *end) {
    return places_read_position(json_object_get(object, "start"), start) &&
           places_read_position(json_object_get(object, "end"), end);
}

// The UTF-16 code units of the character that this byte begins; none for a byte inside one.
static int units_of(char byte) {
    unsigned char bits = (unsigned char)byte;
    return (bits & 0xC0) == 0x80 ? 0 : bits >= 0xF0 ? 2 : 1;
}

static bool ends_line(char byte) {
    return byte == '\n' || byte == '\r';
}

size_t places_offset(const char *text, size_t length, Position position) {
    size_t offset = 0;
    for (; position.line > 0 && offset < length; offset++)
        position.line -=
            ends_line(text[offset]) && !(text[offset] == '\r' && text[offset + 1] == '\n');
    while (offset < length && !ends_line(text[offset]) &&
           position.character >= units_of(text[offset]))
        position.character -= units_of(text[offset++]);
    return offset;
}

static json_t *position_json(const Source *source, uint32_t offset) {
    offset = offset < source->length ? offset : source->length;
    uint32_t line = source_line_at(source, offset);
    int character = 0;
    for (uint32_t i = source_line(source, line).start; i < offset; i++)
        character += units_of(source->text[i]);
    return json_pack("{si si}", "line", (int)line - 1, "character", character);
}

json_t *places_range(const Source *source, Span span) {
    return json_pack("{so so}", "start", position_json(source, span.start), "end",
                     position_json(source, span.end));
}

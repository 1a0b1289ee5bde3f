// Places as editors name them: URIs, lines from 0, and columns in UTF-16 code units.
#ifndef INICHECK_EDITOR_PLACES_H
#define INICHECK_EDITOR_PLACES_H

#include "base/source.h"

#include <jansson.h>

typedef struct {
    json_int_t line, character;
} Position;

const char *places_path_of_uri(Arena *arena, const char *uri); // NULL unless it is a local file
const char *places_uri_of_path(Arena *arena, const char *path);

// One name for all the paths to a file, which need not have been saved yet.
const char *places_identity(Arena *arena, const char *path);

bool places_read_position(const json_t *object, Position *position);
bool places_read_range(const json_t *object, Position *start, Position *end);

// The text ends in a NUL. A position past the end of its line, or of the text, stands for that end.
size_t places_offset(const char *text, size_t length, Position position);

json_t *places_range(const Source *source, Span span);

#endif

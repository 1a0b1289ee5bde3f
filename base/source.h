// Source files, decoded to UTF-8 with "\n" line ends, and places in them.
#ifndef INICHECK_BASE_SOURCE_H
#define INICHECK_BASE_SOURCE_H

#include "base/array.h"

#include <stdbool.h>
#include <stdint.h>

enum { SOURCE_MAXIMUM_BYTES = 16 * 1024 * 1024 };

#define SOURCE_STANDARD_INPUT "<stdin>" // stands for its path

// Bytes start..end (exclusive) of one source. Sources count from 1: a zeroed Span is no place.
typedef struct {
    uint32_t source, start, end;
} Span;

typedef enum {
    SOURCE_MAIN,
    SOURCE_IMPORT,
    SOURCE_LIBRARY, // built into inicheck
    SOURCE_FORMULA, // given on the command line
} SourceKind;

typedef struct {
    uint32_t id;
    SourceKind kind;
    const char *path; // as the user would write it
    const char *text; // valid UTF-8, with a NUL at the end and none before
    uint32_t length;
    ARRAY(uint32_t) line_starts;
    ARRAY(uint32_t) characters_before; // each block of bytes, so that long lines need no scan
} Source;

typedef struct {
    Arena *arena;
    ARRAY(Source *) files; // files.items[id - 1]
    // In an editor: the text of a file that is open there, saved or not; else NULL.
    const char *(*open_text)(void *editor, const char *path);
    void *editor;
} Sources;

// Lines and columns count from 1; a column counts characters. No place is "" with line 0.
typedef struct {
    const char *file;
    uint32_t line, column, end_line, end_column;
} Location;

// Decodes the bytes as people save them. On failure: NULL, and a message in `problem`
// that names the path.
Source *source_add(Sources *sources, SourceKind kind, const char *path, const char *bytes,
                   size_t length, const char **problem);
Source *source_read(Sources *sources, SourceKind kind, const char *path, const char **problem);
Source *source_read_standard_input(Sources *sources, const char **problem);
bool source_exists(const Sources *sources, const char *path);

const Source *source_of(const Sources *sources, Span span); // NULL for no place
Location source_locate(const Sources *sources, Span span);
uint32_t source_line_at(const Source *source, uint32_t offset);
Span source_line(const Source *source, uint32_t line);            // without its line end
const char *source_text(const Sources *sources, Span span);       // a copy in the arena
const char *source_first_line(const Sources *sources, Span span); // likewise, trimmed

// The first place in `span` at which `word` stands whole; no place if there is none.
Span source_find_word(const Sources *sources, Span span, const char *word);
bool source_is_word_byte(char byte);

// The bytes of the space that `text` starts with, or 0. Line ends are not spaces; the non-breaking,
// typographic and invisible spaces of pasted text are.
uint32_t source_space_length(const char *text);

static inline Span span_join(Span first, Span last) {
    return (Span){first.source, first.start, last.end};
}

#endif

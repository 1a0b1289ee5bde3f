// The files of a program as tokens: finding them, and telling their dialect.
#ifndef INICHECK_PARSER_FILES_H
#define INICHECK_PARSER_FILES_H

#include "parser/token.h"

typedef struct File {
    const Source *source;
    const char *directory; // where its imports are looked for first: "" or ending in '/'
    struct File *importer; // the first one, or NULL
    Span import_span;      // in the importer
    Tokens tokens;
    Map imports; // the start of a path's string literal -> File
    bool is_loading, is_parsed;
} File;

typedef struct {
    Unit *unit;
    ARRAY(File *) all; // the main file first
    Map by_identity;
    Map defined; // names that the program seems to define or assign, set by files_tell_dialect
} Files;

// Reads a source and all that it imports. Problems are reported; what could be read is kept.
void files_load(Files *files, const Source *source);

// Reads the tokens again, with the placeholders of the December 2019 dialect.
void files_expand_placeholders(Files *files);
void files_free(Files *files);

// The file that `import "path"` names, or NULL when that has been reported.
File *files_imported(const File *importer, const Token *path);

// Sets the unit's dialect. False after reporting a mixture.
bool files_tell_dialect(Files *files, Dialect fallback);

// Reports a text of `[section]` and `key = value` lines.
bool files_refuse_configuration(Unit *unit, const Source *source);

// The text of the built-in library whose file has this name, such as "math.ini"; else NULL.
const char *files_library_text(const char *name);

#endif

// What an editor asks about a document. Each gives the protocol's result, or NULL for null.
#ifndef INICHECK_EDITOR_QUERIES_H
#define INICHECK_EDITOR_QUERIES_H

#include "editor/symbols.h"

// lookup.c
json_t *lookup_hover(const Cursor *cursor);
json_t *lookup_definition(const Cursor *cursor);

// completion.c
json_t *completion_items(const Cursor *cursor);

// Whether the offset lies in a string, or in a comment that starts on its line.
bool completion_is_in_prose(const Source *source, uint32_t offset);

// outline.c
json_t *outline_symbols(const Analysis *analysis);

#endif

// The files that are open in the editor, and what the parser and the typer make of each.
#ifndef INICHECK_EDITOR_DOCUMENTS_H
#define INICHECK_EDITOR_DOCUMENTS_H

#include "editor/places.h"
#include "ltl/ltl.h"
#include "typecheck/tree.h"

typedef struct {
    const char *uri, *identity; // NULL for a source that is no file, such as a built-in library
} Origin;

// One reading of a document as a program, with all that it imports.
typedef struct {
    Arena arena;
    Unit *unit;
    const Source *source; // of the document
    Typing *typing;       // NULL after a syntax error
    PropertyList properties;
    ARRAY(Origin) origins;                         // by a source's id - 1
    const char **function_types, **variable_types; // by index and by id; see symbols.c
} Analysis;

typedef struct {
    Arena arena;
    Origin origin;
    const char *path; // NULL for text that has no file
    Text text;
    json_int_t version;
    Analysis *latest;
    Analysis *typed;  // the last without a syntax error, which may be `latest`; or NULL
    json_t *problems; // of `latest`: lists of diagnostics, by URI
    json_t *verdicts; // likewise, from the check of this very text; or NULL
    bool is_stale;    // it or an import has changed since `latest`
    bool wants_check;
} Document;

typedef struct {
    ARRAY(Document *) open;
    Dialect dialect;
    // Types a parsed program as the commands do, obeying its `options` lines. May be NULL.
    Typing *(*type)(const void *context, Unit *unit);
    const void *context;
} Documents;

Document *documents_find(const Documents *documents, const char *uri); // NULL unless it is open
Document *documents_open(Documents *documents, const char *uri);       // with no text
void documents_close(Documents *documents, Document *document);
void documents_free(Documents *documents);

// Applies one of the protocol's `contentChanges`. False if it is malformed.
bool documents_edit(Document *document, const json_t *change);

// Whether a change to this file can change the document's analysis.
bool documents_depends_on(const Document *document, const char *identity);

// Whether the document and the open files that it imports are on disk as the editor shows them.
bool documents_are_saved(const Documents *documents, const Document *document);

// Whether another document has read this one from disk as an import, with the same text and URI.
bool documents_is_as_imported(const Documents *documents, const Document *document);

void documents_analyse(Documents *documents, Document *document);

// The protocol's Location. NULL for no place, and for a place in no file.
json_t *documents_location(const Analysis *analysis, Span span);

#endif

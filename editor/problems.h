// Diagnostics as the editor shows them, and the quick fixes that go with them.
#ifndef INICHECK_EDITOR_PROBLEMS_H
#define INICHECK_EDITOR_PROBLEMS_H

#include "editor/documents.h"
#include "editor/rpc.h"

typedef enum { PROBLEM_ERROR = 1, PROBLEM_WARNING, PROBLEM_INFORMATION, PROBLEM_HINT } ProblemLevel;

typedef struct {
    ProblemLevel level;
    const char *code, *message;
    Span span;
} Problem;

// Adds the protocol's Diagnostic to the list of its file in `by_uri`, and lends it to the caller.
// One that lies in no file goes to the first line of the analysed document.
json_t *problems_add(json_t *by_uri, const Analysis *analysis, Problem problem);

// Gives a Diagnostic a related place.
void problems_relate(json_t *diagnostic, const Analysis *analysis, Span span, const char *message);

// The errors and warnings of the parser and the typer, by URI.
json_t *problems_of(const Analysis *analysis);

// Sends the lists that differ from those in `*published`, and in any case those of the URIs that
// are keys of `edited`. Replaces `*published`.
void problems_publish(Rpc *rpc, const Documents *documents, json_t **published, json_t *edited);

// The protocol's CodeActions for the lines of this part of the document.
json_t *problems_quick_fixes(const Analysis *analysis, Span part);

#endif

// Errors and warnings about the user's input, collected for the report.
#ifndef INICHECK_BASE_DIAGNOSTICS_H
#define INICHECK_BASE_DIAGNOSTICS_H

#include "base/map.h"
#include "base/source.h"
#include "base/text.h"

#include <stdio.h>

typedef enum { SEVERITY_ERROR, SEVERITY_WARNING } Severity;

typedef struct {
    Span span;
    const char *message;
} DiagnosticNote;

// The change that a message suggests, for an editor to make: `text` takes the place of `span`.
typedef struct {
    Span span; // no place when there is none
    const char *text;
} Mend;

typedef struct {
    Severity severity;
    const char *code; // stable, such as "undeclared-function"
    const char *message;
    Span span;
    ARRAY(DiagnosticNote) notes;
    Mend mend;
} Diagnostic;

typedef struct {
    Arena *arena;
    ARRAY(Diagnostic *) all;
    size_t error_count;
    Map seen;
} Diagnostics;

// A repeat of an earlier diagnostic (same code, place and message) is dropped and gives NULL.
Diagnostic *diagnostics_error(Diagnostics *diagnostics, Span span, const char *code,
                              const char *format, ...) PRINTF_LIKE(4);
Diagnostic *diagnostics_warning(Diagnostics *diagnostics, Span span, const char *code,
                                const char *format, ...) PRINTF_LIKE(4);

// Adds a second place to `diagnostic`, which may be NULL.
void diagnostics_note(Diagnostics *diagnostics, Diagnostic *diagnostic, Span span,
                      const char *format, ...) PRINTF_LIKE(4);

// Gives `diagnostic`, which may be NULL, its mend. `text` must last as long as the arena.
void diagnostics_mend(Diagnostic *diagnostic, Span span, const char *text);

// Errors first, then warnings, each in source order.
void diagnostics_sort(Diagnostics *diagnostics);

// `file:line:column: severity: message [code]`, the source line, and carets.
void diagnostics_print(const Diagnostics *diagnostics, const Sources *sources, FILE *stream,
                       bool colour);

// Adds any bytes so that a terminal shows them on one line: controls become visible signs.
void diagnostics_add_printable(Text *text, const char *string);

// The candidate that is most likely meant by `name`, or NULL when none is close.
const char *diagnostics_nearest(const char *name, const char *const *candidates, size_t count);

#endif

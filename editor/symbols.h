// The things that a name can stand for, described for hover, go to definition and completion.
#ifndef INICHECK_EDITOR_SYMBOLS_H
#define INICHECK_EDITOR_SYMBOLS_H

#include "editor/documents.h"
#include "editor/vocabulary.h"

// The numbers are the protocol's CompletionItemKind.
typedef enum {
    SYMBOL_FUNCTION = 3,
    SYMBOL_CONSTRUCTOR = 4,
    SYMBOL_FIELD = 5,
    SYMBOL_VARIABLE = 6,
    SYMBOL_TYPE = 7,
    SYMBOL_KEYWORD = 14,
    SYMBOL_FILE = 17,
    SYMBOL_LABEL = 18,
    SYMBOL_EVENT = 23,
} SymbolKind;

typedef struct {
    const char *name; // NULL for no symbol
    SymbolKind kind;
    const char *form;    // one line of code: its type or its declaration
    const char *meaning; // in Markdown, or NULL
    Span definition;
} Symbol;

// A place in a document's text, with the analysis that knows most about it. While the text has a
// syntax error that is an older one, whose places differ from today's between `prefix` and
// `suffix`.
typedef struct {
    Analysis *analysis;
    const Analysis *latest;
    Arena *arena;            // for the answer to one request
    uint32_t prefix, suffix; // the lengths that both texts have in common
    uint32_t offset;         // in the latest text
    uint32_t typed_offset;   // in that of `analysis`
    Span word;               // around `offset`, perhaps empty
} Cursor;

Cursor symbols_cursor(const Document *document, Position position, Arena *arena);

// The protocol's Location of a span of the cursor's analysis; NULL if that text has been changed.
json_t *symbols_location(const Cursor *cursor, Span span);

static inline bool symbols_is_at(const Cursor *cursor, Span span) {
    return span.source == cursor->analysis->source->id && span.start <= cursor->typed_offset &&
           cursor->typed_offset <= span.end;
}

Symbol symbols_of_variable(const Cursor *cursor, const Variable *variable);
Symbol symbols_of_function(const Cursor *cursor, const Function *function);
Symbol symbols_of_label(const Cursor *cursor, const Rule *rule);
Symbol symbols_of_field(const Cursor *cursor, const Constructor *constructor, const Field *field);
Symbol symbols_of_term(Term term, SymbolKind kind);

// What is best described by the line that declares it: a type, a binding, a channel.
Symbol symbols_of_declaration(const Cursor *cursor, const char *name, SymbolKind kind, Span span);

// Each name of the program that holds in every function, and each field.
typedef void SymbolVisitor(void *context, Symbol symbol);
void symbols_visit_declarations(const Cursor *cursor, SymbolVisitor *visit, void *context);

#endif

#include "editor/symbols.h"

static void compare_texts(Cursor *cursor) {
    const Source *then = cursor->analysis->source, *now = cursor->latest->source;
    uint32_t shorter = then->length < now->length ? then->length : now->length;
    while (cursor->prefix < shorter && then->text[cursor->prefix] == now->text[cursor->prefix])
        cursor->prefix++;
    while (cursor->prefix + cursor->suffix < shorter &&
           then->text[then->length - cursor->suffix - 1] ==
               now->text[now->length - cursor->suffix - 1])
        cursor->suffix++;
    if (cursor->offset <= cursor->prefix)
        cursor->typed_offset = cursor->offset;
    else if (now->length - cursor->offset <= cursor->suffix)
        cursor->typed_offset = then->length - (now->length - cursor->offset);
    else
        cursor->typed_offset = cursor->prefix;
}

Cursor symbols_cursor(const Document *document, Position position, Arena *arena) {
    const Source *source = document->latest->source;
    uint32_t offset = (uint32_t)places_offset(source->text, source->length, position);
    Cursor cursor = {.analysis = document->typed ? document->typed : document->latest,
                     .latest = document->latest,
                     .arena = arena,
                     .offset = offset,
                     .word = {source->id, offset, offset}};
    while (cursor.word.start > 0 && source_is_word_byte(source->text[cursor.word.start - 1]))
        cursor.word.start--;
    while (source_is_word_byte(source->text[cursor.word.end]))
        cursor.word.end++;
    compare_texts(&cursor);
    return cursor;
}

json_t *symbols_location(const Cursor *cursor, Span span) {
    const Source *then = cursor->analysis->source;
    if (span.source != then->id)
        return documents_location(cursor->analysis, span);
    if (span.end <= cursor->prefix)
        return documents_location(cursor->latest, span);
    if (then->length - span.start > cursor->suffix)
        return NULL;
    uint32_t start = cursor->latest->source->length - (then->length - span.start);
    return documents_location(cursor->latest,
                              (Span){span.source, start, start + (span.end - span.start)});
}

// Types are put into words when the first is asked for, and not after every key that is pressed.
static void list_types(Analysis *analysis) {
    const Unit *unit = analysis->unit;
    if (analysis->function_types)
        return;
    analysis->function_types =
        ARENA_NEW_ARRAY(unit->arena, const char *, unit->functions.count + 1);
    analysis->variable_types =
        ARENA_NEW_ARRAY(unit->arena, const char *, unit->variables.count + 1);
    TypeEntryList entries =
        analysis->typing ? typecheck_list(analysis->typing) : (TypeEntryList){0};
    FOR_EACH (entry, entries)
        if (entry->variable)
            analysis->variable_types[entry->variable->id] = entry->type;
        else
            analysis->function_types[entry->function->index] = entry->type;
}

static const char *with_type(const Cursor *cursor, const char *text, const char *type) {
    return type ? arena_format(cursor->arena, "%s: %s", text, type) : text;
}

// The name itself within its declaration, where an editor should put the cursor.
static Span name_in(const Cursor *cursor, Span declaration, const char *name) {
    Span span = source_find_word(cursor->analysis->unit->sources, declaration, name);
    return span.source ? span : declaration;
}

static const char *reach_of(const Cursor *cursor, const Variable *variable) {
    if (variable->private_to)
        return "Each run of this handler has its own.";
    if (variable->function == cursor->analysis->unit->top)
        return "A variable of the top-level statements.";
    return arena_format(cursor->arena,
                        variable->is_parameter
                            ? "A parameter of `%s`. It is the caller's variable, not a copy."
                            : "Each call of `%s` has its own.",
                        variable->function->name);
}

Symbol symbols_of_variable(const Cursor *cursor, const Variable *variable) {
    list_types(cursor->analysis);
    return (Symbol){
        variable->name, SYMBOL_VARIABLE,
        with_type(cursor, variable->name, cursor->analysis->variable_types[variable->id]),
        reach_of(cursor, variable), variable->span};
}

Symbol symbols_of_function(const Cursor *cursor, const Function *function) {
    list_types(cursor->analysis);
    Symbol symbol = symbols_of_declaration(cursor, function->name, SYMBOL_FUNCTION, function->head);
    symbol.form = with_type(cursor, symbol.form, cursor->analysis->function_types[function->index]);
    if (function->is_process)
        symbol.meaning = vocabulary_find(vocabulary_keywords, "process")->meaning;
    return symbol;
}

Symbol symbols_of_label(const Cursor *cursor, const Rule *rule) {
    Symbol symbol = symbols_of_declaration(cursor, rule->label, SYMBOL_LABEL, rule->head);
    symbol.definition = rule->label_span;
    return symbol;
}

Symbol symbols_of_field(const Cursor *cursor, const Constructor *constructor, const Field *field) {
    const Sources *sources = cursor->analysis->unit->sources;
    const char *type = field->type ? source_first_line(sources, field->type->span) : NULL;
    return (Symbol){field->name, SYMBOL_FIELD, with_type(cursor, field->name, type),
                    *constructor->name
                        ? arena_format(cursor->arena, "A field of `%s`.", constructor->name)
                        : "A field of a record.",
                    name_in(cursor, field->span, field->name)};
}

Symbol symbols_of_term(Term term, SymbolKind kind) {
    return (Symbol){term.name, kind, term.form, term.meaning, {0}};
}

Symbol symbols_of_declaration(const Cursor *cursor, const char *name, SymbolKind kind, Span span) {
    return (Symbol){name, kind, source_first_line(cursor->analysis->unit->sources, span), NULL,
                    name_in(cursor, span, name)};
}

static Symbol of_whole_line(const Cursor *cursor, const char *name, SymbolKind kind, Span span) {
    const Sources *sources = cursor->analysis->unit->sources;
    const Source *source = source_of(sources, span);
    Symbol symbol = symbols_of_declaration(cursor, name, kind, span);
    if (source)
        symbol.form =
            source_first_line(sources, source_line(source, source_line_at(source, span.start)));
    return symbol;
}

void symbols_visit_declarations(const Cursor *cursor, SymbolVisitor *visit, void *context) {
    const Unit *unit = cursor->analysis->unit;
    FOR_EACH (function, unit->functions)
        if (source_is_word_byte(*(*function)->name))
            visit(context, symbols_of_function(cursor, *function));
    FOR_EACH (binding, unit->bindings)
        visit(context, of_whole_line(cursor, (*binding)->name,
                                     (*binding)->is_event ? SYMBOL_EVENT : SYMBOL_FUNCTION,
                                     (*binding)->span));
    FOR_EACH (channel, unit->channels)
        visit(context, of_whole_line(cursor, (*channel)->name, SYMBOL_VARIABLE, (*channel)->span));
    FOR_EACH (constructor, unit->constructors) {
        if (*(*constructor)->name)
            visit(context, of_whole_line(cursor, (*constructor)->name, SYMBOL_CONSTRUCTOR,
                                         (*constructor)->span));
        FOR_EACH (field, (*constructor)->fields)
            visit(context, symbols_of_field(cursor, *constructor, field));
    }
    FOR_EACH (type, unit->types)
        visit(context, of_whole_line(cursor, (*type)->name, SYMBOL_TYPE, (*type)->span));
}

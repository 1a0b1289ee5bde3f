// A document's definitions, each function with its rules. Text with a syntax error has those that
// could be read.
#include "editor/queries.h"

#include "report/formats/json.h"

// The protocol's SymbolKind.
typedef enum {
    ENTRY_CLASS = 5,
    ENTRY_METHOD = 6,
    ENTRY_PROPERTY = 7,
    ENTRY_CONSTRUCTOR = 9,
    ENTRY_FUNCTION = 12,
    ENTRY_VARIABLE = 13,
    ENTRY_EVENT = 24,
} EntryKind;

typedef struct {
    const char *name, *detail;
    EntryKind kind;
    Span span;
} Entry;

// Gives the list for the entry's children, or NULL if it is not in this document.
static json_t *add_entry(json_t *list, const Analysis *analysis, Entry entry) {
    if (entry.span.source != analysis->source->id || !*entry.name)
        return NULL;
    Span name = source_find_word(analysis->unit->sources, entry.span, entry.name);
    json_t *children = json_array();
    json_array_append_new(list,
                          json_pack("{so ss si so so so}", "name", report_json_string(entry.name),
                                    "detail", entry.detail, "kind", entry.kind, "range",
                                    places_range(analysis->source, entry.span), "selectionRange",
                                    places_range(analysis->source, name.source ? name : entry.span),
                                    "children", children));
    return children;
}

static void add_function(json_t *list, const Analysis *analysis, const Function *function) {
    json_t *rules = add_entry(list, analysis,
                              (Entry){function->name, function->is_process ? "process" : "function",
                                      ENTRY_FUNCTION, function->span});
    if (rules)
        FOR_EACH (rule, function->rules)
            add_entry(rules, analysis,
                      (Entry){source_first_line(analysis->unit->sources, (*rule)->head), "",
                              (*rule)->event ? ENTRY_EVENT : ENTRY_METHOD, (*rule)->span});
}

static void add_type(json_t *list, const Analysis *analysis, const TypeDeclaration *type) {
    Span span = type->span;
    if (type->constructors.count && ARRAY_LAST(&type->constructors)->span.end > span.end)
        span = span_join(span, ARRAY_LAST(&type->constructors)->span);
    json_t *constructors =
        add_entry(list, analysis, (Entry){type->name, "type", ENTRY_CLASS, span});
    if (constructors)
        FOR_EACH (constructor, type->constructors)
            add_entry(constructors, analysis,
                      (Entry){(*constructor)->name, "", ENTRY_CONSTRUCTOR, (*constructor)->span});
}

json_t *outline_symbols(const Analysis *analysis) {
    const Unit *unit = analysis->unit;
    json_t *list = json_array();
    FOR_EACH (type, unit->types)
        add_type(list, analysis, *type);
    FOR_EACH (channel, unit->channels)
        add_entry(list, analysis,
                  (Entry){(*channel)->name, "channel", ENTRY_VARIABLE, (*channel)->span});
    FOR_EACH (binding, unit->bindings)
        add_entry(list, analysis,
                  (Entry){(*binding)->name, "binding",
                          (*binding)->is_event ? ENTRY_EVENT : ENTRY_FUNCTION, (*binding)->span});
    FOR_EACH (function, unit->functions)
        if (source_is_word_byte(*(*function)->name))
            add_function(list, analysis, *function);
    FOR_EACH (formula, unit->formulas)
        add_entry(list, analysis,
                  (Entry){(*formula)->name, (*formula)->is_reach ? "reach" : "ltl", ENTRY_PROPERTY,
                          (*formula)->span});
    return list;
}

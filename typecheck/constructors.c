// The constructors that instances and matches name, and those of anonymous records.
#include "base/text.h"
#include "typecheck/checker.h"

void constructors_report_unknown(Typing *typing, const Node *node) {
    const TypeDeclaration *type = map_get(&typing->types, node->name);
    if (type && type->constructors.count > 0) {
        REPORT_ERROR(typing, node->span, "unknown-constructor",
                     "'%s' is a type; write one of its constructors, such as '%s'", node->name,
                     type->constructors.items[0]->name);
        return;
    }
    Diagnostic *error = REPORT_ERROR(typing, node->span, "unknown-constructor",
                                     "there is no constructor '%s'", node->name);
    if (node->kind != NODE_NAME || !advice_on_value(typing, error, node->name))
        advice_suggest(typing, error, node->name, &typing->constructor_names);
}

void constructors_report_field(Typing *typing, const Constructor *constructor, const char *name,
                               Span span) {
    NameList names = {0};
    FOR_EACH (field, constructor->fields)
        ARRAY_PUSH(&names, field->name);
    Diagnostic *error = REPORT_ERROR(typing, span, "unknown-field", "%s has no field '%s'",
                                     constructor->name, name);
    advice_suggest(typing, error, name, &names);
    if (constructor->span.source)
        REPORT_NOTE(typing, error, constructor->span, "%s is declared here", constructor->name);
    ARRAY_FREE(&names);
}

static int compare_fields(const void *first, const void *second) {
    return strcmp(((const Field *)first)->name, ((const Field *)second)->name);
}

// Records with the same field names share one constructor.
static Constructor *record_constructor(Typing *typing, const Node *construct) {
    Constructor *record = ARENA_NEW(typing->arena, Constructor);
    *record = (Constructor){
        .name = "", .span = construct->span, .index = typing->unit->constructors.count};
    FOR_EACH (item, construct->items)
        ARENA_PUSH(typing->arena, &record->fields,
                   (Field){.name = (*item)->left->name, .span = (*item)->left->span});
    if (record->fields.count > 1)
        qsort(record->fields.items, record->fields.count, sizeof(Field), compare_fields);
    Text key = {0};
    FOR_EACH (field, record->fields) {
        text_format(&key, "%s,", field->name);
        map_put(&typing->record_fields, typing->arena, field->name, typing);
    }
    Constructor *known = map_get(&typing->records, text_string(&key));
    if (!known) {
        map_put(&typing->records, typing->arena, text_string(&key), record);
        ARENA_PUSH(typing->arena, &typing->unit->constructors, record);
    }
    text_free(&key);
    return known ? known : record;
}

static void resolve_name(Typing *typing, Node *node) {
    node->constructor = map_get(&typing->constructors, node->name);
    if (!node->constructor)
        constructors_report_unknown(typing, node);
}

void constructors_resolve_instance(Typing *typing, Node *construct) {
    if (construct->name && construct->name[0])
        resolve_name(typing, construct);
    else
        construct->constructor = record_constructor(typing, construct);
    const Constructor *constructor = construct->constructor;
    Map given = {0};
    FOR_EACH (item, construct->items) {
        Node *field = (*item)->left;
        const Node *earlier = map_get(&given, field->name);
        if (earlier)
            checker_report_duplicate(typing, "field", field->name, field->span, earlier->span);
        else if (constructor && constructor->type && !tree_field(constructor, field->name))
            constructors_report_field(typing, constructor, field->name, field->span);
        map_put(&given, typing->arena, field->name, field);
    }
}

void constructors_resolve_match(Typing *typing, Node *match) {
    if (match->kind == NODE_MATCH_TYPE) {
        if (match->type->arguments.count > 0 || !map_get(&typing->constructors, match->type->name))
            return;
        match->kind = NODE_MATCH;
        match->name = match->type->name;
    }
    resolve_name(typing, match);
}

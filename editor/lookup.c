// What the word under the cursor stands for: its type on hover, and where it is defined.
#include "editor/queries.h"

#include "report/formats/json.h"

typedef struct {
    const Cursor *cursor;
    const char *word;
    const Node *node; // the innermost of this name at the cursor
    bool wants_field, wants_event;
    Symbol found;
} Search;

static void consider_node(void *context, Node *node) {
    Search *search = context;
    if (node->name && node->kind != NODE_STRING && symbols_is_at(search->cursor, node->span) &&
        same_text(node->name, search->word))
        search->node = node;
}

static void consider_function(Search *search, const Function *function) {
    const Cursor *cursor = search->cursor;
    if (symbols_is_at(cursor, function->head) && same_text(function->name, search->word))
        search->found = symbols_of_function(cursor, function);
    FOR_EACH (parameter, function->parameters)
        consider_node(search, parameter->name);
    FOR_EACH (rule, function->rules) {
        if ((*rule)->label && symbols_is_at(cursor, (*rule)->label_span) &&
            same_text((*rule)->label, search->word))
            search->found = symbols_of_label(cursor, *rule);
        tree_visit_list(&(*rule)->outputs, consider_node, search);
        tree_visit_list(&(*rule)->waits_for, consider_node, search);
    }
    tree_walk_function(function, consider_node, search);
}

static void consider_formula(Search *search, const Property *property) {
    if (!symbols_is_at(search->cursor, property->span))
        return;
    FOR_EACH (observed, property->observed) {
        if (observed->each && same_text(observed->each->name, search->word))
            search->found = symbols_of_function(search->cursor, observed->each);
        const Variable *variable = observed->variables.count ? observed->variables.items[0] : NULL;
        bool is_better = !search->found.name || symbols_is_at(search->cursor, observed->span);
        if (is_better && variable && same_text(variable->name, search->word))
            search->found = symbols_of_variable(search->cursor, variable);
        else if (is_better && observed->label && same_text(observed->label->label, search->word))
            search->found = symbols_of_label(search->cursor, observed->label);
    }
}

// Of several fields with one name, the one of the type that the variable before the dot has.
static Symbol field_of_owner(const Search *search, const Variable *owner) {
    const Cursor *cursor = search->cursor;
    const char *type = symbols_of_variable(cursor, owner).form + strlen(owner->name);
    FOR_EACH (entry, cursor->analysis->unit->constructors) {
        const Field *field = tree_field(*entry, search->word);
        if (field && (*entry)->type && *type &&
            same_text(type + strlen(": "), (*entry)->type->name))
            return symbols_of_field(cursor, *entry, field);
    }
    return (Symbol){0};
}

static Symbol symbol_of_node(const Search *search) {
    const Cursor *cursor = search->cursor;
    const Node *node = search->node;
    if (node->kind == NODE_FIELD && tree_variable(node->left))
        return field_of_owner(search, node->left->variable);
    switch (node->meaning) {
    case MEANS_VARIABLE:
        return symbols_of_variable(cursor, node->variable);
    case MEANS_LABEL:
        return symbols_of_label(cursor, node->rule);
    case MEANS_FUNCTION:
        return symbols_of_function(cursor, node->function);
    case MEANS_BUILTIN:
        return symbols_of_term(vocabulary_builtin(node->builtin), SYMBOL_FUNCTION);
    case MEANS_BINDING:
        return symbols_of_declaration(cursor, node->name, SYMBOL_FUNCTION, node->binding->span);
    case MEANS_EXTERNAL:
        return (Symbol){node->name,
                        SYMBOL_FUNCTION,
                        arena_format(cursor->arena, "%s(…)", node->name),
                        "Not declared, so it is external: its result is unknown, unless an "
                        "`input` line gives its values.",
                        {0}};
    case MEANS_BOUND:
        return (Symbol){node->name, SYMBOL_VARIABLE, node->name,
                        "It stands for each element of its quantifier's set.", node->binder->span};
    case MEANS_MATCH_FIELD:
        return symbols_of_field(cursor, node->match->constructor,
                                tree_field(node->match->constructor, node->name));
    default:
        return (Symbol){0};
    }
}

static void consider_declaration(void *context, Symbol symbol) {
    Search *search = context;
    if (!same_text(symbol.name, search->word) ||
        (symbol.kind == SYMBOL_EVENT) != search->wants_event ||
        (search->wants_field && symbol.kind != SYMBOL_FIELD))
        return;
    if (!search->found.name || symbols_is_at(search->cursor, symbol.definition))
        search->found = symbol;
}

static Symbol symbol_of_language(const Search *search) {
    const Term *term = vocabulary_find(
        search->wants_event ? vocabulary_events : vocabulary_keywords, search->word);
    if (term)
        return symbols_of_term(*term, SYMBOL_KEYWORD);
    for (int i = 0; i < BUILTIN_COUNT && !search->wants_event; i++)
        if (same_text(builtin_infos[i].name, search->word))
            return symbols_of_term(vocabulary_builtin((Builtin)i), SYMBOL_FUNCTION);
    return (Symbol){0};
}

// The file that the cursor's line imports.
static Symbol symbol_of_import(const Cursor *cursor) {
    const Source *now = cursor->latest->source;
    Span line = source_line(now, source_line_at(now, cursor->offset));
    if (!source_find_word(cursor->latest->unit->sources, line, "import").source)
        return (Symbol){0};
    FOR_EACH (source, cursor->analysis->unit->sources->files) {
        const char *name = basename((*source)->path);
        if ((*source)->kind == SOURCE_IMPORT &&
            source_find_word(cursor->latest->unit->sources, line, name).source)
            return (Symbol){name, SYMBOL_FILE, NULL, NULL, {(*source)->id, 0, 0}};
    }
    return (Symbol){0};
}

static void search_program(Search *search) {
    const Analysis *analysis = search->cursor->analysis;
    FOR_EACH (function, analysis->unit->functions)
        if (symbols_is_at(search->cursor, (*function)->span))
            consider_function(search, *function);
    FOR_EACH (property, analysis->properties)
        consider_formula(search, *property);
    if (search->node && !search->found.name)
        search->found = symbol_of_node(search);
    search->wants_field = search->node && search->node->kind == NODE_FIELD;
}

static Symbol symbol_at(const Cursor *cursor) {
    const Source *now = cursor->latest->source;
    Span word = cursor->word;
    Search search = {.cursor = cursor,
                     .word =
                         arena_copy(cursor->arena, now->text + word.start, word.end - word.start),
                     .wants_event = word.start > 0 && now->text[word.start - 1] == '@'};
    if (*search.word && !search.wants_event)
        search_program(&search);
    if (search.found.name)
        return search.found;
    if (!*search.word || completion_is_in_prose(now, word.start))
        return symbol_of_import(cursor);
    symbols_visit_declarations(cursor, consider_declaration, &search);
    // What is left of the tree's names are settings, which may be called `time` or `channel`.
    bool is_setting = search.node && search.node->kind == NODE_NAME;
    return search.found.name || search.wants_field || is_setting ? search.found
                                                                 : symbol_of_language(&search);
}

// The `//` lines right above a function.
static void add_comment(Text *text, const Sources *sources, Span definition) {
    const Source *source = source_of(sources, definition);
    if (!source)
        return;
    uint32_t line = source_line_at(source, definition.start), first = line;
    while (first > 1 && strncmp(source->text + source_line(source, first - 1).start, "// ", 3) == 0)
        first--;
    for (; first < line; first++)
        text_format(text, "%s\n", source_text(sources, source_line(source, first)));
}

json_t *lookup_hover(const Cursor *cursor) {
    Symbol symbol = symbol_at(cursor);
    if (!symbol.form)
        return NULL;
    Text text = {0};
    text_add(&text, "```inilang\n");
    if (symbol.kind == SYMBOL_FUNCTION)
        add_comment(&text, cursor->analysis->unit->sources, symbol.definition);
    text_format(&text, "%s\n```", symbol.form);
    if (symbol.meaning)
        text_format(&text, "\n%s", symbol.meaning);
    return json_pack("{s{ss so} so}", "contents", "kind", "markdown", "value",
                     report_json_string(text_move(&text, cursor->arena)), "range",
                     places_range(cursor->latest->source, cursor->word));
}

json_t *lookup_definition(const Cursor *cursor) {
    return symbols_location(cursor, symbol_at(cursor).definition);
}

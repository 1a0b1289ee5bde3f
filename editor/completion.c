// The names that can stand at the cursor. The editor narrows them to what has been typed.
#include "editor/queries.h"

#include "report/formats/json.h"

typedef enum { AFTER_NOTHING, AFTER_AT_SIGN, AFTER_DOT } Context;

typedef struct {
    const Cursor *cursor;
    Context context;
    int dialect; // IN_SPEC or IN_2019
    Map offered;
    json_t *items;
} Completion;

bool completion_is_in_prose(const Source *source, uint32_t offset) {
    char quote = '\0';
    for (uint32_t i = source_line(source, source_line_at(source, offset)).start; i < offset; i++) {
        const char *text = source->text + i;
        if (quote && *text == '\\')
            i++;
        else if (quote)
            quote = (char)(*text == quote ? '\0' : quote);
        else if (*text == '"' || *text == '\'')
            quote = *text;
        else if (*text == '#' ||
                 (strncmp(text, "//", 2) == 0 && (strncmp(text, "//@ ", 4) != 0 || offset < i + 4)))
            return true;
    }
    return quote != '\0';
}

// The item, or NULL if that name has been offered. Editors sort by `sortText`, so the first come
// first.
static json_t *offer(Completion *completion, Symbol symbol) {
    Arena *arena = completion->cursor->arena;
    if (map_get(&completion->offered, symbol.name))
        return NULL;
    map_put(&completion->offered, arena, symbol.name, completion);
    json_t *item =
        json_pack("{so si ss}", "label", report_json_string(symbol.name), "kind", symbol.kind,
                  "sortText", arena_format(arena, "%06zu", json_array_size(completion->items)));
    if (symbol.form)
        json_object_set_new(item, "detail", report_json_string(symbol.form));
    if (symbol.meaning)
        json_object_set_new(
            item, "documentation",
            json_pack("{ss so}", "kind", "markdown", "value", report_json_string(symbol.meaning)));
    json_array_append_new(completion->items, item);
    return item;
}

static void offer_declaration(void *context, Symbol symbol) {
    Completion *completion = context;
    bool is_method = symbol.kind == SYMBOL_FUNCTION && completion->dialect == IN_2019;
    Context wanted = symbol.kind == SYMBOL_EVENT   ? AFTER_AT_SIGN
                     : symbol.kind == SYMBOL_FIELD ? AFTER_DOT
                                                   : AFTER_NOTHING;
    if (completion->context == wanted || (is_method && completion->context == AFTER_DOT))
        offer(completion, symbol);
}

// An event's whole head is inserted, unless its parentheses are there already.
static void offer_event(Completion *completion, Term event) {
    const Cursor *cursor = completion->cursor;
    const char *settings = strchr(event.form, '[');
    if (settings && completion->dialect == IN_2019)
        event.form = arena_format(cursor->arena, "%.*s: %s", (int)(settings - event.form),
                                  event.form, settings);
    json_t *item = offer(completion, symbols_of_term(event, SYMBOL_EVENT));
    char next = cursor->latest->source->text[cursor->word.end];
    if (item && next != '(' && next != '[')
        json_object_set_new(item, "insertText", json_string(event.form + 1));
}

static void offer_events(Completion *completion) {
    for (const Term *event = vocabulary_events; event->name; event++)
        if (event->dialects & completion->dialect)
            offer_event(completion, *event);
    symbols_visit_declarations(completion->cursor, offer_declaration, completion);
    FOR_EACH (function, completion->cursor->analysis->unit->functions)
        FOR_EACH (rule, (*function)->rules)
            if ((*rule)->event && (*rule)->head.source &&
                !symbols_is_at(completion->cursor, (*rule)->head))
                offer(completion, (Symbol){.name = (*rule)->event, .kind = SYMBOL_EVENT});
}

// A formula sees the private variables too. The half-typed word is itself a variable to the typer.
static void offer_names_of(Completion *completion, const Function *function, bool is_for_formula) {
    const Cursor *cursor = completion->cursor;
    FOR_EACH (entry, function->variables) {
        const Variable *variable = *entry;
        bool is_visible = is_for_formula || !variable->private_to ||
                          symbols_is_at(cursor, variable->private_to->span);
        bool is_half_typed = cursor->latest->typing && symbols_is_at(cursor, variable->span);
        if (is_visible && !is_half_typed)
            offer(completion, symbols_of_variable(cursor, variable));
    }
    FOR_EACH (rule, function->rules)
        if ((*rule)->label)
            offer(completion, symbols_of_label(cursor, *rule));
}

static void offer_assigned(void *context, Node *node) {
    if (node->kind == NODE_ASSIGN && node->left->kind == NODE_NAME)
        offer(context, (Symbol){.name = node->left->name, .kind = SYMBOL_VARIABLE});
    tree_visit_children(node, offer_assigned, context);
}

static bool is_around(const Cursor *cursor, const Function *function) {
    return function->span.source == cursor->latest->source->id &&
           function->span.start <= cursor->offset && cursor->offset <= function->span.end;
}

// What the parser made of text with an error holds the variables that are newer than the last
// typing.
static void offer_untyped_names(Completion *completion) {
    FOR_EACH (function, completion->cursor->latest->unit->functions) {
        if (!is_around(completion->cursor, *function))
            continue;
        FOR_EACH (parameter, (*function)->parameters)
            offer(completion, (Symbol){.name = parameter->name->name, .kind = SYMBOL_VARIABLE});
        FOR_EACH (rule, (*function)->rules)
            tree_visit_list(&(*rule)->body, offer_assigned, completion);
    }
}

static void offer_bound(void *context, Node *node) {
    Completion *completion = context;
    if (node->kind == NODE_QUANTIFIER && symbols_is_at(completion->cursor, node->span))
        FOR_EACH (variable, node->items)
            offer(completion, (Symbol){.name = (*variable)->name, .kind = SYMBOL_VARIABLE});
}

// False outside every function, where only a formula can name variables.
static bool offer_local_names(Completion *completion) {
    const Unit *unit = completion->cursor->analysis->unit;
    bool is_inside = false;
    for (size_t i = unit->functions.count; i-- > 0;)
        if (symbols_is_at(completion->cursor, unit->functions.items[i]->span)) {
            tree_walk_function(unit->functions.items[i], offer_bound, completion);
            offer_names_of(completion, unit->functions.items[i], false);
            is_inside |= unit->functions.items[i] != unit->top;
        }
    if (!completion->cursor->latest->typing)
        offer_untyped_names(completion);
    return is_inside;
}

static void offer_formula_names(Completion *completion) {
    const Unit *unit = completion->cursor->analysis->unit;
    if (unit->main)
        offer_names_of(completion, unit->main, true);
    FOR_EACH (function, unit->functions) {
        const Source *source = source_of(unit->sources, (*function)->span);
        if (source && source->kind != SOURCE_LIBRARY)
            offer_names_of(completion, *function, true);
    }
}

static void offer_builtins(Completion *completion, int places) {
    for (int i = 0; i < BUILTIN_COUNT; i++)
        if (builtin_infos[i].flags & places)
            offer(completion, symbols_of_term(vocabulary_builtin((Builtin)i), SYMBOL_FUNCTION));
}

static void offer_names(Completion *completion) {
    bool is_in_function = offer_local_names(completion);
    if (!is_in_function)
        offer_formula_names(completion);
    symbols_visit_declarations(completion->cursor, offer_declaration, completion);
    offer_builtins(completion, completion->dialect | (is_in_function ? 0 : IN_FORMULAS));
    for (const Term *keyword = vocabulary_keywords; keyword->name; keyword++)
        if (keyword->dialects & completion->dialect)
            offer(completion, symbols_of_term(*keyword, SYMBOL_KEYWORD));
}

// After `f.`, where f is a function, a formula names its variables.
static void offer_members(Completion *completion) {
    const Cursor *cursor = completion->cursor;
    const char *text = cursor->latest->source->text;
    uint32_t end = cursor->word.start - 1, start = end;
    while (start > 0 && source_is_word_byte(text[start - 1]))
        start--;
    const char *owner = arena_copy(cursor->arena, text + start, end - start);
    if (*owner && strspn(owner, "0123456789") == strlen(owner))
        return;
    FOR_EACH (function, cursor->analysis->unit->functions)
        if (same_text((*function)->name, owner))
            offer_names_of(completion, *function, true);
    symbols_visit_declarations(cursor, offer_declaration, completion);
    if (completion->dialect == IN_2019)
        offer_builtins(completion, IN_2019);
}

static Context context_of(const Cursor *cursor) {
    const char *word = cursor->latest->source->text + cursor->word.start;
    if (cursor->word.start > 0 && word[-1] == '@')
        return AFTER_AT_SIGN;
    return cursor->word.start > 1 && word[-1] == '.' && word[-2] != '.' ? AFTER_DOT : AFTER_NOTHING;
}

json_t *completion_items(const Cursor *cursor) {
    Completion completion = {.cursor = cursor,
                             .context = context_of(cursor),
                             .dialect = cursor->analysis->unit->dialect == DIALECT_2019 ? IN_2019
                                                                                        : IN_SPEC,
                             .items = json_array()};
    if (completion_is_in_prose(cursor->latest->source, cursor->offset))
        return completion.items;
    if (completion.context == AFTER_AT_SIGN)
        offer_events(&completion);
    else if (completion.context == AFTER_DOT)
        offer_members(&completion);
    else
        offer_names(&completion);
    return completion.items;
}

#include "cli/definitions.h"

#include "ir/traits.h"
#include "ltl/names.h"
#include "parser/parser.h"
#include "typecheck/tree.h"

typedef struct {
    Unit *unit;
    const char *name;
    Span name_span, value_span;
} Definition;

typedef struct {
    const Variable *variable;
    Node **assignment;
} Search;

static const Variable *find_variable(const Definition *definition) {
    const char *dot = strchr(definition->name, '.');
    FormulaName name = {NAME_OF_VALUE, NULL, dot ? dot + 1 : definition->name,
                        definition->name_span};
    if (dot)
        name.function =
            arena_copy(definition->unit->arena, definition->name, (size_t)(dot - definition->name));
    Observed observed;
    if (!ltl_name_resolve(definition->unit, name, &observed))
        return NULL;
    if (observed.variables.count == 0)
        diagnostics_error(definition->unit->diagnostics, definition->name_span, "bad-definition",
                          "`%s` is no variable, so -D cannot set it", definition->name);
    return observed.variables.count ? observed.variables.items[0] : NULL;
}

static bool find_assignment(const Node *node, const void *context) {
    const Search *search = context;
    bool is_it = node->kind == NODE_ASSIGN && tree_variable(node->left) == search->variable;
    if (is_it)
        *search->assignment = (Node *)node;
    return is_it;
}

static Node *first_assignment(const Variable *variable) {
    Node *assignment = NULL;
    FOR_EACH (rule, variable->function->rules)
        if ((*rule)->kind == RULE_INIT && !assignment)
            traits_any_in_list((*rule)->body, find_assignment, &(Search){variable, &assignment});
    return assignment;
}

// The kind of the literal, whatever its sign; NODE_NAME for what is none.
static NodeKind literal_kind(const Node *node) {
    if (node->kind == NODE_NEGATE)
        return node->left->kind <= NODE_FLOAT ? node->left->kind : NODE_NAME;
    if (node->kind == NODE_RANGE)
        return literal_kind(node->left) == NODE_INTEGER && literal_kind(node->right) == NODE_INTEGER
                   ? NODE_LIST
                   : NODE_NAME;
    FOR_EACH (item, node->items)
        if (literal_kind(*item) == NODE_NAME)
            return NODE_NAME;
    return node->kind <= NODE_STRING || node->kind == NODE_LIST ? node->kind : NODE_NAME;
}

static const Node *first_item(const Node *list) {
    return list->kind == NODE_RANGE ? list->left : list->items.count ? list->items.items[0] : NULL;
}

// Whether the value has the type of the old literal. A whole number becomes a fraction if need be.
static bool fit(Node *value, const Node *old) {
    NodeKind kind = literal_kind(value), wanted = literal_kind(old);
    if (kind == NODE_INTEGER && wanted == NODE_FLOAT) {
        Node *digits = value->kind == NODE_NEGATE ? value->left : value;
        *digits = (Node){.kind = NODE_FLOAT, .real = (double)digits->integer};
        return true;
    }
    if (kind != wanted || kind != NODE_LIST || !first_item(old))
        return kind == wanted;
    FOR_EACH (item, value->items)
        if (!fit(*item, first_item(old)))
            return false;
    return value->kind != NODE_RANGE || literal_kind(first_item(old)) == NODE_INTEGER;
}

static const char *describe(const Node *literal) {
    static const char *const nouns[] = {
        [NODE_INTEGER] = "an Int",   [NODE_FLOAT] = "a number",  [NODE_BOOLEAN] = "true or false",
        [NODE_CHARACTER] = "a Char", [NODE_STRING] = "a String", [NODE_LIST] = "a list"};
    return nouns[literal_kind(literal)];
}

// The shell takes quotes away, so a string or a character may come without them.
static Node *parse_value(const Definition *definition, const Node *old) {
    Unit *unit = definition->unit;
    const char *text = source_text(unit->sources, definition->value_span), *rest = text;
    Node bare = {.kind = old->kind, .name = text};
    if (old->kind == NODE_CHARACTER && *text)
        bare = (Node){.kind = NODE_CHARACTER, .integer = text_next_code_point(&rest)};
    if ((old->kind == NODE_STRING && *text != '"') || (rest != text && !*rest))
        return arena_copy(unit->arena, &bare, sizeof bare);
    return parser_parse_expression(unit, definition->value_span);
}

// Traces and findings point into the program, not at the command line.
static void move_to(void *span, Node *node) {
    node->span = *(const Span *)span;
    tree_visit_children(node, move_to, span);
}

static bool replace_literal(const Definition *definition, const Variable *variable) {
    Diagnostics *diagnostics = definition->unit->diagnostics;
    Node *assignment = first_assignment(variable);
    if (!assignment || literal_kind(assignment->right) == NODE_NAME) {
        Diagnostic *error = diagnostics_error(
            diagnostics, definition->name_span, "bad-definition",
            "-D replaces the literal that an @init first gives to `%s`, and there is none",
            definition->name);
        diagnostics_note(diagnostics, error, assignment ? assignment->right->span : variable->span,
                         assignment ? "this is no literal" : "no @init assigns this variable");
        return false;
    }
    Node *old = assignment->right, *value = parse_value(definition, old);
    if (value && !fit(value, old)) {
        Diagnostic *error = diagnostics_error(
            diagnostics, definition->value_span, "bad-definition", "`%s` needs %s%s",
            definition->name, describe(old),
            literal_kind(old) == NODE_LIST ? " of literals like its own" : ", as a literal");
        diagnostics_note(diagnostics, error, old->span, "it replaces this");
        return false;
    }
    if (value) {
        move_to(&old->span, value);
        assignment->right = value;
    }
    return value != NULL;
}

bool definitions_apply(Unit *unit, const char *definition) {
    const char *problem = "it has no '='";
    const Source *source =
        source_add(unit->sources, SOURCE_FORMULA, "<-D>", definition, strlen(definition), &problem);
    const char *sign = source ? strchr(source->text, '=') : NULL;
    if (!sign) {
        diagnostics_error(unit->diagnostics, (Span){0}, "bad-definition",
                          "cannot read the value of -D: %s", problem);
        return false;
    }
    uint32_t length = (uint32_t)(sign - source->text);
    Definition parts = {unit,
                        arena_copy(unit->arena, source->text, length),
                        {source->id, 0, length},
                        {source->id, length + 1, source->length}};
    const Variable *variable = find_variable(&parts);
    return variable && replace_literal(&parts, variable);
}

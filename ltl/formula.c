#include "ltl/formula.h"

#include "base/text.h"

#include <string.h>

enum { LONGEST_QUOTE = 120 };

Formula *formula_new(Arena *arena, FormulaKind kind, Span span, Formula *left, Formula *right) {
    Formula *formula = ARENA_NEW(arena, Formula);
    *formula = (Formula){.kind = kind, .span = span, .left = left, .right = right, .atom = -1};
    formula->is_temporal =
        kind >= FORMULA_ALWAYS || (left && left->is_temporal) || (right && right->is_temporal);
    formula->has_deadline =
        kind >= FORMULA_WITHIN || (left && left->has_deadline) || (right && right->has_deadline);
    if (left && (!right || right->instance == left->instance))
        formula->instance = left->instance;
    return formula;
}

Formula *formula_new_atom(Arena *arena, Span span, Node *expression) {
    Formula *atom = formula_new(arena, FORMULA_ATOM, span, NULL, NULL);
    atom->expression = expression;
    return atom;
}

Formula *formula_join(Arena *arena, FormulaKind kind, Formula *const *parts, const Span *spans,
                      size_t count) {
    if (count == 1)
        return parts[0];
    size_t half = (count + 1) / 2;
    Span span = spans ? span_join(spans[0], spans[count - 1])
                      : span_join(parts[0]->span, parts[count - 1]->span);
    Formula *left = formula_join(arena, kind, parts, spans, half);
    Formula *right =
        formula_join(arena, kind, parts + half, spans ? spans + half : NULL, count - half);
    return formula_new(arena, kind, span, left, right);
}

Node *formula_new_node(Arena *arena, NodeKind kind, Span span, Node *left) {
    Node *node = ARENA_NEW(arena, Node);
    *node = (Node){.kind = kind, .span = span, .left = left};
    return node;
}

Node *formula_new_binary(Arena *arena, Operator operation, Span span, Node *left, Node *right) {
    Node *node = formula_new_node(arena, NODE_BINARY, span, left);
    node->operation = operation;
    node->right = right;
    return node;
}

static Node *negation(Arena *arena, Node *operand) {
    return formula_new_node(arena, NODE_NOT, operand->span, operand);
}

Node *formula_expression(Arena *arena, const Formula *formula) {
    if (formula->kind == FORMULA_ATOM)
        return formula->expression;
    Span span = formula->span;
    Node *left = formula_expression(arena, formula->left);
    if (formula->kind == FORMULA_NOT)
        return formula_new_node(arena, NODE_NOT, span, left);
    Node *right = formula_expression(arena, formula->right);
    if (formula->kind == FORMULA_IMPLIES)
        return formula_new_binary(arena, OPERATOR_OR, span, negation(arena, left), right);
    if (formula->kind == FORMULA_EQUIVALENT) // `!` makes a Boolean of any value
        return formula_new_binary(arena, OPERATOR_EQUAL, span, negation(arena, left),
                                  negation(arena, right));
    return formula_new_binary(arena, formula->kind == FORMULA_AND ? OPERATOR_AND : OPERATOR_OR,
                              span, left, right);
}

const char *formula_quote(const Unit *unit, Span span) {
    const char *cursor = source_text(unit->sources, span);
    Text quote = {0};
    bool gap = false;
    while (*cursor && quote.length < LONGEST_QUOTE) {
        if (gap && strncmp(cursor, "//@ ", 4) == 0) {
            cursor += 4;
            continue;
        }
        uint32_t character = text_next_code_point(&cursor);
        if (character > ' ' && gap)
            text_add_char(&quote, ' ');
        gap = character <= ' ';
        if (!gap)
            text_add_code_point(&quote, character);
    }
    if (*cursor)
        text_add(&quote, " ...");
    return text_move(&quote, unit->arena);
}

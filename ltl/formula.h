// Building and quoting the nodes of a formula.
#ifndef INICHECK_LTL_FORMULA_H
#define INICHECK_LTL_FORMULA_H

#include "ltl/ltl.h"

Formula *formula_new(Arena *arena, FormulaKind kind, Span span, Formula *left, Formula *right);
Formula *formula_new_atom(Arena *arena, Span span, Node *expression);

// Joins the parts with && or || into a balanced tree, so that a long chain is not a deep one.
// `spans` has the place of each part with its parentheses; NULL takes the parts' own.
Formula *formula_join(Arena *arena, FormulaKind kind, Formula *const *parts, const Span *spans,
                      size_t count);

Node *formula_new_node(Arena *arena, NodeKind kind, Span span, Node *left);
Node *formula_new_binary(Arena *arena, Operator operation, Span span, Node *left, Node *right);

// The INI expression for a formula without temporal operators.
Node *formula_expression(Arena *arena, const Formula *formula);

// The text at the span on one line, shortened when it is long.
const char *formula_quote(const Unit *unit, Span span);

#endif

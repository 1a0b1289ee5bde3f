// Text of any spelling or dialect to one syntax tree. Problems go to unit->diagnostics.
#ifndef INICHECK_PARSER_PARSER_H
#define INICHECK_PARSER_PARSER_H

#include "parser/ast.h"

enum {
    PARSER_MAXIMUM_NESTING = 256, // of brackets, of prefix operators and of imports
    PARSER_MAXIMUM_HEIGHT = 2000, // of the tree, which later passes walk by recursion
    PARSER_MAXIMUM_ERRORS = 50,
};

// An empty unit with its own sources and diagnostics, all in the arena.
Unit *parser_new_unit(Arena *arena);

// Parses a program and what it imports. `fallback` settles a text that is valid in both dialects.
// Without a path, the program is read from standard input.
bool parser_parse_file(Unit *unit, const char *path, Dialect fallback);
bool parser_parse_source(Unit *unit, const Source *source, Dialect fallback);

// Parses the span as one expression of the unit's dialect; NULL after an error.
Node *parser_parse_expression(Unit *unit, Span span);

// Likewise for an atom of a formula. Its quantifiers' conditions are given, in source order.
Node *parser_parse_atom(Unit *unit, Span span, NodeList conditions);

// In a formula, a `#` after an operand means `!=` if a bracket around it closes on its line.
bool parser_hash_is_bracketed(const char *hash);

bool parser_quantifier_named(const char *word, Quantifier *quantifier);

// Makes the free names in the node that are spelt like `binder` stand for it.
void parser_bind(Node *node, Node *binder);

#endif

// Names, inferred types and static warnings. Problems go to unit->diagnostics.
#ifndef INICHECK_TYPECHECK_TYPECHECK_H
#define INICHECK_TYPECHECK_TYPECHECK_H

#include "parser/ast.h"

typedef struct Typing Typing;

// One line of `inicheck types`.
typedef struct {
    const Function *function;
    const Variable *variable; // NULL for the function itself
    const char *type;
} TypeEntry;

typedef ARRAY(TypeEntry) TypeEntryList;

// Fills in the resolved fields of the tree. They can be trusted when no error was reported.
// `strict` makes an undeclared function or event an error.
Typing *typecheck_unit(Unit *unit, bool strict);

// The same in two halves, between which literals may be replaced.
Typing *typecheck_names(Unit *unit, bool strict);
void typecheck_values(Typing *typing);

TypeEntryList typecheck_list(Typing *typing);

typedef enum { SHAPE_UNKNOWN, SHAPE_NUMBER, SHAPE_STRING, SHAPE_LIST, SHAPE_OTHER } Shape;

// An expression that is tested for its truth.
typedef struct {
    const Node *node;
    Shape shape;
} Condition;

typedef ARRAY(Condition) ConditionList;

// Types an atom of a formula whose names are resolved already: variables are NODE_OBSERVED with
// `variable` set (NULL for a label, a channel or a model variable), calls are built-ins.
// Resolves its constructors and match fields, and reports what does not fit. Gives the
// conditions in it; the last is the atom itself.
ConditionList typecheck_atom(Typing *typing, Node *atom);

// Whether the text shows that the two are never true together, if they have no effects.
bool typecheck_guards_exclude(const Node *one, const Node *other);

// Whether the expression is an Int made of literals, and of variables that are set once from such.
bool typecheck_constant(const Node *expression, int64_t *value);

#endif

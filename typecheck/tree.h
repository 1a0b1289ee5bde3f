// Ways through the syntax tree that the passes of typecheck/ share.
#ifndef INICHECK_TYPECHECK_TREE_H
#define INICHECK_TYPECHECK_TREE_H

#include "parser/ast.h"

#include <string.h>

// Points `item` at each item of an ARRAY, which must not grow meanwhile.
#define FOR_EACH(item, array)                                                                      \
    for (__typeof__(*(array).items) *item = (array).items;                                         \
         item && item < (array).items + (array).count; item++)

typedef void (*NodeVisitor)(void *context, Node *node);

static inline bool same_text(const char *first, const char *second) {
    return strcmp(first, second) == 0;
}

// None of these enters a lambda's body or a call's annotations, and each skips NULL.
void tree_visit_list(const NodeList *list, NodeVisitor visit, void *context);
void tree_visit_children(const Node *node, NodeVisitor visit, void *context);
void tree_visit_rule(const Rule *rule, NodeVisitor visit, void *context); // guard and body
void tree_visit_contracts(const Function *function, NodeVisitor visit, void *context);

// Visits every node of the function, parents first: defaults, settings and annotations too.
void tree_walk_function(const Function *function, NodeVisitor visit, void *context);

// The `x` of `x[i].f`.
Node *tree_root_of_place(Node *place);

// The variable that the node names, or NULL.
Variable *tree_variable(const Node *node);

// The value of the setting `name`, or NULL.
Node *tree_setting(const NodeList *settings, const char *name);

const Field *tree_field(const Constructor *constructor, const char *name);
bool tree_calls_builtin(const Node *node, Builtin builtin);
bool tree_is_same(const Node *one, const Node *other); // written alike; each may be NULL

// The node itself assigns, calls, chooses or asks the outside.
bool tree_is_effect(const Node *node);
bool tree_is_setting(const Node *node); // `name = value`
bool tree_is_handler(const Rule *rule); // its runs have variables of their own
size_t tree_required_parameters(const Function *function);

#endif

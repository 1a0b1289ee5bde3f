// Questions that lowering asks about a piece of the syntax tree.
#ifndef INICHECK_IR_TRAITS_H
#define INICHECK_IR_TRAITS_H

#include "parser/ast.h"

typedef bool (*NodeTest)(const Node *node, const void *context);

// Whether the test holds for the node or one below it. The bodies of lambdas are not below it.
bool traits_any(const Node *node, NodeTest test, const void *context);
bool traits_any_in_list(NodeList nodes, NodeTest test, const void *context);

bool traits_is_builtin(const Node *node, Builtin builtin);
bool traits_is_place(const Node *node);
bool traits_calls_program(const Node *node); // a call of an INI function or process
bool traits_calls_external(const Node *call, const char *name, size_t argument_count);

// It assigns, calls, or asks the outside: evaluating it twice is not the same as once.
bool traits_has_effects(const Node *node);

// An assignment whose keys must be fixed before its value is computed.
bool traits_fixes_keys(const Node *assignment);

// It cannot be one expression tree: lowering it emits instructions.
bool traits_emits(const Node *node, Dialect dialect);

// In the 2019 dialect `produce` and `stop` can block, so each is a step of its own.
bool traits_may_block(const Node *call, Dialect dialect);

bool traits_is_handler(const Rule *rule);
bool traits_is_asynchronous(const Rule *rule);
bool traits_asks_for_overlap(const Rule *rule);                  // mode="async"
const Node *traits_setting(NodeList settings, const char *name); // its value, or NULL

#endif

// `-D name=value`: another literal for a variable, put into the syntax tree.
#ifndef INICHECK_CLI_DEFINITIONS_H
#define INICHECK_CLI_DEFINITIONS_H

#include "parser/ast.h"

// The unit's names are resolved, and it is not typed yet. False after reporting an error.
bool definitions_apply(Unit *unit, const char *definition);

#endif

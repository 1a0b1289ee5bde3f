// Ties the names in a formula's atoms to the program, and types them.
#ifndef INICHECK_LTL_ATOMS_H
#define INICHECK_LTL_ATOMS_H

#include "ltl/ltl.h"

typedef struct {
    Unit *unit;
    Typing *typing;
    Property *property; // gets what the atoms observe
    bool is_predicate;
    ConditionList conditions; // of the atoms so far
} Atoms;

// Each gives false after an error.
bool ltl_resolve_atoms(Atoms *atoms, Formula *formula);
bool ltl_resolve_expression(Atoms *atoms, Node *expression, Shape *shape);

#endif

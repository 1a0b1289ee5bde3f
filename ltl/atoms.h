// The INI expressions at the leaves of a formula: their names, their types, and no effects.
#ifndef INICHECK_LTL_ATOMS_H
#define INICHECK_LTL_ATOMS_H

#include "ltl/ltl.h"

// Fills in property->observed. False after an error.
bool ltl_resolve_atoms(Unit *unit, Typing *typing, Property *property, Formula *formula,
                       bool is_predicate);

#endif

// Divides a formula into invariants, deadlines and automata, and numbers its atoms.
#ifndef INICHECK_LTL_OBLIGATIONS_H
#define INICHECK_LTL_OBLIGATIONS_H

#include "ltl/ltl.h"

// Fills in the property's formula, atoms, obligations and premises. False after an error.
bool ltl_divide(Unit *unit, Property *property, Formula *formula, bool timed);

#endif

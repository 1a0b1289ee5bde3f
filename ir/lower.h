// Turns the typed tree into the step graph.
#ifndef INICHECK_IR_LOWER_H
#define INICHECK_IR_LOWER_H

#include "ir/ir.h"
#include "ltl/ltl.h"

// The unit has no errors. Program.properties matches `properties` one to one, and routine i is
// function i of the unit. False, with a diagnostic, when there is nothing to start.
bool lower_unit(Program *program, Unit *unit, PropertyList properties, Semantics semantics);

#endif

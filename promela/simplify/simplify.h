// From the code as it was expanded to the code that is printed.
#ifndef INICHECK_PROMELA_SIMPLIFY_SIMPLIFY_H
#define INICHECK_PROMELA_SIMPLIFY_SIMPLIFY_H

#include "promela/code.h"

// It may set an obstacle. Else each step waits only in the branch that it begins with, no two steps
// share an action, and no term is opaque but in a print.
void simplify_code(Code *code);

void simplify_drop_met_probes(Code *code);

#endif

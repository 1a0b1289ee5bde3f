// The step graph as code for Spin. Each call is written out in its caller, each reference is
// resolved to the variable that it names, and each value is spread over integers.
#ifndef INICHECK_PROMELA_EXPAND_EXPAND_H
#define INICHECK_PROMELA_EXPAND_EXPAND_H

#include "promela/code.h"

// `reduced` has the flags of reduce/, or is the program itself. What the code cannot hold becomes
// its `obstacle`, an assertion with a limit, or an opaque term.
void expand_program(Code *code, const Program *reduced, const Bounds *bounds);

#endif

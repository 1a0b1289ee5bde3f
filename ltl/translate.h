// A formula to the automaton of the executions that break it.
#ifndef INICHECK_LTL_TRANSLATE_H
#define INICHECK_LTL_TRANSLATE_H

#include "ltl/ltl.h"

// The formula has numbered atoms and no deadline. False when the automaton would be too large.
bool ltl_translate(Arena *arena, const Formula *formula, Automaton *automaton);

#endif

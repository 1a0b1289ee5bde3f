// Takes out of an automaton what no accepted run needs.
#ifndef INICHECK_LTL_PRUNE_H
#define INICHECK_LTL_PRUNE_H

#include "ltl/automaton.h"

// `whole` has LTL_MAXIMUM_SETS sets. The result has at least one, keeps state 0 even when nothing
// is accepted, and has `can_cycle` filled in.
Automaton ltl_prune(Arena *arena, const Automaton *whole);

#endif

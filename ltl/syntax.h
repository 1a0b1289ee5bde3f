// The text of a formula to a tree whose leaves are INI expressions.
#ifndef INICHECK_LTL_SYNTAX_H
#define INICHECK_LTL_SYNTAX_H

#include "ltl/ltl.h"

// A predicate is a formula in the notation of `declare predicate`. NULL after an error.
Formula *ltl_parse(Unit *unit, Span span, bool is_predicate);

#endif

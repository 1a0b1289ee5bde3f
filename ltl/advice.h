// Warnings about a formula that is accepted, but probably asks something else than was meant.
#ifndef INICHECK_LTL_ADVICE_H
#define INICHECK_LTL_ADVICE_H

#include "ltl/atoms.h"

// The formula is resolved, and was written at `whole`.
void ltl_advise(const Atoms *atoms, const Formula *formula, Span whole);

#endif

// A guess, from the program's text, at what the reductions of the hosted model will be worth.
#ifndef INICHECK_HOSTED_PROSPECTS_H
#define INICHECK_HOSTED_PROSPECTS_H

#include "ir/ir.h"

// Whether they are likely to leave far fewer states than a model without them has. It only steers
// the choice of a model, and no verdict rests on it.
bool prospects_are_good(const Program *program);

#endif

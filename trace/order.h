// A counterexample is easier to read the less often it changes from one thread to another.
#ifndef INICHECK_TRACE_ORDER_H
#define INICHECK_TRACE_ORDER_H

#include "result/result.h"

// Puts the steps of a confirmed counterexample into such an order, as far as it stays one. Among
// equally good orders, the thread that began earlier goes first.
void order_by_threads(const Unit *unit, const Program *program, IrId property, Result *result);

#endif

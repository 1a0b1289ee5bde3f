// The reductions, in the order in which they run. Each changes the program that the flow graph
// was built from, in its flags and `dead` lists only.
#ifndef INICHECK_REDUCE_PASSES_H
#define INICHECK_REDUCE_PASSES_H

#include "reduce/flow.h"
#include "reduce/reduce.h"

// Sets IR_FORGETS, and leaves MARK_NEEDED and MARK_DECIDES for the next two.
void reduce_slice(Program *program, Flow *flow, const Goal *goal);

// Sets IR_CLAMPS, and lists the counters.
void reduce_cap_counters(Reduction *reduction, const Flow *flow);

// Sets IR_UNSEEN.
void reduce_hide_cells(Program *program, Flow *flow, const Goal *goal);

// Extends the `dead` lists.
void reduce_clear_dead_slots(Program *program);

// Whether the analyses know what this kind of expression does. Any other may do anything.
bool reduce_is_familiar(const IrExpression *expression);

// Whether the expression itself, apart from its operands, can raise an error or fail a check.
bool reduce_can_fail(const Flow *flow, IrId id);

// Likewise, whether it can wrap an integer or divide by zero.
bool reduce_can_overflow(const Flow *flow, IrId id);

#endif

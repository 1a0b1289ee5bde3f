// The reductions, in the order in which they run. Each changes the program that the flow graph
// was built from, in its flags and its lists of slots only.
#ifndef INICHECK_REDUCE_PASSES_H
#define INICHECK_REDUCE_PASSES_H

#include "reduce/bounds.h"
#include "reduce/reduce.h"

// Only for a wider search: sets IR_GUESSES, and MARK_GUESSED for slicing. False if it meets
// something that it cannot guess. `seeds` is by expression.
bool forget_values(Program *program, Flow *flow, const Goal *goal, const Widening *widening,
                   const bool *seeds);
// After slicing: whether nothing that is needed is a stand-in.
bool forget_is_sound(const Flow *flow);
void forget_list_variables(const Flow *flow, SlotList *variables);

// Sets IR_FORGETS, and leaves MARK_NEEDED and MARK_DECIDES for the next two.
// If `visited` is given, only the instructions that it marks will be executed.
void reduce_slice(Program *program, Flow *flow, const Goal *goal, const bool *visited);

// For slice.c: by expression, the IR_INDEXes that only put something into a dictionary.
bool *hollow_find_additions(const Flow *flow, const Goal *goal);
// Takes out those whose dictionary turns out to be needed. False if there are none.
bool hollow_drop_needed(const Flow *flow, bool *additions);
bool hollow_has_futures(const Flow *flow);
void hollow_mark(Program *program, const Flow *flow, const Goal *goal, const bool *additions,
                 const bool *visited);

// For slice.c: whether comparisons alone say when the event fires, so that its variable need not be
// kept whole. Then this sets IR_ALWAYS_CHANGES.
bool watchers_see_counter(Program *program, const Flow *flow, const IrEvent *event);

// After the dead slots are known: sets what the pending pairs of each @update do without.
void watchers_thin_pairs(Program *program, const Flow *flow, const Goal *goal);

// Whether IR_FORGETS may be used on what the node holds.
bool reduce_can_forget(const Flow *flow, const Goal *goal, FlowNode node);

// Sets IR_CLAMPS, and lists the counters.
void reduce_cap_counters(Reduction *reduction, Flow *flow, const Origin *origins);

// Only for a wider search: sets IR_STAMPS and IR_MEASURES, and lists the counters.
void gaps_find(Reduction *reduction, const Flow *flow, const Origin *origins,
               const Widening *widening);

// Unless the list has that variable already.
void reduce_list_variable(const Program *program, SlotList *list, IrId slot);

// Sets IR_UNSEEN.
void reduce_hide_cells(Program *program, Flow *flow, const Goal *goal);

// For dead_slots.c: by slot, whether it is a variable whose cell only calls of functions are given.
bool *lent_cells_find(const Program *program);

// Extends the `dead` lists, and makes the `stale` lists.
void reduce_clear_dead_slots(Program *program);

// Whether the analyses know what this kind of expression does. Any other may do anything.
bool reduce_is_familiar(const IrExpression *expression);

// Whether the expression itself, apart from its operands, can raise an error or fail a check.
bool reduce_can_fail(const Flow *flow, IrId id);

// Likewise, whether it can wrap an integer or divide by zero.
bool reduce_can_overflow(const Flow *flow, IrId id);

// Whether an external may get a function, however deep it lies in an argument.
bool reduce_may_hand_over(const Flow *flow);

#endif

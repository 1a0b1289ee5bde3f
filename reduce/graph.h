// Ways through the step graph that several passes take.
#ifndef INICHECK_REDUCE_GRAPH_H
#define INICHECK_REDUCE_GRAPH_H

#include "ir/ir.h"

// The subexpressions of an expression, places too, by position. Some may be IR_NONE.
int32_t graph_operand_count(const IrExpression *expression);
IrId graph_operand(const Program *program, const IrExpression *expression, int32_t position);

bool graph_is_place(const IrExpression *expression);
bool graph_is_builtin(const IrExpression *expression, Builtin builtin);

// The first call of the built-in in the program or its formulas, or NULL.
const IrExpression *graph_find_builtin(const Program *program, Builtin builtin);

// Whether any function is used as a value.
bool graph_has_closure(const Program *program);

// Whether the expression is an Int constant, perhaps as a Long, that can be negated.
bool graph_integer(const Program *program, IrId id, int32_t *integer);

// Whether it adds a constant other than 0 to a variable: `n++`, `n = n - 2`.
bool graph_steps_variable(const Program *program, const IrExpression *write);

// In Program.slots: the variable that an expression of this instruction reads, or takes a part of.
// Else IR_NONE.
IrId graph_variable(const Program *program, IrId instruction, IrId expression);

// Where an instruction can lead, errors aside. Some may be IR_NONE.
int32_t graph_successor_count(const IrInstruction *instruction);
IrId graph_successor(const Program *program, const IrInstruction *instruction, int32_t position);

// Those of instruction i are items[first[i]] up to items[first[i + 1]].
typedef struct {
    uint32_t *first;
    IrId *items;
} Predecessors;

Predecessors graph_predecessors(const Program *program);
void graph_free_predecessors(Predecessors *predecessors);

// Extends a set of instructions by all that they lead to.
void graph_reach(const Program *program, bool *reached);

// By instruction: whether it stands inside an atomic block of its own routine. To be freed.
bool *graph_find_atomic(const Program *program);

#endif

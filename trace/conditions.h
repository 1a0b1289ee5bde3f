// The truth of each condition of the observed formulas, state by state.
#ifndef INICHECK_TRACE_CONDITIONS_H
#define INICHECK_TRACE_CONDITIONS_H

#include "interp/machine.h"
#include "result/result.h"

typedef struct {
    const Unit *unit;
    Machine *machine;
    Trace *trace;
    ARRAY(IrId) expressions; // by Trace.conditions
} Conditions;

// Finds the conditions of the formulas in the machine's goal, and reads the first state.
void conditions_init(Conditions *conditions, const Unit *unit, Machine *machine, Trace *trace);
void conditions_free(Conditions *conditions);

// Reads the state after a step. With any condition, it overwrites what the machine says of the
// step.
void conditions_read(Conditions *conditions);

#endif

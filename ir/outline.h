// The first pass of lowering: which routines there are, and where each variable lives.
#ifndef INICHECK_IR_OUTLINE_H
#define INICHECK_IR_OUTLINE_H

#include "ir/ir.h"
#include "ltl/ltl.h"

typedef ARRAY(IrId) IrIdList;

typedef struct Plan {
    IrId routine;
    const Function *function;
    const Rule *rule; // of a handler
    struct Plan *parent;
    ARRAY(const Variable *) variables; // by slot; NULL for a temporary
    Map slots;
    IrIdList captures, observers; // as in IrRoutine
    // Of a function
    RuleList events;
    Variable *activation; // stands for its activation, so that handlers can capture that
    Map instance_sets;    // constructor to the variable that stands for its set
} Plan;

typedef struct {
    Unit *unit;
    Arena *arena;
    ARRAY(Plan *) all; // by routine
    Map children;      // a lambda, handler or built-in used as a value, with its parent
    Map cells, writable, used_labels;
    size_t variable_count;
} Plans;

void plan_unit(Plans *plans, Unit *unit, Arena *arena);

// The slot of a variable, added and captured from the routines around if need be.
IrId plan_slot(Plans *plans, Plan *plan, const Variable *variable);
IrId plan_find_slot(const Plan *plan, const Variable *variable); // or IR_NONE
Plan *plan_home(Plans *plans, const Variable *variable);
void plan_make_cell(Plans *plans, const Variable *variable);
bool plan_is_cell(const Plans *plans, const Variable *variable);

// The function may assign the parameter, or hand it to one that does.
bool plan_is_writable(const Plans *plans, const Variable *parameter);

// The routine that a lambda, a function's name or a handler's rule stands for.
Plan *plan_of_value(Plans *plans, Plan *parent, const Node *node);
Plan *plan_child(const Plans *plans, const Plan *parent, const void *origin);

Plan *plan_function(Plan *plan);                  // itself, or the function whose handler it is
Plan *plan_of_rule(Plan *plan, const Rule *rule); // the function around `plan` that has the rule
IrId plan_event(const Plan *function, const Rule *rule); // or IR_NONE
bool plan_label_is_used(const Plans *plans, const Rule *rule);
const Variable *plan_instance_set(Plan *plan, const Constructor *constructor); // or NULL

#endif

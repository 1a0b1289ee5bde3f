// The first pass of lowering: which routines there are, and where each variable lives.
#ifndef INICHECK_IR_OUTLINE_H
#define INICHECK_IR_OUTLINE_H

#include "ir/ir.h"
#include "ltl/ltl.h"

typedef ARRAY(IrId) IrIdList;

typedef struct Outline {
    IrId routine;
    const Function *function;
    const Rule *rule; // of a handler
    struct Outline *parent;
    ARRAY(const Variable *) variables; // by slot; NULL for a temporary
    Map slots;
    IrIdList captures, observers; // as in IrRoutine
    // Of a function
    RuleList events;
    Variable *activation;         // stands for its activation, so that handlers can capture that
    Variable *readiness;          // true once its @init rules are done, if a formula asks
    bool is_callback, is_service; // as in IrRoutine
    Map instance_sets;            // constructor to the variable that stands for its set
} Outline;

typedef struct {
    Unit *unit;
    Arena *arena;
    ARRAY(Outline *) all; // by routine
    Map children; // a lambda, handler, Handover or built-in used as a value, with its parent
    Map cells, writable, used_labels;
    size_t variable_count;
    bool has_web_service; // with a function to call
} Outlines;

void outline_unit(Outlines *outlines, Unit *unit, Arena *arena);

// The slot of a variable, added and captured from the routines around if need be.
IrId outline_slot(Outlines *outlines, Outline *outline, const Variable *variable);
IrId outline_find_slot(const Outline *outline, const Variable *variable); // or IR_NONE
Outline *outline_home(Outlines *outlines, const Variable *variable);
void outline_make_cell(Outlines *outlines, const Variable *variable);
bool outline_is_cell(const Outlines *outlines, const Variable *variable);

// The function may assign the parameter, or hand it to one that does.
bool outline_is_writable(const Outlines *outlines, const Variable *parameter);

// The routine that a lambda, a function's name or a handler's rule stands for.
Outline *outline_of_value(Outlines *outlines, Outline *parent, const Node *node);
Outline *outline_child(const Outlines *outlines, const Outline *parent, const void *origin);

Outline *outline_function(Outline *outline); // itself, or the function whose handler it is
Outline *outline_of_rule(Outline *outline,
                         const Rule *rule); // the function around `outline` that has the rule
IrId outline_event(const Outline *function, const Rule *rule); // or IR_NONE
bool outline_label_is_used(const Outlines *outlines, const Rule *rule);
const Variable *outline_instance_set(Outline *outline, const Constructor *constructor); // or NULL

// Makes Outline.readiness. NULL for a function that is ready from the start.
const Variable *outline_readiness(Outlines *outlines, Outline *outline);

#endif

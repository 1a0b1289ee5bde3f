// The walk over a program that makes its flow graph.
#ifndef INICHECK_REDUCE_TRACER_H
#define INICHECK_REDUCE_TRACER_H

#include "reduce/flow.h"

typedef struct {
    Flow *flow;
    const Program *program;
    const IrRoutine *routine; // NULL in a formula
    IrId instruction;

    // Each is the first of a row of nodes, in the order of the program's table.
    FlowNode globals, observers, results;
    FlowNode fields, queues; // by StringId; all records share the class of a field's name

    FlowNode any_queue;        // the messages of channels whose names are not evident
    bool mixes_queues;         // there are such channels
    FlowNode watched_later;    // the cells that `reconfigure` hands to an @update
    FlowNode error_messages;   //
    ARRAY(FlowEdge) arguments; // from a reference to the parameter that takes it
} Tracer;

// Each gives the node of the expression's result. For an IR_REFERENCE, that is the cell's class.
FlowNode trace_expression(Tracer *tracer, IrId id);
FlowNode trace_stored(Tracer *tracer, IrId id);

void trace_give(Tracer *tracer, FlowNode node, Kinds kinds);
void trace_edge(Tracer *tracer, FlowNode from, FlowNode to, FlowUse use);
void trace_copy(Tracer *tracer, FlowNode from, FlowNode to);
void trace_write(Tracer *tracer, FlowNode cell, IrId place);

FlowNode trace_slot(const Tracer *tracer, const IrRoutine *routine, IrId slot);
FlowNode trace_entries(Tracer *tracer, FlowNode container);
FlowNode trace_queue(Tracer *tracer, IrId channel); // the messages of an expression's channel
Kinds trace_input_kinds(const Program *program, IrId id);

#endif

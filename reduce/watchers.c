// What an @update does not need of the variable that it watches.
//
// Why every verdict is kept. One that fires only on a change compares the old value with the new.
// Adding a constant to an integer always changes it, so that write needs no comparison, and the
// others are comparisons like any in the program: slicing and capping keep their outcome. A pending
// pair goes to the outputs of a run and nowhere else, so it may lose what those lose at once.
#include "reduce/graph.h"
#include "reduce/passes.h"

static bool is_of(const Flow *flow, FlowNode cell, FlowNode watched) {
    return flow_find(flow, cell) == watched;
}

static bool is_only_assigned(const Flow *flow, FlowNode watched) {
    const Program *program = flow->program;
    size_t others = 0;
    for (size_t i = 0; i < flow->writes.count; i++)
        others += is_of(flow, flow->writes.items[i].cell, watched);
    for (size_t i = 0; i < flow->sites.count; i++) {
        const IrExpression *write = &program->expressions.items[flow->sites.items[i].expression];
        if (write->kind == IR_RECONFIGURE && write->c != IR_NONE)
            return false;
        if (write->kind == IR_ASSIGN || graph_steps_variable(program, write))
            others -= is_of(flow, flow_cell(write->a), watched);
    }
    return others == 0;
}

static bool is_view(const Flow *flow, FlowNode node) {
    for (uint32_t i = flow->entering.first[node]; i < flow->entering.first[node + 1]; i++)
        if (flow->entering.edges[i].use == FLOW_VIEW)
            return true;
    return false;
}

bool watchers_see_counter(Program *program, const Flow *flow, const IrEvent *event) {
    if (event->setting == IR_NONE)
        return false;
    FlowNode watched = flow_find(flow, flow_value(event->setting));
    Kinds others = ~(Kinds)(KIND_INTEGER | KIND_UNDEFINED | KIND_COMPUTED);
    if ((flow_class(flow, watched)->kinds & others) || is_view(flow, watched) ||
        !is_only_assigned(flow, watched))
        return false;
    for (size_t i = 0; i < flow->sites.count; i++) {
        const IrExpression *write = &program->expressions.items[flow->sites.items[i].expression];
        if (graph_steps_variable(program, write) && is_of(flow, flow_cell(write->a), watched))
            program->expressions.items[write->a].flags |= IR_ALWAYS_CHANGES;
    }
    return true;
}

static bool is_dead_at_entry(const Program *program, const IrRoutine *handler, IrId slot) {
    IrList dead = program->instructions.items[handler->entry].dead;
    for (int32_t i = 0; i < dead.count; i++)
        if (ir_item(program, dead, i) == slot)
            return true;
    return false;
}

void watchers_thin_pairs(Program *program, const Flow *flow, const Goal *goal) {
    for (size_t i = 0; i < program->events.count; i++) {
        IrEvent *event = &program->events.items[i];
        for (IrId output = 0; event->kind == IR_EVENT_UPDATE && output < 2; output++) {
            const IrRoutine *handler = &program->routines.items[event->handler];
            if (output >= handler->parameter_count || is_dead_at_entry(program, handler, output))
                event->dropped_outputs |= (uint8_t)(1 << output);
            else if (reduce_can_forget(flow, goal, flow_slot(flow, handler->first_slot + output)))
                event->forgotten_outputs |= (uint8_t)(1 << output);
        }
    }
}

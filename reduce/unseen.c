// Uses of a cell that no other thread can tell from a use of a private one.
//
// Why every verdict is kept. The search may run a step that touches nothing shared together with
// its neighbour, which is right for any step that commutes with those of the other threads. Once
// the cell has a value, its uses commute in two cases. Either nobody writes it after it can be
// shared, and only its reads are hidden. Or its value is not needed and stays a scalar, so all that
// anyone can learn from it is that it is defined; then its writes are hidden too, unless they set
// off an @update or races are looked for.
//
// Likewise for an entry that is there. Reading it is hidden if no entry of its class is ever
// written. Finding its cell, to pass it on, is hidden if no entry is ever removed: adding other
// entries does not change what is found.
#include "base/memory.h"
#include "reduce/graph.h"
#include "reduce/passes.h"

static bool hands_out_cells(const Program *program, const IrExpression *expression) {
    if (expression->kind == IR_REFERENCE)
        return program->expressions.items[expression->a].kind == IR_CELL;
    return expression->kind == IR_CLOSURE || expression->kind == IR_ACTIVATE;
}

// The instructions at which a frame may have let go of one of its own cells.
static bool *find_sharing(const Flow *flow) {
    const Program *program = flow->program;
    bool *shares = memory_allocate(program->instructions.count * sizeof(bool));
    for (size_t i = 0; i < flow->sites.count; i++) {
        FlowSite site = flow->sites.items[i];
        if (site.instruction != IR_NONE &&
            hands_out_cells(program, &program->expressions.items[site.expression]))
            shares[site.instruction] = true;
    }
    for (size_t i = 0; i < program->routines.count; i++)
        if (program->routines.items[i].catcher != IR_NONE)
            shares[program->routines.items[i].catcher] = true;
    graph_reach(program, shares);
    return shares;
}

static bool writes_own_variable(const Program *program, FlowWrite write) {
    if (write.place == IR_NONE || write.instruction == IR_NONE ||
        program->expressions.items[write.place].kind != IR_CELL)
        return false;
    IrId id = program->expressions.items[write.place].id;
    const IrRoutine *routine =
        &program->routines.items[program->instructions.items[write.instruction].routine];
    const IrSlot *slot = ir_slot(program, routine, id);
    return id >= routine->parameter_count && !slot->is_captured && !slot->is_temporary;
}

static bool is_view(const Flow *flow, const FlowEdge *edge) {
    (void)flow;
    return edge->use == FLOW_VIEW;
}

static void mark_changing_cells(Flow *flow) {
    bool *shares = find_sharing(flow);
    for (size_t i = 0; i < flow->writes.count; i++) {
        FlowWrite write = flow->writes.items[i];
        if (!writes_own_variable(flow->program, write) || shares[write.instruction])
            flow_class(flow, write.cell)->marks |= MARK_CHANGES;
    }
    free(shares);
    // A range, say, is replaced by a list when one of its entries is written.
    Kinds replaced = KINDS_SCALAR | KIND_RECORD | KIND_HANDLE | KIND_FUTURE;
    for (size_t i = 0; i < flow->nodes.count; i++) {
        FlowClass *class = &flow->nodes.items[i];
        if ((class->marks & MARK_HOLDS_ENTRIES) && (class->kinds & replaced))
            class->marks |= MARK_CHANGES;
    }
    flow_spread_mark(flow, MARK_CHANGES, true, is_view);
}

static bool is_only_defined(const Program *program, const FlowClass *class) {
    Kinds objects = KINDS_OBJECT | (program->settings.changes_strings ? KIND_STRING : 0);
    return !(class->marks & (MARK_NEEDED | MARK_WATCHED)) &&
           !(class->kinds & (objects | KIND_UNDEFINED));
}

static bool removes_entries(const Program *program) {
    for (size_t i = 0; i < program->expressions.count; i++) {
        const IrExpression *call = &program->expressions.items[i];
        if (graph_is_builtin(call, BUILTIN_CLEAR) &&
            program->expressions.items[ir_item(program, call->list, 0)].kind == IR_INDEX)
            return true;
    }
    return false;
}

static void hide_entries(Program *program, const Flow *flow) {
    bool keeps_entries = !removes_entries(program);
    for (size_t i = 0; i < flow->sites.count; i++) {
        IrId id = flow->sites.items[i].expression;
        IrExpression *use = &program->expressions.items[id];
        if (use->kind == IR_INDEX && !(flow_class(flow, flow_cell(id))->marks & MARK_CHANGES))
            use->flags |= IR_UNSEEN;
        if (use->kind == IR_REFERENCE && keeps_entries &&
            program->expressions.items[use->a].kind == IR_INDEX)
            program->expressions.items[use->a].flags |= IR_UNSEEN;
    }
}

void reduce_hide_cells(Program *program, Flow *flow, const Goal *goal) {
    bool hides_writes = !check_set_has(goal->checks, CHECK_RACES);
    bool *is_written = memory_allocate(program->expressions.count * sizeof(bool));
    for (size_t i = 0; i < flow->writes.count; i++)
        if (flow->writes.items[i].place != IR_NONE)
            is_written[flow->writes.items[i].place] = true;
    mark_changing_cells(flow);
    hide_entries(program, flow);
    for (size_t i = 0; i < flow->sites.count; i++) {
        IrId id = flow->sites.items[i].expression;
        IrExpression *place = &program->expressions.items[id];
        if (place->kind != IR_CELL && place->kind != IR_GLOBAL)
            continue;
        const FlowClass *class = flow_class(flow, flow_cell(id));
        if ((!is_written[id] && !(class->marks & MARK_CHANGES)) ||
            (hides_writes && is_only_defined(program, class)))
            place->flags |= IR_UNSEEN;
    }
    free(is_written);
}

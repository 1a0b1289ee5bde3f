#include "reduce/bounds.h"

#include "base/memory.h"
#include "reduce/graph.h"

void bounds_widen(Bounds *bounds, Bounds other) {
    bounds->low = other.low < bounds->low ? other.low : bounds->low;
    bounds->high = other.high > bounds->high ? other.high : bounds->high;
}

bool bounds_fit_an_int(Bounds bounds) {
    return bounds.low > INT32_MIN && bounds.high < INT32_MAX;
}

bool bounds_keep_count(const FlowEdge *edge) {
    return edge->use == FLOW_COPY || edge->use == FLOW_VIEW || edge->use == FLOW_STEP;
}

static Bounds bounds_after(const FlowEdge *edge, Bounds bounds) {
    if (edge->use != FLOW_STEP)
        return bounds;
    bounds_widen(&bounds, (Bounds){0, 0}); // an undefined operand
    bounds = (Bounds){bounds.low + edge->amount, bounds.high + edge->amount};
    return bounds_fit_an_int(bounds) ? bounds : bounds_any;
}

static void start_origins(const Flow *flow, Origin *origins) {
    const Program *program = flow->program;
    for (size_t i = 0; i < flow->nodes.count; i++) {
        Kinds others = ~(Kinds)(KIND_INTEGER | KIND_UNDEFINED | KIND_FUTURE);
        origins[i].values = flow->nodes.items[i].kinds & others ? bounds_any : bounds_none;
    }
    for (IrId id = 0; id < (IrId)program->expressions.count; id++) {
        const IrExpression *expression = &program->expressions.items[id];
        if (expression->kind != IR_CONSTANT)
            continue;
        Value constant = program->constants.items[expression->id];
        if (constant.kind == VALUE_INT)
            bounds_widen(&origins[flow_find(flow, flow_value(id))].values,
                         (Bounds){constant.integer, constant.integer});
    }
}

// Goes along the edges that are counted, from the nodes that no cycle of them feeds.
static void settle(const Flow *flow, const bool *is_counted, Origin *origins) {
    ARRAY(FlowNode) work = {0};
    for (size_t i = 0; i < flow->edges.count; i++)
        origins[flow->leaving.edges[i].to].waiting += is_counted[i];
    for (FlowNode node = 0; node < (FlowNode)flow->nodes.count; node++)
        if (origins[node].waiting == 0)
            ARRAY_PUSH(&work, node);
    while (work.count > 0) {
        FlowNode node = work.items[--work.count];
        for (uint32_t i = flow->leaving.first[node]; i < flow->leaving.first[node + 1]; i++) {
            const FlowEdge *edge = &flow->leaving.edges[i];
            if (!is_counted[i])
                continue;
            bounds_widen(&origins[edge->to].values, bounds_after(edge, origins[node].values));
            if (--origins[edge->to].waiting == 0)
                ARRAY_PUSH(&work, edge->to);
        }
    }
    ARRAY_FREE(&work);
}

Origin *bounds_find_origins(const Flow *flow) {
    Origin *origins = memory_allocate(flow->nodes.count * sizeof(Origin));
    bool *is_counted = memory_allocate(flow->edges.count * sizeof(bool));
    for (size_t i = 0; i < flow->edges.count; i++)
        is_counted[i] = bounds_keep_count(&flow->leaving.edges[i]);
    start_origins(flow, origins);
    settle(flow, is_counted, origins);
    free(is_counted);
    return origins;
}

static bool has_literal_operand(const Program *program, const IrExpression *call) {
    int32_t literal;
    return graph_integer(program, ir_item(program, call->list, 0), &literal) ||
           graph_integer(program, ir_item(program, call->list, 1), &literal);
}

// Whether the end of the edge can get ever larger, if its start does.
static bool passes_growth(const Flow *flow, const FlowEdge *edge) {
    const Program *program = flow->program;
    if (edge->use == FLOW_COMPARED || edge->use == FLOW_TRUTH || edge->use == FLOW_LETTERS ||
        edge->use == FLOW_FIELD || (flow->nodes.items[edge->to].marks & MARK_HELD))
        return false;
    if (edge->to % 2 || edge->to >= flow_value((IrId)program->expressions.count))
        return true;
    const IrExpression *result = &program->expressions.items[edge->to / 2];
    if (result->kind == IR_ARITHMETIC && result->id == OPERATOR_REMAINDER)
        return edge->from == flow_find(flow, flow_value(result->b));
    return !graph_is_builtin(result, BUILTIN_MIN) || !has_literal_operand(program, result);
}

// The size of a list can grow with no cycle of edges to show for it.
static void start_at_sizes(const Flow *flow, Origin *origins) {
    for (IrId id = 0; id < (IrId)flow->program->expressions.count; id++)
        origins[flow_find(flow, flow_value(id))].waiting +=
            graph_is_builtin(&flow->program->expressions.items[id], BUILTIN_SIZE);
}

void bounds_mark_variables(Program *program, const Flow *flow) {
    Origin *origins = memory_allocate(flow->nodes.count * sizeof(Origin));
    bool *is_counted = memory_allocate(flow->edges.count * sizeof(bool));
    for (size_t i = 0; i < flow->edges.count; i++)
        is_counted[i] = passes_growth(flow, &flow->leaving.edges[i]);
    start_at_sizes(flow, origins);
    settle(flow, is_counted, origins);
    for (IrId slot = 0; slot < (IrId)program->slots.count; slot++)
        program->slots.items[slot].is_bounded =
            !origins[flow_find(flow, flow_slot(flow, slot))].waiting;
    free(is_counted);
    free(origins);
}

// Gaps: of counters that are compared only with each other, a wider search keeps how far they are
// apart, up to a limit. interp/gaps.c does that as the program runs.
//
// Why no execution is lost. Take a group of needed nodes that holds only constants, copies, sums
// with constants, and the larger or smaller of two such. Its only needed uses are to be compared
// with each other or with constants, and to be subtracted, if the difference is only compared with
// constants. Put the group's numbers in a state in order. Those up to its highest constant are kept
// as they are, and so is each gap above that, unless it is over the limit: then it is just "wide".
// A step does to these numbers what it does to the true ones, but for the width of wide gaps. Each
// comparison checks that this width cannot change its outcome, and the path is cut if it could. A
// wide gap that has been narrowed goes every way: it is still wide, or has any width that it could
// have come to. So each true step has its match here, with the same tests and the same threads able
// to move, and fairness carries over too. That fails only if a sum wraps, as the report says.
#include "base/memory.h"
#include "reduce/graph.h"
#include "reduce/passes.h"

// Sums of a few of these stay far below IR_WIDE_GAP, and cannot wrap within 10,000 steps.
enum { LARGEST_CONSTANT = IR_WIDE_GAP / 16, LARGEST_LIMIT = IR_WIDE_GAP / 4 };

typedef struct {
    IrId expression;
    uint32_t flags;
    int64_t amount;
} Use;

typedef struct {
    const Flow *flow;
    const Program *program;
    const Origin *origins;
    bool *is_met; // by node: it is in this group or in an earlier one

    ARRAY(FlowNode) nodes;
    ARRAY(Use) uses;
    int64_t highest;
    bool has_other_use;
} Finder;

static const FlowClass *class_of(const Finder *finder, FlowNode node) {
    return &finder->flow->nodes.items[node];
}

static FlowNode result_of(const Finder *finder, IrId expression) {
    return flow_find(finder->flow, flow_value(expression));
}

// The expression whose result the node is, or IR_NONE.
static IrId expression_of(const Finder *finder, FlowNode node) {
    return node % 2 || node / 2 >= (IrId)finder->program->expressions.count ? IR_NONE : node / 2;
}

// The largest size of a node that holds only constants; else more than LARGEST_CONSTANT.
static int64_t size_of(const Finder *finder, FlowNode node) {
    Bounds bounds = bounds_of(finder->origins, node);
    bounds_widen(&bounds, (Bounds){0, 0}); // what an undefined value counts as
    if (class_of(finder, node)->kinds & KIND_FUTURE)
        return INT32_MAX;
    return bounds.high > -bounds.low ? bounds.high : -bounds.low;
}

static bool is_constant(const Finder *finder, FlowNode node) {
    return size_of(finder, node) <= LARGEST_CONSTANT;
}

static void raise_to(int64_t *largest, int64_t number) {
    *largest = number > *largest ? number : *largest;
}

static void meet(Finder *finder, FlowNode node) {
    if (is_constant(finder, node)) {
        raise_to(&finder->highest, bounds_of(finder->origins, node).high);
        return;
    }
    for (size_t i = 0; i < finder->nodes.count; i++)
        if (finder->nodes.items[i] == node)
            return;
    finder->is_met[node] = true;
    ARRAY_PUSH(&finder->nodes, node);
}

static void add_use(Finder *finder, IrId expression, uint32_t flags, int64_t amount) {
    finder->has_other_use |= amount > LARGEST_CONSTANT ||
                             (finder->program->expressions.items[expression].flags & IR_CLAMPS);
    ARRAY_PUSH(&finder->uses, (Use){expression, flags, amount});
}

static bool is_operation(const Finder *finder, IrId id, Operator operation) {
    const IrExpression *expression = id == IR_NONE ? NULL : &finder->program->expressions.items[id];
    return expression && expression->kind == IR_ARITHMETIC && expression->id == (IrId)operation;
}

static bool is_extreme(const Finder *finder, IrId id) {
    return id != IR_NONE &&
           (graph_is_builtin(&finder->program->expressions.items[id], BUILTIN_MIN) ||
            graph_is_builtin(&finder->program->expressions.items[id], BUILTIN_MAX));
}

// Of `count + constant`, `constant + count` and `count - constant`: the constant. Else IR_NONE.
static IrId addend_of(const Finder *finder, IrId id) {
    bool adds = is_operation(finder, id, OPERATOR_ADD);
    if (!adds && !is_operation(finder, id, OPERATOR_SUBTRACT))
        return IR_NONE;
    const IrExpression *sum = &finder->program->expressions.items[id];
    if (is_constant(finder, result_of(finder, sum->b)))
        return sum->b;
    return adds && is_constant(finder, result_of(finder, sum->a)) ? sum->a : IR_NONE;
}

static bool is_heeded(const Finder *finder, const FlowEdge *edge) {
    return (class_of(finder, edge->to)->marks & MARK_NEEDED) &&
           flow_edge_carries(finder->flow, edge);
}

// The largest constant that a difference is compared with, wherever it is copied to.
static int64_t threshold_of(Finder *finder, FlowNode difference) {
    const Flow *flow = finder->flow;
    bool *is_seen = memory_allocate(flow->nodes.count * sizeof(bool));
    ARRAY(FlowNode) work = {0};
    int64_t threshold = 0;
    ARRAY_PUSH(&work, difference);
    while (work.count > 0) {
        FlowNode node = work.items[--work.count];
        finder->has_other_use |= (class_of(finder, node)->marks & MARK_DECIDES) != 0;
        for (uint32_t i = flow->leaving.first[node]; i < flow->leaving.first[node + 1]; i++) {
            const FlowEdge *edge = &flow->leaving.edges[i];
            if (!is_heeded(finder, edge) || is_seen[edge->to])
                continue;
            if (edge->use == FLOW_COMPARED) {
                raise_to(&threshold, size_of(finder, flow_find(flow, edge->amount)));
                continue;
            }
            finder->has_other_use |= edge->use != FLOW_COPY && edge->use != FLOW_VIEW;
            is_seen[edge->to] = true;
            ARRAY_PUSH(&work, edge->to);
        }
    }
    ARRAY_FREE(&work);
    free(is_seen);
    return threshold;
}

static void follow_use(Finder *finder, const FlowEdge *edge) {
    IrId id = expression_of(finder, edge->to), addend = addend_of(finder, id);
    if (bounds_keep_count(edge) || is_extreme(finder, id) || addend != IR_NONE) {
        meet(finder, edge->to);
    } else if (edge->use == FLOW_COMPARED && id != IR_NONE) {
        meet(finder, flow_find(finder->flow, edge->amount));
        add_use(finder, id, IR_MEASURES, 0);
    } else if (is_operation(finder, id, OPERATOR_SUBTRACT)) {
        meet(finder, result_of(finder, finder->program->expressions.items[id].a));
        meet(finder, result_of(finder, finder->program->expressions.items[id].b));
        add_use(finder, id, IR_MEASURES, threshold_of(finder, edge->to));
    } else {
        finder->has_other_use = true;
    }
}

// Other edges into it carry nothing but unknown values and characters, which its kinds rule out.
static void follow_copies(Finder *finder, FlowNode node) {
    const Flow *flow = finder->flow;
    Kinds others = ~(Kinds)(KIND_INTEGER | KIND_UNDEFINED);
    finder->has_other_use |= (class_of(finder, node)->own_kinds & others) != 0;
    for (uint32_t i = flow->entering.first[node]; i < flow->entering.first[node + 1]; i++) {
        const FlowEdge *edge = &flow->entering.edges[i];
        if (bounds_keep_count(edge))
            meet(finder, edge->from);
        if (edge->use == FLOW_STEP)
            add_use(finder, flow->sites.items[edge->site].expression, IR_STAMPS,
                    llabs(edge->amount));
    }
}

static void follow_origins(Finder *finder, FlowNode node) {
    const Program *program = finder->program;
    IrId id = expression_of(finder, node), addend = addend_of(finder, id);
    const IrExpression *expression = id == IR_NONE ? NULL : &program->expressions.items[id];
    if (addend != IR_NONE) {
        meet(finder, result_of(finder, addend == expression->a ? expression->b : expression->a));
        add_use(finder, id, IR_STAMPS, size_of(finder, result_of(finder, addend)));
    } else if (is_extreme(finder, id)) {
        meet(finder, result_of(finder, ir_item(program, expression->list, 0)));
        meet(finder, result_of(finder, ir_item(program, expression->list, 1)));
        add_use(finder, id, IR_STAMPS | IR_MEASURES, 0);
    } else {
        follow_copies(finder, node);
    }
    // A number that is made a Long loses its group, and a large constant would have none.
    if (expression && expression->kind == IR_WIDEN)
        add_use(finder, id, IR_STAMPS, 0);
    finder->has_other_use |= expression && expression->kind == IR_CONSTANT;
}

static void gather(Finder *finder, FlowNode start) {
    const Flow *flow = finder->flow;
    Kinds others = ~(Kinds)(KINDS_NUMBER | KIND_UNDEFINED | KIND_COMPUTED);
    finder->nodes.count = finder->uses.count = 0;
    finder->highest = 0;
    finder->has_other_use = false;
    meet(finder, start);
    for (size_t next = 0; next < finder->nodes.count && !finder->has_other_use; next++) {
        FlowNode node = finder->nodes.items[next];
        const FlowClass *class = class_of(finder, node);
        finder->has_other_use |=
            (class->kinds & others) || (class->marks & (MARK_DECIDES | MARK_GUESSED));
        follow_origins(finder, node);
        for (uint32_t i = flow->leaving.first[node]; i < flow->leaving.first[node + 1]; i++)
            if (is_heeded(finder, &flow->leaving.edges[i]))
                follow_use(finder, &flow->leaving.edges[i]);
    }
}

static bool is_member(const Finder *finder, FlowNode node) {
    for (size_t i = 0; i < finder->nodes.count; i++)
        if (finder->nodes.items[i] == flow_find(finder->flow, node))
            return true;
    return false;
}

// Such an assignment may turn the number into a Long, with no expression to give it its group.
static bool is_widened_in_secret(const Finder *finder) {
    for (IrId id = 0; id < (IrId)finder->program->expressions.count; id++) {
        const IrExpression *write = &finder->program->expressions.items[id];
        if (write->kind == IR_ASSIGN && write->id == NUMBER_LIKE_OLD &&
            is_member(finder, flow_cell(write->a)))
            return true;
    }
    return false;
}

// False if the report could name none of them.
static bool list_variables(const Finder *finder, Reduction *reduction) {
    const Program *program = finder->program;
    bool is_named = false;
    for (size_t i = 0; i < finder->flow->sites.count; i++) {
        FlowSite site = finder->flow->sites.items[i];
        IrId slot = graph_variable(program, site.instruction, site.expression);
        if (slot == IR_NONE || !is_member(finder, flow_cell(site.expression)))
            continue;
        reduce_list_variable(program, &reduction->gapped, slot);
        reduce_list_variable(program, &reduction->counters, slot);
        is_named = true;
    }
    return is_named;
}

static int64_t limit_of(const Finder *finder, int32_t scale) {
    int64_t step = 1, threshold = 0;
    for (size_t i = 0; i < finder->uses.count; i++)
        raise_to(finder->uses.items[i].flags & IR_STAMPS ? &step : &threshold,
                 finder->uses.items[i].amount);
    return (step + threshold) * scale;
}

static void mark_uses(const Finder *finder, Program *program, int64_t limit) {
    for (size_t i = 0; i < finder->uses.count; i++) {
        Use use = finder->uses.items[i];
        IrExpression *expression = &program->expressions.items[use.expression];
        expression->flags |= use.flags;
        expression->low = IR_FIRST_GAP_GROUP + finder->nodes.items[0];
        expression->high = (int32_t)finder->highest;
        expression->period = (int32_t)limit;
        expression->amount = (int32_t)use.amount;
    }
}

void gaps_find(Reduction *reduction, const Flow *flow, const Origin *origins,
               const Widening *widening) {
    Program *program = &reduction->program;
    Finder finder = {.flow = flow,
                     .program = program,
                     .origins = origins,
                     .is_met = memory_allocate(flow->nodes.count * sizeof(bool))};
    for (IrId id = 0; id < (IrId)program->expressions.count; id++) {
        FlowNode node = flow_find(flow, flow_cell(id));
        if (!widening->is_counter[id] || finder.is_met[node] ||
            !(class_of(&finder, node)->marks & MARK_NEEDED))
            continue;
        gather(&finder, node);
        int64_t limit = limit_of(&finder, widening->gap_scale);
        if (!finder.has_other_use && limit <= LARGEST_LIMIT && !is_widened_in_secret(&finder) &&
            list_variables(&finder, reduction))
            mark_uses(&finder, program, limit);
    }
    free(finder.is_met);
    ARRAY_FREE(&finder.nodes);
    ARRAY_FREE(&finder.uses);
}

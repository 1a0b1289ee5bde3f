// Capping: a counter stops just past the last constant that it is compared with.
//
// Why every verdict is kept. Take a group of needed nodes that holds only constants, copies of each
// other, and sums with constants that are not negative, and whose only needed use is to be compared
// with values below the cap. Call two values alike if they are equal or both at least the cap.
// Copying, adding and capping keep them alike, and such comparisons cannot tell them apart. That
// fails only if a sum wraps, which is the assumption that the report states. A counter that only
// falls is the mirror image.
//
// A counter whose remainders are needed too goes round instead of stopping. The cap is then not
// negative, and values from it on are alike only if they differ by a multiple of every divisor.
#include "base/memory.h"
#include "reduce/graph.h"
#include "reduce/passes.h"

// A counter that can wrap sooner than this is left for the search to see.
enum { FEWEST_STEPS_TO_WRAP = 10000, LONGEST_PERIOD = 1 << 24 };

typedef struct {
    int64_t low, high;
} Bounds;

static const Bounds no_values = {INT64_MAX, INT64_MIN};
static const Bounds any_value = {INT64_MIN / 2, INT64_MAX / 2};

typedef struct {
    uint32_t
        waiting;   // edges into it from nodes without bounds: none is left unless a cycle feeds it
    Bounds values; // what comes in from outside any cycle
    IrId group;    // or IR_NONE
} Node;

typedef struct {
    Bounds values, steps, thresholds;
    int64_t period; // the least common multiple of the divisors
    bool has_other_use;
    ARRAY(FlowEdge) sums;
} Group;

typedef struct {
    Reduction *reduction;
    const Program *program;
    const Flow *flow;
    Node *nodes;
    Predecessors predecessors;
    IrId *searched_by; // for each instruction: the last group that looked at it, plus one
    IrId group_id;
    Group group;
} Capper;

static void widen(Bounds *bounds, Bounds other) {
    bounds->low = other.low < bounds->low ? other.low : bounds->low;
    bounds->high = other.high > bounds->high ? other.high : bounds->high;
}

static bool fits_an_int(Bounds bounds) {
    return bounds.low > INT32_MIN && bounds.high < INT32_MAX;
}

static bool keeps_count(const FlowEdge *edge) {
    return edge->use == FLOW_COPY || edge->use == FLOW_VIEW || edge->use == FLOW_STEP;
}

static Bounds bounds_after(const FlowEdge *edge, Bounds bounds) {
    if (edge->use != FLOW_STEP)
        return bounds;
    widen(&bounds, (Bounds){0, 0}); // an undefined operand
    bounds = (Bounds){bounds.low + edge->amount, bounds.high + edge->amount};
    return fits_an_int(bounds) ? bounds : any_value;
}

static void start_bounds(Capper *capper) {
    const Flow *flow = capper->flow;
    for (size_t i = 0; i < flow->nodes.count; i++) {
        Kinds others = ~(Kinds)(KIND_INTEGER | KIND_UNDEFINED | KIND_FUTURE);
        capper->nodes[i] =
            (Node){.values = flow->nodes.items[i].kinds & others ? any_value : no_values,
                   .group = IR_NONE};
    }
    for (IrId id = 0; id < (IrId)capper->program->expressions.count; id++) {
        const IrExpression *expression = &capper->program->expressions.items[id];
        if (expression->kind != IR_CONSTANT)
            continue;
        Value constant = capper->program->constants.items[expression->id];
        if (constant.kind == VALUE_INT)
            widen(&capper->nodes[flow_find(flow, flow_value(id))].values,
                  (Bounds){constant.integer, constant.integer});
    }
    for (size_t i = 0; i < flow->edges.count; i++)
        capper->nodes[flow->edges.items[i].to].waiting += keeps_count(&flow->edges.items[i]);
}

// Works out the bounds of the nodes that no cycle feeds, such as `limit` and `limit - 1`.
static void settle_bounds(Capper *capper) {
    const Flow *flow = capper->flow;
    ARRAY(FlowNode) work = {0};
    for (FlowNode node = 0; node < (FlowNode)flow->nodes.count; node++)
        if (capper->nodes[node].waiting == 0)
            ARRAY_PUSH(&work, node);
    while (work.count > 0) {
        FlowNode node = work.items[--work.count];
        for (uint32_t i = flow->leaving.first[node]; i < flow->leaving.first[node + 1]; i++) {
            const FlowEdge *edge = &flow->leaving.edges[i];
            if (!keeps_count(edge))
                continue;
            widen(&capper->nodes[edge->to].values, bounds_after(edge, capper->nodes[node].values));
            if (--capper->nodes[edge->to].waiting == 0)
                ARRAY_PUSH(&work, edge->to);
        }
    }
    ARRAY_FREE(&work);
}

static bool is_needed(const Capper *capper, FlowNode node) {
    return capper->flow->nodes.items[node].marks & MARK_NEEDED;
}

static bool awaits_group(const Capper *capper, FlowNode node) {
    return capper->nodes[node].waiting > 0 && capper->nodes[node].group == IR_NONE &&
           is_needed(capper, node);
}

static void note_divisor(Group *group, int64_t divisor) {
    int64_t common = group->period;
    for (int64_t other = divisor, rest; other; common = other, other = rest)
        rest = common % other;
    if (group->period / common * divisor > LONGEST_PERIOD)
        group->has_other_use = true;
    else
        group->period = group->period / common * divisor;
    widen(&group->thresholds, (Bounds){0, 0}); // the sign of a remainder changes there
}

static void note_use(Capper *capper, const FlowEdge *edge) {
    Group *group = &capper->group;
    if (!is_needed(capper, edge->to) || !flow_edge_carries(capper->flow, edge))
        return;
    if (edge->use == FLOW_STEP) {
        widen(&group->steps, (Bounds){edge->amount, edge->amount});
        ARRAY_PUSH(&group->sums, *edge);
    } else if (edge->use == FLOW_COMPARED) {
        const Node *other = &capper->nodes[flow_find(capper->flow, edge->amount)];
        widen(&group->thresholds, other->waiting > 0 ? any_value : other->values);
    } else if (edge->use == FLOW_NUMBER && edge->amount) {
        note_divisor(group, edge->amount);
    } else if (!keeps_count(edge)) {
        group->has_other_use = true;
    }
}

// Gathers the needed nodes that a count can pass between.
static void gather_group(Capper *capper, FlowNode start) {
    const Flow *flow = capper->flow;
    ARRAY(FlowNode) work = {0};
    ARRAY_PUSH(&work, start);
    while (work.count > 0) {
        FlowNode node = work.items[--work.count];
        if (!awaits_group(capper, node))
            continue;
        capper->nodes[node].group = capper->group_id;
        widen(&capper->group.values, capper->nodes[node].values);
        capper->group.has_other_use |= (flow->nodes.items[node].marks & MARK_DECIDES) != 0;
        for (uint32_t i = flow->leaving.first[node]; i < flow->leaving.first[node + 1]; i++) {
            note_use(capper, &flow->leaving.edges[i]);
            if (keeps_count(&flow->leaving.edges[i]))
                ARRAY_PUSH(&work, flow->leaving.edges[i].to);
        }
        for (uint32_t i = flow->entering.first[node]; i < flow->entering.first[node + 1]; i++)
            if (keeps_count(&flow->entering.edges[i]))
                ARRAY_PUSH(&work, flow->entering.edges[i].from);
    }
    ARRAY_FREE(&work);
}

static bool rises(const Group *group) {
    return group->steps.high > 0;
}

static bool is_counter(const Group *group) {
    if (group->has_other_use || rises(group) == (group->steps.low < 0) ||
        group->thresholds.low > group->thresholds.high ||
        !fits_an_int((Bounds){group->thresholds.low - group->period,
                              group->thresholds.high + group->period}))
        return false;
    return fits_an_int((Bounds){group->values.low + FEWEST_STEPS_TO_WRAP * group->steps.low,
                                group->values.high + FEWEST_STEPS_TO_WRAP * group->steps.high});
}

// What follows only saves the report a needless assumption: a counter that its own guard holds
// back is left alone.

static bool is_in_group(const Capper *capper, IrId expression) {
    return capper->nodes[flow_find(capper->flow, flow_value(expression))].group == capper->group_id;
}

static bool comparison_holds_back(const Capper *capper, const IrExpression *test, bool outcome) {
    bool is_left = is_in_group(capper, test->a);
    if (!is_left && !is_in_group(capper, test->b))
        return false;
    if (test->id == OPERATOR_EQUAL || test->id == OPERATOR_NOT_EQUAL)
        return outcome == (test->id == OPERATOR_EQUAL);
    bool left_is_less = outcome == (test->id <= OPERATOR_LESS_EQUAL);
    return (left_is_less == is_left) == rises(&capper->group);
}

static bool holds_back(const Capper *capper, IrId id, bool outcome) {
    const IrExpression *test = &capper->program->expressions.items[id];
    if (test->kind == IR_NOT)
        return holds_back(capper, test->a, !outcome);
    if (test->kind == IR_COMPARE)
        return comparison_holds_back(capper, test, outcome);
    if (test->kind != IR_AND && test->kind != IR_OR)
        return false;
    bool left = holds_back(capper, test->a, outcome), right = holds_back(capper, test->b, outcome);
    return outcome == (test->kind == IR_AND) ? left || right : left && right;
}

static bool runs_once(const Program *program, const IrInstruction *instruction) {
    return instruction->routine == program->settings.start &&
           (instruction->rule == IR_NONE || !program->rules.items[instruction->rule].is_plain);
}

// Whether a way from the entry of its routine to the instruction has no test that holds it back.
static bool is_unguarded(Capper *capper, IrId start) {
    const Program *program = capper->program;
    const Predecessors *predecessors = &capper->predecessors;
    if (start == IR_NONE || runs_once(program, &program->instructions.items[start]))
        return false;
    IrId entry = program->routines.items[program->instructions.items[start].routine].entry;
    IrId catcher = program->routines.items[program->instructions.items[start].routine].catcher;
    bool is_found = false;
    ARRAY(IrId) work = {0};
    ARRAY_PUSH(&work, start);
    while (work.count > 0 && !is_found) {
        IrId at = work.items[--work.count];
        is_found = at == entry || at == catcher;
        for (uint32_t i = predecessors->first[at]; i < predecessors->first[at + 1]; i++) {
            IrId id = predecessors->items[i];
            const IrInstruction *before = &program->instructions.items[id];
            if (capper->searched_by[id] == capper->group_id + 1 ||
                (before->kind == IR_TEST &&
                 holds_back(capper, before->expression, before->next == at)))
                continue;
            capper->searched_by[id] = capper->group_id + 1;
            ARRAY_PUSH(&work, id);
        }
    }
    ARRAY_FREE(&work);
    return is_found;
}

static bool can_run_away(Capper *capper) {
    for (size_t i = 0; i < capper->group.sums.count; i++)
        if (is_unguarded(capper,
                         capper->flow->sites.items[capper->group.sums.items[i].site].instruction))
            return true;
    return false;
}

// The variable that a sum reads the count from, or whose entry it reads; else IR_NONE.
static IrId counted_slot(const Capper *capper, FlowSite site) {
    const Program *program = capper->program;
    const IrExpression *sum = &program->expressions.items[site.expression];
    bool is_right = sum->kind == IR_ARITHMETIC && is_in_group(capper, sum->b);
    const IrExpression *place = &program->expressions.items[is_right ? sum->b : sum->a];
    while (place->kind == IR_INDEX || place->kind == IR_FIELD || place->kind == IR_WIDEN)
        place = &program->expressions.items[place->a];
    if (site.instruction == IR_NONE || (place->kind != IR_LOCAL && place->kind != IR_CELL))
        return IR_NONE;
    IrId routine = program->instructions.items[site.instruction].routine;
    IrId slot = program->routines.items[routine].first_slot + place->id;
    return program->slots.items[slot].is_temporary ? IR_NONE : slot;
}

static void list_counter(Reduction *reduction, IrId slot) {
    const IrSlot *slots = reduction->program.slots.items;
    for (size_t i = 0; i < reduction->counters.count; i++)
        if (slots[reduction->counters.items[i]].variable == slots[slot].variable)
            return;
    ARRAY_PUSH(&reduction->counters, slot);
}

// A counter that the report could not name is not capped.
static void cap_group(Capper *capper) {
    const Group *group = &capper->group;
    bool is_named = false;
    for (size_t i = 0; i < group->sums.count; i++) {
        IrId slot = counted_slot(capper, capper->flow->sites.items[group->sums.items[i].site]);
        if (slot != IR_NONE)
            list_counter(capper->reduction, slot);
        is_named |= slot != IR_NONE;
    }
    for (size_t i = 0; is_named && i < group->sums.count; i++) {
        IrId id = capper->flow->sites.items[group->sums.items[i].site].expression;
        IrExpression *sum = &capper->reduction->program.expressions.items[id];
        sum->flags |= IR_CLAMPS;
        sum->low = rises(group) ? INT32_MIN : (int32_t)(group->thresholds.low - group->period);
        sum->high = rises(group) ? (int32_t)(group->thresholds.high + group->period) : INT32_MAX;
        sum->period = (int32_t)group->period;
    }
}

void reduce_cap_counters(Reduction *reduction, const Flow *flow) {
    const Program *program = &reduction->program;
    Capper capper = {.reduction = reduction,
                     .program = program,
                     .flow = flow,
                     .nodes = memory_allocate(flow->nodes.count * sizeof(Node)),
                     .predecessors = graph_predecessors(program),
                     .searched_by = memory_allocate(program->instructions.count * sizeof(IrId))};
    start_bounds(&capper);
    settle_bounds(&capper);
    for (FlowNode node = 0; node < (FlowNode)flow->nodes.count; node++) {
        if (!awaits_group(&capper, node))
            continue;
        capper.group =
            (Group){.thresholds = no_values, .period = 1}; // an undefined count starts from 0
        gather_group(&capper, node);
        if (is_counter(&capper.group) && can_run_away(&capper))
            cap_group(&capper);
        ARRAY_FREE(&capper.group.sums);
        capper.group_id++;
    }
    free(capper.nodes);
    free(capper.searched_by);
    graph_free_predecessors(&capper.predecessors);
}

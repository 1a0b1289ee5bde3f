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
#include "reduce/bounds.h"
#include "reduce/graph.h"
#include "reduce/passes.h"

// A counter that can wrap sooner than this is left for the search to see.
enum { FEWEST_STEPS_TO_WRAP = 10000, LONGEST_PERIOD = 1 << 24 };

typedef struct {
    Bounds values, steps, thresholds;
    int64_t period; // the least common multiple of the divisors
    bool has_other_use;
    ARRAY(FlowEdge) sums;
    ARRAY(FlowNode) nodes;
} Group;

typedef struct {
    Reduction *reduction;
    const Program *program;
    Flow *flow;
    const Origin *origins; // by node
    IrId *groups;          // by node: its group, plus one
    Predecessors predecessors;
    IrId *searched_by; // for each instruction: the last group that looked at it, plus one
    IrId group_id;
    Group group;
} Capper;

static bool is_needed(const Capper *capper, FlowNode node) {
    return capper->flow->nodes.items[node].marks & MARK_NEEDED;
}

static bool awaits_group(const Capper *capper, FlowNode node) {
    return capper->origins[node].waiting > 0 && !capper->groups[node] && is_needed(capper, node);
}

static void note_divisor(Group *group, int64_t divisor) {
    int64_t common = group->period;
    for (int64_t other = divisor, rest; other; common = other, other = rest)
        rest = common % other;
    if (group->period / common * divisor > LONGEST_PERIOD)
        group->has_other_use = true;
    else
        group->period = group->period / common * divisor;
    bounds_widen(&group->thresholds, (Bounds){0, 0}); // the sign of a remainder changes there
}

static void note_use(Capper *capper, const FlowEdge *edge) {
    Group *group = &capper->group;
    if (!is_needed(capper, edge->to) || !flow_edge_carries(capper->flow, edge))
        return;
    if (edge->use == FLOW_STEP) {
        bounds_widen(&group->steps, (Bounds){edge->amount, edge->amount});
        ARRAY_PUSH(&group->sums, *edge);
    } else if (edge->use == FLOW_COMPARED) {
        bounds_widen(&group->thresholds,
                     bounds_of(capper->origins, flow_find(capper->flow, edge->amount)));
    } else if (edge->use == FLOW_NUMBER && edge->amount) {
        note_divisor(group, edge->amount);
    } else if (!bounds_keep_count(edge)) {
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
        capper->groups[node] = capper->group_id + 1;
        ARRAY_PUSH(&capper->group.nodes, node);
        bounds_widen(&capper->group.values, capper->origins[node].values);
        capper->group.has_other_use |= (flow->nodes.items[node].marks & MARK_DECIDES) != 0;
        for (uint32_t i = flow->leaving.first[node]; i < flow->leaving.first[node + 1]; i++) {
            note_use(capper, &flow->leaving.edges[i]);
            if (bounds_keep_count(&flow->leaving.edges[i]))
                ARRAY_PUSH(&work, flow->leaving.edges[i].to);
        }
        for (uint32_t i = flow->entering.first[node]; i < flow->entering.first[node + 1]; i++)
            if (bounds_keep_count(&flow->entering.edges[i]))
                ARRAY_PUSH(&work, flow->entering.edges[i].from);
    }
    ARRAY_FREE(&work);
}

static bool rises(const Group *group) {
    return group->steps.high > 0;
}

// It moves one way, and is compared only with constants.
static bool has_thresholds(const Group *group) {
    return rises(group) != (group->steps.low < 0) &&
           group->thresholds.low <= group->thresholds.high &&
           bounds_fit_an_int((Bounds){group->thresholds.low - group->period,
                                      group->thresholds.high + group->period});
}

static bool is_counter(const Group *group) {
    if (group->has_other_use)
        return false;
    return bounds_fit_an_int(
        (Bounds){group->values.low + FEWEST_STEPS_TO_WRAP * group->steps.low,
                 group->values.high + FEWEST_STEPS_TO_WRAP * group->steps.high});
}

// What follows only saves the report a needless assumption: a counter that its own guard holds
// back is left alone.

static bool is_in_group(const Capper *capper, IrId expression) {
    return capper->groups[flow_find(capper->flow, flow_value(expression))] == capper->group_id + 1;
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

static IrId counted_slot(const Capper *capper, FlowSite site) {
    const IrExpression *sum = &capper->program->expressions.items[site.expression];
    bool is_right = sum->kind == IR_ARITHMETIC && is_in_group(capper, sum->b);
    return graph_variable(capper->program, site.instruction, is_right ? sum->b : sum->a);
}

// A counter that the report could not name is not capped.
static void cap_group(Capper *capper) {
    const Group *group = &capper->group;
    bool is_named = false;
    for (size_t i = 0; i < group->sums.count; i++) {
        IrId slot = counted_slot(capper, capper->flow->sites.items[group->sums.items[i].site]);
        if (slot != IR_NONE)
            reduce_list_variable(capper->program, &capper->reduction->counters, slot);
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

static void settle_group(Capper *capper) {
    const Group *group = &capper->group;
    if (!has_thresholds(group))
        return;
    if (!can_run_away(capper))
        for (size_t i = 0; i < group->nodes.count; i++)
            capper->flow->nodes.items[group->nodes.items[i]].marks |= MARK_HELD;
    else if (is_counter(group))
        cap_group(capper);
}

void reduce_cap_counters(Reduction *reduction, Flow *flow, const Origin *origins) {
    const Program *program = &reduction->program;
    Capper capper = {.reduction = reduction,
                     .program = program,
                     .flow = flow,
                     .origins = origins,
                     .groups = memory_allocate(flow->nodes.count * sizeof(IrId)),
                     .predecessors = graph_predecessors(program),
                     .searched_by = memory_allocate(program->instructions.count * sizeof(IrId))};
    for (FlowNode node = 0; node < (FlowNode)flow->nodes.count; node++) {
        if (!awaits_group(&capper, node))
            continue;
        capper.group =
            (Group){.thresholds = bounds_none, .period = 1}; // an undefined count starts from 0
        gather_group(&capper, node);
        settle_group(&capper);
        ARRAY_FREE(&capper.group.sums);
        ARRAY_FREE(&capper.group.nodes);
        capper.group_id++;
    }
    free(capper.groups);
    free(capper.searched_by);
    graph_free_predecessors(&capper.predecessors);
}

// Slicing: a value that no verdict can depend on is forgotten when it is stored.
//
// Why every verdict is kept. A value *decides* if it can steer a test, a choice, a fault, a wait,
// an atom, or the shape of the heap; it is *needed* if it decides or flows into a needed value.
// Only results that are not needed are replaced, each by another of its kind, and every expression
// is still evaluated. So, step by step, the two programs have the same threads at the same
// instructions, the same objects, the same cells undefined or unknown, and the same needed values.
// They ask for the same choices and meet the same faults, and no check or atom sees anything else.
#include "reduce/graph.h"
#include "reduce/passes.h"

typedef struct {
    Flow *flow;
    Program *program;
    CheckSet checks;
    const bool *visited; // by instruction; NULL for all
    bool *additions;     // by expression: see hollow.c
} Slicer;

static void decide_node(Flow *flow, FlowNode node) {
    flow_class(flow, node)->marks |= MARK_DECIDES | MARK_NEEDED;
}

// The scalar itself decides, but not what is inside an object.
static void decide_scalar(const Slicer *slicer, IrId expression) {
    if (expression != IR_NONE)
        decide_node(slicer->flow, flow_value(expression));
}

static void decide_whole(const Slicer *slicer, IrId expression) {
    if (expression == IR_NONE)
        return;
    decide_scalar(slicer, expression);
    FlowNode objects = flow_class(slicer->flow, flow_value(expression))->links[LINK_OBJECT];
    if (objects != IR_NONE)
        decide_node(slicer->flow, objects);
}

// Any value but a Boolean is true when it is defined.
static void decide_truth(const Slicer *slicer, IrId expression) {
    if (flow_kinds(slicer->flow, expression) & KIND_BOOLEAN)
        decide_scalar(slicer, expression);
}

static void decide_operands(const Slicer *slicer, const IrExpression *expression) {
    for (int32_t i = 0; i < graph_operand_count(expression); i++)
        decide_whole(slicer, graph_operand(slicer->program, expression, i));
}

static bool operands_may_be(const Slicer *slicer, const IrExpression *expression, Kinds kinds) {
    return (flow_kinds(slicer->flow, expression->a) | flow_kinds(slicer->flow, expression->b)) &
           kinds;
}

// Whether nothing shows if a short circuit skips the expression.
static bool is_inert(const Slicer *slicer, IrId id) {
    if (id == IR_NONE)
        return true;
    if (flow_kinds(slicer->flow, id) & KINDS_OBJECT)
        return false;
    const IrExpression *expression = &slicer->program->expressions.items[id];
    switch (expression->kind) {
    case IR_CELL:
    case IR_GLOBAL:
        return !check_set_has(slicer->checks, CHECK_RACES);
    case IR_LOCAL:
    case IR_CONSTANT:
        return true;
    case IR_NOT:
    case IR_AND:
    case IR_OR:
    case IR_COMPARE:
        return is_inert(slicer, expression->b) && is_inert(slicer, expression->a);
    default:
        return false;
    }
}

static void find_in_arithmetic(const Slicer *slicer, IrId id, const IrExpression *expression) {
    if (expression->id == OPERATOR_JOIN && operands_may_be(slicer, expression, KIND_STRING))
        decide_operands(slicer, expression);
    if (!reduce_can_fail(slicer->flow, id))
        return;
    decide_scalar(slicer, expression->b);
    // The remainder of a Float does not fail.
    if (flow_kinds(slicer->flow, expression->a) & KIND_REAL)
        decide_scalar(slicer, expression->a);
}

static void find_in_builtin(const Slicer *slicer, IrId id, const IrExpression *call) {
    IrId first = call->list.count > 0 ? ir_item(slicer->program, call->list, 0) : IR_NONE;
    switch ((Builtin)call->id) {
    case BUILTIN_ARRAY:
        decide_scalar(slicer, first);
        decide_scalar(slicer, ir_item(slicer->program, call->list, 1));
        break;
    case BUILTIN_FIRST:
    case BUILTIN_REST:
    case BUILTIN_KEYS:
    case BUILTIN_PRODUCE:
        decide_scalar(slicer, first);
        break;
    case BUILTIN_SLEEP:
        if (slicer->program->settings.semantics.timed)
            decide_scalar(slicer, first);
        break;
    case BUILTIN_ASSUME:
        decide_truth(slicer, first);
        break;
    case BUILTIN_ERROR: // it fails whatever its message
    case BUILTIN_PRINT:
    case BUILTIN_PRINTLN:
    case BUILTIN_SWAP:
    case BUILTIN_CLEAR:
    case BUILTIN_WAIT:
        break;
    case BUILTIN_KEY:
        decide_operands(slicer, call);
        break;
    default:
        if (!(builtin_infos[call->id].flags & BUILTIN_PURE) || reduce_can_fail(slicer->flow, id))
            decide_operands(slicer, call);
    }
}

static void find_in_expression(const Slicer *slicer, IrId id) {
    const IrExpression *expression = &slicer->program->expressions.items[id];
    if (expression->flags & IR_GUESSES)
        return;
    if (check_set_has(slicer->checks, CHECK_OVERFLOW) && reduce_can_overflow(slicer->flow, id))
        decide_operands(slicer, expression);
    switch (expression->kind) {
    case IR_INDEX:
    case IR_SLICE:
        if (slicer->additions[id])
            break;
        decide_scalar(slicer, expression->a); // a string's length says which entries it has
        decide_whole(slicer, expression->b);
        decide_whole(slicer, expression->c);
        break;
    case IR_AND:
    case IR_OR:
        if (!is_inert(slicer, expression->b))
            decide_truth(slicer, expression->a);
        break;
    case IR_CONDITIONAL:
    case IR_CHECK:
        decide_truth(slicer, expression->a);
        break;
    case IR_QUANTIFIER:
        decide_scalar(slicer, expression->a); // a string's length says which elements it has
        decide_truth(slicer, expression->b);
        break;
    case IR_COMPARE:
        // The values say which guesses are made, and which entries are read.
        if (operands_may_be(slicer, expression, KIND_UNKNOWN | KINDS_CONTAINER))
            decide_operands(slicer, expression);
        break;
    case IR_ARITHMETIC:
        find_in_arithmetic(slicer, id, expression);
        break;
    case IR_BUILTIN:
        find_in_builtin(slicer, id, expression);
        break;
    case IR_NATIVE:
        if (reduce_can_fail(slicer->flow, id))
            decide_operands(slicer, expression);
        break;
    case IR_REGEXP:
        decide_whole(slicer, expression->a);
        decide_whole(slicer, expression->b);
        break;
    case IR_RANGE:
    case IR_HAS_TYPE:
    case IR_CHANNEL:
        decide_operands(slicer, expression);
        break;
    case IR_RECONFIGURE:
        decide_whole(slicer, expression->a);
        decide_whole(slicer, expression->c);
        if (slicer->program->settings.semantics.timed)
            decide_scalar(slicer, expression->b);
        break;
    default:
        if (!reduce_is_familiar(expression))
            decide_operands(slicer, expression);
    }
}

static bool is_visited(const Slicer *slicer, IrId instruction) {
    return !slicer->visited || instruction == IR_NONE || slicer->visited[instruction];
}

static void find_in_site(const Slicer *slicer, const FlowSite *site) {
    const Program *program = slicer->program;
    const IrExpression *expression = &program->expressions.items[site->expression];
    if (!is_visited(slicer, site->instruction))
        return;
    find_in_expression(slicer, site->expression);
    if (expression->kind == IR_SELECT) {
        IrId routine = program->instructions.items[site->instruction].routine;
        IrId set = program->selections.items[expression->id].set;
        decide_node(slicer->flow,
                    flow_slot(slicer->flow, program->routines.items[routine].first_slot + set));
    }
}

static void find_in_event(const Slicer *slicer, const IrEvent *event) {
    bool setting_decides = event->kind >= IR_EVENT_UPDATE ? event->only_changes
                           : event->kind == IR_EVENT_EVERY
                               ? slicer->program->settings.semantics.timed
                               : true;
    if (event->only_changes && watchers_see_counter(slicer->program, slicer->flow, event))
        decide_node(slicer->flow, slicer->flow->changes);
    else if (setting_decides)
        decide_whole(slicer, event->setting);
    decide_scalar(slicer, event->end_marks);
}

// A character that is put into a string changes that string, under all its names.
static void find_letters(Flow *flow) {
    for (size_t i = 0; i < flow->edges.count; i++) {
        const FlowEdge *edge = &flow->edges.items[i];
        if (edge->use == FLOW_LETTERS && flow_edge_carries(flow, edge) &&
            (flow_class(flow, edge->to)->marks & MARK_EXPOSED))
            decide_node(flow, edge->to);
    }
}

static void find_deciders(const Slicer *slicer, const Goal *goal) {
    const Program *program = slicer->program;
    for (size_t i = 0; i < slicer->flow->sites.count; i++)
        find_in_site(slicer, &slicer->flow->sites.items[i]);
    for (size_t i = 0; i < program->instructions.count; i++)
        if (program->instructions.items[i].kind == IR_TEST && is_visited(slicer, (IrId)i))
            decide_truth(slicer, program->instructions.items[i].expression);
    for (size_t i = 0; i < program->events.count; i++)
        find_in_event(slicer, &program->events.items[i]);
    for (uint32_t i = 0; i < goal->property_count; i++) {
        IrList atoms = program->properties.items[goal->properties[i]].atoms;
        for (int32_t k = 0; k < atoms.count; k++)
            decide_truth(slicer, ir_item(program, atoms, k));
    }
    find_letters(slicer->flow);
}

// A string that can change is an object, and reading it can race.
bool reduce_can_forget(const Flow *flow, const Goal *goal, FlowNode node) {
    const FlowClass *class = flow_class(flow, node);
    if (flow->program->settings.changes_strings && (class->kinds & KIND_STRING) &&
        check_set_has(goal->checks, CHECK_RACES))
        return false;
    return !(class->marks & MARK_NEEDED) && (class->kinds & KINDS_SCALAR);
}

static bool is_plain_constant(const Program *program, const IrExpression *expression) {
    return expression->kind == IR_CONSTANT && program->constants.items[expression->id].integer == 0;
}

static void forget_the_rest(Program *program, const Flow *flow, const Goal *goal) {
    for (size_t i = 0; i < flow->stored.count; i++) {
        IrExpression *expression = &program->expressions.items[flow->stored.items[i]];
        // On an increment, the flag is about the value that it stores, not the one that it gives.
        if (expression->kind != IR_INCREMENT && !is_plain_constant(program, expression) &&
            reduce_can_forget(flow, goal, flow_value(flow->stored.items[i])))
            expression->flags |= IR_FORGETS;
    }
    for (size_t i = 0; i < flow->sites.count; i++) {
        IrExpression *expression = &program->expressions.items[flow->sites.items[i].expression];
        if (expression->kind == IR_INCREMENT &&
            reduce_can_forget(flow, goal, flow_cell(expression->a)))
            expression->flags |= IR_FORGETS;
    }
}

void reduce_slice(Program *program, Flow *flow, const Goal *goal, const bool *visited) {
    Slicer slicer = {flow, program, goal->checks, visited, hollow_find_additions(flow, goal)};
    find_deciders(&slicer, goal);
    for (bool needs_more = true; needs_more;) {
        flow_spread_mark(flow, MARK_NEEDED, false, flow_edge_carries);
        needs_more = hollow_drop_needed(flow, slicer.additions);
        for (size_t i = 0; needs_more && i < flow->sites.count; i++)
            if (program->expressions.items[flow->sites.items[i].expression].kind == IR_INDEX)
                find_in_site(&slicer, &flow->sites.items[i]);
    }
    forget_the_rest(program, flow, goal);
    hollow_mark(program, flow, goal, slicer.additions, visited);
    free(slicer.additions);
}

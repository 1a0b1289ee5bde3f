// Forgetting: a wider search guesses the outcome of what depends on a value that keeps growing.
// Slicing then finds that nothing needs the value.
//
// Why no execution is lost. A guessed expression evaluates its operands, so their faults and races
// are still seen, and then goes every way: undefined, true, false, or a stand-in of each kind that
// it can have. One of these ways has the kind of the true value, and slicing shows that no more is
// needed of a value that is not needed. So the reduction is refused if a stand-in is.
//
// A dictionary or a record may be *lost*: it is not written, and a stand-in may take its place.
// Then so is every object that could be the same, and all that they hold. Each entry or field of
// theirs is guessed, and so is each variable that could refer to one. Nothing may watch such a
// variable, nor need such an object as a whole. That loses which entries a step touches, so a
// search for races loses no object. A formula guesses nothing.
//
// A guess that blocks a thread is a step that changes nothing (interp/forgotten.c). Such a thread
// holds back neither timers nor the clock, and hides no deadlock. For fairness, see verify/wider.c.
//
// Which expressions are guessed is only a matter of what is likely to help: the argument holds for
// any.
#include "reduce/graph.h"
#include "reduce/passes.h"

typedef struct {
    Program *program;
    Flow *flow;
    const Widening *widening;
    bool seeks_races;
    bool hands_over; // an external may get a function, which any container might hold
    bool has_changed, is_refused;
} Forgetter;

static bool has_mark(const Flow *flow, FlowNode node, uint32_t mark) {
    return node != IR_NONE && (flow_class(flow, node)->marks & mark);
}

static void mark(Forgetter *forgetter, FlowNode node, uint32_t marks) {
    if (node == IR_NONE || has_mark(forgetter->flow, node, marks))
        return;
    flow_class(forgetter->flow, node)->marks |= marks;
    forgetter->has_changed = true;
}

static bool is_forgotten(const Flow *flow, IrId id) {
    return id != IR_NONE && has_mark(flow, flow_value(id), MARK_FORGOTTEN);
}

static bool has_lost_objects(const Flow *flow, FlowNode node) {
    return has_mark(flow, flow_objects(flow, node), MARK_LOST);
}

static bool may_be_lost(const Flow *flow, FlowNode node) {
    return (flow_class(flow, node)->kinds & KINDS_CONTAINER) && has_lost_objects(flow, node);
}

static void lose_objects(Forgetter *forgetter, FlowNode node) {
    Flow *flow = forgetter->flow;
    forgetter->is_refused |= flow_objects(flow, node) == IR_NONE || forgetter->hands_over;
    mark(forgetter, flow_objects(flow, node), MARK_LOST);
}

// The container that the expression takes a part of, or IR_NONE.
static IrId whole_of(const Program *program, const IrExpression *expression) {
    static const Builtin parts[] = {BUILTIN_FIRST, BUILTIN_REST, BUILTIN_KEY, BUILTIN_KEYS};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (graph_is_builtin(expression, parts[i]))
            return ir_item(program, expression->list, 0);
    IrExpressionKind kind = expression->kind;
    return kind == IR_INDEX || kind == IR_FIELD || kind == IR_SLICE || kind == IR_HAS_CONSTRUCTOR
               ? expression->a
               : IR_NONE;
}

static int32_t value_kinds(Kinds kinds) {
    static const struct {
        Kinds kinds;
        ValueKind stand_in;
    } table[] = {{KIND_UNDEFINED, VALUE_UNDEFINED},
                 {KIND_BOOLEAN, VALUE_BOOLEAN},
                 {KIND_CHARACTER, VALUE_CHARACTER},
                 {KIND_INTEGER, VALUE_INT},
                 {KIND_REAL, VALUE_FLOAT},
                 {KIND_STRING, VALUE_STRING},
                 {KINDS_CONTAINER, VALUE_DICTIONARY},
                 {KIND_UNKNOWN, VALUE_UNKNOWN}};
    int32_t bits = 0;
    for (size_t i = 0; i < COUNT_OF(table); i++)
        bits |= kinds & table[i].kinds ? 1 << table[i].stand_in : 0;
    return bits;
}

static bool has_stand_ins(const Flow *flow, IrId id) {
    return flow->program->expressions.items[id].low & ~(1 << VALUE_UNDEFINED | 1 << VALUE_BOOLEAN);
}

static void guess(Forgetter *forgetter, FlowSite site, Kinds kinds) {
    Flow *flow = forgetter->flow;
    IrExpression *expression = &forgetter->program->expressions.items[site.expression];
    FlowNode result = flow_value(site.expression);
    forgetter->is_refused |= site.instruction == IR_NONE ||
                             forgetter->widening->is_kept[site.expression] ||
                             (kinds & (KIND_HANDLE | KIND_FUTURE));
    expression->flags |= IR_GUESSES;
    expression->low = value_kinds(kinds);
    mark(forgetter, result, MARK_GUESSED);
    if (has_stand_ins(flow, site.expression))
        mark(forgetter, result, MARK_FORGOTTEN);
    if (kinds & KINDS_CONTAINER)
        lose_objects(forgetter, result);
}

// Looking into these can race, or changes what was guessed about them.
static bool is_delicate(const Forgetter *forgetter, IrId id) {
    Kinds texts = forgetter->program->settings.changes_strings ? KIND_STRING : 0;
    return flow_kinds(forgetter->flow, id) & (texts | KIND_UNKNOWN);
}

static void guess_part(Forgetter *forgetter, FlowSite site, IrId whole) {
    Flow *flow = forgetter->flow;
    const IrExpression *part = &forgetter->program->expressions.items[site.expression];
    forgetter->is_refused |=
        forgetter->seeks_races || is_delicate(forgetter, whole) ||
        (part->b != IR_NONE && (flow_kinds(flow, part->b) & KINDS_OBJECT & ~(Kinds)KIND_UNKNOWN));
    if (flow_objects(flow, flow_value(whole)) != IR_NONE)
        lose_objects(forgetter, flow_value(whole));
    guess(forgetter, site, flow_kinds(flow, site.expression));
}

static bool is_spoilt(const Flow *flow, IrId id) {
    FlowNode objects = flow_objects(flow, flow_value(id));
    return is_forgotten(flow, id) || ((flow_kinds(flow, id) & KINDS_CONTAINER) &&
                                      has_mark(flow, objects, MARK_FORGOTTEN | MARK_LOST));
}

static void visit_comparison(Forgetter *forgetter, FlowSite site, const IrExpression *comparison) {
    const Flow *flow = forgetter->flow;
    Kinds kinds = flow_kinds(flow, comparison->a) | flow_kinds(flow, comparison->b);
    bool can_race = forgetter->seeks_races &&
                    ((kinds & KINDS_CONTAINER) || is_delicate(forgetter, comparison->a) ||
                     is_delicate(forgetter, comparison->b));
    if (site.instruction != IR_NONE && !forgetter->widening->is_kept[site.expression] &&
        !can_race && (is_spoilt(flow, comparison->a) || is_spoilt(flow, comparison->b)))
        guess(forgetter, site, KIND_BOOLEAN);
}

static bool has_forgotten_part(const Flow *flow, const IrExpression *part, IrId whole) {
    return has_lost_objects(flow, flow_value(whole)) || is_forgotten(flow, part->b) ||
           is_forgotten(flow, part->c) ||
           (is_forgotten(flow, whole) && (flow_kinds(flow, whole) & KIND_STRING) &&
            part->kind != IR_FIELD);
}

static void visit(Forgetter *forgetter, FlowSite site) {
    Flow *flow = forgetter->flow;
    const IrExpression *expression = &forgetter->program->expressions.items[site.expression];
    IrId whole = whole_of(forgetter->program, expression);
    bool is_lost_cell =
        graph_is_place(expression) && has_mark(flow, flow_cell(site.expression), MARK_LOST);
    if (expression->kind == IR_COMPARE) {
        visit_comparison(forgetter, site, expression);
    } else if (whole != IR_NONE && (is_lost_cell || has_forgotten_part(flow, expression, whole))) {
        guess_part(forgetter, site, whole);
    } else if (is_lost_cell) {
        forgetter->is_refused |= expression->kind != IR_CELL;
        guess(forgetter, site, flow_kinds(flow, site.expression));
    } else if (expression->kind == IR_REFERENCE &&
               graph_is_place(&forgetter->program->expressions.items[expression->a]) &&
               has_mark(flow, flow_value(expression->a), MARK_GUESSED)) {
        mark(forgetter, flow_cell(expression->a), MARK_LOST);
    }
}

static void follow(Forgetter *forgetter, const FlowEdge *edge) {
    Flow *flow = forgetter->flow;
    if (edge->use == FLOW_VIEW && has_mark(flow, edge->from, MARK_LOST))
        mark(forgetter, edge->to, MARK_LOST);
    bool is_remainder = edge->use == FLOW_NUMBER && edge->amount;
    if (edge->use == FLOW_COMPARED || edge->use == FLOW_TRUTH || !flow_edge_carries(flow, edge) ||
        (is_remainder && !forgetter->widening->forgets_remainders))
        return;
    if (has_mark(flow, edge->from, MARK_FORGOTTEN) ||
        (edge->use == FLOW_OTHER && may_be_lost(flow, edge->from)))
        mark(forgetter, edge->to, MARK_FORGOTTEN);
}

static void sow(Forgetter *forgetter, IrId place) {
    Flow *flow = forgetter->flow;
    if (flow_kinds(flow, place) & KIND_DICTIONARY)
        lose_objects(forgetter, flow_value(place));
    if (flow_kinds(flow, place) & (KINDS_NUMBER | KIND_STRING))
        mark(forgetter, flow_cell(place), MARK_FORGOTTEN);
}

// What a plain assignment replaces is not looked at, and needs no guess.
static void spare_guesses(Forgetter *forgetter) {
    IrExpression *expressions = forgetter->program->expressions.items;
    for (size_t i = 0; i < forgetter->flow->sites.count; i++) {
        const IrExpression *use = &expressions[forgetter->flow->sites.items[i].expression];
        if ((use->kind == IR_ASSIGN || use->kind == IR_REFERENCE) &&
            graph_is_place(&expressions[use->a]) && (expressions[use->a].flags & IR_GUESSES))
            expressions[use->a].low = 1 << VALUE_UNDEFINED;
    }
}

bool forget_values(Program *program, Flow *flow, const Goal *goal, const Widening *widening,
                   const bool *seeds) {
    Forgetter forgetter = {program, flow, widening,
                           .seeks_races = check_set_has(goal->checks, CHECK_RACES),
                           .hands_over = reduce_may_hand_over(flow)};
    for (IrId id = 0; id < (IrId)program->expressions.count; id++)
        if (seeds[id])
            sow(&forgetter, id);
    if (forgetter.has_changed && hollow_has_futures(flow))
        return false;
    while (forgetter.has_changed && !forgetter.is_refused) {
        forgetter.has_changed = false;
        for (size_t i = 0; i < flow->edges.count; i++)
            follow(&forgetter, &flow->edges.items[i]);
        for (size_t i = 0; i < flow->sites.count; i++)
            visit(&forgetter, flow->sites.items[i]);
    }
    spare_guesses(&forgetter);
    return !forgetter.is_refused;
}

static bool observes_lost_cell(const Flow *flow) {
    const Program *program = flow->program;
    for (size_t i = 0; i < program->routines.count; i++) {
        const IrRoutine *routine = &program->routines.items[i];
        for (int32_t k = 0; k < routine->observers.count; k += 2) {
            const IrObserver *observer =
                &program->observers.items[ir_item(program, routine->observers, k)];
            IrId slot = routine->first_slot + ir_item(program, routine->observers, k + 1);
            if (observer->is_active && !observer->is_label &&
                has_mark(flow, flow_slot(flow, slot), MARK_LOST))
                return true;
        }
    }
    for (size_t i = 0; i < program->observers.count; i++) {
        const IrObserver *observer = &program->observers.items[i];
        if (observer->is_active && observer->slot != IR_NONE &&
            has_mark(flow,
                     flow_slot(flow, program->routines.items[observer->routine].first_slot +
                                         observer->slot),
                     MARK_LOST))
            return true;
    }
    return false;
}

static bool needs_stand_in(const Flow *flow, IrId id) {
    const IrExpression *expression = &flow->program->expressions.items[id];
    // The kind of number that such an assignment gives depends on what it replaces.
    bool reads_old = expression->kind == IR_ASSIGN && expression->id == NUMBER_LIKE_OLD &&
                     has_mark(flow, flow_value(expression->a), MARK_GUESSED);
    return has_mark(flow, flow_value(id), MARK_NEEDED) &&
           (reads_old || ((expression->flags & IR_GUESSES) && has_stand_ins(flow, id)));
}

bool forget_is_sound(const Flow *flow) {
    for (IrId id = 0; id < (IrId)flow->program->expressions.count; id++)
        if (needs_stand_in(flow, id))
            return false;
    for (FlowNode node = 0; node < (FlowNode)flow->nodes.count; node++)
        if ((has_mark(flow, node, MARK_LOST) && has_mark(flow, node, MARK_NEEDED | MARK_WATCHED)) ||
            (may_be_lost(flow, node) && has_mark(flow, node, MARK_NEEDED)))
            return false;
    return !observes_lost_cell(flow);
}

// A parameter or a handler's output only shows what is named elsewhere.
void forget_list_variables(const Flow *flow, SlotList *variables) {
    const Program *program = flow->program;
    for (size_t i = 0; i < program->routines.count; i++) {
        const IrRoutine *routine = &program->routines.items[i];
        for (IrId k = routine->parameter_count; k < routine->slot_count; k++) {
            const IrSlot *slot = ir_slot(program, routine, k);
            FlowNode node = flow_slot(flow, routine->first_slot + k);
            if (!slot->is_temporary && !slot->is_hidden && !slot->is_captured &&
                (may_be_lost(flow, node) ||
                 (has_mark(flow, node, MARK_FORGOTTEN) && !has_mark(flow, node, MARK_NEEDED))))
                reduce_list_variable(program, variables, routine->first_slot + k);
        }
    }
}

// Values that move: their old holder is not used again, so that they do not become shared.
#include "promela/expand/maker.h"
#include "reduce/graph.h"

static bool is_same_expression(const Maker *maker, IrId one_id, IrId other_id) {
    if (one_id == IR_NONE || other_id == IR_NONE)
        return one_id == other_id;
    const IrExpression *one = maker_expression(maker, one_id);
    const IrExpression *other = maker_expression(maker, other_id);
    if (one->kind != other->kind || (one->kind > IR_CONSTANT && one->kind != IR_ARITHMETIC))
        return false;
    bool is_same_id = one->kind == IR_CONSTANT
                          ? value_same(maker->program->constants.items[one->id],
                                       maker->program->constants.items[other->id])
                          : one->id == other->id;
    return is_same_id && is_same_expression(maker, one->a, other->a) &&
           is_same_expression(maker, one->b, other->b);
}

// The list whose entries a slice, `rest` or `&` takes over; else the expression itself.
static IrId source_of_entries(const Maker *maker, IrId id) {
    const IrExpression *list = maker_expression(maker, id);
    if (list->kind == IR_SLICE)
        return source_of_entries(maker, list->a);
    if (graph_is_builtin(list, BUILTIN_REST))
        return source_of_entries(maker, ir_item(maker->program, list->list, 0));
    if (list->kind == IR_ARITHMETIC && list->id == OPERATOR_JOIN)
        return source_of_entries(maker, list->b);
    return id;
}

static void note_move(Maker *maker, IrId id) {
    *maker_memory(maker, MEMORY_MOVE, NULL, NULL, id, 0) = maker;
}

// In `l = rest(l)` the old list ends with the assignment. If some other variable holds it too, and
// it is changed, it is boxed and has no slices at all.
void move_note_assignment(Maker *maker, const IrExpression *assignment) {
    IrId source = source_of_entries(maker, assignment->b);
    if (source != assignment->b && is_same_expression(maker, assignment->a, source) &&
        !expand_has_effects(maker, assignment->b))
        note_move(maker, source);
}

// The left side of `&` is copied, so a slice there is gone before anything could change it.
void move_note_join(Maker *maker, IrId id) {
    IrId left = maker_expression(maker, id)->a, source = source_of_entries(maker, left);
    if (source != left && !expand_has_effects(maker, id))
        note_move(maker, source);
}

static bool is_own_and_unobserved(const Maker *maker, IrId id, const Spot *spot) {
    const IrExpression *variable = maker_expression(maker, id);
    const Frame *frame = maker->position.frame;
    return variable->kind <= IR_CELL && !maker->in_formula && maker->position.at != IR_NONE &&
           spot->home == frame->homes[variable->id] && !spot->home->is_observed && !frame->is_live;
}

bool move_takes_value(Maker *maker, IrId id, Operand value) {
    if (*maker_memory(maker, MEMORY_MOVE, NULL, NULL, id, 0))
        return true;
    IrId slot = maker_expression(maker, id)->id;
    return form_is_in_place(&value.form) && value.view == VIEW_SPOT &&
           is_own_and_unobserved(maker, id, value.spot) && assigned_is_last_read(maker, slot);
}

bool move_takes_variable(Maker *maker, IrId id, const Spot *spot) {
    return is_own_and_unobserved(maker, id, spot) &&
           assigned_is_last_use(maker, maker_expression(maker, id)->id);
}

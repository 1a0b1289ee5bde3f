// Variables, entries and fields as the program names them, and the statements that write them.
#include "promela/expand/maker.h"

const Spot *place_of_slot(Maker *maker, IrId slot, unsigned use) {
    Frame *frame = maker->position.frame;
    const Spot *spot = frame_spot(maker, frame, slot, maker_self(maker));
    if (!spot)
        emit_give_up(maker, "a parameter that is used before it has a value");
    else if (!frame->bonds[slot].spot && (use & PLACE_IS_READ) &&
             assigned_may_lack_value(maker, slot))
        cell_may_be_undefined(maker, &spot->home->cell);
    return spot;
}

static const Spot *restricted(Maker *maker, const Spot *spot, const Term *is_real) {
    Spot copy = *spot;
    copy.is_real = both(maker, spot->is_real, is_real);
    return arena_copy(maker->arena, &copy, sizeof copy);
}

Operand place_make_list(Maker *maker, const Spot *holder, IrId origin) {
    Operand list = spot_load(maker, holder);
    bool is_unseen = list.form.kind == FORM_NONE;
    if (term_is(list.is_defined, 1) && !is_unseen)
        return list;
    Operand empty = operand_plain(maker, FORM_LIST, maker->terms->zero);
    empty.form.sort = sort_of(maker, origin);
    empty.view = VIEW_LITERAL;
    store_flow(maker, holder, empty);
    maker_learn(maker, &holder->home->is_assigned);
    Action *after = emit_when(maker, negated(maker, list.is_defined));
    spot_note_access(maker, holder, maker->terms->yes, true);
    uint32_t flags = store_is_private(maker, holder) ? ACTION_IS_PRIVATE : 0;
    if (holder->kind == SPOT_VARIABLE && !sort_is_boxed(empty.form.sort))
        emit_assign(maker, spot_bit(maker, holder), maker->terms->yes, flags);
    else
        store_unwatched(maker, holder, store_new(maker, empty), flags);
    emit_join(maker, after);
    return spot_peek(maker, holder);
}

static void take_keys(Maker *maker, Sort *sort, Operand key) {
    sort = sort_root(sort);
    maker->has_learnt |= form_merge(maker, &sort->key, &key.form);
    Symbol *symbol;
    for (size_t cursor = 0; (symbol = symbols_next(maker, key.form.symbols, &cursor));) {
        maker->has_learnt |= symbol->keyed == IR_NONE;
        symbol->keyed = symbol->keyed == IR_NONE ? sort->origin : symbol->keyed;
    }
}

static bool is_steady_key(const Maker *maker, IrId id) {
    const IrExpression *key = maker_expression(maker, id);
    if (key->kind == IR_ARITHMETIC)
        return is_steady_key(maker, key->a) && is_steady_key(maker, key->b);
    return key->kind <= IR_GLOBAL || key->kind == IR_CONSTANT;
}

bool place_is_steady(const Maker *maker, IrId id) {
    const IrExpression *place = maker_expression(maker, id);
    if (place->kind == IR_INDEX || place->kind == IR_FIELD)
        return place_is_steady(maker, place->a) &&
               (place->kind == IR_FIELD || is_steady_key(maker, place->b));
    return place->kind <= IR_GLOBAL;
}

static const Spot *expand_entry(Maker *maker, IrId id, unsigned use) {
    const IrExpression *entry = maker_expression(maker, id);
    if (expand_has_effects(maker, entry->b) && maker_expression(maker, entry->a)->kind > IR_GLOBAL)
        emit_give_up(maker, "a key with effects, after another key");
    const Spot *holder = place_expand(maker, entry->a, use | PLACE_IS_READ);
    if (!holder) {
        emit_give_up(maker, "an entry of a value that is no variable");
        return NULL;
    }
    FormKind kind = spot_cell(maker, holder)->form.kind;
    if ((kind != FORM_NONE && kind != FORM_LIST) || spot_cell(maker, holder)->form.vagueness) {
        emit_give_up(maker, "a write into a string, a future or an unknown input");
        return NULL;
    }
    if ((use & PLACE_IS_MADE) && !place_is_steady(maker, entry->a))
        holder = spot_set_aside(maker, holder);
    Operand list =
        use & PLACE_IS_MADE ? place_make_list(maker, holder, id) : spot_load(maker, holder);
    Operand key = expand_value(maker, entry->b, USE_NAME);
    emit_fault_unless(maker, CHECK_UNDEFINED, key.is_defined);
    if (list.form.kind != FORM_LIST || !collection_fits_key(maker, list.form.sort, key))
        return NULL;
    if (use & PLACE_IS_MADE)
        take_keys(maker, list.form.sort, key);
    return restricted(maker, spot_of_entry(maker, list.spot, list.form.sort, key.term),
                      both(maker, holder->is_real, key.is_defined));
}

// A copy is read where its original lies, so only a way from a variable leads to a place.
static bool is_part_of_variable(const Maker *maker, IrId id) {
    const IrExpression *part = maker_expression(maker, id);
    if (part->kind == IR_BUILTIN && part->id == BUILTIN_FIRST)
        return is_part_of_variable(maker, ir_item(maker->program, part->list, 0));
    if (part->kind == IR_INDEX || part->kind == IR_FIELD)
        return is_part_of_variable(maker, part->a);
    return part->kind <= IR_GLOBAL;
}

static const Spot *expand_field(Maker *maker, const IrExpression *field, unsigned use) {
    const char *name = ir_string(maker->program, (StringId)field->id);
    Operand record = expand_value(maker, field->a, USE_VALUE);
    const Term *has_field = operand_has_field(maker, record, name);
    bool is_computed = record.view != VIEW_SPOT || !is_part_of_variable(maker, field->a);
    if (record.form.vagueness || (form_is_in_place(&record.form) && is_computed)) {
        emit_give_up(maker, "a write into an unknown input, or into a value that is no variable");
        return NULL;
    }
    bool is_set = (use & PLACE_IS_MADE) && (use & PLACE_IS_WRITTEN);
    if (is_set)
        stop_on_error(maker, negated(maker, has_field), operand_undefined(maker));
    if (record.form.kind != FORM_RECORD || !sort_member(maker, record.form.sort, name, false))
        return NULL;
    const Spot *spot = spot_of_field(maker, record.spot, record.form.sort, name);
    return is_set ? spot : restricted(maker, spot, has_field);
}

const Spot *place_expand(Maker *maker, IrId id, unsigned use) {
    const IrExpression *place = maker_expression(maker, id);
    switch (place->kind) {
    case IR_LOCAL:
    case IR_CELL:
        return place_of_slot(maker, place->id, use);
    case IR_GLOBAL:
        return spot_of_home(maker, maker->globals[place->id], maker->terms->zero);
    case IR_INDEX:
        return expand_entry(maker, id, use);
    case IR_FIELD:
        return expand_field(maker, place, use);
    default:
        return NULL;
    }
}

// Finding an entry can make the lists around it, and so change what the value's terms say.
static bool finding_may_write(Maker *maker, IrId id) {
    const IrExpression *place = maker_expression(maker, id);
    if (place->kind != IR_INDEX)
        return expand_has_effects(maker, id);
    const IrExpression *holder = maker_expression(maker, place->a);
    if (holder->kind > IR_GLOBAL || expand_has_effects(maker, id))
        return true;
    const Spot *spot = place_expand(maker, place->a, PLACE_IS_READ);
    return !spot || spot_cell(maker, spot)->may_be_undefined;
}

// `l = l & [x]` needs no copy of l, unless somebody holds on to the old list.
static bool append_in_place(Maker *maker, const Spot *spot, Operand value) {
    if (value.view != VIEW_JOINED || value.form.kind != FORM_LIST || spot->kind != SPOT_VARIABLE ||
        value.parts[0].view != VIEW_SPOT || !spot_same(value.parts[0].spot, spot) ||
        value.parts[1].view != VIEW_LITERAL || value.parts[1].count != 1 ||
        sort_has(value.form.sort, SORT_HAS_REFERENCES) || update_is_watched(maker, spot))
        return false;
    maker_learn(maker, &spot->home->is_assigned);
    store_flow(maker, spot, value);
    spot_note_access(maker, spot, maker->terms->yes, true);
    store_append(maker, spot, value.form.sort, value.parts[1].parts[0]);
    return true;
}

Operand place_expand_assignment(Maker *maker, IrId id, Use use) {
    const IrExpression *assignment = maker_expression(maker, id);
    if (selection_keep_set(maker, assignment))
        return operand_undefined(maker);
    move_note_assignment(maker, assignment);
    Operand value = expand_operand(maker, assignment->b, USE_VALUE);
    if (use != USE_NOTHING)
        value.is_fresh = false;
    if (use != USE_NOTHING || finding_may_write(maker, assignment->a))
        value = store_aside(maker, value);
    const Spot *spot = place_expand(maker, assignment->a, PLACE_IS_MADE | PLACE_IS_WRITTEN);
    if (!spot || append_in_place(maker, spot, value))
        return value;
    if (assignment->id == NUMBER_LIKE_OLD) { // it widens only in a variable that is opaque anyway
        spot_note_access(maker, spot, maker->terms->yes, false);
        if (spot_cell(maker, spot)->form.vagueness && use != USE_NOTHING)
            emit_give_up(maker, "a number that is no Int and steers the program");
    }
    store(maker, spot, expand_capped(maker, id, value), assignment->a);
    return value;
}

Operand place_expand_increment(Maker *maker, IrId id, Use use) {
    const IrExpression *increment = maker_expression(maker, id);
    const Spot *spot =
        place_expand(maker, increment->a, PLACE_IS_MADE | PLACE_IS_WRITTEN | PLACE_IS_READ);
    if (!spot)
        return operand_plain(maker, FORM_NONE, maker->terms->zero);
    Operand old = thread_await_future(maker, spot_load(maker, spot));
    if (increment->flags & IR_COUNTS)
        old.is_defined = maker->terms->yes;
    old = arithmetic_number(maker, old);
    old.form.kind = old.form.is_unknown ? old.form.kind : FORM_INTEGER;
    if (use != USE_NOTHING)
        old = store_aside(maker, old);
    Operand amount = operand_plain(maker, FORM_INTEGER, number(maker, increment->id));
    Operand sum = arithmetic_combine(maker, OPERATOR_ADD, old, amount);
    store(maker, spot, expand_capped(maker, id, sum), increment->a);
    return old;
}

static const Spot *expand_written(Maker *maker, IrId id) {
    const IrExpression *place = maker_expression(maker, id);
    if (place->kind > IR_FIELD || expand_has_effects(maker, id))
        emit_give_up(maker, "`swap` or `clear` of what is no plain variable, entry or field");
    return place_expand(maker, id, PLACE_IS_WRITTEN | PLACE_IS_READ);
}

// Each value moves, and so stays with one holder.
void place_expand_swap(Maker *maker, IrList places) {
    IrId ids[] = {ir_item(maker->program, places, 0), ir_item(maker->program, places, 1)};
    const Spot *spots[] = {expand_written(maker, ids[0]), expand_written(maker, ids[1])};
    if (!spots[0] || !spots[1])
        return;
    Operand values[2];
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        values[i] = spot_load(maker, spots[i]);
        values[i].is_fresh = true;
    }
    Action *after = emit_when(maker, both(maker, values[0].is_defined, values[1].is_defined));
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        values[i].is_defined = maker->terms->yes;
        values[i] = store_aside(maker, values[i]);
        spots[i] = spot_set_aside(maker, spots[i]);
    }
    store(maker, spots[0], values[1], ids[0]);
    store(maker, spots[1], values[0], ids[1]);
    emit_join(maker, after);
}

void place_expand_clear(Maker *maker, IrId id) {
    const Spot *spot = expand_written(maker, id);
    if (!spot)
        return;
    if (spot->kind == SPOT_ENTRY)
        reference_require_none(maker, spot->sort, maker->terms->yes);
    spot_note_access(maker, spot, maker->terms->yes, true);
    Action *after = emit_when(maker, spot->kind == SPOT_ENTRY ? spot_is_filled(maker, spot)
                                                              : maker->terms->yes);
    store(maker, spot, operand_undefined(maker), id);
    emit_join(maker, after);
}

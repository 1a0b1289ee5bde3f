// Making and reading lists, dictionaries, ranges and objects.
#include "promela/expand/maker.h"

static void take_key(Maker *maker, Sort *sort, Form key) {
    maker->has_learnt |= form_merge(maker, &sort_root(sort)->key, &key);
}

static Operand expand_part(Maker *maker, IrList list, int32_t position, int32_t stride) {
    Operand part = expand_operand(maker, ir_item(maker->program, list, position), USE_VALUE);
    bool has_later_effects = false;
    for (int32_t i = position + stride; i < list.count; i += stride)
        has_later_effects |= expand_has_effects(maker, ir_item(maker->program, list, i));
    if (part.form.kind == FORM_FUNCTION && symbols_capture(maker, part.form.symbols))
        emit_give_up(maker, "a function value that outlives the call which made it");
    return has_later_effects ? store_aside(maker, part) : part;
}

Operand collection_literal(Maker *maker, IrId id) {
    IrList elements = maker_expression(maker, id)->list;
    Sort *sort = sort_of(maker, id);
    Operand *parts = ARENA_NEW_ARRAY(maker->arena, Operand, (size_t)elements.count);
    for (int32_t i = 0; i < elements.count; i++) {
        parts[i] = expand_part(maker, elements, i, 1);
        cell_take(maker, &sort_root(sort)->element, &parts[i]);
        take_key(maker, sort, (Form){.kind = FORM_INTEGER});
        if (sort_is_dense(maker, sort))
            emit_require(maker, parts[i].is_defined,
                         maker_limit(maker, "a list with gaps",
                                     (Bound){BOUND_GAPS, sort_root(sort)->origin, 0}),
                         NULL);
    }
    sort = sort_root(sort);
    maker->has_learnt |= sort->longest < elements.count;
    sort->longest = sort->longest > elements.count ? sort->longest : elements.count;
    Operand list =
        operand_whole(maker, FORM_LIST, sort, VIEW_LITERAL, number(maker, elements.count));
    return store_new(maker, operand_of_parts(maker, list, parts, elements.count));
}

// The set is no variable of the program, so threads that add to it do not race.
static void add_instance(Maker *maker, IrId id, Operand record) {
    bool hid_accesses = maker->hides_accesses;
    maker->hides_accesses = true;
    const Spot *set = place_expand(maker, maker_expression(maker, id)->a, PLACE_IS_READ);
    Operand list = place_make_list(maker, set, maker_expression(maker, id)->a);
    take_key(maker, list.form.sort, (Form){.kind = FORM_INTEGER});
    record.is_fresh = false;
    store_unwatched(maker,
                    spot_of_entry(maker, list.spot, list.form.sort, operand_size(maker, list)),
                    record, 0);
    maker->hides_accesses = hid_accesses;
}

Operand collection_object(Maker *maker, IrId id) {
    const Program *program = maker->program;
    const IrExpression *expression = maker_expression(maker, id);
    const ConstructorInfo *info = &program->constructors.items[expression->id];
    Sort *sort = sort_of(maker, id);
    Operand *parts = ARENA_NEW_ARRAY(maker->arena, Operand, info->field_count);
    for (uint32_t i = 0; i < info->field_count; i++)
        parts[i] = operand_undefined(maker);
    for (int32_t i = 0; i < expression->list.count; i += 2)
        parts[ir_item(program, expression->list, i)] =
            expand_part(maker, expression->list, i + 1, 2);
    for (uint32_t i = 0; i < info->field_count; i++) {
        const char *name = ir_string(program, program->field_names.items[info->first_field + i]);
        cell_take(maker, &sort_member(maker, sort, name, true)->cell, &parts[i]);
    }
    Operand constructor =
        symbol_operand(maker, FORM_RECORD, symbol_of_constructor(maker, expression->id));
    sort = sort_root(sort);
    sort->name = sort->name ? sort->name : ir_string(program, info->name);
    maker->has_learnt |= symbols_merge(&sort->constructors, constructor.form.symbols);
    Operand record = operand_whole(maker, FORM_RECORD, sort, VIEW_LITERAL, constructor.term);
    record.constructor = expression->id;
    record = store_new(maker, operand_of_parts(maker, record, parts, (int32_t)info->field_count));
    if (expression->a == IR_NONE)
        return record;
    record = store_aside(maker, record);
    record.is_new = false;
    add_instance(maker, id, record);
    return record;
}

Operand collection_from_to(Maker *maker, IrId id) {
    const IrExpression *range = maker_expression(maker, id);
    Terms *terms = maker->terms;
    const Term *low =
        arithmetic_number(maker, expand_before(maker, range->a, USE_VALUE, range->b)).term;
    const Term *high = arithmetic_number(maker, expand_value(maker, range->b, USE_VALUE)).term;
    Sort *sort = sort_of(maker, id);
    Operand element = operand_plain(maker, FORM_INTEGER, terms->zero);
    cell_take(maker, &sort->element, &element);
    take_key(maker, sort, element.form);
    sort_flag(maker, sort, SORT_HAS_RANGES);
    const Term *size = term_plus(terms, binary(maker, high, TERM_SUBTRACT, low), 1);
    const Term *is_filled = binary(maker, low, TERM_LESS_EQUAL, high);
    emit_require(maker,
                 either(maker, negated(maker, is_filled), compared(maker, size, TERM_GREATER, 0)),
                 maker_obstacle(maker, "a range that is too large, or has an opaque bound"), NULL);
    Operand list = operand_whole(maker, FORM_LIST, sort, VIEW_RANGE,
                                 term_if(terms, is_filled, size, terms->zero));
    list.low = low;
    return sort_is_boxed(sort) ? emit_give_up(maker, "a range that is shared and changed") : list;
}

// Whether the key is one that the list's sort can have. Its value has to be held to tell.
bool collection_fits_key(Maker *maker, Sort *sort, Operand key) {
    if (key.form.vagueness) {
        emit_require(maker, key.term, key.form.vagueness, NULL);
        return false;
    }
    if (key.form.kind > FORM_STRING) {
        emit_give_up(maker, "a list or an object as a key");
        return false;
    }
    take_key(maker, sort, (Form){.kind = key.form.kind});
    return true;
}

Operand collection_read(Maker *maker, Operand list, Operand key) {
    emit_fault_unless(maker, CHECK_UNDEFINED, key.is_defined);
    if (list.form.is_unknown || (list.form.kind != FORM_NONE && list.form.kind != FORM_LIST))
        return emit_give_up(maker, "a part of a string or of an unknown input");
    if (list.form.kind == FORM_NONE)
        return operand_entry(maker, list, key.term);
    if (!collection_fits_key(maker, list.form.sort, key))
        return operand_plain(maker, FORM_NONE, maker->terms->zero);
    const Term *path = maker->path;
    maker->path = both(maker, path, key.is_defined);
    read_entry(maker, list, key.term);
    maker->path = path;
    return operand_either(maker, key.is_defined, operand_entry(maker, list, key.term),
                          operand_undefined(maker));
}

Operand collection_read_field(Maker *maker, Operand record, const char *name) {
    if (record.form.is_unknown)
        return emit_give_up(maker, "a part of a string or of an unknown input");
    read_field(maker, record, name);
    Operand field = operand_field(maker, record, name);
    field.is_fresh = field.is_new = false;
    return field;
}

Operand collection_copy(Maker *maker, Operand original) {
    if (!form_is_whole(&original.form))
        return original;
    if (sort_holds(original.form.sort, form_is_boxed))
        return emit_give_up(maker, "a copy of a list or an object that holds shared ones");
    read_whole(maker, original);
    if (!original.is_new || !original.is_fresh)
        original = store_new(maker, original);
    original.is_fresh = true;
    return original;
}

static Operand key_of(Maker *maker, Operand list, Operand element) {
    Operand key = operand_entry(maker, (Operand){.is_defined = maker->terms->no}, NULL);
    if (!slice_can_take(maker, list) || list.form.kind == FORM_NONE || list.view != VIEW_SPOT)
        return list.form.kind == FORM_NONE ? key : emit_give_up(maker, "`key` of a computed list");
    read_whole(maker, list);
    read_whole(maker, element);
    for (int32_t i = sort_capacity(maker, list.form.sort); i-- > 0;)
        key = operand_either(
            maker, equality_of(maker, operand_entry(maker, list, number(maker, i)), element),
            operand_plain(maker, FORM_INTEGER, number(maker, i)), key);
    return key;
}

Operand collection_builtin(Maker *maker, const IrExpression *call) {
    IrId second = call->list.count > 1 ? ir_item(maker->program, call->list, 1) : IR_NONE;
    Operand list = expand_before(maker, ir_item(maker->program, call->list, 0), USE_VALUE, second);
    switch (call->id) {
    case BUILTIN_COPY:
        return collection_copy(maker, list);
    case BUILTIN_FIRST:
        return collection_read(maker, list, operand_plain(maker, FORM_INTEGER, maker->terms->zero));
    case BUILTIN_REST:
        return slice_of(maker, list, number(maker, 1), NULL);
    case BUILTIN_KEY:
        return key_of(maker, list, expand_value(maker, second, USE_VALUE));
    default:
        break;
    }
    if (list.form.kind == FORM_STRING || list.form.is_unknown)
        return text_length(maker, list);
    return operand_plain(maker, FORM_INTEGER, operand_size(maker, list));
}

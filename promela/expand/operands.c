// Values as terms, and their parts. Nothing here changes the state.
#include "promela/expand/maker.h"

#include <string.h>

Operand operand_plain(Maker *maker, FormKind kind, const Term *term) {
    return (Operand){.form = {.kind = kind, .vagueness = term->opacity},
                     .is_defined = maker->terms->yes,
                     .term = term,
                     .is_fresh = true,
                     .span = maker->span};
}

Operand operand_undefined(Maker *maker) {
    Operand operand = operand_plain(maker, FORM_NONE, maker->terms->zero);
    operand.is_defined = maker->terms->no;
    return operand;
}

Operand operand_vague(Maker *maker, FormKind kind, const Limit *limit) {
    return operand_plain(maker, kind, term_opaque(maker->terms, limit));
}

Operand operand_unknown(Maker *maker, const Limit *limit) {
    Operand operand = operand_vague(maker, FORM_NONE, limit);
    operand.form.is_unknown = true;
    return operand;
}

Operand operand_whole(Maker *maker, FormKind kind, Sort *sort, View view, const Term *term) {
    Operand whole = operand_plain(maker, kind, term);
    whole.form = (Form){.kind = kind, .sort = sort};
    whole.view = view;
    return whole;
}

Operand operand_boxed(Maker *maker, Form form, const Term *is_defined, const Term *box) {
    return (Operand){
        form, is_defined, box, VIEW_SPOT, spot_of_box(maker, form.sort, box), .span = maker->span};
}

Operand operand_of_parts(Maker *maker, Operand whole, const Operand *parts, int32_t count) {
    whole.parts = arena_copy(maker->arena, parts, (size_t)count * sizeof *parts);
    whole.count = count;
    return whole;
}

Operand operand_either(Maker *maker, const Term *test, Operand one, Operand other) {
    if (term_is_constant(test))
        return test->value ? one : other;
    Operand result = {.form = one.form,
                      .is_defined = term_if(maker->terms, test, one.is_defined, other.is_defined),
                      .term = term_if(maker->terms, test, one.term, other.term),
                      .is_fresh = one.is_fresh && other.is_fresh,
                      .span = maker->span};
    form_merge(maker, &result.form, &other.form);
    if (form_is_boxed(&result.form))
        return operand_boxed(maker, result.form, result.is_defined, result.term);
    if (!form_is_whole(&result.form)) {
        result.form.vagueness = result.form.vagueness ? result.form.vagueness : test->opacity;
        return result;
    }
    if (sort_has(result.form.sort, SORT_HAS_RANGES) && !sort_is_dense(maker, result.form.sort))
        emit_give_up(maker, "a value that may be a range or a list with gaps");
    result.view = VIEW_EITHER;
    result.low = test;
    return operand_of_parts(maker, result, (Operand[]){one, other}, 2);
}

const Term *operand_truth(Operand operand) {
    if (operand.form.kind == FORM_BOOLEAN || operand.form.is_unknown)
        return operand.term;
    return operand.is_defined;
}

static const Term *count_entries(Maker *maker, Operand list) {
    const Term *size = maker->terms->zero;
    for (int32_t i = 0; i < sort_capacity(maker, list.form.sort); i++) {
        Operand entry = operand_entry(maker, list, sort_key(maker, list.form.sort, i));
        size = binary(maker, size, TERM_ADD, entry.is_defined);
    }
    return size->style == STYLE_TRUTH && !term_is_constant(size)
               ? term_if(maker->terms, size, number(maker, 1), maker->terms->zero)
               : size;
}

const Term *operand_size(Maker *maker, Operand list) {
    if (list.form.kind != FORM_LIST)
        return maker->terms->zero;
    if (list.view != VIEW_RANGE && !sort_is_dense(maker, list.form.sort))
        return count_entries(maker, list);
    if (list.view == VIEW_SPOT)
        return spot_read(maker, list.spot, spot_value(maker, list.spot, STYLE_NUMBER));
    return list.term;
}

const Term *operand_constructor(Maker *maker, Operand record) {
    if (record.form.kind < FORM_RECORD)
        return maker->terms->zero;
    if (record.view == VIEW_SPOT)
        return spot_read(maker, record.spot, spot_value(maker, record.spot, STYLE_SYMBOL));
    return record.term;
}

static int32_t field_position(const Maker *maker, IrId constructor, const char *name) {
    const Program *program = maker->program;
    const ConstructorInfo *info = &program->constructors.items[constructor];
    for (uint32_t i = 0; i < info->field_count; i++)
        if (strcmp(ir_string(program, program->field_names.items[info->first_field + i]), name) ==
            0)
            return (int32_t)i;
    return -1;
}

const Term *operand_has_field(Maker *maker, Operand record, const char *name) {
    if (record.form.kind != FORM_RECORD)
        return record.form.kind == FORM_NONE ? record.is_defined : maker->terms->no;
    const Term *has = maker->terms->no, *constructor = operand_constructor(maker, record);
    bool have_all = true;
    const Symbol *symbol;
    for (size_t cursor = 0;
         (symbol = symbols_next(maker, sort_root(record.form.sort)->constructors, &cursor));) {
        if (field_position(maker, symbol->id, name) < 0)
            have_all = false;
        else
            has = either(maker, has,
                         term_equal(maker->terms, constructor, symbol_term(maker, symbol)));
    }
    return have_all ? record.is_defined : has;
}

// A part of something that is undefined, or of which no value has been seen yet.
static Operand part_of_nothing(Maker *maker, Operand whole) {
    Operand part = operand_undefined(maker);
    part.is_defined = whole.form.kind == FORM_NONE && term_is(whole.is_defined, 1)
                          ? maker->terms->yes
                          : maker->terms->no;
    return part;
}

static Operand entry_of_view(Maker *maker, Operand list, const Term *key) {
    const Term *is_inside = term_within(maker->terms, key, list.term);
    Operand entry = operand_undefined(maker);
    switch (list.view) {
    case VIEW_LITERAL:
        for (int32_t i = list.count; i-- > 0;)
            entry =
                operand_either(maker, compared(maker, key, TERM_EQUAL, i), list.parts[i], entry);
        return entry;
    case VIEW_RANGE:
        return operand_either(
            maker, is_inside,
            operand_plain(maker, FORM_INTEGER, binary(maker, list.low, TERM_ADD, key)), entry);
    case VIEW_SLICE:
        // Past the end of the whole list there is nothing anyway.
        return operand_either(
            maker, list.count ? is_inside : compared(maker, key, TERM_GREATER_EQUAL, 0),
            operand_entry(maker, list.parts[0], binary(maker, key, TERM_ADD, list.low)), entry);
    case VIEW_JOINED:
        return operand_either(
            maker, binary(maker, key, TERM_LESS, list.low),
            operand_entry(maker, list.parts[0], key),
            operand_entry(maker, list.parts[1], binary(maker, key, TERM_SUBTRACT, list.low)));
    default:
        return operand_either(maker, list.low, operand_entry(maker, list.parts[0], key),
                              operand_entry(maker, list.parts[1], key));
    }
}

Operand operand_entry(Maker *maker, Operand list, const Term *key) {
    if (list.form.kind != FORM_LIST)
        return part_of_nothing(maker, list);
    Operand entry = list.view == VIEW_SPOT
                        ? spot_peek(maker, spot_of_entry(maker, list.spot, list.form.sort, key))
                        : entry_of_view(maker, list, key);
    entry.is_fresh = entry.is_new = false;
    return entry;
}

Operand operand_field(Maker *maker, Operand record, const char *name) {
    if (record.form.kind < FORM_RECORD || !sort_member(maker, record.form.sort, name, false))
        return part_of_nothing(maker, record);
    if (record.view == VIEW_EITHER)
        return operand_either(maker, record.low, operand_field(maker, record.parts[0], name),
                              operand_field(maker, record.parts[1], name));
    if (record.view == VIEW_SPOT) {
        Operand field = spot_peek(maker, spot_of_field(maker, record.spot, record.form.sort, name));
        if (field.is_defined->kind == TERM_NOT_EQUAL && field.is_defined->a == record.term)
            field.is_defined = record.is_defined; // which may be known to hold
        return field;
    }
    int32_t position = field_position(maker, record.constructor, name);
    return position < 0 ? operand_undefined(maker) : record.parts[position];
}

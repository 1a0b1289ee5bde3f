// `==` as a term. Lists and objects are compared part by part.
#include "promela/expand/maker.h"

// Unlike `==`, this takes two undefined parts to be equal.
static const Term *parts_agree(Maker *maker, Operand one, Operand other) {
    const Term *neither =
        both(maker, negated(maker, one.is_defined), negated(maker, other.is_defined));
    return either(maker, equality_of(maker, one, other), neither);
}

static const Term *lists_equal(Maker *maker, Operand one, Operand other) {
    Sort *sort = one.form.sort;
    const Term *equal = maker->terms->yes;
    if (sort_has(sort, SORT_HAS_RANGES))
        emit_give_up(maker, "a comparison of ranges");
    if (sort_is_dense(maker, sort))
        equal = term_equal(maker->terms, operand_size(maker, one), operand_size(maker, other));
    // A list that is only looked at may be longer than any that is kept.
    const Term *capacity = number(maker, sort_capacity(maker, sort));
    const Term *size = operand_size(maker, one);
    if (one.view != VIEW_SPOT && other.view != VIEW_SPOT)
        emit_require(
            maker, binary(maker, size, TERM_LESS_EQUAL, capacity),
            maker_limit(maker, "a list that keeps growing",
                        (Bound){BOUND_ENTRIES, sort_root(sort)->origin, (int32_t)capacity->value}),
            size);
    equal = both(maker, equal, term_equal(maker->terms, size, operand_size(maker, other)));
    for (int32_t i = 0; i < capacity->value && !term_is(equal, 0); i++) {
        const Term *key = sort_key(maker, sort, i);
        equal = both(
            maker, equal,
            parts_agree(maker, operand_entry(maker, one, key), operand_entry(maker, other, key)));
    }
    return equal;
}

static bool has_several_with_fields(const Maker *maker, const Sort *sort) {
    size_t count = 0;
    const Symbol *symbol;
    for (size_t cursor = 0; (symbol = symbols_next(maker, sort->constructors, &cursor));)
        count += maker->program->constructors.items[symbol->id].field_count > 0;
    return count > 1;
}

static const Term *records_equal(Maker *maker, Operand one, Operand other) {
    Sort *sort = sort_root(one.form.sort);
    const Term *equal = maker->terms->yes, *has_any = maker->terms->no;
    for (size_t i = 0; i < sort->members.count; i++) {
        const char *name = sort->members.items[i]->name;
        equal = both(
            maker, equal,
            parts_agree(maker, operand_field(maker, one, name), operand_field(maker, other, name)));
        has_any = either(maker, has_any, operand_has_field(maker, one, name));
    }
    const Term *is_same_kind = term_equal(maker->terms, operand_constructor(maker, one),
                                          operand_constructor(maker, other));
    if (has_several_with_fields(maker, sort)) {
        const Term *look_alike = both(maker, both(maker, has_any, other.is_defined), equal);
        emit_require(maker, either(maker, is_same_kind, negated(maker, look_alike)),
                     maker_obstacle(maker, "objects of two constructors that have equal fields"),
                     NULL);
    }
    return both(maker, is_same_kind, equal);
}

static const Term *wholes_equal(Maker *maker, Operand one, Operand other) {
    form_merge(maker, &one.form, &other.form);
    Sort *sort = sort_root(one.form.sort);
    if (sort->is_open)
        return emit_give_up(maker, "a comparison of linked objects or futures").is_defined;
    sort->is_open = true;
    const Term *equal = one.form.kind == FORM_LIST ? lists_equal(maker, one, other)
                                                   : records_equal(maker, one, other);
    sort->is_open = false;
    return equal;
}

const Term *equality_of(Maker *maker, Operand one, Operand other) {
    const Term *are_defined = both(maker, one.is_defined, other.is_defined);
    FormKind kind = one.form.kind;
    if (term_is(are_defined, 0))
        return are_defined;
    if (one.form.vagueness || other.form.vagueness)
        return both(maker, are_defined, one.form.vagueness ? one.term : other.term);
    if (kind == FORM_FUTURE || other.form.kind == FORM_FUTURE)
        return emit_give_up(maker, "a comparison of linked objects or futures").is_defined;
    bool mixes_sequences = kind + other.form.kind == FORM_LIST + FORM_STRING &&
                           (kind == FORM_LIST || kind == FORM_STRING);
    if (mixes_sequences || kind == FORM_FUNCTION)
        return emit_give_up(maker, "a comparison of functions, or of a string with a list")
            .is_defined;
    if (kind != other.form.kind)
        return maker->terms->no;
    const Term *equal = form_is_whole(&one.form) ? wholes_equal(maker, one, other)
                                                 : term_equal(maker->terms, one.term, other.term);
    return both(maker, equal, are_defined);
}

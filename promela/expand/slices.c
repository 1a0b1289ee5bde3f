// Slices and `&`: lists that are views of others until they are stored.
#include "promela/expand/maker.h"

bool slice_can_take(Maker *maker, Operand list) {
    if (list.form.kind == FORM_NONE
            ? !list.form.vagueness
            : list.form.kind == FORM_LIST && sort_is_dense(maker, list.form.sort) &&
                  !sort_is_boxed(list.form.sort))
        return true;
    emit_give_up(maker, "a slice or `&` of a string, of a list with gaps, or of a shared list");
    return false;
}

// `high` is NULL for the rest of the list.
static Operand part_of(Maker *maker, Operand list, const Term *low, const Term *high) {
    Terms *terms = maker->terms;
    const Term *size = operand_size(maker, list), *last = term_plus(terms, size, -1);
    emit_require(maker, compared(maker, low, TERM_GREATER_EQUAL, 0),
                 maker_obstacle(maker, "a slice that begins below 0"), NULL);
    const Term *end =
        high ? term_if(terms, binary(maker, high, TERM_LESS, size), high, last) : last;
    const Term *count = term_plus(terms, binary(maker, end, TERM_SUBTRACT, low), 1);
    const Term *is_filled =
        high ? binary(maker, low, TERM_LESS_EQUAL, end) : binary(maker, size, TERM_GREATER, low);
    Operand part = operand_whole(maker, FORM_LIST, list.form.sort, VIEW_SLICE,
                                 term_if(terms, is_filled, count, terms->zero));
    part.is_defined =
        high ? both(maker, list.is_defined, binary(maker, low, TERM_LESS_EQUAL, high)) : is_filled;
    part.low = low;
    part = operand_of_parts(maker, part, &list, 1);
    part.count = high != NULL;
    sort_flag(maker, list.form.sort, SORT_HAS_EMPTY_SLICE);
    return part;
}

// The entries of the new list are those of the old, and so are the objects in them.
static void share_entries(Maker *maker, Operand list) {
    if (list.is_fresh || maker->in_formula || list.form.kind != FORM_LIST)
        return;
    sort_flag(maker, list.form.sort, SORT_SHARES_ENTRIES);
    const Form *element = &sort_root(list.form.sort)->element.form;
    if (form_is_whole(element))
        sort_flag(maker, element->sort, SORT_IS_SHARED);
}

Operand slice_of(Maker *maker, Operand list, const Term *low, const Term *high) {
    if (!slice_can_take(maker, list) || list.form.kind == FORM_NONE)
        return operand_entry(maker, (Operand){.is_defined = list.is_defined}, low);
    share_entries(maker, list);
    return part_of(maker, list, low, high);
}

// `&` reads an undefined side as an empty list. That is a fault, unless it is an empty slice.
static void note_undefined_side(Maker *maker, Operand side, Sort *sort) {
    const Term *cannot_tell = term_opaque(
        maker->terms, maker_obstacle(maker, "`&` of a list that may be an empty slice"));
    emit_fault_unless(maker, CHECK_UNDEFINED,
                      sort_has(sort, SORT_HAS_EMPTY_SLICE)
                          ? either(maker, side.is_defined, cannot_tell)
                          : side.is_defined);
}

Operand slice_join(Maker *maker, IrId id, Operand left, Operand right) {
    if (!slice_can_take(maker, left) || !slice_can_take(maker, right))
        return operand_plain(maker, FORM_NONE, maker->terms->zero);
    Form form = {.kind = FORM_LIST, .sort = sort_of(maker, id)};
    form_merge(maker, &form, &left.form);
    form_merge(maker, &form, &right.form);
    if (sort_holds(form.sort, form_is_boxed))
        emit_give_up(maker, "a copy of a list or an object that holds shared ones");
    Operand sides[] = {left, right};
    for (size_t i = 0; i < COUNT_OF(sides); i++) {
        note_undefined_side(maker, sides[i], form.sort);
        if (sides[i].form.kind == FORM_NONE)
            sides[i] = operand_whole(maker, FORM_LIST, form.sort, VIEW_LITERAL, maker->terms->zero);
    }
    read_whole(maker, left);
    share_entries(maker, right);
    const Term *first = operand_size(maker, sides[0]);
    Operand joined = operand_whole(maker, FORM_LIST, form.sort, VIEW_JOINED,
                                   binary(maker, first, TERM_ADD, operand_size(maker, sides[1])));
    joined.low = first;
    return operand_of_parts(maker, joined, sides, 2);
}

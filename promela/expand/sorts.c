// The forms of values, which only ever grow, and the sorts of lists and objects, which merge.
#include "promela/expand/maker.h"

#include <string.h>

Sort *sort_of(Maker *maker, IrId origin) {
    Sort **known =
        (Sort **)maker_memory(maker, MEMORY_SORT, maker->position.frame, NULL, origin, 0);
    if (!*known) {
        *known = ARENA_NEW(maker->arena, Sort);
        **known = (Sort){.origin = origin, .span = maker->span};
    }
    return sort_root(*known);
}

Sort *sort_root(Sort *sort) {
    while (sort->merged)
        sort = sort->merged;
    return sort;
}

void sort_flag(Maker *maker, Sort *sort, uint32_t flags) {
    sort = sort_root(sort);
    maker->has_learnt |= (flags & ~sort->flags) != 0;
    sort->flags |= flags;
}

bool sort_has(Sort *sort, uint32_t flag) {
    return (sort_root(sort)->flags & flag) == flag;
}

bool sort_is_boxed(Sort *sort) {
    return sort_has(sort, SORT_IS_BOXED) || sort_has(sort, SORT_IS_SHARED | SORT_IS_CHANGED);
}

bool sort_is_dense(const Maker *maker, Sort *sort) {
    sort = sort_root(sort);
    return (sort->key.kind == FORM_NONE || sort->key.kind == FORM_INTEGER) &&
           !maker_bound(maker, BOUND_GAPS, sort->origin, 0);
}

int32_t sort_capacity(const Maker *maker, Sort *sort) {
    sort = sort_root(sort);
    if (form_style(&sort->key) == STYLE_SYMBOL) {
        Range span = symbols_span(maker, sort->key.symbols);
        return (int32_t)(span.high - span.low + 1);
    }
    return maker_bound(maker, BOUND_ENTRIES, sort->origin, sort->longest ? sort->longest : 1);
}

const Term *sort_key(Maker *maker, Sort *sort, int32_t position) {
    const Form *key = &sort_root(sort)->key;
    if (form_style(key) != STYLE_SYMBOL)
        return number(maker, position);
    return term_constant(maker->terms, STYLE_SYMBOL,
                         symbols_span(maker, key->symbols).low + position);
}

static int compare_names(const void *left, const void *right) {
    return strcmp((*(const Symbol *const *)left)->text, (*(const Symbol *const *)right)->text);
}

TermList sort_keys_in_order(Maker *maker, Sort *sort) {
    const Form *key = &sort_root(sort)->key;
    TermList keys = {0};
    if (form_style(key) != STYLE_SYMBOL) {
        for (int32_t i = 0; i < sort_capacity(maker, sort); i++)
            ARENA_PUSH(maker->arena, &keys, number(maker, i));
        return keys;
    }
    const Symbol *names[MOST_SYMBOLS], *name;
    size_t count = 0;
    for (size_t cursor = 0; (name = symbols_next(maker, key->symbols, &cursor));)
        names[count++] = name;
    qsort((void *)names, count, sizeof *names, compare_names);
    for (size_t i = 0; i < count; i++)
        ARENA_PUSH(maker->arena, &keys, symbol_term(maker, names[i]));
    return keys;
}

const Term *sort_position(Maker *maker, Sort *sort, const Term *key) {
    return binary(maker, key, TERM_SUBTRACT, sort_key(maker, sort, 0));
}

Member *sort_member(Maker *maker, Sort *sort, const char *name, bool adds) {
    sort = sort_root(sort);
    for (size_t i = 0; i < sort->members.count; i++)
        if (strcmp(sort->members.items[i]->name, name) == 0)
            return sort->members.items[i];
    if (!adds)
        return NULL;
    maker->has_learnt = true;
    ARENA_PUSH(maker->arena, &sort->members,
               arena_copy(maker->arena, &(Member){.name = name}, sizeof(Member)));
    return ARRAY_LAST(&sort->members);
}

static bool part_holds(const Form *form, bool (*test)(const Form *form)) {
    return test(form) || (form->sort && sort_holds(form->sort, test));
}

bool sort_holds(Sort *sort, bool (*test)(const Form *form)) {
    sort = sort_root(sort);
    if (sort->is_open)
        return false;
    sort->is_open = true;
    bool holds = part_holds(&sort->element.form, test);
    for (size_t i = 0; i < sort->members.count; i++)
        holds |= part_holds(&sort->members.items[i]->cell.form, test);
    sort->is_open = false;
    return holds;
}

static void merge_cells(Maker *maker, Cell *cell, const Cell *more) {
    cell->may_be_undefined |= more->may_be_undefined;
    form_merge(maker, &cell->form, &more->form);
}

// Merging the parts can merge the whole again, so the root is looked up for each part.
static void merge_sorts(Maker *maker, Sort *one, Sort *other) {
    one = sort_root(one);
    other = sort_root(other);
    if (one == other)
        return;
    Sort *kept = one->origin <= other->origin ? one : other, *gone = kept == one ? other : one;
    maker->has_learnt = true;
    gone->merged = kept;
    kept->flags |= gone->flags;
    kept->name = kept->name ? kept->name : gone->name;
    kept->longest = kept->longest > gone->longest ? kept->longest : gone->longest;
    symbols_merge(&kept->constructors, gone->constructors);
    form_merge(maker, &kept->key, &gone->key);
    merge_cells(maker, &sort_root(kept)->element, &gone->element);
    for (size_t i = 0; i < gone->members.count; i++) {
        const Member *member = gone->members.items[i];
        merge_cells(maker, &sort_member(maker, kept, member->name, true)->cell, &member->cell);
    }
}

bool form_merge(Maker *maker, Form *form, const Form *more) {
    Form before = *form;
    if (form->kind && more->kind && form->kind != more->kind) {
        code_refuse(maker->code, "a variable that holds values of several types", maker->span);
        return false;
    }
    form->kind = form->kind ? form->kind : more->kind;
    form->vagueness = form->vagueness ? form->vagueness : more->vagueness;
    form->is_unknown |= more->is_unknown;
    if (form->sort && more->sort)
        merge_sorts(maker, form->sort, more->sort);
    form->sort = form->sort ? form->sort : more->sort;
    if (form->vagueness && form->kind >= FORM_CHANNEL)
        code_refuse(maker->code, form->vagueness->reason, form->vagueness->span);
    return symbols_merge(&form->symbols, more->symbols) || form->kind != before.kind ||
           form->vagueness != before.vagueness || form->is_unknown != before.is_unknown;
}

bool form_is_whole(const Form *form) {
    return form->kind >= FORM_LIST;
}

bool form_is_future(const Form *form) {
    return form->kind == FORM_FUTURE;
}

bool form_is_boxed(const Form *form) {
    return form_is_whole(form) && sort_is_boxed(form->sort);
}

bool form_is_in_place(const Form *form) {
    return form_is_whole(form) && !sort_is_boxed(form->sort);
}

Style form_style(const Form *form) {
    if (form->kind == FORM_BOOLEAN)
        return STYLE_TRUTH;
    bool is_named = (form->kind >= FORM_STRING && form->kind <= FORM_FUNCTION) ||
                    (form->kind == FORM_RECORD && !sort_is_boxed(form->sort));
    return is_named ? STYLE_SYMBOL : STYLE_NUMBER;
}

void cell_may_be_undefined(Maker *maker, Cell *cell) {
    maker_learn(maker, &cell->may_be_undefined);
}

void cell_take(Maker *maker, Cell *cell, const Operand *operand) {
    Form form = operand->form;
    if (!form.vagueness && !form_is_whole(&form))
        form.vagueness = operand->term->opacity;
    if (!term_is(operand->is_defined, 1))
        cell_may_be_undefined(maker, cell);
    maker->has_learnt |= form_merge(maker, &cell->form, &form);
    if (form_is_whole(&form) && !operand->is_fresh)
        sort_flag(maker, form.sort, SORT_IS_SHARED);
}

// Putting a value into a variable, an entry or a field.
#include "promela/expand/maker.h"

static void add_pair(Maker *maker, Pairs *pairs, const Term *target, const Term *value) {
    if (term_is_constant(value))
        value = term_constant(maker->terms, target->style, value->value);
    ARENA_PUSH(maker->arena, pairs, (Pair){target, value});
}

static const Limit *limit_of(Maker *maker, Sort *sort, BoundKind kind) {
    int32_t origin = sort_root(sort)->origin;
    if (kind == BOUND_GAPS)
        return maker_limit(maker, "a list with gaps", (Bound){kind, origin, 0});
    return maker_limit(maker, "a list that keeps growing",
                       (Bound){kind, origin, sort_capacity(maker, sort)});
}

static void add_pairs(Maker *maker, Pairs *pairs, const Spot *spot, Operand operand);

static void add_entries(Maker *maker, Pairs *pairs, const Spot *spot, Sort *sort, Operand list) {
    int32_t capacity = sort_capacity(maker, sort);
    if (list.view > VIEW_LITERAL)
        emit_require(maker, compared(maker, list.term, TERM_LESS_EQUAL, capacity),
                     limit_of(maker, sort, BOUND_ENTRIES), list.term);
    for (int32_t i = 0; i < capacity && !maker->code->obstacle; i++) {
        const Term *key = sort_key(maker, sort, i);
        add_pairs(maker, pairs, spot_of_entry(maker, spot, sort, key),
                  operand_entry(maker, list, key));
    }
    if (sort_is_dense(maker, sort))
        add_pair(maker, pairs, spot_value(maker, spot, STYLE_NUMBER), operand_size(maker, list));
}

static void add_contents(Maker *maker, Pairs *pairs, const Spot *spot, Form form, Operand whole) {
    Sort *sort = sort_root(form.sort);
    if (sort->is_open) {
        sort_flag(maker, sort, SORT_IS_BOXED);
        return;
    }
    sort->is_open = true;
    if (form.kind == FORM_LIST)
        add_entries(maker, pairs, spot, sort, whole);
    for (size_t i = 0; i < sort->members.count; i++) {
        const char *name = sort->members.items[i]->name;
        add_pairs(maker, pairs, spot_of_field(maker, spot, sort, name),
                  operand_field(maker, whole, name));
    }
    if (form.kind != FORM_LIST)
        add_pair(maker, pairs, spot_value(maker, spot, STYLE_SYMBOL),
                 operand_constructor(maker, whole));
    sort->is_open = false;
}

static void add_pairs(Maker *maker, Pairs *pairs, const Spot *spot, Operand operand) {
    Form form = spot_cell(maker, spot)->form;
    if (form_is_in_place(&form))
        add_contents(maker, pairs, spot, form, operand);
    else if (form.kind != FORM_NONE && !form.vagueness)
        add_pair(maker, pairs, spot_value(maker, spot, form_style(&form)), operand.term);
    if (spot_has_bit(maker, spot))
        add_pair(maker, pairs, spot_bit(maker, spot), operand.is_defined);
}

Pairs store_pairs(Maker *maker, const Spot *spot, Operand operand) {
    Pairs pairs = {0};
    add_pairs(maker, &pairs, spot, operand);
    return pairs;
}

// A function that captures variables is called only while the call that made it is under way.
static bool may_outlive_origin(const Maker *maker, const Spot *spot, const Form *form) {
    const Symbol *symbol;
    for (size_t cursor = 0; (symbol = symbols_next(maker, form->symbols, &cursor));)
        if (symbol->origin && symbol->origin != maker->threads.items[0]->root &&
            (spot->kind != SPOT_VARIABLE || !frame_is_within(spot->home->frame, symbol->origin)))
            return true;
    return false;
}

void store_flow(Maker *maker, const Spot *spot, Operand operand) {
    if (operand.form.sort && !sort_root(operand.form.sort)->name)
        sort_root(operand.form.sort)->name = spot->home->name;
    cell_take(maker, spot_cell(maker, spot), &operand);
    if (may_outlive_origin(maker, spot, &operand.form))
        emit_give_up(maker, "a function value that outlives the call which made it");
}

// Gives the size that a list without gaps has after this write, or NULL.
static const Term *make_room(Maker *maker, const Spot *entry, Operand operand) {
    Sort *sort = sort_root(entry->sort);
    if (form_style(&sort->key) != STYLE_SYMBOL) {
        const Term *needed = term_plus(maker->terms, entry->key, 1);
        emit_require(maker, compared(maker, entry->key, TERM_GREATER_EQUAL, 0),
                     maker_obstacle(maker, "a key below 0"), NULL);
        emit_require(maker, compared(maker, entry->key, TERM_LESS, sort_capacity(maker, sort)),
                     limit_of(maker, sort, BOUND_ENTRIES), needed);
    }
    if (!sort_is_dense(maker, sort))
        return NULL;
    const Term *size = spot_value(maker, entry->parent, STYLE_NUMBER);
    const Term *is_last = term_equal(maker->terms, entry->key, term_plus(maker->terms, size, -1));
    bool removes = term_is(operand.is_defined, 0);
    const Term *fits = binary(maker, entry->key, TERM_LESS_EQUAL, size);
    emit_require(maker, removes ? is_last : both(maker, fits, operand.is_defined),
                 limit_of(maker, sort, BOUND_GAPS), NULL);
    return removes ? entry->key
                   : term_if(maker->terms, term_equal(maker->terms, entry->key, size),
                             term_plus(maker->terms, size, 1), size);
}

static void note_change(Maker *maker, const Spot *spot) {
    for (; spot->parent; spot = spot->parent) {
        sort_flag(maker, spot->sort, SORT_IS_CHANGED);
        if (sort_has(spot->sort, SORT_SHARES_ENTRIES))
            emit_give_up(maker, "a list that is changed, and shares entries with another");
        if (sort_has(spot->sort, SORT_HAS_RANGES | SORT_IS_SHARED))
            emit_give_up(maker, "a range that is shared and changed");
        // An element of a range is no place yet, so a reference to it is to a copy.
        if (sort_has(spot->sort, SORT_HAS_RANGES | SORT_HAS_REFERENCES))
            emit_give_up(maker, "a range that is changed, and whose elements are passed");
    }
}

void store_unwatched(Maker *maker, const Spot *spot, Operand operand, uint32_t flags) {
    store_flow(maker, spot, operand);
    note_change(maker, spot);
    Action *after = emit_when(maker, spot->is_real);
    const Term *size = spot->kind == SPOT_ENTRY ? make_room(maker, spot, operand) : NULL;
    const Form *form = &spot_cell(maker, spot)->form;
    if (form_is_in_place(form))
        reference_require_none(maker, form->sort, spot_is_filled(maker, spot));
    Pairs pairs = store_pairs(maker, spot, operand);
    if (size)
        add_pair(maker, &pairs, spot_value(maker, spot->parent, STYLE_NUMBER), size);
    emit_together(maker, pairs, flags);
    emit_join(maker, after);
}

bool store_is_private(Maker *maker, const Spot *spot) {
    const Home *home = spot_root(spot)->home;
    return home->frame && home->frame == maker->position.frame && home->slot != IR_NONE &&
           !assigned_may_be_shared(maker, home->slot);
}

void store(Maker *maker, const Spot *spot, Operand operand, IrId site) {
    maker_learn(maker, &spot->home->is_assigned);
    store_flow(maker, spot, operand);
    if (spot->kind == SPOT_ENTRY && code_checks(maker->code, CHECK_RACES)) {
        Action *after = emit_when(maker, spot->is_real);
        make_room(maker, spot, operand); // an entry that has no room has no number to race on
        emit_join(maker, after);
    }
    spot_note_access(maker, spot, maker->terms->yes, true);
    update_notify(maker, spot, operand, site);
    store_unwatched(maker, spot, operand, store_is_private(maker, spot) ? ACTION_IS_PRIVATE : 0);
}

// The old list ends here, so this is no change to it.
void store_append(Maker *maker, const Spot *list, Sort *sort, Operand element) {
    const Term *size = spot_value(maker, list, STYLE_NUMBER);
    const Term *needed = term_plus(maker->terms, size, 1);
    emit_require(maker, compared(maker, size, TERM_LESS, sort_capacity(maker, sort)),
                 limit_of(maker, sort, BOUND_ENTRIES), needed);
    Pairs pairs = store_pairs(maker, spot_of_entry(maker, list, sort, size), element);
    add_pair(maker, &pairs, size, needed);
    add_pair(maker, &pairs, spot_bit(maker, list), maker->terms->yes);
    emit_together(maker, pairs, store_is_private(maker, list) ? ACTION_IS_PRIVATE : 0);
}

void store_clear(Maker *maker, const Spot *spot, uint32_t flags) {
    Pairs pairs = store_pairs(maker, spot, operand_undefined(maker));
    for (size_t i = 0; i < pairs.count; i++)
        emit_assign(maker, pairs.items[i].target, pairs.items[i].value, flags);
}

Operand store_aside(Maker *maker, Operand operand) {
    if (maker->in_formula || operand.view == VIEW_TEXT)
        return operand;
    if (form_is_in_place(&operand.form) && operand.view != VIEW_RANGE) {
        Home *home = home_new(maker, "t", maker_proctype(maker));
        home->is_temporary = true;
        home->cell = (Cell){operand.form, !term_is(operand.is_defined, 1)};
        if (!operand.is_fresh)
            sort_flag(maker, operand.form.sort, SORT_IS_SHARED);
        const Spot *spot = spot_of_home(maker, home, maker_self(maker));
        emit_together(maker, store_pairs(maker, spot, operand), 0);
        Operand kept = spot_peek(maker, spot);
        kept.is_fresh = true;
        return kept;
    }
    operand.is_defined = emit_aside(maker, operand.is_defined);
    operand.term = emit_aside(maker, operand.term);
    if (operand.view == VIEW_RANGE)
        operand.low = emit_aside(maker, operand.low);
    else if (operand.view == VIEW_SPOT)
        operand.spot = spot_of_box(maker, operand.form.sort, operand.term);
    else
        operand.view = VIEW_PLAIN;
    return operand;
}

// A box is never given back. A program that makes them without end has no direct model.
Operand store_new(Maker *maker, Operand contents) {
    Sort *sort = sort_root(contents.form.sort);
    sort->name = sort->name ? sort->name : sort_is_boxed(sort) ? "object" : NULL;
    if (!sort_is_boxed(sort))
        return contents;
    if (maker->in_formula)
        return emit_give_up(maker, "a formula that makes a list or an object of a shared kind");
    if (!sort->boxes_used)
        sort->boxes_used = maker_storage(maker, sort->name, "made", STYLE_NUMBER, NULL);
    const Term *used = code_own(maker->code, sort->boxes_used);
    int32_t count = maker_bound(maker, BOUND_OBJECTS, sort->origin, 1);
    const Term *path = maker->path;
    maker->path = maker->terms->yes;
    Action *after = emit_when(maker, path);
    emit_require(maker, compared(maker, used, TERM_LESS, count),
                 maker_limit(maker, "more and more lists or objects that are shared and changed",
                             (Bound){BOUND_OBJECTS, sort->origin, count}),
                 NULL);
    const Term *box = maker_temporary(maker, STYLE_NUMBER);
    emit_assign(maker, used, term_plus(maker->terms, used, 1), 0);
    emit_assign(maker, box, used, 0);
    Pairs pairs = {0};
    if (contents.form.kind != FORM_FUTURE)
        add_contents(maker, &pairs, spot_of_box(maker, sort, box), contents.form, contents);
    for (size_t i = 0; i < pairs.count; i++) // a new box is all zeros, and nothing reads it yet
        if (!term_is(pairs.items[i].value, 0))
            emit_assign(maker, pairs.items[i].target, pairs.items[i].value, ACTION_IS_PRIVATE);
    emit_join(maker, after);
    maker->path = path;
    box = term_if(maker->terms, contents.is_defined, box, maker->terms->zero);
    Operand boxed = operand_boxed(maker, contents.form, contents.is_defined, box);
    boxed.is_fresh = boxed.is_new = true;
    return boxed;
}

// Variables, entries and fields: which elements of which Promela variables hold them.
#include "promela/expand/maker.h"

enum { MOST_ELEMENTS = 4096 }; // of one variable of the model

Home *home_new(Maker *maker, const char *name, const Proctype *per) {
    Home home = {.name = name, .per = per, .slot = IR_NONE, .owner = per ? per->name : NULL};
    return arena_copy(maker->arena, &home, sizeof home);
}

static Home *new_part(Maker *maker, const Home *whole, const char *name) {
    Home *part = home_new(maker, name, whole->per);
    part->owner = whole->owner;
    part->span = whole->span;
    part->is_temporary = whole->is_temporary;
    part->is_message = whole->is_message;
    return part;
}

static const Spot *made(Maker *maker, Spot spot) {
    spot.is_real = spot.parent ? spot.parent->is_real : maker->terms->yes;
    return arena_copy(maker->arena, &spot, sizeof spot);
}

const Spot *spot_of_home(Maker *maker, Home *home, const Term *instance) {
    bool is_single = !home->per || home->per->count == 1;
    return made(maker,
                (Spot){SPOT_VARIABLE, home, .key = is_single ? maker->terms->zero : instance});
}

// Box 0 is never handed out. So what is undefined has parts that are all undefined.
const Spot *spot_of_box(Maker *maker, Sort *sort, const Term *box) {
    sort = sort_root(sort);
    if (!sort->boxes) {
        sort->boxes = home_new(maker, arena_format(maker->arena, "%s_pool", sort->name), NULL);
        sort->boxes->span = sort->span;
    }
    return made(maker, (Spot){SPOT_BOX, sort->boxes, .sort = sort, .key = box});
}

const Spot *spot_of_entry(Maker *maker, const Spot *list, Sort *sort, const Term *key) {
    Home *home = list->home;
    if (!home->entries)
        home->entries =
            new_part(maker, home,
                     list->kind == SPOT_ENTRY ? arena_format(maker->arena, "%s_entry", home->name)
                                              : home->name);
    return made(maker, (Spot){SPOT_ENTRY, home->entries, list, sort, .key = key});
}

const Spot *spot_of_field(Maker *maker, const Spot *record, Sort *sort, const char *name) {
    Home *home = map_get(&record->home->fields, name);
    if (!home) {
        home = new_part(maker, record->home,
                        arena_format(maker->arena, "%s_%s", record->home->name, name));
        map_put(&record->home->fields, maker->arena, name, home);
    }
    return made(maker, (Spot){SPOT_FIELD, home, record, sort, name, .key = maker->terms->zero});
}

const Spot *spot_root(const Spot *spot) {
    while (spot->parent)
        spot = spot->parent;
    return spot;
}

const Spot *spot_for_instance(Maker *maker, const Spot *spot, const Term *instance) {
    if (!spot)
        return NULL;
    Spot copy = *spot;
    copy.parent = spot_for_instance(maker, spot->parent, instance);
    copy.key = term_replace(maker->terms, spot->key, maker->terms->self, instance);
    return made(maker, copy);
}

const Spot *spot_set_aside(Maker *maker, const Spot *spot) {
    if (!spot)
        return NULL;
    Spot copy = *spot;
    copy.parent = spot_set_aside(maker, spot->parent);
    copy.key = emit_aside(maker, spot->key);
    copy.is_real = emit_aside(maker, spot->is_real);
    return arena_copy(maker->arena, &copy, sizeof copy);
}

bool spot_same(const Spot *one, const Spot *other) {
    if (!one || !other)
        return one == other;
    return one->home == other->home && one->key == other->key &&
           spot_same(one->parent, other->parent);
}

Cell *spot_cell(Maker *maker, const Spot *spot) {
    if (spot->kind == SPOT_ENTRY)
        return &sort_root(spot->sort)->element;
    if (spot->kind == SPOT_FIELD)
        return &sort_member(maker, spot->sort, spot->field, true)->cell;
    return &spot->home->cell;
}

// Where a spot lies in each variable of its home.
typedef struct {
    const Term *instance, *element, *is_inside;
    int64_t length;
    bool is_array;
} Layout;

static Layout layout_of(Maker *maker, const Spot *spot) {
    Terms *terms = maker->terms;
    if (spot->kind == SPOT_VARIABLE)
        return (Layout){spot->key, terms->zero, terms->yes, 1, false};
    if (spot->kind == SPOT_BOX) {
        int32_t count = maker_bound(maker, BOUND_OBJECTS, sort_root(spot->sort)->origin, 1);
        return (Layout){terms->zero, spot->key, terms->yes, count + 1, true};
    }
    Layout layout = layout_of(maker, spot->parent);
    if (spot->kind == SPOT_FIELD)
        return layout;
    const Term *capacity = number(maker, sort_capacity(maker, spot->sort));
    const Term *position = sort_position(maker, spot->sort, spot->key);
    const Term *first = binary(maker, layout.element, TERM_MULTIPLY, capacity);
    layout.element = binary(maker, first, TERM_ADD, position);
    layout.is_inside = both(maker, layout.is_inside, term_within(terms, position, capacity));
    layout.length *= capacity->value;
    layout.is_array = true;
    if (layout.length > MOST_ELEMENTS) {
        code_refuse(maker->code, "lists that are too large for Spin", maker->span);
        layout.length = 1;
    }
    return layout;
}

static const Term *place_in(Maker *maker, const Spot *spot, Storage **storage, Style style) {
    const Home *home = spot->home;
    Layout layout = layout_of(maker, spot);
    if (!*storage) {
        *storage = code_storage(maker->code, home->name, style, home->per);
        (*storage)->owner = home->owner;
        (*storage)->is_source = !home->is_temporary && !home->is_message;
        (*storage)->is_temporary = home->is_temporary;
        (*storage)->is_field = home->is_message;
    }
    (*storage)->length = (int32_t)layout.length;
    (*storage)->is_array = layout.is_array;
    return code_read(maker->code, *storage, layout.instance, layout.element);
}

const Term *spot_bit(Maker *maker, const Spot *spot) {
    Home *home = spot->home;
    bool is_new = !home->bit;
    const Term *place = place_in(maker, spot, &home->bit, STYLE_TRUTH);
    if (is_new) {
        bool is_list = spot->kind != SPOT_ENTRY && spot_cell(maker, spot)->form.kind == FORM_LIST;
        home->bit->name = arena_format(maker->arena, is_list ? "%s_exists" : "has_%s", home->name);
    }
    return place;
}

const Term *spot_value(Maker *maker, const Spot *spot, Style style) {
    Home *home = spot->home;
    bool is_new = !home->values[style];
    const Term *place = place_in(maker, spot, &home->values[style], style);
    const Form *form = &spot_cell(maker, spot)->form;
    if (is_new && (spot->kind == SPOT_BOX || form_is_in_place(form)))
        home->values[style]->name = arena_format(maker->arena, "%s_%s", home->name,
                                                 style == STYLE_NUMBER ? "size" : "kind");
    home->values[style]->span = home->span;
    return place;
}

// Whether 0 is a value like any other, so that it cannot stand for "undefined".
static bool needs_bit(const Form *form) {
    return form->vagueness || (form->kind != FORM_NONE && form->kind <= FORM_CHARACTER) ||
           (form->kind == FORM_LIST && form_is_in_place(form));
}

// A variable's bit is always kept up to date, for formulas. Slicing drops it if nobody reads it.
bool spot_has_bit(Maker *maker, const Spot *spot) {
    const Cell *cell = spot_cell(maker, spot);
    bool follows = spot->kind == SPOT_ENTRY ? sort_is_dense(maker, spot->sort)
                                            : spot->kind == SPOT_FIELD && !cell->may_be_undefined;
    return needs_bit(&cell->form) && !follows;
}

const Term *spot_read(Maker *maker, const Spot *spot, const Term *place) {
    const Term *exists = both(maker, spot->is_real, layout_of(maker, spot).is_inside);
    return term_if(maker->terms, exists, place, term_constant(maker->terms, place->style, 0));
}

// Of a variable, an entry of a list that may have gaps, or a field that may be undefined.
static const Term *holds_value(Maker *maker, const Spot *spot) {
    const Form *form = &spot_cell(maker, spot)->form;
    if (needs_bit(form))
        return spot_read(maker, spot, spot_bit(maker, spot));
    if (form->kind == FORM_NONE)
        return maker->terms->no;
    const Term *value = spot_read(maker, spot, spot_value(maker, spot, form_style(form)));
    return compared(maker, value, TERM_NOT_EQUAL, 0);
}

static Operand container_of(Maker *maker, const Spot *part) {
    if (part->parent->kind != SPOT_BOX)
        return spot_peek(maker, part->parent);
    const Term *box = part->parent->key;
    Form form = {part->kind == SPOT_ENTRY ? FORM_LIST : FORM_RECORD, .sort = part->sort};
    return operand_boxed(maker, form, compared(maker, box, TERM_NOT_EQUAL, 0), box);
}

const Term *spot_is_filled(Maker *maker, const Spot *spot) {
    if (spot->kind == SPOT_ENTRY && sort_is_dense(maker, spot->sort)) {
        const Term *size = spot_read(maker, spot->parent, spot_value(maker, spot->parent, 0));
        return both(maker, spot->is_real, term_within(maker->terms, spot->key, size));
    }
    if (spot->kind == SPOT_FIELD && !spot_cell(maker, spot)->may_be_undefined)
        return operand_has_field(maker, container_of(maker, spot), spot->field);
    return holds_value(maker, spot);
}

const Term *spot_coincides(Maker *maker, const Spot *one, const Spot *other) {
    const Term *same = term_equal(maker->terms, one->key, other->key);
    return one->parent ? both(maker, spot_coincides(maker, one->parent, other->parent), same)
                       : same;
}

Operand spot_peek(Maker *maker, const Spot *spot) {
    const Cell *cell = spot_cell(maker, spot);
    Operand operand = {.form = cell->form, .span = maker->span};
    bool is_sure = spot->kind == SPOT_VARIABLE && !cell->may_be_undefined && !maker->in_formula;
    operand.is_defined = is_sure ? maker->terms->yes : spot_is_filled(maker, spot);
    size_t cursor = 0;
    if (cell->form.vagueness)
        operand.term = term_opaque(maker->terms, cell->form.vagueness);
    else if (cell->form.kind == FORM_NONE)
        operand.term = maker->terms->zero;
    else if (is_sure && symbols_count(cell->form.symbols) == 1 && maker->code->question->reduces)
        operand.term = symbol_term(maker, symbols_next(maker, cell->form.symbols, &cursor));
    else
        operand.term = spot_read(maker, spot, spot_value(maker, spot, form_style(&cell->form)));
    if (form_is_boxed(&cell->form))
        return operand_boxed(maker, cell->form, operand.is_defined, operand.term);
    operand.view = form_is_whole(&cell->form) ? VIEW_SPOT : VIEW_PLAIN;
    operand.spot = spot;
    return operand;
}

void spot_note_access(Maker *maker, const Spot *spot, const Term *condition, bool writes) {
    const Home *root = spot_root(spot)->home;
    if (!code_checks(maker->code, CHECK_RACES) || maker->in_formula || maker->hides_accesses ||
        root->is_temporary || root->is_message)
        return;
    const Term *place = place_in(maker, spot, &spot->home->accessed, STYLE_NUMBER);
    const Term *first = compared(maker, place->a, TERM_MULTIPLY, place->storage->length);
    const Term *exists = both(maker, spot->is_real, layout_of(maker, spot).is_inside);
    bool is_own = code_is_own(maker_proctype(maker), place);
    emit(maker, (Action){.kind = ACTION_ACCESS,
                         .flags = (writes ? ACTION_WRITES : 0) | (is_own ? ACTION_IS_PRIVATE : 0),
                         .cell = place->storage,
                         .value = both(maker, both(maker, maker->path, condition), exists),
                         .needed = binary(maker, first, TERM_ADD, place->b)});
}

Operand spot_load(Maker *maker, const Spot *spot) {
    spot_note_access(maker, spot, maker->terms->yes, false);
    return spot_peek(maker, spot);
}

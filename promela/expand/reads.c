// For the check `races`: which entries and fields an operation reads. Taking a size or a slice
// reads none. What a literal holds was read when it was made, as was the left side of `&`.
#include "promela/expand/maker.h"

static bool can_race(const Maker *maker, Operand operand) {
    return code_checks(maker->code, CHECK_RACES) && form_is_whole(&operand.form);
}

static void read_entry_if(Maker *maker, const Term *condition, Operand list, const Term *key) {
    const Term *path = maker->path;
    maker->path = both(maker, path, condition);
    read_entry(maker, list, key);
    maker->path = path;
}

void read_entry(Maker *maker, Operand list, const Term *key) {
    if (!can_race(maker, list))
        return;
    switch (list.view) {
    case VIEW_SPOT:
        spot_note_access(maker, spot_of_entry(maker, list.spot, list.form.sort, key),
                         maker->terms->yes, false);
        break;
    case VIEW_SLICE:
        read_entry_if(maker, term_within(maker->terms, key, list.term), list.parts[0],
                      binary(maker, key, TERM_ADD, list.low));
        break;
    case VIEW_JOINED:
        read_entry_if(maker, term_within(maker->terms, key, list.term), list.parts[1],
                      binary(maker, key, TERM_SUBTRACT, list.low));
        break;
    case VIEW_EITHER:
        read_entry_if(maker, list.low, list.parts[0], key);
        read_entry_if(maker, negated(maker, list.low), list.parts[1], key);
        break;
    default:
        break;
    }
}

void read_field(Maker *maker, Operand record, const char *name) {
    if (!can_race(maker, record) || !sort_member(maker, record.form.sort, name, false))
        return;
    if (record.view == VIEW_SPOT)
        spot_note_access(maker, spot_of_field(maker, record.spot, record.form.sort, name),
                         operand_has_field(maker, record, name), false);
    const Term *path = maker->path;
    for (int32_t i = 0; record.view == VIEW_EITHER && i < record.count; i++) {
        maker->path = both(maker, path, i ? negated(maker, record.low) : record.low);
        read_field(maker, record.parts[i], name);
    }
    maker->path = path;
}

static void read_parts(Maker *maker, Operand whole, Sort *sort) {
    for (int32_t i = 0; whole.form.kind == FORM_LIST && i < sort_capacity(maker, sort); i++) {
        const Term *key = sort_key(maker, sort, i);
        Operand entry = operand_entry(maker, whole, key);
        read_entry_if(maker, entry.is_defined, whole, key);
        read_whole(maker, entry);
    }
    for (size_t i = 0; i < sort->members.count; i++) {
        read_field(maker, whole, sort->members.items[i]->name);
        read_whole(maker, operand_field(maker, whole, sort->members.items[i]->name));
    }
}

// It may read more than the interpreter, whose comparisons stop at the first difference. A race
// that rests on that does not replay, and the hosted model takes over.
void read_whole(Maker *maker, Operand operand) {
    if (!can_race(maker, operand))
        return;
    if (operand.view != VIEW_SPOT) {
        for (int32_t i = 0; i < (operand.view == VIEW_SLICE ? 1 : operand.count); i++)
            read_whole(maker, operand.parts[i]);
        return;
    }
    Sort *sort = sort_root(operand.form.sort);
    if (sort->is_open) {
        emit_give_up(maker, "races on linked objects that are read as a whole");
        return;
    }
    sort->is_open = true;
    read_parts(maker, operand, sort);
    sort->is_open = false;
}

// An array whose range cannot be proved would be of `int`, and make each state large. So it is
// guessed to hold bytes. An assertion guards each write, as it does for any other bound.
#include "base/hash.h"
#include "promela/simplify/passes.h"

#include <string.h>

enum { FEWEST_CELLS = 8 };

static bool is_received(const Code *code, const Storage *storage) {
    for (ActionCursor at = {0}; code_next_of_kind(code, ACTION_RECEIVE, &at);)
        for (size_t i = 0; i < at.action->pairs.count; i++)
            if (at.action->pairs.items[i].target->storage == storage)
                return true;
    return false;
}

static bool may_be_narrow(const Code *code, const Storage *storage, int32_t key) {
    if (!storage->is_source || storage->is_field || storage->length < FEWEST_CELLS ||
        (storage->range.low >= INT16_MIN && storage->range.high <= INT16_MAX))
        return false;
    for (int32_t i = 0; storage->initial && i < storage_size(storage); i++)
        if (storage->initial[i] < 0 || storage->initial[i] > UINT8_MAX)
            return false;
    for (size_t i = 0; i < code->bounds->count; i++)
        if (code->bounds->items[i].kind == BOUND_WIDE && code->bounds->items[i].key == key)
            return false;
    return !is_received(code, storage);
}

// The action becomes the assertion, so that every way to it passes that.
static void guard_write(Code *code, const Proctype *proctype, Action *write, const Limit *limit) {
    Terms *terms = &code->terms;
    const Term *fits =
        term_within(terms, write->pairs.items[0].value, term_number(terms, UINT8_MAX + 1));
    fits = facts_estimate(&(Reasoner){code, code->arena, proctype}, (Facts){0}, fits).term;
    Action *copy = code_copy(code, write);
    *write = (Action){.kind = ACTION_ASSERT,
                      .flags = ACTION_IS_FATAL,
                      .span = copy->span,
                      .next = copy,
                      .value = fits,
                      .limit = limit};
}

static void narrow(Code *code, Storage *storage, int32_t key) {
    Limit wanted = {"the values in an array", storage->span, {BOUND_WIDE, key, 0}};
    const Limit *limit = arena_copy(code->arena, &wanted, sizeof wanted);
    storage->range = (Range){0, UINT8_MAX};
    for (ActionCursor at = {0}; code_next_of_kind(code, ACTION_ASSIGN, &at);)
        if (at.action->pairs.items[0].target->storage == storage)
            guard_write(code, at.proctype, at.action, limit);
}

void narrow_arrays(Code *code) {
    for (size_t i = 0; i < code->storages.count; i++) {
        Storage *storage = code->storages.items[i];
        int32_t key = (int32_t)(hash_bytes(storage->name, strlen(storage->name)) >> 34);
        if (may_be_narrow(code, storage, key))
            narrow(code, storage, key);
    }
    code_survey(code);
}

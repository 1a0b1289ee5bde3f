// Spin refuses `l[l[0]] = 1`, which pan could not undo. So such an index is computed first.
#include "promela/simplify/passes.h"

// The action becomes the assignment of the index. Gives the one that does what it did.
static Action *compute_first(Code *code, const Proctype *proctype, Action *action,
                             const Term **index, int32_t count) {
    Storage *storage = code_storage(code, "index", STYLE_NUMBER, proctype);
    storage->is_temporary = true;
    storage->range = (Range){0, count - 1};
    Action *rest = action->next = code_copy(code, action);
    action->pairs.items[0] = (Pair){code_own(code, storage), *index};
    *index = code_own(code, storage);
    return rest;
}

static void separate(Code *code, const Proctype *proctype, Action *action) {
    const Term *target = action->pairs.items[0].target, *instance = target->a, *element = target->b;
    Storage *storage = target->storage;
    if (term_reads(instance, storage))
        action = compute_first(code, proctype, action, &instance, storage_instances(storage));
    if (term_reads(element, storage))
        action = compute_first(code, proctype, action, &element, storage->length);
    action->pairs.items[0].target = code_read(code, storage, instance, element);
}

void indices_separate(Code *code) {
    for (ActionCursor at = {0}; code_next_of_kind(code, ACTION_ASSIGN, &at);)
        separate(code, at.proctype, at.action);
    code_survey(code);
}

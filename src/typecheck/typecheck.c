// The passes of typecheck/, in order.
#include "typecheck/checker.h"

Typing *typecheck_unit(Unit *unit, bool strict) {
    Typing *typing = ARENA_NEW(unit->arena, Typing);
    *typing = (Typing){.unit = unit, .arena = unit->arena, .strict = strict};
    declarations_collect(typing);
    resolve_functions(typing);
    usage_collect(typing);
    events_check(typing);
    inputs_check(typing);
    unit->changes_strings = true;
    channel_names_check(typing);
    return typing;
}

TypeEntryList typecheck_list(Typing *typing) {
    TypeEntryList list = {0};
    FOR_EACH (function, typing->unit->functions)
        ARENA_PUSH(typing->arena, &list, (TypeEntry){*function, NULL, "?"});
    return list;
}

void typecheck_atom(Typing *typing, Node *atom) {
    resolve_atom(typing, atom);
}

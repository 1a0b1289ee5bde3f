// The passes of typecheck/, in order.
#include "typecheck/inference.h"

Typing *typecheck_names(Unit *unit, bool strict) {
    Typing *typing = ARENA_NEW(unit->arena, Typing);
    *typing = (Typing){.unit = unit, .arena = unit->arena, .strict = strict};
    declarations_collect(typing);
    resolve_functions(typing);
    return typing;
}

void typecheck_values(Typing *typing) {
    usage_collect(typing);
    events_check(typing);
    conditions_check(typing);
    handovers_find(typing);
    inputs_check(typing);
    inference_run(typing);
    channel_names_check(typing);
    if (typing->unit->diagnostics->error_count == 0)
        warnings_report(typing);
}

Typing *typecheck_unit(Unit *unit, bool strict) {
    Typing *typing = typecheck_names(unit, strict);
    typecheck_values(typing);
    return typing;
}

static void list_function(Inference *inference, TypeEntryList *list, const Function *function) {
    Types *types = &inference->types;
    Type *signature = inference->functions[function->index].signature;
    if (!signature)
        return;
    TypeList named = {0};
    const char *text = type_text(types, signature, &named);
    text = arena_format(inference->arena, "%s%s", text, type_text_limits(types, &named));
    ARENA_PUSH(inference->arena, list, (TypeEntry){function, NULL, text});
    FOR_EACH (variable, function->variables) {
        if (*variable == function->result)
            continue;
        text = type_text(types, inference->variables[(*variable)->id].type, &named);
        ARENA_PUSH(inference->arena, list, (TypeEntry){function, *variable, text});
    }
}

TypeEntryList typecheck_list(Typing *typing) {
    TypeEntryList list = {0};
    FOR_EACH (function, typing->unit->functions)
        if (!checker_is_library(typing, (*function)->span))
            list_function(typing->inference, &list, *function);
    return list;
}

ConditionList typecheck_atom(Typing *typing, Node *atom) {
    Inference *inference = typing->inference;
    resolve_atom(typing, atom);
    events_check_atom(typing, atom);
    inference->in_formula = true;
    inference->conditions = (ConditionList){0};
    infer_block(inference, atom, &(NodeList){0});
    inference->in_formula = false;
    return inference->conditions;
}

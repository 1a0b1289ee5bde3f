// The order in which a unit's functions are typed.
#include "typecheck/inference.h"

// A recursive call is typed afresh like any other, against a draft of its callee's scheme. Each
// draft starts from the one before, and the first from no knowledge at all.
enum { DRAFTS = 2 };

static void draft_group(Inference *inference, Function **group, size_t count) {
    Inference before = *inference;
    inference->is_silent = true;
    for (int draft = 0; draft < DRAFTS; draft++)
        for (size_t i = 0; i < count; i++)
            infer_generic_function(inference, group[i]);
    inference->is_silent = false;
    inference->constraints.count = before.constraints.count;
    inference->channel_uses.count = before.channel_uses.count;
    inference->conversions.count = before.conversions.count;
    inference->instances.count = before.instances.count;
    inference->changed_containers.count = before.changed_containers.count;
}

static void infer_group(void *context, Function **group, size_t count, bool is_recursive) {
    if (is_recursive)
        draft_group(context, group, count);
    for (size_t i = 0; i < count; i++)
        infer_generic_function(context, group[i]);
}

void inference_run(Typing *typing) {
    Unit *unit = typing->unit;
    Inference *inference = typing->inference = ARENA_NEW(unit->arena, Inference);
    *inference = (Inference){
        .typing = typing,
        .arena = unit->arena,
        .types = {.arena = unit->arena, .dialect = unit->dialect, .declarations = &typing->types},
        .functions = ARENA_NEW_ARRAY(unit->arena, FunctionTyping, unit->functions.count),
        .variables = ARENA_NEW_ARRAY(unit->arena, VariableTyping, unit->variables.count),
    };
    inference->types.any = type_new(&inference->types, TYPE_ANY, (Span){0});
    type_syntax_check_declarations(inference);
    call_graph_visit(unit, infer_group, inference);
    channel_types_match(inference);
    conversions_decide(inference);
}

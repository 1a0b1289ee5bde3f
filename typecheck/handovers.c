// Which functions a call hands to an external. An argument is followed back to where it is made:
// through variables, parameters, results, and lists and objects that are written out.
#include "typecheck/checker.h"

enum { LONGEST_PATH = 4 };

typedef struct {
    Typing *typing;
    Node *call;
    size_t argument;
    NodeList path;
    size_t selections; // entries or fields that are still to be taken of what is followed
    Map seen;
} Search;

static void follow(void *context, Node *node);

static bool is_same_path(NodeList one, NodeList other) {
    for (size_t i = 0; i < one.count && i < other.count; i++)
        if (one.items[i]->kind != other.items[i]->kind ||
            one.items[i]->integer != other.items[i]->integer ||
            (one.items[i]->name && !same_text(one.items[i]->name, other.items[i]->name)))
            return false;
    return one.count == other.count;
}

// Of several functions that can be in one place, the first gives the parameters their names.
static void hand_over(Search *search, const Function *function) {
    Arena *arena = search->typing->arena;
    FOR_EACH (known, search->call->handovers)
        if (known->argument == search->argument && is_same_path(known->path, search->path))
            return;
    Handover handover = {.argument = search->argument, .function = function};
    FOR_EACH (step, search->path)
        ARENA_PUSH(arena, &handover.path, *step);
    ARENA_PUSH(arena, &search->call->handovers, handover);
    ARENA_PUSH(arena, &search->typing->handed, function);
}

static bool is_new(Search *search, const void *origin) {
    const uintptr_t key[] = {(uintptr_t)origin, search->selections, search->path.count};
    if (search->selections > LONGEST_PATH || map_get_bytes(&search->seen, key, sizeof key))
        return false;
    map_put_bytes(&search->seen, search->typing->arena, key, sizeof key, search);
    return true;
}

static void follow_parts(Search *search, const Node *container) {
    Arena *arena = search->typing->arena;
    for (size_t i = 0; i < container->items.count; i++) {
        Node *item = container->items.items[i];
        bool is_list = container->kind == NODE_LIST;
        if (search->selections > 0) {
            search->selections--;
            follow(search, is_list ? item : item->right);
            search->selections++;
        } else if (search->path.count < LONGEST_PATH) {
            Node key = {.kind = NODE_INTEGER, .span = item->span, .integer = (int64_t)i};
            ARENA_PUSH(arena, &search->path,
                       is_list ? arena_copy(arena, &key, sizeof key) : item->left);
            follow(search, is_list ? item : item->right);
            search->path.count--;
        }
    }
}

static void follow_returned(void *context, Node *node) {
    if (node->kind == NODE_RETURN && node->left)
        follow(context, node->left);
}

static void follow(void *context, Node *node) {
    Search *search = context;
    const Variable *variable = tree_variable(node);
    if (node->kind == NODE_CALL) {
        if (node->meaning == MEANS_FUNCTION && is_new(search, node->function))
            tree_walk_function(node->function, follow_returned, search);
    } else if (node->function && search->selections == 0) {
        hand_over(search, node->function);
    } else if (variable && is_new(search, variable)) {
        tree_visit_list(&facts_of(variable)->assigned, follow, search);
        tree_visit_list(&facts_of(variable)->arguments, follow, search);
    } else if (node->kind == NODE_LIST || node->kind == NODE_CONSTRUCT) {
        follow_parts(search, node);
    } else if (node->kind == NODE_INDEX || node->kind == NODE_FIELD) {
        search->selections++;
        follow(search, node->left);
        search->selections--;
    } else if (node->kind == NODE_CONDITIONAL) {
        follow(search, node->right);
        follow(search, node->third);
    }
}

static void find_in_call(void *context, Node *call) {
    if (call->kind != NODE_CALL || !(call->meaning == MEANS_EXTERNAL ||
                                     (call->meaning == MEANS_BINDING && call->binding->native < 0)))
        return;
    for (size_t i = 0; i < call->items.count; i++)
        follow(&(Search){.typing = context, .call = call, .argument = i}, call->items.items[i]);
}

static void find_value(void *context, Node *node) {
    *(bool *)context |= node->function && node->kind != NODE_CALL;
}

void handovers_find(Typing *typing) {
    bool has_function_value = false;
    FOR_EACH (function, typing->unit->functions)
        tree_walk_function(*function, find_value, &has_function_value);
    FOR_EACH (function, typing->unit->functions)
        if (has_function_value && !typing->unit->as_version_2)
            tree_walk_function(*function, find_in_call, typing);
}

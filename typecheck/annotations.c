// The annotations of a call: `node`, and `model` with the variables that it defines.
#include "typecheck/checker.h"

static ModelVariable *model_variable(Typing *typing, const char *name, Span span, bool is_flag) {
    ModelVariable *variable = map_get(&typing->model_variables, name);
    if (!variable) {
        variable = ARENA_NEW(typing->arena, ModelVariable);
        *variable = (ModelVariable){name, span, is_flag, typing->unit->model_variables.count};
        map_put(&typing->model_variables, typing->arena, name, variable);
        ARENA_PUSH(typing->arena, &typing->unit->model_variables, variable);
    } else if (variable->is_flag != is_flag) {
        Diagnostic *error = REPORT_ERROR(typing, span, "bad-annotation",
                                         "'%s' is both a checkpoint and a model variable", name);
        REPORT_NOTE(typing, error, variable->span, "the other use is here");
    }
    return variable;
}

static Node *name_given_as(Typing *typing, const Node *model, const char *key) {
    Node *found = NULL;
    FOR_EACH (item, model->items) {
        if (!tree_is_setting(*item) || !same_text((*item)->left->name, key))
            continue;
        Node *value = (*item)->right;
        bool is_quoted = value->kind == NODE_STRING && same_text(key, "checkpoint");
        if (found)
            checker_report_duplicate(typing, "annotation", key, value->span, found->span);
        else if (value->kind == NODE_NAME || is_quoted)
            found = value;
        else
            REPORT_ERROR(typing, value->span, "bad-annotation", "'%s' takes a plain name", key);
    }
    return found;
}

static void resolve_model(Typing *typing, Node *call, const Node *model) {
    if (model->kind != NODE_CONSTRUCT && model->kind != NODE_LIST) {
        REPORT_ERROR(typing, model->span, "bad-annotation",
                     "'model' takes [checkpoint = name] or [variable = name]");
        return;
    }
    struct ModelEffect *effect = call->model = ARENA_NEW(typing->arena, struct ModelEffect);
    const Node *checkpoint = name_given_as(typing, model, "checkpoint");
    if (checkpoint)
        effect->checkpoint = model_variable(typing, checkpoint->name, checkpoint->span, true);
    Node *copied = effect->copied = name_given_as(typing, model, "variable");
    if (!copied)
        return;
    effect->copy = model_variable(typing, copied->name, copied->span, false);
    const Node *previous = tree_setting(&model->items, "previous");
    if (previous && previous->kind != NODE_BOOLEAN)
        REPORT_ERROR(typing, previous->span, "bad-annotation", "'previous' is true or false");
    else if (previous && previous->integer)
        effect->previous = model_variable(
            typing, arena_format(typing->arena, "%s_prev", copied->name), copied->span, false);
}

static void refuse_lambda(void *context, Node *node) {
    if (node->kind == NODE_LAMBDA)
        REPORT_ERROR((Typing *)context, node->span, "bad-annotation",
                     "an annotation cannot hold a lambda");
    tree_visit_children(node, refuse_lambda, context);
}

NodeList annotations_resolve(Typing *typing, Node *call) {
    NodeList expressions = {0};
    tree_visit_list(&call->annotations, refuse_lambda, typing);
    Node *node = tree_setting(&call->annotations, "node");
    if (node)
        ARENA_PUSH(typing->arena, &expressions, node);
    const Node *model = tree_setting(&call->annotations, "model");
    if (model)
        resolve_model(typing, call, model);
    if (call->model && call->model->copied)
        ARENA_PUSH(typing->arena, &expressions, call->model->copied);
    return expressions;
}

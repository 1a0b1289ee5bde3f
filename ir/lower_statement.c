// Statements. Each begins a step, and is entered in the table that the dead code check reads.
#include "ir/builder.h"

static void begin_statement(Builder *builder, IrRole role, Span span) {
    IrId step = builder_step(builder, role, span);
    builder_instruction(builder, step)->statement = builder->statement;
}

static void lower_case(Builder *builder, const Node *node) {
    IrId done = builder_label(builder);
    if (node->items.count == 0 || !node->items.items[0]->left)
        begin_statement(builder, IR_ROLE_STATEMENT, node->span);
    for (size_t i = 0; i < node->items.count; i++) {
        const Node *branch = node->items.items[i];
        IrId next_branch = builder_label(builder);
        if (branch->left) {
            begin_statement(builder, IR_ROLE_GUARD, branch->left->span);
            lower_guard(builder, branch->left, next_branch);
        }
        lower_body(builder, branch->items);
        builder_jump(builder, done);
        builder_place(builder, next_branch);
    }
    builder_place(builder, done);
}

static void close_atomic(Builder *builder) {
    // A step begins here, so that an @update of the last write runs inside the block.
    builder_step(builder, IR_ROLE_REST, builder->step_span);
    builder_emit(builder, IR_ATOMIC, IR_NONE)->id = -1;
}

static void lower_atomic(Builder *builder, const Node *node) {
    begin_statement(builder, IR_ROLE_STATEMENT, node->span);
    if (node->left) {
        builder_instruction(builder, builder->cursor)->flags |= IR_AWAITS;
        builder_await(builder, lower_expression(builder, node->left), IR_WAIT_CONDITION);
        if (node->items.count == 0)
            return;
    }
    builder_emit(builder, IR_ATOMIC, IR_NONE)->id = 1;
    builder->atomic_depth++;
    lower_body(builder, node->items);
    builder->atomic_depth--;
    close_atomic(builder);
}

static void lower_return(Builder *builder, const Node *node) {
    IrId value = node->left ? lower_expression(builder, node->left) : IR_NONE;
    if (builder->exit == IR_NONE && builder->atomic_depth == 0) {
        builder_emit(builder, IR_RETURN, value);
        return;
    }
    if (value != IR_NONE && builder->exit == IR_NONE)
        value = builder_spill(builder, value);
    else if (value != IR_NONE && builder->result != IR_NONE)
        builder_do(builder, builder_assign(builder, node->span, builder->result, value));
    else
        builder_do(builder, value);
    for (int i = 0; i < builder->atomic_depth; i++)
        close_atomic(builder);
    if (builder->exit == IR_NONE) {
        builder_emit(builder, IR_RETURN, value);
        return;
    }
    builder_do(builder, lower_own_event(builder, IR_LEAVE));
    builder_jump(builder, builder->exit);
}

static void lower_simple(Builder *builder, const Node *node) {
    size_t first = builder->temporaries.count;
    begin_statement(builder, IR_ROLE_STATEMENT, node->span);
    if (node->kind == NODE_RETURN)
        lower_return(builder, node);
    else if (node->kind == NODE_CALL)
        builder_do(builder, lower_call(builder, node, false));
    else if (node->kind == NODE_ASSIGN || node->kind == NODE_INCREMENT)
        builder_do(builder, lower_assignment(builder, node,
                                             builder->program->settings.semantics.split_access));
    else
        builder_do(builder, lower_expression(builder, node));
    builder_release(builder, first);
}

void lower_body(Builder *builder, NodeList body) {
    IrId parent = builder->statement, body_id = builder->body_count++;
    bool was_exempt = builder->is_exempt;
    builder->is_exempt |= body.count && traits_is_builtin(ARRAY_LAST(&body), BUILTIN_ERROR);
    for (size_t i = 0; i < body.count; i++) {
        const Node *node = body.items[i];
        builder->statement = (IrId)builder->program->statements.count;
        ARRAY_PUSH(&builder->program->statements,
                   (IrStatement){parent, (IrId)builder->outline->function->index, body_id,
                                 builder->is_exempt, node->span});
        if (node->kind == NODE_CASE)
            lower_case(builder, node);
        else if (node->kind == NODE_ATOMIC)
            lower_atomic(builder, node);
        else
            lower_simple(builder, node);
    }
    builder->statement = parent;
    builder->is_exempt = was_exempt;
}

void lower_check(Builder *builder, const Node *condition, IrCheck check) {
    size_t first = builder->temporaries.count;
    IrId value = lower_expression(builder, condition);
    builder_do(builder,
               builder_node(builder, IR_CHECK, condition->span, (IrId)check, value, IR_NONE));
    builder_release(builder, first);
}

void lower_contracts(Builder *builder, NodeList conditions, IrCheck check) {
    for (size_t i = 0; i < conditions.count; i++) {
        builder_step(builder, IR_ROLE_CONTRACT, conditions.items[i]->span);
        lower_check(builder, conditions.items[i], check);
    }
}

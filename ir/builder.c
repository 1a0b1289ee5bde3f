#include "ir/builder.h"

#include "runtime/unknown.h"

#include <string.h>

static IrId *boxed(Builder *builder, size_t id) {
    IrId *box = ARENA_NEW(builder->arena, IrId);
    *box = (IrId)id;
    return box;
}

StringId builder_string(Builder *builder, const char *text) {
    Program *program = builder->program;
    const IrId *known = map_get(&builder->strings, text);
    if (known)
        return (StringId)*known;
    map_put(&builder->strings, builder->arena, text, boxed(builder, program->string_starts.count));
    ARRAY_PUSH(&program->string_starts, (uint32_t)program->string_bytes.count);
    do
        ARRAY_PUSH(&program->string_bytes, *text);
    while (*text++);
    return (StringId)program->string_starts.count - 1;
}

IrList builder_list(Builder *builder, IrIdList ids) {
    return ir_add_list(builder->program, ids.items, ids.count);
}

IrId builder_global(Builder *builder, const void *origin, const char *name, IrId initial) {
    const void *key = (const void *)&origin;
    IrId *id = map_get_bytes(&builder->globals, key, sizeof origin);
    if (!id) {
        id = boxed(builder, builder->program->globals.count);
        map_put_bytes(&builder->globals, builder->arena, key, sizeof origin, id);
        ARRAY_PUSH(&builder->program->globals,
                   (IrGlobal){builder_string(builder, name), initial, IR_NONE});
    }
    return *id;
}

static const Input *find_declaration(const Unit *unit, bool is_channel, const char *name,
                                     const char *output) {
    for (size_t i = 0; i < unit->inputs.count; i++) {
        const Input *input = unit->inputs.items[i];
        if (input->is_channel == is_channel && strcmp(input->name, name) == 0 &&
            strcmp(input->output ? input->output : "", output ? output : "") == 0)
            return input;
    }
    return NULL;
}

static IrList input_values(Builder *builder, const Node *values) {
    Node *bounds[] = {values->left, values->right};
    NodeList literals = values->kind == NODE_RANGE ? (NodeList){bounds, 2, 2} : values->items;
    IrIdList constants = {0};
    for (size_t i = 0; i < literals.count; i++)
        ARENA_PUSH(builder->arena, &constants,
                   builder_add_constant(builder, builder_literal(builder, literals.items[i])));
    return builder_list(builder, constants);
}

IrId builder_input(Builder *builder, IrInputKind kind, const char *name, const char *output,
                   Span span) {
    const char *full = output ? arena_format(builder->arena, "%s.%s", name, output) : name;
    const char *key = arena_format(builder->arena, "%d %s", (int)kind, full);
    IrId *id = map_get(&builder->inputs, key);
    if (id)
        return *id;
    IrInput input = {.kind = kind, .name = builder_string(builder, full), .span = span};
    input.sorts = kind == IR_INPUT_TIME       ? MAY_BE_WHOLE | MAY_BE_WIDE
                  : kind == IR_INPUT_KEYBOARD ? MAY_BE_STRING
                                              : 0;
    const Input *declared = find_declaration(builder->unit, kind == IR_INPUT_CHANNEL, name, output);
    if (declared) {
        input.is_declared = true;
        input.is_range = declared->values->kind == NODE_RANGE;
        input.values = input_values(builder, declared->values);
    }
    id = boxed(builder, builder->program->inputs.count);
    map_put(&builder->inputs, builder->arena, key, id);
    ARRAY_PUSH(&builder->program->inputs, input);
    return *id;
}

static UnknownSorts sorts_of(const Binding *binding, const TypeSyntax *type) {
    static const struct {
        const char *name;
        UnknownSorts sorts;
    } known[] = {
        {"Any", MAY_BE_UNTYPED},     {"Object", MAY_BE_UNTYPED},
        {"Boolean", MAY_BE_BOOLEAN}, {"String", MAY_BE_STRING},
        {"Byte", MAY_BE_WHOLE},      {"Int", MAY_BE_WHOLE},
        {"Integer", MAY_BE_WHOLE},   {"Long", MAY_BE_WHOLE | MAY_BE_WIDE},
        {"Float", MAY_BE_FRACTION},  {"Double", MAY_BE_FRACTION},
        {"Number", MAY_BE_NUMBER},
    };
    if (!type)
        return MAY_BE_UNTYPED;
    for (size_t i = 0; i < binding->type_variables.count; i++)
        if (strcmp(binding->type_variables.items[i]->name, type->name) == 0)
            return MAY_BE_ANYTHING;
    for (size_t i = 0; i < COUNT_OF(known); i++)
        if (strcmp(known[i].name, type->name) == 0)
            return known[i].sorts;
    UnknownSorts sorts = MAY_BE_OTHER;
    for (size_t i = 0; i < type->arguments.count; i++)
        sorts |= sorts_of(binding, type->arguments.items[i]) & MAY_BE_FRACTION;
    return sorts;
}

void builder_type_input(Builder *builder, IrId input, const Binding *binding,
                        const TypeSyntax *type) {
    if (input != IR_NONE && builder->program->inputs.items[input].kind != IR_INPUT_KEYBOARD)
        builder->program->inputs.items[input].sorts |= sorts_of(binding, type);
}

IrExpression *builder_expression(Builder *builder, IrId expression) {
    return &builder->program->expressions.items[expression];
}

IrId builder_node(Builder *builder, IrExpressionKind kind, Span span, IrId id, IrId a, IrId b) {
    ARRAY_PUSH(&builder->program->expressions,
               (IrExpression){.kind = kind, .id = id, .a = a, .b = b, .c = IR_NONE, .span = span});
    return (IrId)builder->program->expressions.count - 1;
}

IrId builder_leaf(Builder *builder, IrExpressionKind kind, Span span, IrId id) {
    return builder_node(builder, kind, span, id, IR_NONE, IR_NONE);
}

IrId builder_with_list(Builder *builder, IrExpressionKind kind, Span span, IrId id, IrIdList ids) {
    IrId expression = builder_leaf(builder, kind, span, id);
    builder_expression(builder, expression)->list = builder_list(builder, ids);
    return expression;
}

IrId builder_add_constant(Builder *builder, Value value) {
    ARRAY_PUSH(&builder->program->constants, value);
    return (IrId)builder->program->constants.count - 1;
}

IrId builder_constant(Builder *builder, Span span, Value value) {
    return builder_leaf(builder, IR_CONSTANT, span, builder_add_constant(builder, value));
}

Value builder_literal(Builder *builder, const Node *literal) {
    switch (literal->kind) {
    case NODE_INTEGER:
        return value_int(literal->integer);
    case NODE_FLOAT:
        return value_real(builder->unit->dialect == DIALECT_2019 ? VALUE_DOUBLE : VALUE_FLOAT,
                          literal->real);
    case NODE_BOOLEAN:
        return value_boolean(literal->integer != 0);
    case NODE_CHARACTER:
        return value_of(VALUE_CHARACTER, literal->integer);
    case NODE_STRING:
        return value_of(VALUE_STRING, builder_string(builder, literal->name));
    default:
        internal_error("node kind %d is not a literal", (int)literal->kind);
    }
}

IrId builder_assign(Builder *builder, Span span, IrId place, IrId value) {
    return builder_node(builder, IR_ASSIGN, span, NUMBER_AS_IS, place, value);
}

IrId builder_variable(Builder *builder, Span span, const Variable *variable) {
    if (variable->is_global) {
        IrId global = builder_global(builder, variable, variable->name, IR_NONE);
        builder->program->globals.items[global].variable = (IrId)variable->id;
        return builder_leaf(builder, IR_GLOBAL, span, global);
    }
    IrId slot = outline_slot(&builder->outlines, builder->outline, variable);
    bool is_cell = outline_is_cell(&builder->outlines, variable);
    return builder_leaf(builder, is_cell ? IR_CELL : IR_LOCAL, span, slot);
}

IrId builder_slot(Builder *builder) {
    ARENA_PUSH(builder->arena, &builder->outline->variables, NULL);
    return (IrId)builder->outline->variables.count - 1;
}

IrId builder_temporary(Builder *builder, Span span) {
    ARENA_PUSH(builder->arena, &builder->temporaries, builder_slot(builder));
    return builder_leaf(builder, IR_LOCAL, span, ARRAY_LAST(&builder->temporaries));
}

IrId builder_spill(Builder *builder, IrId expression) {
    IrExpression source = *builder_expression(builder, expression);
    if (source.kind == IR_CONSTANT ||
        (source.kind == IR_LOCAL && !builder->outline->variables.items[source.id]))
        return expression;
    IrId temporary = builder_temporary(builder, source.span);
    builder_do(builder, builder_assign(builder, source.span, temporary, expression));
    return builder_leaf(builder, IR_LOCAL, source.span, builder_expression(builder, temporary)->id);
}

IrId builder_spill_reference(Builder *builder, IrId reference) {
    Span span = builder_expression(builder, reference)->span;
    IrId slot = builder_slot(builder);
    ARENA_PUSH(builder->arena, &builder->temporaries, slot);
    ARENA_PUSH(builder->arena, &builder->cell_temporaries, slot);
    builder_do(builder, builder_node(builder, IR_BIND, span, slot, reference, IR_NONE));
    IrId cell = builder_leaf(builder, IR_CELL, span, slot);
    return builder_node(builder, IR_REFERENCE, span, 0, cell, IR_NONE);
}

IrList builder_take_temporaries(Builder *builder, size_t first) {
    size_t count = builder->temporaries.count - first;
    builder->temporaries.count = first;
    return count ? ir_add_list(builder->program, builder->temporaries.items + first, count)
                 : (IrList){0};
}

IrInstruction *builder_instruction(Builder *builder, IrId instruction) {
    return &builder->program->instructions.items[instruction];
}

IrId builder_label(Builder *builder) {
    ARRAY_PUSH(&builder->program->instructions,
               (IrInstruction){.kind = IR_DO,
                               .flags = builder->flags,
                               .routine = builder->outline->routine,
                               .rule = builder->rule_id,
                               .statement = IR_NONE,
                               .expression = IR_NONE,
                               .slot = IR_NONE,
                               .next = IR_NONE,
                               .other = IR_NONE,
                               .span = builder->step_span});
    return (IrId)builder->program->instructions.count - 1;
}

void builder_jump(Builder *builder, IrId label) {
    if (builder->cursor != IR_NONE)
        builder_instruction(builder, builder->cursor)->next = label;
    builder->cursor = IR_NONE;
}

void builder_place(Builder *builder, IrId label) {
    builder_jump(builder, label);
    builder->cursor = label;
}

static bool cursor_is_empty(Builder *builder) {
    if (builder->cursor == IR_NONE)
        return false;
    const IrInstruction *last = builder_instruction(builder, builder->cursor);
    return last->kind == IR_DO && last->expression == IR_NONE &&
           !(last->flags & (IR_GUARD_HELD | IR_GUARD_FAILED | IR_NEXT_ROUND));
}

// An instruction to fill in. A label that does nothing yet is used, which saves a jump.
static IrInstruction *open_instruction(Builder *builder, bool may_begin_step) {
    if (!cursor_is_empty(builder) ||
        (!may_begin_step && builder_instruction(builder, builder->cursor)->role != IR_ROLE_NONE))
        builder_place(builder, builder_label(builder));
    IrInstruction *instruction = builder_instruction(builder, builder->cursor);
    if (instruction->role == IR_ROLE_NONE) {
        instruction->flags = builder->flags;
        instruction->rule = builder->rule_id;
        instruction->span = builder->step_span;
    }
    return instruction;
}

void builder_clear(Builder *builder, IrList slots) {
    if (slots.count == 0)
        return;
    builder_place(builder, builder_label(builder));
    builder_instruction(builder, builder->cursor)->dead = slots;
}

void builder_release(Builder *builder, size_t first) {
    IrList slots = builder_take_temporaries(builder, first);
    if (builder->cursor != IR_NONE)
        builder_clear(builder, slots);
}

IrId builder_step(Builder *builder, IrRole role, Span span) {
    builder->step_span = span;
    open_instruction(builder, false)->role = role;
    return builder->cursor;
}

void builder_mark(Builder *builder, uint32_t flag, Span span) {
    IrInstruction *instruction = open_instruction(builder, false);
    instruction->flags |= flag;
    instruction->span = span;
}

IrInstruction *builder_emit(Builder *builder, IrInstructionKind kind, IrId expression) {
    IrInstruction *instruction = open_instruction(builder, true);
    instruction->kind = kind;
    instruction->expression = expression;
    if (kind == IR_BLOCK || kind == IR_RETURN || kind == IR_RAISE || kind == IR_CHOICE)
        builder->cursor = IR_NONE;
    return instruction;
}

void builder_do(Builder *builder, IrId expression) {
    if (expression != IR_NONE)
        builder_emit(builder, IR_DO, expression);
}

void builder_test(Builder *builder, IrId condition, IrId otherwise) {
    builder_emit(builder, IR_TEST, condition)->other = otherwise;
}

void builder_block(Builder *builder, IrWait wait) {
    builder_emit(builder, IR_BLOCK, IR_NONE)->id = (IrId)wait;
}

void builder_await(Builder *builder, IrId condition, IrWait wait) {
    IrId blocked = builder_label(builder);
    builder_instruction(builder, blocked)->kind = IR_BLOCK;
    builder_instruction(builder, blocked)->id = (IrId)wait;
    builder_test(builder, condition, blocked);
}

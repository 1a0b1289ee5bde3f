#include "reduce/graph.h"

#include "base/memory.h"

enum { NAMED_OPERANDS = 3 };

int32_t graph_operand_count(const IrExpression *expression) {
    return NAMED_OPERANDS + expression->list.count;
}

IrId graph_operand(const Program *program, const IrExpression *expression, int32_t position) {
    if (position < NAMED_OPERANDS)
        return position == 0 ? expression->a : position == 1 ? expression->b : expression->c;
    position -= NAMED_OPERANDS;
    bool is_field_position = expression->kind == IR_RECORD && position % 2 == 0;
    return is_field_position ? IR_NONE : ir_item(program, expression->list, position);
}

bool graph_is_place(const IrExpression *expression) {
    return expression->kind <= IR_FIELD;
}

bool graph_is_builtin(const IrExpression *expression, Builtin builtin) {
    return expression->kind == IR_BUILTIN && expression->id == (IrId)builtin;
}

const IrExpression *graph_find_builtin(const Program *program, Builtin builtin) {
    for (size_t i = 0; i < program->expressions.count; i++)
        if (graph_is_builtin(&program->expressions.items[i], builtin))
            return &program->expressions.items[i];
    return NULL;
}

bool graph_has_closure(const Program *program) {
    for (size_t i = 0; i < program->expressions.count; i++)
        if (program->expressions.items[i].kind == IR_CLOSURE)
            return true;
    return false;
}

bool graph_integer(const Program *program, IrId id, int32_t *integer) {
    const IrExpression *expression = &program->expressions.items[id];
    if (expression->kind == IR_WIDEN && expression->id <= NUMBER_LONG)
        return graph_integer(program, expression->a, integer);
    if (expression->kind != IR_CONSTANT)
        return false;
    Value constant = program->constants.items[expression->id];
    *integer = (int32_t)constant.integer;
    return constant.kind == VALUE_INT && *integer != INT32_MIN;
}

bool graph_steps_variable(const Program *program, const IrExpression *write) {
    if (write->kind != IR_INCREMENT && write->kind != IR_ASSIGN)
        return false;
    const IrExpression *place = &program->expressions.items[write->a];
    if (place->kind != IR_CELL && place->kind != IR_GLOBAL)
        return false;
    if (write->kind == IR_INCREMENT)
        return true;
    const IrExpression *sum = &program->expressions.items[write->b];
    int32_t amount;
    if (sum->kind != IR_ARITHMETIC || sum->id > OPERATOR_SUBTRACT ||
        !graph_integer(program, sum->b, &amount))
        return false;
    const IrExpression *read = &program->expressions.items[sum->a];
    return amount != 0 && read->kind == place->kind && read->id == place->id;
}

IrId graph_variable(const Program *program, IrId instruction, IrId expression) {
    const IrExpression *place = &program->expressions.items[expression];
    while (place->kind == IR_INDEX || place->kind == IR_FIELD || place->kind == IR_WIDEN ||
           place->kind == IR_INCREMENT)
        place = &program->expressions.items[place->a];
    if (instruction == IR_NONE || (place->kind != IR_LOCAL && place->kind != IR_CELL))
        return IR_NONE;
    IrId routine = program->instructions.items[instruction].routine;
    IrId slot = program->routines.items[routine].first_slot + place->id;
    return program->slots.items[slot].is_temporary ? IR_NONE : slot;
}

int32_t graph_successor_count(const IrInstruction *instruction) {
    return 2 + (instruction->kind == IR_CHOICE ? instruction->list.count : 0);
}

IrId graph_successor(const Program *program, const IrInstruction *instruction, int32_t position) {
    if (position < 2)
        return position == 0 ? instruction->next : instruction->other;
    return ir_item(program, instruction->list, position - 2);
}

// Counts the predecessors of each instruction or, once there is room for them, fills them in.
static void gather_predecessors(const Program *program, Predecessors *predecessors) {
    for (IrId id = 0; id < (IrId)program->instructions.count; id++) {
        const IrInstruction *instruction = &program->instructions.items[id];
        for (int32_t i = 0; i < graph_successor_count(instruction); i++) {
            IrId successor = graph_successor(program, instruction, i);
            if (successor != IR_NONE && predecessors->items)
                predecessors->items[--predecessors->first[successor]] = id;
            else if (successor != IR_NONE)
                predecessors->first[successor]++;
        }
    }
}

Predecessors graph_predecessors(const Program *program) {
    size_t count = program->instructions.count;
    Predecessors predecessors = {.first = memory_allocate((count + 1) * sizeof(uint32_t))};
    gather_predecessors(program, &predecessors);
    for (size_t i = 0; i < count; i++)
        predecessors.first[i + 1] += predecessors.first[i];
    predecessors.items = memory_allocate((predecessors.first[count] + 1) * sizeof(IrId));
    gather_predecessors(program, &predecessors);
    return predecessors;
}

void graph_free_predecessors(Predecessors *predecessors) {
    free(predecessors->first);
    free(predecessors->items);
}

void graph_reach(const Program *program, bool *reached) {
    ARRAY(IrId) work = {0};
    for (IrId id = 0; id < (IrId)program->instructions.count; id++)
        if (reached[id])
            ARRAY_PUSH(&work, id);
    while (work.count > 0) {
        const IrInstruction *instruction = &program->instructions.items[work.items[--work.count]];
        for (int32_t i = 0; i < graph_successor_count(instruction); i++) {
            IrId successor = graph_successor(program, instruction, i);
            if (successor != IR_NONE && !reached[successor]) {
                reached[successor] = true;
                ARRAY_PUSH(&work, successor);
            }
        }
    }
    ARRAY_FREE(&work);
}

bool *graph_find_atomic(const Program *program) {
    size_t count = program->instructions.count;
    int32_t *depths = memory_allocate(count * sizeof *depths);
    bool *is_inside = memory_allocate(count * sizeof(bool));
    ARRAY(IrId) work = {0};
    for (IrId id = 0; id < (IrId)count; id++)
        if (program->instructions.items[id].kind == IR_ATOMIC)
            ARRAY_PUSH(&work, id);
    while (work.count > 0) {
        IrId id = work.items[--work.count];
        const IrInstruction *instruction = &program->instructions.items[id];
        int32_t depth = depths[id] + (instruction->kind == IR_ATOMIC ? instruction->id : 0);
        for (int32_t i = 0; i < graph_successor_count(instruction); i++) {
            IrId successor = graph_successor(program, instruction, i);
            if (successor != IR_NONE && depths[successor] < depth) {
                depths[successor] = depth;
                is_inside[successor] = true;
                ARRAY_PUSH(&work, successor);
            }
        }
    }
    ARRAY_FREE(&work);
    free(depths);
    return is_inside;
}

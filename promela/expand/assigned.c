// Two facts about a routine's own variable at an instruction: whether it may still lack a value,
// and whether it may have been handed to other code.
#include "promela/expand/maker.h"
#include "reduce/graph.h"

typedef struct {
    const Program *program;
    const IrRoutine *routine;
    IrId slot;
    bool *holds; // by instruction of the routine
    ARRAY(IrId) work;
} Spread;

static bool is_slot(const Spread *spread, IrId id) {
    const IrExpression *place = &spread->program->expressions.items[id];
    return (place->kind == IR_LOCAL || place->kind == IR_CELL) && place->id == spread->slot;
}

static bool lists(const Program *program, IrList list, int32_t stride, IrId wanted) {
    for (int32_t i = 0; i < list.count; i += stride)
        if (ir_item(program, list, i) == wanted)
            return true;
    return false;
}

static bool assigns(const Spread *spread, const IrInstruction *instruction, int32_t exit) {
    const Program *program = spread->program;
    if (instruction->kind == IR_CALL)
        return instruction->slot == spread->slot;
    if (instruction->expression == IR_NONE)
        return false;
    const IrExpression *expression = &program->expressions.items[instruction->expression];
    if (expression->kind != IR_SELECT)
        return expression->kind == IR_ASSIGN && is_slot(spread, expression->a);
    IrList places = program->selections.items[expression->id].places;
    for (int32_t i = 0; i < places.count; i++)
        if (is_slot(spread, ir_item(program, places, i)))
            return graph_successor(program, instruction, exit) == instruction->next;
    return false;
}

static void include(Spread *spread, IrId at) {
    if (at == IR_NONE || spread->holds[at - spread->routine->first_instruction])
        return;
    spread->holds[at - spread->routine->first_instruction] = true;
    ARRAY_PUSH(&spread->work, at);
}

static void run(Spread *spread, bool ends_at_assignments) {
    include(spread, spread->routine->catcher);
    while (spread->work.count) {
        const IrInstruction *instruction =
            &spread->program->instructions.items[spread->work.items[--spread->work.count]];
        for (int32_t i = 0; i < graph_successor_count(instruction); i++)
            if (!ends_at_assignments || !assigns(spread, instruction, i))
                include(spread, graph_successor(spread->program, instruction, i));
    }
    ARRAY_FREE(&spread->work);
}

static void find_unassigned(Spread *spread) {
    const IrRoutine *routine = spread->routine;
    include(spread, routine->entry);
    for (IrId at = routine->first_instruction;
         at < routine->first_instruction + routine->instruction_count; at++)
        if (lists(spread->program, spread->program->instructions.items[at].dead, 1, spread->slot))
            include(spread, at);
    run(spread, true);
}

static bool is_captured_by(const Spread *spread, IrId routine) {
    return lists(spread->program, spread->program->routines.items[routine].captures, 2,
                 spread->slot);
}

// Inside a reference, any mention counts.
static bool hands_out(const Spread *spread, IrId id, bool is_referred_to) {
    if (id == IR_NONE)
        return false;
    const IrExpression *expression = &spread->program->expressions.items[id];
    if (expression->kind == IR_ACTIVATE || (is_referred_to && is_slot(spread, id)) ||
        (expression->kind == IR_CLOSURE && is_captured_by(spread, expression->id)))
        return true;
    for (int32_t i = 0; i < graph_operand_count(expression); i++)
        if (hands_out(spread, graph_operand(spread->program, expression, i),
                      expression->kind == IR_REFERENCE ||
                          (is_referred_to && graph_is_place(expression) && i == 0)))
            return true;
    return false;
}

static void find_shared(Spread *spread) {
    const IrRoutine *routine = spread->routine;
    for (IrId at = routine->first_instruction;
         at < routine->first_instruction + routine->instruction_count; at++) {
        const IrInstruction *instruction = &spread->program->instructions.items[at];
        bool shares = hands_out(spread, instruction->expression, false) ||
                      (instruction->kind == IR_CALL && instruction->expression == IR_NONE &&
                       is_captured_by(spread, instruction->id));
        for (int32_t i = 0; instruction->kind == IR_CALL && i < instruction->list.count; i++)
            shares |= hands_out(spread, ir_item(spread->program, instruction->list, i), false);
        if (shares)
            include(spread, at);
    }
    run(spread, false);
}

static bool holds_here(Maker *maker, MemoryKind kind, IrId slot, void (*find)(Spread *spread)) {
    const IrRoutine *routine = maker->position.frame->routine;
    bool **known = (bool **)maker_memory(maker, kind, routine, NULL, slot, 0);
    if (!*known) {
        *known = ARENA_NEW_ARRAY(maker->arena, bool, (size_t)routine->instruction_count);
        find(&(Spread){maker->program, routine, slot, .holds = *known});
    }
    return maker->position.at == IR_NONE ||
           (*known)[maker->position.at - routine->first_instruction];
}

bool assigned_may_lack_value(Maker *maker, IrId slot) {
    return holds_here(maker, MEMORY_UNASSIGNED, slot, find_unassigned);
}

bool assigned_may_be_shared(Maker *maker, IrId slot) {
    return holds_here(maker, MEMORY_SHARED, slot, find_shared);
}

// Facts about a routine's own variable at an instruction: whether it may still lack a value, may
// have been handed to other code, or may be used later.
#include "base/memory.h"
#include "promela/expand/maker.h"
#include "reduce/graph.h"

enum { MANY_MENTIONS = 2 };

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

static bool calls_with_capture(const Spread *spread, const IrInstruction *instruction) {
    return instruction->kind == IR_CALL && instruction->expression == IR_NONE &&
           is_captured_by(spread, instruction->id);
}

static bool shares(const Spread *spread, const IrInstruction *instruction) {
    for (int32_t i = 0; instruction->kind == IR_CALL && i < instruction->list.count; i++)
        if (hands_out(spread, ir_item(spread->program, instruction->list, i), false))
            return true;
    return hands_out(spread, instruction->expression, false) ||
           calls_with_capture(spread, instruction);
}

static void include_sharing(Spread *spread, bool is_only_after) {
    const IrRoutine *routine = spread->routine;
    for (IrId i = 0; i < routine->instruction_count; i++) {
        IrId at = routine->first_instruction + i;
        const IrInstruction *instruction = &spread->program->instructions.items[at];
        if (!shares(spread, instruction))
            continue;
        if (!is_only_after)
            include(spread, at);
        for (int32_t k = 0; k < graph_successor_count(instruction); k++)
            include(spread, graph_successor(spread->program, instruction, k));
    }
}

static void find_shared(Spread *spread) {
    include_sharing(spread, false);
    run(spread, false);
}

static void find_handed_out(Spread *spread) {
    include_sharing(spread, true);
    run(spread, false);
}

// What captures the variable may use it any number of times.
static int32_t count_in_expression(const Spread *spread, IrId id) {
    if (id == IR_NONE)
        return 0;
    const IrExpression *expression = &spread->program->expressions.items[id];
    if (expression->kind == IR_ACTIVATE ||
        (expression->kind == IR_CLOSURE && is_captured_by(spread, expression->id)))
        return MANY_MENTIONS;
    int32_t count = is_slot(spread, id);
    for (int32_t i = 0; i < graph_operand_count(expression); i++)
        count += count_in_expression(spread, graph_operand(spread->program, expression, i));
    return count;
}

static bool is_plain_assignment(const Spread *spread, const IrInstruction *instruction) {
    if (instruction->kind != IR_DO || instruction->expression == IR_NONE)
        return false;
    const IrExpression *expression = &spread->program->expressions.items[instruction->expression];
    return expression->kind == IR_ASSIGN && is_slot(spread, expression->a);
}

static int32_t count_mentions(const Spread *spread, const IrInstruction *instruction) {
    int32_t count = count_in_expression(spread, instruction->expression);
    for (int32_t i = 0; instruction->kind == IR_CALL && i < instruction->list.count; i++)
        count += count_in_expression(spread, ir_item(spread->program, instruction->list, i));
    bool is_bound = assigns(spread, instruction, 0) && !is_plain_assignment(spread, instruction);
    return count + (calls_with_capture(spread, instruction) || is_bound ? MANY_MENTIONS : 0);
}

// Any instruction may fail, and so lead to the @error rules.
static bool leads_to_use(const Spread *spread, const IrInstruction *instruction,
                         const bool *is_used) {
    IrId first = spread->routine->first_instruction, catcher = spread->routine->catcher;
    for (int32_t i = 0; i < graph_successor_count(instruction); i++) {
        IrId next = graph_successor(spread->program, instruction, i);
        if (next != IR_NONE && is_used[next - first])
            return true;
    }
    return catcher != IR_NONE && is_used[catcher - first];
}

// It holds where the variable is mentioned twice, or again after the instruction.
static void find_later_uses(Spread *spread, bool ends_at_assignments) {
    const IrInstruction *all =
        &spread->program->instructions.items[spread->routine->first_instruction];
    IrId count = spread->routine->instruction_count;
    bool *is_used = memory_allocate((size_t)count * sizeof(bool)); // from this instruction on
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        for (IrId i = count; i-- > 0;) {
            int32_t mentions = count_mentions(spread, &all[i]);
            bool is_used_later = leads_to_use(spread, &all[i], is_used);
            bool overwrites =
                ends_at_assignments && mentions == 1 && is_plain_assignment(spread, &all[i]);
            bool is_used_here = !overwrites && (mentions || is_used_later);
            has_grown |= is_used_here != is_used[i];
            is_used[i] = is_used_here;
            spread->holds[i] = is_used_later || mentions > 1;
        }
    }
    free(is_used);
}

static void find_read_later(Spread *spread) {
    find_later_uses(spread, true);
}

static void find_used_later(Spread *spread) {
    find_later_uses(spread, false);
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

bool assigned_is_last_read(Maker *maker, IrId slot) {
    return !assigned_may_be_shared(maker, slot) &&
           !holds_here(maker, MEMORY_READ_LATER, slot, find_read_later);
}

bool assigned_is_last_use(Maker *maker, IrId slot) {
    return !holds_here(maker, MEMORY_HANDED_OUT, slot, find_handed_out) &&
           !holds_here(maker, MEMORY_USED_LATER, slot, find_used_later);
}

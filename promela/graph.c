// Questions about the step graph.
#include "promela/translation.h"

static void visit(Translation *translation, IrId instruction, IrId id, ExpressionVisitor visitor) {
    if (id == IR_NONE)
        return;
    const Program *program = translation->program;
    const IrExpression *expression = promela_expression(translation, id);
    visit(translation, instruction, expression->a, visitor);
    visit(translation, instruction, expression->b, visitor);
    visit(translation, instruction, expression->c, visitor);
    for (int32_t i = 0; expression->kind != IR_RECORD && i < expression->list.count; i++)
        visit(translation, instruction, ir_item(program, expression->list, i), visitor);
    const IrRoutine *routine =
        promela_routine(translation, promela_instruction(translation, instruction)->routine);
    for (IrId i = 0; expression->kind == IR_ACTIVATE && i < routine->event_count; i++) {
        const IrEvent *event = ir_event(program, routine, i);
        visit(translation, instruction, event->setting, visitor);
        for (int32_t other = 0; other < event->others.count; other++)
            visit(translation, instruction, ir_item(program, event->others, other), visitor);
    }
    visitor(translation, instruction, expression);
}

// Each expression of each routine that is reached, operands first.
void promela_visit_all(Translation *translation, ExpressionVisitor visitor) {
    for (IrId id = 0; id < (IrId)translation->program->instructions.count; id++) {
        const IrInstruction *instruction = promela_instruction(translation, id);
        if (!translation->pools[instruction->routine].is_reached)
            continue;
        visit(translation, id, instruction->expression, visitor);
        for (int32_t i = 0; instruction->kind == IR_CALL && i < instruction->list.count; i++)
            visit(translation, id, ir_item(translation->program, instruction->list, i), visitor);
    }
}

// Whether it takes statements, and not just a Promela expression.
bool promela_has_effects(const Translation *translation, IrId id) {
    if (id == IR_NONE)
        return false;
    const IrExpression *expression = promela_expression(translation, id);
    switch (expression->kind) {
    case IR_ASSIGN:
    case IR_INCREMENT:
    case IR_BIND:
    case IR_EXTERNAL:
    case IR_CHECK:
    case IR_RECORD:
    case IR_RECONFIGURE:
    case IR_ACTIVATE:
    case IR_ENTER:
    case IR_LEAVE:
    case IR_CLOSE:
        return true;
    case IR_BUILTIN:
        if (!(builtin_infos[expression->id].flags & (BUILTIN_PURE | IN_FORMULAS)))
            return true;
        break;
    default:
        break;
    }
    for (int32_t i = 0; i < expression->list.count; i++)
        if (promela_has_effects(translation, ir_item(translation->program, expression->list, i)))
            return true;
    return promela_has_effects(translation, expression->a) ||
           promela_has_effects(translation, expression->b) ||
           promela_has_effects(translation, expression->c);
}

// IR_NONE after the last.
IrId promela_successor(const Translation *translation, IrId id, int32_t position) {
    const IrInstruction *instruction = promela_instruction(translation, id);
    if (instruction->kind == IR_CHOICE)
        return position < instruction->list.count
                   ? ir_item(translation->program, instruction->list, position)
                   : IR_NONE;
    if (position > 1)
        return IR_NONE;
    return position == 0 ? instruction->next : instruction->other;
}

// NULL unless the routine is a handler.
const IrEvent *promela_event_of(const Translation *translation, IrId handler) {
    const IrRoutine *routine = promela_routine(translation, handler);
    if (routine->kind != IR_HANDLER)
        return NULL;
    return ir_event(translation->program, promela_routine(translation, routine->parent),
                    routine->event);
}

// Whether a thread begins with it.
bool promela_is_thread(const Translation *translation, IrId routine) {
    const IrEvent *event = promela_event_of(translation, routine);
    return event ? ir_event_is_asynchronous(event)
                 : promela_routine(translation, routine)->kind == IR_PROCESS ||
                       routine == translation->program->settings.start;
}

// The routine whose events this one's instructions mean.
IrId promela_function_of(const Translation *translation, IrId routine) {
    const IrRoutine *own = promela_routine(translation, routine);
    return own->kind == IR_HANDLER ? own->parent : routine;
}

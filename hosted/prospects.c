#include "hosted/prospects.h"

#include "hosted/ties.h"
#include "hosted/tuning.h"
#include "reduce/graph.h"

// An argument that is computed, such as `copy(id)`, mostly tells the processes apart.
static bool passes_only_places(const Program *program, const IrInstruction *call) {
    for (int32_t i = 0; i < call->list.count; i++) {
        const IrExpression *reference =
            &program->expressions.items[ir_item(program, call->list, i)];
        if (reference->kind != IR_REFERENCE)
            continue;
        const IrExpression *argument = &program->expressions.items[reference->a];
        if (!graph_is_place(argument) && argument->kind != IR_CONSTANT)
            return false;
    }
    return true;
}

// A rule that is not @init or the like may fire again and again.
static bool may_repeat(const Program *program, const IrInstruction *call) {
    return program->routines.items[call->routine].kind == IR_HANDLER ||
           (call->rule != IR_NONE && program->rules.items[call->rule].is_plain);
}

static bool has_alike_processes(const Program *program) {
    int *starts = memory_allocate(program->routines.count * sizeof *starts);
    bool has_enough = false;
    for (size_t i = 0; i < program->instructions.count && !has_enough; i++) {
        const IrInstruction *call = &program->instructions.items[i];
        if (call->kind != IR_CALL || call->expression != IR_NONE ||
            program->routines.items[call->id].kind != IR_PROCESS ||
            !passes_only_places(program, call))
            continue;
        has_enough = may_repeat(program, call) || ++starts[call->id] >= TUNING_PROMISING_COUNT;
    }
    free(starts);
    return has_enough;
}

// Each timer doubles the states by its start alone, and each reader by the order of its messages.
static bool has_many_events(const Program *program) {
    int count = 0;
    for (size_t i = 0; i < program->events.count; i++) {
        const IrEvent *event = &program->events.items[i];
        const IrRoutine *handler =
            event->handler == IR_NONE ? NULL : &program->routines.items[event->handler];
        if (!handler || (!ties_comes_from_outside(event) && event->kind != IR_EVENT_CONSUME))
            continue;
        bool may_have_copies = program->routines.items[handler->parent].parameter_count > 0 &&
                               handler->parent != program->settings.start;
        count += may_have_copies ? TUNING_PROMISING_COUNT : 1;
    }
    return count >= TUNING_PROMISING_COUNT;
}

bool prospects_are_good(const Program *program) {
    return has_alike_processes(program) || has_many_events(program);
}

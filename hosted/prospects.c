#include "hosted/prospects.h"

static bool may_start_process(const Program *program, const IrInstruction *call) {
    return call->kind == IR_CALL &&
           (call->expression != IR_NONE || program->routines.items[call->id].kind == IR_PROCESS);
}

// The reductions all cut interleavings. With one thread they save nothing, and each state costs
// more.
bool prospects_are_good(const Program *program) {
    for (size_t i = 0; i < program->events.count; i++)
        if (ir_event_is_asynchronous(&program->events.items[i]))
            return true;
    for (size_t i = 0; i < program->instructions.count; i++)
        if (may_start_process(program, &program->instructions.items[i]))
            return true;
    return false;
}

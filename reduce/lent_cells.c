// Variables whose cells are only lent: passed to functions, which let go of them when they return.
// While its frame is on top, or in a call that is not given it, nothing else can reach such a cell.
#include "base/memory.h"
#include "reduce/graph.h"
#include "reduce/passes.h"

// A slot, and the parameter that it is passed to. Both are in Program.slots.
typedef struct {
    IrId slot, parameter;
} Loan;

typedef struct {
    const Program *program;
    const IrRoutine *routine;
    bool *escapes; // by slot
    ARRAY(Loan) loans;
} Lending;

static void let_escape(Lending *lending, IrId slot) {
    lending->escapes[lending->routine->first_slot + slot] = true;
}

// The slot whose cell the expression hands on, or IR_NONE.
static IrId referred_slot(const Program *program, IrId id) {
    const IrExpression *reference = &program->expressions.items[id];
    return reference->kind == IR_REFERENCE &&
                   program->expressions.items[reference->a].kind == IR_CELL
               ? program->expressions.items[reference->a].id
               : IR_NONE;
}

static void scan(Lending *lending, IrId id) {
    if (id == IR_NONE)
        return;
    const Program *program = lending->program;
    const IrExpression *expression = &program->expressions.items[id];
    if (referred_slot(program, id) != IR_NONE)
        let_escape(lending, referred_slot(program, id));
    if (expression->kind == IR_LOCAL || expression->kind == IR_BIND)
        let_escape(lending, expression->id);
    for (int32_t i = 0; i < graph_operand_count(expression); i++)
        scan(lending, graph_operand(program, expression, i));
}

static void scan_arguments(Lending *lending, const IrInstruction *call) {
    const Program *program = lending->program;
    const IrRoutine *callee =
        call->expression == IR_NONE ? &program->routines.items[call->id] : NULL;
    bool returns = callee && callee->kind == IR_FUNCTION && !callee->is_callback;
    for (int32_t i = 0; i < call->list.count; i++) {
        IrId argument = ir_item(program, call->list, i), slot = referred_slot(program, argument);
        if (returns && slot != IR_NONE && i < callee->parameter_count)
            ARRAY_PUSH(&lending->loans,
                       (Loan){lending->routine->first_slot + slot, callee->first_slot + i});
        else
            scan(lending, argument);
    }
}

static void scan_routine(Lending *lending) {
    const Program *program = lending->program;
    const IrRoutine *routine = lending->routine;
    for (IrId i = 0; i < routine->instruction_count; i++) {
        const IrInstruction *at = &program->instructions.items[routine->first_instruction + i];
        scan(lending, at->expression);
        if (at->kind == IR_CALL)
            scan_arguments(lending, at);
    }
    for (IrId i = 0; i < routine->event_count; i++) {
        const IrEvent *event = ir_event(program, routine, i);
        scan(lending, event->setting);
        scan(lending, event->end_marks);
        for (int32_t k = 0; k < event->others.count; k++)
            scan(lending, ir_item(program, event->others, k));
    }
    for (int32_t i = 0; i < routine->captures.count; i += 2)
        lending->escapes[program->routines.items[routine->parent].first_slot +
                         ir_item(program, routine->captures, i)] = true;
}

static void scan_observers(Lending *lending) {
    const Program *program = lending->program;
    const IrRoutine *routine = lending->routine;
    for (int32_t i = 0; i < routine->observers.count; i += 2) {
        const IrObserver *observer =
            &program->observers.items[ir_item(program, routine->observers, i)];
        if (observer->is_active && !observer->is_label)
            let_escape(lending, ir_item(program, routine->observers, i + 1));
    }
    for (size_t i = 0; i < program->observers.count; i++) {
        const IrObserver *observer = &program->observers.items[i];
        if (observer->is_active && observer->slot != IR_NONE &&
            observer->routine == routine - program->routines.items)
            let_escape(lending, observer->slot);
    }
}

static void follow_loans(Lending *lending) {
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        for (size_t i = lending->loans.count; i-- > 0;) {
            Loan loan = lending->loans.items[i];
            has_changed |= lending->escapes[loan.parameter] && !lending->escapes[loan.slot];
            lending->escapes[loan.slot] |= lending->escapes[loan.parameter];
        }
    }
}

bool *lent_cells_find(const Program *program) {
    Lending lending = {.program = program, .escapes = memory_allocate(program->slots.count)};
    for (size_t i = 0; i < program->routines.count; i++) {
        lending.routine = &program->routines.items[i];
        scan_routine(&lending);
        scan_observers(&lending);
    }
    follow_loans(&lending);
    bool *is_lent = memory_allocate(program->slots.count);
    for (size_t i = 0; i < program->routines.count; i++) {
        const IrRoutine *routine = &program->routines.items[i];
        for (IrId k = routine->parameter_count; k < routine->slot_count; k++) {
            const IrSlot *slot = ir_slot(program, routine, k);
            is_lent[routine->first_slot + k] = slot->is_cell && !slot->is_captured &&
                                               !slot->is_temporary && !slot->is_hidden &&
                                               !lending.escapes[routine->first_slot + k];
        }
    }
    free(lending.escapes);
    ARRAY_FREE(&lending.loans);
    return is_lent;
}

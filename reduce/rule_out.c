// Checks that need no search, because the program has nothing that could violate them.
//
// Each argument lists what could violate its check, and so holds only for the constructs that it
// was made for. A program with any other construct has nothing ruled out.
#include "base/memory.h"
#include "reduce/graph.h"
#include "reduce/passes.h"

// What a program has anywhere, reachable or not.
typedef struct {
    bool is_unfamiliar;
    bool can_fail, can_overflow, has_future;
    bool has_atomic, awaits, waits_for_outside, waits_for_thread, sends;
    bool starts_threads, reacts, has_synchronous_update, has_plain_rule, expects_to_end;
    bool calls_function, calls_value, has_external_event;
    bool has_instant_timer; // whose period may be 0
} Inventory;

static bool is_process(const Program *program, IrId routine) {
    return program->routines.items[routine].kind == IR_PROCESS;
}

static bool is_familiar_instruction(const IrInstruction *instruction) {
    switch (instruction->kind) {
    case IR_DO:
    case IR_TEST:
    case IR_MISS:
    case IR_CHOICE:
    case IR_CALL:
    case IR_RETURN:
    case IR_RAISE:
    case IR_ATOMIC:
        return true;
    case IR_BLOCK:
        return instruction->id == IR_WAIT_NEVER || instruction->id == IR_WAIT_RULE ||
               instruction->id == IR_WAIT_EVENTS || instruction->id == IR_WAIT_RUNS ||
               instruction->id == IR_WAIT_CONDITION;
    default:
        return false;
    }
}

static bool is_positive(const Program *program, IrId period) {
    int32_t milliseconds;
    return period != IR_NONE && graph_integer(program, period, &milliseconds) && milliseconds > 0;
}

// A string refuses a character beyond its end, and whatever is no character.
static bool writes_letter(const Flow *flow, FlowWrite write) {
    FlowNode cell = flow_find(flow, write.cell);
    for (uint32_t i = flow->entering.first[cell]; i < flow->entering.first[cell + 1]; i++)
        if (flow->entering.edges[i].use == FLOW_LETTERS &&
            flow_edge_carries(flow, &flow->entering.edges[i]))
            return true;
    return false;
}

static void list_expressions(Inventory *has, const Flow *flow) {
    const Program *program = flow->program;
    for (size_t i = 0; i < flow->sites.count; i++) {
        IrId id = flow->sites.items[i].expression;
        const IrExpression *expression = &program->expressions.items[id];
        has->can_fail |= reduce_can_fail(flow, id);
        has->can_overflow |= reduce_can_overflow(flow, id);
        has->is_unfamiliar |= !reduce_is_familiar(expression);
        has->has_instant_timer |= expression->kind == IR_RECONFIGURE && expression->b != IR_NONE &&
                                  !is_positive(program, expression->b);
        has->has_future |= (flow_kinds(flow, id) & KIND_FUTURE) != 0;
        has->waits_for_outside |= graph_is_builtin(expression, BUILTIN_SLEEP) ||
                                  (expression->kind == IR_EXTERNAL && expression->id != IR_NONE);
        has->sends |= graph_is_builtin(expression, BUILTIN_PRODUCE) ||
                      graph_is_builtin(expression, BUILTIN_STOP);
        has->starts_threads |=
            expression->kind == IR_CLOSURE && is_process(program, expression->id);
    }
    // Setting a field fails when there is no record, even on the way to an entry.
    for (size_t i = 0; i < flow->writes.count; i++) {
        IrId place = flow->writes.items[i].place;
        while (place != IR_NONE && program->expressions.items[place].kind == IR_INDEX)
            place = program->expressions.items[place].a;
        has->can_fail |= place != IR_NONE && program->expressions.items[place].kind == IR_FIELD;
        has->can_fail |= writes_letter(flow, flow->writes.items[i]);
    }
}

static void list_call(Inventory *has, const Program *program, const IrInstruction *call) {
    if (call->expression != IR_NONE) {
        has->calls_value = true;
        return;
    }
    const IrRoutine *callee = &program->routines.items[call->id];
    has->starts_threads |= callee->kind == IR_PROCESS;
    has->calls_function |= callee->kind != IR_PROCESS;
    has->can_fail |=
        call->list.count < callee->required_count || call->list.count > callee->parameter_count;
}

static void list_control(Inventory *has, const Program *program) {
    for (size_t i = 0; i < program->instructions.count; i++) {
        const IrInstruction *instruction = &program->instructions.items[i];
        has->has_atomic |= instruction->kind == IR_ATOMIC;
        has->awaits |= (instruction->flags & IR_AWAITS) != 0;
        has->waits_for_thread |= instruction->kind == IR_BLOCK && instruction->id != IR_WAIT_NEVER;
        has->waits_for_thread |= (instruction->flags & IR_NEXT_ROUND) != 0;
        has->is_unfamiliar |= !is_familiar_instruction(instruction);
        if (instruction->kind == IR_CALL)
            list_call(has, program, instruction);
    }
    for (size_t i = 0; i < program->events.count; i++) {
        const IrEvent *event = &program->events.items[i];
        has->starts_threads |= ir_event_is_asynchronous(event);
        has->reacts |= event->kind >= IR_EVENT_CONSUME;
        has->has_synchronous_update |= event->kind == IR_EVENT_SYNCHRONOUS_UPDATE;
        has->can_fail |= event->kind == IR_EVENT_CRON; // on a bad pattern
        has->has_instant_timer |=
            event->kind == IR_EVENT_EVERY && !is_positive(program, event->setting);
        has->has_external_event |= event->kind == IR_EVENT_EXTERNAL;
    }
    for (size_t i = 0; i < program->rules.count; i++)
        has->has_plain_rule |= program->rules.items[i].is_plain;
    for (size_t i = 0; i < program->routines.count; i++)
        has->expects_to_end |= program->routines.items[i].expects_to_end;
}

static IrId callee_at(const Program *program, IrId instruction) {
    const IrInstruction *call = &program->instructions.items[instruction];
    return call->kind == IR_CALL && call->expression == IR_NONE ? call->id : IR_NONE;
}

// Takes away the routines that nobody calls, for as long as there are any.
static bool has_call_cycle(const Program *program) {
    uint32_t *callers = memory_allocate(program->routines.count * sizeof(uint32_t));
    for (IrId at = 0; at < (IrId)program->instructions.count; at++)
        if (callee_at(program, at) != IR_NONE)
            callers[callee_at(program, at)]++;
    ARRAY(IrId) uncalled = {0};
    for (IrId id = 0; id < (IrId)program->routines.count; id++)
        if (callers[id] == 0)
            ARRAY_PUSH(&uncalled, id);
    for (size_t i = 0; i < uncalled.count; i++) {
        const IrRoutine *routine = &program->routines.items[uncalled.items[i]];
        for (IrId k = 0; k < routine->instruction_count; k++) {
            IrId callee = callee_at(program, routine->first_instruction + k);
            if (callee != IR_NONE && --callers[callee] == 0)
                ARRAY_PUSH(&uncalled, callee);
        }
    }
    bool has_cycle = uncalled.count < program->routines.count;
    ARRAY_FREE(&uncalled);
    free(callers);
    return has_cycle;
}

static bool handler_calls(const Program *program) {
    for (IrId at = 0; at < (IrId)program->instructions.count; at++)
        if (callee_at(program, at) != IR_NONE &&
            program->routines.items[program->instructions.items[at].routine].kind == IR_HANDLER)
            return true;
    return false;
}

static bool may_recurse(const Program *program, const Inventory *has) {
    return has->calls_value || has->has_synchronous_update || has_call_cycle(program);
}

// On a full channel, or on the result of a process.
static bool may_block(const Program *program, const Inventory *has) {
    return program->settings.dialect == DIALECT_2019 && (has->sends || has->has_future);
}

static bool may_fail(const Program *program, const Inventory *has) {
    bool may_wait = has->waits_for_outside || has->awaits || may_block(program, has) ||
                    (has->waits_for_thread && has->calls_function);
    return has->can_fail || (has->has_atomic && may_wait) || may_recurse(program, has);
}

// Under --timed, only the clock's jump waits. A timer of period 0 is due again at once, and so is
// an external event of a new activation, which a handler may start.
static bool may_hold_clock(const Program *program, const Inventory *has) {
    return program->settings.semantics.timed &&
           (has->has_instant_timer || (has->has_external_event && handler_calls(program)));
}

static const char *reason_for(const Program *program, const Inventory *has, Check check) {
    switch (check) {
    case CHECK_ERRORS:
        return may_fail(program, has) ? NULL : "no statement can fail";
    case CHECK_DEADLOCK:
        return has->expects_to_end || has->awaits || may_block(program, has)
                   ? NULL
                   : "nothing expects to end";
    case CHECK_LOOPS:
        return has->has_plain_rule || has->reacts || may_recurse(program, has) ||
                       may_hold_clock(program, has)
                   ? NULL
                   : "nothing repeats without a timer or an external event";
    case CHECK_RACES:
        return has->starts_threads ? NULL : "there is only one thread";
    case CHECK_OVERFLOW:
        return has->can_overflow ? NULL : "no arithmetic can wrap or divide by zero";
    default:
        return NULL;
    }
}

const char *reduce_rules_out(const Program *program, Check check) {
    Flow flow;
    flow_build(&flow, program, NULL, 0);
    Inventory has = {0};
    list_expressions(&has, &flow);
    list_control(&has, program);
    // The outside may then call it, on a thread of its own.
    if (reduce_may_hand_over(&flow))
        has.starts_threads = has.calls_value = has.has_external_event = true;
    flow_free(&flow);
    return has.is_unfamiliar ? NULL : reason_for(program, &has, check);
}

// What each variable may hold, and where it surely has a value. That decides how a test is written,
// and whether an `int` can stand for the value at all.
#include "promela/translation.h"

#include <string.h>

enum { MOST_FLAGS = 16 * 1024 * 1024, MOST_INPUTS = 64 };

static Sort only(unsigned kinds) {
    return (Sort){kinds, 0};
}

static Sort either(Sort one, Sort other) {
    return (Sort){one.kinds | other.kinds, one.inputs | other.inputs};
}

static bool is_assigned(const Translation *translation, IrId instruction, IrId holder) {
    const Program *program = translation->program;
    if (holder >= (IrId)program->slots.count)
        return program->globals.items[holder - (IrId)program->slots.count].initial != IR_NONE;
    const bool *assigned = translation->points[instruction].assigned;
    IrId routine = promela_instruction(translation, instruction)->routine;
    return !assigned || assigned[holder - promela_routine(translation, routine)->first_slot];
}

// True if the instruction has to be looked at again.
static bool arrive(Translation *translation, IrId id, const bool *assigned) {
    const IrInstruction *instruction = promela_instruction(translation, id);
    size_t count = (size_t)promela_routine(translation, instruction->routine)->slot_count;
    bool **known = &translation->points[id].assigned, changed = !*known;
    if (!*known)
        *known = arena_copy(translation->arena, assigned, count);
    for (size_t slot = 0; slot < count; slot++) {
        changed |= (*known)[slot] && !assigned[slot];
        (*known)[slot] &= assigned[slot];
    }
    for (int32_t i = 0; i < instruction->dead.count; i++)
        (*known)[ir_item(translation->program, instruction->dead, i)] = false;
    return changed;
}

static bool is_bound_to_value(const Translation *translation, IrId instruction, IrId reference) {
    IrId shared = promela_referent(
        translation, promela_instruction(translation, instruction)->routine, reference);
    return shared == IR_NONE || is_assigned(translation, instruction, shared);
}

static bool *new_flags(Translation *translation, IrId routine) {
    return memory_allocate((size_t)promela_routine(translation, routine)->slot_count + 1);
}

static void go_to(Translation *translation, IdList *open, IrId instruction, const bool *assigned) {
    if (arrive(translation, instruction, assigned))
        ARRAY_PUSH(open, instruction);
}

// `from` calls the routine, or activates its event. It is IR_NONE for the first routine.
static void flow_into_routine(Translation *translation, IdList *open, IrId id, IrId from) {
    const Program *program = translation->program;
    const IrRoutine *routine = promela_routine(translation, id);
    const IrInstruction *call = from == IR_NONE ? NULL : promela_instruction(translation, from);
    bool *assigned = new_flags(translation, id);
    for (IrId i = 0; i < routine->parameter_count; i++)
        assigned[i] = !call || call->kind != IR_CALL ||
                      (i < call->list.count &&
                       is_bound_to_value(translation, from, ir_item(program, call->list, i)));
    for (int32_t i = 0; call && routine->kind == IR_HANDLER && i < routine->captures.count; i += 2)
        assigned[ir_item(program, routine->captures, i + 1)] =
            translation->points[from].assigned[ir_item(program, routine->captures, i)];
    go_to(translation, open, routine->entry, assigned);
    if (routine->catcher != IR_NONE) {
        assigned[routine->error_slot] = true;
        go_to(translation, open, routine->catcher, assigned);
    }
    free(assigned);
}

static void mark_assigned(const Translation *translation, IrId id, bool *assigned) {
    const IrInstruction *instruction = promela_instruction(translation, id);
    if (instruction->kind == IR_CALL && instruction->slot != IR_NONE)
        assigned[instruction->slot] = true;
    if (instruction->expression == IR_NONE)
        return;
    const IrExpression *expression = promela_expression(translation, instruction->expression);
    if (expression->kind == IR_BIND)
        assigned[expression->id] = is_bound_to_value(translation, id, expression->a);
    if (expression->kind != IR_ASSIGN && expression->kind != IR_INCREMENT)
        return;
    const IrExpression *place = promela_expression(translation, expression->a);
    if (place->kind == IR_LOCAL || place->kind == IR_CELL)
        assigned[place->id] = true;
}

static void flow_from(Translation *translation, IdList *open, IrId id) {
    const IrInstruction *instruction = promela_instruction(translation, id);
    const IrRoutine *routine = promela_routine(translation, instruction->routine);
    if (instruction->kind == IR_CALL)
        flow_into_routine(translation, open, instruction->id, id);
    for (IrId i = 0;
         translation->pools[instruction->routine].activation == id && i < routine->event_count; i++)
        if (ir_event(translation->program, routine, i)->handler != IR_NONE)
            flow_into_routine(translation, open,
                              ir_event(translation->program, routine, i)->handler, id);
    bool *assigned = new_flags(translation, instruction->routine);
    memcpy(assigned, translation->points[id].assigned, (size_t)routine->slot_count);
    mark_assigned(translation, id, assigned);
    IrId next;
    for (int32_t i = 0; (next = promela_successor(translation, id, i)) != IR_NONE; i++)
        go_to(translation, open, next, assigned);
    free(assigned);
}

static Sort constant_sort(Value value) {
    switch (value.kind) {
    case VALUE_UNDEFINED:
        return only(KIND_UNDEFINED);
    case VALUE_BOOLEAN:
        return only(KIND_BOOLEAN);
    case VALUE_INT:
        return only(value.integer == INT32_MIN ? KIND_OTHER : KIND_INT);
    case VALUE_STRING:
        return only(KIND_STRING);
    default:
        return only(KIND_OTHER);
    }
}

Sort promela_input_sort(const Translation *translation, IrId id) {
    if (id == IR_NONE)
        return only(KIND_UNDEFINED);
    const Program *program = translation->program;
    const IrInput *input = &program->inputs.items[id];
    if (!input->is_declared)
        return id < MOST_INPUTS ? (Sort){KIND_UNKNOWN, (uint64_t)1 << id} : only(KIND_OTHER);
    if (input->kind == IR_INPUT_TIME) // a Long
        return only(KIND_OTHER);
    Sort sort = {0};
    for (int32_t i = 0; i < input->values.count; i++)
        sort = either(sort,
                      constant_sort(program->constants.items[ir_item(program, input->values, i)]));
    return sort;
}

static Sort holder_sort(const Translation *translation, IrId instruction, IrId holder) {
    return either(promela_group(translation, holder)->sort,
                  only(is_assigned(translation, instruction, holder) ? 0 : KIND_UNDEFINED));
}

static Sort number_sort(Sort operands) {
    return only(operands.kinds & ~(unsigned)(KIND_INT | KIND_UNDEFINED) ? KIND_OTHER : KIND_INT);
}

static Sort builtin_sort(const Translation *translation, IrId instruction,
                         const IrExpression *call) {
    Sort operands = {0};
    for (int32_t i = 0; i < call->list.count; i++)
        operands = either(operands, promela_sort(translation, instruction,
                                                 ir_item(translation->program, call->list, i)));
    if (call->id == BUILTIN_COPY)
        return operands;
    if (call->id == BUILTIN_MIN || call->id == BUILTIN_MAX || call->id == BUILTIN_CHOOSE)
        return number_sort(operands);
    return only(call->id == BUILTIN_STOPPED ? KIND_BOOLEAN : KIND_OTHER);
}

Sort promela_sort(const Translation *translation, IrId instruction, IrId id) {
    if (id == IR_NONE)
        return only(0);
    const IrExpression *expression = promela_expression(translation, id);
    IrId holder = promela_place_holder(
        translation, promela_instruction(translation, instruction)->routine, expression);
    if (holder != IR_NONE)
        return holder_sort(translation, instruction, holder);
    switch (expression->kind) {
    case IR_CONSTANT:
        return constant_sort(translation->program->constants.items[expression->id]);
    case IR_ASSIGN:
    case IR_SEQUENCE:
        return promela_sort(translation, instruction, expression->b);
    case IR_INCREMENT:
    case IR_REFERENCE:
        return promela_sort(translation, instruction, expression->a);
    case IR_WIDEN:
        return expression->id == NUMBER_INT ? promela_sort(translation, instruction, expression->a)
                                            : only(KIND_OTHER);
    case IR_CONDITIONAL:
        return either(promela_sort(translation, instruction, expression->b),
                      promela_sort(translation, instruction, expression->c));
    case IR_NEGATE:
    case IR_ARITHMETIC:
        if (expression->id == OPERATOR_DIVIDE || expression->id == OPERATOR_JOIN)
            return only(KIND_OTHER);
        return number_sort(either(promela_sort(translation, instruction, expression->a),
                                  promela_sort(translation, instruction, expression->b)));
    case IR_NOT:
    case IR_AND:
    case IR_OR:
    case IR_COMPARE:
        return only(KIND_BOOLEAN);
    case IR_EXTERNAL:
        return promela_input_sort(translation, expression->id);
    case IR_BUILTIN:
        return builtin_sort(translation, instruction, expression);
    default:
        return only(KIND_OTHER);
    }
}

// The number of the channel that a literal names, or IR_NONE.
IrId promela_channel_number(const Translation *translation, IrId id) {
    const IrExpression *expression = promela_expression(translation, id);
    if (expression->kind != IR_CONSTANT)
        return IR_NONE;
    Value name = translation->program->constants.items[expression->id];
    for (size_t i = 0; name.kind == VALUE_STRING && i < translation->channel_count; i++)
        if (translation->strings.items[i] == name.integer)
            return (IrId)i;
    return IR_NONE;
}

static bool may_name(const Translation *translation, IrId name, size_t channel) {
    return promela_expression(translation, name)->kind != IR_CONSTANT ||
           promela_channel_number(translation, name) == (IrId)channel;
}

static void admit(Translation *translation, IrId holder, Sort sort) {
    if (holder == IR_NONE)
        return;
    Holder *group = promela_group(translation, holder);
    group->sort = either(group->sort, sort);
}

static void admit_argument(Translation *translation, IrId instruction, IrId holder,
                           IrId reference) {
    IrId routine = promela_instruction(translation, instruction)->routine;
    if (promela_referent(translation, routine, reference) == IR_NONE)
        admit(translation, holder, promela_sort(translation, instruction, reference));
}

static void admit_at(Translation *translation, IrId instruction, IrId place, Sort sort) {
    IrId routine = promela_instruction(translation, instruction)->routine;
    admit(translation,
          promela_place_holder(translation, routine, promela_expression(translation, place)), sort);
}

static void follow_builtin(Translation *translation, IrId instruction, const IrExpression *call) {
    IrId first = call->list.count > 0 ? ir_item(translation->program, call->list, 0) : IR_NONE;
    IrId second = call->list.count > 1 ? ir_item(translation->program, call->list, 1) : IR_NONE;
    if (call->id == BUILTIN_CLEAR)
        admit_at(translation, instruction, first, only(KIND_UNDEFINED));
    if (call->id == BUILTIN_SWAP) {
        admit_at(translation, instruction, first, promela_sort(translation, instruction, second));
        admit_at(translation, instruction, second, promela_sort(translation, instruction, first));
    }
    for (size_t i = 0; call->id == BUILTIN_PRODUCE && i < translation->channel_count; i++)
        if (may_name(translation, first, i))
            admit(translation, promela_channel_holder(translation, i),
                  second == IR_NONE ? only(KIND_UNDEFINED)
                                    : promela_sort(translation, instruction, second));
}

static void follow_expression(Translation *translation, IrId instruction,
                              const IrExpression *expression) {
    IrId routine = promela_instruction(translation, instruction)->routine;
    if (expression->kind == IR_ASSIGN)
        admit_at(translation, instruction, expression->a,
                 promela_sort(translation, instruction, expression->b));
    if (expression->kind == IR_INCREMENT)
        admit_at(translation, instruction, expression->a,
                 number_sort(promela_sort(translation, instruction, expression->a)));
    if (expression->kind == IR_BIND)
        admit_argument(translation, instruction,
                       promela_slot_holder(translation, routine, expression->id), expression->a);
    if (expression->kind == IR_BUILTIN)
        follow_builtin(translation, instruction, expression);
}

static void follow_instruction(Translation *translation, IrId id) {
    const IrInstruction *instruction = promela_instruction(translation, id);
    if (instruction->kind == IR_RETURN)
        admit(translation, promela_result_holder(translation, instruction->routine),
              instruction->expression == IR_NONE
                  ? only(KIND_UNDEFINED)
                  : promela_sort(translation, id, instruction->expression));
    if (instruction->kind != IR_CALL)
        return;
    for (int32_t i = 0; i < instruction->list.count; i++)
        admit_argument(translation, id, promela_slot_holder(translation, instruction->id, i),
                       ir_item(translation->program, instruction->list, i));
    if (instruction->slot != IR_NONE)
        admit(translation,
              promela_slot_holder(translation, instruction->routine, instruction->slot),
              promela_is_thread(translation, instruction->id)
                  ? only(KIND_OTHER)
                  : translation->holders[promela_result_holder(translation, instruction->id)].sort);
}

static Sort output_sort(const Translation *translation, IrId handler, IrId output) {
    const IrEvent *event = promela_event_of(translation, handler);
    IrId watched = promela_watched(translation, handler);
    IrId activation = translation->pools[promela_function_of(translation, handler)].activation;
    if (watched != IR_NONE && output < 2)
        return output == 0 ? holder_sort(translation, activation, watched)
                           : promela_group(translation, watched)->sort;
    if (output < event->inputs.count)
        return promela_input_sort(translation,
                                  ir_item(translation->program, event->inputs, output));
    if (event->kind != IR_EVENT_CONSUME || event->setting == IR_NONE || output > 0)
        return only(KIND_OTHER);
    Sort sort = {0};
    for (size_t i = 0; i < translation->channel_count; i++)
        if (may_name(translation, event->setting, i))
            sort = either(sort, translation->holders[promela_channel_holder(translation, i)].sort);
    return sort;
}

static void follow_routine(Translation *translation, IrId id) {
    const IrRoutine *routine = promela_routine(translation, id);
    for (IrId i = 0; i < routine->parameter_count; i++)
        if (routine->kind == IR_HANDLER || id == translation->program->settings.start)
            admit(translation, routine->first_slot + i,
                  routine->kind == IR_HANDLER ? output_sort(translation, id, i) : only(KIND_OTHER));
    if (routine->catcher != IR_NONE)
        admit(translation, routine->first_slot + routine->error_slot, only(KIND_OTHER));
    for (IrId i = 0; i < routine->instruction_count; i++)
        if (translation->points[routine->first_instruction + i].assigned)
            follow_instruction(translation, routine->first_instruction + i);
}

static void admit_outside_values(Translation *translation) {
    const Program *program = translation->program;
    for (size_t i = 0; i < program->globals.count; i++)
        if (program->globals.items[i].initial != IR_NONE)
            admit(translation, (IrId)(program->slots.count + i),
                  constant_sort(program->constants.items[program->globals.items[i].initial]));
    for (size_t input = 0; input < program->inputs.count; input++)
        for (size_t i = 0; i < translation->channel_count; i++)
            if (program->inputs.items[input].kind == IR_INPUT_CHANNEL &&
                translation->strings.items[i] == (IrId)program->inputs.items[input].name)
                admit(translation, promela_channel_holder(translation, i),
                      promela_input_sort(translation, (IrId)input));
}

// Sorts only grow, so this count tells whether any has changed.
static size_t count_facts(const Translation *translation) {
    size_t count = 0;
    for (IrId id = 0; id < promela_holder_count(translation); id++)
        count += (size_t)(__builtin_popcount(translation->holders[id].sort.kinds) +
                          __builtin_popcountll(translation->holders[id].sort.inputs));
    return count;
}

void promela_infer_sorts(Translation *translation) {
    size_t flags = 0;
    for (IrId id = 0; id < promela_routine_count(translation); id++)
        flags += (size_t)promela_routine(translation, id)->slot_count *
                 (size_t)promela_routine(translation, id)->instruction_count;
    if (flags > MOST_FLAGS) {
        promela_refuse(translation, (Span){0}, "more variables than anyone could read");
        return;
    }
    IdList open = {0};
    flow_into_routine(translation, &open, translation->program->settings.start, IR_NONE);
    while (open.count)
        flow_from(translation, &open, open.items[--open.count]);
    ARRAY_FREE(&open);
    admit_outside_values(translation);
    for (size_t facts = SIZE_MAX; facts != count_facts(translation);) {
        facts = count_facts(translation);
        promela_visit_all(translation, follow_expression);
        for (IrId routine = 0; routine < promela_routine_count(translation); routine++)
            if (translation->pools[routine].is_reached)
                follow_routine(translation, routine);
    }
}

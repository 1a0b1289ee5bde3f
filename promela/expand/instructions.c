// The walk over the instructions that a thread can reach, each once for each frame.
#include "promela/expand/maker.h"

enum { MOST_ACTIONS = 150000 }; // in one pass; Spin and the C compiler take seconds for more
enum { MOST_ATOMIC_TESTS = 10000 };

static Action *label_of(Maker *maker, Position position) {
    Action *label = map_get_bytes(&maker->labels, &position, sizeof position);
    if (label)
        return label;
    label = code_action(maker->code, (Action){0});
    map_put_bytes(&maker->labels, maker->arena, &position, sizeof position, label);
    ARENA_PUSH(maker->arena, &maker->work, position);
    return label;
}

void instruction_go(Maker *maker, Position position) {
    emit_jump(maker, label_of(maker, position));
}

void instruction_go_to(Maker *maker, IrId target) {
    Position position = maker->position;
    position.at = target;
    instruction_go(maker, position);
}

void instruction_enter(Maker *maker, Frame *frame) {
    Position position = maker->position;
    position.frame = frame;
    position.at = frame->routine->entry;
    position.entered = IR_NONE;
    if (!frame->caller.frame && !maker_instruction(maker, position.at)->role)
        emit_give_up(maker, "a routine that begins with no step");
    instruction_go(maker, position);
}

IrId instruction_after_labels(const Maker *maker, IrId id) {
    for (const IrInstruction *label = maker_instruction(maker, id);
         label->kind == IR_DO && label->expression == IR_NONE && !label->role &&
         label->next != IR_NONE && !(label->flags & IR_NEXT_ROUND);
         label = maker_instruction(maker, id))
        id = label->next;
    return id;
}

void instruction_clear_slots(Maker *maker, IrList slots) {
    Frame *frame = maker->position.frame;
    for (int32_t i = 0; i < slots.count; i++) {
        IrId slot = ir_item(maker->program, slots, i);
        if (!ir_slot(maker->program, frame->routine, slot)->is_cell)
            store_clear(maker, frame_own(maker, frame, slot, maker_self(maker)), ACTION_IS_TIDY);
    }
}

const Term *instruction_counter(Maker *maker, IrId slot, const char *name) {
    const Spot *spot = frame_own(maker, maker->position.frame, slot, maker_self(maker));
    spot->home->name = name;
    store_flow(maker, spot, operand_plain(maker, FORM_INTEGER, maker->terms->zero));
    return spot_value(maker, spot, STYLE_NUMBER);
}

void instruction_branch(Maker *maker, const Term *condition, IrId then, IrId otherwise) {
    if (!term_is(condition, 0)) {
        Action *after = emit_when(maker, condition);
        instruction_go_to(maker, then);
        emit_join(maker, after);
    }
    if (!term_is(condition, 1))
        instruction_go_to(maker, otherwise);
    emit(maker, (Action){.kind = ACTION_HALT});
}

static void count_miss(Maker *maker, const IrInstruction *miss) {
    if (miss->id == 1) {
        instruction_go_to(maker, miss->other);
        return;
    }
    const Term *misses = instruction_counter(maker, miss->slot, "misses");
    Action *after = emit_when(maker, compared(maker, misses, TERM_LESS, miss->id - 1));
    emit_assign(maker, misses, term_plus(maker->terms, misses, 1), 0);
    instruction_go_to(maker, miss->next);
    emit_join(maker, after);
    emit_assign(maker, misses, maker->terms->zero, 0);
    instruction_go_to(maker, miss->other);
}

static void expand_test(Maker *maker, const IrInstruction *test) {
    if (maker_expression(maker, test->expression)->kind == IR_SELECT) {
        selection_test(maker, test);
        return;
    }
    const Term *truth = expand_truth(maker, test->expression);
    instruction_branch(maker, truth, test->next, test->other);
}

static const Term *atomic_tests(Maker *maker) {
    const Proctype *proctype = maker_proctype(maker);
    Storage **known = (Storage **)maker_memory(maker, MEMORY_ATOMIC_TESTS, proctype, NULL, 0, 0);
    *known = *known ? *known : code_storage(maker->code, "tests", STYLE_NUMBER, proctype);
    return code_own(maker->code, *known);
}

// Rules can go on for ever, and a search would never get past a step in which they do.
static void count_atomic_test(Maker *maker) {
    const Term *tests = atomic_tests(maker);
    emit_require(maker, compared(maker, tests, TERM_LESS, MOST_ATOMIC_TESTS),
                 maker_obstacle(maker, "an atomic block that may never end"), NULL);
    emit_assign(maker, tests, term_plus(maker->terms, tests, 1), 0);
}

static void execute(Maker *maker, const IrInstruction *instruction) {
    switch (instruction->kind) {
    case IR_DO:
        if (instruction->expression != IR_NONE)
            expand_operand(maker, instruction->expression, USE_NOTHING);
        instruction_go_to(maker, instruction->next);
        return;
    case IR_ATOMIC:
        if (!maker->position.atomics)
            emit_assign(maker, atomic_tests(maker), maker->terms->zero, 0);
        maker->position.atomics += instruction->id;
        instruction_go_to(maker, instruction->next);
        return;
    case IR_TEST:
        expand_test(maker, instruction);
        return;
    case IR_MISS:
        count_miss(maker, instruction);
        return;
    case IR_CHOICE:
        round_expand_choice(maker, instruction);
        return;
    case IR_CALL:
        call_expand(maker, instruction);
        return;
    case IR_RETURN:
        call_return(maker, instruction);
        return;
    case IR_RAISE:
        stop_on_error(maker, maker->terms->yes,
                      spot_peek(maker, frame_own(maker, maker->position.frame,
                                                 maker->position.frame->routine->error_slot,
                                                 maker_self(maker))));
        break;
    case IR_BLOCK:
        if (instruction->id == IR_WAIT_NEVER)
            emit(maker, (Action){.kind = ACTION_BLOCK});
        else
            stop_until(maker, maker->terms->no,
                       instruction->id == IR_WAIT_CONDITION ? ACTION_IS_STUCK : 0);
        break;
    }
    emit(maker, (Action){.kind = ACTION_HALT});
}

void instruction_begin_step(Maker *maker) {
    const IrInstruction *first = maker_instruction(maker, maker->position.at);
    if (!maker->position.atomics)
        emit_step(maker, (first->flags & IR_AWAITS ? ACTION_IS_STRONG : 0) |
                             (first->flags & IR_IN_RULE_GUARD ? ACTION_NEVER_RACES : 0) |
                             (ir_begins_atomic_step(first) ? ACTION_IS_ATOMIC : 0));
}

void instruction_mark(Maker *maker, CueKind kind, IrId at) {
    if (!maker->position.atomics)
        emit_mark(maker, (Mark){.kind = kind, .id = at}, NULL);
}

static void expand_position(Maker *maker) {
    Position *position = &maker->position;
    const IrInstruction *instruction = maker_instruction(maker, position->at);
    maker->span = instruction->span;
    maker->hides_accesses = false;
    instruction_clear_slots(maker, instruction->dead);
    if (instruction->role && position->pending) {
        update_run_trigger(maker);
        return;
    }
    if (instruction->role && position->may_be_asleep) {
        clock_wake(maker);
        return;
    }
    if (instruction->statement != IR_NONE)
        emit_reached(maker, instruction->statement);
    if (position->atomics &&
        (instruction->role == IR_ROLE_RULE_GUARD || instruction->kind == IR_CHOICE))
        count_atomic_test(maker);
    if (instruction->role == IR_ROLE_RULE_GUARD && round_expand_test(maker))
        return;
    if (instruction->role) {
        instruction_begin_step(maker);
        instruction_mark(maker, CUE_STEP, position->at);
    }
    if (instruction->flags & IR_NEXT_ROUND)
        stop_if_waiting_is_off(maker, false);
    execute(maker, instruction);
}

void instruction_expand_all(Maker *maker) {
    for (size_t i = 0; i < maker->work.count && !maker->code->obstacle; i++) {
        maker->position = maker->work.items[i];
        maker->cursor = label_of(maker, maker->position);
        expand_position(maker);
        if (maker->code->action_count - maker->first_action > MOST_ACTIONS)
            code_refuse(maker->code, "a program that is too large when its calls are written out",
                        maker->span);
    }
}

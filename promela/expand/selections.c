// Set selections, which scan with a cursor as the interpreter does.
#include "promela/expand/maker.h"
#include "reduce/graph.h"

enum { MOST_VARIABLES = 3, LARGEST_SET_OF_TUPLES = 1000 };

static int32_t count_ways_to(const Maker *maker, IrId target) {
    const IrRoutine *routine = maker->position.frame->routine;
    int32_t count = 0;
    for (IrId i = 0; i < routine->instruction_count; i++) {
        IrId at = routine->first_instruction + i;
        const IrInstruction *instruction = maker_instruction(maker, at);
        if (instruction_after_labels(maker, at) != at)
            continue;
        for (int32_t k = 0; k < graph_successor_count(instruction); k++) {
            IrId next = graph_successor(maker->program, instruction, k);
            count += next != IR_NONE && instruction_after_labels(maker, next) == target;
        }
    }
    return count;
}

// The condition of a plain selection is one test. Only that and the way in lead to the scan.
static bool is_plain_scan(const Maker *maker, IrId test) {
    const IrInstruction *condition = maker_instruction(
        maker, instruction_after_labels(maker, maker_instruction(maker, test)->next));
    return condition->kind == IR_TEST && !condition->role &&
           !expand_has_effects(maker, condition->expression) &&
           instruction_after_labels(maker, condition->other) == test &&
           count_ways_to(maker, test) == 2;
}

static const IrSelection *selection_at(const Maker *maker, IrId at) {
    const IrInstruction *test = maker_instruction(maker, at);
    if (test->kind != IR_TEST || maker_expression(maker, test->expression)->kind != IR_SELECT)
        return NULL;
    return &maker->program->selections.items[maker_expression(maker, test->expression)->id];
}

static bool binds_only_stand_ins(const Maker *maker, const IrSelection *selection) {
    const IrExpression *place =
        maker_expression(maker, ir_item(maker->program, selection->places, 0));
    return place->kind == IR_LOCAL &&
           ir_slot(maker->program, maker->position.frame->routine, place->id)->is_temporary;
}

// Nothing changes during a plain scan, so its set needs no copy.
bool selection_keep_set(Maker *maker, const IrExpression *assignment) {
    const IrExpression *target = maker_expression(maker, assignment->a);
    IrId next = maker->position.at == IR_NONE ? IR_NONE
                                              : maker_instruction(maker, maker->position.at)->next;
    if (target->kind != IR_LOCAL || next == IR_NONE)
        return false;
    IrId test = instruction_after_labels(maker, next);
    const IrSelection *selection = selection_at(maker, test);
    if (!selection || selection->set != target->id)
        return false;
    Operand set = expand_value(maker, assignment->b, USE_VALUE);
    Bond *bond = &maker->position.frame->bonds[target->id];
    if (!is_plain_scan(maker, test) || !binds_only_stand_ins(maker, selection)) {
        if (bond->pass == maker->pass)
            emit_give_up(maker, "a selection in the same step as a write that an @update watches");
        set = store_aside(maker, set);
    }
    bond->set = arena_copy(maker->arena, &set, sizeof set);
    bond->pass = maker->pass;
    return true;
}

bool selection_has_positions(Maker *maker, Operand set) {
    if (set.form.kind == FORM_LIST || (set.form.kind == FORM_NONE && !set.form.vagueness))
        return true;
    emit_give_up(maker, "a selection from a string or an unknown input");
    return false;
}

// Of a list with gaps, or a dictionary: the key at a position among those that are there.
static const Term *nth_key(Maker *maker, Operand set, const Term *position) {
    TermList keys = sort_keys_in_order(maker, set.form.sort);
    const Term *seen = maker->terms->zero, *key = keys.count ? keys.items[0] : seen;
    for (size_t i = 1; i < keys.count; i++) {
        seen =
            binary(maker, seen, TERM_ADD, operand_entry(maker, set, keys.items[i - 1]).is_defined);
        const Term *is_further = binary(maker, seen, TERM_LESS_EQUAL, position);
        key = key->style == STYLE_SYMBOL ? term_if(maker->terms, is_further, keys.items[i], key)
                                         : binary(maker, key, TERM_ADD, is_further);
    }
    return key;
}

static Operand nth_element(Maker *maker, Operand set, const Term *position) {
    if (set.view == VIEW_RANGE)
        return operand_plain(maker, FORM_INTEGER, binary(maker, set.low, TERM_ADD, position));
    bool has_gaps = set.form.kind == FORM_LIST && !sort_is_dense(maker, set.form.sort);
    const Term *key = has_gaps ? nth_key(maker, set, position) : position;
    read_entry(maker, set, key);
    Operand element = operand_entry(maker, set, key);
    element.is_defined = maker->terms->yes;
    return element;
}

static void bind_tuple(Maker *maker, IrList places, Operand set, const Term *tuple) {
    const Term *size = operand_size(maker, set);
    for (int32_t i = 0; i < places.count; i++) {
        bool is_last = i + 1 == places.count;
        Operand element =
            nth_element(maker, set, is_last ? tuple : binary(maker, tuple, TERM_REMAINDER, size));
        IrId place = ir_item(maker->program, places, i);
        const Spot *spot = place_expand(maker, place, PLACE_IS_MADE | PLACE_IS_WRITTEN);
        if (spot)
            store(maker, spot, element, place);
        tuple = is_last ? tuple : binary(maker, tuple, TERM_DIVIDE, size);
    }
}

static const Term *count_tuples(Maker *maker, const Term *size, int32_t variables) {
    if (variables > MOST_VARIABLES)
        emit_give_up(maker, "a selection of more than three variables");
    if (variables > 1)
        emit_require(maker, compared(maker, size, TERM_LESS_EQUAL, LARGEST_SET_OF_TUPLES),
                     maker_obstacle(maker, "a selection of tuples from a large set"), NULL);
    const Term *count = size;
    for (int32_t i = 1; i < variables; i++)
        count = binary(maker, count, TERM_MULTIPLY, size);
    return count;
}

// Under `--rules any` a scan may begin at any tuple. If finding none is no step at all, then one
// that begins at a tuple which fails does nothing that one which begins at the match would not.
static bool tries_one_tuple(const Maker *maker, const IrInstruction *test) {
    IrId at = (IrId)(test - maker->program->instructions.items);
    return selection_at(maker, at)->any_start && is_plain_scan(maker, at) &&
           !maker->position.frame->has_guard_faults &&
           maker_instruction(maker, instruction_after_labels(maker, test->other))->kind == IR_BLOCK;
}

void selection_test(Maker *maker, const IrInstruction *test) {
    Terms *terms = maker->terms;
    const IrSelection *selection = selection_at(maker, maker->position.at);
    const Operand *kept = maker->position.frame->bonds[selection->set].set;
    Operand set = kept ? *kept : emit_give_up(maker, "a selection of an unusual form");
    if (!selection_has_positions(maker, set))
        set = operand_undefined(maker);
    const Term *count = count_tuples(maker, operand_size(maker, set), selection->places.count);
    const Term *cursor = instruction_counter(maker, selection->cursor, "cursor"), *tuple = cursor;
    const Term *is_over = binary(maker, cursor, TERM_GREATER_EQUAL, count);
    bool tries_one = tries_one_tuple(maker, test);
    Action *after = emit_when(
        maker,
        tries_one ? either(maker, compared(maker, cursor, TERM_GREATER, 0), is_over) : is_over);
    instruction_go_to(maker, test->other);
    emit_join(maker, after);
    if (tries_one) {
        tuple = emit_choice(maker, terms->zero, term_plus(terms, count, -1));
    } else if (selection->any_start) {
        const Term *start = instruction_counter(maker, selection->start, "start");
        after = emit_when(maker, compared(maker, cursor, TERM_EQUAL, 0));
        emit_assign(maker, start, emit_choice(maker, terms->zero, term_plus(terms, count, -1)), 0);
        emit_join(maker, after);
        tuple = binary(maker, binary(maker, start, TERM_ADD, cursor), TERM_REMAINDER, count);
    }
    bind_tuple(maker, selection->places, set, tuple);
    emit_assign(maker, cursor, term_plus(terms, cursor, 1), 0);
    instruction_go_to(maker, test->next);
}

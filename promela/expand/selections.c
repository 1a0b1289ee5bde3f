// Set selections, which scan with a cursor as the interpreter does, and quantifiers, which are
// written out.
#include "promela/expand/maker.h"

enum { MOST_VARIABLES = 3, LARGEST_SET_OF_TUPLES = 1000, MOST_TUPLES_WRITTEN_OUT = 400 };

// The condition of a plain selection is one test, which fails back to the scan.
static bool is_plain_scan(const Maker *maker, IrId test) {
    const IrInstruction *condition = maker_instruction(
        maker, instruction_after_labels(maker, maker_instruction(maker, test)->next));
    return condition->kind == IR_TEST && !condition->role &&
           !expand_has_effects(maker, condition->expression) &&
           instruction_after_labels(maker, condition->other) == test;
}

static const IrSelection *selection_at(const Maker *maker, IrId at) {
    const IrInstruction *test = maker_instruction(maker, at);
    if (test->kind != IR_TEST || maker_expression(maker, test->expression)->kind != IR_SELECT)
        return NULL;
    return &maker->program->selections.items[maker_expression(maker, test->expression)->id];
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
    if (!is_plain_scan(maker, test)) {
        if (bond->pass == maker->pass)
            emit_give_up(maker, "a selection in the same step as a write that an @update watches");
        set = store_aside(maker, set);
    }
    bond->set = arena_copy(maker->arena, &set, sizeof set);
    bond->pass = maker->pass;
    return true;
}

static bool has_positions(Maker *maker, Operand set) {
    if (set.form.kind == FORM_LIST ? form_style(&sort_root(set.form.sort)->key) == STYLE_NUMBER
                                   : set.form.kind == FORM_NONE && !set.form.vagueness)
        return true;
    emit_give_up(maker, "a selection from a string, an unknown input or a dictionary");
    return false;
}

// The element at a position among those that are there.
static Operand nth_element(Maker *maker, Operand set, const Term *position) {
    Terms *terms = maker->terms;
    if (set.view == VIEW_RANGE)
        return operand_plain(maker, FORM_INTEGER, binary(maker, set.low, TERM_ADD, position));
    const Term *key = position;
    if (set.form.kind == FORM_LIST && !sort_is_dense(maker, set.form.sort)) {
        const Term *seen = terms->zero;
        key = terms->zero;
        for (int32_t i = 0; i + 1 < sort_capacity(maker, set.form.sort); i++) {
            seen = binary(maker, seen, TERM_ADD,
                          operand_entry(maker, set, number(maker, i)).is_defined);
            key = binary(maker, key, TERM_ADD, binary(maker, seen, TERM_LESS_EQUAL, position));
        }
    }
    Operand element = operand_entry(maker, set, key);
    element.is_defined = terms->yes;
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
    if (!has_positions(maker, set))
        set = operand_undefined(maker);
    operand_read_whole(maker, set, false);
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

Quantified *selection_bound(Maker *maker, IrId binder) {
    size_t position = maker->quantified.count;
    while (maker->quantified.items[--position].binder != binder)
        continue;
    return &maker->quantified.items[position];
}

// One that the set may have.
typedef struct {
    const Term *is_there;
    Quantified value;
} Candidate;

typedef struct {
    const IrExpression *quantifier;
    ARRAY(Candidate) candidates;
    const Term *result;
    ARRAY(Candidate) matches; // of `choose`
} Scan;

static void list_activations(Maker *maker, Scan *scan, IrId observer_id) {
    const IrObserver *observer = &maker->program->observers.items[observer_id];
    for (size_t i = 0; i < maker->frames.count; i++) {
        Frame *frame = maker->frames.items[i];
        for (int32_t k = 0; frame->id == observer->routine && frame->pass == maker->pass &&
                            frame->is_live && k < frame->thread->proctype.count;
             k++) {
            Quantified value = {.frame = frame};
            value.value =
                operand_plain(maker, FORM_INTEGER, number(maker, (int64_t)scan->candidates.count));
            value.value.low = number(maker, k);
            const Term *is_there = maker_scalar(maker, frame->is_live, value.value.low);
            if (observer->slot != IR_NONE)
                is_there = both(maker, is_there,
                                observer_slot(maker, frame, observer->slot, value.value.low).term);
            ARENA_PUSH(maker->arena, &scan->candidates, (Candidate){is_there, value});
        }
    }
}

static void list_elements(Maker *maker, Scan *scan, IrId id) {
    Operand set = expand_value(maker, scan->quantifier->a, USE_VALUE);
    if (!has_positions(maker, set) || set.form.kind == FORM_NONE)
        return;
    operand_read_whole(maker, set, false);
    int32_t count = sort_capacity(maker, set.form.sort);
    if (set.view != VIEW_SPOT) {
        count = term_is_constant(set.term) ? (int32_t)set.term->value
                                           : maker_bound(maker, BOUND_NUMBERS, id, 1);
        emit_require(
            maker, compared(maker, set.term, TERM_LESS_EQUAL, count),
            maker_limit(maker, "a quantifier over a large set", (Bound){BOUND_NUMBERS, id, count}),
            set.term);
    }
    for (int32_t i = 0; i < count && i <= MOST_TUPLES_WRITTEN_OUT; i++) {
        Operand element = operand_entry(maker, set, number(maker, i));
        const Term *is_there = element.is_defined;
        if (set.view == VIEW_RANGE)
            element = nth_element(maker, set, number(maker, i));
        element.is_defined = maker->terms->yes;
        ARENA_PUSH(maker->arena, &scan->candidates, (Candidate){is_there, {.value = element}});
    }
}

static void test_tuple(Maker *maker, Scan *scan, const Term *is_there) {
    Quantifier quantifier = (Quantifier)scan->quantifier->id;
    const Term *path = maker->path;
    const Term *is_open = quantifier == QUANTIFIER_ALL    ? scan->result
                          : quantifier == QUANTIFIER_SOME ? negated(maker, scan->result)
                                                          : maker->terms->yes;
    maker->path = both(maker, both(maker, path, is_open), is_there);
    const Term *truth = expand_truth(maker, scan->quantifier->b);
    maker->path = path;
    if (quantifier == QUANTIFIER_ALL)
        scan->result = both(maker, scan->result, either(maker, negated(maker, is_there), truth));
    else if (quantifier == QUANTIFIER_SOME)
        scan->result = either(maker, scan->result, both(maker, is_there, truth));
    else
        scan->result = binary(maker, scan->result, TERM_ADD, both(maker, is_there, truth));
    if (quantifier == QUANTIFIER_CHOOSE)
        ARENA_PUSH(maker->arena, &scan->matches,
                   (Candidate){both(maker, is_there, truth), ARRAY_LAST(&maker->quantified)});
}

static void try_values(Maker *maker, Scan *scan, int32_t count, const Term *is_there) {
    for (size_t i = 0; count && i < scan->candidates.count; i++) {
        Candidate candidate = scan->candidates.items[i];
        candidate.value.binder = ir_item(maker->program, scan->quantifier->list, count - 1);
        ARENA_PUSH(maker->arena, &maker->quantified, candidate.value);
        try_values(maker, scan, count - 1, both(maker, is_there, candidate.is_there));
        maker->quantified.count--;
    }
    if (count == 0)
        test_tuple(maker, scan, is_there);
}

static Operand choose_match(Maker *maker, const Scan *scan) {
    Terms *terms = maker->terms;
    stop_unless_assumed(maker, compared(maker, scan->result, TERM_GREATER, 0));
    const Term *chosen = maker_temporary(maker, STYLE_NUMBER), *before = terms->zero;
    Action *branch = emit(maker, (Action){.kind = ACTION_BRANCH, .flags = ACTION_CHOOSES});
    Action *after = code_action(maker->code, (Action){0});
    Operand result = operand_plain(maker, FORM_NONE, terms->zero);
    for (size_t i = 0; i < scan->matches.count; i++) {
        const Candidate *match = &scan->matches.items[i];
        code_add_arm(maker->code, branch, match->is_there, maker->cursor);
        emit_mark(maker, (Mark){.kind = CUE_CHOICE}, before);
        emit_assign(maker, chosen, number(maker, (int64_t)i), 0);
        emit_jump(maker, after);
        before = binary(maker, before, TERM_ADD, match->is_there);
        result =
            operand_either(maker, i ? compared(maker, chosen, TERM_EQUAL, (int64_t)i) : terms->yes,
                           match->value.value, result);
    }
    maker->cursor = after;
    return result;
}

Operand selection_quantify(Maker *maker, IrId id) {
    const IrExpression *quantifier = maker_expression(maker, id);
    const IrExpression *set = maker_expression(maker, quantifier->a);
    Scan scan = {.quantifier = quantifier};
    if (set->kind == IR_ACTIVATIONS)
        list_activations(maker, &scan, set->id);
    else
        list_elements(maker, &scan, id);
    size_t tuples = 1;
    for (int32_t i = 0; i < quantifier->list.count && tuples <= MOST_TUPLES_WRITTEN_OUT; i++)
        tuples *= scan.candidates.count;
    if (tuples > MOST_TUPLES_WRITTEN_OUT || maker->quantified.count > MOST_VARIABLES)
        return emit_give_up(maker, "a quantifier over a large set");
    scan.result = quantifier->id == QUANTIFIER_ALL    ? maker->terms->yes
                  : quantifier->id == QUANTIFIER_SOME ? maker->terms->no
                                                      : maker->terms->zero;
    try_values(maker, &scan, quantifier->list.count, maker->terms->yes);
    if (quantifier->id == QUANTIFIER_CHOOSE)
        return choose_match(maker, &scan);
    return operand_plain(maker, quantifier->id == QUANTIFIER_COUNT ? FORM_INTEGER : FORM_BOOLEAN,
                         scan.result);
}

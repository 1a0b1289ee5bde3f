// `all`, `some`, `count` and `choose` over a set, written out for each element that it may have.
#include "promela/expand/maker.h"

enum { DEEPEST_NESTING = 3, MOST_TUPLES_WRITTEN_OUT = 400 };

Quantified *quantifier_bound(Maker *maker, IrId binder) {
    size_t position = maker->quantified.count;
    while (maker->quantified.items[--position].binder != binder)
        continue;
    return &maker->quantified.items[position];
}

// One that the set may have.
typedef struct {
    const Term *is_there;
    Quantified value;
    const Term *key; // in a list
} Candidate;

typedef struct {
    const IrExpression *quantifier;
    Operand set;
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
            int64_t identity = (int64_t)maker->frames.count * k + (int64_t)i;
            value.value = operand_plain(maker, FORM_INTEGER, number(maker, identity));
            value.value.low = number(maker, k);
            const Term *is_there = maker_scalar(maker, frame->is_live, value.value.low);
            if (observer->slot != IR_NONE)
                is_there = both(maker, is_there,
                                observer_slot(maker, frame, observer->slot, value.value.low).term);
            ARENA_PUSH(maker->arena, &scan->candidates, (Candidate){is_there, .value = value});
        }
    }
}

// The size of a list with gaps does not tell how far its keys go.
static TermList keys_of(Maker *maker, Operand set, IrId id) {
    if (set.view == VIEW_SPOT || (set.view != VIEW_RANGE && !sort_is_dense(maker, set.form.sort)))
        return sort_keys_in_order(maker, set.form.sort);
    int32_t count = term_is_constant(set.term) ? (int32_t)set.term->value
                                               : maker_bound(maker, BOUND_NUMBERS, id, 1);
    emit_require(
        maker, compared(maker, set.term, TERM_LESS_EQUAL, count),
        maker_limit(maker, "a quantifier over a large set", (Bound){BOUND_NUMBERS, id, count}),
        set.term);
    TermList keys = {0};
    for (int32_t i = 0; i < count && i <= MOST_TUPLES_WRITTEN_OUT; i++)
        ARENA_PUSH(maker->arena, &keys, number(maker, i));
    return keys;
}

static void list_elements(Maker *maker, Scan *scan, IrId id) {
    Operand set = expand_value(maker, scan->quantifier->a, USE_VALUE);
    if (!selection_has_positions(maker, set) || set.form.kind == FORM_NONE)
        return;
    scan->set = set;
    TermList keys = keys_of(maker, set, id);
    for (size_t i = 0; i < keys.count; i++) {
        Operand element = operand_entry(maker, set, keys.items[i]);
        const Term *is_there = element.is_defined;
        if (set.view == VIEW_RANGE)
            element =
                operand_plain(maker, FORM_INTEGER, term_plus(maker->terms, set.low, (int64_t)i));
        element.is_defined = maker->terms->yes;
        ARENA_PUSH(maker->arena, &scan->candidates,
                   (Candidate){is_there, {.value = element}, keys.items[i]});
    }
}

// The scan gets this far.
static const Term *is_reached(Maker *maker, const Scan *scan, const Term *is_there) {
    Quantifier quantifier = (Quantifier)scan->quantifier->id;
    const Term *is_open = quantifier == QUANTIFIER_ALL    ? scan->result
                          : quantifier == QUANTIFIER_SOME ? negated(maker, scan->result)
                                                          : maker->terms->yes;
    return both(maker, both(maker, maker->path, is_open), is_there);
}

static void test_tuple(Maker *maker, Scan *scan, const Term *is_there) {
    Quantifier quantifier = (Quantifier)scan->quantifier->id;
    const Term *path = maker->path;
    maker->path = is_reached(maker, scan, is_there);
    const Term *truth = expand_truth(maker, scan->quantifier->b);
    maker->path = path;
    if (quantifier == QUANTIFIER_ALL)
        scan->result = both(maker, scan->result, either(maker, negated(maker, is_there), truth));
    else if (quantifier == QUANTIFIER_SOME)
        scan->result = either(maker, scan->result, both(maker, is_there, truth));
    else
        scan->result = binary(maker, scan->result, TERM_ADD, both(maker, is_there, truth));
    if (quantifier == QUANTIFIER_CHOOSE)
        ARENA_PUSH(
            maker->arena, &scan->matches,
            (Candidate){both(maker, is_there, truth), .value = ARRAY_LAST(&maker->quantified)});
}

static void try_values(Maker *maker, Scan *scan, int32_t count, const Term *is_there) {
    for (size_t i = 0; count && i < scan->candidates.count; i++) {
        Candidate candidate = scan->candidates.items[i];
        candidate.value.binder = ir_item(maker->program, scan->quantifier->list, count - 1);
        ARENA_PUSH(maker->arena, &maker->quantified, candidate.value);
        const Term *path = maker->path, *are_there = both(maker, is_there, candidate.is_there);
        maker->path = is_reached(maker, scan, are_there);
        read_entry(maker, scan->set, candidate.key);
        maker->path = path;
        try_values(maker, scan, count - 1, are_there);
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

Operand quantifier_expand(Maker *maker, IrId id) {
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
    if (tuples > MOST_TUPLES_WRITTEN_OUT || maker->quantified.count > DEEPEST_NESTING)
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

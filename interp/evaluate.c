// Expression trees. After a stop nothing more is evaluated, and the values mean nothing.
#include "interp/internal.h"
#include "runtime/collections.h"
#include "runtime/native.h"
#include "runtime/operations.h"

void evaluate_note_undefined(Machine *machine, const char *use, IrId operand) {
    if (machine->runtime.undefined_use || machine->runtime.stop)
        return;
    machine->runtime.undefined_use = use;
    machine->step.undefined_span = machine_expression(machine, operand)->span;
}

static void locate_accesses(Machine *machine, Span span) {
    Heap *heap = layout_heap(machine);
    for (size_t i = 0; i < heap->accesses.count; i++)
        ARRAY_PUSH(&machine->accesses, (Access){.object = heap->accesses.items[i].cell,
                                                .is_write = heap->accesses.items[i].is_write,
                                                .span = span});
    heap->accesses.count = 0;
}

// The innermost expression that is finished when something was noted is where it happened.
static void locate(Machine *machine, Span span) {
    const Runtime *runtime = &machine->runtime;
    Step *step = &machine->step;
    if (runtime->stop && !step->stop_span.source)
        step->stop_span = span;
    if (runtime->undefined_use && !step->undefined_span.source)
        step->undefined_span = span;
    if (runtime->overflow && !step->overflow_span.source)
        step->overflow_span = span;
    if (runtime->guessed && !step->guess_span.source)
        step->guess_span = span;
    locate_accesses(machine, span);
}

static inline bool has_notes(const Runtime *runtime) {
    return runtime->stop || runtime->undefined_use || runtime->overflow || runtime->guessed ||
           runtime->heap.records_accesses;
}

bool evaluate_truth(Machine *machine, IrId expression) {
    Value value = evaluate(machine, expression);
    if (value.kind <= VALUE_BOOLEAN || machine->runtime.stop)
        return value.integer != 0 && !machine->runtime.stop;
    bool truth = operation_truth(&machine->runtime, value);
    if (has_notes(&machine->runtime))
        locate(machine, machine_expression(machine, expression)->span);
    return truth;
}

size_t evaluate_list(Machine *machine, IrList list) {
    size_t first = machine->stack.count;
    for (int32_t i = 0; i < list.count; i++)
        ARRAY_PUSH(&machine->stack, evaluate(machine, ir_item(machine->program, list, i)));
    return first;
}

Value evaluate_forgotten(Value value) {
    if (value.kind == VALUE_TEXT)
        return (Value){.kind = VALUE_STRING};
    return value_is_defined(value) && value.kind <= VALUE_STRING ? (Value){.kind = value.kind}
                                                                 : value;
}

Value evaluate_reduced(const IrExpression *expression, Value value) {
    if (expression->flags & IR_FORGETS)
        return evaluate_forgotten(value);
    if (!(expression->flags & IR_CLAMPS) || !value_is_integral(value))
        return value;
    int64_t period = expression->period;
    if (value.integer > expression->high)
        value.integer =
            expression->high - (period - 1) + (value.integer - expression->high - 1) % period;
    else if (value.integer < expression->low)
        value.integer =
            expression->low + (period - 1) - (expression->low - value.integer - 1) % period;
    return value;
}

static Value counted(Machine *machine, IrId operand, Value value, Value other) {
    bool counts = (machine_expression(machine, operand)->flags & IR_COUNTS) &&
                  machine_expression(machine, operand)->kind == IR_INDEX;
    return counts && !value_is_defined(value) && !value_is_string(other) ? value_int(0) : value;
}

static Value arithmetic(Machine *machine, const IrExpression *expression) {
    Runtime *runtime = &machine->runtime;
    Value left = evaluate(machine, expression->a), right = evaluate(machine, expression->b);
    if (runtime->stop)
        return left;
    if (expression->flags & IR_MEASURES)
        gaps_measure(machine, expression, left, right);
    if (value_is_defined(left) && value_is_defined(right))
        return operation_arithmetic(runtime, (Operator)expression->id, left, right);
    left = counted(machine, expression->a, left, right);
    right = counted(machine, expression->b, right, left);
    bool was_noted = runtime->undefined_use != NULL;
    Value result = operation_arithmetic(runtime, (Operator)expression->id, left, right);
    if (!was_noted && runtime->undefined_use)
        machine->step.undefined_span =
            machine_expression(machine, value_is_defined(left) || value_is_empty_slice(left)
                                            ? expression->b
                                            : expression->a)
                ->span;
    return result;
}

static bool compare(Machine *machine, const IrExpression *expression) {
    Value left = evaluate(machine, expression->a), right = evaluate(machine, expression->b);
    if (expression->flags & IR_MEASURES)
        gaps_measure(machine, expression, left, right);
    if (left.kind == VALUE_INT && right.kind == VALUE_INT) {
        // For each comparison, whether it holds when the left side is less, equal or greater.
        static const bool holds[][3] = {
            [OPERATOR_EQUAL] = {0, 1, 0},   [OPERATOR_NOT_EQUAL] = {1, 0, 1},
            [OPERATOR_LESS] = {1, 0, 0},    [OPERATOR_LESS_EQUAL] = {1, 1, 0},
            [OPERATOR_GREATER] = {0, 0, 1}, [OPERATOR_GREATER_EQUAL] = {0, 1, 1}};
        return holds[expression->id]
                    [1 + (left.integer > right.integer) - (left.integer < right.integer)];
    }
    bool is_literal = machine_expression(machine, expression->a)->kind == IR_CONSTANT ||
                      machine_expression(machine, expression->b)->kind == IR_CONSTANT;
    return !machine->runtime.stop &&
           operation_compare(&machine->runtime, (Operator)expression->id, left, right, is_literal);
}

static Value make_list(Machine *machine, IrList elements) {
    Value list = collection_new(&machine->runtime);
    for (int32_t i = 0; i < elements.count; i++)
        collection_append(&machine->runtime, list,
                          evaluate(machine, ir_item(machine->program, elements, i)));
    return list;
}

static Value make_record(Machine *machine, const IrExpression *expression) {
    Runtime *runtime = &machine->runtime;
    Value record = collection_record(runtime, (uint32_t)expression->id);
    for (int32_t i = 0; i < expression->list.count; i += 2) {
        uint32_t position = (uint32_t)ir_item(machine->program, expression->list, i);
        Value value = evaluate(machine, ir_item(machine->program, expression->list, i + 1));
        heap_fill(&runtime->heap, layout_peek_ref(machine, value_ref(record), 1 + position), 0,
                  value);
    }
    if (expression->a == IR_NONE || runtime->stop)
        return record;
    // The set is no variable of the program, so threads that add to it do not race.
    size_t accesses = runtime->heap.accesses.count;
    Place place;
    place_find(machine, expression->a, PLACE_WRITES, &place);
    Value set = place_load(machine, &place);
    if (!value_is_defined(set))
        place_store(machine, &place, set = collection_new(runtime));
    collection_append(runtime, set, record);
    runtime->heap.accesses.count = accesses;
    return record;
}

static Value call_native(Machine *machine, const IrExpression *expression) {
    size_t first = evaluate_list(machine, expression->list);
    machine->stack.count = first;
    if (machine->runtime.stop)
        return value_undefined();
    return native_apply(&machine->runtime, expression->id, machine->stack.items + first,
                        (size_t)expression->list.count);
}

static Value check(Machine *machine, const IrExpression *expression) {
    static const char *const messages[] = {"the assertion is false", "the precondition is false",
                                           "the postcondition is false", "the invariant is false"};
    if (evaluate_truth(machine, expression->a) || machine->runtime.stop)
        return value_undefined();
    machine->step.check = expression;
    return runtime_stop(&machine->runtime, STOP_FAILURE, "%s", messages[expression->id]);
}

Value machine_observed(Machine *machine, IrId observer) {
    Heap *heap = layout_heap(machine);
    Value value = heap_peek(heap, machine->root, layout_observer(machine, observer));
    if (value.kind == VALUE_CELL || value.kind == VALUE_LETTER)
        value = collection_load(&machine->runtime, value);
    return value.kind == VALUE_FUTURE ? heap_peek(heap, value_ref(value), FUTURE_VALUE) : value;
}

static Value bind(Machine *machine, const IrExpression *expression) {
    layout_set_slot(machine, machine->frame, expression->id, evaluate(machine, expression->a));
    if (expression->id < layout_routine(machine, machine->frame)->parameter_count)
        frame_follow(machine, machine->frame, expression->id);
    return value_undefined();
}

// The kinds that are a runtime function of their operands' values.
static Value apply(Machine *machine, const IrExpression *expression) {
    Runtime *runtime = &machine->runtime;
    Value none = value_undefined();
    Value a = expression->a == IR_NONE ? none : evaluate(machine, expression->a);
    Value b = expression->b == IR_NONE ? none : evaluate(machine, expression->b);
    Value c = expression->c == IR_NONE ? none : evaluate(machine, expression->c);
    if (runtime->stop)
        return none;
    switch (expression->kind) {
    case IR_FIELD:
        return collection_field(runtime, a, (StringId)expression->id);
    case IR_WIDEN:
        return operation_widen(a, (NumberType)expression->id);
    case IR_SEQUENCE:
        return b;
    case IR_NEGATE:
        return operation_negate(runtime, a);
    case IR_IS_DEFINED:
        return value_boolean(value_is_defined(a));
    case IR_RANGE:
        return collection_range(runtime, a, b);
    case IR_SLICE:
        return collection_slice(runtime, a, b, c);
    case IR_HAS_CONSTRUCTOR:
        return value_boolean(operation_has_constructor(runtime, a, (uint32_t)expression->id));
    case IR_HAS_TYPE:
        return value_boolean(matching_has_type(machine, a, expression->id));
    case IR_CHANNEL:
        return queue_declared(machine, &machine->program->channels.items[expression->id], a);
    default:
        return layout_event(value_ref(a), expression->id);
    }
}

static Value dispatch(Machine *machine, const IrExpression *expression) {
    switch (expression->kind) {
    case IR_CONSTANT: {
        Value value = machine->program->constants.items[expression->id];
        return value.kind == VALUE_STRING
                   ? runtime_string_from_id(&machine->runtime, (StringId)value.integer)
                   : value;
    }
    case IR_LOCAL:
        return layout_slot(machine, machine->frame, expression->id);
    case IR_CELL:
    case IR_GLOBAL: {
        Place place;
        place_find(machine, (IrId)(expression - machine_expression(machine, 0)), 0, &place);
        return place_load(machine, &place);
    }
    case IR_INDEX:
        return place_read_entry(machine, expression);
    case IR_OBSERVED:
        return machine_observed(machine, expression->id);
    case IR_ASSIGN:
        return place_assign(machine, expression);
    case IR_INCREMENT:
        return place_increment(machine, expression);
    case IR_REFERENCE:
        return place_reference(machine, expression);
    case IR_BIND:
        return bind(machine, expression);
    case IR_IS_BOUND:
        return value_boolean(
            value_is_defined(layout_slot(machine, machine->frame, expression->id)));
    case IR_NOT:
        return value_boolean(!evaluate_truth(machine, expression->a));
    case IR_AND:
        return value_boolean(evaluate_truth(machine, expression->a) &&
                             evaluate_truth(machine, expression->b));
    case IR_OR:
        return value_boolean(evaluate_truth(machine, expression->a) ||
                             evaluate_truth(machine, expression->b));
    case IR_CONDITIONAL:
        return evaluate(machine,
                        evaluate_truth(machine, expression->a) ? expression->b : expression->c);
    case IR_ARITHMETIC:
        return arithmetic(machine, expression);
    case IR_COMPARE:
        return value_boolean(compare(machine, expression));
    case IR_LIST:
        return make_list(machine, expression->list);
    case IR_RECORD:
        return make_record(machine, expression);
    case IR_REGEXP:
        return value_boolean(matching_regexp(machine, expression));
    case IR_SELECT:
        return value_boolean(
            matching_select(machine, &machine->program->selections.items[expression->id]));
    case IR_QUANTIFIER:
        return quantifier_evaluate(machine, expression);
    case IR_BOUND:
        return quantifier_variable(machine, expression->id);
    case IR_MEMBER:
        return quantifier_member(machine, expression);
    case IR_CLOSURE:
        return frame_closure(machine, expression->id);
    case IR_BUILTIN:
        return effects_builtin(machine, expression);
    case IR_NATIVE:
        return call_native(machine, expression);
    case IR_EXTERNAL:
        return effects_external(machine, expression);
    case IR_CHECK:
        return check(machine, expression);
    default:
        return expression->kind > IR_EVENT ? activation_evaluate(machine, expression)
                                           : apply(machine, expression);
    }
}

static Value keep(Machine *machine, const IrExpression *expression, Value value) {
    if (expression->flags & IR_STAMPS)
        value = gaps_stamp(machine, expression, value);
    if ((expression->flags & IR_HOLLOW) &&
        (value.kind == VALUE_DICTIONARY || value.kind == VALUE_RECORD))
        return collection_new(&machine->runtime);
    return evaluate_reduced(expression, value);
}

static Value evaluate_fully(Machine *machine, const IrExpression *expression) {
    if (machine->runtime.stop)
        return value_undefined();
    Value value = expression->flags & IR_GUESSES ? forgotten_evaluate(machine, expression)
                                                 : dispatch(machine, expression);
    if (has_notes(&machine->runtime))
        locate(machine, expression->span);
    if ((expression->flags & (IR_FORGETS | IR_CLAMPS | IR_HOLLOW | IR_STAMPS)) &&
        expression->kind != IR_INCREMENT)
        value = keep(machine, expression, value);
    if (expression->flags & IR_IS_SHOWN)
        MACHINE_SHOW(machine, (Sight){SIGHT_RESULT, expression, value, {0}});
    return value;
}

// Most expressions are plain variables and numbers, which need none of the above.
Value evaluate(Machine *machine, IrId id) {
    const IrExpression *expression = machine_expression(machine, id);
    if (expression->flags)
        return evaluate_fully(machine, expression);
    if (expression->kind == IR_LOCAL)
        return layout_slot(machine, machine->frame, expression->id);
    if (expression->kind == IR_CONSTANT &&
        machine->program->constants.items[expression->id].kind != VALUE_STRING)
        return machine->program->constants.items[expression->id];
    if (expression->kind == IR_CELL && !layout_heap(machine)->records_accesses) {
        Value cell = layout_slot(machine, machine->frame, expression->id);
        if (cell.kind == VALUE_CELL)
            return heap_get(layout_heap(machine), value_ref(cell), 0);
    }
    return evaluate_fully(machine, expression);
}

// Expressions. Their effects become statements of the step, and what is left is their value.
#include "promela/translation.h"

static IrId holder_of(Translation *translation, IrId place) {
    const IrExpression *expression = promela_expression(translation, place);
    IrId holder = promela_place_holder(translation, translation->step.member.routine, expression);
    if (holder == IR_NONE)
        promela_refuse(translation, expression->span, "a list, a dictionary or an object");
    return holder;
}

static Operand read_variable(Translation *translation, IrId place) {
    const Step *step = &translation->step;
    IrId holder = holder_of(translation, place);
    Operand value = {.text = promela_variable(translation, step->member, holder),
                     .sort = promela_sort(translation, step->instruction, place)};
    promela_group(translation, holder)->is_tested |= value.sort.kinds & KIND_UNDEFINED;
    return value;
}

// The same value, safe from the writes that follow in this step.
Operand promela_keep(Translation *translation, Operand value) {
    if (value.is_constant)
        return value;
    const char *scratch = promela_scratch(translation);
    promela_say(translation, "%s = %s", scratch, value.text);
    return (Operand){.text = scratch, .sort = value.sort};
}

static Operand evaluate_before(Translation *translation, IrId expression, IrId later) {
    Operand value = promela_evaluate(translation, expression);
    return promela_has_effects(translation, later) ? promela_keep(translation, value) : value;
}

Operand *promela_evaluate_all(Translation *translation, IrList expressions) {
    Operand *values = ARENA_NEW_ARRAY(translation->arena, Operand, (size_t)expressions.count + 1);
    int32_t last = expressions.count - 1;
    while (last > 0 &&
           !promela_has_effects(translation, ir_item(translation->program, expressions, last)))
        last--;
    for (int32_t i = 0; i < expressions.count; i++) {
        values[i] = promela_evaluate(translation, ir_item(translation->program, expressions, i));
        if (i < last)
            values[i] = promela_keep(translation, values[i]);
    }
    return values;
}

// For their effects and failures. A literal that is only printed or passed out needs no name.
void promela_discard(Translation *translation, IrList expressions) {
    for (int32_t i = 0; i < expressions.count; i++) {
        IrId expression = ir_item(translation->program, expressions, i);
        if (promela_expression(translation, expression)->kind != IR_CONSTANT)
            promela_evaluate(translation, expression);
    }
}

void promela_write_place(Translation *translation, IrId place, Operand value) {
    const Step *step = &translation->step;
    IrId holder = holder_of(translation, place);
    if (holder == IR_NONE)
        return;
    Operand variable = {.text = promela_variable(translation, step->member, holder),
                        .sort = promela_sort(translation, step->instruction, place)};
    // A formula that waits for the first value tests for UNDEFINED, too.
    if (variable.sort.kinds & KIND_UNDEFINED && !value.is_constant &&
        translation->holders[promela_root(translation, holder)].is_observed)
        promela_group(translation, holder)->is_tested = true;
    bool is_watched = promela_is_watched(translation, holder);
    Operand old = is_watched ? promela_keep(translation, variable) : variable;
    promela_store(translation, step->member, holder, value);
    if (is_watched)
        promela_notify(translation, holder, old,
                       (Operand){.text = variable.text, .sort = value.sort});
}

static Operand assign(Translation *translation, const IrExpression *assignment) {
    Operand value = promela_evaluate(translation, assignment->b);
    IrId holder = holder_of(translation, assignment->a);
    if (holder == IR_NONE)
        return value;
    promela_write_place(translation, assignment->a, value);
    Operand stored = {.text = promela_variable(translation, translation->step.member, holder),
                      .sort = value.sort};
    if (assignment->id == NUMBER_LIKE_OLD)
        stored.sort.kinds |= promela_group(translation, holder)->sort.kinds & KIND_OTHER;
    return stored;
}

static Operand increment(Translation *translation, const IrExpression *expression) {
    Operand old = promela_evaluate(translation, expression->a);
    const Step *step = &translation->step;
    const IrInstruction *instruction = promela_instruction(translation, step->instruction);
    if (instruction->kind != IR_DO ||
        promela_expression(translation, instruction->expression) != expression)
        old = promela_keep(translation, old);
    IrExpression sum = {.id = expression->id > 0 ? OPERATOR_ADD : OPERATOR_SUBTRACT,
                        .span = expression->span};
    promela_write_place(
        translation, expression->a,
        promela_arithmetic(translation, &sum, old, promela_constant(translation, value_int(1))));
    return old;
}

Operand promela_condition(Translation *translation, IrId expression) {
    return promela_truth(translation, promela_evaluate(translation, expression),
                         promela_expression(translation, expression)->span);
}

// The expression has no effects, and is evaluated only if the condition is true.
static Operand evaluate_if(Translation *translation, Operand condition, IrId expression) {
    Step *step = &translation->step;
    const char *path = step->path;
    step->path =
        promela_join(translation, path, " && ", promela_within(translation, condition, BINDS_AND));
    Operand value = promela_evaluate(translation, expression);
    step->path = path;
    return value;
}

static Operand short_circuit(Translation *translation, const IrExpression *expression) {
    bool is_and = expression->kind == IR_AND;
    Operand left = promela_condition(translation, expression->a);
    if (!promela_has_effects(translation, expression->b)) {
        Operand right =
            evaluate_if(translation, is_and ? left : promela_not(translation, left), expression->b);
        return promela_connect(translation, left, is_and ? BINDS_AND : BINDS_OR,
                               promela_truth(translation, right, expression->span));
    }
    left.is_constant = false;
    Operand result = promela_keep(translation, left);
    promela_open_if(translation, (is_and ? result : promela_not(translation, result)).text);
    promela_say(translation, "%s = %s", result.text,
                promela_condition(translation, expression->b).text);
    promela_close_when(translation);
    return result;
}

static Operand conditional(Translation *translation, const IrExpression *expression) {
    if (promela_has_effects(translation, expression->b) ||
        promela_has_effects(translation, expression->c))
        promela_refuse(translation, expression->span, "a `? :` whose sides have effects");
    Operand condition = promela_condition(translation, expression->a);
    Operand yes = evaluate_if(translation, condition, expression->b);
    Operand no = evaluate_if(translation, promela_not(translation, condition), expression->c);
    return (Operand){.text = FORMAT("(%s -> %s : %s)", condition.text, yes.text, no.text),
                     .sort = {yes.sort.kinds | no.sort.kinds, yes.sort.inputs | no.sort.inputs}};
}

static Operand binary(Translation *translation, const IrExpression *expression) {
    Operand left = evaluate_before(translation, expression->a, expression->b);
    Operand right = promela_evaluate(translation, expression->b);
    return expression->kind == IR_COMPARE
               ? promela_compare(translation, expression, left, right)
               : promela_arithmetic(translation, expression, left, right);
}

static Operand negate(Translation *translation, const IrExpression *expression) {
    IrExpression difference = {.id = OPERATOR_SUBTRACT, .span = expression->span};
    return promela_arithmetic(translation, &difference, promela_constant(translation, value_int(0)),
                              promela_evaluate(translation, expression->a));
}

static Operand external(Translation *translation, const IrExpression *call) {
    Step *step = &translation->step;
    promela_discard(translation, call->list);
    if (call->id == IR_NONE)
        return promela_constant(translation, value_undefined());
    *(step->depth ? &step->may_wait : &step->waits) = true;
    return promela_input(translation, call->id);
}

static const char *obstacle_of(IrExpressionKind kind) {
    switch (kind) {
    case IR_REGEXP:
        return "a regular expression";
    case IR_CLOSURE:
        return "a function as a value";
    case IR_CHANNEL:
        return "a channel of the 2019 dialect";
    case IR_NATIVE:
        return "a Java binding that inicheck computes";
    case IR_HAS_TYPE:
        return "a test of a type";
    case IR_EVENT:
        return "an event as a value";
    case IR_SELECT:
    case IR_RANGE:
        return "a range or a selection";
    default:
        return "a list, a dictionary or an object";
    }
}

Operand promela_evaluate(Translation *translation, IrId id) {
    const IrExpression *expression = promela_expression(translation, id);
    const Step *step = &translation->step;
    switch (expression->kind) {
    case IR_LOCAL:
    case IR_CELL:
    case IR_GLOBAL:
        return read_variable(translation, id);
    case IR_CONSTANT:
        return promela_constant(translation, translation->program->constants.items[expression->id]);
    case IR_OBSERVED:
        return promela_observed(translation, expression->id);
    case IR_ASSIGN:
        return assign(translation, expression);
    case IR_INCREMENT:
        return increment(translation, expression);
    case IR_BIND:
        promela_bind(translation, step->member,
                     promela_slot_holder(translation, step->member.routine, expression->id),
                     promela_argument(translation, expression->a));
        return promela_placeholder();
    case IR_IS_BOUND:
        return promela_operand(
            promela_address(translation, step->member,
                            promela_slot_holder(translation, step->member.routine, expression->id)),
            BINDS_ATOM, KIND_BOOLEAN);
    case IR_WIDEN: {
        Operand value = promela_evaluate(translation, expression->a);
        return expression->id == NUMBER_INT ? value : promela_placeholder();
    }
    case IR_NOT:
        return promela_not(translation, promela_condition(translation, expression->a));
    case IR_AND:
    case IR_OR:
        return short_circuit(translation, expression);
    case IR_CONDITIONAL:
        return conditional(translation, expression);
    case IR_SEQUENCE:
        promela_evaluate(translation, expression->a);
        return promela_evaluate(translation, expression->b);
    case IR_NEGATE:
        return negate(translation, expression);
    case IR_ARITHMETIC:
    case IR_COMPARE:
        return binary(translation, expression);
    case IR_IS_DEFINED:
        translation->uses[WITH_UNDEFINED] = true;
        return promela_operand(
            FORMAT("DEFINED(%s)", promela_evaluate(translation, expression->a).text), BINDS_ATOM,
            KIND_BOOLEAN);
    case IR_BUILTIN:
        return promela_builtin(translation, expression);
    case IR_EXTERNAL:
        return external(translation, expression);
    case IR_CHECK:
        promela_say(translation, "check(%s, %u)",
                    promela_condition(translation, expression->a).text,
                    promela_line_number(translation, expression->span));
        return promela_placeholder();
    default:
        if (expression->kind > IR_EVENT)
            return promela_event_operation(translation, expression);
        promela_refuse(translation, expression->span, obstacle_of(expression->kind));
        return promela_placeholder();
    }
}

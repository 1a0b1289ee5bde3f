// Expression trees. What only reads becomes a term; what does something is emitted before it.
#include "promela/expand/maker.h"
#include "reduce/graph.h"

bool expand_has_effects_from(const Maker *maker, IrList list, int32_t first) {
    for (int32_t i = first; i < list.count; i++)
        if (expand_has_effects(maker, ir_item(maker->program, list, i)))
            return true;
    return false;
}

static bool acts(const IrExpression *expression) {
    if (expression->kind == IR_BUILTIN) {
        int flags = builtin_infos[expression->id].flags;
        return !(flags & (BUILTIN_PURE | IN_FORMULAS));
    }
    switch (expression->kind) {
    case IR_RECORD:
        return expression->a != IR_NONE;
    case IR_QUANTIFIER:
        return expression->id == QUANTIFIER_CHOOSE;
    case IR_ASSIGN:
    case IR_INCREMENT:
    case IR_BIND:
    case IR_EXTERNAL:
    case IR_CHECK:
    case IR_SELECT:
    case IR_RECONFIGURE:
        return true;
    default:
        return false;
    }
}

bool expand_has_effects(const Maker *maker, IrId id) {
    if (id == IR_NONE)
        return false;
    const IrExpression *expression = maker_expression(maker, id);
    for (int32_t i = 0; i < graph_operand_count(expression); i++)
        if (expand_has_effects(maker, graph_operand(maker->program, expression, i)))
            return true;
    return acts(expression);
}

Operand expand_value(Maker *maker, IrId id, Use use) {
    return thread_await_future(maker, expand_operand(maker, id, use));
}

Operand expand_before(Maker *maker, IrId id, Use use, IrId later) {
    Operand operand = expand_value(maker, id, use);
    return expand_has_effects(maker, later) ? store_aside(maker, operand) : operand;
}

const Term *expand_truth(Maker *maker, IrId id) {
    return operand_truth(expand_value(maker, id, USE_TEXT));
}

Operand expand_constant(Maker *maker, Value value, Use use) {
    switch (value.kind) {
    case VALUE_UNDEFINED:
        return operand_undefined(maker);
    case VALUE_BOOLEAN:
        return operand_plain(maker, FORM_BOOLEAN,
                             term_constant(maker->terms, STYLE_TRUTH, value.integer));
    case VALUE_INT:
        return operand_plain(maker, FORM_INTEGER, number(maker, value.integer));
    case VALUE_CHARACTER:
        return operand_plain(maker, FORM_CHARACTER, number(maker, value.integer));
    case VALUE_STRING:
        break;
    default:
        return operand_vague(
            maker, FORM_INTEGER,
            maker_obstacle(maker, "a number that is no Int and steers the program"));
    }
    const char *text = ir_string(maker->program, (StringId)value.integer);
    if (use == USE_VALUE || use == USE_NAME)
        return symbol_operand(maker, FORM_STRING, symbol_of_text(maker, text));
    Operand literal = operand_vague(maker, FORM_STRING, maker_obstacle(maker, "a string"));
    literal.view = VIEW_TEXT;
    literal.text = text;
    return literal;
}

// As evaluate_reduced does it.
Operand expand_capped(Maker *maker, IrId id, Operand operand) {
    const IrExpression *cap = &maker->reduced->expressions.items[id];
    if ((cap->flags & (IR_CLAMPS | IR_FORGETS)) != IR_CLAMPS || operand.form.kind != FORM_INTEGER ||
        operand.form.vagueness)
        return operand;
    Terms *terms = maker->terms;
    const Term *value = operand.term, *period = number(maker, cap->period);
    const Term *over = term_plus(terms, value, -(int64_t)cap->high - 1);
    const Term *under = binary(maker, number(maker, (int64_t)cap->low - 1), TERM_SUBTRACT, value);
    const Term *high = term_plus(terms, binary(maker, over, TERM_REMAINDER, period),
                                 cap->high - (cap->period - 1));
    const Term *low = binary(maker, number(maker, cap->low + (cap->period - 1)), TERM_SUBTRACT,
                             binary(maker, under, TERM_REMAINDER, period));
    value = term_if(terms, compared(maker, value, TERM_GREATER, cap->high), high,
                    term_if(terms, compared(maker, value, TERM_LESS, cap->low), low, value));
    operand.term = term_if(terms, operand.is_defined, value, terms->zero);
    return operand;
}

static Operand expand_on_path(Maker *maker, const Term *condition, IrId id, Use use) {
    const Term *path = maker->path;
    maker->path = both(maker, path, condition);
    Operand operand =
        use == USE_TEXT ? expand_value(maker, id, use) : expand_operand(maker, id, use);
    maker->path = path;
    return operand;
}

static const Term *expand_junction(Maker *maker, const IrExpression *junction) {
    bool is_and = junction->kind == IR_AND;
    const Term *left = expand_truth(maker, junction->a);
    if (!expand_has_effects(maker, junction->b)) {
        const Term *goes_on = is_and ? left : negated(maker, left);
        if (term_is(goes_on, 0))
            return left;
        const Term *right = operand_truth(expand_on_path(maker, goes_on, junction->b, USE_TEXT));
        return is_and ? both(maker, left, right) : either(maker, left, right);
    }
    const Term *result = maker_temporary(maker, STYLE_TRUTH);
    emit_assign(maker, result, left, 0);
    Action *after = emit_when(maker, is_and ? result : negated(maker, result));
    emit_assign(maker, result, expand_truth(maker, junction->b), 0);
    emit_join(maker, after);
    return result;
}

// What an arm with effects gives is set aside, as terms that are 0 if the arm is not taken.
static Operand expand_arm(Maker *maker, const Term *is_taken, IrId id, Use use) {
    if (!expand_has_effects(maker, id))
        return store_aside(maker, expand_on_path(maker, is_taken, id, use));
    Action *after = emit_when(maker, is_taken);
    Operand operand = store_aside(maker, expand_operand(maker, id, use));
    emit_join(maker, after);
    return operand;
}

static Operand expand_conditional(Maker *maker, const IrExpression *conditional, Use use) {
    const Term *test = expand_truth(maker, conditional->a);
    use = use == USE_NAME ? use : USE_VALUE;
    if (term_is_constant(test))
        return expand_operand(maker, test->value ? conditional->b : conditional->c, use);
    if (expand_has_effects(maker, conditional->b) || expand_has_effects(maker, conditional->c)) {
        test = emit_aside(maker, test);
        Operand then = expand_arm(maker, test, conditional->b, use);
        return operand_either(maker, test, then,
                              expand_arm(maker, negated(maker, test), conditional->c, use));
    }
    Operand then = expand_on_path(maker, test, conditional->b, use);
    return operand_either(maker, test, then,
                          expand_on_path(maker, negated(maker, test), conditional->c, use));
}

static Operand truth_operand(Maker *maker, const Term *truth) {
    return operand_plain(maker, FORM_BOOLEAN, truth);
}

static Operand expand_comparison(Maker *maker, const IrExpression *comparison) {
    Operand left = expand_before(maker, comparison->a, USE_VALUE, comparison->b);
    Operand right = expand_value(maker, comparison->b, USE_VALUE);
    return truth_operand(maker, arithmetic_compare(maker, (Operator)comparison->id, left, right));
}

static Operand has_constructor(Maker *maker, const IrExpression *match) {
    Operand subject = expand_value(maker, match->a, USE_TEXT);
    if (subject.form.is_unknown)
        return truth_operand(maker, subject.term);
    const Term *wanted = symbol_term(maker, symbol_of_constructor(maker, match->id));
    return truth_operand(maker,
                         term_equal(maker->terms, operand_constructor(maker, subject), wanted));
}

static Operand has_type(Maker *maker, const IrExpression *match) {
    static const ValueKind kinds[] = {[FORM_BOOLEAN] = VALUE_BOOLEAN,
                                      [FORM_INTEGER] = VALUE_INT,
                                      [FORM_CHARACTER] = VALUE_CHARACTER};
    Operand subject = expand_value(maker, match->a, USE_TEXT);
    ValueKind wanted = maker->program->types.items[match->id].kind;
    if (wanted == VALUE_UNDEFINED || (subject.form.kind == FORM_NONE && !subject.form.vagueness))
        return truth_operand(maker, subject.is_defined);
    if (subject.form.kind > FORM_CHARACTER || subject.form.vagueness)
        return emit_give_up(maker, "a test of a value's type");
    return truth_operand(maker, kinds[subject.form.kind] == wanted ? subject.is_defined
                                                                   : maker->terms->no);
}

static Operand widen(Maker *maker, const IrExpression *widening) {
    Operand operand = expand_operand(maker, widening->a, USE_VALUE);
    if (operand.form.kind != FORM_INTEGER || widening->id <= NUMBER_INT)
        return operand;
    Operand wide = expand_constant(maker, value_of(VALUE_LONG, 0), USE_VALUE);
    wide.is_defined = operand.is_defined;
    return wide;
}

static Operand expand_slice(Maker *maker, const IrExpression *slice) {
    if (expand_has_effects(maker, slice->b) || expand_has_effects(maker, slice->c))
        return emit_give_up(maker, "a slice whose bounds have effects");
    Operand list = expand_value(maker, slice->a, USE_VALUE);
    Operand low = expand_value(maker, slice->b, USE_VALUE);
    Operand high = expand_value(maker, slice->c, USE_VALUE);
    emit_require(maker, both(maker, low.is_defined, high.is_defined),
                 maker_obstacle(maker, "a slice with an undefined bound"), NULL);
    return slice_of(maker, list, low.term, high.term);
}

// An effect in the key would show in a list that is read where it lies, as it does in INI.
static Operand expand_entry(Maker *maker, const IrExpression *entry) {
    Operand list = expand_value(maker, entry->a, USE_VALUE);
    if (expand_has_effects(maker, entry->b) && maker_expression(maker, entry->a)->kind > IR_GLOBAL)
        list = store_aside(maker, list);
    return collection_read(maker, list, expand_value(maker, entry->b, USE_NAME));
}

// A temporary is read once, so what it holds is as fresh as when it was put there.
static Operand expand_variable(Maker *maker, IrId id) {
    const Spot *spot = place_expand(maker, id, PLACE_IS_READ);
    if (!spot)
        return operand_undefined(maker);
    Operand operand = spot_load(maker, spot);
    operand.is_fresh = maker_expression(maker, id)->kind == IR_LOCAL && spot->home->is_temporary;
    return operand;
}

static Operand expand_data(Maker *maker, IrId id, Use use) {
    const IrExpression *expression = maker_expression(maker, id);
    switch (expression->kind) {
    case IR_LOCAL:
    case IR_CELL:
    case IR_GLOBAL:
        return expand_variable(maker, id);
    case IR_INDEX:
        return expand_entry(maker, expression);
    case IR_FIELD:
        return collection_read_field(maker, expand_value(maker, expression->a, USE_VALUE),
                                     ir_string(maker->program, (StringId)expression->id));
    case IR_CONSTANT:
        return expand_constant(maker, maker->program->constants.items[expression->id], use);
    case IR_OBSERVED:
        return observer_value(maker, expression->id);
    case IR_MEMBER:
        return observer_member(maker, expression);
    case IR_BOUND:
        return quantifier_bound(maker, expression->id)->value;
    case IR_LIST:
        return collection_literal(maker, id);
    case IR_RANGE:
        return collection_from_to(maker, id);
    case IR_SLICE:
        return expand_slice(maker, expression);
    case IR_RECORD:
        return collection_object(maker, id);
    case IR_CLOSURE:
        return call_closure(maker, expression->id);
    case IR_CHANNEL:
        return queue_declared_name(maker, id);
    case IR_REGEXP:
        return emit_give_up(maker, "a regular expression");
    case IR_NATIVE:
        return emit_give_up(maker, "a Java method");
    case IR_EVENT:
        return emit_give_up(maker, "an event as a value");
    default:
        return event_expand(maker, expression);
    }
}

static Operand dispatch(Maker *maker, IrId id, Use use) {
    const IrExpression *expression = maker_expression(maker, id);
    switch (expression->kind) {
    case IR_ASSIGN:
        return place_expand_assignment(maker, id, use);
    case IR_INCREMENT:
        return place_expand_increment(maker, id, use);
    case IR_BIND:
        call_bind(maker, expression);
        return operand_undefined(maker);
    case IR_WIDEN:
        return widen(maker, expression);
    case IR_NOT:
        return truth_operand(maker, negated(maker, expand_truth(maker, expression->a)));
    case IR_AND:
    case IR_OR:
        return truth_operand(maker, expand_junction(maker, expression));
    case IR_CONDITIONAL:
        return expand_conditional(maker, expression, use);
    case IR_SEQUENCE:
        expand_operand(maker, expression->a, USE_NOTHING);
        return expand_operand(maker, expression->b, use);
    case IR_NEGATE:
        return arithmetic_combine(maker, OPERATOR_SUBTRACT,
                                  operand_plain(maker, FORM_INTEGER, maker->terms->zero),
                                  expand_value(maker, expression->a, USE_VALUE));
    case IR_ARITHMETIC:
        return arithmetic_apply(maker, id, use);
    case IR_COMPARE:
        return expand_comparison(maker, expression);
    case IR_IS_DEFINED:
        return truth_operand(maker, expand_operand(maker, expression->a, USE_TEXT).is_defined);
    case IR_IS_BOUND:
        return truth_operand(maker, maker->position.frame->bonds[expression->id].is_given
                                        ? maker->terms->yes
                                        : maker->terms->no);
    case IR_HAS_CONSTRUCTOR:
        return has_constructor(maker, expression);
    case IR_HAS_TYPE:
        return has_type(maker, expression);
    case IR_BUILTIN:
        return builtin_expand(maker, id, use);
    case IR_EXTERNAL:
        return builtin_external(maker, expression);
    case IR_CHECK:
        stop_on_failure(maker, negated(maker, expand_truth(maker, expression->a)));
        return operand_undefined(maker);
    case IR_QUANTIFIER:
        return quantifier_expand(maker, id);
    default:
        return expand_data(maker, id, use);
    }
}

Operand expand_operand(Maker *maker, IrId id, Use use) {
    const IrExpression *expression = maker_expression(maker, id);
    Span outer = maker->span;
    maker->span = expression->span.source ? expression->span : outer;
    Operand operand = dispatch(maker, id, use);
    if (expression->kind != IR_INCREMENT)
        operand = expand_capped(maker, id, operand);
    if (form_is_whole(&operand.form) && move_takes_value(maker, id, operand))
        operand.is_fresh = true;
    operand.span = maker->span;
    maker->span = outer;
    return operand;
}

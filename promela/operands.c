// INI's operators in Promela. Where an operand may be undefined, the test for that is written out.
#include "promela/translation.h"

#include <inttypes.h>

Operand promela_operand(const char *text, Binds binds, unsigned kinds) {
    return (Operand){.text = text, .binds = binds, .sort = {kinds, 0}};
}

static Operand constant_of(const char *text, unsigned kind, int64_t constant) {
    Operand operand = promela_operand(text, constant < 0 ? BINDS_UNARY : BINDS_ATOM, kind);
    operand.is_constant = true;
    operand.constant = constant;
    return operand;
}

Operand promela_boolean(bool truth) {
    return constant_of(truth ? "true" : "false", KIND_BOOLEAN, truth);
}

Operand promela_placeholder(void) {
    return constant_of("SOMETHING", KIND_OTHER, 0);
}

static size_t string_number(Translation *translation, StringId string) {
    size_t number = 0;
    while (number < translation->strings.count &&
           translation->strings.items[number] != (IrId)string)
        number++;
    if (number == translation->strings.count)
        ARENA_PUSH(translation->arena, &translation->strings, (IrId)string);
    return number;
}

static const char *string_name(Translation *translation, size_t number) {
    while (translation->string_names.count <= number) {
        IrId string = translation->strings.items[translation->string_names.count];
        const char *text = ir_string(translation->program, (StringId)string);
        ARENA_PUSH(translation->arena, &translation->string_names,
                   FORMAT("s_%s", promela_identifier(translation, "string", text)));
    }
    return translation->string_names.items[number];
}

const char *promela_channel(Translation *translation, size_t channel) {
    return FORMAT("queue[%s]", string_name(translation, channel));
}

Operand promela_constant(Translation *translation, Value value) {
    if (value.kind == VALUE_BOOLEAN)
        return promela_boolean(value.integer != 0);
    if (value.kind == VALUE_UNDEFINED)
        return constant_of("UNDEFINED", KIND_UNDEFINED, 0);
    if (value.kind == VALUE_STRING) {
        size_t number = string_number(translation, (StringId)value.integer);
        return constant_of(string_name(translation, number), KIND_STRING, (int64_t)number);
    }
    if (value.kind != VALUE_INT || value.integer == INT32_MIN)
        return promela_placeholder();
    return constant_of(FORMAT("%" PRId64, value.integer), KIND_INT, value.integer);
}

const char *promela_within(Translation *translation, Operand operand, Binds loosest) {
    return operand.binds > loosest ? FORMAT("(%s)", operand.text) : operand.text;
}

// `!!` is Promela's sorted send, so only an atom goes without parentheses.
Operand promela_not(Translation *translation, Operand condition) {
    if (condition.is_constant)
        return promela_boolean(!condition.constant);
    if (condition.opposite)
        return (Operand){.text = condition.opposite,
                         .opposite = condition.text,
                         .binds = condition.binds,
                         .sort = condition.sort};
    if (condition.binds == BINDS_UNARY && condition.text[0] == '!')
        return promela_operand(condition.text + 1, BINDS_ATOM, KIND_BOOLEAN);
    return promela_operand(FORMAT("!%s", promela_within(translation, condition, BINDS_ATOM)),
                           BINDS_UNARY, KIND_BOOLEAN);
}

Operand promela_connect(Translation *translation, Operand left, Binds binds, Operand right) {
    bool decides = binds == BINDS_OR;
    if (left.is_constant)
        return left.constant == decides ? left : right;
    if (right.is_constant)
        return right.constant == decides ? right : left;
    return promela_operand(
        FORMAT("%s %s %s",
               promela_within(translation, left, left.binds == binds ? binds : BINDS_COMPARISON),
               decides ? "||" : "&&",
               promela_within(translation, right, right.binds == binds ? binds : BINDS_COMPARISON)),
        binds, KIND_BOOLEAN);
}

static unsigned defined_kinds(Operand value) {
    return value.sort.kinds & ~(unsigned)KIND_UNDEFINED;
}

void promela_require(Translation *translation, Operand value, unsigned kinds, Span span) {
    unsigned others = value.sort.kinds & ~kinds;
    if (others & KIND_OTHER)
        promela_refuse(translation, span,
                       "a decision on a float, a long, a character, a computed string or a value "
                       "computed from an unknown input");
    else if (others & KIND_UNKNOWN)
        promela_refuse(translation, span, "this use of an input that has no `input` line");
    else if (others)
        promela_refuse(translation, span, "a value whose type differs from one use to the next");
}

static Operand is_defined(Translation *translation, Operand value) {
    if (!(value.sort.kinds & KIND_UNDEFINED) || !defined_kinds(value))
        return promela_boolean(!(value.sort.kinds & KIND_UNDEFINED));
    translation->uses[WITH_UNDEFINED] = true;
    return promela_operand(FORMAT("DEFINED(%s)", value.text), BINDS_ATOM, KIND_BOOLEAN);
}

static void add_sample(Translation *translation, Samples *samples, int64_t value) {
    for (size_t i = 0; i < samples->samples.count; i++)
        if (samples->samples.items[i] == value)
            return;
    if (value > INT32_MIN && value <= INT32_MAX)
        ARENA_PUSH(translation->arena, &samples->samples, value);
}

// An unknown value that is only compared with constants behaves like one of those or a neighbour.
static Operand sampled(Translation *translation, Operand value, Operand constant, Span span) {
    if (!(value.sort.kinds & KIND_UNKNOWN) || !constant.is_constant || !defined_kinds(constant))
        return value;
    unsigned kind = constant.sort.kinds;
    for (size_t input = 0; input < 64; input++) {
        if (!(value.sort.inputs >> input & 1))
            continue;
        Samples *samples = &translation->samples[input];
        if (samples->tested_as & ~kind)
            promela_refuse(translation, span, "an unknown input that is tested as two types");
        samples->tested_as |= kind;
        add_sample(translation, samples, constant.constant);
        add_sample(translation, samples,
                   kind == KIND_BOOLEAN ? !constant.constant : constant.constant + 1);
        if (kind == KIND_INT)
            add_sample(translation, samples, constant.constant - 1);
    }
    value.sort.kinds = (value.sort.kinds & ~(unsigned)KIND_UNKNOWN) | kind;
    return value;
}

// 0 and "" are true.
Operand promela_truth(Translation *translation, Operand value, Span span) {
    value = sampled(translation, value, promela_boolean(true), span);
    if (!(value.sort.kinds & KIND_BOOLEAN)) {
        promela_require(translation, value, KIND_UNDEFINED | KIND_INT | KIND_STRING, span);
        return is_defined(translation, value);
    }
    promela_require(translation, value, KIND_UNDEFINED | KIND_BOOLEAN, span);
    if (!(value.sort.kinds & KIND_UNDEFINED))
        return value;
    return promela_operand(FORMAT("%s == true", promela_within(translation, value, BINDS_SUM)),
                           BINDS_COMPARISON, KIND_BOOLEAN);
}

Operand promela_number(Translation *translation, Operand value) {
    if (!(value.sort.kinds & KIND_UNDEFINED))
        return value;
    translation->uses[WITH_UNDEFINED] = true;
    return promela_operand(FORMAT("NUMBER(%s)", value.text), BINDS_ATOM, KIND_INT);
}

static void note_division(Translation *translation, Operand divisor) {
    Step *step = &translation->step;
    if (divisor.is_constant && divisor.constant != 0)
        return;
    const char *is_zero = FORMAT("%s == 0", promela_within(translation, divisor, BINDS_SUM));
    step->failure = promela_join(translation, step->failure, " || ",
                                 promela_join(translation, step->path, " && ", is_zero));
}

// Nothing depends on its result, but the operation must not be able to fail.
static Operand opaque_arithmetic(Translation *translation, const IrExpression *expression,
                                 Operand left, Operand right) {
    const unsigned numbers = KIND_UNDEFINED | KIND_INT | KIND_UNKNOWN | KIND_OTHER;
    if (expression->id == OPERATOR_JOIN)
        promela_refuse(translation, expression->span, "a list");
    if (expression->id == OPERATOR_REMAINDER && !(right.is_constant && right.constant != 0))
        promela_require(translation, promela_placeholder(), 0, expression->span);
    if (expression->id != OPERATOR_ADD || left.sort.kinds & (KIND_INT | KIND_BOOLEAN)) {
        promela_require(translation, left, numbers, expression->span);
        promela_require(translation, right, numbers, expression->span);
    }
    return promela_placeholder();
}

Operand promela_arithmetic(Translation *translation, const IrExpression *expression, Operand left,
                           Operand right) {
    static const char signs[] = {[OPERATOR_ADD] = '+',
                                 [OPERATOR_SUBTRACT] = '-',
                                 [OPERATOR_MULTIPLY] = '*',
                                 [OPERATOR_REMAINDER] = '%'};
    IrId operation = expression->id;
    if (operation == OPERATOR_DIVIDE || operation == OPERATOR_JOIN ||
        (defined_kinds(left) | defined_kinds(right)) & ~(unsigned)KIND_INT)
        return opaque_arithmetic(translation, expression, left, right);
    left = promela_number(translation, left);
    right = promela_number(translation, right);
    if (operation == OPERATOR_REMAINDER)
        note_division(translation, right);
    Binds binds = operation <= OPERATOR_SUBTRACT ? BINDS_SUM : BINDS_PRODUCT;
    return promela_operand(
        FORMAT("%s %c %s", promela_within(translation, left, binds), signs[operation],
               promela_within(translation, right,
                              right.binds == BINDS_UNARY ? BINDS_ATOM : binds - 1)),
        binds, KIND_INT);
}

Operand promela_compare(Translation *translation, const IrExpression *expression, Operand left,
                        Operand right) {
    static const char *const signs[][2] = {{"==", "!="}, {"!=", "=="}, {"<", ">="},
                                           {"<=", ">"},  {">", "<="},  {">=", "<"}};
    Span span = expression->span;
    left = sampled(translation, left, right, span);
    right = sampled(translation, right, left, span);
    unsigned kinds = defined_kinds(left) | defined_kinds(right);
    unsigned kind = kinds & -kinds & (KIND_BOOLEAN | KIND_INT | KIND_STRING);
    promela_require(translation, left, kind | KIND_UNDEFINED, span);
    promela_require(translation, right, kind | KIND_UNDEFINED, span);
    if (kind == KIND_STRING && expression->id > OPERATOR_NOT_EQUAL)
        promela_refuse(translation, span, "an ordering of strings");
    const char *first = promela_within(translation, left, BINDS_SUM);
    const char *second = promela_within(translation, right, BINDS_SUM);
    const char *const *sign = signs[expression->id - OPERATOR_EQUAL];
    Operand test =
        promela_operand(FORMAT("%s %s %s", first, sign[0], second), BINDS_COMPARISON, KIND_BOOLEAN);
    test.opposite = FORMAT("%s %s %s", first, sign[1], second);
    bool is_equality = expression->id <= OPERATOR_NOT_EQUAL;
    if (is_equality && right.is_constant && defined_kinds(right))
        return test;
    Operand both = promela_connect(translation, is_defined(translation, left), BINDS_AND,
                                   is_defined(translation, right));
    if (expression->id == OPERATOR_NOT_EQUAL)
        return promela_connect(translation, promela_not(translation, both), BINDS_OR, test);
    return promela_connect(translation, both, BINDS_AND, test);
}

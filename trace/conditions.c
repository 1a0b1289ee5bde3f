#include "trace/conditions.h"

#include "ltl/formula.h"
#include "reduce/graph.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

enum { MOST_CONDITIONS = 64 }; // of one formula; nobody reads more

static const IrExpression *expression_at(const Conditions *conditions, IrId id) {
    return &conditions->machine->program->expressions.items[id];
}

static bool has_room_for(const Trace *trace, IrId property, const char *text) {
    size_t count = 0;
    for (size_t i = 0; i < trace->conditions.count; i++) {
        const TraceCondition *condition = &trace->conditions.items[i];
        if (condition->property == property &&
            (++count == MOST_CONDITIONS || strcmp(condition->text, text) == 0))
            return false;
    }
    return true;
}

// `a <-> b` is lowered as `!a == !b`.
static bool is_connective(const Conditions *conditions, const IrExpression *expression) {
    if (expression->kind == IR_COMPARE)
        return expression_at(conditions, expression->a)->kind == IR_NOT &&
               expression_at(conditions, expression->b)->kind == IR_NOT;
    return expression->kind == IR_AND || expression->kind == IR_OR;
}

// In a case of a temporal quantifier, a constant stands where its variable was written.
static void add_instance(const Conditions *conditions, IrId id, Text *instance) {
    const Program *program = conditions->machine->program;
    const IrExpression *expression = expression_at(conditions, id);
    for (int32_t i = 0; i < graph_operand_count(expression); i++)
        if (graph_operand(program, expression, i) != IR_NONE)
            add_instance(conditions, graph_operand(program, expression, i), instance);
    if (expression->kind != IR_CONSTANT || !expression->span.source ||
        !value_is_integral(program->constants.items[expression->id]))
        return;
    const char *name = formula_quote(conditions->unit, expression->span);
    const char *part = arena_format(conditions->unit->arena, " %s = %" PRId64, name,
                                    program->constants.items[expression->id].integer);
    if (isalpha((unsigned char)*name) && !strstr(text_string(instance), part))
        text_format(instance, "%s%s", instance->length ? " and" : ", for", part);
}

static void add_conditions(Conditions *conditions, IrId property, IrId id) {
    const IrExpression *expression = expression_at(conditions, id);
    if (expression->kind == IR_NOT || is_connective(conditions, expression)) {
        add_conditions(conditions, property, expression->a);
        if (expression->kind != IR_NOT)
            add_conditions(conditions, property, expression->b);
        return;
    }
    if (expression->kind == IR_CONSTANT || !expression->span.source)
        return;
    Text instance = {0};
    add_instance(conditions, id, &instance);
    const char *text =
        arena_format(conditions->unit->arena, "%s%s",
                     formula_quote(conditions->unit, expression->span), text_string(&instance));
    text_free(&instance);
    if (!has_room_for(conditions->trace, property, text))
        return;
    ARENA_PUSH(conditions->unit->arena, &conditions->trace->conditions,
               (TraceCondition){.text = text, .property = property});
    ARRAY_PUSH(&conditions->expressions, id);
}

static char truth_of(Conditions *conditions, const TraceCondition *condition, IrId expression) {
    Machine *machine = conditions->machine;
    bool truth = condition->truths.count && ARRAY_LAST(&condition->truths) != TRUTH_TOO_EARLY;
    if (!truth)
        machine_test(machine, machine->program->properties.items[condition->property].ready,
                     &truth);
    if (!truth)
        return TRUTH_TOO_EARLY;
    if (!machine_test(machine, expression, &truth))
        return TRUTH_NONE;
    return truth ? TRUTH_TRUE : TRUTH_FALSE;
}

void conditions_read(Conditions *conditions) {
    for (size_t i = 0; i < conditions->expressions.count; i++) {
        TraceCondition *condition = &conditions->trace->conditions.items[i];
        ARENA_PUSH(conditions->unit->arena, &condition->truths,
                   truth_of(conditions, condition, conditions->expressions.items[i]));
    }
}

void conditions_init(Conditions *conditions, const Unit *unit, Machine *machine, Trace *trace) {
    *conditions = (Conditions){.unit = unit, .machine = machine, .trace = trace};
    for (uint32_t i = 0; i < machine->goal.property_count; i++) {
        IrId property = machine->goal.properties[i];
        IrList atoms = machine->program->properties.items[property].atoms;
        for (int32_t k = 0; k < atoms.count; k++)
            add_conditions(conditions, property, ir_item(machine->program, atoms, k));
    }
    conditions_read(conditions);
}

void conditions_free(Conditions *conditions) {
    ARRAY_FREE(&conditions->expressions);
}

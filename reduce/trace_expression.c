// What each kind of expression adds to the flow graph.
#include "reduce/tracer.h"

#include "reduce/graph.h"
#include "runtime/native.h"

static const IrExpression *expression_at(const Tracer *tracer, IrId id) {
    return &tracer->program->expressions.items[id];
}

static void give_computed(Tracer *tracer, FlowNode node, Kinds kinds) {
    trace_give(tracer, node, kinds | KIND_COMPUTED);
}

static FlowNode objects_of(Tracer *tracer, FlowNode value) {
    return flow_link(tracer->flow, value, LINK_OBJECT);
}

static FlowNode keys_of(Tracer *tracer, FlowNode container) {
    return flow_link(tracer->flow, objects_of(tracer, container), LINK_KEY);
}

// `to` is computed from the value and from all that is inside it.
static void derive_from_whole(Tracer *tracer, FlowNode from, FlowNode to) {
    trace_edge(tracer, from, to, FLOW_OTHER);
    trace_edge(tracer, objects_of(tracer, from), to, FLOW_OTHER);
}

static void trace_operands(Tracer *tracer, const IrExpression *expression) {
    for (int32_t i = 0; i < graph_operand_count(expression); i++) {
        IrId operand = graph_operand(tracer->program, expression, i);
        if (operand != IR_NONE)
            trace_expression(tracer, operand);
    }
}

static void derive_from_list(Tracer *tracer, IrList list, FlowNode to) {
    for (int32_t i = 0; i < list.count; i++)
        derive_from_whole(tracer, flow_value(ir_item(tracer->program, list, i)), to);
}

static Kinds constant_kinds(Value constant) {
    switch (constant.kind) {
    case VALUE_UNDEFINED:
        return KIND_UNDEFINED;
    case VALUE_INT:
        return KIND_INTEGER;
    case VALUE_BOOLEAN:
        return KIND_BOOLEAN | KIND_COMPUTED;
    case VALUE_CHARACTER:
        return KIND_CHARACTER | KIND_COMPUTED;
    case VALUE_STRING:
        return KIND_STRING | KIND_COMPUTED;
    default:
        return (value_is_integral(constant) ? KIND_INTEGER : KIND_REAL) | KIND_COMPUTED;
    }
}

Kinds trace_input_kinds(const Program *program, IrId id) {
    const IrInput *input = &program->inputs.items[id];
    Kinds kinds = input->is_declared ? KIND_COMPUTED : KIND_COMPUTED | KIND_UNKNOWN;
    if (input->kind == IR_INPUT_TIME)
        kinds |= KIND_INTEGER;
    for (int32_t i = 0; i < input->values.count; i++)
        kinds |= constant_kinds(program->constants.items[ir_item(program, input->values, i)]);
    return kinds;
}

// Places

static FlowNode cells_of_place(Tracer *tracer, const IrExpression *place) {
    switch (place->kind) {
    case IR_GLOBAL:
        return tracer->globals + place->id;
    case IR_INDEX:
        trace_copy(tracer, flow_value(place->b), keys_of(tracer, flow_value(place->a)));
        return trace_entries(tracer, flow_value(place->a));
    case IR_FIELD:
        return tracer->fields + place->id;
    default:
        return trace_slot(tracer, tracer->routine, place->id);
    }
}

static void trace_place(Tracer *tracer, IrId id) {
    const IrExpression *place = expression_at(tracer, id);
    flow_merge(tracer->flow, cells_of_place(tracer, place), flow_cell(id));
    if (place->kind == IR_FIELD)
        trace_edge(tracer, flow_value(place->a), flow_cell(id), FLOW_FIELD);
    trace_copy(tracer, flow_cell(id), flow_value(id));
    trace_give(tracer, flow_value(id), KIND_UNDEFINED);
}

// Making an entry turns the values around it into dictionaries, where they are none.
static void make_containers(Tracer *tracer, IrId id) {
    for (const IrExpression *place = expression_at(tracer, id); place->kind == IR_INDEX;
         place = expression_at(tracer, place->a)) {
        give_computed(tracer, flow_cell(place->a), KIND_DICTIONARY);
        flow_class(tracer->flow, flow_cell(place->a))->marks |= MARK_EXPOSED | MARK_HOLDS_ENTRIES;
    }
}

// The place has been traced. Gives its cells.
static FlowNode write_place(Tracer *tracer, IrId place) {
    make_containers(tracer, place);
    trace_write(tracer, flow_cell(place), place);
    return flow_cell(place);
}

static void trace_reference(Tracer *tracer, IrId id) {
    const IrExpression *reference = expression_at(tracer, id);
    FlowNode cell = flow_value(id);
    const IrExpression *target = expression_at(tracer, reference->a);
    if (!graph_is_place(target) || target->kind == IR_LOCAL) {
        ARRAY_PUSH(&tracer->flow->stored, id);
        trace_copy(tracer, flow_value(reference->a), cell);
        return;
    }
    if (reference->id)
        make_containers(tracer, reference->a);
    flow_merge(tracer->flow, flow_cell(reference->a), cell);
    flow_class(tracer->flow, cell)->marks |= MARK_EXPOSED;
}

static void trace_assignment(Tracer *tracer, const IrExpression *assignment, FlowNode result) {
    ARRAY_PUSH(&tracer->flow->stored, assignment->b);
    trace_copy(tracer, flow_value(assignment->b), write_place(tracer, assignment->a));
    trace_copy(tracer, flow_value(assignment->b), result);
    trace_give(tracer, result, assignment->id == NUMBER_LIKE_OLD ? KIND_REAL : 0);
}

// Numbers

// The expression has just been entered as the last site.
static void add_step(Tracer *tracer, FlowNode from, FlowNode to, int32_t amount) {
    IrId site = (IrId)tracer->flow->sites.count - 1;
    ARRAY_PUSH(&tracer->flow->edges, (FlowEdge){from, to, FLOW_STEP, amount, site});
    trace_give(tracer, to, KIND_INTEGER);
}

static void trace_increment(Tracer *tracer, const IrExpression *increment, FlowNode result) {
    FlowNode cell = write_place(tracer, increment->a);
    add_step(tracer, cell, cell, increment->id);
    trace_copy(tracer, flow_value(increment->a), result);
    trace_give(tracer, result, KIND_INTEGER);
}

// Before the graph is solved, only a literal and a concatenation have nothing but this kind.
static bool is_evident_string(const Tracer *tracer, IrId id) {
    IrExpressionKind kind = expression_at(tracer, id)->kind;
    return (kind == IR_CONSTANT || kind == IR_ARITHMETIC) &&
           flow_kinds(tracer->flow, id) == (KIND_STRING | KIND_COMPUTED);
}

static void trace_sum(Tracer *tracer, const IrExpression *sum, FlowNode result) {
    bool is_text = is_evident_string(tracer, sum->a) || is_evident_string(tracer, sum->b);
    give_computed(tracer, result, is_text ? KIND_STRING : 0);
    derive_from_whole(tracer, flow_value(sum->a), result);
    derive_from_whole(tracer, flow_value(sum->b), result);
    if (!is_text) {
        trace_edge(tracer, flow_value(sum->a), result, FLOW_SUM);
        trace_edge(tracer, flow_value(sum->b), result, FLOW_SUM);
    }
}

// The result holds the same entries, or copies of them.
static void trace_part(Tracer *tracer, FlowNode container, FlowNode result) {
    trace_entries(tracer, container);
    trace_copy(tracer, container, result);
    give_computed(tracer, result, KIND_DICTIONARY | KIND_UNDEFINED);
}

static void trace_arithmetic(Tracer *tracer, const IrExpression *expression, FlowNode result) {
    FlowNode left = flow_value(expression->a), right = flow_value(expression->b);
    bool adds = expression->id == OPERATOR_ADD;
    int32_t amount;
    if (expression->id == OPERATOR_JOIN) {
        trace_part(tracer, left, result);
        trace_part(tracer, right, result);
    } else if ((adds || expression->id == OPERATOR_SUBTRACT) &&
               graph_integer(tracer->program, expression->b, &amount)) {
        add_step(tracer, left, result, adds ? amount : -amount);
    } else if (adds && graph_integer(tracer->program, expression->a, &amount)) {
        add_step(tracer, right, result, amount);
    } else if (adds) {
        trace_sum(tracer, expression, result);
    } else {
        trace_edge(tracer, left, result, FLOW_NUMBER);
        if (expression->id == OPERATOR_REMAINDER &&
            graph_integer(tracer->program, expression->b, &amount))
            ARRAY_LAST(&tracer->flow->edges).amount = abs(amount);
        trace_edge(tracer, right, result, FLOW_NUMBER);
        give_computed(tracer, result, expression->id == OPERATOR_DIVIDE ? KIND_REAL : 0);
    }
}

static void trace_comparison(Tracer *tracer, const IrExpression *comparison, FlowNode result) {
    FlowNode left = flow_value(comparison->a), right = flow_value(comparison->b);
    ARRAY_PUSH(&tracer->flow->edges, (FlowEdge){left, result, FLOW_COMPARED, right, IR_NONE});
    ARRAY_PUSH(&tracer->flow->edges, (FlowEdge){right, result, FLOW_COMPARED, left, IR_NONE});
    give_computed(tracer, result, KIND_BOOLEAN);
}

// Objects

static void trace_list(Tracer *tracer, IrList items, FlowNode result) {
    give_computed(tracer, result, KIND_DICTIONARY);
    FlowNode entries = trace_entries(tracer, result);
    for (int32_t i = 0; i < items.count; i++) {
        IrId item = ir_item(tracer->program, items, i);
        ARRAY_PUSH(&tracer->flow->stored, item);
        trace_copy(tracer, flow_value(item), entries);
    }
}

static void trace_record(Tracer *tracer, const IrExpression *record, FlowNode result) {
    const Program *program = tracer->program;
    const ConstructorInfo *constructor = &program->constructors.items[record->id];
    const StringId *names = program->field_names.items;
    give_computed(tracer, result, KIND_RECORD);
    for (uint32_t i = 0; i < constructor->field_count; i++)
        derive_from_whole(tracer, tracer->fields + (FlowNode)names[constructor->first_field + i],
                          objects_of(tracer, result));
    for (int32_t i = 0; i < record->list.count; i += 2) {
        uint32_t field = constructor->first_field + (uint32_t)ir_item(program, record->list, i);
        IrId value = ir_item(program, record->list, i + 1);
        ARRAY_PUSH(&tracer->flow->stored, value);
        trace_copy(tracer, flow_value(value), tracer->fields + (FlowNode)names[field]);
    }
    if (record->a != IR_NONE) {
        give_computed(tracer, write_place(tracer, record->a), KIND_DICTIONARY);
        trace_copy(tracer, result, trace_entries(tracer, flow_cell(record->a)));
    }
}

static void trace_closure(Tracer *tracer, IrId id, FlowNode result) {
    Flow *flow = tracer->flow;
    const IrRoutine *routine = &tracer->program->routines.items[id];
    FlowNode function = objects_of(tracer, result);
    give_computed(tracer, result, KIND_HANDLE);
    trace_copy(tracer, tracer->results + id, flow_link(flow, function, LINK_RESULT));
    for (IrId i = 0; i < routine->parameter_count; i++) {
        FlowNode parameter = trace_slot(tracer, routine, i);
        flow_merge(flow, flow_link(flow, function, LINK_ARGUMENT), parameter);
        flow_class(flow, parameter)->marks |= MARK_EXPOSED;
        function = flow_link(flow, function, LINK_MORE);
    }
}

static void trace_selection(Tracer *tracer, const IrSelection *selection) {
    FlowNode elements = trace_entries(tracer, trace_slot(tracer, tracer->routine, selection->set));
    for (int32_t i = 0; i < selection->places.count; i++) {
        IrId place = ir_item(tracer->program, selection->places, i);
        trace_expression(tracer, place);
        trace_copy(tracer, elements, write_place(tracer, place));
        trace_give(tracer, flow_cell(place), KIND_UNDEFINED);
    }
}

// The condition decides, whatever becomes of the result: see slice.c.
static void trace_quantifier(Tracer *tracer, const IrExpression *quantifier, FlowNode result) {
    FlowNode elements = trace_entries(tracer, flow_value(quantifier->a));
    for (int32_t i = 0; i < quantifier->list.count; i++)
        trace_copy(tracer, elements, flow_value(ir_item(tracer->program, quantifier->list, i)));
    if (quantifier->id == QUANTIFIER_CHOOSE) {
        trace_copy(tracer, elements, result);
        trace_give(tracer, result, KIND_UNDEFINED);
    } else {
        give_computed(tracer, result,
                      quantifier->id == QUANTIFIER_COUNT ? KIND_INTEGER : KIND_BOOLEAN);
    }
}

static void trace_groups(Tracer *tracer, const IrExpression *match) {
    for (int32_t i = 0; i < match->list.count; i++) {
        FlowNode cell = write_place(tracer, ir_item(tracer->program, match->list, i));
        give_computed(tracer, cell, KIND_STRING | KIND_UNDEFINED);
        trace_edge(tracer, flow_value(match->a), cell, FLOW_OTHER);
        trace_edge(tracer, flow_value(match->b), cell, FLOW_OTHER);
    }
}

static void trace_new_setting(Tracer *tracer, IrId setting) {
    if (expression_at(tracer, setting)->kind == IR_REFERENCE)
        flow_merge(tracer->flow, tracer->watched_later, flow_value(setting));
    else
        tracer->mixes_queues = true;
}

// Built-ins

static void trace_swap(Tracer *tracer, IrId first, IrId second) {
    trace_copy(tracer, flow_value(first), write_place(tracer, second));
    trace_copy(tracer, flow_value(second), write_place(tracer, first));
}

static void trace_produce(Tracer *tracer, IrId channel, IrId message) {
    FlowNode queue = trace_queue(tracer, channel);
    if (message == IR_NONE) {
        give_computed(tracer, queue, KIND_STRING);
        return;
    }
    ARRAY_PUSH(&tracer->flow->stored, message);
    trace_copy(tracer, flow_value(message), queue);
}

static void trace_key(Tracer *tracer, FlowNode container, FlowNode key) {
    trace_copy(tracer, keys_of(tracer, container), key);
    give_computed(tracer, key, KIND_INTEGER);
}

// What a built-in gives when that is no part of an argument.
static Kinds result_kinds(Builtin builtin) {
    switch (builtin) {
    case BUILTIN_TO_BYTE:
    case BUILTIN_TO_INT:
    case BUILTIN_TO_LONG:
    case BUILTIN_CHOOSE:
    case BUILTIN_PENDING:
        return KIND_INTEGER;
    case BUILTIN_MIN:
    case BUILTIN_MAX:
        return KINDS_NUMBER;
    case BUILTIN_POW:
    case BUILTIN_SQRT:
    case BUILTIN_PARSE_NUMBER:
    case BUILTIN_TO_FLOAT:
    case BUILTIN_TO_DOUBLE:
        return KIND_REAL;
    case BUILTIN_TO_CHAR:
        return KIND_CHARACTER;
    case BUILTIN_TO_STRING:
    case BUILTIN_TO_JSON:
    case BUILTIN_NODE:
        return KIND_STRING;
    case BUILTIN_RUNNING:
    case BUILTIN_STOPPED:
    case BUILTIN_ENDED:
        return KIND_BOOLEAN;
    case BUILTIN_CHANNEL:
        return KIND_HANDLE;
    default:
        return KIND_UNDEFINED;
    }
}

static void trace_builtin(Tracer *tracer, const IrExpression *call, FlowNode result) {
    IrId first = call->list.count > 0 ? ir_item(tracer->program, call->list, 0) : IR_NONE;
    IrId second = call->list.count > 1 ? ir_item(tracer->program, call->list, 1) : IR_NONE;
    FlowNode subject = flow_value(first);
    switch ((Builtin)call->id) {
    case BUILTIN_SIZE:
        trace_edge(tracer, subject, result, FLOW_OTHER);
        give_computed(tracer, result, KIND_INTEGER);
        return;
    case BUILTIN_FIRST:
        trace_copy(tracer, trace_entries(tracer, subject), result);
        break;
    case BUILTIN_REST:
    case BUILTIN_ARRAY:
        trace_part(tracer, subject, result);
        break;
    case BUILTIN_KEY:
        trace_key(tracer, subject, result);
        trace_edge(tracer, subject, result, FLOW_OTHER);
        break;
    case BUILTIN_KEYS:
        trace_key(tracer, subject, trace_entries(tracer, result));
        trace_edge(tracer, subject, result, FLOW_OTHER);
        give_computed(tracer, result, KIND_DICTIONARY);
        break;
    case BUILTIN_SWAP:
        trace_swap(tracer, first, second);
        break;
    case BUILTIN_CLEAR:
        trace_give(tracer, write_place(tracer, first), KIND_UNDEFINED);
        trace_copy(tracer, subject, result);
        break;
    case BUILTIN_PRODUCE:
        trace_produce(tracer, first, second);
        trace_copy(tracer, subject, result);
        break;
    case BUILTIN_COPY:
    case BUILTIN_WAIT:
    case BUILTIN_STOP:
    case BUILTIN_RESTART:
        trace_copy(tracer, subject, result);
        break;
    case BUILTIN_ERROR:
        derive_from_whole(tracer, subject, tracer->error_messages);
        break;
    default:
        derive_from_list(tracer, call->list, result);
        give_computed(tracer, result, result_kinds((Builtin)call->id));
        return;
    }
    trace_give(tracer, result, KIND_UNDEFINED);
}

static void trace_native(Tracer *tracer, const IrExpression *call, FlowNode result) {
    derive_from_list(tracer, call->list, result);
    give_computed(tracer, result, KINDS_SCALAR);
    if (native_can_fail(call->id)) {
        trace_give(tracer, result, KIND_DICTIONARY | KIND_UNDEFINED);
        give_computed(tracer, trace_entries(tracer, result), KINDS_SCALAR);
    }
}

static void trace_result(Tracer *tracer, IrId id) {
    const Program *program = tracer->program;
    const IrExpression *expression = expression_at(tracer, id);
    FlowNode result = flow_value(id), a = flow_value(expression->a), b = flow_value(expression->b);
    switch (expression->kind) {
    case IR_LOCAL:
    case IR_CELL:
    case IR_GLOBAL:
    case IR_INDEX:
    case IR_FIELD:
        trace_place(tracer, id);
        break;
    case IR_CONSTANT:
        trace_give(tracer, result, constant_kinds(program->constants.items[expression->id]));
        break;
    case IR_QUANTIFIER:
        trace_quantifier(tracer, expression, result);
        break;
    case IR_BOUND:
        if (expression->id != id)
            trace_copy(tracer, flow_value(expression->id), result);
        trace_give(tracer, result, KIND_UNDEFINED);
        break;
    case IR_ACTIVATIONS: // its value is whether each is ready, which a quantifier's set decides by
        trace_copy(tracer, tracer->observers + expression->id, result);
        give_computed(tracer, trace_entries(tracer, result), KIND_INTEGER);
        break;
    case IR_OBSERVED:
    case IR_MEMBER:
        trace_copy(tracer, tracer->observers + expression->id, result);
        trace_give(tracer, result, KIND_UNDEFINED);
        break;
    case IR_ASSIGN:
        trace_assignment(tracer, expression, result);
        break;
    case IR_INCREMENT:
        trace_increment(tracer, expression, result);
        break;
    case IR_REFERENCE:
        trace_reference(tracer, id);
        break;
    case IR_BIND:
        flow_merge(tracer->flow, trace_slot(tracer, tracer->routine, expression->id), a);
        flow_class(tracer->flow, a)->marks |= MARK_EXPOSED;
        break;
    case IR_WIDEN:
        trace_copy(tracer, a, result);
        trace_give(tracer, result, expression->id > NUMBER_LONG ? KIND_REAL | KIND_COMPUTED : 0);
        break;
    case IR_AND:
    case IR_OR:
        trace_edge(tracer, b, result, FLOW_TRUTH);
        // fall through
    case IR_NOT:
        trace_edge(tracer, a, result, FLOW_TRUTH);
        give_computed(tracer, result, KIND_BOOLEAN);
        break;
    case IR_CONDITIONAL:
        trace_copy(tracer, flow_value(expression->c), result);
        // fall through
    case IR_SEQUENCE:
        trace_copy(tracer, b, result);
        break;
    case IR_NEGATE:
        trace_edge(tracer, a, result, FLOW_NUMBER);
        give_computed(tracer, result, 0);
        break;
    case IR_ARITHMETIC:
        trace_arithmetic(tracer, expression, result);
        break;
    case IR_COMPARE:
        trace_comparison(tracer, expression, result);
        break;
    case IR_LIST:
        trace_list(tracer, expression->list, result);
        break;
    case IR_RANGE:
        give_computed(tracer, result, KIND_RECORD);
        give_computed(tracer, trace_entries(tracer, result), KIND_INTEGER);
        break;
    case IR_SLICE:
        trace_part(tracer, a, result);
        break;
    case IR_RECORD:
        trace_record(tracer, expression, result);
        break;
    case IR_CLOSURE:
        trace_closure(tracer, expression->id, result);
        break;
    case IR_CHANNEL:
    case IR_EVENT:
        give_computed(tracer, result, KIND_HANDLE | KIND_UNDEFINED);
        break;
    case IR_BUILTIN:
        trace_builtin(tracer, expression, result);
        break;
    case IR_NATIVE:
        trace_native(tracer, expression, result);
        break;
    case IR_EXTERNAL:
        trace_give(tracer, result,
                   expression->id == IR_NONE ? KIND_UNDEFINED
                                             : trace_input_kinds(program, expression->id));
        break;
    case IR_RECONFIGURE:
        if (expression->c != IR_NONE)
            trace_new_setting(tracer, expression->c);
        trace_copy(tracer, a, result);
        trace_give(tracer, result, KIND_UNDEFINED);
        break;
    case IR_SELECT:
        trace_selection(tracer, &program->selections.items[expression->id]);
        give_computed(tracer, result, KIND_BOOLEAN);
        break;
    case IR_REGEXP:
        trace_groups(tracer, expression);
        // fall through
    case IR_IS_BOUND:
    case IR_IS_DEFINED:
    case IR_HAS_CONSTRUCTOR:
    case IR_HAS_TYPE:
    case IR_MAY_RUN:
    case IR_FINISHED:
    case IR_NO_RUNS:
        give_computed(tracer, result, KIND_BOOLEAN);
        break;
    case IR_CHECK:
    case IR_ACTIVATE:
    case IR_ENTER:
    case IR_LEAVE:
    case IR_CLOSE:
        trace_give(tracer, result, KIND_UNDEFINED);
        break;
    }
}

FlowNode trace_expression(Tracer *tracer, IrId id) {
    trace_operands(tracer, expression_at(tracer, id));
    ARRAY_PUSH(&tracer->flow->sites, (FlowSite){id, tracer->instruction});
    trace_result(tracer, id);
    return flow_value(id);
}

FlowNode trace_stored(Tracer *tracer, IrId id) {
    ARRAY_PUSH(&tracer->flow->stored, id);
    return trace_expression(tracer, id);
}

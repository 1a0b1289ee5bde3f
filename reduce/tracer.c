// What calls, events, captures and formulas add to the flow graph.
#include "reduce/tracer.h"

#include "reduce/graph.h"

void trace_give(Tracer *tracer, FlowNode node, Kinds kinds) {
    flow_class(tracer->flow, node)->kinds |= kinds;
}

void trace_edge(Tracer *tracer, FlowNode from, FlowNode to, FlowUse use) {
    ARRAY_PUSH(&tracer->flow->edges, (FlowEdge){.from = from, .to = to, .use = use});
}

static void share_objects(Flow *flow, FlowNode from, FlowNode to) {
    FlowNode objects = flow_link(flow, from, LINK_OBJECT);
    flow_merge(flow, objects, flow_link(flow, to, LINK_OBJECT));
}

void trace_copy(Tracer *tracer, FlowNode from, FlowNode to) {
    trace_edge(tracer, from, to, FLOW_COPY);
    share_objects(tracer->flow, from, to);
}

void trace_write(Tracer *tracer, FlowNode cell, IrId place) {
    flow_class(tracer->flow, cell)->marks |= MARK_EXPOSED;
    ARRAY_PUSH(&tracer->flow->writes, (FlowWrite){cell, place, tracer->instruction});
}

FlowNode trace_slot(const Tracer *tracer, const IrRoutine *routine, IrId slot) {
    return flow_slot(tracer->flow, routine->first_slot + slot);
}

FlowNode trace_entries(Tracer *tracer, FlowNode container) {
    FlowNode objects = flow_link(tracer->flow, container, LINK_OBJECT);
    FlowNode entries = flow_link(tracer->flow, objects, LINK_ENTRY);
    trace_edge(tracer, container, entries, FLOW_LETTERS);
    return entries;
}

FlowNode trace_queue(Tracer *tracer, IrId channel) {
    const Program *program = tracer->program;
    const IrExpression *name = &program->expressions.items[channel];
    if (name->kind == IR_CONSTANT && program->constants.items[name->id].kind == VALUE_STRING)
        return tracer->queues + (FlowNode)program->constants.items[name->id].integer;
    if (name->kind == IR_CHANNEL && name->a == IR_NONE)
        return tracer->queues + (FlowNode)program->channels.items[name->id].queue_name;
    tracer->mixes_queues = true;
    return tracer->any_queue;
}

static FlowNode trace_dynamic_call(Tracer *tracer, const IrInstruction *call) {
    Flow *flow = tracer->flow;
    FlowNode target = trace_expression(tracer, call->expression);
    FlowNode function = flow_link(flow, target, LINK_OBJECT);
    FlowNode result = flow_link(flow, function, LINK_RESULT);
    trace_edge(tracer, target, result, FLOW_OTHER);
    for (int32_t i = 0; i < call->list.count; i++) {
        FlowNode cell = trace_expression(tracer, ir_item(tracer->program, call->list, i));
        flow_merge(flow, flow_link(flow, function, LINK_ARGUMENT), cell);
        function = flow_link(flow, function, LINK_MORE);
    }
    return result;
}

static FlowNode trace_direct_call(Tracer *tracer, const IrInstruction *call) {
    const IrRoutine *callee = &tracer->program->routines.items[call->id];
    for (int32_t i = 0; i < call->list.count; i++) {
        FlowNode cell = trace_expression(tracer, ir_item(tracer->program, call->list, i));
        if (i < callee->parameter_count)
            ARRAY_PUSH(&tracer->arguments,
                       (FlowEdge){cell, trace_slot(tracer, callee, i), FLOW_VIEW, 0, IR_NONE});
    }
    return tracer->results + call->id;
}

static void trace_instruction(Tracer *tracer, const IrInstruction *instruction) {
    const IrRoutine *routine = tracer->routine;
    if (instruction->kind == IR_CALL) {
        FlowNode result = instruction->expression == IR_NONE
                              ? trace_direct_call(tracer, instruction)
                              : trace_dynamic_call(tracer, instruction);
        if (instruction->slot == IR_NONE)
            return;
        FlowNode slot = trace_slot(tracer, routine, instruction->slot);
        trace_copy(tracer, result, slot);
        trace_give(tracer, slot, KIND_UNDEFINED);
        trace_write(tracer, slot, IR_NONE);
    } else if (instruction->kind == IR_RETURN && instruction->expression != IR_NONE) {
        IrId owner = routine->kind == IR_HANDLER ? routine->parent : instruction->routine;
        trace_copy(tracer, trace_stored(tracer, instruction->expression), tracer->results + owner);
    } else if (instruction->expression != IR_NONE) {
        trace_expression(tracer, instruction->expression);
    }
}

static void trace_outputs(Tracer *tracer, const IrEvent *event) {
    const IrRoutine *handler = &tracer->program->routines.items[event->handler];
    for (IrId i = 0; i < handler->parameter_count; i++) {
        FlowNode output = trace_slot(tracer, handler, i);
        trace_give(tracer, output, KIND_UNDEFINED);
        if (event->kind == IR_EVENT_EXTERNAL && i < event->inputs.count) {
            IrId input = ir_item(tracer->program, event->inputs, i);
            trace_give(tracer, output, trace_input_kinds(tracer->program, input));
        } else if (event->kind == IR_EVENT_CONSUME) {
            bool is_named = event->setting != IR_NONE;
            trace_copy(tracer, is_named ? trace_queue(tracer, event->setting) : tracer->any_queue,
                       output);
        } else if (event->kind >= IR_EVENT_UPDATE) {
            if (event->setting != IR_NONE)
                trace_copy(tracer, flow_value(event->setting), output);
            trace_copy(tracer, tracer->watched_later, output);
        }
    }
}

static void trace_event(Tracer *tracer, const IrEvent *event) {
    if (event->setting != IR_NONE)
        trace_expression(tracer, event->setting);
    if (event->end_marks != IR_NONE)
        trace_expression(tracer, event->end_marks);
    for (int32_t i = 0; i < event->others.count; i++)
        trace_expression(tracer, ir_item(tracer->program, event->others, i));
    if (event->kind >= IR_EVENT_UPDATE && event->setting != IR_NONE)
        flow_class(tracer->flow, flow_value(event->setting))->marks |=
            MARK_WATCHED | (event->only_changes ? MARK_COMPARED : 0);
    if (event->handler != IR_NONE)
        trace_outputs(tracer, event);
}

static void trace_shared_slots(Tracer *tracer, const IrRoutine *routine) {
    const Program *program = tracer->program;
    for (int32_t i = 0; i < routine->captures.count; i += 2) {
        const IrRoutine *parent = &program->routines.items[routine->parent];
        flow_merge(tracer->flow, trace_slot(tracer, parent, ir_item(program, routine->captures, i)),
                   trace_slot(tracer, routine, ir_item(program, routine->captures, i + 1)));
    }
    for (int32_t i = 0; i < routine->observers.count; i += 2) {
        IrId observer = ir_item(program, routine->observers, i);
        IrId slot = ir_item(program, routine->observers, i + 1);
        if (program->observers.items[observer].is_label)
            trace_give(tracer, tracer->observers + observer, KIND_HANDLE | KIND_COMPUTED);
        else if (program->observers.items[observer].is_active)
            trace_copy(tracer, trace_slot(tracer, routine, slot), tracer->observers + observer);
    }
}

static void trace_routine(Tracer *tracer, IrId id) {
    const Program *program = tracer->program;
    const IrRoutine *routine = tracer->routine = &program->routines.items[id];
    trace_shared_slots(tracer, routine);
    if (routine->kind == IR_PROCESS)
        trace_give(tracer, tracer->results + id, KIND_FUTURE);
    if (routine->catcher != IR_NONE)
        trace_copy(tracer, tracer->error_messages,
                   trace_slot(tracer, routine, routine->error_slot));
    for (IrId i = 0; i < routine->instruction_count; i++) {
        tracer->instruction = routine->first_instruction + i;
        const IrInstruction *instruction = &program->instructions.items[tracer->instruction];
        trace_instruction(tracer, instruction);
        bool activates = instruction->expression != IR_NONE &&
                         program->expressions.items[instruction->expression].kind == IR_ACTIVATE;
        for (IrId event = 0; activates && event < routine->event_count; event++)
            trace_event(tracer, ir_event(program, routine, event));
    }
}

static void trace_globals(Tracer *tracer) {
    const Program *program = tracer->program;
    for (IrId i = 0; i < (IrId)program->globals.count; i++)
        if (program->globals.items[i].initial != IR_NONE)
            trace_give(tracer, tracer->globals + i, KIND_BOOLEAN | KIND_INTEGER | KIND_COMPUTED);
    for (IrId i = 0; i < (IrId)program->observers.count; i++) {
        const IrObserver *observer = &program->observers.items[i];
        if (observer->global != IR_NONE)
            trace_copy(tracer, tracer->globals + observer->global, tracer->observers + i);
        if (observer->slot != IR_NONE && observer->is_active)
            trace_copy(
                tracer,
                trace_slot(tracer, &program->routines.items[observer->routine], observer->slot),
                tracer->observers + i);
    }
}

static void trace_outside(Tracer *tracer) {
    const Program *program = tracer->program;
    const IrRoutine *start = &program->routines.items[program->settings.start];
    if (start->parameter_count > 0) {
        FlowNode arguments = trace_slot(tracer, start, 0);
        trace_give(tracer, arguments, KIND_DICTIONARY | KIND_COMPUTED);
        trace_give(tracer, trace_entries(tracer, arguments), KIND_STRING | KIND_COMPUTED);
    }
    for (IrId i = 0; i < (IrId)program->inputs.count; i++)
        if (program->inputs.items[i].kind == IR_INPUT_CHANNEL)
            trace_give(tracer, tracer->queues + (FlowNode)program->inputs.items[i].name,
                       trace_input_kinds(program, i));
    trace_give(tracer, tracer->error_messages, KIND_STRING | KIND_COMPUTED);
    flow_class(tracer->flow, tracer->watched_later)->marks |= MARK_WATCHED;
}

// A parameter that is only read does not tie the cells of its arguments to each other.
static void bind_arguments(Tracer *tracer) {
    Flow *flow = tracer->flow;
    for (size_t i = 0; i < tracer->arguments.count; i++) {
        FlowEdge argument = tracer->arguments.items[i];
        if (flow_class(flow, argument.to)->marks & MARK_EXPOSED) {
            flow_merge(flow, argument.from, argument.to);
        } else {
            ARRAY_PUSH(&flow->edges, argument);
            share_objects(flow, argument.from, argument.to);
        }
    }
}

static void trace_property(Tracer *tracer, const IrProperty *property) {
    tracer->routine = NULL;
    tracer->instruction = IR_NONE;
    trace_expression(tracer, property->ready); // it may read what none of these atoms does
    for (int32_t i = 0; i < property->atoms.count; i++)
        trace_expression(tracer, ir_item(tracer->program, property->atoms, i));
}

// An @update compares what is assigned with what was there, unless that is sure to differ.
static void trace_changes(Flow *flow) {
    flow->changes = flow_new_nodes(flow, 1);
    for (size_t i = 0; i < flow->sites.count; i++) {
        const IrExpression *write =
            &flow->program->expressions.items[flow->sites.items[i].expression];
        if (write->kind != IR_ASSIGN || graph_steps_variable(flow->program, write))
            continue;
        FlowNode cell = flow_cell(write->a), value = flow_value(write->b);
        if (!(flow_class(flow, cell)->marks & MARK_COMPARED))
            continue;
        ARRAY_PUSH(&flow->edges, (FlowEdge){cell, flow->changes, FLOW_COMPARED, value, IR_NONE});
        ARRAY_PUSH(&flow->edges, (FlowEdge){value, flow->changes, FLOW_COMPARED, cell, IR_NONE});
    }
}

void flow_build(Flow *flow, const Program *program, const IrId *properties, size_t property_count) {
    flow_init(flow, program);
    Tracer tracer = {.flow = flow, .program = program};
    tracer.globals = flow_new_nodes(flow, program->globals.count);
    tracer.observers = flow_new_nodes(flow, program->observers.count);
    tracer.results = flow_new_nodes(flow, program->routines.count);
    tracer.fields = flow_new_nodes(flow, program->string_starts.count);
    tracer.queues = flow_new_nodes(flow, program->string_starts.count);
    tracer.any_queue = flow_new_nodes(flow, 1);
    tracer.error_messages = flow_new_nodes(flow, 1);
    tracer.watched_later = flow_new_nodes(flow, 1);

    for (IrId id = 0; id < (IrId)program->routines.count; id++)
        trace_routine(&tracer, id);
    for (size_t i = 0; i < property_count; i++)
        trace_property(&tracer, &program->properties.items[properties[i]]);
    trace_globals(&tracer);
    trace_outside(&tracer);
    bind_arguments(&tracer);
    for (size_t i = 0; tracer.mixes_queues && i < program->string_starts.count; i++)
        flow_merge(flow, tracer.any_queue, tracer.queues + (FlowNode)i);
    ARRAY_FREE(&tracer.arguments);
    trace_changes(flow);
    flow_solve(flow);
}

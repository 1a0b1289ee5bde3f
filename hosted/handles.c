// Whoever cannot reach a channel now cannot come to use it before one who can has taken a step. And
// a variable that is only ever the first argument of `produce` or `stop`, here and wherever it is
// passed, lets nobody read from its channel.
#include "hosted/handles.h"

#include "interp/layout.h"
#include "reduce/graph.h"

typedef struct {
    Handles *handles;
    const IrRoutine *routine;
    bool has_changed;
} Sweep;

static bool *slot_of(const Sweep *sweep, const IrRoutine *routine, IrId slot) {
    return &sweep->handles->may_do_more[routine->first_slot + slot];
}

static void note_slot(Sweep *sweep, const IrRoutine *routine, IrId slot, bool may_do_more) {
    sweep->has_changed |= may_do_more && !*slot_of(sweep, routine, slot);
    *slot_of(sweep, routine, slot) |= may_do_more;
}

// `may_do_more` is said of the expression's value. `produce` and `stop` give their channel back.
static void note_use(Sweep *sweep, IrId id, bool may_do_more) {
    if (id == IR_NONE)
        return;
    const Program *program = sweep->handles->program;
    const IrExpression *use = &program->expressions.items[id];
    if (use->kind == IR_LOCAL || use->kind == IR_CELL) {
        note_slot(sweep, sweep->routine, use->id, may_do_more);
        return;
    }
    if (use->kind == IR_ASSIGN && program->expressions.items[use->a].kind == IR_LOCAL) {
        note_use(sweep, use->b,
                 may_do_more ||
                     *slot_of(sweep, sweep->routine, program->expressions.items[use->a].id));
        return;
    }
    bool sends = graph_is_builtin(use, BUILTIN_PRODUCE) || graph_is_builtin(use, BUILTIN_STOP);
    IrId passed = sends                       ? ir_item(program, use->list, 0)
                  : use->kind == IR_REFERENCE ? use->a
                                              : IR_NONE;
    for (int32_t i = 0; i < graph_operand_count(use); i++) {
        IrId operand = graph_operand(program, use, i);
        note_use(sweep, operand, may_do_more || operand != passed);
    }
}

static void note_instruction(Sweep *sweep, const IrInstruction *instruction) {
    const Program *program = sweep->handles->program;
    note_use(sweep, instruction->expression, instruction->kind != IR_DO);
    for (int32_t i = 0; instruction->kind == IR_CALL && i < instruction->list.count; i++) {
        const IrRoutine *callee =
            instruction->expression == IR_NONE ? &program->routines.items[instruction->id] : NULL;
        note_use(sweep, ir_item(program, instruction->list, i),
                 !callee || i >= callee->parameter_count || *slot_of(sweep, callee, i));
    }
}

static void note_routine(Sweep *sweep) {
    const Program *program = sweep->handles->program;
    const IrRoutine *routine = sweep->routine;
    for (IrId i = 0; i < routine->instruction_count; i++)
        note_instruction(sweep, &program->instructions.items[routine->first_instruction + i]);
    for (IrId i = 0; routine->kind != IR_HANDLER && i < routine->event_count; i++) {
        const IrEvent *event = ir_event(program, routine, i);
        note_use(sweep, event->setting, true);
        note_use(sweep, event->end_marks, true);
        for (int32_t k = 0; k < event->others.count; k++)
            note_use(sweep, ir_item(program, event->others, k), true);
    }
    for (int32_t i = 0; i < routine->captures.count; i += 2)
        note_slot(sweep, &program->routines.items[routine->parent],
                  ir_item(program, routine->captures, i),
                  *slot_of(sweep, routine, ir_item(program, routine->captures, i + 1)));
}

void handles_init(Handles *handles, const Program *program) {
    *handles = (Handles){.program = program,
                         .may_do_more = memory_allocate(program->slots.count * sizeof(bool))};
    for (Sweep sweep = {handles, NULL, true}; sweep.has_changed;) {
        sweep.has_changed = false;
        for (size_t i = 0; i < program->routines.count; i++) {
            sweep.routine = &program->routines.items[i];
            note_routine(&sweep);
        }
    }
}

void handles_free(Handles *handles) {
    free(handles->may_do_more);
    ARRAY_FREE(&handles->visited);
}

static void visit(Handles *handles, Ref object) {
    HeapHeader *header = heap_header(layout_heap(handles->machine), object);
    if (!header->mark)
        ARRAY_PUSH(&handles->visited, object);
    header->mark = 1;
}

// A label gives no way to what its event holds.
static void reach(Handles *handles, Value value) {
    if (!value_is_object(value) || value.kind == VALUE_EVENT)
        return;
    handles->is_found |= value_ref(value) == handles->channel;
    visit(handles, value_ref(value));
}

static void reach_from_slot(Handles *handles, const IrRoutine *routine, IrId slot, Value value) {
    Value content = value.kind == VALUE_CELL
                        ? heap_peek(layout_heap(handles->machine), value_ref(value), 0)
                        : value;
    bool only_sends =
        content.kind == VALUE_CHANNEL && !handles->may_do_more[routine->first_slot + slot];
    if (slot != routine->activation_slot && !(only_sends && handles->role == CHANNEL_READ))
        reach(handles, value);
}

static void reach_messages(Handles *handles, Value channel) {
    if (channel.kind == VALUE_CHANNEL)
        reach(handles, heap_peek(layout_heap(handles->machine), value_ref(channel), QUEUE_FIRST));
}

void handles_begin(Handles *handles, Machine *machine, Ref channel, ChannelRole role) {
    Heap *heap = layout_heap(machine);
    handles->machine = machine;
    handles->channel = channel;
    handles->role = role;
    handles->is_found = false;
    for (uint32_t field = ROOT_GLOBALS; field < layout_observer(machine, 0); field++)
        reach(handles, heap_peek(heap, machine->root, field));
    Ref named = layout_peek_ref(machine, machine->root, ROOT_CHANNELS);
    for (uint32_t i = 0; i < heap_header(heap, named)->count; i++)
        reach_messages(handles, heap_peek(heap, named, i));
    for (EventCursor cursor = {0}; layout_next_event(machine, &cursor);) {
        Ref activation = value_ref(cursor.event);
        Value setting =
            heap_peek(heap, activation, layout_event_field(cursor.event, EVENT_SETTING));
        if (setting.kind == VALUE_CHANNEL)
            reach_messages(handles, setting);
        else
            reach(handles, setting);
        reach(handles, heap_peek(heap, activation, layout_event_field(cursor.event, EVENT_CAUSE)));
    }
}

void handles_of_thread(Handles *handles, Ref thread) {
    Machine *machine = handles->machine;
    for (Ref frame = layout_peek_ref(machine, thread, THREAD_FRAME); frame;
         frame = layout_peek_ref(machine, frame, FRAME_CALLER)) {
        const IrRoutine *routine = layout_routine(machine, frame);
        for (IrId slot = 0; slot < routine->slot_count; slot++)
            reach_from_slot(handles, routine, slot, layout_slot(machine, frame, slot));
    }
}

static void reach_from_closure(Handles *handles, Ref closure) {
    const Heap *heap = layout_heap(handles->machine);
    const Program *program = handles->program;
    const IrRoutine *routine = &program->routines.items[heap_peek(heap, closure, 0).integer];
    for (int32_t i = 0; i < routine->captures.count; i += 2)
        reach_from_slot(handles, routine, ir_item(program, routine->captures, i + 1),
                        heap_peek(heap, closure, 1 + (uint32_t)i / 2));
}

void handles_of_event(Handles *handles, Value event) {
    Ref closure = layout_peek_ref(handles->machine, value_ref(event),
                                  layout_event_field(event, EVENT_HANDLER));
    if (closure)
        reach_from_closure(handles, closure);
}

bool handles_end(Handles *handles) {
    Heap *heap = layout_heap(handles->machine);
    for (size_t i = 0; i < handles->visited.count && !handles->is_found; i++) {
        Ref object = handles->visited.items[i];
        for (uint32_t field = 0; field < heap_header(heap, object)->count; field++)
            reach(handles, heap_peek(heap, object, field));
    }
    for (; handles->visited.count; handles->visited.count--)
        heap_header(heap, ARRAY_LAST(&handles->visited))->mark = 0;
    return handles->is_found;
}

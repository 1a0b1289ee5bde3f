#include "hosted/ties.h"

#include "reduce/graph.h"

// The routine whose events an instruction's labels name.
static const IrRoutine *owner_of(const Program *program, const IrRoutine *routine) {
    return routine->kind == IR_HANDLER ? &program->routines.items[routine->parent] : routine;
}

static void sway(Ties *ties, IrId event, Sway by) {
    ties->events[event].sway = by > ties->events[event].sway ? by : ties->events[event].sway;
}

static void sway_all(Ties *ties, const IrRoutine *routine) {
    for (IrId i = 0; i < routine->event_count; i++)
        sway(ties, routine->first_event + i, SWAYED_BY_OTHERS);
}

// A label that is used in any other way than in its own handler's `stop` may get anywhere. A lambda
// can name the labels of the routines around it.
static void note_label(Ties *ties, const IrRoutine *routine, IrId event, bool is_stopped) {
    const Program *program = ties->program;
    bool is_own = routine->kind == IR_HANDLER && routine->event == event;
    for (routine = owner_of(program, routine);; is_own = false) {
        if (event < routine->event_count)
            sway(ties, routine->first_event + event,
                 is_stopped && is_own ? SWAYED_BY_ITS_RUNS : SWAYED_BY_OTHERS);
        if (routine->parent == IR_NONE)
            return;
        routine = owner_of(program, &program->routines.items[routine->parent]);
    }
}

static void find_labels(Ties *ties, const IrRoutine *routine, IrId id, bool is_stopped) {
    if (id == IR_NONE)
        return;
    const IrExpression *expression = &ties->program->expressions.items[id];
    for (int32_t i = 0; i < graph_operand_count(expression); i++)
        find_labels(ties, routine, graph_operand(ties->program, expression, i),
                    graph_is_builtin(expression, BUILTIN_STOP));
    if (expression->kind == IR_EVENT)
        note_label(ties, routine, expression->id, is_stopped);
}

static bool activates(const Program *program, const IrInstruction *instruction) {
    return instruction->kind == IR_DO && instruction->expression != IR_NONE &&
           program->expressions.items[instruction->expression].kind == IR_ACTIVATE;
}

// With any plain rule, or a @ready, some other step comes between these two.
static void find_waiters(Ties *ties) {
    const Program *program = ties->program;
    for (size_t i = 0; i < program->instructions.count; i++) {
        const IrInstruction *at = &program->instructions.items[i];
        if (!activates(program, at))
            continue;
        do
            at = &program->instructions.items[at->next];
        while (!at->role && at->kind == IR_DO && at->expression == IR_NONE);
        ties->only_waits[at->routine] = at->role == IR_ROLE_QUIET;
    }
}

static void note_polling(Ties *ties, const IrRoutine *routine) {
    for (IrId i = 0; i < routine->event_count; i++)
        ties->events[routine->first_event + i].owner_polls = true;
}

// `return` stops all events of the activation, and so does an error that does not stop the program.
static void read_instructions(Ties *ties) {
    const Program *program = ties->program;
    bool *is_reached = memory_allocate(program->instructions.count * sizeof(bool));
    bool catches = program->settings.dialect != DIALECT_SPEC;
    for (size_t i = 0; i < program->routines.count; i++) {
        is_reached[program->routines.items[i].entry] = true;
        catches |= program->routines.items[i].catcher != IR_NONE;
    }
    graph_reach(program, is_reached);
    for (size_t i = 0; i < program->instructions.count; i++) {
        const IrInstruction *instruction = &program->instructions.items[i];
        const IrRoutine *routine = &program->routines.items[instruction->routine];
        find_labels(ties, routine, instruction->expression, false);
        for (int32_t k = 0; instruction->kind == IR_CALL && k < instruction->list.count; k++)
            find_labels(ties, routine, ir_item(program, instruction->list, k), false);
        if (instruction->role == IR_ROLE_JOIN && (is_reached[i] || catches) &&
            !ties->only_waits[instruction->routine])
            sway_all(ties, routine);
        if (instruction->flags & IR_NEXT_ROUND)
            note_polling(ties, routine);
    }
    free(is_reached);
}

bool ties_waits_for(const Program *program, const IrEvent *event, IrId other) {
    for (int32_t i = 0; i < event->waits_for.count; i++)
        if (ir_item(program, event->waits_for, i) == other)
            return true;
    return false;
}

static bool is_observed(const Program *program, const IrRoutine *handler) {
    for (int32_t i = 0; i < handler->observers.count; i += 2)
        if (program->observers.items[ir_item(program, handler->observers, i)].is_active)
            return true;
    return false;
}

static bool fits_circle(const Ties *ties, const IrRoutine *routine, IrId number, IrId circle) {
    const Program *program = ties->program;
    for (IrId i = circle; i < number; i++)
        if (ties->events[routine->first_event + i].circle == circle &&
            !(ties_waits_for(program, ir_event(program, routine, i), number) &&
              ties_waits_for(program, ir_event(program, routine, number), i)))
            return false;
    return true;
}

static IrId find_circle(const Ties *ties, const IrRoutine *routine, IrId number) {
    const IrEvent *event = ir_event(ties->program, routine, number);
    if (!ir_event_is_asynchronous(event) || event->overlap != 1)
        return IR_NONE;
    for (int32_t i = 0; i < event->waits_for.count; i++) {
        IrId other = ir_item(ties->program, event->waits_for, i);
        if (other < number && ties->events[routine->first_event + other].circle == other &&
            fits_circle(ties, routine, number, other))
            return other;
    }
    return number;
}

static void read_event(Ties *ties, const IrRoutine *routine, IrId number) {
    const Program *program = ties->program;
    const IrEvent *event = ir_event(program, routine, number);
    EventTies *own = &ties->events[routine->first_event + number];
    find_labels(ties, routine, event->setting, false);
    find_labels(ties, routine, event->end_marks, false);
    for (int32_t i = 0; i < event->others.count; i++)
        find_labels(ties, routine, ir_item(program, event->others, i), false);
    own->is_observed =
        event->handler != IR_NONE && is_observed(program, &program->routines.items[event->handler]);
    own->circle = find_circle(ties, routine, number);
    for (int32_t i = 0; i < event->waits_for.count; i++) {
        EventTies *other =
            &ties->events[routine->first_event + ir_item(program, event->waits_for, i)];
        if (other == own)
            continue;
        own->waits = other->is_awaited = true;
        other->holds_up_thread |= !ir_event_is_asynchronous(event);
    }
}

// An end mark stops a @consume of the 2019 dialect, and an @update is finished when it is idle.
static bool lasts(const Ties *ties, const IrEvent *event) {
    return ties_of(ties, event)->sway == SWAYED_BY_NOBODY &&
           (ties_comes_from_outside(event) ||
            (event->kind == IR_EVENT_CONSUME && ties->program->settings.dialect == DIALECT_SPEC));
}

static void find_lasting(Ties *ties, const IrRoutine *routine) {
    bool has_lasting = false;
    for (IrId i = 0; i < routine->event_count; i++)
        has_lasting |= lasts(ties, ir_event(ties->program, routine, i));
    for (IrId i = 0; i < routine->event_count; i++)
        ties->events[routine->first_event + i].has_lasting_owner = has_lasting;
}

// Only a queue without a capacity can be a backlog: a channel of the spec, or pending pairs.
static void read_outside(Ties *ties) {
    const Program *program = ties->program;
    bool has_outside = program->inputs.count && program->inputs.items[0].kind == IR_INPUT_CHANNEL;
    bool has_channels = program->kept_channels.count && program->settings.dialect == DIALECT_SPEC;
    bool has_pairs = false;
    for (size_t i = 0; i < program->events.count; i++) {
        const IrEvent *event = &program->events.items[i];
        has_pairs |= event->kind == IR_EVENT_UPDATE;
        has_outside |= ties_comes_from_outside(event);
        ties->has_fickle_timers |=
            (event->kind == IR_EVENT_EVERY || event->kind == IR_EVENT_CRON) &&
            (ties->events[i].sway || ties->events[i].waits || program->settings.semantics.timed);
    }
    ties->can_have_backlog = has_outside && (has_channels || has_pairs);
    ties->threads_hold_back = has_outside && has_channels;
}

static void for_each_owner(Ties *ties, void (*visit)(Ties *, const IrRoutine *)) {
    for (size_t i = 0; i < ties->program->routines.count; i++)
        if (ties->program->routines.items[i].kind != IR_HANDLER)
            visit(ties, &ties->program->routines.items[i]);
}

static void read_events(Ties *ties, const IrRoutine *routine) {
    for (IrId number = 0; number < routine->event_count; number++)
        read_event(ties, routine, number);
}

void ties_init(Ties *ties, const Program *program) {
    *ties = (Ties){.program = program,
                   .events = memory_allocate(program->events.count * sizeof(EventTies)),
                   .only_waits = memory_allocate(program->routines.count * sizeof(bool))};
    find_waiters(ties);
    read_instructions(ties);
    for_each_owner(ties, read_events);
    for_each_owner(ties, find_lasting);
    read_outside(ties);
}

void ties_free(Ties *ties) {
    free(ties->events);
    free(ties->only_waits);
}

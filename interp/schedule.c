#include "interp/schedule.h"

#include "interp/internal.h"
#include "runtime/cron.h"

bool schedule_can_step(Machine *machine, ActorId actor, bool without_waiting) {
    HeapMark mark = heap_mark(layout_heap(machine));
    bool was_probing = machine->is_probing, can_step = false;
    machine->is_probing = true;
    machine->choices.count = 0;
    do {
        can_step = machine_step(machine, actor) != STOP_BLOCKED;
        heap_rewind(layout_heap(machine), mark);
        // The choices after the wait cannot undo it.
        if (can_step && machine->step.waits && without_waiting) {
            can_step = false;
            machine->choices_made = machine->step.choices_before_wait;
        }
    } while (!can_step && machine_next_choices(machine));
    machine->choices.count = 0;
    machine->is_probing = was_probing;
    return can_step;
}

bool schedule_must_step(Machine *machine, ActorId actor, bool without_waiting) {
    if (!schedule_can_step(machine, actor, without_waiting))
        return false;
    const Step *step = &machine->step;
    if (!step->guesses_forgotten &&
        (!machine->runtime.guessed || !step->first ||
         (step->first->role != IR_ROLE_QUIET && !(step->first->flags & IR_AWAITS))))
        return true;
    HeapMark mark = heap_mark(layout_heap(machine));
    bool was_probing = machine->is_probing, is_sure = false, may_idle = false;
    machine->is_probing = true;
    do {
        is_sure = machine_step(machine, actor) != STOP_BLOCKED && !machine->runtime.guessed &&
                  !(without_waiting && machine->step.waits);
        bool is_doubtful =
            step->guesses_forgotten && (step->idles || (without_waiting && step->waits));
        may_idle |= step->idles || is_doubtful;
        machine->met_doubt |= is_doubtful;
        heap_rewind(layout_heap(machine), mark);
    } while (!is_sure && machine_next_choices(machine));
    machine->choices.count = 0;
    machine->is_probing = was_probing;
    return is_sure || !may_idle;
}

// With no deadline, a jump still lets the external events start that have had their turn.
static bool jump_leads_on(Machine *machine) {
    if (schedule_next_deadline(machine) >= 0)
        return true;
    HeapMark mark = heap_mark(layout_heap(machine));
    ActorList later = {0};
    bool leads_on = false;
    schedule_advance(machine, 0);
    schedule_actors(machine, &later);
    for (size_t i = 0; i < later.count; i++)
        leads_on |= later.items[i].kind == ACTOR_IS_EXTERNAL;
    heap_rewind(layout_heap(machine), mark);
    ARRAY_FREE(&later);
    return leads_on;
}

bool schedule_may_be_stuck(Machine *machine, const ActorList *actors) {
    for (size_t i = 0; i < actors->count; i++) {
        Actor actor = actors->items[i];
        if (actor.kind == ACTOR_IS_CLOCK ? jump_leads_on(machine)
                                         : schedule_must_step(machine, actor.id, false))
            return false;
    }
    return true;
}

static void list_threads(Machine *machine, ActorList *actors) {
    Heap *heap = layout_heap(machine);
    Ref threads = layout_root_array(machine, ROOT_THREADS);
    for (uint32_t i = 0; i < heap_count(heap, threads); i++) {
        Ref thread = layout_peek_ref(machine, threads, i);
        ActorId id = heap_peek(heap, thread, THREAD_ACTOR).integer;
        if (!value_is_defined(heap_peek(heap, thread, THREAD_SLEEP)))
            ARRAY_PUSH(actors, (Actor){id, id & ACTOR_RUN_MASK ? ACTOR_IS_RUN : ACTOR_IS_PROCESS});
    }
}

static bool is_backlog(Machine *machine, Ref queue) {
    return queue_count(machine, queue) >= machine->program->settings.semantics.backlog &&
           !value_is_defined(heap_peek(layout_heap(machine), queue, QUEUE_CAPACITY));
}

bool schedule_has_backlog(Machine *machine) {
    Ref channels = layout_root_array(machine, ROOT_CHANNELS);
    for (uint32_t i = 0; i < heap_count(layout_heap(machine), channels); i++)
        if (is_backlog(machine, layout_peek_ref(machine, channels, i)))
            return true;
    return false;
}

// `threads` lists the threads that are awake, and may list more after them.
static bool is_held_back(Machine *machine, const ActorList *threads) {
    for (EventCursor cursor = {0}; layout_next_event(machine, &cursor);) {
        Ref queue = event_queue(machine, cursor.event);
        if (queue && is_backlog(machine, queue) && event_is_active(machine, cursor.event))
            return true;
    }
    if (!schedule_has_backlog(machine))
        return false;
    for (size_t i = 0; i < threads->count; i++)
        if (threads->items[i].kind == ACTOR_IS_PROCESS &&
            schedule_must_step(machine, threads->items[i].id, true))
            return true;
    return false;
}

static bool can_start(Machine *machine, Value event, const IrEvent *info) {
    if (!ir_event_is_asynchronous(info) || !event_is_active(machine, event) ||
        !event_may_run(machine, event) || !event_has_cause(machine, event))
        return false;
    if (layout_event_get(machine, event, EVENT_RUNS).integer < info->overlap)
        return true;
    machine->met_overlap |= !info->runs_in_turn;
    return false;
}

bool schedule_can_start(Machine *machine, Value event) {
    return can_start(machine, event, layout_event_info(machine, event));
}

bool schedule_is_spent(Machine *machine, Ref activation) {
    Heap *heap = layout_heap(machine);
    HeapAside aside = heap_begin_aside(heap);
    bool is_spent = !(heap_header(heap, activation)->flags & HEAP_OBSERVED);
    for (IrId i = 0; is_spent && i < layout_activation_routine(machine, activation)->event_count;
         i++) {
        Value event = layout_event(activation, i);
        IrEventKind kind = layout_event_info(machine, event)->kind;
        is_spent = kind >= IR_EVENT_EVERY && kind <= IR_EVENT_CONSUME &&
                   !event_is_active(machine, event) &&
                   !layout_event_get(machine, event, EVENT_RUNS).integer;
    }
    heap_end_aside(aside, true);
    return is_spent;
}

bool schedule_is_asleep(Machine *machine, ActorId thread) {
    return value_is_defined(
        heap_peek(layout_heap(machine), thread_find(machine, thread), THREAD_SLEEP));
}

static void list_starts(Machine *machine, ActorList *actors) {
    static const ActorKind kinds[] = {[IR_EVENT_EVERY] = ACTOR_IS_TIMER,
                                      [IR_EVENT_CRON] = ACTOR_IS_TIMER,
                                      [IR_EVENT_EXTERNAL] = ACTOR_IS_EXTERNAL,
                                      [IR_EVENT_CONSUME] = ACTOR_IS_READER,
                                      [IR_EVENT_UPDATE] = ACTOR_IS_READER};
    for (EventCursor cursor = {0}; layout_next_event(machine, &cursor);) {
        const IrEvent *info = layout_event_info(machine, cursor.event);
        if (can_start(machine, cursor.event, info))
            ARRAY_PUSH(actors,
                       (Actor){layout_event_actor(machine, cursor.event), kinds[info->kind]});
    }
}

static bool has_sent(Machine *machine, size_t input) {
    Ref senders = layout_root_array(machine, ROOT_SENDERS);
    for (uint32_t i = 0; i < heap_count(layout_heap(machine), senders); i++)
        if (heap_peek(layout_heap(machine), senders, i).integer == (int64_t)input)
            return machine->met_external_limit = true;
    return false;
}

// Lowering puts the open channels first among the inputs.
static void list_senders(Machine *machine, ActorList *actors) {
    const Program *program = machine->program;
    for (size_t i = 0; i < program->inputs.count; i++) {
        if (program->inputs.items[i].kind != IR_INPUT_CHANNEL || machine_has_ended(machine))
            return;
        Ref queue = queue_find(machine, value_of(VALUE_STRING, program->inputs.items[i].name));
        int64_t capacity =
            queue ? heap_peek(layout_heap(machine), queue, QUEUE_CAPACITY).integer : 0;
        if (!has_sent(machine, i) && (!capacity || queue_count(machine, queue) < capacity))
            ARRAY_PUSH(actors, (Actor){ACTOR_FIRST_SENDER - (ActorId)i, ACTOR_IS_EXTERNAL});
    }
}

static bool comes_from_outside(Actor actor) {
    return actor.kind == ACTOR_IS_TIMER || actor.kind == ACTOR_IS_EXTERNAL;
}

static void apply_backlog(Machine *machine, ActorList *actors) {
    size_t kept = 0;
    while (kept < actors->count && !comes_from_outside(actors->items[kept]))
        kept++;
    if (kept == actors->count || !is_held_back(machine, actors))
        return;
    machine->met_backlog = true;
    for (size_t i = kept; i < actors->count; i++)
        if (!comes_from_outside(actors->items[i]))
            actors->items[kept++] = actors->items[i];
    actors->count = kept;
}

static bool holds_clock(Machine *machine, const ActorList *actors) {
    for (size_t i = 0; i < actors->count; i++)
        if (actors->items[i].kind == ACTOR_IS_TIMER || actors->items[i].kind == ACTOR_IS_READER)
            return true;
    for (size_t i = 0; i < actors->count; i++)
        if (actors->items[i].kind <= ACTOR_IS_RUN &&
            schedule_must_step(machine, actors->items[i].id, false))
            return true;
    return false;
}

void schedule_actors(Machine *machine, ActorList *actors) {
    actors->count = 0;
    if (!machine_has_stopped(machine)) {
        list_threads(machine, actors);
        list_starts(machine, actors);
        list_senders(machine, actors);
        apply_backlog(machine, actors);
    }
    if (machine_is_timed(machine) && !holds_clock(machine, actors))
        ARRAY_PUSH(actors, (Actor){ACTOR_CLOCK, ACTOR_IS_CLOCK});
}

static bool is_timer(Machine *machine, Value event) {
    IrEventKind kind = layout_event_info(machine, event)->kind;
    return kind == IR_EVENT_EVERY || kind == IR_EVENT_CRON;
}

static int64_t earlier(int64_t deadline, Value left) {
    return left.integer > 0 && (deadline < 0 || left.integer < deadline) ? left.integer : deadline;
}

int64_t schedule_next_deadline(Machine *machine) {
    Heap *heap = layout_heap(machine);
    int64_t deadline = -1;
    if (machine_has_stopped(machine))
        return deadline;
    Ref threads = layout_root_array(machine, ROOT_THREADS);
    for (uint32_t i = 0; i < heap_count(heap, threads); i++)
        deadline =
            earlier(deadline, heap_peek(heap, layout_peek_ref(machine, threads, i), THREAD_SLEEP));
    for (EventCursor cursor = {0}; layout_next_event(machine, &cursor);)
        if (is_timer(machine, cursor.event))
            deadline = earlier(deadline, layout_event_get(machine, cursor.event, EVENT_CAUSE));
    return deadline;
}

static int64_t lessened(Value left, int64_t milliseconds) {
    return left.integer > milliseconds ? left.integer - milliseconds : 0;
}

void schedule_set_calendar(Machine *machine, int64_t moment) {
    int64_t cycle = machine->program->settings.calendar_cycle;
    if (cycle)
        heap_set(layout_heap(machine), machine->root, ROOT_CALENDAR,
                 layout_count((moment % cycle + cycle) % cycle));
}

void schedule_advance(Machine *machine, int64_t milliseconds) {
    Heap *heap = layout_heap(machine);
    Ref threads = layout_root_array(machine, ROOT_THREADS);
    for (uint32_t i = 0; i < heap_count(heap, threads); i++) {
        Ref thread = layout_peek_ref(machine, threads, i);
        heap_poke(heap, thread, THREAD_SLEEP,
                  layout_count(lessened(heap_peek(heap, thread, THREAD_SLEEP), milliseconds)));
    }
    for (EventCursor cursor = {0}; layout_next_event(machine, &cursor);) {
        Value left = layout_event_get(machine, cursor.event, EVENT_CAUSE);
        if (is_timer(machine, cursor.event) && value_is_defined(left))
            layout_event_set(machine, cursor.event, EVENT_CAUSE,
                             value_of(VALUE_LONG, lessened(left, milliseconds)));
        int64_t flags = layout_event_get(machine, cursor.event, EVENT_FLAGS).integer;
        layout_event_set(machine, cursor.event, EVENT_FLAGS,
                         layout_count(flags & ~(int64_t)EVENT_HAS_STARTED));
    }
    if (heap_count(heap, layout_root_array(machine, ROOT_SENDERS)))
        heap_set(heap, machine->root, ROOT_SENDERS, heap_new(heap, VALUE_ARRAY, 0));
    schedule_set_calendar(machine,
                          heap_get(heap, machine->root, ROOT_CALENDAR).integer + milliseconds);
}

static bool awaits_outside(Machine *machine) {
    for (EventCursor cursor = {0}; layout_next_event(machine, &cursor);)
        if (layout_event_info(machine, cursor.event)->kind == IR_EVENT_EXTERNAL &&
            event_is_active(machine, cursor.event))
            return true;
    return machine->program->inputs.count &&
           machine->program->inputs.items[0].kind == IR_INPUT_CHANNEL;
}

// With no deadline, any time may pass. That shows only in the calendar, which goes on by minutes
// as long as something from outside could still restart a @cron.
void schedule_jump(Machine *machine) {
    int64_t jump = machine->step.jump = schedule_next_deadline(machine);
    machine->step.waits = true;
    if (jump < 0)
        jump = awaits_outside(machine) && !machine_has_stopped(machine) ? CRON_MINUTE : 0;
    if (!machine_has_stopped(machine))
        schedule_advance(machine, jump);
}

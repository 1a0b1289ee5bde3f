#include "trace/repeater.h"

#include "interp/inspect.h"
#include "interp/layout.h"
#include "interp/schedule.h"

enum { LARGEST_HEAP = 4 << 20 }; // in words

static Machine *machine_of(const Repeater *repeater) {
    return &repeater->executor->machine;
}

IrId repeater_position(Machine *machine, Ref thread) {
    Ref frame = layout_peek_ref(machine, thread, THREAD_FRAME);
    return frame ? (IrId)heap_peek(layout_heap(machine), frame, FRAME_POSITION).integer : IR_NONE;
}

static IrId event_number(Machine *machine, Value event) {
    return value_is_defined(event)
               ? (IrId)(layout_event_info(machine, event) - machine->program->events.items)
               : IR_NONE;
}

static bool take(Repeater *repeater, Move move) {
    Machine *machine = machine_of(repeater);
    if (executor_move(repeater->executor, move) || repeater->executor->has_halted)
        return false;
    repeater->has_waited |=
        machine_has_waited(machine) || (machine->step.waits && machine->step.started);
    return true;
}

bool repeater_take_stem(Repeater *repeater, Executor *executor, const Trace *trace) {
    *repeater = (Repeater){.executor = executor, .trace = trace};
    for (size_t i = 0; i + 1 < trace->loop_start; i++) {
        free(executor_collect(executor));
        if (!take(repeater, trace->moves.items[i]))
            return false;
    }
    repeater->has_waited = false;
    return true;
}

static size_t role_of(const Repeater *repeater, Ref thread) {
    size_t role = 0;
    while (role < repeater->roles.count && repeater->roles.items[role].player != thread)
        role++;
    return role;
}

bool repeater_is_player(const Repeater *repeater, Ref thread) {
    return role_of(repeater, thread) < repeater->roles.count;
}

static Cue learn_cue(Repeater *repeater, ActorId actor) {
    Machine *machine = machine_of(repeater);
    Ref thread = inspect_thread_object(machine, actor);
    if (!thread) {
        Value event = inspect_event(machine, actor);
        return (Cue){SIZE_MAX, event_number(machine, event), value_ref(event)};
    }
    Cue cue = {.role = role_of(repeater, thread), .where = repeater_position(machine, thread)};
    if (cue.role == repeater->roles.count)
        ARRAY_PUSH(&repeater->roles, (Role){cue.where, thread >= repeater->first_born, thread});
    return cue;
}

bool repeater_take_first(Repeater *repeater) {
    const Trace *trace = repeater->trace;
    repeater->first_born = (Ref)layout_heap(machine_of(repeater))->words.count;
    for (size_t i = trace->loop_start - 1; i < trace->moves.count; i++) {
        Cue cue = learn_cue(repeater, trace->moves.items[i].actor);
        ARRAY_PUSH(&repeater->cues, cue);
        if (!take(repeater, trace->moves.items[i]))
            return false;
    }
    return true;
}

// Among those from `oldest_allowed` on that play no role yet; or 0.
static Ref oldest_at(const Repeater *repeater, IrId position, Ref oldest_allowed) {
    Machine *machine = machine_of(repeater);
    Ref oldest = 0;
    for (size_t i = 0; i < inspect_thread_count(machine); i++) {
        Ref thread = inspect_thread_object(machine, inspect_thread(machine, i).actor);
        if (thread >= oldest_allowed && (!oldest || thread < oldest) &&
            repeater_position(machine, thread) == position && !repeater_is_player(repeater, thread))
            oldest = thread;
    }
    return oldest;
}

bool repeater_cast(Repeater *repeater) {
    Machine *machine = machine_of(repeater);
    Role *roles = repeater->roles.items;
    for (size_t i = 0; i < repeater->roles.count; i++)
        if (roles[i].is_born || repeater_position(machine, roles[i].player) != roles[i].first_step)
            roles[i].player = 0;
    for (size_t i = 0; i < repeater->roles.count; i++) {
        if (roles[i].is_born || roles[i].player)
            continue;
        roles[i].player = oldest_at(repeater, roles[i].first_step, 0);
        if (!roles[i].player)
            return false;
    }
    return true;
}

// The start of the same activation as last time, or else of the youngest that has this event.
static bool cue_start(Machine *machine, Cue *cue, ActorId *actor) {
    Value best = value_undefined();
    for (EventCursor cursor = {0}; layout_next_event(machine, &cursor);)
        if (event_number(machine, cursor.event) == cue->where &&
            schedule_can_start(machine, cursor.event) && value_ref(best) != cue->activation &&
            (value_ref(cursor.event) > value_ref(best) ||
             value_ref(cursor.event) == cue->activation))
            best = cursor.event;
    if (!value_is_defined(best))
        return false;
    cue->activation = value_ref(best);
    *actor = layout_event_actor(machine, best);
    return true;
}

static bool cue_actor(Repeater *repeater, Cue *cue, ActorId *actor) {
    Machine *machine = machine_of(repeater);
    if (cue->role == SIZE_MAX)
        return cue->where == IR_NONE || cue_start(machine, cue, actor);
    Role *role = &repeater->roles.items[cue->role];
    if (!role->player)
        role->player = oldest_at(repeater, cue->where, repeater->first_born);
    if (!role->player || repeater_position(machine, role->player) != cue->where)
        return false;
    *actor = heap_peek(layout_heap(machine), role->player, THREAD_ACTOR).integer;
    return true;
}

bool repeater_take_next(Repeater *repeater) {
    const Trace *trace = repeater->trace;
    repeater->first_born = (Ref)layout_heap(machine_of(repeater))->words.count;
    for (size_t i = 0; i < repeater->cues.count; i++) {
        Move move = trace->moves.items[trace->loop_start - 1 + i];
        if (!cue_actor(repeater, &repeater->cues.items[i], &move.actor) || !take(repeater, move))
            return false;
    }
    return layout_heap(machine_of(repeater))->words.count < LARGEST_HEAP;
}

void repeater_free(Repeater *repeater) {
    ARRAY_FREE(&repeater->roles);
    ARRAY_FREE(&repeater->cues);
}

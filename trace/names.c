#include "trace/names.h"

#include "interp/inspect.h"
#include "interp/layout.h"
#include "result/snapshots.h"

#include <string.h>

typedef struct CastVariable {
    const char *name; // NULL for a slot that only refers to a cell
    const char *cell_name;
    uint32_t address;
    const ShownValue *shown;
    bool is_structure, is_gone;
} CastVariable;

// Which of a routine's instance numbers are in use.
typedef ARRAY(bool) Instances;

typedef struct {
    Ref frame;
    Instances *instances;
    size_t instance;
    ARRAY(CastVariable *) variables;
} CastFrame;

typedef struct {
    size_t number; // in Trace.threads
    ARRAY(CastFrame) frames;
} CastThread;

typedef struct {
    const char *name;
    ARRAY(size_t) numbers; // of the messages that were sent
    size_t taken;
} CastQueue;

static void *get(const Map *map, int64_t key) {
    return map_get_bytes(map, &key, sizeof key);
}

static void put(Cast *cast, Map *map, int64_t key, const void *value) {
    map_put_bytes(map, &cast->scratch, &key, sizeof key, (void *)value);
}

static Machine *machine_of(Cast *cast) {
    return &cast->player->machine;
}

static size_t thread_number(Cast *cast, const char *name) {
    size_t *number = map_get(&cast->thread_numbers, name);
    if (!number) {
        number = ARENA_NEW(&cast->scratch, size_t);
        *number = cast->trace->threads.count;
        map_put(&cast->thread_numbers, &cast->scratch, name, number);
        ARENA_PUSH(cast->arena, &cast->trace->threads, arena_string(cast->arena, name));
    }
    return *number;
}

static bool is_observed(Cast *cast, const CastVariable *variable) {
    Machine *machine = machine_of(cast);
    for (size_t i = 0; i < machine->program->observers.count; i++)
        if (layout_peek_ref(machine, machine->root, layout_observer(machine, (IrId)i)) + 1 ==
            variable->address)
            return true;
    return false;
}

static void add_cell(Cast *cast, CastFrame *frame, Value cell, const char *name);

static void look_at(Cast *cast, CastVariable *variable) {
    Value value = layout_heap(machine_of(cast))->words.items[variable->address].value;
    if (!variable->name) {
        add_cell(cast, NULL, value, variable->cell_name);
        return;
    }
    const ShownValue *old_value = variable->shown;
    variable->shown = shown_value(cast->arena, machine_of(cast), value, old_value);
    if (value_is_object(value) && !variable->is_structure) {
        variable->is_structure = true;
        ARENA_PUSH(&cast->scratch, &cast->structures, variable);
    }
    if (variable->shown == old_value || (!old_value && !value_is_defined(value)) || !cast->step)
        return;
    Change change = {.variable = variable->name,
                     .path = "",
                     .value = variable->shown,
                     .whole = variable->shown,
                     .matters = is_observed(cast, variable)};
    shown_differences(cast->arena, old_value, change, cast->step);
}

static void add_variable(Cast *cast, CastFrame *frame, CastVariable wanted) {
    CastVariable *variable = arena_copy(&cast->scratch, &wanted, sizeof wanted);
    put(cast, &cast->variables, variable->address, variable);
    if (frame)
        ARENA_PUSH(&cast->scratch, &frame->variables, variable);
    look_at(cast, variable);
}

// A cell goes by the name under which it was first seen, so a parameter by its caller's.
static void add_cell(Cast *cast, CastFrame *frame, Value cell, const char *name) {
    if (cell.kind == VALUE_CELL && !get(&cast->variables, value_ref(cell) + 1))
        add_variable(cast, frame, (CastVariable){.name = name, .address = value_ref(cell) + 1});
}

static const char *numbered(Cast *cast, const char *name, size_t number) {
    return number > 1 ? arena_format(&cast->scratch, "%s#%zu", name, number) : name;
}

static const char *new_instance(Cast *cast, CastFrame *frame, const IrRoutine *routine) {
    const char *name = ir_string(machine_of(cast)->program, routine->name);
    frame->instances = map_get(&cast->instances, name);
    if (!frame->instances) {
        frame->instances = ARENA_NEW(&cast->scratch, Instances);
        map_put(&cast->instances, &cast->scratch, name, frame->instances);
    }
    frame->instance = frame->instances->count;
    ARENA_PUSH(&cast->scratch, frame->instances, true);
    return numbered(cast, name, frame->instance + 1);
}

static const char *activation_prefix(Cast *cast, Ref activation, const IrRoutine *routine) {
    const char *prefix = get(&cast->prefixes, activation);
    return prefix ? prefix : ir_string(machine_of(cast)->program, routine->name);
}

static const char *run_name(Cast *cast, Value event, ActorId actor) {
    Machine *machine = machine_of(cast);
    const IrRoutine *routine = layout_activation_routine(machine, value_ref(event));
    const char *name =
        arena_format(&cast->scratch, "%s.%s", activation_prefix(cast, value_ref(event), routine),
                     ir_string(machine->program, layout_event_info(machine, event)->name));
    return numbered(cast, name, (size_t)(actor & ACTOR_RUN_MASK));
}

// A private variable is "main.x" in a first run, and "main.handler#2.x" in one that overlaps it.
static const char *handler_prefix(Cast *cast, const IrRoutine *routine, Ref frame, ActorId actor) {
    Machine *machine = machine_of(cast);
    const IrRoutine *parent = &machine->program->routines.items[routine->parent];
    if (layout_peek_ref(machine, frame, FRAME_CALLER) || !(actor & ACTOR_RUN_MASK))
        return activation_prefix(
            cast, value_ref(layout_slot(machine, frame, routine->activation_slot)), parent);
    Value event =
        heap_peek(layout_heap(machine), inspect_thread_object(machine, actor), THREAD_OWNER);
    return (actor & ACTOR_RUN_MASK) > 1 ? run_name(cast, event, actor)
                                        : activation_prefix(cast, value_ref(event), parent);
}

static const char *add_frame(Cast *cast, CastThread *thread, Ref ref, ActorId actor) {
    Machine *machine = machine_of(cast);
    const IrRoutine *routine = layout_routine(machine, ref);
    CastFrame frame = {.frame = ref};
    const char *prefix = routine->kind == IR_HANDLER ? handler_prefix(cast, routine, ref, actor)
                                                     : new_instance(cast, &frame, routine);
    if (routine->kind != IR_HANDLER && routine->event_count)
        put(cast, &cast->prefixes, value_ref(layout_slot(machine, ref, routine->activation_slot)),
            prefix);
    for (IrId i = 0; i < routine->slot_count; i++) {
        const IrSlot *slot = ir_slot(machine->program, routine, i);
        if (slot->is_temporary || slot->is_hidden)
            continue;
        const char *name =
            arena_format(cast->arena, "%s.%s", prefix, ir_string(machine->program, slot->name));
        CastVariable variable = {.name = slot->is_cell ? NULL : name,
                                 .cell_name = name,
                                 .address = ref + 1 + FRAME_SLOTS + (uint32_t)i};
        if (slot->is_cell)
            add_cell(cast, &frame, layout_slot(machine, ref, i), name);
        add_variable(cast, &frame, variable);
    }
    ARENA_PUSH(&cast->scratch, &thread->frames, frame);
    put(cast, &cast->prefixes, ref, prefix);
    return prefix;
}

// The variables of a process outlive it, and so does its number.
static void drop_frame(Cast *cast, CastThread *thread) {
    CastFrame *frame = &thread->frames.items[--thread->frames.count];
    if (thread->frames.count == 0 && frame->instances)
        return;
    for (size_t i = 0; i < frame->variables.count; i++)
        frame->variables.items[i]->is_gone = !is_observed(cast, frame->variables.items[i]);
    if (!frame->instances)
        return;
    frame->instances->items[frame->instance] = false;
    while (frame->instances->count && !ARRAY_LAST(frame->instances))
        frame->instances->count--;
}

// Gives the prefix of the lowest frame that is new.
static const char *follow_frames(Cast *cast, CastThread *thread, ActorId actor) {
    Machine *machine = machine_of(cast);
    ARRAY(Ref) fresh = {0};
    Ref known = inspect_top_frame(machine, actor);
    for (; known && !get(&cast->prefixes, known);
         known = layout_peek_ref(machine, known, FRAME_CALLER))
        ARRAY_PUSH(&fresh, known);
    while (thread->frames.count && ARRAY_LAST(&thread->frames).frame != known)
        drop_frame(cast, thread);
    const char *lowest = NULL;
    for (size_t i = fresh.count; i-- > 0;) {
        const char *prefix = add_frame(cast, thread, fresh.items[i], actor);
        lowest = lowest ? lowest : prefix;
    }
    ARRAY_FREE(&fresh);
    return lowest;
}

static size_t add_thread(Cast *cast, ActorId actor) {
    Machine *machine = machine_of(cast);
    CastThread *thread = ARENA_NEW(&cast->scratch, CastThread);
    put(cast, &cast->threads, actor, thread);
    const char *name = follow_frames(cast, thread, actor);
    Value owner =
        heap_peek(layout_heap(machine), inspect_thread_object(machine, actor), THREAD_OWNER);
    thread->number =
        thread_number(cast, owner.kind == VALUE_EVENT ? run_name(cast, owner, actor) : name);
    return thread->number;
}

size_t cast_thread(Cast *cast, ActorId actor) {
    Machine *machine = machine_of(cast);
    if (actor < 0)
        return thread_number(cast, actor == ACTOR_CLOCK ? "clock" : "outside");
    if (!layout_is_start(actor))
        return ((CastThread *)get(&cast->threads, actor))->number;
    ActorId run = actor + 1;
    while (inspect_thread_object(machine, run))
        run++;
    return thread_number(cast, run_name(cast, inspect_event(machine, actor), run));
}

static CastQueue *queue_for(Cast *cast, Ref ref) {
    CastQueue *queue = get(&cast->queues, ref);
    if (queue)
        return queue;
    queue = ARENA_NEW(&cast->scratch, CastQueue);
    put(cast, &cast->queues, ref, queue);
    Machine *machine = machine_of(cast);
    Value name = heap_peek(layout_heap(machine), ref, QUEUE_NAME);
    Text text = {0};
    if (value_is_defined(name))
        text_add(&text, runtime_string_of(&machine->runtime, name)->bytes);
    else if (value_is_defined(heap_peek(layout_heap(machine), ref, QUEUE_CAPACITY)))
        text_format(&text, "local.%zu", ++cast->local_channels);
    else
        inspect_queue_name(machine, ref, &text);
    queue->name = text_move(&text, cast->arena);
    return queue;
}

static void note_message(void *context, Ref ref, Value value, bool is_sent) {
    Cast *cast = context;
    CastQueue *queue = queue_for(cast, ref);
    if (is_sent)
        ARENA_PUSH(&cast->scratch, &queue->numbers, ++cast->message_count);
    size_t number = is_sent ? cast->message_count : queue->numbers.items[queue->taken++];
    ARENA_PUSH(cast->arena, &cast->step->messages,
               (Message){queue->name, shown_value(cast->arena, machine_of(cast), value, NULL),
                         number, is_sent});
    if (!cast->touched_queues.count || ARRAY_LAST(&cast->touched_queues) != ref)
        ARENA_PUSH(&cast->scratch, &cast->touched_queues, ref);
}

static bool is_counted(Cast *cast, const char *name) {
    Machine *machine = machine_of(cast);
    for (size_t i = 0; machine->goal.property_count && i < machine->program->kept_channels.count;
         i++) {
        const IrChannelPattern *pattern = &machine->program->kept_channels.items[i];
        if (pattern->property == machine->goal.properties[0] &&
            (pattern->is_prefix || strcmp(ir_string(machine->program, pattern->text), name) == 0))
            return true;
    }
    return false;
}

static void follow_queues(Cast *cast) {
    for (size_t i = 0; i < cast->touched_queues.count && !cast->player->has_halted; i++) {
        Ref ref = cast->touched_queues.items[i];
        const char *name = queue_for(cast, ref)->name;
        const ShownValue *items = shown_queue(cast->arena, machine_of(cast), ref);
        ARENA_PUSH(cast->arena, &cast->step->changes,
                   (Change){name, "", items, items, true, is_counted(cast, name)});
    }
    cast->touched_queues.count = 0;
}

// Gives whether the step wrote anything that could be part of a structure.
static bool follow_writes(Cast *cast, Ref thread, Ref frame) {
    Heap *heap = layout_heap(machine_of(cast));
    bool wrote_data = false;
    for (size_t i = 0; i < heap->journal.count; i++) {
        uint32_t address = heap->journal.items[i].address;
        CastVariable *variable = get(&cast->variables, address);
        if (variable)
            look_at(cast, variable);
        bool is_own =
            (address > thread && address <= thread + THREAD_FIELDS) ||
            (frame && address > frame && address <= frame + heap_header(heap, frame)->count);
        wrote_data |= !is_own;
    }
    return wrote_data;
}

static void follow_structures(Cast *cast) {
    size_t kept = 0;
    for (size_t i = 0; i < cast->structures.count; i++) {
        CastVariable *variable = cast->structures.items[i];
        if (variable->is_gone)
            continue;
        look_at(cast, variable);
        cast->structures.items[kept++] = variable;
    }
    cast->structures.count = kept;
}

static void add_globals(Cast *cast) {
    Machine *machine = machine_of(cast);
    for (uint32_t i = 0; i < machine->program->globals.count; i++)
        add_cell(cast, NULL, heap_peek(layout_heap(machine), machine->root, ROOT_GLOBALS + i),
                 arena_string(cast->arena, ir_string(machine->program,
                                                     machine->program->globals.items[i].name)));
}

void cast_follow(Cast *cast, ActorId actor) {
    Machine *machine = machine_of(cast);
    CastThread *thread = machine->step.first ? get(&cast->threads, actor) : NULL;
    add_globals(cast);
    if (follow_writes(cast, machine->thread, thread ? ARRAY_LAST(&thread->frames).frame : 0))
        follow_structures(cast);
    if (thread)
        follow_frames(cast, thread, actor);
    for (size_t i = 0; i < machine->spawned.count && !cast->player->has_halted; i++) {
        size_t number = add_thread(cast, machine->spawned.items[i]);
        if (thread)
            ARENA_PUSH(cast->arena, &cast->step->spawned, number);
    }
    follow_queues(cast);
}

void cast_init(Cast *cast, Arena *arena, Player *player, Trace *trace) {
    *cast = (Cast){.arena = arena, .player = player, .trace = trace};
    player->machine.world = (World){.context = cast, .message = note_message};
    add_thread(cast, 0);
}

void cast_free(Cast *cast) {
    cast->player->machine.world = (World){0};
    arena_free(&cast->scratch);
}

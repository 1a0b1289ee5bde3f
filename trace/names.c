#include "trace/names.h"

#include "interp/inspect.h"
#include "interp/layout.h"
#include "result/row.h"
#include "result/snapshots.h"

#include <string.h>

typedef struct NamedVariable {
    const char *name; // NULL for a slot that only refers to a cell
    const char *cell_name;
    Ref object; // a cell or a frame
    uint32_t address;
    const Snapshot *shown;
    bool is_structure, is_gone;
} NamedVariable;

// Which of a routine's instance numbers are in use.
typedef ARRAY(bool) Instances;

typedef struct {
    Ref frame;
    Instances *instances;
    size_t instance;
    ARRAY(NamedVariable *) variables;
} CastFrame;

typedef struct {
    size_t number; // in Trace.threads
    ARRAY(CastFrame) frames;
} CastThread;

typedef struct {
    const char *name;
    ARRAY(size_t) numbers; // of the messages that were sent
    size_t taken;
    const SnapshotRow *items;
} CastQueue;

static void *get(const Map *map, int64_t key) {
    return map_get_bytes(map, &key, sizeof key);
}

static void put(Names *names, Map *map, int64_t key, const void *value) {
    map_put_bytes(map, &names->scratch, &key, sizeof key, (void *)value);
}

static Machine *machine_of(Names *names) {
    return &names->executor->machine;
}

static size_t thread_number(Names *names, const char *name) {
    size_t *number = map_get(&names->thread_numbers, name);
    if (!number) {
        number = ARENA_NEW(&names->scratch, size_t);
        *number = names->trace->threads.count;
        map_put(&names->thread_numbers, &names->scratch, name, number);
        ARENA_PUSH(names->arena, &names->trace->threads, arena_string(names->arena, name));
    }
    return *number;
}

static bool is_observed(Names *names, const NamedVariable *variable) {
    Machine *machine = machine_of(names);
    for (size_t i = 0; i < machine->program->observers.count; i++)
        if (layout_peek_ref(machine, machine->root, layout_observer(machine, (IrId)i)) + 1 ==
            variable->address)
            return true;
    return false;
}

static void add_cell(Names *names, CastFrame *frame, Value cell, const char *name);

static void look_at(Names *names, NamedVariable *variable) {
    Value value = layout_heap(machine_of(names))->words.items[variable->address].value;
    if (!variable->name) {
        add_cell(names, NULL, value, variable->cell_name);
        return;
    }
    const Snapshot *old_value = variable->shown;
    variable->shown = watch_value(&names->watch, value, old_value);
    if (value_is_object(value) && !variable->is_structure) {
        variable->is_structure = true;
        ARENA_PUSH(&names->scratch, &names->structures, variable);
    }
    if (variable->shown == old_value || (!old_value && !value_is_defined(value)) || !names->step)
        return;
    Change change = {.variable = variable->name,
                     .path = "",
                     .value = variable->shown,
                     .whole = variable->shown,
                     .matters = is_observed(names, variable)};
    snapshots_differences(names->arena, old_value, change, names->step);
}

static void add_variable(Names *names, CastFrame *frame, NamedVariable wanted) {
    NamedVariable *variable = arena_copy(&names->scratch, &wanted, sizeof wanted);
    put(names, &names->variables, variable->address, variable);
    if (frame)
        ARENA_PUSH(&names->scratch, &frame->variables, variable);
    look_at(names, variable);
}

static void add_alias(Names *names, const char *parameter, const NamedVariable *variable) {
    Text pair = {0};
    text_format(&pair, "%s %s", parameter, variable->name);
    if (strcmp(parameter, variable->name) != 0 && !map_get(&names->aliases, pair.bytes)) {
        map_put(&names->aliases, &names->scratch, pair.bytes, names);
        ARENA_PUSH(names->arena, &names->trace->aliases, (Alias){parameter, variable->name});
    }
    text_free(&pair);
}

// A cell goes by the name under which it was first seen, so a parameter by its caller's.
static void add_cell(Names *names, CastFrame *frame, Value cell, const char *name) {
    if (cell.kind != VALUE_CELL)
        return;
    const NamedVariable *known = get(&names->variables, value_ref(cell) + 1);
    if (known && frame)
        add_alias(names, name, known);
    else if (!known)
        add_variable(names, frame,
                     (NamedVariable){
                         .name = name, .object = value_ref(cell), .address = value_ref(cell) + 1});
}

static const char *numbered(Names *names, const char *name, size_t number) {
    return number > 1 ? arena_format(&names->scratch, "%s#%zu", name, number) : name;
}

static const char *new_instance(Names *names, CastFrame *frame, const IrRoutine *routine) {
    const char *name = ir_string(machine_of(names)->program, routine->name);
    frame->instances = map_get(&names->instances, name);
    if (!frame->instances) {
        frame->instances = ARENA_NEW(&names->scratch, Instances);
        map_put(&names->instances, &names->scratch, name, frame->instances);
    }
    frame->instance = frame->instances->count;
    ARENA_PUSH(&names->scratch, frame->instances, true);
    return numbered(names, name, frame->instance + 1);
}

static const char *activation_prefix(Names *names, Ref activation, const IrRoutine *routine) {
    const char *prefix = get(&names->prefixes, activation);
    return prefix ? prefix : ir_string(machine_of(names)->program, routine->name);
}

static const char *run_name(Names *names, Value event, ActorId actor) {
    Machine *machine = machine_of(names);
    const IrRoutine *routine = layout_activation_routine(machine, value_ref(event));
    const char *name =
        arena_format(&names->scratch, "%s.%s", activation_prefix(names, value_ref(event), routine),
                     ir_string(machine->program, layout_event_info(machine, event)->name));
    return numbered(names, name, (size_t)(actor & ACTOR_RUN_MASK));
}

// A private variable is "main.x" in a first run, and "main.handler#2.x" in one that overlaps it.
static const char *handler_prefix(Names *names, const IrRoutine *routine, Ref frame,
                                  ActorId actor) {
    Machine *machine = machine_of(names);
    const IrRoutine *parent = &machine->program->routines.items[routine->parent];
    if (layout_peek_ref(machine, frame, FRAME_CALLER) || !(actor & ACTOR_RUN_MASK))
        return activation_prefix(
            names, value_ref(layout_slot(machine, frame, routine->activation_slot)), parent);
    Value event =
        heap_peek(layout_heap(machine), inspect_thread_object(machine, actor), THREAD_OWNER);
    return (actor & ACTOR_RUN_MASK) > 1 ? run_name(names, event, actor)
                                        : activation_prefix(names, value_ref(event), parent);
}

static const char *add_frame(Names *names, CastThread *thread, Ref ref, ActorId actor) {
    Machine *machine = machine_of(names);
    const IrRoutine *routine = layout_routine(machine, ref);
    CastFrame frame = {.frame = ref};
    const char *prefix = routine->kind == IR_HANDLER ? handler_prefix(names, routine, ref, actor)
                                                     : new_instance(names, &frame, routine);
    if (routine->kind != IR_HANDLER && routine->event_count)
        put(names, &names->prefixes, value_ref(layout_slot(machine, ref, routine->activation_slot)),
            prefix);
    for (IrId i = 0; i < routine->slot_count; i++) {
        const IrSlot *slot = ir_slot(machine->program, routine, i);
        if (slot->is_temporary || slot->is_hidden)
            continue;
        const char *name =
            arena_format(names->arena, "%s.%s", prefix, ir_string(machine->program, slot->name));
        NamedVariable variable = {.name = slot->is_cell ? NULL : name,
                                  .cell_name = name,
                                  .object = ref,
                                  .address = ref + 1 + FRAME_SLOTS + (uint32_t)i};
        if (slot->is_cell)
            add_cell(names, &frame, layout_slot(machine, ref, i), name);
        add_variable(names, &frame, variable);
    }
    ARENA_PUSH(&names->scratch, &thread->frames, frame);
    put(names, &names->prefixes, ref, prefix);
    return prefix;
}

// The variables of a process outlive it, and so does its number.
static void drop_frame(Names *names, CastThread *thread) {
    CastFrame *frame = &thread->frames.items[--thread->frames.count];
    if (thread->frames.count == 0 && frame->instances)
        return;
    for (size_t i = 0; i < frame->variables.count; i++)
        frame->variables.items[i]->is_gone = !is_observed(names, frame->variables.items[i]);
    if (!frame->instances)
        return;
    frame->instances->items[frame->instance] = false;
    while (frame->instances->count && !ARRAY_LAST(frame->instances))
        frame->instances->count--;
}

// Gives the prefix of the lowest frame that is new.
static const char *follow_frames(Names *names, CastThread *thread, ActorId actor) {
    Machine *machine = machine_of(names);
    ARRAY(Ref) fresh = {0};
    Ref known = inspect_top_frame(machine, actor);
    for (; known && !get(&names->prefixes, known);
         known = layout_peek_ref(machine, known, FRAME_CALLER))
        ARRAY_PUSH(&fresh, known);
    while (thread->frames.count && ARRAY_LAST(&thread->frames).frame != known)
        drop_frame(names, thread);
    const char *lowest = NULL;
    for (size_t i = fresh.count; i-- > 0;) {
        const char *prefix = add_frame(names, thread, fresh.items[i], actor);
        lowest = lowest ? lowest : prefix;
    }
    ARRAY_FREE(&fresh);
    return lowest;
}

static size_t add_thread(Names *names, ActorId actor) {
    Machine *machine = machine_of(names);
    CastThread *thread = ARENA_NEW(&names->scratch, CastThread);
    put(names, &names->threads, actor, thread);
    const char *name = follow_frames(names, thread, actor);
    Value owner =
        heap_peek(layout_heap(machine), inspect_thread_object(machine, actor), THREAD_OWNER);
    thread->number =
        thread_number(names, owner.kind == VALUE_EVENT ? run_name(names, owner, actor) : name);
    return thread->number;
}

static void follow_moved_keys(Names *names, Map *by_object, const HeapWord *old_words) {
    Map old = *by_object;
    const void *key;
    void *value;
    *by_object = (Map){0};
    for (size_t cursor = 0; map_next(&old, &cursor, &key, &value);) {
        int64_t object;
        memcpy(&object, key, sizeof object);
        if (old_words[object].header.mark)
            put(names, by_object, old_words[object].header.mark, value);
    }
}

static void follow_moved_variables(Names *names, const HeapWord *old_words) {
    Map old = names->variables;
    const void *key;
    void *value;
    names->variables = (Map){0};
    for (size_t cursor = 0; map_next(&old, &cursor, &key, &value);) {
        NamedVariable *variable = value;
        Ref moved = old_words[variable->object].header.mark;
        variable->address = moved ? moved + (variable->address - variable->object) : 0;
        variable->object = moved;
        variable->is_gone |= !moved;
        if (moved)
            put(names, &names->variables, variable->address, variable);
    }
}

void names_follow_objects(Names *names, const HeapWord *old_words) {
    follow_moved_keys(names, &names->prefixes, old_words);
    follow_moved_keys(names, &names->queues, old_words);
    follow_moved_variables(names, old_words);
    const void *key;
    void *value;
    for (size_t cursor = 0; map_next(&names->threads, &cursor, &key, &value);) {
        CastThread *thread = value;
        for (size_t i = 0; i < thread->frames.count; i++)
            thread->frames.items[i].frame = old_words[thread->frames.items[i].frame].header.mark;
    }
    watch_forget(&names->watch);
}

size_t names_thread(Names *names, ActorId actor) {
    Machine *machine = machine_of(names);
    if (actor < 0)
        return thread_number(names, actor == ACTOR_CLOCK ? "clock" : "outside");
    if (!layout_is_start(actor))
        return ((CastThread *)get(&names->threads, actor))->number;
    ActorId run = actor + 1;
    while (inspect_thread_object(machine, run))
        run++;
    return thread_number(names, run_name(names, inspect_event(machine, actor), run));
}

static CastQueue *queue_for(Names *names, Ref ref) {
    CastQueue *queue = get(&names->queues, ref);
    if (queue)
        return queue;
    queue = ARENA_NEW(&names->scratch, CastQueue);
    put(names, &names->queues, ref, queue);
    Machine *machine = machine_of(names);
    Value name = heap_peek(layout_heap(machine), ref, QUEUE_NAME);
    Text text = {0};
    if (value_is_defined(name))
        text_add(&text, runtime_string_of(&machine->runtime, name)->bytes);
    else if (value_is_defined(heap_peek(layout_heap(machine), ref, QUEUE_CAPACITY)))
        text_format(&text, "local.%zu", ++names->local_channels);
    else
        inspect_queue_name(machine, ref, &text);
    queue->name = text_move(&text, names->arena);
    return queue;
}

static void note_message(void *context, Ref ref, Value value, bool is_sent) {
    Names *names = context;
    CastQueue *queue = queue_for(names, ref);
    if (is_sent)
        ARENA_PUSH(&names->scratch, &queue->numbers, ++names->message_count);
    size_t number = is_sent ? names->message_count : queue->numbers.items[queue->taken++];
    SnapshotPart item = {.value = watch_glance(names->arena, machine_of(names), value)};
    size_t length = row_places(queue->items);
    queue->items = is_sent ? row_splice(names->arena, queue->items, length, length, &item, 1)
                           : row_splice(names->arena, queue->items, 0, 1, NULL, 0);
    ARENA_PUSH(names->arena, &names->step->messages,
               (Message){queue->name, item.value, number, is_sent});
    if (!names->touched_queues.count || ARRAY_LAST(&names->touched_queues) != ref)
        ARENA_PUSH(&names->scratch, &names->touched_queues, ref);
}

static void note_pick(void *context, Value value) {
    Names *names = context;
    if (names->step)
        ARENA_PUSH(names->arena, &names->step->picks,
                   watch_glance(names->arena, machine_of(names), value));
}

static bool is_counted(Names *names, const char *name) {
    Machine *machine = machine_of(names);
    for (size_t i = 0; machine->goal.property_count && i < machine->program->kept_channels.count;
         i++) {
        const IrChannelPattern *pattern = &machine->program->kept_channels.items[i];
        if (pattern->property == machine->goal.properties[0] &&
            (pattern->is_prefix || strcmp(ir_string(machine->program, pattern->text), name) == 0))
            return true;
    }
    return false;
}

static void follow_queues(Names *names) {
    for (size_t i = 0; i < names->touched_queues.count && !names->executor->has_halted; i++) {
        Ref ref = names->touched_queues.items[i];
        const char *name = queue_for(names, ref)->name;
        const Snapshot *items = snapshots_queue(names->arena, queue_for(names, ref)->items);
        ARENA_PUSH(names->arena, &names->step->changes,
                   (Change){name, "", items, items, true, is_counted(names, name)});
    }
    names->touched_queues.count = 0;
}

// Gives whether the step wrote anything that could be part of a structure.
static bool follow_writes(Names *names, Ref thread, Ref frame) {
    Heap *heap = layout_heap(machine_of(names));
    bool wrote_data = false;
    for (size_t i = 0; i < heap->journal.count; i++) {
        uint32_t address = heap->journal.items[i].address;
        NamedVariable *variable = get(&names->variables, address);
        if (variable)
            look_at(names, variable);
        bool is_own =
            (address > thread && address <= thread + THREAD_FIELDS) ||
            (frame && address > frame && address <= frame + heap_header(heap, frame)->count);
        wrote_data |= !is_own;
    }
    return wrote_data;
}

static void follow_structures(Names *names) {
    size_t kept = 0;
    for (size_t i = 0; i < names->structures.count; i++) {
        NamedVariable *variable = names->structures.items[i];
        if (variable->is_gone || !variable->object)
            continue;
        look_at(names, variable);
        names->structures.items[kept++] = variable;
    }
    names->structures.count = kept;
}

static void add_globals(Names *names) {
    Machine *machine = machine_of(names);
    for (uint32_t i = 0; i < machine->program->globals.count; i++)
        if (*ir_string(machine->program, machine->program->globals.items[i].name) !=
            '{') // not lowering's own
            add_cell(
                names, NULL, heap_peek(layout_heap(machine), machine->root, ROOT_GLOBALS + i),
                arena_string(names->arena,
                             ir_string(machine->program, machine->program->globals.items[i].name)));
}

void names_follow(Names *names, ActorId actor) {
    Machine *machine = machine_of(names);
    CastThread *thread = machine->step.first ? get(&names->threads, actor) : NULL;
    watch_step(&names->watch);
    add_globals(names);
    if (follow_writes(names, machine->thread, thread ? ARRAY_LAST(&thread->frames).frame : 0))
        follow_structures(names);
    if (thread)
        follow_frames(names, thread, actor);
    for (size_t i = 0; i < machine->spawned.count && !names->executor->has_halted; i++) {
        size_t number = add_thread(names, machine->spawned.items[i]);
        if (thread)
            ARENA_PUSH(names->arena, &names->step->spawned, number);
    }
    follow_queues(names);
}

void names_init(Names *names, Arena *arena, Executor *executor, Trace *trace) {
    *names = (Names){.arena = arena, .executor = executor, .trace = trace};
    names->watch = (Watch){.arena = arena, .machine = &executor->machine};
    executor->machine.world =
        (World){.context = names, .message = note_message, .picked = note_pick};
    add_thread(names, 0);
}

void names_free(Names *names) {
    names->executor->machine.world = (World){0};
    watch_forget(&names->watch);
    arena_free(&names->scratch);
}

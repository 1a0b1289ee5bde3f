// Which routines can run, and how many activations of each can be alive at once.
#include "promela/translation.h"

enum {
    MANY = 64, // activations: too many to give each a member
    GUESSED_PROCESSES = 6,
    GUESSED_DEPTH = 16,
    GUESSED_UPDATE_DEPTH = 4,
    LARGEST_GUESS = 48,
    MOST_CHANNELS = 250,
    MOST_PROCESSES = 250, // Spin has room for 255
};

static void reach(Translation *translation, IrId id) {
    Pool *pool = &translation->pools[id];
    if (pool->is_reached)
        return;
    const IrRoutine *routine = promela_routine(translation, id);
    pool->is_reached = true;
    pool->activation = IR_NONE;
    pool->name =
        promela_identifier(translation, "routine", ir_string(translation->program, routine->name));
    for (IrId i = 0; i < routine->event_count; i++) {
        const IrEvent *event = ir_event(translation->program, routine, i);
        if (event->handler != IR_NONE)
            reach(translation, event->handler);
        translation->event_names[routine->first_event + i] =
            event->handler != IR_NONE
                ? translation->pools[event->handler].name
                : promela_identifier(
                      translation, "routine",
                      FORMAT("%s %s", pool->name, ir_string(translation->program, event->name)));
    }
    for (IrId at = routine->first_instruction;
         at < routine->first_instruction + routine->instruction_count; at++) {
        const IrInstruction *instruction = promela_instruction(translation, at);
        if (instruction->kind == IR_DO && instruction->expression != IR_NONE &&
            promela_expression(translation, instruction->expression)->kind == IR_ACTIVATE)
            pool->activation = at;
        if (instruction->kind != IR_CALL)
            continue;
        if (instruction->expression != IR_NONE) {
            promela_refuse(translation, instruction->span, "a call of a function value");
            continue;
        }
        reach(translation, instruction->id);
        ARENA_PUSH(translation->arena, &translation->pools[instruction->id].calls, at);
        if (promela_routine(translation, instruction->id)->kind == IR_PROCESS)
            continue;
        ARENA_PUSH(translation->arena, &pool->callees, instruction->id);
        translation->pools[instruction->id].gives_result |= instruction->slot != IR_NONE;
    }
}

void promela_find_routines(Translation *translation) {
    IrId start = translation->program->settings.start;
    reach(translation, start);
    if (promela_routine(translation, start)->kind == IR_FUNCTION &&
        translation->pools[start].calls.count)
        promela_refuse(translation, promela_routine(translation, start)->span,
                       "a call of the function that the program starts with");
}

static void link_write(Translation *translation, IrId routine, IrId place) {
    IrId written =
        promela_place_holder(translation, routine, promela_expression(translation, place));
    for (IrId handler = 0; written != IR_NONE && handler < promela_routine_count(translation);
         handler++) {
        IrId watched = promela_watched(translation, handler);
        if (watched != IR_NONE && !promela_is_thread(translation, handler) &&
            promela_group(translation, watched) == promela_group(translation, written)) {
            ARENA_PUSH(translation->arena, &translation->pools[routine].callees, handler);
            translation->uses[WITH_INTERRUPTS] = true;
        }
    }
}

// A synchronous @update is called by whoever writes its variable.
static void link_updates(Translation *translation, IrId instruction,
                         const IrExpression *expression) {
    IrId routine = promela_instruction(translation, instruction)->routine;
    if (expression->kind == IR_ASSIGN || expression->kind == IR_INCREMENT)
        link_write(translation, routine, expression->a);
    if (expression->kind == IR_BUILTIN &&
        (expression->id == BUILTIN_CLEAR || expression->id == BUILTIN_SWAP))
        for (int32_t i = 0; i < expression->list.count; i++)
            link_write(translation, routine, ir_item(translation->program, expression->list, i));
}

static bool is_in_loop(const Translation *translation, IrId instruction) {
    const IrRoutine *routine =
        promela_routine(translation, promela_instruction(translation, instruction)->routine);
    bool *seen = memory_allocate((size_t)routine->instruction_count);
    IdList open = {0};
    ARRAY_PUSH(&open, instruction);
    while (open.count) {
        IrId from = open.items[--open.count], to;
        for (int32_t i = 0; (to = promela_successor(translation, from, i)) != IR_NONE; i++) {
            if (!seen[to - routine->first_instruction])
                ARRAY_PUSH(&open, to);
            seen[to - routine->first_instruction] = true;
        }
    }
    bool returns = seen[instruction - routine->first_instruction];
    ARRAY_FREE(&open);
    free(seen);
    return returns;
}

static int32_t count_activations(Translation *translation, IrId routine) {
    Pool *pool = &translation->pools[routine];
    if (pool->activations)
        return pool->activations;
    pool->activations = MANY; // what a recursive call finds
    int32_t count = promela_event_of(translation, routine)
                        ? MANY
                        : routine == translation->program->settings.start;
    for (size_t i = 0; i < pool->calls.count && count < MANY; i++) {
        IrId call = pool->calls.items[i];
        count +=
            is_in_loop(translation, call)
                ? MANY
                : count_activations(translation, promela_instruction(translation, call)->routine);
    }
    return pool->activations = count < MANY ? count : MANY;
}

static void mark_callees(const Translation *translation, IrId routine, bool *marks) {
    const Pool *pool = &translation->pools[routine];
    for (size_t i = 0; i < pool->callees.count; i++) {
        IrId callee = pool->callees.items[i];
        if (marks[callee])
            continue;
        marks[callee] = true;
        mark_callees(translation, callee, marks);
    }
}

// `leads[a][b]`: a may have b running above it in its own thread.
static int32_t size_pool(Translation *translation, IrId routine, bool *const *leads) {
    Pool *pool = &translation->pools[routine];
    if (pool->size)
        return pool->size;
    const IrEvent *event = promela_event_of(translation, routine);
    pool->size = pool->activations < MANY ? pool->activations : GUESSED_PROCESSES;
    if (!event && (promela_is_thread(translation, routine) || pool->activations == 1)) {
        pool->is_guess = pool->activations == MANY;
        return pool->size;
    }
    int64_t size =
        event ? size_pool(translation, promela_function_of(translation, routine), leads) : 1;
    if (event && ir_event_is_asynchronous(event)) {
        size *= event->overlap;
        return pool->size = size < MOST_PROCESSES ? (int32_t)size : MOST_PROCESSES;
    }
    int64_t threads = 0;
    for (IrId root = 0; root < promela_routine_count(translation); root++)
        if (leads[root][routine] && promela_is_thread(translation, root))
            threads += size_pool(translation, root, leads);
    size *= threads ? threads : 1;
    pool->is_guess = leads[routine][routine] || size > LARGEST_GUESS;
    if (leads[routine][routine])
        size *= event ? GUESSED_UPDATE_DEPTH : GUESSED_DEPTH;
    if (pool->activations < MANY && size > pool->activations)
        size = pool->activations;
    return pool->size = size < LARGEST_GUESS ? (int32_t)size : LARGEST_GUESS;
}

static void mark_roles(Translation *translation, IrId routine, const bool *callees) {
    const IrRoutine *own = promela_routine(translation, routine);
    bool is_process = own->kind != IR_HANDLER && promela_is_thread(translation, routine);
    translation->pools[routine].serves_process |= is_process;
    translation->uses[WITH_CATCHING] |= own->catcher != IR_NONE;
    for (IrId callee = 0; callee < promela_routine_count(translation); callee++) {
        translation->pools[callee].serves_process |= callees[callee] && is_process;
        translation->pools[callee].is_guarded |= callees[callee] && own->catcher != IR_NONE;
    }
}

// A run of an event takes its owner's index from its own, which only works with exact sizes.
static void check_handler(Translation *translation, IrId handler) {
    const IrRoutine *routine = promela_routine(translation, handler);
    const Pool *pool = &translation->pools[handler];
    Pool *owner = &translation->pools[routine->parent];
    owner->is_listed = true;
    if (promela_is_thread(translation, handler) &&
        pool->size != (int64_t)owner->size * promela_event_of(translation, handler)->overlap)
        promela_refuse(translation, routine->span, "more runs at once than Spin has processes");
}

static void check_channels(Translation *translation) {
    size_t channels = translation->channel_count;
    for (IrId routine = 0; routine < (IrId)translation->program->routines.count; routine++) {
        const IrEvent *event = promela_event_of(translation, routine);
        if (event && event->kind == IR_EVENT_UPDATE)
            channels +=
                (size_t)translation->pools[promela_routine(translation, routine)->parent].size;
    }
    if (channels > MOST_CHANNELS)
        promela_refuse(translation, (Span){0}, "more queues than Spin has channels");
}

void promela_size_pools(Translation *translation) {
    IrId count = promela_routine_count(translation);
    promela_visit_all(translation, link_updates);
    bool **leads = ARENA_NEW_ARRAY(translation->arena, bool *, (size_t)count);
    bool *nothing = ARENA_NEW_ARRAY(translation->arena, bool, (size_t)count);
    int64_t processes = (int64_t)translation->program->inputs.count;
    for (IrId routine = 0; routine < count; routine++) {
        leads[routine] = nothing;
        if (!translation->pools[routine].is_reached || processes++ > MOST_PROCESSES)
            continue;
        leads[routine] = ARENA_NEW_ARRAY(translation->arena, bool, (size_t)count);
        mark_callees(translation, routine, leads[routine]);
        mark_roles(translation, routine, leads[routine]);
        count_activations(translation, routine);
    }
    for (IrId routine = 0; routine < count && processes <= MOST_PROCESSES; routine++) {
        if (!translation->pools[routine].is_reached)
            continue;
        processes += size_pool(translation, routine, leads) - 1;
        if (promela_event_of(translation, routine)) {
            processes += size_pool(translation, promela_function_of(translation, routine), leads);
            check_handler(translation, routine);
        }
    }
    check_channels(translation);
    if (processes > MOST_PROCESSES)
        promela_refuse(translation, (Span){0}, "more activations at once than Spin has processes");
    if (translation->uses[WITH_CATCHING] && translation->uses[WITH_INTERRUPTS])
        promela_refuse(translation, (Span){0}, "@error rules together with a synchronous @update");
}

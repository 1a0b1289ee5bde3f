// A dynamic slice. While the trace is told, each step notes the earlier steps that it rests on:
//   data      the last writer of each variable, entry and field that it reads, and another
//             thread's write that it writes over;
//   messages  the sender of each message that it takes;
//   control   the guard that let its rule or branch run, or else the call or start of its frame.
// Afterwards a walk goes back from the violation. On its way it also takes in each test of shared
// data that a thread had to get past, for that is how one thread waits for another.
#include "trace/causes.h"

#include "interp/inspect.h"
#include "interp/layout.h"
#include "reduce/graph.h"
#include "trace/readings.h"

enum { MANY_USERS = -1, MOST_PROBED_WAYS = 64 };

typedef struct History {
    uint32_t birth, writer; // the step that made the word, and the last that wrote it
    uint32_t place;         // a number that outlasts its address; 0 until it needs one
} History;

typedef struct Read {
    uint32_t place; // 0 for a dependence that is not on data
    uint32_t writer;
    bool is_overwritten; // not read, but lost
} Read;

// Only the end of the trace tells whether the place is shared, or was just set up by another.
typedef struct Sighting {
    uint32_t step, place;
    SeenValue reading;
} Sighting;

typedef struct StepFacts {
    size_t first_read;
    uint32_t frame;    // in which it began, by the step that made that frame
    uint32_t previous; // step of that frame, or the one that made the frame
    uint32_t guard;    // the step that governs it
    const IrInstruction *outcome;
    bool is_test; // the thread gets past it only if some condition is so
    bool assumes; // and the path would not count otherwise
    bool is_statement;
    bool reaches_out;   // it changes something that is older than its frame
    bool steers_events; // stop, restart or reconfigure
} StepFacts;

static Machine *machine_of(Causes *causes) {
    return &causes->executor->machine;
}

static StepFacts *facts_of(const Causes *causes, uint32_t step) {
    return &causes->facts.items[step - 1];
}

static uint32_t writer_of(const Causes *causes, size_t address) {
    return address < causes->words.count ? causes->words.items[address].writer : 0;
}

static uint32_t birth_of(const Causes *causes, size_t address) {
    return address < causes->words.count ? causes->words.items[address].birth : UINT32_MAX;
}

static uint32_t place_of(Causes *causes, uint32_t address) {
    History *word = &causes->words.items[address];
    if (!word->place) {
        word->place = (uint32_t)causes->users.count;
        ARRAY_PUSH(&causes->users, 0);
    }
    return word->place;
}

static void depend_on(Causes *causes, uint32_t place, uint32_t writer) {
    const Read *last = causes->reads.count > ARRAY_LAST(&causes->facts).first_read
                           ? &ARRAY_LAST(&causes->reads)
                           : NULL;
    if (writer && !(last && last->place == place && last->writer == writer))
        ARRAY_PUSH(&causes->reads, (Read){place, writer, false});
}

static void read_word(Causes *causes, uint32_t address) {
    if (address < causes->words.count)
        depend_on(causes, place_of(causes, address), writer_of(causes, address));
}

// The size of a dictionary and the value of a future are in no cell.
static void read_value(Causes *causes, uint32_t address) {
    Machine *machine = machine_of(causes);
    if (address >= causes->words.count)
        return;
    read_word(causes, address);
    Value value = layout_heap(machine)->words.items[address].value;
    if (value.kind == VALUE_DICTIONARY)
        read_word(causes, layout_peek_ref(machine, value_ref(value), 0));
    else if (value.kind == VALUE_FUTURE)
        read_word(causes, value_ref(value) + 1 + FUTURE_VALUE);
}

// The heap records the reads of cells. Those of a frame's own slots are read off the expression.
static void read_slots(Causes *causes, IrId id) {
    const Program *program = machine_of(causes)->program;
    if (id == IR_NONE)
        return;
    const IrExpression *expression = &program->expressions.items[id];
    StepFacts *facts = &ARRAY_LAST(&causes->facts);
    if (expression->kind == IR_LOCAL)
        read_value(causes, machine_of(causes)->frame + 1 + FRAME_SLOTS + (uint32_t)expression->id);
    facts->assumes |= graph_is_builtin(expression, BUILTIN_ASSUME);
    facts->steers_events |= expression->kind == IR_RECONFIGURE ||
                            graph_is_builtin(expression, BUILTIN_STOP) ||
                            graph_is_builtin(expression, BUILTIN_RESTART);
    if (expression->kind == IR_ASSIGN &&
        program->expressions.items[expression->a].kind == IR_LOCAL) {
        read_slots(causes, expression->b);
        return;
    }
    for (int32_t i = 0; i < graph_operand_count(expression); i++)
        read_slots(causes, graph_operand(program, expression, i));
}

static void note_instruction(void *context, const IrInstruction *instruction) {
    Causes *causes = context;
    Machine *machine = machine_of(causes);
    if (machine->is_probing && !causes->listens_to_probes)
        return;
    read_slots(causes, instruction->expression);
    for (int32_t i = 0; instruction->kind == IR_CALL && i < instruction->list.count; i++)
        read_slots(causes, ir_item(machine->program, instruction->list, i));
}

static bool lies_in(Span inner, Span outer) {
    return inner.source == outer.source && outer.start <= inner.start && inner.end <= outer.end;
}

// The innermost `case` around the guard, or else its rule.
static Span region_of(Causes *causes, const IrInstruction *outcome) {
    const Program *program = machine_of(causes)->program;
    Span *region = &causes->regions[outcome - program->instructions.items];
    if (region->source)
        return *region;
    *region = outcome->rule == IR_NONE ? program->routines.items[outcome->routine].span
                                       : program->rules.items[outcome->rule].span;
    for (size_t i = 0; i < program->statements.count; i++) {
        Span span = program->statements.items[i].span;
        if (lies_in(outcome->span, span) && lies_in(span, *region))
            *region = span;
    }
    return *region;
}

static bool has_failed(const StepFacts *facts) {
    return facts->outcome && (facts->outcome->flags & IR_GUARD_FAILED);
}

// A guard that fails lets what follows it happen: the next branch, or the end of a loop.
static uint32_t governing_step(Causes *causes, const StepFacts *facts, Span span) {
    uint32_t step = facts->previous;
    if (step && has_failed(facts_of(causes, step)) && !(facts->outcome && !has_failed(facts)))
        return step;
    for (; step && facts_of(causes, step)->frame == facts->frame;
         step = facts_of(causes, step)->guard) {
        const IrInstruction *outcome = facts_of(causes, step)->outcome;
        if (outcome && lies_in(span, region_of(causes, outcome)))
            break;
    }
    return step;
}

void causes_begin_step(Causes *causes, ActorId actor) {
    Machine *machine = machine_of(causes);
    Ref frame = inspect_top_frame(machine, actor);
    ARRAY_PUSH(&causes->facts,
               (StepFacts){.first_read = causes->reads.count,
                           .frame = frame ? birth_of(causes, frame) : UINT32_MAX,
                           .previous = frame ? writer_of(causes, frame + 1 + FRAME_POSITION) : 0});
    Value event = inspect_event(machine, actor);
    if (value_is_defined(event)) {
        uint32_t fields = value_ref(event) + 1 + layout_event_field(event, 0);
        depend_on(causes, 0, writer_of(causes, fields + EVENT_HANDLER));
        uint32_t restart = writer_of(causes, fields + EVENT_FLAGS);
        depend_on(causes, 0, restart && facts_of(causes, restart)->steers_events ? restart : 0);
    }
}

static void read_accesses(Causes *causes) {
    Machine *machine = machine_of(causes);
    for (size_t i = 0; i < machine->accesses.count; i++) {
        const Access *access = &machine->accesses.items[i];
        if (!access->is_write && !value_is_defined(access->key))
            read_value(causes, access->object + 1);
    }
}

static void note_lost_writes(Causes *causes, const TraceStep *step) {
    const Machine *machine = machine_of(causes);
    for (size_t i = 0; i < machine->accesses.count; i++) {
        const Access *access = &machine->accesses.items[i];
        uint32_t writer = writer_of(causes, access->object + 1);
        if (access->is_write && !value_is_defined(access->key) && writer &&
            causes->trace->steps.items[writer - 1].thread != step->thread)
            ARRAY_PUSH(&causes->reads, (Read){place_of(causes, access->object + 1), writer, true});
    }
}

static void note_sightings(Causes *causes, const TraceStep *step) {
    Machine *machine = machine_of(causes);
    for (size_t i = 0; readings_are_telling(machine, step) && i < machine->accesses.count; i++) {
        const Access *access = &machine->accesses.items[i];
        uint32_t writer = writer_of(causes, access->object + 1);
        if (!writer || causes->trace->steps.items[writer - 1].thread == step->thread)
            continue;
        SeenValue reading = readings_of_access(causes->unit, machine, step, access);
        if (reading.value)
            ARRAY_PUSH(&causes->sightings,
                       (Sighting){(uint32_t)causes->facts.count,
                                  place_of(causes, access->object + 1), reading});
    }
}

static void follow_messages(Causes *causes, const TraceStep *step) {
    for (size_t i = 0; i < step->messages.count; i++) {
        const Message *message = &step->messages.items[i];
        while (causes->senders.count <= message->number)
            ARRAY_PUSH(&causes->senders, (uint32_t)causes->facts.count);
        if (!message->is_sent)
            depend_on(causes, 0, causes->senders.items[message->number]);
    }
}

static bool reaches_out(Causes *causes, const TraceStep *step, uint32_t frame) {
    const Machine *machine = machine_of(causes);
    for (size_t i = 0; i < machine->accesses.count; i++)
        if (machine->accesses.items[i].is_write &&
            birth_of(causes, machine->accesses.items[i].object) < frame)
            return true;
    return step->messages.count || step->spawned.count || step->output;
}

// The first process sets up until it starts something else or chooses; any other, also until it
// tests something or changes what it was given.
static void follow_set_up(Causes *causes, TraceStep *step, const StepFacts *facts) {
    const IrInstruction *first = machine_of(causes)->step.first;
    while (causes->has_begun.count <= step->thread)
        ARRAY_PUSH(&causes->has_begun, false);
    bool *has_begun = &causes->has_begun.items[step->thread];
    *has_begun |= !first || first->role == IR_ROLE_ACTIVATE || (step->roles & ROLE_CHOICE) ||
                  step->spawned.count || step->messages.count ||
                  (step->thread && (facts->is_test || facts->reaches_out));
    step->roles |= *has_begun ? 0 : ROLE_SET_UP;
}

static void follow_writes(Causes *causes, const TraceStep *step) {
    const Heap *heap = layout_heap(machine_of(causes));
    uint32_t number = (uint32_t)causes->facts.count, user = (uint32_t)step->thread + 1;
    while (causes->words.count < heap->words.count)
        ARRAY_PUSH(&causes->words, (History){number, number, 0});
    for (size_t i = 0; i < heap->journal.count; i++) {
        uint32_t address = heap->journal.items[i].address;
        causes->words.items[address].writer = number;
        if (birth_of(causes, address) == number || (step->roles & ROLE_SET_UP))
            continue;
        uint32_t place = place_of(causes, address), *users = &causes->users.items[place];
        *users = !*users || *users == user ? user : (uint32_t)MANY_USERS;
    }
}

void causes_follow_objects(Causes *causes, const HeapWord *old_words) {
    size_t count = layout_heap(machine_of(causes))->words.count;
    History *moved = memory_allocate(count * sizeof *moved);
    for (size_t object = 1; object < causes->words.count;) {
        HeapHeader header = old_words[object].header;
        for (size_t i = 0; header.mark && i <= header.count; i++)
            moved[header.mark + i] = causes->words.items[object + i];
        object += 1 + (header.capacity > header.count ? header.capacity : header.count);
    }
    free(causes->words.items);
    causes->words.items = moved;
    causes->words.count = causes->words.capacity = count;
}

void causes_end_step(Causes *causes) {
    const Step *taken = &machine_of(causes)->step;
    TraceStep *step = &ARRAY_LAST(&causes->trace->steps);
    StepFacts *facts = &ARRAY_LAST(&causes->facts);
    facts->outcome = step->roles & ROLE_ATOMIC ? NULL : taken->outcome;
    facts->is_test = facts->outcome || facts->assumes || (step->roles & ROLE_ATOMIC);
    facts->is_statement = taken->first && taken->first->role == IR_ROLE_STATEMENT;
    facts->reaches_out = reaches_out(causes, step, facts->frame);
    facts->guard = governing_step(causes, facts, step->span);
    depend_on(causes, 0, facts->guard);
    read_accesses(causes);
    note_lost_writes(causes, step);
    note_sightings(causes, step);
    follow_messages(causes, step);
    follow_set_up(causes, step, facts);
    follow_writes(causes, step);
}

// The last state counts as one more step, which reads all that shows the violation.

static void read_conditions(Causes *causes) {
    Machine *machine = machine_of(causes);
    const Trace *trace = causes->trace;
    for (size_t i = 0; i < trace->conditions.count; i++) {
        const char *truths = trace->conditions.items[i].truths.items;
        for (uint32_t state = 1; state <= trace->steps.count; state++)
            if (truths[state] != truths[state - 1])
                depend_on(causes, 0, state);
    }
    for (size_t i = 0; i < machine->program->observers.count; i++) {
        Value cell =
            heap_peek(layout_heap(machine), machine->root, layout_observer(machine, (IrId)i));
        if (cell.kind == VALUE_CELL)
            read_value(causes, value_ref(cell) + 1);
    }
}

// Where each thread stands, and what its next step would look at.
static void read_threads(Causes *causes) {
    Machine *machine = machine_of(causes);
    HeapMark mark = heap_mark(layout_heap(machine));
    layout_heap(machine)->records_accesses = true;
    machine->is_probing = causes->listens_to_probes = true;
    for (size_t i = 0; i < inspect_thread_count(machine) && !machine_has_stopped(machine); i++) {
        ThreadView view = inspect_thread(machine, i);
        depend_on(causes, 0, writer_of(causes, view.frame + 1 + FRAME_POSITION));
        machine->choices.count = 0;
        size_t ways = 0;
        do {
            machine_step(machine, view.actor);
            heap_rewind(layout_heap(machine), mark);
            read_accesses(causes);
        } while (++ways < MOST_PROBED_WAYS && machine_next_choices(machine));
    }
    machine->is_probing = causes->listens_to_probes = false;
}

// What is missing from a queue was taken by the last step at it, and an event that never starts
// may have been stopped.
static void read_queues_and_events(Causes *causes) {
    Arena scratch = {0};
    Map queues = {0};
    for (uint32_t number = (uint32_t)causes->trace->steps.count; number > 0; number--) {
        const TraceStep *step = &causes->trace->steps.items[number - 1];
        if (facts_of(causes, number)->steers_events && !step->in_library)
            depend_on(causes, 0, number);
        for (size_t i = 0; i < step->messages.count; i++) {
            if (!map_get(&queues, step->messages.items[i].queue))
                depend_on(causes, 0, number);
            map_put(&queues, &scratch, step->messages.items[i].queue, causes);
        }
    }
    arena_free(&scratch);
}

static void read_violation(Causes *causes, const Result *result) {
    const Trace *trace = causes->trace;
    ARRAY_PUSH(&causes->facts, (StepFacts){.first_read = causes->reads.count});
    size_t first = trace->loop_start ? trace->loop_start : trace->steps.count;
    for (size_t number = first; number <= trace->steps.count; number++)
        depend_on(causes, 0, (uint32_t)number);
    read_conditions(causes);
    bool is_stuck = result->check == CHECK_DEADLOCK || trace->stops || trace->loop_start;
    if (is_stuck || result->check == CHECK_RACES)
        read_threads(causes);
    if (is_stuck)
        read_queues_and_events(causes);
}

static size_t end_of_reads(const Causes *causes, uint32_t step) {
    return step < causes->facts.count ? facts_of(causes, step + 1)->first_read
                                      : causes->reads.count;
}

static bool is_written_by_others(const Causes *causes, uint32_t place, uint32_t step) {
    uint32_t users = causes->users.items[place];
    return users && users != causes->trace->steps.items[step - 1].thread + 1;
}

static bool listens(const Causes *causes, uint32_t step) {
    for (size_t i = facts_of(causes, step)->first_read; i < end_of_reads(causes, step); i++) {
        const Read *read = &causes->reads.items[i];
        if (!read->is_overwritten && is_written_by_others(causes, read->place, step))
            return true;
    }
    return false;
}

static void give_readings(Causes *causes) {
    for (size_t i = 0; i < causes->sightings.count; i++) {
        const Sighting *sighting = &causes->sightings.items[i];
        if (is_written_by_others(causes, sighting->place, sighting->step))
            ARENA_PUSH(causes->unit->arena,
                       &causes->trace->steps.items[sighting->step - 1].readings, sighting->reading);
    }
}

// Of the writes that were lost at a place only the last is taken, or all that ever happened there
// would follow.
static void mark_writers(Causes *causes, uint32_t step, bool *has_loss) {
    for (size_t i = facts_of(causes, step)->first_read; i < end_of_reads(causes, step); i++) {
        const Read *read = &causes->reads.items[i];
        if (!read->is_overwritten || !has_loss[read->place])
            causes->trace->steps.items[read->writer - 1].roles |= ROLE_CAUSE;
        has_loss[read->place] |= read->is_overwritten;
    }
}

static void walk_back(Causes *causes) {
    const Trace *trace = causes->trace;
    bool *has_loss = memory_allocate(causes->users.count);
    bool *matters_later = memory_allocate(trace->threads.count);
    mark_writers(causes, (uint32_t)causes->facts.count, has_loss);
    for (uint32_t number = (uint32_t)trace->steps.count; number > 0; number--) {
        TraceStep *step = &trace->steps.items[number - 1];
        bool is_alone = step->thread == 0 && (step->roles & ROLE_SET_UP);
        step->roles |= !is_alone && listens(causes, number) ? ROLE_LISTENS : 0;
        const StepFacts *facts = facts_of(causes, number);
        if (matters_later[step->thread] &&
            (facts->assumes || (facts->is_test && (step->roles & ROLE_LISTENS))))
            step->roles |= ROLE_CAUSE;
        if (step->roles & ROLE_CAUSE) {
            mark_writers(causes, number, has_loss);
            matters_later[step->thread] = true;
        }
        if (step->kind == STEP_START) // the next run has the same name
            matters_later[step->thread] = false;
    }
    free(matters_later);
    free(has_loss);
}

static void mark_helpers(Causes *causes) {
    Machine *machine = machine_of(causes);
    bool *is_live = memory_allocate(causes->facts.count);
    for (size_t i = 0; i < inspect_thread_count(machine); i++)
        for (Ref frame = inspect_thread(machine, i).frame; frame;
             frame = layout_peek_ref(machine, frame, FRAME_CALLER))
            is_live[birth_of(causes, frame)] = true;
    for (uint32_t number = 1; number <= causes->trace->steps.count; number++) {
        TraceStep *step = &causes->trace->steps.items[number - 1];
        const StepFacts *facts = facts_of(causes, number);
        if (!step->callee || step->kind == STEP_START || is_live[facts->frame] ||
            facts->reaches_out)
            continue;
        step->roles |= ROLE_HELPER;
        // So is the beginning of a guard or a contract that only makes the call.
        const StepFacts *call = facts_of(causes, facts->frame);
        TraceStep *caller = &causes->trace->steps.items[facts->frame - 1];
        if (!call->is_statement && !call->reaches_out && !call->outcome &&
            caller->kind != STEP_START)
            caller->roles |= ROLE_HELPER;
    }
    free(is_live);
}

// A trace that is all set-up has none.
static void keep_sequential_story(Trace *trace) {
    for (size_t i = 0; (ARRAY_LAST(&trace->steps).roles & ROLE_SET_UP) && i < trace->steps.count;
         i++)
        if (trace->steps.items[i].thread == ARRAY_LAST(&trace->steps).thread)
            trace->steps.items[i].roles &= ~(uint32_t)ROLE_SET_UP;
}

void causes_mark(Causes *causes, const Result *result) {
    read_violation(causes, result);
    walk_back(causes);
    mark_helpers(causes);
    give_readings(causes);
    keep_sequential_story(causes->trace);
}

void causes_init(Causes *causes, const Unit *unit, Executor *executor, Trace *trace) {
    Machine *machine = &executor->machine;
    *causes = (Causes){.unit = unit, .executor = executor, .trace = trace};
    causes->regions = memory_allocate(machine->program->instructions.count * sizeof(Span));
    while (causes->words.count < layout_heap(machine)->words.count)
        ARRAY_PUSH(&causes->words, (History){0});
    ARRAY_PUSH(&causes->users, 0); // of place 0
    layout_heap(machine)->records_accesses = true;
    machine->watcher = (Watcher){note_instruction, causes};
}

void causes_free(Causes *causes) {
    machine_of(causes)->watcher = (Watcher){0};
    free(causes->regions);
    ARRAY_FREE(&causes->facts);
    ARRAY_FREE(&causes->reads);
    ARRAY_FREE(&causes->sightings);
    ARRAY_FREE(&causes->words);
    ARRAY_FREE(&causes->users);
    ARRAY_FREE(&causes->senders);
    ARRAY_FREE(&causes->has_begun);
}

#include "hosted/projection.h"

#include "hosted/codec.h"
#include "interp/layout.h"
#include "interp/schedule.h"
#include "ir/lower.h"
#include "result/variables.h"
#include "runtime/operations.h"

#include <string.h>

enum {
    FUEL = 1 << 22,       // instructions in one step
    MOST_STEPS = 4000000, // few states can still have a great many steps between them
    MOST_BYTES = 1 << 29, // or be very large
};

typedef struct {
    uint32_t words[CODEC_PARTS];
    ProjectedNode *node;
} State;

typedef struct {
    Projection *projection;
    Unit *unit;
    Machine machine;
    IrList observers;
    Codec codec;
    Arena scratch;
    Map seen, nodes, arrows;
    ARRAY(State) states;
    Text key, value;
    size_t step_count, byte_count;
    ProjectionLimit limit;
    const char *limit_met;
} Explorer;

static void add_value(Explorer *explorer, IrId observer) {
    Runtime *runtime = &explorer->machine.runtime;
    Value value = machine_observed(&explorer->machine, observer);
    text_truncate(&explorer->value, 0);
    if (value_is_defined(value))
        operation_text(runtime, value, &explorer->value);
    if (value_is_string(value))
        variables_add_quoted(&explorer->key, text_string(&explorer->value), explorer->value.length);
    else
        text_add(&explorer->key, text_string(&explorer->value));
    text_add_char(&explorer->key, '\0');
}

// `key` holds the text of each value, with a NUL after it.
static ProjectedNode *add_node(Explorer *explorer) {
    Arena *arena = explorer->unit->arena;
    ProjectedNode *node = ARENA_NEW(arena, ProjectedNode);
    node->index = explorer->projection->nodes.count;
    node->values = ARENA_NEW_ARRAY(arena, const char *, (size_t)explorer->observers.count);
    const char *value = arena_copy(arena, explorer->key.bytes, explorer->key.length);
    for (int32_t i = 0; i < explorer->observers.count; i++, value += strlen(value) + 1)
        node->values[i] = *value ? value : NULL;
    ARENA_PUSH(arena, &explorer->projection->nodes, node);
    map_put_bytes(&explorer->nodes, &explorer->scratch, explorer->key.bytes, explorer->key.length,
                  node);
    return node;
}

static ProjectedNode *current_node(Explorer *explorer) {
    text_truncate(&explorer->key, 0);
    for (int32_t i = 0; i < explorer->observers.count; i++)
        add_value(explorer, ir_item(explorer->machine.program, explorer->observers, i));
    ProjectedNode *node =
        map_get_bytes(&explorer->nodes, explorer->key.bytes, explorer->key.length);
    return node ? node : add_node(explorer);
}

static ProjectedArrow *arrow_between(Explorer *explorer, const ProjectedNode *from,
                                     const ProjectedNode *to) {
    const size_t key[] = {from->index, to->index};
    ProjectedArrow *arrow = map_get_bytes(&explorer->arrows, key, sizeof key);
    if (!arrow) {
        arrow = ARENA_NEW(explorer->unit->arena, ProjectedArrow);
        *arrow = (ProjectedArrow){.from = from, .to = to};
        ARENA_PUSH(explorer->unit->arena, &explorer->projection->arrows, arrow);
        map_put_bytes(&explorer->arrows, &explorer->scratch, key, sizeof key, arrow);
    }
    return arrow;
}

static void add_cause(Arena *arena, ProjectedArrow *arrow, const Step *step) {
    Span span = step->started ? step->started->span : step->first ? step->first->span : (Span){0};
    for (size_t i = 0; i < arrow->causes.count; i++)
        if (arrow->causes.items[i].source == span.source &&
            arrow->causes.items[i].start == span.start)
            return;
    ARENA_PUSH(arena, &arrow->causes, span);
}

// Takes note of the state that the machine is in, and gives its node.
static ProjectedNode *arrive(Explorer *explorer) {
    State state = {0};
    codec_encode(&explorer->codec, &explorer->machine, state.words);
    explorer->byte_count += explorer->codec.size;
    state.node = map_get_bytes(&explorer->seen, state.words, sizeof state.words);
    if (state.node)
        return state.node;
    state.node = current_node(explorer);
    state.node->may_end |= machine_has_ended(&explorer->machine);
    map_put_bytes(&explorer->seen, &explorer->scratch, state.words, sizeof state.words, state.node);
    ARRAY_PUSH(&explorer->states, state);
    return state.node;
}

static bool shows_too_much(const Explorer *explorer) {
    return explorer->projection->nodes.count > PROJECTION_MOST_NODES ||
           explorer->projection->arrows.count > PROJECTION_MOST_ARROWS;
}

static bool is_too_large(const Explorer *explorer) {
    return explorer->limit_met || shows_too_much(explorer) ||
           explorer->states.count > PROJECTION_MOST_STATES || explorer->step_count > MOST_STEPS ||
           explorer->byte_count > MOST_BYTES;
}

static void take_steps(Explorer *explorer, const ProjectedNode *from, ActorId actor) {
    Machine *machine = &explorer->machine;
    HeapMark mark = heap_mark(layout_heap(machine));
    machine->choices.count = 0;
    do {
        Stop stop = machine_step(machine, actor);
        explorer->step_count++;
        if (!explorer->limit_met)
            explorer->limit_met = explorer->limit.met(explorer->limit.context);
        explorer->projection->is_partial |= stop == STOP_CUT;
        if (stop == STOP_NONE || stop == STOP_ERROR || stop == STOP_FAILURE) {
            ProjectedNode *to = arrive(explorer);
            to->may_fail |= stop != STOP_NONE;
            if (to != from)
                add_cause(explorer->unit->arena, arrow_between(explorer, from, to), &machine->step);
        }
        heap_rewind(layout_heap(machine), mark);
    } while (!is_too_large(explorer) && machine_next_choices(machine));
}

static void explore(Explorer *explorer) {
    ActorList actors = {0};
    arrive(explorer);
    for (size_t i = 0; i < explorer->states.count && !is_too_large(explorer); i++) {
        State state = explorer->states.items[i];
        codec_decode(&explorer->codec, &explorer->machine, state.words);
        schedule_actors(&explorer->machine, &actors);
        for (size_t j = 0; j < actors.count; j++)
            take_steps(explorer, state.node, actors.items[j].id);
    }
    ARRAY_FREE(&actors);
    explorer->projection->state_count = explorer->states.count;
}

static void follow_trace(Explorer *explorer, const Trace *trace) {
    Machine *machine = &explorer->machine;
    codec_decode(&explorer->codec, machine, explorer->states.items[0].words);
    ProjectedNode *node = explorer->states.items[0].node;
    node->is_on_trace = true;
    for (size_t i = 0; i < trace->moves.count; i++) {
        const Move *move = &trace->moves.items[i];
        machine->choices.count = 0;
        for (size_t j = 0; j < move->choice_count; j++)
            ARRAY_PUSH(&machine->choices, (Choice){.taken = move->choices[j]});
        machine_step(machine, move->actor);
        ProjectedNode *next = current_node(explorer);
        if (next != node) {
            ProjectedArrow *arrow = arrow_between(explorer, node, next);
            ARENA_PUSH(explorer->unit->arena, &arrow->steps, i + 1);
        }
        node = next;
        node->is_on_trace = true;
    }
    explorer->projection->trace_end = node;
}

static void refuse(const Explorer *explorer) {
    Diagnostics *diagnostics = explorer->unit->diagnostics;
    if (shows_too_much(explorer))
        diagnostics_error(diagnostics, (Span){0}, "too-large",
                          "the state graph is too large to draw: the limit is %d combinations of "
                          "values and %d arrows; name fewer variables with --show, or use "
                          "--view trace",
                          PROJECTION_MOST_NODES, PROJECTION_MOST_ARROWS);
    else if (explorer->limit_met)
        diagnostics_error(
            diagnostics, (Span){0}, "too-large",
            "the program has too many states for them to be drawn %s; use --view trace",
            explorer->limit_met);
    else
        diagnostics_error(diagnostics, (Span){0}, "too-large",
                          "the program is too large for a state graph: the limit is %d states "
                          "over all its variables, shown or not, with %d steps and %d MB between "
                          "them; use --view trace",
                          PROJECTION_MOST_STATES, MOST_STEPS, MOST_BYTES >> 20);
}

static void free_explorer(Explorer *explorer) {
    machine_free(&explorer->machine);
    codec_free(&explorer->codec);
    arena_free(&explorer->scratch);
    ARRAY_FREE(&explorer->states);
    text_free(&explorer->key);
    text_free(&explorer->value);
}

bool projection_explore(Projection *projection, Unit *unit, Semantics semantics, Property *shown,
                        const Result *counterexample, ProjectionLimit limit) {
    // The broken formula comes along because it may count a channel, which then keeps its messages.
    Property *properties[] = {shown, counterexample ? (Property *)counterexample->property : NULL};
    Goal goal = {.property_count = properties[1] ? 2 : 1, .properties = {0, 1}};
    Program program;
    if (!lower_unit(&program, unit, (PropertyList){properties, goal.property_count, 0}, semantics))
        return false;
    *projection = (Projection){0};
    Explorer explorer = {projection, unit, .observers = program.properties.items[0].observers,
                         .codec.width = CODEC_PARTS, .limit = limit};
    machine_init(&explorer.machine, &program, &goal, NULL, 0);
    explorer.machine.fuel = FUEL;
    explore(&explorer);
    bool fits = !is_too_large(&explorer);
    explorer.machine.fuel = 0;
    if (!fits)
        refuse(&explorer);
    else if (counterexample)
        follow_trace(&explorer, &counterexample->trace);
    free_explorer(&explorer);
    ir_free(&program);
    return fits;
}

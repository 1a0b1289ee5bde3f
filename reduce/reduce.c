#include "reduce/reduce.h"

#include "base/hash.h"
#include "base/memory.h"
#include "reduce/passes.h"

enum { MOST_TRIALS = 48 }; // each slices the program once

static void select_observers(Program *program, const Goal *goal) {
    for (size_t i = 0; i < program->observers.count; i++)
        program->observers.items[i].is_active = false;
    for (uint32_t i = 0; i < goal->property_count; i++) {
        IrList observers = program->properties.items[goal->properties[i]].observers;
        for (int32_t k = 0; k < observers.count; k++)
            program->observers.items[ir_item(program, observers, k)].is_active = true;
    }
}

static uint64_t signature_of(const Program *program) {
    uint64_t hash = 1;
    for (size_t i = 0; i < program->observers.count; i++)
        hash = hash_mix(hash, program->observers.items[i].is_active);
    for (size_t i = 0; i < program->expressions.count; i++) {
        const IrExpression *expression = &program->expressions.items[i];
        hash = hash_mix(hash, expression->flags &
                                  (IR_FORGETS | IR_CLAMPS | IR_HOLLOW | IR_STAMPS | IR_GUESSES));
        hash = hash_mix(hash_mix(hash, (uint32_t)expression->low), (uint32_t)expression->high);
        hash = hash_mix(hash, (uint32_t)expression->period);
    }
    return hash;
}

void reduce_list_variable(const Program *program, SlotList *list, IrId slot) {
    const IrSlot *slots = program->slots.items;
    for (size_t i = 0; i < list->count; i++)
        if (slots[list->items[i]].variable == slots[slot].variable)
            return;
    ARRAY_PUSH(list, slot);
}

static void begin(Reduction *reduction, const Program *program, const Goal *goal) {
    *reduction = (Reduction){0};
    ir_copy(&reduction->program, program);
    select_observers(&reduction->program, goal);
}

// `widening` may be NULL.
static void run_later_passes(Reduction *reduction, Flow *flow, const Goal *goal,
                             const Widening *widening) {
    Program *program = &reduction->program;
    Origin *origins = bounds_find_origins(flow);
    if (!check_set_has(goal->checks, CHECK_OVERFLOW))
        reduce_cap_counters(reduction, flow, origins);
    if (widening)
        gaps_find(reduction, flow, origins, widening);
    free(origins);
    bounds_mark_variables(program, flow);
    reduce_hide_cells(program, flow, goal);
    reduce_clear_dead_slots(program);
    watchers_thin_pairs(program, flow, goal);
}

void reduce_program(Reduction *reduction, const Program *program, const Goal *goal, bool enabled) {
    begin(reduction, program, goal);
    if (enabled) {
        Flow flow;
        flow_build(&flow, &reduction->program, goal->properties, goal->property_count);
        reduce_slice(&reduction->program, &flow, goal, NULL);
        run_later_passes(reduction, &flow, goal, NULL);
        flow_free(&flow);
    }
    reduction->signature = signature_of(&reduction->program);
}

typedef struct {
    const Program *program;
    const Goal *goal;
    const Widening *widening;
    bool *seeds; // by expression
    Reduction *reduction;
    Flow flow;
} Trial;

static bool slice_without_seeds(Trial *trial) {
    const Goal *goal = trial->goal;
    Program *program = &trial->reduction->program;
    reduce_free(trial->reduction);
    flow_free(&trial->flow);
    begin(trial->reduction, trial->program, goal);
    flow_build(&trial->flow, program, goal->properties, goal->property_count);
    bool can_guess = forget_values(program, &trial->flow, goal, trial->widening, trial->seeds);
    reduce_slice(program, &trial->flow, goal, NULL);
    return can_guess && forget_is_sound(&trial->flow);
}

// The places of one class are taken or left together.
static void try_each_class(Trial *trial) {
    size_t count = trial->program->expressions.count;
    bool *is_tried = memory_allocate(count * sizeof(bool));
    for (IrId id = 0, trials = 0; id < (IrId)count && trials < MOST_TRIALS; id++) {
        if (!trial->widening->is_forgotten[id] || is_tried[id])
            continue;
        for (IrId other = id; other < (IrId)count; other++)
            is_tried[other] |=
                flow_find(&trial->flow, flow_cell(other)) == flow_find(&trial->flow, flow_cell(id));
        trials++;
        trial->seeds[id] = true;
        trial->seeds[id] = slice_without_seeds(trial);
    }
    free(is_tried);
}

void reduce_widely(Reduction *reduction, const Program *program, const Goal *goal,
                   const Widening *widening) {
    *reduction = (Reduction){0};
    Trial trial = {program, goal, widening, widening->is_forgotten, reduction, {0}};
    bool *some = memory_allocate(program->expressions.count * sizeof(bool));
    if (!slice_without_seeds(&trial)) {
        trial.seeds = some;
        try_each_class(&trial);
        if (!slice_without_seeds(&trial))
            internal_error("what could be forgotten a moment ago cannot be now");
    }
    for (size_t i = 0; i < program->expressions.count; i++)
        reduction->guesses |= (reduction->program.expressions.items[i].flags & IR_GUESSES) != 0;
    if (reduction->guesses)
        forget_list_variables(&trial.flow, &reduction->forgotten);
    run_later_passes(reduction, &trial.flow, goal, widening);
    reduction->signature = signature_of(&reduction->program);
    flow_free(&trial.flow);
    free(some);
}

void reduce_mark_bounded(Program *program, const Goal *goal) {
    Reduction reduction;
    reduce_program(&reduction, program, goal, true);
    for (size_t i = 0; i < program->slots.count; i++)
        program->slots.items[i].is_bounded = reduction.program.slots.items[i].is_bounded;
    reduce_free(&reduction);
}

bool *reduce_to_part(Program *program, const Goal *goal, const bool *visited) {
    Flow flow;
    flow_build(&flow, program, goal->properties, goal->property_count);
    reduce_slice(program, &flow, goal, visited);
    bool *needed = memory_allocate(program->expressions.count * sizeof(bool));
    for (IrId id = 0; id < (IrId)program->expressions.count; id++)
        needed[id] = flow_class(&flow, flow_value(id))->marks & MARK_NEEDED;
    flow_free(&flow);
    return needed;
}

void reduce_free(Reduction *reduction) {
    ir_free(&reduction->program);
    ARRAY_FREE(&reduction->counters);
    ARRAY_FREE(&reduction->forgotten);
    ARRAY_FREE(&reduction->gapped);
}

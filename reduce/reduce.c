#include "reduce/reduce.h"

#include "base/hash.h"
#include "base/memory.h"
#include "reduce/passes.h"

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
        hash = hash_mix(hash, expression->flags & (IR_FORGETS | IR_CLAMPS | IR_HOLLOW));
        hash = hash_mix(hash_mix(hash, (uint32_t)expression->low), (uint32_t)expression->high);
        hash = hash_mix(hash, (uint32_t)expression->period);
    }
    return hash;
}

static void run_passes(Reduction *reduction, const Goal *goal) {
    Program *program = &reduction->program;
    Flow flow;
    flow_build(&flow, program, goal->properties, goal->property_count);
    reduce_slice(program, &flow, goal, NULL);
    if (!check_set_has(goal->checks, CHECK_OVERFLOW))
        reduce_cap_counters(reduction, &flow);
    reduce_hide_cells(program, &flow, goal);
    reduce_clear_dead_slots(program);
    watchers_thin_pairs(program, &flow, goal);
    flow_free(&flow);
}

void reduce_program(Reduction *reduction, const Program *program, const Goal *goal, bool enabled) {
    *reduction = (Reduction){0};
    ir_copy(&reduction->program, program);
    select_observers(&reduction->program, goal);
    if (enabled)
        run_passes(reduction, goal);
    reduction->signature = signature_of(&reduction->program);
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
}

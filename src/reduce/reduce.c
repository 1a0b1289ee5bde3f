#include "reduce/reduce.h"

#include "base/hash.h"

static void select_observers(Program *program, const Goal *goal) {
    for (size_t i = 0; i < program->observers.count; i++)
        program->observers.items[i].is_active = false;
    for (uint32_t i = 0; i < goal->property_count; i++) {
        IrList observers = program->properties.items[goal->properties[i]].observers;
        for (int32_t k = 0; k < observers.count; k++)
            if (ir_item(program, observers, k) != IR_NONE)
                program->observers.items[ir_item(program, observers, k)].is_active = true;
    }
}

static uint64_t signature_of(const Program *program) {
    uint64_t hash = 1;
    for (size_t i = 0; i < program->observers.count; i++)
        hash = hash_mix(hash, program->observers.items[i].is_active);
    return hash;
}

void reduce_program(Reduction *reduction, const Program *program, const Goal *goal, bool enabled) {
    (void)enabled;
    *reduction = (Reduction){0};
    ir_copy(&reduction->program, program);
    select_observers(&reduction->program, goal);
    reduction->signature = signature_of(&reduction->program);
}

void reduce_free(Reduction *reduction) {
    ir_free(&reduction->program);
    ARRAY_FREE(&reduction->counters);
}

const char *reduce_rules_out(const Program *program, Check check) {
    (void)program;
    (void)check;
    return NULL;
}

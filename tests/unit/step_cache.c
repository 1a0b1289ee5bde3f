// The step cache hits, and an expansion from it is the interpreter's in every field.
//
// A search stops at its first finding, and the audit compares steps only as they are packed. So
// this is what shows that nothing is lost between packing and unpacking.
#include "check.h"
#include "hosted/space.h"
#include "ir/lower.h"
#include "parser_fixture.h"
#include "reduce/reduce.h"

static const char PROGRAM[] = "process main() {\n"
                              "  @init() {\n"
                              "    level = 0\n"
                              "    gate = 0\n"
                              "    walker(2, level)\n"
                              "    walker(3, level)\n"
                              "    spinner(gate)\n"
                              "    sleeper(gate)\n"
                              "  }\n"
                              "}\n"
                              "process walker(size, level) {\n"
                              "  @init() {\n"
                              "    place = 0\n"
                              "  }\n"
                              "  true {\n"
                              "    place = (place + choose(0, 1)) % size\n"
                              "    level = place\n"
                              "    assert(level < 2)\n"
                              "    sleep(size)\n"
                              "  }\n"
                              "}\n"
                              "process spinner(gate) {\n"
                              "  gate == 0 {\n"
                              "  }\n"
                              "}\n"
                              "process sleeper(gate) {\n"
                              "  true {\n"
                              "    gate = choose(0, 1)\n"
                              "    sleep(5)\n"
                              "  }\n"
                              "}\n";

typedef struct {
    size_t hits, misses, differences;
    size_t findings, spins, waits, jumps; // in expansions that came from the cache alone
} Tally;

static void lower_program(Program *program, bool is_timed) {
    Unit *unit = parsed(PROGRAM);
    if (unit->diagnostics->error_count)
        internal_error("cannot parse the program");
    Typing *typing = typecheck_unit(unit, false);
    PropertyList properties = {0};
    ARENA_PUSH(&arena, &properties, ltl_from_text(unit, typing, "[]<>(main.level == 1)", false));
    if (unit->diagnostics->error_count ||
        !lower_unit(program, unit, properties, (Semantics){.timed = is_timed}))
        internal_error("cannot lower the program");
}

static bool is_same_successor(Successor one, Successor other) {
    return one.actor == other.actor && one.jump == other.jump && one.waits == other.waits &&
           one.idles == other.idles && one.renaming_count == other.renaming_count;
}

static bool is_same_contender(Contender one, Contender other) {
    return one.id == other.id && one.can_step == other.can_step &&
           one.can_step_at_once == other.can_step_at_once && one.can_spin == other.can_spin &&
           (!one.can_spin || one.spin == other.spin);
}

static bool is_same_reading(Reading one, Reading other) {
    return one.true_atoms == other.true_atoms && one.unreadable_atoms == other.unreadable_atoms &&
           one.defined == other.defined && one.is_ready == other.is_ready &&
           one.reads_unknown == other.reads_unknown;
}

static bool is_same_expansion(const Expansion *one, const Expansion *other) {
    bool is_same = one->successors.count == other->successors.count &&
                   one->states.count == other->states.count &&
                   one->contenders.count == other->contenders.count &&
                   one->readings.count == other->readings.count &&
                   one->findings == other->findings && one->can_stop == other->can_stop &&
                   one->cycle_matters == other->cycle_matters;
    for (size_t i = 0; is_same && i < one->successors.count; i++)
        is_same = is_same_successor(one->successors.items[i], other->successors.items[i]);
    for (size_t i = 0; is_same && i < one->states.count; i++)
        is_same = one->states.items[i] == other->states.items[i];
    for (size_t i = 0; is_same && i < one->contenders.count; i++)
        is_same = is_same_contender(one->contenders.items[i], other->contenders.items[i]);
    for (size_t i = 0; is_same && i < one->readings.count; i++)
        is_same = is_same_reading(one->readings.items[i], other->readings.items[i]);
    return is_same;
}

static void count_recalled(Tally *tally, const Expansion *expansion) {
    tally->findings += expansion->findings != 0;
    for (size_t i = 0; i < expansion->contenders.count; i++)
        tally->spins += expansion->contenders.items[i].can_spin;
    for (size_t i = 0; i < expansion->successors.count; i++) {
        tally->waits += expansion->successors.items[i].waits;
        tally->jumps += expansion->successors.items[i].jump != 0;
    }
}

// The cache rests for the second expansion. Both come from one store, so their handles compare.
static void expand_twice(Space *space, const uint32_t *state, Expansion *expansion, Tally *tally) {
    StepCache *cache = &space->cache;
    Expansion worked_out = {0};
    cache->hits = cache->misses = 0;
    space_expand(space, state, false, expansion);
    tally->hits += cache->hits;
    tally->misses += cache->misses;
    if (cache->hits && !cache->misses)
        count_recalled(tally, expansion);
    cache->rest = 1;
    space_expand(space, state, false, &worked_out);
    tally->differences += cache->is_on || !is_same_expansion(expansion, &worked_out);
    cache->rest = 0;
    expansion_free(&worked_out);
}

static void add_if_new(Store *seen, MemoRow *queue, const uint32_t *state) {
    size_t count = seen->count;
    store_add(seen, (const uint8_t *)state, CODEC_PARTS * sizeof *state);
    for (size_t i = 0; seen->count > count && i < CODEC_PARTS; i++)
        ARRAY_PUSH(queue, state[i]);
}

static Tally visit_all(Space *space, const uint32_t *first) {
    Tally tally = {0};
    Store seen = {0};
    MemoRow queue = {0};
    Expansion expansion = {0};
    add_if_new(&seen, &queue, first);
    for (size_t next = 0; next < queue.count; next += CODEC_PARTS) {
        expand_twice(space, queue.items + next, &expansion, &tally);
        for (size_t i = 0; i < expansion.states.count; i += CODEC_PARTS)
            add_if_new(&seen, &queue, expansion.states.items + i);
    }
    expansion_free(&expansion);
    ARRAY_FREE(&queue);
    store_free(&seen);
    return tally;
}

static Tally search(bool is_timed) {
    Job job = {.kind = JOB_CYCLE,
               .goal = {.checks = 1U << CHECK_ERRORS, .property_count = 1},
               .fairness = FAIRNESS_WEAK,
               .merges = true,
               .renumbers = true};
    Program program;
    Reduction reduction;
    Space space;
    uint32_t first[CODEC_PARTS];
    lower_program(&program, is_timed);
    reduce_program(&reduction, &program, &job.goal, true);
    JobStatus *status = memory_allocate(job_status_size(&reduction.program));
    space_init(&space, &reduction.program, &job, status, first);
    Tally tally = visit_all(&space, first);
    space_free(&space);
    free(status);
    reduce_free(&reduction);
    ir_free(&program);
    return tally;
}

int main(void) {
    Tally untimed = search(false), timed = search(true);
    CHECK_INT(untimed.differences, 0);
    CHECK_INT(timed.differences, 0);
    CHECK(untimed.hits > 2 * untimed.misses);
    CHECK(untimed.findings && untimed.spins && untimed.waits);
    CHECK(timed.jumps);
    arena_free(&arena);
    return check_finish();
}

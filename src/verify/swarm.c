// --swarm: in place of each exhaustive search, many bit-state searches that differ in their seeds.
#include "verify/swarm.h"

enum { SMALLEST_SWARM_BITS = 15, LARGEST_SWARM_BITS = 30, SWARM_BYTES_PER_LEVEL = 256 };

// Members differ in their hash functions, the order of their choices and how deep they go.
static void equip(const Session *session, Task *task, int seed) {
    static const uint64_t depths[] = {100000, 1000, 1000000, 10000};
    const VerifyOptions *options = &session->options;
    uint64_t at_once = options->slurm                   ? 1
                       : options->swarm < options->jobs ? (uint64_t)options->swarm
                                                        : (uint64_t)options->jobs;
    uint64_t share = options->memory / at_once / 4;
    task->seed = seed;
    task->table_bits = SMALLEST_SWARM_BITS;
    while (task->table_bits < LARGEST_SWARM_BITS && (UINT64_C(2) << task->table_bits) / 8 <= share)
        task->table_bits++;
    task->depth = depths[(size_t)(seed - 1) % COUNT_OF(depths)];
    if (task->depth > share / SWARM_BYTES_PER_LEVEL)
        task->depth = share / SWARM_BYTES_PER_LEVEL + 1;
}

void swarm_begin(Session *session) {
    size_t count = session->tasks.count;
    for (int seed = 1; seed <= session->options.swarm; seed++)
        for (size_t i = 0; i < count; i++) {
            Task *first = session->tasks.items[i];
            equip(session, seed == 1 ? first : agenda_repeat(session, first), seed);
        }
}

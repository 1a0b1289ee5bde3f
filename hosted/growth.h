// Watches a sample of the states for what keeps growing, to explain a search that does not end.
#ifndef INICHECK_HOSTED_GROWTH_H
#define INICHECK_HOSTED_GROWTH_H

#include "base/map.h"
#include "hosted/job.h"
#include "interp/machine.h"

// A zeroed one is ready for use.
typedef struct {
    Arena arena;
    Map records;
    ARRAY(struct GrowthRecord *) all;
    uint64_t samples;
} GrowthWatch;

void growth_sample(GrowthWatch *watch, Machine *machine, Growth *growth);
void growth_free(GrowthWatch *watch);

#endif

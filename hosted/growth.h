// Watches a sample of the states for what keeps growing, to explain a search that does not end.
#ifndef INICHECK_HOSTED_GROWTH_H
#define INICHECK_HOSTED_GROWTH_H

#include "base/map.h"
#include "hosted/job.h"
#include "interp/machine.h"

// One variable, queue, stack or kind of process in one state.
typedef struct {
    GrowthKind kind;
    int64_t id;               // among those of its kind
    const char *owner, *name; // the first may be ""; they last only for the call
    Span span;
    double size;
    IrId slot;       // of a variable, in Program.slots
    Value value;     // likewise
    bool is_bounded; // likewise, if it is a number
} Measure;

typedef void MeasureTaker(void *context, const Measure *measure);

// Of several calls that have a variable, the innermost comes first.
void growth_measure(Machine *machine, MeasureTaker *take, void *context);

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

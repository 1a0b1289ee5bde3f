// How large the numbers in a flow graph can get.
#ifndef INICHECK_REDUCE_BOUNDS_H
#define INICHECK_REDUCE_BOUNDS_H

#include "reduce/flow.h"

typedef struct {
    int64_t low, high;
} Bounds;

static const Bounds bounds_none = {INT64_MAX, INT64_MIN};
static const Bounds bounds_any = {INT64_MIN / 2, INT64_MAX / 2};

typedef struct {
    uint32_t
        waiting;   // edges into it from nodes without bounds: none is left unless a cycle feeds it
    Bounds values; // what comes in from outside any cycle
} Origin;

// By node. It bounds those that only constants feed, such as `limit` and `limit - 1`.
Origin *bounds_find_origins(const Flow *flow);

static inline Bounds bounds_of(const Origin *origins, FlowNode node) {
    return origins[node].waiting > 0 ? bounds_any : origins[node].values;
}

void bounds_widen(Bounds *bounds, Bounds other);
bool bounds_fit_an_int(Bounds bounds);
bool bounds_keep_count(const FlowEdge *edge); // it copies, or adds a constant

// Sets IrSlot.is_bounded, which serves only the words of a report.
void bounds_mark_variables(Program *program, const Flow *flow);

#endif

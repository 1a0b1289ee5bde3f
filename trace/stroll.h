// One long random execution, to see which values never settle. It decides no verdict.
#ifndef INICHECK_TRACE_STROLL_H
#define INICHECK_TRACE_STROLL_H

#include "hosted/job.h"

typedef struct {
    const Program *program;
    const Goal *goal;
    size_t steps;
    bool *is_restless; // by expression, or NULL: set for each place that keeps having new values

    size_t restless_count; // of such places
    Growth growth;
} Stroll;

void stroll_take(Stroll *stroll);

#endif

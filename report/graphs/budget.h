// The time and memory that drawing may take.
#ifndef INICHECK_REPORT_GRAPHS_BUDGET_H
#define INICHECK_REPORT_GRAPHS_BUDGET_H

#include <stdint.h>
#include <sys/types.h>

typedef struct {
    double deadline;    // by workspace_now; 0 for none
    uint64_t memory;    // bytes; 0 for no limit
    int earlier_signal; // one that has ended the search does not end the drawing
    pid_t worker;       // the process that draws, if it is not this one
    double weighed_at;
} Budget;

// Takes a Budget. Gives NULL, or words for the limit that is met, such as "within --memory".
const char *budget_limit_met(void *context);

#endif

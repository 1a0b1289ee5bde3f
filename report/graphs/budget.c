#include "report/graphs/budget.h"

#include "base/system.h"
#include "spin/workspace.h"

#define SECONDS_BETWEEN_WEIGHINGS 0.01

const char *budget_limit_met(void *context) {
    Budget *budget = context;
    double now = workspace_now();
    if (workspace_signal() != budget->earlier_signal)
        return "before the interruption";
    if (budget->deadline > 0 && now > budget->deadline)
        return "in the time of --timeout";
    if (!budget->memory || now - budget->weighed_at < SECONDS_BETWEEN_WEIGHINGS)
        return NULL;
    budget->weighed_at = now;
    uint64_t used = budget->worker ? system_memory_of(budget->worker) : system_own_memory();
    return used > budget->memory ? "within --memory" : NULL;
}

// One timer is enough: of several open deadlines `<>[<= n]` the oldest ends first, and of several
// windows `[][<= n]` the newest ends last.
#include "hosted/monitor.h"

bool monitor_read(Monitor *monitor, const Deadline *deadline, Valuation state) {
    bool is_due = (deadline->always || !monitor->has_begun) &&
                  (deadline->premise < 0 || state >> deadline->premise & 1);
    bool is_met = state >> deadline->goal & 1;
    monitor->has_begun = true;
    if (is_due && (deadline->kind == DEADLINE_THROUGHOUT || !monitor->left))
        monitor->left = deadline->bound + 1;
    if (deadline->kind == DEADLINE_WITHIN && is_met)
        monitor->left = 0;
    return deadline->kind == DEADLINE_WITHIN || !monitor->left || is_met;
}

// A free jump is as long, or as short, as is worst for the formula.
bool monitor_pass(Monitor *monitor, const Deadline *deadline, int64_t jump) {
    if (!monitor->left)
        return true;
    if (deadline->kind == DEADLINE_WITHIN && (jump < 0 || jump >= monitor->left))
        return false;
    if (jump > 0)
        monitor->left = jump < monitor->left ? monitor->left - jump : 0;
    return true;
}

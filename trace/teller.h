// Takes moves on the unreduced program, and tells each as a step in source terms.
#ifndef INICHECK_TRACE_TELLER_H
#define INICHECK_TRACE_TELLER_H

#include "trace/causes.h"
#include "trace/conditions.h"
#include "trace/names.h"

// Its parts point at each other, so it cannot be moved.
typedef struct {
    const Unit *unit;
    const Program *program;
    Trace *trace;
    Executor executor;
    Names names;
    Causes causes;
    Conditions conditions;
    Stop stop;       // of the last step
    const char *cut; // why, if that is STOP_CUT
    CheckSet faults; // that the last step violated
    int64_t clock;
    const IrEvent *first_timer;
    bool depends_on_time; // it has a sleep, or two timers
} Teller;

// Observes the program's formulas, as far as a goal has room for them.
Goal teller_goal_of_all(const Program *program);

void teller_init(Teller *teller, const Unit *unit, const Program *program, const Goal *goal,
                 Trace *trace);
void teller_free(Teller *teller);

// Adds the step to the trace. Gives NULL, or why the move is not possible; then the teller can
// only be freed.
const char *teller_take(Teller *teller, Move move);

// The step that a possible move would be, but for its changes and messages. The state stays as it
// is, and the machine's runtime says how the step would stop.
TraceStep teller_foresee(Teller *teller, Move move);

#endif

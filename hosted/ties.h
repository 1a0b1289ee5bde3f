// What the program's text says of each event: who can stop it, whom it waits for, and who waits
// for it. The reductions of the hosted model rest on these facts.
#ifndef INICHECK_HOSTED_TIES_H
#define INICHECK_HOSTED_TIES_H

#include "interp/layout.h"

// Who can stop, restart or reconfigure an event.
typedef enum { SWAYED_BY_NOBODY, SWAYED_BY_ITS_RUNS, SWAYED_BY_OTHERS } Sway;

typedef struct {
    Sway sway;
    bool waits;             // its `$(…)` names another rule
    bool is_awaited;        // the `$(…)` of another rule names it
    bool holds_up_thread;   // and that is no event's start, but a step of a thread
    bool is_observed;       // a formula names a variable of its runs
    bool has_lasting_owner; // some event of its activation stays active for ever
    bool owner_polls;       // its quiet activation goes round its rules, for it cannot wait
    // Events that never have two runs under way between them are a circle. This is the number of
    // its first event, or IR_NONE if even the runs of this one can overlap.
    IrId circle;
} EventTies;

typedef struct {
    const Program *program;
    EventTies *events;      // by Program.events
    bool *only_waits;       // by Program.routines: it takes no step while its events are active
    bool can_have_backlog;  // the backlog assumption may hold a timer or an external event back
    bool threads_hold_back; // and whether it does may depend on where a process stands
    bool has_fickle_timers; // something else may keep a timer from starting, too
} Ties;

void ties_init(Ties *ties, const Program *program);
void ties_free(Ties *ties);

static inline const EventTies *ties_of(const Ties *ties, const IrEvent *event) {
    return &ties->events[event - ties->program->events.items];
}

static inline const EventTies *ties_of_event(const Ties *ties, Machine *machine, Value event) {
    return ties_of(ties, layout_event_info(machine, event));
}

static inline bool ties_comes_from_outside(const IrEvent *event) {
    return event->kind == IR_EVENT_EVERY || event->kind == IR_EVENT_CRON ||
           event->kind == IR_EVENT_EXTERNAL;
}

bool ties_waits_for(const Program *program, const IrEvent *event, IrId other);

#endif

// Who may take the next step: the backlog assumption, and the clock.
#ifndef INICHECK_INTERP_SCHEDULE_H
#define INICHECK_INTERP_SCHEDULE_H

#include "interp/machine.h"

// Lists the threads that are awake, the starts that are possible, and the clock if it may jump.
// A listed thread may still turn out to be blocked.
void schedule_actors(Machine *machine, ActorList *actors);

// The same for one event or one live thread, without the backlog assumption: for a run.
bool schedule_can_start(Machine *machine, Value event);
bool schedule_is_asleep(Machine *machine, ActorId thread);

// Whether nothing but `restart` could make any of its events run again, and no formula looks at
// them.
bool schedule_is_spent(Machine *machine, Ref activation);

// Whether a channel holds so many messages that a process which can step holds the timers back.
bool schedule_has_backlog(Machine *machine);

// Tries the actor's step every way, and takes it back. This overwrites `choices` and `step`.
bool schedule_can_step(Machine *machine, ActorId actor, bool without_waiting);

// Whether it can step however the guesses about its guards come out. A quiet thread whose guard
// is guessed anew each time always has a step, but may in truth wait for good.
bool schedule_must_step(Machine *machine, ActorId actor, bool without_waiting);

// None of the listed actors must step, and no deadline is pending.
bool schedule_may_be_stuck(Machine *machine, const ActorList *actors);

// Milliseconds to the next moment at which a timer falls due or a sleep ends; -1 if there is none.
int64_t schedule_next_deadline(Machine *machine);

// Lets time pass, whatever else is possible: for the real clock. Deadlines stop at zero.
void schedule_advance(Machine *machine, int64_t milliseconds);

// Before the first step: sets the date, as a moment of runtime/cron.h.
void schedule_set_calendar(Machine *machine, int64_t moment);

// The step of ACTOR_CLOCK.
void schedule_jump(Machine *machine);

#endif

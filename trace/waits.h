// Why a thread cannot move, or an event cannot start.
// Each function tries steps, and so overwrites what the machine says of the last one.
#ifndef INICHECK_TRACE_WAITS_H
#define INICHECK_TRACE_WAITS_H

#include "trace/teller.h"

typedef ARRAY(Wait) WaitList;

// Those of the present state: the threads', and then the events'.
WaitList waits_now(Teller *teller);

// Adds to the trace what has changed about its threads' waits since they were last recorded.
void waits_record(Teller *teller);

// After the last step of an endless trace.
void waits_record_starved(Teller *teller);

#endif

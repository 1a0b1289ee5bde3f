// Proves that the repeated part of a trace can be taken for ever, though no state ever repeats.
#ifndef INICHECK_TRACE_ENDLESS_H
#define INICHECK_TRACE_ENDLESS_H

#include "result/result.h"

// Saved traces are proved again with this, so it may be raised but never lowered.
enum { ENDLESS_MOST_STEPS = 60000 };

// Whether the round goes on for ever, without waiting and weakly fair, if no integer wraps. A sum
// may have to pass its target before that shows, and gets about `most_steps` to do so.
// It adds the variables whose integers move to `counters`, unless that is NULL.
bool endless_prove(const Program *program, const Trace *trace, size_t most_steps,
                   SlotList *counters);

#endif

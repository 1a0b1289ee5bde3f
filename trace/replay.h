// Executes a counterexample on the unreduced program, confirms it, and tells it in source lines.
#ifndef INICHECK_TRACE_REPLAY_H
#define INICHECK_TRACE_REPLAY_H

#include "result/result.h"

// `result` comes with its check, name and property, and its trace's moves, `loop_start` and
// `stops`; the rest is filled in. `property` is the index of its property in the program.
// Gives NULL, or why these moves are no counterexample. Any moves are safe to pass.
const char *replay_result(const Unit *unit, const Program *program, IrId property, Result *result);

// Likewise for the moves of a simulation, which need only be possible.
const char *replay_simulation(const Unit *unit, const Program *program, Result *result);

#endif

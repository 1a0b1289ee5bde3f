// `simulate` on a terminal: the screen of `replay`, with the steps that are possible next.
#ifndef INICHECK_CLI_SIMULATOR_H
#define INICHECK_CLI_SIMULATOR_H

#include "cli/sitting.h"

// The keyboard is open. True if it was left with `q`, and false on Ctrl-C, a signal or a failure.
bool simulator_run(Sitting *sitting);

#endif

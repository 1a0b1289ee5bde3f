// `simulate` off a terminal: it prints the possible steps, and reads a command from each line.
#ifndef INICHECK_CLI_DIALOGUE_H
#define INICHECK_CLI_DIALOGUE_H

#include "cli/sitting.h"

// Goes on until `quit` or the end of the input. False if some line could not be obeyed.
bool dialogue_run(Sitting *sitting);

#endif

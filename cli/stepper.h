// Steps forward and back through traces on a terminal, with the source and the variables.
#ifndef INICHECK_CLI_STEPPER_H
#define INICHECK_CLI_STEPPER_H

#include "cli/invocation.h"

// Every result of the report has a trace. False when the terminal cannot be used.
bool stepper_run(const Invocation *invocation);

#endif

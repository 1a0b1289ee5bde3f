// The commands. Each prints its own results and gives the exit code.
#ifndef INICHECK_CLI_COMMANDS_H
#define INICHECK_CLI_COMMANDS_H

#include "cli/invocation.h"

ExitCode command_check(Invocation *invocation);
ExitCode command_run(Invocation *invocation);
ExitCode command_types(Invocation *invocation);
ExitCode command_promela(Invocation *invocation);
ExitCode command_graph(Invocation *invocation);
ExitCode command_replay(Invocation *invocation);
ExitCode command_simulate(Invocation *invocation);
ExitCode command_explain(Invocation *invocation);
ExitCode command_lsp(Invocation *invocation);

// Takes the file through the front end, with the checks and formulas that the options name.
bool commands_load_question(Invocation *invocation);

#endif

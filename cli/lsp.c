// `inicheck lsp`: the language server, whose checks get the options of this command line.
#include "cli/commands.h"

#include "base/system.h"
#include "editor/server.h"

static Typing *type_program(const void *options, Unit *unit) {
    Invocation invocation = {.options = *(const Options *)options, .report.unit = unit};
    options_add_from_file(&invocation.options, unit);
    invocation.report.strict = invocation.options.strict;
    invocation_type(&invocation);
    return invocation.typing;
}

ExitCode command_lsp(Invocation *invocation) {
    const Options *options = &invocation->options;
    Arena *arena = invocation->report.unit->arena;
    Server server = {
        .documents = {.dialect = options->dialect, .type = type_program, .context = options},
        .checks.program = system_own_program(arena)};
    for (size_t i = 0; i < options->word_count; i++)
        if (options->words[i] != options->command_word)
            ARENA_PUSH(arena, &server.checks.options, options->words[i]);
    return (ExitCode)server_run(&server);
}

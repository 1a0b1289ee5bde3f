#include "base/crash.h"
#include "base/embed.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "parser/parser.h"

#include <jansson.h>
#include <signal.h>

EMBED(help_text, "cli/help.txt");

static ExitCode (*const commands[COMMAND_COUNT])(Invocation *) = {
    [COMMAND_CHECK] = command_check,       [COMMAND_RUN] = command_run,
    [COMMAND_TYPES] = command_types,       [COMMAND_PROMELA] = command_promela,
    [COMMAND_GRAPH] = command_graph,       [COMMAND_REPLAY] = command_replay,
    [COMMAND_SIMULATE] = command_simulate, [COMMAND_EXPLAIN] = command_explain,
    [COMMAND_LSP] = command_lsp,
};

static ExitCode execute(Invocation *invocation, int count, char **words) {
    Options *options = &invocation->options;
    bool is_usable = options_parse(options, count, words, invocation->report.unit->diagnostics);
    // A program that runs may print for ever, and should end with its reader like any other.
    if (options->command != COMMAND_RUN)
        console_survive_failed_writes();
    if (options->help || options->version) {
        Text text = {0};
        text_add(&text, options->help ? help_text : "inicheck " INICHECK_VERSION "\n");
        return console_print(&text) ? EXIT_HOLDS : EXIT_BAD_INPUT;
    }
    invocation->report.file = options->file;
    return is_usable ? commands[options->command](invocation) : invocation_fail(invocation);
}

int main(int argc, char **argv) {
    crash_catch();
    json_set_alloc_funcs(memory_allocate, free);
    Arena arena = {0};
    Invocation invocation = {.report.unit = parser_new_unit(&arena)};
    ExitCode code = execute(&invocation, argc > 0 ? argc - 1 : 0, argv + 1);
    ir_free(&invocation.program);
    arena_free(&arena);
    // Ctrl-C only asks for the verdicts so far. Whoever sent another signal sees it take effect.
    int ending = verify_signal();
    if (ending && ending != SIGINT) {
        signal(ending, SIG_DFL);
        raise(ending);
    }
    return (int)code;
}

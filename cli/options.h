// The command line.
#ifndef INICHECK_CLI_OPTIONS_H
#define INICHECK_CLI_OPTIONS_H

#include "report/graphs/graph.h"
#include "report/report.h"
#include "run/run.h"
#include "verify/verify.h"

typedef enum {
    COMMAND_CHECK,
    COMMAND_RUN,
    COMMAND_TYPES,
    COMMAND_PROMELA,
    COMMAND_GRAPH,
    COMMAND_REPLAY,
    COMMAND_SIMULATE,
    COMMAND_EXPLAIN,
    COMMAND_LSP,
    COMMAND_COUNT
} Command;

// The files that a command can be asked to write.
typedef enum {
    OUTPUT_PRODUCT, // -o
    OUTPUT_SAVED_TRACE,
    OUTPUT_HTML,
    OUTPUT_SARIF,
    OUTPUT_ITF,
    OUTPUT_COUNT
} Output;

typedef struct {
    Command command;
    char **words, *command_word; // as they were given
    size_t word_count;
    bool help, version;
    const char *file, *trace_file;
    bool reads_standard_input; // for the program, whose `file` is then only a name

    CheckSet checks;               // as --check names them; 0 without it
    WordList formulas, conditions; // of --ltl and of --reach
    const char *option_of_meaning; // one that was given and shapes the model, or NULL
    WordList definitions;          // of -D
    uint64_t given;                // which options the command line has
    WordList of_file;              // the options that the file has set, each with its value
    Semantics semantics;
    Dialect dialect;
    bool strict;
    VerifyOptions search; // but for its checks and its progress
    RunOptions run;

    bool json, full_traces, print;
    const char *outputs[OUTPUT_COUNT]; // paths, or NULL
    GraphView view;
    GraphFormat format;
    const char *show;
} Options;

// Whether the path, which may be NULL, is `-`.
bool options_is_standard(const char *path);

// Whether some file is to go to standard output, which leaves no room there for the report.
bool options_take_standard_output(const Options *options);

// Reports the first mistake and gives false. The rest is still read, so that `json` can be obeyed.
bool options_parse(Options *options, int count, char **words, Diagnostics *diagnostics);

// Obeys the `options` lines of the program, where the command line does not say otherwise.
bool options_add_from_file(Options *options, const Unit *unit);

// `run FILE -D n=5` gives these words to the program. This takes them back, for one that has no use
// for arguments.
void options_take_definitions(Options *options, Arena *arena);

#endif

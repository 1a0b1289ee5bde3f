// What the commands share: taking a file through the front end, and handing out the results.
// Functions that give a bool give false after adding an error to the diagnostics.
#ifndef INICHECK_CLI_INVOCATION_H
#define INICHECK_CLI_INVOCATION_H

#include "cli/options.h"
#include "promela/promela.h"
#include "report/report.h"

typedef struct {
    Options options;
    Report report;
    double started, trial_seconds; // of `graph`: when, and how long its states took to list
    Typing *typing;
    Program program;
    ShownNames shown;
    TypeEntryList types;
    const char *promela;        // for `inicheck promela --json`
    size_t printed_diagnostics; // how many are on standard error already
    bool has_lost_output;       // standard output could not be written
} Invocation;

bool invocation_parse(Invocation *invocation);
bool invocation_type(Invocation *invocation);

// Finds out early whether the files that were asked for can be written.
bool invocation_check_outputs(Invocation *invocation);

// Each adds a property to the report. `text` may be the name of a formula in the file.
bool invocation_add_formula(Invocation *invocation, const char *text, bool is_reach);
bool invocation_add_block(Invocation *invocation, const FormulaDeclaration *block);
const FormulaDeclaration *invocation_find_block(const Invocation *invocation, const char *name,
                                                bool is_reach);

bool invocation_lower(Invocation *invocation);

// Prints those that are new, unless the report is to be JSON.
void invocation_print_diagnostics(Invocation *invocation);

// Writes the text to where that output is to go, and frees it.
void invocation_write(Invocation *invocation, Output output, Text *text);

// Writes the files that were asked for, but for that of -o.
void invocation_write_outputs(Invocation *invocation);

// Prints the diagnostics and then the text, or the JSON report in place of both; frees the text.
// Gives `code`, unless there was an error.
ExitCode invocation_finish(Invocation *invocation, Text *text, ExitCode code);

// Ends a command whose input was refused.
ExitCode invocation_fail(Invocation *invocation);

// The direct model, or else the hosted one. Only its text, spans and obstacle are left.
PromelaModel invocation_model(const Invocation *invocation);

#endif

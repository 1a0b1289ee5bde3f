// Decides checks and properties by driving Spin.
#ifndef INICHECK_VERIFY_VERIFY_H
#define INICHECK_VERIFY_VERIFY_H

#include "result/result.h"

typedef struct {
    double seconds;
    uint64_t states, depth, memory; // memory in bytes
    const char *growing;            // a variable or channel that keeps growing, or NULL
} Progress;

typedef struct {
    CheckSet checks;   // without CHECK_LTL: every property of the program is checked
    double timeout;    // seconds, 0 for none
    bool is_impatient; // once something is violated, what seems endless gets only a few seconds
    uint64_t memory;   // bytes, 0 for half of the machine's or the container's
    int jobs;          // 0 for the number of cores
    int swarm;         // bit-state searches, or 0
    size_t more;       // further counterexamples to look for, for each result
    bool slurm;
    bool no_reduce;
    const char *keep; // a folder for the model, pan and its trails, or NULL
    // Called a few times a second; may be NULL. The results so far have every confirmed violation.
    void (*progress)(void *context, const Progress *progress);
    void *context;
} VerifyOptions;

// Gives the checks in the order of CHECK_LIST, then the properties in theirs. On a limit or on
// Ctrl-C, what is not decided yet is inconclusive. Warnings go to the unit's diagnostics.
// False, with an error there, when a tool is missing or there is no folder to work in.
bool verify_program(Unit *unit, const Program *program, PropertyList properties,
                    const VerifyOptions *options, Results *results);

// The signal that ended the search early, or 0.
int verify_signal(void);

#endif

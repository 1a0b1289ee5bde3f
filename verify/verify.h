// Decides checks and properties by driving Spin.
#ifndef INICHECK_VERIFY_VERIFY_H
#define INICHECK_VERIFY_VERIFY_H

#include "promela/question.h"
#include "result/result.h"

#define VERIFY_DEFAULT_CHECKS                                                                      \
    (1U << CHECK_ERRORS | 1U << CHECK_UNDEFINED | 1U << CHECK_LOOPS | 1U << CHECK_DEADLOCK |       \
     1U << CHECK_DEADCODE)

typedef enum { MODEL_AUTO, MODEL_DIRECT, MODEL_HOSTED } ModelChoice;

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
    ModelChoice model;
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

// What the direct model is made for that `promela` prints, and that is searched for those
// questions.
PromelaQuestion verify_model_question(const Unit *unit, const Program *program,
                                      PropertyList properties, const VerifyOptions *options);

// Reports the error for `--model direct` on a program that has no such model.
void verify_refuse_direct(const Unit *unit, const Limit *obstacle);

// The counterexample in a trail that Spin has left for that model. Gives NULL, or what is wrong.
const char *verify_trail(Unit *unit, const Program *program, PropertyList properties,
                         const VerifyOptions *options, const Text *trail, Result *result);

// The signal that ended the search early, or 0.
int verify_signal(void);

#endif

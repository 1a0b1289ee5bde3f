// What the two faces of `simulate` share: the words for a simulation, and saving it.
#ifndef INICHECK_CLI_SITTING_H
#define INICHECK_CLI_SITTING_H

#include "cli/invocation.h"
#include "report/text/sheet.h"
#include "trace/simulation.h"

enum { SITTING_RANDOM_STEPS = 100 };

typedef struct {
    const Invocation *invocation;
    Simulation simulation;
    ARRAY(const char *) saved; // the files that it has written
} Sitting;

// Begins after the given moves. False if they are not possible; close it either way.
bool sitting_open(Sitting *sitting, const Invocation *invocation, const Move *moves, size_t count);

// "main, line 3: n = choose(4, 5)  ->  n = 4". It lasts until the next move.
const char *sitting_offer_label(Sitting *sitting, size_t number);

// A line for each violation and for the ending, if there are any.
void sitting_add_news(const Sitting *sitting, Sheet *sheet);

// A line for each thread or event that cannot move, with the reason.
void sitting_add_waits(const Sitting *sitting, Sheet *sheet);

// Writes the steps so far as a saved trace, but over no file that someone else wrote.
// `answer` says what came of it.
bool sitting_save(Sitting *sitting, const char *path, const char **answer);

// Writes the file of --save-trace, if one was asked for, and frees the sitting.
void sitting_close(Sitting *sitting);

#endif

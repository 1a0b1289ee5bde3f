// The variables and queues of a trace, and their values after any step.
#ifndef INICHECK_RESULT_VARIABLES_H
#define INICHECK_RESULT_VARIABLES_H

#include "result/result.h"

typedef struct {
    const char *name;
    const char *short_name; // without its function, where that leaves no doubt
    bool is_queue, matters;
    bool in_library;       // it belongs to a function that is built into inicheck
    const Snapshot *value; // NULL before its first change
    size_t changed_at;     // the number of the step that gave it this value
} TraceVariable;

typedef struct {
    const Trace *trace;
    ARRAY(TraceVariable *) all; // in the order of their first changes
    Map by_name;
    size_t position; // how many steps the values reflect
    bool any_matters;
} TraceVariables;

TraceVariables variables_of_trace(const Unit *unit, const Trace *trace);

// Sets the values to what they are after `position` steps.
void variables_seek(TraceVariables *variables, size_t position);

TraceVariable *variables_find(const TraceVariables *variables, const char *name);

// Adds a value as a program would write it: a string in quotes.
void variables_add_value(Text *text, const Snapshot *value);
void variables_add_quoted(Text *text, const char *string, size_t length);

// Adds a queue's name, in quotes if it would not read as one word.
void variables_add_queue(Text *text, const char *name);

// Adds `ages["oak"] = 9`, or for a queue `orders holds [1, 2]`.
void variables_add_setting(Text *text, const char *name, const char *path, bool is_queue,
                           const Snapshot *value);

#endif

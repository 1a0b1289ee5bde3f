// `inicheck run`: executes the step graph, on the real clock or on a virtual one.
#ifndef INICHECK_RUN_RUN_H
#define INICHECK_RUN_RUN_H

#include "ir/ir.h"

typedef struct {
    bool has_seed;
    uint64_t seed;
    bool virtual_time;
    int64_t until; // milliseconds, or -1
    char *const *arguments;
    size_t argument_count;
} RunOptions;

// The program was lowered with `timed` set. Its output goes to standard output; notes, and an
// error with its call stack, go to standard error.
ExitCode run_program(const Program *program, const Sources *sources, const RunOptions *options);

#endif

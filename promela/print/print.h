// The code as Promela text.
#ifndef INICHECK_PROMELA_PRINT_PRINT_H
#define INICHECK_PROMELA_PRINT_PRINT_H

#include "promela/code.h"

// A place where a step begins or a choice is made. It is the first statement of its line.
typedef struct {
    const Action *action; // a step, or a branch
    size_t arm;
    bool begins_step;
    int32_t line;
} Landmark;

typedef struct {
    const char *text;
    ARRAY(Span) spans; // by line
    ARRAY(Landmark) landmarks;
    PromelaClaims claims;
    bool has_assertions;
} Listing;

// With `spreads` the text has the same statements, each on a line of its own.
Listing print_code(Code *code, bool spreads);

#endif

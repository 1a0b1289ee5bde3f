// The Promela model that the checks search: a shell around the interpreter, for any program.
#ifndef INICHECK_HOSTED_MODEL_H
#define INICHECK_HOSTED_MODEL_H

#include "base/text.h"

#include <stdbool.h>

typedef struct {
    int words;                   // of a position
    int width;                   // options for the transitions of one position
    const char *flags, *options; // of the compiler and of pan, for the comment on building it
    bool is_bit_state;
} ModelShape;

// Appends the model. Gives the line, within the model, of option 0. Option n is n lines further
// down, and the line after the last option turns the page.
int model_write(Text *text, const ModelShape *shape);

// The shape of a breadth-first search for safety.
ModelShape model_safety_shape(void);

#endif

// What steps did, in a few words each: guesses, messages, output and changes.
#ifndef INICHECK_REPORT_TEXT_EFFECTS_H
#define INICHECK_REPORT_TEXT_EFFECTS_H

#include "report/text/sheet.h"
#include "result/variables.h"

typedef struct {
    const char *text;
    Ink ink;
} Effect;

typedef ARRAY(Effect) Effects;

// Unless `full`, gives the changes that matter, and a few more if the step is a cause, a choice
// or an atomic block, or if nothing matters.
Effects effects_of_step(Arena *arena, const TraceVariables *variables, size_t index, bool full);

// The values that the steps from `start` up to `end` leave behind. Moves `variables` to `end`.
Effects effects_of_stretch(Arena *arena, TraceVariables *variables, size_t start, size_t end,
                           bool must_matter);

// The last values of the variables that matter. Moves `variables` to the end.
Effects effects_at_end(Arena *arena, TraceVariables *variables);

#endif

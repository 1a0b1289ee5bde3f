// What pan's text says about its search. pan exits with 0 after most failures too, so "holds"
// rests on this: every line is known, and the closing report is there.
#ifndef INICHECK_SPIN_PAN_OUTPUT_H
#define INICHECK_SPIN_PAN_OUTPUT_H

#include "base/text.h"

#include <stdbool.h>

// A zeroed one has read nothing.
typedef struct {
    bool is_exhaustive; // "Full statespace search"
    bool has_totals, has_states, has_closed;
    bool is_incomplete, met_depth, ran_out_of_memory, seeks_cycles;
    bool met_cycle, found_cycle; // the latter once its trail is written whole
    bool has_trail;
    uint64_t errors, states;
    uint64_t states_so_far, depth_so_far; // as it last told of its progress
    bool skips_cycles;      // it has warned that its claim has some, which it does not seek
    char strange_line[160]; // the first that is not known, or ""
} PanOutput;

// Consumes the whole lines of the text, or all of it if `is_last`.
void pan_output_read(PanOutput *output, Text *text, bool is_last);

// The search went through every state, and reported `trails` errors on the way.
bool pan_output_is_complete(const PanOutput *output, uint64_t trails, bool seeks_cycles);

#endif

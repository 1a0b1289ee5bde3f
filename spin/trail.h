// Reads pan's trails: from its transition numbers to the transitions of the product.
#ifndef INICHECK_SPIN_TRAIL_H
#define INICHECK_SPIN_TRAIL_H

#include "base/array.h"

#include <stdbool.h>
#include <stdint.h>

enum { TRAIL_NO_OPTION = -1 };

// By pan's number of a transition: the model's option, `width` for the one that turns the page.
typedef struct {
    ARRAY(int) options;
    int width;
} TrailTable;

// Which transition to take from each position on the way.
typedef struct {
    ARRAY(uint32_t) choices;
    bool has_cycle;
    size_t cycle_start; // choices before the cycle
} Trail;

// `listing` is the output of `pan -d`.
void trail_read_table(TrailTable *table, Arena *arena, const char *listing, int first_option,
                      int width);

// False if the text is no trail of this table's model.
bool trail_read(Trail *trail, Arena *arena, const TrailTable *table, const char *text);

#endif

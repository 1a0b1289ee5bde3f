// Writing a formula as the conjunction of two smaller ones.
#ifndef INICHECK_LTL_HALVES_H
#define INICHECK_LTL_HALVES_H

#include "ltl/ltl.h"

// Gives two formulas that both hold exactly when this one does. False if it finds none.
bool halves_find(Arena *arena, const Formula *formula, Formula *halves[2]);

size_t halves_count_temporal_operators(const Formula *formula);

#endif

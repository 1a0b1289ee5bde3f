// The sets of a program that only a quantifier can name: activations and instances.
#ifndef INICHECK_LTL_SETS_H
#define INICHECK_LTL_SETS_H

#include "ltl/ltl.h"

// A variable of main hides a function of its name.
bool ltl_means_function(const Unit *unit, const char *name);

// Each gives false after reporting an error.
bool ltl_activations_resolve(const Unit *unit, const char *function, Span span, Observed *observed);
bool ltl_member_resolve(const Unit *unit, const Function *function, const char *variable, Span span,
                        Observed *observed);
bool ltl_instances_resolve(const Unit *unit, Constructor *constructor, Span span,
                           Observed *observed);

#endif

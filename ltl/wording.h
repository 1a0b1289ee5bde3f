// A formula as it is read: with all its brackets, and in English.
#ifndef INICHECK_LTL_WORDING_H
#define INICHECK_LTL_WORDING_H

#include "ltl/ltl.h"

// "([]up) -> zipped"
const char *ltl_in_brackets(const Unit *unit, const Formula *formula);

// "If `up` is always true, then `zipped` is true in the first state."
const char *ltl_in_english(const Unit *unit, const Formula *formula);

// A condition alone: "`a` is true and `b` is false".
const char *ltl_condition_in_english(const Unit *unit, const Formula *condition);

typedef enum {
    PROPERTY_INVARIANT,
    PROPERTY_SAFETY,   // whatever breaks it does so within finitely many steps
    PROPERTY_LIVENESS, // some run breaks it only as a whole
    PROPERTY_MIXED,    // so does some run, and another one breaks it early
} PropertyKind;

// As the search treats it: only for the last two does it look for fair cycles.
PropertyKind ltl_kind(const Property *property);

#endif

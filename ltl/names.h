// What a name in a formula stands for in the program.
#ifndef INICHECK_LTL_NAMES_H
#define INICHECK_LTL_NAMES_H

#include "ltl/ltl.h"

typedef enum { NAME_OF_VALUE, NAME_OF_LABEL, NAME_OF_MODEL_VARIABLE } NameKind;

typedef struct {
    NameKind kind;
    const char *function; // the f of `f.x`, or NULL
    const char *name;
    Span span;
} FormulaName;

// True when something has the name, even if several things do.
bool ltl_name_exists(const Unit *unit, FormulaName name);
bool ltl_function_exists(const Unit *unit, const char *name);

// False after reporting that the name is unknown or ambiguous.
bool ltl_name_resolve(const Unit *unit, FormulaName name, Observed *observed);

#endif

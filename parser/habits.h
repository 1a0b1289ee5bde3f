// What INI writes for the calls and the values that Python and Java programmers try first.
#ifndef INICHECK_PARSER_HABITS_H
#define INICHECK_PARSER_HABITS_H

#include "base/source.h"

enum { HABITS_MOST_ARGUMENTS = 3 };

// A method's receiver is its first argument.
typedef struct {
    const char *name;
    bool is_method;
    Span arguments[HABITS_MOST_ARGUMENTS];
    size_t count; // may be more than the arguments that are kept
} ForeignCall;

// `len(l)` gives `size(l)`; NULL for a call that is no such habit.
const char *habits_call(const Sources *sources, const ForeignCall *call);

// `True` gives `true`; else NULL.
const char *habits_boolean(const char *name);

// What to do in place of `None` or `null`; NULL for another name.
const char *habits_advice_on_nothing(const char *name);

// The text, if it is short enough to stand in a message; else `fallback`.
const char *habits_quotable(const char *text, const char *fallback);

#endif

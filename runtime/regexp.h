// Java's regular expressions, through PCRE2.
#ifndef INICHECK_RUNTIME_REGEXP_H
#define INICHECK_RUNTIME_REGEXP_H

#include "runtime/runtime.h"

// For a pattern that is bad or not supported, appends what is wrong to `problem`.
bool regexp_is_valid(const char *pattern, Text *problem);

// Matches the whole subject, and on success fills all `count` groups. A bad pattern is a
// STOP_ERROR; what cannot be matched as in Java is a STOP_CUT.
bool regexp_match(Runtime *runtime, Value subject, Value pattern, Value *groups, size_t count);

// Java's String.replaceAll (or replaceFirst) and String.split.
Value regexp_replace(Runtime *runtime, const String *subject, const String *pattern,
                     const String *replacement, bool only_first);
Value regexp_split(Runtime *runtime, const String *subject, const String *pattern);

void regexp_free_cache(struct RegexpCache *cache);

#endif

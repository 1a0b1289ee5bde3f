// Where Java's patterns differ from PCRE2's.
#ifndef INICHECK_RUNTIME_REGEXP_SYNTAX_H
#define INICHECK_RUNTIME_REGEXP_SYNTAX_H

#include "base/text.h"

// Appends the PCRE2 pattern that means what the Java pattern does. A NUL follows the pattern.
// Mistakes are passed on, for PCRE2 to find.
void regexp_translate(const char *pattern, size_t size, Text *translation);

#endif

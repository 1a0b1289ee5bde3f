// A compiled Java pattern, and its latest match.
#ifndef INICHECK_RUNTIME_REGEXP_MATCHER_H
#define INICHECK_RUNTIME_REGEXP_MATCHER_H

#include "runtime/regexp/translation.h"

typedef struct {
    RegexpTranslation translation; // with the problem, if it did not compile
    void *code, *match, *context;  // PCRE2's
    size_t previous_end;
    const char *problem; // why the last search gave no answer, or NULL
    char explanation[200];
} Matcher;

typedef struct {
    bool is_set;
    size_t start, end;
} MatchedGroup;

void matcher_init(Matcher *matcher, const char *pattern, size_t size);
void matcher_free(Matcher *matcher);

// As in java.util.regex.Matcher. `found` is the match before, or zeroed for the first.
bool matcher_matches(Matcher *matcher, const char *subject, size_t size);
bool matcher_find(Matcher *matcher, const char *subject, size_t size, MatchedGroup *found);

// Sets `problem` if Java's text of the group is not known.
MatchedGroup matcher_group(Matcher *matcher, size_t number);

#endif

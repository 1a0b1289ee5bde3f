// All that one command found out, ready to be written in any format.
#ifndef INICHECK_REPORT_REPORT_H
#define INICHECK_REPORT_REPORT_H

#include "base/text.h"
#include "result/result.h"

#define INICHECK_VERSION "0.1.0"

typedef ARRAY(const char *) WordList;

typedef struct {
    const char *file; // as the user wrote it: any bytes. NULL when none was named
    Unit *unit;
    const Program *program; // NULL when the input was refused
    PropertyList properties;
    Results results;
    Semantics semantics;
    bool strict;
    WordList definitions;  // of -D, the file's own included
    WordList file_options; // what its `options` lines have set
    bool lists_more;       // --more was given
} Report;

enum { REPORT_MAXIMUM_OVERLAP = 1000, REPORT_MAXIMUM_BACKLOG = 1000000 };

// The values of options, as the command line and saved traces spell them.
extern const char *const report_dialect_names[2], *const report_fairness_names[3],
                                                      *const report_rules_names[2],
                                                          *const report_granularity_names[2];

// The index of the name, or `count` when it is not among them.
size_t report_find_name(const char *name, const char *const *names, size_t count);

// "holds", "violated" or "inconclusive".
const char *report_verdict_name(Verdict verdict);

// A question of `reach` is searched as the formula that its condition is never true. This turns the
// results of such formulas into answers, and lists -D and `options` among the assumptions.
void report_conclude(Report *report);

// Whether the diagnostic is a warning that bears on the verdict: one about its formula or, for
// NULL, about something that the user may have taken to be checked.
bool report_warns_of(const Diagnostic *diagnostic, const Result *result);

// It is violated, or has a witness.
static inline bool report_has_evidence(const Result *result) {
    return result->verdict == VERDICT_VIOLATED ||
           (result->verdict == VERDICT_HOLDS && result->trace.steps.count);
}

// The first result that has a trace, or NULL.
const Result *report_first_trace(const Report *report);

// Adds any bytes as valid UTF-8: a byte that fits no character becomes U+FFFD.
void report_add_valid(Text *text, const char *bytes);

// Likewise, with control characters and marks of writing direction spelled as escapes (`\n`).
void report_add_visible(Text *text, const char *bytes);

// The source text of a step; its whole line if it has none of its own.
const char *report_step_text(const Sources *sources, const TraceStep *step);

// "picks 8, 2". NULL if the step chose no value, or has an effect, which says more.
const char *report_picks(Arena *arena, const TraceStep *step);

#endif

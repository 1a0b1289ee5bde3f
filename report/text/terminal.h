// The report for people. It holds no timings or counts, so the same input gives the same text.
#ifndef INICHECK_REPORT_TEXT_TERMINAL_H
#define INICHECK_REPORT_TEXT_TERMINAL_H

#include "report/report.h"
#include "report/text/sheet.h"

// A line for each check.
void terminal_add_verdicts(const Report *report, Sheet *sheet);

// A violation, while the search goes on. The report then leaves out what this has shown.
void terminal_add_early(const Report *report, Result *result, bool full_traces, Sheet *sheet);

// The verdicts, each violation with its trace, why a verdict is open, and the assumptions.
void terminal_add_report(const Report *report, bool full_traces, Sheet *sheet);

void terminal_add_types(TypeEntryList types, Sheet *sheet);

#endif

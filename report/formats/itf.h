// The Informal Trace Format of Apalache and Quint.
#ifndef INICHECK_REPORT_FORMATS_ITF_H
#define INICHECK_REPORT_FORMATS_ITF_H

#include "report/report.h"

// The report has a trace; the first one is written. Every state repeats every value, so a long
// trace with large values may not fit.
enum { ITF_MOST_VALUES = 1000000 };

bool itf_fits(const Report *report);
void itf_render(const Report *report, Text *output);

#endif

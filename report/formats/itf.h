// The Informal Trace Format of Apalache and Quint.
#ifndef INICHECK_REPORT_FORMATS_ITF_H
#define INICHECK_REPORT_FORMATS_ITF_H

#include "report/report.h"

// The report has a trace; the first one is written.
void itf_render(const Report *report, Text *output);

#endif

// SARIF 2.1.0, from which CI systems annotate source lines.
#ifndef INICHECK_REPORT_FORMATS_SARIF_H
#define INICHECK_REPORT_FORMATS_SARIF_H

#include "report/report.h"

void sarif_render(const Report *report, Text *output);

#endif

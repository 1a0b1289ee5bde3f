// What `inicheck explain` says of each formula.
#ifndef INICHECK_REPORT_TEXT_EXPLANATION_H
#define INICHECK_REPORT_TEXT_EXPLANATION_H

#include "report/report.h"
#include "report/text/sheet.h"

void explanation_add_all(const Report *report, Sheet *sheet);

#endif

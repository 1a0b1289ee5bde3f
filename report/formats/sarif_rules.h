// What SARIF's readers show about a kind of finding, beside the message of each one.
#ifndef INICHECK_REPORT_FORMATS_SARIF_RULES_H
#define INICHECK_REPORT_FORMATS_SARIF_RULES_H

#include "result/result.h"

typedef struct {
    const char *id, *description, *help;
} SarifRule;

SarifRule sarif_rules_of_check(Check check);
SarifRule sarif_rules_of_diagnostic(Arena *arena, const Diagnostic *diagnostic);

#endif

// The JSON report of a check, turned into diagnostics for the editor.
#ifndef INICHECK_EDITOR_VERDICTS_H
#define INICHECK_EDITOR_VERDICTS_H

#include "editor/problems.h"

// By URI. `analysis` is of the text that was checked; what it reports already is left out.
json_t *verdicts_problems(const Analysis *analysis, const json_t *report);

// Such as "6 hold", or "1 violated, 5 hold".
void verdicts_summarise(const json_t *report, Text *summary);

#endif

// --show: the variables that the user wants to follow through a trace.
#ifndef INICHECK_REPORT_SHOW_H
#define INICHECK_REPORT_SHOW_H

#include "ltl/names.h"
#include "result/result.h"

typedef ARRAY(FormulaName) ShownNames;

// Reads `x,f.y`. False after reporting that it names nothing, or something that is no variable.
bool show_parse(Unit *unit, const char *list, ShownNames *names);

// Makes each change of these variables matter, and keeps its step from being folded.
void show_mark(ShownNames names, Results *results);

#endif

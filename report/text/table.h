// The steps of a trace as a table, a row for each.
#ifndef INICHECK_REPORT_TEXT_TABLE_H
#define INICHECK_REPORT_TEXT_TABLE_H

#include "report/text/sheet.h"
#include "result/variables.h"

typedef struct {
    const Unit *unit;
    const Trace *trace;
    TraceVariables variables;
    const bool *shown; // by step; NULL when every step and every change is shown
    size_t *lanes;     // by thread: how far its name is indented
    bool has_clock;
    // Columns of the sheet. Numbers end at theirs.
    size_t step_column, clock_column, thread_column, thread_width, line_column, text_column,
        effect_column;
} Table;

// The result has a trace.
Table table_lay_out(const Unit *unit, const Result *result, bool full, size_t width);

void table_add_heading(const Table *table, Sheet *sheet);
void table_add_step(const Table *table, Sheet *sheet, size_t index);

// A step outside of any table: "main, line 3: n < 2 (true)".
void table_describe_step(const Unit *unit, const Trace *trace, const TraceStep *step, Text *text);

// The heading and all rows. Gives the number of steps that were folded.
size_t table_add_all(Table *table, Sheet *sheet);

// The values that the variables which matter have after the last step, if there are any.
void table_add_last_values(Table *table, Sheet *sheet);

#endif

// The panes of which `replay` and `simulate` make their screens. A pane is a sheet that is filled
// first, and then pasted in at a fixed height.
#ifndef INICHECK_CLI_SCREEN_H
#define INICHECK_CLI_SCREEN_H

#include "report/text/table.h"

// An empty screen, on which drawing begins at the top.
Sheet screen_begin(size_t *rows);

Sheet screen_new_pane(const Sheet *screen, size_t width);
size_t screen_count_rows(const Sheet *pane);

// Copies exactly `rows` rows of the pane, from row `first`, and frees it.
void screen_paste(Sheet *screen, Sheet *pane, size_t first, size_t rows);

// Likewise, but at the right edge of the rows that were pasted last.
void screen_paste_beside(Sheet *screen, Sheet *pane, size_t first, size_t rows);

void screen_add_bar(Sheet *screen, Ink ink, const char *text);

// Adds the last row and shows the screen. False if it could not be written.
bool screen_end(Sheet *screen, Ink ink, const char *footer);

// The file's name, and then so many rows of it around the place, which is marked.
void screen_add_source(Sheet *pane, const Sources *sources, Span place, Ink ink, size_t rows);

// A heading and `rows` rows, which end with the step at `index` and then the sentence, if any.
void screen_paste_steps(Sheet *screen, const Table *table, size_t index, const char *sentence,
                        size_t rows);

// Those whose names hold `filter`. A star marks what the last step changed.
void screen_add_variables(Sheet *pane, const TraceVariables *variables, const char *filter);

// Each formula, and the truth of its conditions after `state` steps; starred likewise.
void screen_add_conditions(Sheet *pane, const Trace *trace, PropertyList properties, size_t state);
const char *screen_truth_name(char truth);

// All that the trace prints, with `lead` before each line.
void screen_add_output(Sheet *pane, const Trace *trace, const char *lead);

// Adds a key to a line that is being typed. False once Enter ends it, or Escape empties it.
bool screen_type_key(Text *line, int key);

#endif

// Standard output and standard error: colour, failures to write, and the progress line.
#ifndef INICHECK_CLI_CONSOLE_H
#define INICHECK_CLI_CONSOLE_H

#include "report/text/sheet.h"
#include "verify/verify.h"

// Whether it is a terminal that understands control sequences.
bool console_is_terminal(int file);

bool console_has_colour(int file);

// An empty sheet for standard output. It has the same width everywhere.
Sheet console_new_sheet(void);

// An empty sheet as wide as the terminal. `rows` may be NULL.
Sheet console_new_screen(int file, size_t *rows);

// Makes a write to a closed pipe, or beyond the limit on files, fail instead of ending us.
void console_survive_failed_writes(void);

// Prints the text and frees it. False, with a message, when it could not be written; a reader
// that has gone away is no failure.
bool console_print(Text *text);

void console_show_progress(const Progress *progress);
void console_clear_progress(void);

#endif

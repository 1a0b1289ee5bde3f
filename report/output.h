// Output files, written whole or not at all, and never over a source.
// Each function gives false after adding an error to the unit's diagnostics.
#ifndef INICHECK_REPORT_OUTPUT_H
#define INICHECK_REPORT_OUTPUT_H

#include "parser/ast.h"

// Finds out before a long search whether `path` can be written. Leaves nothing behind.
bool output_check(Unit *unit, const char *path);

bool output_write(Unit *unit, const char *path, const void *bytes, size_t length);

// Whether two paths lead to one regular file, or would once it is made. Reports nothing.
bool output_same_file(const char *first, const char *second);

#endif

// The report as JSON, and the pieces that the other JSON formats share with it.
#ifndef INICHECK_REPORT_FORMATS_JSON_H
#define INICHECK_REPORT_FORMATS_JSON_H

#include "report/report.h"

#include <jansson.h>

json_t *report_json(const Report *report);
json_t *report_json_steps(const Sources *sources, const Trace *trace);
json_t *report_json_types(const Sources *sources, TypeEntryList types);

// A string of any bytes; null for NULL.
json_t *report_json_string(const char *bytes);
json_t *report_json_strings(const char *const *strings, size_t count);

// Adds the document, indented and with a line end, and releases it.
void report_json_dump(json_t *document, Text *output);

#endif

// One self-contained page with the verdicts, the source, a stepper, the chart and the Promela.
#ifndef INICHECK_REPORT_PAGE_HTML_H
#define INICHECK_REPORT_PAGE_HTML_H

#include "base/text.h"
#include "result/result.h"

typedef struct {
    const Unit *unit; // its diagnostics are shown too
    const Results *results;
    const char *promela;       // the readable model, or NULL
    const Span *promela_spans; // what each line of it stands for; no place for most
    size_t promela_line_count;
} HtmlPage;

void html_render(const HtmlPage *page, Text *output);

#endif

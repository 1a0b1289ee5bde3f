// Pictures of a program, drawn by Graphviz.
#ifndef INICHECK_REPORT_GRAPHS_GRAPH_H
#define INICHECK_REPORT_GRAPHS_GRAPH_H

#include "base/text.h"
#include "report/graphs/budget.h"
#include "report/show.h"

typedef enum { GRAPH_VIEW_RULES, GRAPH_VIEW_STATES, GRAPH_VIEW_TRACE } GraphView;
typedef enum { GRAPH_DOT, GRAPH_SVG, GRAPH_PNG, GRAPH_PDF } GraphFormat;

typedef struct {
    Unit *unit;
    const Program *program; // unreduced; needed for GRAPH_VIEW_STATES only
    const Results *results; // NULL when nothing was checked; GRAPH_VIEW_TRACE needs them
    GraphView view;
    GraphFormat format;
    ShownNames show; // GRAPH_VIEW_STATES: the variables; none for those of main
    Budget budget;
} GraphRequest;

// "rules", "states" or "trace". False for any other name.
bool graph_view_named(const char *name, GraphView *view);

// By the ending of the path: .dot, .svg, .png or .pdf. False for any other.
bool graph_format_of_path(const char *path, GraphFormat *format);

// Appends the bytes of the picture. False, with an error in the unit's diagnostics, when there
// is nothing to draw or too much, a variable is unknown, or Graphviz is missing.
bool graph_render(const GraphRequest *request, Text *output);

#endif

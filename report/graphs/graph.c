#include "report/graphs/graph.h"

#include "base/child.h"
#include "report/graphs/canvas.h"
#include "report/report.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <strings.h>

enum { TICK_MILLISECONDS = 20 };

typedef struct {
    GVC_t *context;
    Agraph_t *graph;
    GraphFormat format;
} Picture;

static const struct {
    const char *name;
    bool (*draw)(const GraphRequest *request, Agraph_t *graph);
} views[] = {
    [GRAPH_VIEW_RULES] = {"rules", graph_draw_rules},
    [GRAPH_VIEW_STATES] = {"states", graph_draw_states},
    [GRAPH_VIEW_TRACE] = {"trace", graph_draw_trace},
};

static const char *const format_names[] = {
    [GRAPH_DOT] = "dot", [GRAPH_SVG] = "svg", [GRAPH_PNG] = "png", [GRAPH_PDF] = "pdf"};

bool graph_view_named(const char *name, GraphView *view) {
    for (size_t i = 0; i < COUNT_OF(views); i++) {
        if (strcmp(name, views[i].name) == 0) {
            *view = (GraphView)i;
            return true;
        }
    }
    return false;
}

bool graph_format_of_path(const char *path, GraphFormat *format) {
    const char *ending = strrchr(path, '.');
    for (size_t i = 0; ending && i < COUNT_OF(format_names); i++) {
        if (strcasecmp(ending + 1, format_names[i]) == 0) {
            *format = (GraphFormat)i;
            return true;
        }
    }
    return false;
}

const Result *graph_counterexample(const GraphRequest *request) {
    return request->results ? report_first_trace(&(Report){.results = *request->results}) : NULL;
}

// A dot file is left without a layout, so that it can be edited and laid out again.
static bool write_picture(GVC_t *context, Agraph_t *graph, GraphFormat format, FILE *stream) {
    if (format == GRAPH_DOT)
        return agwrite(graph, stream) == 0;
    if (format == GRAPH_PNG)
        CANVAS_SET(graph, "dpi", "144");
    // A view that places its own nodes says so in the graph's `layout`, which wins.
    if (gvLayout(context, graph, "dot") != 0)
        return false;
    bool is_written = gvRender(context, graph, format_names[format], stream) == 0;
    gvFreeLayout(context, graph);
    return is_written;
}

static bool write_in_child(void *context, int output) {
    const Picture *picture = context;
    FILE *stream = fdopen(output, "w");
    return stream && write_picture(picture->context, picture->graph, picture->format, stream) &&
           fclose(stream) == 0;
}

// The limit that the child has met, or NULL once it has said all.
static const char *await_picture(Budget budget, Child *child) {
    budget.worker = child->pid;
    const char *limit = NULL;
    while (child_read(child) && !(limit = budget_limit_met(&budget)))
        poll(&(struct pollfd){child->output, POLLIN, 0}, 1, TICK_MILLISECONDS);
    return limit;
}

// Graphviz cannot be told to stop, so it works in a process of its own.
static bool add_picture(const GraphRequest *request, Picture *picture, Text *output) {
    Diagnostics *diagnostics = request->unit->diagnostics;
    Child child;
    if (!child_start_copy(&child, write_in_child, picture)) {
        diagnostics_error(diagnostics, (Span){0}, "graphviz",
                          "cannot start a process to draw in: %s", strerror(errno));
        return false;
    }
    // A dot file is written as fast as it was put together.
    const char *limit = await_picture(
        request->format == GRAPH_DOT ? (Budget){.earlier_signal = request->budget.earlier_signal}
                                     : request->budget,
        &child);
    child_end(&child);
    bool is_written = !limit && child_succeeded(&child) && child.text.length > 0;
    if (is_written)
        text_add_bytes(output, child.text.bytes, child.text.length);
    else if (limit)
        diagnostics_error(diagnostics, (Span){0}, "too-large",
                          "the picture, of %d boxes and %d arrows, is too large to be drawn %s; a "
                          ".dot file needs no layout",
                          agnnodes(picture->graph), agnedges(picture->graph), limit);
    else
        diagnostics_error(diagnostics, (Span){0}, "graphviz",
                          "Graphviz could not draw this as %s; is the package `graphviz` "
                          "installed? A .dot file needs none of its plugins",
                          format_names[request->format]);
    text_free(&child.text);
    return is_written;
}

bool graph_render(const GraphRequest *request, Text *output) {
    agseterr(AGERR); // its warnings are about fonts and spacing, which the user cannot change
    GVC_t *context = gvContext();
    Agraph_t *graph = canvas_open();
    bool is_drawn = views[request->view].draw(request, graph) &&
                    add_picture(request, &(Picture){context, graph, request->format}, output);
    agclose(graph);
    gvFreeContext(context);
    return is_drawn;
}

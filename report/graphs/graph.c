#include "report/graphs/graph.h"

#include "report/graphs/canvas.h"
#include "report/report.h"

#include <string.h>
#include <strings.h>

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

static bool add_picture(const GraphRequest *request, GVC_t *context, Agraph_t *graph,
                        Text *output) {
    char *bytes = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&bytes, &length);
    if (!stream)
        memory_exhausted();
    bool is_written = write_picture(context, graph, request->format, stream);
    is_written = fclose(stream) == 0 && is_written && length > 0;
    if (is_written)
        text_add_bytes(output, bytes, length);
    else
        diagnostics_error(request->unit->diagnostics, (Span){0}, "graphviz",
                          "Graphviz could not draw this as %s; is the package `graphviz` "
                          "installed? A .dot file needs none of its plugins",
                          format_names[request->format]);
    free(bytes);
    return is_written;
}

bool graph_render(const GraphRequest *request, Text *output) {
    agseterr(AGERR); // its warnings are about fonts and spacing, which the user cannot change
    GVC_t *context = gvContext();
    Agraph_t *graph = canvas_open();
    bool is_drawn =
        views[request->view].draw(request, graph) && add_picture(request, context, graph, output);
    agclose(graph);
    gvFreeContext(context);
    return is_drawn;
}

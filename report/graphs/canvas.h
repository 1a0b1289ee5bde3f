// What the views draw with: a cgraph graph, and labels in which any text stays text.
#ifndef INICHECK_REPORT_GRAPHS_CANVAS_H
#define INICHECK_REPORT_GRAPHS_CANVAS_H

#include "report/graphs/graph.h"

// Some releases of Graphviz have a macro of this name too, and undefine it after use.
#pragma push_macro("PRINTF_LIKE")
#undef PRINTF_LIKE
#include <gvc.h>
#pragma pop_macro("PRINTF_LIKE")

#define COLOUR_INK "#1a2030"
#define COLOUR_QUIET "#5b6476"
#define COLOUR_FAINT "#838c9d"
#define COLOUR_RULE "#c9ceda"
#define COLOUR_PANEL "#f5f6f9"
#define COLOUR_VIOLATED "#bd2130"

// A strong colour for lines and text, and a pale one to fill with.
typedef struct {
    const char *line, *fill;
} Tone;

typedef enum { TONE_BLUE, TONE_ORANGE, TONE_TEAL, TONE_PURPLE, TONE_PINK, TONE_OLIVE } ToneName;

typedef enum { LETTERING_TITLE, LETTERING_CODE, LETTERING_SMALL_CODE, LETTERING_NOTE } Lettering;

// Rows of text, one below the other. A zeroed one is empty.
typedef struct {
    Text rows;
    double width, height; // estimated, in points
} Label;

// The tones of threads, which repeat. The first ones are those of ToneName.
Tone canvas_tone(size_t index);

// Sets attributes of a graph, a node or an edge: pairs of a name and a value that is ours.
#define CANVAS_SET(object, ...) canvas_set(object, (const char *const[]){__VA_ARGS__, NULL})
void canvas_set(void *object, const char *const *pairs);
void canvas_set_format(void *object, const char *name, const char *format, ...) PRINTF_LIKE(3);

Agraph_t *canvas_open(void);
Agraph_t *canvas_cluster(Agraph_t *graph, size_t number);

// `kind` begins the node's name, and is the class of its SVG element.
Agnode_t *canvas_node(Agraph_t *graph, const char *kind);
Agedge_t *canvas_edge(Agnode_t *tail, Agnode_t *head, const char *kind);

// A row that is too long is cut short; a paragraph is broken at its spaces.
void label_add_row(Label *label, Lettering lettering, const char *colour, const char *text);
void label_add_paragraph(Label *label, const char *colour, const char *text);

// Gives the label to a graph, a node or an edge, at least `width` points wide, and empties it.
void label_attach(Label *label, void *object, double width);
void label_attach_row(void *object, Lettering lettering, const char *colour, const char *text);

// The name and the verdict of a result, and its closing sentence.
void label_add_result(Label *label, Arena *arena, const Result *result);

// The views. Each gives false after reporting why it cannot draw.
bool graph_draw_rules(const GraphRequest *request, Agraph_t *graph);
bool graph_draw_states(const GraphRequest *request, Agraph_t *graph);
bool graph_draw_trace(const GraphRequest *request, Agraph_t *graph);

// The first result that has a trace, or NULL.
const Result *graph_counterexample(const GraphRequest *request);

#endif

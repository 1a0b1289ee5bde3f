#include "report/graphs/canvas.h"

#include "report/report.h"

#include <string.h>

// Fonts of like widths, so that an SVG still fits its boxes on a machine without the first.
#define SANS "DejaVu Sans,Verdana,sans-serif"
#define MONOSPACE "DejaVu Sans Mono,Menlo,monospace"

enum { ROW_CHARACTERS = 46, PARAGRAPH_CHARACTERS = 84, NO_BREAK_SPACE = 0xA0 };

static const struct {
    const char *face;
    int points;
    size_t most_characters;
} letterings[] = {
    [LETTERING_TITLE] = {SANS, 14, PARAGRAPH_CHARACTERS},
    [LETTERING_CODE] = {MONOSPACE, 12, ROW_CHARACTERS},
    [LETTERING_SMALL_CODE] = {MONOSPACE, 10, ROW_CHARACTERS},
    [LETTERING_NOTE] = {SANS, 10, PARAGRAPH_CHARACTERS},
};

Tone canvas_tone(size_t index) {
    static const Tone tones[] = {
        {"#1f56c9", "#e8effc"}, {"#a84a05", "#fdf0e2"}, {"#0a7066", "#e0f4f1"},
        {"#8a34c2", "#f4eafb"}, {"#b5246f", "#fce9f3"}, {"#56700d", "#eff5dd"},
        {"#0a6b94", "#e2f3fa"}, {"#6d5a44", "#f3eee7"},
    };
    return tones[index % COUNT_OF(tones)];
}

// cgraph's interface predates `const`; it copies the strings and changes none.
void canvas_set(void *object, const char *const *pairs) {
    for (; pairs[0]; pairs += 2)
        agsafeset(object, (char *)pairs[0], (char *)pairs[1], "");
}

void canvas_set_format(void *object, const char *name, const char *format, ...) {
    Text value = {0};
    va_list arguments;
    va_start(arguments, format);
    text_format_list(&value, format, arguments);
    va_end(arguments);
    CANVAS_SET(object, name, text_string(&value));
    text_free(&value);
}

Agraph_t *canvas_open(void) {
    static const struct {
        int kind;
        char *name, *value;
    } defaults[] = {
        {AGRAPH, "fontname", SANS},
        {AGRAPH, "labelloc", "t"},
        {AGRAPH, "labeljust", "l"},
        {AGRAPH, "pad", "0.25"},
        {AGNODE, "fontname", SANS},
        {AGNODE, "shape", "box"},
        {AGNODE, "style", "rounded,filled"},
        {AGNODE, "fillcolor", "white"},
        {AGNODE, "margin", "0.1,0.05"},
        {AGNODE, "height", "0.3"},
        {AGNODE, "label", ""},
        {AGEDGE, "fontname", SANS},
        {AGEDGE, "color", COLOUR_QUIET},
        {AGEDGE, "arrowsize", "0.75"},
    };
    Agraph_t *graph = agopen("inicheck", Agdirected, NULL);
    for (size_t i = 0; i < COUNT_OF(defaults); i++)
        agattr(graph, defaults[i].kind, defaults[i].name, defaults[i].value);
    return graph;
}

Agraph_t *canvas_cluster(Agraph_t *graph, size_t number) {
    char name[32];
    snprintf(name, sizeof name, "cluster_%zu", number);
    return agsubg(graph, name, true);
}

Agnode_t *canvas_node(Agraph_t *graph, const char *kind) {
    char name[64];
    snprintf(name, sizeof name, "%s_%d", kind, agnnodes(agroot(graph)) + 1);
    Agnode_t *node = agnode(graph, name, true);
    CANVAS_SET(node, "class", kind);
    return node;
}

Agedge_t *canvas_edge(Agnode_t *tail, Agnode_t *head, const char *kind) {
    Agedge_t *edge = agedge(agroot(tail), tail, head, NULL, true);
    CANVAS_SET(edge, "class", kind);
    return edge;
}

// Graphviz reads a label as XML, and then expands backslashes (`\N` is the node's name).
static void add_label_character(Text *rows, uint32_t character) {
    if (character == '\\')
        text_add(rows, "\\\\");
    else if (character < 0x80 && strchr("<>&\"]", (int)character))
        text_format(rows, "&#%u;", character);
    else
        text_add_code_point(rows, character == 0xFFFE || character == 0xFFFF ? '?' : character);
}

// Gives the width in columns, taking characters from the first East Asian block on as two.
static size_t add_label_text(Text *rows, const char *text, size_t most_characters) {
    Text visible = {0};
    report_add_visible(&visible, *text ? text : " ");
    size_t columns = 0;
    const char *cursor = text_string(&visible);
    for (size_t count = 1; *cursor && count <= most_characters; count++) {
        uint32_t character = text_next_code_point(&cursor);
        if (count == 1 && character == ' ')
            character = NO_BREAK_SPACE; // SVG would drop a plain one
        add_label_character(rows, count == most_characters && *cursor ? U'…' : character);
        columns += character >= 0x2E80 ? 2 : 1;
    }
    text_free(&visible);
    return columns;
}

void label_add_row(Label *label, Lettering lettering, const char *colour, const char *text) {
    int points = letterings[lettering].points, height = points + 5;
    text_format(&label->rows,
                "<tr><td align=\"left\" height=\"%d\">"
                "<font face=\"%s\" point-size=\"%d\" color=\"%s\">",
                height, letterings[lettering].face, points, colour);
    size_t columns = add_label_text(&label->rows, text, letterings[lettering].most_characters);
    text_add(&label->rows, "</font></td></tr>");
    double width = 0.635 * points * (double)columns;
    label->width = width > label->width ? width : label->width;
    label->height += height;
}

void label_add_paragraph(Label *label, const char *colour, const char *text) {
    Text row = {0};
    while (*text) {
        size_t length = strcspn(text, " ");
        if (row.length && row.length + length >= PARAGRAPH_CHARACTERS) {
            label_add_row(label, LETTERING_NOTE, colour, text_string(&row));
            text_truncate(&row, 0);
        }
        text_add(&row, row.length ? " " : "");
        text_add_bytes(&row, text, length);
        text += length + strspn(text + length, " ");
    }
    label_add_row(label, LETTERING_NOTE, colour, text_string(&row));
    text_free(&row);
}

static void set_html_label(void *object, char *html) {
#if GRAPHVIZ_MAJOR >= 13
    agsafeset_html(object, "label", html, "");
#else
    // cgraph interns strings, and agsafeset finds this one already marked as HTML.
    char *interned = agstrdup_html(agraphof(object), html);
    CANVAS_SET(object, "label", interned);
    agstrfree(agraphof(object), interned);
#endif
}

void label_attach(Label *label, void *object, double width) {
    Text table = {0};
    text_format(&table,
                "<table border=\"0\" cellspacing=\"0\" cellpadding=\"0\" width=\"%.0f\">%s</table>",
                width, text_string(&label->rows));
    set_html_label(object, table.bytes);
    text_free(&table);
    text_free(&label->rows);
    *label = (Label){0};
}

void label_attach_row(void *object, Lettering lettering, const char *colour, const char *text) {
    Label label = {0};
    label_add_row(&label, lettering, colour, text);
    label_attach(&label, object, 0);
}

void label_add_result(Label *label, Arena *arena, const Result *result) {
    label_add_row(
        label, LETTERING_TITLE, COLOUR_VIOLATED,
        arena_format(arena, "%s: %s", report_verdict_name(result->verdict), result->name));
    if (result->summary)
        label_add_paragraph(label, COLOUR_INK, result->summary);
}

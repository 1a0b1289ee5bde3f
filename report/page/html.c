// The page is fixed text from report/page/; all that varies goes in as one JSON value, which its
// scripts turn into text nodes. So no text of the user's is ever read as markup.
#include "report/page/html.h"

#include "base/embed.h"
#include "report/graphs/graph.h"
#include "report/report.h"
#include "result/snapshots.h"
#include "result/variables.h"

#include <jansson.h>
#include <string.h>

EMBED(html_template, "report/page/page.html");
EMBED(html_style, "report/page/page.css");
EMBED(html_elements_script, "report/page/elements.js");
EMBED(html_listing_script, "report/page/listing.js");
EMBED(html_state_script, "report/page/state.js");
EMBED(html_chart_script, "report/page/chart.js");
EMBED(html_conditions_script, "report/page/conditions.js");
EMBED(html_verdicts_script, "report/page/verdicts.js");
EMBED(html_stepper_script, "report/page/stepper.js");

enum { MOST_DRAWN_RULES = 120 };

typedef struct {
    const Sources *sources;
    bool *is_named;                      // by source id: some place lies in it
    ARRAY(const SearchedModel *) models; // the different ones that the page holds
} Writer;

static json_t *visible(const char *bytes) {
    if (!bytes)
        return json_null();
    Text text = {0};
    report_add_visible(&text, bytes);
    json_t *string = json_string(text_string(&text));
    text_free(&text);
    return string;
}

// Unlike in a message, tabs and line ends are layout here.
static json_t *visible_lines(Arena *arena, const char *bytes) {
    json_t *lines = json_array();
    Text line = {0};
    while (*bytes) {
        size_t length = strcspn(bytes, "\t\n");
        report_add_visible(&line, arena_copy(arena, bytes, length));
        bytes += length;
        bool is_tab = *bytes == '\t';
        bytes += *bytes != '\0';
        if (is_tab)
            text_add_char(&line, '\t');
        if (!is_tab || !*bytes) {
            json_array_append_new(lines, json_string(text_string(&line)));
            text_truncate(&line, 0);
        }
    }
    text_free(&line);
    return lines;
}

static json_t *visible_list(const char *const *texts, size_t count) {
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(list, visible(texts[i]));
    return list;
}

static json_t *place_of(Writer *writer, Span span) {
    if (!span.source)
        return json_null();
    writer->is_named[span.source] = true;
    Location location = source_locate(writer->sources, span);
    return json_pack("{si si si}", "file", (int)span.source, "line", (int)location.line, "endLine",
                     (int)location.end_line);
}

// The page holds a variable's value at each change, so it shows only the start of a long list.
enum { LONGEST_VALUE = 400 };

static json_t *shown(const Snapshot *value) {
    Text text = {0};
    if (value && !value->text)
        snapshots_add_text(&text, value, LONGEST_VALUE);
    else
        variables_add_value(&text, value);
    json_t *string = visible(text_string(&text));
    text_free(&text);
    return string;
}

static json_t *change_of(const Change *change) {
    json_t *object = json_pack("{so so sb}", "variable", visible(change->variable), "path",
                               visible(change->path), "matters", change->matters);
    if (change->is_queue) {
        json_t *items = json_array();
        for (size_t i = 0; i < change->whole->count; i++)
            json_array_append_new(items, shown(snapshots_part(change->whole, i).value));
        json_object_set_new(object, "items", items);
    } else {
        json_object_set_new(object, "value", shown(change->value));
        json_object_set_new(object, "whole", shown(change->whole));
    }
    return object;
}

static json_t *message_of(const Message *message) {
    return json_pack("{so so sI sb}", "queue", visible(message->queue), "value",
                     shown(message->value), "number", (json_int_t)message->number, "sent",
                     message->is_sent);
}

static json_t *step_of(Writer *writer, const TraceStep *step) {
    json_t *changes = json_array(), *messages = json_array(), *spawned = json_array();
    for (size_t i = 0; i < step->changes.count; i++)
        json_array_append_new(changes, change_of(&step->changes.items[i]));
    for (size_t i = 0; i < step->messages.count; i++)
        json_array_append_new(messages, message_of(&step->messages.items[i]));
    for (size_t i = 0; i < step->spawned.count; i++)
        json_array_append_new(spawned, json_integer((json_int_t)step->spawned.items[i]));
    return json_pack("{so sI sI so so so so so so sI sb so so so}", "picks",
                     visible(report_picks(writer->sources->arena, step)), "thread",
                     (json_int_t)step->thread, "process", (json_int_t)step->process, "place",
                     place_of(writer, step->span), "next", place_of(writer, step->next), "text",
                     visible(step->text), "note", visible(step->note), "guess",
                     visible(step->guess), "output", visible(step->output), "clock",
                     (json_int_t)step->clock, "isClock", step->kind == STEP_CLOCK, "changes",
                     changes, "messages", messages, "spawned", spawned);
}

static json_t *waits_of(const Wait *waits, size_t count) {
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(list, json_pack("{sI sI so}", "state", (json_int_t)waits[i].state,
                                              "thread", (json_int_t)waits[i].thread, "reason",
                                              visible(waits[i].reason)));
    return list;
}

static json_t *conditions_of(const Trace *trace) {
    json_t *list = json_array();
    for (size_t i = 0; i < trace->conditions.count; i++) {
        const TraceCondition *condition = &trace->conditions.items[i];
        json_array_append_new(list,
                              json_pack("{so ss%}", "text", visible(condition->text), "truths",
                                        condition->truths.items, condition->truths.count));
    }
    return list;
}

// Its place in the page's list of models.
static json_t *model_index_of(Writer *writer, const SearchedModel *model) {
    if (!model)
        return json_null();
    size_t index = 0;
    while (index < writer->models.count &&
           strcmp(writer->models.items[index]->text, model->text) != 0)
        index++;
    if (index == writer->models.count)
        ARENA_PUSH(writer->sources->arena, &writer->models, model);
    return json_integer((json_int_t)index);
}

static json_t *models_of(Writer *writer) {
    json_t *list = json_array();
    for (size_t i = 0; i < writer->models.count; i++) {
        const SearchedModel *model = writer->models.items[i];
        json_t *places = json_array();
        for (size_t line = 0; line < model->span_count; line++)
            json_array_append_new(places, place_of(writer, model->spans[line]));
        json_array_append_new(list, json_pack("{so so}", "lines",
                                              visible_lines(writer->sources->arena, model->text),
                                              "places", places));
    }
    return list;
}

static json_t *trace_of(Writer *writer, const Trace *trace) {
    json_t *steps = json_array();
    for (size_t i = 0; i < trace->steps.count; i++) {
        json_t *step = step_of(writer, &trace->steps.items[i]);
        if (trace->model && trace->model_lines)
            json_object_set_new(step, "modelLine", json_integer(trace->model_lines[i]));
        json_array_append_new(steps, step);
    }
    return json_pack("{so so so sI sb so so so}", "model", model_index_of(writer, trace->model),
                     "threads", visible_list(trace->threads.items, trace->threads.count), "steps",
                     steps, "loopStart", (json_int_t)trace->loop_start, "stops", trace->stops,
                     "waits", waits_of(trace->waits.items, trace->waits.count), "starved",
                     waits_of(trace->starved.items, trace->starved.count), "conditions",
                     conditions_of(trace));
}

static json_t *result_of(Writer *writer, const Result *result) {
    json_t *findings = json_array();
    for (size_t i = 0; i < result->findings.count; i++) {
        const Finding *finding = &result->findings.items[i];
        json_array_append_new(findings, json_pack("{so so}", "message", visible(finding->message),
                                                  "place", place_of(writer, finding->span)));
    }
    return json_pack(
        "{ss so so ss sI sb so so so so so}", "check", check_names[result->check], "name",
        visible(result->name), "formula", visible(result->property ? result->property->text : NULL),
        "verdict", report_verdict_name(result->verdict), "states", (json_int_t)result->states,
        "exact", result->is_exact, "reason", visible(result->reason), "summary",
        visible(result->summary), "hints", visible_list(result->hints.items, result->hints.count),
        "findings", findings, "trace", trace_of(writer, &result->trace));
}

static json_t *warnings_of(const Diagnostics *diagnostics, const Result *result) {
    json_t *list = json_array();
    for (size_t i = 0; i < diagnostics->all.count; i++)
        if (report_warns_of(diagnostics->all.items[i], result) ||
            report_warns_of(diagnostics->all.items[i], NULL))
            json_array_append_new(list, visible(diagnostics->all.items[i]->message));
    return list;
}

// Each further counterexample is a verdict of its own here.
static json_t *results_of(Writer *writer, const Results *results, const Diagnostics *diagnostics) {
    json_t *list = json_array();
    for (size_t i = 0; i < results->results.count; i++)
        for (const Result *result = &results->results.items[i]; result; result = result->more) {
            json_t *object = result_of(writer, result);
            json_object_set_new(object, "warnings", warnings_of(diagnostics, result));
            json_array_append_new(list, object);
        }
    return list;
}

static json_t *diagnostics_of(Writer *writer, const Diagnostics *diagnostics) {
    json_t *list = json_array();
    for (size_t i = 0; i < diagnostics->all.count; i++) {
        const Diagnostic *diagnostic = diagnostics->all.items[i];
        json_array_append_new(list, json_pack("{ss so so}", "code", diagnostic->code, "message",
                                              visible(diagnostic->message), "place",
                                              place_of(writer, diagnostic->span)));
    }
    return list;
}

// Comes last, since a library file is included only if something points into it.
static json_t *files_of(const Writer *writer) {
    json_t *files = json_array();
    for (size_t i = 0; i < writer->sources->files.count; i++) {
        const Source *source = writer->sources->files.items[i];
        if (source->kind == SOURCE_FORMULA ||
            (source->kind == SOURCE_LIBRARY && !writer->is_named[source->id]))
            continue;
        json_array_append_new(
            files, json_pack("{si so so}", "id", (int)source->id, "path", visible(source->path),
                             "lines", visible_lines(writer->sources->arena, source->text)));
    }
    return files;
}

// The picture of the rules, for verdicts that have no trace to show. The page does without it if
// Graphviz is missing, or would need long.
static json_t *rules_of(const HtmlPage *page) {
    size_t rule_count = 0, trace_count = 0;
    for (size_t i = 0; i < page->unit->functions.count; i++) {
        const Function *function = page->unit->functions.items[i];
        const Source *source = source_of(page->unit->sources, function->span);
        rule_count += source && source->kind != SOURCE_LIBRARY ? function->rules.count : 0;
    }
    for (size_t i = 0; i < page->results->results.count; i++)
        trace_count += page->results->results.items[i].trace.steps.count > 0;
    if (trace_count == page->results->results.count || rule_count > MOST_DRAWN_RULES)
        return json_null();
    Unit unit = *page->unit;
    unit.diagnostics = &(Diagnostics){.arena = unit.arena};
    GraphRequest request = {.unit = &unit, .results = page->results, .format = GRAPH_SVG};
    Text picture = {0};
    json_t *svg = graph_render(&request, &picture) ? json_string(text_string(&picture)) : NULL;
    text_free(&picture);
    return svg ? svg : json_null();
}

static void add_data(const HtmlPage *page, Text *output) {
    const Unit *unit = page->unit;
    const Results *results = page->results;
    SearchedModel printed = {page->promela, page->promela_spans, page->promela_line_count};
    Writer writer = {.sources = unit->sources,
                     .is_named =
                         ARENA_NEW_ARRAY(unit->arena, bool, unit->sources->files.count + 1)};
    json_t *printed_index = model_index_of(&writer, page->promela ? &printed : NULL);
    json_t *data =
        json_pack("{ss so so so so}", "version", INICHECK_VERSION, "results",
                  results_of(&writer, results, unit->diagnostics), "assumptions",
                  visible_list(results->assumptions.items, results->assumptions.count), "warnings",
                  diagnostics_of(&writer, unit->diagnostics), "printedModel", printed_index);
    json_object_set_new(data, "models", models_of(&writer));
    json_object_set_new(data, "rules", rules_of(page));
    json_object_set_new(data, "files", files_of(&writer));
    char *json = json_dumps(data, JSON_COMPACT);
    if (!json)
        memory_exhausted();
    // Without `<`, no string can close the script element or open a comment in it.
    for (const char *cursor = json; *cursor; cursor++) {
        if (*cursor == '<')
            text_add(output, "\\u003c");
        else
            text_add_char(output, *cursor);
    }
    free(json);
    json_decref(data);
}

// Copies the template up to the marker, and gives what follows the marker.
static const char *add_until(Text *output, const char *rest, const char *marker) {
    const char *found = strstr(rest, marker);
    if (!found)
        internal_error("the page's template lacks %s", marker);
    text_add_bytes(output, rest, (size_t)(found - rest));
    return found + strlen(marker);
}

void html_render(const HtmlPage *page, Text *output) {
    const char *const scripts[] = {
        html_elements_script,   html_listing_script,  html_state_script,  html_chart_script,
        html_conditions_script, html_verdicts_script, html_stepper_script};
    const char *rest = add_until(output, html_template, "{{style}}");
    text_add(output, html_style);
    rest = add_until(output, rest, "{{data}}");
    add_data(page, output);
    rest = add_until(output, rest, "{{scripts}}");
    for (size_t i = 0; i < COUNT_OF(scripts); i++)
        text_add(output, scripts[i]);
    text_add(output, rest);
}

#include "report/formats/sarif.h"

#include "report/formats/json.h"
#include "result/variables.h"

#include <ctype.h>
#include <string.h>

static const char *const check_descriptions[CHECK_COUNT] = {
    [CHECK_ERRORS] = "An execution stops on an error, or fails an assertion or a contract.",
    [CHECK_UNDEFINED] = "An execution computes with an undefined value.",
    [CHECK_LOOPS] = "An execution runs for ever without waiting for the outside.",
    [CHECK_DEADLOCK] = "An execution gets stuck before an activation that expects to end has.",
    [CHECK_DEADCODE] = "No execution reaches a statement.",
    [CHECK_RACES] = "Two threads are about to touch one variable, and one of them writes it.",
    [CHECK_OVERFLOW] = "An execution wraps an integer or divides by zero.",
    [CHECK_LTL] = "An execution breaks a temporal formula.",
    [CHECK_REACH] = "No execution makes a condition true.",
};

typedef struct {
    const Report *report;
    json_t *rules, *results, *notifications;
} Run;

// Braces would be read as placeholders only in a message that has arguments.
static json_t *message(const char *text) {
    return json_pack("{so}", "text", report_json_string(text));
}

static json_t *artifact(const char *path) {
    Text uri = {0};
    if (*path == '/')
        text_add(&uri, "file://");
    for (; *path; path++) {
        unsigned char byte = (unsigned char)*path;
        bool is_plain = (byte < 0x80 && isalnum(byte)) || strchr("/-._~", byte);
        text_format(&uri, is_plain ? "%c" : "%%%02X", byte);
    }
    json_t *location = json_pack("{ss}", "uri", text_string(&uri));
    text_free(&uri);
    return location;
}

// A place that is in no file, such as one in a formula, stands for the program as a whole.
static json_t *location(const Run *run, Span span, const char *text) {
    const Sources *sources = run->report->unit->sources;
    const Source *source = source_of(sources, span);
    bool is_in_file = source && source->kind != SOURCE_FORMULA;
    json_t *physical = json_pack("{so}", "artifactLocation",
                                 artifact(is_in_file ? source->path : run->report->file));
    Location place = source_locate(sources, span);
    if (is_in_file)
        json_object_set_new(physical, "region",
                            json_pack("{si si si si}", "startLine", (int)place.line, "startColumn",
                                      (int)place.column, "endLine", (int)place.end_line,
                                      "endColumn", (int)place.end_column));
    return json_pack("{so so*}", "physicalLocation", physical, "message",
                     text ? message(text) : NULL);
}

static size_t rule_index(Run *run, const char *id, const char *description) {
    size_t count = json_array_size(run->rules);
    for (size_t i = 0; i < count; i++)
        if (strcmp(json_string_value(json_object_get(json_array_get(run->rules, i), "id")), id) ==
            0)
            return i;
    json_array_append_new(run->rules, json_pack("{ss so*}", "id", id, "shortDescription",
                                                description ? message(description) : NULL));
    return count;
}

static json_t *add_result(Run *run, const char *rule, const char *level, const char *text,
                          Span span) {
    json_t *result =
        json_pack("{ss sI ss so s[o] s[]}", "ruleId", rule, "ruleIndex",
                  (json_int_t)rule_index(run, rule, NULL), "level", level, "message", message(text),
                  "locations", location(run, span, NULL), "relatedLocations");
    json_array_append_new(run->results, result);
    return result;
}

static void add_related(const Run *run, json_t *result, Span span, const char *text) {
    json_t *related = json_object_get(result, "relatedLocations");
    json_t *place = location(run, span, text);
    json_object_set_new(place, "id", json_integer((json_int_t)json_array_size(related)));
    json_array_append_new(related, place);
}

static void add_notification(Run *run, const char *level, const char *text) {
    json_array_append_new(run->notifications,
                          json_pack("{ss so}", "level", level, "message", message(text)));
}

static void add_diagnostic(Run *run, const Diagnostic *diagnostic) {
    const char *level = diagnostic->severity == SEVERITY_ERROR ? "error" : "warning";
    if (!diagnostic->span.source) {
        add_notification(run, level, diagnostic->message);
        return;
    }
    json_t *result =
        add_result(run, diagnostic->code, level, diagnostic->message, diagnostic->span);
    for (size_t i = 0; i < diagnostic->notes.count; i++)
        add_related(run, result, diagnostic->notes.items[i].span,
                    diagnostic->notes.items[i].message);
}

static json_t *flow_location(const Run *run, const Trace *trace, size_t index) {
    const TraceStep *step = &trace->steps.items[index];
    Text text = {0};
    if (index + 1 == trace->loop_start)
        text_add(&text, "From here on, for ever: ");
    if (step->clock >= 0)
        text_format(&text, "at %lld ms, ", (long long)step->clock);
    text_format(&text, "%s: %s", trace->threads.items[step->thread],
                report_step_text(run->report->unit->sources, step));
    if (step->note)
        text_format(&text, " (%s)", step->note);
    if (step->guess)
        text_format(&text, "; guess: %s", step->guess);
    bool matters = index + 1 == trace->steps.count;
    for (size_t i = 0; i < step->changes.count; i++) {
        const Change *change = &step->changes.items[i];
        text_add(&text, "; ");
        variables_add_setting(&text, change->variable, change->path, change->is_queue,
                              change->value);
        matters |= change->matters;
    }
    json_t *place = location(run, step->span, text_string(&text));
    text_free(&text);
    return json_pack("{so sI ss}", "location", place, "executionOrder", (json_int_t)index + 1,
                     "importance",
                     matters            ? "essential"
                     : step->in_library ? "unimportant"
                                        : "important");
}

// All threads go into one flow: viewers show flows apart, and the interleaving is the point.
static json_t *code_flows(const Run *run, const Result *result) {
    json_t *locations = json_array();
    for (size_t i = 0; i < result->trace.steps.count; i++)
        json_array_append_new(locations, flow_location(run, &result->trace, i));
    return json_pack("[{so* s[{so}]}]", "message",
                     result->summary ? message(result->summary) : NULL, "threadFlows", "locations",
                     locations);
}

static void add_evidence(Run *run, const Result *result) {
    const char *rule = check_names[result->check];
    const Finding *findings = result->findings.items;
    if (!result->trace.steps.count) {
        for (size_t i = 0; i < result->findings.count; i++)
            add_result(run, rule, "error", findings[i].message, findings[i].span);
        return;
    }
    Finding first = {result->name, ARRAY_LAST(&result->trace.steps).span};
    if (result->findings.count)
        first = findings[0];
    if (result->property)
        first.message =
            arena_format(run->report->unit->arena, "%s: %s", result->name, first.message);
    bool is_witness = result->verdict == VERDICT_HOLDS;
    json_t *added = add_result(run, rule, is_witness ? "none" : "error", first.message, first.span);
    if (is_witness)
        json_object_set_new(added, "kind", json_string("pass"));
    for (size_t i = 1; i < result->findings.count; i++)
        add_related(run, added, findings[i].span, findings[i].message);
    json_object_set_new(added, "codeFlows", code_flows(run, result));
}

void sarif_render(const Report *report, Text *output) {
    Run run = {report, json_array(), json_array(), json_array()};
    const Diagnostics *diagnostics = report->unit->diagnostics;
    for (size_t i = 0; i < report->results.results.count; i++) {
        const Result *result = &report->results.results.items[i];
        rule_index(&run, check_names[result->check], check_descriptions[result->check]);
        for (const Result *each = result; each; each = each->more)
            if (report_has_evidence(each))
                add_evidence(&run, each);
        if (result->verdict == VERDICT_INCONCLUSIVE)
            add_notification(&run, "warning",
                             arena_format(report->unit->arena, "%s is inconclusive: %s",
                                          result->name, result->reason ? result->reason : ""));
    }
    for (size_t i = 0; i < diagnostics->all.count; i++)
        add_diagnostic(&run, diagnostics->all.items[i]);
    json_t *tool = json_pack("{s{ss ss so}}", "driver", "name", "inicheck", "version",
                             INICHECK_VERSION, "rules", run.rules);
    json_t *invocation = json_pack("{sb so}", "executionSuccessful", !diagnostics->error_count,
                                   "toolExecutionNotifications", run.notifications);
    report_json_dump(json_pack("{ss ss s[{so s[o] ss so}]}", "$schema",
                               "https://json.schemastore.org/sarif-2.1.0.json", "version", "2.1.0",
                               "runs", "tool", tool, "invocations", invocation, "columnKind",
                               "unicodeCodePoints", "results", run.results),
                     output);
}

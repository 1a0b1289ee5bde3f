#include "report/formats/sarif.h"

#include "report/formats/json.h"
#include "report/formats/sarif_rules.h"
#include "result/variables.h"

#include <ctype.h>
#include <string.h>

// GitHub refuses a whole file that has more: in a run, and in one result.
enum { MOST_RESULTS = 25000, MOST_LOCATIONS = 1000, MOST_FLOW_LOCATIONS = 10000 };

typedef struct {
    const Report *report;
    json_t *rules, *results, *notifications;
    Map uris; // by path
} Run;

// A single brace would begin a placeholder, and `[4,5](0..1)` would be a link. Brackets are left
// alone where no link can be read, since not every viewer takes their backslashes away.
static json_t *message(const char *text) {
    bool has_link = strstr(text, "](") != NULL;
    Text escaped = {0};
    for (; *text; text++) {
        if (*text == '{' || *text == '}')
            text_add_char(&escaped, *text);
        else if (has_link && strchr("[]\\", *text))
            text_add_char(&escaped, '\\');
        text_add_char(&escaped, *text);
    }
    json_t *object = json_pack("{so}", "text", report_json_string(text_string(&escaped)));
    text_free(&escaped);
    return object;
}

// Readers compare a path with those of a repository, letter by letter. Only the file system knows
// where `..` leads after a symbolic link.
static const char *direct_path(Arena *arena, const char *path) {
    const char *rooted = arena_format(arena, "%s%s", *path == '/' ? "" : "/", path);
    if (!strstr(rooted, "/../") && !strstr(rooted, "/./") && !strstr(rooted, "//") && *path != '/')
        return path;
    char *real = realpath(path, NULL), *here = realpath(".", NULL);
    size_t length = here ? strlen(here) : 0;
    bool is_below = real && here && strncmp(real, here, length) == 0 && real[length] == '/';
    path = arena_string(arena, is_below ? real + length + 1 : real ? real : path);
    free(real);
    free(here);
    return path;
}

static const char *uri_of(Run *run, const char *given) {
    Arena *arena = run->report->unit->arena;
    char *known = map_get(&run->uris, given);
    if (known)
        return known;
    const char *path = direct_path(arena, given);
    Text uri = {0};
    if (*path == '/')
        text_add(&uri, "file://");
    for (; *path; path++) {
        unsigned char byte = (unsigned char)*path;
        bool is_plain = (byte < 0x80 && isalnum(byte)) || strchr("/-._~", byte);
        text_format(&uri, is_plain ? "%c" : "%%%02X", byte);
    }
    known = text_move(&uri, arena);
    map_put(&run->uris, arena, given, known);
    return known;
}

// Every result needs a region. For a place that is in no file, such as one in a formula, the
// program's first line stands in.
static json_t *location(Run *run, Span span, const char *text) {
    const Sources *sources = run->report->unit->sources;
    const Source *source = source_of(sources, span);
    if (!source || source->kind == SOURCE_FORMULA)
        span = source_line(sources->files.items[0], 1);
    Location place = source_locate(sources, span);
    json_t *region =
        json_pack("{si si si si}", "startLine", (int)place.line, "startColumn", (int)place.column,
                  "endLine", (int)place.end_line, "endColumn", (int)place.end_column);
    return json_pack("{s{s{ss} so} so*}", "physicalLocation", "artifactLocation", "uri",
                     uri_of(run, place.file), "region", region, "message",
                     text ? message(text) : NULL);
}

static size_t rule_index(Run *run, SarifRule rule) {
    size_t count = json_array_size(run->rules);
    for (size_t i = 0; i < count; i++)
        if (strcmp(json_string_value(json_object_get(json_array_get(run->rules, i), "id")),
                   rule.id) == 0)
            return i;
    json_array_append_new(run->rules,
                          json_pack("{ss so so so}", "id", rule.id, "shortDescription",
                                    message(rule.description), "fullDescription",
                                    message(rule.description), "help", message(rule.help)));
    return count;
}

static json_t *add_result(Run *run, SarifRule rule, const char *level, const char *text,
                          Span span) {
    json_t *result =
        json_pack("{ss sI ss so s[o] s[]}", "ruleId", rule.id, "ruleIndex",
                  (json_int_t)rule_index(run, rule), "level", level, "message", message(text),
                  "locations", location(run, span, NULL), "relatedLocations");
    json_array_append_new(run->results, result);
    return result;
}

static void add_related(Run *run, json_t *result, Span span, const char *text) {
    json_t *related = json_object_get(result, "relatedLocations");
    if (json_array_size(related) + 1 >= MOST_LOCATIONS)
        return;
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
        add_result(run, sarif_rules_of_diagnostic(run->report->unit->arena, diagnostic), level,
                   diagnostic->message, diagnostic->span);
    for (size_t i = 0; i < diagnostic->notes.count; i++)
        add_related(run, result, diagnostic->notes.items[i].span,
                    diagnostic->notes.items[i].message);
}

static json_t *flow_location(Run *run, const Trace *trace, size_t index) {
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

static json_t *gap_location(Run *run, const Trace *trace, size_t first, size_t end) {
    Text text = {0};
    text_format(&text, "Steps %zu to %zu are left out", first + 1, end);
    if (first < trace->loop_start && trace->loop_start <= end)
        text_format(&text, "; those from %zu on repeat for ever", (size_t)trace->loop_start);
    json_t *place = location(run, trace->steps.items[first].span, text_string(&text));
    text_free(&text);
    return json_pack("{so sI ss}", "location", place, "executionOrder", (json_int_t)first + 1,
                     "importance", "essential");
}

// All threads go into one flow: viewers show flows apart, and the interleaving is the point.
// A trace that is too long loses its middle.
static json_t *code_flows(Run *run, const Result *result) {
    const Trace *trace = &result->trace;
    size_t count = trace->steps.count, half = MOST_FLOW_LOCATIONS / 2;
    json_t *locations = json_array();
    for (size_t i = 0; i < count; i++) {
        if (count > MOST_FLOW_LOCATIONS && i + 1 == half) {
            json_array_append_new(locations, gap_location(run, trace, i, count - half));
            i = count - half;
        }
        json_array_append_new(locations, flow_location(run, trace, i));
    }
    return json_pack("[{so* s[{so}]}]", "message",
                     result->summary ? message(result->summary) : NULL, "threadFlows", "locations",
                     locations);
}

static void add_evidence(Run *run, const Result *result) {
    SarifRule rule = sarif_rules_of_check(result->check);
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

// The verdicts come first, so it is warnings that go.
static void drop_surplus_results(Run *run) {
    size_t count = json_array_size(run->results);
    if (count > MOST_RESULTS)
        add_notification(run, "warning",
                         arena_format(run->report->unit->arena, "%zu more results are left out",
                                      count - MOST_RESULTS));
    while (count > MOST_RESULTS)
        json_array_remove(run->results, --count);
}

void sarif_render(const Report *report, Text *output) {
    Run run = {report, json_array(), json_array(), .notifications = json_array()};
    const Diagnostics *diagnostics = report->unit->diagnostics;
    for (size_t i = 0; i < report->results.results.count; i++) {
        const Result *result = &report->results.results.items[i];
        rule_index(&run, sarif_rules_of_check(result->check));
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
    drop_surplus_results(&run);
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

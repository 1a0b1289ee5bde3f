#include "report/formats/json.h"

#include "result/snapshots.h"

#include <math.h>
#include <string.h>

enum { REPORT_FORMAT_VERSION = 1 };

json_t *report_json_string(const char *bytes) {
    if (!bytes)
        return json_null();
    Text valid = {0};
    report_add_valid(&valid, bytes);
    json_t *string = json_stringn(text_string(&valid), valid.length);
    text_free(&valid);
    return string;
}

json_t *report_json_strings(const char *const *strings, size_t count) {
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(array, report_json_string(strings[i]));
    return array;
}

static int add_dumped(const char *bytes, size_t length, void *output) {
    text_add_bytes(output, bytes, length);
    return 0;
}

void report_json_dump(json_t *document, Text *output) {
    // Only ASCII, so that no character of the user's can steer a terminal.
    if (json_dump_callback(document, add_dumped, output, JSON_INDENT(2) | JSON_ENSURE_ASCII) != 0)
        internal_error("a JSON document could not be written");
    text_add_char(output, '\n');
    json_decref(document);
}

static void set_member(json_t *object, const char *name, const char *path, json_t *value) {
    Text key = {0};
    report_add_valid(&key, name);
    report_add_valid(&key, path);
    // Some readers, jansson among them, refuse the character 0 in a key.
    if (strlen(text_string(&key)) < key.length) {
        text_truncate(&key, 0);
        report_add_visible(&key, name);
        report_add_visible(&key, path);
    }
    json_object_set_new(object, text_string(&key), value);
    text_free(&key);
}

static json_t *value_json(const Snapshot *value);

static json_t *parts_json(const Snapshot *value) {
    json_t *parts = value->kind == SNAPSHOT_LIST ? json_array() : json_object();
    if (value->kind == SNAPSHOT_RECORD && value->name && *value->name)
        json_object_set_new(parts, "#constructor", report_json_string(value->name));
    for (size_t i = 0; i < value->count; i++) {
        SnapshotPart part = snapshots_part(value, i);
        if (value->kind == SNAPSHOT_LIST)
            json_array_append_new(parts, value_json(part.value));
        else
            set_member(parts, part.key->text, "", value_json(part.value));
    }
    return parts;
}

static json_t *value_json(const Snapshot *value) {
    switch (value ? value->kind : SNAPSHOT_UNDEFINED) {
    case SNAPSHOT_UNDEFINED:
        return json_null();
    case SNAPSHOT_BOOLEAN:
        return json_boolean(value->integer);
    case SNAPSHOT_INTEGER:
        return json_integer(value->integer);
    case SNAPSHOT_REAL:
        return isfinite(value->real) ? json_real(value->real) : report_json_string(value->text);
    case SNAPSHOT_LIST:
    case SNAPSHOT_DICTIONARY:
    case SNAPSHOT_RECORD:
        return parts_json(value);
    default:
        return report_json_string(value->text);
    }
}

// Adds the place to the object, and gives the object.
static json_t *with_place(json_t *object, const Sources *sources, Span span) {
    Location place = source_locate(sources, span);
    json_object_update_new(
        object, json_pack("{so si si si si}", "file", report_json_string(place.file), "line",
                          (int)place.line, "column", (int)place.column, "end_line",
                          (int)place.end_line, "end_column", (int)place.end_column));
    return object;
}

static json_t *message_json(const Sources *sources, const char *message, Span span) {
    return with_place(json_pack("{so}", "message", report_json_string(message)), sources, span);
}

static json_t *step_json(const Sources *sources, const Trace *trace, size_t index) {
    const TraceStep *step = &trace->steps.items[index];
    Location place = source_locate(sources, step->span);
    json_t *changes = json_object();
    for (size_t i = 0; i < step->changes.count; i++) {
        const Change *change = &step->changes.items[i];
        set_member(changes, change->variable, change->path, value_json(change->value));
    }
    json_t *object = json_pack(
        "{sI so so si si so so}", "step", (json_int_t)index + 1, "thread",
        report_json_string(trace->threads.items[step->thread]), "file",
        report_json_string(place.file), "line", (int)place.line, "column", (int)place.column,
        "text", report_json_string(report_step_text(sources, step)), "changes", changes);
    if (step->note)
        json_object_set_new(object, "note", report_json_string(step->note));
    if (step->guess)
        json_object_set_new(object, "guess", report_json_string(step->guess));
    if (step->output)
        json_object_set_new(object, "output", report_json_string(step->output));
    if (step->clock >= 0)
        json_object_set_new(object, "clock", json_integer(step->clock));
    return object;
}

json_t *report_json_steps(const Sources *sources, const Trace *trace) {
    json_t *steps = json_array();
    for (size_t i = 0; i < trace->steps.count; i++)
        json_array_append_new(steps, step_json(sources, trace, i));
    return steps;
}

static json_t *result_json(const Sources *sources, const Result *result) {
    const Trace *trace = &result->trace;
    json_t *findings = json_array();
    for (size_t i = 0; i < result->findings.count; i++)
        json_array_append_new(findings, message_json(sources, result->findings.items[i].message,
                                                     result->findings.items[i].span));
    json_t *object = json_pack(
        "{ss so ss sI sb so so so sb so}", "check", check_names[result->check], "name",
        report_json_string(result->name), "verdict", report_verdict_name(result->verdict), "states",
        (json_int_t)result->states, "exact", result->is_exact || !trace->steps.count, "findings",
        findings, "trace", report_json_steps(sources, trace), "loop_start",
        trace->loop_start ? json_integer((json_int_t)trace->loop_start) : json_null(), "stops",
        trace->stops, "hints", report_json_strings(result->hints.items, result->hints.count));
    static const char *const models[] = {"hosted", "direct", "none"};
    json_object_set_new(object, "model", json_string(models[result->model]));
    if (trace->grows.count)
        json_object_set_new(object, "grows",
                            report_json_strings(trace->grows.items, trace->grows.count));
    if (result->summary)
        json_object_set_new(object, "summary", report_json_string(result->summary));
    if (result->reason)
        json_object_set_new(object, "reason", report_json_string(result->reason));
    return object;
}

static json_t *diagnostic_json(const Report *report, const Diagnostic *diagnostic) {
    const Sources *sources = report->unit->sources;
    json_t *notes = json_array();
    for (size_t i = 0; i < diagnostic->notes.count; i++)
        json_array_append_new(notes, message_json(sources, diagnostic->notes.items[i].message,
                                                  diagnostic->notes.items[i].span));
    json_t *object = json_pack("{ss ss}", "severity",
                               diagnostic->severity == SEVERITY_ERROR ? "error" : "warning", "code",
                               diagnostic->code);
    json_object_update_new(object, message_json(sources, diagnostic->message, diagnostic->span));
    json_object_set_new(object, "notes", notes);
    return object;
}

static json_t *result_with_more(const Report *report, const Result *result) {
    json_t *object = result_json(report->unit->sources, result);
    if (!report->lists_more)
        return object;
    json_t *more = json_array();
    for (const Result *further = result->more; further; further = further->more)
        json_array_append_new(more, result_json(report->unit->sources, further));
    json_object_set_new(object, "more", more);
    return object;
}

json_t *report_json(const Report *report) {
    const Diagnostics *all = report->unit->diagnostics;
    const Results *found = &report->results;
    json_t *diagnostics = json_array(), *results = json_array();
    for (size_t i = 0; i < all->all.count; i++)
        json_array_append_new(diagnostics, diagnostic_json(report, all->all.items[i]));
    for (size_t i = 0; i < found->results.count; i++)
        json_array_append_new(results, result_with_more(report, &found->results.items[i]));
    return json_pack("{si so so so so}", "version", REPORT_FORMAT_VERSION, "file",
                     report_json_string(report->file), "diagnostics", diagnostics, "results",
                     results, "assumptions",
                     report_json_strings(found->assumptions.items, found->assumptions.count));
}

json_t *report_json_types(const Sources *sources, TypeEntryList types) {
    json_t *entries = json_array();
    for (size_t i = 0; i < types.count; i++) {
        const TypeEntry *entry = &types.items[i];
        json_t *object = json_pack(
            "{so so so}", "function", report_json_string(entry->function->name), "variable",
            report_json_string(entry->variable ? entry->variable->name : NULL), "type",
            report_json_string(entry->type));
        Span span = entry->variable ? entry->variable->span : entry->function->head;
        json_array_append_new(entries, with_place(object, sources, span));
    }
    return entries;
}

#include "report/formats/itf.h"

#include "report/formats/json.h"
#include "result/snapshots.h"
#include "result/variables.h"

#include <inttypes.h>

static json_t *itf_value(const Snapshot *value);

static json_t *itf_items(const Snapshot *value) {
    json_t *items = json_array();
    for (size_t i = 0; i < value->count; i++) {
        SnapshotPart part = snapshots_part(value, i);
        json_t *item = itf_value(part.value);
        json_array_append_new(items, value->kind == SNAPSHOT_LIST
                                         ? item
                                         : json_pack("[oo]", itf_value(part.key), item));
    }
    return items;
}

static json_t *itf_record(const Snapshot *value) {
    json_t *fields = json_object();
    for (size_t i = 0; i < value->count; i++)
        json_object_set_new(fields, snapshots_part(value, i).key->text,
                            itf_value(snapshots_part(value, i).value));
    if (!value->name || !*value->name)
        return fields;
    return json_pack("{so so}", "tag", report_json_string(value->name), "value", fields);
}

static json_t *itf_value(const Snapshot *value) {
    switch (value ? value->kind : SNAPSHOT_UNDEFINED) {
    case SNAPSHOT_UNDEFINED:
        return json_pack("{ss}", "#unserializable", "undefined");
    case SNAPSHOT_BOOLEAN:
        return json_boolean(value->integer);
    case SNAPSHOT_INTEGER:
        return json_pack("{so}", "#bigint", json_sprintf("%" PRId64, value->integer));
    case SNAPSHOT_STRING:
        return report_json_string(value->text);
    case SNAPSHOT_LIST:
        return itf_items(value);
    case SNAPSHOT_DICTIONARY:
        return json_pack("{so}", "#map", itf_items(value));
    case SNAPSHOT_RECORD:
        return itf_record(value);
    default:
        return json_pack("{so}", "#unserializable", report_json_string(value->text));
    }
}

// A channel may have any name, but ITF keeps those that begin with `#` for itself.
static json_t *itf_name(const TraceVariable *variable) {
    json_t *name = report_json_string(variable->name);
    if (variable->name[0] != '#')
        return name;
    json_t *marked = json_sprintf("channel %s", json_string_value(name));
    json_decref(name);
    return marked;
}

// The step's entry in the JSON report serves as the state's `#meta`.
static json_t *itf_state(const TraceVariables *variables, const json_t *names, json_t *step) {
    json_object_del(step, "changes");
    json_object_set_new(step, "index", json_integer((json_int_t)variables->position - 1));
    json_t *state = json_pack("{sO}", "#meta", step);
    for (size_t i = 0; i < variables->all.count; i++) {
        const TraceVariable *variable = variables->all.items[i];
        json_object_set_new(state, json_string_value(json_array_get(names, i)),
                            variable->is_queue && !variable->value ? json_array()
                                                                   : itf_value(variable->value));
    }
    return state;
}

bool itf_fits(const Report *report) {
    const Trace *trace = &report_first_trace(report)->trace;
    TraceVariables variables = variables_of_trace(report->unit, trace);
    size_t count = 0;
    for (size_t step = 1; step <= trace->steps.count && count <= ITF_MOST_VALUES; step++) {
        variables_seek(&variables, step);
        for (size_t i = 0; i < variables.all.count; i++)
            count +=
                1 + (variables.all.items[i]->value ? variables.all.items[i]->value->weight : 0);
    }
    return count <= ITF_MOST_VALUES;
}

void itf_render(const Report *report, Text *output) {
    const Result *result = report_first_trace(report);
    const Trace *trace = &result->trace;
    TraceVariables variables = variables_of_trace(report->unit, trace);
    json_t *names = json_array(), *states = json_array();
    for (size_t i = 0; i < variables.all.count; i++)
        json_array_append_new(names, itf_name(variables.all.items[i]));
    json_t *steps = report_json_steps(report->unit->sources, trace);
    for (size_t i = 0; i < trace->steps.count; i++) {
        variables_seek(&variables, i + 1);
        json_array_append_new(states, itf_state(&variables, names, json_array_get(steps, i)));
    }
    json_decref(steps);
    json_t *document =
        json_pack("{s{ss so ss so so} so so}", "#meta", "format", "ITF", "source",
                  report_json_string(report->file), "check", check_names[result->check], "name",
                  report_json_string(result->name), "description",
                  report_json_string(result->summary ? result->summary : result->name), "vars",
                  names, "states", states);
    size_t loop_start = trace->stops ? trace->steps.count : trace->loop_start;
    if (loop_start)
        json_object_set_new(document, "loop", json_integer((json_int_t)loop_start - 1));
    report_json_dump(document, output);
}

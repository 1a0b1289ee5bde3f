// The reader of saved traces, their replay, and the reports made from it. The input is a saved
// trace, a NUL, and its program. Checksums are not tested, since no changed input would pass them.
#include "../harness.h"
#include "report/formats/itf.h"
#include "report/formats/json.h"
#include "report/formats/sarif.h"
#include "report/formats/saved.h"
#include "report/text/terminal.h"
#include "trace/replay.h"

#include <string.h>

static bool load(Invocation *invocation, const Saved *saved, FuzzInput program) {
    invocation->options.dialect = saved->dialect;
    invocation->report.semantics = saved->semantics;
    invocation->report.strict = saved->strict;
    if (!harness_parse(invocation, program) || !invocation_type(invocation))
        return false;
    saved_changed_source(saved, invocation->report.unit->sources);
    for (size_t i = 0; i < saved->properties.count; i++) {
        const SavedProperty *property = &saved->properties.items[i];
        if (!invocation_add_formula(invocation,
                                    property->block ? property->block : property->formula,
                                    property->is_reach))
            return false;
    }
    return invocation_lower(invocation);
}

static void replay(Report *report, const SavedTrace *trace) {
    const Property *property =
        trace->property == IR_NONE ? NULL : report->properties.items[trace->property];
    Result result = {
        .check = trace->check, .name = "fuzzed", .property = property, .trace = trace->trace};
    if (replay_result(report->unit, report->program, trace->property, &result))
        return;
    REQUIRE(result.trace.steps.count == trace->trace.moves.count);
    ARENA_PUSH(report->unit->arena, &report->results.results, result);
}

static void render(const Report *report) {
    Sheet sheet = {.width = SHEET_WIDTH};
    terminal_add_report(report, false, &sheet);
    report_json_dump(report_json(report), &sheet.text);
    sarif_render(report, &sheet.text);
    itf_render(report, &sheet.text);
    text_truncate(&sheet.text, 0);
    saved_render(report, &sheet.text);
    Saved again;
    REQUIRE(!saved_read(report->unit->arena, sheet.text.bytes, sheet.text.length, &again));
    REQUIRE(again.is_intact);
    text_free(&sheet.text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    Invocation invocation = harness_begin(&arena, 0);
    FuzzInput input = {(const char *)data, size};
    const char *text = harness_next_part(&input, &arena);
    Saved saved;
    if (!saved_read(&arena, text, strlen(text), &saved) && load(&invocation, &saved, input))
        for (size_t i = 0; i < saved.traces.count; i++)
            replay(&invocation.report, &saved.traces.items[i]);
    if (invocation.report.results.results.count)
        render(&invocation.report);
    harness_end(&invocation);
    return 0;
}

// A changed program could spend minutes in one step.
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t most, unsigned seed) {
    (void)seed;
    return harness_mutate_first_part(data, size, most);
}

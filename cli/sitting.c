#include "cli/sitting.h"

#include "report/formats/saved.h"
#include "report/output.h"
#include "report/text/effects.h"
#include "report/text/table.h"
#include "trace/replay.h"

#include <string.h>
#include <time.h>
#include <unistd.h>

bool sitting_open(Sitting *sitting, const Invocation *invocation, const Move *moves, size_t count) {
    const Report *report = &invocation->report;
    const RunOptions *run = &invocation->options.run;
    uint64_t seed = run->has_seed ? run->seed : (uint64_t)time(NULL) ^ (uint64_t)getpid() << 16;
    *sitting =
        (Sitting){invocation, .simulation = {report->unit, report->program, report->properties,
                                             .random = seed << 32 | seed >> 32}};
    return simulation_init(&sitting->simulation, moves, count);
}

// False if there are none to tell.
static bool add_effects(const Simulation *simulation, size_t offer, Text *label) {
    Telling *preview = simulation_preview(simulation, offer);
    if (!preview)
        return false;
    const Trace *trace = &preview->result.trace;
    TraceVariables variables = variables_of_trace(&preview->draft.unit, trace);
    Effects effects =
        effects_of_step(&preview->draft.arena, &variables, trace->steps.count - 1, false);
    for (size_t i = 0; i < effects.count; i++)
        text_format(label, "%s%s", i ? ", " : "  ->  ", effects.items[i].text);
    simulation_close(preview);
    return effects.count > 0;
}

const char *sitting_offer_label(Sitting *sitting, size_t number) {
    static const char *const stop_notes[] = {[STOP_ERROR] = "fails",
                                             [STOP_FAILURE] = "fails",
                                             [STOP_ASSUMED] = "ends the path",
                                             [STOP_CUT] = "cannot be followed"};
    Simulation *simulation = &sitting->simulation;
    Offer *offer = &simulation->offers.items[number];
    if (offer->label)
        return offer->label;
    Stop stop;
    TraceStep step = simulation_foresee(simulation, number, &stop);
    Text label = {0};
    table_describe_step(&simulation->now.unit, &simulation->past->result.trace, &step, &label);
    if (stop_notes[stop])
        text_format(&label, " (%s)", stop_notes[stop]);
    // The note or the line tells the rules of one thread apart, but not its other choices.
    if (offer->way_count > 1 && !add_effects(simulation, number, &label) &&
        step.kind != STEP_GUARD_HELD && step.kind != STEP_CONTROL)
        text_format(&label, "  ->  choice %zu of %zu", offer->way + 1, offer->way_count);
    if (offer->has_more_ways && offer->way + 1 == offer->way_count)
        text_add(&label, "; later choices cannot be picked");
    return offer->label = text_move(&label, &simulation->now.arena);
}

void sitting_add_news(const Sitting *sitting, Sheet *sheet) {
    const Simulation *simulation = &sitting->simulation;
    for (size_t i = 0; i < simulation->violations.results.count; i++) {
        const Result *result = &simulation->violations.results.items[i];
        Text news = {0};
        text_format(&news, "Violated: %s. %s", result->name, result->summary);
        sheet_paragraph(sheet, "", INK_BAD, text_string(&news));
        text_free(&news);
    }
    if (simulation->ending)
        sheet_paragraph(sheet, "", INK_BOLD, simulation->ending);
}

void sitting_add_waits(const Sitting *sitting, Sheet *sheet) {
    const Simulation *simulation = &sitting->simulation;
    for (size_t i = 0; i < simulation->waits.count; i++) {
        const Wait *wait = &simulation->waits.items[i];
        sheet_add(sheet, INK_FAINT, "    -  ");
        sheet_add_wrapped(sheet, sheet_thread_ink(wait->thread),
                          simulation->past->result.trace.threads.items[wait->thread], 0);
        sheet_add(sheet, INK_PLAIN, " ");
        sheet_add_wrapped(sheet, INK_FAINT, wait->reason, strlen("    -    "));
        sheet_end_line(sheet);
    }
}

// Steps that break something are saved as its counterexample, as a check would save them.
static void write_trace(Sitting *sitting, Unit *unit, const char *path) {
    Simulation *simulation = &sitting->simulation;
    Report report = sitting->invocation->report;
    report.results = simulation->violations;
    if (!report.results.results.count) {
        size_t count = simulation->moves.count;
        Result result = {
            .trace = {.moves = {simulation->moves.items, count, count}, .is_simulated = true}};
        replay_simulation(&simulation->now.unit, report.program, &result);
        ARENA_PUSH(&simulation->now.arena, &report.results.results, result);
    }
    Text text = {0};
    saved_render(&report, &text);
    output_write(unit, path, text_string(&text), text.length);
    text_free(&text);
}

static bool may_replace(const Sitting *sitting, const char *path) {
    const char *asked_for = sitting->invocation->options.outputs[OUTPUT_SAVED_TRACE];
    for (size_t i = 0; i < sitting->saved.count; i++)
        if (output_same_file(path, sitting->saved.items[i]))
            return true;
    return access(path, F_OK) != 0 || (asked_for && output_same_file(path, asked_for));
}

bool sitting_save(Sitting *sitting, const char *path, const char **answer) {
    Unit unit = *sitting->invocation->report.unit;
    Diagnostics problems = {.arena = unit.arena};
    unit.diagnostics = &problems;
    if (!sitting->simulation.moves.count)
        diagnostics_error(&problems, (Span){0}, "no-trace", "there is no step to save yet");
    else if (!may_replace(sitting, path))
        diagnostics_error(&problems, (Span){0}, "output", "'%s' exists; give another name", path);
    else
        write_trace(sitting, &unit, path);
    if (problems.error_count) {
        *answer = problems.all.items[0]->message;
        return false;
    }
    ARENA_PUSH(unit.arena, &sitting->saved, arena_string(unit.arena, path));
    *answer = arena_format(unit.arena, "Saved in '%s', which `inicheck replay` opens.", path);
    return true;
}

void sitting_close(Sitting *sitting) {
    Unit *unit = sitting->invocation->report.unit;
    const char *path = sitting->invocation->options.outputs[OUTPUT_SAVED_TRACE];
    if (path && sitting->simulation.moves.count)
        write_trace(sitting, unit, path);
    else if (path)
        diagnostics_warning(unit->diagnostics, (Span){0}, "no-trace",
                            "no step was taken, so '%s' was not written", path);
    simulation_free(&sitting->simulation);
}

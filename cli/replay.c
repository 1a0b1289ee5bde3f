// `inicheck replay`: executes the traces of a saved file again, or a trail of Spin, and shows them.
#include "trace/replay.h"

#include "cli/commands.h"
#include "cli/console.h"
#include "cli/stepper.h"
#include "report/formats/saved.h"
#include "report/text/terminal.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { MAXIMUM_TRACE_BYTES = 1 << 30 };

static bool refuse(const Invocation *invocation, const char *code, const char *problem) {
    diagnostics_error(invocation->report.unit->diagnostics, (Span){0}, code, "'%s' %s",
                      invocation->options.trace_file, problem);
    return false;
}

// Gives 0 or an error number. No JSON holds a NUL, so a block with one is the last that is needed.
static int read_file(const char *path, Text *text) {
    FILE *file = options_is_standard(path) ? stdin : fopen(path, "rbe");
    if (!file)
        return errno;
    char block[BUFSIZ];
    size_t length;
    do {
        length = fread(block, 1, sizeof block, file);
        text_add_bytes(text, block, length);
    } while (length == sizeof block && text->length <= MAXIMUM_TRACE_BYTES &&
             !memchr(block, '\0', length));
    int problem = ferror(file) ? errno : text->length > MAXIMUM_TRACE_BYTES ? EFBIG : 0;
    if (file != stdin)
        fclose(file);
    return problem;
}

static bool read_saved(Invocation *invocation, const Text *text, Saved *saved) {
    const char *problem =
        saved_read(invocation->report.unit->arena, text_string(text), text->length, saved);
    if (!problem && !saved->is_intact)
        problem = "is damaged: its checksum does not fit its contents";
    return !problem || refuse(invocation, "bad-trace", problem);
}

static bool load_program(Invocation *invocation, const Saved *saved) {
    const Unit *unit = invocation->report.unit;
    invocation->options.semantics = saved->semantics;
    invocation->options.dialect = saved->dialect;
    invocation->options.strict = saved->strict;
    invocation->options.definitions = saved->definitions;
    invocation->options.of_file = saved->file_options;
    invocation->report.unit->as_version_2 = saved->as_version_2;
    bool has_parsed = invocation_parse(invocation);
    const char *changed = saved_changed_source(saved, unit->sources);
    if (changed && unit->sources->files.count)
        return refuse(invocation, "changed-program",
                      arena_format(unit->arena,
                                   "does not fit: '%s' has changed since the trace was saved, or "
                                   "is another program; check it again with --save-trace",
                                   changed));
    return has_parsed && invocation_check_outputs(invocation) && invocation_type(invocation);
}

static bool add_properties(Invocation *invocation, const Saved *saved) {
    // A formula is listed once for each of its shares, and adds them all.
    for (size_t i; (i = invocation->report.properties.count) < saved->properties.count;) {
        const SavedProperty *property = &saved->properties.items[i];
        if (property->block &&
            !invocation_find_block(invocation, property->block, property->is_reach))
            return refuse(invocation, "bad-trace", "names a formula that the program lacks");
        if (!invocation_add_formula(invocation,
                                    property->block ? property->block : property->formula,
                                    property->is_reach))
            return false;
    }
    return true;
}

// --check, --ltl and --reach pick among the traces.
static bool is_wanted(const Options *options, const Result *result) {
    bool is_reach = result->property && result->property->is_reach;
    const WordList *names = is_reach ? &options->conditions : &options->formulas;
    for (size_t i = 0; result->property && i < names->count; i++)
        if (strcmp(names->items[i], result->name) == 0)
            return true;
    return check_set_has(options->checks, is_reach ? CHECK_REACH : result->check) ||
           (!options->checks && !options->formulas.count && !options->conditions.count);
}

static bool replay_trace(Invocation *invocation, const Saved *saved, const SavedTrace *trace) {
    Report *report = &invocation->report;
    const Property *property =
        trace->property == IR_NONE ? NULL : report->properties.items[trace->property];
    Result result = {.check = trace->check,
                     .name = property ? property->name : check_names[trace->check],
                     .property = property,
                     .verdict = VERDICT_VIOLATED,
                     .trace = trace->trace};
    if (!is_wanted(&invocation->options, &result))
        return true;
    const char *problem =
        result.trace.is_simulated
            ? replay_simulation(report->unit, report->program, &result)
            : replay_result(report->unit, report->program, trace->property, &result);
    if (problem)
        return refuse(invocation, "bad-trace",
                      arena_format(report->unit->arena,
                                   "was saved by inicheck %s, and cannot be replayed: %s",
                                   saved->release, problem));
    ARENA_PUSH(report->unit->arena, &report->results.results, result);
    return true;
}

static bool replay_traces(Invocation *invocation, const Saved *saved) {
    for (size_t i = 0; i < saved->traces.count; i++)
        if (!replay_trace(invocation, saved, &saved->traces.items[i]))
            return false;
    return invocation->report.results.results.count ||
           refuse(invocation, "usage", "holds no trace of that check or formula");
}

static bool is_interactive(const Options *options) {
    return !options->print && !options->json && !options->full_traces &&
           !options_take_standard_output(options) && isatty(STDIN_FILENO) &&
           console_is_terminal(STDOUT_FILENO);
}

// The check that saved the trace has shown the program's warnings.
static void drop_warnings(Diagnostics *diagnostics) {
    diagnostics->all.count = 0;
}

static bool replay_saved(Invocation *invocation, const Text *text) {
    Saved saved = {0};
    if (invocation->options.option_of_meaning)
        return refuse(invocation, "usage",
                      arena_format(invocation->report.unit->arena,
                                   "keeps the options that it was saved with, so %s is not for it",
                                   invocation->options.option_of_meaning));
    return read_saved(invocation, text, &saved) && load_program(invocation, &saved) &&
           add_properties(invocation, &saved) && invocation_lower(invocation) &&
           replay_traces(invocation, &saved);
}

// Each line of a trail is three numbers with colons between them.
static bool is_spin_trail(const Text *text) {
    return text->length && strspn(text->bytes, "-0123456789:\r\n") == text->length &&
           strchr(text->bytes, ':');
}

static bool replay_spin_trail(Invocation *invocation, const Text *text) {
    Report *report = &invocation->report;
    Result result;
    if (!commands_load_question(invocation))
        return false;
    const char *problem = verify_trail(report->unit, report->program, report->properties,
                                       &invocation->options.search, text, &result);
    if (problem)
        return refuse(invocation, "bad-trace", problem);
    ARENA_PUSH(report->unit->arena, &report->results.results, result);
    return true;
}

static bool replay_file(Invocation *invocation) {
    Text text = {0};
    int failure = read_file(invocation->options.trace_file, &text);
    bool is_replayed = failure                ? refuse(invocation, "bad-trace",
                                                       arena_format(invocation->report.unit->arena,
                                                                    "cannot be read: %s", strerror(failure)))
                       : is_spin_trail(&text) ? replay_spin_trail(invocation, &text)
                                              : replay_saved(invocation, &text);
    text_free(&text);
    return is_replayed;
}

ExitCode command_replay(Invocation *invocation) {
    if (!replay_file(invocation))
        return invocation_fail(invocation);
    show_mark(invocation->shown, &invocation->report.results);
    drop_warnings(invocation->report.unit->diagnostics);
    report_conclude(&invocation->report);
    invocation_write_outputs(invocation);
    Sheet sheet = console_new_sheet();
    if (!is_interactive(&invocation->options) || !stepper_run(invocation))
        terminal_add_report(&invocation->report, invocation->options.full_traces, &sheet);
    return invocation_finish(invocation, &sheet.text, EXIT_HOLDS);
}

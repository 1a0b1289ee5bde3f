#include "cli/invocation.h"

#include "cli/console.h"
#include "cli/definitions.h"
#include "hosted/model.h"
#include "ir/lower.h"
#include "ltl/names.h"
#include "parser/parser.h"
#include "report/formats/itf.h"
#include "report/formats/json.h"
#include "report/formats/sarif.h"
#include "report/formats/saved.h"
#include "report/output.h"
#include "report/page/html.h"

#include <string.h>
#include <unistd.h>

static bool has_no_errors(const Invocation *invocation) {
    return !invocation->report.unit->diagnostics->error_count;
}

bool invocation_parse(Invocation *invocation) {
    Options *options = &invocation->options;
    Report *report = &invocation->report;
    // A saved trace has the options that were in force, those of the file too.
    bool is_parsed =
        parser_parse_file(report->unit, options->reads_standard_input ? NULL : options->file,
                          options->dialect) &&
        has_no_errors(invocation) &&
        (options->command == COMMAND_REPLAY || options_add_from_file(options, report->unit));
    report->semantics = options->semantics;
    report->strict = options->strict;
    report->file_options = options->of_file;
    report->lists_more = options->search.more > 0;
    return is_parsed;
}

// A variable that a formula's source names is not warned about as never read. Text that cannot be
// decoded is reported later, when it is parsed.
static void announce(Unit *unit, WordList formulas) {
    for (size_t i = 0; i < formulas.count; i++) {
        const char *text = formulas.items[i], *problem;
        source_add(unit->sources, SOURCE_FORMULA, "--ltl", text, strlen(text), &problem);
    }
}

static void apply_definitions(Invocation *invocation) {
    Options *options = &invocation->options;
    Unit *unit = invocation->report.unit;
    if (!unit->main || unit->main->parameters.count == 0)
        options_take_definitions(options, unit->arena);
    invocation->report.definitions = options->definitions;
    for (size_t i = 0; i < options->definitions.count; i++)
        definitions_apply(unit, options->definitions.items[i]);
}

bool invocation_type(Invocation *invocation) {
    Unit *unit = invocation->report.unit;
    announce(unit, invocation->options.formulas);
    announce(unit, invocation->options.conditions);
    invocation->typing = typecheck_names(unit, invocation->report.strict);
    if (has_no_errors(invocation))
        apply_definitions(invocation);
    typecheck_values(invocation->typing);
    const char *show = invocation->options.show;
    return has_no_errors(invocation) && (!show || show_parse(unit, show, &invocation->shown));
}

static bool check_output(const Options *options, Unit *unit, size_t output) {
    const char *path = options->outputs[output], *clash = NULL;
    if (options_is_standard(path))
        return true;
    for (size_t i = 0; i < OUTPUT_COUNT; i++)
        if (i != output && options->outputs[i] &&
            output_same_file(path, options_is_standard(options->outputs[i]) ? "/dev/stdout"
                                                                            : options->outputs[i]))
            clash = "two options name this file";
    if (options->trace_file &&
        output_same_file(path, options_is_standard(options->trace_file) ? "/dev/stdin"
                                                                        : options->trace_file))
        clash = "it is the trace to replay";
    if (output_same_file(path, options->reads_standard_input ? "/dev/stdin" : options->file))
        clash = "it is the input program";
    if (clash)
        diagnostics_error(unit->diagnostics, (Span){0}, "output", "cannot write '%s': %s", path,
                          clash);
    return !clash && output_check(unit, path);
}

bool invocation_check_outputs(Invocation *invocation) {
    for (size_t i = 0; i < OUTPUT_COUNT; i++)
        if (invocation->options.outputs[i] &&
            !check_output(&invocation->options, invocation->report.unit, i))
            return false;
    return true;
}

static bool add_property(Invocation *invocation, Property *property) {
    for (Property *share = property; share; share = share->next_share)
        ARENA_PUSH(invocation->report.unit->arena, &invocation->report.properties, share);
    return property != NULL;
}

// An `ltl` and a `reach` block may have one name.
const FormulaDeclaration *invocation_find_block(const Invocation *invocation, const char *name,
                                                bool is_reach) {
    const Unit *unit = invocation->report.unit;
    const FormulaDeclaration *found = NULL;
    for (size_t i = 0; i < unit->formulas.count; i++) {
        const FormulaDeclaration *block = unit->formulas.items[i];
        if (strcmp(block->name, name) == 0 && (!found || found->is_reach != is_reach))
            found = block;
    }
    return found;
}

bool invocation_add_block(Invocation *invocation, const FormulaDeclaration *block) {
    Report *report = &invocation->report;
    return add_property(invocation, ltl_from_declaration(report->unit, invocation->typing, block,
                                                         report->semantics.timed));
}

bool invocation_add_formula(Invocation *invocation, const char *text, bool is_reach) {
    Report *report = &invocation->report;
    const FormulaDeclaration *block = invocation_find_block(invocation, text, is_reach);
    if (block && block->is_reach != is_reach &&
        !ltl_name_exists(report->unit, (FormulaName){NAME_OF_VALUE, NULL, text, {0}})) {
        diagnostics_error(report->unit->diagnostics, (Span){0}, "usage",
                          "'%s' is %s block; check it with %s", text,
                          is_reach ? "an ltl" : "a reach", is_reach ? "--ltl" : "--reach");
        return false;
    }
    if (block && block->is_reach == is_reach)
        return invocation_add_block(invocation, block);
    if (is_reach)
        return add_property(invocation, ltl_from_condition(report->unit, invocation->typing, text));
    return add_property(
        invocation, ltl_from_text(report->unit, invocation->typing, text, report->semantics.timed));
}

bool invocation_lower(Invocation *invocation) {
    Report *report = &invocation->report;
    if (!lower_unit(&invocation->program, report->unit, report->properties, report->semantics))
        return false;
    report->program = &invocation->program;
    return has_no_errors(invocation);
}

// Warnings would bury an error, but one about how the text was read may be its very cause.
static void hold_back_warnings(Diagnostics *diagnostics, Arena *arena) {
    Diagnostics all = *diagnostics;
    memset(&diagnostics->all, 0, sizeof diagnostics->all);
    for (size_t i = 0; i < all.all.count; i++)
        if (all.all.items[i]->severity == SEVERITY_ERROR ||
            strcmp(all.all.items[i]->code, "surprising-precedence") == 0)
            ARENA_PUSH(arena, &diagnostics->all, all.all.items[i]);
}

void invocation_print_diagnostics(Invocation *invocation) {
    const Unit *unit = invocation->report.unit;
    Diagnostics fresh = *unit->diagnostics;
    if (invocation->options.json || invocation->printed_diagnostics == fresh.all.count)
        return;
    fresh.all.items += invocation->printed_diagnostics;
    fresh.all.count -= invocation->printed_diagnostics;
    invocation->printed_diagnostics += fresh.all.count;
    diagnostics_sort(&fresh);
    if (fresh.error_count)
        hold_back_warnings(&fresh, unit->arena);
    diagnostics_print(&fresh, unit->sources, stderr, console_has_colour(STDERR_FILENO));
}

PromelaModel invocation_model(const Invocation *invocation) {
    const Report *report = &invocation->report;
    const VerifyOptions *options = &invocation->options.search;
    PromelaQuestion question =
        verify_model_question(report->unit, report->program, report->properties, options);
    PromelaModel model =
        options->model == MODEL_HOSTED ? (PromelaModel){0} : promela_make(&question);
    promela_free(&model);
    if (model.text)
        return model;
    Text hosted = {0};
    ModelShape shape = model_safety_shape();
    model_write(&hosted, &shape);
    model.text = arena_format(report->unit->arena,
                              "/* This is the hosted model. It needs inicheck's runtime.\n *\n *%s",
                              text_string(&hosted) + strlen("/*"));
    text_free(&hosted);
    return model;
}

static void render_html(const Invocation *invocation, Text *output) {
    const Report *report = &invocation->report;
    PromelaModel model = invocation_model(invocation);
    html_render(&(HtmlPage){.unit = report->unit,
                            .results = &report->results,
                            .promela = model.text,
                            .promela_spans = model.spans,
                            .promela_line_count = model.line_count},
                output);
}

void invocation_write(Invocation *invocation, Output output, Text *text) {
    const char *path = invocation->options.outputs[output];
    if (options_is_standard(path))
        invocation->has_lost_output |= !console_print(text);
    else
        output_write(invocation->report.unit, path, text_string(text), text->length);
    text_free(text);
}

static void write_output(Invocation *invocation, Output output,
                         void (*render)(const Report *, Text *)) {
    const Report *report = &invocation->report;
    const char *path = invocation->options.outputs[output];
    if (!path)
        return;
    if ((output == OUTPUT_SAVED_TRACE || output == OUTPUT_ITF) && !report_first_trace(report)) {
        diagnostics_warning(report->unit->diagnostics, (Span){0}, "no-trace",
                            "there is no counterexample, so '%s' was not written", path);
        return;
    }
    if (output == OUTPUT_ITF && !itf_fits(report)) {
        diagnostics_error(report->unit->diagnostics, (Span){0}, "too-large",
                          "'%s' was not written: ITF repeats every value in every state, which "
                          "makes over %d values here; --json lists only the changes",
                          path, ITF_MOST_VALUES);
        return;
    }
    Text text = {0};
    render(report, &text);
    invocation_write(invocation, output, &text);
}

void invocation_write_outputs(Invocation *invocation) {
    if (invocation->options.outputs[OUTPUT_HTML]) {
        Text page = {0};
        render_html(invocation, &page);
        invocation_write(invocation, OUTPUT_HTML, &page);
    }
    write_output(invocation, OUTPUT_SARIF, sarif_render);
    write_output(invocation, OUTPUT_SAVED_TRACE, saved_render);
    write_output(invocation, OUTPUT_ITF, itf_render);
}

static void render_json(const Invocation *invocation, Text *output) {
    const Unit *unit = invocation->report.unit;
    diagnostics_sort(unit->diagnostics);
    json_t *document = report_json(&invocation->report);
    if (invocation->options.command == COMMAND_TYPES)
        json_object_set_new(document, "types", report_json_types(unit->sources, invocation->types));
    if (invocation->promela)
        json_object_set_new(document, "promela", report_json_string(invocation->promela));
    report_json_dump(document, output);
}

ExitCode invocation_finish(Invocation *invocation, Text *text, ExitCode code) {
    invocation_print_diagnostics(invocation);
    if (invocation->options.json) {
        text_truncate(text, 0);
        render_json(invocation, text);
    } else if (options_take_standard_output(&invocation->options)) {
        fputs(text_string(text), stderr);
        text_truncate(text, 0);
    }
    return console_print(text) && !invocation->has_lost_output && has_no_errors(invocation)
               ? code
               : EXIT_BAD_INPUT;
}

// Errors in the source are findings too. But a program that could not be parsed may have imports
// that we know nothing of, and such a file must not be written over.
static bool can_report_errors(const Invocation *invocation) {
    const Diagnostics *diagnostics = invocation->report.unit->diagnostics;
    const char *path = invocation->options.outputs[OUTPUT_SARIF];
    const char *ending = path ? strrchr(path, '.') : NULL;
    for (size_t i = 0; i < diagnostics->all.count; i++)
        if (diagnostics->all.items[i]->severity == SEVERITY_ERROR &&
            !diagnostics->all.items[i]->span.source)
            return false;
    return path && !(ending && strcmp(ending, ".ini") == 0);
}

ExitCode invocation_fail(Invocation *invocation) {
    if (can_report_errors(invocation) &&
        check_output(&invocation->options, invocation->report.unit, OUTPUT_SARIF))
        write_output(invocation, OUTPUT_SARIF, sarif_render);
    return invocation_finish(invocation, &(Text){0}, EXIT_BAD_INPUT);
}

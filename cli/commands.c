#include "cli/commands.h"

#include "cli/console.h"
#include "cli/dialogue.h"
#include "cli/keyboard.h"
#include "cli/simulator.h"
#include "report/text/explanation.h"
#include "report/text/terminal.h"
#include "spin/workspace.h"

#include <math.h>
#include <unistd.h>

#define LEAST_SECONDS_TO_DRAW 1.0

#define QUICK_SECONDS 0.5

static bool names_checks(const Options *options) {
    return options->checks || options->formulas.count || options->conditions.count;
}

static CheckSet checks_of(const Options *options) {
    if (!names_checks(options))
        return VERIFY_DEFAULT_CHECKS;
    return (options->checks & ~(1U << CHECK_LTL | 1U << CHECK_REACH)) |
           (options->formulas.count || options->conditions.count ? 1U << CHECK_ERRORS : 0);
}

static bool load(Invocation *invocation) {
    return invocation_parse(invocation) && invocation_check_outputs(invocation) &&
           invocation_type(invocation);
}

static bool is_picked(const Invocation *invocation, WordList texts,
                      const FormulaDeclaration *block) {
    for (size_t i = 0; i < texts.count; i++)
        if (invocation_find_block(invocation, texts.items[i], block->is_reach) == block)
            return true;
    return false;
}

// Those of `ltl` or of `reach`. Goes on after a bad one, so that one run reports them all.
static bool add_properties_of(Invocation *invocation, Check check, WordList texts) {
    const Options *options = &invocation->options;
    const Unit *unit = invocation->report.unit;
    bool asks_for_blocks = check_set_has(options->checks, check), is_good = true;
    bool is_reach = check == CHECK_REACH, has_any = texts.count > 0;
    for (size_t i = 0; i < texts.count; i++)
        is_good &= invocation_add_formula(invocation, texts.items[i], is_reach);
    for (size_t i = 0; i < unit->formulas.count; i++) {
        const FormulaDeclaration *block = unit->formulas.items[i];
        has_any |= block->is_reach == is_reach;
        if (block->is_reach == is_reach && (asks_for_blocks || !names_checks(options)) &&
            !is_picked(invocation, texts, block))
            is_good &= invocation_add_block(invocation, block);
    }
    if (asks_for_blocks && !has_any)
        diagnostics_error(unit->diagnostics, (Span){0}, "usage",
                          "'%s' has no %s block; give a %s with --%s", options->file,
                          check_names[check], is_reach ? "condition" : "formula",
                          check_names[check]);
    return is_good && (has_any || !asks_for_blocks);
}

static bool add_properties(Invocation *invocation) {
    bool is_good = add_properties_of(invocation, CHECK_LTL, invocation->options.formulas);
    return add_properties_of(invocation, CHECK_REACH, invocation->options.conditions) && is_good;
}

static bool build_model(Invocation *invocation) {
    invocation->options.search.checks = checks_of(&invocation->options);
    return add_properties(invocation) && invocation_lower(invocation);
}

// A quick check prints one report, in its usual order.
static void show_violations(Invocation *invocation, double seconds) {
    Report *report = &invocation->report;
    if (seconds < QUICK_SECONDS || invocation->options.json || !console_is_terminal(STDOUT_FILENO))
        return;
    for (size_t i = 0; i < report->results.results.count; i++) {
        Result *result = &report->results.results.items[i];
        if (!result_is_counterexample(result) || result->was_shown)
            continue;
        show_mark(invocation->shown, &report->results);
        Sheet sheet = console_new_sheet();
        terminal_add_early(report, result, invocation->options.full_traces, &sheet);
        console_clear_progress();
        console_print(&sheet.text);
    }
}

static void show_progress(void *context, const Progress *progress) {
    show_violations(context, progress->seconds);
    console_show_progress(progress);
}

bool commands_load_question(Invocation *invocation) {
    return load(invocation) && build_model(invocation);
}

static bool search(Invocation *invocation) {
    Report *report = &invocation->report;
    VerifyOptions options = invocation->options.search;
    options.progress = show_progress;
    options.context = invocation;
    invocation_print_diagnostics(invocation);
    bool has_searched = verify_program(report->unit, report->program, report->properties, &options,
                                       &report->results);
    console_clear_progress();
    report_conclude(report);
    show_mark(invocation->shown, &report->results);
    return has_searched;
}

static ExitCode exit_code_of(const Results *results) {
    ExitCode code = EXIT_HOLDS;
    for (size_t i = 0; i < results->results.count; i++) {
        if (results->results.items[i].verdict == VERDICT_VIOLATED)
            return EXIT_VIOLATED;
        if (results->results.items[i].verdict == VERDICT_INCONCLUSIVE)
            code = EXIT_INCONCLUSIVE;
    }
    return code;
}

ExitCode command_check(Invocation *invocation) {
    if (!commands_load_question(invocation) || !search(invocation))
        return invocation_fail(invocation);
    invocation_write_outputs(invocation);
    Sheet sheet = console_new_sheet();
    if (!invocation->options.json)
        terminal_add_report(&invocation->report, invocation->options.full_traces, &sheet);
    return invocation_finish(invocation, &sheet.text, exit_code_of(&invocation->report.results));
}

ExitCode command_run(Invocation *invocation) {
    invocation->options.semantics.timed = true;
    if (!load(invocation) || !invocation_lower(invocation))
        return invocation_fail(invocation);
    return run_program(&invocation->program, invocation->report.unit->sources,
                       &invocation->options.run);
}

ExitCode command_simulate(Invocation *invocation) {
    if (!commands_load_question(invocation))
        return invocation_fail(invocation);
    invocation_print_diagnostics(invocation);
    Sitting sitting;
    sitting_open(&sitting, invocation, NULL, 0);
    bool has_screen = isatty(STDIN_FILENO) && console_is_terminal(STDOUT_FILENO) && keyboard_open();
    bool has_obeyed = has_screen || dialogue_run(&sitting);
    if (has_screen)
        simulator_run(&sitting);
    sitting_close(&sitting);
    if (has_screen)
        keyboard_close();
    return invocation_finish(invocation, &(Text){0}, has_obeyed ? EXIT_HOLDS : EXIT_BAD_INPUT);
}

ExitCode command_explain(Invocation *invocation) {
    invocation->options.semantics.timed = true; // a deadline can be explained without a clock
    if (!load(invocation) || !add_properties(invocation))
        return invocation_fail(invocation);
    if (!invocation->report.properties.count) {
        diagnostics_error(invocation->report.unit->diagnostics, (Span){0}, "usage",
                          "there is no formula to explain; give one with --ltl");
        return invocation_fail(invocation);
    }
    Sheet sheet = console_new_sheet();
    explanation_add_all(&invocation->report, &sheet);
    return invocation_finish(invocation, &sheet.text, EXIT_HOLDS);
}

// The 2019 dialect leaves its predicates untyped, so only a check can find fault with them.
static bool type_blocks(Invocation *invocation) {
    const Unit *unit = invocation->report.unit;
    bool is_good = true;
    for (size_t i = 0; i < unit->formulas.count; i++)
        if (!unit->formulas.items[i]->is_predicate)
            is_good &= invocation_add_block(invocation, unit->formulas.items[i]);
    return is_good;
}

ExitCode command_types(Invocation *invocation) {
    invocation->options.semantics.timed = true; // a deadline is no mistake in the file
    if (!load(invocation) || !type_blocks(invocation))
        return invocation_fail(invocation);
    invocation->types = typecheck_list(invocation->typing);
    invocation_write_outputs(invocation);
    Sheet sheet = console_new_sheet();
    terminal_add_types(invocation->types, &sheet);
    return invocation_finish(invocation, &sheet.text, EXIT_HOLDS);
}

ExitCode command_promela(Invocation *invocation) {
    if (!commands_load_question(invocation))
        return invocation_fail(invocation);
    PromelaModel model = invocation_model(invocation);
    Diagnostics *diagnostics = invocation->report.unit->diagnostics;
    if (model.obstacle && invocation->options.search.model == MODEL_DIRECT) {
        verify_refuse_direct(invocation->report.unit, model.obstacle);
        return invocation_fail(invocation);
    }
    if (model.obstacle)
        diagnostics_warning(diagnostics, model.obstacle->span, "no-direct-model",
                            "this is the hosted model, which needs inicheck's runtime (see "
                            "--keep); there is no direct one, because of %s",
                            model.obstacle->reason);
    invocation->promela = model.text;
    Text text = {0};
    text_add(&text, invocation->promela);
    if (invocation->options.outputs[OUTPUT_PRODUCT])
        invocation_write(invocation, OUTPUT_PRODUCT, &text);
    return invocation_finish(invocation, &text, EXIT_HOLDS);
}

// A search may use up all the time, and what it found is still worth a picture.
static Budget budget_to_draw(const Invocation *invocation) {
    const VerifyOptions *limits = &invocation->options.search;
    double least = workspace_now() + LEAST_SECONDS_TO_DRAW + 2 * invocation->trial_seconds;
    return (Budget){
        .deadline = limits->timeout > 0 ? fmax(invocation->started + limits->timeout, least) : 0,
        .memory = limits->memory,
        .earlier_signal = workspace_signal()};
}

static bool draw(const Invocation *invocation, GraphFormat format, Text *picture) {
    const Report *report = &invocation->report;
    GraphRequest request = {.unit = report->unit,
                            .program = report->program,
                            .results = report->results.results.count ? &report->results : NULL,
                            .view = invocation->options.view,
                            .format = format,
                            .show = invocation->shown,
                            .budget = budget_to_draw(invocation)};
    return graph_render(&request, picture);
}

static bool needs_search(const Options *options) {
    for (size_t i = 0; i < OUTPUT_COUNT; i++)
        if (i != OUTPUT_PRODUCT && options->outputs[i])
            return true;
    return options->view != GRAPH_VIEW_RULES || names_checks(options);
}

// A state graph that is too large is refused at once, not after a long search.
static bool can_be_drawn(Invocation *invocation) {
    Text trial = {0};
    bool fits =
        invocation->options.view != GRAPH_VIEW_STATES || draw(invocation, GRAPH_DOT, &trial);
    text_free(&trial);
    invocation->trial_seconds = workspace_now() - invocation->started;
    return fits;
}

ExitCode command_graph(Invocation *invocation) {
    const Options *options = &invocation->options;
    invocation->started = workspace_now();
    if (!load(invocation))
        return invocation_fail(invocation);
    if (needs_search(options) &&
        !(build_model(invocation) && can_be_drawn(invocation) && search(invocation)))
        return invocation_fail(invocation);
    invocation_write_outputs(invocation);
    Text picture = {0};
    if (draw(invocation, options->format, &picture))
        invocation_write(invocation, OUTPUT_PRODUCT, &picture);
    text_free(&picture);
    Sheet sheet = console_new_sheet();
    terminal_add_verdicts(&invocation->report, &sheet);
    return invocation_finish(invocation, &sheet.text, EXIT_HOLDS);
}

// The searched model's lines stay with their moves when a trace is shortened, and reach the page.
#include "check.h"
#include "ir/lower.h"
#include "parser_fixture.h"
#include "report/page/html.h"
#include "trace/replay.h"
#include "trace/simulation.h"
#include "trace/witness.h"

static const char PROGRAM[] = "process main() {\n"
                              "  @init() {\n"
                              "    up = false\n"
                              "  }\n"
                              "  @every() [time=1] {\n"
                              "    up = !up\n"
                              "  }\n"
                              "  @every() [time=1] {\n"
                              "    assert(!up)\n"
                              "  }\n"
                              "}\n";

enum { STEPS_OF_DETOUR = 21, MODEL_OFFSET = 100 };

static const Unit *lower_program(Program *program) {
    Unit *unit = parsed(PROGRAM);
    if (unit->diagnostics->error_count)
        internal_error("cannot parse the program");
    typecheck_unit(unit, false);
    if (!lower_unit(program, unit, (PropertyList){0}, (Semantics){0}))
        internal_error("cannot lower the program");
    return unit;
}

static uint32_t line_of(const Unit *unit, const TraceStep *step) {
    return source_locate(unit->sources, step->span).line;
}

// The first event turns `up` over and over before the second finds it true.
static void walk_to_failure(Simulation *simulation) {
    while (simulation->moves.count < STEPS_OF_DETOUR)
        simulation_take(simulation, 0);
    simulation_wander(simulation, 1000);
}

static Result shortened_result(const Unit *unit, const Program *program, Simulation *simulation,
                               const SearchedModel *model) {
    size_t count = simulation->moves.count;
    uint32_t *lines = ARENA_NEW_ARRAY(&arena, uint32_t, count);
    for (size_t i = 0; i < count; i++)
        lines[i] = MODEL_OFFSET + line_of(unit, &simulation->past->result.trace.steps.items[i]);
    Result result = {.check = CHECK_ERRORS,
                     .name = "errors",
                     .trace = {.moves = {simulation->moves.items, count, count},
                               .model = model,
                               .model_lines = lines}};
    witness_tighten(unit, program, IR_NONE, &result);
    CHECK(!replay_result(unit, program, IR_NONE, &result));
    CHECK(result.trace.moves.count < STEPS_OF_DETOUR);
    return result;
}

static void check_page(const Unit *unit, Result *result) {
    Results results = {.results = {result, 1, 1}};
    Text page = {0};
    html_render(&(HtmlPage){.unit = unit, .results = &results, .promela = "printed\n"}, &page);
    CHECK(strstr(text_string(&page), "},{\"lines\":[\"searched\"]"));
    CHECK(strstr(text_string(&page), "\"trace\":{\"model\":1,"));
    CHECK(strstr(text_string(&page), "\"printedModel\":0"));
    CHECK(strstr(text_string(&page), "\"modelLine\":109}]"));
    text_free(&page);
}

int main(void) {
    Program program;
    const Unit *unit = lower_program(&program);
    Simulation simulation = {.unit = unit, .program = &program};
    CHECK(simulation_init(&simulation, NULL, 0));
    walk_to_failure(&simulation);
    SearchedModel model = {.text = "searched\n"};
    Result result = shortened_result(unit, &program, &simulation, &model);
    if (CHECK(result.trace.model == &model && result.trace.model_lines))
        for (size_t i = 0; i < result.trace.steps.count; i++)
            CHECK_INT(result.trace.model_lines[i],
                      MODEL_OFFSET + line_of(unit, &result.trace.steps.items[i]));
    check_page(unit, &result);
    simulation_free(&simulation);
    ir_free(&program);
    arena_free(&arena);
    return check_finish();
}

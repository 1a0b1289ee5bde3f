// The reader of what `spin -t` prints, and the way from there to a counterexample. The input is
// Spin's output, the name of a check and the program, with NULs between them.
#include "../harness.h"
#include "trace/cues.h"

#include <string.h>

enum { PLAIN_VARIANT = 8 }; // the default dialect and semantics, but for fairness

static void follow(const Report *report, Check check, const char *steps) {
    PromelaQuestion question = verify_model_question(
        report->unit, report->program, report->properties, &(VerifyOptions){.checks = 1U << check});
    PromelaModel model = promela_make(&question);
    if (model.obstacle)
        return;
    PromelaTrail trail = promela_follow(&model, steps);
    REQUIRE(trail.cycle == SIZE_MAX || trail.cycle <= trail.cues.count);
    Result result = {.check = check, .name = check_names[check], .verdict = VERDICT_VIOLATED};
    cues_to_counterexample(&model, &trail, (PromelaClaim){NULL, check, IR_NONE, NULL}, &result,
                           &(Confirmation){0});
    promela_free(&model);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    Invocation invocation = harness_begin(&arena, PLAIN_VARIANT);
    FuzzInput input = {(const char *)data, size};
    const char *steps = harness_next_part(&input, &arena);
    const char *name = harness_next_part(&input, &arena);
    Check check = 0;
    while (check < CHECK_LTL && strcmp(name, check_names[check]) != 0)
        check++;
    if (check < CHECK_LTL && harness_parse(&invocation, input) && invocation_type(&invocation) &&
        invocation_lower(&invocation))
        follow(&invocation.report, check, steps);
    harness_end(&invocation);
    return 0;
}

// With a changed program, no line of the output would fit the model.
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t most, unsigned seed) {
    (void)seed;
    return harness_mutate_first_part(data, size, most);
}

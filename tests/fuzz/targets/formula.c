// The formula parser and the automata. The input is a formula, a NUL, and the program it is about.
#include "../harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    Invocation invocation = harness_begin(&arena, size);
    FuzzInput input = {(const char *)data, size};
    const char *formula = harness_next_part(&input, &arena);
    ARENA_PUSH(&arena, &invocation.options.formulas, formula);
    if (harness_parse(&invocation, input) && invocation_type(&invocation)) {
        bool is_good = invocation_add_formula(&invocation, formula, false);
        REQUIRE(is_good == !invocation.report.unit->diagnostics->error_count);
        if (is_good)
            harness_translate(&invocation);
    }
    harness_end(&invocation);
    return 0;
}

// The other targets are for programs.
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t most, unsigned seed) {
    (void)seed;
    return harness_mutate_first_part(data, size, most);
}

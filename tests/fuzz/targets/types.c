// The type checker, and all that follows it short of a search. The input is a program.
#include "../harness.h"

static bool add_blocks(Invocation *invocation) {
    const Unit *unit = invocation->report.unit;
    bool is_good = true;
    for (size_t i = 0; i < unit->formulas.count; i++)
        is_good &= invocation_add_block(invocation, unit->formulas.items[i]);
    return is_good;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    Invocation invocation = harness_begin(&arena, size);
    if (harness_parse(&invocation, (FuzzInput){(const char *)data, size}) &&
        invocation_type(&invocation) && add_blocks(&invocation)) {
        typecheck_list(invocation.typing);
        harness_translate(&invocation);
    }
    harness_end(&invocation);
    return 0;
}

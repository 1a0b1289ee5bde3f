// The program parser. The input is a file, in any encoding.
#include "../harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    Invocation invocation = harness_begin(&arena, size);
    harness_parse(&invocation, (FuzzInput){(const char *)data, size});
    harness_end(&invocation);
    return 0;
}

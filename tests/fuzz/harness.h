// What the fuzz targets share. Each target is one file that defines LLVMFuzzerTestOneInput.
#ifndef INICHECK_TESTS_FUZZ_HARNESS_H
#define INICHECK_TESTS_FUZZ_HARNESS_H

#include "cli/invocation.h"

#define REQUIRE(condition)                                                                         \
    ((condition) ? (void)0 : internal_error("%s:%d: failed: %s", __FILE__, __LINE__, #condition))

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t most, unsigned seed);

// An input of several parts has a NUL after each but the last.
typedef struct {
    const char *bytes;
    size_t length;
} FuzzInput;

// Takes the next part off the input, and gives a copy that ends in a NUL.
const char *harness_next_part(FuzzInput *input, Arena *arena);

// Has libFuzzer change the first part alone. Gives the new size, which is at most `most`.
size_t harness_mutate_first_part(uint8_t *data, size_t size, size_t most);

// `variant` picks the options, so that they vary with the input, and any program is a seed.
Invocation harness_begin(Arena *arena, size_t variant);

bool harness_parse(Invocation *invocation, FuzzInput program);

// Lowers a typed program, reduces it for a check or a property, and writes its Promela.
void harness_translate(Invocation *invocation);

// Requires the diagnostics to lie in their sources, prints them nowhere, and frees everything.
void harness_end(Invocation *invocation);

#endif

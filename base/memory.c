#include "base/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

void *memory_allocate(size_t size) {
    void *block = calloc(1, size ? size : 1);
    if (!block)
        memory_exhausted();
    return block;
}

void *memory_resize(void *block, size_t size) {
    void *resized = realloc(block, size ? size : 1);
    if (!resized)
        memory_exhausted();
    return resized;
}

_Noreturn void memory_exhausted(void) {
    fputs("inicheck: error: out of memory\n", stderr);
    exit(EXIT_INCONCLUSIVE);
}

_Noreturn void internal_error(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fputs("inicheck: internal error: ", stderr);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputs(INTERNAL_ERROR_ADVICE, stderr);
    exit(EXIT_INTERNAL);
}

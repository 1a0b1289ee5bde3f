// Allocation that never returns NULL, and the exit for faults of inicheck itself.
#ifndef INICHECK_BASE_MEMORY_H
#define INICHECK_BASE_MEMORY_H

#include <stddef.h>

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, format_index + 1)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

typedef enum {
    EXIT_HOLDS = 0,
    EXIT_VIOLATED = 1,
    EXIT_BAD_INPUT = 2,
    EXIT_INCONCLUSIVE = 3,
    EXIT_INTERNAL = 4,
} ExitCode;

#define INTERNAL_ERROR_ADVICE                                                                      \
    "\nThis is a fault in inicheck. Please report it to the project's issue tracker with the\n"    \
    "program, the command line and the output of `inicheck --version`.\n"

void *memory_allocate(size_t size); // zeroed
void *memory_resize(void *block, size_t size);

// Says that memory ran out and exits with EXIT_INCONCLUSIVE.
_Noreturn void memory_exhausted(void);

// Says what went wrong and how to report it, and exits with EXIT_INTERNAL.
_Noreturn void internal_error(const char *format, ...) PRINTF_LIKE(1);

#endif

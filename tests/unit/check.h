// Assertions for the unit tests. A failure is printed and counted, and the test goes on.
#ifndef INICHECK_TESTS_CHECK_H
#define INICHECK_TESTS_CHECK_H

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#define CHECK(condition) check_that(condition, #condition, __FILE__, __LINE__)
#define CHECK_TEXT(actual, expected) check_text(actual, expected, __FILE__, __LINE__)
#define CHECK_INT(actual, expected)                                                                \
    check_int((long long)(actual), (long long)(expected), __FILE__, __LINE__)

static int check_count, check_failures;

static inline bool check_that(bool holds, const char *what, const char *file, int line) {
    check_count++;
    if (!holds) {
        check_failures++;
        fprintf(stderr, "%s:%d: failed: %s\n", file, line, what);
    }
    return holds;
}

static inline void check_text(const char *actual, const char *expected, const char *file,
                              int line) {
    if (!check_that(actual && strcmp(actual, expected) == 0, "texts differ", file, line))
        fprintf(stderr, "  got:      %s\n  expected: %s\n", actual ? actual : "(null)", expected);
}

static inline void check_int(long long actual, long long expected, const char *file, int line) {
    if (!check_that(actual == expected, "numbers differ", file, line))
        fprintf(stderr, "  got %lld, expected %lld\n", actual, expected);
}

// The exit status of the test. One that checked nothing has failed.
static inline int check_finish(void) {
    return check_failures > 0 || check_count == 0;
}

#endif

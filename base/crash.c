#include "base/crash.h"

#include "base/memory.h"

#include <signal.h>
#include <string.h>
#include <unistd.h>

enum { HANDLER_STACK_BYTES = 1 << 16 };

static const struct {
    int number;
    const char *name;
} crashes[] = {{SIGSEGV, "SIGSEGV"},
               {SIGBUS, "SIGBUS"},
               {SIGFPE, "SIGFPE"},
               {SIGILL, "SIGILL"},
               {SIGABRT, "SIGABRT"}};

static void say(const char *text) {
    if (write(STDERR_FILENO, text, strlen(text)) < 0)
        _exit(EXIT_INTERNAL);
}

// Nothing in memory can be trusted, so the children and the folder are left to the janitor.
static void report_crash(int number) {
    say("inicheck: internal error: it crashed with ");
    for (size_t i = 0; i < COUNT_OF(crashes); i++)
        if (crashes[i].number == number)
            say(crashes[i].name);
    say(INTERNAL_ERROR_ADVICE);
    _exit(EXIT_INTERNAL);
}

void crash_catch(void) {
    static char stack[HANDLER_STACK_BYTES]; // the usual one may be what has run out
    stack_t old_stack;
    if (sigaltstack(NULL, &old_stack) == 0 && old_stack.ss_flags & SS_DISABLE)
        sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
    for (size_t i = 0; i < COUNT_OF(crashes); i++) {
        struct sigaction old, action = {.sa_handler = report_crash, .sa_flags = SA_ONSTACK};
        if (sigaction(crashes[i].number, NULL, &old) == 0 && old.sa_handler == SIG_DFL)
            sigaction(crashes[i].number, &action, NULL);
    }
}

#include "report/formats/sarif_rules.h"

#include <string.h>

#define FOLLOW "The code flow is such an execution. "

static const struct {
    const char *description, *help;
} checks[CHECK_COUNT] = {
    [CHECK_ERRORS] = {"An execution stops on an error, or fails an assertion or a contract.",
                      FOLLOW "Its last step is the one that fails."},
    [CHECK_UNDEFINED] = {"An execution computes with an undefined value.",
                         FOLLOW "Give the variable a value before its last step reads it."},
    [CHECK_LOOPS] = {"An execution runs for ever without waiting for the outside.",
                     FOLLOW "Look for a rule that repeats and leaves its own guard true."},
    [CHECK_DEADLOCK] = {"An execution gets stuck before an activation that expects to end has.",
                        FOLLOW "The message says what each thread waits for."},
    [CHECK_DEADCODE] = {"No execution reaches a statement.",
                        "Mend the guard or condition that keeps it from running, or remove it."},
    [CHECK_RACES] = {"Two threads are about to touch one variable, and one of them writes it.",
                     FOLLOW "Make each of the two wait for the other, or use a channel."},
    [CHECK_OVERFLOW] = {"An execution wraps an integer or divides by zero.",
                        FOLLOW "Guard the operation of its last step, or use a wider type."},
    [CHECK_LTL] = {"An execution breaks a temporal formula.",
                   FOLLOW "`inicheck explain` says in words what the formula asks for."},
    [CHECK_REACH] = {"No execution makes a condition true.",
                     "A result that passes has an execution that does, as its code flow."},
};

static const SarifRule warnings[] = {
    {"assignment-in-guard", "A guard assigns each time it is tested.", "To compare, write `==`."},
    {"channel-never-consumed", "Nothing reads a channel.", "Mend the channel's name."},
    {"channel-never-produced", "Nothing sends on a channel.",
     "Mend the channel's name, or add an `input` line."},
    {"hidden-function", "A built-in function has the same name, and wins.", "Rename the function."},
    {"never-assigned", "A variable is read but never assigned.",
     "Mend its name. If it is another function's, pass it as an argument."},
    {"never-read", "A variable is assigned but never read.", "Mend its name, or remove it."},
    {"one-way-wait", "Of two handlers that write one variable, only one waits for the other.",
     "Make each wait for the other."},
    {"private-variable", "Two handlers use a variable, but each has its own.",
     "Assign it in `@init`."},
    {"shared-loop-variable", "A process gets a loop's counter by reference, and sees it change.",
     "Pass a copy of it, with `copy`."},
    {"surprising-precedence", "An expression does not group as it seems to.", "Add parentheses."},
    {"undeclared-event", "An event is not declared, and so counts as external.",
     "Declare a binding, or mend the name."},
    {"undeclared-function", "A function is not declared, and so counts as external.",
     "Declare a binding, or mend the name."},
    {"unused-function", "Nothing uses a function.", "Call it, or remove it."},
};

SarifRule sarif_rules_of_check(Check check) {
    return (SarifRule){check_names[check], checks[check].description, checks[check].help};
}

SarifRule sarif_rules_of_diagnostic(Arena *arena, const Diagnostic *diagnostic) {
    const char *code = diagnostic->code;
    if (diagnostic->severity == SEVERITY_ERROR)
        return (SarifRule){
            code, arena_format(arena, "The program has an error: %s.", code),
            "Nothing is checked until it is mended. The message says what is wrong."};
    for (size_t i = 0; i < COUNT_OF(warnings); i++)
        if (strcmp(warnings[i].id, code) == 0)
            return warnings[i];
    return (SarifRule){code, arena_format(arena, "This may not mean what it seems to: %s.", code),
                       "The program is checked as it is written. The message says how it is read."};
}

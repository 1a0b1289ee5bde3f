#include "parser/habits.h"

#include "base/text.h"

#include <string.h>
#include <strings.h>

enum { LONGEST_QUOTED_TEXT = 60 };

// `%1` stands for the first argument. A name such as `add` is too common to guess at in a function.
static const struct {
    const char *name;
    size_t count;
    bool is_only_method;
    const char *form;
} calls[] = {
    {"len", 1, false, "size(%1)"},
    {"length", 1, false, "size(%1)"},
    {"size", 1, true, "size(%1)"},
    {"isEmpty", 1, true, "(size(%1) == 0)"},
    {"append", 2, false, "%1[size(%1)] = %2"},
    {"push", 2, true, "%1[size(%1)] = %2"},
    {"add", 2, true, "%1[size(%1)] = %2"},
    {"get", 2, true, "%1[%2]"},
    {"put", 3, true, "%1[%2] = %3"},
    {"str", 1, false, "to_string(%1)"},
    {"toString", 1, true, "to_string(%1)"},
    {"int", 1, false, "to_int(%1)"},
    {"float", 1, false, "to_float(%1)"},
    {"printf", 1, false, "print(%1)"},
    {"println", 2, true, "println(%2)"},
    {"print", 2, true, "print(%2)"},
    {"range", 1, false, "[0..%1 - 1]"},
    {"range", 2, false, "[%1..%2 - 1]"},
    {"randint", 2, false, "choose(%1, %2)"},
};

static const char *fill(const Sources *sources, const char *form, const Span *arguments) {
    Text text = {0};
    for (; *form; form++)
        if (*form == '%')
            text_add(&text, source_text(sources, arguments[*++form - '1']));
        else
            text_add_char(&text, *form);
    return text_move(&text, sources->arena);
}

const char *habits_call(const Sources *sources, const ForeignCall *call) {
    for (size_t i = 0; i < COUNT_OF(calls); i++)
        if (calls[i].count == call->count && (call->is_method || !calls[i].is_only_method) &&
            strcmp(calls[i].name, call->name) == 0)
            return fill(sources, calls[i].form, call->arguments);
    return NULL;
}

const char *habits_boolean(const char *name) {
    return strcasecmp(name, "true") == 0 ? "true" : strcasecmp(name, "false") == 0 ? "false" : NULL;
}

const char *habits_advice_on_nothing(const char *name) {
    if (strcmp(name, "None") != 0 && strcasecmp(name, "null") != 0 && strcmp(name, "nil") != 0)
        return NULL;
    return "a variable is undefined until it is assigned, 'clear(x)' makes it so again, and '!x' "
           "tests for that";
}

const char *habits_quotable(const char *text, const char *fallback) {
    return *text && strlen(text) <= LONGEST_QUOTED_TEXT && !strchr(text, '\n') ? text : fallback;
}

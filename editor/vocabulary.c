#include "editor/vocabulary.h"

#include <string.h>

const Term vocabulary_keywords[] = {
    {"function", "function name(a, b) { … }", "Its caller waits until it ends.", IN_BOTH},
    {"process", "process name(a, b) { rules }",
     "A call starts it in a thread of its own, and returns at once.", IN_BOTH},
    {"import", "import \"file.ini\"", "Reads the definitions of another file.", IN_BOTH},
    {"type", "type Job = Print[pages: Int] | Pause[]", "Declares a type and its constructors.",
     IN_BOTH},
    {"declare", "declare channel c(Int)", "Declares a type, a channel or a binding.", IN_2019},
    {"case", "case { guard { … } default { … } }", "Runs the first branch whose guard is true.",
     IN_BOTH},
    {"default", "default { … }", "The branch of a `case` for when no guard is true.", IN_BOTH},
    {"else", "case guard { … } else { … }", "The branch for when the guard is false.", IN_2019},
    {"return", "return value", "Ends the function; in a handler, ends that run.", IN_BOTH},
    {"of", "i of [0..9] | condition", "Picks elements of a set that meet the condition.", IN_BOTH},
    {"true", "true", "A Boolean.", IN_BOTH},
    {"false", "false", "A Boolean.", IN_BOTH},
    {"regexp", "text ~ regexp(pattern, a, b)", "Matches the whole text, and binds the groups.",
     IN_BOTH},
    {"atomic", "atomic { … }", "The block is one step.", IN_BOTH},
    {"await", "await condition { … }",
     "Waits until the condition is true. The test and the block, if there is one, are one step.",
     IN_BOTH},
    {"all", "all(x of set | condition)", "Whether every element meets the condition.", IN_BOTH},
    {"some", "some(x of set | condition)", "Whether any element meets the condition.", IN_BOTH},
    {"count", "count(x of set | condition)", "How many elements meet the condition.", IN_BOTH},
    {"requires", "requires condition", "Asserted when the function is called.", IN_BOTH},
    {"ensures", "ensures condition", "Asserted when the function returns `result`.", IN_BOTH},
    {"invariant", "invariant condition",
     "Asserted before each test of a plain rule, and before `@end`.", IN_BOTH},
    {"ltl", "ltl name { formula }", "A property that every execution must have.", IN_BOTH},
    {"reach", "reach name { condition }", "Asks whether the condition can become true.", IN_BOTH},
    {"input", "input name in [0..9]", "The values that can come from outside.", IN_BOTH},
    {"options", "options \"--rules any\"", "Options that say what this program means.", IN_BOTH},
    {0},
};

const Term vocabulary_events[] = {
    {"init", "@init()", "Runs once, before the other rules.", IN_BOTH},
    {"ready", "@ready()", "Runs once, when the events listen.", IN_2019},
    {"end", "@end()", "Runs once, when no rule applies and the events are finished.", IN_BOTH},
    {"error", "@error(message)", "Takes an error of this function or of one that it calls.",
     IN_BOTH},
    {"every", "@every() [time = 1000]", "A timer; the period is in milliseconds.", IN_BOTH},
    {"cron", "@cron() [pattern = \"0 9 * * *\"]", "A timer that follows the calendar.", IN_BOTH},
    {"consume", "@consume(message) [channel = name]",
     "Runs for each message of the channel. Runs can overlap.", IN_BOTH},
    {"update", "@update(old, new) [variable = name]", "Runs when the variable is written.",
     IN_BOTH},
    {"read_keyboard", "@read_keyboard(line)", "Runs for each line that is typed.", IN_BOTH},
    {0},
};

static const struct {
    const char *form, *meaning;
} builtins[BUILTIN_COUNT] = {
    [BUILTIN_SIZE] = {"size(x)", "The number of entries or characters."},
    [BUILTIN_FIRST] = {"first(list)", "The element at 0."},
    [BUILTIN_REST] = {"rest(list)", "All but the first element; undefined if there is no other."},
    [BUILTIN_KEY] = {"key(dictionary, value)", "The lowest key that has this value."},
    [BUILTIN_KEYS] = {"keys(dictionary)", "The keys, in order."},
    [BUILTIN_COPY] = {"copy(x)", "A deep copy, which shares nothing with `x`."},
    [BUILTIN_ARRAY] = {"array(list, n)", "The list, whose size is `n + 1` from then on."},
    [BUILTIN_MIN] = {"min(a, b)", "The smaller number."},
    [BUILTIN_MAX] = {"max(a, b)", "The larger number."},
    [BUILTIN_POW] = {"pow(a, b)", "`a` to the power of `b`, as a Float."},
    [BUILTIN_SQRT] = {"sqrt(a)", "The square root, as a Float."},
    [BUILTIN_PARSE_NUMBER] = {"parse_number(text)", "The Double that the text spells."},
    [BUILTIN_TO_BYTE] = {"to_byte(n)", "The number as a Byte."},
    [BUILTIN_TO_INT] = {"to_int(n)", "The number as an Int, without its fraction."},
    [BUILTIN_TO_LONG] = {"to_long(n)", "The number as a Long."},
    [BUILTIN_TO_FLOAT] = {"to_float(n)", "The number as a Float."},
    [BUILTIN_TO_DOUBLE] = {"to_double(n)", "The number as a Double."},
    [BUILTIN_TO_CHAR] = {"to_char(n)", "The character with this code."},
    [BUILTIN_TO_STRING] = {"to_string(x)", "The text that `print` would write."},
    [BUILTIN_TO_JSON] = {"to_json(x)", "The value as JSON text."},
    [BUILTIN_ANY] = {"any()", "The undefined value."},
    [BUILTIN_NODE] = {"node()", "The name of this node: \"main\"."},
    [BUILTIN_SWAP] = {"swap(a, b)", "Exchanges two variables or entries."},
    [BUILTIN_CLEAR] = {"clear(x)", "Makes a variable undefined, or removes an entry."},
    [BUILTIN_EVAL] = {"eval(f, …)", "Calls a value that `function(name)` gave."},
    [BUILTIN_PRINT] = {"print(x)", "Writes the value."},
    [BUILTIN_PRINTLN] = {"println(x)", "Writes the value and a line end."},
    [BUILTIN_ERROR] = {"error(message)", "Raises an error, which `@error` can take."},
    [BUILTIN_EXIT] = {"exit()", "Ends the program with status 1."},
    [BUILTIN_TIME] = {"time()", "Milliseconds since 1970. To a check it is unknown."},
    [BUILTIN_SLEEP] = {"sleep(milliseconds)", "Pauses the thread. A check obeys it if `--timed`."},
    [BUILTIN_READ_KEYBOARD] = {"read_keyboard()", "The next line that is typed."},
    [BUILTIN_PRODUCE] = {"produce(channel, value)", "Sends a copy of the value."},
    [BUILTIN_CHANNEL] = {"channel()", "A new channel."},
    [BUILTIN_WAIT] = {"wait(future)", "The result of a process, once it has one."},
    [BUILTIN_STOP] = {"stop(label)", "Lets the event start no more runs."},
    [BUILTIN_RESTART] = {"restart(label)", "Lets a stopped event start again."},
    [BUILTIN_RECONFIGURE] = {"reconfigure(label, [time = 50])", "Changes an event's settings."},
    [BUILTIN_ASSERT] = {"assert(condition)", "Fails when the condition is false."},
    [BUILTIN_ASSUME] = {"assume(condition)", "Drops the executions in which it is false."},
    [BUILTIN_CHOOSE] = {"choose(low, high)", "Any Int in the range. A check tries each."},
    [BUILTIN_RUNNING] = {"running(label)", "Whether the rule has a run under way."},
    [BUILTIN_STOPPED] = {"stopped(label)", "Whether the event is stopped."},
    [BUILTIN_PENDING] = {"pending(channel)", "How many messages wait on the channel."},
    [BUILTIN_ENDED] = {"ended", "Whether every process has ended."},
};

Term vocabulary_builtin(Builtin builtin) {
    const BuiltinInfo *info = &builtin_infos[builtin];
    return (Term){info->name, builtins[builtin].form ? builtins[builtin].form : info->name,
                  builtins[builtin].meaning, info->flags & (IN_BOTH | IN_FORMULAS)};
}

const Term *vocabulary_find(const Term *terms, const char *name) {
    for (; terms->name; terms++)
        if (strcmp(terms->name, name) == 0)
            return terms;
    return NULL;
}

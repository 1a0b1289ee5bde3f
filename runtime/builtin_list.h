// Every built-in function, listed once.
#ifndef INICHECK_RUNTIME_BUILTIN_LIST_H
#define INICHECK_RUNTIME_BUILTIN_LIST_H

enum {
    IN_SPEC = 1 << 0,
    IN_2019 = 1 << 1,
    IN_BOTH = IN_SPEC | IN_2019,
    IN_FORMULAS = 1 << 2,     // only a formula may call it
    BUILTIN_PURE = 1 << 3,    // a function of its arguments' values, computed by builtin_apply
    BUILTIN_FAILS = 1 << 4,   // raises an error for some arguments
    BUILTIN_YIELDS = 1 << 5,  // a program's own function of this name wins
    BUILTIN_NUMERIC = 1 << 6, // counts as arithmetic on its arguments
};

// X(identifier, name, fewest arguments, most arguments, flags)
#define BUILTIN_LIST(X)                                                                            \
    X(SIZE, "size", 1, 1, IN_BOTH | BUILTIN_PURE)                                                  \
    X(FIRST, "first", 1, 1, IN_BOTH | BUILTIN_PURE)                                                \
    X(REST, "rest", 1, 1, IN_BOTH | BUILTIN_PURE)                                                  \
    X(KEY, "key", 2, 2, IN_BOTH | BUILTIN_PURE)                                                    \
    X(KEYS, "keys", 1, 1, IN_2019 | BUILTIN_PURE)                                                  \
    X(COPY, "copy", 1, 1, IN_BOTH | BUILTIN_PURE)                                                  \
    X(ARRAY, "array", 2, 2, IN_BOTH | BUILTIN_PURE)                                                \
    X(MIN, "min", 2, 2, IN_SPEC | BUILTIN_PURE | BUILTIN_NUMERIC)                                  \
    X(MAX, "max", 2, 2, IN_SPEC | BUILTIN_PURE | BUILTIN_NUMERIC)                                  \
    X(POW, "pow", 2, 2, IN_SPEC | BUILTIN_PURE | BUILTIN_NUMERIC)                                  \
    X(SQRT, "sqrt", 1, 1, IN_SPEC | BUILTIN_PURE | BUILTIN_NUMERIC)                                \
    X(PARSE_NUMBER, "parse_number", 1, 1, IN_SPEC | BUILTIN_PURE | BUILTIN_FAILS)                  \
    X(TO_BYTE, "to_byte", 1, 1, IN_BOTH | BUILTIN_PURE | BUILTIN_FAILS | BUILTIN_NUMERIC)          \
    X(TO_INT, "to_int", 1, 1, IN_BOTH | BUILTIN_PURE | BUILTIN_FAILS | BUILTIN_NUMERIC)            \
    X(TO_LONG, "to_long", 1, 1, IN_BOTH | BUILTIN_PURE | BUILTIN_FAILS | BUILTIN_NUMERIC)          \
    X(TO_FLOAT, "to_float", 1, 1, IN_BOTH | BUILTIN_PURE | BUILTIN_FAILS | BUILTIN_NUMERIC)        \
    X(TO_DOUBLE, "to_double", 1, 1, IN_BOTH | BUILTIN_PURE | BUILTIN_FAILS | BUILTIN_NUMERIC)      \
    X(TO_CHAR, "to_char", 1, 1, IN_BOTH | BUILTIN_PURE | BUILTIN_FAILS | BUILTIN_NUMERIC)          \
    X(TO_STRING, "to_string", 1, 1, IN_BOTH | BUILTIN_PURE)                                        \
    X(TO_JSON, "to_json", 1, 1, IN_BOTH | BUILTIN_PURE)                                            \
    X(ANY, "any", 0, 0, IN_2019 | BUILTIN_PURE)                                                    \
    X(NODE, "node", 0, 0, IN_2019 | BUILTIN_PURE)                                                  \
    X(SWAP, "swap", 2, 2, IN_BOTH)                                                                 \
    X(CLEAR, "clear", 1, 1, IN_BOTH)                                                               \
    X(EVAL, "eval", 1, 255, IN_SPEC | BUILTIN_FAILS)                                               \
    X(PRINT, "print", 1, 1, IN_BOTH)                                                               \
    X(PRINTLN, "println", 0, 1, IN_BOTH)                                                           \
    X(ERROR, "error", 1, 1, IN_BOTH | BUILTIN_FAILS)                                               \
    X(EXIT, "exit", 0, 0, IN_2019 | BUILTIN_FAILS)                                                 \
    X(TIME, "time", 0, 0, IN_BOTH)                                                                 \
    X(SLEEP, "sleep", 1, 1, IN_BOTH)                                                               \
    X(READ_KEYBOARD, "read_keyboard", 0, 0, IN_BOTH)                                               \
    X(PRODUCE, "produce", 1, 2, IN_BOTH)                                                           \
    X(CHANNEL, "channel", 0, 1, IN_2019)                                                           \
    X(WAIT, "wait", 1, 1, IN_2019)                                                                 \
    X(STOP, "stop", 1, 1, IN_BOTH)                                                                 \
    X(RESTART, "restart", 1, 1, IN_BOTH)                                                           \
    X(RECONFIGURE, "reconfigure", 2, 2, IN_BOTH)                                                   \
    X(ASSERT, "assert", 1, 1, IN_BOTH | BUILTIN_FAILS | BUILTIN_YIELDS)                            \
    X(ASSUME, "assume", 1, 1, IN_BOTH | BUILTIN_YIELDS)                                            \
    X(CHOOSE, "choose", 2, 2, IN_BOTH | BUILTIN_FAILS | BUILTIN_YIELDS)                            \
    X(RUNNING, "running", 1, 1, IN_FORMULAS)                                                       \
    X(STOPPED, "stopped", 1, 1, IN_FORMULAS)                                                       \
    X(PENDING, "pending", 1, 1, IN_FORMULAS)                                                       \
    X(ENDED, "ended", 0, 0, IN_FORMULAS)

typedef enum {
#define X(identifier, name, fewest, most, flags) BUILTIN_##identifier,
    BUILTIN_LIST(X)
#undef X
        BUILTIN_COUNT
} Builtin;

typedef struct {
    const char *name;
    int fewest, most, flags;
} BuiltinInfo;

extern const BuiltinInfo builtin_infos[BUILTIN_COUNT];

#endif

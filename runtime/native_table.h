// How the members of a Java class are listed and called.
#ifndef INICHECK_RUNTIME_NATIVE_TABLE_H
#define INICHECK_RUNTIME_NATIVE_TABLE_H

#include "runtime/runtime.h"

enum { NATIVE_MOST_ARGUMENTS = 3 };

// The arguments have the types that the member asks for, and none is unknown.
typedef struct NativeCall {
    Runtime *runtime;
    const struct Native *native;
    size_t count;
    Value values[NATIVE_MOST_ARGUMENTS];
    const String *strings[NATIVE_MOST_ARGUMENTS];
} NativeCall;

typedef struct Native {
    const char *member;
    // A letter for each argument: n a number, i an integer, s a string or a character, v any value.
    // It is a capital where some value of the argument makes the call fail.
    const char *parameters;
    Value (*apply)(const NativeCall *call);
    int variant;            // for members that share `apply`
    double (*real)(double); // likewise
} Native;

typedef struct {
    const char *name;
    const Native *members;
    size_t count;
} NativeClass;

extern const NativeClass native_math, native_string;

#endif

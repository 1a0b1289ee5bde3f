// The Java bindings that inicheck computes itself: java.lang.Math and java.lang.String.
#ifndef INICHECK_RUNTIME_NATIVE_H
#define INICHECK_RUNTIME_NATIVE_H

#include "runtime/runtime.h"

// A class of an INI installation. Of its members, only `mod` is computed.
#define NATIVE_UTILITIES "ini.eval.function.Utils"

// `member` is as written: "floor(..)" or "PI". A method's receiver counts as an argument.
// Gives -1 for a binding that stays external, as Math.random does.
int native_find(const char *class_name, const char *member, size_t argument_count);

bool native_can_fail(int native);

// A function of its arguments' values, with the conventions of runtime/operations.h.
Value native_apply(Runtime *runtime, int native, const Value *arguments, size_t count);

#endif

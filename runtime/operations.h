// The operators, conversions and pure built-ins of INI. Each looks through futures, gives an
// unknown result for an unknown operand, and notes undefined operands and overflow in the runtime.
// An operand of the wrong type, which only untyped paths let through, counts as undefined.
#ifndef INICHECK_RUNTIME_OPERATIONS_H
#define INICHECK_RUNTIME_OPERATIONS_H

#include "runtime/builtin_list.h"
#include "runtime/runtime.h"

// + - * / % and &. Only % can fail.
Value operation_arithmetic(Runtime *runtime, Operator operation, Value left, Value right);
Value operation_negate(Runtime *runtime, Value operand);

// Converts a narrower number to `type`, and leaves every other value as it is.
Value operation_widen(Value value, NumberType type);

// These guess for an unknown operand, and remember the guess so that later tests agree.
// That an unknown differs from a value is remembered only when that value `is_literal`.
bool operation_truth(Runtime *runtime, Value value);
bool operation_compare(Runtime *runtime, Operator operation, Value left, Value right,
                       bool is_literal);
bool operation_has_constructor(Runtime *runtime, Value value, uint32_t constructor);

// A deep copy that keeps the sharing and the cycles within the value. Functions, channels,
// events and unknown values are not copied.
Value operation_copy(Runtime *runtime, Value value);

// Appends the text that `print` gives. False if part of it is unknown, which is written `?`.
bool operation_text(Runtime *runtime, Value value, Text *text);

// Likewise, the text that `to_json` gives.
bool operation_json(Runtime *runtime, Value value, Text *text);

// A BUILTIN_PURE built-in.
Value builtin_apply(Runtime *runtime, Builtin builtin, const Value *arguments, size_t count);

#endif

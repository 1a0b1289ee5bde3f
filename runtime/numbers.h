// Numbers as operands, and as text.
#ifndef INICHECK_RUNTIME_NUMBERS_H
#define INICHECK_RUNTIME_NUMBERS_H

#include "runtime/runtime.h"

static inline double number_real(Value number) {
    return value_is_integral(number) ? (double)number.integer : number.real;
}

// The kind to which Java promotes two numbers, if it is at least `narrowest`.
static inline ValueKind number_promotion(Value left, Value right, ValueKind narrowest) {
    ValueKind wider = left.kind > right.kind ? left.kind : right.kind;
    return wider > narrowest ? wider : narrowest;
}

// A number or an unknown value. Anything else is noted, and counts as the Int 0.
Value number_operand(Runtime *runtime, Value value);

// As a cast in Java.
Value number_cast(Value number, ValueKind kind);

// As Java's Math.min, Math.max and Math.pow.
Value number_extreme(Value left, Value right, bool wants_larger);
double number_power(double base, double exponent);

// As Java prints it.
void number_write(Value number, Text *text);

// A decimal number with blanks around it, as a Double or an Int; undefined for any other text.
Value number_parse_double(const String *string);
Value number_parse_int(const String *string);

#endif

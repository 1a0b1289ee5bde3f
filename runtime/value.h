// Values. Scalars and strings are held in the Value; everything else lives in a Heap.
#ifndef INICHECK_RUNTIME_VALUE_H
#define INICHECK_RUNTIME_VALUE_H

#include <stdbool.h>
#include <stdint.h>

// An object's place in its heap. 0 is no object.
typedef uint32_t Ref;

// A handle into the heap's table of strings: equal strings have equal handles.
typedef uint32_t StringId;

typedef enum {
    VALUE_UNDEFINED,
    VALUE_BOOLEAN,   // integer
    VALUE_CHARACTER, // integer
    VALUE_BYTE,      // integer; the five numbers are in the order of NumberType
    VALUE_INT,       // integer
    VALUE_LONG,      // integer
    VALUE_FLOAT,     // real: 64 bits, like a Double; `index` 1 if it prints as 32 bits
    VALUE_DOUBLE,    // real
    VALUE_STRING,    // integer: a StringId
    VALUE_END_MARK,  // in a channel only
    // From here on, `integer` is the Ref of an object with the fields that are listed.
    VALUE_TEXT,       // a string that can change, and so is shared: the VALUE_STRING
    VALUE_DICTIONARY, // lists too: the VALUE_ARRAY of key, cell, key, cell… in key order
                      // The array's `index` is 1 more than a size set by `array`, or 0
    VALUE_RECORD,     // the constructor (an Int), then a cell for each field
    VALUE_RANGE,      // low, high
    VALUE_FUNCTION,   // the routine (an Int), then what it captured
    VALUE_UNKNOWN,    // an input without an `input` line: see runtime/unknown.h
    VALUE_FUTURE,     // whether it is set, the value
    VALUE_CHANNEL,    // a queue: see interp/layout.h
    VALUE_EVENT,      // event number `index` of an activation
    VALUE_CELL,       // a variable, entry or field that can be referred to: its value
    VALUE_LETTER,     // stands in for a cell: character `index` of the VALUE_TEXT
    VALUE_ARRAY,      // any number of values
    VALUE_INTERNAL,   // a thread, a frame or an activation: see interp/layout.h
} ValueKind;

// Unused bits are zero, so two values are the same exactly when their fields are.
typedef struct {
    ValueKind kind;
    uint32_t index;
    union {
        int64_t integer;
        double real;
    };
} Value;

static inline Value value_undefined(void) {
    return (Value){.kind = VALUE_UNDEFINED};
}

// What an empty slice gives. It is undefined like any other such value, but `&` may join it.
static inline Value value_empty_slice(void) {
    return (Value){.kind = VALUE_UNDEFINED, .index = 1};
}

static inline bool value_is_empty_slice(Value value) {
    return value.kind == VALUE_UNDEFINED && value.index;
}

static inline Value value_of(ValueKind kind, int64_t integer) {
    return (Value){.kind = kind, .integer = integer};
}

static inline Value value_boolean(bool truth) {
    return value_of(VALUE_BOOLEAN, truth);
}

static inline Value value_int(int64_t integer) {
    return value_of(VALUE_INT, integer);
}

static inline Value value_real(ValueKind kind, double real) {
    // One NaN, so that states do not differ in bits that no program can see.
    return (Value){.kind = kind, .real = real == real ? real : __builtin_nan("")};
}

static inline Ref value_ref(Value value) {
    return (Ref)value.integer;
}

static inline bool value_is_defined(Value value) {
    return value.kind != VALUE_UNDEFINED;
}

static inline bool value_is_object(Value value) {
    return value.kind >= VALUE_TEXT;
}

static inline bool value_is_number(Value value) {
    return value.kind >= VALUE_BYTE && value.kind <= VALUE_DOUBLE;
}

static inline bool value_is_integral(Value value) {
    return value.kind >= VALUE_BYTE && value.kind <= VALUE_LONG;
}

static inline bool value_is_string(Value value) {
    return value.kind == VALUE_STRING || value.kind == VALUE_TEXT;
}

static inline bool value_same(Value left, Value right) {
    return left.kind == right.kind && left.index == right.index && left.integer == right.integer;
}

#endif

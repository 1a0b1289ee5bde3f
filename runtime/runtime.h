// What operations on values need from the program and the machine, and what they report back.
//
// Operations are total. One that cannot go on records why and returns some value; its caller
// looks at `stop` before the next effect.
#ifndef INICHECK_RUNTIME_RUNTIME_H
#define INICHECK_RUNTIME_RUNTIME_H

#include "base/text.h"
#include "runtime/heap.h"
#include "runtime/operators.h"

typedef enum {
    STOP_NONE,
    STOP_ERROR,   // @error can take it
    STOP_FAILURE, // a broken assertion or contract, which nothing takes
    STOP_BLOCKED, // the step is not possible now
    STOP_ASSUMED, // `assume` dropped the path
    STOP_CUT,     // the path cannot be followed: an unknown key, or a limit of inicheck
} Stop;

typedef struct {
    StringId name;
    uint32_t first_field, field_count; // in Runtime.field_names
} ConstructorInfo;

// What a traversal remembers of one object, or of two that it compares.
typedef struct {
    Value first, second;
    uint32_t first_cursor, second_cursor;
    bool is_keyed, has_begun;
} Visit;

enum { RUNTIME_LONGEST_STRING = 1 << 28, RUNTIME_LONGEST_LIST = 1 << 24 };

typedef struct Runtime {
    Heap heap;
    Dialect dialect;
    bool changes_strings; // new strings are VALUE_TEXT
    bool as_version_1;    // see Semantics
    bool may_have_holes;  // some dictionary may hold a cell that is undefined
    bool shares_entries;  // some cell may be in two dictionaries
    const ConstructorInfo *constructors;
    const StringId *field_names;
    const StringId *function_texts; // by routine: how a reference to it prints
    struct RegexpCache *regexps;
    ARRAY(Visit) visits; // a stack: each traversal leaves it as it found it
    Text scratch;        // for a string that is being built

    // Picks one of `count` ways, from 0.
    uint64_t (*choose)(struct Runtime *runtime, uint64_t count);
    // Writes the text of a channel or an event.
    void (*describe)(struct Runtime *runtime, Value value, Text *text);

    // Since the step began. The texts are literals.
    Stop stop;
    Text message;              // of the stop
    const char *undefined_use; // "does arithmetic on", "prints", "concatenates", "uses as a key"
    const char *overflow;      // "wraps an Int", "divides by zero", …
    bool guessed;              // a test of an unknown value was settled by `choose`
    bool read_unknown;         // some result depends on an unknown value
    Ref awaits_future;         // the reason of STOP_BLOCKED, or 0
} Runtime;

// The first stop of a step is the one that counts. Gives an undefined value.
Value runtime_stop(Runtime *runtime, Stop stop, const char *format, ...) PRINTF_LIKE(3);

// A new string: a VALUE_TEXT if the program changes strings, else a VALUE_STRING.
Value runtime_string(Runtime *runtime, const char *bytes, size_t size);
Value runtime_string_from_id(Runtime *runtime, StringId id);
const String *runtime_string_of(Runtime *runtime, Value string); // of either kind

// Empties the scratch text and gives it; runtime_scratch_string makes a new string of it.
Text *runtime_scratch(Runtime *runtime);
Value runtime_scratch_string(Runtime *runtime);

// The value itself, or a future's. One that is not set yet stops the step with STOP_BLOCKED.
Value runtime_look(Runtime *runtime, Value value);

// The first note of a step is the one that counts.
void runtime_note_undefined(Runtime *runtime, const char *use);
void runtime_note_overflow(Runtime *runtime, const char *what);

void runtime_free(Runtime *runtime);

#endif

// A runtime with a few constructors, and short ways to build and show values.
#ifndef INICHECK_TESTS_RUNTIME_FIXTURE_H
#define INICHECK_TESTS_RUNTIME_FIXTURE_H

#include "check.h"
#include "runtime/collections.h"
#include "runtime/operations.h"

#define VALUES(...) (Value[]){__VA_ARGS__}, COUNT_OF(((Value[]){__VA_ARGS__}))
#define LIST(...) list_of(VALUES(__VA_ARGS__))
#define APPLY(builtin, ...) builtin_apply(&runtime, BUILTIN_##builtin, VALUES(__VA_ARGS__))
#define COMPUTE(left, operation, right)                                                            \
    operation_arithmetic(&runtime, OPERATOR_##operation, left, right)
#define HOLDS(left, operation, right)                                                              \
    operation_compare(&runtime, OPERATOR_##operation, left, right, true)
#define CHECK_SHOWS(value, expected) CHECK_TEXT(show(value), expected)

enum { BOX, PANEL, RED, GREEN }; // Box[w, h], Panel[h, w], and two without fields

static Runtime runtime;
static Text shown;
static uint64_t next_answer;
static int questions;

static inline uint64_t answer(Runtime *asking, uint64_t count) {
    (void)asking;
    questions++;
    return next_answer % count;
}

static inline StringId id_of(const char *text) {
    return strings_intern(&runtime.heap.strings, text, strlen(text));
}

static inline void fixture_open(void) {
    static ConstructorInfo constructors[4];
    static StringId fields[3];
    runtime = (Runtime){.constructors = constructors, .field_names = fields, .choose = answer};
    heap_init(&runtime.heap);
    fields[0] = fields[2] = id_of("w");
    fields[1] = id_of("h");
    constructors[BOX] = (ConstructorInfo){id_of("Box"), 0, 2};
    constructors[PANEL] = (ConstructorInfo){id_of("Panel"), 1, 2};
    constructors[RED] = (ConstructorInfo){id_of("Red"), 0, 0};
    constructors[GREEN] = (ConstructorInfo){id_of("Green"), 0, 0};
}

static inline void fixture_close(void) {
    runtime_free(&runtime);
    text_free(&shown);
}

static inline void fixture_run(void (*test)(void)) {
    fixture_open();
    test();
    CHECK_INT(runtime.visits.count, 0);
    fixture_close();
}

// Why the step stopped; the next one begins.
static inline Stop take_stop(void) {
    Stop stop = runtime.stop;
    runtime.stop = STOP_NONE;
    return stop;
}

static inline const char *take_note(const char **note) {
    const char *taken = *note ? *note : "nothing";
    *note = NULL;
    return taken;
}

static inline const char *show(Value value) {
    text_truncate(&shown, 0);
    operation_text(&runtime, value, &shown);
    return text_string(&shown);
}

static inline Value string(const char *text) {
    return runtime_string_from_id(&runtime, id_of(text));
}

static inline Value real(double number) {
    return value_real(VALUE_FLOAT, number);
}

static inline Value list_of(const Value *elements, size_t count) {
    Value list = collection_new(&runtime);
    for (size_t i = 0; i < count; i++)
        collection_append(&runtime, list, elements[i]);
    return list;
}

static inline void put(Value container, Value key, Value value) {
    collection_store(&runtime, collection_entry(&runtime, container, key, true), value);
}

static inline Value record(uint32_t constructor, Value width, Value height) {
    Value made = collection_record(&runtime, constructor);
    collection_store(&runtime, collection_field_cell(&runtime, made, id_of("w")), width);
    collection_store(&runtime, collection_field_cell(&runtime, made, id_of("h")), height);
    return made;
}

#endif

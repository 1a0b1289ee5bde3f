#include "runtime/runtime.h"

#include "runtime/regexp.h"

Value runtime_stop(Runtime *runtime, Stop stop, const char *format, ...) {
    if (runtime->stop != STOP_NONE)
        return value_undefined();
    runtime->stop = stop;
    text_truncate(&runtime->message, 0);
    va_list arguments;
    va_start(arguments, format);
    text_format_list(&runtime->message, format, arguments);
    va_end(arguments);
    return value_undefined();
}

Value runtime_string(Runtime *runtime, const char *bytes, size_t size) {
    if (size > RUNTIME_LONGEST_STRING) {
        runtime_stop(runtime, STOP_CUT, "a string has grown past %d bytes", RUNTIME_LONGEST_STRING);
        size = 0;
    }
    return runtime_string_from_id(runtime, strings_intern(&runtime->heap.strings, bytes, size));
}

Value runtime_string_from_id(Runtime *runtime, StringId id) {
    Value string = value_of(VALUE_STRING, id);
    if (!runtime->changes_strings)
        return string;
    Value text = heap_new(&runtime->heap, VALUE_TEXT, 1);
    heap_fill(&runtime->heap, value_ref(text), 0, string);
    return text;
}

const String *runtime_string_of(Runtime *runtime, Value string) {
    if (string.kind == VALUE_TEXT)
        string = heap_read_cell(&runtime->heap, value_ref(string));
    return strings_get(&runtime->heap.strings, (StringId)string.integer);
}

Text *runtime_scratch(Runtime *runtime) {
    text_truncate(&runtime->scratch, 0);
    return &runtime->scratch;
}

Value runtime_scratch_string(Runtime *runtime) {
    return runtime_string(runtime, text_string(&runtime->scratch), runtime->scratch.length);
}

Value runtime_look(Runtime *runtime, Value value) {
    Heap *heap = &runtime->heap;
    // A chain with more links than the heap has words is a ring of futures, which never ends.
    for (size_t links = 0; value.kind == VALUE_FUTURE; links++) {
        if (!heap_get(heap, value_ref(value), 0).integer || links > heap->words.count) {
            if (runtime->stop == STOP_NONE)
                runtime->awaits_future = value_ref(value);
            return runtime_stop(runtime, STOP_BLOCKED, "waits for the result of a process");
        }
        value = heap_get(heap, value_ref(value), 1);
    }
    return value;
}

void runtime_note_undefined(Runtime *runtime, const char *use) {
    if (!runtime->undefined_use && runtime->stop == STOP_NONE)
        runtime->undefined_use = use;
}

void runtime_note_overflow(Runtime *runtime, const char *what) {
    if (!runtime->overflow && runtime->stop == STOP_NONE)
        runtime->overflow = what;
}

void runtime_free(Runtime *runtime) {
    heap_free(&runtime->heap);
    regexp_free_cache(runtime->regexps);
    runtime->regexps = NULL;
    ARRAY_FREE(&runtime->visits);
    text_free(&runtime->scratch);
    text_free(&runtime->message);
}

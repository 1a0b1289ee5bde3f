// Values as text and as JSON. A list or record that is being written is marked, to see cycles.
#include "runtime/numbers.h"
#include "runtime/operations.h"
#include "runtime/parts.h"
#include "runtime/unknown.h"

typedef struct {
    Runtime *runtime;
    Text *text;
    bool is_json;
    bool is_known;
} Writer;

static void write_escaped(Text *text, const String *string) {
    for (uint32_t i = 0; i < string->size; i++) {
        unsigned char byte = (unsigned char)string->bytes[i];
        if (byte == '"' || byte == '\\')
            text_format(text, "\\%c", byte);
        else if (byte == '\n' || byte == '\r' || byte == '\t')
            text_add(text, byte == '\n' ? "\\n" : byte == '\r' ? "\\r" : "\\t");
        else if (byte < ' ')
            text_format(text, "\\u%04x", byte);
        else
            text_add_char(text, (char)byte);
    }
}

// What JSON puts in quotes.
static void write_word(Runtime *runtime, Value value, Text *text) {
    if (value.kind == VALUE_FUNCTION)
        value = value_of(
            VALUE_STRING,
            runtime->function_texts[heap_peek(&runtime->heap, value_ref(value), 0).integer]);
    if (value.kind == VALUE_RECORD)
        value = value_of(VALUE_STRING, record_constructor(runtime, value)->name);
    if (value_is_string(value)) {
        const String *string = runtime_string_of(runtime, value);
        text_add_bytes(text, string->bytes, string->size);
    } else if (value.kind == VALUE_CHARACTER) {
        text_add_code_point(text, (uint32_t)value.integer);
    } else if (value.kind == VALUE_CHANNEL || value.kind == VALUE_EVENT) {
        runtime->describe(runtime, value, text);
    } else {
        text_add(text, value.kind == VALUE_END_MARK ? "<end>" : "<internal>");
    }
}

static void write_quotable(Writer *writer, Value value) {
    Text *text = writer->text;
    Strings *strings = &writer->runtime->heap.strings;
    size_t start = text->length;
    write_word(writer->runtime, value, text);
    if (!writer->is_json)
        return;
    StringId word = strings_intern(strings, text_string(text) + start, text->length - start);
    text_truncate(text, start);
    text_add_char(text, '"');
    write_escaped(text, strings_get(strings, word));
    text_add_char(text, '"');
}

static void write_range(Writer *writer, Value range) {
    const Heap *heap = &writer->runtime->heap;
    long long low = heap_peek(heap, value_ref(range), 0).integer;
    long long high = heap_peek(heap, value_ref(range), 1).integer;
    if (writer->is_json)
        text_format(writer->text, "{upperBound:%lld,lowerBound:%lld}", high, low);
    else
        text_format(writer->text, "[%lld..%lld]", low, high);
}

// Whether the keys are integers in a row; in the 2019 dialect the row must begin at 0.
static bool is_list(Runtime *runtime, Value dictionary, int64_t *low, int64_t *high) {
    *low = 0;
    *high = -1;
    Part part;
    bool is_first = true;
    for (uint32_t cursor = 0; parts_next(runtime, dictionary, &cursor, &part); is_first = false) {
        if (!value_is_integral(part.key) || (!is_first && part.key.integer - 1 != *high))
            return false;
        *high = part.key.integer;
        if (is_first)
            *low = *high;
    }
    return *low == 0 || runtime->dialect == DIALECT_SPEC;
}

static void open_whole(Writer *writer, Value whole) {
    Runtime *runtime = writer->runtime;
    if (heap_header(&runtime->heap, value_ref(whole))->mark) {
        text_add(writer->text, writer->is_json ? "null" : "...");
        return;
    }
    int64_t low, high;
    bool is_keyed = whole.kind == VALUE_RECORD || !is_list(runtime, whole, &low, &high);
    if (whole.kind == VALUE_RECORD && !writer->is_json)
        write_word(runtime, whole, writer->text);
    text_add_char(writer->text, is_keyed && writer->is_json ? '{' : '[');
    heap_header(&runtime->heap, value_ref(whole))->mark = 1;
    ARRAY_PUSH(&runtime->visits, (Visit){.first = whole, .is_keyed = is_keyed});
}

static void close_whole(Writer *writer) {
    Runtime *runtime = writer->runtime;
    Visit visit = runtime->visits.items[--runtime->visits.count];
    heap_header(&runtime->heap, value_ref(visit.first))->mark = 0;
    text_add_char(writer->text, visit.is_keyed && writer->is_json ? '}' : ']');
    int64_t low, high;
    if (!visit.is_keyed && !writer->is_json && runtime->dialect == DIALECT_SPEC &&
        is_list(runtime, visit.first, &low, &high))
        text_format(writer->text, "(%lld..%lld)", (long long)low, (long long)high);
}

static bool has_parts(const Runtime *runtime, Value value) {
    return value.kind == VALUE_DICTIONARY ||
           (value.kind == VALUE_RECORD && (runtime->dialect == DIALECT_SPEC ||
                                           record_constructor(runtime, value)->field_count > 0));
}

// Of a list or a record, it writes only the beginning.
static void write_value(Writer *writer, Value value) {
    value = runtime_look(writer->runtime, value);
    if (!value_is_defined(value)) {
        text_add(writer->text, "null");
    } else if (value.kind == VALUE_BOOLEAN) {
        text_add(writer->text, value.integer ? "true" : "false");
    } else if (value_is_number(value)) {
        number_write(value, writer->text);
    } else if (value.kind == VALUE_RANGE) {
        write_range(writer, value);
    } else if (value.kind == VALUE_UNKNOWN) {
        text_add_char(writer->text, '?');
        writer->is_known = false;
        unknown_read(writer->runtime, value);
    } else if (has_parts(writer->runtime, value)) {
        open_whole(writer, value);
    } else {
        write_quotable(writer, value);
    }
}

static void write_key(Writer *writer, Value key) {
    if (writer->is_json && key.kind == VALUE_STRING)
        write_escaped(writer->text, runtime_string_of(writer->runtime, key));
    else if (key.kind == VALUE_CHARACTER)
        write_word(writer->runtime, key, writer->text);
    else
        write_value(writer, key);
}

// While a key is being written, its value waits in `second`.
static void write_next_part(Writer *writer) {
    Runtime *runtime = writer->runtime;
    Visit *visit = &ARRAY_LAST(&runtime->visits);
    Value value = visit->second;
    Part part;
    if (value_is_defined(value)) {
        visit->second = value_undefined();
        text_add_char(writer->text, writer->is_json ? ':' : '=');
        write_value(writer, value);
    } else if (parts_next(runtime, visit->first, &visit->first_cursor, &part)) {
        if (visit->has_begun)
            text_add_char(writer->text, ',');
        visit->has_begun = true;
        value = heap_read_cell(&runtime->heap, part.cell);
        if (visit->is_keyed) {
            visit->second = value;
            write_key(writer, part.key);
        } else {
            write_value(writer, value);
        }
    } else {
        close_whole(writer);
    }
}

static bool write_all(Runtime *runtime, Value value, Text *text, bool is_json) {
    Writer writer = {runtime, text, is_json, true};
    size_t base = runtime->visits.count, start = text->length;
    write_value(&writer, value);
    while (runtime->visits.count > base) {
        if (text->length - start <= RUNTIME_LONGEST_STRING) {
            write_next_part(&writer);
            continue;
        }
        runtime_stop(runtime, STOP_CUT, "the text of a value is longer than %d bytes",
                     RUNTIME_LONGEST_STRING);
        close_whole(&writer);
    }
    return writer.is_known;
}

bool operation_text(Runtime *runtime, Value value, Text *text) {
    return write_all(runtime, value, text, false);
}

bool operation_json(Runtime *runtime, Value value, Text *text) {
    return write_all(runtime, value, text, true);
}

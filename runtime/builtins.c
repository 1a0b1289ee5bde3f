// The built-in functions that depend on their arguments alone.
#include "runtime/collections.h"
#include "runtime/numbers.h"
#include "runtime/operations.h"
#include "runtime/parts.h"
#include "runtime/unknown.h"

#include <math.h>

static Value size_of(Runtime *runtime, Value container) {
    if (container.kind == VALUE_DICTIONARY) {
        uint32_t declared = heap_get(&runtime->heap, value_ref(container), 0).index;
        if (declared > 0)
            return value_int(declared - 1);
    }
    int64_t size = collection_size(runtime, container);
    return value_int(size < INT32_MAX ? size : INT32_MAX);
}

static Value as_array(Runtime *runtime, Value list, Value last_index) {
    last_index = number_operand(runtime, last_index);
    if (last_index.kind == VALUE_UNKNOWN)
        return unknown_cut(runtime, "the last index of an array");
    if (!value_is_defined(list))
        list = collection_new(runtime);
    if (list.kind != VALUE_DICTIONARY)
        return list;
    int64_t last = number_cast(last_index, VALUE_INT).integer;
    Value entries = heap_get(&runtime->heap, value_ref(list), 0);
    entries.index = last < 0 ? 1 : last < INT32_MAX ? (uint32_t)last + 2 : (uint32_t)last + 1;
    heap_set(&runtime->heap, value_ref(list), 0, entries);
    return list;
}

static Value key_of(Runtime *runtime, Value container, Value element) {
    container = collection_as_list(runtime, container);
    Part part;
    for (uint32_t cursor = 0; parts_next(runtime, container, &cursor, &part);)
        if (operation_compare(runtime, OPERATOR_EQUAL, heap_read_cell(&runtime->heap, part.cell),
                              element, false))
            return key_release(runtime, part.key);
    return value_undefined();
}

static Value keys_of(Runtime *runtime, Value container) {
    Heap *heap = &runtime->heap;
    container = collection_as_list(runtime, container);
    Value keys = entries_reserve(heap, entries_of(heap, container).count);
    Part part;
    for (uint32_t cursor = 0, count = 0; parts_next(runtime, container, &cursor, &part); count++)
        entries_add(heap, keys, value_int(count),
                    entries_new_cell(runtime, key_release(runtime, part.key)));
    return keys;
}

static Value on_unknown(Runtime *runtime, Builtin builtin, Value container) {
    switch (builtin) {
    case BUILTIN_SIZE:
        return unknown_size(runtime, container);
    case BUILTIN_FIRST:
        return unknown_entry(runtime, container, value_int(0));
    case BUILTIN_REST:
        return unknown_rest(runtime, container);
    case BUILTIN_ARRAY:
        unknown_write(runtime, container, value_undefined());
        return runtime->as_version_1 ? unknown_part(runtime, container) : container;
    default:
        return unknown_part(runtime, container);
    }
}

static Value on_container(Runtime *runtime, Builtin builtin, const Value *arguments) {
    bool shares = builtin == BUILTIN_REST || builtin == BUILTIN_ARRAY;
    Value container = (shares ? runtime_look : unknown_resolve)(runtime, arguments[0]);
    if (container.kind == VALUE_UNKNOWN)
        return on_unknown(runtime, builtin, container);
    switch (builtin) {
    case BUILTIN_SIZE:
        return size_of(runtime, container);
    case BUILTIN_FIRST:
        return collection_get(runtime, container, value_int(0));
    case BUILTIN_REST:
        return collection_slice(runtime, container, value_int(1),
                                value_int(size_of(runtime, container).integer - 1));
    case BUILTIN_KEY:
        return key_of(runtime, container, arguments[1]);
    case BUILTIN_KEYS:
        return keys_of(runtime, container);
    default:
        return as_array(runtime, container, arguments[1]);
    }
}

static Value on_numbers(Runtime *runtime, Builtin builtin, const Value *arguments, size_t count) {
    Value first = number_operand(runtime, arguments[0]);
    Value second = count > 1 ? number_operand(runtime, arguments[1]) : first;
    if (first.kind == VALUE_UNKNOWN || second.kind == VALUE_UNKNOWN) {
        UnknownSorts sorts = unknown_sorts(runtime, first) | unknown_sorts(runtime, second);
        bool picks_one = builtin == BUILTIN_MIN || builtin == BUILTIN_MAX;
        return unknown_result(runtime, picks_one
                                           ? sorts & (MAY_BE_NUMBER | MAY_BE_WIDE | MAY_BE_NAN)
                                           : MAY_BE_FRACTION | MAY_BE_NAN);
    }
    if (builtin == BUILTIN_SQRT)
        return value_real(VALUE_FLOAT, sqrt(number_real(first)));
    if (builtin == BUILTIN_POW)
        return value_real(VALUE_FLOAT, number_power(number_real(first), number_real(second)));
    return number_extreme(first, second, builtin == BUILTIN_MAX);
}

static Value refuse(Runtime *runtime, Builtin builtin, Value value, const char *wanted) {
    Text *text = runtime_scratch(runtime);
    operation_json(runtime, value, text);
    return runtime_stop(runtime, STOP_ERROR, "%s: %s is not %s", builtin_infos[builtin].name,
                        text_string(text), wanted);
}

static Value parse_number(Runtime *runtime, Value string) {
    if (string.kind == VALUE_UNKNOWN && unknown_guess(runtime))
        return runtime_stop(runtime, STOP_ERROR, "parse_number: the text is not a number");
    if (string.kind == VALUE_UNKNOWN)
        return unknown_result(runtime, MAY_BE_FRACTION | MAY_BE_NAN);
    Value number = value_is_string(string) ? number_parse_double(runtime_string_of(runtime, string))
                                           : value_undefined();
    return value_is_defined(number)
               ? number
               : refuse(runtime, BUILTIN_PARSE_NUMBER, string, "the text of a number");
}

static Value character_for(const Runtime *runtime, int64_t code) {
    enum { LAST_CODE = 0x10FFFF, FIRST_SURROGATE = 0xD800, LAST_SURROGATE = 0xDFFF };
    if (runtime->dialect == DIALECT_SPEC)
        return value_of(VALUE_CHARACTER, (uint8_t)code);
    bool exists =
        code >= 0 && code <= LAST_CODE && (code < FIRST_SURROGATE || code > LAST_SURROGATE);
    return value_of(VALUE_CHARACTER, exists ? code : 0xFFFD);
}

static UnknownSorts sorts_after(Builtin conversion, UnknownSorts before) {
    if (conversion == BUILTIN_TO_CHAR)
        return MAY_BE_OTHER;
    if (conversion >= BUILTIN_TO_FLOAT)
        return MAY_BE_FRACTION | (before & MAY_BE_NAN);
    return conversion == BUILTIN_TO_LONG ? MAY_BE_WHOLE | MAY_BE_WIDE : MAY_BE_WHOLE;
}

// One that may be a number is taken for one, except where a text would do as well.
static Value convert_unknown(Runtime *runtime, Builtin builtin, Value value) {
    UnknownSorts sorts = unknown_sorts(runtime, value);
    bool takes_text = builtin == BUILTIN_TO_INT && runtime->dialect == DIALECT_2019;
    bool fits = (sorts & MAY_BE_NUMBER) || (builtin == BUILTIN_TO_CHAR && sorts == MAY_BE_OTHER);
    if ((!fits || (takes_text && (sorts & MAY_BE_STRING))) && unknown_guess_failure(runtime))
        return runtime_stop(runtime, STOP_ERROR, "%s: its argument is not a number",
                            builtin_infos[builtin].name);
    return unknown_result(runtime, sorts_after(builtin, sorts));
}

static Value convert(Runtime *runtime, Builtin builtin, Value value) {
    if (value.kind == VALUE_UNKNOWN)
        return convert_unknown(runtime, builtin, value);
    if (builtin == BUILTIN_TO_CHAR && value.kind == VALUE_CHARACTER)
        return value;
    if (builtin == BUILTIN_TO_INT && value_is_string(value) && runtime->dialect == DIALECT_2019) {
        Value number = number_parse_int(runtime_string_of(runtime, value));
        return value_is_defined(number) ? number
                                        : refuse(runtime, builtin, value, "the text of an Int");
    }
    if (value_is_defined(value) && !value_is_number(value))
        return refuse(runtime, builtin, value, "a number");
    value = number_operand(runtime, value);
    if (builtin == BUILTIN_TO_CHAR)
        return character_for(runtime, number_cast(value, VALUE_INT).integer);
    _Static_assert(BUILTIN_TO_DOUBLE - BUILTIN_TO_BYTE == VALUE_DOUBLE - VALUE_BYTE, "one order");
    return number_cast(value, (ValueKind)(VALUE_BYTE + (builtin - BUILTIN_TO_BYTE)));
}

static Value to_text(Runtime *runtime, Value value, bool (*write)(Runtime *, Value, Text *)) {
    value = unknown_resolve(runtime, value);
    return write(runtime, value, runtime_scratch(runtime)) ? runtime_scratch_string(runtime)
                                                           : unknown_result(runtime, MAY_BE_STRING);
}

Value builtin_apply(Runtime *runtime, Builtin builtin, const Value *arguments, size_t count) {
    switch (builtin) {
    case BUILTIN_SIZE:
    case BUILTIN_FIRST:
    case BUILTIN_REST:
    case BUILTIN_KEY:
    case BUILTIN_KEYS:
    case BUILTIN_ARRAY:
        return on_container(runtime, builtin, arguments);
    case BUILTIN_COPY:
        return operation_copy(runtime, arguments[0]);
    case BUILTIN_MIN:
    case BUILTIN_MAX:
    case BUILTIN_POW:
    case BUILTIN_SQRT:
        return on_numbers(runtime, builtin, arguments, count);
    case BUILTIN_PARSE_NUMBER:
        return parse_number(runtime, unknown_resolve(runtime, arguments[0]));
    case BUILTIN_TO_BYTE:
    case BUILTIN_TO_INT:
    case BUILTIN_TO_LONG:
    case BUILTIN_TO_FLOAT:
    case BUILTIN_TO_DOUBLE:
    case BUILTIN_TO_CHAR:
        return convert(runtime, builtin, unknown_resolve(runtime, arguments[0]));
    case BUILTIN_TO_STRING:
        return to_text(runtime, arguments[0], operation_text);
    case BUILTIN_TO_JSON:
        return to_text(runtime, arguments[0], operation_json);
    case BUILTIN_ANY:
        return value_undefined();
    case BUILTIN_NODE:
        return runtime_string(runtime, "main", sizeof "main" - 1);
    default:
        internal_error("the built-in %s is not pure", builtin_infos[builtin].name);
    }
}

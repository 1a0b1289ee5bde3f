// java.lang.String. Positions count characters, as they do elsewhere in INI.
#include "runtime/collections.h"
#include "runtime/native_table.h"
#include "runtime/operations.h"
#include "runtime/regexp.h"
#include "runtime/unicode.h"

#include <string.h>

static Value length(const NativeCall *call) {
    return value_int(call->strings[0]->length);
}

static Value is_empty(const NativeCall *call) {
    return value_boolean(call->strings[0]->size == 0);
}

static Value out_of_range(const NativeCall *call, int64_t position) {
    return runtime_stop(call->runtime, STOP_ERROR,
                        "%s: %lld is out of range for a string of length %u", call->native->member,
                        (long long)position, call->strings[0]->length);
}

// The variant is the kind of the result.
static Value character_at(const NativeCall *call) {
    int64_t position = call->values[1].integer;
    if (position < 0 || position >= call->strings[0]->length)
        return out_of_range(call, position);
    return value_of((ValueKind)call->native->variant, string_character(call->strings[0], position));
}

static Value substring(const NativeCall *call) {
    const String *string = call->strings[0];
    int64_t first = call->values[1].integer;
    int64_t end = call->count > 2 ? call->values[2].integer : string->length;
    if (end < 0 || end > string->length)
        return out_of_range(call, end);
    if (first < 0 || first > end)
        return out_of_range(call, first);
    size_t start = string_offset(string, first);
    return runtime_string(call->runtime, string->bytes + start, string_offset(string, end) - start);
}

static bool occurs_at(const String *string, int64_t offset, const String *part) {
    return offset >= 0 && offset + part->size <= string->size &&
           memcmp(string->bytes + offset, part->bytes, part->size) == 0;
}

// The variant is the direction of the search.
static Value index_of(const NativeCall *call) {
    const String *string = call->strings[0];
    int direction = call->native->variant;
    int64_t from = call->count > 2 ? call->values[2].integer : direction > 0 ? 0 : string->length;
    if (direction < 0 && from < 0)
        return value_int(-1);
    for (int64_t offset = (int64_t)string_offset(string, from);
         offset >= 0 && offset <= string->size; offset += direction)
        if (occurs_at(string, offset, call->strings[1]))
            return value_int(string_count_characters(string->bytes, (size_t)offset));
    return value_int(-1);
}

static Value contains(const NativeCall *call) {
    return value_boolean(index_of(call).integer >= 0);
}

static Value starts_with(const NativeCall *call) {
    return value_boolean(occurs_at(call->strings[0], 0, call->strings[1]));
}

static Value ends_with(const NativeCall *call) {
    const String *string = call->strings[0], *part = call->strings[1];
    return value_boolean(occurs_at(string, (int64_t)string->size - part->size, part));
}

static Value to_upper_case(const NativeCall *call) {
    const String *string = call->strings[0];
    unicode_add_upper(runtime_scratch(call->runtime), string->bytes, string->size);
    return runtime_scratch_string(call->runtime);
}

static Value to_lower_case(const NativeCall *call) {
    const String *string = call->strings[0];
    if (!unicode_add_lower(runtime_scratch(call->runtime), string->bytes, string->size))
        return runtime_stop(call->runtime, STOP_CUT,
                            "toLowerCase: inicheck cannot tell whether Java takes a Σ in this text "
                            "for the end of a word");
    return runtime_scratch_string(call->runtime);
}

// Java compares and hashes UTF-16, where a character from 0x10000 on is two units.
enum { FIRST_PAIR = 0x10000, HIGH_HALF = 0xD800, LOW_HALF = 0xDC00, HALVES = 0x400 };

static int64_t first_unit(uint32_t character) {
    return character < FIRST_PAIR ? character : HIGH_HALF + (character - FIRST_PAIR) / HALVES;
}

static int64_t count_units(const String *string) {
    int64_t units = string->length;
    for (uint32_t i = 0; i < string->size; i++)
        units += (unsigned char)string->bytes[i] >= 0xF0;
    return units;
}

// The variant is whether case is ignored.
static Value compare_to(const NativeCall *call) {
    const String *left = call->strings[0], *right = call->strings[1];
    const char *first = left->bytes, *second = right->bytes;
    for (uint32_t i = 0; i < left->length && i < right->length; i++) {
        uint32_t one = text_next_code_point(&first), other = text_next_code_point(&second);
        if (call->native->variant && unicode_fold(one) != unicode_fold(other))
            return value_int((int64_t)unicode_fold(one) - unicode_fold(other));
        if (!call->native->variant && one != other)
            return value_int(first_unit(one) == first_unit(other)
                                 ? (int64_t)one - other
                                 : first_unit(one) - first_unit(other));
    }
    return value_int(count_units(left) - count_units(right));
}

static Value equals_ignoring_case(const NativeCall *call) {
    return value_boolean(compare_to(call).integer == 0);
}

static Value equals(const NativeCall *call) {
    return value_boolean(
        operation_compare(call->runtime, OPERATOR_EQUAL, call->values[0], call->values[1], false));
}

// The variant is whether it goes by Unicode's white space, and not by the codes up to the space's.
static Value trim(const NativeCall *call) {
    const char *cursor = call->strings[0]->bytes, *limit = cursor + call->strings[0]->size;
    const char *start = cursor, *end = cursor;
    while (cursor < limit) {
        const char *here = cursor;
        uint32_t character = text_next_code_point(&cursor);
        if (call->native->variant ? unicode_is_whitespace(character) : character <= ' ')
            continue;
        start = start == end ? here : start;
        end = cursor;
    }
    return runtime_string(call->runtime, start, (size_t)(end - start));
}

static Value is_blank(const NativeCall *call) {
    return value_boolean(runtime_string_of(call->runtime, trim(call))->size == 0);
}

static Value concat(const NativeCall *call) {
    return operation_arithmetic(call->runtime, OPERATOR_ADD, call->values[0], call->values[1]);
}

static Value repeat(const NativeCall *call) {
    const String *string = call->strings[0];
    int64_t times = call->values[1].integer;
    if (times < 0)
        return runtime_stop(call->runtime, STOP_ERROR, "repeat: the count is negative");
    Text *text = runtime_scratch(call->runtime);
    for (; times > 0 && string->size > 0 && text->length <= RUNTIME_LONGEST_STRING; times--)
        text_add_bytes(text, string->bytes, string->size);
    return runtime_scratch_string(call->runtime);
}

static Value replace(const NativeCall *call) {
    const String *string = call->strings[0], *old = call->strings[1], *new = call->strings[2];
    Text *text = runtime_scratch(call->runtime);
    const char *cursor = string->bytes, *end = cursor + string->size;
    while (text->length <= RUNTIME_LONGEST_STRING) {
        bool is_found = occurs_at(string, cursor - string->bytes, old);
        if (is_found)
            text_add_bytes(text, new->bytes, new->size);
        if (cursor == end)
            break;
        if (is_found && old->size > 0)
            cursor += old->size;
        else
            text_add_code_point(text, text_next_code_point(&cursor));
    }
    return runtime_scratch_string(call->runtime);
}

static Value replace_matches(const NativeCall *call) {
    return regexp_replace(call->runtime, call->strings[0], call->strings[1], call->strings[2],
                          call->native->variant != 0);
}

static Value matches(const NativeCall *call) {
    return value_boolean(regexp_match(call->runtime, call->values[0], call->values[1], NULL, 0));
}

static Value split(const NativeCall *call) {
    return regexp_split(call->runtime, call->strings[0], call->strings[1]);
}

static Value to_characters(const NativeCall *call) {
    return collection_as_list(call->runtime, call->values[0]);
}

static Value to_string(const NativeCall *call) {
    if (call->count == 0)
        return runtime_string(call->runtime, "", 0);
    return builtin_apply(call->runtime, BUILTIN_TO_STRING, call->values, 1);
}

static Value join(const NativeCall *call) {
    Runtime *runtime = call->runtime;
    Value joined = runtime_string(runtime, "", 0);
    int64_t count = collection_size(runtime, call->values[1]);
    for (int64_t i = 0; i < count && runtime->stop == STOP_NONE; i++) {
        if (i > 0)
            joined = operation_arithmetic(runtime, OPERATOR_ADD, joined, call->values[0]);
        joined = operation_arithmetic(runtime, OPERATOR_ADD, joined,
                                      collection_nth(runtime, call->values[1], i));
    }
    return joined;
}

static Value hash_code(const NativeCall *call) {
    const String *string = call->strings[0];
    uint32_t hash = 0;
    for (const char *cursor = string->bytes; cursor < string->bytes + string->size;) {
        uint32_t unit = text_next_code_point(&cursor);
        if (unit >= FIRST_PAIR) {
            hash = hash * 31 + (uint32_t)first_unit(unit);
            unit = LOW_HALF + unit % HALVES;
        }
        hash = hash * 31 + unit;
    }
    return value_int((int32_t)hash);
}

static const Native MEMBERS[] = {
    {"length", "s", length, 0, NULL},
    {"isEmpty", "s", is_empty, 0, NULL},
    {"isBlank", "s", is_blank, true, NULL},
    {"charAt", "SI", character_at, VALUE_CHARACTER, NULL},
    {"codePointAt", "SI", character_at, VALUE_INT, NULL},
    {"substring", "SI", substring, 0, NULL},
    {"substring", "SII", substring, 0, NULL},
    {"indexOf", "ss", index_of, 1, NULL},
    {"indexOf", "ssi", index_of, 1, NULL},
    {"lastIndexOf", "ss", index_of, -1, NULL},
    {"lastIndexOf", "ssi", index_of, -1, NULL},
    {"contains", "ss", contains, 1, NULL},
    {"startsWith", "ss", starts_with, 0, NULL},
    {"endsWith", "ss", ends_with, 0, NULL},
    {"equals", "sv", equals, 0, NULL},
    {"equalsIgnoreCase", "ss", equals_ignoring_case, true, NULL},
    {"compareTo", "ss", compare_to, false, NULL},
    {"compareToIgnoreCase", "ss", compare_to, true, NULL},
    {"toLowerCase", "s", to_lower_case, 0, NULL},
    {"toUpperCase", "s", to_upper_case, 0, NULL},
    {"trim", "s", trim, false, NULL},
    {"strip", "s", trim, true, NULL},
    {"concat", "ss", concat, 0, NULL},
    {"repeat", "sI", repeat, 0, NULL},
    {"replace", "sss", replace, 0, NULL},
    {"replaceAll", "sSS", replace_matches, false, NULL},
    {"replaceFirst", "sSS", replace_matches, true, NULL},
    {"matches", "sS", matches, 0, NULL},
    {"split", "sS", split, 0, NULL},
    {"join", "sv", join, 0, NULL},
    {"toCharArray", "s", to_characters, 0, NULL},
    {"hashCode", "s", hash_code, 0, NULL},
    {"toString", "s", to_string, 0, NULL},
    {"valueOf", "v", to_string, 0, NULL},
    {"new", "", to_string, 0, NULL},
    {"new", "s", to_string, 0, NULL},
};

const NativeClass native_string = {"java.lang.String", MEMBERS, COUNT_OF(MEMBERS)};

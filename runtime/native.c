#include "runtime/native.h"

#include "runtime/native_table.h"
#include "runtime/numbers.h"
#include "runtime/operations.h"
#include "runtime/unknown.h"

#include <ctype.h>
#include <string.h>

static const Native *native_at(int native) {
    size_t position = (size_t)native;
    return position < native_math.count ? &native_math.members[position]
                                        : &native_string.members[position - native_math.count];
}

int native_find(const char *class_name, const char *member, size_t argument_count) {
    size_t length = strcspn(member, "(");
    bool is_mod = length == strlen("mod") && strncmp(member, "mod", length) == 0;
    // StrictMath has the members of Math.
    bool is_math = is_mod ? strcmp(class_name, NATIVE_UTILITIES) == 0
                          : strcmp(class_name, native_math.name) == 0 ||
                                strcmp(class_name, "java.lang.StrictMath") == 0;
    if (!is_math && strcmp(class_name, native_string.name) != 0)
        return -1;
    const NativeClass *class = is_math ? &native_math : &native_string;
    for (size_t i = 0; i < class->count; i++) {
        const Native *native = &class->members[i];
        if (strlen(native->member) == length && strncmp(native->member, member, length) == 0 &&
            strlen(native->parameters) == argument_count)
            return (int)(is_math ? i : native_math.count + i);
    }
    return -1;
}

bool native_can_fail(int native) {
    return strpbrk(native_at(native)->parameters, "sSIN") != NULL;
}

static Value take_string(NativeCall *call, size_t position, Value value) {
    Runtime *runtime = call->runtime;
    if (value.kind == VALUE_CHARACTER) {
        operation_text(runtime, value, runtime_scratch(runtime));
        value = runtime_scratch_string(runtime);
    }
    if (value_is_string(value))
        call->strings[position] = runtime_string_of(runtime, value);
    else if (value.kind != VALUE_UNKNOWN)
        runtime_stop(runtime, STOP_ERROR, "%s: argument %zu is %s", call->native->member,
                     position + 1, value_is_defined(value) ? "not a string" : "undefined");
    return value;
}

static Value take_argument(NativeCall *call, size_t position, Value value) {
    int letter = tolower(call->native->parameters[position]);
    value = unknown_resolve(call->runtime, value);
    if (letter == 'v')
        return value;
    if (letter == 's')
        return take_string(call, position, value);
    value = number_operand(call->runtime, value);
    bool is_real = value_is_number(value) && !value_is_integral(value);
    return letter == 'i' && is_real ? number_cast(value, VALUE_LONG) : value;
}

// An unknown may lie deep inside an argument.
static Value apply(NativeCall *call) {
    Runtime *runtime = call->runtime;
    bool had_read = runtime->read_unknown;
    runtime->read_unknown = false;
    Value result = call->native->apply(call);
    if (runtime->read_unknown && value_is_string(result) && !runtime->as_version_1)
        result = unknown_result(runtime, MAY_BE_STRING);
    runtime->read_unknown |= had_read;
    return result;
}

static UnknownSorts sorts_of_result(const NativeCall *call) {
    static const char *const partial[] = {"sqrt", "log",  "log10", "log1p",
                                          "asin", "acos", "pow",   "IEEEremainder"};
    UnknownSorts sorts = MAY_BE_ANYTHING;
    for (size_t i = 0; i < COUNT_OF(partial); i++)
        sorts |= strcmp(call->native->member, partial[i]) == 0 ? MAY_BE_NAN : 0;
    for (size_t i = 0; i < call->count; i++)
        sorts |= unknown_sorts(call->runtime, call->values[i]) & MAY_BE_NAN;
    return sorts;
}

Value native_apply(Runtime *runtime, int native, const Value *arguments, size_t count) {
    NativeCall call = {.runtime = runtime, .native = native_at(native), .count = count};
    if (count != strlen(call.native->parameters))
        internal_error("the native %s is called with %zu arguments", call.native->member, count);
    bool is_unknown = false, may_fail = false;
    for (size_t i = 0; i < count; i++) {
        call.values[i] = take_argument(&call, i, arguments[i]);
        if (call.values[i].kind == VALUE_UNKNOWN) {
            is_unknown = true;
            may_fail |= isupper(call.native->parameters[i]) != 0;
        }
    }
    if (runtime->stop != STOP_NONE)
        return value_undefined();
    if (may_fail && unknown_guess(runtime))
        return runtime_stop(runtime, STOP_ERROR, "%s: an argument is out of range",
                            call.native->member);
    return is_unknown ? unknown_result(runtime, sorts_of_result(&call)) : apply(&call);
}

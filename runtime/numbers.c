#include "runtime/numbers.h"

#include "runtime/unknown.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

Value number_operand(Runtime *runtime, Value value) {
    value = unknown_resolve(runtime, value);
    if (value_is_number(value) || value.kind == VALUE_UNKNOWN)
        return value;
    runtime_note_undefined(runtime, "does arithmetic on");
    return value_int(0);
}

// The significant digits of a positive number, and the power of ten of the first.
typedef struct {
    char digits[32];
    int count, exponent;
} Decimal;

static Decimal shortest_decimal(double real, bool is_single) {
    // Any number of up to DBL_DIG digits survives rounding to that many, padded with zeros.
    int precision = is_single ? FLT_DIG : DBL_DIG;
    if (real < (is_single ? FLT_MIN : DBL_MIN))
        precision = 2;
    char written[32];
    for (;; precision++) {
        snprintf(written, sizeof written, "%.*e", precision - 1, real);
        if ((is_single ? strtof(written, NULL) : strtod(written, NULL)) == real ||
            precision >= DBL_DECIMAL_DIG)
            break;
    }
    Decimal decimal = {.count = precision};
    decimal.exponent = (int)strtol(written + precision + 2, NULL, 10);
    decimal.digits[0] = written[0];
    memcpy(decimal.digits + 1, written + 2, (size_t)precision - 1);
    while (decimal.count > 1 && decimal.digits[decimal.count - 1] == '0')
        decimal.digits[--decimal.count] = '\0';
    return decimal;
}

// Writes the digits with the point after the one at `units`, which may lie outside them.
static void write_with_point(const Decimal *decimal, int units, Text *text) {
    for (int i = units < 0 ? units : 0; i < decimal->count || i <= units + 1; i++) {
        text_add_char(text, (char)(i >= 0 && i < decimal->count ? decimal->digits[i] : '0'));
        if (i == units)
            text_add_char(text, '.');
    }
}

static void write_real(double real, bool is_single, Text *text) {
    if (signbit(real) && !isnan(real))
        text_add_char(text, '-');
    if (!isfinite(real) || real == 0) {
        text_add(text, isnan(real) ? "NaN" : real == 0 ? "0.0" : "Infinity");
        return;
    }
    Decimal decimal = shortest_decimal(fabs(real), is_single);
    bool is_plain = decimal.exponent >= -3 && decimal.exponent < 7;
    write_with_point(&decimal, is_plain ? decimal.exponent : 0, text);
    if (!is_plain)
        text_format(text, "E%d", decimal.exponent);
}

static void write_integer(int64_t integer, Text *text) {
    char digits[24];
    size_t first = sizeof digits;
    uint64_t left = integer < 0 ? -(uint64_t)integer : (uint64_t)integer;
    do {
        digits[--first] = (char)('0' + left % 10);
    } while (left /= 10);
    if (integer < 0)
        digits[--first] = '-';
    text_add_bytes(text, digits + first, sizeof digits - first);
}

void number_write(Value number, Text *text) {
    if (value_is_integral(number))
        write_integer(number.integer, text);
    else
        write_real(number.real, number.index != 0, text);
}

// Rounded to 32 bits, 0.1 still prints as 0.1. Only values that would print otherwise are marked.
static Value single_float(float single) {
    Value value = value_real(VALUE_FLOAT, single);
    double size = fabs(value.real);
    bool is_short = size < 1e5 && size * 2 == floor(size * 2);
    if (isfinite(size) && !is_short)
        value.index = shortest_decimal(size, true).count != shortest_decimal(size, false).count;
    return value;
}

static int64_t saturate(double real, int64_t lowest, int64_t highest) {
    if (isnan(real))
        return 0;
    return real <= (double)lowest ? lowest : real >= (double)highest ? highest : (int64_t)real;
}

Value number_cast(Value number, ValueKind kind) {
    bool is_integral = value_is_integral(number);
    if (kind == VALUE_DOUBLE)
        return value_real(kind, number_real(number));
    if (kind == VALUE_FLOAT)
        return single_float(is_integral ? (float)number.integer : (float)number.real);
    if (kind == VALUE_LONG)
        return value_of(kind,
                        is_integral ? number.integer : saturate(number.real, INT64_MIN, INT64_MAX));
    int64_t integer = is_integral ? number.integer : saturate(number.real, INT32_MIN, INT32_MAX);
    return value_of(kind, kind == VALUE_BYTE ? (int8_t)integer : (int32_t)integer);
}

Value number_extreme(Value left, Value right, bool wants_larger) {
    ValueKind kind = number_promotion(left, right, VALUE_BYTE);
    if (kind <= VALUE_LONG)
        return value_of(kind, (left.integer > right.integer) == wants_larger ? left.integer
                                                                             : right.integer);
    double first = number_real(left), second = number_real(right);
    if (isnan(first) || isnan(second))
        return value_real(kind, NAN);
    bool first_is_larger = first == second ? !signbit(first) : first > second;
    return value_real(kind, first_is_larger == wants_larger ? first : second);
}

double number_power(double base, double exponent) {
    return fabs(base) == 1 && !isfinite(exponent) ? NAN : pow(base, exponent);
}

static const char *skip_blanks(const char *cursor) {
    return cursor + strspn(cursor, " \t\n\r\f\v");
}

// Whether the C library read the whole string, and nothing but the given characters.
static bool was_read(const String *string, const char *end, const char *allowed) {
    const char *start = skip_blanks(string->bytes);
    return end > start && strspn(start, allowed) == (size_t)(end - start) &&
           skip_blanks(end) == string->bytes + string->size;
}

Value number_parse_double(const String *string) {
    char *end = NULL;
    double real = strtod(string->bytes, &end);
    return was_read(string, end, "0123456789+-.eE") ? value_real(VALUE_DOUBLE, real)
                                                    : value_undefined();
}

Value number_parse_int(const String *string) {
    char *end = NULL;
    long long integer = strtoll(string->bytes, &end, 10);
    bool fits = integer >= INT32_MIN && integer <= INT32_MAX;
    return fits && was_read(string, end, "0123456789+-") ? value_int(integer) : value_undefined();
}

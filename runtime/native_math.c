// java.lang.Math.
#include "runtime/native_table.h"
#include "runtime/numbers.h"
#include "runtime/operations.h"

#include <math.h>

static Value double_value(double real) {
    return value_real(VALUE_DOUBLE, real);
}

static double real_at(const NativeCall *call, size_t position) {
    return number_real(call->values[position]);
}

static Value constant(const NativeCall *call) {
    static const double constants[] = {M_PI, M_E, 2 * M_PI};
    return double_value(constants[call->native->variant]);
}

static Value of_one_real(const NativeCall *call) {
    return double_value(call->native->real(real_at(call, 0)));
}

enum { POWER, ANGLE, HYPOTENUSE, REMAINDER, COPY_SIGN };

static Value of_two_reals(const NativeCall *call) {
    static double (*const functions[])(double, double) = {
        [POWER] = number_power,  [ANGLE] = atan2,        [HYPOTENUSE] = hypot,
        [REMAINDER] = remainder, [COPY_SIGN] = copysign,
    };
    return double_value(functions[call->native->variant](real_at(call, 0), real_at(call, 1)));
}

static double to_degrees(double radians) {
    return radians * (180 / M_PI);
}

static double to_radians(double degrees) {
    return degrees * (M_PI / 180);
}

static double sign_of(double real) {
    return real > 0 ? 1 : real < 0 ? -1 : real;
}

// The C library's cbrt misses some exact roots, such as that of 27, by one bit.
static double cube_root(double real) {
    return (double)cbrtl(real);
}

static Value absolute(const NativeCall *call) {
    Value number = call->values[0];
    bool is_negative = value_is_integral(number) ? number.integer < 0 : signbit(number.real) != 0;
    return is_negative ? operation_negate(call->runtime, number) : number;
}

static Value extreme(const NativeCall *call) {
    return number_extreme(call->values[0], call->values[1], call->native->variant != 0);
}

// Halves go up.
static Value nearest_long(const NativeCall *call) {
    Value number = call->values[0];
    if (!value_is_integral(number)) {
        double below = floor(number.real);
        number = double_value(number.real - below >= 0.5 ? below + 1 : below);
    }
    return number_cast(number, VALUE_LONG);
}

static Value plain_remainder(const NativeCall *call) {
    return operation_arithmetic(call->runtime, OPERATOR_REMAINDER, call->values[0],
                                call->values[1]);
}

static Value floor_division(const NativeCall *call) {
    Runtime *runtime = call->runtime;
    Value dividend = call->values[0], divisor = call->values[1];
    Value rest = operation_arithmetic(runtime, OPERATOR_REMAINDER, dividend, divisor);
    if (!value_is_defined(rest))
        return rest;
    bool was_rounded_up = rest.integer != 0 && (rest.integer < 0) != (divisor.integer < 0);
    ValueKind kind = number_promotion(dividend, divisor, VALUE_INT);
    if (call->native->variant == OPERATOR_REMAINDER)
        return value_of(kind, was_rounded_up ? rest.integer + divisor.integer : rest.integer);
    if (divisor.integer == -1)
        return operation_negate(runtime, value_of(kind, dividend.integer));
    return value_of(kind, dividend.integer / divisor.integer - was_rounded_up);
}

static Value fail_on_overflow(const NativeCall *call) {
    return runtime_stop(call->runtime, STOP_ERROR, "%s: integer overflow", call->native->member);
}

static Value exact_arithmetic(const NativeCall *call) {
    Runtime *runtime = call->runtime;
    const char *earlier = runtime->overflow;
    runtime->overflow = NULL;
    Value result = operation_arithmetic(runtime, (Operator)call->native->variant, call->values[0],
                                        call->values[1]);
    bool has_wrapped = runtime->overflow != NULL;
    runtime->overflow = earlier;
    return has_wrapped ? fail_on_overflow(call) : result;
}

static Value exact_int(const NativeCall *call) {
    Value result = number_cast(call->values[0], VALUE_INT);
    return result.integer == call->values[0].integer ? result : fail_on_overflow(call);
}

#define OF_ONE_REAL(member, function)                                                              \
    { member, "n", of_one_real, 0, function }

static const Native MEMBERS[] = {
    {"PI", "", constant, 0, NULL},
    {"E", "", constant, 1, NULL},
    {"TAU", "", constant, 2, NULL},
    OF_ONE_REAL("sqrt", sqrt),
    OF_ONE_REAL("cbrt", cube_root),
    OF_ONE_REAL("exp", exp),
    OF_ONE_REAL("expm1", expm1),
    OF_ONE_REAL("log", log),
    OF_ONE_REAL("log10", log10),
    OF_ONE_REAL("log1p", log1p),
    OF_ONE_REAL("sin", sin),
    OF_ONE_REAL("cos", cos),
    OF_ONE_REAL("tan", tan),
    OF_ONE_REAL("asin", asin),
    OF_ONE_REAL("acos", acos),
    OF_ONE_REAL("atan", atan),
    OF_ONE_REAL("sinh", sinh),
    OF_ONE_REAL("cosh", cosh),
    OF_ONE_REAL("tanh", tanh),
    OF_ONE_REAL("floor", floor),
    OF_ONE_REAL("ceil", ceil),
    OF_ONE_REAL("rint", rint),
    OF_ONE_REAL("signum", sign_of),
    OF_ONE_REAL("toDegrees", to_degrees),
    OF_ONE_REAL("toRadians", to_radians),
    {"pow", "nn", of_two_reals, POWER, NULL},
    {"atan2", "nn", of_two_reals, ANGLE, NULL},
    {"hypot", "nn", of_two_reals, HYPOTENUSE, NULL},
    {"IEEEremainder", "nn", of_two_reals, REMAINDER, NULL},
    {"copySign", "nn", of_two_reals, COPY_SIGN, NULL},
    {"abs", "n", absolute, 0, NULL},
    {"min", "nn", extreme, false, NULL},
    {"max", "nn", extreme, true, NULL},
    {"round", "n", nearest_long, 0, NULL},
    {"floorDiv", "iI", floor_division, OPERATOR_DIVIDE, NULL},
    {"floorMod", "iI", floor_division, OPERATOR_REMAINDER, NULL},
    {"mod", "iI", plain_remainder, 0, NULL}, // of NATIVE_UTILITIES
    {"addExact", "II", exact_arithmetic, OPERATOR_ADD, NULL},
    {"subtractExact", "II", exact_arithmetic, OPERATOR_SUBTRACT, NULL},
    {"multiplyExact", "II", exact_arithmetic, OPERATOR_MULTIPLY, NULL},
    {"toIntExact", "I", exact_int, 0, NULL},
};

const NativeClass native_math = {"java.lang.Math", MEMBERS, COUNT_OF(MEMBERS)};

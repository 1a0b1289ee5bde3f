// Arithmetic, conversions and the text of numbers. The expected values are Java's.
#include "runtime_fixture.h"

#include <math.h>

static void test_integers(void) {
    CHECK_SHOWS(COMPUTE(value_int(-17), REMAINDER, value_int(5)), "-2");
    CHECK_SHOWS(COMPUTE(value_of(VALUE_LONG, INT64_MIN), REMAINDER, value_int(-1)), "0");
    CHECK_SHOWS(COMPUTE(value_of(VALUE_BYTE, 100), ADD, value_of(VALUE_BYTE, 100)), "200");
    CHECK_SHOWS(COMPUTE(value_int(INT32_MAX), ADD, value_of(VALUE_LONG, 1)), "2147483648");
    CHECK_SHOWS(APPLY(TO_BYTE, value_int(200)), "-56");
    CHECK_TEXT(take_note(&runtime.overflow), "nothing");
    CHECK_SHOWS(COMPUTE(value_int(INT32_MAX), ADD, value_int(1)), "-2147483648");
    CHECK_TEXT(take_note(&runtime.overflow), "wraps an Int");
    CHECK_SHOWS(operation_negate(&runtime, value_of(VALUE_LONG, INT64_MIN)),
                "-9223372036854775808");
    CHECK_TEXT(take_note(&runtime.overflow), "wraps a Long");
}

static void test_division(void) {
    CHECK_SHOWS(COMPUTE(value_int(6), DIVIDE, value_int(3)), "2.0");
    CHECK_SHOWS(COMPUTE(value_int(1), ADD, real(2.5)), "3.5");
    CHECK_SHOWS(COMPUTE(value_int(1), DIVIDE, value_int(0)), "Infinity");
    CHECK_TEXT(take_note(&runtime.overflow), "divides by zero");
    CHECK_SHOWS(COMPUTE(real(1), REMAINDER, real(0)), "NaN");
    CHECK_INT(take_stop(), STOP_NONE);
    COMPUTE(value_int(1), REMAINDER, value_int(0));
    CHECK_INT(take_stop(), STOP_ERROR);
}

static void test_undefined_operands(void) {
    CHECK(!HOLDS(value_undefined(), EQUAL, value_undefined()));
    CHECK(HOLDS(value_undefined(), NOT_EQUAL, value_int(0)));
    CHECK(!HOLDS(value_undefined(), LESS, value_int(1)));
    CHECK_SHOWS(APPLY(SIZE, value_undefined()), "0");
    CHECK_SHOWS(APPLY(TO_STRING, value_undefined()), "null");
    CHECK_TEXT(take_note(&runtime.undefined_use), "nothing");
    CHECK_SHOWS(COMPUTE(value_undefined(), SUBTRACT, value_int(2)), "-2");
    CHECK_TEXT(take_note(&runtime.undefined_use), "does arithmetic on");
    CHECK_SHOWS(COMPUTE(value_undefined(), ADD, string("a")), "nulla");
    CHECK_TEXT(take_note(&runtime.undefined_use), "concatenates");
    CHECK_SHOWS(collection_get(&runtime, LIST(value_int(1)), value_undefined()), "null");
    CHECK_TEXT(take_note(&runtime.undefined_use), "uses as a key");
}

static void test_text_of_reals(void) {
    static const struct {
        double real;
        const char *text;
    } cases[] = {
        {1.0 / 3, "0.3333333333333333"},
        {0.1 + 0.2, "0.30000000000000004"},
        {1e7, "1.0E7"},
        {9999999, "9999999.0"},
        {0.001, "0.001"},
        {0.0001, "1.0E-4"},
        {-0.0, "-0.0"},
        {-1234.5, "-1234.5"},
        {1200, "1200.0"},
        {4.9e-324, "4.9E-324"},
        {1.25e100, "1.25E100"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        CHECK_SHOWS(real(cases[i].real), cases[i].text);
    CHECK_SHOWS(APPLY(TO_FLOAT, real(1.0 / 3)), "0.33333334");
    CHECK_SHOWS(APPLY(TO_DOUBLE, APPLY(TO_FLOAT, real(0.1))), "0.10000000149011612");
    CHECK(value_same(APPLY(TO_FLOAT, real(317.75)), real(317.75)));
}

static void test_conversions(void) {
    CHECK_SHOWS(APPLY(TO_INT, real(-8.5)), "-8");
    CHECK_SHOWS(APPLY(TO_INT, real(1e30)), "2147483647");
    CHECK_SHOWS(APPLY(TO_LONG, real(NAN)), "0");
    CHECK_SHOWS(APPLY(TO_CHAR, value_int(321)), "A");
    CHECK_SHOWS(APPLY(PARSE_NUMBER, string(" -1.5e2 ")), "-150.0");
    CHECK_SHOWS(APPLY(MAX, value_int(3), real(2.5)), "3.0");
    CHECK_SHOWS(APPLY(MIN, value_int(3), value_int(2)), "2");
    CHECK_SHOWS(operation_widen(value_int(3), NUMBER_FLOAT), "3.0");
    CHECK_SHOWS(operation_widen(real(3.5), NUMBER_INT), "3.5");
    CHECK_INT(take_stop(), STOP_NONE);
    static const char *const not_numbers[] = {"", "1e", "0x10", "inf", "1 2", "-"};
    for (size_t i = 0; i < COUNT_OF(not_numbers); i++) {
        APPLY(PARSE_NUMBER, string(not_numbers[i]));
        CHECK_INT(take_stop(), STOP_ERROR);
    }
    APPLY(TO_INT, string("41"));
    CHECK_INT(take_stop(), STOP_ERROR);
    runtime.dialect = DIALECT_2019;
    CHECK_SHOWS(APPLY(TO_INT, string("41")), "41");
    CHECK_SHOWS(APPLY(TO_CHAR, value_int(321)), "Ł");
}

static void test_comparisons(void) {
    CHECK(HOLDS(value_int(1), EQUAL, real(1)));
    CHECK(HOLDS(value_of(VALUE_BYTE, 1), LESS, value_of(VALUE_LONG, 2)));
    CHECK(HOLDS(real(NAN), NOT_EQUAL, real(NAN)) && !HOLDS(real(NAN), GREATER, real(0)));
    CHECK(HOLDS(string("Z"), LESS, string("a")) && HOLDS(string("a"), LESS, string("ab")));
    CHECK(HOLDS(value_boolean(false), LESS, value_boolean(true)));
    CHECK(operation_truth(&runtime, value_int(0)) && operation_truth(&runtime, string("")));
}

int main(void) {
    fixture_run(test_integers);
    fixture_run(test_division);
    fixture_run(test_undefined_operands);
    fixture_run(test_text_of_reals);
    fixture_run(test_conversions);
    fixture_run(test_comparisons);
    return check_finish();
}

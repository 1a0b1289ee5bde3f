// Java's regular expressions, Math and String.
#include "runtime/native.h"
#include "runtime/regexp.h"
#include "runtime_fixture.h"

#define MATH(member, ...) call("java.lang.Math", member "(..)", VALUES(__VA_ARGS__))
#define STRING(member, ...) call("java.lang.String", member "(..)", VALUES(__VA_ARGS__))

static Value call(const char *class_name, const char *member, const Value *values, size_t count) {
    int native = native_find(class_name, member, count);
    if (!CHECK(native >= 0))
        return value_undefined();
    Value result = native_apply(&runtime, native, values, count);
    CHECK(runtime.stop == STOP_NONE || native_can_fail(native));
    return result;
}

static void test_patterns(void) {
    static const struct {
        const char *pattern, *fits, *does_not;
    } cases[] = {
        {"a|ab", "ab", "abc"},
        {"a.", "aé", "a\r"},
        {"\\p{Alpha}+\\P{Digit}", "ab!", "ab1"},
        {"[a-z&&[^b]]+", "ac", "ab"},
        {"[a-c[x-z]]", "y", "["},
        {"[^a[0-9]]", "b", "5"},
        {"[\\p{Upper}_]\\u00e9", "Aé", "aé"},
        {"\\Q[a\\E[].]", "[a]", "[ab"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        CHECK(regexp_match(&runtime, string(cases[i].fits), string(cases[i].pattern), NULL, 0));
        CHECK(
            !regexp_match(&runtime, string(cases[i].does_not), string(cases[i].pattern), NULL, 0));
    }
    Value groups[3];
    CHECK(regexp_match(&runtime, string("go 12"), string("(x)?go (\\d+)"), groups, 3));
    CHECK_SHOWS(list_of(groups, 3), "[12](1..1)");
    CHECK(!regexp_match(&runtime, value_undefined(), string(".*"), NULL, 0));
    CHECK_INT(take_stop(), STOP_NONE);
    regexp_match(&runtime, string(""), string("("), NULL, 0);
    CHECK_INT(take_stop(), STOP_ERROR);
    CHECK(!regexp_is_valid("[a", &shown) && !regexp_is_valid("a\\", &shown));
}

static void test_math(void) {
    CHECK_INT(native_find("java.lang.Math", "random(..)", 0), -1);
    CHECK_INT(native_find("java.lang.StringBuilder", "length(..)", 1), -1);
    CHECK_SHOWS(call("java.lang.Math", "PI", NULL, 0), "3.141592653589793");
    CHECK_SHOWS(MATH("cbrt", real(27)), "3.0");
    CHECK_SHOWS(MATH("round", real(-2.5)), "-2");
    CHECK_SHOWS(MATH("abs", value_int(-3)), "3");
    CHECK_SHOWS(MATH("floorMod", value_int(-17), value_int(5)), "3");
    CHECK_SHOWS(MATH("floorDiv", value_int(-17), value_int(5)), "-4");
    MATH("addExact", value_int(INT32_MAX), value_int(1));
    CHECK_INT(take_stop(), STOP_ERROR);
}

static void test_strings(void) {
    runtime.dialect = DIALECT_2019;
    CHECK_SHOWS(STRING("substring", string("éclair"), value_int(1), value_int(3)), "cl");
    CHECK_SHOWS(STRING("toUpperCase", string("éclair")), "ÉCLAIR");
    CHECK_SHOWS(STRING("lastIndexOf", string("été"), string("é")), "2");
    CHECK_SHOWS(STRING("endsWith", string("a"), string("ba")), "false");
    CHECK_SHOWS(STRING("compareTo", string("apple"), string("apricot")), "-2");
    CHECK_SHOWS(STRING("toUpperCase", string("ﬁx ŉ")), "FIX ʼN");
    CHECK_SHOWS(STRING("toLowerCase", string("ΣΟΣ. İ")), "σος. i\u0307");
    CHECK_SHOWS(STRING("equalsIgnoreCase", string("ςı"), string("σi")), "true");
    CHECK_SHOWS(STRING("compareTo", string("😀"), string("ﬁ")), "-8900");
    CHECK_SHOWS(STRING("strip", string("\u2003\001a\u00A0\u3000")), "\001a\u00A0");
    CHECK_SHOWS(STRING("isBlank", string("\u2028\037")), "true");
    CHECK_SHOWS(STRING("isBlank", string("\001")), "false");
    CHECK_SHOWS(STRING("trim", string(" a b\n")), "a b");
    CHECK_SHOWS(STRING("replace", string("ab"), string(""), string("-")), "-a-b-");
    CHECK_SHOWS(STRING("replaceAll", string("a1b22"), string("(\\d+)"), string("<$1>")),
                "a<1>b<22>");
    CHECK_SHOWS(STRING("split", string(",a,,b,,"), string(",")), "[,a,,b]");
    CHECK_SHOWS(STRING("split", string("abc"), string("")), "[a,b,c]");
    CHECK_SHOWS(STRING("join", string("+"), LIST(string("a"), string("b"))), "a+b");
    CHECK_SHOWS(STRING("hashCode", string("hello")), "99162322");
    CHECK_INT(take_stop(), STOP_NONE);
    STRING("charAt", string("ab"), value_int(2));
    CHECK_INT(take_stop(), STOP_ERROR);
    STRING("toLowerCase", string("Α-Σ"));
    CHECK_INT(take_stop(), STOP_CUT);
    STRING("length", value_undefined());
    CHECK_INT(take_stop(), STOP_ERROR);
}

int main(void) {
    fixture_run(test_patterns);
    fixture_run(test_math);
    fixture_run(test_strings);
    return check_finish();
}

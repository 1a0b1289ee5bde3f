// Patterns on which PCRE2 by itself differs from Java. The answers are those of OpenJDK 17.
#include "runtime/regexp.h"
#include "runtime_fixture.h"

static Value replaced(const char *subject, const char *pattern, const char *replacement) {
    return regexp_replace(&runtime, runtime_string_of(&runtime, string(subject)),
                          runtime_string_of(&runtime, string(pattern)),
                          runtime_string_of(&runtime, string(replacement)), false);
}

static void test_matches(void) {
    static const struct {
        const char *pattern, *subject, *marked;
    } cases[] = {
        {"[\\w-.]+", "a-b.c d", "<a-b.c> <d>"},
        {"[]a]|[^]a-z]", "]a!b", "<]><a><!>b"},
        {"[a-c&&[^b]x]", "abcx", "<a>b<c>x"},
        {"[\\v-\\r]", "\v\n\r", "<\v>\n<\r>"},
        {"a]}", "a]}", "<a]}>"},
        {"{2}a", "a", "<a>"},
        {"a{2}{3}", "aaaaaa", "<aa><aa><aa>"},
        {"(?i)é|k", "ÉK\u212A", "É<K>\u212A"},
        {"(?iu)é|k", "ÉK\u212A", "<É><K><\u212A>"},
        {"(?iu)ß", "ßẞ", "<ß>ẞ"},
        {"(?iu)aß", "aẞ", "<aẞ>"},
        {"(?i)\\p{Lower}\\p{Lu}", "Aa", "<Aa>"},
        {"(?i)[a-c]", "B", "<B>"},
        {"a(?i)b|c", "aBC", "<aB><C>"},
        {"(a(?i)b)c", "aBC aBc", "aBC <aBc>"},
        {"\\w+", "née", "<n>é<e>"},
        {"(?U)\\w+\\d", "née٣", "<née٣>"},
        {"\\b", "é e\u0301!", "<>é<> <>e\u0301<>!"},
        {"\\B", "ab", "a<>b"},
        {"\\s", "\u00A0\v", "\u00A0<\v>"},
        {"(?U)\\s", "\u00A0", "<\u00A0>"},
        {"\\h", "\u180E", "<\u180E>"},
        {"$", "a\r\n", "a<>\r\n<>"},
        {"$", "a\n\n", "a\n<>\n<>"},
        {"(?m)$", "a\r\nb\u2028", "a<>\r\nb<>\u2028<>"},
        {"(?m)^", "a\r\nb\n", "<>a\r\n<>b\n"},
        {"(?m)^", "", ""},
        {"(?d)$", "a\r\n", "a\r<>\n<>"},
        {"(?d).", "\r\n", "<\r>\n"},
        {".", "\302\205\u2029\f", "\302\205\u2029<\f>"},
        {"\\Z", "a\u2028", "a<>\u2028<>"},
        {"\\R\\n", "\r\n", "<\r\n>"},
        {"\\R+\\n", "\r\n", "\r\n"},
        {"\\Ga", "aaba", "<a><a>ba"},
        {"(?<=\\G..)", "abcde", "ab<>cd<>e"},
        {"(?<=a{1,3}|bc)d", "aad bcd cd", "aa<d> bc<d> cd"},
        {"(?<!a\\s?)b", "a b ab cb", "a b ab c<b>"},
        {"(?<=(?<!b)a{1,2})c", "bac aac", "bac aa<c>"},
        {"\\p{IsLetter}\\p{javaDigit}", "é٣", "<é٣>"},
        {"\\p{IsGreek}\\p{InCyrillic}\\p{gc=Nd}", "αя1", "<αя1>"},
        {"\\p{Alpha}", "é", "é"},
        {"(?U)\\p{Alpha}", "é", "<é>"},
        {"\\p{IsPunct}", "$¿", "$<¿>"},
        {"\\uD83D\\uDE00|\\x{1F601}", "😀😁", "<😀><😁>"},
        {"\\0101\\cJ\\N{DIGIT ONE}", "A\n1", "<A\n1>"},
        {"\\Qa.\\E+", "a..", "<a..>"},
        {"(a)\\1\\Q1\\E", "aa1", "<aa1>"},
        {"(a)\\11", "aa1", "<aa1>"},
        {"\\2|a", "a", "<a>"},
        {"(?<x>a)\\k<x>", "aa", "<aa>"},
        {"(?x) a [b c] # d\n e", "ace", "<ace>"},
        {"(?:a|ab){2}+c", "abac", "abac"},
        {"(\\w*,?){2}", "a,b,c", "<a,b,><c><>"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        CHECK_SHOWS(replaced(cases[i].subject, cases[i].pattern, "<$0>"), cases[i].marked);
        CHECK_INT(take_stop(), STOP_NONE);
    }
    CHECK_SHOWS(replaced("xaab", "(?<=(?<run>a{1,2}))b", "${run}"), "xaaa");
}

static void test_what_java_refuses(void) {
    static const char *const patterns[] = {"{name}",     "a{,2}",   "a{2,1}",    "a**",
                                           "*a",         "(a",      "a)",        "[a",
                                           "[]",         "[b-a]",   "[a-\\d]",   "[\\b]",
                                           "\\y",        "\\0",     "\\x4",      "\\p{alpha}",
                                           "\\p{Latin}", "\\p{Lc}", "(?P<n>a)",  "(?#note)",
                                           "(?|a)",      "(*FAIL)", "(?<a_b>c)", "(?<a>.)(?<a>.)",
                                           "\\k<a>",     "\\g1",    "\\K",       "(?<=(a|bc){2})",
                                           "(a)(?<=\\1)"};
    for (size_t i = 0; i < COUNT_OF(patterns); i++) {
        replaced("a", patterns[i], "");
        if (!CHECK(take_stop() == STOP_ERROR))
            puts(patterns[i]);
    }
}

static void test_what_is_refused_by_name(void) {
    static const struct {
        const char *pattern, *subject, *name;
    } cases[] = {
        {"(?<=a*)(b)", "ab", "a lookbehind without a bound"},
        {"(?<=^.)(b)", "😀b", "beyond U+FFFF"},
        {"(?=(a))b|ac", "ac", "the text of a group"},
        {"(|a){2}b", "ab", "may choose to match nothing"},
        {"((b|a\\2)*){1,3}", "ab", "may choose to match nothing"},
        {"(?i)(é)\\1", "éÉ", "a back reference that ignores case"},
        {"(\\X)", "é", "`\\X`"},
        {"([a&&])", "a", "`&&`"},
        {"(?c)(a)", "a", "`(?c)`"},
        {"(\\p{IsLatn})", "a", "IsLatn"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        replaced(cases[i].subject, cases[i].pattern, "$1");
        CHECK(strstr(text_string(&runtime.message), cases[i].name));
        CHECK_INT(take_stop(), STOP_CUT);
    }
}

int main(void) {
    fixture_run(test_matches);
    fixture_run(test_what_java_refuses);
    fixture_run(test_what_is_refused_by_name);
    return check_finish();
}

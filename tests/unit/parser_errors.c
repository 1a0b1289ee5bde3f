// Recovery from errors, the limits, and damaged text.
#include "parser_fixture.h"

static void test_independent_errors_without_follow_ons(void) {
    CHECK_TEXT(problems(parsed("function f() {\n"
                               "  x > { \n"
                               "    y = * 2\n"
                               "    z = 1; w = 2;\n"
                               "  }\n"
                               "  if (x) { a = 1 } else { a = 2 }\n"
                               "  x = 1 && y { g(1,\n"
                               "      2 3,\n"
                               "      four) }\n"
                               "}\n"
                               "function g() {\n"
                               "  @init() { h(1 }\n"
                               "}\n"
                               "function h() { @init() { s = \"open } }\n"
                               "function k() { @init() { 1 + 1 } }\n")),
               "2:syntax 3:syntax 4:semicolon 6:foreign-construct 7:assignment-in-guard 8:syntax "
               "12:unclosed-bracket 14:unclosed-string 15:not-a-statement");
}

static const char *repeated(const char *piece, int count) {
    Text text = {0};
    for (int i = 0; i < count; i++)
        text_add(&text, piece);
    return text_move(&text, &arena);
}

// The problems of `before`…`before` x `after`…`after` as a default value, inside one bracket.
static const char *nested(Dialect dialect, const char *before, const char *after, int count) {
    return problems(
        parsed_as(dialect, arena_format(&arena, "process p(a = %sx%s) {}", repeated(before, count),
                                        repeated(after, count))));
}

static void test_limits(void) {
    static const struct {
        const char *before, *after;
        Dialect dialect;
        int most;
    } shapes[] = {
        {"(", ")", DIALECT_SPEC, PARSER_MAXIMUM_NESTING - 1},
        {"f(", ")", DIALECT_SPEC, PARSER_MAXIMUM_NESTING - 1},
        {"!", "", DIALECT_SPEC, PARSER_MAXIMUM_NESTING},
        {"- ", "", DIALECT_SPEC, PARSER_MAXIMUM_NESTING},
        {"x = ", "", DIALECT_SPEC, PARSER_MAXIMUM_NESTING},
        {"x => ", "", DIALECT_2019, PARSER_MAXIMUM_NESTING},
        {"", " + x", DIALECT_SPEC, PARSER_MAXIMUM_HEIGHT - 1},
        {"", " & x", DIALECT_SPEC, PARSER_MAXIMUM_HEIGHT - 1},
        {"", "[0]", DIALECT_SPEC, PARSER_MAXIMUM_HEIGHT - 1},
        {"", ".f()", DIALECT_2019, PARSER_MAXIMUM_HEIGHT - 1},
    };
    for (size_t i = 0; i < COUNT_OF(shapes); i++)
        for (int extra = 0; extra <= 1; extra++)
            CHECK_TEXT(nested(shapes[i].dialect, shapes[i].before, shapes[i].after,
                              shapes[i].most + extra),
                       extra ? "1:nesting-too-deep" : "");
    const char *through_lambdas = arena_format(&arena, ")%s", repeated(" + x", 100));
    CHECK_TEXT(nested(DIALECT_2019, "(x => ", through_lambdas, 25), "1:nesting-too-deep");
    CHECK_TEXT(problems(parsed(arena_format(&arena, "f()->Int%s", repeated("*", 300)))),
               "1:nesting-too-deep");
    CHECK_INT(parsed(repeated("\\\n", 1000))->diagnostics->error_count, PARSER_MAXIMUM_ERRORS);
}

// Whatever is cut out, the parser ends, and every problem has a place in the text.
static void damage(const char *text) {
    int length = (int)strlen(text);
    CHECK_TEXT(problems(parsed(text)), "");
    for (int start = 0; start < length; start++)
        for (int cut = 1; start + cut <= length; cut *= 3) {
            const Unit *unit =
                parsed(arena_format(&arena, "%.*s%s", start, text, text + start + cut));
            for (size_t i = 0; i < unit->diagnostics->all.count; i++) {
                Span span = unit->diagnostics->all.items[i]->span;
                CHECK(span.source == 1 && span.start <= span.end &&
                      span.end <= (uint32_t)(length - cut));
            }
            arena_free(&arena);
        }
}

int main(void) {
    test_independent_errors_without_follow_ons();
    test_limits();
    damage("type T = A[b: Int*] | C[]\n@e[p:Int](Int) => \"E\"\nf(Int)->Int => \"F\", \"f(..)\"\n"
           "//@ input e.v in [-1..2]\n//@ ltl p { [] x }\nfunction g(a, b = 'c') {\n"
           "  //@ requires a > 0\n  $(r) r: @e[p = 1](v) v ~ A[b] { case { !v { a[1..2]++ }\n"
           "  default { return function(g) } } }\n  i, j of [0..1] | i < j { h(1.5) [n = 2] }\n}");
    damage("declare channel +c[](Int) : [size = 2]\ndeclare predicate p [] a\n"
           "declare(T < N) f((T) => T) => T\nx = (a, b) => a ? \"s{b.f(1)}t\" : [k = 1]\n"
           "y = () ~> {\n  e = @consume(v) : [from = c[0]] && v ~ Int* { case v { } else { } }\n}");
    arena_free(&arena);
    return check_finish();
}

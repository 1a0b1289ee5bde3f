// What the type checker hands to the later stages, and how it bears very large programs.
#include "typecheck/typecheck.h"
#include "base/text.h"
#include "check.h"
#include "ltl/ltl.h"
#include "parser/parser.h"
#include "typecheck/tree.h"

#define MAIN(body) "function main() { @init() { " body " } }\n"
#define FUNCTION(head, body) "function " head " { @init() { " body " } }\n"

static Arena arena;
static Typing *typing;

static Unit *typed_with(const char *text, bool strict) {
    arena_free(&arena);
    Unit *unit = parser_new_unit(&arena);
    const char *problem = NULL;
    const Source *source =
        source_add(unit->sources, SOURCE_MAIN, "test.ini", text, strlen(text), &problem);
    CHECK(parser_parse_source(unit, source, DIALECT_SPEC));
    typing = typecheck_unit(unit, strict);
    return unit;
}

static size_t error_count(const char *text) {
    return typed_with(text, false)->diagnostics->error_count;
}

static Unit *typed(const char *text) {
    Unit *unit = typed_with(text, false);
    CHECK(unit->diagnostics->error_count == 0);
    return unit;
}

static const char *type_of(const char *text, const char *name) {
    typed(text);
    TypeEntryList list = typecheck_list(typing);
    FOR_EACH (entry, list)
        if (same_text(entry->variable ? entry->variable->name : entry->function->name, name))
            return entry->type;
    return "";
}

static void test_listing(void) {
    CHECK_TEXT(type_of(FUNCTION("f(l)", "return l[0]"), "f"), "(T*) -> T");
    CHECK_TEXT(type_of(FUNCTION("f(x)", "return x * x"), "f"), "(T) -> T where T is a number");
    CHECK_TEXT(type_of(FUNCTION("f(n)", "println(n - 1)"), "f"), "(Int) -> Void");
    CHECK_TEXT(type_of(MAIN("d[\"a\"] = [1.5]"), "d"), "Dictionary(String, Float*)");
    CHECK_TEXT(type_of(MAIN("tally['a']++"), "tally"), "Dictionary(Char, Int)");
    CHECK_TEXT(type_of("pair = [count = 1, name = \"a\"]\n", "pair"), "[count: Int, name: String]");
    CHECK_TEXT(type_of("function f(g) {\nreturn g(1.5)\n}\n", "f"), "((Double) => T) => T");
}

static void add_widening(void *context, Node *node) {
    static const char *const names[] = {"", "Byte", "Int", "Long", "Float", "Double", "old"};
    text_add(context, names[node->widen]);
}

static const char *widenings(const char *text) {
    Text found = {0};
    const Unit *unit = typed(text);
    FOR_EACH (function, unit->functions)
        tree_walk_function(*function, add_widening, &found);
    return text_move(&found, &arena);
}

#define RESET FUNCTION("reset(x)", "x = 0")

static void test_widening(void) {
    CHECK_TEXT(widenings(MAIN("x = 1  x = 2  y = 0.5  y = 1.5")), "");
    CHECK_TEXT(widenings(MAIN("x = 0.5  x = 1")), "Float");
    CHECK_TEXT(widenings(MAIN("x = time()  x = 1")), "Long");
    CHECK_TEXT(widenings(MAIN("println([1, time()])")), "Long");
    CHECK_TEXT(widenings("type B = [w: Double]\n" MAIN("b = B[w = 1.5]")), "Double");
    CHECK_TEXT(widenings(FUNCTION("f(x)", "println(x - time())") MAIN("f(1)")), "Long");
    CHECK_TEXT(widenings(FUNCTION("f(x)", "println(x - time())") MAIN("n = 1  f(n)")), "");
    CHECK_TEXT(widenings("function f(x) { x { return time() } !x { return 1 } }"), "Long");
    CHECK_TEXT(widenings(RESET MAIN("n = 1  reset(n)")), "");
    CHECK_TEXT(widenings(RESET MAIN("r = 0.5  reset(r)")), "Float");
    CHECK_TEXT(widenings(RESET MAIN("n = 1  r = 0.5  reset(n)  reset(r)")), "old");
    CHECK_TEXT(widenings("function f(x, n) { @init() && n > 0 { r = 0.5  f(r, 0)  x = 0 } }\n" MAIN(
                   "k = 1  f(k, 1)")),
               "old");
}

#define EXCHANGE FUNCTION("exchange(l)", "swap(l[0], l[1])")

static void test_changed_strings(void) {
    CHECK(!typed(MAIN("s = \"ab\"  l = [s]  l[0] = s + s[0]"))->changes_strings);
    CHECK(typed(MAIN("s = \"ab\"  s[0] = 'c'"))->changes_strings);
    CHECK(typed(MAIN("s = \"ab\"  clear(s[0])"))->changes_strings);
    CHECK(!typed(EXCHANGE MAIN("exchange([1, 2])"))->changes_strings);
    CHECK(!typed(FUNCTION("unused()", "s = \"ab\"  s[0] = 'c'") MAIN(""))->changes_strings);
    CHECK(!typed("f = c => print(c)\ng = (h, s) => h(s[0])\ng(f, \"ab\")\n")->changes_strings);
    CHECK(typed("f = c => clear(c)\ng = (h, s) => h(s[0])\ng(f, \"ab\")\n")->changes_strings);
    CHECK(typed(EXCHANGE MAIN("exchange([1, 2])  exchange(\"ab\")"))->changes_strings);
    CHECK(typed(EXCHANGE MAIN("eval(function(exchange), \"ab\")"))->changes_strings);
    CHECK(typed(FUNCTION("mark(c)", "c = 'x'") MAIN("s = \"ab\"  mark(s[0])"))->changes_strings);
    CHECK(!typed(FUNCTION("show(c)", "print(c)") MAIN("s = \"ab\"  show(s[0])"))->changes_strings);
}

static const char *readable(const char *start) {
    Text program = {0}, found = {0};
    text_format(&program,
                "process reader(name) { @consume() [channel = name] { } }\n" FUNCTION(
                    "rename(name)", "name = \"new\"") MAIN("%s"),
                start);
    const Unit *unit = typed(text_string(&program));
    FOR_EACH (pattern, unit->readable_channels)
        text_format(&found, "<%s%s>", pattern->text, pattern->is_prefix ? "*" : "");
    text_free(&program);
    return text_move(&found, &arena);
}

static void test_readable_channels(void) {
    CHECK_TEXT(readable("reader(\"a\")  b = \"b\"  reader(copy(b))"), "<a><b>");
    CHECK_TEXT(readable("reader(\"node\" + 1 + 2)"), "<node*>");
    CHECK_TEXT(readable("c = \"old\"  rename(c)  reader(c)"), "<old><new>");
    CHECK_TEXT(readable("names = [\"a\"]  reader(names[0])"), "<*>");
    CHECK_TEXT(readable("eval(function(reader), \"a\")"), "<*>");
    CHECK_TEXT(readable("c = \"a\"  c[0] = 'b'  reader(c)"), "<*><a>");
}

static const char *sharing(const char *text) {
    Text found = {0};
    const Unit *unit = typed(text);
    FOR_EACH (variable, unit->variables)
        text_format(&found, "%s%s ", (*variable)->name, (*variable)->private_to ? "'" : "");
    return text_move(&found, &arena);
}

static void test_sharing(void) {
    CHECK_TEXT(sharing("process main() { @e(a) { b = a  c = a } @end() { print(c) } }"),
               "c a' b' ");
    CHECK_TEXT(sharing("process main() {\n@every() : [time = 1] {\nc = 1\n}\n"
                       "@end() {\nprint(c)\n}\n}\n"),
               "c' c ");
    CHECK_TEXT(sharing("process main() {\ninvariant !c\n@e() { c = 1 } }"), "c' c ");
    CHECK_TEXT(sharing("function main() {\nf = a => a + b\nb = 1\n}\n"), "f b a ");
}

static void test_errors(void) {
    CHECK(error_count(MAIN("a = 1 * \"x\"  b = a + 1  c = a[0]  d = -true")) == 2);
    CHECK(error_count(MAIN("a = Nothing[x = 1]  println(a.x + a.y)")) == 1);
    CHECK(typed_with(MAIN("beep()  beep()"), true)->diagnostics->error_count == 1);
    const Diagnostics *diagnostics = typed_with(MAIN("a = 1  a = 'c'"), false)->diagnostics;
    CHECK(diagnostics->error_count == 1 && diagnostics->all.items[0]->notes.count == 1);
}

static bool formula_types(const char *formula) {
    Unit *unit = typed("type Pet = Cat[lives: Int] | Fish[fins: Int]\n" FUNCTION("f(p)", "print(p)")
                           MAIN("x = 0.5  l = [1]  c = Cat[lives = 9]  f(x)"));
    ltl_from_text(unit, typing, formula, false);
    return unit->diagnostics->error_count == 0;
}

static void test_atoms(void) {
    CHECK(formula_types("[] (x <= 1 && l[0] * x < size(l))"));
    CHECK(formula_types("[] (c ~ Cat[lives > l[0]] && c.lives > 0)"));
    CHECK(formula_types("[] (f.p > 0 || f.p == \"a\")"));
    CHECK(!formula_types("[] (x == \"a\")"));
    CHECK(!formula_types("[] (c.legs > 0)"));
    CHECK(!formula_types("[] (c ~ Dog[])"));
}

// `link` is a format that takes a number and then its successor twice.
static size_t errors_in_chain(const char *opening, const char *link, const char *closing) {
    enum { LINKS = 3000 };
    Text text = {0};
    text_add(&text, opening);
    for (int i = 0; i < LINKS; i++)
        text_format(&text, link, i, i + 1, i + 1);
    text_format(&text, closing, LINKS);
    size_t count = error_count(text_string(&text));
    text_free(&text);
    return count;
}

static void test_long_chains(void) {
    const char *start = MAIN("println(f0(1))");
    CHECK(errors_in_chain(start, FUNCTION("f%d(x)", "return f%d(f%d(x))"),
                          FUNCTION("f%d(x)", "return -x")) == 0);
    CHECK(errors_in_chain(start, FUNCTION("f%d(x)", "return f%d(f%d(x))"),
                          FUNCTION("f%d(x)", "print(size(x))  return x")) == 1);
    CHECK(errors_in_chain(start, FUNCTION("f%d(x)", "return f%d(f%d(x))"),
                          FUNCTION("f%d(x)", "d[x] = x  return d")) == 0);
    CHECK(errors_in_chain(start, FUNCTION("f%d(x)", "return f%d(x) + f%d(x)"),
                          FUNCTION("f%d(x)", "return f0(x)")) == 0);
    CHECK(errors_in_chain("", FUNCTION("f%d(x)", "f%d(x.left)  f%d(x.right)"),
                          FUNCTION("f%d(x)", "print(x.value)")) == 0);
    CHECK(errors_in_chain("function main() { @init() {", " x%d[x%d] = x%d\n", "x%d = 1 } }") == 0);
}

int main(void) {
    test_listing();
    test_widening();
    test_changed_strings();
    test_readable_channels();
    test_sharing();
    test_errors();
    test_atoms();
    test_long_chains();
    arena_free(&arena);
    return check_finish();
}

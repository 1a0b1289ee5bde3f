// Formulas as people type them: their reading, their names, their parts and their messages.
#include "base/text.h"
#include "check.h"
#include "ltl/ltl.h"
#include "parser/parser.h"

static const char program[] =
    "type Account = [balance : Int]\n"
    "process main() {\n"
    "  @init() { a = 1 b = 2 p = true q = false always = 0 until = false l = [1] \n"
    "            account = Account[balance = 1] f(a) g(b) }\n"
    "  tick: @every() [time = 5] { own = a produce(\"jobs\", own) }\n"
    "}\n"
    "function f(n) { @init() { only = n } }\n"
    "function g(n) { n > 5 { late = n return } }\n";

static const char program_2019[] =
    "declare channel orders(Int)\n"
    "declare predicate chained sent => dish => [] dish >= dish_prev\n\n"
    "declare predicate wrong <> dishes\n\n"
    "process main() {\n"
    "  @init() {\n"
    "    dish = 1\n"
    "    orders.produce(1) : [model = [checkpoint = sent, variable = dish, previous = true]]\n"
    "  }\n"
    "}\n";

static Arena arena;
static Unit *unit;
static Typing *typing;

static void load(const char *text) {
    unit = parser_new_unit(&arena);
    const char *problem;
    Source *source = source_add(unit->sources, SOURCE_MAIN, "a.ini", text, strlen(text), &problem);
    CHECK(parser_parse_source(unit, source, DIALECT_SPEC));
    typing = typecheck_unit(unit, false);
    CHECK_INT(unit->diagnostics->error_count, 0);
}

static const char *last_message(void) {
    return unit->diagnostics->all.count ? ARRAY_LAST(&unit->diagnostics->all)->message : "";
}

static const Property *property_of(const char *text) {
    const Property *property = ltl_from_text(unit, typing, text, true);
    if (!property) {
        fprintf(stderr, "%.80s: %s\n", text, last_message());
        exit(1);
    }
    return property;
}

static const char *shape_of(const Formula *formula) {
    static const char *const signs[] = {"",   "!", "&&", "||", "->",   "<->", "[]",
                                        "<>", "U", "W",  "V",  "<>..", "[].."};
    if (formula->kind == FORMULA_ATOM)
        return arena_format(&arena, "{%s}", source_text(unit->sources, formula->span));
    if (!formula->right)
        return arena_format(&arena, "%s%s", signs[formula->kind], shape_of(formula->left));
    return arena_format(&arena, "(%s %s %s)", shape_of(formula->left), signs[formula->kind],
                        shape_of(formula->right));
}

static void test_readings(void) {
    static const char *const readings[][2] = {
        {"[] a != 0", "[]{a != 0}"},
        {"<> a < -1", "<>{a < -1}"},
        {"<>a<-1", "<>{a<-1}"},
        {"p-><>q", "({p} -> <>{q})"},
        {"p<-><>q", "({p} <-> <>{q})"},
        {"<>!a == b", "<>!{a == b}"},
        {"[] (a - -1) * 2 <= 4", "[]{(a - -1) * 2 <= 4}"},
        {"<>((a) > 1 && (p))", "<>{(a) > 1 && (p)}"},
        {"[]l[0] == 1", "[]{l[0] == 1}"},
        {"<>([] == l)", "<>{[] == l}"},
        {"<>p -> <>q -> <>p", "(<>{p} -> (<>{q} -> <>{p}))"},
        {"<>p <-> q <-> p", "((<>{p} <-> {q}) <-> {p})"},
        {"p U q W p R q", "({p} U ({q} W ({p} V {q})))"},
        {"[]p U q || p && !q V p", "(([]{p} U {q}) || ({p} && (!{q} V {p})))"},
        {"G (p implies F !q)", "[]({p} -> <>!{q})"},
        {"GF p", "[]<>{p}"},
        {"always eventually always - 1 < 0", "[]<>{always - 1 < 0}"},
        {"until until until", "({until} U {until})"},
        {"always until until", "({always} U {until})"},
        {"always until", "[]{until}"},
        {"eventually -1 < a /* why */", "<>{-1 < a}"},
        {"□(p → ◇ ¬q)", "[]({p} -> <>!{q})"},
        {"<>p /\\ <>q \\/ <>p <=> <>q", "(((<>{p} && <>{q}) || <>{p}) <-> <>{q})"},
        {"<>p => <>q => <>p", "(<>{p} -> (<>{q} -> <>{p}))"},
        {"not <>p and <>q or <>p", "((!<>{p} && <>{q}) || <>{p})"},
        {"a > 1 & p U q | <>p", "(({a > 1} && ({p} U {q})) || <>{p})"},
        {"<>l & l == l & <>p", "(<>{l & l == l} && <>{p})"},
        {"p -> q ~> a == 1", "[]({p -> q} -> <>{a == 1})"},
        {"F[p U q]", "<>({p} U {q})"},
        {"<>(a # 1) # small", "<>{a # 1}"},
        {"<>all(i of l | i > 0 -> p)", "<>{all(i of l | i > 0 -> p)}"},
        {"some(i of [1..2] | <>a == i)", "(<>{a == i} || <>{a == i})"},
        {"[](p && <>q) && !![]q", "(([]<>{q} && []{p}) && []{q})"},
    };
    for (size_t i = 0; i < COUNT_OF(readings); i++)
        CHECK_TEXT(shape_of(property_of(readings[i][0])->formula), readings[i][1]);
}

static void check_refused(const char *text, const char *message) {
    CHECK(!ltl_from_text(unit, typing, text, true));
    if (!strstr(last_message(), message))
        CHECK_TEXT(last_message(), message);
}

static void test_messages(void) {
    static const char *const mistakes[][2] = {
        {" ", "empty"},
        {"[](p", "`(` is never closed"},
        {"p)", "closes nothing"},
        {"[]", "expected a condition, but the formula ends"},
        {"p q", "expected an operator"},
        {"[](p -> X q)", "count steps"},
        {"AG(p -> AF q)", "in LTL, write `[](p -> <> q)`"},
        {"A[p U q]", "in LTL, write `[p U q]`"},
        {"E<> a == 1", "--reach 'a == 1'"},
        {"EG p", "check `<>!(p)`"},
        {"AG EF p", "has no form"},
        {"all(i of l | <>p)", "needs a range"},
        {"all(i of [0..size(l)] | <>p)", "needs a range"},
        {"all(i, j of [0..40] | <>p)", "more than 1024 cases"},
        {"count(i of [0..1] | <>p) > 1", "only `all` and `some`"},
        {"[](choose(i of l | p) > 0)", "cannot choose"},
        {"[]all(w of f | w > 0)", "is an activation of `f`"},
        {"[]all(w of f | w.onyl > 0)", "did you mean `f.only`"},
        {"[]all(l)", "a quantifier is written"},
        {"a <> b", "`!=`"},
        {"(p -> q) == p", "joins formulas"},
        {"[](a = 1)", "`==`"},
        {"<>(a++ > 1)", "cannot change"},
        {"<>(f(1) > 1)", "cannot call `f`"},
        {"<>runing(tick)", "did you mean `running`"},
        {"<>(size() > 1)", "takes 1 argument"},
        {"<>acount.balance", "did you mean `account`"},
        {"<>f.onyl", "did you mean `f.only`"},
        {"<>g.only", "did you mean `f.only`"},
        {"<>(n > 0)", "`f.n` or `g.n`"},
        {"<>tick", "running(tick)"},
        {"<>stopped(tik)", "did you mean `tick`"},
        {"<>[< 5] p", "[<= 5000]"},
        {"<>[<= 99999999999] p", "[<= 5000]"},
        {"<><>[<= 5] p", "cannot be nested"},
        {"p -> []<>[<= 5] q", "cannot be nested"},
        {"<>[<= 5] []q", "cannot be nested"},
    };
    for (size_t i = 0; i < COUNT_OF(mistakes); i++)
        check_refused(mistakes[i][0], mistakes[i][1]);
    CHECK(!ltl_from_text(unit, typing, "<>(account.limit > 0)", true));
    CHECK(!ltl_from_text(unit, typing, "<>[<= 5] p", false) && strstr(last_message(), "--timed"));
    property_of("[](pending(\"job\") < 2 && pending(\"jobs\") < 2)");
    CHECK_TEXT(last_message(), "the program never names the channel \"job\"");
}

static void test_advice(void) {
    static const char *const meant[][2] = {
        {"a < 2", "`[](a < 2)`"},
        {"[] p -> q", "`[](p -> q)`"},
        {"G (p) && q", "`[]((p) && q)`"},
        {"p -> <>q", "`[](p -> <>q)`"},
        {"[](a -> <>b)", "`[](a != 0 -> <>(b != 0))`"},
        {"<>\"a == 7\"", "`<>(a == 7)`"},
        {"[] a # 1", "`[] (a != 1)`"},
        {"[](count(i of l | i) < 2)", "`[](count(i of l | i != 0) < 2)`"},
    };
    for (size_t i = 0; i < COUNT_OF(meant); i++) {
        property_of(meant[i][0]);
        if (!strstr(last_message(), meant[i][1]))
            CHECK_TEXT(last_message(), meant[i][1]);
    }
}

static void test_names(void) {
    const Property *property = property_of(
        "[](a < main.a + only + late + own + account.balance || running(tick) || ended)");
    static const char *const names[] = {"main.a",   "f.only",       "g.late",
                                        "main.own", "main.account", "main.tick"};
    if (!CHECK(property->observed.count == COUNT_OF(names)))
        return;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        CHECK_TEXT(property->observed.items[i].name, names[i]);
        CHECK_INT(property->observed.items[i].starts_observation, i < 2 || i == 4);
    }
}

static void test_parts(void) {
    CHECK_INT(property_of("[](p -> (p W !main.p))")->atoms.count, 1);
    CHECK_INT(property_of("!<>p")->obligations.items[0].kind, OBLIGATION_INVARIANT);
    const Property *property = property_of("[](p -> q)");
    CHECK(property->obligations.items[0].kind == OBLIGATION_INVARIANT && property->premises == 2);
    CHECK_INT(property_of("([]<>p && <>q) -> []<>(a > 1)")->premises, 3);
    CHECK_INT(property_of("[]!(p -> q)")->premises, 0);
    property = property_of("[](!p || <>[<= 50] q) && [][<= 7] q");
    Deadline first = property->obligations.items[0].deadline;
    Deadline second = property->obligations.items[1].deadline;
    CHECK(first.kind == DEADLINE_WITHIN && first.always && first.bound == 50);
    CHECK_TEXT(property->atoms.items[first.premise]->name, "main.p");
    CHECK(second.kind == DEADLINE_THROUGHOUT && !second.always && second.premise == -1);
    CHECK_INT(second.goal, first.goal);
}

// `before`, a number and `after`, for each number up to `count`; then `end`.
static const char *series(const char *before, const char *after, int count, const char *end) {
    Text text = {0};
    for (int i = 0; i < count; i++)
        text_format(&text, "%s%d%s", before, i, after);
    text_add(&text, end);
    return text_move(&text, &arena);
}

static void test_limits(void) {
    CHECK_INT(property_of(series("a == ", " || ", 2000, "p"))->atoms.count, 1);
    CHECK_INT(property_of(series("[](a != ", ") && ", 500, "[]p"))->obligations.count, 1);
    CHECK(!property_of(series("<>(a == ", ") && ", LTL_MAXIMUM_ATOMS - 1, "p"))->next_share);
    const Property *split = property_of(series("<>(a == ", ") && ", LTL_MAXIMUM_ATOMS, "p"));
    CHECK(split->next_share && split->next_share->atoms.count == 1);
    CHECK_INT(split->all_atoms.count, LTL_MAXIMUM_ATOMS + 1);
    CHECK(property_of(series("<>[<= 5](a == ", ") && ", 100, "[]p"))->next_share != NULL);
    check_refused(series("<>(a == ", ") || ", LTL_MAXIMUM_ATOMS, "p"), "more than 64");
    property_of(series("!/*", "*/", LTL_MAXIMUM_NESTING, "p"));
    check_refused(series("!/*", "*/", LTL_MAXIMUM_NESTING + 1, "p"), "nested more than");
    check_refused(series("a == ", " <-> ", 1000, "p"), "nested more than");
    check_refused(series("a == ", " || ", LTL_MAXIMUM_BYTES / 8, "p"), "longer than");
    check_refused(series("[](a == ", ") || ", 30, "p"), "too large");
}

// Each digit of `states` is a valuation.
static const char *sentence(const char *text, const char *states, size_t loop_start) {
    Valuation valuations[8];
    for (size_t i = 0; states[i]; i++)
        valuations[i] = (Valuation)(states[i] - '0');
    Judgement judgement =
        ltl_judge(unit, property_of(text)->formula, (Word){valuations, strlen(states), loop_start});
    return arena_format(&arena, "%s (%zu, %zu)", judgement.sentence, judgement.position,
                        judgement.trigger);
}

static void test_sentences(void) {
    CHECK_TEXT(sentence("[](p -> <>q)", "0210", 3),
               "`p` is true after %2, and from then on `q` never becomes true (4, 2)");
    CHECK_TEXT(sentence("[](p -> <>q)", "0210", 4), " (0, 0)");
    CHECK_TEXT(sentence("[](a %2 == 0)", "110", 3), "`a % 2 == 0` is false after %1 (2, 2)");
    CHECK_TEXT(sentence("!<>p", "10", 2), "`p` is true after %1 (1, 1)");
    CHECK_TEXT(sentence("<>[]p", "110", 1), "`p` is false again and again, for ever (3, 0)");
    CHECK_TEXT(sentence("[]<>p", "110", 2), "from %2 on `p` never becomes true (3, 2)");
    CHECK_TEXT(sentence("p U q", "110", 3),
               "`p` is false after %1, while still waiting for `q` (2, 2)");
    CHECK_TEXT(sentence("[](p -> []q)", "03", 0),
               "`p` is true after %2, and `q` is false after %1 of the next round (0, 1)");
}

static void test_predicates(void) {
    const Property *property = ltl_from_declaration(unit, typing, unit->formulas.items[0], false);
    if (!CHECK(property != NULL))
        return;
    CHECK_TEXT(shape_of(property->formula), "({sent => dish} -> []{dish >= dish_prev})");
    CHECK(property->observed.count == 3 && property->observed.items[1].model);
    CHECK_INT(property->atoms.items[0]->right->operation, OPERATOR_NOT_EQUAL);
    CHECK(!ltl_from_declaration(unit, typing, unit->formulas.items[1], false));
    CHECK(strstr(last_message(), "no checkpoint or model variable `dishes`") != NULL);
    CHECK(property_of("[](pending(orders) < 2)")->observed.items[0].channel != NULL);
}

int main(void) {
    load(program);
    test_readings();
    test_messages();
    test_advice();
    test_names();
    test_parts();
    test_limits();
    test_sentences();
    load(program_2019);
    test_predicates();
    arena_free(&arena);
    return check_finish();
}

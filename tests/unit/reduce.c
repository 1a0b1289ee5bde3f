// What each reduction changes, and what it must leave alone.
#include "reduce/reduce.h"
#include "check.h"
#include "ir/lower.h"
#include "parser/parser.h"

typedef struct {
    const char *rules;     // of `process main()`, after an @init that sets n, m and p
    const char *functions; // may be NULL, as may the formula
    const char *formula;
    CheckSet checks;
    Semantics semantics;
} Example;

static Arena arena;

static const Unit *lower_example(Example example, Program *program) {
    const char *text =
        arena_format(&arena, "process main() {\n@init() {\nn = 0\nm = 0\np = false\n}\n%s\n}\n%s\n",
                     example.rules, example.functions ? example.functions : "");
    const char *problem = NULL;
    Unit *unit = parser_new_unit(&arena);
    Source *source = source_add(unit->sources, SOURCE_MAIN, "t.ini", text, strlen(text), &problem);
    if (!parser_parse_source(unit, source, DIALECT_SPEC))
        internal_error("cannot parse %s", text);
    Typing *typing = typecheck_unit(unit, false);
    PropertyList properties = {0};
    if (example.formula)
        ARENA_PUSH(&arena, &properties, ltl_from_text(unit, typing, example.formula, false));
    if (unit->diagnostics->error_count || !lower_unit(program, unit, properties, example.semantics))
        internal_error("cannot lower %s", text);
    return unit;
}

static const Unit *reduce_example(Example example, Reduction *reduction) {
    Program program;
    const Unit *unit = lower_example(example, &program);
    Goal goal = {.checks = example.checks, .property_count = example.formula != NULL};
    reduce_program(reduction, &program, &goal, true);
    ir_free(&program);
    return unit;
}

// The source of the expressions that have the flag, but for the set-up; a cap follows its sum.
static const char *flagged(uint32_t flag, Example example) {
    enum { LINES_OF_SET_UP = 6 };
    Reduction reduction;
    const Unit *unit = reduce_example(example, &reduction);
    Text text = {0};
    for (size_t i = 0; i < reduction.program.expressions.count; i++) {
        const IrExpression *expression = &reduction.program.expressions.items[i];
        if (!(expression->flags & flag) ||
            source_locate(unit->sources, expression->span).line <= LINES_OF_SET_UP)
            continue;
        text_format(&text, "%s%s", text.length ? "; " : "",
                    source_text(unit->sources, expression->span));
        if (flag == IR_CLAMPS)
            text_format(&text, " to %d",
                        expression->high < INT32_MAX ? expression->high : expression->low);
    }
    if (flag == IR_CLAMPS)
        CHECK((reduction.counters.count > 0) == (text.length > 0));
    reduce_free(&reduction);
    return text_move(&text, &arena);
}

#define TICK "@every() [time=1] "
#define FORGOTTEN(...) flagged(IR_FORGETS, (Example){.rules = __VA_ARGS__})
#define CAPPED(...) flagged(IR_CLAMPS, (Example){.rules = __VA_ARGS__})
#define HIDDEN(...) flagged(IR_UNSEEN, (Example){.rules = __VA_ARGS__})

static void test_what_is_forgotten(void) {
    CHECK_TEXT(FORGOTTEN(TICK "{ n++ println(n) }"), "n++");
    CHECK_TEXT(FORGOTTEN(TICK "{ n = n + m  m = (m + 1) % 3 }", .formula = "[](m < 3)"), "n + m");
    CHECK_TEXT(FORGOTTEN("@init() { s = \"\" }" TICK "{ s = s + \"x\" }"), "s + \"x\"");
    CHECK_TEXT(FORGOTTEN("@init() { d[0] = 0 }" TICK "{ d[m]++ println(d) }"), "d[m]++");
    CHECK_TEXT(FORGOTTEN(TICK "{ n++ sleep(n) }"), "n++");
    CHECK_TEXT(FORGOTTEN(TICK "{ n++ error(\"at \" + n) }"), "n++");
    CHECK_TEXT(FORGOTTEN(TICK "{ n++ m++ show(n) show(m) }", .formula = "[](m % 2 < 2)",
                         .functions = "function show(v) { @init() { println(v) } }"),
               "n++");
}

static void test_what_is_needed(void) {
    CHECK_TEXT(FORGOTTEN(TICK "{ n++ m = n } m == 3 { println(1) }"), "");
    CHECK_TEXT(FORGOTTEN(TICK "{ n++ println(5 % n) }"), "");
    CHECK_TEXT(FORGOTTEN(TICK "{ n++ println(choose(0, n)) }"), "");
    CHECK_TEXT(FORGOTTEN(TICK "{ n++ println(sense() < n) }"), "");
    CHECK_TEXT(FORGOTTEN(TICK "{ n++ println(n > 1 && 1 % m == 0) }"), "");
    CHECK_TEXT(FORGOTTEN(TICK "{ n++ sleep(n) }", .semantics.timed = true), "");
    CHECK_TEXT(FORGOTTEN(TICK "{ n++ }", .checks = 1 << CHECK_OVERFLOW), "");
    CHECK_TEXT(FORGOTTEN(TICK "{ n++ } @update[variable=n](a, b) { println(1) }"), "");
    CHECK_TEXT(FORGOTTEN(TICK "{ n++ produce(\"c\", n) }"
                              "@consume(v) [channel=\"c\"] { assert(v < 3) }"),
               "");
    CHECK_TEXT(FORGOTTEN("@init() { l = [1] k = l }" TICK "{ k[0]++ assert(l[0] < 3) }"), "");
    CHECK_TEXT(FORGOTTEN(TICK "{ raise(n) assert(n < 3) }",
                         .functions = "function raise(v) { @init() { v++ } }"),
               "");
}

static void test_counters(void) {
    CHECK_TEXT(CAPPED(TICK "{ n++ } n > 5 { n = 0 }"), "n++ to 6");
    CHECK_TEXT(CAPPED(TICK "{ n = n - 2 }", .formula = "[](n != -4)"), "n - 2 to -5");
    CHECK_TEXT(CAPPED("@init() { m = 7 }" TICK "{ n++ } n == m + 1 { n = 0 }"), "n++ to 9");
    CHECK_TEXT(CAPPED(TICK "{ n++ } n > 5 { n = 0 }", .semantics.split_access = true), "n++ to 6");
    CHECK_TEXT(CAPPED(TICK "{ n++ m = n } m > 9 && n > 5 { n = 0 }"), "n++ to 10");
    CHECK_TEXT(CAPPED(TICK "{ n++ } n % 4 == 1 && n % 6 == 1 && n > 20 { p = true }"), "n++ to 32");
    CHECK_TEXT(CAPPED(TICK "{ n-- } n % 3 == -1 { p = true }"), "n-- to -3");
}

static void test_what_is_no_counter(void) {
    CHECK_TEXT(CAPPED(TICK "{ n++ } n > 5 { n-- }"), "");
    CHECK_TEXT(CAPPED(TICK "{ n++ } 7 % n == 1 { n = 0 }"), "");
    CHECK_TEXT(CAPPED(TICK "{ n++ m++ } n % m == 1 { n = 0 }"), "");
    CHECK_TEXT(CAPPED(TICK "{ n++ } n % 99991 == n % 99989 { n = 0 }"), "");
    CHECK_TEXT(CAPPED(TICK "{ n++ }" TICK "{ m++ } n > m { n = 0 }"), "");
    CHECK_TEXT(CAPPED(TICK "{ n++ } n > 5 { n = m * 2 }"), "");
    CHECK_TEXT(CAPPED(TICK "{ n++ } n > 5 { n = 0 }", .checks = 1 << CHECK_OVERFLOW), "");
    CHECK_TEXT(CAPPED(TICK "{ n++ } n < 0 { n = 2147483640 }"), "");
    CHECK_TEXT(CAPPED(TICK "{ n = n + 1000000000 } n < 0 { n = 0 }"), "");
    CHECK_TEXT(CAPPED("n < 5 && !p { n++ }"), "");
    CHECK_TEXT(CAPPED(TICK "{ case { n >= 5 { n = 0 } default { n++ } } }"), "");
}

static void test_hidden_cells(void) {
    CHECK_TEXT(HIDDEN(TICK "{ n++ p = !p }", .formula = "[]<>p"), "n");
    CHECK_TEXT(HIDDEN(TICK "{ n++ }", .checks = 1 << CHECK_RACES), "");
    CHECK_TEXT(HIDDEN(TICK "{ n++ clear(n) }"), "");
    CHECK_TEXT(HIDDEN(TICK "{ n++ } @update(a, b) [variable=n] { println(1) }"), "");
    CHECK_TEXT(HIDDEN(TICK "&& n < m { n++ }"), "m");
    CHECK_TEXT(
        HIDDEN("@init() { watch(n) n = 1 }", .functions = "process watch(v) { v == 1 { return } }"),
        "");
    CHECK_TEXT(HIDDEN("@init() { l = [1..3] }" TICK "{ l[0] = 2 assert(l[0] > 0) }"), "");
}

// Whether a variable is cleared on the way to some step.
static bool is_ever_cleared(const char *name, Example example) {
    Reduction reduction;
    reduce_example(example, &reduction);
    const Program *program = &reduction.program;
    bool is_cleared = false;
    for (size_t i = 0; i < program->instructions.count; i++) {
        const IrInstruction *instruction = &program->instructions.items[i];
        const IrRoutine *routine = &program->routines.items[instruction->routine];
        for (int32_t k = 0; k < instruction->dead.count && instruction->role; k++) {
            const IrSlot *slot = ir_slot(program, routine, ir_item(program, instruction->dead, k));
            is_cleared |= strcmp(ir_string(program, slot->name), name) == 0;
        }
    }
    reduce_free(&reduction);
    return is_cleared;
}

static void test_dead_slots(void) {
    const char *loop = "true { m = choose(0, 9) n = (n + m) % 2 println(n) }";
    CHECK(is_ever_cleared("m", (Example){.rules = loop}));
    CHECK(!is_ever_cleared("m", (Example){.rules = loop, .formula = "[](m < 10)"}));
    const char *caught = arena_format(&arena, "%s @error() { println(m) }", loop);
    CHECK(!is_ever_cleared("m", (Example){.rules = caught}));
}

static bool is_ruled_out(Check check, const char *rules, const char *functions) {
    Program program;
    lower_example((Example){.rules = rules, .functions = functions}, &program);
    bool has_reason = reduce_rules_out(&program, check) != NULL;
    ir_free(&program);
    return has_reason;
}

static void test_ruling_out(void) {
    CHECK(is_ruled_out(CHECK_ERRORS, TICK "{ n = (n + to_int(2.5) + choose(0, 1)) % 3 }", NULL));
    CHECK(!is_ruled_out(CHECK_ERRORS, TICK "{ n = 3 % n }", NULL));
    CHECK(!is_ruled_out(CHECK_ERRORS, TICK "{ atomic { sleep(1) } }", NULL));
    CHECK(!is_ruled_out(CHECK_ERRORS, "@init() { b = B[w = 1] clear(b) b.w = 2 }",
                        "type B = [w: Int]"));
    CHECK(!is_ruled_out(CHECK_ERRORS, "@init() { f() }", "function f() { @init() { f() } }"));
    CHECK(is_ruled_out(CHECK_DEADLOCK, TICK "{ n++ }", NULL));
    CHECK(!is_ruled_out(CHECK_DEADLOCK, TICK "{ n++ } @end() { println(n) }", NULL));
    CHECK(is_ruled_out(CHECK_LOOPS, TICK "{ n++ }", NULL));
    CHECK(!is_ruled_out(CHECK_LOOPS, "p { n++ }", NULL));
    CHECK(is_ruled_out(CHECK_RACES, "p { n++ }", NULL));
    CHECK(!is_ruled_out(CHECK_RACES, TICK "{ n++ }", NULL));
    CHECK(is_ruled_out(CHECK_OVERFLOW, TICK "{ println(\"n is \" + n) }", NULL));
    CHECK(!is_ruled_out(CHECK_OVERFLOW, TICK "{ n = n * 2 }", NULL));
}

int main(void) {
    test_what_is_forgotten();
    test_what_is_needed();
    test_counters();
    test_what_is_no_counter();
    test_hidden_cells();
    test_dead_slots();
    test_ruling_out();
    arena_free(&arena);
    return check_finish();
}

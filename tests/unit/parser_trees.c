// The trees that the parser builds: grouping, spans, rules and declarations.
#include "parser_fixture.h"

static Node *expression(Unit **unit, Dialect dialect, const char *text) {
    *unit = parsed_as(dialect, arena_format(&arena, "process p(x = %s) {}", text));
    return (*unit)->diagnostics->error_count
               ? NULL
               : (*unit)->functions.items[0]->parameters.items[0].default_value;
}

// The text of the span, with <> around each operand that has operands of its own.
static const char *grouping(const Unit *unit, const Node *node) {
    const Node *children[] = {node->left, node->right, node->third};
    const char *text = "";
    Span rest = node->span;
    for (size_t i = 0; i < COUNT_OF(children); i++) {
        const Node *child = children[i];
        if (!child || child->height == 1)
            continue;
        text = arena_format(
            &arena, "%s%s<%s>", text,
            source_text(unit->sources, (Span){rest.source, rest.start, child->span.start}),
            grouping(unit, child));
        rest.start = child->span.end;
    }
    return arena_format(&arena, "%s%s", text, source_text(unit->sources, rest));
}

static const char *grouped(Dialect dialect, const char *text) {
    Unit *unit = NULL;
    const Node *node = expression(&unit, dialect, text);
    return node ? grouping(unit, node) : problems(unit);
}

static void test_precedence_of_the_spec(void) {
    CHECK_TEXT(grouped(DIALECT_SPEC, "a - b - c * d % e"), "<a - b> - <<c * d> % e>");
    CHECK_TEXT(grouped(DIALECT_SPEC, "!a == b && c || d"), "<<!<a == b>> && c> || d");
    CHECK_TEXT(grouped(DIALECT_SPEC, "a == b < c"), "a == <b < c>");
    CHECK_TEXT(grouped(DIALECT_SPEC, "a / -b * c"), "<a / <-b>> * c");
    CHECK_TEXT(grouped(DIALECT_SPEC, "a + b & c & d == e"), "<a + <b & <c & d>>> == e");
    CHECK_TEXT(grouped(DIALECT_SPEC, "(a + b) * c.d[e..f]"), "(<a + b>) * <<c.d>[e..f]>");
    CHECK_TEXT(grouped(DIALECT_SPEC, "a = b = c[0]++ + 1"), "a = <b = <<<c[0]>++> + 1>>");
    CHECK_TEXT(grouped(DIALECT_SPEC, "!a ~ C[] && b"), "<!<a ~ C[]>> && b");
}

static void test_precedence_of_2019(void) {
    CHECK_TEXT(grouped(DIALECT_2019, "p && q ? x : y"), "p && <q ? x : y>");
    CHECK_TEXT(grouped(DIALECT_2019, "c ? 1 : 2 + 10"), "<c ? 1 : 2> + 10");
    CHECK_TEXT(grouped(DIALECT_2019, "c ? a : b[0]"), "<c ? a : b>[0]");
    CHECK_TEXT(grouped(DIALECT_2019, "!a ? b : c ? d : e"), "<<!a> ? b : c> ? d : e");
    CHECK_TEXT(grouped(DIALECT_2019, "a < b ? f(a) : g(b)"), "<a < b> ? <f(a)> : <g(b)>");
    CHECK_TEXT(grouped(DIALECT_2019, "a & b & c || d"), "<a & b> & <c || d>");
    CHECK_TEXT(grouped(DIALECT_2019, "a == b < c"), "<a == b> < c");
    CHECK_TEXT(grouped(DIALECT_2019, "\"a{b*c}d\""), "<\"a{<b*c>}>d\"");
}

static void test_literals(void) {
    Unit *unit = NULL;
    CHECK_INT(expression(&unit, DIALECT_SPEC, "-2147483648")->integer, INT32_MIN);
    CHECK(expression(&unit, DIALECT_SPEC, "1.05")->real == 1.05);
    CHECK_INT(expression(&unit, DIALECT_SPEC, "'\\''")->integer, '\'');
    CHECK_INT(expression(&unit, DIALECT_SPEC, "'é'")->integer, 0xE9);
    CHECK_TEXT(expression(&unit, DIALECT_SPEC, "\"\\n\\\\n\\d\\\"{x}\\\\\"")->name,
               "\n\\n\\d\"{x}\\");
    CHECK_TEXT(expression(&unit, DIALECT_2019, "\"\\{2} {\"")->name, "{2} {");
    CHECK_TEXT(expression(&unit, DIALECT_SPEC, "/**/ stop_event(e)")->name, "stop");
    CHECK_INT(expression(&unit, DIALECT_2019, "a.f(b)")->items.count, 2);
}

static void test_spellings_of_rules(void) {
    Unit *unit = parsed("function f() {\n"
                        "  $(a, b) e: @every() [time = 5] && x > 0 { }\n"
                        "  u:@update[variable = x](old, new) (old < new) { }\n"
                        "  r: i, j of [0..3] | i < j { }\n"
                        "  @error(m) { } @error() [m] { } @error[m]() { } @error[m:String]() { }\n"
                        "}");
    CHECK_TEXT(problems(unit), "");
    Rule **rules = unit->functions.items[0]->rules.items;
    CHECK_TEXT(source_text(unit->sources, rules[0]->head),
               "$(a, b) e: @every() [time = 5] && x > 0");
    CHECK(rules[0]->kind == RULE_EVERY && rules[0]->waits_for.count == 2 &&
          !rules[0]->thesis_spelling);
    CHECK(rules[1]->thesis_spelling && rules[1]->outputs.count == 2 &&
          rules[1]->settings.count == 1);
    CHECK_TEXT(source_text(unit->sources, rules[1]->guard->span), "old < new");
    CHECK(rules[2]->guard->kind == NODE_SELECTION && strcmp(rules[2]->label, "r") == 0);
    for (size_t i = 3; i < 7; i++)
        CHECK(rules[i]->kind == RULE_ERROR && rules[i]->outputs.count == 1 &&
              !rules[i]->settings.count);
}

static void test_declarations_of_the_spec(void) {
    Unit *unit = parsed("@ball[period:Integer](Float) => \"Ball\"\n"
                        "names(Int)->String*\n"
                        "function f() { }\n"
                        "type Tree = Leaf[] | Fork[parts: Tree*]\n"
                        "//@ input ball.size in [-1..3]\n"
                        "//@ ltl safe { [](x != \"}\") // }\n"
                        "//@ }");
    CHECK_TEXT(problems(unit), "");
    CHECK_TEXT(unit->bindings.items[0]->settings.items[0]->name, "Int");
    CHECK_TEXT(unit->bindings.items[1]->result->name, "*");
    CHECK_TEXT(unit->constructors.items[1]->fields.items[0].name, "parts");
    CHECK_INT(unit->inputs.items[0]->values->left->integer, -1);
    CHECK_TEXT(source_text(unit->sources, unit->formulas.items[0]->formula), "[](x != \"}\")");
}

static void test_declarations_of_2019(void) {
    Unit *unit =
        parsed("declare channel +c[](Int) : [size = 3, name = \"q\"]\n"
               "declare(T < Number) f((T, T) => T, Map(T, T*)) => T : [target = \"f(..)\"]\n"
               "declare predicate p [] (a => <> b) # why\n"
               "declare type Light = Red\n"
               "  | Green\n"
               "g = x => x ~ Red || x ~ Light\n");
    CHECK_TEXT(problems(unit), "");
    const ChannelDeclaration *channel = unit->channels.items[0];
    CHECK(channel->is_indexed && channel->capacity == 3 && strcmp(channel->queue_name, "q") == 0);
    CHECK_INT(unit->bindings.items[0]->parameters.items[0]->arguments.count, 3);
    CHECK_TEXT(unit->bindings.items[0]->member, "f(..)");
    CHECK_TEXT(source_text(unit->sources, unit->formulas.items[0]->formula), "[] (a => <> b)");
    const Function *lambda = unit->functions.items[1];
    const Node *either = lambda->rules.items[0]->body.items[0]->left;
    CHECK(lambda->enclosing == unit->top);
    CHECK(either->left->kind == NODE_MATCH && either->right->kind == NODE_MATCH_TYPE);
}

static void test_a_contract_ends_with_its_line(void) {
    Unit *unit = parsed("function f(n) {\n"
                        "  requires (n > 0) && ready\n"
                        "  (n < 5) { }\n"
                        "  //@ ensures result > n\n"
                        "  -n < 0 { }\n"
                        "}");
    CHECK_TEXT(problems(unit), "");
    const Function *function = unit->functions.items[0];
    CHECK_TEXT(source_text(unit->sources, function->requires.items[0]->span), "(n > 0) && ready");
    CHECK_TEXT(source_text(unit->sources, function->ensures.items[0]->span), "result > n");
    CHECK_INT(function->rules.count, 2);
}

static void check_dialect(Dialect dialect, const char *statement, const char *rule,
                          const char *item) {
    const char *text =
        arena_format(&arena, "%s\nprocess p() {\n@init() { %s }\n%s\n}", item, statement, rule);
    const Unit *unit = parsed_as(dialect == DIALECT_SPEC ? DIALECT_2019 : DIALECT_SPEC, text);
    check_that(unit->dialect == dialect && !unit->diagnostics->all.count, text, __FILE__, __LINE__);
}

static void test_each_sign_of_a_dialect(void) {
    static const struct {
        Dialect dialect;
        const char *statement, *rule, *item;
    } signs[] = {
        {DIALECT_2019, "", "", "declare type A"},
        {DIALECT_2019, "", "", "println(1)"},
        {DIALECT_2019, "", "", "function f() { x = 1 }"},
        {DIALECT_2019, "", "", "# note"},
        {DIALECT_2019, "", "", "import \"ini/lib/math.ini\""},
        {DIALECT_2019, "f = x => x", "", ""},
        {DIALECT_2019, "x.f()", "", ""},
        {DIALECT_2019, "f() : [node = 1]", "", ""},
        {DIALECT_2019, "case a { } else { }", "", ""},
        {DIALECT_2019, "x = a ? 1 : 2", "", ""},
        {DIALECT_2019, "", "e = @tick() { }", ""},
        {DIALECT_2019, "", "@ready() { }", ""},
        {DIALECT_SPEC, "", "", "type A = [b: Int]"},
        {DIALECT_SPEC, "", "", "f()->Int"},
        {DIALECT_SPEC, "", "", "function f() { x > 0\n&& y { } }"},
        {DIALECT_SPEC, "", "e: @tick() { }", ""},
        {DIALECT_SPEC, "", "@every() [time = 1] { }", ""},
        {DIALECT_SPEC, "f() [node = 1]", "", ""},
        {DIALECT_SPEC, "g = function(f)", "", ""},
        {DIALECT_SPEC, "produce(\"c\", 1)", "", ""},
        {DIALECT_SPEC, "x = max(1, 2)", "", ""},
    };
    for (size_t i = 0; i < COUNT_OF(signs); i++)
        check_dialect(signs[i].dialect, signs[i].statement, signs[i].rule, signs[i].item);
    const char *both = "process max(a) { @init() { x = max(f(a)[0]) } }";
    CHECK_INT(parsed_as(DIALECT_SPEC, both)->dialect, DIALECT_SPEC);
    CHECK_INT(parsed_as(DIALECT_2019, both)->dialect, DIALECT_2019);
}

int main(void) {
    test_precedence_of_the_spec();
    test_precedence_of_2019();
    test_literals();
    test_spellings_of_rules();
    test_declarations_of_the_spec();
    test_declarations_of_2019();
    test_a_contract_ends_with_its_line();
    test_each_sign_of_a_dialect();
    arena_free(&arena);
    return check_finish();
}

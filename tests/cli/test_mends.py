"""A slip gets a message that names the mend, and the quick fix leaves a sound program."""
from editing import Editing

FRAME = """function main() {{
  @init() {{
    l = [1]
    x = 1
    total = 0
    {statement}
    println(l[x] + total)
  }}
  {rule}
}}
{top}
"""
HELPER = "function helper() {\n  @init() { return 1 }\n}"


def program(statement="", rule="", top=""):
    return FRAME.format(statement=statement, rule=rule, top=top)


# The slip, a piece of its message, and what the quick fix makes of it.
STATEMENTS = [
    ("println(True)", "write 'true'", "println(true)"),
    ("x = len(l)", "write 'size(l)'", "x = size(l)"),
    ("x = l.size()", "write 'size(l)'", "x = size(l)"),
    ("l.append(x + 1)", "write 'l[size(l)] = x + 1'", "l[size(l)] = x + 1"),
    ("m = [l] m[x - 1].append(min(x, 2))", "no methods",
     "m = [l] m[x - 1][size(m[x - 1])] = min(x, 2)"),
    ("System.out.println(x)", "write 'println(x)'", "println(x)"),
    ("case 0 <= x < 3 { x++ }", "write '0 <= x && x < 3'", "case 0 <= x && x < 3 { x++ }"),
    ("case 0 < (x + 1) < 3 { x++ }", "do not chain", "case 0 < (x + 1) && (x + 1) < 3 { x++ }"),
    ("assert x == 1", "write 'assert(x == 1)'", "assert(x == 1)"),
    ('assert x == 1, "one"', "write 'assert(x == 1)'", "assert(x == 1)"),
    ('print "a"', "write 'print(\"a\")'", 'print("a")'),
    ("totl = total + 1", "did you mean 'total'?", "total = total + 1"),
    ("totl++", "did you mean 'total'?", "total++"),
    ("x = totl", "did you mean 'total'?", "x = total"),
    ("prntln(x)", "did you mean 'println'?", "println(x)"),
    ("if x < 3 { x++ }", "write 'case x < 3 { ... }'", "case x < 3 { x++ }"),
    ("case x > 1 and x < 3 { x++ }", "write '&&'", "case x > 1 && x < 3 { x++ }"),
    ("case not x > 1 { x++ }", "write '!'", "case !x > 1 { x++ }"),
    ("b = not x > 1 println(b)", "write '!'", "b = !x > 1 println(b)"),
    ('d = {} d["a"] = 1 println(d)', "write '[]'", 'd = [] d["a"] = 1 println(d)'),
    ("case x = 1 { x++ }", "write '=='", "case x == 1 { x++ }"),
    ("case x <> 1 { x++ }", "write '!='", "case x != 1 { x++ }"),
    ("case x ≤ 1 { x++ }", "write '<='", "case x <= 1 { x++ }"),
    ("x == 2", "to assign write '='", "x = 2"),
    ("x += 2", "INI has no '+='", "x = x + 2"),
    ("x = 2;", "INI has no ';'", "x = 2"),
    ("var x = 2", "not declared", "x = 2"),
]
RULES = [
    ("@every(1000) { x++ }", "write '@every() [time = 1000]'", "@every() [time = 1000] { x++ }"),
    ("@every(time=5) { x++ }", "write '@every() [time=5]'", "@every() [time=5] { x++ }"),
    ("@every() [period=5] { x++ }", "it takes 'time'", "@every() [time=5] { x++ }"),
    ("@Init() { x++ }", "write '@init'", "@init() { x++ }"),
    ("@END() { x++ }", "write '@end'", "@end() { x++ }"),
    ("@evry() [time=5] { x++ }", "did you mean 'every'?", "@every() [time=5] { x++ }"),
    ("while x < 3 { x++ }", "the guard alone, 'x < 3 { ... }'", "x < 3 { x++ }"),
    ("a: @every() [time=5] { x++ } $(a) b: @every() [time=5] { x-- }", "does not wait",
     "$(b) a: @every() [time=5] { x++ } $(a) b: @every() [time=5] { x-- }"),
]
TOP_LEVEL = [
    (HELPER.replace("function", "def"), "write 'function helper(...) {", HELPER),
    (HELPER.replace("function", "public static int"), "write 'function helper(", HELPER),
    (HELPER.replace("function", "fucntion"), "did you mean 'function'?", HELPER),
    *((f"{HELPER}\nltl p {{ []({slip}) }}", message, f"{HELPER}\nltl p {{ []({mended}) }}")
      for slip, message, mended in [("totl < 9", "did you mean `total`?", "total < 9"),
                                    ("x < 9 == True", "did you mean `true`?", "x < 9 == true"),
                                    ("len(l) < 9", "did you mean `size`?", "size(l) < 9"),
                                    ("0 <= x < 9", "do not chain", "0 <= x && x < 9")]),
]


class Mends(Editing):
    def setUp(self):
        super().setUp()
        self.client = self.start()
        self.client.open("p.ini", "")

    def first_problem(self, text):
        self.client.change("p.ini", text)
        return self.client.problems("p.ini")[0]

    def test_each_quick_fix_mends_its_program(self):
        for where, slips, more in (("statement", STATEMENTS, {}), ("rule", RULES, {}),
                                   ("top", TOP_LEVEL, {"statement": "helper()"})):
            for slip, message, mended in slips:
                with self.subTest(slip):
                    problem = self.first_problem(program(**{where: slip} | more))
                    self.assertIn(message, problem["message"])
                    [fix] = self.client.fixes("p.ini", problem)
                    self.client.apply("p.ini", fix)
                    self.assertEqual(self.client.texts["p.ini"], program(**{where: mended} | more))
                    self.assertEqual(self.client.problems("p.ini"), [])

    def test_mends_that_take_more_than_one_edit_are_told(self):
        other = "function f() {{ @init() {{ {} }} }}".format
        for text, message in [
                (program("x < 3 { x++ }"), "'x < 3 { ... }', which repeats"),
                (program("while x < 3 { x++ }"), "move it out of '@init'"),
                (program(rule="x > 5 { while x < 9 { x++ } }"), "a function of its own"),
                (program(rule="@every() [time=1] { on = true } "
                              "@every() [time=1] && on { on = false }"),
                 "give it a value in @init"),
                ("process main() { @init() { println(limit) } }\nlimit = 3",
                 "assign it in the @init of 'main'"),
                (program("x = None"), "'clear(x)'"),
                (program("x = l.length"), "'size(x)'"),
                (program("x *= 2 + x"), "write 'x = x * y'"),
                (program("case x < 3 { x++ } else { x-- }"), "; in that dialect, write 'case {"),
                *((program("f()", top=other(use)), "pass the 'total' of 'main' as an argument")
                  for use in ("println(total)", "total = 5", "total++"))]:
            with self.subTest(message):
                problem = self.first_problem(text)
                self.assertIn(message, problem["message"])
                self.assertEqual(self.client.fixes("p.ini", problem), [])

    def test_a_name_with_an_input_line_is_no_slip(self):
        self.assertIn("did you mean 'eval'", self.first_problem(program("x = level()"))["message"])
        problem = self.first_problem(program("x = level()", top="input level in [0..1]"))
        self.assertNotIn("did you mean", problem["message"])

    def test_what_is_sound_gets_no_advice(self):
        for statement in ("println(x < 2 == true)", "println((x < 2) < true)", "seen[x]++",
                          "assert = 1 println(assert)", "len = 1 println(len)"):
            self.client.change("p.ini", program(statement))
            self.assertEqual(self.client.problems("p.ini"), [], statement)

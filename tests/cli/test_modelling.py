"""-D, `options`, --reach and --more, and the warnings and hints that keep a verdict honest."""
import json
import re

from workspace import Workspace

SIZES = """function main() {
  @init() {
    n = 2
    rate = 0.5
    name = "ann"
    steps = [1, 2]
    total = n + size(steps)
    println(name + " " + total + " " + rate)
    assert(n < 5)
  }
}
"""

JUGS = """//@ options "--rules any"
function main() {
  @init() {
    small = 0
    big = 0
  }
  big < 5 { big = 5 }
  small > 0 { small = 0 }
  big > 0 && small < 3 {
    poured = min(big, 3 - small)
    big = big - poured
    small = small + poured
  }
}
reach four { big == 4 }
"""

CYCLE = """process main() {
  @init() {
    n = 0
    red = false
  }
  @every() [time=10] {
    n = (n + 1) % 3
    red = !red
  }
}
ltl in_range { [](n < 3) }
"""


def lines_of(result):
    return sorted(each["findings"][0]["line"] for each in [result, *result["more"]])


def in_init(*statements):
    return "function main() {\n  @init() {\n" + "\n".join(statements) + "\n  }\n}\n"


class Definitions(Workspace):
    def setUp(self):
        super().setUp()
        self.write("sizes.ini", SIZES)

    def test_each_kind_of_literal(self):
        done = self.inicheck("run", "-Dn=-1", "-D", "name=bob", "sizes.ini", "-D", "main.rate=2",
                             "--define", "steps=[1..4]", status=0)
        self.assertEqual(done.stdout, "bob 3 2.0\n")

    def test_a_program_with_arguments_keeps_them(self):
        self.write("echo.ini", "function main(words) { @init() { println(words[1]) } }")
        self.assertEqual(self.inicheck("run", "echo.ini", "-D", "n=1", status=0).stdout, "n=1\n")

    def test_mistakes(self):
        for definition, message in [("n", "NAME=VALUE"), ("rat=1", "did you mean `rate`"),
                                    ("total=1", "this is no literal"), ("n=true", "needs an Int"),
                                    ("n=1.5", "needs an Int"), ("n=1+1", "needs an Int"),
                                    ('steps=["a"]', "needs a list"), ("n=", "expected")]:
            with self.subTest(definition):
                self.assert_refused(["sizes.ini", "-D", definition], message)

    def test_a_saved_trace_keeps_them(self):
        self.write("sizes.ini", 'options "--granularity access -D n=5 -D name=eve"\n' + SIZES)
        checked = self.report("sizes.ini", "--check", "errors", "-D", "n=6", "--save-trace",
                              "saved", status=1)
        replayed = self.report("replay", "sizes.ini", "saved", status=0)
        trace = replayed["results"][0]["trace"]
        self.assertEqual(trace, checked["results"][0]["trace"])
        changes = {name: value for step in trace for name, value in step["changes"].items()}
        self.assertEqual((changes["main.n"], changes["main.name"]), (6, "eve"))
        self.assertIn("--granularity access", " ".join(replayed["assumptions"]))


class Options(Workspace):
    def test_only_what_changes_the_meaning(self):
        for words, message in [("--html page.html", "cannot stand in 'options'"),
                               ("--timed -o page.html", "cannot stand in 'options'"),
                               ("--timeout 0", "cannot stand in 'options'"),
                               ("--rules", "needs order or any"), ("any", "expected an option"),
                               ("--rulse any", "did you mean '--rules'")]:
            with self.subTest(words):
                self.write("p.ini", f'\noptions "{words}"\n' + SIZES)
                self.assert_refused(["p.ini"], message)
                self.assertRegex(self.inicheck("p.ini", status=2).stderr, r"^p.ini:2:9: error")
                self.assertFalse((self.folder / "page.html").exists())

    def test_the_report_lists_what_was_obeyed(self):
        self.write("p.ini", 'options "--rules any --backlog=3"\n' + SIZES)
        report = self.report("p.ini", "--check", "errors", "--rules", "order", status=0)
        self.assertEqual(report["assumptions"], ["the file's `options` set `--backlog=3`"])


class Reach(Workspace):
    def test_the_witness_is_in_every_format(self):
        self.write("jugs.ini", JUGS)
        _, found = self.report("jugs.ini", "--reach", "four", "--save-trace", "saved", "--sarif",
                               "out.sarif", "--itf", "out.itf", "--html", "page.html",
                               status=0)["results"]
        self.assertEqual((found["check"], found["name"], found["verdict"]),
                         ("reach", "four", "holds"))
        moves = [step for step in found["trace"] if step.get("note") == "true"]
        self.assertEqual(len(moves), 6)
        replayed, = self.report("replay", "jugs.ini", "saved", "--check", "reach",
                                status=0)["results"]
        self.assertEqual((replayed["verdict"], replayed["trace"]), ("holds", found["trace"]))
        self.assertEqual(self.load("out.itf")["states"][-1]["main.big"], {"#bigint": "4"})
        witness, = self.load("out.sarif")["runs"][0]["results"]
        self.assertEqual((witness["kind"], witness["level"]), ("pass", "none"))
        self.assertIn("the condition becomes true", (self.folder / "page.html").read_text())
        self.inicheck("graph", "jugs.ini", "--reach", "four", "--view", "trace", "-o", "out.dot",
                      status=0)
        self.assertIn("holds: four", (self.folder / "out.dot").read_text())

    def test_mistakes(self):
        self.write("jugs.ini", JUGS)
        self.assert_refused(["jugs.ini", "--reach", "<>(big == 4)"], "without temporal operators")
        self.assert_refused(["jugs.ini", "--reach", "fuor"], "did you mean the block `four`")
        self.assert_refused(["jugs.ini", "--ltl", "four"], "check it with --reach")
        self.assert_refused(["jugs.ini", "--check", "ltl"], "has no ltl block")


class More(Workspace):
    def more(self, text, *options):
        self.write("p.ini", text)
        return lines_of(self.report("p.ini", *options, status=1)["results"][-1])

    def test_as_many_as_asked_for(self):
        text = in_init("n = choose(1, 3)", "assert(n != 1)", "assert(n != 2)", "assert(n != 3)")
        self.assertEqual(self.more(text, "--check", "errors", "--more", "1"), [4, 5])
        self.assertEqual(self.more(text, "--check", "errors", "--more", "5", "--save-trace",
                                   "saved"), [4, 5, 6])
        self.assertEqual(len(self.report("replay", "p.ini", "saved", status=0)["results"]), 3)

    def test_deadlocks_and_invariants(self):
        text = in_init("n = choose(1, 2)", "await n == 1 { n = 7 }", "await n == 0")
        self.assertEqual(self.more(text, "--check", "deadlock", "--more", "5"), [4, 5])
        text = in_init("n = 0", "case choose(0, 1) == 0 { n = 7 }", "n = 8", "n = 9")
        self.assertEqual(self.more(text, "--ltl", "[](n < 5)", "--more", "5"), [4, 5])

    def test_loops(self):
        text = ("function main() {\n@init() { n = choose(1, 2) }\n"
                "n == 1 { n = 1 }\nn == 2 { n = 2 }\n}")
        self.assertEqual(self.more(text, "--check", "loops", "--more", "5"), [3, 4])


class Honesty(Workspace):
    def test_a_warning_stands_next_to_its_verdict(self):
        self.write("p.ini", CYCLE + "//@ltl small { [](n < 2) }\n")
        text = self.inicheck("p.ini", "--ltl", "[] red -> n > 5", "--html", "page.html",
                             status=0).stdout
        self.assertRegex(text, r"holds +\[\] red -> n > 5\n  warning: ")
        text = " ".join(text.split())
        self.assertIn("did you mean `[](red -> n > 5)`", text)
        self.assertIn("line 12: this is a comment", text)
        self.assertNotIn("never true", text)
        page = (self.folder / "page.html").read_text()
        data = json.loads(re.search(r'type="application/json"[^>]*>(.*?)</script>', page, re.S)[1])
        self.assertIn("only the first state", " ".join(data["results"][1]["warnings"]))

    def test_slips_that_are_read_as_they_were_meant(self):
        self.write("p.ini", CYCLE)
        formulas = ["[](n # 1)", "G[n < 2]", "□(red ⇒ ¬red)", "red ~> n == 7"]
        options = [word for formula in formulas for word in ("--ltl", formula)]
        report = self.report("p.ini", *options, "--ltl", "[](n < 3) # small", status=1)
        self.assertEqual([each["verdict"] for each in report["results"][1:]],
                         ["violated"] * len(formulas) + ["holds"])

    def test_slips_that_get_a_warning(self):
        self.write("p.ini", CYCLE)
        for formula, code, words in [('F "n == 7"', "not-a-condition", "`F (n == 7)`"),
                                     ('"[](n < 2)"', "not-a-condition", "`([](n < 2))`"),
                                     ("all(i of [1..0] | [](n == i))", "vacuous", "is empty")]:
            with self.subTest(formula):
                found = self.report("p.ini", "--ltl", formula, status=0)["diagnostics"]
                self.assertIn(words, " ".join(each["message"] for each in found
                                              if each["code"] == code))
        nested = "all(i of [0..2] | all(j of [0..i - 1] | <>(n == j)))"
        report = self.report("p.ini", "--ltl", nested, status=0)
        self.assertNotIn("vacuous", [each["code"] for each in report["diagnostics"]])

    def test_both_models_read_a_bare_premise_in_the_first_state(self):
        """Of the many first states, trial runs meet few, so the search has to tell."""
        self.write("p.ini", "function main() { @init() {\n a = choose(1, 60)\n"
                   " n = a * 100 + choose(1, 60)\n n = 5\n n = 7 } }")
        for model in ["direct", "hosted"]:
            for value, is_vacuous in [(3741, False), (5, True)]:
                with self.subTest(model=model, value=value):
                    report = self.report("p.ini", "--ltl", f"n == {value} -> <>(n == 7)",
                                         "--model", model, status=0)
                    codes = [each["code"] for each in report["diagnostics"]]
                    self.assertEqual("vacuous" in codes, is_vacuous)

    def test_slips_that_are_refused(self):
        self.write("p.ini", CYCLE)
        for formula, message in [("in_rnage", "did you mean the block `in_range`"),
                                 ("AG n < 3", "in LTL, write `[] n < 3`"),
                                 ("EF n == 2", "--reach 'n == 2'"),
                                 ("AG(EF n == 0)", "has no form of this")]:
            with self.subTest(formula):
                self.assert_refused(["p.ini", "--ltl", formula], message)

    def test_no_needless_assumption(self):
        self.write("p.ini", "function main() {\n@init() {\nn = 0\nassume(n == 0)\n}\n"
                            "n % 2 == 0 && n < 4 { n++ }\nn * n == 1 || n > 2 && n < 4 { n++ }\n}")
        self.assertEqual(self.report("p.ini", "--check", "errors", status=0)["assumptions"], [])

    def test_a_process_that_ends_instead_of_waiting(self):
        text = ("process main() {\n@init() {\nready = false\ndone = false\nworker(ready, done)\n"
                "ready = true\n}\n}\nprocess worker(ready, done) {\n"
                "ready && !done { done = true }\n}")
        self.write("p.ini", text)
        _, result = self.report("p.ini", "--ltl", "<>done", status=1)["results"]
        self.assertIn("`await", " ".join(result["hints"]))
        self.write("p.ini", text.replace("ready = true", "ready = false"))
        _, result = self.report("p.ini", "--ltl", "<>done", status=1)["results"]
        self.assertNotIn("await", " ".join(result["hints"]))

    def test_a_rival_reader_is_named(self):
        self.write("p.ini", """process main() {
          @init() {
            served = false
            produce("token", 1)
          }
          $(take) take: @consume(t) [channel="token"] { served = true }
          @consume(t) [channel="token"] { produce("token", t) }
        }""")
        _, result = self.report("p.ini", "--ltl", "<>served", status=1)["results"]
        self.assertIn("another reader takes its message", " ".join(result["hints"]))

    def test_values_that_print_alike_or_hold_a_zero(self):
        self.write("p.ini", in_init('cells = ["a,b", "c"]', 'cells = ["a", "b,c"]',
                                    'frame = "a" + to_char(0) + "b"', "seen[frame] = frame",
                                    "assert(false)"))
        self.inicheck("p.ini", "--check", "errors", "--itf", "out.itf", "--save-trace", "saved",
                      status=1)
        last = self.load("out.itf")["states"][-1]
        self.assertEqual((last["main.cells"], last["main.frame"]), (["a", "b,c"], "a\0b"))
        text = self.inicheck("replay", "p.ini", "saved", "--trace", "full", status=0).stdout
        self.assertIn(r'"a\x00b"', text)

    def test_a_statement_among_rules(self):
        self.write("p.ini", "function main() {\n  x = 0\n  x < 3 {\n    x++\n  }\n}\n")
        self.assert_refused(["p.ini"], "@init")

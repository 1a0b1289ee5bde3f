"""An unknown input allows all that an `input` line does, and traces that guess keep opening.

So what is violated or reached with the line must not hold, or be dead, without it.
INICHECK_SEEDS=FIRST..LAST picks other seeds.
"""
import os
import random
import unittest

from workspace import Workspace

HEAD = """\
whole()->Int => "org.example.Source", "whole(..)"
real()->Double => "org.example.Source", "real(..)"
"""
INPUTS = """\
input whole in [-2147483647, -3, 0, 1, 2, 41, 2147483647]
input untyped in [-3, 0, 1, 2, 41]
input real in [-0.5, 0.0, 1.0, 2.5]
input read_keyboard in ["", "a", "ab", "no", "7", "add b"]
"""
# Each sort has its sources, the statements that change `x` and keep its sort, and tests.
SORTS = {
    "whole": (["whole()", "untyped()", "size(read_keyboard())"],
              ["x++", "x--", "x = -x", "x = x * 2", "x = x % 3", "x = 7 % x", "x = 0 - x",
               "x = max(x, 1)", "x = to_int(x / 2)", "x = x + x", "bump(x)"],
              ["x == 0", "x == 1", "x != 2", "x < 1", "x > 1", "x >= 41", "x", "x / 2 == 0.5"]),
    "real": (["real()", "untyped() * 0.5", "whole() / 2", "sqrt(untyped())"],
             ["x = x * 0.5", "x = -x", "x = x + 1.0", "x = 1.0 / x", "x = min(x, 0.5)",
              "x = sqrt(x)", "x = x / x", "x = 1.5 % x"],
             ["x > 0.0", "x < 1.0", "x == 0.5", "x >= 2.5", "x != 1.0", "x", "x != x",
              "!(x < 1.0 || x >= 1.0)"]),
    "text": (["read_keyboard()", '"a" + untyped()'],
             ["case size(x) > 0 { x[0] = 'g' }", "case size(x) > 0 { set(x[0], 'a') }",
              "case size(x) > 1 { swap(x[0], x[1]) }", "clear(x[0])", 'x = x + "b"',
              "println(x[1])", "println(parse_number(x))", "x = copy(x)", "println(rest(x))",
              'case x ~ regexp("(a)?(.*)", g, h) { println(g) }'],
             ['x == "no"', 'x == "go"', 'x != "ab"', 'x == ""', 'x < "b"', "size(x) == 2", "x[1]",
              "!rest(x)", "first(x) == 'g'", 'x ~ regexp("a.*")', 'x ~ regexp("[gb].?")']),
}
HELPERS = """\
function unused() { @init() { println(untyped() + read_keyboard()) } }
function bump(n) { @init() { n++ } }
function set(letter, value) { @init() { letter = value } }
"""


def probe(choose, name):
    """A function that tests an input, changes it and tests it again, with a line for each way."""
    sources, changes, tests = SORTS[choose(sorted(SORTS))]
    lines = [f"function {name}() {{ @init() {{", f"x = {choose(sources)}",
             f"case {choose(['', '!'])}({choose(tests)}) {{", choose(changes)]
    for _ in range(2):
        lines += [f"case {{ {choose(tests)} && {choose(tests)} {{", "println(1)", "} default {",
                  "println(0)", "} }"]
    return "\n".join(lines + ["} } }", ""])


def program(seed):
    choose = random.Random(seed).choice
    names = [f"probe{i}" for i in range(1 if seed % 2 else 30)]
    calls = "".join(f"way == {i} {{ {name}() }}\n" for i, name in enumerate(names))
    return (HEAD + f"function main() {{ @init() {{ way = choose(0, {len(names) - 1})\n"
            f"case {{\n{calls}}} }} }}\n" + "".join(probe(choose, name) for name in names)
            + HELPERS)


def dead_lines(result):
    return {line for finding in result["findings"]
            for line in range(finding["line"], finding["end_line"] + 1)}


class UnknownInputTest(Workspace):
    def results(self, text):
        self.write("probes.ini", text)
        report = self.report("probes.ini", "--check", "errors,undefined,overflow,deadcode",
                             status=1)
        return {result["check"]: result for result in report["results"]}

    def test_unknown_allows_all_that_an_input_line_does(self):
        first, _, last = os.environ.get("INICHECK_SEEDS", "1..6").partition("..")
        for seed in range(int(first), int(last or first) + 1):
            with self.subTest(seed=seed, program=program(seed)):
                known, unknown = self.results(program(seed) + INPUTS), self.results(program(seed))
                self.assertNotEqual(unknown["deadcode"]["verdict"], "inconclusive")
                self.assertLessEqual(dead_lines(unknown.pop("deadcode")),
                                     dead_lines(known.pop("deadcode")))
                for check, result in known.items():
                    if result["verdict"] == "violated":
                        self.assertNotEqual(unknown[check]["verdict"], "holds", check)

    def test_traces_of_version_1_keep_their_guesses(self):
        saved = self.load("guesses-version-1.json")["traces"]
        results = self.report("replay", "guesses.ini", "guesses-version-1.json",
                              status=0)["results"]
        self.assertEqual([[step["line"] for step in result["trace"]] for result in results],
                         [[step["line"] for step in trace["steps"]] for trace in saved])


if __name__ == "__main__":
    unittest.main()

"""`inicheck explain`."""
import re

from workspace import Workspace

PROGRAM = """function main() { @init() {
  a = false  b = false  c = false  x = 0  w = [false, false]
} }
//@ ltl answered { [](a -> <>b) }
"""
RUN = re.compile(r"A run that (\w+) it:\n.*\n((?:.*(?:true|false)\n)*) *and (?:so|.*state (\d))")


def program_of(rows, loop_start):
    """A program whose only run gives a, b and c these values."""
    def setting(state):
        return "  ".join(f"{name} = {values[state]}" for name, values in rows.items())

    count = len(next(iter(rows.values())))
    rules = "\n".join(
        f"at == {state} {{ atomic {{ {setting(following)}  at = {following} }} }}"
        for state in range(count) for following in [state + 1 if state + 1 < count else loop_start])
    return f"function main() {{ @init() {{ atomic {{ {setting(0)}  at = 0 }} }}\n{rules}\n}}"


class Explain(Workspace):
    def setUp(self):
        super().setUp()
        self.write("p.ini", PROGRAM)

    def explain(self, formula):
        text = self.inicheck("explain", "p.ini", "--ltl", formula, status=0).stdout
        self.assertLessEqual(max(map(len, text.splitlines())), 80)
        return text

    def field(self, formula, name):
        found = re.search(rf"{name}: +(.*(\n {{12}}.*)*)", self.explain(formula))
        return " ".join(found[1].split())

    def runs(self, formula):
        """By verb: the values of each condition, and the state at which the run goes on."""
        found = {}
        for verb, table, start in RUN.findall(self.explain(formula)):
            rows = {re.split(r"  +", row.strip())[0]: re.findall("true|false", row)
                    for row in table.splitlines()}
            found[verb] = rows, int(start or len(next(iter(rows.values())))) - 1
        return found

    def test_brackets(self):
        for formula, brackets in {
            "[] a -> b": "([]a) -> b",
            "always eventually a": "[](<>a)",
            "!a U b && c": "((!a) U b) && c",
            "a -> b -> c": "a -> (b -> c)",
            "[](a || b && c || x > 1)": "[](a || (b && c) || (x > 1))",
            "a ~> b": "[](a -> (<>b))",
            "[](a -> <>[<= 5] b)": "[](a -> (<>[<= 5] b))",
            "all(i of [0..1] | <>w[i])": "(for i = 0: <>w[i]) && (for i = 1: <>w[i])",
        }.items():
            self.assertEqual(self.field(formula, "read as"), brackets)

    def test_english(self):
        for formula, sentence in {
            "[] a -> b": "If `a` is always true, then `b` is true in the first state.",
            "answered": "Always, whenever `a` is true, `b` is eventually true.",
            "[]!(a && b)": "It never happens that `a` is true and `b` is true.",
            "[]<>!a": "`a` is false again and again, for ever.",
            "a W b": "`a` is true at each moment until `b` is true, or for ever if that never "
                     "happens.",
        }.items():
            self.assertEqual(self.field(formula, "in words"), sentence)

    def test_kinds(self):
        for formula, kind, matters in [
            ("[](a -> b)", "an invariant.", False), ("!<>a", "an invariant.", False),
            ("[](a -> []b)", "safety.", False), ("a W b", "safety.", False),
            ("[](a -> <>[<= 5] b)", "safety.", False), ("<>a", "liveness.", True),
            ("<>[]a", "liveness.", True), ("a U b", "liveness, with a part that is safety.", True),
        ]:
            text = self.field(formula, "kind")
            self.assertTrue(text.startswith(kind), text)
            self.assertIn("fairness matters" if matters else "fairness does not matter", text)

    def test_the_checker_agrees_with_the_runs(self):
        for formula in ["[](a -> <>b)", "(a U b) <-> (c V a)", "[]<>a && []<>!a && <>[](a W b)"]:
            runs = self.runs(formula)
            for verb, status in (("meets", 0), ("breaks", 1)):
                with self.subTest(formula=formula, verb=verb):
                    self.inicheck(self.write("run.ini", program_of(*runs[verb])), "--ltl", formula,
                                  status=status)

    def test_runs_are_not_empty_or_impossible(self):
        self.assertEqual(self.runs("[](x == 1 -> <>(x == 2))")["meets"],
                         ({"x == 1": ["true", "false"], "x == 2": ["false", "true"]}, 1))
        self.assertIn("was found that breaks it", self.explain("[](x > 3 -> x > 1)"))
        self.assertIn("was found that meets it", self.explain("<>a && []!a"))

    def test_many_conditions(self):
        runs = self.runs(" && ".join(f"[](x + {n} > 0)" for n in range(40)))
        self.assertEqual(set(map(tuple, runs["meets"][0].values())), {("true",)})
        self.assertIn(["false"], runs["breaks"][0].values())

    def test_the_formulas_of_the_file(self):
        self.assertIn("ltl answered\n", self.inicheck("explain", "p.ini", status=0).stdout)
        self.assert_refused(["explain", "door.ini"], "no formula to explain")
        self.assert_refused(["explain", "p.ini", "--ltl", "[]absent"], "absent")

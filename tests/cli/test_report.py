"""The report for people, and what a terminal shows during a search."""
import re
import signal

from workspace import DOOR, PATIENCE_SECONDS, Workspace

STEP_ROW = re.compile(r"^\|? +(\d+)  ", re.MULTILINE)


class TextReport(Workspace):
    def text(self, *arguments, status=1):
        text = self.inicheck(*arguments, status=status).stdout
        self.assertLessEqual(max(map(len, text.splitlines())), 80, text)
        self.assertNotRegex(text, r"[\x00-\x09\x0b-\x1f]| \n")
        return text

    def test_a_line_for_each_check(self):
        self.assertEqual([line.split() for line in self.text("spinner.ini").splitlines()[:5]],
                         [["errors", "holds"], ["undefined", "holds"], ["loops", "violated"],
                          ["deadlock", "holds"], ["deadcode", "violated"]])

    def test_a_violation_has_its_place_and_source(self):
        self.assertRegex(self.text("countdown.ini"),
                         r"\ncountdown\.ini:10:5: error: .*\[errors\]\n"
                         r"   10 \|     assert\(left != 0\)\n      \|     \^{17}\n")

    def test_only_changes_that_matter(self):
        arguments = ("door.ini", "--ltl", "[](floor == 0)")
        self.assertEqual(self.text(*arguments).count("moving = true"), 1)
        self.assertEqual(self.text(*arguments, "--trace", "full").count("moving = true"), 2)

    def test_the_repeated_part_is_marked(self):
        result = self.report("spinner.ini", "--check", "loops", status=1)["results"][0]
        start = result["loop_start"]
        self.assertRegex(
            self.text("spinner.ini", "--check", "loops"),
            rf"\n\+-> .*for ever\n\| +{start}  .*\n(\|.*\n)*\+-- back to step {start}\n")

    def test_long_traces_are_folded(self):
        count = len(self.report("countdown.ini", status=1)["results"][0]["trace"])
        short = self.text("countdown.ini")
        shown = STEP_ROW.findall(short)
        folded = sum(map(int, re.findall(r"\.\.\.  (\d+) steps", short)))
        self.assertLess(len(shown), count / 2)
        self.assertEqual((len(shown) + folded, shown[-1]), (count, str(count)))
        full = self.text("countdown.ini", "--trace=full")
        self.assertEqual(STEP_ROW.findall(full), [str(n + 1) for n in range(count)])

    def test_library_steps_are_folded(self):
        name = self.write("sum.ini", 'import "ini/lib/collect.ini"\n\nfunction main() {\n'
                          "  doubled = [1, 2].map(n => n * 2)\n  assert(doubled[0] == 1)\n}\n")
        self.assertRegex(self.text(name, "--check", "errors"), r"\d+ steps in collect\.ini")

    def test_library_variables_are_left_out(self):
        name = self.write("sum.ini", 'import "ini/lib/collect.ini"\n\nfunction main() {\n'
                          '  doubled = [1, 2].map(n => n * 2)\n  error("no")\n}\n')
        short = self.text(name, "--check", "errors")
        self.assertIn("doubled = [2,4]", short)
        self.assertNotRegex(short, r"= \[1,2\]")
        self.assertRegex(self.text(name, "--check", "errors", "--trace", "full"),
                         r"map\.\w+ = \[1,2\]")

    def test_the_last_values_of_a_formula(self):
        self.assertIn("\n  at the end: open = true, moving = true\n", self.text(*DOOR))
        self.assertNotIn("at the end:", self.text("door.ini", "--ltl", "<>(floor == 7)"))

    def test_many_last_values(self):
        names = [f"variable_number_{n}" for n in range(10)]
        settings = " ".join(f'{name} = "{"x" * 9 * n}"' for n, name in enumerate(names))
        name = self.write("many.ini", f"function main() {{ @init() {{ {settings} }} }}")
        text = self.text(name, "--ltl", "[](" + " || ".join(f'{n} == "y"' for n in names) + ")")
        last = text.partition("at the end: ")[2]
        self.assertEqual(re.findall(r"variable_number_\d", last), names[:8])
        self.assertTrue(last.rstrip().endswith(" ..."), last)

    def test_names_of_channels_and_threads_stay_readable(self):
        name = self.write("post.ini", """process main() {
  @init() { produce("to 1", 7) }
  a_rather_long_label: @consume(letter) [channel="to 1"] { assert(letter == 0) }
}
""")
        text = self.text(name, "--check", "errors")
        self.assertIn('sends 7 to "to 1"', text)
        self.assertRegex(text, r"\n +\d+ +a_rather_long_label +3  assert")

    def test_a_warning_that_may_explain_an_error(self):
        name = self.write("pick.ini", "function main() {\n  box = [size = 1]\n  unheard_of()\n"
                          "  println(true ? 2 : box.size)\n}\n")
        errors = self.inicheck(name, status=2).stderr
        self.assertEqual(re.findall(r"warning: .*\[(.*)\]", errors), ["surprising-precedence"])

    def test_the_clock(self):
        text = self.text("door.ini", "--timed", "--ltl", "[](floor == 0)")
        self.assertRegex(text, r"step +ms +thread")
        self.assertRegex(text, r"\d+ +500 +main\.motor +14 ")

    def test_guesses_are_named(self):
        name = self.write("guess.ini", "function main() { @init() { assert(level() < 5) } }")
        text = self.text(name)
        self.assertIn("guess: ", text)
        self.assertIn("not exact", text)

    def test_long_lines_and_control_characters(self):
        long = "a_rather_long_name" * 5
        name = self.write("wide.ini", f'function main() {{\n\t@init() {{ {long} = "\x1b[2J{long}"'
                          f"\tprintln({long}) error({long}) }}\n}}\n")
        for arguments in ([], ["--trace", "full"]):
            self.assertIn("\\x1b[2J", self.text(name, *arguments))

    def test_each_violation_names_its_formula(self):
        text = self.text("blocks.ini", "--ltl", "small", "--ltl", "[](n\n  < 1)")
        self.assertEqual(re.findall(r"  formula: (.*)", text), ["[](n < 2)", "[](n < 1)"])

    def test_assumptions(self):
        self.assertIn("\nAssumptions:\n  - ", self.text("door.ini", status=0))

    def test_one_reason_is_given_once(self):
        text = self.text("tally.ini", "--check", "errors,undefined", "--timeout", "1", status=3)
        self.assertIn("\nInconclusive: errors, undefined\n", text)

    def test_the_same_every_time(self):
        self.assertEqual(self.text(*DOOR), self.text(*DOOR, "--jobs", "1"))


class OnATerminal(Workspace):
    def test_colour(self):
        self.assertIn("\x1b[1;31mviolated", self.terminal(*DOOR).read_until("Assumptions"))

    def test_no_color(self):
        text = self.terminal(*DOOR, NO_COLOR="1").read_until("Assumptions")
        self.assertNotRegex(text, r"\x1b\[[\d;]*m")

    def test_progress_and_then_the_verdicts_so_far(self):
        terminal = self.terminal("tally.ini", "--timeout", "0", NO_COLOR="1")
        self.assertRegex(terminal.read_until(" MB"), r"\r\d+ s: \S+ states, \S+/s, depth \S+, \d+")
        terminal.child.send_signal(signal.SIGINT)
        self.assertIn("\r\x1b[Kerrors ", terminal.read_until("inconclusive"))
        self.assertEqual(terminal.child.wait(PATIENCE_SECONDS), 3)

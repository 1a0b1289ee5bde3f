"""Programs beyond what Spin takes as Promela get the right verdict, or a message in INI's terms."""
import os
import re
import subprocess
from xml.etree import ElementTree

from workspace import HOSTED, PATIENCE_SECONDS, Workspace

COUNTER = "process main() {\n@init() { n = 0 }\n@every() [time=1] { n = (n + 1) % 40 }\n}\n"
OF_THE_TOOLS = re.compile(r"\b(spin|pan|tcc|gcc|d_step|VECTORSZ|proctype)\b|\.pml", re.I)


def lines(template, count):
    return "".join(template.format(i=i, next=i + 1) + "\n" for i in range(count))


class Limit(Workspace):
    def verdicts(self, *arguments, status):
        return {result["check"]: result["verdict"]
                for result in self.report(*arguments, status=status)["results"]}

    def tool(self, *command):
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True,
                              timeout=PATIENCE_SECONDS)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def assert_spin_takes(self, arguments, is_violated):
        """A model that stands alone must also give the verdict."""
        self.inicheck("promela", *arguments, "-o", "model.pml", status=0)
        if "INICHECK_SANITIZED" in os.environ:  # the plain build has printed the same
            return
        self.assertNotRegex(self.tool("spin", "-a", "model.pml"), "(?i)error")
        if "needs inicheck's runtime" in (self.folder / "model.pml").read_text():
            return
        self.tool("tcc", "-w", "-o", "pan", "pan.c")
        claims = re.findall(r"(?m)^(?:never|ltl) (\w+)", (self.folder / "model.pml").read_text())
        output = "".join(self.tool("./pan", "-a", "-n", "-w14", "-m20000", *choice)
                         for choice in [("-N", name) for name in claims] or [()])
        self.assertEqual(max(re.findall(r"errors: (\d)", output)), str(int(is_violated)))
        self.assertNotIn("depth too small", output)

    def assert_drawn(self, *arguments):
        self.inicheck("graph", *arguments, "-o", "picture.svg", status=0)
        picture = ElementTree.parse(self.folder / "picture.svg")
        self.assertIn("main", "".join(picture.getroot().itertext()))

    def assert_checked(self, check, twin):
        """`twin(0)` is a program that holds and `twin(1)` one that does not, each with options."""
        good, bad = ([self.write(f"twin{fault}.ini", twin(fault)[0]), *twin(fault)[1:]]
                     for fault in (0, 1))
        self.assertEqual(set(self.verdicts(*good, status=0).values()), {"holds"})
        verdicts = self.verdicts(*bad, "--html", "page.html", status=1)
        self.assertEqual(verdicts[check], "violated")
        self.assertNotIn("inconclusive", verdicts.values())
        self.assertEqual(set(self.verdicts(*good, *HOSTED, status=0).values()), {"holds"})
        self.assertEqual(self.verdicts(*bad, *HOSTED, status=1), verdicts)
        self.assertRegex((self.folder / "page.html").read_text(), r'"verdict": ?"violated"')
        self.assert_spin_takes(good, False)
        self.assert_spin_takes(bad, True)
        self.assert_drawn(bad[0])
        self.assert_drawn(*bad, "--view", "trace")

    def assert_told(self, arguments, message):
        done = self.inicheck(*arguments, status=2)
        self.assertIn(message, done.stderr)
        self.assertNotRegex(done.stderr, OF_THE_TOOLS)


class Size(Limit):
    def test_a_rule_of_3000_statements(self):
        self.assert_checked("errors", lambda fault: [
            "function main() {\n@init() {\nx = 0\n" + lines("x = x + 1", 3000)
            + f"assert(x == {3000 + fault})\n}}\n}}\n"])
        self.assert_told(["graph", "twin1.ini", "--view", "states", "-o", "states.svg"],
                         "too large to draw")

    def test_500_rules(self):
        self.assert_checked("errors", lambda fault: [
            "function main() {\n@init() { n = 0 }\n" + lines("n == {i} {{ n++ }}", 500)
            + f"@end() {{ assert(n == {500 + fault}) }}\n}}\n"])

    def test_1000_variables(self):
        total = " + ".join(f"v{i}" for i in range(1000))
        self.assert_checked("errors", lambda fault: [
            "function main() {\n@init() {\n" + lines("v{i} = {i}", 1000)
            + f"assert({total} == {sum(range(1000)) + fault})\n}}\n}}\n"])


class Length(Limit):
    def test_names_of_5000_characters_that_differ_in_the_last(self):
        one, other, function, label, channel, formula = ("n" * 4999 + last for last in "abcdef")
        self.assert_checked("ltl", lambda fault: [f"""
            function {function}({one}) {{ @init() {{ return {one} + 1 }} }}
            process main() {{
              @init() {{ {one} = 0  {other} = 3  produce("{channel}", 1) }}
              {label}: @consume(x) [channel="{channel}"] {{ {one} = {function}(x) stop({label}) }}
            }}
            ltl {formula} {{ <>({one} == {2 + fault} && {other} == 3) }}
            """])

    def test_a_formula_of_5_kilobytes(self):
        def formula(fault):
            return "[](" + " || ".join(f"n == {i}" for i in reversed(range(fault, 450))) + ")"

        self.assertGreater(len(formula(1)), 5 * 1024)
        self.assert_checked("ltl", lambda fault: [COUNTER, "--ltl", formula(fault)])

    def test_one_with_170_temporal_parts(self):
        formula = " && ".join(f"[](n == {i} -> <>(n == 0))" for i in range(170))
        self.assert_checked("ltl", lambda fault: [
            COUNTER, "--ltl", formula + f" && [](n < {1000 - 999 * fault})"])

    def test_one_with_too_many_conditions_in_a_part(self):
        formula = " || ".join(f"<>(n == {i})" for i in range(170))
        arguments = [self.write("counter.ini", COUNTER), "--ltl", formula]
        for command in (["check"], ["check", "--html", "page.html"], ["promela"],
                        ["graph", "-o", "picture.svg"]):
            self.assert_told(command + arguments, "in a part that cannot be split")


class Processes(Limit):
    def test_300_processes_that_each_wait_for_the_next(self):
        self.assert_checked("errors", lambda fault: [f"""
            process link(n) {{
              @init() {{
                case n < 300 {{
                  return 1 + link(n + 1)
                }} else {{
                  return 1
                }}
              }}
            }}
            function main() {{
              assert(link(1) == {300 + fault})
            }}
            """])

    def test_more_channels_than_spin_has(self):
        name = self.write("relays.ini", (
            "process main() {\n@init() {\n" + lines('relay("c{i}", "c{next}")', 300) + "}\n}\n"
            "process relay(inbox, outbox) {\n"
            "@consume(v) [channel=inbox] { produce(outbox, v) }\n}\n"))
        self.assert_spin_takes([name], False)

    def test_300_processes_with_more_orders_than_can_be_searched(self):
        name = self.write("crowd.ini", (
            "process main() {\n@init() {\n" + lines("member({i})", 300) + "}\n}\n"
            'process member(n) {\n@init() { produce("roll", n) }\n}\n'
            'ltl fits { [](pending("roll") <= 300) }\n'))
        [result] = self.report(name, "--check", "ltl", "--timeout", "1", status=3)["results"]
        self.assertIn("the time ran out", result["reason"])
        self.assertNotRegex(result["reason"], OF_THE_TOOLS)

    def test_300_processes_with_a_channel_each(self):
        name = self.write("relays.ini", (
            "process main() {\n@init() {\n" + lines('relay("c{i}", "c{next}")', 300)
            + 'produce("c0", 0)\n}\n}\nprocess relay(source, target) {\n'
            "e: @consume(v) [channel=source] { produce(target, v + 1) stop(e) }\n}\n"))
        self.assert_spin_takes([name], False)
        self.assert_drawn(name)

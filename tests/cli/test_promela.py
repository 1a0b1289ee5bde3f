"""`inicheck promela`: the real Spin must give the readable model the verdicts that inicheck gives.

The two share only the step graph and the automata, so each is a check on the other.
With $PROMELA_CASES set to folders (separated by colons), their programs are compared instead.
"""
import json
import os
import re
import shlex
import subprocess
import tempfile
import unittest
from pathlib import Path

INICHECK = os.path.abspath(os.environ["INICHECK"])
CASES = Path(__file__).resolve().parent.parent / "cases" / "promela"
CHECK = re.compile(r"^// check:(.*)=>", re.MULTILINE)
FORMULA = re.compile(r"\bltl \w+ *\{|declare predicate")
PATIENCE = 300
STANDS_ALONE = "in Promela, written by inicheck"


def run(folder: Path, *argv: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        argv, cwd=folder, capture_output=True, text=True, timeout=PATIENCE, check=False
    )


def option_sets(program: Path) -> list[list[str]]:
    """Those of its `// check:` lines, each once, with the checks that the model has."""
    found: list[list[str]] = []
    for line in CHECK.findall(program.read_text(encoding="utf-8")):
        options = shlex.split(re.sub(r"--check \S+", "", line))
        if options not in found:
            found.append(options)
    return found


class PromelaCase(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def succeed(self, *argv: str) -> str:
        done = run(self.folder, *argv)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def translate(self, program: Path | str, *options: str) -> str:
        if isinstance(program, str):
            (self.folder / "p.ini").write_text(program, encoding="utf-8")
            program = self.folder / "p.ini"
        model = self.succeed(INICHECK, "promela", str(program), *options)
        (self.folder / "model.pml").write_text(model, encoding="utf-8")
        return model

    def search(self, *definitions: str) -> str:
        """What `spin -run` would print, but sooner."""
        self.assertEqual(self.succeed("spin", *definitions, "-a", "model.pml"), "")
        self.succeed("tcc", "-o", "pan", "pan.c")
        output = self.succeed("./pan", "-a", "-n", "-w14", "-m20000")
        if "depth too small" in output:
            output = self.succeed("./pan", "-a", "-n", "-w20", "-m5000000")
        if "errors: 0" in output:
            self.assertNotRegex(output, "depth too small|not completed")
        return output

    def verdict(self, check: str) -> str:
        output = self.search(f"-DCHECK={check}")
        self.assertNotIn("_suffice", output)
        if "errors: 0" in output:
            return "holds"
        self.assertRegex(output, r"acceptance cycle \(at|violated .*(no_error|no_deadlock|_holds)")
        return "violated"


class Verdicts(PromelaCase):
    def compare(self, program: Path, options: list[str], with_safety: bool) -> None:
        if with_safety:
            has_formulas = FORMULA.search(program.read_text(encoding="utf-8"))
            options = [*options, "--check", "errors,deadlock" + (",ltl" if has_formulas else "")]
        self.assertIn(STANDS_ALONE, self.translate(program, *options))
        report = json.loads(run(self.folder, INICHECK, str(program), "--json", *options).stdout)
        formulas = [result for result in report["results"] if result["check"] == "ltl"]
        checks = {str(number): result for number, result in enumerate(formulas, 1)}
        for result in report["results"]:
            if with_safety and result["check"] != "ltl":
                checks[result["check"].upper()] = result
        self.assertTrue(checks, report)
        for check, result in checks.items():
            self.assertEqual(self.verdict(check), result["verdict"], check)

    def test_spin_agrees_with_inicheck(self) -> None:
        folders = os.environ.get("PROMELA_CASES", str(CASES)).split(":")
        programs = sorted(path.resolve() for name in folders for path in Path(name).glob("*.ini"))
        self.assertTrue(programs)
        for program in programs:
            for index, options in enumerate(option_sets(program)):
                with self.subTest(program=program.name, options=options):
                    self.compare(program, options, index == 0 or "--ltl" not in options)


class Models(PromelaCase):
    def test_spin_run_takes_it_as_it_is(self) -> None:
        self.translate(CASES / "fairness.ini", "--ltl", "<>!served", "--ltl", "<>served")
        output = self.succeed("spin", "-run", "-O0", "-w16", "model.pml")
        self.assertIn("acceptance cycle (at", output)

    def test_an_error_is_found_beyond_the_end_of_a_formula(self) -> None:
        program = "function main() { @init() { x = 1 x = 2 assert(x == 1) } }"
        self.translate(program, "--ltl", "<>(x == 1)")
        self.assertRegex(self.search(), "violated .*no_error")

    def test_a_rule_is_a_branch_under_its_line(self) -> None:
        model = self.translate("function main() {\n@init() { n = 0 }\nn < 3 {\nn++\n}\n}\n")
        self.assertRegex(model, r"/\* 3: n < 3 \*/\n +:: atomic \{ AT\(line3\) && v_main_n < 3 ->")
        self.assertRegex(model, r"/\* 4: n\+\+ \*/\n +atomic \{ v_main_n = v_main_n \+ 1;")

    def test_bounds_fail_loudly_and_can_be_raised(self) -> None:
        self.translate(
            "function main() { @init() { down(20) } }\n"
            "function down(n) { n > 0 { down(n - 1) return } }"
        )
        self.assertIn("violated members_suffice", self.search())
        self.assertIn("errors: 0", self.search("-DPOOL_down=21"))
        self.translate(
            'process main() { @init() { n = 0 } n < 20 { n++ produce("c", n) }\n'
            '@consume(v) [channel = "c"] && false {} }',
            "--overlap", "1",
        )
        self.assertIn("violated queues_suffice", self.search())
        self.assertIn("errors: 0", self.search("-DQUEUE_BOUND=20"))
        self.translate("function main() { !x { x = 2147483647 + 1 } }")
        self.assertIn("violated ints_suffice", self.search())

    def test_text_of_the_program_stays_in_comments(self) -> None:
        model = self.translate(
            'function main() { @init() { len = "*/ \x1b /* \\\\" assert(len != "é") } }',
            "--ltl", '[](len != "*/")',
        )
        self.assertNotIn("\x1b", model)
        self.assertIn("errors: 0", self.search())

    def test_many_steps(self) -> None:
        rules = "".join(f"n == {i} {{ n++ }}\n" for i in range(300))
        self.translate(
            "function main() { @init() { n = 0 }\n" + rules + "@end() { assert(n < 300) } }"
        )
        self.assertRegex(self.search(), "violated .*no_error")

    def test_what_plain_promela_cannot_hold_gets_the_runtime(self) -> None:
        for body, options, reason in [
            ("l = [1, 2]", [], "a list"),
            ("x = 1.5 assert(x > 1.0)", [], "a float"),
            ("sleep(5)", ["--timed"], "--timed"),
        ]:
            with self.subTest(reason=reason):
                model = self.translate(f"function main() {{ @init() {{ {body} }} }}", *options)
                self.assertNotIn(STANDS_ALONE, model)
                self.assertIn(reason, model[: model.index("*/")])


if __name__ == "__main__":
    unittest.main()

"""The direct model: what `inicheck promela` prints is plain Promela, and is what Spin searches."""
import os
import re
import shlex
import subprocess
import unittest
from pathlib import Path

from running import messages
from workspace import DIRECT, DOOR, HOSTED, PATIENCE_SECONDS, Workspace

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "tests" / "cases"
CHECK = re.compile(r"^// check:(.*)=>", re.MULTILINE)
CLAIM = re.compile(r"^(?:never|ltl) (\w+)", re.MULTILINE)
COMMENT = re.compile(r"/\*.*?\*/", re.DOTALL)
UPLOADER = (str(ROOT / "models" / "uploader.ini"), "--ltl", "[](sending -> sealed)")
HASTY_UPLOADER = (str(ROOT / "models" / "uploader_unsynchronised.ini"), *UPLOADER[1:])

REAL_NUMBER = """function main() {
  @init() {
    x = 0.5
  }
  x < 2.0 {
    x = x * 1.5
  }
}
"""

# Trial runs pick the way that adds an entry too seldom to find out how long the list gets.
RARE_GROWTH = """function main() {
  @init() {
    l = [0]
  }
  size(l) < 20 && choose(0, 7) == size(l) %% 8 {
    l[size(l)] = 1
  }
  @end() {
    assert(size(l) <= %d)
  }
}
"""


def lines_of_code(text):
    return [line for line in COMMENT.sub("", text).splitlines() if line.strip()]


class Promela(Workspace):
    def tool(self, *command):
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True,
                              timeout=PATIENCE_SECONDS)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def translate(self, *question):
        model = self.inicheck("promela", *question, *DIRECT, status=0).stdout
        self.assertNotRegex(COMMENT.sub("", model), r"\bc_(code|expr|decl|state|track) *[{\[\"]")
        self.write("model.pml", model)
        return model

    def spin_finds_fault(self, *question):
        """As `spin -run` does for each claim, but with a quicker compiler. It leaves the trail."""
        claims = CLAIM.findall(self.translate(*question))
        self.assertNotIn("Error", self.tool("spin", "-a", "model.pml"))
        self.tool("tcc", "-w", "-o", "pan", "pan.c")
        for choice in [("-a", "-N", name) for name in claims] or [()]:
            output = self.tool("./pan", "-n", "-w14", "-m100000", *choice)
            if "errors: 0" not in output:
                self.assertIn("pan: wrote", output)
                return True
            self.assertNotRegex(output, "depth too small|not completed")
        return False


@unittest.skipIf("INICHECK_SANITIZED" in os.environ, "Spin gets the same text from either build")
class PlainSpin(Promela):
    def test_it_agrees_with_each_case(self):
        programs = sorted((CASES / "promela").glob("*.ini"))
        asked = compared = 0
        for program in programs:
            for line in CHECK.findall(program.read_text()):
                words = shlex.split(line.replace("--model direct", ""))
                question = [str(program), *(words or ["--check", "errors,deadlock"])]
                asked += 1
                if "no-direct-model" in self.inicheck("promela", *question, status=0).stderr:
                    continue
                compared += 1
                with self.subTest(program.name, options=words):
                    is_violated = self.spin_finds_fault(*question)
                    self.inicheck(*question, *HOSTED, status=int(is_violated))
                    if is_violated:
                        self.inicheck("replay", question[0], "model.pml.trail", *question[1:],
                                      status=0)
        self.assertGreater(compared, asked * 0.8)

    def test_spin_run_takes_it_as_it_is(self):
        fairness = str(CASES / "promela" / "fairness.ini")
        for question, said in ((UPLOADER, "errors: 0"),
                               ((fairness, "--ltl", "<>served"), "acceptance cycle (at")):
            self.translate(*question)
            self.assertIn(said, self.tool("spin", "-run", "-O0", "-w16", "model.pml"))

    def test_its_simulator_prints_what_the_program_prints(self):
        name = self.write("p.ini", 'function main() { @init() { n = 0 }\n'
                                   'n < 3 { n++ println("100% of " + n) } }')
        self.translate(name)
        self.assertEqual(re.findall(r"100.*", self.tool("spin", "model.pml")),
                         self.inicheck("run", name, status=0).stdout.splitlines())

    def test_an_error_is_found_beyond_the_end_of_a_formula(self):
        name = self.write("p.ini", "function main() { @init() { x = 1 x = 2 assert(x == 1) } }")
        answer = self.report(name, "--ltl", "<>(x == 1)", *DIRECT, status=1)
        self.assertEqual([each["verdict"] for each in answer["results"]], ["violated", "holds"])


class Text(Promela):
    def test_the_searched_model_is_the_printed_one(self):
        for question, status in ((UPLOADER, 0), (DOOR, 1), (("door.ini", "--check", "races"), 1)):
            with self.subTest(question):
                answer = self.report(*question, "--keep", "kept", status=status)
                self.assertEqual(answer["results"][-1]["model"], "direct")
                self.assertEqual((self.folder / "kept" / "model.pml").read_text(),
                                 self.inicheck("promela", *question, status=0).stdout)

    def test_the_uploader_is_short(self):
        for question in (UPLOADER, UPLOADER[:1]):
            self.assertLessEqual(len(lines_of_code(self.translate(*question))), 45)

    @unittest.skipIf("INICHECK_SANITIZED" in os.environ, "each model is a case too")
    def test_the_models_translate_and_stay_short(self):
        programs, ratios = sorted((ROOT / "models").glob("*.ini")), []
        for program in programs:
            timed = ["--timed"] * ("// check: --timed" in program.read_text())
            done = self.inicheck("promela", str(program), *timed, status=0)
            source = re.sub(r"//.*", "", program.read_text())
            if "no-direct-model" not in done.stderr:
                ratios.append(len(lines_of_code(done.stdout)) / len(lines_of_code(source)))
        self.assertGreaterEqual(len(ratios), len(programs) * 33 / 37)
        self.assertLessEqual(sorted(ratios)[len(ratios) // 2], 3)

    @unittest.skipIf("INICHECK_SANITIZED" in os.environ, "each classic is a case too")
    def test_four_classics_in_five_translate(self):
        warned = ["no-direct-model" in self.inicheck("promela", str(program), status=0).stderr
                  for program in (CASES / "classics").glob("*.ini")]
        self.assertLess(sum(warned), len(warned) / 5)

    def test_unreduced_each_function_is_a_proctype(self):
        program = CASES / "classics" / "dekker.ini"
        names = re.findall(r"(?m)^(?:function|process) (\w+)", program.read_text())
        model = self.translate(str(program), "--no-reduce")
        self.assertGreater(len(names), 2)
        self.assertLessEqual(set(names), set(re.findall(r"proctype (\w+)\(", model)))
        self.assertNotIn("Error", self.tool("spin", "-a", "model.pml"))


class Trails(Promela):
    def replay(self, program, *options):
        self.assertTrue(self.spin_finds_fault(program, *options))
        return self.report("replay", program, "model.pml.trail", *options, status=0)["results"][0]

    def test_a_formula_is_broken_in_ini_lines(self):
        result = self.replay(*HASTY_UPLOADER)
        self.assertEqual((result["check"], result["verdict"]), ("ltl", "violated"))
        self.assertLessEqual({"sending = true", "sealed = false"},
                             {step["text"] for step in result["trace"]})

    def test_a_cycle_an_error_and_a_deadlock(self):
        self.assertTrue(self.replay("door.ini", "--ltl", "<>[]open")["loop_start"])
        for program, check in (("canteen.ini", "errors"),
                               (str(CASES / "promela" / "stuck_for_good.ini"), "deadlock")):
            result = self.replay(program, "--check", check)
            self.assertEqual((result["check"], result["verdict"]), (check, "violated"))

    def test_a_trail_of_another_model_is_refused(self):
        self.assertTrue(self.spin_finds_fault(*HASTY_UPLOADER))
        for program, *options in (UPLOADER, ("canteen.ini",),
                                  (HASTY_UPLOADER[0], "--check", "deadlock"),
                                  (self.write("real.ini", REAL_NUMBER),)):
            with self.subTest(program):
                answer = self.report("replay", program, "model.pml.trail", *options, status=2)
                self.assertEqual(answer["results"], [])
                refusal, = messages(answer, "bad-trace")
                self.assertRegex(refusal, "trail of another model|no counterexample of the model")

    def test_so_is_a_damaged_one(self):
        for trail in ("1:2", "1:0:99999\n", "1:300:1\n", "-1:-1:-1\n", "-2:7:-2\n1:0:0\n", ":\n"):
            with self.subTest(trail):
                self.inicheck("replay", DOOR[0], self.write("t.trail", trail), *DOOR[1:], status=2)


class Obstacles(Promela):
    def setUp(self):
        super().setUp()
        self.write("real.ini", REAL_NUMBER)

    def obstacle(self, *arguments, status):
        found, = self.report(*arguments, status=status)["diagnostics"]
        self.assertEqual((found["code"], found["line"], found["column"]), ("no-direct-model", 3, 9))
        self.assertIn("no Int", found["message"])
        return found["severity"]

    def test_promela_warns_and_prints_the_hosted_model(self):
        self.assertEqual(self.obstacle("promela", "real.ini", status=0), "warning")
        asked_for = self.inicheck("promela", "real.ini", *HOSTED, status=0)
        self.assertEqual(asked_for.stderr, "")
        self.assertIn("needs inicheck's runtime", asked_for.stdout)
        self.assertEqual(self.inicheck("promela", "real.ini", status=0).stdout, asked_for.stdout)

    def test_the_direct_model_is_refused(self):
        for command in ("promela", "check"):
            self.assertEqual(self.obstacle(command, "real.ini", *DIRECT, status=2), "error")

    def test_the_report_names_the_model_only_if_it_is_a_surprise(self):
        text = " ".join(self.inicheck("real.ini", status=0).stdout.split())
        self.assertRegex(text, r"Model: hosted.*no Int.*\(real\.ini:3\)")
        for arguments in (UPLOADER, ("real.ini", *HOSTED)):
            self.assertNotIn("Model:", self.inicheck(*arguments, status=0).stdout)

    def test_json_always_names_it(self):
        for arguments, model in ((UPLOADER, "direct"), ((*UPLOADER, *HOSTED), "hosted"),
                                 (("real.ini", "--check", "loops"), "hosted")):
            self.assertEqual(self.report(*arguments, status=0)["results"][-1]["model"], model)


class Bounds(Promela):
    def check(self, text, *options, status):
        return self.report(self.write("p.ini", text), "--check", "errors", *options,
                           status=status)["results"][0]

    def test_one_that_is_too_low_is_raised(self):
        self.assertTrue(self.spin_finds_fault(self.write("p.ini", RARE_GROWTH % 20), "--check",
                                              "errors"))
        self.assert_refused(["replay", "p.ini", "model.pml.trail", "--check", "errors"],
                            "no fault of the program")
        self.assertEqual(self.check(RARE_GROWTH % 20, *DIRECT, status=0)["model"], "direct")
        self.assertEqual(self.check(RARE_GROWTH % 19, *DIRECT, status=1)["findings"][0]["line"], 9)

    def test_a_fault_past_the_highest_is_found_by_the_hosted_model(self):
        for text in ("function main() { @init() { l = [0] }\n"
                     "size(l) < 400 { l[size(l)] = 1 } @end() { assert(l[399] == 0) } }",
                     "function main() { @init() { down(80) } }\n"
                     "function down(n) { @init() { assert(n > 0) down(n - 1) } }",
                     'process main() { @init() { n = 0 } n < 100 { n++ produce("c", n) }\n'
                     '@consume(v) [channel="c"] && n == 100 { assert(v < 100) } }'):
            with self.subTest(text):
                self.assertEqual(self.check(text, "--overlap", "1", status=1)["model"], "hosted")

    def test_numbers_wrap_as_in_ini(self):
        text = ("function main() { @init() { n = %d + choose(0, 1) n++ assert(n > 0) } }")
        for highest in (255, 32767):
            self.check(text % (highest - 1), *DIRECT, status=0)
        self.check(text % 2147483646, *DIRECT, status=1)


class UsersText(Promela):
    def assert_decided(self, program, true_formula, false_formula):
        """By plain Spin and by inicheck."""
        name = self.write("p.ini", program)
        for formula, status in ((true_formula, 0), (false_formula, 1)):
            self.assertEqual(self.spin_finds_fault(name, "--ltl", formula), bool(status))
            self.inicheck(name, "--ltl", formula, *DIRECT, status=status)

    def test_names_of_promela_of_c_and_of_pan(self):
        names = ("len run timeout linux unix errno now uerror static chan never np_ "
                 "errors depth trpt only owed halted begun formula active printf "
                 "int8_t accept_0 state_0 end_1 sv").split()
        self.assert_decided(
            "process main() {\n@init() {\n" + "".join(f"{name} = 0\n" for name in names)
            + "}\nskip: @every() [time=1] {\n"
            + "".join(f"{name} = 1 - {name}\n" for name in names) + "}\n}\n",
            "[](" + " + ".join(names) + f" <= {len(names)})", "<>[](errors + sv + len == 0)")

    def test_names_of_processes_events_channels_and_formulas(self):
        self.assert_decided("""
            process main() { @init() { n = 0  proctype(n)  produce("do od; #x", 1) } }
            process proctype(n) {
              d_step: @consume(mtype) [channel="do od; #x"] { n = mtype  stop(d_step) }
            }
            ltl init { <>(main.n == 1) }
            ltl error { [](main.n == 0) }""", "init", "error")

    def test_strings(self):
        hostile = '"*/ \x1b %s%n \\" /* é \\\\"'
        self.assert_decided(
            f'process main() {{ @init() {{ s = "*/" }}\n'
            f'@every() [time=1] {{ s = {hostile} println({hostile}) s = "skip" }} }}',
            f'[]<>(s == {hostile})', '[](s == "*/" || s == "skip")')
        self.assertNotIn("\x1b", (self.folder / "model.pml").read_text())

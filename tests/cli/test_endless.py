"""Programs whose data grows: their loops, their proofs, and what is said when there is neither.

INICHECK_SEEDS=FIRST..LAST picks other random programs.
"""
import json
import os
import re
import subprocess
import unittest
from pathlib import Path

from random_ledgers import Ledger
from random_loops import Loop
from random_programs import Program
from workspace import INICHECK, Workspace

CASES = Path(__file__).resolve().parents[1] / "cases" / "loops"
RACE = """function main() {
  @init() {
    read = 0
    written = 3
  }
  read != written {
    read = read + %d
    written++
  }
}
"""


def seeds(usual):
    first, _, last = os.environ.get("INICHECK_SEEDS", usual).partition("..")
    return range(int(first), int(last or first) + 1)


class Loops(Workspace):
    def test_report_says_what_grows(self):
        report = self.report(self.write("p.ini", RACE % 1), "--check", "loops", status=1)
        result = report["results"][0]
        self.assertEqual((result["loop_start"], len(result["trace"])), (3, 5))
        self.assertEqual(result["grows"], ["main.read", "main.written"])
        self.assertIn("Each round raises `read` by 1 and raises `written` by 1, "
                      "so `read != written` stays true.", result["summary"])
        self.assertIn("counters do not wrap (see --check overflow): `read`, `written`",
                      report["assumptions"])

    def test_saved_loop_is_proved_again(self):
        self.inicheck(self.write("p.ini", RACE % 1), "--check", "loops", "--save-trace", "t.json",
                      status=1)
        replayed = self.report("replay", "p.ini", "t.json", status=0)["results"][0]
        self.assertEqual(replayed["grows"], ["main.read", "main.written"])
        self.assertTrue(self.load("t.json")["traces"][0]["never_repeats"])

    def test_no_reduce_turns_the_proof_off(self):
        self.report(self.write("p.ini", RACE % 1), "--check", "loops", "--no-reduce", "--timeout",
                    "0.7", status=3)

    def ends(self, name):
        try:
            done = subprocess.run([INICHECK, "run", name], cwd=self.folder, capture_output=True,
                                  stdin=subprocess.DEVNULL, text=True, timeout=0.3)
        except subprocess.TimeoutExpired:
            return False
        return "nested more than" not in done.stderr

    def is_called_endless(self, text):
        """Without the search, which would decide a short loop before the proof is tried."""
        done = subprocess.run([INICHECK, self.write("p.ini", text), "--check", "loops", "--timeout",
                               "1"], cwd=self.folder, capture_output=True, text=True,
                              env=os.environ | {"INICHECK_WIDEN": "1"})
        self.assertIn(done.returncode, (0, 1, 3), done.stderr + text)
        return done.returncode == 1

    def test_loops_that_end_could_mislead_the_proof(self):
        for name in ["tail_slides_past_the_key", "ends_when_it_catches_up",
                     "ended_by_a_waiting_thread", "increment_hides_a_drift",
                     "assignment_hides_a_drift", "longer_words_with_other_letters"]:
            with self.subTest(name):
                self.assertFalse(self.is_called_endless((CASES / f"{name}.ini").read_text()))

    def test_nothing_that_ends_is_called_endless(self):
        proved = 0
        for seed in seeds("1..10"):
            text = Loop(seed).text
            with self.subTest(seed=seed):
                if self.is_called_endless(text):
                    proved += 1
                    self.assertFalse(self.ends("p.ini"), text)
        self.assertGreater(proved, 0)


class WiderSearches(Workspace):
    """On finite programs, whatever a wider search decides must be what the plain one decides."""

    def results(self, options, **variables):
        done = subprocess.run([INICHECK, "p.ini", "--json", "--timeout", "2", "--model", "hosted",
                               *options], text=True, cwd=self.folder, capture_output=True,
                              env=os.environ | variables)
        self.assertIn(done.returncode, (0, 1, 3), f"{done.stderr}{done.stdout[:500]}")
        return json.loads(done.stdout)["results"]

    def count_proofs(self, seed, options):
        proofs = 0
        plain = self.results([*options, "--model", "hosted"])
        for one, wider in zip(plain, self.results(options, INICHECK_WIDEN=str(seed))):
            if "inconclusive" not in (one["verdict"], wider["verdict"]):
                self.assertEqual(one["verdict"], wider["verdict"], one["name"])
                proofs += any(hint.startswith("The proof") for hint in wider["hints"])
        return proofs

    def compare(self, generate):
        proofs = 0
        for seed in seeds("1..4"):
            program = generate(seed)
            self.write("p.ini", program.text)
            options = [*program.options(), "--check", "errors,undefined,loops,deadlock,races",
                       "--fairness", program.random.choice(["none", "weak", "weak", "strong"])]
            for _ in range(3):
                options += ["--ltl", program.formula()]
            with self.subTest(seed=seed, options=options):
                proofs += self.count_proofs(seed, options)
        self.assertGreater(proofs, 0)

    def test_programs_that_could_mislead_it(self):
        for name in ("leaping_counter.ini", "growing_routes.ini"):
            self.write("p.ini", (self.folder / name).read_text())
            for seed in "125":
                with self.subTest(name, seed=seed):
                    result, = self.results(["--check", "errors"], INICHECK_WIDEN=seed)
                    self.assertNotEqual(result["verdict"], "holds")

    def test_counters_and_tables(self):
        self.compare(Ledger)

    def test_any_program(self):
        self.compare(Program)


class Inconclusive(Workspace):
    def reason(self, body, *options, start="n = 0", model="hosted", seconds="1.5"):
        self.write("p.ini", f"process main() {{\n  @init() {{\n    {start}\n  }}\n{body}\n}}\n")
        report = self.report("p.ini", "--check", "errors", "--model", model, "--timeout", seconds,
                             *options, status=3)
        return report["results"][0]["reason"]

    def test_bounded_variable_is_not_said_to_grow(self):
        for rule in ["{ n = (n + 1) % 50000000", "&& n < 50000000 { n++",
                     "{ n = min(n + 1, 50000000)"]:
            with self.subTest(rule):
                reason = self.reason(f"@every() [time=1] {rule}\n assert(n * n != 2) }}")
                self.assertIn("`main.n` (line 3) takes many values", reason)

    def test_depth_is_not_overstated(self):
        reason = self.reason("n >= 0 { n++\n assert(n * 2 != 1) }", "--no-reduce")
        states, steps = map(int, re.search(r"(\d+) states.* no violation within (\d+) steps",
                                           reason).groups())
        self.assertIn("keeps growing", reason)
        self.assertTrue(states - 10 < steps < states - 1, reason)

    def test_what_grows_is_named_although_the_direct_model_goes_first(self):
        reason = self.reason("@every() [time=1] { n = n + 3\n assert(n * n != 2) }", model="auto",
                             seconds="4")
        self.assertIn("`main.n` (line 3) keeps growing", reason)

    def test_timer_that_outruns_its_reader(self):
        rules = """$(b) a: @every() [time=%d] { n = n & [1] }
          $(a) b: @every() [time=10] && size(n) > 1 {
            assert(first(n) == 1)
            n = rest(n)
          }"""
        self.assertIn("check with --timed", self.reason(rules % 30, start="n = [1]"))
        self.assertNotIn("--timed", self.reason(rules % 3, start="n = [1]"))

    def test_violation_is_shown_at_once_and_the_rest_is_cut_short(self):
        terminal = self.terminal(self.write("p.ini", RACE % 1), "--check", "loops,overflow")
        self.assertNotIn("inconclusive", terminal.read_until("repeat for ever"))
        rest = terminal.read_until("Assumptions:")
        self.assertIn("something else is violated", rest)
        self.assertNotIn("these steps repeat", rest)


if __name__ == "__main__":
    unittest.main()

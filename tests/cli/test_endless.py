"""Programs whose data grows: their loops, their proofs, and what is said when there is neither.

INICHECK_SEEDS=FIRST..LAST picks other random programs.
"""
import os
import subprocess
import unittest

from random_loops import Loop
from workspace import INICHECK, Workspace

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

    def test_nothing_that_ends_is_called_endless(self):
        proved = 0
        for seed in seeds("1..10"):
            text = Loop(seed).text
            done = subprocess.run([INICHECK, self.write("p.ini", text), "--check", "loops", "--json",
                                   "--timeout", "1"], cwd=self.folder, capture_output=True)
            with self.subTest(seed=seed):
                self.assertIn(done.returncode, (0, 1, 3), text)
                if done.returncode == 1:
                    proved += 1
                    self.assertFalse(self.ends("p.ini"), text)
        self.assertGreater(proved, 0)


if __name__ == "__main__":
    unittest.main()

"""Each reduction of the hosted model still saves what it did. A verdict would not show its loss."""
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

INICHECK = os.path.abspath(os.environ["INICHECK"])
ROOT = Path(__file__).resolve().parents[2]
SCALE = ROOT / "tests/cases/scale"

PUZZLE = """
function main() {
  @init() { dial = [0, 0, 0, 0, 0] }
  k of [0..4] | dial[k] < 3 { turn(dial, k) }
}
function turn(dial, k) {
  @init() { dial[k]++ }
}
"""

MAP = """import "ini/lib/chanop.ini"
println(sort(wait([1..6].toChannel().mapc(n => n * n, ["a", "b", "c"]).collect())))
"""


@unittest.skipIf(os.environ.get("INICHECK_SANITIZED"), "pan counts them, and it is the same")
class StateCounts(unittest.TestCase):
    def states(self, program, *options):
        if isinstance(program, str):
            folder = tempfile.TemporaryDirectory()
            self.addCleanup(folder.cleanup)
            text, program = program, Path(folder.name) / "program.ini"
            program.write_text(text)
        done = subprocess.run([INICHECK, program, "--json", "--model", "hosted", *options],
                              capture_output=True, timeout=120,
                              env=os.environ | {"INICHECK_GUIDE_AT_ONCE": "1"})
        results = json.loads(done.stdout)["results"]
        self.assertEqual({result["verdict"] for result in results}, {"holds"})
        self.assertGreater(results[-1]["states"], 0)
        return results[-1]["states"]

    def test_symmetry(self):
        self.assertLess(self.states(ROOT / "bench/programs/car_park.ini", "--ltl", "room"), 150)

    def test_protected_variables(self):
        self.assertLess(self.states(SCALE / "paxos.ini", "--check", "errors"), 30000)

    def test_lead_ins(self):
        self.assertLess(
            self.states(SCALE / "many_guarded_events.ini", "--ltl", "[](phase < 24)"), 100)

    def test_guided_fairness(self):
        self.assertLess(self.states(SCALE / "barber_strong_fairness.ini", "--ltl", "works",
                                    "--fairness", "strong"), 70000)

    def test_lent_cells_and_new_entries(self):
        self.assertLess(
            self.states(SCALE / "ticket_lock.ini", "--ltl", "[]!(trying[0] && inside[0])"), 10000)

    def test_one_state_between_two_firings(self):
        self.assertLess(self.states(PUZZLE, "--rules", "any", "--ltl", "[](dial[0] <= 3)"),
                        4 ** 5 + 10)

    def test_channels_without_names(self):
        self.assertLess(self.states(MAP, "--check", "deadlock"), 60000)


if __name__ == "__main__":
    unittest.main()

"""What `inicheck run` can execute gets a verdict from every default check, and has no error."""
import json
import os
import subprocess
import unittest
from pathlib import Path

INICHECK = os.path.abspath(os.environ["INICHECK"])
CASES = Path(__file__).resolve().parent.parent / "cases"
PATIENCE_SECONDS = 120


@unittest.skipIf(os.environ.get("INICHECK_SANITIZED"), "the verdicts are the same, only slower")
class ProgramsThatRun(unittest.TestCase):
    def check_group(self, group: str) -> None:
        programs = sorted(output.with_suffix(".ini") for output in (CASES / group).glob("*.out"))
        self.assertTrue(programs)
        for program in programs:
            with self.subTest(program.name):
                done = subprocess.run([INICHECK, str(program), "--json"], capture_output=True,
                                      timeout=PATIENCE_SECONDS)
                self.assertIn(done.returncode, (0, 1), done.stderr)
                verdicts = [(result["check"], result["verdict"])
                            for result in json.loads(done.stdout)["results"]]
                self.assertIn(("errors", "holds"), verdicts)
                self.assertNotIn("inconclusive", [verdict for _, verdict in verdicts])

    def test_the_spec_dialect(self) -> None:
        self.check_group("run")

    def test_the_2019_dialect(self) -> None:
        self.check_group("dialect2019")

    def test_a_finished_pipeline_does_not_multiply_the_states_of_the_next(self) -> None:
        def states(count: int) -> int:
            line = "println([1..4].toChannel().mapc(n => n * n).count())\n"
            done = subprocess.run([INICHECK, "/dev/stdin", "--check", "deadlock", "--json",
                                   "--model", "hosted"],
                                  input='import "ini/lib/chanop.ini"\n' + line * count, text=True,
                                  capture_output=True, timeout=PATIENCE_SECONDS, check=True)
            return int(json.loads(done.stdout)["results"][0]["states"])

        self.assertLess(states(3), 4 * states(1))

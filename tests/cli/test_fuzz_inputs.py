"""Gives each fuzz target the inputs in tests/fuzz/inputs: a sample, and those that once failed."""
import subprocess
import unittest
from pathlib import Path

from workspace import INICHECK, PATIENCE_SECONDS

FUZZ = Path(__file__).resolve().parents[1] / "fuzz"


class KeptInputs(unittest.TestCase):
    def test_every_target_survives_them(self):
        names = sorted(path.stem for path in FUZZ.glob("targets/*.c"))
        self.assertEqual(names, sorted(path.name for path in FUZZ.glob("inputs/*")))
        for path in sorted(FUZZ.glob("inputs/*/*")):
            with self.subTest(str(path.relative_to(FUZZ))):
                target = Path(INICHECK).parent / "tests/fuzz/targets" / path.parent.name
                done = subprocess.run([target, path], capture_output=True, text=True,
                                      errors="replace", timeout=PATIENCE_SECONDS)
                self.assertEqual((done.returncode, done.stderr), (0, ""))

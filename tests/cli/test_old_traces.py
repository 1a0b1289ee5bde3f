"""Traces that earlier releases saved open whole, and take the steps that they recorded."""
import json
from pathlib import Path

from workspace import Workspace

SAVED = Path(__file__).resolve().parent / "version-1"


def outline(steps):
    return [(step["thread"], step["line"], step["changes"]) for step in steps]


class VersionOne(Workspace):
    def test_every_trace_replays(self):
        files = sorted(SAVED.glob("*.json"))
        self.assertGreater(len(files), 25)
        for path in files:
            with self.subTest(path.name):
                saved = json.loads(path.read_text())
                self.assertEqual(saved["version"], 1)
                results = self.report("replay", str(path.with_suffix(".ini")), str(path),
                                      status=0)["results"]
                self.assertEqual(
                    [(each["name"], each["loop_start"], outline(each["trace"]))
                     for each in results],
                    [(each["name"], each["loop_start"], outline(each["steps"]))
                     for each in saved["traces"]])

"""Under --timed, the size of a search depends on the ratios of the periods alone."""
import re
from pathlib import Path

from workspace import Workspace

MODELS = Path(__file__).resolve().parents[2] / "models"
DURATION = re.compile(r"(time=|sleep\(|\[<= )(\d+)")


def in_thousands(source):
    source = DURATION.sub(r"\g<1>\g<2>000", source)
    return source.replace("sleep(choose", "sleep(1000 * choose")


class Scaling(Workspace):
    def states(self, source):
        report = self.report(self.write("model.ini", source), "--timed", "--jobs", "1", status=0)
        return {result["name"]: result["states"] for result in report["results"]}

    def test_periods_a_thousand_times_as_long(self):
        for name in ("watchdog.ini", "fischer.ini", "level_crossing.ini"):
            with self.subTest(name):
                source = (MODELS / name).read_text()
                self.assertNotEqual(in_thousands(source), source)
                states = self.states(source)
                self.assertGreater(max(states.values()), 10)
                self.assertEqual(self.states(in_thousands(source)), states)

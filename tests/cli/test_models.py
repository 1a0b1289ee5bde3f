"""Every way of showing a counterexample, on every model in models/ that has one."""
import json
import os
import re
import shlex
import unittest
from pathlib import Path

from test_graph import GraphTest
from test_replay import traces_of

MODELS = Path(__file__).resolve().parents[2] / "models"
VIOLATION = re.compile(r"^// check: (.*)=> violated", re.MULTILINE)
WITH_ENDLESS_COUNTERS = {"chat_room_floods.ini"}
OUTPUTS = ("--html", "page.html", "--sarif", "out.sarif", "--itf", "out.itf",
           "--save-trace", "saved")


def paired_models():
    """All but the swarm's model, which is too large to have a twin that is proved."""
    return sorted(set(MODELS.glob("*.ini")) - set(MODELS.glob("swarm_*.ini")))


def violated_models():
    """Each model that some `// check:` line finds violated, with that line's options."""
    for path in paired_models():
        line = VIOLATION.search(path.read_text())
        if line:
            yield path, shlex.split(line[1])


class Index(unittest.TestCase):
    def test_each_model_is_listed_with_a_faulty_twin(self):
        rows = [re.findall(r"\((\w+\.ini)\)", line)
                for line in (MODELS / "README.md").read_text().splitlines() if ".ini)" in line]
        self.assertCountEqual(sum(rows, []), [path.name for path in paired_models()])
        for sound, faulty in rows:
            self.assertRegex((MODELS / sound).read_text(), r"// check: (--timed )?=> holds")
            self.assertRegex((MODELS / faulty).read_text(), VIOLATION)


@unittest.skipIf(os.environ.get("INICHECK_SANITIZED"), "each format has sanitized tests of its own")
class Counterexamples(GraphTest):
    def test_every_violated_model(self):
        models = list(violated_models())
        self.assertTrue(models)
        for path, options in models:
            with self.subTest(path.name):
                name = self.write(path.name, path.read_text())
                report = self.report(name, *options, *OUTPUTS, status=1)
                result = next(each for each in report["results"] if each["verdict"] == "violated")
                self.assert_page_and_sarif(result)
                self.assertIn("main", " ".join(self.draw(name).rows))
                if result["check"] == "deadcode":
                    self.assertIn("never reached", self.inicheck(name, *options, status=1).stdout)
                    continue
                if result["check"] == "reach":  # no execution gets there, so none can be shown
                    self.assertEqual(result["trace"], [])
                    continue
                self.assert_replay(name, report, result)
                self.assert_itf(result)
                self.assert_graphs(name, options, result)

    def assert_page_and_sarif(self, result):
        message = result["findings"][0]["message"]
        page = (self.folder / "page.html").read_text()
        data = json.loads(re.search(r'type="application/json"[^>]*>(.*?)</script>', page, re.S)[1])
        self.assertIn(json.dumps(message), json.dumps(data))
        found = next(each for each in self.load("out.sarif")["runs"][0]["results"]
                     if each["ruleId"] == result["check"])
        steps = [step for flow in found.get("codeFlows", [])
                 for step in flow["threadFlows"][0]["locations"]]
        self.assertEqual(len(steps), len(result["trace"]))

    def assert_replay(self, name, report, result):
        self.assertEqual(traces_of(self.report("replay", name, "saved", status=0)),
                         traces_of(report))
        text = self.inicheck("replay", name, "saved", status=0).stdout
        self.assertLessEqual(max(map(len, text.splitlines())), 80, text)
        self.assertIn(result["summary"], " ".join(text.split()))

    def assert_itf(self, result):
        itf = self.load("out.itf")
        self.assertEqual(len(itf["states"]), len(result["trace"]))
        for state in itf["states"]:
            self.assertCountEqual(state, [*itf["vars"], "#meta"])

    def assert_graphs(self, name, options, result):
        chart = self.draw(name, *options, "--view", "trace")
        self.assertIn(result["summary"], " ".join(chart.rows))
        last = len(result["trace"])
        if result["check"] != "deadlock":  # that has the waits in place of its idle last steps
            self.assertIn(str(last), chart.rows)
        columns = {rows[0] for rows in chart.labels("thread")}
        thread = result["trace"][-1]["thread"]
        self.assertTrue(thread in columns or thread.rpartition(".")[0] in columns, columns)
        changes = [change for step in result["trace"] for change in step["changes"].items()
                   if re.match(r"\w+\.\w+", change[0])]
        # A list of records has too many values for one picture.
        first, _ = next(change for change in changes if "{" not in str(change[1]))
        shown = re.match(r"\w+\.\w+", first)[0]
        if name in WITH_ENDLESS_COUNTERS:
            self.assert_refused(["graph", name, *options, "--view", "states", "-o", "states.svg"],
                                "use --view trace [too-large]")
            return
        states = self.draw(name, *options, "--view", "states", "--show", shown)
        self.assertIn(shown.partition(".")[2] + " = ", " ".join(states.rows))

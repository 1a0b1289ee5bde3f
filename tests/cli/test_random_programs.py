"""The two models, each reduced and unreduced, and `run` must agree on random programs.

INICHECK_SEEDS=FIRST..LAST picks other seeds, for a longer run or to see one failure again.
"""
import contextlib
import json
import os
import re
import subprocess
import tempfile
import unittest
import zlib
from pathlib import Path

from random_crowds import Controller, Crowd, Pipeline
from random_networks import Network
from random_programs import Program
from random_traders import Traders
from workspace import DIRECT, HOSTED

CHECKS = ["errors", "undefined", "loops", "deadlock", "deadcode", "races", "overflow"]
FAIRNESS = ["none", "weak", "strong"]


class TooLarge(Exception):
    """A few programs have too many states for a quick test, and are passed over."""


class NoDirectModel(Exception):
    pass


def seeds(count=16):
    usual = f"21..{20 + count // 4}" if os.environ.get("INICHECK_SANITIZED") else f"1..{count}"
    first, _, last = os.environ.get("INICHECK_SEEDS", usual).partition("..")
    return range(int(first), int(last or first) + 1)


def outcome(result):
    """What two complete searches must agree on. They may find different violations first."""
    lines = [finding["line"] for finding in result["findings"] if result["check"] == "deadcode"]
    return result["check"], result["name"], result["verdict"], lines


class RandomProgramTest(unittest.TestCase):
    generate = Program
    seed_count = 16
    variables = {}

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.path = Path(folder.name) / "random.ini"

    def for_each_program(self, examine):
        """`examine` gives the number of comparisons that it could make."""
        comparisons = 0
        for seed in seeds(self.seed_count):
            program = self.generate(seed)
            self.path.write_text(program.text)
            with self.subTest(seed=seed), contextlib.suppress(TooLarge):
                comparisons += examine(program)
        self.assertGreaterEqual(comparisons, max(1, len(seeds(self.seed_count)) // 2))

    def call(self, *arguments):
        done = subprocess.run([os.environ["INICHECK"], *map(str, arguments)], text=True,
                              capture_output=True, stdin=subprocess.DEVNULL, timeout=300,
                              env=os.environ | self.variables)
        if done.returncode == 2 and '"no-direct-model"' in done.stdout:
            raise NoDirectModel
        self.assertIn(done.returncode, (0, 1, 3),
                      done.stderr + done.stdout[:500] + self.context(arguments))
        return done

    def context(self, options):
        return f"\nwith {[str(option) for option in options]} on\n{self.path.read_text()}"

    def results(self, *options):
        done = self.call(self.path, "--json", "--timeout", "2", *options)
        results = json.loads(done.stdout)["results"]
        # A crash of the engine, or a fault that its audit finds, only makes a search inconclusive.
        for result in results:
            self.assertNotRegex(result.get("reason", ""), "^pan ", self.context(options))
        if any("time ran out" in result.get("reason", "") for result in results):
            raise TooLarge
        return results


class Reductions(RandomProgramTest):
    least_direct_share = 0.5

    def setUp(self):
        super().setUp()
        self.asked = self.answered_directly = 0

    def for_each_program(self, examine):
        super().for_each_program(examine)
        self.assertGreaterEqual(self.answered_directly, self.least_direct_share * self.asked)

    def compare(self, *options):
        reduced = self.results(*options, *HOSTED)
        self.compare_direct(reduced, *options)
        return self.agree(reduced, self.results(*options, *HOSTED, "--no-reduce"), options)

    def compare_direct(self, hosted, *options):
        """One question in four goes to the unreduced direct model too."""
        self.asked += 1
        with contextlib.suppress(NoDirectModel, TooLarge):
            direct = self.results(*options, *DIRECT)
            self.assertNotIn("hosted", [result["model"] for result in direct])
            self.answered_directly += self.agree(hosted, direct, (*options, *DIRECT)) > 0
            if zlib.crc32(self.context(options).encode()) % 4 == 0:
                options = (*options, *DIRECT, "--no-reduce")
                self.agree(hosted, self.results(*options), options)

    def agree(self, reduced, others, options):
        self.assertEqual(len(reduced), len(others))
        decided = [(one, other) for one, other in zip(reduced, others)
                   if "inconclusive" not in (one["verdict"], other["verdict"])]
        for one, other in decided:
            self.assertEqual(outcome(one), outcome(other), self.context(options))
        return len(decided)

    def test_checks_agree(self):
        def examine(program):
            # `races` and `overflow` switch some reductions off, so they go apart from the others.
            options = program.options()
            return (self.compare("--check", ",".join(CHECKS[:5]), *options)
                    + self.compare("--check", program.random.choice(CHECKS[5:]), *options))
        self.for_each_program(examine)

    def test_formulas_agree(self):
        def examine(program):
            options = program.options()
            return sum(self.compare("--ltl", program.formula(), "--fairness", fairness, *options)
                       for fairness in FAIRNESS)
        self.for_each_program(examine)


class Mailboxes(Reductions):
    generate = Network


class Crowds(Reductions):
    generate = Crowd
    seed_count = 8


class Controllers(Reductions):
    generate = Controller
    seed_count = 8


class Pipelines(Reductions):
    generate = Pipeline
    seed_count = 8


class StepCache(Reductions):
    """The variable has the engine compare each recalled step with the interpreter's."""
    generate = Traders
    variables = {"INICHECK_AUDIT": "1"}
    seed_count = 7

    def compare_direct(self, hosted, *options):
        """The direct model has no lists that go from hand to hand."""

    def test_checks_agree(self):
        """A search for races does without the cache."""
        self.for_each_program(
            lambda program: self.compare("--check", ",".join(CHECKS[:5]), *program.options()))

    def test_formulas_agree(self):
        self.for_each_program(lambda program: self.compare(
            "--ltl", program.formula(), "--fairness", program.one(*FAIRNESS), *program.options()))


class Guides(Reductions):
    """Only a long search of the hosted model gets a guide, unless this variable is set."""
    seed_count = 12
    variables = {"INICHECK_GUIDE_AT_ONCE": "1"}

    def compare_direct(self, hosted, *options):
        """The other classes have these programs."""

    @staticmethod
    def generate(seed):
        return [Crowd, Controller, Program][seed % 3](seed)

    def test_checks_agree(self):
        self.for_each_program(lambda program: self.compare("--check", "loops", *program.options()))


class Runs(RandomProgramTest):
    def examine(self, program):
        if program.spins:  # its virtual clock may never move
            return 0
        runs = [self.call("run", self.path, "--seed", seed, "--virtual-time", "--until", "100")
                for seed in range(4)]
        output = "".join(run.stdout for run in runs)
        # A run is not held to the backlog assumption, and no queue here gets this long.
        options = ["--backlog", "50"]
        errors, deadcode = self.results("--check", "errors,deadcode", *options)
        # A run also stops where it needs an unknown input, which is no fault of the program.
        if any(run.returncode == 1 and "[cannot-run]" not in run.stderr for run in runs):
            self.assertNotEqual(errors["verdict"], "holds", self.context(options))
        lines = {int(line) for line in re.findall(r"^line (\d+)$", output, re.M)}
        for finding in deadcode["findings"]:
            dead = set(range(finding["line"], finding["end_line"] + 1))
            self.assertFalse(dead & lines, self.context(options))
        for a, b, p in sorted(set(re.findall(r"^state (\d) (\d) (true|false)$", output, re.M)))[:3]:
            options += ["--ltl", f"[]!(a == {a} && b == {b} && {'p' if p == 'true' else '!p'})"]
        if "--ltl" in options:
            verdicts = [result["verdict"] for result in self.results(*options)
                        if result["check"] == "ltl"]
            self.assertNotIn("holds", verdicts, self.context(options))
        return len(lines)

    def test_what_a_run_reaches_is_reachable(self):
        self.for_each_program(self.examine)


if __name__ == "__main__":
    unittest.main()

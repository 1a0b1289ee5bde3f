"""Each program of docs/exercises.md fails as the page says, and its answer passes the same test."""
import re
import shlex
from pathlib import Path

from workspace import Workspace

DOCS = Path(__file__).resolve().parents[2] / "docs"
EXERCISES = re.findall(r"^`inicheck docs/exercises/(\S+?)( [^`]*)?` finds `(\w+)` violated\.\n"
                       r"\[Program\]\(exercises/\1\), \[answer\]\(answers/\1\)",
                       (DOCS / "exercises.md").read_text(), re.MULTILINE)
WANTED = re.compile(r"^ *(?:ensures|invariant|assert|ltl|reach|options)\b.*", re.MULTILINE)


def violated(report):
    return [each["check"] for each in report["results"] if each["verdict"] == "violated"]


class Exercises(Workspace):
    def test_the_page_has_them_all(self):
        names = [name for name, _, _ in EXERCISES]
        self.assertEqual(len(names), 10)
        for folder in ("exercises", "answers"):
            self.assertEqual(names, sorted(path.name for path in (DOCS / folder).iterdir()))

    def test_the_program_fails_and_the_answer_holds(self):
        for name, options, check in EXERCISES:
            with self.subTest(name):
                program, answer = DOCS / "exercises" / name, DOCS / "answers" / name
                words = shlex.split(options)
                self.assertIn(check, violated(self.report(program, *words, status=1)))
                self.assertEqual(self.report(answer, *words, status=0)["diagnostics"], [])
                wanted = WANTED.findall(program.read_text())
                self.assertTrue(wanted)
                self.assertEqual(WANTED.findall(answer.read_text()), wanted)

    def test_the_further_question_of_the_lost_update(self):
        text = (DOCS / "exercises/05_counter.ini").read_text()
        name = self.write("p.ini", re.sub(r"seen = visitors\s+.*", "visitors++", text))
        self.report(name, "--check", "ltl", status=0)
        self.report(name, "--check", "ltl", "--granularity", "access", status=1)

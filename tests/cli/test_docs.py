"""The README and the teaching pages show what inicheck really does.

In a ```console block, a line that begins with `$ ` is a command, and what follows is all that it
prints. A picture that a command draws must have the words of the one in the repository. A block
that opens with ```ini PATH is a stretch of that file.

To bring the outputs and the pictures up to date, and then read the text around them again:

    INICHECK_REWRITE_DOCS=1 tests/run tests/cli/test_docs.py
"""
import os
import re
import shutil
import subprocess
from pathlib import Path

from test_graph import Picture
from workspace import INICHECK, PATIENCE_SECONDS, Workspace

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", ROOT / "models" / "README.md", *sorted(ROOT.glob("docs/*.md"))]
TRANSCRIBED = ["README.md", "docs/learning.md", "docs/tutorial.md",
               "docs/simulate.md", "docs/explain.md", "docs/promela.md"]
IS_REWRITING = bool(os.environ.get("INICHECK_REWRITE_DOCS"))
CONSOLE = re.compile(r"(?<=^```console\n).*?(?=^```$)", re.MULTILINE | re.DOTALL)
EXCERPT = re.compile(r"^```ini (\S+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
MEASURE = re.compile(r"\d[\d.,]*(?= (states|s|MB)\b)")


def masked(text):
    """Counts of states, times and memory differ between machines and releases."""
    return MEASURE.sub("N", text)


class Transcripts(Workspace):
    maxDiff = None

    def setUp(self):
        super().setUp()
        shutil.copytree(ROOT / "models", self.folder / "models")
        for examples in ("first", "mapping"):
            shutil.copytree(ROOT / "docs" / examples, self.folder / "docs" / examples)
        (self.folder / "docs" / "pictures").mkdir()
        (self.folder / "build").mkdir()
        (self.folder / "build" / "inicheck").symlink_to(INICHECK)

    def transcript(self, command):
        path = f"{self.folder / 'build'}:{os.environ['PATH']}"
        done = subprocess.run(["sh", "-c", command], cwd=self.folder, stdin=subprocess.DEVNULL,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8",
                              env=os.environ | {"PATH": path}, timeout=PATIENCE_SECONDS)
        self.assertIn(done.returncode, (0, 1), f"{command}\n{done.stdout}")
        return f"$ {command}\n{done.stdout}"

    def rerun(self, block):
        fresh = "".join(map(self.transcript, re.findall(r"^\$ (.*)", block[0], re.MULTILINE)))
        if not IS_REWRITING:
            self.assertEqual(masked(block[0]), masked(fresh), __doc__)
        return fresh

    def test_commands_print_and_draw_what_is_shown(self):
        for name in TRANSCRIBED:
            with self.subTest(name):
                text, count = CONSOLE.subn(self.rerun, (ROOT / name).read_text())
                self.assertGreater(count, 0)
                if IS_REWRITING:
                    (ROOT / name).write_text(text)
        drawn = list(self.folder.glob("docs/pictures/*.svg"))
        self.assertTrue(drawn)
        for picture in drawn:
            kept = ROOT / picture.relative_to(self.folder)
            if IS_REWRITING:
                shutil.copyfile(picture, kept)
            self.assertCountEqual(Picture(kept.read_bytes()).rows,
                                  Picture(picture.read_bytes()).rows, __doc__)

    def test_excerpts_are_in_their_files(self):
        excerpts = [each for page in PAGES for each in EXCERPT.findall(page.read_text())]
        self.assertTrue(excerpts)
        for name, lines in excerpts:
            self.assertIn("\n" + lines, "\n" + (ROOT / name).read_text())

"""Options, bad input, and which checks a command line asks for."""
import os
import re
from pathlib import Path

from workspace import DOOR, Workspace

DEFAULTS = ["errors", "undefined", "loops", "deadlock", "deadcode"]


class Usage(Workspace):
    def test_version(self):
        self.assertRegex(self.inicheck("--version", status=0).stdout, r"^inicheck \d+\.\d+\.\d+\n$")

    def test_help_and_manual_name_every_option(self):
        root = Path(__file__).resolve().parents[2]
        options = re.findall(r'X\(\w+, "(--[\w-]+)"', (root / "cli/options.c").read_text())
        self.assertIn("--ltl", options)
        text = self.inicheck("graph", "-h", status=0).stdout
        self.assertLessEqual(max(map(len, text.splitlines())), 80)
        for page in (text, (root / "docs/cli.md").read_text()):
            self.assertLessEqual(set(options), set(re.findall(r"--[\w-]+", page)))

    def test_mistakes_get_one_message(self):
        for line, message in [
            ("", "no program was named"),
            ("absent.ini", "absent.ini"),
            ("door.ini --farness weak", "did you mean '--fairness'"),
            ("door.ini --save x", "did you mean '--save-trace'"),
            ("door.ini --check errors,dedlock", "did you mean 'deadlock'"),
            ("door.ini --check ,", "needs a list of checks"),
            ("door.ini --check ltl", "has no ltl block"),
            ("grahp door.ini", "did you mean 'graph'"),
            ("door.ini blocks.ini", "one program at a time"),
            ("door.ini --ltl []open && moving", "needs quotes"),
            ("door.ini --ltl", "--ltl needs a formula"),
            ("door.ini --ltl []opne", "open"),
            ("door.ini --html --timed", "--html needs a file name"),
            ("door.ini --timed=yes", "takes no value"),
            ("door.ini --fairness=fair", "none, weak or strong, not 'fair'"),
            ("door.ini --overlap 0", "from 1 to"),
            ("door.ini --jobs -1", "not '-1'"),
            ("door.ini --memory 99999999999999999999", "megabytes"),
            ("door.ini --timeout nan", "seconds"),
            ("door.ini --slurm", "needs --swarm"),
            ("door.ini --seed 1", "does not apply to 'inicheck check'"),
            ("run door.ini --verbose", "after --"),
            ("graph door.ini", "needs -o"),
            ("graph door.ini -o door.gif", "does not end in"),
            ("replay door.ini", "--save-trace"),
        ]:
            with self.subTest(line):
                self.assert_refused(line.split(), message)

    def test_json_on_bad_usage(self):
        report = self.report("door.ini", "--nonsense", status=2)
        self.assertEqual((report["version"], report["file"], report["results"]),
                         (1, "door.ini", []))
        self.assertEqual([d["code"] for d in report["diagnostics"]], ["usage"])

    def test_json_on_a_syntax_error(self):
        name = self.write("bad.ini", "function main() {\n  @init() { x = = 1 }\n}\n")
        first = self.report(name, status=2)["diagnostics"][0]
        self.assertEqual([first[key] for key in ("severity", "file", "line", "column")],
                         ["error", name, 2, 17])

    def test_file_name_that_is_not_utf8(self):
        name = os.fsdecode(b"caf\xe9\x1b.ini")
        (self.folder / "spinner.ini").rename(self.folder / name)
        self.assertEqual(self.report(name, status=1)["file"], "caf\ufffd\x1b.ini")
        self.assertIn("caf\ufffd\\x1b.ini:", self.inicheck(name, status=1).stdout)

    def test_closed_pipe_keeps_the_verdict_and_the_files(self):
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        done = self.inicheck(*DOOR, "--sarif", "out.sarif", status=1, stdout=writer)
        self.assertNotIn("error", done.stderr)
        self.assertEqual(self.load("out.sarif")["version"], "2.1.0")

    def test_full_disk_is_an_error(self):
        with open("/dev/full", "w") as full:
            done = self.inicheck("types", "door.ini", status=2, stdout=full)
        self.assertIn("cannot write to standard output", done.stderr)


class Selection(Workspace):
    def test_which_checks_run(self):
        for line, names, status in [
            ("", DEFAULTS + ["bounded", "small"], 1),
            ("--check races,errors", ["errors", "races"], 0),
            ("--check=ltl", ["bounded", "small"], 1),
            ("--ltl bounded", ["errors", "bounded"], 0),
            ("--ltl=<>ended --check loops", ["errors", "loops", "<>ended"], 0),
            ("--ltl small --check ltl", ["errors", "small", "bounded"], 1),
        ]:
            with self.subTest(line):
                report = self.report("check", "blocks.ini", *line.split(), status=status)
                self.assertEqual([result["name"] for result in report["results"]], names)

    def test_a_formula_counts_as_a_reader(self):
        self.assertIn("never-read", self.inicheck("door.ini", status=0).stderr)
        self.assertEqual(self.inicheck(*DOOR, status=1).stderr, "")


class OtherCommands(Workspace):
    def test_types(self):
        self.assertIn("\n  left: Int\n", self.inicheck("types", "countdown.ini", status=0).stdout)
        entry = self.report("types", "countdown.ini", status=0)["types"][1]
        self.assertEqual([entry[key] for key in ("function", "variable", "type", "line")],
                         ["main", "left", "Int", 4])

    def test_types_reads_the_formulas_of_the_file(self):
        text = (self.folder / "blocks.ini").read_text().replace("n < 2", "absent < 2")
        self.assert_refused(["types", self.write("bad.ini", text)], "bad.ini:12:")

    def test_run_passes_arguments_and_prints_no_warnings(self):
        name = self.write("echo.ini",
                          "function main(words) { @init() { spare = 1 i = 0 }\n"
                          "  i < size(words) { println(words[i++]) } }")
        done = self.inicheck("run", name, "a", "--seed", "3", "-5", "--", "--json", status=0)
        self.assertEqual((done.stdout, done.stderr), ("a\n-5\n--json\n", ""))

    def test_run_on_the_virtual_clock(self):
        name = self.write("hourly.ini", "process main() { @every() [time=3600000] { print(1) } }")
        done = self.inicheck("run", name, "--virtual-time", "--until=86400001", status=0)
        self.assertEqual(done.stdout, "1" * 24)

    def test_promela_to_a_file(self):
        model = self.inicheck("promela", *DOOR, status=0).stdout
        self.assertIn("proctype", model)
        self.assertEqual(self.inicheck("promela", *DOOR, "-o", "door.pml", status=0).stdout, "")
        self.assertEqual((self.folder / "door.pml").read_text(), model)

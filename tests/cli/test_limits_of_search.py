"""--timeout, --memory, --jobs, --keep, and the progress line."""
import os
import re
import signal
import subprocess
import sys

from running import DIRECTLY_ENDLESS, ENDLESS, Running, status_of, verdicts, wait_for
from workspace import DIRECT, DOOR, HOSTED, PATIENCE_SECONDS

THREE_SEARCHES = ("door.ini", "--check", "deadlock,loops", "--ltl", "[]<>(floor < 2)",
                  "--no-reduce")
COUNTER = """process main() {
  @init() { n = 0 }
  @every() [time=1] { n = n + 3 }
}"""


class Time(Running):
    def test_one_timeout_covers_every_search(self):
        # Were it for each, these would take longer than the test's patience.
        formulas = [word for n in range(70) for word in ("--ltl", f"<>[](log[0] < {n + 1})")]
        answer = self.report("tally.ini", *formulas, "--timeout", "1", "--jobs", "1", status=3)
        self.assertEqual(verdicts(answer), ["inconclusive"] * 71)
        for result in answer["results"]:
            self.assertIn("the time ran out", result["reason"])

    def test_it_covers_the_tools(self):
        for tool in ("tcc", "spin"):
            self.replace_tool(tool, "sleep 1000")
            answer = self.report(*DOOR, "--no-reduce", "--timeout", "0.5", status=3)
            self.assertIn("the time ran out (0.5 s) before the search had begun",
                          answer["results"][0]["reason"])


class HostedTime(Time):
    model = HOSTED


class Memory(Running):
    searches = [DIRECTLY_ENDLESS, (*DIRECTLY_ENDLESS, *DIRECT)]

    def test_a_search_stays_within_it(self):
        most = 64 if "INICHECK_SANITIZED" in os.environ else 24  # inicheck's own memory counts
        for arguments in self.searches:
            child = self.start(*arguments, "--memory", str(most), "--json")
            peaks = [0]

            def has_ended():
                peaks.extend(int(status_of(pan).get("VmData", "0").split()[0])
                             for pan in self.pans())
                return child.poll() is not None
            wait_for(has_ended, "the end")
            self.assertIn(max(peaks), range(1, most * 1024 + 1))
            reason = self.answer(child, 3)["results"][0]["reason"]
            self.assertIn("swarm" if "--swarm" in arguments else f"the memory ran out ({most} MB)",
                          reason)

    def test_searches_share_it(self):
        self.write("hoard.py", "import signal\nhoard = b'x' * (60 << 20)\nsignal.pause()\n")
        self.replace_pan(f'echo $$ >>"$here/pans"; exec {sys.executable} "$here/hoard.py"')
        self.write("pans", "")
        child = self.start("door.ini", "--check", "deadlock,loops", "--memory", "100", "--jobs",
                           "2", "--no-reduce")
        pans = wait_for(lambda: len(ids := (self.folder / "pans").read_text().split()) == 2 and ids,
                        "two searches")
        wait_for(lambda: sum(bool(status_of(pan)) for pan in pans) == 1, "one to be stopped")
        child.send_signal(signal.SIGINT)
        self.assertIn("the memory ran out (100 MB)", self.finish(child, 3).stdout)


class HostedMemory(Memory):
    model = HOSTED
    searches = [ENDLESS, (*ENDLESS, "--swarm", "2", "--timeout", "2")]


class Jobs(Running):
    def was_any_paused(self, jobs):
        """No search begins its work until all three are there."""
        self.replace_pan("trap 'touch \"$here/paused\"' CONT; echo >>\"$here/there\"\n"
                         'until [ "$(wc -l <"$here/there")" -ge 3 ]; do sleep 0.02; done\n'
                         'exec "$pan" "$@"')
        self.assertEqual(verdicts(self.report(*THREE_SEARCHES, "--jobs", jobs, status=0)),
                         ["holds"] * 4)
        return (self.folder / "paused").exists()

    def test_searches_run_side_by_side(self):
        self.assertFalse(self.was_any_paused("3"))

    def test_with_fewer_jobs_they_take_turns(self):
        self.assertTrue(self.was_any_paused("2"))


class HostedJobs(Jobs):
    model = HOSTED


class Compiler(Running):
    def search_long(self, compiler):
        self.replace_tool("cc", f'echo "$@" >>"$here/compiled"; exec {compiler} "$@"')
        self.write("far.ini", "function main() { @init() { n = 0 }\n"
                              "n < 150000 { n++ assert(n * n != 2) } }")
        result, = self.report("far.ini", "--check", "errors", *DIRECT, status=0)["results"]
        self.assertGreaterEqual(result["states"], 150000)
        self.assertEqual((self.folder / "compiled").read_text().count(" -Og"), 1)

    def test_a_long_search_gets_the_optimiser(self):
        self.search_long("tcc")

    def test_it_goes_on_if_that_fails(self):
        self.search_long("false")

    def test_the_formulas_of_one_model_share_a_pan(self):
        self.replace_tool("tcc", 'echo >>"$here/compiled"; exec tcc "$@"')
        formulas = [word for n in range(2, 14) for word in ("--ltl", f"[]<>(floor != {n} * floor)")]
        self.report("door.ini", *formulas, "--jobs", "1", *DIRECT, status=0)
        self.assertLessEqual((self.folder / "compiled").read_text().count("\n"), 3)


class HostedCompiler(Running):
    model = HOSTED

    def after_a_slow_start(self, compiler):
        """The second of two builds begins when the command has gone on for long."""
        self.replace_tool("spin", '[ -e "$here/slept" ] || sleep 5.1; touch "$here/slept"\n'
                          'exec spin "$@"')
        self.replace_tool("cc", f'echo "$@" >>"$here/compiled"; exec {compiler} "$@"')
        answer = self.report("spinner.ini", "--check", "errors,loops", "--timeout", "0", status=1)
        self.assertEqual(verdicts(answer), ["holds", "violated"])
        self.assertIn(" -Og", (self.folder / "compiled").read_text())

    def test_a_long_command_gets_the_optimiser(self):
        self.after_a_slow_start("cc")

    def test_it_goes_on_if_that_fails(self):
        self.after_a_slow_start("false")


class Progress(Running):
    def test_it_names_what_grows_and_stays_on_one_line(self):
        for more in ((), ("--swarm", "2")):
            self.write("up.ini", COUNTER)
            terminal = self.terminal("up.ini", "--ltl", "[](n % 3 == 0)", "--timeout", "0", *more,
                                     "--no-reduce", **self.variables)
            lines = terminal.read_until(" MB" if more else "keeps grow").split("\r")
            self.assertRegex(lines[-1], r"^\d+ s: \S+ states, \S+/s, depth \S+, \d+ MB"
                             + ("" if more else r"; `main.n` \(line 2\)"))
            for line in lines:
                self.assertRegex(line.removesuffix("\033[K"), r"\A.{0,79}\Z")

    def test_a_pipe_gets_none(self):
        self.assertEqual(self.inicheck(*ENDLESS, "--timeout", "1.5", status=3).stderr, "")


class Keep(Running):
    violations = [DOOR, ("spinner.ini", "--check", "loops")]

    def commands(self, folder):
        return (folder / "search.sh").read_text().splitlines()

    def pan_options(self, folder):
        return self.commands(folder)[-1].split()[1:]

    def rebuild(self, folder):
        """Gives what pan says."""
        commands = self.commands(folder)
        for made in (folder / "pan", *folder.glob("*.trail")):
            made.unlink()
        return subprocess.run(" && ".join(commands), shell=True, cwd=folder, check=True, text=True,
                              capture_output=True, timeout=PATIENCE_SECONDS).stdout

    def test_a_violation_is_found_again(self):
        for arguments in self.violations:
            with self.subTest(arguments=arguments):
                self.inicheck(*arguments, "--keep", "kept", status=1)
                kept = self.folder / "kept"
                trails = [path.read_text() for path in kept.glob("*.trail")]
                self.assertEqual(len(trails), 1)  # and none of the search before
                self.assertIn("pan: wrote", self.rebuild(kept))
                self.assertEqual([path.read_text() for path in kept.glob("*.trail")], trails)

    def test_a_proof_is_repeated_after_the_folder_has_moved(self):
        answer = self.report("door.ini", "--check", "deadlock,loops", "--keep", "kept", status=0)
        moved = (self.folder / "kept").rename(self.folder / "moved")
        for folder, result in zip((moved, moved / "search-2"), answer["results"]):
            options = self.pan_options(folder)
            said = subprocess.run(["./pan", *options], cwd=folder, capture_output=True, text=True,
                                  timeout=PATIENCE_SECONDS).stdout
            self.assertRegex(said, rf"errors: 0\s+{result['states']} states, stored")

    def test_a_bad_folder_is_refused_before_the_search(self):
        for folder in ("door.ini", "missing/kept"):
            self.assert_refused((*ENDLESS, "--keep", folder),
                                f"cannot keep the search in '{folder}'")


class HostedKeep(Keep):
    model = HOSTED
    violations = [*Keep.violations, (*DOOR, "--swarm", "1")]

    def commands(self, folder):
        """Those of the model's comment."""
        commands = re.findall(r"(?m)^ \* {5}(?:cd DIR && )?((?:spin|\./pan) .*)",
                              (folder / "model.pml").read_text())
        self.assertEqual(len(commands), 2)
        return commands

    def pan_options(self, folder):
        return (folder / "arguments").read_text().split()

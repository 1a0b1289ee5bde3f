"""Tools that fail, folders that are full, and signals. None may give a wrong verdict."""
import json
import os
import re
import resource
import shutil
import signal
import subprocess
import time
import unittest
from unittest import mock

from running import DIRECTLY_ENDLESS, ENDLESS, Running, messages, status_of, verdicts, wait_for
from workspace import DIRECT, DOOR, HOSTED, INICHECK, PATIENCE_SECONDS

TRUTH = ["holds", "violated"]  # of DOOR
CYCLE = ("spinner.ini", "--check", "loops")
HANG = 'sleep 1000 & touch "$here/hanging"; wait'
SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGKILL)


def limit(kind, amount):
    return lambda: resource.setrlimit(kind, (amount, amount))


def undo_nohup():
    signal.signal(signal.SIGHUP, signal.SIG_DFL)


class Faulty(Running):
    def assert_nothing_wrong(self, found, truth):
        self.assertEqual(len(found), len(truth))
        for verdict, true_verdict in zip(found, truth):
            self.assertIn(verdict, (true_verdict, "inconclusive"))

    def assert_inconclusive(self, arguments, reason):
        for result in self.report(*arguments, status=3)["results"]:
            self.assertEqual(result["verdict"], "inconclusive")
            self.assertIn(reason, result["reason"])


class Tools(Faulty):
    def test_spin_is_missing(self):
        self.remove_tools("spin")
        self.assert_refused(DOOR, "apt install spin")
        answer = self.report(*DOOR, status=2)
        self.assertEqual((answer["results"], len(messages(answer, "missing-tool"))), ([], 1))

    def test_every_compiler_is_missing(self):
        self.remove_tools("tcc", "cc")
        self.assert_refused(DOOR, "there is no C compiler")

    def test_cc_stands_in_for_tcc(self):
        self.remove_tools("tcc")
        self.assertEqual(verdicts(self.report(*DOOR, status=1)), TRUTH)
        self.replace_tool("tcc", "exit 1")
        self.assertEqual(verdicts(self.report(*DOOR, status=1)), TRUTH)

    def test_a_compiler_that_does_not_see_the_libraries_of_the_system(self):
        self.remove_tools("tcc")
        self.replace_tool("cc", 'case "$*" in *allow-shlib-undefined*) ;;\n'
                          '*engine.so*) echo "libpcre2-8.so.0 not found"; exit 1;; esac\ncc "$@"')
        self.assertEqual(verdicts(self.report(*DOOR, status=1)), TRUTH)

    def test_a_warning_of_the_loader_changes_no_verdict(self):
        self.replace_pan('LD_PRELOAD=libabsent.so.0 "$pan" "$@"')
        self.assertEqual(verdicts(self.report(*DOOR, status=1)), TRUTH)

    def test_a_folder_that_forbids_programs(self):
        mount = [shutil.which("unshare") or "false", "-rm", "sh", "-c",
                 'mount -t tmpfs -o noexec none temporary && TMPDIR=temporary "$@"', "-"]
        if subprocess.run([*mount, "true"], cwd=self.folder, capture_output=True).returncode:
            self.skipTest("this user cannot mount in a namespace of their own")
        done = subprocess.run([*mount, INICHECK, *DOOR], cwd=self.folder, capture_output=True,
                              text=True, timeout=PATIENCE_SECONDS)
        self.assertEqual(done.returncode, 2)
        self.assertIn("`noexec`; set TMPDIR", done.stderr)

    def test_a_tool_fails(self):
        for tool in ("spin", "tcc"):
            for script in ("echo broken; exit 1", "kill -SEGV $$", "echo all is well", "exec yes",
                           r"printf '\377\033[2J\0'"):
                with self.subTest(tool=tool, script=script):
                    self.restore_tools()
                    self.remove_tools("cc")
                    self.replace_tool(tool, script)
                    answer = self.report(*DOOR, status=2)
                    self.assertEqual(answer["results"], [])
                    self.assertIn(f"{tool} does not work", messages(answer, "tool-failed")[0])

    def test_what_a_tool_says_cannot_steer_the_terminal(self):
        self.replace_pan(r"printf '\033[2J\377\n'")
        self.assertNotIn("\033", self.inicheck(*DOOR, status=3).stdout)
        self.replace_tool("spin", r"printf '\033[2J\377'")
        self.assertNotIn("\033", self.inicheck(*DOOR, status=2).stderr)

    def test_spin_writes_nonsense(self):
        self.replace_tool("spin", "echo nonsense >pan.c")
        self.assertTrue(messages(self.report(*DOOR, status=2), "tool-failed"))

    def test_the_compiler_writes_nonsense(self):
        self.replace_tool("tcc", "echo nonsense >pan")
        self.assert_inconclusive(DOOR, "cannot run")


class HostedTools(Tools):
    model = HOSTED


class Pan(Faulty):
    more_damage = ()

    def test_the_stand_in_itself_does_no_harm(self):
        self.replace_pan('"$pan" "$@"')
        self.assertEqual(verdicts(self.report(*DOOR, status=1)), TRUTH)
        self.report(*CYCLE, status=1)

    def test_only_a_whole_and_known_report_is_a_proof(self):
        for script in ("", "echo errors: 0", '"$pan" "$@" | head -n 8', '"$pan" "$@"; exit 1',
                       '"$pan" "$@"; echo warning: something new', '"$pan" "$@"; kill -KILL $$',
                       '"$pan" "$@" | sed "s/errors: 0/errors: 1/"', '"$pan" "$@" -m3',
                       "head -c 100000 /dev/urandom", *self.more_damage):
            with self.subTest(script=script):
                self.replace_pan(script)
                self.assert_inconclusive(("door.ini", "--check", "errors", "--no-reduce"), "")

    def test_pan_is_killed(self):
        child = self.start(*ENDLESS, "--json")
        os.kill(self.wait_for_pans(1)[0], signal.SIGKILL)
        self.assertIn("ended by a signal", self.answer(child, 3)["results"][0]["reason"])

    def test_a_trail_that_cannot_be_read(self):
        for damage in ("rm *.trail", "echo nonsense >model.pml.trail", "truncate -s -1 *.trail"):
            with self.subTest(damage=damage):
                self.replace_pan(f'"$pan" "$@"; {damage}')
                self.assert_inconclusive(CYCLE, "its trail could not be read")

    def test_pan_is_killed_while_it_writes_a_trail(self):
        self.replace_pan('"$pan" "$@" >said; sed "/acceptance cycle (at/q" said\n'
                         "sed -i '/^-1:/q' model.pml.trail; kill -KILL $$")
        self.assert_inconclusive(CYCLE, "ended by a signal")


class HostedPan(Pan):
    model = HOSTED
    more_damage = ('"$pan" "$@"; rm status', '"$pan" "$@"; truncate -s 10 status')

    def test_a_trail_that_does_not_replay_is_an_internal_error(self):
        self.replace_pan("\"$pan\" \"$@\"; sed -i '/^-1:/q' model.pml.trail")
        done = self.inicheck(*CYCLE, status=4)
        self.assertEqual(done.stdout, "")
        self.assertRegex(done.stderr, r"(?s)internal error: .*Please report it .*--version")


class DirectFailures(Faulty):
    def damage_direct_pan(self, script):
        self.replace_pan(f'[ -e job ] && exec "$pan" "$@"\n{script}')

    def assert_hosted_answers(self):
        answer = self.report(*DOOR, status=1)
        self.assertEqual(verdicts(answer), TRUTH)
        self.assertEqual(answer["results"][1]["model"], "hosted")

    def test_the_hosted_model_stands_in_for_a_pan_that_fails(self):
        self.damage_direct_pan("kill -SEGV $$")
        self.assert_hosted_answers()
        self.assert_inconclusive((*DOOR, *DIRECT), "ended by a signal")

    def test_pan_gets_less_memory_than_it_was_promised(self):
        self.replace_pan('ulimit -S -d 20000; exec "$pan" "$@"')
        self.remove_tools("cc")
        self.assert_inconclusive((*DIRECTLY_ENDLESS, *DIRECT), "the memory ran out")

    def test_a_model_that_spin_refuses(self):
        self.replace_tool("spin", 'grep -q c_decl model.pml && exec spin "$@"\n'
                          'spin "$@"; echo "spin: model.pml:3, Error: too many names"')
        self.assert_hosted_answers()
        refusal, = messages(self.report(*DOOR, *DIRECT, status=2), "no-direct-model")
        self.assertIn("too many names", refusal)

    def test_a_broken_tool_is_not_blamed_on_the_program(self):
        for tool in ("spin", "tcc"):
            self.restore_tools()
            self.remove_tools("cc")
            self.replace_tool(tool, "echo broken; exit 1")
            self.assert_refused((*DOOR, *DIRECT), f"{tool} does not work: broken")

    def test_a_trail_that_does_not_replay_is_never_shown(self):
        self.damage_direct_pan('"$pan" "$@"; sed -i "4,\\$d" model.pml.trail 2>/dev/null; true')
        self.variables["INICHECK_AUDIT"] = "1"
        self.assertIn("does not replay", self.inicheck(*DOOR, status=4).stderr)
        del self.variables["INICHECK_AUDIT"]
        with mock.patch.dict(os.environ):
            os.environ.pop("INICHECK_AUDIT", None)
            self.assert_hosted_answers()


class Shortage(Faulty):
    def assert_copes(self, child):
        """Gives the exit status."""
        output, errors = child.communicate(timeout=PATIENCE_SECONDS)
        self.assertIn(child.returncode, (1, 2, 3), errors)
        if not output:
            self.assertEqual((child.returncode, errors), (3, "inicheck: error: out of memory\n"))
        elif child.returncode == 2:
            self.assertEqual(json.loads(output)["results"], [])
        else:
            self.assert_nothing_wrong(verdicts(json.loads(output)), TRUTH)
        return child.returncode

    def test_no_temporary_folder_can_be_made(self):
        for folder in ("/proc", "missing", "door.ini"):  # not even by root
            self.variables["TMPDIR"] = folder
            self.assert_refused(DOOR, f"cannot make a temporary folder in {folder}: ")

    def test_files_cannot_grow(self):
        statuses = [self.assert_copes(self.start(*DOOR, "--json",
                                                 preexec_fn=limit(resource.RLIMIT_FSIZE, size)))
                    for size in (0, 4096, 1 << 17, 1 << 18, 300000, 1 << 24)]
        self.assertEqual((statuses[0], statuses[-1]), (2, 1))

    def test_the_folder_fills_up_during_the_search(self):
        self.write("far.ini", "function main() { @init() { n = 0 } true { n++ assert(n < 900) } }")
        for blocks, reason in (("0", "cannot load the job"), ("8", "")):  # the status; a trail
            self.replace_pan(f"trap '' XFSZ; ulimit -f {blocks}; exec \"$pan\" \"$@\"")
            self.assert_inconclusive(("far.ini", "--check", "errors", "--no-reduce"), reason)

    def test_the_folder_is_removed_during_the_search(self):
        self.replace_pan('"$pan" "$@" >"$here/said"; rm -r "${PWD%/*}"; cat "$here/said"')
        self.assert_copes(self.start(*DOOR, "--json"))

    def test_pan_gets_less_memory_than_it_was_promised(self):
        self.replace_pan('ulimit -S -d 20000; exec "$pan" "$@"')
        self.assert_inconclusive(ENDLESS, "the memory ran out")

    @unittest.skipIf("INICHECK_SANITIZED" in os.environ, "the sanitizers need terabytes")
    def test_every_process_is_short_of_memory(self):
        statuses = [self.assert_copes(self.start(
            *DOOR, "--json", preexec_fn=limit(resource.RLIMIT_DATA, megabytes << 20)))
            for megabytes in (2, 3, 4, 8, 500)]
        self.assertNotEqual(statuses[0], 1)
        self.assertEqual(statuses[-1], 1)

    def test_few_files_can_be_open(self):
        statuses = [self.assert_copes(self.start(*DOOR, "--json",
                                                 preexec_fn=limit(resource.RLIMIT_NOFILE, count)))
                    for count in (4, 5, 6, 7, 32)]
        self.assertEqual((statuses[0], statuses[-1]), (2, 1))


class HostedShortage(Shortage):
    model = HOSTED


class Signals(Faulty):
    searches = [DIRECTLY_ENDLESS, (*ENDLESS, "--swarm", "3")]

    def assert_ends_by(self, number, child):
        """Signals the whole group, as a terminal does. Gives the results."""
        os.killpg(child.pid, number)
        done = self.finish(child, 3 if number == signal.SIGINT else -number)
        self.assert_nothing_left()
        if number != signal.SIGKILL:
            for result in json.loads(done.stdout)["results"]:
                self.assertEqual(result["verdict"], "inconclusive")
                self.assertIn("interrupted", result["reason"])

    def interrupt_the_hanging(self, *arguments):
        for number in SIGNALS:
            with self.subTest(signal=number):
                child = self.start(*arguments, "--no-reduce", "--json")
                wait_for((self.folder / "hanging").exists, "the tool")
                (self.folder / "hanging").unlink()
                self.assert_ends_by(number, child)

    def test_while_spin_runs(self):
        self.replace_tool("spin", HANG)
        self.interrupt_the_hanging(*DOOR)

    def test_while_the_compiler_runs(self):
        self.replace_tool("tcc", f"trap '' INT TERM; {HANG}")
        self.interrupt_the_hanging(*DOOR)

    def test_while_a_trail_is_read(self):
        self.replace_pan('exec "$pan" "$@"', listing=HANG)
        self.replace_tool("spin", f'case " $* " in *" -t "*) {HANG} ;; esac\nexec spin "$@"')
        self.interrupt_the_hanging(*CYCLE)

    def test_while_pan_searches(self):
        for number in (*SIGNALS, signal.SIGHUP):
            for arguments in self.searches:
                with self.subTest(signal=number, arguments=arguments):
                    child = self.start(*arguments, "--json", preexec_fn=undo_nohup)
                    self.wait_for_pans(1)
                    self.assert_ends_by(number, child)

    def test_while_a_search_waits_for_its_turn(self):
        child = self.start(*ENDLESS, "--ltl", "<>(log[0] == 1)", "--jobs", "1")
        self.wait_for_pans(2)
        self.assert_ends_by(signal.SIGKILL, child)

    def test_at_any_moment(self):
        for step in range(18):
            number = SIGNALS[step % len(SIGNALS)]
            child = self.start(*DOOR, "--json")
            time.sleep(step * step / 1500)  # every moment must pass, so none has to be hit
            os.killpg(child.pid, number)
            output, errors = child.communicate(timeout=PATIENCE_SECONDS)
            self.assertIn(child.returncode, (1, 3, -number), errors)
            if output or child.returncode > 0:
                self.assert_nothing_wrong(verdicts(json.loads(output)), TRUTH)
            self.assert_nothing_left()

    def test_ctrl_c_prints_the_verdicts_so_far(self):
        self.replace_pan(f'case "$*" in *-a*) {HANG} ;; esac\n'
                         'echo $$ >id; mv id "$here/first"; exec "$pan" "$@"')
        child = self.start("door.ini", "--ltl", "[]<>open", "--check", "deadlock", "--jobs", "1",
                           "--no-reduce")
        wait_for((self.folder / "hanging").exists, "the search for the formula")
        first = self.folder / "first"
        wait_for(lambda: first.exists() and not status_of(first.read_text().strip()),
                 "inicheck to have taken the end of the search for errors")
        os.killpg(child.pid, signal.SIGINT)
        report = self.finish(child, 3).stdout
        self.assertEqual(re.findall(r"(?m)^(?:errors|deadlock|ltl) +(\w+)", report),
                         ["holds", "holds", "inconclusive"])

    def test_a_crash_is_an_internal_error(self):
        child = self.start(*ENDLESS)
        self.wait_for_pans(1)
        child.send_signal(signal.SIGABRT)
        self.assertIn("Please report it", self.finish(child, 4).stderr)


class HostedSignals(Signals):
    model = HOSTED
    searches = [ENDLESS]


class Company(Faulty):
    def test_the_reader_of_the_output_leaves_during_the_search(self):
        reader, writer = os.pipe()
        child = self.start(*ENDLESS, stdout=writer, stderr=writer)
        os.close(writer)
        self.wait_for_pans(1)
        os.close(reader)
        child.send_signal(signal.SIGINT)
        self.finish(child, 3)

    def test_no_standard_files_are_open(self):
        # The report cannot be printed, which is an error; the search is as good as any.
        self.inicheck(*DOOR, "--sarif", "out.sarif", status=2,
                      preexec_fn=lambda: os.closerange(0, 3))
        self.assertEqual([each["ruleId"] for each in self.load("out.sarif")["runs"][0]["results"]
                          if each["level"] == "error"], ["ltl"])

    def test_twenty_runs_at_once_in_one_folder(self):
        self.variables["TMPDIR"] = "."
        before = set(self.folder.iterdir())
        children = [self.start("door.ini", "--ltl", f"[](floor < {1 + number % 2})", "--json")
                    for number in range(20)]
        for number, child in enumerate(children):
            self.assertEqual(verdicts(self.answer(child, 1 - number % 2)),
                             ["holds", "holds" if number % 2 else "violated"])
        self.assertEqual(set(self.folder.iterdir()), before)

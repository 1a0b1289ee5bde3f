"""--swarm on this machine, and --slurm against stand-ins. on_cluster.py has the real Slurm."""
import os
import signal

from running import ENDLESS, Running, messages, verdicts, wait_for
from workspace import DOOR

# Its states never end, and `mix` keeps one order of steps from meeting another.
RACE = """process main() {
  @init() { a = 0  b = 0  c = 0  mix = 0 }
  @every() [time=1] { a++  mix = (mix * 3 + 1) % 1000003 }
  @every() [time=1] { b++  mix = (mix * 5 + 1) % 1000003 }
  @every() [time=1] { c++  mix = (mix * 7 + 1) % 1000003 }
}"""
# `rare` is possible again and again, but never stays so.
FLICKER = """process main() {
  @init() { seen = false }
  $(busy) busy: @every() [time=1] { n = 0 }
  $(busy) rare: @every() [time=1] { seen = true }
}"""


class Finding(Running):
    def find(self, name, formula, *more):
        answer = self.report(name, "--ltl", formula, "--save-trace", "trace", *more, status=1)
        self.inicheck("replay", name, "trace", "--print", status=0)
        return answer["results"][1]

    def test_it_stops_at_the_first_counterexample(self):
        answer = self.report("tally.ini", "--check", "loops", "--ltl", "[](size(log) < 4)",
                             "--swarm", "100000", "--timeout", "0", status=1)
        self.assertEqual(verdicts(answer), ["inconclusive", "inconclusive", "violated"])
        self.assertIn("stopped at its first counterexample", answer["results"][0]["reason"])

    def test_members_reach_different_corners(self):
        # No order of steps gets to two of these: each leaves the others behind for good.
        self.write("race.ini", RACE)
        for corner in ("a > 40 && b + c < 2", "c > 40 && a + b < 2", "a > 20 && a == b && b == c"):
            with self.subTest(corner=corner):
                self.find("race.ini", f"[]!({corner} && mix >= 0)", "--swarm", "8", "--jobs", "8",
                          "--memory", "500", "--timeout", "0")

    def test_a_wandering_trail_is_made_short(self):
        self.write("race.ini", RACE)
        formula = "[]!(a == 30 && mix >= 0)"
        trace = self.find("race.ini", formula, "--swarm", "1")["trace"]
        self.assertEqual([step for step in trace if step["line"] in (4, 5)], [])

    def test_a_cycle(self):
        result = self.find("door.ini", "<>[](floor == 0)", "--swarm", "2")
        self.assertIsNotNone(result["loop_start"])
        self.assertLess(len(result["trace"]), 60)

    def test_a_cycle_is_as_fair_as_was_asked(self):
        self.write("flicker.ini", FLICKER)
        self.find("flicker.ini", "<>seen", "--swarm", "2")
        strong = ("flicker.ini", "--ltl", "<>seen", "--fairness", "strong")
        self.report(*strong, status=0)
        self.report(*strong, "--swarm", "2", status=3)
        self.find("flicker.ini", "<>[]!seen", "--fairness", "strong", "--swarm", "2")


class NotFinding(Running):
    def test_it_never_says_holds(self):
        for arguments in (("door.ini",), ("door.ini", "--ltl", "true", "--ltl", "[](floor < 2)")):
            self.report(*arguments, status=0)
            answer = self.report(*arguments, "--swarm", "2", status=3)
            self.assertEqual(set(verdicts(answer)), {"inconclusive"})
            self.assertRegex(answer["results"][0]["reason"], r"^(\d+) of the swarm's \1 searches")

    def test_each_member_gets_a_part_of_the_time(self):
        self.replace_pan('echo "$*" >>"$here/begun"; sleep 1000')
        self.start(*ENDLESS, "--swarm", "1000", "--jobs", "1", "--timeout", "250")
        begun = self.folder / self.write("begun", "")
        wait_for(lambda: len(set(begun.read_text().splitlines())) >= 3, "three different members")
        self.assertLessEqual(len(self.pans()), 2)  # one may have begun as another ended

    def test_members_share_the_memory(self):
        self.replace_pan('ulimit -d >>"$here/limits"; exec "$pan" "$@"')
        self.report("door.ini", "--check", "errors", "--swarm", "4", "--jobs", "4",
                    "--memory", "80", status=3)
        self.assertEqual((self.folder / "limits").read_text().split(), [str(40 * 1024)] * 4)

    def test_a_member_that_is_killed_is_reported(self):
        self.replace_pan('case "$*" in *-h2*) kill -KILL $$ ;; esac; exec "$pan" "$@"')
        answer = self.report("door.ini", "--check", "errors", "--swarm", "3", status=3)
        self.assertRegex(answer["results"][0]["reason"], "^2 of the swarm's 3 .* 1 was lost")
        self.assertIn("seed 2: pan was ended by a signal", messages(answer, "lost-task")[0])


class StandInSlurm(Running):
    ARGUMENTS = (*DOOR, "--swarm", "2", "--slurm")

    def setUp(self):
        super().setUp()
        self.replace_tool("sbatch", 'echo "a warning"; echo "7;far"')
        self.replace_tool("squeue", "")
        self.replace_tool("scancel", 'echo "$@" >>"$here/cancelled"')

    def test_a_tool_is_missing(self):
        for tool in ("scancel", "squeue", "sbatch"):
            self.remove_tools(tool)
            self.assert_refused(self.ARGUMENTS, f"`{tool}` is not on the PATH")

    def test_sbatch_fails(self):
        for script, said in (("echo 'sbatch: error: no room'; exit 1", "no room"),
                             ("echo 12 monkeys", "12 monkeys"), ("", "it gave no reason")):
            self.replace_tool("sbatch", script)
            self.assert_refused(self.ARGUMENTS, f"sbatch did not take the job array: {said}")

    def test_the_shared_folder_cannot_be_written(self):
        self.variables["INICHECK_SLURM_DIR"] = "/proc"
        self.assert_refused(self.ARGUMENTS, "(set INICHECK_SLURM_DIR)")

    def test_the_nodes_do_not_share_the_folder(self):
        answer = self.report(*self.ARGUMENTS, status=3)
        self.assertRegex(messages(answer, "lost-task")[0],
                         "^2 of the swarm's 2 .* task 7_0 .* does not share the folder")

    def test_the_controller_stops_answering(self):
        self.replace_tool("squeue", "echo no answer; exit 1")
        self.assert_refused(self.ARGUMENTS, "squeue keeps failing: no answer")
        self.assertTrue((self.folder / "cancelled").exists())

    def test_an_array_that_could_not_be_cancelled_is_reported(self):
        self.replace_tool("squeue", 'echo 0; echo 1; touch "$here/listed"')
        self.replace_tool("scancel", "echo no answer; exit 1")
        child = self.start(*self.ARGUMENTS, "--json")
        wait_for((self.folder / "listed").exists, "squeue")
        child.send_signal(signal.SIGINT)
        self.assertRegex(messages(self.answer(child, 3), "not-cancelled")[0],
                         r"try `scancel --name=inicheck-\w+ --clusters=far`.*no answer")

    def run_first_task(self, wrapper=""):
        """A script for sbatch. $1 is then the task's script, and $2 the shared folder."""
        return ('while [ "${1#--}" != "$1" ]; do shift; done\n'
                f'SLURM_ARRAY_TASK_ID=0 {wrapper} sh "$@"\n')

    def test_every_tool_is_told_the_cluster_that_sbatch_named(self):
        self.variables["SBATCH_CLUSTERS"] = "near,far"
        self.replace_tool("squeue", 'echo "$@" >"$here/listed"; echo "CLUSTER: far"')
        self.report(*self.ARGUMENTS, status=3)
        for name in ("listed", "cancelled"):
            self.assertIn("--clusters=far", (self.folder / name).read_text().split())

    def test_a_task_writes_its_status_back(self):
        self.replace_tool("sbatch", self.run_first_task('strace -f -e msync -o "$here/calls"')
                          + "echo 7")
        self.report(*self.ARGUMENTS, status=1)
        self.assertRegex((self.folder / "calls").read_text(), r"MS_SYNC\) += 0")

    def test_a_find_outlasts_the_refusal_of_a_later_array(self):
        self.replace_tool("sbatch", 'case "$*" in *--array=0-1*)\n'
                          'echo "sbatch: error: Invalid job array specification"; exit 1;; esac\n'
                          'mkdir "$here/once" || { echo "too many jobs"; exit 1; }\n'
                          + self.run_first_task() + "echo 7")
        self.assertEqual(verdicts(self.report(*self.ARGUMENTS, status=1))[1], "violated")

    def test_inicheck_is_killed_before_sbatch_has_answered(self):
        self.replace_tool("sbatch", 'touch "$here/asked"; sleep 1000')
        self.variables["SBATCH_CLUSTERS"] = "near,far"
        child = self.start(*self.ARGUMENTS)
        wait_for((self.folder / "asked").exists, "sbatch")
        [workspace] = self.folder.glob("inicheck-*")
        os.killpg(child.pid, signal.SIGKILL)
        self.assert_nothing_left()
        self.assertEqual((self.folder / "cancelled").read_text().split(),
                         [f"--name={workspace.name}", f"--user={os.getuid()}",
                          "--clusters=near,far"])

"""`make test-cluster`: --slurm against a real Slurm, which this starts and stops."""
import os
import signal
import socket
import sys
import unittest

from local_slurm import ARRAY_SIZE, CORES, NODES, LocalSlurm, find_program
from running import ENDLESS, Running, messages, verdicts, wait_for
from workspace import DOOR

SLURM = LocalSlurm()
MORE_THAN_FIT = str(CORES + 5)


class Cluster(Running):
    def setUp(self):
        super().setUp()
        for name in ("sbatch", "squeue", "scancel"):
            (self.tools / name).symlink_to(find_program(name))
        self.addCleanup(SLURM.cancel_all)
        self.cancelled_before = set(SLURM.tasks("cancelled"))

    def send_out(self, *arguments):
        return self.start(*arguments, "--slurm", "--json")

    def send_out_endless(self):
        child = self.send_out(*ENDLESS, "--swarm", MORE_THAN_FIT)
        self.wait_for_pans(CORES)
        return child

    def cancelled(self):
        return set(SLURM.tasks("cancelled")) - self.cancelled_before

    def assert_cancelled(self):
        wait_for(lambda: not SLURM.unfinished_tasks(), "an empty queue")
        self.assertTrue(self.cancelled())

    def test_slurm_listens_on_the_loopback_address_alone(self):
        loopback = int.from_bytes(socket.inet_aton("127.0.0.1"), sys.byteorder)
        self.assertEqual(SLURM.listeners(), [f"{loopback:08X}"] * (1 + len(NODES)))

    def test_a_find_cancels_the_rest(self):
        answer = self.answer(self.send_out(*DOOR, "--swarm", "40", "--save-trace", "trace"), 1)
        self.assertEqual(verdicts(answer), ["inconclusive", "violated"])
        self.assertEqual(answer["diagnostics"], [])
        self.assert_cancelled()
        self.inicheck("replay", "door.ini", "trace", "--print", status=0)

    def test_a_cycle_in_a_folder_whose_name_looks_like_code(self):
        shared = self.folder / "a b;'\"$(echo >ran)`echo >ran`%j\\\n*"
        shared.mkdir()
        self.variables["INICHECK_SLURM_DIR"] = str(shared)
        child = self.send_out("spinner.ini", "--check", "loops", "--swarm", "2")
        wait_for(lambda: list(shared.iterdir()), "a workspace in the shared folder")
        self.assertIsNotNone(self.answer(child, 1)["results"][0]["loop_start"])
        self.assertEqual(list(self.folder.rglob("ran")), [])

    def test_a_correct_program_is_inconclusive_whatever_the_defaults_of_the_tools(self):
        self.variables |= {"SQUEUE_STATES": "failed", "SBATCH_WAIT": "1"}
        answer = self.answer(self.send_out("door.ini", "--check", "errors", "--swarm", "5"), 3)
        self.assertIn("5 of the swarm's 5 searches ran", answer["results"][0]["reason"])
        self.assertEqual(messages(answer, "lost-task"), [])

    def test_a_swarm_larger_than_an_array_runs_whole_and_on_both_nodes(self):
        size = ARRAY_SIZE + 3
        earlier = set(SLURM.tasks("all"))
        child = self.send_out("door.ini", "--check", "errors", "--swarm", str(size))
        answer = self.answer(child, 3)
        self.assertIn(f"{size} of the swarm's {size} searches ran", answer["results"][0]["reason"])
        self.assertEqual(messages(answer, "lost-task"), [])
        wait_for(lambda: not SLURM.unfinished_tasks(), "an empty queue")
        tasks = set(SLURM.tasks("all")) - earlier
        self.assertEqual(len({task.split("_")[0] for task in tasks}), 2)
        places = SLURM.command("squeue", "--noheader", "--array", "--format=%i,%N", "--states=all")
        self.assertEqual({node for task, node in (place.split(",") for place in places)
                          if task in tasks}, set(NODES))

    def test_a_node_goes_down(self):
        child = self.send_out(*ENDLESS, "--swarm", str(CORES))
        self.wait_for_pans(CORES)
        self.addCleanup(SLURM.command, "scontrol", "update", f"nodename={NODES[1]}", "state=resume")
        SLURM.command("scontrol", "update", f"nodename={NODES[1]}", "state=down", "reason=test")
        wait_for(lambda: len(self.pans()) == CORES // len(NODES), "the end of its pans")
        for pan in self.pans():
            os.kill(pan, signal.SIGKILL)
        self.assertIn(f"{CORES} were lost", self.answer(child, 3)["results"][0]["reason"])

    def test_ctrl_c(self):
        self.variables["SCANCEL_STATE"] = "PENDING"
        child = self.send_out_endless()
        self.assertEqual(len(list(self.folder.glob("inicheck-*"))), 1)
        os.killpg(child.pid, signal.SIGINT)
        self.assertIn("interrupted", self.answer(child, 3)["results"][0]["reason"])
        self.assert_cancelled()

    def test_inicheck_is_killed(self):
        child = self.send_out_endless()
        os.killpg(child.pid, signal.SIGKILL)
        self.finish(child, -signal.SIGKILL)
        self.assert_cancelled()

    def test_the_timeout(self):
        for seconds in ("3", "20"):  # a loaded machine may not get as far as sbatch at first
            answer = self.answer(self.send_out(*ENDLESS, "--swarm", "100", "--timeout", seconds), 3)
            self.assertIn(f"the time ran out ({seconds} s)", answer["results"][0]["reason"])
            if self.cancelled():
                break
        self.assert_cancelled()

    def test_lost_tasks_are_reported(self):
        child = self.send_out(*ENDLESS, "--swarm", "2")
        self.wait_for_pans(2)
        task = SLURM.tasks("running")[0]
        SLURM.command("scancel", task)
        wait_for(lambda: len(self.pans()) == 1, "the end of one pan")
        os.kill(self.pans()[0], signal.SIGKILL)
        answer = self.answer(child, 3)
        self.assertIn("2 were lost", answer["results"][0]["reason"])
        self.assertRegex(messages(answer, "lost-task")[0], f"{task} left the queue|by a signal")

    def test_sbatch_refuses(self):
        self.variables["SBATCH_PARTITION"] = "nowhere"
        self.assert_refused((*DOOR, "--swarm", "2", "--slurm"), "sbatch did not take the job array")


def main():
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with SLURM:
        result = unittest.main(exit=False).result
    failed = len({test.id() for test, _ in result.failures + result.errors})
    print(f"{result.testsRun - failed} passed, {failed} failed")
    return 0 if result.testsRun and not failed else 1


if __name__ == "__main__":
    sys.exit(main())

"""`inicheck run`: schedules, clocks, the keyboard, externals, and how a run ends."""
import os
import select
import signal
import subprocess
import tempfile
import time
import unittest
from pathlib import Path
from unittest import mock

INICHECK = os.path.abspath(os.environ["INICHECK"])
PATIENCE = 120

TWO_WRITERS = """
process write(letter) { @init() { print(letter) print(letter) print(letter) } }
process main() { @init() { write("a") write("b") } }
"""
ECHO = """
process main() {
  k: @read_keyboard(line) { println("<" + line + ">") case line == "quit" { stop(k) } }
  @end() { println("bye") }
}
"""
NEVER = "function never() { @init() { return false } }\n"


def init(statements: str) -> str:
    return f"function main() {{\n@init() {{\n{statements}\n}}\n}}\n"


class RunCase(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def start(self, source: str, *options: str, **streams: int) -> subprocess.Popen[bytes]:
        (self.folder / "p.ini").write_text(source, encoding="utf-8")
        process = subprocess.Popen(
            [INICHECK, "run", "p.ini", *options],
            cwd=self.folder,
            stdin=subprocess.PIPE,
            stdout=streams.get("stdout", subprocess.PIPE),
            stderr=subprocess.PIPE,
            bufsize=0,
        )
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def finish(
        self, source: str, *options: str, status: int = 0, typed: bytes = b""
    ) -> tuple[str, str]:
        process = self.start(source, *options)
        output, errors = process.communicate(typed, timeout=PATIENCE)
        self.assertEqual(process.returncode, status, errors)
        return output.decode(), errors.decode()

    def next_line(self, process: subprocess.Popen[bytes]) -> bytes:
        assert process.stdout
        self.assertTrue(select.select([process.stdout], [], [], PATIENCE)[0])
        return process.stdout.readline()


class Schedules(RunCase):
    def test_seeds_differ_and_repeat(self) -> None:
        outputs = [self.finish(TWO_WRITERS, "--seed", str(seed))[0] for seed in range(12)]
        self.assertGreater(len(set(outputs)), 2)
        self.assertEqual({"".join(sorted(output)) for output in outputs}, {"aaabbb"})
        self.assertEqual(self.finish(TWO_WRITERS, "--seed", "5")[0], outputs[5])

    def test_a_fast_producer_leaves_memory_flat(self) -> None:
        source = """type Job = [number: Int, name: String]
        process main() {
          @init() { n = 0 }
          true { produce("jobs", Job[number = n, name = "job " + n]) n++ }
          @consume(job) [channel = "jobs"] {
            case job.number % 120000 == 30000 { println(n - job.number < 20000) }
          }
        }"""
        process = self.start(source)
        peaks = []
        for _ in range(2):
            self.assertEqual(self.next_line(process), b"true\n")
            status = Path(f"/proc/{process.pid}/status").read_text(encoding="utf-8")
            peaks.append(int(status.split("VmHWM:")[1].split()[0]))
        # AddressSanitizer holds on to freed memory.
        if "libasan" not in Path(f"/proc/{process.pid}/maps").read_text(encoding="utf-8"):
            self.assertLess(peaks[1], peaks[0] + 8000)


class Clocks(RunCase):
    def test_until_includes_its_moment(self) -> None:
        source = "process main() { @init() { n = 0 } @every() [time = 10] { n++ println(n) } }"
        for clock in ([], ["--virtual-time"]):
            self.assertEqual(self.finish(source, "--until", "30", *clock)[0], "1\n2\n3\n")
            self.assertEqual(self.finish(source, "--until", "29", *clock)[0], "1\n2\n")

    @unittest.skipIf("INICHECK_SANITIZED" in os.environ, "20 million steps take too long there")
    def test_until_ends_a_program_that_never_waits(self) -> None:
        source = "process main() { @init() { n = 0 } true { n = 1 - n } }"
        _, errors = self.finish(source, "--virtual-time", "--until", "5", status=3)
        self.assertIn("the run stops short of --until", errors)

    def test_a_virtual_week_of_cron(self) -> None:
        source = """process main() {
          @init() { start = time() }
          @cron() [pattern = "0 9 * * tue,sat"] { println((time() - start) / 3600000) }
        }"""
        output, _ = self.finish(source, "--virtual-time", "--until", str(7 * 24 * 3600000))
        self.assertEqual(output, "33.0\n129.0\n")

    def test_cron_follows_daylight_saving(self) -> None:
        # Summer time begins in a moment, and puts the clock on to the end of a minute, hours ahead.
        change = time.gmtime(time.time() + 2)
        start = f"{change.tm_yday - 1}/{change.tm_hour}:{change.tm_min}:{change.tm_sec}"
        zone = f"WIN0SUM-3:{59 - change.tm_min}:{59 - change.tm_sec},{start},"
        zone += str((change.tm_yday + 100) % 365)
        source = f"""process main() {{
          c: @cron() [pattern = "* {(change.tm_hour + 4) % 24} * * *"] {{ println("due") stop(c) }}
        }}"""
        with mock.patch.dict(os.environ, TZ=zone):
            self.assertEqual(self.finish(source)[0], "due\n")

    def test_a_guard_can_wait_for_the_time(self) -> None:
        source = """process main() {
          @init() { start = time() due = true }
          c: @consume(v) [channel = "none"] { println(v) }
          due && time() - start > 20 { println("late") due = false stop(c) }
        }"""
        for clock in ([], ["--virtual-time"]):
            self.assertEqual(self.finish(source, *clock)[0], "late\n")

    def test_a_polled_guard_does_not_hold_the_virtual_clock(self) -> None:
        source = """process main() {
          never() { println("no") }
          @every() [time = 3600000] { print("h") }
        }"""
        output, _ = self.finish(NEVER + source, "--virtual-time", "--until", "86400000")
        self.assertEqual(output, "h" * 24)


class Keyboard(RunCase):
    def test_lines_of_any_kind(self) -> None:
        output, _ = self.finish(ECHO, typed=b"caf\xc3\xa9\r\n\ncaf\xe9\nquit")
        self.assertEqual(output, "<café>\n<>\n<café>\n<quit>\nbye\n")

    def test_the_end_of_input(self) -> None:
        output, errors = self.finish(ECHO, typed=b"a\n")
        self.assertEqual(output, "<a>\n")
        self.assertIn("no more will come", errors)
        source = init("println(read_keyboard() + read_keyboard()) println(read_keyboard())")
        self.assertEqual(self.finish(source, typed=b"a\nb\n")[0], "ab\nnull\n")

    def test_timers_go_on_while_a_thread_reads(self) -> None:
        process = self.start("""
          process ask() { @init() { println(read_keyboard()) } }
          process main() { @init() { ask() } t: @every() [time = 5] { println("tick") stop(t) } }
        """)
        self.assertEqual(self.next_line(process), b"tick\n")
        self.assertEqual(process.communicate(b"typed\n", timeout=PATIENCE)[0], b"typed\n")


class Outside(RunCase):
    def test_an_unused_result_is_skipped_with_one_note(self) -> None:
        output, errors = self.finish(init('beep(1) beep(2) println("on")'))
        self.assertEqual(output, "on\n")
        self.assertEqual(errors.count("`beep` is external"), 1)

    def test_a_used_result_needs_an_input_line(self) -> None:
        source = init("println(level())")
        self.assertIn("input level in", self.finish(source, status=1)[1])
        self.assertIn(self.finish("//@ input level in [7, 9]\n" + source)[0], ("7\n", "9\n"))

    def test_random_is_drawn_from_the_seed(self) -> None:
        source = 'import "ini/lib/math.ini"\nprintln(random())\nprintln(random())\n'
        first, again, other = (self.finish(source, "--seed", seed)[0] for seed in "112")
        self.assertEqual(first, again)
        self.assertEqual(len({n for n in map(float, (first + other).split()) if 0 <= n < 1}), 4)

    def test_events_occur_only_with_input_lines(self) -> None:
        source = "process main() { a: @alarm(level) { println(level) stop(a) } }"
        output, errors = self.finish(source)
        self.assertEqual(output, "")
        self.assertIn("input alarm.level in", errors)
        self.assertEqual(self.finish("//@ input alarm.level in [4..4]\n" + source)[0], "4\n")

    def test_an_open_channel_sends(self) -> None:
        source = """//@ input "orders" in [3..3]
        process main() { c: @consume(n) [channel = "orders"] { println(n) stop(c) } }"""
        self.assertEqual(self.finish(source, "--virtual-time")[0], "3\n")

    def test_arguments(self) -> None:
        source = "function main(words) { @init() { println(words) } }"
        self.assertEqual(self.finish(source, "a", "b c")[0], "[a,b c](0..1)\n")


class Endings(RunCase):
    def test_an_error_shows_its_calls(self) -> None:
        source = 'function fail() { @init() { error("no\x1b") } }\n' + init('print("x") fail()')
        output, errors = self.finish(source, status=1)
        self.assertEqual(output, "x")
        self.assertRegex(errors, r"(?s)p.ini:1:29: error: no.*in fail.*from main at p.ini:4")
        self.assertNotIn("\x1b", errors)

    def test_endless_recursion_is_folded(self) -> None:
        source = "function down(n) { @init() { down(n + 1) } }\n" + init("down(0)")
        _, errors = self.finish(source, status=1)
        self.assertIn("more calls", errors)
        self.assertLess(len(errors.splitlines()), 40)

    def test_in_2019_an_error_ends_one_process(self) -> None:
        source = 'process bad() {\n@init() {\nerror("no")\n}\n}\nwait(bad())\nprintln("on")\n'
        output, errors = self.finish(source, status=1)
        self.assertEqual(output, "on\n")
        self.assertIn("in bad at p.ini:3", errors)

    def test_contracts_and_assumptions(self) -> None:
        source = "function f(n) {\n//@ requires n > 0\n@init() { println(n) } }\n" + init("f(0)")
        self.assertRegex(self.finish(source, status=1)[1], r"(?s)precondition.*main at p.ini:6")
        output, errors = self.finish(init("assume(false) println(1)"))
        self.assertEqual(output, "")
        self.assertIn("assumption is false", errors)

    def test_idle_servers_and_deadlocks(self) -> None:
        server = 'process main() {\n@consume(v) [channel = "in"] { println(v) }\n%s }'
        self.assertIn("idle", self.finish(server % "")[1])
        self.assertIn("idle", self.finish(NEVER + server % "never() { println(1) }")[1])
        _, errors = self.finish(server % "@end() { println(0) }", status=1)
        self.assertRegex(errors, r'p.ini:2:\d+: main waits for a message on "in"')

    def test_output_that_cannot_be_written(self) -> None:
        source = "function main() { true { println(1) } }"
        process = self.start(source)
        assert process.stdout
        process.stdout.close()
        self.assertIn(process.wait(PATIENCE), (0, -signal.SIGPIPE))
        with open("/dev/full", "wb") as full:
            self.assertEqual(self.start(source, stdout=full.fileno()).wait(PATIENCE), 2)

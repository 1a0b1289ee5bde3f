"""Saved traces and `inicheck replay`."""
import json
import signal
import termios

from workspace import DOOR, PATIENCE_SECONDS, Workspace


def traces_of(report):
    keys = ("check", "name", "findings", "trace", "loop_start", "stops", "summary")
    return [[result[key] for key in keys] for result in report["results"] if result["trace"]]


class Replay(Workspace):
    def test_replay_gives_what_the_check_gave(self):
        for arguments in [
            DOOR, ("spinner.ini",), ("blocks.ini",), ("values.ini",),
            ("door.ini", "--timed", "--ltl", "[](floor == 0)", "--ltl", "<>[]!open"),
            ("door.ini", "--check", "races", "--granularity", "access", "--overlap", "2"),
            ("blocks.ini", "--ltl", "<>(n == 4)", "--rules", "any", "--fairness", "none"),
        ]:
            with self.subTest(arguments):
                checked = self.report(*arguments, "--save-trace", "saved", status=1)
                replayed = self.report("replay", arguments[0], "saved", status=0)
                self.assertEqual(traces_of(replayed), traces_of(checked))

    def test_a_file_of_version_1(self):
        text = self.inicheck("replay", "door.ini", "door-version-1.json", status=0).stdout
        self.assertRegex(text, r"^ltl +violated +\[\]!\(open && moving\)\n")
        self.assertIn("moving = true", text)

    def test_picking_a_trace(self):
        self.inicheck("spinner.ini", "--check", "loops", "--ltl", "[](n < 2)", "--save-trace",
                      "saved", status=1)
        for option, name in (("--check", "loops"), ("--ltl", "[](n < 2)")):
            report = self.report("replay", "spinner.ini", "saved", option, name, status=0)
            self.assertEqual([result["name"] for result in report["results"]], [name])
        self.assert_refused(["replay", "spinner.ini", "saved", "--check", "races"], "no trace")

    def test_line_ends_names_and_layout_do_not_count(self):
        source = (self.folder / "door.ini").read_bytes().replace(b"\n", b"\r\n")
        (self.folder / "moved.ini").write_bytes(source)
        self.write("saved", json.dumps(self.load("door-version-1.json"), sort_keys=True))
        self.assertIn("moved.ini:", self.inicheck("replay", "moved.ini", "saved", status=0).stdout)

    def test_a_changed_program(self):
        source = (self.folder / "door.ini").read_text()
        for changed in (source.replace("300", "400"), source + "}"):
            self.write("door.ini", changed)
            done = self.inicheck("replay", "door.ini", "door-version-1.json", status=2)
            self.assertIn("'door.ini' has changed", done.stderr)

    def test_a_changed_import(self):
        self.write("part.ini", "function one() { @init() { return 1 } }")
        self.write("whole.ini",
                   'import "part.ini"\nfunction main() { @init() { assert(one() < 1) } }')
        self.inicheck("whole.ini", "--save-trace", "saved", status=1)
        self.write("part.ini", "function one() { @init() { return 2 } }")
        self.assert_refused(["replay", "whole.ini", "saved"], "part.ini' has changed")

    def test_damaged_files(self):
        good = (self.folder / "door-version-1.json").read_text()
        for text, message in [
            ("", "is damaged"),
            (good[:len(good) // 2], "is damaged"),
            ("[1]", "is not a saved trace"),
            (good.replace('"version": 1', '"version": 99'), "format version 99"),
            (good.replace('"weak"', '"meek"'), '"fairness" is missing or wrong'),
            (good.replace('"property": 0', '"property": 1'), '"property"'),
            (good.replace('"loop_start": null', '"loop_start": 999'), '"loop_start"'),
            (good.replace('"moves": [', '"moves": ["x",'), '"moves"'),
            (good.replace('"moves": [', '"moves": ["0",'), "checksum"),
            (good.replace('"line": 4', '"line": 5'), "checksum"),
        ]:
            with self.subTest(message):
                self.assert_refused(["replay", "door.ini", self.write("saved", text)], message)
        self.assert_refused(["replay", "door.ini", "absent"], "cannot be read")
        self.assert_refused(["replay", "door.ini", "."], "cannot be read")

    def test_never_over_the_trace(self):
        self.assert_refused(["replay", "door.ini", "door-version-1.json", "--itf",
                             "door-version-1.json"], "the trace to replay")


class Stepper(Workspace):
    def setUp(self):
        super().setUp()
        self.screen = self.terminal("replay", "door.ini", "door-version-1.json", NO_COLOR="1")
        self.first = self.screen.read_until("q quit")

    def press(self, keys):
        """The screen after the last of the keys, which must not end in the middle of a name."""
        self.screen.type(keys)
        return self.screen.read_until("q quit")

    def assert_terminal_is_restored(self, status):
        self.screen.read_until("\x1b[?1049l")
        self.assertEqual(self.screen.child.wait(PATIENCE_SECONDS), status)
        self.assertTrue(termios.tcgetattr(self.screen.slave)[3] & termios.ECHO)

    def test_forward_and_back(self):
        self.assertIn("Step 1 of", self.first)
        self.assertIn(">    4 |     open = false", self.first)
        self.assertNotIn("main.moving", self.first)
        self.assertIn("* main.moving = false", self.press("\x1b[C"))
        self.assertRegex(self.press("G"), r"main\.open = true(.|\n)*main\.moving = true")
        self.assertIn("Step 1 of", self.press("g"))
        self.assertIn("Step 2 of", self.press("n"))
        self.assertNotIn("main.moving", self.press("\x1b[D"))
        self.screen.type("q")
        self.assert_terminal_is_restored(0)

    def test_finding_a_variable(self):
        self.press("G")
        variables = self.press("/flo\n").rpartition("variables after")[2]
        self.assertIn("main.floor = 0", variables)
        self.assertNotIn("main.open", variables)

    def test_a_signal(self):
        self.screen.child.terminate()
        self.assert_terminal_is_restored(-signal.SIGTERM)

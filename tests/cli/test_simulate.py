"""`inicheck simulate`, by lines and on a terminal."""
import re
import subprocess
import termios

from workspace import DOOR, INICHECK, PATIENCE_SECONDS, Workspace

DICE = """function main() {
  @init() {
    n = choose(4, 6)
    println("got " + n)
    assert(n != 6)
  }
}
"""
TURNS = """process main() {
  @init() {
    go = false
    waiter(go)
  }
  $(b) a: @every() [time=10] { go = true }
  $(a) b: @every() [time=25] { produce("post", 1) }
  c: @consume(x) [channel="post"] { stop(c) }
}
process waiter(go) {
  @init() {
    await go
  }
}
"""
OFFER = re.compile(r"^ +(\d+)  (.*)", re.MULTILINE)


class ByLines(Workspace):
    def simulate(self, lines, *arguments, status=0):
        done = subprocess.run([INICHECK, "simulate", *arguments], cwd=self.folder, input=lines,
                              capture_output=True, encoding="utf-8", timeout=PATIENCE_SECONDS)
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        self.errors = done.stderr
        return done.stdout

    def last_offers(self, *arguments):
        offers = OFFER.findall(self.simulate(*arguments).rpartition("possible steps:")[2])
        self.assertEqual([int(number) for number, _ in offers], list(range(1, len(offers) + 1)))
        return [text for _, text in offers]

    def test_one_number_for_each_choice(self):
        self.assertEqual(self.last_offers("", self.write("dice.ini", DICE)),
                         [f"main, line 3: n = choose(4, 6)  ->  n = {n}" for n in (4, 5, 6)])

    def test_choices_without_an_effect_are_told_apart(self):
        name = self.write("naps.ini", "process main() { @init() { sleep(choose(8, 9)) } }")
        self.assertRegex(self.simulate("", name), r"1 .* picks 8\n +2 .* picks 9\n")

    def test_back_and_quit(self):
        text = self.simulate("1\n1\nback 2\nback\n2\n1\nquit\n1\n", self.write("dice.ini", DICE))
        self.assertEqual(re.findall(r'prints "(.*)"', text), ["got 4", "got 5"])
        self.assertEqual(re.findall(r"^step (\d)", text, re.MULTILINE), list("1212"))

    def test_endings(self):
        self.write("dice.ini", DICE)
        self.assertIn("The program has ended.", self.simulate("1\nrandom\n", "dice.ini"))
        self.assertIn("Violated: errors. At step 3", self.simulate("3\nrandom\n", "dice.ini"))
        self.write("cut.ini", DICE.replace("assert", "assume"))
        text = self.simulate("3\n1\n1\nback\n", "cut.ini")
        self.assertRegex(text, r"(?s)\(ends the path\).*`assume` is false.*back after step 2")
        self.write("stuck.ini", "function main() { @init() { go = false  await go } }")
        self.assertIn("Violated: deadlock.", self.simulate("1\n", "stuck.ini"))

    def test_rules_and_matches_are_offered_once(self):
        name = self.write("pick.ini", """function main() {
          i of [0..5] | i % 3 == 0 { println(i) }
          false { println(9) }
        }""")
        self.assertEqual([offer.split()[-1] for offer in self.last_offers("", name, "--rules=any")],
                         ["0", "3"])

    def test_a_great_many_choices(self):
        text = self.simulate("5000\n1\n", self.write("wide.ini", DICE.replace("6", "2000000000")))
        self.assertIn("later choices cannot be picked", text)
        self.assertIn('prints "got 5003"', text)
        self.assertLess(len(text.splitlines()), 50)

    def test_conditions_as_they_change(self):
        text = self.simulate("1\n1\n1\n1\n2\n1\nstate\n", *DOOR)
        self.assertRegex(text, r"moving = true\n +`moving` is now true")
        self.assertIn("\n  `open` is false\n* `moving` is true\n", text)

    def test_why_nobody_moves(self):
        name = self.write("turns.ini", TURNS)
        waits = self.simulate("1\n1\n1\n1\n", name).rpartition("possible steps:")[2]
        self.assertIn("main.b waits for the run of `a` to end", waits)
        self.assertIn('main.c waits for a message on "post"', waits)
        self.assertIn("waiter waits until `go`", waits)
        self.assertIn("main.b is due in 15 ms", self.simulate("1\n1\n1\n1\n", name, "--timed"))

    def test_random_is_seeded_and_stops_at_a_violation(self):
        runs = [self.simulate("random 5000\n", *DOOR, "--seed", seed) for seed in "112"]
        self.assertEqual(runs[0], runs[1])
        self.assertNotEqual(runs[0], runs[2])
        last = re.findall(r"^step (\d+)", runs[0], re.MULTILINE)[-1]
        self.assertRegex(runs[0], rf"Violated: (.|\n)* after\sstep\s{last}\.")

    def test_saving_a_counterexample(self):
        self.simulate("3\n1\n1\nsave saved\n", self.write("dice.ini", DICE))
        result = self.report("replay", "dice.ini", "saved", status=0)["results"][0]
        self.assertEqual((result["check"], result["verdict"], len(result["trace"])),
                         ("errors", "violated", 3))

    def test_saving_steps_that_break_nothing(self):
        self.simulate("2\n1\n", self.write("dice.ini", DICE), "--save-trace", "saved")
        result = self.report("replay", "dice.ini", "saved", status=0)["results"][0]
        self.assertEqual((result["name"], result["verdict"]), ("simulation", "inconclusive"))
        self.assertEqual(result["trace"][0]["changes"], {"main.n": 5})
        self.assertIn('prints "got 5"', self.inicheck(
            "replay", "dice.ini", "saved", "--html", "page", "--itf", "itf", "--sarif", "sarif",
            status=0).stdout)

    def test_bad_lines_lose_nothing(self):
        self.write("notes", "mine")
        text = self.simulate("save early\n0\n4\n1x\nfly\nback x\n\n2\nsave notes\nsave dice.ini\n"
                             "save no/folder\nsave\n1\n", self.write("dice.ini", DICE), status=2)
        self.assertEqual(re.findall(r"line (\d+) of the input", self.errors),
                         "1 2 3 4 5 6 9 10 11 12".split())
        self.assertIn('prints "got 5"', text)
        self.assertEqual((self.folder / "notes").read_text(), "mine")
        self.assertEqual((self.folder / "dice.ini").read_text(), DICE)


def rendered(output):
    """The 24 rows that a terminal shows after this output."""
    rows, row, column = [""] * 24, 0, 0
    for count, command, text in re.findall(r"\x1b\[([?\d;]*)(\w)|([^\x1b])", output):
        if command == "H":
            row = column = 0
        elif command in ("K", "J"):
            rows[row] = ""
        elif command == "A":
            row -= int(count)
        elif command == "G":
            column = int(count) - 1
        elif text == "\n":
            row, column = row + 1, 0
        elif text not in ("", "\r"):
            rows[row] = rows[row][:column].ljust(column) + text + rows[row][column + 1:]
            column += 1
    return rows


class OnATerminal(Workspace):
    def start(self, *arguments):
        self.screen = self.terminal(*arguments)
        return self.press("")

    def press(self, keys, until="q quit"):
        """The screen after the last of the keys. Each key but those of a typed line draws one."""
        self.screen.type(keys)
        rows = rendered(self.screen.read_until(until))
        self.assertLessEqual(max(map(len, rows)), 80)
        return "\n".join(rows)

    def test_picking_going_back_and_saving(self):
        first = self.start("simulate", self.write("dice.ini", DICE))
        self.assertIn(">    3 |     n = choose(4, 6)", first)
        self.assertRegex(first, r"> +1  main, line 3: .* n = 4\n +2  .* n = 5\n +3  .* n = 6\n")
        self.assertRegex(self.press("\x1b[B"), r"> +2  main")
        self.assertIn("* main.n = 5", self.press("\r"))
        self.assertRegex(self.press("\r"), r"printed\n +got 5")
        self.assertNotRegex(self.press("\x1b[D"), r"printed\n +got 5")
        self.assertIn("after step 0", self.press("g"))
        self.assertIn("* main.n = 6", self.press("3\r"))
        self.assertIn("Violated: errors.", self.press("R"))
        self.assertIn("Saved in 'saved'", self.press("ssaved\r"))
        self.screen.type("q")
        self.screen.read_until("\x1b[?1049l")
        self.assertEqual(self.screen.child.wait(PATIENCE_SECONDS), 0)
        self.assertTrue(termios.tcgetattr(self.screen.slave)[3] & termios.ECHO)
        self.assertIn("violated", self.inicheck("replay", "dice.ini", "saved", status=0).stdout)

    def test_conditions_and_waits(self):
        self.start("simulate", self.write("turns.ini", TURNS), "--ltl", "<>go")
        for _ in range(4):
            screen = self.press("\r")
        self.assertIn("`go` is false", screen)
        self.assertIn("main.b waits for the run of `a`", self.press("w", "any key goes back"))
        self.press(" ")
        self.assertIn("* `go` is true", self.press("\r"))

    def test_replay_branches_off_and_comes_back(self):
        self.start("replay", "door.ini", "door-version-1.json")
        self.assertIn("Step 2 of", self.press("n"))
        branch = self.press("s")
        self.assertIn("Simulation, after step 2", branch)
        self.assertIn("main.moving = false", branch)
        self.assertIn("* main.floor = 0", self.press("\r"))
        self.assertIn("Step 2 of", self.press("q"))

    def test_an_interrupt_still_saves(self):
        self.start("simulate", "door.ini", "--save-trace", "saved")
        self.press("r")
        self.screen.type("\x03")
        self.assertEqual(self.screen.child.wait(PATIENCE_SECONDS), 0)
        self.assertEqual(len(self.load("saved")["traces"][0]["moves"]), 1)

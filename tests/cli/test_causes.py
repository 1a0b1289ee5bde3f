"""A folded trace keeps what a reader needs in order to follow it."""
import re
from pathlib import Path

from workspace import Workspace

CLASSICS = Path(__file__).resolve().parents[1] / "cases" / "classics"

# The fault is set up early, sent on, and then buried under steps that have nothing to do with it.
BURIED = """process main() {
  @init() {
    produce("warm up", 0)
    noise = 0
    other = 0
    NOISE
    secret = 41 + 1
    NOISE
    produce("post", secret)
    NOISE
    other = 7
    NOISE
  }
  @consume(letter) [channel="post"] {
    assert(letter != 42)
  }
}
""".replace("NOISE", "\n    ".join(["noise = noise + 1"] * 20))

PICKS = """input level in [10, 50]
process main() {
  @init() {
    sleep(1000 * choose(8, 10))
    case level() > 20 { assert(choose(3, 4) == 3) }
  }
}
"""


class Causes(Workspace):
    def text(self, *arguments):
        return self.inicheck(*arguments, status=1).stdout

    def classic(self, name, *options):
        return self.text(self.write(name, (CLASSICS / name).read_text()), *options)

    def test_data_and_messages_are_followed_back(self):
        text = self.text(self.write("buried.ini", BURIED), "--check", "errors")
        for cause in ("secret = 42", "sends 42 to post", "takes 42 from post"):
            self.assertIn(cause, text)
        self.assertNotIn("noise = noise + 1", text)
        self.assertNotRegex(text, r"\d  other = 7")

    def test_show_keeps_more(self):
        name = self.write("buried.ini", BURIED)
        self.assertRegex(self.text(name, "--check", "errors", "--show", "other"), r"\d  other = 7")
        text = self.text(name, "--check", "errors", "--show", "main.noise,other")
        self.assertEqual(text.count("noise = noise + 1"), 80)
        self.assert_refused((name, "--show", "nose"), "noise")

    def test_every_crossing_of_the_river(self):
        crossings = re.findall(r'passenger = "(\w+)"', self.classic("river.ini", "--check", "ltl"))
        self.assertGreaterEqual(len(crossings), 7)
        across = {name for name in crossings if crossings.count(name) % 2} - {"farmer"}
        self.assertEqual(across, {"wolf", "goat", "cabbage"})

    def test_who_holds_the_bus(self):
        self.assertIn('bus = "low"', self.classic("pathfinder.ini", "--ltl", "bus_task_runs"))

    def test_the_protocol_stays_and_its_helper_goes(self):
        text = self.classic("german_shared_too_early.ini", "--check", "errors", "--rules", "any")
        for kind, state in (("shared", "S"), ("exclusive", "E")):
            for effect in (rf'request\[\d\] = "{kind}"', f'command = "{kind}"',
                           rf'grant\[\d\] = "{kind}"', rf'cache\[\d\] = "{state}"'):
                self.assertRegex(text, effect)
        self.assertNotIn("found++", text)
        self.assertRegex(" ".join(text.split()), r"Here `cache` = \[(S,E|E,S)\]")

    def test_a_lost_update_stays_among_the_rounds_of_a_loop(self):
        text = self.classic("count_to_two.ini", "--ltl", "above_two")
        totals = re.findall(r"total = seen \+ 1 +total = (\d+)", text)
        self.assertEqual((totals.count("1"), totals[-2:]), (2, ["10", "2"]))

    def test_a_guard_says_what_it_saw_of_another_thread(self):
        text = self.classic("hyman.ini", "--ltl", "exclusive")
        self.assertRegex(text, r"turn != me \(false\)\s+sees turn = 0")
        self.assertNotIn("sees me", text)

    def test_a_choice_without_an_effect_gives_its_value(self):
        text = self.text(self.write("picks.ini", PICKS), "--check", "errors")
        self.assertRegex(text, r"(?s)picks (8|9|10)\n.*picks 50\n.*picks 4\n")
